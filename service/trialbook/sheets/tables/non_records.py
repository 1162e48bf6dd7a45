"""Telling a table's records from its totals, titles and signatures."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from trialbook.sheets.cells.text import Cell, bare, folded, is_numeric, text_of
from trialbook.sheets.cells.words import is_word
from trialbook.sheets.fields import FIELDS, KEYS
from trialbook.sheets.tables.headings import Headings
from trialbook.sheets.tables.table import EXACT, Column

_LONGEST_LABEL = 500
_TOTAL_WORDS = (
    "合 ?计|总 ?计|小 ?计|累计|共计|汇总|平均值?|(?<![a-z])(?:(?:grand |sub-? ?)?totals?|sum|average)"
)
_TOTAL = re.compile(rf"\S{{0,20}}? ?(?:{_TOTAL_WORDS})[^\w ]*")
_TOTAL_OF = re.compile(rf".*(?:{_TOTAL_WORDS})(?:[ :(].*|\W*)")
_MARKUP = re.compile(r"[*`]|</?\w+>|&nbsp;")
_SIGNED = re.compile(
    r"(?:(?:记录|审核|校核|复核|批准|制表|填表|填报|试验|检验|主检|负责|驾驶|统计)(?:人员|人|员)?(?:签字|签名)?|签字|签名|机手"
    r"|(?:recorded|checked|approved|prepared|signed|reviewed) by|signed|signature)(?:[ :_(].*)?"
)
_DAY_OF_SIGNING = re.compile(r"\d{0,4} *年[\d ]*月[\d ]*日")
_DATE_LIKE = re.compile(r"[/年-]|\..*\.")
_LABELLED = re.compile(
    r"[^\d:]{1,30}:.*|以下空白|共 ?\d+ ?[台条项个].*|.{0,30}[盖签]章.*"
    r"|[第共] ?\d* ?页.*|page \d+.*|[(]?续[上前]?[表页].*|[(]?continued[)]?"
)
_LABEL_AND_VALUE = re.compile(r"([^\s:,;]+(?: (?:id|no\.?|number))?) ?: ?([^\s:,;]*)", re.IGNORECASE)


def is_total(row: Sequence[Cell], columns: dict[str, Column]) -> bool:
    """合计 or "A1 total" in place of the machine or date, or in a row without a date."""
    for field in KEYS:
        if field in columns and _says_total(text_of(row[columns[field].index])[:100]):
            return True
    if "date" in columns and row[columns["date"].index] != "":
        return False
    first, *rest = (folded(cell) for cell in row if cell != "")
    labels = [first, *(text for text in rest if text != "average")]  # It may be said of the crop.
    return any(map(_TOTAL.fullmatch, labels)) and not _has_severity(row, columns)


def is_remark(row: Sequence[Cell], columns: dict[str, Column]) -> bool:
    """A signature or a footnote: it starts with a label, and holds no amount and no severity."""
    first = 0 if row[0] != "" else next(index for index, cell in enumerate(row) if cell != "")
    if _DAY_OF_SIGNING.fullmatch(text_of(row[first])) and not any(row[first + 1 :]):
        return "date" not in columns or columns["date"].index != first
    label = None if is_numeric(row[first]) else _label(text_of(row[first])[:_LONGEST_LABEL])
    if label is None or (label == "rule" and sum(cell != "" for cell in row) > 1):
        return False
    amounts = (row[column.index] for field, column in columns.items() if FIELDS[field].is_quantity)
    # The date beside a signature may fall in any column.
    if any(is_numeric(cell) and not _DATE_LIKE.search(text_of(cell)) for cell in amounts):
        return False
    field = next((field for field, column in columns.items() if column.index == first), None)
    if _has_severity(row, columns) or (field not in KEYS and _has_keys(row, columns)):
        return False
    return label == "signed" or first == 0 or field not in ("description", "component")


@lru_cache(maxsize=1024)
def _says_total(key: str) -> bool:
    return bool(_TOTAL_OF.fullmatch(folded(_MARKUP.sub("", key))))


@lru_cache(maxsize=1024)
def _label(cell: str) -> Literal["signed", "labelled", "rule"] | None:
    text = folded(cell)
    if _SIGNED.fullmatch(text):
        return "signed"
    return "labelled" if _LABELLED.fullmatch(text) else "rule" if text and not bare(text) else None


def _has_severity(row: Sequence[Cell], columns: dict[str, Column]) -> bool:
    return "severity" in columns and is_word("severity", row[columns["severity"].index])


def _has_keys(row: Sequence[Cell], columns: dict[str, Column]) -> bool:
    keys = [row[columns[field].index] for field in KEYS if field in columns]
    return bool(keys) and all(cell != "" and not _LABELLED.fullmatch(folded(cell)) for cell in keys)


def machine_in_title(row: Sequence[Cell], headings: Headings) -> str | None:
    """The machine of a form that names it once, above the table: 样机编号：A1."""
    cells = [text_of(cell).replace("：", ":") for cell in row if cell != ""]
    for cell, following in zip(cells, [*cells[1:], ""], strict=False):
        for label, value in _LABEL_AND_VALUE.findall(cell[:200]) or [(cell, "")]:
            meaning = headings.meaning(label)
            if meaning.field == "machine" and (meaning.rank >= EXACT):
                name: str = value.strip("_") or following
                if name and ":" not in name and not headings.meaning(name).field:
                    return name
    return None
