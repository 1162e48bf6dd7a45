"""A dry run for a person who chooses by pointing: the sheet is shown even when it is refused."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from trialbook.language import Text
from trialbook.logbook.book import Logbook
from trialbook.sheets.cells.text import folded, is_blank, is_numeric, text_of
from trialbook.sheets.fields import FIELDS
from trialbook.sheets.files.grid import Grid
from trialbook.sheets.findings import Cause, Findings, ImportRefused
from trialbook.sheets.importing import Upload, import_tables
from trialbook.sheets.options import ImportOptions, options_from
from trialbook.sheets.result import ImportResult
from trialbook.sheets.saved_choices import recall
from trialbook.sheets.tables.contents import Contents, find_tables, read_grids
from trialbook.sheets.tables.guessing import guess
from trialbook.sheets.tables.table import Column, Table
from trialbook.trial.stream import Trial
from trialbook.trial.views.metrics import Metrics, metrics

_BYTES_IN_A_ROW = 30
_MOST_VALUES = 40
_MOST_QUESTIONS = 10


class Layout(NamedTuple):
    """The tables that have the same headings."""

    tables: list[Table]
    row_count: int
    tallies: dict[int, Counter[str]]
    """By its index, how often each value stands in a column that has only a few."""


@dataclass
class Preview:
    options: ImportOptions
    """With what was guessed or remembered, and without what names no column."""
    sheets: list[Grid] = field(default_factory=list)
    layouts: list[Layout] = field(default_factory=list)
    guessed: list[str] = field(default_factory=list)
    remembered: list[str] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)
    causes: list[Cause] = field(default_factory=list)
    result: ImportResult | None = None
    figures: Metrics | None = None
    """Even if the file is refused: with those rows that can be read."""
    size: int = 0
    """The rows of the file and the events of the trial, on which the time of a preview depends."""
    questions: list[Text] = field(default_factory=list)


def preview(logbook: Logbook, upload: Upload, *, starting: bool = False) -> Preview:
    """It waits for every answer. `starting`: from the choices made for these headings before, or from a guess."""
    version = logbook.head(Trial, upload.trial).version
    shown = Preview(upload.options, size=version)

    def look(trial: Trial, by_rows: Callable[[Text], Text]) -> None:
        shown.figures = metrics(trial)
        added = {id for id, record in trial.records.items() if record.sequence > version}
        asked = islice(trial.questions("open", about=added), _MOST_QUESTIONS) if added else ()
        shown.questions = [by_rows(question.text) for question in asked]

    try:
        shown.sheets, encoding = read_grids(upload.content, upload.options)
        shown.size += sum(len(grid.rows) for grid in shown.sheets)
        contents = find_tables(shown.sheets, encoding, shown.options, shown.findings)
        if more := _starting_choices(logbook, contents, shown) if starting else []:
            contents = _read_again(shown, encoding, options_from([*more, *shown.options.written()]))
        if contents.unused:
            used = [option for option in shown.options.written() if option not in contents.unused]
            contents = _read_again(shown, encoding, options_from(used))
        shown.layouts = _layouts([*contents.tables, *contents.unknown])
        dry_run = upload._replace(
            options=shown.options.model_copy(update={"dry_run": True, "unclear": "refuse"})
        )
        shown.result = import_tables(logbook, dry_run, contents, shown.findings, look=look)
    except ImportRefused as refused:
        shown.causes = list(refused.causes)
        shown.size = shown.size if shown.sheets else len(upload.content) // _BYTES_IN_A_ROW
    return shown


def _starting_choices(logbook: Logbook, contents: Contents, shown: Preview) -> list[str]:
    shown.guessed = [option for table in contents.tables or contents.unknown for (option,) in guess(table)]
    shown.remembered = recall(logbook.database, contents) if shown.options.heading_row is None else []
    return shown.remembered or shown.guessed


def _read_again(shown: Preview, encoding: str | None, options: ImportOptions) -> Contents:
    shown.options, shown.findings = options, Findings()
    return find_tables(shown.sheets, encoding, options, shown.findings)


def _layouts(tables: list[Table]) -> list[Layout]:
    alike: dict[tuple[str, ...], list[Table]] = {}
    for table in tables:
        alike.setdefault(tuple(folded(column.heading) for column in table.columns), []).append(table)
    return [
        Layout(
            group,
            sum(len(table.rows) for table in group),
            {column.index: tally for column in group[0].columns if (tally := _tally(group, column))},
        )
        for group in alike.values()
    ]


def _tally(tables: list[Table], column: Column) -> Counter[str] | None:
    is_kind = column.index in tables[0].kinds_by_value
    if column.field and FIELDS[column.field].kind not in ("text", "word") and not is_kind:
        return None
    tally: Counter[str] = Counter()
    for table in tables:
        for number in {*(row.number for row in table.rows), *table.kinds}:
            for cell in table.grid.rows[number - 1][column.index :][:1]:
                if not is_blank(cell):
                    tally[" ".join(text_of(cell).split())] += 1
            if len(tally) > _MOST_VALUES:
                return None
    are_words = not any(is_numeric(value) or len(value) > 100 for value in tally)
    return tally if is_kind or (are_words and 1 < len(tally) < tally.total()) else None
