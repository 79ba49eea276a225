"""Writes a laid-out workbook as xlsx: every cell worked, or the student's cells left empty.

XlsxWriter writes the frame: sheets, formats, names, prompts, pictures and the set-up for printing.
The cells and the charts, which are most of the work and much the same for every student, are then
put into it by `sheet_data` and `charts`.
"""

import io
from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import xlsxwriter

from workbook_builder.pictures.raster import SHARPNESS, to_png
from workbook_builder.sheets.blocks import Chart, Figure
from workbook_builder.sheets.cells import Area, Formula, Grid, SheetCells
from workbook_builder.sheets.engine import calculate
from workbook_builder.sheets.formulas import Binder
from workbook_builder.sheets.quantity import Quantity, Role, scratch
from workbook_builder.sheets.wording import string_literal
from workbook_builder.text.digits import GENERAL
from workbook_builder.text.notation import plain, visible

from .charts import chart_xml, stand_in
from .layout import CHART_HEIGHT, COLUMN_WIDTH, NARROWEST, Layout, Page
from .package import STAMP_PROPERTY
from .parts import Parts, children
from .personal import SOLUTION, colours_of
from .sheet_data import Field, Notation, SharedStrings, SheetData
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
        self.values: dict[str, Grid] = {}
        for model in layout.places:  # apart, since one task's formulas may differ by student
            pages = (page.name for page in layout.pages if page.model.name == model)
            self.values |= calculate({name: cells[name] for name in pages})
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
        self._charts: list[str] = []
        if stamp:
            self._book.set_custom_property(STAMP_PROPERTY, stamp, "text")
        for page in self.layout.pages:
            self._frame_page(page, footer)
        sheets = [self._cells_of(page) for page in self.layout.pages]
        # XlsxWriter keeps only the formats in use, and a table of texts only if there is a text.
        for column, look in enumerate(self._styles.made()):
            self._book.worksheets()[0].write_string(0, column, "-", look)
        self._book.close()
        return self._filled(Parts(target.getvalue()), sheets)

    def _filled(self, frame: Parts, sheets: list[SheetData]) -> bytes:
        parts, strings = list(frame.sheets().values()), SharedStrings()
        samples = children(frame.tree(parts[0]), "sheetData/row/c")
        looks = {look: int(cell.get("s", 0)) for look, cell in zip(self._styles.made(), samples)}
        for part, sheet in zip(parts, sheets):
            frame.replace(part, sheet.written_into(frame.read(part).decode(), looks, strings))
        frame.replace("xl/sharedStrings.xml", strings.xml())
        for number, chart in enumerate(self._charts, 1):
            frame.replace(f"xl/charts/chart{number}.xml", chart)
        return frame.to_bytes()

    def _frame_page(self, page: Page, footer: str) -> None:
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

    def _cells_of(self, page: Page) -> SheetData:
        data = SheetData(page.heights, self.values[page.name])
        for row, column, span, text, style in page.captions:
            data.fields.append(Field(Area(page.name, row, column), span, self._styles.get(style)))
            if not (self.handout and style == "remark"):
                data.contents[row, column] = Notation(text, style)
        data.contents.update(self.cells[page.name])
        shapes = page.model.shapes()
        for quantity, place, span in page.quantities:
            area = Area(*place, *shapes[quantity.name])
            data.fields.append(Field(area, span, self._look(page, quantity, span)))
            self._complete(data, quantity, area)
        for (row, column), content in self.cells[page.name].items():
            if isinstance(content, Formula) and content.spread:  # the rest of it holds values alone
                for _, (i, j) in Area(page.name, row, column, *content.spread).sites()[1:]:
                    data.contents[i, j] = self.values[page.name][i][j]
        return data

    def _complete(self, data: SheetData, quantity: Quantity, area: Area) -> None:
        """What a quantity's cells show beyond what is calculated."""
        if quantity.role is Role.LABEL and callable(quantity.formula):
            for row in range(quantity.shape[0], area.rows):  # numbering goes on in the spare rows
                data.contents[area.top + row, area.left] = quantity.formula(row, 0)
        if quantity.notation:
            for _, at in area.sites():
                if isinstance(text := data.contents.get(at), str):
                    data.contents[at] = Notation(text, style_of(quantity))

    def _look(self, page: Page, quantity: Quantity, span: int) -> Any:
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
        return self._styles.get(style_of(quantity), quantity.digits, **more)

    def _show_warnings(self, sheet: Any, page: Page) -> None:
        """The look of a title that has turned into a warning, and lines through what is spoilt."""
        usual = string_literal(plain(page.captions[0].text))
        warned = f"$A$1<>{usual}"
        self._format_if(sheet, ["A1"], warned, ALARM)
        voids = {quantity.void for quantity, _, _ in page.quantities if quantity.void}
        conditions = {void: _bound(self.layout, page, void).text for void in voids}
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
        """The frame needs no heights of rows, since those under a drawing have the usual one."""
        width = page.width * COLUMN_WIDTH
        if isinstance(drawing, Chart):
            places = self.layout.places[page.model.name]
            values = None if self.handout else self.values
            self._charts.append(chart_xml(page.model, places, drawing, values))
            chart = stand_in(self._book)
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
