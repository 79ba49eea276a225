"""What every picture is drawn with. Labels are in the notation of `text/notation.py`."""

import html
import math
from typing import Protocol

from workbook_builder.text.notation import runs

FONT = "Libertinus Serif"  # typst carries it, so no system font is needed


class Picture(Protocol):
    @property
    def height(self) -> int:
        """The pixels to leave for it on a sheet, known without drawing it."""

    def svg(self) -> str: ...


def svg_text(text: str) -> str:
    """The inside of a <text> element."""
    shifts = {-1: "sub", 1: "super"}
    return "".join(
        f'<tspan baseline-shift="{shifts[level]}" font-size="72%">{html.escape(piece)}</tspan>'
        if level
        else html.escape(piece)
        for piece, level in runs(text)
    )


def svg_label(x: float, y: float, text: str, size: float = 15, more: str = "") -> str:
    anchor = "" if "text-anchor" in more else 'text-anchor="middle" '
    return (
        f'<text x="{x:.1f}" y="{y:.1f}" font-family="{FONT}" font-size="{size}" {anchor}{more}>'
        f"{svg_text(text)}</text>"
    )


def svg_document(width: float, height: float, elements: list[str]) -> str:
    size = f'width="{width:.0f}" height="{height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(elements)}</svg>'


def svg_line(x1: float, y1: float, x2: float, y2: float, more: str = 'stroke="black"') -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" fill="none" {more}/>'


def tick_step(span: float) -> float:
    """The least round step, 1, 2 or 5 times a power of ten, that crosses a span in six steps."""
    unit = 10 ** math.floor(math.log10(span / 6))
    return next(unit * k for k in (1, 2, 5, 10) if unit * k * 6.001 >= span)
