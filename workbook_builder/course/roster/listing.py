"""From a student's row to the student. A cell that cannot be taken as it is refuses the roster."""

import re
from dataclasses import dataclass

from workbook_builder.course.students import Student, has_digit
from workbook_builder.tables import Block, Line, Shown
from workbook_builder.text.messages import Message, Phrase

from . import looks
from .columns import Columns
from .other_rows import Heading
from .rows import Row, Usual
from .titles import field_of_column

_LONGEST_ID, _LONGEST_NAME = 40, 200


@dataclass(frozen=True)
class Listed:
    """A student as the roster has them. In a list of names alone, their ID is empty."""

    student: Student
    place: Phrase = ""
    number: int | None = None
    """Their running number in the list."""
    other_ids: tuple[str, ...] = ()
    """What else in their row an earlier reading may have taken for the ID."""


class Lister:
    def __init__(self, block: Block, columns: Columns, usual: Usual) -> None:
        self.block, self.columns, self.usual = block, columns, usual
        self.titled_ids = [k for k, parts in block.titles.items() if field_of_column(parts) == "id"]

    def listed(self, row: Row, heading: Heading) -> Listed:
        page, line, name = self.block.page, row.line, row.name
        if self.block.overflows(line):
            raise page.refusal(line, Message("roster_extra_cells", delimiter=repr(page.delimiter)))
        if looks.names_several(name):
            raise page.refusal(line, Message("two_in_a_cell"))
        group = self._group(line, heading)
        variant = heading.variant if self.columns.variant is None else self._variant(line)
        student_id = "" if self.columns.id is None else self._id(row, needs_digit=variant is None)
        if len(student_id) > _LONGEST_ID or len(name) > _LONGEST_NAME:
            raise page.refusal(line, Message("id_too_long", id=_LONGEST_ID, name=_LONGEST_NAME))
        email = looks.EMAIL.search(line.cell(self.columns.email))
        student = Student(student_id, name, group, email[0] if email else None, variant)
        return Listed(student, page.place(line), row.number, self._other_ids(row))

    def _group(self, line: Line, heading: Heading) -> str:
        group = line.cell(self.columns.group)
        if re.match(r"(?i)(группа|гр\.) ", group):
            group = looks.named_group(group) or group
        if group and self.usual.group_stands_once:
            heading.group = group
        return (group or heading.group)[:_LONGEST_NAME]

    def _id(self, row: Row, needs_digit: bool) -> str:
        page, line = self.block.page, row.line
        text = re.sub(r'^=?"(.*)"$|^\'', r"\1", row.id)  # ways to keep leading zeros
        text = re.sub(r"(?<=\d) ?(\([^()]*[^\W\d]{3}[^()]*\)|[*¹²³]+)$", "", text)  # a note
        if not self.usual.ids_have_fractions:
            text = re.sub(r"^(\d+)[.,]0+$", r"\1", text)
        if looks.is_mangled(row.id):
            raise page.refusal(line, Message("id_mangled"))
        if not re.search(r"\w", text):
            raise page.refusal(line, Message("id_missing", name=row.name or Message("the_student")))
        if needs_digit and self.usual.ids_have_digits and not has_digit(text):
            raise page.refusal(line, Message("id_without_digit", id=text))
        return text

    def _variant(self, line: Line) -> int | None:
        cell = line.cell(self.columns.variant)
        number = looks.variant_number(cell)
        if number is None and re.search(r"\w", cell):
            raise self.block.page.refusal(line, Message("bad_variant", text=cell))
        return number

    def _other_ids(self, row: Row) -> tuple[str, ...]:
        cell, line = row.id, row.line
        stored = [f"{cell.value:.15g}"] if isinstance(cell, Shown) else []
        others = [x for k, x in line.cells.items() if k in self.titled_ids or looks.is_code(x)]
        return (*stored, cell, *others)
