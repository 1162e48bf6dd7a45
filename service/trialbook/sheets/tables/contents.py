"""From a file's bytes to its tables of values. Nothing here depends on a trial."""

from collections import Counter
from dataclasses import dataclass, field

from trialbook.core.errors import Refusal
from trialbook.core.inputs import quoted
from trialbook.language import Text
from trialbook.sheets.cells.text import folded
from trialbook.sheets.fields import FIELDS, REPORT_SHEETS
from trialbook.sheets.files.decoding import decode
from trialbook.sheets.files.delimited import read_delimited
from trialbook.sheets.files.grid import Grid
from trialbook.sheets.files.workbook import is_workbook, read_workbook
from trialbook.sheets.findings import TO_FILL_IN, Findings, Place, offer, refusal
from trialbook.sheets.limits import MAX_COLUMNS, MAX_FILE_BYTES, exceeded
from trialbook.sheets.options import ImportOptions, pairs, scoped
from trialbook.sheets.tables.columns import check_units
from trialbook.sheets.tables.guessing import guess
from trialbook.sheets.tables.headings import HeadingRow, Headings
from trialbook.sheets.tables.layout import NAMING_COLUMNS, TableFinder
from trialbook.sheets.tables.noted_units import apply_noted_units
from trialbook.sheets.tables.row_kinds import settle_rows
from trialbook.sheets.tables.table import Row, Table

_ROWS_TO_GUESS_FROM = 300

_EMPTY = Text("The file is empty. Save it again, and send that.")
_NO_HEADINGS = Text(
    "No row of known headings was found, such as Machine, Date, Engine hours or Severity. The file starts "
    "“{start}”. Say what its columns are."
)
_NO_SUCH_SHEET = Text("The file has no sheet “{name}”. Check the option {option}; there are: {names}.")
_NO_SUCH_COLUMN = Text("No column is called “{name}”. Check the option {option}.")
_UNKNOWN_SHEET = Text("It has no known headings, and is not read. Say what its columns are, or leave it out.")
_HIDDEN_SHEET = Text("It was left out because it is hidden.")


@dataclass
class Contents:
    encoding: str | None
    layouts: list[tuple[str, ...]]
    """The folded headings of each sheet, as they are found with no options."""
    sheets: list[Grid]
    """Also those that are not read."""
    tables: list[Table] = field(default_factory=list)
    unknown: list[Table] = field(default_factory=list)
    """The first rows of the sheets in which no column is read."""
    unused: list[str] = field(default_factory=list)
    """The options that name a column which the file does not have."""

    def check(self, findings: Findings) -> None:
        if not self.tables:
            table = self.unknown[0]
            start = quoted(" | ".join(map(str, next(row for row in table.grid.rows if any(row)))))
            remedies = [*guess(table), (f"column={TO_FILL_IN}",)]
            raise refusal(Place(), "no_headings", _NO_HEADINGS.fill(start=start), "column", remedies)
        for table in self.unknown:
            remedies = [(f"column={table.grid.name}!{TO_FILL_IN}",), *offer("skip_sheet", [table.grid.name])]
            findings.ask(Place(table.grid.name), "sheet_left_out", _UNKNOWN_SHEET, remedies)
        for option, value in pairs(self.unused):
            message = _NO_SUCH_COLUMN.fill(name=quoted(pairs([value])[0][0]), option=option)
            findings.refuse(Place(), "invalid_option", message, option, about=value)


def read_grids(content: bytes, options: ImportOptions) -> tuple[list[Grid], str | None]:
    """The file's sheets, and its encoding if it is text."""
    if len(content) > MAX_FILE_BYTES:
        raise exceeded("file_too_large")
    if is_workbook(content):
        return read_workbook(content), None
    text, encoding = decode(content, options.encoding)
    return [read_delimited(text, Headings(options.column).count_known)], encoding


def find_tables(
    sheets: list[Grid], encoding: str | None, options: ImportOptions, findings: Findings
) -> Contents:
    grids = [
        grid
        for grid in (sheets if encoding else _chosen(sheets, options, findings))
        if any(map(any, grid.rows))
    ]
    if any(len(row) > MAX_COLUMNS for grid in grids for row in grid.rows):
        raise exceeded("too_many_columns")
    if not grids:
        raise Refusal("empty_file", _EMPTY)
    contents = Contents(encoding, [_layout(grid) for grid in grids], sheets)
    headings = Headings(options.column)
    counts = Counter(heading for layout in set(contents.layouts) for heading in set(layout))
    shared = {heading for heading, count in counts.items() if count > 1}
    finder = TableFinder(
        options, headings, findings, shared | ({""} if len(set(contents.layouts)) > 1 else set())
    )
    known = [_known_headings(grid, headings, options) for grid in grids]
    for grid, heading in zip(grids, known, strict=True):
        # Beside sheets that are read, one with no known heading is read only if an option names it.
        is_named = any(folded(name).startswith(folded(f"{grid.name}!")) for name, _ in pairs(options.column))
        first = heading or headings.find_unknown(grid.rows)
        tables = finder.tables(grid, first) if heading or is_named or not any(known) else []
        for table in tables:
            settle_rows(table, options, findings)
        if found := [table for table in tables if table.fields]:
            apply_noted_units(found, findings)
            for table in found:
                check_units(table, options, findings)
            contents.tables += found
        else:
            contents.unknown.append(_first_rows(finder.empty(grid, first, by_sheet=len(grids) > 1), headings))
    contents.unused = [
        f"{option}={written}"
        for option in ("column", *NAMING_COLUMNS)
        for written in getattr(options, option)
        if pairs([written])[0][0] not in finder.names_used
    ]
    names = {None, *(grid.name for grid in grids)}
    contents.unused += [f"default={each}" for each in options.default if scoped(each)[0] not in names]
    return contents


def _layout(grid: Grid) -> tuple[str, ...]:
    plain = Headings([])
    found = plain.find(grid.rows) or plain.find_unknown(grid.rows)
    return tuple(folded(column.heading) for column in found.columns)


def _known_headings(grid: Grid, headings: Headings, options: ImportOptions) -> HeadingRow | None:
    number = options.heading_row
    if number is None:
        return headings.find(grid.rows)
    if number == 0:
        return headings.none(grid.rows)
    return headings.at(grid.rows, number - 1) if number <= len(grid.rows) else None


def _first_rows(table: Table, headings: Headings) -> Table:
    top, width = table.heading_row or 0, len(table.columns)
    for number, cells in enumerate(table.grid.rows[top : top + _ROWS_TO_GUESS_FROM], top + 1):
        table.rows.append(Row(number, cells + [""] * (width - len(cells))))
    for column in table.columns:
        column.field, column.rank = None, 0
    headings.apply_mapping(table)
    for column in table.columns:
        column.field = None
    return table


def _chosen(grids: list[Grid], options: ImportOptions, findings: Findings) -> list[Grid]:
    by_name = {folded(grid.name or ""): grid for grid in grids}
    for option in ("sheet", "skip_sheet"):
        for name in getattr(options, option):
            if folded(name) not in by_name:
                names = ", ".join(quoted(grid.name) for grid in grids)
                message = _NO_SUCH_SHEET.fill(name=quoted(name), option=option, names=names)
                raise Refusal("invalid_option", message, field=option)
    kept = {name: grid for name, grid in by_name.items() if name not in map(folded, options.skip_sheet)}
    if options.sheet:
        return [grid for name, grid in kept.items() if name in map(folded, options.sheet)]
    reports = {name for names in REPORT_SHEETS.values() for name in names.spellings}
    exported = any(
        name in row for grid in grids for row in grid.rows[:1] for name in FIELDS["id"].heading.spellings
    )
    shown = [grid for grid in kept.values() if not grid.hidden and not (exported and grid.name in reports)]
    for grid in kept.values():
        if grid.hidden:
            with_it = tuple(f"sheet={each.name}" for each in (*shown, grid))
            findings.warn(Place(grid.name), "sheet_left_out", _HIDDEN_SHEET, [with_it])
    return shown
