"""Holds a saved gradebook against the tables that it came from. Every cell is accounted for."""

import math
from enum import IntEnum
from pathlib import Path

from workbook_builder.course.students import key_of
from workbook_builder.errors import InputError
from workbook_builder.sheets.cells import Value, address, is_blank, read_number
from workbook_builder.sheets.engine import Cell
from workbook_builder.text.digits import is_number
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.listing import Live
from workbook_builder.xlsx.reader import Book

from . import typed
from .sheet import Line, SavedSheet, outline
from .statements import Statements
from .tables import OWN, Row, Table, Tables

_NEVER_LEFT_OUT = ("override", "comment", "choice")


class Known(IntEnum):
    """How much of what the gradebook first held is known."""

    NOTHING = 0
    MARKS = 1
    """It is of format 1, which kept no history of the course."""
    ALL = 2


def refusal(path: Path, cause: Message) -> InputError:
    return InputError.at(path, Message("with_hint", cause=cause, hint=Message("gradebook_remedy")))


class Reader:
    def __init__(self, book: Book, path: Path, tables: Tables, known: Known) -> None:
        self.book, self.path, self.tables, self.known = book, path, tables, known
        self.statements = Statements(tables)
        self.strays: dict[str, list[str]] = {}
        """By sheet, the cells with anything else of the teacher's. Their own sheets list none."""
        self.renamed = False
        """A sheet was known by its columns alone, so it may be an old backup."""

    def read(self) -> None:
        tables = {self.tables.say(f"tab_{table.tab}"): table for table in self.tables.all()}
        foreign = [name for name in self.book.sheets if name not in tables]
        for name, table in tables.items():
            if name in self.book.sheets:
                self._read_sheet(SavedSheet(self.book, self.path, name, table))
            elif sheet := self._under_another_name(name, table, foreign):
                self.renamed = True
                foreign.remove(sheet.name)
                self._read_sheet(sheet)
        self.strays |= {name: [] for name in foreign}

    def _under_another_name(self, name: str, table: Table, names: list[str]) -> SavedSheet | None:
        if not table.inputs:
            return None
        needed = self._needed(table) + (["status"] if table.tab == "marks" else [])
        sheets = [SavedSheet(self.book, self.path, other, table) for other in names]
        alike = [sheet for sheet in sheets if not sheet.lacks(needed)]
        if len(alike) > 1:
            names = [sheet.name for sheet in alike]
            raise refusal(self.path, Message("which_sheet", name=name, names=names))
        if not alike and table.tab == "marks":
            raise refusal(self.path, Message("gradebook_without_marks"))
        return next(iter(alike), None)

    def _needed(self, table: Table) -> list[str]:
        inputs = [field for field in table.inputs if not field.startswith(OWN)]
        sure = self.known is Known.ALL
        return [*table.key, *(field for field in inputs if sure or field in _NEVER_LEFT_OUT)]

    def _read_sheet(self, sheet: SavedSheet) -> None:
        table = sheet.table
        if table.inputs:
            needed, header = self._needed(table), sheet.place(sheet.header)
            if lacking := sheet.lacks(needed):
                raise InputError.at(header, Message("title_changed", title=lacking[0]))
            if repeated := sheet.repeats(needed):
                raise InputError.at(header, Message("title_twice", title=repeated[0]))
        elif self.known is not Known.ALL:
            return
        if table.key and not sheet.lacks(list(table.key)):
            self._read_lines(sheet)
            return
        ours = {value for row in table.rows for value in row.values()}
        for line in sheet.lines():
            self._stray(line, [at for at, cell in line.cells.items() if cell.stored not in ours])

    def _read_lines(self, sheet: SavedSheet) -> None:
        def key(words: list[str]) -> tuple[str, ...]:
            return tuple(key_of(x) if f == "id" else x.strip() for f, x in zip(fields, words))

        fields = sheet.table.key
        written = {key([str(row[field]) for field in fields]): row for row in sheet.table.rows}
        for line in sheet.lines():
            if row := written.get(key([typed.text(line.cell(field)) for field in fields])):
                self._compare(line, row)
                if sheet.table.inputs:
                    self.statements.read(line, row)
            else:
                self._unknown_line(line)

    def _unknown_line(self, line: Line) -> None:
        """Sums that the teacher keeps under a table are no ruling. Points beside an ID may be."""
        if line.sheet.table.tab == "scale":
            if not is_blank(line.cell("least").stored):
                raise line.refusal("least", Message("scale_typed_over"))
            return
        points, named = line.cell("override"), any(map(str.isdigit, typed.text(line.cell("id"))))
        if self.known is Known.ALL and named and not points.formula and not is_blank(points.stored):
            raise line.refusal("override", Message("row_of_nobody"))
        self._stray(line, list(line.cells))

    def _compare(self, line: Line, row: Row) -> None:
        """All that is outside the teacher's columns should be as we left it."""
        table, fine = line.sheet.table, set()
        for field, column in line.sheet.columns.items():
            cell = line.cell(field)
            if field.startswith(OWN):
                if table.tab == "marks" and not cell.formula:
                    fine.add(column)
            elif field in table.inputs or _unchanged(cell, row.get(field)):
                fine.add(column)
            elif self.known and field in table.guarded:
                raise line.refusal(field, _typed_over(line, row.get(field)))
        self._stray(line, [column for column in line.cells if column not in fine])

    def _stray(self, line: Line, columns: list[int]) -> None:
        for column in columns:
            if line.cells[column].formula or not is_blank(line.cells[column].stored):
                self.strays.setdefault(line.sheet.name, []).append(address(line.row, column))


def _unchanged(cell: Cell, ours: Value | Live) -> bool:
    """A cell that was cleared says nothing, and a value pasted over its own formula nothing new."""
    if cell.formula:
        return isinstance(ours, Live) and outline(cell.formula) == outline(ours.formula)
    value = ours.value if isinstance(ours, Live) else ours
    number = read_number(cell.stored) if isinstance(cell.stored, str) else cell.stored
    if is_number(number) and is_number(value):
        return math.isclose(number, value, abs_tol=1e-6)
    return cell.stored == value or typed.text(cell) in ("", str(value).strip())


def _typed_over(line: Line, ours: Value | Live) -> Message:
    if line.sheet.table.tab == "scale":
        return Message("scale_typed_over")
    if "override" not in line.sheet.columns:
        return Message("typed_over_attempt")
    cause = Message("typed_over_formula") if isinstance(ours, Live) else Message("typed_over_value")
    cell = address(line.row, line.sheet.columns["override"])
    if line.sheet.table.tab == "marks":
        return Message("with_hint", cause=cause, hint=Message("type_the_total", cell=cell))
    return Message("with_hint", cause=cause, hint=Message("type_the_points", cell=cell))
