"""Charts as SVG, in black and white: curves differ by dash and marker, bars by shade."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from workbook_builder.text.digits import is_number, show
from workbook_builder.text.notation import literal, visible

from .svg import svg_document, svg_label, svg_line, tick_step

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 620, 78, 600, 10, 220
_DASHES = ("", "7 4", "2 3", "9 3 2 3", "14 4", "9 3 2 3 2 3", "4 6", "1 5")
_SHADES = ("#B0B0B0", "white", "#505050")
_MARKERS = (
    '<circle r="3"/>',
    '<rect x="-3" y="-3" width="6" height="6" fill="white"/>',
    '<path d="M0 -4L3.7 3H-3.7Z"/>',
    '<path d="M0 -4L4 0L0 4L-4 0Z" fill="white"/>',
    '<path d="M-3 -3L3 3M-3 3L3 -3"/>',
    '<circle r="3" fill="white"/>',
    '<rect x="-3" y="-3" width="6" height="6"/>',
    '<path d="M-4 0H4M0 -4V4"/>',
)
_GRID = 'stroke="#D0D0D0" stroke-width="0.7"'


@dataclass
class Curve:
    """One series of a chart. `x` and `y` are references such as `t` or `p[:,2]`."""

    label: str
    x: str
    y: str
    style: Literal["line", "points", "both"] = "both"
    """In a chart of bars, a "line" is drawn over them."""


@dataclass
class Chart:
    title: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    kind: Literal["scatter", "bars", "histogram"] = "scatter"
    log_x: bool = False
    log_y: bool = False
    y_range: tuple[float | None, float | None] = (None, None)


@dataclass(frozen=True)
class _Axis:
    ticks: list[float]
    logarithmic: bool
    start: float
    end: float

    @classmethod
    def over(cls, values: Sequence[float], logarithmic: bool, start: float, end: float) -> "_Axis":
        low, high = min(values, default=1), max(values, default=1)
        if logarithmic:
            first, last = math.floor(math.log10(low) + 1e-9), math.ceil(math.log10(high) - 1e-9)
            every = math.ceil(max(last - first, 1) / 7)
            powers = range(first, max(last, first + 1) + every, every)
            return cls([10.0**power for power in powers], True, start, end)
        low = 0 if 0 < low < high / 3 else low
        is_flat = high - low <= 1e-9 * abs(high)
        step = tick_step((abs(high) or 1) if is_flat else high - low)
        first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
        return cls([k * step for k in range(first, max(last, first + 1) + 1)], False, start, end)

    def at(self, value: float) -> float:
        low, here, high = (
            math.log10(x) if self.logarithmic else x for x in (self.ticks[0], value, self.ticks[-1])
        )
        return self.start + (self.end - self.start) * (here - low) / (high - low)

    def label(self, tick: float, lang: str) -> str:
        if self.logarithmic and not 0.01 <= tick <= 10_000:
            return f"10^({round(math.log10(tick))})".replace("-", "−")
        return show(tick, lang=lang)


@dataclass(frozen=True)
class Plot:
    chart: Chart
    series: Sequence[Sequence[tuple[object, object]]]
    lang: str

    def svg(self) -> str:
        chart, bars = self.chart, self.chart.kind != "scatter"
        points = [
            [(x, y) for x, y in pairs if _fits(y, chart.log_y) and (bars or _fits(x, chart.log_x))]
            for pairs in self.series
        ]
        heights = [y for pairs in points for _, y in pairs if is_number(y)]
        heights += [y for y in chart.y_range if y is not None]
        if bars:
            heights.append(0)
        up = _Axis.over(heights, chart.log_y, _BOTTOM, _TOP)
        drawn = []
        for tick in up.ticks:
            drawn.append(svg_line(_LEFT, up.at(tick), _RIGHT, up.at(tick), _GRID))
            label = up.label(tick, self.lang)
            drawn.append(svg_label(_LEFT - 5, up.at(tick) + 4, label, 13, 'text-anchor="end"'))
        drawn += self._bars(up) if bars else self._curves(points, up)  # type: ignore[arg-type]
        frame = f'x="{_LEFT}" y="{_TOP}" width="{_RIGHT - _LEFT}" height="{_BOTTOM - _TOP}"'
        turned = f'transform="translate(13 {(_TOP + _BOTTOM) / 2}) rotate(-90)"'
        drawn += [
            f'<rect {frame} fill="none" stroke="black"/>',
            svg_label((_LEFT + _RIGHT) / 2, _BOTTOM + 36, chart.x_label, 14),
            svg_label(0, 0, chart.y_label, 14, turned),
        ]
        legend, bottom = self._legend()
        return svg_document(_WIDTH, bottom, drawn + legend)

    def _curves(self, points: list[list[tuple[float, float]]], up: _Axis) -> Iterator[str]:
        xs = [x for pairs in points for x, _ in pairs]
        across = _Axis.over(xs, self.chart.log_x, _LEFT, _RIGHT)
        for tick in across.ticks:
            yield svg_line(across.at(tick), _TOP, across.at(tick), _BOTTOM, _GRID)
            yield svg_label(across.at(tick), _BOTTOM + 17, across.label(tick, self.lang), 13)
        for number, pairs in enumerate(points):
            placed = [(across.at(x), up.at(y)) for x, y in pairs]
            yield from self._curve(number, placed, placed)

    def _curve(
        self, number: int, line: list[tuple[float, float]], marks: list[tuple[float, float]]
    ) -> Iterator[str]:
        style = self.chart.curves[number].style
        if style != "points":
            path = " ".join(f"{x:.1f},{y:.1f}" for x, y in line)
            dash = f'stroke-dasharray="{_DASHES[number % len(_DASHES)] or "none"}"'
            yield f'<polyline points="{path}" fill="none" stroke="black" {dash}/>'
        if style != "line" and len(marks) > 40:  # one path of dots keeps a large PDF small
            dots = "".join(f"M{x:.1f} {y:.1f}h0.1" for x, y in marks)
            yield f'<path d="{dots}" stroke="#606060" stroke-width="3" stroke-linecap="round"/>'
        elif style != "line":
            marker = _MARKERS[number % len(_MARKERS)]
            for x, y in marks:
                yield f'<g transform="translate({x:.1f} {y:.1f})" stroke="black">{marker}</g>'

    def _bars(self, up: _Axis) -> Iterator[str]:
        slot = (_RIGHT - _LEFT) / len(self.series[0])
        gap = 0 if self.chart.kind == "histogram" else slot * 0.15
        width = (slot - 2 * gap) / sum(curve.style != "line" for curve in self.chart.curves)
        names = [
            show(float(f"{x:.5g}"), lang=self.lang) if is_number(x) else literal(str(x or "")[:14])
            for x, _ in self.series[0]
        ]
        every = math.ceil((max(map(len, names)) * 6.5 + 6) / slot)
        for place in range(0, len(names), every):
            yield svg_label(_LEFT + slot * (place + 0.5), _BOTTOM + 17, names[place], 13)
        for number, pairs in enumerate(self.series):
            tops = [(_LEFT + slot * k, up.at(y)) for k, (_, y) in enumerate(pairs) if is_number(y)]
            if self.chart.curves[number].style == "line":
                yield from self._curve(number, [(x + slot / 2, y) for x, y in tops], [])
                continue
            for x, y in tops:
                yield _bar(
                    number, x + gap + width * number, min(y, up.at(0)), width, abs(y - up.at(0))
                )

    def _legend(self) -> tuple[list[str], float]:
        x, y, drawn = float(_LEFT), _BOTTOM + 56.0, list[str]()
        if len(self.series) < 2:
            return drawn, y - 12
        for number, curve in enumerate(self.chart.curves):
            width = 58 + 6.8 * len(visible(curve.label))
            if x + width > _WIDTH:
                x, y = _LEFT, y + 18
            if self.chart.kind == "scatter" or curve.style == "line":
                drawn += self._curve(number, [(x, y - 4), (x + 38, y - 4)], [(x + 19, y - 4)])
            else:
                drawn.append(_bar(number, x + 24, y - 10, 12, 12))
            drawn.append(svg_label(x + 43, y, curve.label, 13, 'text-anchor="start"'))
            x += width
        return drawn, y + 6


def _bar(number: int, x: float, y: float, width: float, height: float) -> str:
    box = f'x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"'
    return f'<rect {box} fill="{_SHADES[number % len(_SHADES)]}" stroke="black"/>'


def _fits(value: object, logarithmic: bool) -> bool:
    return is_number(value) and math.isfinite(value) and (value > 1e-300 or not logarithmic)
