"""A table's cells as values in the units and words of events."""

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache
from itertools import groupby, product
from typing import Any

import orjson

from trialbook.core.errors import Refusal
from trialbook.core.inputs import quoted
from trialbook.core.packed_texts import PackedTexts
from trialbook.language import Text
from trialbook.sheets.cells.durations import has_days_and_hours, is_days_alone
from trialbook.sheets.cells.moments import ORDERS, DateOrder, Moment, orders_shown, read_moment
from trialbook.sheets.cells.quantities import DecimalMark, marks_shown, read_count, read_quantity, unit_in
from trialbook.sheets.cells.text import Cell, folded, is_blank, says_all_is_well, text_of
from trialbook.sheets.cells.units import MEASURES, UNITS
from trialbook.sheets.cells.words import is_word, read_word, words_of
from trialbook.sheets.events.times import join_times
from trialbook.sheets.fields import FIELDS, KEYS, OF_A_FAULT, SUMMED_FIELDS
from trialbook.sheets.findings import TO_FILL_IN, Findings, Remedy, Unreadable, offer
from trialbook.sheets.options import ImportOptions, pairs
from trialbook.sheets.tables.columns import in_each_unit
from trialbook.sheets.tables.filling import PART_FIELDS
from trialbook.sheets.tables.headings import field_named
from trialbook.sheets.tables.table import Column, Row, Table
from trialbook.sheets.writing import unguarded

Values = dict[str, Any]
_Reader = Callable[[Cell], tuple[str, Any] | None]
_ERROR_CELL = re.compile(r"#[A-Z0-9/_]+[!?]|#N/A|###+")
_REMEMBERED_CELLS = 4096
_MOST_WORDS = 12
_OF_THE_CELL = ("invalid_cell", "invalid_field")
"""The other errors are a doubt about the whole column."""
_REPAIR_TIMES = ("repair_hours", "ended_at")
_STILL_OPEN = frozenset({"待修", "未修", "未修复", "未排除", "维修中", "open", "pending", "not repaired"})
_CHINESE = re.compile("[\u4e00-\u9fff]")

_IS_ERROR = Text(
    "is a formula's error, or a formula never calculated. Mend it in Excel or WPS and save again."
)
_NO_UNIT = Text("has no unit, and may be an area or a mass.")
_NEGATIVE = Text("is below zero. A refund or a correction belongs in the record that it changes.")
_READ_IN = {
    "end": frozenset({*KEYS, "time", "at_hours", "reading"}),
    "maintenance": frozenset(FIELDS) - {"severity", "related", "unrelated", "unrelated_reason", "count"},
}
"""The fields that matter in a row of these kinds."""


class Entries:
    """Each row's number, and its values by field; a blank cell has none. They wait packed, to save memory."""

    def __init__(self) -> None:
        self.rows = array("L")
        self._texts = PackedTexts()

    def add(self, row: int, values: Values) -> None:
        self.rows.append(row)
        self._texts.append(orjson.dumps(values).decode())

    def __iter__(self) -> Iterator[Values]:
        return map(orjson.loads, self._texts)


def read_defaults(options: ImportOptions, written: Sequence[tuple[str, str]]) -> Values:
    defaults = {}
    for name, text in written:
        field, unit, _ = field_named(name, "default")
        orders = frozenset([options.date_order]) if options.date_order else ORDERS
        try:
            key, value = _read(field or "", text, unit, options.decimal or "point", orders, options.year)
        except Unreadable as error:
            lead = Text("The default for {name}, “{text}”, {why}")
            message = lead.fill(name=field, text=quoted(text), why=error.message)
            raise Refusal("invalid_option", message, field="default") from None
        defaults[key] = value
    if flaw := join_times(defaults, in_workbook=False):
        raise Refusal("invalid_option", flaw[1], field="default")
    return defaults


def read_entries(
    table: Table, orders: frozenset[DateOrder], options: ImportOptions, findings: Findings
) -> Entries:
    """The rows that hold something and can be read; the others go to `findings`."""
    marks, entries = _decimal_marks(table, options), Entries()
    instead = {it.index: other for name, other in pairs(options.unreadable) for it in table.called(name)}
    given = {
        row: read_defaults(options, it) for row, it in options.defaults_in(table.grid.name).items() if row
    }
    readers = [
        (
            name,
            column,
            _or_else(instead.get(column.index), _reader(table, name, marks.get(name), orders, options.year)),
        )
        for name, column in table.fields.items()
        if name != "event"
    ]
    content = [column.index for name, column in table.fields.items() if name not in (*KEYS, "time", "note")]
    read_in = (
        {kind: names | {"count"} for kind, names in _READ_IN.items()} if table.is_life_data else _READ_IN
    )
    has_few_words = cache(
        lambda name: sum(not is_word(name, it) for it in table.distinct(name)) <= _MOST_WORDS
    )
    for row in table.rows:
        kind, cells = table.kinds.get(row.number), row.cells
        is_bare = content and all(map(is_blank, map(cells.__getitem__, content)))
        if is_bare and not _is_listed(table, row) and not (kind and table.cell(row, "machine") != ""):
            findings.skipped.append((table.place(row.number), "no_record"))
            continue
        values: Values = {"event": kind} if kind else {}
        errors_before, wanted = findings.error_count, read_in.get(kind or "", FIELDS)
        literal, is_skipped = table.cell(row, "id") != "", False
        for name, column, read in readers:
            cell = cells[column.index]
            if cell == "" or name not in wanted:
                continue
            if literal and FIELDS[name].kind in ("text", "id"):
                values[name] = unguarded(text_of(cell)) if table.grid.separator else text_of(cell)
                continue
            try:
                if found := read(cell):
                    values[found[0]] = found[1]
            except Unreadable as error:
                if error.code in _OF_THE_CELL and instead.get(column.index) == "skip":
                    is_skipped = True
                else:
                    by_value = FIELDS[name].kind == "word" and has_few_words(name)
                    _refuse_cell(table, row, column, error, findings, by_value=by_value)
        if is_skipped:
            findings.skipped.append((table.place(row.number), "option"))
        if is_skipped or findings.error_count > errors_before:
            continue
        if flaw := join_times(values, in_workbook=table.grid.separator is None):
            field, message = flaw
            place, remedies = table.place(row.number, field), _without_times(table)
            findings.refuse(place, "invalid_cell", message, field, remedies, about=message, of_row=True)
        else:
            entries.add(row.number, given[row.number] | values if row.number in given else values)
    return _with_parts(entries, table, findings) if table.parts else entries


def doubt_cost(table: Table, options: ImportOptions) -> None:
    """A heading such as 维修费用 is not read, and so is asked about, unless each cell is the cost of a fault."""
    column = table.fields.get("parts_cost")
    if not column or column.rank or any(column in table.called(it) for it, _ in pairs(options.unreadable)):
        return
    read = _reader(table, "parts_cost", _decimal_marks(table, options).get("parts_cost"), ORDERS, None)
    others = [name for name in OF_A_FAULT if name != "parts_cost"]

    def is_stray(row: Row) -> bool:
        _, cost = read(row.cells[column.index]) or (None, 0)
        is_placed = row.number in table.kinds or row.number in table.parts
        return cost > 0 and not is_placed and all(is_blank(table.cell(row, name)) for name in others)

    with suppress(Unreadable):
        if not any(map(is_stray, table.rows)):
            return
    table.ignore("parts_cost")


def read_totals(table: Table, options: ImportOptions) -> dict[int, Values]:
    """By total row, the amounts that it gives for the columns that add up."""
    marks = _decimal_marks(table, options) if table.totals else {}
    totals: dict[int, Values] = {row.number: {} for row in table.totals}
    columns = sorted(table.fields.items(), key=lambda each: each[1].index)
    for row, (name, column) in product(table.totals, columns):
        if name in SUMMED_FIELDS and not column.part:
            with suppress(Unreadable):
                cell = row.cells[column.index]
                totals[row.number][name] = _read(name, cell, column.unit, marks.get(name), ORDERS, None)[1]
    return totals


def _with_parts(entries: Entries, table: Table, findings: Findings) -> Entries:
    """One entry for a fault and the rows of its further parts: amounts are added, and words are joined."""
    joined = Entries()
    numbered = zip(entries.rows, entries, strict=True)
    for first, group in groupby(numbered, lambda entry: table.parts.get(entry[0], entry[0])):
        rows, parts = zip(*group, strict=True)
        if rows[0] != first:  # The fault was left out, and its parts go with it.
            findings.skipped += [(table.place(row), "option") for row in rows]
            continue
        for name in PART_FIELDS:
            if (said := [each[name] for each in parts if name in each]) and FIELDS[name].is_quantity:
                parts[0][name] = float(sum(Fraction(repr(each)) for each in said))
            elif said:
                parts[0][name] = ("、" if _CHINESE.search(said[0]) else ", ").join(dict.fromkeys(said))
        joined.add(rows[0], parts[0])
    return joined


def _or_else(instead: str | None, read: _Reader) -> _Reader:
    """`instead` stands for any cell that cannot be read."""

    def lenient(cell: Cell) -> tuple[str, Any] | None:
        try:
            return read(cell)
        except Unreadable as error:
            if error.code not in _OF_THE_CELL:
                raise
            return read(instead or "")

    return read if instead in (None, "skip") else lenient


def _reader(
    table: Table, field: str, mark: DecimalMark | None, orders: frozenset[DateOrder], year: int | None
) -> _Reader:
    """A sheet says the same few things over and over, so each is read once."""
    column = table.fields[field]
    has_whole_days = cache(lambda: any(has_days_and_hours(folded(cell)) for cell in table.distinct(field)))

    @lru_cache(maxsize=_REMEMBERED_CELLS)
    def read(cell: Cell) -> tuple[str, Any] | None:
        if is_blank(cell) and not (field == "note" and says_all_is_well(cell)):
            return None
        if field in _REPAIR_TIMES and folded(cell) in _STILL_OPEN:
            return None
        if FIELDS[field].kind == "duration" and is_days_alone(folded(cell)) and has_whole_days():
            cell = f"{cell} 0h"
        key, value = _read(field, cell, column.unit, mark, orders, year)
        if column.first_value is None:
            column.first_value = str(value) if isinstance(value, Moment) else value
        return key, value

    return read


def _refuse_cell(
    table: Table, row: Row, column: Column, error: Unreadable, findings: Findings, *, by_value: bool
) -> None:
    """`by_value`: each word is a cause of its own. Otherwise all the column's bad cells are one."""
    field, cell = column.field or "", row.cells[column.index]
    message = Text("“{cell}” {why}").fill(cell=quoted(text_of(cell)), why=error.message)
    is_own, by_value = error.code in _OF_THE_CELL, by_value and len(text_of(cell)) < 100
    remedies = error.remedies or _remedies(column, cell, is_own=is_own, by_value=by_value)
    about = folded(cell) if by_value else bool(error.remedies)
    place = table.place(row.number, field)
    findings.refuse(place, error.code, message, field, remedies, about=about, of_row=is_own)


def _remedies(column: Column, cell: Cell, *, is_own: bool, by_value: bool) -> Iterator[Remedy]:
    field = column.field or ""
    words = words_of(field) if FIELDS[field].kind == "word" else []
    if not is_own:
        yield from (*in_each_unit(column), *column.reading_as("ignore"))
    elif by_value:
        yield from column.reading_value_as(cell, *words)
    else:
        yield from column.reading_value_as(cell, TO_FILL_IN) if len(text_of(cell)) < 100 and not words else ()
        blank = [] if words or field in (*KEYS, "count") else [""]
        yield from offer(f"unreadable={column.name}", [*words, *blank, "skip"])


def _without_times(table: Table) -> Iterator[Remedy]:
    """A start and an end that are only days give the fault's date, and no repair time."""
    start = table.fields.get("started_at")
    if start and not any(":" in text_of(cell) for cell in table.distinct("started_at")):
        ends = table.fields["ended_at"].reading_as("ignore")[0] if "ended_at" in table.fields else ()
        yield (*start.reading_as("ignore" if "date" in table.fields else "date")[0], *ends)


def _is_listed(table: Table, row: Row) -> bool:
    """In a list of machines, the machine alone is a record."""
    return table.lists_machines and not is_blank(table.cell(row, "machine"))


def _read(
    field: str,
    cell: Cell,
    unit: str | None,
    mark: DecimalMark | None,
    orders: frozenset[DateOrder],
    year: int | None,
) -> tuple[str, Any]:
    """The value, and its field: 作业量 is an area or a mass according to its unit."""
    if isinstance(cell, str) and _ERROR_CELL.fullmatch(cell):
        raise Unreadable(_IS_ERROR)
    if field == "output":
        unit = unit_in(cell) or unit
        if unit is None:
            raise Unreadable(_NO_UNIT, "unknown_unit")
        field = "mass_t" if unit in UNITS["mass"] else "area_hm2"
    kind = FIELDS[field].kind
    if kind in MEASURES:
        amount = read_quantity(cell, MEASURES[kind], unit, mark)
        if amount < 0:
            raise Unreadable(_NEGATIVE, "invalid_field")
        return field, amount
    if kind == "count":
        return field, read_count(cell, mark)
    if kind == "moment":
        return field, read_moment(cell, orders, year)
    return field, read_word(field, cell) if kind == "word" else text_of(cell)


def date_orders(tables: Sequence[Table], options: ImportOptions) -> list[frozenset[DateOrder]]:
    """For each table, the orders that its dates allow; the file's other tables narrow them if they agree."""
    if options.date_order:
        return [frozenset([options.date_order])] * len(tables)
    own = [
        orders_shown(
            {cell for name in table.fields if FIELDS[name].kind == "moment" for cell in table.distinct(name)},
            options.year,
        )
        for table in tables
    ]
    shared = ORDERS.intersection(*own)
    return [shared or orders for orders in own]


def _decimal_marks(table: Table, options: ImportOptions) -> dict[str, DecimalMark]:
    """For each column, the mark by which to read 1,200 and 1.200, if anything tells."""
    numeric = [name for name in table.fields if FIELDS[name].is_quantity or name == "count"]
    shown = {name: marks_shown(table.distinct(name)) for name in numeric}
    anywhere = set().union(*(own for name, own in shown.items() if name != "count"))
    chinese = any(_CHINESE.search(column.heading) for column in table.columns)
    marks: dict[str, DecimalMark] = {}
    for name, own in shown.items():
        proved = own or anywhere
        if options.decimal:
            marks[name] = options.decimal
        elif len(proved) == 1:
            (marks[name],) = proved
        elif not proved and (chinese or table.grid.separator == "," or _priced_with_point(table, name)):
            marks[name] = "point"
    return marks


def _priced_with_point(table: Table, name: str) -> bool:
    """No price has three decimals, so 1,200 is twelve hundred."""
    return FIELDS[name].kind == "money" and not any(
        isinstance(cell, str) and "." in cell for cell in table.distinct(name)
    )
