"""A cell as text: tidied, folded for comparing, or saying nothing."""

import re
import unicodedata

Cell = str | float
"""Only a workbook's numbers are floats. Its dates and times arrive as ISO text; blank is ""."""

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff")) | {0xA0: " "}
_LINE_END = re.compile(r"\r\n?")
_NOTHING = frozenset({"", "-", "--", "—", "——", "–", "/", "\\", "无", "n/a", "none", "nil", "null"})
_ALL_WELL = frozenset({"无故障", "正常", "无异常", "no fault", "no faults", "ok"})
_NOTHING |= _ALL_WELL
_DITTO = frozenset({"同上", "〃", '"', "”", "ditto"})


def tidy(text: str) -> str:
    """A cell's text without the padding and invisible marks that saving and pasting add."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    if "\r" in text:
        text = _LINE_END.sub("\n", text)
    return text.rstrip("\0").strip()


def text_of(cell: Cell) -> str:
    return str(cell) if isinstance(cell, str | bool) else f"{cell:.15g}"


def folded(cell: Cell) -> str:
    """Text for comparing: one letter case, half-width, single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text_of(cell)).casefold().split())


def bare(cell: Cell) -> str:
    """Folded text with only its letters and digits, for looking words up."""
    return "".join(filter(str.isalnum, folded(cell)))


def is_numeric(cell: Cell) -> bool:
    """Whether a cell starts as a number or date does, and no heading or label does."""
    return not isinstance(cell, str) or cell[:1].isdigit()


def is_blank(cell: Cell) -> bool:
    """Also where people put a dash or 无 to show that they forgot nothing."""
    return isinstance(cell, str) and len(cell) < 10 and cell.casefold() in _NOTHING


def says_all_is_well(cell: Cell) -> bool:
    """Such as 正常, which is blank in any column but that of notes."""
    return isinstance(cell, str) and cell.casefold() in _ALL_WELL


def is_ditto(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 6 and cell.casefold() in _DITTO
