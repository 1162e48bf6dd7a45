"""What the checks have found, gathered into questions and counted. It is a pure function of the log."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import compress
from typing import NamedTuple

from trialbook.core.questions import question_id
from trialbook.topics.questions import Answers, basis_of, digest
from trialbook.trial.indexes.sorted_lists import add_or_remove
from trialbook.trial.model.records import Enrolment, Reading, Record, Repair, Withdrawal
from trialbook.trial.model.rules import Terms
from trialbook.trial.questions.borderline import at_stake, most_weighed, weighed_with
from trialbook.trial.questions.examining import Bounds, Examined, Examiner, Found, of_voided
from trialbook.trial.questions.findings import Code, Finding, Stake, origin

GROUPED_FROM = 3  # alike findings of one request, such as an import
ONE_FOR_ALL: frozenset[Code] = frozenset({"fault_undescribed", "work_hours_missing", "after_withdrawal"})

Kind = tuple[Code, object]  # findings of one kind may be asked as one question


class Entry(NamedTuple):
    sequence: int
    kind: Kind
    editions: tuple[object, ...]  # of the finding's records
    finding: Finding

    @property
    def digest(self) -> int:
        return digest(
            [(each.id, edition) for each, edition in zip(self.finding.records, self.editions, strict=True)]
        )


class Asked(NamedTuple):
    """One question. `entries` is the index's own list: read it at once."""

    id: str
    basis: str
    entries: list[Entry]

    @property
    def findings(self) -> list[Finding]:
        return [entry.finding for entry in self.entries]


class _Alike:
    __slots__ = ("digests", "entries", "ids", "open")

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.digests: int | None = None  # their sum, kept up from when it is first needed
        self.ids: tuple[str, ...] = ()
        self.open = 0

    def name(self, code: Code) -> None:
        """Give its questions their ids: one for all the entries, or one each."""
        is_one = code in ONE_FOR_ALL or len(self.entries) >= GROUPED_FROM
        self.ids = tuple([question_id(each.sequence, code) for each in self.entries[: 1 if is_one else None]])

    def asked(self) -> list[Asked]:
        if len(self.ids) == len(self.entries):
            return [
                Asked(id, basis_of(each.digest), [each])
                for id, each in zip(self.ids, self.entries, strict=True)
            ]
        if self.digests is None:
            self.digests = sum(each.digest for each in self.entries)
        return [Asked(self.ids[0], basis_of(self.digests), self.entries)]


class QuestionIndex:
    """Changes are only noted. The checks wait for `recompute`, so a replay runs them once."""

    def __init__(self, answers: Answers) -> None:
        self.open = 0
        self._answers = answers
        self._entries: dict[str, tuple[Entry, ...]] = {}  # by the record that was examined
        self._alike: dict[Kind, _Alike] = {}
        self._kinds: dict[str, Kind] = {}  # by question
        self._naming: dict[str, dict[Kind, int]] = {}  # how many findings of each kind name a record
        self._bounds: dict[str, Bounds] = {}  # by machine
        self._striking: set[str] = set()  # for the `Examiner`
        self._borderline: dict[Code, list[Entry]] = {}
        self._at_stake: list[Entry] = []  # those of them that are asked
        self._weighed_with: object = None
        self.examined_by: Terms | None = None  # None until it is first asked
        self._changed: list[Record] = []
        self._recount: set[Kind] = set()

    def note_change(self, *records: Record | None) -> None:
        """They came, went, or were ruled on."""
        self._changed += filter(None, records)

    def note_answer(self, question: str) -> None:
        if question in self._kinds:
            self._recount.add(self._kinds[question])

    def all(self) -> Iterator[Asked]:
        return self._of(self._alike)

    def named(self, question: str) -> Iterator[Asked]:
        return self._of([self._kinds[question]] if question in self._kinds else [])

    def about(self, records: Iterable[str]) -> Iterator[Asked]:
        return self._of({kind for id in records for kind in self._naming.get(id, ())})

    def _of(self, kinds: Iterable[Kind]) -> Iterator[Asked]:
        return (asked for kind in kinds for asked in self._alike[kind].asked())

    def recompute(self, trial: Examined) -> None:
        """The ledger must be up to date."""
        if trial.terms is not self.examined_by:
            self._examine_all(trial)
        elif self._changed:
            self._examine_changed(trial)
        self._changed = []
        if self._borderline or self._at_stake:
            self._weigh(trial)
        if self._recount:
            self._count()

    def _examine_all(self, trial: Examined) -> None:
        for id in list(self._entries):
            self._keep(trial, id, ())
        self._bounds, self._striking = {}, set()
        for name in trial.ledger.machines:
            self._examine_machine(trial, name, None)
        for id in trial.voided:
            self._keep(trial, id, of_voided(trial, id))
        self.examined_by = trial.terms

    def _examine_changed(self, trial: Examined) -> None:
        live, by_machine = trial.ledger.records, defaultdict[str, list[Record]](list)
        for changed in self._changed:
            record = live.get(changed.fault) if isinstance(changed, Repair) else changed
            if record is not None and not isinstance(record, Repair):
                by_machine[record.machine].append(record)
                if record.id not in live:
                    self._striking.discard(record.id)
                    self._keep(trial, record.id, of_voided(trial, record.id))
        for name, records in by_machine.items():
            if name in trial.ledger.machines:
                self._examine_machine(trial, name, None if any(map(_bears_on_all, records)) else records)
            else:
                self._bounds.pop(name, None)

    def _examine_machine(self, trial: Examined, name: str, changed: list[Record] | None) -> None:
        """All its records, or only those that `changed` can affect."""
        machine = trial.ledger.machines[name]
        examiner = Examiner(trial, machine, self._striking)
        if changed is None:
            results = examiner.everything()
        else:
            near = map(trial.ledger.records.get, examiner.affected(changed, self._bounds[name]))
            own = [record for record in near if record and getattr(record, "machine", None) == name]
            results = ((record.id, examiner.examine(record)) for record in own)
        for id, found in results:
            if id in self._entries or any(found):
                self._keep(trial, id, found)
        self._bounds[name] = examiner.bounds
        machine.faults.reassessed.clear()

    def _keep(self, trial: Examined, id: str, found: Found) -> None:
        old = self._entries.pop(id, ())
        new = tuple([_entry(trial, finding) for finding in found if finding])
        if new:
            self._entries[id] = new
        if new != old:
            for entries, sign in ((old, -1), (new, 1)):
                for entry in entries:
                    if entry.finding.stake is None:
                        self._tally(entry, sign)
                    else:
                        code = entry.finding.code
                        add_or_remove(self._borderline.setdefault(code, []), entry, sign)
                        if not self._borderline[code]:
                            del self._borderline[code]
                        self._weighed_with = None
                        if sign < 0 and entry in self._at_stake:  # before the same without a stake comes in
                            self._at_stake.remove(entry)
                            self._tally(entry, -1)

    def _weigh(self, trial: Examined) -> None:
        totals, rules = trial.ledger.totals, trial.terms.rules
        hours = (
            totals.operating + totals.unstated + totals.hours_left
        )  # a shift within the plan leaves it as it is
        facts = hours, totals.faults, totals.repair, totals.open, totals.unfinished, rules
        if facts == self._weighed_with:
            return
        latest = [entry for code, own in self._borderline.items() for entry in own[-most_weighed(code) :]]
        stakes = [(each.finding.stake or Stake(), weighed_with(*each.kind)) for each in latest]
        asked = [*compress(latest, at_stake(stakes, totals, rules))]
        if asked != self._at_stake:
            for entries, sign in ((self._at_stake, -1), (asked, 1)):
                for entry in entries:
                    self._tally(entry, sign)
        self._at_stake, self._weighed_with = asked, facts

    def _tally(self, entry: Entry, sign: int) -> None:
        kind = entry.kind
        alike = self._alike.get(kind) or self._alike.setdefault(kind, _Alike())
        add_or_remove(alike.entries, entry, sign)
        if alike.digests is not None:
            alike.digests += sign * entry.digest
        self._recount.add(kind)
        for record in entry.finding.records:
            counts = self._naming.setdefault(record.id, {})
            counts[kind] = counts.get(kind, 0) + sign
            if not counts[kind]:
                del counts[kind]
                if not counts:
                    del self._naming[record.id]

    def _count(self) -> None:
        for kind in self._recount:  # first, since a question may pass from one kind to another
            for id in self._alike[kind].ids:
                del self._kinds[id]
        for kind in self._recount:
            alike = self._alike[kind]
            alike.name(kind[0])
            self.open -= alike.open
            alike.open = len(alike.ids)
            if not self._answers.latest.keys().isdisjoint(alike.ids):
                alike.open = sum(self._answers.holding(each.id, each.basis) is None for each in alike.asked())
            self.open += alike.open
            for id in alike.ids:
                self._kinds[id] = kind
            if not alike.ids:
                del self._alike[kind]
        self._recount = set()


def _bears_on_all(record: Record) -> bool:
    return isinstance(record, (Enrolment, Withdrawal)) or (
        isinstance(record, Reading) and record.new_value is not None
    )


def _entry(trial: Examined, finding: Finding) -> Entry:
    code, record = finding.code, finding.record
    # One question for all, or for all that share a withdrawal; otherwise for the alike ones of one request.
    shared = tuple(each.id for each in finding.others) if code in ONE_FOR_ALL else origin(record)
    editions = tuple([trial.edition(each.id) for each in finding.records])
    return Entry(record.sequence, (code, shared), editions, finding)
