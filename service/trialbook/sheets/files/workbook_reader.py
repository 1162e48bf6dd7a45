"""Reading a workbook with calamine. Call it through `workbook.py`, which guards against its crashes."""

import io
import math
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from python_calamine import (
    CalamineError,
    CalamineSheet,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
    load_workbook,
)

from trialbook.core.errors import Refusal
from trialbook.language import Text
from trialbook.sheets import limits
from trialbook.sheets.cells.text import Cell, tidy
from trialbook.sheets.files import xlsx_cells
from trialbook.sheets.files.grid import Grid
from trialbook.sheets.files.number_formats import ERROR, shows_unit
from trialbook.sheets.files.xls_cells import mend_cells


def grids_of(content: bytes) -> list[Grid]:
    try:
        return _read_xlsx(content) if content.startswith(b"PK") else _read_xls(content)
    except PasswordError:
        message = Text("The workbook is protected by a password. Save a copy without one.")
        raise Refusal("password_protected", message) from None
    except CalamineError as error:
        if "Cell limit" in str(error):
            raise limits.exceeded("too_many_cells") from None
        raise
    except MemoryError:
        raise limits.exceeded("unpacked_too_large") from None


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
    shared = lru_cache(maxsize=4096)(lambda cell: cell)  # Equal cells then share their memory.
    rows = [[shared(_cell(value)) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    merged = [
        (left, top, bottom) for (top, left), (bottom, _) in sheet.merged_cell_ranges or () if bottom > top
    ]
    return Grid(sheet.name, rows, hidden=hidden, merged=sorted(merged))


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
