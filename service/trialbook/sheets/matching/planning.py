"""What an import will do to a trial: the events to append, and the edits to offer."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b
from itertools import chain
from typing import NamedTuple

from trialbook.core.hash_chain import Event
from trialbook.core.inputs import quoted
from trialbook.core.questions import record_number
from trialbook.language import Text
from trialbook.sheets.events.proposals import Proposal
from trialbook.sheets.events.purpose import Purpose
from trialbook.sheets.events.roster import Roster
from trialbook.sheets.events.values import Values
from trialbook.sheets.fields import RECORD_FIELDS
from trialbook.sheets.findings import Findings, Place, Remedy
from trialbook.sheets.limits import MAX_RECORDS, exceeded
from trialbook.sheets.matching.earlier import Earlier, Past, comparable, day_of
from trialbook.sheets.matching.missing_rows import Coverage, Dated
from trialbook.sheets.matching.new_machines import NewMachines
from trialbook.sheets.matching.newly_named import as_event
from trialbook.sheets.matching.pairing import Matcher, differences
from trialbook.sheets.matching.unchanged import Unchanged, id_stem
from trialbook.sheets.options import ImportOptions
from trialbook.sheets.row_outcomes import RowOutcomes
from trialbook.sheets.tables.table import Table
from trialbook.trial.model.imports import IMPORTED
from trialbook.trial.model.records import Fault, Shift, fields

# A record comes after those that it rests on.
_ORDER = ("machine_enrolled", "meter_replaced", *RECORD_FIELDS)
_ENTERED = {Shift: "hours_logged", Fault: "fault_reported"}

_VOIDED = Text("The row was imported before, and its record {id} is voided, so it was not added again.")
_REPEATED_ID = Text("An earlier row has this record ID. If this is a new record, clear its ID.")
_TIMED_ALREADY = Text(
    "The fault's repair is already recorded another way, so the row's time or cost was not added to it."
)
_RESEMBLES = Text(
    "The row is taken as new, but record {id} was entered for the same machine and day. If they are one, "
    "void either."
)
_TWIN = Text(
    "An earlier import has the same rows for another machine, and both count. If that machine was wrong, undo "
    "that import."
)
_MISSING = Text(
    "Record {id} (machine {machine}, {day}) came with these rows before, and still counts. Its own row is now "
    "gone, rewritten, left out or of another kind."
)
_CORRECTED_SINCE = Text(
    "The row says what record {id} said before it was corrected, and the correction stands. If the row is "
    "right, correct the record again."
)
_OTHER_SHEET = Text(
    "Sheet {name} has an identical row, and both count. If one sheet is a copy, leave it out."
)


class Edit(NamedTuple):
    proposal: Proposal
    record: str
    sequence: int
    before: Event
    changes: Event
    applied: bool
    """Whether the import corrects the record, or only reports the edit."""

    def correction(self) -> Event:
        where = self.proposal.place().before(Text("edited after it was imported."))
        return {
            "type": "record_corrected",
            "target": self.record,
            "changes": self.changes,
            "reason": _said_like(self.proposal.table, where),
        }


@dataclass
class Plan:
    new: list[Proposal] = field(default_factory=list)
    added: Counter[str] = field(default_factory=Counter)  # how many of each type are new
    edits: list[Edit] = field(default_factory=list)
    voids: list[Proposal] = field(default_factory=list)  # of the records whose rows are missing
    edited: int = 0
    corrected: int = 0
    duplicates: int = 0
    voided: int = 0


class Planner:
    def __init__(
        self,
        past: Past,
        roster: Roster,
        purposes: Sequence[Purpose],
        options: ImportOptions,
        findings: Findings,
        outcomes: RowOutcomes,
    ) -> None:
        self._outcomes = outcomes
        self._past, self._options, self._findings = past, options, findings
        self._zone = past.terms.zone
        types = {each for purpose in purposes for each in purpose.record_types}
        is_life_data = any(purpose.table.is_life_data for purpose in purposes)
        self._coverage = Coverage(types, options.file_name, is_life_data=is_life_data)
        self._aside = [values for purpose in purposes if past.records for values in purpose.rows_aside()]
        for values in self._aside:
            self._coverage.note_row(as_event("hours_logged", values))
        self._unchanged = Unchanged(past, self._coverage)
        self._repeats: dict[str, tuple[int, str | None]] = {}  # by stem: its last number, and its first sheet
        self._ids: set[str] = set()
        self._entered = {
            (_ENTERED[type(record)], record.machine, record.day.isoformat()): record.sequence
            for record in past.records.values()
            if isinstance(record, Shift | Fault) and not record.id.startswith(IMPORTED)
        }
        self._new_machines = NewMachines(roster, findings, may_enrol=options.enrol)
        self._plan = Plan()

    def plan(self, proposals: Iterable[Proposal], unknown: dict[str, Values], first: Table) -> Plan:
        """What concerns no one row is told at the `first` table."""
        by_type: dict[str, list[Proposal]] = {record_type: [] for record_type in _ORDER}
        for number, proposal in enumerate(proposals):
            if number == MAX_RECORDS:
                raise exceeded("too_many_records")
            self._coverage.note_row(proposal.event)
            if self._past.voided:
                self._follow_ids(proposal.event)
            if self._unchanged.claim(proposal):
                self._plan.duplicates += 1
                self._note(proposal, "duplicate")
            else:
                by_type[proposal.event["type"]].append(proposal)
        for record_type, waiting in by_type.items():
            if waiting:
                self._sort_out(record_type, waiting)
        self._settle_missing(first)
        self._plan.new[:0] = self._enrolments(unknown)
        self._plan.new = _causes_first(self._plan.new)
        self._plan.added.update(proposal.event["type"] for proposal in self._plan.new)
        return self._plan

    def _settle_missing(self, first: Table) -> None:
        if self._findings.errors:  # A row that cannot be read is not missing.
            return
        missing = self._coverage.missing(self._unchanged.free.values(), (it.event for it in self._plan.new))
        for record in missing.perhaps:
            self._warn_of_missing(record, [])
        if self._options.missing_rows == "report":
            for record in missing.surely:
                self._warn_of_missing(record, [("missing_rows=void",)])
            return
        reason = _said_like(first, Text("Its row is no longer in the sheet."))
        emptied = self._coverage.emptied(self._past.records.values(), missing.surely)
        for each in (*reversed(missing.surely), *emptied):  # a consequence before its cause
            void = {"type": "record_voided", "target": each.id, "reason": reason}
            self._plan.voids.append(Proposal(void, (), first, first.heading_row or 0))

    def _warn_of_missing(self, record: Dated, remedies: list[Remedy]) -> None:
        message = _MISSING.fill(id=record_number(record.sequence), machine=record.machine, day=record.day)
        self._findings.warn(Place(), "record_not_in_sheet", message, remedies, about=bool(remedies))

    def _follow_ids(self, event: Event) -> None:
        """A row of an export whose record was undone goes in again, under an id that follows from its own."""
        for key in ("id", "fault", "caused_by"):
            while event.get(key) in self._past.voided and not self._past.earlier(event[key]):
                event[key] = f"{IMPORTED}{blake2b(event[key].encode(), digest_size=8).hexdigest()}-0"

    def _sort_out(self, record_type: str, proposals: list[Proposal]) -> None:
        for proposal in proposals:
            if proposal.fault:
                proposal.event["fault"] = proposal.fault.event["id"]
        past, free = self._past, self._unchanged.free
        records = list(past.of_type(record_type, chain(free.values(), past.voided.values())))
        is_fault = record_type == "fault_reported"
        aside = [values for values in self._aside if is_fault or values["event"] == "skip"]
        matcher = Matcher(proposals, records, aside, self._zone)
        if record_type in ("machine_enrolled", "machine_withdrawn"):
            matcher.match_machines()
        elif record_type == "repair_logged":
            matcher.match_repairs()
        else:
            claimed = (record for record in past.records.values() if record.id not in free)
            matcher.match_records(past.of_type(record_type, claimed))
        for twin in matcher.twins:
            self._findings.warn(twin.place("machine"), "resembles_record", _TWIN, about="machine")
        for paired in matcher.pairs.values():
            free.pop(paired.id, None)
            self._coverage.note_found(record_type, paired.batch)
        for proposal in proposals:
            if proposal.event.get("id") in self._ids:
                self._findings.refuse(proposal.place("id"), "repeated_id", _REPEATED_ID, "id")
            elif record := matcher.pairs.get(proposal):
                self._take_again(proposal, record, completes=proposal in matcher.completing)
            elif not self._repair_adds_nothing(proposal):
                self._take_new(proposal)

    def _take_again(self, proposal: Proposal, record: Earlier, *, completes: bool) -> None:
        event = proposal.event
        row = comparable(event, self._zone)
        changed = differences(row, proposal.stated, record)
        if completes:  # whatever the record said before another column was named
            changed = [key for key in proposal.stated if row.get(key) != record.now.get(key)]
        if not changed and not record.voided and _is_superseded(row, proposal.stated, record):
            self._findings.warn(
                proposal.place(), "corrected_since", _CORRECTED_SINCE.fill(id=record_number(record.sequence))
            )
        if record.type == "machine_enrolled":
            changed = [key for key in changed if key in event and key not in ("machine", "occurred_at")]
        if changed and "id" not in event and self._repaired_apart(record, changed):
            self._findings.warn(proposal.place("repair_hours"), "repair_already_recorded", _TIMED_ALREADY)
            changed = [key for key in changed if key not in ("repair_hours", "parts_cost")]
        if (
            changed
            and self._options.edits == "add"
            and "id" not in event
            and record.type != "machine_enrolled"
        ):
            self._take_new(proposal)
            return
        if "id" in event:
            self._ids.add(record.id)
        event["id"] = record.id
        if record.voided:
            self._plan.voided += 1
            self._findings.warn(
                proposal.place(),
                "record_voided",
                _VOIDED.fill(id=record_number(record.sequence)),
                [("voided=add",)],
            )
        if not changed or record.voided:
            self._plan.duplicates += 1
            self._note(proposal, "voided" if record.voided else "duplicate")
            return
        now = fields(self._past.records[record.id])
        before, changes = ({key: source.get(key) for key in changed} for source in (now, event))
        if changes.get("unrelated_reason", "") is None or "related" in changes:
            changes |= {
                "related": event.get("related", True),
                "unrelated_reason": event.get("unrelated_reason"),
            }
        applied = completes or self._options.edits == "correct"
        self._plan.edits.append(Edit(proposal, record.id, record.sequence, before, changes, applied))
        self._plan.edited += 1
        self._plan.corrected += applied
        self._note(proposal, "corrected" if applied else "edited")

    def _note(self, proposal: Proposal, outcome: str) -> None:
        self._outcomes.note(proposal.table.grid.name, proposal.row, outcome)

    def _repaired_apart(self, record: Earlier, changed: list[str]) -> bool:
        """Whether the row fills in what the fault's own repair records already give."""
        repairs = self._past.repairs_of(record.id)
        return bool(repairs) and (
            "repair_hours" in changed or ("parts_cost" in changed and any(each.cost for each in repairs))
        )

    def _repair_adds_nothing(self, proposal: Proposal) -> bool:
        """Whether a repair on the row of a known fault has nothing to add to it."""
        fault = self._past.earlier(proposal.event["fault"]) if proposal.fault else None
        if fault is None:
            return False
        if not fault.voided and ("repair_hours" in fault.now or self._past.repairs_of(fault.id)):
            self._findings.warn(proposal.place("started_at"), "repair_already_recorded", _TIMED_ALREADY)
            return True
        return fault.voided

    def _take_new(self, proposal: Proposal) -> None:
        event = proposal.event
        if "id" in event:
            self._ids.add(event["id"])
        else:
            event["id"] = self._new_id(proposal)
        if self._entered and (
            entered := self._entered.get((event["type"], event.get("machine", ""), day_of(event)))
        ):
            self._findings.warn(
                proposal.place(), "resembles_record", _RESEMBLES.fill(id=record_number(entered))
            )
        self._plan.new.append(proposal)
        self._note(proposal, event["type"])

    def _new_id(self, proposal: Proposal) -> str:
        """From the row's content and how many like it came before, so a file always gives the same ids."""
        stem, sheet = id_stem(proposal.event), proposal.table.grid.name
        last, first_sheet = self._repeats.get(stem, (0, sheet))
        if first_sheet != sheet:
            message = _OTHER_SHEET.fill(name=quoted(first_sheet))
            self._findings.warn(proposal.place(), "row_in_two_sheets", message, [(f"skip_sheet={sheet}",)])
        number = last + 1
        while self._past.has(id := f"{stem}{number}") or id in self._ids:
            number += 1
        self._repeats[stem] = number, first_sheet
        return id

    def _enrolments(self, unknown: dict[str, Values]) -> list[Proposal]:
        rows = (*self._plan.new, *(edit.proposal for edit in self._plan.edits))
        enrolments = []
        for enrolment in self._new_machines.enrolments(rows, unknown):
            enrolment.event["id"] = self._new_id(enrolment)
            enrolments.append(enrolment)
        return enrolments


def _said_like(table: Table, reason: Text) -> str:
    return reason.say("en" if all(column.heading.isascii() for column in table.columns) else "zh")


def _is_superseded(row: Event, stated: tuple[str, ...], record: Earlier) -> bool:
    return any(key in row and row[key] != record.now.get(key) for key in stated if len(record.versions) > 1)


def _causes_first(proposals: list[Proposal]) -> list[Proposal]:
    waiting = {proposal.event["id"]: proposal for proposal in proposals}
    ordered: list[Proposal] = []
    for id in list(waiting):
        causes = []
        while (proposal := waiting.pop(id, None)) is not None:
            causes.append(proposal)
            id = proposal.event.get("caused_by")
        ordered += reversed(causes)
    return ordered
