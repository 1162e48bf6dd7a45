"""Settling which one column gives each field, and in which unit."""

import re
from collections.abc import Iterator

from trialbook.core.inputs import quoted
from trialbook.language import Text
from trialbook.sheets.cells.text import folded
from trialbook.sheets.cells.units import DAYS, MEASURES, UNITS, size_of, sizes
from trialbook.sheets.fields import FAULT_FIELDS, FIELDS, MACHINE_FIELDS, OF_A_FAULT, SHIFT_FIELDS
from trialbook.sheets.findings import TO_FILL_IN, Findings, Remedy, offer
from trialbook.sheets.options import ImportOptions, pairs
from trialbook.sheets.tables.table import LOOSE, MAPPED, Column, Table

_SPEAKS_OF_FAULTS = re.compile("故障|损坏|fault|failure|part")

_TWO_COLUMNS = Text("This column and column {other} both seem to give {field}. Leave one out.")
_UNKNOWN_UNIT = Text("“{unit}” is not a unit that can be converted. Say which unit the column has.")
_HOURS_IN_IT = Text("The column is in “{unit}”. Say how many hours one of these is.")
_IN_DAYS = Text("The ages are in days, and a day was taken as 24 h.")


def resolve_columns(table: Table, findings: Findings) -> None:
    """Give the table its columns by field. Those that lose to a better named one are left with no field."""
    columns, chosen = table.columns, table.fields
    for column in columns:
        if column.field == "output" and column.unit is not None:
            column.field = "mass_t" if column.unit in UNITS["mass"] else "area_hm2"
            column.rank = MAPPED if column.rank == MAPPED else LOOSE
    for column in sorted(columns, key=lambda each: -each.rank):
        name, place = column.field, table.place_in(column, table.heading_row)
        if name is None:
            continue
        rival = chosen.setdefault(name, column)
        if rival is not column and not (rival.part and column.part and rival.part != column.part):
            column.field = None
            if rival.rank == column.rank > 0 and (FIELDS[name].kind != "text" or column.rank == MAPPED):
                message = _TWO_COLUMNS.fill(other=rival.letters, field=FIELDS[name].heading)
                either = [*column.reading_as("ignore"), *rival.reading_as("ignore")]
                findings.refuse(place, "ambiguous_column", message, "column", either)
    for name in list(_false_friends(chosen)):
        if name in chosen and chosen[name].rank < MAPPED:
            table.ignore(name)


def check_units(table: Table, options: ImportOptions, findings: Findings) -> None:
    for name, hours in pairs(options.hours_per_unit):
        for column in table.called(name):
            column.unit = f"{hours}h"
    for name, column in table.fields.items():
        if not (measure := column.measure) or size_of(column.unit, measure):
            continue
        place = table.place_in(column, table.heading_row)
        if name == "at_hours" and column.unit in DAYS and table.has_ends:
            column.unit = "24h"
            findings.warn(place, "unit_assumed", _IN_DAYS)
        else:
            is_time = measure == "duration"
            typed = offer(f"hours_per_unit={column.name}", [TO_FILL_IN] if is_time else [])
            message = _HOURS_IN_IT if is_time else _UNKNOWN_UNIT
            units = [] if column.unit in ("weeks", "months", "years") else in_each_unit(column)
            # Without its ages, a list of faults and final ages would be read as faults alone.
            unread = [] if name == "at_hours" and table.has_ends else column.reading_as("ignore")
            remedies = [*typed, *units, *unread]
            findings.refuse(place, "unknown_unit", message.fill(unit=quoted(column.unit)), "column", remedies)


def in_each_unit(column: Column) -> list[Remedy]:
    """The column's field in each unit that it can have, its own first."""
    field = column.field or ""
    units = [*sizes(MEASURES[FIELDS[field].kind]), *(sizes("mass") if field == "output" else ())]
    own = "24h" if column.unit in DAYS else column.unit
    return column.reading_as(*(f"{field}({unit})" for unit in sorted(units, key=lambda unit: unit != own)))


def _false_friends(chosen: dict[str, Column]) -> Iterator[str]:
    """In a shift sheet, "Description" and "Cost" are not about faults, nor "Start" about a repair."""
    names = chosen.keys()
    # No figure rests on fuel, so litres are no reason to refuse a sheet.
    if "fuel_kg" in names and chosen["fuel_kg"].unit not in (None, *UNITS["fuel"]):
        yield "fuel_kg"
    if (cost := chosen.get("parts_cost")) and not cost.rank and not size_of(cost.unit, "money"):
        yield "parts_cost"
    if names & {*SHIFT_FIELDS}:
        yield from (
            name
            for name in ("role", "started_at", "ended_at")
            if name in names and chosen[name].rank == LOOSE
        )
    about_else = names & {*SHIFT_FIELDS, "reading"} or (names & {*MACHINE_FIELDS} and "date" not in names)
    if about_else and not speaks_of_faults(chosen) and "type" not in names:
        yield from OF_A_FAULT


def speaks_of_faults(fields: dict[str, Column]) -> bool:
    """Any list has a "Description" or a "Cost"."""
    return any(
        column.rank == MAPPED
        or _SPEAKS_OF_FAULTS.search(folded(column.heading))
        or (column.rank > LOOSE and name != "description")
        for name, column in fields.items()
        if name in FAULT_FIELDS
    )
