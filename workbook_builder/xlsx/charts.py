"""Native Excel charts. Series differ in marker and dash as well as in colour.

XlsxWriter draws each chart once for the whole class, and a student's values are put into its XML.
"""

import io
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple
from xml.sax.saxutils import unescape

import xlsxwriter

from workbook_builder.pictures.plots import Chart
from workbook_builder.sheets.cells import Area, Grid, Value
from workbook_builder.sheets.formulas import Place, region
from workbook_builder.sheets.model import Model
from workbook_builder.text.digits import is_number
from workbook_builder.text.notation import plain

from .parts import Parts
from .sheet_data import xml_text

COLOURS = ("#1F3A5F", "#C0392B", "#2E7D32", "#B26A00", "#6A3D9A", "#00838F", "#555555", "#AD1457")
_MARKERS = ("circle", "square", "triangle", "diamond", "x", "plus", "star", "short_dash")
_DASHES = ("solid", "dash", "square_dot", "dash_dot", "long_dash", "long_dash_dot")
_GRID = {"visible": True, "line": {"color": "#E1E5EA"}}
_AXIS_FONT = {"bold": False, "size": 10}
_SERIES_CELLS = re.compile(r"<c:numRef><c:f>([^<]*)</c:f>.*?</c:numRef>")
_CROWDED = 40  # points, past which their markers are smaller


class _Series(NamedTuple):
    label: str
    x: Area
    y: Area
    style: str


class _Placed(NamedTuple):
    """A `Chart` whose curves have their cells."""

    title: str
    x_label: str
    y_label: str
    curves: tuple[_Series, ...]
    kind: str
    log_x: bool
    log_y: bool
    y_range: tuple[float | None, float | None]


def stand_in(book: Any) -> Any:
    """A chart that costs next to nothing. It holds the place of a real one in the package."""
    made = book.add_chart({"type": "pie"})
    made.add_series({"values": [book.worksheets()[0].name, 0, 0, 0, 0], "values_data": [0]})
    return made


def chart_xml(
    model: Model, places: Mapping[str, Place], chart: Chart, values: Mapping[str, Grid] | None
) -> str:
    """Given the `values` of the sheets, the chart keeps a copy of its own, for previewers."""

    def cells(reference: str) -> Area:
        name, rows, columns = region(model, reference)
        sheet, top, left = places[name]
        return Area(sheet, top + rows[0], left + columns[0], len(rows), len(columns))

    curves = tuple(_Series(x.label, cells(x.x), cells(x.y), x.style) for x in chart.curves)
    areas = {area.absolute(): area for curve in curves for area in (curve.x, curve.y)}

    def with_values(found: re.Match[str]) -> str:
        if values is None:
            return f"<c:numRef><c:f>{found[1]}</c:f></c:numRef>"
        sites = areas[unescape(found[1])].sites()
        return _with_copy(found[1], [values[sheet][row][column] for sheet, (row, column) in sites])

    placed: dict[str, Any] = vars(chart) | {"curves": curves}
    return _SERIES_CELLS.sub(with_values, _drawn(_Placed(**placed)))


def _with_copy(cells: str, values: list[Value]) -> str:
    """A reference to cells, and what they hold. One that shows an error or nothing is no point."""
    texts = any(isinstance(value, str) and value for value in values)
    kind, number_format = ("str", "") if texts else ("num", "<c:formatCode>General</c:formatCode>")
    points = "".join(
        f'<c:pt idx="{k}"><c:v>{xml_text(x) if isinstance(x, str) else x}</c:v></c:pt>'
        for k, x in enumerate(values)
        if is_number(x) or (texts and isinstance(x, str))
    )
    copy = f'<c:{kind}Cache>{number_format}<c:ptCount val="{len(values)}"/>{points}</c:{kind}Cache>'
    return f"<c:{kind}Ref><c:f>{cells}</c:f>{copy}</c:{kind}Ref>"


@lru_cache(maxsize=256)
def _drawn(chart: _Placed) -> str:
    with xlsxwriter.Workbook(target := io.BytesIO(), {"in_memory": True}) as book:
        book.add_worksheet().insert_chart(0, 0, _make_chart(book, chart))
    return Parts(target.getvalue()).read("xl/charts/chart1.xml").decode()


def _make_chart(book: Any, chart: _Placed) -> Any:
    scatter = chart.kind == "scatter"
    made = book.add_chart(
        {"type": "scatter", "subtype": "straight_with_markers"} if scatter else {"type": "column"}
    )
    for number, curve in enumerate(chart.curves):
        series = {
            "name": plain(curve.label),
            "categories": f"={curve.x.absolute()}",
            "values": f"={curve.y.absolute()}",
            "categories_data": [0],  # or XlsxWriter would look for the sheet
            "values_data": [0],
        }
        if scatter:
            made.add_series(series | _line(curve, number, crowded=curve.y.rows > _CROWDED))
        elif curve.style == "line":
            over = book.add_chart({"type": "line"})
            over.add_series(series | _line(curve, number, crowded=False))
            made.combine(over)
        else:
            fill = {"color": ("#7F9CC0", "#E6E6E6", COLOURS[0])[number % 3]}
            gap = 0 if chart.kind == "histogram" else 60
            made.add_series(series | {"fill": fill, "border": {"color": COLOURS[0]}, "gap": gap})
    made.set_title({"name": plain(chart.title), "name_font": {"size": 12}, "overlay": False})
    made.set_legend({"position": "bottom"} if len(chart.curves) > 1 else {"none": True})
    x_axis = _axis(chart.x_label, chart.log_x) | ({"major_gridlines": _GRID} if scatter else {})
    y_axis = _axis(chart.y_label, chart.log_y) | {"major_gridlines": _GRID}
    made.set_x_axis(x_axis | ({"crossing": "min"} if scatter else {}))
    made.set_y_axis(y_axis | {"crossing": "min", "min": chart.y_range[0], "max": chart.y_range[1]})
    made.set_chartarea({"border": {"color": "#CBD2D9"}})
    return made


def _axis(label: str, logarithmic: bool) -> dict[str, Any]:
    axis = {"name": plain(label), "name_font": _AXIS_FONT, "num_format": "General"}
    return axis | ({"log_base": 10} if logarithmic else {})


def _line(curve: _Series, number: int, crowded: bool) -> dict[str, Any]:
    colour = COLOURS[number % len(COLOURS)]
    line = {"color": colour, "width": 1.5, "dash_type": _DASHES[number % len(_DASHES)]}
    marker = {
        "type": _MARKERS[number % len(_MARKERS)],
        "size": 3 if crowded else 5,
        "border": {"color": colour},
        "fill": {"color": colour},
    }
    return {
        "line": {"none": True} if curve.style == "points" else line,
        "marker": {"type": "none"} if curve.style == "line" else marker,
    }
