"""What a workbook's number formats show, where that is not what calamine would give.

It gives 90 for a cell that people see as 90分钟, and 21 days for a 21 in a cell that is formatted as a date.
"""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from trialbook.sheets.cells.text import Cell, folded
from trialbook.sheets.cells.units import ALL_UNITS

ERROR = "#VALUE!"

_DATE, _DATE_AND_TIME = "a date", "a date and time"
_BUILT_IN = dict.fromkeys((*range(14, 18), *range(27, 32), 36, 57, 58), _DATE) | {22: _DATE_AND_TIME}
_FIRST_DAY_OF_1970 = 25_569 - 1462  # in the calendar that starts in 1904
_DAY_ZERO = datetime(1899, 12, 31, tzinfo=UTC)
_BARE_NUMBER = re.compile(r"[.,]?[0-9][0-9., ]*")
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^]]{2,}\]')
# A plain number and then literal text. A format that scales, as 0!.0, does for 万, is not one.
_WITH_TEXT = re.compile(r'(?:General|[#,0]*0(?:\.[0#]+)?)((?: |\\.|"[^"]*"|[\u4e00-\u9fff])+)(?:_.)?(?:;.*)?')


def shows_unit(shown: str) -> bool:
    return shown not in (_DATE, _DATE_AND_TIME)


def shown_by_style(format_ids: Iterable[int], codes: dict[int, str]) -> dict[int, str]:
    """For each style that shows a date or a unit, which. `codes` are the workbook's own formats."""
    formats = _BUILT_IN | {id: _date_shown(code) or _unit_shown(code) for id, code in codes.items()}
    return {style: shown for style, id in enumerate(format_ids) if (shown := formats.get(id))}


def as_meant(number: float, shown: str, *, is_formula: bool) -> Cell | None:
    """The cell, or None if calamine reads it rightly."""
    if shows_unit(shown):
        text = f"{number:.15g}"
        return f"{text}{'0' * (text[-4:-3] == '.')} {shown}"  # As text, 1.200 could be twelve hundred.
    if number >= _FIRST_DAY_OF_1970:
        return None
    if shown == _DATE:
        return number
    # An end less a start keeps their format, and is in days. A typed 2 may as well be hours, so it is left as
    # the date that people see, which no column takes.
    is_typed = not is_formula and number >= 1 and round(number, 2) == number
    return f"{_DAY_ZERO + timedelta(number):%Y-%m-%dT%H:%M}" if is_typed else None


def text_as_meant(text: str, shown: str) -> str | None:
    """A number that is stored as text has its cell's unit too, though it is shown without."""
    return f"{number} {shown}" if _BARE_NUMBER.fullmatch(number := folded(text)) else None


def _unit_shown(code: str) -> str | None:
    shown = _WITH_TEXT.fullmatch(code)
    unit = folded(re.sub(r'["\\]', "", shown[1])) if shown else None
    return unit if unit in ALL_UNITS else None


def _date_shown(code: str) -> str | None:
    letters = _LITERAL.sub("", code.partition(";")[0]).lower()
    if not re.search("[dy]|mmm", letters) or re.search("[0#]", letters):
        return None
    if not re.search("[hs]", letters):
        return _DATE
    # Days and hours with no month or year show a duration.
    return _DATE_AND_TIME if re.search("y|m[^hs]*d|d[^hs]*m[^s]*h", letters) else None
