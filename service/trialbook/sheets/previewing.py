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
from trialbook.sheets.findings import Cause, Findings, ImportRefused, Place
from trialbook.sheets.importing import Upload, import_tables
from trialbook.sheets.options import ImportOptions, options_from
from trialbook.sheets.result import ImportResult
from trialbook.sheets.saved_choices import recall
from trialbook.sheets.tables.contents import Contents, find_tables, read_grids
from trialbook.sheets.tables.guessing import guess_remedy
from trialbook.sheets.tables.table import Column, Table
from trialbook.trial.stream import Trial
from trialbook.trial.views.metrics import metrics
from trialbook.trial.views.names import worded_warning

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
    is_remembered: bool = False
    findings: Findings = field(default_factory=Findings)
    causes: list[Cause] = field(default_factory=list)
    result: ImportResult | None = None
    warnings: list[Text] = field(default_factory=list)
    """The trial's own, as it would be."""
    questions: list[Text] = field(default_factory=list)


def preview(logbook: Logbook, upload: Upload, *, guess: bool) -> Preview:
    """With `guess`, start from the choices made for these headings before, or else from a guess."""
    shown = Preview(upload.options)

    def look(trial: Trial, row_of: Callable[[str], Place | None]) -> None:
        shown.warnings = [worded_warning(trial, warning) for warning in metrics(trial).warnings]
        added = set(filter(row_of, trial.records))
        for question in islice(trial.questions("open", about=added), _MOST_QUESTIONS) if added else ():
            shown.questions.append(next(filter(None, map(row_of, question.records))).before(question.text))

    try:
        shown.sheets, encoding = read_grids(upload.content, upload.options)
        contents = find_tables(shown.sheets, encoding, shown.options, shown.findings)
        if more := _starting_choices(logbook, contents, shown) if guess else []:
            contents = _read_again(shown, encoding, options_from([*more, *shown.options.written()]))
        if contents.unused:
            used = [option for option in shown.options.written() if option not in contents.unused]
            contents = _read_again(shown, encoding, options_from(used))
        shown.layouts = _layouts([*contents.tables, *contents.unknown])
        dry_run = upload._replace(options=shown.options.model_copy(update={"dry_run": True}))
        shown.result = import_tables(logbook, dry_run, contents, shown.findings, look=look)
    except ImportRefused as refused:
        shown.causes = list(refused.causes)
    return shown


def _starting_choices(logbook: Logbook, contents: Contents, shown: Preview) -> list[str]:
    if shown.options.heading_row is None and (remembered := recall(logbook.database, contents)):
        shown.is_remembered = True
        return remembered
    remedies = (remedy for table in contents.tables or contents.unknown for remedy in guess_remedy(table))
    shown.guessed = [option for remedy in remedies for option in remedy]
    return shown.guessed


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
