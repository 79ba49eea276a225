"""One class from all the tables of a file, in which a student may stand more than once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from workbook_builder.course.names import agree, candidates, name_key, sure_pairs
from workbook_builder.course.students import MOST_STUDENTS, key_of
from workbook_builder.tables import Account, Line
from workbook_builder.text.messages import Message, Phrase

from .listing import Listed
from .table import Table


@dataclass
class _First:
    """Where a student was first met."""

    table: Table
    line: Line
    listed: Listed

    def seen_from(self, table: Table) -> Phrase:
        page = table.block.page
        is_near = self.table.block.page is page and page.has_row_numbers
        return Message("row_above", row=self.line.number) if is_near else self.listed.place


def gather(tables: Sequence[Table], account: Account) -> list[Listed]:
    """A later table can add nothing to a student but their variant."""
    everyone: list[_First] = []
    seen: dict[object, list[_First]] = {}
    for table in (table for table in tables if not table.is_supplement):
        page, rows, table.students = table.block.page, table.students, []
        repeats, has_newcomers = [], False
        for line, listed in rows:
            student = listed.student
            earlier = seen.setdefault(key_of(student.id) or name_key(student.name), [])
            if first := next((x for x in earlier if student.id or _may_be(x, listed)), None):
                _refuse_clash(first, table, line, listed)
                _repeat(first, table, line, listed)
                repeats.append(line)
                continue
            earlier.append(first := _First(table, line, listed))
            everyone.append(first)
            table.students.append((line, listed))
            has_newcomers = True
            if len(everyone) > MOST_STUDENTS:
                raise page.refusal(line, Message("roster_too_long", most=MOST_STUDENTS))
        if has_newcomers and table.columns.id is None:
            for line in repeats:
                account.doubt(page.place(line), Message("name_taken_once", text=line.quote()))
    for table in (table for table in tables if table.is_supplement):
        _supplement(everyone, table, account)
    return [first.listed for first in everyone]


def _may_be(first: _First, listed: Listed) -> bool:
    """Namesakes with no IDs are told apart by their groups or their e-mails."""
    old, new = first.listed.student, listed.student
    pairs = [(old.group, new.group), (old.email, new.email)]
    return all(not a or not b or a.casefold() == b.casefold() for a, b in pairs)


def _refuse_clash(first: _First, table: Table, line: Line, listed: Listed) -> None:
    page, old, new = table.block.page, first.listed.student, listed.student
    if first.table is not table and (not new.name or agree(old.name, new.name)):
        return
    where = first.seen_from(table)
    if new.id:
        raise page.refusal(line, Message("id_repeats", id=new.id, first=old.id, where=where))
    raise page.refusal(line, Message("name_repeats", name=new.name, where=where))


def _repeat(first: _First, table: Table, line: Line, listed: Listed) -> None:
    old, variant = first.listed.student, listed.student.variant_number
    if variant is None or variant == old.variant_number:
        table.others.append((line, "remark"))
    elif old.variant_number is None:
        first.listed = replace(first.listed, student=replace(old, variant_number=variant))
        table.students.append((line, listed))
    else:
        cause = Message("variants_differ", name=old.name or old.id, where=first.seen_from(table))
        raise table.block.page.refusal(line, cause)


def _supplement(everyone: Sequence[_First], table: Table, account: Account) -> None:
    rows, table.students = table.students, []
    names = {number: listed.student.name for number, (_, listed) in enumerate(rows)}
    known = {number: first.listed.student.name for number, first in enumerate(everyone)}
    pairs = sure_pairs(candidates(names, known))
    for number, (line, listed) in enumerate(rows):
        if number in pairs:
            _repeat(everyone[pairs[number]], table, line, listed)
        else:
            table.others.append((line, "remark"))
            account.doubt(listed.place, Message("variant_of_nobody", text=line.quote()))
