"""What the columns that are not read seem to hold: enough to ask about them. No look of numbers gives a field."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from trialbook.sheets.cells.durations import spelled_hours
from trialbook.sheets.cells.moments import ORDERS, read_moment
from trialbook.sheets.cells.text import Cell, bare, folded, is_blank
from trialbook.sheets.cells.words import is_word
from trialbook.sheets.findings import Remedy, Safe, Unreadable
from trialbook.sheets.tables.headings import recognise
from trialbook.sheets.tables.row_kinds import numbers_rows
from trialbook.sheets.tables.table import Column, Table

Shape = Literal["dates", "numbers", "severity", "related", "text"]

_SAMPLE = 300
_A_LEAP_YEAR = 2000
_DATED = re.compile(r"[-/年月a-z]|\..*\.|^(?:19|20)\d{6}$")
_AMOUNT = re.compile(r"\W{0,2}\d[\d.,:' ]*(?:\D{1,8}\d+){0,2}\D{0,8}")
_MACHINE = re.compile(
    r"(?:机车|农机|机械|机器|机具|设备|车辆|拖拉机|收割机)(?:编号|编码|号|名称)?|车牌号?|"
    r"(?:machine|equipment|asset|vehicle|truck|tractor|unit|engine|system|ve[ií]culo|veh[ií]culo|equipamento|equipo|"
    r"m[aá]quina|frota|maschine)(?:id|no|number|name|code|tag)?|nickname|(?:licen[cs]e)?plate|placa"
)
_NO_FIGURE = re.compile(
    r"序号|天气|作物|品种|地块|地点|(?:作业|试验)地点|班次|机手|司机|故障原因|原因分析|.*签[字名]|.*里程|mileage|odometer|"
    r"(?:驾驶|操作|记录|试验|维修|填表|审核)(?:员|人|人员)|"
    r"weather|crop|field|location|site|(?:driver|operator|operador|technician|mechanic)(?:id|name)?|signature"
)
_NOT_WHEN_IT_HAPPENED = re.compile(r"next|due|end|clos|updat|purchas|bought|install|下次|购|出厂|结束|完成")


def shape_of(table: Table, column: Column) -> Shape | None:
    """None if the column is empty, only numbers the rows, or has a heading that bears on no figure."""
    distinct = dict.fromkeys([row.cells[column.index] for row in table.rows])
    cells = [cell for cell in distinct if not is_blank(cell)]
    cells = cells[:: max(1, len(cells) // _SAMPLE)]
    if not cells or _NO_FIGURE.fullmatch(bare(column.heading)):
        return None
    if not column.index and numbers_rows(table, column):
        return None
    if column.gave_way == "parts_cost":
        return "numbers"
    tests: dict[Shape, Callable[[Cell], object]] = {
        "dates": _is_date,
        "numbers": _is_amount,
        "severity": lambda cell: is_word("severity", cell),
        "related": lambda cell: is_word("related", cell),
    }
    fitting = (it for it, test in tests.items() if sum(map(bool, map(test, cells))) >= 0.8 * len(cells))
    # Words such as 待修 may stand among a column's amounts.
    return next(fitting, "numbers" if 2 * sum(map(_is_amount, cells)) >= len(cells) else "text")


def _is_amount(cell: Cell) -> bool:
    text = folded(cell)[:50]
    return not isinstance(cell, str) or bool(_AMOUNT.fullmatch(text)) or spelled_hours(text) is not None


def _is_date(cell: Cell) -> bool:
    for order in ORDERS if _DATED.search(folded(cell)) else ():
        with suppress(Unreadable):
            return bool(read_moment(cell, frozenset([order]), _A_LEAP_YEAR).day)
    return False


def shaped(table: Table, *shapes: Shape) -> list[Column]:
    return [column for column in table.unread if shape_of(table, column) in shapes]


def names_machines(column: Column) -> bool:
    return recognise(column.heading).field == "machine" or bool(_MACHINE.fullmatch(bare(column.heading)))


def _headed(table: Table, *headings: str) -> list[Column]:
    return [column for column in table.unread if bare(column.heading) in headings]


def dates_in(table: Table) -> list[Column]:
    return [it for it in shaped(table, "dates") if not _NOT_WHEN_IT_HAPPENED.search(folded(it.heading))]


def guess(table: Table, *fields: str) -> list[Remedy]:
    """For each of `fields` that the table lacks, the one column whose whole heading or whose words say so."""
    finders: dict[str, Callable[[], list[Column]]] = {
        "machine": lambda: [] if table.named_machine else [*filter(names_machines, table.unread)],
        "date": lambda: [] if table.is_dated or table.lists_machines else dates_in(table),
        "time": lambda: _headed(table, "hora", "heure", "uhrzeit"),
        "reading": lambda: [] if table.has_shifts else _headed(table, "horimetro", "horímetro", "horómetro"),
        "severity": lambda: [] if table.has_shifts or table.lists_machines else shaped(table, "severity"),
    }
    lacking = [] if "type" in table.fields else [it for it in fields or finders if it not in table.fields]
    found = {field: finders[field]() for field in lacking if field in finders}
    return [it[0].reading_as(field, kind=Safe)[0] for field, it in found.items() if len(it) == 1]
