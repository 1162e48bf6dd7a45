"""Writing out what a sheet leaves to the eye: merged cells, dittos, and a blank machine or date."""

from collections import defaultdict
from contextlib import suppress

from trialbook.language import Text
from trialbook.sheets.cells.text import Cell, is_ditto, text_of
from trialbook.sheets.fields import KEYS
from trialbook.sheets.findings import Findings
from trialbook.sheets.options import ImportOptions
from trialbook.sheets.tables.headings import defaulted_fields
from trialbook.sheets.tables.row_kinds import may_give_kinds
from trialbook.sheets.tables.table import Row, Table

_SHARED_WHEN_MERGED = (*KEYS, "time", "severity", "component", "related", "unrelated_reason", "model", "role")

_MERGED_FAULT = Text(
    "The cell is merged over rows that may be one fault or several. Give each fault one row."
)
_UNLABELLED_TOTAL = Text(
    "The row has no machine or date, and adds up the rows above it. Label it Total, or fill in its machine."
)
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
        self._has_default = defaulted_fields(options)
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
        for name, column in table.fields.items():
            if name in said:
                cell = self._above.get(name, said[name]) if is_ditto(said[name]) else said[name]
            else:
                cell = self._for_blank(row, name, quietly=quietly)
            if cell != "":
                row.cells[column.index] = self._above[name] = cell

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
            if any(self._sums[name].is_total(number) for name, number in numbers.items()):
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
