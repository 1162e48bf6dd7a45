"""A drawing written as SVG. It has classes and no inline style, which the pages' security policy forbids."""

from functools import lru_cache
from typing import assert_never

from markupsafe import Markup, escape

from trialbook.web.charts.shapes import Drawing, Label, Polyline, Rectangle, Shape, Symbol
from trialbook.web.templating import SHAPES

_escaped = lru_cache(1024)(lambda text: str(escape(text)))


def as_svg(drawing: Drawing, style: str) -> Markup:
    about = f'class="{_escaped(style)}" aria-label="{_escaped(drawing.description)}" role="img"'
    elements = "".join(map(_element, drawing.shapes))
    return Markup(f'<svg {about} viewBox="0 0 {drawing.width} {drawing.height}">{elements}</svg>')


def _element(shape: Shape) -> str:
    if not isinstance(shape, Polyline):
        return _small_element(shape)
    course = "L".join([f"{x:.1f} {y:.1f}" for x, y in shape.points])
    return f'<path class="line {_escaped(shape.style)}" d="M{course}"/>'


@lru_cache(2048, typed=True)  # after a new record, most labels and marks are where they were
def _small_element(shape: Rectangle | Label | Symbol) -> str:
    style = _escaped(shape.style)
    match shape:
        case Rectangle(x, y, width, height):
            return (
                f'<rect class="{style}" x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"/>'
            )
        case Label(x, y, text, anchor):
            place = f'x="{x:.1f}" y="{y:.1f}" dy="0.32em" text-anchor="{anchor}"'
            return f'<text class="{style}" {place}>{_escaped(text)}</text>'
        case Symbol(x, y, name, _, tooltip):
            outline = f'd="{SHAPES[name]}" transform="translate({x:.1f} {y:.1f})"'
            return f'<path class="mark {style}" {outline}><title>{escape(tooltip)}</title></path>'
        case _:
            assert_never(shape)
