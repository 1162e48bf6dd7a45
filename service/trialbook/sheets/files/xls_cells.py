"""Mending the cells of an xls file that calamine would drop or misread: errors, and numbers whose format matters.

Such a file is a compound file of sectors ([MS-CFB]). One of its streams holds the workbook as records ([MS-XLS]).
"""

from collections.abc import Iterator, Sequence
from struct import iter_unpack, unpack, unpack_from

from trialbook.sheets.files.grid import Grid
from trialbook.sheets.files.number_formats import ERROR, as_meant, shown_by_style, shows_unit, text_as_meant

_FORMULA, _END, _SHEET, _RKS, _STYLE = 0x0006, 0x000A, 0x0085, 0x00BD, 0x00E0
_NUMBER, _BOOLEAN_OR_ERROR, _RK, _FORMAT = 0x0203, 0x0205, 0x027E, 0x041E
_SHARED_TEXT, _TEXT = 0x00FD, 0x0204
_EXCEL_97 = b"\x00\x06"
_ENTRY_BYTES, _SMALL_SECTOR_BYTES, _SMALL_STREAM_BYTES = 128, 64, 4096


def mend_cells(content: bytes, grids: dict[int, Grid]) -> None:
    """`grids`: as calamine read them, by the index of their sheets."""
    stream = _workbook_stream(content)
    starts, format_ids, codes = [], [], {}
    for kind, body in _records(stream, 0):
        if kind == _SHEET:
            starts.append(unpack_from("<I", body)[0])
        elif kind == _STYLE:
            format_ids.append(unpack_from("<2xH", body)[0])
        elif kind == _FORMAT and stream[4:6] == _EXCEL_97:
            id, is_wide = unpack_from("<H2xB", body)
            codes[id] = body[5:].decode("utf-16-le" if is_wide & 1 else "latin-1", "replace")
        elif kind == _FORMAT:
            codes[unpack_from("<H", body)[0]] = body[3:].decode("gb18030", "replace")
    shown = shown_by_style(format_ids, codes)
    for sheet, grid in grids.items():
        for kind, body in _records(stream, starts[sheet] if sheet < len(starts) else len(stream)):
            for row, column, style, number in _numbers(kind, body):
                if number is None:
                    grid.rows[row][column] = ERROR
                elif style in shown:
                    cell = as_meant(number, shown[style], is_formula=kind == _FORMULA)
                    grid.rows[row][column] = grid.rows[row][column] if cell is None else cell
            if kind in (_SHARED_TEXT, _TEXT):
                row, column, style = unpack_from("<HHH", body)
                if style in shown and shows_unit(shown[style]) and row < len(grid.rows):
                    for text in grid.rows[row][column : column + 1]:  # An empty one may lie outside.
                        grid.rows[row][column] = text_as_meant(str(text), shown[style]) or text


def _numbers(kind: int, body: bytes) -> Iterator[tuple[int, int, int, float | None]]:
    """The row, column, style and number of each cell in a record. An error has no number."""
    if kind in (_RK, _RKS):
        row, first = unpack_from("<HH", body)
        cells = body[4 : len(body) - (len(body) - 4) % 6]
        for column, (style, packed) in enumerate(iter_unpack("<Hi", cells), first):
            number = (
                packed >> 2
                if packed & 2
                else unpack("<d", (packed >> 2 << 34).to_bytes(8, "little", signed=True))[0]
            )
            yield row, column, style, number / (100 if packed & 1 else 1)
    elif kind == _NUMBER or (kind == _FORMULA and body[12:14] != b"\xff\xff"):
        yield unpack_from("<HHHd", body)
    elif (kind == _FORMULA and body[6] == 2) or (kind == _BOOLEAN_OR_ERROR and body[7]):
        row, column, style = unpack_from("<HHH", body)
        yield row, column, style, None


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    shift, directory_start, small_table_start, more = unpack_from("<H16xI8xI4xI", content, 30)
    size = 1 << shift
    sectors = _cut(content[size:], size)
    listed = _words(content[76:512])
    while more < len(sectors) and len(listed) < len(sectors):
        *further, more = _words(sectors[more])
        listed += further
    table = _words(b"".join(sectors[at] for at in listed if at < len(sectors)))
    entries = _cut(_chain(sectors, table, directory_start), _ENTRY_BYTES)
    for name in ("workbook\0", "book\0"):
        for entry in entries:
            if entry[:64].decode("utf-16-le", "replace").lower().startswith(name):
                start, length = unpack_from("<II", entry, 116)
                if length < _SMALL_STREAM_BYTES:  # It lies in small sectors, within the first entry's stream.
                    within = _chain(sectors, table, unpack_from("<I", entries[0], 116)[0])
                    sectors, table = (
                        _cut(within, _SMALL_SECTOR_BYTES),
                        _words(_chain(sectors, table, small_table_start)),
                    )
                return _chain(sectors, table, start)[:length]
    return b""


def _chain(sectors: Sequence[bytes], table: Sequence[int], at: int) -> bytes:
    """`table` gives the sector that follows each."""
    found: dict[int, bytes] = {}
    while at < min(len(sectors), len(table)) and at not in found:
        found[at], at = sectors[at], table[at]
    return b"".join(found.values())


def _cut(content: bytes, size: int) -> list[bytes]:
    return [content[at : at + size] for at in range(0, len(content), size)]


def _words(content: bytes) -> list[int]:
    return list(unpack_from(f"<{len(content) // 4}I", content))
