"""Which rows of a table are students, and what the other rows say about them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Literal

from workbook_builder.course.students import Student, has_digit
from workbook_builder.tables import Block, Line, Shown
from workbook_builder.tables.blocks import numbers_the_columns
from workbook_builder.text.messages import Message, Phrase

from . import looks
from .columns import Columns
from .titles import field_of, field_of_column

_LONGEST_ID, _LONGEST_NAME = 40, 200
Kind = Literal["student", "remark", "doubtful", "left"]
"""The last is a student under a heading such as «Отчисленные»."""


@dataclass(frozen=True)
class Listed:
    """A student as the roster has them. In a list of names alone, their ID is empty."""

    student: Student
    place: Phrase = ""
    number: int | None = None
    """Their running number in the list."""
    other_ids: tuple[str, ...] = ()
    """What else in their row an earlier reading may have taken for the ID."""


@dataclass
class Heading:
    """What the headings so far say of the rows that follow."""

    group: str = ""
    variant: int | None = None
    have_left: bool = False


@dataclass
class Table:
    block: Block
    columns: Columns
    students: list[tuple[Line, Listed]] = field(default_factory=list)
    others: list[tuple[Line, Kind]] = field(default_factory=list)
    is_supplement: bool = False
    """It only gives variants to the students of other tables."""


class RowReader:
    """A row is judged by how it agrees with the rest of its table."""

    def __init__(self, block: Block, columns: Columns) -> None:
        self.block, self.columns = block, columns
        self.titled_ids = [k for k, parts in block.titles.items() if field_of_column(parts) == "id"]
        rows = [line for line in block.lines if not _is_total(line) and not self._is_signed(line)]
        rows = [line for line in rows if not self._numbers_columns(line)]
        named = [line for line in rows if self._name(line)]
        wide = [line for line in named if len(line.cells) > 1]
        named = wide if len(block.titles) > 1 and 3 * len(wide) > len(named) else named
        if columns.id is not None:
            named = [line for line in named if line.cell(columns.id)] or named
        people = [line for line in named if looks.is_person(self._name(line))]
        self.names_are_plain = 3 * len(people) > len(named) or bool(people and not block.header)
        rows = people if self.names_are_plain else named or rows
        self.is_numbered = 2 * sum(self._number(line) is not None for line in rows) > len(rows)
        ids = [line.cell(columns.id) for line in rows if columns.id in line.cells]
        self.first_row = 0 if block.header else self._first_plain_row(rows)
        self.shapes = Counter(map(looks.shape, ids))
        self.ids_have_digits = 2 * sum(map(has_digit, ids)) >= len(ids)
        self.ids_have_fractions = any(re.fullmatch(r"\d+[.,]\d*[1-9]\d*", text) for text in ids)
        groups = [line.cell(columns.group) for line in rows if columns.group in line.cells]
        self.group_stands_once = len(set(groups)) == len(groups) < len(rows) / 2

    def _first_plain_row(self, rows: Sequence[Line]) -> int:
        """With no header, a title of capitalised words may stand above the list."""
        sure = [line for line in rows if looks.is_surely_person(self._name(line))]
        if self.is_numbered:
            rows = [line for line in rows if self._number(line) is not None]
        elif self.columns.id is not None:
            rows = [line for line in rows if self.columns.id in line.cells]
        elif sure and 2 * len(sure) >= len(rows):
            headings = [x for x in self.block.lines if group_in(x, len(x.cells) == 1)]
            return min(line.number for line in (sure[0], *headings[:1]))
        return rows[0].number if rows else 0

    def read(self, heading: Heading) -> Table:
        table, above, lines = Table(self.block, self.columns), None, self.block.lines
        for line, below in zip_longest(lines, lines[1:]):
            begins_list = below is not None and looks.is_person(self._name(below))
            ends_signature = _is_office_alone(above) and not begins_list
            kind = self._kind(line, self._is_signed(line) or ends_signature)
            if kind != "student":
                follow(heading, line)
                table.others.append((line, kind))
            elif heading.have_left:
                table.others.append((line, "left"))
            else:
                table.students.append((line, self._listed(line, heading)))
            above = None if kind == "student" else line
        return table

    def _name(self, line: Line) -> str:
        name = " ".join(filter(None, map(line.cell, self.columns.name)))
        unnumbered = looks.NUMBERING.sub("", name)
        return unnumbered if unnumbered != name and looks.is_person(name) else name

    def _number(self, line: Line) -> int | None:
        return looks.running_number(line.cell(self.columns.number))

    def _numbers_columns(self, line: Line) -> bool:
        """Columns may have been added or moved since the form was numbered."""
        if re.fullmatch(r"\d\d?( \d\d?)*", self._name(line)):
            return True
        first, *others = self.block.lines[:2]
        has_words = any(not cell.isdecimal() for row in others for cell in row.cells.values())
        return line is first and numbers_the_columns(line) and has_words

    def _is_signed(self, line: Line) -> bool:
        """An office stands before the name, or in place of the ID."""
        last = max(self.columns.name, default=self.columns.id or 0)
        return any(
            (column <= last or column == self.columns.id) and looks.names_an_office(cell)
            for column, cell in line.cells.items()
        )

    def _kind(self, line: Line, is_signed: bool) -> Kind:
        own = [k for k in (self.columns.id, *self.columns.name) if k in line.cells]
        if own and line.carried.issuperset(own):
            return "remark"
        name, text = self._name(line), line.cell(self.columns.id)
        if _is_total(line) or self._numbers_columns(line):
            return "doubtful" if self._looks_like_id(text) else "remark"
        is_numbered = self._number(line) is not None
        is_heading = len(line.own_cells()) == 1 and bool(group_in(line, is_lone=bool(not text)))
        has_name = looks.is_person(name) or (
            bool(name) and not self.names_are_plain and not is_heading and not is_signed
        )
        if line.number < self.first_row and not text:
            is_apart = self.is_numbered or self.columns.id is not None or is_signed
            return "doubtful" if has_name and not is_apart else kind_of_stray(line, is_signed)
        if self.columns.id is None:
            is_student = self._is_named_student(line, has_name, is_numbered, is_signed)
        elif text and not is_heading:
            # An ID is of the usual shape if another row has that shape too.
            is_usual = self.shapes[looks.shape(text)] > (has_name and not self._is_signed(line))
            stands_apart = (self.is_numbered and not is_numbered) or self._is_signed(line)
            if not self.columns.name:
                has_name = not is_signed and has_digit(text) and text.count(" ") < 3
            elif not self.block.header and not is_usual:
                stands_apart = True  # any sentence may have two capitals and a figure
            is_student = (
                (has_name and not stands_apart)
                or (is_numbered and (has_name or has_digit(text)))
                or (is_usual and not (self.is_numbered and self._is_signed(line)))
                or (has_name and looks.is_code(text) and not is_signed)
            )
        else:
            is_student = has_name and (is_numbered or not (is_signed or self.is_numbered))
        return "student" if is_student else self._other_kind(line, is_signed)

    def _is_named_student(
        self, line: Line, has_name: bool, is_numbered: bool, is_signed: bool
    ) -> bool:
        name = self._name(line)
        if is_numbered:
            return has_name or looks.may_be_name(name)
        is_merged = any(line.spans.get(column, 1) > 1 for column in self.columns.name)
        is_wide = is_merged and len(line.cells) == 1 and not looks.is_surely_person(name)
        return has_name and not (self.is_numbered or is_signed or is_wide)

    def _looks_like_id(self, text: str) -> bool:
        return looks.is_code(text) and looks.shape(text) in self.shapes

    def _other_kind(self, line: Line, is_signed: bool) -> Kind:
        cells = list(line.cells.values())
        if self._looks_like_id(line.cell(self.columns.id)):
            return "doubtful"
        if self._number(line) is not None and self.is_numbered and self._name(line)[:1].isupper():
            return "doubtful"
        if self.columns.id is not None and self.columns.name and not is_signed:
            words = re.split(r"[\s,;|]+", " ".join(cells))
            has_id = any(map(self._looks_like_id, words))
            people = [x for cell in cells for x in re.split(r"[,;|]", cell) if looks.is_person(x)]
            if has_id and people:
                raise self.block.page.refusal(line, Message("row_out_of_place"))
        unplaced = self.columns.id is None and looks.may_be_name(self._name(line))
        unplaced &= self._name(line).count(" ") < 3 and " - " not in self._name(line)
        unplaced &= not looks.SET_ASIDE.search(self._name(line))
        is_code = looks.is_code(text := line.cell(self.columns.id)) and " " not in text
        is_person = looks.is_person(self._name(line)) and bool(self.block.header or text)
        if (
            not is_signed
            and not group_in(line, is_lone=True)
            and (unplaced or is_code or is_person)
        ):
            return "doubtful"
        return kind_of_stray(line, is_signed)

    def _listed(self, line: Line, heading: Heading) -> Listed:
        page, columns, name = self.block.page, self.columns, self._name(line)
        if self.block.overflows(line):
            raise page.refusal(line, Message("roster_extra_cells", delimiter=repr(page.delimiter)))
        if looks.names_several(name):
            raise page.refusal(line, Message("two_in_a_cell"))
        group = line.cell(columns.group)
        if re.match(r"(?i)(группа|гр\.) ", group):
            group = looks.named_group(group) or group
        if group and self.group_stands_once:
            heading.group = group
        variant = heading.variant if columns.variant is None else self._variant(line)
        text = "" if columns.id is None else self._id(line, name, needs_digit=variant is None)
        if len(text) > _LONGEST_ID or len(name) > _LONGEST_NAME:
            raise page.refusal(line, Message("id_too_long", id=_LONGEST_ID, name=_LONGEST_NAME))
        address = looks.EMAIL.search(line.cell(columns.email))
        email = address[0] if address else None
        student = Student(text, name, (group or heading.group)[:_LONGEST_NAME], email, variant)
        return Listed(student, page.place(line), self._number(line), self._other_ids(line))

    def _id(self, line: Line, name: str, needs_digit: bool) -> str:
        page, cell = self.block.page, line.cell(self.columns.id)
        text = re.sub(r'^=?"(.*)"$|^\'', r"\1", cell)  # ways to keep leading zeros
        text = re.sub(r"(?<=\d) ?(\([^()]*[^\W\d]{3}[^()]*\)|[*¹²³]+)$", "", text)  # a note
        if not self.ids_have_fractions:
            text = re.sub(r"^(\d+)[.,]0+$", r"\1", text)
        if looks.is_mangled(cell):
            raise page.refusal(line, Message("id_mangled"))
        if not re.search(r"\w", text):
            raise page.refusal(line, Message("id_missing", name=name or Message("the_student")))
        if needs_digit and self.ids_have_digits and not has_digit(text):
            raise page.refusal(line, Message("id_without_digit", id=text))
        return text

    def _variant(self, line: Line) -> int | None:
        cell = line.cell(self.columns.variant)
        number = looks.variant_number(cell)
        if number is None and re.search(r"\w", cell):
            raise self.block.page.refusal(line, Message("bad_variant", text=cell))
        return number

    def _other_ids(self, line: Line) -> tuple[str, ...]:
        cell = line.cell(self.columns.id)
        stored = [f"{cell.value:.15g}"] if isinstance(cell, Shown) else []
        others = [x for k, x in line.cells.items() if k in self.titled_ids or looks.is_code(x)]
        return (*stored, cell, *others)


def follow(heading: Heading, line: Line) -> None:
    """Take in a row that is no student's."""
    if _is_total(line) or any(map(looks.names_an_office, line.cells.values())):
        return
    is_lone = sum(not cell.isdecimal() for cell in line.own_cells()) == 1  # but for a head count
    if is_lone and not any(map(looks.is_surely_person, line.cells.values())):
        text = line.own_cells()[0]
        if re.match(r"(?i)вар|variant", text):
            heading.variant = looks.variant_number(text.rstrip(":"))
        # Only a heading of their own ends the list of those who have left, and not a header.
        if not field_of(text):
            heading.have_left = bool(looks.SET_ASIDE.search(text)) and text.count(" ") < 4
    if group := group_in(line, is_lone):
        heading.variant = None
        heading.group, heading.have_left = group, bool(looks.SET_ASIDE.search(line.quote()))


def group_in(line: Line, is_lone: bool) -> str:
    """A code with no word «группа» counts only where it stands alone."""
    first = next(iter(line.cells.values()))
    is_bare = is_lone and looks.is_group_code(first)
    return looks.named_group(" | ".join(line.cells.values())) or (first if is_bare else "")


def kind_of_stray(line: Line, is_signed: bool) -> Kind:
    """A row outside the columns of any table. The monitor is a student, unlike the dean."""
    cells = list(line.cells.values())
    if looks.MONITOR.search(line.quote()) and not any("___" in cell for cell in cells):
        return "doubtful" if people_in(line) else "remark"
    has_person = any(map(looks.is_surely_person, cells))
    has_both = any(map(looks.is_person, cells)) and any(map(looks.is_code, cells))
    is_signed = is_signed or any(map(looks.names_an_office, cells))
    return "doubtful" if (has_person or has_both) and not is_signed else "remark"


def people_in(line: Line) -> list[str]:
    parts = [part for cell in line.cells.values() for part in re.split(r"[:,;–—]| - ", cell)]
    bare = [re.sub(r"(?i)^староста( группы)?( \S*\d\S*)? ", "", part.strip()) for part in parts]
    people = [part for part in bare if looks.is_person(part)]
    rest = " ".join(bare[1:])  # a name in several cells, after its label
    return people or ([rest] if looks.is_person(rest) else [])


def _is_total(line: Line) -> bool:
    words = (cell for cell in line.cells.values() if not cell[0].isdigit())
    return looks.is_total(next(words, ""))


def _is_office_alone(line: Line | None) -> bool:
    """The first line of a signature whose name is on the next."""
    if not line or any(re.search(r"[А-ЯЁA-Z]\.|[:\d]", cell) for cell in line.cells.values()):
        return False
    return any(map(looks.names_an_office, line.cells.values())) and not people_in(line)
