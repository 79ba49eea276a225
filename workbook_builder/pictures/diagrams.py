"""Reliability block diagrams."""

from dataclasses import dataclass
from typing import NamedTuple

from workbook_builder.text.notation import visible

from .svg import svg_document, svg_label, svg_line


class Box(NamedTuple):
    label: str


class Series:
    def __init__(self, *parts: "Structure") -> None:
        self.parts = parts


class Parallel:
    def __init__(self, *parts: "Structure", gate: str = "") -> None:
        self.parts = parts
        self.gate = gate
        """A label for a circle where the branches meet: a switch, or `2/3`."""


Structure = Box | Series | Parallel
_LEAD, _BOX_HEIGHT, _BRANCH_GAP = 14, 32, 12


@dataclass(frozen=True)
class Diagram:
    """A reliability block diagram."""

    structure: Structure

    @property
    def height(self) -> int:
        return min(480, int(_size(self.structure)[1]) + 16)

    def svg(self) -> str:
        whole = Series(self.structure)
        width, height = _size(whole)
        middle = height / 2 + 4
        ends = [f'<circle cx="{x}" cy="{middle}" r="3.5"/>' for x in (6, width + 6)]
        return svg_document(width + 12, height + 8, [*_draw(whole, 6, middle), *ends])


def _gate_width(part: Parallel) -> float:
    return 26 + 8 * len(visible(part.gate)) if part.gate else 0


def _size(part: Structure) -> tuple[float, float]:
    if isinstance(part, Box):
        return max(48, 20 + 8 * len(visible(part.label))), _BOX_HEIGHT
    widths, heights = zip(*map(_size, part.parts))
    if isinstance(part, Series):
        return sum(widths) + _LEAD * (len(widths) + 1), max(heights)
    width = max(widths) + 2 * _LEAD + _gate_width(part)
    return width, sum(heights) + _BRANCH_GAP * (len(heights) - 1)


def _draw(part: Structure, x: float, y: float) -> list[str]:
    """Draw a part whose input is at (x, y)."""
    width, height = _size(part)
    outline = 'fill="white" stroke="black"'
    if isinstance(part, Box):
        box = f'<rect x="{x}" y="{y - height / 2}" width="{width}" height="{height}" {outline}/>'
        return [box, svg_label(x + width / 2, y + 5, part.label)]
    elements = []
    if isinstance(part, Series):
        for inner in part.parts:
            elements += [svg_line(x, y, x + _LEAD, y), *_draw(inner, x + _LEAD, y)]
            x += _LEAD + _size(inner)[0]
        return [*elements, svg_line(x, y, x + _LEAD, y)]
    gate = _gate_width(part)
    right, top = x + width - gate, y - height / 2
    for inner in part.parts:
        inner_width, inner_height = _size(inner)
        level, start = top + inner_height / 2, (x + right - inner_width) / 2
        elements += [svg_line(x, y, x, level), svg_line(x, level, start, level)]
        elements += [svg_line(start + inner_width, level, right, level)]
        elements += [svg_line(right, level, right, y), *_draw(inner, start, level)]
        top += inner_height + _BRANCH_GAP
    if gate:
        centre = right + gate / 2 + 4
        elements += [
            svg_line(right, y, right + 8, y),
            f'<ellipse cx="{centre}" cy="{y}" rx="{gate / 2 - 4}" ry="14" {outline}/>',
            svg_label(centre, y + 5, part.gate, 14),
        ]
    return elements
