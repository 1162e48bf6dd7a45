"""Rewriting the cells of an xlsx sheet so that calamine shows what it would drop or misread.

It gives an error such as #REF! as an empty cell, which would pass for a value left blank. And a number may
need its format.
"""

from collections.abc import Callable
from functools import lru_cache
from xml.parsers import expat

from trialbook.sheets.files.number_formats import ERROR, as_meant, shown_by_style, shows_unit, text_as_meant

Attributes = dict[str, str]

_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))


class _NotASheetError(Exception):
    pass


def _parser(start: Callable[[str, Attributes], None], end: Callable[[str], None]) -> expat.XMLParserType:
    def refuse(*_: object) -> None:
        raise expat.ExpatError("A workbook declares no entities.")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = start, end, refuse
    return parser


@lru_cache(maxsize=256)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


def read_styles(xml: bytes) -> dict[str, str]:
    """What each style shows, by its number as cells write it."""
    path: list[str] = []
    codes: dict[int, str] = {}
    ids: list[int] = []

    def start(name: str, attributes: Attributes) -> None:
        path.append(_local(name))
        id = int(text) if (text := attributes.get("numFmtId", "").strip()).isdecimal() else 0
        if path[-2:] == ["numFmts", "numFmt"]:
            codes[id] = attributes.get("formatCode", "")
        elif path[-2:] == ["cellXfs", "xf"]:
            ids.append(id)

    def end(_: str) -> None:
        path.pop()

    _parser(start, end).Parse(xml, True)
    return {str(style): shown for style, shown in shown_by_style(ids, codes).items()}


def read_strings(xml: bytes) -> list[str]:
    """The texts that cells share, with any guide to their sound."""
    strings: list[str] = []

    def start(name: str, _: Attributes) -> None:
        if _local(name) == "si":
            strings.append("")

    def add(text: str) -> None:
        if strings:
            strings[-1] += text

    parser = _parser(start, lambda _: None)
    parser.CharacterDataHandler, parser.buffer_text = add, True
    parser.Parse(xml.translate(None, _CONTROLS), True)
    return strings


def as_shown(xml: bytes, shown: dict[str, str], strings: list[str]) -> bytes:
    """A part of the workbook, rewritten if it is a sheet."""
    try:
        return _Rewriter(xml.translate(None, _CONTROLS), shown, strings).rewritten()
    except _NotASheetError:
        return xml


class _Rewriter:
    def __init__(self, xml: bytes, shown: dict[str, str], strings: list[str]) -> None:
        self._xml, self._shown, self._strings = xml, shown, strings
        self._parser = _parser(self._root, self._end)
        self._pieces: list[bytes] = []
        self._copied = self._cell_start = 0
        self._cell: Attributes = {}
        self._children: list[str] = []
        self._value: list[str] = []

    def rewritten(self) -> bytes:
        try:
            self._parser.Parse(self._xml, True)
        except expat.ExpatError:
            if self._parser.StartElementHandler == self._root:
                raise _NotASheetError from None
            raise
        return b"".join([*self._pieces, self._xml[self._copied :]])

    def _root(self, name: str, _: Attributes) -> None:
        if _local(name) != "worksheet":
            raise _NotASheetError
        self._parser.StartElementHandler = self._start

    def _start(self, name: str, attributes: Attributes) -> None:
        local = _local(name)
        if local == "c":
            self._cell, self._cell_start = attributes, self._parser.CurrentByteIndex
            self._children, self._value = [], []
        else:
            self._children.append(local)
            if local in ("v", "t"):
                self._parser.CharacterDataHandler = self._value.append

    def _end(self, name: str) -> None:
        self._parser.CharacterDataHandler = None
        if _local(name) != "c" or not self._children or not (change := self._change()):
            return
        kind, text = change
        at = "".join(filter(str.isalnum, self._cell.get("r", "")))
        prefix, place = name[:-1], f' r="{at}"' if at else ""
        cell = f'<{name}{place} t="{kind}"><{prefix}v>{text}</{prefix}v>'
        self._pieces += self._xml[self._copied : self._cell_start], cell.encode()
        self._copied = self._parser.CurrentByteIndex  # of the closing tag, which stays

    def _change(self) -> tuple[str, str] | None:
        """The type and text that the cell should have, if not its own."""
        kind, value = self._cell.get("t", "n"), "".join(self._value).strip()
        if kind == "e":
            return "str", value if value.startswith("#") and not set(value) & set("<&") else ERROR
        if not value and "f" in self._children and kind not in ("str", "inlineStr"):
            return "str", "#UNCALCULATED!"
        shown = self._shown.get(self._cell.get("s", "0"))
        cell = None
        if shown and value and kind == "n":
            cell = as_meant(float(value), shown, is_formula="f" in self._children)
        elif shown and value and kind != "b" and shows_unit(shown):
            cell = text_as_meant(self._strings[int(value)] if kind == "s" else value, shown)
        return None if cell is None else ("str", cell) if isinstance(cell, str) else ("n", value)
