"""Writing out what a sheet leaves to the eye: merged cells, dittos, a blank machine or date, and a fault's parts."""

from collections import defaultdict
from contextlib import suppress

from trialbook.language import Text
from trialbook.sheets.cells.text import Cell, bare, is_blank, is_ditto, is_numeric, text_of
from trialbook.sheets.fields import KEYS
from trialbook.sheets.findings import Findings
from trialbook.sheets.options import ImportOptions
from trialbook.sheets.tables.headings import defaulted_fields
from trialbook.sheets.tables.row_kinds import may_give_kinds
from trialbook.sheets.tables.table import Row, Table

PART_FIELDS = ("component", "parts_cost", "repair_hours", "action", "note")
"""What the row of a further part may say of its own."""
_NUMBERING = frozenset({"序号", "编号", "故障编号", "故障序号", "no", "number", "id", "faultno", "faultid"})
_SHARED_WHEN_MERGED = (*KEYS, "time", "severity", "component", "related", "unrelated_reason", "model", "role")

_MERGED_FAULT = Text(
    "The cell is merged over rows that may be one fault or several. Give each fault one row."
)
_UNLABELLED_TOTAL = Text(
    "The row has no machine or date, and adds up the rows above it. Label it Total, or fill in its machine."
)
_A_PART = Text("The row gives only a part and its cost, and was read as a part of the fault above it.")
_FILLED = Text("A blank machine or date was read as the one above it.")


class _Sums:
    """The running sums of a column, so as to know the total of a run of two or more rows."""

    def __init__(self) -> None:
        self._sum, self._last = 0.0, 0.0
        self._starts = {0.0}

    def start_run(self) -> None:
        self._starts.add(round(self._sum, 2))

    def is_total(self, number: float) -> bool:
        return number > self._last > 0 and round(self._sum - number, 2) in self._starts

    def add(self, number: float) -> None:
        self._sum, self._last = self._sum + number, number


class Filler:
    def __init__(self, table: Table, options: ImportOptions, findings: Findings) -> None:
        self._table, self._options, self._findings = table, options, findings
        self._above: dict[str, Cell] = {}
        self._first: Row | None = None  # the last row that was no further part
        self._has_default = defaulted_fields(table, options)
        self._sums: dict[str, _Sums] = defaultdict(_Sums)
        self._unsummed: list[int | None] = []  # the numbers of rows, and None where a run of them starts

    def fill(self, row: Row, *, quietly: bool) -> None:
        table = self._table
        said = {
            name: cell for name, column in table.fields.items() if (cell := row.cells[column.index]) != ""
        }
        if not said:
            return
        if self._is_sum(row, said) and not quietly and not self._is_an_age(row):
            self._findings.refuse(table.place(row.number), "ambiguous_row", _UNLABELLED_TOTAL, of_row=True)
        if self._first and self._is_a_part(row, said, self._first):
            table.parts[row.number] = self._first.number
            # So that an option which leaves out the fault's row, or says what it is, does the same for this one.
            for column in table.columns:
                cell = self._first.cells[column.index]
                if column.field in KEYS or not (column.field in PART_FIELDS or is_numeric(cell)):
                    row.cells[column.index] = row.cells[column.index] or cell
            return
        self._first = row
        for name, column in table.fields.items():
            if name in said:
                cell = self._above.get(name, said[name]) if is_ditto(said[name]) else said[name]
            else:
                cell = self._for_blank(row, name, quietly=quietly)
            if cell != "":
                row.cells[column.index] = self._above[name] = cell

    def _is_a_part(self, row: Row, said: dict[str, Cell], first: Row) -> bool:
        """Whether the row goes on with the fault of `first`. One sign is too little: two faults may share a cell."""
        table = self._table
        if any(
            name not in KEYS or said[name] != table.cell(first, name) for name in said.keys() - PART_FIELDS
        ):
            return False
        if said.keys() <= {*KEYS} or all(
            is_blank(table.cell(first, it)) for it in ("description", "severity")
        ):
            return False
        numbers = [it.index for it in table.columns if not it.field and bare(it.heading) in _NUMBERING]
        if any(row.cells[index] != "" for index in numbers):
            return False
        signs = sum(
            self._merged(row, name) != "" for name in table.fields.keys() & {"description", "repair_hours"}
        )
        signs += not table.has_shifts and any(
            table.grid.merged_over(row.number - 1, at) != "" for at in numbers
        )
        is_priced = "parts_cost" in said and "repair_hours" not in said
        if signs:
            return signs + is_priced > 1
        # Saved as text, merged cells are blank.
        is_named = any(cell != "" and not is_numeric(cell) for cell in row.cells)
        is_bare = said.keys().isdisjoint(KEYS) and not table.fields.keys().isdisjoint(KEYS)
        needs = "description" if "severity" in self._has_default else "severity"
        if is_part := is_priced and is_named and is_bare and not is_blank(table.cell(first, needs)):
            self._findings.warn(table.place(row.number), "read_as_part", _A_PART)
        return is_part

    def _is_an_age(self, row: Row) -> bool:
        """A data set has no machine or date to fill in, and says of each age what it is."""
        table, options = self._table, self._options
        kinds = (row.cells[it.index] for it in table.unread if may_give_kinds(table, it, options))
        return table.fields.keys().isdisjoint(KEYS) and (
            options.machine_per_row or any(it != "" for it in kinds)
        )

    def _for_blank(self, row: Row, name: str, *, quietly: bool) -> Cell:
        table, merged = self._table, self._merged(row, name)
        if merged != "" and name in _SHARED_WHEN_MERGED:
            return merged
        if merged != "" and name == "description" and not quietly:
            self._findings.refuse(table.place(row.number, name), "ambiguous_row", _MERGED_FAULT, of_row=True)
        elif name in KEYS and name in self._above and name not in self._has_default:
            self._findings.warn(table.place(row.number, name), "filled_from_above", _FILLED)
            return self._above[name]
        return ""

    def _merged(self, row: Row, name: str) -> Cell:
        return self._table.grid.merged_over(row.number - 1, self._table.fields[name].index)

    def _is_sum(self, row: Row, said: dict[str, Cell]) -> bool:
        """Whether a row of nothing but numbers adds up the rows since the top, a new machine or a total."""
        if said.get("machine") not in (None, self._above.get("machine")):
            self._unsummed.append(None)
        numbers = _numbers(said) if said.keys().isdisjoint(KEYS) else {}
        if len(numbers) == len(said) and all(
            self._merged(row, name) == "" for name in self._table.fields.keys() - said
        ):
            self._sum_up()
            sure = (name for name in numbers if name != "parts_cost" or self._table.fields[name].rank)
            if any(self._sums[name].is_total(numbers[name]) for name in sure):
                self._unsummed.append(None)
                return True
        self._unsummed.append(row.number)
        return False

    def _sum_up(self) -> None:
        """Only when a row may be a total, which in most sheets none is."""
        for row in self._unsummed:
            if row is None:
                for sums in self._sums.values():
                    sums.start_run()
                continue
            cells, columns = self._table.grid.rows[row - 1], self._table.fields.items()
            said = {name: cells[column.index] for name, column in columns if column.index < len(cells)}
            for name, number in _numbers(said).items():
                self._sums[name].add(number)
        self._unsummed.clear()


def _numbers(said: dict[str, Cell]) -> dict[str, float]:
    numbers = {}
    for name in said.keys() - KEYS:
        with suppress(ValueError):
            numbers[name] = float(text_of(said[name]).replace(",", "."))
    return numbers
