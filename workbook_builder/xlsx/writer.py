"""Writes a laid-out workbook as xlsx: every cell worked, or the student's cells left empty."""

import io
from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import xlsxwriter

from workbook_builder.pictures.raster import SHARPNESS, to_png
from workbook_builder.sheets.blocks import Chart, Figure
from workbook_builder.sheets.cells import (
    Area,
    Fault,
    Formula,
    Grid,
    SheetCells,
    Unknown,
    Value,
)
from workbook_builder.sheets.engine import calculate
from workbook_builder.sheets.formulas import Binder, Place
from workbook_builder.sheets.quantity import Quantity, Role, scratch
from workbook_builder.sheets.wording import string_literal
from workbook_builder.text.digits import GENERAL
from workbook_builder.text.notation import plain, visible

from .charts import make_chart
from .layout import CHART_HEIGHT, COLUMN_WIDTH, NARROWEST, ROW_HEIGHT, Layout, Page
from .package import STAMP_PROPERTY
from .personal import SOLUTION, colours_of
from .styles import ALARM, HIGHLIGHT, VOID, Styles, style_of

_A4 = 9
_TITLE = (0, 0)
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


def bind_cells(layout: Layout, *, handout: bool = False) -> dict[str, SheetCells]:
    """What the quantities' cells hold: all of them, or only what a handout supplies."""
    sheets: dict[str, SheetCells] = {}
    for page in layout.pages:
        cells = sheets[page.name] = {}
        places = layout.places[page.model.name]
        for quantity, place, _ in page.quantities:
            if not handout or quantity.supplied or quantity.role is Role.CHECK:
                for row, column, content in Binder(page.model, places, quantity, page.name).cells():
                    cells[place.row + row, place.column + column] = content
        if page.live_title:
            cells[_TITLE] = _bound(layout, page, page.live_title)
    return sheets


def _bound(layout: Layout, page: Page, formula: str) -> Formula:
    """A formula of the page that belongs to no quantity."""
    binder = Binder(page.model, layout.places[page.model.name], scratch(""), page.name)
    return Formula(binder.bind(formula, 0, 0))


class WorkbookWriter:
    """One xlsx file. The values stored beside its formulas come from the engine."""

    def __init__(self, layout: Layout, cells: Mapping[str, SheetCells], *, handout: bool) -> None:
        self.layout, self.cells, self.handout = layout, cells, handout
        self.values: dict[str, Grid] = calculate(cells)
        self.pasted: Mapping[str, int] = {}
        """By defined name, the marks of cells that are to look pasted from another file."""

    def grid(self, model: str, quantity: Quantity) -> Grid:
        sheet, top, left = self.layout.places[model][quantity.name]
        rows, columns = quantity.shape
        return [line[left : left + columns] for line in self.values[sheet][top : top + rows]]

    def to_bytes(
        self, title: str, *, stamp: str = "", footer: str = "", mark: int = SOLUTION
    ) -> bytes:
        target = io.BytesIO()
        self._book = new_workbook(target, title)
        self._styles = Styles(self._book, mark)
        if stamp:
            self._book.set_custom_property(STAMP_PROPERTY, stamp, "text")
        for page in self.layout.pages:
            self._write_page(page, footer)
        self._book.close()
        return target.getvalue()

    def _write_page(self, page: Page, footer: str) -> None:
        sheet = self._book.add_worksheet(page.name)
        set_up_printing(sheet, landscape=page.landscape, footer=footer)
        sheet.set_column_pixels(0, page.width - 1, COLUMN_WIDTH)
        sheet.set_h_pagebreaks(page.breaks)
        sheet.ignore_errors({"number_stored_as_text": "A1:Z9999", "formula_range": "A1:Z9999"})
        if page.repeated:
            sheet.repeat_rows(*page.repeated)
        # Fixed heights keep drawings on their rows in programs that would resize the rest.
        sheet.set_default_row(ROW_HEIGHT * 0.75 + 0.01)
        for row, height in enumerate(page.heights):
            if height != ROW_HEIGHT:
                sheet.set_row_pixels(row, height)
        for row, column, span, text, style in page.captions:
            look = self._styles.get(style)
            if span > 1:
                sheet.merge_range(row, column, row, column + span - 1, "", look)
            hidden = self.handout and style == "remark"
            self._styles.write(sheet, row, column, "" if hidden else text, style, look)
        shapes = page.model.shapes()
        for quantity, place, span in page.quantities:
            self._write_quantity(sheet, page, quantity, place, span, shapes[quantity.name])
        for drawing, row in page.drawings:
            self._draw(sheet, page, drawing, row)
        if page.live_title:
            self._write_warnings(sheet, page)

    def _write_warnings(self, sheet: Any, page: Page) -> None:
        """The title that turns into a warning, and the lines through what is no longer right."""
        title, shown = _bound(self.layout, page, page.live_title), self.values[page.name][0][0]
        _write_formula(sheet, *_TITLE, title, shown, self._styles.get("title"))
        usual = string_literal(plain(page.captions[0].text))
        warned = f"$A$1<>{usual}"
        self._format_if(sheet, ["A1"], warned, ALARM)
        spoilt = defaultdict(list)
        for quantity, place, _ in page.quantities:
            if quantity.void:
                condition = _bound(self.layout, page, quantity.void).text
                # Excel keeps conditions that read another sheet in an extension of the format.
                condition = warned if "!" in condition else condition
                spoilt[condition].append(Area(*place, *quantity.shape).cells())
        for condition, areas in spoilt.items():
            self._format_if(sheet, areas, condition, VOID)

    def _format_if(self, sheet: Any, areas: list[str], condition: str, look: object) -> None:
        rule = {"type": "formula", "criteria": f"={condition}", "multi_range": " ".join(areas)}
        sheet.conditional_format(areas[0], rule | {"format": self._book.add_format(look)})

    def _write_quantity(
        self,
        sheet: Any,
        page: Page,
        quantity: Quantity,
        place: Place,
        span: int,
        size: tuple[int, int],
    ) -> None:
        style = style_of(quantity)
        more: dict[str, object] = {}
        if span > 1 or quantity.notation or quantity.choices or quantity.role is Role.LABEL:
            more["text_wrap"] = True
        elif quantity.digits != GENERAL:
            more["shrink"] = True  # or a long number would show as ####
        if quantity.role is Role.ESSAY:
            more.update(align="left", valign="top")
        elif span > 2:
            more.update(align="left", indent=1)
        if (name := page.model.defined_name(quantity)) in self.pasted:
            more |= colours_of(self.pasted[name])
        look = self._styles.get(style, quantity.digits, **more)
        cells, values = self.cells[page.name], self.values[page.name]
        _, top, left = place
        bottom, right = top + size[0] - 1, left + size[1] - 1
        array = Area(page.name, top, left, 0, 0)
        for row in range(top, bottom + 1):
            if span > 1:
                sheet.merge_range(row, left, row, left + span - 1, "", look)
            for column in range(left, right + 1):
                content = cells.get((row, column))
                if isinstance(content, Formula) and content.spread:
                    array = Area(page.name, row, column, *content.spread)
                elif content is None and array.holds(row, column):
                    content = values[row][column]  # its formula is in the array's first cell
                elif content is None and quantity.role is Role.LABEL and callable(quantity.formula):
                    content = quantity.formula(
                        row - top, 0
                    )  # numbering goes on through the spare rows
                if isinstance(content, Formula):
                    _write_formula(sheet, row, column, content, values[row][column], look)
                elif quantity.notation and isinstance(content, str):
                    self._styles.write(sheet, row, column, content, style, look)
                else:
                    write_value(sheet, row, column, content, look)
        self._annotate(sheet, page, quantity, (top, left, bottom, right))

    def _annotate(
        self, sheet: Any, page: Page, quantity: Quantity, area: tuple[int, int, int, int]
    ) -> None:
        """Give a quantity's cells their name, prompt, drop-down list and highlight."""
        model = page.model
        top, left, bottom, right = area
        cells = Area(page.name, top, left, bottom - top + 1, right - left + 1)
        if quantity.named:
            self._book.define_name(model.defined_name(quantity), f"={cells.absolute()}")
        asked: dict[str, object] = {}
        if quantity.prompt:
            asked = {"validate": "any", "input_message": quantity.prompt}
        if quantity.choices and not quantity.supplied:
            words = [plain(model.say(choice)) for choice in quantity.choices]
            asked |= {"validate": "list", "source": words}
        if asked:
            sheet.data_validation(*area, asked)
        if quantity.highlight and not model.exam:
            binder = Binder(model, self.layout.places[model.name], quantity, page.name)
            self._format_if(
                sheet, [cells.cells()], binder.bind(quantity.highlight, 0, 0), HIGHLIGHT
            )

    def _draw(self, sheet: Any, page: Page, drawing: Chart | Figure, row: int) -> None:
        width = page.width * COLUMN_WIDTH
        if isinstance(drawing, Chart):
            places = self.layout.places[page.model.name]
            chart = make_chart(self._book, page.model, places, drawing, cached=not self.handout)
            chart.set_size({"width": NARROWEST * COLUMN_WIDTH - 4, "height": CHART_HEIGHT - 4})
            options = {"description": plain(drawing.title), "x_offset": 2, "y_offset": 2}
            sheet.insert_chart(row, 0, chart, options | {"object_position": 2})
            return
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


def _write_formula(
    sheet: Any, row: int, column: int, formula: Formula, value: Value, look: Any
) -> None:
    if isinstance(value, Unknown):
        raise ValueError(f"cannot calculate ={formula.text}: {value}")
    stored = value.code if isinstance(value, Fault) else value
    if formula.spread:
        last = (row + formula.spread[0] - 1, column + formula.spread[1] - 1)
        sheet.write_array_formula(row, column, *last, formula.text, look, stored)
    else:
        sheet.write_formula(row, column, formula.text, look, stored)


def write_value(sheet: Any, row: int, column: int, value: Value, look: Any) -> None:
    """Write a constant. Text stays text, whatever it starts with."""
    if value is None or value == "":
        sheet.write_blank(row, column, None, look)
    elif isinstance(value, int | float):
        sheet.write_number(row, column, value, look)
    else:
        sheet.write_string(row, column, str(value), look)
