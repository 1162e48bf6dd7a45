"""Which earlier record, if any, each row is.

Rows are told by their content, not their position, and each record answers for one row only: so a sheet
may be sorted, grown or saved anew, and two identical rows are two records. The surest pairs are made first.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import count, islice
from zoneinfo import ZoneInfo

from trialbook.core.hash_chain import Event
from trialbook.sheets.events.proposals import Proposal
from trialbook.sheets.events.values import Values
from trialbook.sheets.matching.earlier import Earlier, comparable, day_of, is_timed_reading
from trialbook.sheets.matching.newly_named import Reread, has_moved, reread_imports
from trialbook.sheets.tables.table import MAPPED

_CANDIDATES = 20
_TELLING = ("at_hours", "meter_reading", "description", "component")

Key = Callable[[Event, tuple[str, ...]], Hashable]
Test = Callable[[Event, tuple[str, ...], Earlier], bool]


def differences(row: Event, stated: tuple[str, ...], record: Earlier) -> list[str]:
    """The fields in which the row says what the record never did. What was corrected since is not one."""
    now = record.now
    return [
        key
        for key in stated
        if row.get(key) != now.get(key)
        and all(row.get(key) != version.get(key) for version in record.versions)
    ]


class Matcher:
    """Pairs the proposals of one type with the earlier records of that type."""

    def __init__(
        self,
        proposals: Sequence[Proposal],
        records: Sequence[Earlier],
        aside: Sequence[Values],
        zone: ZoneInfo,
    ) -> None:
        """`aside`: the rows that the choices keep from giving such records."""
        self._aside, self._zone = aside, zone
        self.pairs: dict[Proposal, Earlier] = {}
        self._rows = {proposal: comparable(proposal.event, zone) for proposal in proposals} if records else {}
        self._free = {record.id: record for record in records}
        for proposal in list(self._rows):
            if "id" in proposal.event:
                del self._rows[proposal]
                if record := self._free.pop(proposal.event["id"], None):
                    self.pairs[proposal] = record
        self._batches: set[str] = set()
        self._spans: dict[str, tuple[str, str]] = {}
        self._first_day = ""
        self._missing = 0
        self._keys_read: dict[str, set[str]] = defaultdict(set)
        for record in records:
            self._keys_read[record.batch] |= record.keys_read
        self.completing: set[Proposal] = set()
        """The rows that only add, to their record, what a newly named column says."""
        self.twins: list[Proposal] = []
        """The first row of each earlier import that the file repeats in all but its machines."""

    def match_machines(self) -> None:
        self._pair(lambda fields, _: fields["machine"])

    def match_repairs(self) -> None:
        self._pair(_all_but())
        self._keep_imported()
        self._pair(lambda fields, _: fields.get("fault"))

    def match_records(self, unchanged: Iterable[Earlier]) -> None:
        """`unchanged`: the records that were found by their ids, and are not among those to pair."""
        self._keep_imported()
        # A column that is moved back would otherwise be taken for an old sheet, which undoes no correction.
        self._pair_newly_named(each for each in self._free.values() if each.has_lost_a_field)
        self._pair(_all_but())
        if not self._free:
            return
        for record in unchanged:
            self._keys_read[record.batch] |= record.keys_read
            self._note_covered(record)
        self._pair_newly_named(self._free.values())
        for record in self.pairs.values():
            self._note_covered(record)
        self._pair_other_machines()
        self._first_day = min((first for first, _ in self._spans.values()), default="")
        self._missing = sum(record.batch in self._batches for record in self._free.values())
        self._pair(_and_day("description", "component", "at_hours"), self._same_day_edit)
        self._pair(_and_day(), self._same_day_edit)
        self._pair(_all_but("occurred_at"), self._moved)
        self._pair(_all_but("machine"), lambda _, __, record: self._is_missed(record))
        self._pair(_and_day(), lambda _, __, record: self._is_missed(record))
        self._pair(lambda fields, _: (fields.get("machine"), fields.get("description")), self._moved_fault)

    def _keep_imported(self) -> None:
        self._free = {id: record for id, record in self._free.items() if record.imported}

    def _pair(self, key: Key, test: Test | None = None) -> None:
        indexes: dict[tuple[str, ...], dict[Hashable, list[Earlier]]] = {}
        for proposal, row in list(self._rows.items()) if self._free else ():
            stated = proposal.stated
            if stated not in indexes:
                indexes[stated] = _index(reversed(self._free.values()), key, stated)
            queue = indexes[stated].get(key(row, stated), [])
            while queue and queue[-1].id not in self._free:
                queue.pop()
            fitting = (
                each
                for each in islice(reversed(queue), _CANDIDATES if test else 1)
                if each.id in self._free and (test is None or test(row, stated, each))
            )
            if record := min(fitting, key=lambda each: len(differences(row, stated, each)), default=None):
                del queue[next(at for at in count(-1, -1) if queue[at] is record)]
                self.pairs[proposal] = self._free.pop(record.id)
                del self._rows[proposal]

    def _pair_newly_named(self, records: Iterable[Earlier]) -> None:
        rows = [proposal for proposal in self._rows if proposal.table.is_mapped] if self._free else []
        stated = _stated(rows)
        unread = (each for each in records if not stated <= self._keys_read[each.batch])
        for reread in self._reread(rows, unread, stated) if rows else ():
            self._complete(reread, stated)

    def _pair_other_machines(self) -> None:
        """Two machines may work the same shifts, but they do not have the same faults on the same days."""
        rows = [
            proposal
            for proposal in (self._rows if self._free else ())
            if (column := proposal.table.fields.get("machine")) and column.rank == MAPPED
        ]
        stated, machines = _stated(rows), {self._rows[proposal].get("machine") for proposal in rows}
        known = self._batches | {it.batch for it in self._free.values() if it.now.get("machine") in machines}
        others = (each for each in self._free.values() if each.batch not in known and not each.voided)
        for reread in self._reread(rows, others, stated - {"machine"}) if rows else ():
            kinds = {(each.now.get("component"), each.now.get("description")) for each in reread.records}
            if len(kinds) > 1 and self._keys_read[reread.records[0].batch] & stated & {*_TELLING}:
                self._complete(reread, stated)
            else:
                self.twins.append(reread.proposals[0])

    def _reread(self, rows: list[Proposal], records: Iterable[Earlier], keys: set[str]) -> Iterator[Reread]:
        """Each import is compared in those of the `keys` that it read."""
        groups: dict[tuple[str, ...], dict[str, list[Earlier]]] = defaultdict(lambda: defaultdict(list))
        for record in records:
            groups[tuple(sorted(keys & self._keys_read[record.batch]))][record.batch].append(record)
        for shared, imports in groups.items():
            left = {proposal: self._rows[proposal] for proposal in rows if proposal in self._rows}
            yield from reread_imports(left, imports.values(), shared, self._aside, self._zone)

    def _complete(self, reread: Reread, stated: set[str]) -> None:
        """A column that now gives another field takes its values out of the field that it gave before."""
        rows = [self._rows.pop(proposal) for proposal in reread.proposals]
        read = self._keys_read[reread.records[0].batch]
        moved = tuple(
            old
            for old in sorted(read - stated)
            if any(has_moved(reread, rows, old, new) for new in stated - read)
        )
        for proposal, record in zip(*reread, strict=True):
            self.pairs[proposal] = self._free.pop(record.id)
            if moved:
                proposal.stated += moved
            if record.last_read == len(record.versions) - 1:
                self.completing.add(proposal)

    def _note_covered(self, record: Earlier) -> None:
        self._batches.add(record.batch)
        day = day_of(record.now)
        first, last = self._spans.get(record.now["machine"], (day, day))
        self._spans[record.now["machine"]] = min(first, day), max(last, day)

    def _is_missed(self, record: Earlier) -> bool:
        """Whether the file should still hold the record's row, since it holds those that came with it."""
        if record.voided:
            return False
        day = day_of(record.now)
        first, last = self._spans.get(record.now["machine"], ("", ""))
        if is_timed_reading(record.now):
            return first < day < last
        if record.batch in self._batches:
            # A sheet may drop its oldest weeks as it gains new ones.
            return day >= self._first_day or self._missing == 1
        return first <= day <= last

    def _same_day_edit(self, row: Event, stated: tuple[str, ...], record: Earlier) -> bool:
        changed = differences(row, stated, record)
        clashing = {key for key in changed if key in row and key in record.now}
        if "occurred_at" not in stated and clashing and not _agree(row, record, "at_hours", "description"):
            return False
        if "occurred_at" in clashing and len(row["occurred_at"]) == len(record.now["occurred_at"]):
            return False  # Two times of day are two events, unless the file has lost the earlier one.
        if "description" in clashing and _similar(row["description"], record.now["description"]):
            clashing.remove("description")
        if clashing & {"description", "component"}:
            return len(changed) == 1 and _agree(row, record, *_TELLING)
        return True

    def _moved(self, row: Event, _: tuple[str, ...], record: Earlier) -> bool:
        return self._is_missed(record) or _agree(row, record, "at_hours", "meter_reading")

    def _moved_fault(self, row: Event, stated: tuple[str, ...], record: Earlier) -> bool:
        return "description" in row and self._moved(row, stated, record)


def _stated(rows: Iterable[Proposal]) -> set[str]:
    return {key for shape in {proposal.stated for proposal in rows} for key in shape}


def _index(records: Iterable[Earlier], key: Key, stated: tuple[str, ...]) -> dict[Hashable, list[Earlier]]:
    """Each list is taken from its end."""
    index: dict[Hashable, list[Earlier]] = defaultdict(list)
    for record in records:
        for each in {key(version, stated) for version in record.versions}:
            index[each].append(record)
    return index


def _all_but(left_out: str = "") -> Key:
    return lambda fields, stated: tuple([fields.get(key) for key in stated if key != left_out])


def _and_day(*keys: str) -> Key:
    return lambda fields, stated: (
        fields.get("machine"),
        day_of(fields) if "occurred_at" in stated else None,
        *(fields.get(key) for key in keys if key in stated),
    )


def _agree(row: Event, record: Earlier, *keys: str) -> bool:
    return any(key in row and row[key] == record.now.get(key) for key in keys)


def _similar(one: str, other: str) -> bool:
    return one in other or other in one or SequenceMatcher(None, one[:100], other[:100]).ratio() >= 0.6
