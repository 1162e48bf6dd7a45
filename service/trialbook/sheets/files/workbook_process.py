"""The process that reads a workbook: bytes in, and as lines of JSON out its grids or the code of a refusal."""

import contextlib
import io
import math
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import orjson
from python_calamine import (
    CalamineError,
    CalamineSheet,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
    load_workbook,
)

from trialbook.core.errors import Problem
from trialbook.sheets import limits
from trialbook.sheets.cells.text import Cell, tidy
from trialbook.sheets.files import xlsx_cells
from trialbook.sheets.files.grid import Grid
from trialbook.sheets.files.number_formats import ERROR, shows_unit
from trialbook.sheets.files.xls_cells import mend_cells

_ROWS_IN_A_LINE = 1000


def main() -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # On macOS only the parent's watch holds.
            resource.setrlimit(resource.RLIMIT_AS, (limits.MAX_READER_BYTES,) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    content = sys.stdin.buffer.read()
    answer: list[Grid] | str
    try:
        answer = _read_xlsx(content) if content.startswith(b"PK") else _read_xls(content)
    except Problem as problem:
        answer = problem.code
    except PasswordError:
        answer = "password_protected"
    except CalamineError as error:
        answer = "too_many_cells" if "Cell limit" in str(error) else "unreadable_file"
    except MemoryError:
        answer = "unpacked_too_large"
    for part in [answer] if isinstance(answer, str) else _in_parts(answer):
        sys.stdout.buffer.write(orjson.dumps(part) + b"\n")


def _in_parts(grids: list[Grid]) -> Iterator[Grid | list[list[Cell]]]:
    """Each grid, and then its rows a few at a time: to parse them all at once would hold up a server."""
    for grid in grids:
        yield replace(grid, rows=[])
        yield from (grid.rows[at : at + _ROWS_IN_A_LINE] for at in range(0, len(grid.rows), _ROWS_IN_A_LINE))


def _read_xlsx(content: bytes) -> list[Grid]:
    rewritten = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(rewritten, "w") as copy:
        if sum(part.file_size for part in source.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise limits.exceeded("unpacked_too_large")
        parts = {part.filename.lower(): part for part in source.infolist()}
        styles, shared = parts.get("xl/styles.xml"), parts.get("xl/sharedstrings.xml")
        shown = xlsx_cells.read_styles(_unpacked(source, styles)) if styles else {}
        has_units = any(map(shows_unit, shown.values()))
        strings = xlsx_cells.read_strings(_unpacked(source, shared)) if shared and has_units else []
        for part in source.infolist():
            if part.filename.lower().endswith((".xml", ".rels")):
                copy.writestr(part.filename, xlsx_cells.as_shown(_unpacked(source, part), shown, strings))
    rewritten.seek(0)
    return [grid for _, grid in _grids(rewritten)]


def _unpacked(source: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    """No more than the size that it declares."""
    with source.open(part) as packed:
        return packed.read(part.file_size)


def _read_xls(content: bytes) -> list[Grid]:
    grids = dict(_grids(io.BytesIO(content)))
    mend_cells(content, grids)
    return list(grids.values())


def _grids(file: io.BytesIO) -> Iterator[tuple[int, Grid]]:
    """Each with its index among all the sheets."""
    book = load_workbook(file)
    if len(book.sheet_names) > limits.MAX_SHEETS:
        raise limits.exceeded("too_many_sheets")
    rows = cells = characters = 0
    for index, about in enumerate(book.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_index(index)
        last_row, last_column = sheet.end or (-1, -1)
        rows += last_row + 1
        cells += (last_row + 1) * (last_column + 1)
        if rows > limits.MAX_ROWS:
            raise limits.exceeded("too_many_rows")
        if cells > limits.MAX_CELLS:
            raise limits.exceeded("too_many_cells")
        grid = _grid(sheet, hidden=about.visible != SheetVisibleEnum.Visible)
        # One stored text can fill any number of cells.
        characters += sum(len(cell) for row in grid.rows for cell in row if isinstance(cell, str))
        if characters > limits.MAX_FILE_BYTES * 2:
            raise limits.exceeded("unpacked_too_large")
        yield index, grid


def _grid(sheet: CalamineSheet, *, hidden: bool) -> Grid:
    rows = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    merged = [
        (left, top, bottom) for (top, left), (bottom, _) in sheet.merged_cell_ranges or () if bottom > top
    ]
    return Grid(sheet.name, rows, hidden=hidden, merged=merged)


def _cell(value: float | str | time | date | timedelta) -> Cell:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value) if math.isfinite(value) else ERROR
    if isinstance(value, date) and value.year in (1900, 1904):
        # A duration of a day or more, formatted as a time of day, comes as one of a calendar's first dates.
        day_zero = datetime.fromisoformat("1899-12-31" if value.year == 1900 else "1904-01-01")
        value = datetime.fromisoformat(value.isoformat()) - day_zero
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return value.isoformat()


if __name__ == "__main__":
    main()
