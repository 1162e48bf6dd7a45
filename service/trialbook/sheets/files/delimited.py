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
from trialbook.sheets.cells.text import Cell, tidy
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
    separator = (
        declared[1] if declared else max(SEPARATORS, key=lambda each: _fit(text, each, count_headings))
    )
    if text.count(separator) > MAX_CELLS:
        raise exceeded("too_many_cells")
    try:
        rows = _split(text, separator)
    except csv.Error:
        rows = _split(re.sub(rf'" +(?=[{separator}\r\n]|\Z)', '"', text), separator, last_try=True)
    return Grid(None, rows, separator)


def _split(text: str, separator: str, *, last_try: bool = False) -> list[list[Cell]]:
    # Strictly, since a lenient reader lets an unclosed quotation mark swallow the rows below it.
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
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


def _fit(text: str, separator: str, count_headings: CountHeadings) -> tuple[int, int]:
    """The right separator shows the most known headings, or else the most rows of one width."""
    sample = io.StringIO(text[:_SAMPLE_LENGTH], newline="")
    rows = list(islice(csv.reader(sample, delimiter=separator, skipinitialspace=True), HEADING_SEARCH_ROWS))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    known = max((count_headings(row) for row in rows if len(row) > 1), default=0)
    return known, max(widths.values(), default=0)
