"""One of our tables, found again in a gradebook that the teacher has saved."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from workbook_builder.errors import InputError
from workbook_builder.sheets.cells import Area, address, is_blank
from workbook_builder.sheets.engine import Cell
from workbook_builder.text.messages import Message, Phrase
from workbook_builder.text.notation import visible
from workbook_builder.xlsx.reader import Book

from . import typed
from .tables import OWN, Table

_EMPTY = Cell(None, None, None, False, "")
_HEADER_WITHIN = 10
_ROWS_A_READ = 500
_WIDEST = 2**14


class SavedSheet:
    """Columns go by their titles, so they may have been moved, and rows sorted."""

    def __init__(self, book: Book, path: Path, name: str, table: Table) -> None:
        self.book, self.path, self.name, self.table = book, path, name, table
        self.ours = {visible(c.title).casefold(): field for field, c in table.columns.items()}
        top: dict[int, dict[int, str]] = {}
        for (row, column), cell in book.cells(Area(name, 0, 0, _HEADER_WITHIN, _WIDEST)).items():
            if not is_blank(cell.stored):
                top.setdefault(row, {})[column] = " ".join(typed.text(cell).split())
        fields = {row: {at: self._field(x) for at, x in top[row].items()} for row in top}
        known = {row: len(table.columns.keys() & fields[row].values()) for row in fields}
        self.header = max(known, key=known.__getitem__, default=0)
        self.fields = fields.get(self.header, {})
        """By column."""
        self.columns: dict[str, int] = {}
        for column, field in sorted(self.fields.items()):
            self.columns.setdefault(field, column)

    def _field(self, title: str) -> str:
        return self.ours.get(title.casefold(), OWN + title)

    def lacks(self, fields: list[str]) -> list[str]:
        """The titles of those that it has no column for."""
        return [self._title(field) for field in fields if field not in self.columns]

    def repeats(self, fields: list[str]) -> list[str]:
        found = list(self.fields.values())
        return [self._title(field) for field in fields if found.count(field) > 1]

    def _title(self, field: str) -> str:
        return visible(self.table.columns[field].title)

    def lines(self) -> Iterator["Line"]:
        """All but the header. They are read a few at a time, to save memory."""
        used = self.book.used(self.name)
        for top in range(used.top, used.top + used.rows, _ROWS_A_READ):
            count = min(_ROWS_A_READ, used.top + used.rows - top)
            cells = sorted(self.book.cells(used._replace(top=top, rows=count)).items())
            for row, line in groupby(cells, key=lambda pair: pair[0][0]):
                if row != self.header:
                    yield Line(self, row, {column: cell for (_, column), cell in line})

    def place(self, row: int, column: int | None = None) -> Message:
        sheet = Message("in_sheet", file=self.path, sheet=self.name)
        if column is None:
            return Message("in_row", table=sheet, row=row + 1)
        return Message("in_cell", sheet=sheet, cell=address(row, column))


class Line(NamedTuple):
    sheet: SavedSheet
    row: int
    cells: dict[int, Cell]
    """By column."""

    def cell(self, field: str) -> Cell:
        return self.cells.get(self.sheet.columns.get(field, -1), _EMPTY)

    def calculated(self, field: str) -> Cell:
        """Some programs store no value beside a formula."""
        cell, book = self.cell(field), self.sheet.book
        if not cell.formula or cell.stored is not None:
            return cell
        if not book.is_calculated:
            book.calculate()
        at = (self.row, self.sheet.columns[field])
        return cell._replace(stored=book.entries(Area(self.sheet.name, *at))[at].value)

    def refusal(self, field: str, cause: Phrase) -> InputError:
        return InputError.at(self.sheet.place(self.row, self.sheet.columns[field]), cause)


def outline(formula: str) -> list[str]:
    """Its functions and operators: what sorting, and saving in another program, leave alone."""
    bare = re.sub(r"\"[^\"]*\"|'[^']*'|#N/A|_XLFN\.SINGLE", "", formula.upper())
    return re.findall(r"[A-Z]+(?=\()|[-+*/^]", bare)
