"""Gives every block its rows and columns, and every page its breaks.

A sheet is a grid of equal columns. Text spans several of them, in rows made tall enough for it.
"""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from workbook_builder.sheets.blocks import (
    Chart,
    Equation,
    Essay,
    Figure,
    Heading,
    Legend,
    Premise,
    Prose,
    Remark,
    Sheet,
    Shown,
    Table,
    Values,
)
from workbook_builder.sheets.formulas import Place
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.text.notation import plain, visible

# All sizes are in pixels.
COLUMN_WIDTH = 89
ROW_HEIGHT = 20
CHART_HEIGHT = 320
NARROWEST, WIDEST_UPRIGHT = 8, 11  # columns
_CHARACTER_WIDTH = 7.1  # generous for Calibri 11, Cyrillic included
_TALLEST_ROW = 540
_GAP = 10
_PRINTABLE = (700, 1000)  # A4 less the margins
_LABEL_SPAN = 3
LEGEND = ("given", "answer", "working", "check")


class Caption(NamedTuple):
    """Fixed text on a sheet."""

    row: int
    column: int
    span: int
    text: str
    style: str


@dataclass
class Page:
    """One worksheet, laid out."""

    name: str
    model: Model
    width: int
    live_title: str
    heights: list[int] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)
    quantities: list[tuple[Quantity, Place, int]] = field(default_factory=list)
    """Each with its span."""
    drawings: list[tuple[Chart | Figure, int]] = field(default_factory=list)
    """Each with its row."""
    breaks: list[int] = field(default_factory=list)
    repeated: tuple[int, int] | None = None
    """The header rows of a last table that runs over several pages."""

    @property
    def landscape(self) -> bool:
        return self.width > WIDEST_UPRIGHT

    @property
    def paper_height(self) -> float:
        across, down = (_PRINTABLE[1] + 30, _PRINTABLE[0] - 30) if self.landscape else _PRINTABLE
        return down * max(1.0, self.width * COLUMN_WIDTH / across) * 0.96


@dataclass
class Layout:
    pages: list[Page]
    places: dict[str, dict[str, Place]]
    """By the name of the model, then of the quantity."""


def lay_out(models: Sequence[Model]) -> Layout:
    layout = Layout([], {})
    for model in models:
        shapes = model.shapes()
        places = layout.places.setdefault(model.name, {})
        for sheet in model.sheets:
            name = plain(sheet.tab)[:31]
            if any(page.name.lower() == name.lower() for page in layout.pages):
                name = f"{name[:26]} ({len(layout.pages)})"
            page = _Setter(name, model, sheet, shapes).page
            layout.pages.append(page)
            places.update({quantity.name: place for quantity, place, _ in page.quantities})
    return layout


@lru_cache(maxsize=8192)
def text_height(text: str, span: float, size: float = 1.0) -> int:
    """The height that plain text needs, when wrapped in that many columns."""
    characters = int((span * COLUMN_WIDTH - 6) / (_CHARACTER_WIDTH * size))
    lines = sum(len(textwrap.wrap(line, characters)) or 1 for line in text.split("\n"))
    return min(_TALLEST_ROW, math.ceil(lines * ROW_HEIGHT * size))


def column_title(model: Model, quantity: Quantity) -> str:
    term = model.term(quantity)
    if quantity.heads:
        return term.with_unit(f"{term.label} {term.symbol}".strip())
    return term.with_unit(term.symbol or term.label)


def column_notes(model: Model, table: Table) -> list[tuple[str, str]]:
    """What the symbols over a table's columns mean: words, then a formula or the symbol."""
    notes = []
    for quantity in table.columns:
        term = model.term(quantity)
        abbreviated = term.symbol and not quantity.heads and quantity.role is not Role.LABEL
        if term.math or abbreviated:
            notes.append((term.label, term.math or term.symbol))
    return notes


class _Setter:
    """Sets the blocks of one sheet, top to bottom."""

    def __init__(
        self, name: str, model: Model, sheet: Sheet, shapes: dict[str, tuple[int, int]]
    ) -> None:
        self.model, self.shapes = model, shapes
        tables = [block for block in sheet.blocks if isinstance(block, Table)]
        width = max([NARROWEST, *(sum(map(self.width_of, table.columns)) for table in tables)])
        self.page = Page(name, model, width, sheet.live_title)
        self.header: tuple[int, int] | None = None
        self.line(sheet.title, "title", size=1.45)
        starts, sections, joined = [0], [], True
        for block in (block for block in sheet.blocks if not isinstance(block, Premise)):
            if not joined:
                starts.append(len(self.page.heights))
            if isinstance(block, Heading):
                sections.append(starts[-1])
            self.header = None
            self.set(block)
            # Words stay on the page of what they introduce.
            joined = isinstance(block, Prose) and not isinstance(block, Remark)
        self.paginate(starts, sections)

    def width_of(self, column: Quantity) -> int:
        return self.shapes[column.name][1] * column.span

    def row(self, height: int = ROW_HEIGHT) -> int:
        self.page.heights.append(height)
        return len(self.page.heights) - 1

    def fit(self, row: int, text: str, span: int, size: float = 1.0) -> None:
        self.page.heights[row] = max(self.page.heights[row], text_height(text, span, size))

    def caption(
        self, row: int, column: int, span: int, text: str, style: str, size: float = 1.0
    ) -> None:
        self.page.captions.append(Caption(row, column, span, text, style))
        shown = visible(text)
        self.fit(row, shown, span, size)
        if shown != text:  # indices reach above and below the line
            self.page.heights[row] = max(self.page.heights[row], text_height(shown, span, size) + 4)

    def line(self, text: str, style: str, size: float = 1.0) -> None:
        for paragraph in text.split("\n"):
            self.caption(self.row(), 0, self.page.width, paragraph, style, size)

    def place(self, quantity: Quantity, row: int, column: int, span: int) -> None:
        self.page.quantities.append((quantity, Place(self.page.name, row, column), span))
        words = [plain(self.model.say(choice)) for choice in quantity.choices]
        for offset in range(quantity.shape[0]):
            texts = words
            # The height of an answer's row must not depend on the answer.
            if quantity.value is not None and quantity.role is not Role.RESULT:
                cells = [self.model.constant(quantity, offset, j) for j in range(quantity.shape[1])]
                texts = [cell for cell in cells if isinstance(cell, str)]
            for text in texts:
                self.fit(row + offset, visible(text) if quantity.notation else text, span)

    def set(self, block: Shown) -> None:
        match block:
            case Heading():
                self.row(_GAP)
                self.line(block.text, "heading", size=1.15)
            case Equation():
                self.line(block.text, "equation", size=1.1)
            case Values():
                for quantity in block.quantities:
                    self.set_value(quantity)
            case Table():
                self.set_table(block)
            case Chart() | Figure():
                self.set_drawing(block)
            case Essay():
                self.line(block.prompt, "prompt")
                self.place(block.quantity, self.row(block.lines * ROW_HEIGHT), 0, self.page.width)
            case Legend():
                for style in LEGEND:
                    self.caption(row := self.row(), 0, 1, "123", f"legend_{style}")
                    meaning = self.model.say(f"legend_{style}")
                    self.caption(row, 1, self.page.width - 1, meaning, "note")
                    self.row(4)
            case _:
                self.line(block.text, "remark" if isinstance(block, Remark) else "text")
        self.row(4 if isinstance(block, Prose) else _GAP)

    def set_value(self, quantity: Quantity) -> None:
        term, row = self.model.term(quantity), self.row()
        self.caption(row, 0, _LABEL_SPAN, term.with_unit(term.label), "label")
        self.caption(row, _LABEL_SPAN, 1, term.symbol, "symbol")
        self.place(quantity, row, _LABEL_SPAN + 1, quantity.span)
        after = _LABEL_SPAN + 1 + quantity.span
        if term.math:
            self.caption(row, after, self.page.width - after, term.math, "formula")

    def set_table(self, table: Table) -> None:
        for words, formula in column_notes(self.model, table):
            self.caption(row := self.row(), 0, _LABEL_SPAN, words, "label")
            self.caption(row, _LABEL_SPAN, self.page.width - _LABEL_SPAN, formula, "formula")
        self.row(4)
        grouped = any(column.heads for column in table.columns)
        top = self.row()
        head = self.row() if grouped else top
        self.header = (top, head)
        for _ in range(self.shapes[table.columns[0].name][0]):
            self.row()
        at = 0
        for column in table.columns:
            title, width = column_title(self.model, column), self.width_of(column)
            if column.heads:
                self.caption(top, at, width, title, "header", size=1.05)
                numbers = [str(j + 1) for j in range(width)]
                for j, text in enumerate(
                    numbers if self.model.exam and table.square else column.heads
                ):
                    self.caption(head, at + j, 1, text, "header", size=1.05)
            else:
                if grouped:
                    self.caption(top, at, width, "", "header_above")
                style = "header_below" if grouped else "header"
                self.caption(head, at, width, title, style, size=1.05)
            self.place(column, head + 1, at, column.span)
            at += width
        if table.footer:
            at -= self.width_of(table.columns[-1])
            self.caption(row := self.row(), 0, at, column_title(self.model, table.footer), "footer")
            self.place(table.footer, row, at, 1)

    def set_drawing(self, block: Chart | Figure) -> None:
        height = CHART_HEIGHT if isinstance(block, Chart) else block.picture.height
        self.page.drawings.append((block, len(self.page.heights)))
        for _ in range(math.ceil(height / ROW_HEIGHT)):
            self.row()
        if isinstance(block, Figure):
            self.line(block.caption, "figure")

    def paginate(self, starts: list[int], sections: list[int]) -> None:
        page, used = self.page, 0.0
        for start, end in zip(starts, [*starts[1:], len(page.heights)]):
            height = sum(page.heights[start:end])
            flows = height > page.paper_height
            needed = page.paper_height / 3 if flows else height
            if start in sections:  # a short section is kept whole
                section = sum(
                    page.heights[start : min((s for s in sections if s > start), default=None)]
                )
                needed = section if section < 0.55 * page.paper_height else needed
            if used and used + needed > page.paper_height:
                page.breaks.append(start)
                used = 0
            if flows and end == len(page.heights):
                page.repeated = self.header
                return
            for row in range(start, end):
                if used + page.heights[row] > page.paper_height:
                    page.breaks.append(row)
                    used = 0
                used += page.heights[row]
