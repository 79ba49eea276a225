"""The rows of a table as its columns divide them, and what most of them have in common."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from workbook_builder.course.students import has_digit
from workbook_builder.tables import Block, Line
from workbook_builder.tables.blocks import numbers_the_columns

from . import looks
from .columns import Columns
from .other_rows import group_in, is_total_row


@dataclass(frozen=True, slots=True)
class Row:
    line: Line
    name: str
    id: str
    """The cell in the column of IDs, whatever it holds."""
    number: int | None
    """The running number."""
    has_office: bool
    """A word such as «Декан» stands before the name, or in place of the ID."""
    is_tally: bool
    """It is a total, or the `1 2 3` that official forms have under their header."""


def rows_of(block: Block, columns: Columns) -> list[Row]:
    rows = []
    for line in block.lines:
        name = _name(line, columns)
        number = looks.running_number(line.cell(columns.number))
        is_tally = is_total_row(line) or _numbers_columns(block, line, name)
        has_office = _has_office(line, columns)
        rows.append(Row(line, name, line.cell(columns.id), number, has_office, is_tally))
    return rows


def _name(line: Line, columns: Columns) -> str:
    name = " ".join(filter(None, map(line.cell, columns.name)))
    unnumbered = looks.NUMBERING.sub("", name)
    return unnumbered if unnumbered != name and looks.is_person(name) else name


def _numbers_columns(block: Block, line: Line, name: str) -> bool:
    # Columns may have been added or moved since the form was numbered, so any figures will do.
    if re.fullmatch(r"\d\d?( \d\d?)*", name):
        return True
    if line is not block.lines[0] or len(block.lines) < 2:
        return False
    is_over_words = not all(map(str.isdecimal, block.lines[1].cells.values()))
    return is_over_words and numbers_the_columns(line)


def _has_office(line: Line, columns: Columns) -> bool:
    last = max(columns.name, default=columns.id or 0)
    return any(
        (column <= last or column == columns.id) and looks.names_an_office(cell)
        for column, cell in line.cells.items()
    )


@dataclass(frozen=True)
class Usual:
    """What a student's row is like in one table."""

    has_plain_names: bool
    """Its names are capitalised words, so a row with any other text there is no student."""
    is_numbered: bool
    first_row: int
    """The line on which the list begins, in a table with no header. Otherwise 0."""
    id_shapes: Counter[str]
    ids_have_digits: bool
    ids_have_fractions: bool
    group_stands_once: bool
    """A group is written beside its first student alone."""

    def is_like_id(self, text: str) -> bool:
        return looks.is_code(text) and looks.shape(text) in self.id_shapes


def usual_in(block: Block, columns: Columns, rows: Sequence[Row]) -> Usual:
    typical, has_plain_names = _typical(block, rows)
    is_numbered = 2 * sum(row.number is not None for row in typical) > len(typical)
    ids = [row.id for row in typical if row.id]
    groups = [group for row in typical if (group := row.line.cell(columns.group))]
    return Usual(
        has_plain_names=has_plain_names,
        is_numbered=is_numbered,
        first_row=0 if block.header else _first_row(block, columns, typical, is_numbered),
        id_shapes=Counter(map(looks.shape, ids)),
        ids_have_digits=2 * sum(map(has_digit, ids)) >= len(ids),
        ids_have_fractions=any(re.fullmatch(r"\d+[.,]\d*[1-9]\d*", text) for text in ids),
        group_stands_once=len(set(groups)) == len(groups) < len(typical) / 2,
    )


def _typical(block: Block, rows: Sequence[Row]) -> tuple[list[Row], bool]:
    """The rows that are likeliest to be students, and whether their names are plainly names."""
    possible = [row for row in rows if not row.is_tally and not row.has_office]
    named = [row for row in possible if row.name]
    wide = [row for row in named if len(row.line.cells) > 1]
    if len(block.titles) > 1 and 3 * len(wide) > len(named):
        named = wide
    named = [row for row in named if row.id] or named
    people = [row for row in named if looks.is_person(row.name)]
    if 3 * len(people) > len(named) or (people and not block.header):
        return people, True
    return named or possible, False


def _first_row(block: Block, columns: Columns, rows: Sequence[Row], is_numbered: bool) -> int:
    """With no header, a title of capitalised words may stand above the list."""
    sure = [row for row in rows if looks.is_surely_person(row.name)]
    if is_numbered:
        rows = [row for row in rows if row.number is not None]
    elif columns.id is not None:
        rows = [row for row in rows if row.id]
    elif sure and 2 * len(sure) >= len(rows):
        headings = [x for x in block.lines if group_in(x, is_lone=len(x.cells) == 1)]
        return min(line.number for line in (sure[0].line, *headings))
    return rows[0].line.number if rows else 0
