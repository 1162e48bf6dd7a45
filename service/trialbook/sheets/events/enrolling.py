"""Settling the machines of a whole file, on which the events of each of its tables depend."""

from collections.abc import Sequence

from trialbook.sheets.cells.text import text_of
from trialbook.sheets.events.purpose import Purpose
from trialbook.sheets.events.roster import Roster, loosely
from trialbook.sheets.events.values import Values
from trialbook.sheets.fields import MACHINE_FIELDS
from trialbook.sheets.tables.table import Table


def name_machines_by_sheet(tables: Sequence[Table], roster: Roster) -> None:
    """A sheet that has the name of a known machine, and names no other, is that machine's."""
    listed = [text_of(cell) for table in tables if table.lists_machines for cell in table.distinct("machine")]
    known = {loosely(name) for name in (*roster.spellings, *listed)}
    for table in tables:
        name = table.grid.name
        # A sheet called 6 is as likely to be June's.
        is_machine = name and not name.isdigit() and loosely(name) in known
        if is_machine and "machine" not in table.fields and not table.named_machine:
            table.named_machine = name


def settle_machines(purposes: Sequence[Purpose], roster: Roster) -> dict[str, Values]:
    """Tell the roster of the file's machines, and give for each unknown one what its rows say of it."""
    for purpose in purposes:
        if purpose.table.lists_machines or "type" in (*purpose.table.fields, *purpose.defaults):
            for _, _, values in purpose.rows():
                if values.get("type") == "machine_enrolled" and "machine" in values:
                    roster.metered.setdefault(values["machine"], "meter_start" in values)
                    roster.starts.setdefault(values["machine"], values.get("meter_start", 0))
    unknown = _unknown_machines(purposes, roster)
    roster.metered.update({name: "meter_start" in values for name, values in unknown.items()})
    return unknown


def _unknown_machines(purposes: Sequence[Purpose], roster: Roster) -> dict[str, Values]:
    """One with readings and no engine hours is metered, from its stated start or else its lowest reading."""
    unknown: dict[str, Values] = {}
    starts: dict[str, float] = {}
    with_hours = set()
    for purpose in purposes:
        has_ends = purpose.table.has_ends
        for _, _, values in purpose.rows():
            name = values.get("machine")
            if name is None or name in roster.metered:
                continue
            described = {key: values[key] for key in MACHINE_FIELDS if key in values and key != "meter_start"}
            unknown[name] = described | unknown.get(name, {})
            if "hours" in values:
                with_hours.add(name)
            elif has_ends and "reading" not in values:
                starts.setdefault(name, 0.0)
            elif "reading" in values:
                start: float = values["meter_start" if "meter_start" in values else "reading"]
                starts[name] = min(start, starts[name]) if name in starts else start
    for name in starts.keys() - with_hours:
        unknown[name]["meter_start"] = starts[name]
    return unknown
