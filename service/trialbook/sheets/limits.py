"""How much one imported file may hold."""

from trialbook.core.errors import Problem, TooLarge
from trialbook.language import Text

MEGABYTE = 2**20
MAX_FILE_BYTES = 32 * MEGABYTE
MAX_UNPACKED_BYTES = 256 * MEGABYTE
MAX_READER_BYTES = 900 * MEGABYTE
"""The memory of a worker while it reads a workbook."""
MAX_ROWS = 120_000
MAX_RECORDS = 200_000
"""One row can give a shift, a fault and its repair, and memory goes by records."""
MAX_CELLS = 5_000_000
MAX_COLUMNS = 1000
MAX_SHEETS = 200
MAX_TABLES = 2000
HEADING_SEARCH_ROWS = 50
MAX_ROW_RANGES = 400
MAX_FAULTS_IN_A_ROW = 1000
MAX_LISTED = 1000
"""Errors, edits and skipped rows beyond this many are counted, not listed."""

_EXCEEDED = {
    "file_too_large": Text("The file is larger than {limit} MB. Remove its pictures, or split it.").fill(
        limit=MAX_FILE_BYTES // MEGABYTE
    ),
    "unpacked_too_large": Text("The workbook unpacks to more than {limit} MB. Split it.").fill(
        limit=MAX_UNPACKED_BYTES // MEGABYTE
    ),
    "too_many_rows": Text(
        "The file has more than {limit:,} rows. Split it, or delete stray cells far below the table."
    ).fill(limit=MAX_ROWS),
    "too_many_records": Text("The file's rows give more than {limit:,} records. Split it.").fill(
        limit=MAX_RECORDS
    ),
    "too_many_cells": Text(
        "The file spans more than {limit:,} cells. Split it, or delete stray cells far from the table "
        "(Ctrl+End goes to the last one)."
    ).fill(limit=MAX_CELLS),
    "too_many_columns": Text(
        "A sheet has more than {limit:,} columns. Delete stray cells far to the right of the table."
    ).fill(limit=MAX_COLUMNS),
    "too_many_tables": Text("The file has more than {limit:,} separate tables. Split it.").fill(
        limit=MAX_TABLES
    ),
    "too_many_sheets": Text("The workbook has more than {limit} sheets. Split it.").fill(limit=MAX_SHEETS),
}


def exceeded(code: str) -> Problem:
    return TooLarge(code, _EXCEEDED[code])
