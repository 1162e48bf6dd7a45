"""A table found in a sheet: its columns, and the rows that hold records."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from trialbook.core.inputs import quoted
from trialbook.sheets.cells.text import Cell, folded, text_of
from trialbook.sheets.cells.units import MEASURES, Measure
from trialbook.sheets.fields import FIELDS, MACHINE_FIELDS, SHIFT_FIELDS
from trialbook.sheets.files.grid import Grid
from trialbook.sheets.findings import Place, Remedy, offer
from trialbook.sheets.options import RowKind

LOOSE, EXACT, MAPPED = 1, 2, 3
"""How sure a column's field is: from a heading that may mean other things, a plain one, or an option."""


@dataclass
class Column:
    index: int
    heading: str
    field: str | None
    unit: str | None
    rank: int
    part: str | None = None
    """Which part it holds of a value that is split over several columns."""
    gave_way: str | None = None
    """The field that its heading names, if the rest of the table showed that it is not that."""
    name: str = ""
    """How an option names it, and no other column of the file."""
    first_value: str | float | bool | None = None

    @property
    def letters(self) -> str:
        return str(xl_col_to_name(self.index))

    @property
    def measure(self) -> Measure | None:
        return MEASURES.get(FIELDS[self.field].kind) if self.field else None

    def reading_as(self, *targets: str, kind: type[Remedy] = tuple) -> list[Remedy]:
        return offer(f"column={self.name}", targets, kind)

    def reading_value_as(self, cell: Cell, *others: str) -> list[Remedy]:
        return [(f"read_as={self.name}={' '.join(text_of(cell).split())}={other}",) for other in others]


class Row(NamedTuple):
    number: int
    cells: list[Cell]


@dataclass
class Table:
    grid: Grid
    heading_row: int | None
    columns: list[Column]
    named_machine: str | None
    """The machine that the title or the sheet's name gives."""
    scope: str = ""
    """What leads a default that is for this sheet, if the file has sheets of other kinds."""
    fields: dict[str, Column] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    left_out: list[Row] = field(default_factory=list)
    """The rows that an option leaves out."""
    totals: list[Row] = field(default_factory=list)
    parts: dict[int, int] = field(default_factory=dict)
    """By the number of a row that lists a further part of a fault, the fault's first row."""
    is_life_data: bool = False
    """Whether each row is a machine of its own."""
    kinds: dict[int, RowKind] = field(default_factory=dict)
    """By the number of a row, what it is, where a column or an option says so."""
    kinds_by_value: dict[int, dict[str, RowKind]] = field(default_factory=dict)
    """By the index of a column, the folded values that say so."""

    def called(self, name: str, *, by_field: bool = True) -> list[Column]:
        """The columns that an option means: by heading, else by field or letter."""
        sheet, _, rest = name.partition("!")
        if rest and folded(sheet) == folded(self.grid.name or ""):
            name = rest
        headed = [column for column in self.columns if folded(column.heading) == folded(name)]
        return headed or [
            column for column in self.columns if name == column.letters or (by_field and name == column.field)
        ]

    def read_as(self, column: Column, field: str) -> None:
        if column.field:
            self.fields.pop(column.field, None)
        column.field, self.fields[field] = field, column

    @property
    def unread(self) -> list[Column]:
        """The columns of which neither their heading nor an option says anything."""
        return [column for column in self.columns if not column.field and not column.rank]

    @cached_property
    def is_mapped(self) -> bool:
        """Whether an option says what one of its columns is, or several are joined into one."""
        return any(column.rank == MAPPED or column.part for column in self.fields.values())

    @property
    def has_ends(self) -> bool:
        """Whether it is laid out as reliability data sets are: each row an age, and some a machine's last."""
        return self.is_life_data or any("end" in kinds.values() for kinds in self.kinds_by_value.values())

    @property
    def is_dated(self) -> bool:
        return not self.fields.keys().isdisjoint(("date", "time", "started_at"))

    @property
    def has_shifts(self) -> bool:
        return not self.fields.keys().isdisjoint((*SHIFT_FIELDS, "reading", "output"))

    def place(self, row: int | None, field: str | None = None) -> Place:
        column = self.fields.get(field or "")
        return self.place_in(column, row) if column else Place(self.grid.name, row)

    def place_in(self, column: Column, row: int | None) -> Place:
        return Place(self.grid.name, row, column.letters, quoted(column.heading) or None)

    def ignore(self, field: str) -> None:
        self.fields.pop(field, None)
        for column in self.columns:
            if column.field == field:
                column.field, column.gave_way = None, field

    def cell(self, row: Row, field: str) -> Cell:
        return row.cells[self.fields[field].index] if field in self.fields else ""

    def distinct(self, field: str) -> set[Cell]:
        index = self.fields[field].index
        return {row.cells[index] for row in self.rows}

    @property
    def lists_machines(self) -> bool:
        """Whether it says nothing but what machines there are. A date alone would make it some log."""
        names = self.fields.keys() - {"note", "id", "type", "reason"}
        if self.kinds:
            return False
        described = names & {*MACHINE_FIELDS}
        return "machine" in names and names <= {"machine", *MACHINE_FIELDS, *(["date"] if described else [])}
