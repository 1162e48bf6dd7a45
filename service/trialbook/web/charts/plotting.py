"""A plot: layers of data on two axes, laid out as plain shapes. Legends are HTML, which wraps on a phone."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

from markupsafe import Markup

from trialbook.language import Language
from trialbook.web.charts.axes import Axis, Ruler, number_ruler, row_ruler
from trialbook.web.charts.shapes import Drawing, Label, Polyline, Rectangle, Shape, Symbol
from trialbook.web.charts.svg import as_svg

PHONE_WIDTH = 320
_COLUMN_PX = 6.6  # the width of a digit; a Chinese character takes two columns
_NAME_PX = 20  # the line that an axis's name takes
_TICK_PX = 4
_GAP_PX = 8

Rows = Sequence[Sequence[Any]]


class Frame(NamedTuple):
    """The rectangle that holds the data, in pixels."""

    left: float
    top: float
    right: float
    bottom: float
    xs: Ruler
    ys: Ruler

    def across(self, share: float) -> float:
        return self.left + share * (self.right - self.left)

    def up(self, share: float) -> float:
        return self.bottom - share * (self.bottom - self.top)

    def place(self, x: float, y: float | str) -> tuple[float, float]:
        return self.across(self.xs.share(x)), self.up(self.ys.share(y))


class Layer(Protocol):
    def shapes(self, rows: Rows, frame: Frame) -> Iterator[Shape]: ...


@dataclass(frozen=True)
class Line:
    """Rows of (x, y), joined in order."""

    style: str

    def shapes(self, rows: Rows, frame: Frame) -> Iterator[Shape]:
        yield Polyline([frame.place(x, y) for x, y in rows], self.style)


class Bars:
    """Rows of (x, the name of a row)."""

    def shapes(self, rows: Rows, frame: Frame) -> Iterator[Shape]:
        thickness = 0.9 * (frame.bottom - frame.top) / len(frame.ys.ticks)
        for value, name in rows:
            x, y = frame.place(value, name)
            yield Rectangle(frame.left, y - thickness / 2, x - frame.left, thickness, "data-bar")


class Marks:
    """Rows of (x, y, symbol, style, tooltip)."""

    def shapes(self, rows: Rows, frame: Frame) -> Iterator[Shape]:
        for x, y, symbol, style, tooltip in rows:
            yield Symbol(*frame.place(x, y), symbol, style, tooltip)


class Values:
    """Rows of (x, y, text), written to the right of that point."""

    def shapes(self, rows: Rows, frame: Frame) -> Iterator[Shape]:
        for value, row, text in rows:
            x, y = frame.place(value, row)
            yield Label(x + 6, y, text, "start", "data-label")


@dataclass(frozen=True)
class Plot:
    """`y` is an axis, or the top of a plain axis from zero, or the names of rows from the top down.

    `height` is that of the data alone, in pixels. The axes' labels and names add to it.
    """

    description: str
    layers: Sequence[tuple[Layer, Rows]]
    x: Axis
    y: Axis | float | list[str]
    height: int
    language: Language

    def draw(self, width: int) -> Markup:
        """Text in a shrunken SVG cannot be read, so a phone gets a drawing of its own."""
        return as_svg(self.lay_out(width), "chart") + as_svg(self.lay_out(PHONE_WIDTH), "chart small")

    def lay_out(self, width: int) -> Drawing:
        frame = self._frame(width)
        shapes = [*_x_axis(frame), *_y_axis(frame, has_lines=not isinstance(self.y, list))]
        for layer, rows in self.layers:
            if rows:
                shapes += layer.shapes(rows, frame)
        height = frame.bottom + _GAP_PX
        if any(label for _, label in frame.xs.ticks):
            height += 12
        if self.x.name:
            height += _NAME_PX
            shapes.append(Label(width, height - _GAP_PX, self.x.name, "end"))
        if self._y_name:
            shapes.append(Label(0, _GAP_PX, self._y_name, "start"))
        return Drawing(self.description, width, round(height), shapes)

    @property
    def _y_name(self) -> str | None:
        """It is written level, above the axis, where Chinese reads as well as English."""
        return self.y.name if isinstance(self.y, Axis) else None

    def _frame(self, width: int) -> Frame:
        xs = number_ruler(self.x, self.language)
        if isinstance(self.y, list):
            columns = 28 if width > PHONE_WIDTH else 14 if self.x.name else 22
            ys = row_ruler(self.y)
            ys = ys._replace(ticks=[(share, _clipped(name, columns)) for share, name in ys.ticks])
        else:
            ys = number_ruler(self.y if isinstance(self.y, Axis) else Axis(self.y), self.language)
        left = round(_widest(ys)) + 10
        right = width - max(14, round(_widest(xs) / 2))
        top = _GAP_PX + (_NAME_PX if self._y_name else 0)
        return Frame(left, top, right, top + self.height, xs, ys)


def _x_axis(frame: Frame) -> Iterator[Shape]:
    ticks = [(frame.across(share), label) for share, label in frame.xs.ticks]
    for x, _ in ticks:
        style = "baseline" if x == frame.left else "gridline"
        yield Polyline([(x, frame.top), (x, frame.bottom + _TICK_PX)], style)
    for x, label in _uncrowded([(x, label) for x, label in ticks if label]):
        yield Label(x, frame.bottom + 16, label, "middle")


def _y_axis(frame: Frame, has_lines: bool) -> Iterator[Shape]:
    for share, label in frame.ys.ticks:
        y = frame.up(share)
        if has_lines:
            style = "baseline" if y == frame.bottom else "gridline"
            yield Polyline([(frame.left - _TICK_PX, y), (frame.right, y)], style)
        yield Label(frame.left - _GAP_PX, y, label, "end")


def _uncrowded(labels: list[tuple[float, str]]) -> list[tuple[float, str]]:
    """Every label, or every second or third: as many as fit side by side."""
    for stride in range(1, len(labels)):
        kept = labels[::stride]
        if all(b - a >= _pixels(first + second) / 2 + _GAP_PX for (a, first), (b, second) in pairwise(kept)):
            return kept
    return labels[:1]


def _widest(ruler: Ruler) -> float:
    return max((_pixels(label) for _, label in ruler.ticks), default=0)


def _pixels(text: str) -> float:
    return _columns(text) * _COLUMN_PX


def _columns(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def _clipped(text: str, columns: int) -> str:
    """Serial numbers differ at the end, so the middle gives way."""
    if _columns(text) <= columns:
        return text
    keep = columns // 2
    while _columns(short := f"{text[:keep]}…{text[-keep:]}") > columns:
        keep -= 1
    return short
