"""Two tables that tell of the same faults, as a log of shifts does that repeats the faults' repair time."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from trialbook.language import Text
from trialbook.sheets.events.purpose import Purpose
from trialbook.sheets.events.values import Values
from trialbook.sheets.fields import FAULT_FIELDS, OF_A_FAULT
from trialbook.sheets.findings import Findings, skipping
from trialbook.sheets.matching.earlier import Past
from trialbook.sheets.options import ImportOptions
from trialbook.trial.model.records import Fault
from trialbook.trial.model.units import MONEY_UNIT, UNIT

_AMOUNTS, _WORDS = ("repair_hours", "parts_cost"), {"component", "description"}
_MOST_RUNS = 100

_REPEATS = Text(
    "This repeats a fault that is listed elsewhere. The row gives only its shift, so the fault counts once."
)
_NOT_LISTED = Text(
    "The list of faults has none with this day and these amounts. This may be a fault of its own, or the repair "
    "of a listed one."
)
_SAME_DAY = Text(
    "Another table has a fault of this machine on this day. Both count. If they are one fault, leave one out."
)


class _Told:
    """What the faults of some tables add up to, by machine and day. The day None stands for all days."""

    def __init__(self) -> None:
        self.sums: dict[tuple[str, str | None], Counter[str]] = defaultdict(Counter)

    def add(self, values: Values) -> None:
        amounts = {name: values[name] for name in _AMOUNTS if values.get(name)}
        if "repair_hours" not in values and values.keys() >= {"started_at", "ended_at"}:
            start, end = (datetime.fromisoformat(values[it][:19]) for it in ("started_at", "ended_at"))
            amounts["repair_hours"] = (end - start).total_seconds() / 3600
        for day in (_day(values), None):
            self.sums[values["machine"], day].update(amounts)

    def agrees(self, other: "_Told", machine: str, day: str | None) -> bool:
        theirs, own = other.sums.get((machine, day)), self.sums[machine, day]
        return day != "" and theirs is not None and all(abs(own[it] - theirs[it]) < 0.051 for it in own)


def _day(values: Values) -> str:
    return str(values.get("date", values.get("started_at", "")))[:10]


def _faults(purpose: Purpose) -> Iterator[tuple[int, int, Values]]:
    for at, (row, kind, values) in enumerate(purpose.rows()):
        if kind == "fault" and "machine" in values:
            yield at, row, values


def compare_faults(
    purposes: Sequence[Purpose], past: Past, options: ImportOptions, findings: Findings
) -> None:
    """Each layout is set against those that say more of a fault. Tables of one layout are parts of one list."""
    layouts: dict[frozenset[str], list[Purpose]] = defaultdict(list)
    for purpose in purposes:
        if "fault" in purpose.kinds and "type" not in purpose.table.fields and not purpose.table.has_ends:
            layouts[frozenset(purpose.table.fields)].append(purpose)
    listed = _Told()
    # Where the option names the sheets, a person has said that all of them count.
    every = tuple(dict.fromkeys(f"sheet={it.table.grid.name}" for it in purposes if it.table.grid.name))
    ask = findings.ask if every and not options.sheet else findings.warn
    ranked = sorted(
        layouts, key=lambda it: ("severity" not in it, layouts[it][0].has_shifts, -len(it & {*FAULT_FIELDS}))
    )
    for names in ranked:
        group = layouts[names]
        is_log = group[0].has_shifts and names.isdisjoint(("severity", "count"))
        if is_log and listed.sums:
            _drop_repeats(group, listed, findings)
        elif is_log and names.isdisjoint(_WORDS) and "severity" not in group[0].defaults:
            _drop_repeats(group, _stored(past), findings)
        for purpose in group if listed.sums else ():
            table, told = purpose.table, listed.sums
            rows = [
                row
                for _, row, values in _faults(purpose)
                if (values["machine"], None if is_log else _day(values) or "-") in told
            ]
            if purpose.has_shifts:
                columns = (table.fields[it] for it in OF_A_FAULT if it in names)
                without = tuple(option for it in columns for (option,) in it.reading_as("ignore"))
            else:
                without = skipping(table.grid.name, rows)[:_MOST_RUNS]
            for row in rows:
                message = _NOT_LISTED if is_log else _SAME_DAY
                ask(table.place(row), "faults_in_two_tables", message, filter(None, (without, every)))
        for purpose in group if names is not ranked[-1] else ():
            for _, _, values in _faults(purpose):
                listed.add(values)


def _drop_repeats(logs: list[Purpose], listed: _Told, findings: Findings) -> None:
    """A repair may fall on a later day than its fault, so a machine's sums may agree where its days do not."""
    own = _Told()
    for purpose in logs:
        for _, _, values in _faults(purpose):
            own.add(values)
    for purpose in logs:
        for at, row, values in _faults(purpose):
            days = [_day(values)] if values.keys() & _WORDS else [_day(values), None]
            if any(own.agrees(listed, values["machine"], day) for day in days):
                purpose.kinds[at] = "maintenance" if values.get("maintenance_hours") else None
                name = next((it for it in FAULT_FIELDS if it in values), None)
                findings.warn(purpose.table.place(row, name), "fault_repeated", _REPEATS)


def _stored(past: Past) -> _Told:
    """The trial's own faults, but for those with no words, which may have come from this very log."""
    told = _Told()
    for fault in past.records.values():
        if isinstance(fault, Fault) and (fault.component or fault.description):
            repairs = past.repairs_of(fault.id)
            hours = (fault.duration or 0) + sum(it.time for it in repairs)
            cost = fault.cost + sum(it.cost for it in repairs)
            amounts = {"repair_hours": hours / UNIT, "parts_cost": cost / MONEY_UNIT}
            told.add({"machine": fault.machine, "date": fault.day, **amounts})
    return told
