"""A sheet as the rows and cells of a table on the page."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from workbook_builder.sheets.cells import Area, Position, address, as_date, as_text, column_name
from workbook_builder.sheets.engine import Cell
from workbook_builder.text.digits import PERCENT, SCIENTIFIC, Digits, is_number, show
from workbook_builder.text.notation import plain
from workbook_builder.xlsx.appearance import Style
from workbook_builder.xlsx.reader import Book

from .speech import indexed

MOST_COLUMNS, _CELLS_A_PAGE = 80, 4000
_NARROWEST, _WIDEST = 44, 420  # pixels
_LONGEST_TEXT = 2000


class Box(NamedTuple):
    at: Position
    address: str
    text: str
    look: str
    """The names of its classes in the style sheet."""
    fill: str
    columns: int
    rows: int


@dataclass(frozen=True)
class Grid:
    """A run of empty rows or columns is drawn as one, and a long sheet comes in pages."""

    sheet: str
    columns: list[tuple[str, int]]
    """Each with its letter and its width."""
    rows: list[tuple[int, list[Box]]]
    page: int
    pages: list[tuple[int, int]]
    """The first and the last row of each."""
    has_drawings: bool
    is_cut: bool
    """It has more columns than are shown."""


class Drawn:
    """A sheet as the student saw it, or the first one if there is none of that name.

    It stays usable when the workbook is closed.
    """

    def __init__(self, book: Book, sheet: str) -> None:
        self.sheets, self.sheet = book.sheets, sheet if sheet in book.sheets else book.sheets[0]
        self.cells = book.as_seen(self.sheet)
        self.appearance, self.merged = book.appearance(self.sheet), book.form(self.sheet).merged

    def grid(
        self, lang: str, marked: Collection[Position], page: int = 0, at: Position | None = None
    ) -> Grid:
        """The `marked` cells are drawn even if empty. `at` chooses the page that has it."""
        filled = {*self.cells, *marked}
        edges = {area.left + k for area in self.merged for k in range(min(area.columns, 30))}
        rows = _with_gaps({row for row, _ in filled})
        every_column = _with_gaps({column for _, column in filled} | edges)
        columns = every_column[:MOST_COLUMNS]
        step = _CELLS_A_PAGE // max(10, len(columns))
        pages = [rows[top : top + step] for top in range(0, len(rows), step)]
        page = next((n for n, some in enumerate(pages) if at and at[0] in some), page)
        page = min(max(page, 0), len(pages) - 1)
        spans, covered = self._spans(pages[page], columns, filled)
        lines = [
            (row, self._boxes(row, columns, lang, filled, spans, covered)) for row in pages[page]
        ]
        widths = {column: max(self.appearance.pixels(column), _NARROWEST) for column in columns}
        for box in (box for _, boxes in lines for box in boxes if box.columns == 1):
            if (cell := self.cells.get(box.at)) and is_number(cell.stored):  # it must not be cut
                widths[box.at[1]] = max(widths[box.at[1]], 20 + 7 * len(box.text))
        return Grid(
            self.sheet,
            [(column_name(column), min(width, _WIDEST)) for column, width in widths.items()],
            lines,
            page,
            [(some[0], some[-1]) for some in pages],
            self.appearance.has_drawings,
            len(every_column) > len(columns),
        )

    def _spans(
        self, rows: list[int], columns: list[int], filled: set[Position]
    ) -> tuple[dict[Position, tuple[int, int]], set[Position]]:
        """A merged cell that would hide anything is drawn apart."""
        spans, covered = {}, set[Position]()
        for area in self.merged:
            down, across = _within(area, rows, columns)
            cells = [(row, column) for row in down for column in across]
            if cells and filled.isdisjoint(cells[1:]) and covered.isdisjoint(cells):
                spans[cells[0]] = len(across), len(down)
                covered.update(cells[1:])
        return spans, covered

    def _boxes(
        self,
        row: int,
        columns: list[int],
        lang: str,
        filled: set[Position],
        spans: dict[Position, tuple[int, int]],
        covered: set[Position],
    ) -> list[Box]:
        boxes: list[Box] = []
        spills = False
        for at in ((row, column) for column in columns):
            if at in covered:
                spills = False
                continue
            cell, style = self.cells.get(at), self.appearance.style(at)
            if spills and at not in filled and at not in spans and style.fill == boxes[-1].fill:
                boxes[-1] = boxes[-1]._replace(columns=boxes[-1].columns + 1)
                continue
            text = shown(cell, lang) if cell else ""
            text = indexed(self.appearance.runs[text]) if text in self.appearance.runs else text
            is_words = bool(cell and isinstance(cell.stored, str) and not cell.formula)
            look = _look(style, is_figure=bool(cell and is_number(cell.stored)))
            boxes.append(Box(at, address(*at), text, look, style.fill, *spans.get(at, (1, 1))))
            spills = is_words and not style.wraps and at not in spans and not style.align
        return boxes


def _within(area: Area, rows: list[int], columns: list[int]) -> tuple[list[int], list[int]]:
    down = [row for row in rows if 0 <= row - area.top < area.rows]
    return down, [column for column in columns if 0 <= column - area.left < area.columns]


def _with_gaps(used: set[int]) -> list[int]:
    """The rows or columns in use, and one empty one for each run that is left out."""
    return sorted({0, *used, *(line - 1 for line in used if line)})


@lru_cache(maxsize=1024)
def _look(style: Style, is_figure: bool) -> str:
    is_dark = style.fill and sum(bytes.fromhex(style.fill[1:])) < 380
    classes = {
        "bold": style.is_bold,
        "centre": style.align == "center",
        "figure": is_figure and style.align not in ("center", "left"),
        "dark": is_dark,
    }
    return " ".join(name for name, applies in classes.items() if applies)


def shown(cell: Cell, lang: str) -> str:
    """Much as the spreadsheet shows it."""
    if not is_number(value := cell.stored):
        return "" if value is None else str(value)[:_LONGEST_TEXT]
    kind = _kind(cell.number_format)
    if kind == "date" and value >= 1:
        return as_date(value)
    if kind == PERCENT:
        return plain(show(value, PERCENT, lang))
    digits = _digits(cell.number_format, value)
    text = show(value, digits, lang) if digits else as_text(_shortened(value), lang)
    return plain(text) if "^" in text else text


@lru_cache(maxsize=256)
def _kind(number_format: str) -> str:
    cell = Cell(None, None, None, False, number_format)
    if cell.is_date:
        return "date"
    return PERCENT if cell.is_percent else ""


def _shortened(value: float) -> float:
    """A probability near 1 is judged by its last digits."""
    return value if abs(1 - value) < 1e-3 else float(f"{value:.7g}")


def _digits(code: str, value: float) -> Digits | None:
    """Of the plain formats alone. No digits are shown that would make a number look like 0."""
    if re.fullmatch(r"0\.0+E\+0+(;.*)?", code):
        return SCIENTIFIC
    decimals = re.fullmatch(r"[#, ]*0\.(0+)", code)
    return len(decimals[1]) if decimals and round(value, len(decimals[1])) else None
