"""Finding the tables in a grid."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

from trialbook.language import Text
from trialbook.sheets.cells.text import Cell, folded, is_numeric, text_of
from trialbook.sheets.fields import KEYS
from trialbook.sheets.files.grid import Grid
from trialbook.sheets.findings import Findings, SkipReason
from trialbook.sheets.limits import MAX_TABLES, exceeded
from trialbook.sheets.options import ImportOptions, pairs, triples
from trialbook.sheets.tables.columns import resolve_columns
from trialbook.sheets.tables.filling import Filler
from trialbook.sheets.tables.headings import HeadingRow, Headings
from trialbook.sheets.tables.non_records import is_remark, is_total, machine_in_title
from trialbook.sheets.tables.split_values import Joiner
from trialbook.sheets.tables.table import Row, Table

NAMING_COLUMNS = ("skip", "event", "read_as", "unreadable", "hours_per_unit")
"""The options, beside `column`, that start with a column's name."""

_TOO_WIDE = Text(
    "The row has more cells than there are headings. Put a value that holds “{separator}” in quotation marks."
)


class TableFinder:
    def __init__(
        self, options: ImportOptions, headings: Headings, findings: Findings, shared: set[str]
    ) -> None:
        """`shared`: the folded headings that stand in sheets of different layouts."""
        self._options, self._headings, self._findings, self._shared = options, headings, findings, shared
        self._count = 0
        self.names_used: set[str] = set()
        """The columns named in options that some table has."""

    def tables(self, grid: Grid, heading: HeadingRow) -> list[Table]:
        """Every table from the top down: a sheet may repeat its headings, or hold several forms."""
        machine = None
        for cells in grid.rows[: max(heading.first, heading.after - 1)]:
            machine = machine_in_title(cells, self._headings) or machine
        takers = [self._begin(grid, heading, machine)]
        resume = heading.after
        for index, cells in enumerate(grid.rows):
            if index < resume:
                continue
            table = takers[-1].table
            following = self._heading_at(index, table)
            named = None if following else self._machine_at(cells, table)
            if following and _names(following) != _names(heading):
                heading = following
                takers.append(self._begin(grid, heading, machine))
            elif named not in (None, machine):
                machine = named
                takers.append(self._begin(grid, heading, machine))
            elif not following and not named and cells.count("") < len(cells):
                takers[-1].take(index + 1, cells)
            resume = following.after if following else resume
        for taker in takers:
            taker.refuse_split_numbers()
        return [taker.table for taker in takers if taker.table.rows or taker is takers[-1]]

    def _begin(self, grid: Grid, heading: HeadingRow, machine: str | None) -> "_RowTaker":
        self._count += 1
        if self._count > MAX_TABLES:
            raise exceeded("too_many_tables")
        table = self.empty(grid, heading)
        self.names_used |= self._headings.apply_mapping(table)
        resolve_columns(table, self._findings)
        table.named_machine = None if "machine" in table.fields else machine
        taker = _RowTaker(table, self._options, self._findings)
        named = [each for option in NAMING_COLUMNS for each in getattr(self._options, option)]
        self.names_used.update(name for name, _ in pairs(named) if table.called(name))
        return taker

    def empty(self, grid: Grid, heading: HeadingRow, *, by_sheet: bool = False) -> Table:
        """A table with its columns, each under the name by which an option can reach it alone."""
        table = Table(grid, heading.after or None, [*map(replace, heading.columns)], None)
        table.scope = f"{grid.name}!" if self._shared and grid.name and "=" not in grid.name else ""
        counts = Counter(folded(column.heading) for column in table.columns)
        for column in table.columns:
            name = " ".join(column.heading.split())
            is_own = (
                counts[folded(name)] == 1 and 0 < len(name) <= 80 and name.isprintable() and "=" not in name
            )
            column.name = name if is_own else column.letters
            if grid.name and (by_sheet or (self._shared and not is_own) or folded(name) in self._shared):
                column.name = f"{grid.name}!{column.name}"
        return table

    def _heading_at(self, index: int, table: Table) -> HeadingRow | None:
        cells = table.grid.rows[index]
        if any(map(is_numeric, cells)) or _is_exported(cells, table):
            return None
        if sum(bool(self._headings.meaning(cell).field) for cell in cells if cell) < 2:
            return None
        found = self._headings.at(table.grid.rows, index)
        # "Machine, A1, Model, 4GZ" is the title of a form, if the table has no column of machines.
        is_title = found.fields <= {*KEYS, "model"} and self._machine_at(cells, table)
        return found if found.fields & {*KEYS} and not is_title else None

    def _machine_at(self, cells: list[Cell], table: Table) -> str | None:
        if "machine" in table.fields or is_numeric(next((cell for cell in cells if cell != ""), 0.0)):
            return None
        return machine_in_title(cells, self._headings)


class _RowTaker:
    """Takes a table's rows one by one, and leaves out those that hold no record."""

    def __init__(self, table: Table, options: ImportOptions, findings: Findings) -> None:
        self.table, self._findings = table, findings
        self._filters = [
            (column.index, folded(value))
            for name, value in pairs(options.skip)
            for column in table.called(name)[:1]
        ]
        self._read_as: dict[int, dict[str, str]] = {}
        for name, value, other in triples(options.read_as):
            for column in table.called(name):
                self._read_as.setdefault(column.index, {})[folded(value)] = other or "-"
        self._unwanted = options.rows_to_skip(table.grid.name)
        self._joiner = Joiner(table)
        self._filler = Filler(table, options, findings)
        self._any_fits = False
        self._suspects: list[int] = []

    def take(self, number: int, saved: list[Cell]) -> None:
        table, width = self.table, len(self.table.columns)
        row = Row(number, saved + [""] * (width - len(saved)))
        for index, others in self._read_as.items():
            row.cells[index] = others.get(folded(row.cells[index]), row.cells[index])
        is_exported = _is_exported(row.cells, table)
        reason = None if is_exported else _not_a_record(row, table)
        wanted = not (self._unwanted and any(number in numbers for numbers in self._unwanted))
        if reason == "total":
            table.totals.append(row)
        elif reason is None and not is_exported:
            self._joiner.join(row.cells)
            self._filler.fill(row, quietly=not wanted)
        if not wanted or (
            self._filters and any(folded(row.cells[at]) == value for at, value in self._filters)
        ):
            table.left_out += [] if reason else [row]
            reason = "option"
        if reason:
            self._findings.skipped.append((table.place(number), reason))
        elif table.grid.separator and any(saved[width:]):
            self._refuse(number)
        else:
            self._any_fits |= len(saved) == width
            if table.grid.separator and _has_split_number(saved, width):
                self._suspects.append(number)
            table.rows.append(Row(number, saved) if row.cells == saved else row)  # in one list, not two

    def refuse_split_numbers(self) -> None:
        """Unless every row ends with a spare separator."""
        if self._any_fits:
            for number in self._suspects:
                self._refuse(number)

    def _refuse(self, number: int) -> None:
        message = _TOO_WIDE.fill(separator=self.table.grid.separator)
        self._findings.refuse(self.table.place(number), "misaligned_row", message, of_row=True)


def _names(heading: HeadingRow) -> list[tuple[int, str]]:
    return [(column.index, folded(column.heading)) for column in heading.columns if column.heading]


def _is_exported(cells: list[Cell], table: Table) -> bool:
    """Rows of an export state their type and id, and are taken to the letter."""
    fields = table.fields
    return (
        "id" in fields
        and "type" in fields
        and all(any(cells[fields[name].index :][:1]) for name in ("type", "id"))
    )


def _not_a_record(row: Row, table: Table) -> SkipReason | None:
    if is_total(row.cells, table.fields):
        return "total"
    return "remark" if is_remark(row.cells, table.fields) else None


def _has_split_number(cells: list[Cell], width: int) -> bool:
    """1,200 without quotation marks pushes the cells after it along, even if the last is blank."""
    return len(cells) > width and any(
        text_of(left)[-1:].isdigit() and is_numeric(right) for left, right in pairwise(cells)
    )
