"""One table of a roster, once its rows are sorted into students and others."""

from dataclasses import dataclass, field
from itertools import zip_longest

from workbook_builder.tables import Block, Line

from . import looks
from .columns import Columns
from .judging import Judge
from .listing import Listed, Lister
from .other_rows import Heading, Kind, is_office_alone
from .rows import rows_of, usual_in


@dataclass
class Table:
    block: Block
    columns: Columns
    students: list[tuple[Line, Listed]] = field(default_factory=list)
    others: list[tuple[Line, Kind]] = field(default_factory=list)
    is_supplement: bool = False
    """It only gives variants to the students of other tables."""


def read_table(block: Block, columns: Columns, heading: Heading) -> Table:
    """`heading` comes from the tables above, and goes on to those below."""
    rows = rows_of(block, columns)
    usual = usual_in(block, columns, rows)
    judge, lister = Judge(block, columns, usual), Lister(block, columns, usual)
    table, is_under_office = Table(block, columns), False
    for row, below in zip_longest(rows, rows[1:]):
        begins_list = below is not None and looks.is_person(below.name)
        ends_signature = is_under_office and not begins_list
        kind = judge.kind_of(row, is_signed=row.has_office or ends_signature)
        if kind != "student":
            heading.follow(row.line)
            table.others.append((row.line, kind))
        elif heading.have_left:
            table.others.append((row.line, "left"))
        else:
            table.students.append((row.line, lister.listed(row, heading)))
        is_under_office = kind != "student" and is_office_alone(row.line)
    return table
