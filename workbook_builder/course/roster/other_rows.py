"""The rows of a roster that are no students: headings, totals and signatures."""

import re
from dataclasses import dataclass
from typing import Literal

from workbook_builder.tables import Line

from . import looks
from .titles import field_of

Kind = Literal["student", "remark", "doubtful", "left"]
"""A "remark" is skipped, and a "doubtful" row is skipped with a warning, since it may be a student.

"left" is a student under a heading such as «Отчисленные».
"""


@dataclass
class Heading:
    """What the headings so far say of the rows that follow."""

    group: str = ""
    variant: int | None = None
    have_left: bool = False

    def follow(self, line: Line) -> None:
        """Takes in what a row that is no student's says of those below it."""
        if is_total_row(line) or any(map(looks.names_an_office, line.cells.values())):
            return
        # A head count may stand beside a heading.
        is_lone = sum(not cell.isdecimal() for cell in line.own_cells()) == 1
        if is_lone and not any(map(looks.is_surely_person, line.cells.values())):
            text = line.own_cells()[0]
            if re.match(r"(?i)вар|variant", text):
                self.variant = looks.variant_number(text.rstrip(":"))
            # Only a heading of their own ends the list of those who have left, and not a header.
            if not field_of(text):
                self.have_left = bool(looks.SET_ASIDE.search(text)) and text.count(" ") < 4
        if group := group_in(line, is_lone):
            self.variant = None
            self.group, self.have_left = group, bool(looks.SET_ASIDE.search(line.quote()))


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


def is_total_row(line: Line) -> bool:
    words = (cell for cell in line.cells.values() if not cell[0].isdigit())
    return looks.is_total(next(words, ""))


def is_office_alone(line: Line) -> bool:
    """The first line of a signature whose name is on the next."""
    if any(re.search(r"[А-ЯЁA-Z]\.|[:\d]", cell) for cell in line.cells.values()):
        return False
    return any(map(looks.names_an_office, line.cells.values())) and not people_in(line)
