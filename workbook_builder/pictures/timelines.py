"""A diagram of realisations: a line for each test stand, with its failures and its end."""

from dataclasses import dataclass
from typing import NamedTuple

from workbook_builder.text.digits import show

from .svg import svg_document, svg_label, svg_line, tick_step

_WIDTH, _LEFT, _RIGHT, _PITCH = 600, 34, 575, 13


class Span(NamedTuple):
    """One unit's time on a stand."""

    length: float
    failed: bool


@dataclass(frozen=True)
class Timelines:
    lines: tuple[tuple[Span, ...], ...]
    axis: str
    lang: str

    @property
    def height(self) -> int:
        return _PITCH * len(self.lines) + 56

    def svg(self) -> str:
        longest = max(sum(span.length for span in line) for line in self.lines)
        scale, bottom = (_RIGHT - _LEFT) / longest, _PITCH * len(self.lines) + 10
        step = tick_step(longest)
        drawn = [
            svg_line(_LEFT, bottom, _RIGHT, bottom),
            svg_label(_WIDTH / 2, bottom + 36, self.axis, 13),
        ]
        for tick in (k * step for k in range(int(longest / step) + 1)):
            x = _LEFT + tick * scale
            drawn += [svg_line(x, 0, x, bottom + 4, 'stroke="#C8C8C8"')]
            drawn += [svg_label(x, bottom + 18, show(tick, lang=self.lang), 12)]
        for number, line in enumerate(self.lines, 1):
            x, y = float(_LEFT), _PITCH * number - 3
            drawn.append(svg_label(_LEFT - 8, y + 4, str(number), 11, 'text-anchor="end"'))
            for span in line:
                start, x = x, x + span.length * scale
                drawn += [svg_line(start, y, x, y), _end_mark(x, y, span.failed)]
        return svg_document(_WIDTH, self.height - 4, drawn)


def _end_mark(x: float, y: float, failed: bool) -> str:
    if failed:
        return f'<path d="M{x - 4:.1f} {y - 4}l8 8m0 -8l-8 8" stroke="black"/>'
    return f'<circle cx="{x:.1f}" cy="{y}" r="3.5" fill="white" stroke="black"/>'
