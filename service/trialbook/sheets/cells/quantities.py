"""Cells that hold an amount: ¥1,200, 1.234,5, 90分钟, 1:30, 45亩."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Literal

from trialbook.language import Text
from trialbook.sheets.cells.durations import is_days_alone, spelled_hours
from trialbook.sheets.cells.text import Cell, folded
from trialbook.sheets.cells.units import CURRENCIES, UNITS, Measure, size_of, sizes
from trialbook.sheets.findings import Unreadable, offer
from trialbook.sheets.limits import MAX_FAULTS_IN_A_ROW

DecimalMark = Literal["point", "comma"]

_LONGEST = 50
_AMOUNT = re.compile(r"([^\d.,+-]*?) ?([+-]?[.,]?\d(?:[\d.,' ]*\d)?(?:e[+-]?\d{1,2})?)\.? ?(\D.*)?", re.ASCII)
_GROUPED = r"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+)(?:[{mark}]\d+)?(?:e[+-]?\d+)?"
_NUMBERS: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(_GROUPED.format(group=",", mark=".")),
    "comma": re.compile(_GROUPED.format(group=".", mark=",")),
}

_NOT_A_NUMBER = Text("is not a number. Write a number, or leave it blank.")
_FORMATTED = Text("is not a number: the cell is formatted as a date or a time. Format it as a number.")
_AS_A_MOMENT = re.compile(r"\d+:\d\d:\d\d|\d{4}-\d\d-\d\d(?:t.*)?")
_WRONG_UNIT = Text("is not a number in a unit of this column, such as {units}. Write it so.")
_WHICH_DAYS = Text("may be working days or days of 24 h. Write it in hours.")
_UNCLEAR_MARK = Text(
    "is {point} with a decimal point and {comma} with a decimal comma, and nothing else here tells which."
)


def marks_shown(cells: Iterable[Cell]) -> set[DecimalMark]:
    """The decimal marks that these cells prove: 8,5 proves a comma, and 1,200 proves nothing."""
    marks: set[DecimalMark] = set()
    for cell in cells:
        if isinstance(cell, str) and (found := _AMOUNT.fullmatch(folded(cell[:_LONGEST]))):
            readings = _readings(found[2])
            if len(readings) == 1:
                marks.update(readings)
    return marks


def unit_in(cell: Cell) -> str | None:
    """The unit or currency sign written beside a number."""
    found = _AMOUNT.fullmatch(folded(cell[:_LONGEST])) if isinstance(cell, str) else None
    return (found[3] or found[1] or None) if found else None


def read_quantity(cell: Cell, measure: Measure, unit: str | None, mark: DecimalMark | None) -> float:
    """The amount in the unit that events use. A unit in the cell outranks the column's `unit`."""
    units, text = UNITS[measure], folded(cell)
    if len(text) > _LONGEST:
        raise Unreadable(_NOT_A_NUMBER)
    if not isinstance(cell, str):
        return float(Fraction(text) * (size_of(unit, measure) or 1))
    if measure == "duration" and (hours := spelled_hours(text)) is not None:
        return float(hours)
    if measure == "duration" and is_days_alone(text):
        raise Unreadable(_WHICH_DAYS)
    if _AS_A_MOMENT.fullmatch(text):
        raise Unreadable(_FORMATTED)
    found = _AMOUNT.fullmatch(text)
    if not found or (found[1] and (measure != "money" or found[1] not in CURRENCIES)):
        raise Unreadable(_NOT_A_NUMBER)
    if found[3] and found[3] not in units:
        raise Unreadable(_WRONG_UNIT.fill(units=", ".join(sizes(measure))))
    # A currency sign in front says nothing of the scale: ¥1.2 under 万元 is 12,000.
    return float(_number(found[2], mark) * (size_of(found[3] or unit, measure) or 1))


def read_count(cell: Cell, mark: DecimalMark | None) -> int:
    found = re.fullmatch(r"(\d{1,9}(?:[.,]0{1,9})?) ?次?", folded(cell), re.ASCII)
    count = int(_number(found[1], mark)) if found else -1
    if not 0 <= count <= MAX_FAULTS_IN_A_ROW:
        raise Unreadable(Text("is not a whole number from 0 to {most}.").fill(most=MAX_FAULTS_IN_A_ROW))
    return count


def _readings(digits: str) -> dict[DecimalMark, str]:
    plain = digits.replace(" ", "").replace("'", "")
    readings: dict[DecimalMark, str] = {
        "point": plain.replace(",", ""),
        "comma": plain.replace(".", "").replace(",", "."),
    }
    return {mark: text for mark, text in readings.items() if _NUMBERS[mark].fullmatch(digits)}


def _number(digits: str, mark: DecimalMark | None) -> Fraction:
    readings = _readings(digits)
    if not readings:
        raise Unreadable(_NOT_A_NUMBER)
    if len(set(readings.values())) == 1:
        return Fraction(readings.popitem()[1])
    if mark is None:
        message = _UNCLEAR_MARK.fill(**{str(k): v for k, v in readings.items()})
        raise Unreadable(message, "ambiguous_number", offer("decimal", readings))
    return Fraction(readings[mark])
