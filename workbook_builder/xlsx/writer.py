"""Writes a laid-out workbook as xlsx: every cell worked, or the student's cells left empty.

XlsxWriter writes the `frame`. The cells, which are most of the work, are put into it from the
stencils of `sheet_data`.
"""

from collections.abc import Mapping
from typing import Any

from workbook_builder.sheets.cells import Area, Formula, Grid, SheetCells
from workbook_builder.sheets.engine import calculate
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.text.digits import GENERAL

from .frame import Frame
from .layout import Layout, Page
from .personal import SOLUTION, colours_of
from .sheet_data import Field, Notation, SharedStrings, SheetData
from .styles import Styles, style_of


class WorkbookWriter:
    """One xlsx file. The values stored beside its formulas come from the engine."""

    def __init__(self, layout: Layout, cells: Mapping[str, SheetCells], *, handout: bool) -> None:
        self.layout, self.cells, self.handout = layout, cells, handout
        self.values: dict[str, Grid] = {}
        for model in layout.places:  # apart, since one task's formulas may differ by student
            sheets = {x.name: cells[x.name] for x in layout.pages if x.model.name == model}
            contents = (content for sheet in sheets.values() for content in sheet.values())
            if not handout or any(isinstance(content, Formula) for content in contents):
                self.values |= calculate(sheets)
        self.pasted: Mapping[str, int] = {}
        """By defined name, the marks of cells that are to look pasted from another file."""

    def to_bytes(
        self, title: str, *, stamp: str = "", footer: str = "", mark: int = SOLUTION
    ) -> bytes:
        frame = Frame(self.layout, title, mark, None if self.handout else self.values)
        for page in self.layout.pages:
            frame.add_page(page, footer)
        sheets = [self._cells_of(page, frame.styles) for page in self.layout.pages]
        parts, looks = frame.closed(stamp)
        strings = SharedStrings()
        for part, sheet in zip(parts.sheets().values(), sheets):
            parts.replace(part, sheet.written_into(parts.read(part).decode(), looks, strings))
        parts.replace("xl/sharedStrings.xml", strings.xml())
        return parts.to_bytes()

    def _cells_of(self, page: Page, styles: Styles) -> SheetData:
        data = SheetData(page.heights, self.values.get(page.name, []))
        for row, column, span, text, style in page.captions:
            data.fields.append(Field(Area(page.name, row, column), span, styles.get(style)))
            if not (self.handout and style == "remark"):
                data.contents[row, column] = Notation(text, style)
        data.contents.update(self.cells[page.name])
        shapes = page.model.shapes()
        for quantity, place, span in page.quantities:
            area = Area(*place, *shapes[quantity.name])
            data.fields.append(Field(area, span, self._look(page, quantity, span, styles)))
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

    def _look(self, page: Page, quantity: Quantity, span: int, styles: Styles) -> Any:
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
        return styles.get(style_of(quantity), quantity.digits, **more)
