"""From a table's values to the events that its rows propose."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from zoneinfo import ZoneInfo

from trialbook.core import times
from trialbook.core.errors import Refusal
from trialbook.core.hash_chain import Event
from trialbook.core.inputs import quoted
from trialbook.language import Text
from trialbook.sheets.cells.text import is_blank
from trialbook.sheets.events.purpose import Purpose
from trialbook.sheets.events.roster import Roster
from trialbook.sheets.events.row_machines import after_the_first
from trialbook.sheets.events.values import Values
from trialbook.sheets.fields import KEYS, RECORD_FIELDS, SHIFT_FIELDS, event_key
from trialbook.sheets.findings import Findings, Likely, Place
from trialbook.sheets.options import MACHINE_PER_ROW, RowKind
from trialbook.sheets.tables.table import Table

_SPAN = ("started_at", "ended_at")
_EVENT_KEYS = {
    record_type: [(name, event_key(record_type, name)) for name in ("id", "date", *names)]
    for record_type, names in RECORD_FIELDS.items()
}

_NO_RECORD = Text("The row has values, but no hours or fault to record. It was left out.")
_AGE_TWICE = Text("The row gives the machine's final age, but its hours are already logged by shift.")
_NO_END = Text("Machine {name} has no row that gives its final age, so the file gives it no hours.")
_NOT_KEPT = {
    "note": Text("Only a shift or maintenance keeps a note, so this text is not stored."),
    "action": Text("Only a repair with a start and an end keeps its action, so this text is not stored."),
}
_ENDS_FIRST = Text("The end is before the start. Check both, and their dates.")


@dataclass(slots=True, eq=False)
class Proposal:
    event: Event
    stated: tuple[str, ...]
    """The event's fields that the sheet has a say on, even by leaving them blank."""
    table: Table
    row: int
    fault: "Proposal | None" = None
    """For a repair, the fault on the same row."""

    def place(self, key: str | None = None) -> Place:
        """The cell from which a field of the event came."""
        names = (name for name in self.table.fields if event_key(self.event["type"], name) == key)
        return self.table.place(self.row, next(names, None))


@cache
def _shared(*keys: str) -> tuple[str, ...]:
    """One tuple for all the rows that state these keys."""
    return keys


def _keep(proposals: list[Proposal], name: str) -> bool:
    """Maintenance keeps all that its row says, in its note."""
    return any(name in each.event or each.event["type"] == "maintenance_logged" for each in proposals)


def _hours_spanned(values: Values, zone: ZoneInfo) -> float:
    """The time that really passed, as for a repair, even if the clocks changed in between."""
    start, end = (times.place(times.to_store(values[name], zone, name), zone)[0] for name in _SPAN)
    if end < start:
        raise Refusal("invalid_cell", _ENDS_FIRST, field="ended_at")
    return (end - start) / (3600 * times.SECOND)


class Proposer:
    """Proposes the events of one table."""

    def __init__(self, purpose: Purpose, roster: Roster, zone: ZoneInfo, findings: Findings) -> None:
        self._purpose, self._roster, self._zone, self._findings = purpose, roster, zone, findings
        self._table, self._missing = purpose.table, purpose.refuse_missing
        self._stated: dict[tuple[str, bool], tuple[str, ...]] = {}

    def propose(self) -> Iterator[Proposal]:
        for row, kind, values in self._purpose.rows():
            if "machine" not in values and values.get("type") != "repair_logged":
                self._missing(row, "machine")
            elif "type" in values:
                yield self._proposal(values["type"], row, values)
            else:
                yield from self._events(row, kind, values)
        if self._table.has_ends:
            self._warn_of_missing_ends()

    def _events(self, row: int, kind: RowKind | None, values: Values) -> list[Proposal]:
        found = [*self._shift(row, values)] if self._purpose.has_shifts else []
        if kind == "fault":
            found += self._faults(row, values)
            if values.get("maintenance_hours"):
                beside = {name: values[name] for name in (*KEYS, "maintenance_hours") if name in values}
                found += self._maintenance(row, beside)
        elif kind == "end":
            found += self._final_age(row, values)
        elif kind == "maintenance":
            found += self._maintenance(row, values)
        elif not found:
            self._findings.skipped.append((self._table.place(row), "no_record"))
            if values.get("count") != 0:
                self._findings.warn(self._table.place(row), "row_left_out", _NO_RECORD)
        for proposal in found[1:]:
            proposal.event.pop("id", None)
        for name in _NOT_KEPT:
            if not is_blank(values.get(name, "")) and found and kind != "end" and not _keep(found, name):
                is_free = name in self._purpose.may_describe
                remedies = self._table.fields[name].reading_as("description", kind=Likely) if is_free else []
                self._findings.warn(
                    self._table.place(row, name), "text_not_kept", _NOT_KEPT[name], remedies, about=name
                )
        return found

    def _final_age(self, row: int, values: Values) -> Iterator[Proposal]:
        """As the reading of a meter, so that a later file's age replaces this one and is not added to it."""
        machine, roster = values["machine"], self._roster
        known = {name: values[name] for name in KEYS if name in values}
        if "reading" in values:
            yield self._proposal("meter_read", row, values)
        elif "at_hours" not in values:
            self._missing(row, "at_hours")
        elif roster.metered.get(machine):
            reading = Fraction(repr(values["at_hours"])) + Fraction(repr(roster.starts.get(machine, 0)))
            yield self._proposal("meter_read", row, known | {"reading": float(reading)})
        elif machine in roster.with_shifts:
            self._findings.refuse(
                self._table.place(row, "at_hours"), "ambiguous_row", _AGE_TWICE, of_row=True
            )
        else:
            yield self._proposal("hours_logged", row, known | {"hours": values["at_hours"]})

    def _warn_of_missing_ends(self) -> None:
        ended = {values.get("machine") for _, kind, values in self._purpose.rows() if kind == "end"}
        rows = Counter(values.get("machine") for _, _, values in self._purpose.rows())
        remedies = [MACHINE_PER_ROW] if rows.total() == len(rows) else []
        for row, _, values in self._purpose.rows():
            if (name := values.get("machine")) not in ended:
                ended.add(name)
                self._findings.warn(
                    self._table.place(row), "no_final_age", _NO_END.fill(name=quoted(name)), remedies
                )

    def _maintenance(self, row: int, values: Values) -> Iterator[Proposal]:
        said = [values[name] for name in ("component", "description", "action", "note") if name in values]
        hours = values.get("maintenance_hours", values.get("repair_hours", 0.0))
        if not hours and all(name in values for name in _SPAN):
            try:
                hours = _hours_spanned(values, self._zone)
            except Refusal as flaw:
                place = self._table.place(row, flaw.field)
                self._findings.refuse(place, flaw.code, flaw.message, flaw.field, of_row=True)
                return
        event = {"machine": values["machine"], "hours": hours, "note": "; ".join(said) or None}
        event["occurred_at"] = values.get("date") or values.get("started_at")
        stated = _shared(*(key for key in event if key != "occurred_at" or event[key]))
        event = {key: value for key, value in event.items() if value is not None}
        yield Proposal({"type": "maintenance_logged", **event}, stated, self._table, row)

    def _faults(self, row: int, values: Values) -> Iterator[Proposal]:
        first = list(self._fault(row, values))
        yield from first
        for _ in range(values.get("count", 1) - 1 if first else 0):
            yield from self._fault(row, after_the_first(values))

    def _shift(self, row: int, values: Values) -> Iterator[Proposal]:
        values = dict(values)
        if self._roster.metered.get(values["machine"]):
            if "reading" in values:
                values.pop("hours", None)
                yield self._proposal("meter_read", row, values)
        elif "reading" in values and "hours" not in values:
            if "meter_start" not in self._table.fields or "meter_start" not in values:
                # The trial refuses it, and says why.
                yield self._proposal("meter_read", row, values)
                return
            values["hours"] = float(Fraction(repr(values["reading"])) - Fraction(repr(values["meter_start"])))
        if not values.keys().isdisjoint(SHIFT_FIELDS):
            yield self._proposal("hours_logged", row, values)

    def _fault(self, row: int, values: Values) -> Iterator[Proposal]:
        if "severity" not in values:
            self._missing(row, "severity")
            return
        values = dict(values)
        if "unrelated" in values:
            values.setdefault("related", not values["unrelated"])
        values.setdefault("related", "unrelated_reason" not in values)
        if not values["related"] and "unrelated_reason" not in values:
            self._missing(row, "unrelated_reason")
            return
        if values["related"] and values.get("unrelated_reason") == self._purpose.defaults.get(
            "unrelated_reason"
        ):
            values.pop("unrelated_reason", None)
        for name in ("at_hours", "at_area_hm2"):
            if name not in self._table.fields:
                values.pop(name, None)
        if self._purpose.has_shifts or "at_hours" in values:
            values.pop("reading", None)
        if "started_at" in values:
            values.setdefault("date", values["started_at"])
        # Only a repair of its own can be unfinished, or be finished by a later edit of the row.
        apart = "finished" in self._table.fields
        hours = values.pop("repair_hours", None) if apart else None
        fault = self._proposal("fault_reported", row, values)
        yield fault
        keys: tuple[str, ...] = _SPAN
        if hours is not None:
            keys, values = ("hours", "occurred_at"), values | {"hours": hours}
            values |= {"occurred_at": values["date"]} if "date" in values else {}
        elif "ended_at" not in values or "repair_hours" in values:
            return
        elif "started_at" not in values:
            self._missing(row, "started_at")
            return
        repair: Event = {
            "type": "repair_logged",
            **{key: values[key] for key in (*keys, "action") if key in values},
        }
        if apart:
            repair["finished"] = values.get("finished", True)
        stated = _shared("fault", *(key for key in (*keys, "finished") if key in repair))
        yield Proposal(repair, stated, self._table, row, fault)

    def _proposal(self, record_type: str, row: int, values: Values) -> Proposal:
        event = {key: values[name] for name, key in _EVENT_KEYS[record_type] if name in values}
        if record_type == "repair_logged":
            event.setdefault("finished", True)
        shape = record_type, "date" in values
        if shape not in self._stated:
            self._stated[shape] = self._stated_for(*shape)
        return Proposal({"type": record_type, **event}, self._stated[shape], self._table, row)

    def _stated_for(self, record_type: str, dated: bool) -> tuple[str, ...]:
        names = {*self._table.fields, *self._purpose.defaults}
        if names & {"unrelated", "unrelated_reason"}:
            names.add("related")
        if "finished" in names and record_type == "fault_reported" and "type" not in names:
            names.discard("repair_hours")
        if "output" in names:
            names |= {"area_hm2", "mass_t"}
        if self._table.has_ends:
            names |= {"reading", "hours"} if record_type != "fault_reported" else set()
        if "reading" in names:
            names.add("hours")
        stated = [name for name in RECORD_FIELDS[record_type] if name in names]
        return tuple(event_key(record_type, name) for name in (*(["date"] if dated else []), *stated))
