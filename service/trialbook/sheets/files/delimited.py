"""CSV and TSV text as a grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import islice

from trialbook.core.errors import Refusal
from trialbook.language import Text
from trialbook.sheets.cells.text import Cell, is_numeric, tidy
from trialbook.sheets.files.grid import Grid
from trialbook.sheets.findings import Place, refusal
from trialbook.sheets.limits import HEADING_SEARCH_ROWS, MAX_CELLS, MAX_ROWS, exceeded

CountHeadings = Callable[[Sequence[Cell]], int]
SEPARATORS = ",;\t|，；"
_DECLARED = re.compile(rf'"?sep=([{SEPARATORS}])"?\s', re.IGNORECASE)
_MARKUP = re.compile(r"\s*(<[?!a-z]|mime-version:|%pdf|[{\[]\s*[\"{])", re.IGNORECASE)
_SAMPLE_LENGTH = 2**16

_NOT_A_TABLE = Text(
    "The file is a web page, XML, JSON or PDF, whatever its name says. Open it in Excel or WPS and "
    "save it as xlsx or CSV."
)
_BAD_QUOTES = Text(
    'A cell opens with a quotation mark (") and does not end with one, or is far too long. Mend the cell.'
)


def read_delimited(text: str, count_headings: CountHeadings) -> Grid:
    if _MARKUP.match(text):
        raise Refusal("unreadable_file", _NOT_A_TABLE)
    declared = _DECLARED.match(text)
    separator = declared[1] if declared else _separator(text, count_headings)
    if text.count(separator) > MAX_CELLS:
        raise exceeded("too_many_cells")
    try:
        rows = _split(text, separator)
    except csv.Error:
        rows = _split(re.sub(rf'" +(?=[{separator}\r\n]|\Z)', '"', text), separator, last_try=True)
    return Grid(None, rows, separator)


def _split(text: str, separator: str, *, last_try: bool = False) -> list[list[Cell]]:
    lines = io.TextIOWrapper(
        io.BytesIO(text.encode()), "utf-8", newline=""
    )  # StringIO takes four bytes a character
    # Strictly, since a lenient reader lets an unclosed quotation mark swallow the rows below it.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[list[Cell]] = []
    tidied = lru_cache(maxsize=4096)(tidy)  # Equal cells then share their memory.
    try:
        rows.extend([*map(tidied, row)] for row in islice(reader, MAX_ROWS + 1))
    except csv.Error:
        if last_try:
            raise refusal(Place(row=len(rows) + 1), "unreadable_file", _BAD_QUOTES) from None
        raise
    if len(rows) > MAX_ROWS:
        raise exceeded("too_many_rows")
    if len(rows) * max(map(len, rows), default=0) > MAX_CELLS:
        raise exceeded("too_many_cells")
    return rows


def _separator(text: str, count_headings: CountHeadings) -> str:
    """The right one shows the most known headings, or else the most rows of one width."""

    def fit(separator: str) -> tuple[int, int]:
        rows = [row for row in _first_rows(text, separator) if len(row) > 1]
        return max(map(count_headings, rows), default=0), max(Counter(map(len, rows)).values(), default=0)

    best = max(SEPARATORS, key=fit)
    return " " if not any(fit(best)) and _is_spaced(text, count_headings) else best


def _is_spaced(text: str, count_headings: CountHeadings) -> bool:
    """Whether spaces part the columns, as in published data sets. A lone column of names has spaces too."""
    if any(map(count_headings, _first_rows(text, ","))):
        return False
    rows = [cells for row in _first_rows(text, " ") if (cells := [*filter(None, row)])]
    return len(rows) > 1 and all(
        len(row) == len(rows[0]) > 2 and any(map(is_numeric, row)) for row in rows[1:]
    )


def _first_rows(text: str, separator: str) -> list[list[str]]:
    sample = io.StringIO(text[:_SAMPLE_LENGTH], newline="")
    return list(islice(csv.reader(sample, delimiter=separator, skipinitialspace=True), HEADING_SEARCH_ROWS))
