"""Native Excel charts. Series differ in marker and dash as well as in colour."""

from collections.abc import Mapping
from typing import Any

from workbook_builder.pictures.plots import Chart, Curve
from workbook_builder.sheets.formulas import Place, region
from workbook_builder.sheets.model import Model
from workbook_builder.text.notation import plain

COLOURS = ("#1F3A5F", "#C0392B", "#2E7D32", "#B26A00", "#6A3D9A", "#00838F", "#555555", "#AD1457")
_MARKERS = ("circle", "square", "triangle", "diamond", "x", "plus", "star", "short_dash")
_DASHES = ("solid", "dash", "square_dot", "dash_dot", "long_dash", "long_dash_dot")
_GRID = {"visible": True, "line": {"color": "#E1E5EA"}}
_AXIS_FONT = {"bold": False, "size": 10}


def make_chart(
    book: Any, model: Model, places: Mapping[str, Place], chart: Chart, *, cached: bool
) -> Any:
    """A chart that is `cached` keeps a copy of its values, for previewers."""

    def cells(reference: str) -> list[object]:
        name, rows, columns = region(model, reference)
        sheet, top, left = places[name]
        return [sheet, top + rows[0], left + columns[0], top + rows[-1], left + columns[-1]]

    scatter = chart.kind == "scatter"
    made = book.add_chart(
        {"type": "scatter", "subtype": "straight_with_markers"} if scatter else {"type": "column"}
    )
    for number, curve in enumerate(chart.curves):
        series = {
            "name": plain(curve.label),
            "categories": cells(curve.x),
            "values": cells(curve.y),
        }
        series |= {} if cached else {"categories_data": [], "values_data": []}
        if scatter:
            crowded = len(region(model, curve.y).rows) > 40
            made.add_series(series | _line(curve, number, crowded))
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


def _line(curve: Curve, number: int, crowded: bool) -> dict[str, Any]:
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
