"""All of a workbook but its cells: sheets, formats, names, prompts, drawings and page set-up."""

import io
from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import xlsxwriter

from workbook_builder.pictures.raster import SHARPNESS, to_png
from workbook_builder.sheets.blocks import Chart, Figure
from workbook_builder.sheets.cells import Area, Grid
from workbook_builder.sheets.formulas import Binder
from workbook_builder.sheets.quantity import Quantity
from workbook_builder.sheets.wording import string_literal
from workbook_builder.text.notation import plain, visible

from .binding import page_formula
from .charts import chart_xml, stand_in
from .layout import CHART_HEIGHT, COLUMN_WIDTH, NARROWEST, ROW_HEIGHT, Layout, Page
from .package import STAMP_PROPERTY
from .parts import Parts, children
from .styles import ALARM, HIGHLIGHT, VOID, Styles

_A4 = 9
CREATED = datetime(2026, 1, 1)  # fixed, so that building again gives the same bytes


def new_workbook(target: io.BytesIO, title: str) -> Any:
    book = xlsxwriter.Workbook(target, {"in_memory": True})
    book.set_properties({"title": title, "created": CREATED})
    return book


def set_up_printing(sheet: Any, *, landscape: bool, footer: str = "") -> None:
    sheet.hide_gridlines(2)
    sheet.set_paper(_A4)
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(left=0.55, right=0.4, top=0.55, bottom=0.7)
    sheet.set_footer(f"&L&8 {footer[:100].replace('&', '&&')}&R&8&A · &P")
    if landscape:
        sheet.set_landscape()


class Frame:
    """Given the `values` of the sheets, its charts keep a copy of them."""

    def __init__(
        self, layout: Layout, title: str, mark: int, values: Mapping[str, Grid] | None
    ) -> None:
        self.layout, self._values, self._target = layout, values, io.BytesIO()
        self._book = new_workbook(self._target, title)
        self.styles = Styles(self._book, mark)
        self._charts: list[str] = []

    def add_page(self, page: Page, footer: str) -> None:
        sheet = self._book.add_worksheet(page.name)
        set_up_printing(sheet, landscape=page.landscape, footer=footer)
        sheet.set_column_pixels(0, page.width - 1, COLUMN_WIDTH)
        sheet.set_h_pagebreaks(page.breaks)
        sheet.ignore_errors({"number_stored_as_text": "A1:Z9999", "formula_range": "A1:Z9999"})
        if page.repeated:
            sheet.repeat_rows(*page.repeated)
        shapes = page.model.shapes()
        for quantity, place, _ in page.quantities:
            self._annotate(sheet, page, quantity, Area(*place, *shapes[quantity.name]))
        for drawing, row in page.drawings:
            self._draw(sheet, page, drawing, row)
        if page.live_title:
            self._show_warnings(sheet, page)

    def closed(self, stamp: str) -> tuple[Parts, dict[Any, int]]:
        """The package, and the number that each format of `styles` has in it."""
        if stamp:
            self._book.set_custom_property(STAMP_PROPERTY, stamp, "text")
        # XlsxWriter keeps only the formats in use, and a table of texts only if there is a text.
        looks = self.styles.made()
        for column, look in enumerate(looks):
            self._book.worksheets()[0].write_string(0, column, "-", look)
        self._book.close()
        parts = Parts(self._target.getvalue())
        for number, chart in enumerate(self._charts, 1):
            parts.replace(f"xl/charts/chart{number}.xml", chart)
        samples = children(parts.tree("xl/worksheets/sheet1.xml"), "sheetData/row/c")
        return parts, {look: int(cell.get("s", "0")) for look, cell in zip(looks, samples)}

    def _show_warnings(self, sheet: Any, page: Page) -> None:
        """The look of a title that has turned into a warning, and lines through what is spoilt."""
        usual = string_literal(plain(page.captions[0].text))
        warned = f"$A$1<>{usual}"
        self._format_if(sheet, ["A1"], warned, ALARM)
        voids = {quantity.void for quantity, _, _ in page.quantities if quantity.void}
        conditions = {void: page_formula(self.layout, page, void).text for void in voids}
        spoilt = defaultdict(list)
        for quantity, place, _ in page.quantities:
            if condition := conditions.get(quantity.void):
                # Excel keeps conditions that read another sheet in an extension of the format.
                condition = warned if "!" in condition else condition
                spoilt[condition].append(Area(*place, *quantity.shape).cells())
        for condition, areas in spoilt.items():
            self._format_if(sheet, areas, condition, VOID)

    def _format_if(self, sheet: Any, areas: list[str], condition: str, look: object) -> None:
        rule = {"type": "formula", "criteria": f"={condition}", "multi_range": " ".join(areas)}
        sheet.conditional_format(areas[0], rule | {"format": self._book.add_format(look)})

    def _annotate(self, sheet: Any, page: Page, quantity: Quantity, cells: Area) -> None:
        """Give a quantity's cells their name, prompt, drop-down list and highlight."""
        model = page.model
        if quantity.named:
            self._book.define_name(model.defined_name(quantity), f"={cells.absolute()}")
        asked: dict[str, object] = {}
        if quantity.prompt:
            asked = {"validate": "any", "input_message": quantity.prompt}
        if quantity.choices and not quantity.supplied:
            words = [plain(model.say(choice)) for choice in quantity.choices]
            asked |= {"validate": "list", "source": words}
        if asked:
            sheet.data_validation(cells.cells(), asked)
        if quantity.highlight and not model.exam:
            binder = Binder(model, self.layout.places[model.name], quantity, page.name)
            self._format_if(
                sheet, [cells.cells()], binder.bind(quantity.highlight, 0, 0), HIGHLIGHT
            )

    def _draw(self, sheet: Any, page: Page, drawing: Chart | Figure, row: int) -> None:
        width = page.width * COLUMN_WIDTH
        if isinstance(drawing, Chart):
            places = self.layout.places[page.model.name]
            self._charts.append(chart_xml(page.model, places, drawing, self._values))
            chart = stand_in(self._book)
            chart.set_size({"width": NARROWEST * COLUMN_WIDTH - 4, "height": CHART_HEIGHT - 4})
            options = {"description": plain(drawing.title), "x_offset": 2, "y_offset": 2}
            sheet.insert_chart(row, 0, chart, options | {"object_position": 2})
            return
        for above, height in enumerate(page.heights[:row]):  # a picture keeps its place in pixels
            if height != ROW_HEIGHT:
                sheet.set_row_pixels(above, height)
        png, across, down = to_png(drawing.picture.svg(), width - 8, drawing.picture.height - 4)
        options = {
            "image_data": io.BytesIO(png),
            "description": visible(drawing.caption),
            "x_offset": int((width - across) / 2),
            "y_offset": int((drawing.picture.height - down) / 2),
            "x_scale": 1 / SHARPNESS,
            "y_scale": 1 / SHARPNESS,
        }
        sheet.insert_image(row, 0, "figure.png", options)
