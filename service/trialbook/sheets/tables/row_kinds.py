"""What each row is, where a column of events or an option says so: a fault, maintenance or a final age."""

import re
from collections import Counter
from functools import cache
from typing import cast

from trialbook.language import Text
from trialbook.sheets.cells.text import bare, folded, is_blank, text_of
from trialbook.sheets.cells.units import unit_in_heading
from trialbook.sheets.cells.words import is_word, meaning_of
from trialbook.sheets.fields import FAULT_FIELDS, MACHINE_FIELDS
from trialbook.sheets.findings import Findings
from trialbook.sheets.options import MACHINE_PER_ROW, ImportOptions, RowKind, triples
from trialbook.sheets.tables.headings import defaulted_fields
from trialbook.sheets.tables.table import LOOSE, MAPPED, Column, Row, Table

_OF_EVENTS = re.compile(r"event|type|kind|status|categor|tipo|事件|类[型别]|状态|性质")
_OF_ELSE = re.compile(r"status|cause|machine|equip|asset|vehic|状态|原因")
_OF_AGES = re.compile(
    r"(?!.*(?:down|repair|修|停机)).*(?:hours|hrs|days|(?<![a-z])age|time|时间|小时|天数)|(?:weeks|months|years|月数)$"
)
_SERVICING_SHEET = re.compile(
    r"(?:preventi?ative|preventive|planned|scheduled|servicing|(?:定期|例行)?保养).*"
)
_OF_MACHINES_COUNTED = re.compile(r"count|qty|quantity|freq(?:uency)?|数量|台数|频数")
_STARTS = frozenset({"start", "begin", "开始"})

_LATE_START = Text(
    "The machine is watched only from this age, but its final age would count from 0. Take this age off "
    "the machine's other ages."
)
_ALL_FAILED = Text("No row is marked as a machine's final age, so every machine was taken as failed.")
_SEVERAL_AT_THE_END = Text("The row gives a final age and counts several machines, but was read as one.")


def settle_rows(table: Table, options: ImportOptions, findings: Findings) -> None:
    """Once the rows are known, settle what the headings alone could not."""
    if typed := table.fields.get("type"):
        ours = sum(is_word("type", cell) for cell in table.distinct("type"))
        if ours or typed.rank == MAPPED or "id" in table.fields or table.distinct("type") <= {""}:
            return
        table.ignore("type")  # Other programs have an "Event type" too, with words of their own.
        typed.rank = 0
    is_of_ages = "reading" not in table.fields and not (table.lists_machines and not _age_column(table))
    table.is_life_data = options.machine_per_row and is_of_ages
    _find_kinds(table, options)
    if table.has_ends:
        _find_ages(table)
        _refuse_late_starts(table, options, findings)
    elif _has_only_totals(table, options):
        table.ignore("parts_cost")
    _mark_rows(table, findings)
    _find_count(table)
    if table.is_life_data and "end" not in table.kinds.values():
        findings.warn(table.place(table.heading_row), "no_final_age", _ALL_FAILED)
    if table.has_ends and "machine" not in (*table.fields, *defaulted_fields(table, options)):
        _find_machines(table)
    elif table.has_ends and not table.is_life_data:
        for row in _ends_of_several(table):
            findings.warn(
                table.place(row.number, "count"), "column_ignored", _SEVERAL_AT_THE_END, [MACHINE_PER_ROW]
            )
    if (age := table.fields.get("at_hours")) and bare(age.heading) == "age" and _is_of_machines(table, age):
        table.ignore("at_hours")
        age.rank = 0


def counts_machines(table: Table) -> bool:
    """Whether a data set's rows seem to be groups of machines, which no column can then name."""
    is_headed = any(_OF_MACHINES_COUNTED.fullmatch(bare(column.heading)) for column in table.unread[:1])
    return table.has_ends and (is_headed or bool(_ends_of_several(table)))


def may_give_kinds(table: Table, column: Column, options: ImportOptions) -> bool:
    is_named = any(column in table.called(name) for name, _, _ in triples(options.event))
    return is_named or bool(_OF_EVENTS.search(folded(column.heading)))


def is_servicing_sheet(table: Table) -> bool:
    named = _SERVICING_SHEET.fullmatch(folded(table.grid.name or ""))
    return bool(named) and not table.has_shifts and "severity" not in table.fields


def numbers_rows(table: Table, column: Column) -> bool:
    """Whether the column holds 1, 2, 3 and so on, from wherever it starts."""
    texts = [text_of(row.cells[column.index]) for row in table.rows[:200] if row.number not in table.parts]
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
    return bool(numbers) and numbers == list(range(numbers[0], numbers[0] + len(texts)))


def _has_only_totals(table: Table, options: ImportOptions) -> bool:
    """Whether it gives running totals, and no sign of faults but a heading such as 维修费用."""
    signs = any(column.rank for name, column in table.fields.items() if name in (*FAULT_FIELDS, "event"))
    return "at_hours" in table.fields and not signs and "severity" not in defaulted_fields(table, options)


def _find_count(table: Table) -> None:
    if table.has_shifts or "count" in table.fields or not table.fields.keys() & {*FAULT_FIELDS, "at_hours"}:
        return
    for column in table.unread:
        if table.is_life_data:
            counts = bool(_OF_MACHINES_COUNTED.fullmatch(bare(column.heading)))
        else:
            counts = bare(column.heading) == "count" and not (
                len(table.rows) > 3 and numbers_rows(table, column)
            )
        if counts:
            table.read_as(column, "count")
            return


def _ends_of_several(table: Table) -> list[Row]:
    ends = (row for row in table.rows if table.kinds.get(row.number) == "end")
    return [row for row in ends if re.match(r"[2-9]|1\d", text_of(table.cell(row, "count")))]


def _find_kinds(table: Table, options: ImportOptions) -> None:
    stated: dict[int, dict[str, RowKind]] = {}
    for name, value, kind in triples(options.event):
        for column in table.called(name)[:1]:
            stated.setdefault(column.index, {})[folded(value)] = cast(RowKind, kind)
    described = [table.fields[name] for name in ("description", "component") if name in table.fields]
    candidates = [table.fields["event"]] if "event" in table.fields else [*table.unread, *described]
    for column in candidates:
        is_named = column.field == "event" or "end" in stated.get(column.index, {}).values()
        if not is_named and not _OF_EVENTS.search(folded(column.heading)):
            continue
        known = _known_kinds(table, column)
        if column not in described and (is_named or _is_plainly_events(table, known)):
            table.read_as(column, "event")
            table.kinds_by_value[column.index] = known
            break
        if servicing := _servicing(table, column, known):
            table.kinds_by_value[column.index] = servicing
    for index, kinds in stated.items():
        table.kinds_by_value[index] = table.kinds_by_value.get(index, {}) | kinds


def _known_kinds(table: Table, column: Column) -> dict[str, RowKind]:
    values = {folded(cell) for cell in {row.cells[column.index] for row in table.rows}}
    return {value: kind for value in values if (kind := _kind_of(value))}


def _kind_of(value: str) -> RowKind | None:
    """Every word must agree: "routine service" is maintenance, and "corrective maintenance" is not."""
    meanings = {"skip" if word in _STARTS else meaning_of("event", word) for word in value.split()}
    return cast(RowKind | None, meanings.pop()) if len(meanings) == 1 else None


def _servicing(table: Table, column: Column, known: dict[str, RowKind]) -> dict[str, RowKind]:
    """In a log of repairs, the values that mark planned maintenance. A row with a severity is a fault."""
    if (
        table.has_shifts
        or not table.fields.keys() & {*FAULT_FIELDS}
        or _OF_ELSE.search(folded(column.heading))
    ):
        return {}
    classed = {row.cells[column.index] for row in table.rows if not is_blank(table.cell(row, "severity"))}
    faults = set(map(folded, classed))
    return {value: kind for value, kind in known.items() if kind == "maintenance" and value not in faults}


def _is_plainly_events(table: Table, known: dict[str, RowKind]) -> bool:
    """A log of shifts may say "end" too, but it has dates."""
    if table.is_life_data:
        return bool(known)
    return (
        "end" in known.values()
        and not table.fields.keys() & {"date", "started_at"}
        and bool(_age_column(table))
    )


def _age_column(table: Table) -> Column | None:
    by_heading = (column for column in table.unread if _OF_AGES.match(folded(column.heading)))
    by_field = (table.fields.get(name) for name in ("at_hours", "hours"))
    a_time = [column for column in [table.fields.get("time")] if column and column.rank < MAPPED]
    return next(filter(None, (*by_field, *by_heading, *a_time)), None)


def _find_ages(table: Table) -> None:
    if "reading" not in table.fields and (column := _age_column(table)):
        table.read_as(column, "at_hours")
        column.unit, column.rank = (
            column.unit or unit_in_heading(column.heading, "duration"),
            column.rank or LOOSE,
        )
    # Those that gave way while the hours seemed to be a shift's.
    for column in table.columns:
        if column.gave_way in FAULT_FIELDS and column.gave_way not in table.fields:
            table.read_as(column, column.gave_way)


def _find_machines(table: Table) -> None:
    """The first column names the machines, whatever its heading, if each of its values has exactly one end."""
    ended = Counter(folded(row.cells[0]) for row in table.rows if table.kinds.get(row.number) == "end")
    is_proved = "" not in ended and all(ended[folded(row.cells[0])] == 1 for row in table.rows)
    first = table.columns[0]
    is_system = first.field == "component" and first.rank == LOOSE and not table.is_life_data
    is_free = (first in table.unread or is_system) and not table.named_machine
    if is_proved and is_free and not counts_machines(table):
        first.rank = 0
        table.read_as(first, "machine")


def _refuse_late_starts(table: Table, options: ImportOptions, findings: Findings) -> None:
    events = table.fields.get("event")
    unsettled = _STARTS - {folded(value) for _, value, _ in triples(options.event)}
    for row in table.rows if events else ():
        if folded(table.cell(row, "event")) in unsettled and text_of(table.cell(row, "at_hours")).strip(
            "0.,"
        ):
            findings.refuse(table.place(row.number, "at_hours"), "ambiguous_row", _LATE_START, of_row=True)


def _mark_rows(table: Table, findings: Findings) -> None:
    fold = cache(folded)
    for index, kinds in table.kinds_by_value.items():
        for row in table.rows:
            kind = kinds.get(fold(row.cells[index]))
            if (
                kind
                and table.kinds.get(row.number, "fault") != "skip"
                and (kind != "fault" or row.number not in table.kinds)
            ):
                table.kinds[row.number] = kind
    if skipped := {number for number, kind in table.kinds.items() if kind == "skip"}:
        findings.skipped += [(table.place(number), "option") for number in sorted(skipped)]
        table.left_out += [row for row in table.rows if row.number in skipped]
        table.rows = [row for row in table.rows if row.number not in skipped]
    if _lists_only_faults(table):
        table.kinds = {**{row.number: "fault" for row in table.rows}, **table.kinds}


def _lists_only_faults(table: Table) -> bool:
    """Whether a row is a fault even with a cost of 0 or none, since no column could say "no fault"."""
    fields = table.fields.keys()
    if table.has_shifts or is_servicing_sheet(table):
        return False
    if "event" in fields or table.has_ends:
        return True
    if fields & {"severity", "description", "component"} or not fields & {"parts_cost", "repair_hours"}:
        return False
    return "parts_cost" in fields or any(
        all(
            not is_blank(cell := row.cells[column.index]) and not text_of(cell)[0].isdigit()
            for row in table.rows
        )
        for column in table.unread
        if re.search("text|desc|issue|problem|fault|fail|故障", folded(column.heading))
    )


def _is_of_machines(table: Table, age: Column) -> bool:
    """In a list of machines, "Age" is in years as likely as not."""
    others = table.fields.keys() - {"at_hours", "note"}
    if age.rank == MAPPED or age.unit or table.kinds or "machine" not in others:
        return False
    return others <= {"machine", *MACHINE_FIELDS} and len(table.distinct("machine")) == len(table.rows)
