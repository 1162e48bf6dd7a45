"""Units that a sheet states once, in a title or a footnote: 单位：分钟, "Times in minutes"."""

import re
from collections.abc import Iterator, Sequence

from trialbook.language import Text
from trialbook.sheets.cells.text import bare, folded, is_numeric
from trialbook.sheets.cells.units import UNITS
from trialbook.sheets.fields import FIELDS
from trialbook.sheets.findings import Findings
from trialbook.sheets.tables.columns import in_each_unit
from trialbook.sheets.tables.table import Column, Table

_PHRASES = re.compile(r"[,;。]")
_NOTED = re.compile(r"(?:单位均?[:为是]|\bunits?:|\bin |[以按](?=\S+计)) ?(.+?)计?(?:[ ).]|$)")
_MOST_CELLS = 1000

_WHICH_COLUMN = Text(
    "The sheet gives the unit “{unit}”, but not for which columns. Say which unit this one has."
)


def apply_noted_units(tables: Sequence[Table], findings: Findings) -> None:
    """Give one sheet's columns the units that it notes outside its records."""
    columns = [(table, column) for table in tables for column in table.columns if column.heading]
    for phrase, unit in _noted(tables):
        named = [(table, column) for table, column in columns if _is_named(column, phrase)]
        lacking = [(table, column) for table, column in named or columns if _can_take(column, unit)]
        is_clear = named or len({column.field for _, column in lacking}) == 1
        for table, column in lacking:
            column.unit = unit
            if not is_clear and all(units.get(unit) != 1 for units in UNITS.values()):
                place, message = table.place_in(column, table.heading_row), _WHICH_COLUMN.fill(unit=unit)
                findings.refuse(place, "unknown_unit", message, "column", in_each_unit(column))


def _noted(tables: Sequence[Table]) -> Iterator[tuple[str, str]]:
    rows = tables[0].grid.rows
    records = {row.number for table in tables for row in table.rows if sum(map(bool, row.cells)) > 1}
    top = tables[0].heading_row or 0
    outside = (
        cells
        for number, cells in enumerate(rows, 1)
        if number < top or (number not in records and not any(map(is_numeric, cells)))
    )
    headings = {column.heading for table in tables for column in table.columns}
    texts = {cell[:500]: None for cells in outside for cell in cells if isinstance(cell, str)}
    for text in [text for text in texts if text not in headings][:_MOST_CELLS]:
        for phrase in _PHRASES.split(folded(text)):
            for unit in _NOTED.findall(phrase):
                if any(unit in units for units in UNITS.values()):
                    yield phrase, unit


def _is_named(column: Column, phrase: str) -> bool:
    is_amount = column.field is None or FIELDS[column.field].is_quantity
    name = bare(column.heading.replace("（", "(").partition("(")[0])
    return is_amount and len(name) > 1 and name in bare(phrase)


def _can_take(column: Column, unit: str) -> bool:
    if (measure := column.measure) is None or column.unit is not None or (unit, measure) == ("m", "duration"):
        return False
    return unit in UNITS[measure] or (column.field == "output" and unit in UNITS["mass"])
