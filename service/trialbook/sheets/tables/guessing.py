"""What the columns that are not read seem to hold. A guess is only ever offered, for a person to confirm."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from trialbook.sheets.cells.moments import ORDERS, Moment, orders_shown, read_moment
from trialbook.sheets.cells.quantities import read_quantity
from trialbook.sheets.cells.text import Cell, folded, is_blank, is_numeric, text_of
from trialbook.sheets.cells.units import UNITS, unit_in_heading
from trialbook.sheets.cells.words import is_word
from trialbook.sheets.fields import MACHINE_FIELDS
from trialbook.sheets.findings import Remedy, Unreadable
from trialbook.sheets.tables.headings import recognise
from trialbook.sheets.tables.row_kinds import counts_machines, numbers_rows
from trialbook.sheets.tables.table import Column, Table

Shape = Literal["dates", "moments", "durations", "counts", "numbers", "names", "text"]

_SAMPLE = 300
_A_LEAP_YEAR = 2000
_DATED = re.compile(r"[-/年月a-z]|\..*\.|^(?:19|20)\d{6}$")
_HINTS = {
    field: re.compile(words)
    for field, words in {
        "machine": r"machine|equip|asset|unit|ve[hií]+c|truck|engine|tractor|m[aá]quina|system|plate|机|车|设备",
        "severity": r"sever|priorit|critical|等级|级别",
        "component": r"compon|part|部[件位]",
        "description": r"desc|issue|problem|fault|fail|falh?l?a|defe|reason|cause|text|故障|问题|原因",
        "repair_hours": r"repair|duration|spent|labou?r|ttr|dura[cç]|修",
        "parts_cost": r"cost|custo|kosten|费",
        "hours": r"(?:engine|run|operat|work).*(?:h|time)|工作|运[行转]",
    }.items()
}
_AMOUNTS: tuple[Shape, ...] = ("durations", "counts", "numbers")
_NOT_WHEN_IT_HAPPENED = re.compile(r"next|due|end|clos|updat|purchas|install|下次|购|出厂")


def sample(table: Table, column: Column) -> list[Cell]:
    rows = table.rows[:: max(1, len(table.rows) // _SAMPLE)]
    return [cell for row in rows if not is_blank(cell := row.cells[column.index])]


def shape_of(table: Table, column: Column) -> Shape | None:
    """None if the column is empty, or only numbers the rows."""
    cells = sample(table, column)
    if not cells or (numbers_rows(table, column) and (len(cells) > 3 or column.index == 0)):
        return None

    def most(test: Callable[[Cell], object]) -> bool:
        return sum(bool(test(cell)) for cell in cells) >= 0.8 * len(cells)

    if most(lambda cell: _DATED.search(folded(cell)) and _moment(cell).day):
        return "moments" if most(lambda cell: ":" in text_of(cell)) else "dates"
    if most(_is_amount):
        has_unit = unit_in_heading(column.heading, "duration") in UNITS["duration"]
        if has_unit or most(lambda cell: re.search(r"[^\d.,' -]", text_of(cell))):
            return "durations"
        return "counts" if all(re.fullmatch(r"1?\d", text_of(cell)) for cell in cells) else "numbers"
    return "names" if len(set(cells)) <= len(cells) / 2 else "text"


def _moment(cell: Cell, fitting: frozenset[str] = ORDERS) -> Moment:
    for order in sorted(ORDERS & fitting):
        with suppress(Unreadable):
            return read_moment(cell, frozenset([order]), _A_LEAP_YEAR)
    return Moment(None, None)


def _is_amount(cell: Cell) -> bool:
    with suppress(Unreadable):
        return is_numeric(cell) and read_quantity(cell, "duration", None, "point") >= 0
    return False


def is_named_like(column: Column, field: str) -> bool:
    hint = _HINTS.get(field)
    return recognise(column.heading).field == field or bool(hint and hint.search(folded(column.heading)))


def guess_remedy(table: Table, *fields: str) -> list[Remedy]:
    """The guesses as one remedy, if they give any of `fields`."""
    guessed = guess(table)
    if not guessed or (fields and not guessed.keys() & {*fields}):
        return []
    return [tuple(option for field, column in guessed.items() for (option,) in column.reading_as(field))]


def guess(table: Table) -> dict[str, Column]:
    """For each field that the table lacks, the column that seems to give it."""
    return {} if "type" in table.fields else _Guesser(table).guessed()


class _Guesser:
    def __init__(self, table: Table) -> None:
        self._table, self._found = table, dict[str, Column]()
        self._free = [(column, shape) for column in table.unread if (shape := shape_of(table, column))]

    def guessed(self) -> dict[str, Column]:
        table = self._table
        if not (table.named_machine or counts_machines(table)):
            self._by_heading("machine", "names", "text", "counts", "numbers")
            leading = [
                column
                for column, shape in self._free
                if not column.index and (shape == "text" or table.has_ends)
            ]
            self._take("machine", self._shaped("names") or leading)
        if table.lists_machines and not self._seems_a_log():
            return {}
        self._find_dates()
        if not table.has_shifts and not self._hinted("description", "names", "text") and not table.has_ends:
            self._by_heading("hours", *_AMOUNTS, unless=("severity", "description", "component"))
        if not table.has_shifts and not self._has("hours"):
            self._find_faults()
        return dict(sorted(self._found.items(), key=lambda each: each[1].index))

    def _seems_a_log(self) -> bool:
        table = self._table
        if len(table.distinct("machine")) < len(table.rows):
            return True
        of_faults = self._hinted("description", "names", "text") or self._hinted("repair_hours", *_AMOUNTS)
        return bool(of_faults and self._dates()) and not table.fields.keys() & {*MACHINE_FIELDS}

    def _dates(self) -> list[Column]:
        dated = self._shaped("dates", "moments")
        return [column for column in dated if not _NOT_WHEN_IT_HAPPENED.search(folded(column.heading))]

    def _find_dates(self) -> None:
        moments = self._shaped("moments")[:2]
        is_timed = self._table.has_shifts or self._has("started_at", "ended_at", "repair_hours")
        if len(moments) == 2 and not is_timed and self._is_span(*moments):
            self._take("started_at", moments[:1])
            self._take("ended_at", moments[1:])
        if not self._has("started_at", "time"):
            self._take("date", self._dates())

    def _is_span(self, start: Column, end: Column) -> bool:
        orders = orders_shown([*sample(self._table, start), *sample(self._table, end)], _A_LEAP_YEAR)
        spans = (
            [_moment(row.cells[each.index], orders) for each in (start, end)]
            for row in self._table.rows[:_SAMPLE]
        )
        forward = Counter(str(first) <= str(last) for first, last in spans if first.day and last.day)
        return forward[True] > 9 * forward[False]

    def _find_faults(self) -> None:
        worded = self._shaped("names", "text")
        self._take(
            "severity",
            [each for each in worded if all(is_word("severity", cell) for cell in sample(self._table, each))],
        )
        self._by_heading("severity", "names", "text")
        self._by_heading("repair_hours", *_AMOUNTS, unless=("ended_at",))
        self._by_heading("parts_cost", "counts", "numbers")
        self._by_heading("component", "names", "text")
        # A few words that repeat are parts of the machine; sentences are descriptions.
        if not self._has("description", "component"):
            self._take(
                "component", [each for each in self._hinted("description", "names") if self._is_short(each)]
            )
        self._by_heading("description", "names", "text")
        if "note" in self._table.fields and self._only_faults_have_notes():  # which keep none
            self._take("description", [self._table.fields["note"]])
        if not self._has("description", "component", "severity", "event"):
            self._take(
                "description", [each for each in self._shaped("text", "names") if not self._is_short(each)]
            )

    def _only_faults_have_notes(self) -> bool:
        """A description would make a fault of any other row."""
        table, columns = self._table, self._table.fields | self._found
        telling = [columns[name].index for name in ("component", "severity") if name in columns]
        noted = (row for row in table.rows if not is_blank(table.cell(row, "note")))
        return bool(telling) and all(any(not is_blank(row.cells[at]) for at in telling) for row in noted)

    def _is_short(self, column: Column) -> bool:
        return all(len(text_of(cell)) <= 20 for cell in sample(self._table, column))

    def _has(self, *fields: str) -> bool:
        return any(field in self._found or field in self._table.fields for field in fields)

    def _shaped(self, *shapes: Shape) -> list[Column]:
        return [column for column, shape in self._free if shape in shapes]

    def _hinted(self, field: str, *shapes: Shape) -> list[Column]:
        return [column for column in self._shaped(*shapes) if _HINTS[field].search(folded(column.heading))]

    def _by_heading(self, field: str, *shapes: Shape, unless: tuple[str, ...] = ()) -> None:
        if not self._has(*unless):
            self._take(field, self._hinted(field, *shapes))

    def _take(self, field: str, candidates: list[Column]) -> None:
        if candidates and not self._has(field):
            self._found[field] = candidates[0]
            self._free = [each for each in self._free if each[0] is not candidates[0]]
