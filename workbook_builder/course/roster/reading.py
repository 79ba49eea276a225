"""From a file to its students, with an account of all that was not taken."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from workbook_builder.course.names import Names
from workbook_builder.course.students import MOST_STUDENTS, key_of
from workbook_builder.errors import InputError
from workbook_builder.tables import (
    Account,
    Block,
    Choice,
    Line,
    Page,
    Vocabulary,
    blocks_of,
    read_pages,
    title_words,
)
from workbook_builder.tables.blocks import mostly
from workbook_builder.text.messages import Message

from . import looks
from .columns import FIELDS, NAME_PARTS, Columns, find_columns, lists_side_by_side
from .gathering import gather
from .listing import Listed
from .other_rows import Heading, Kind, kind_of_stray, people_in
from .prose import unpack
from .table import Table, read_table
from .titles import SOMEONE_ELSE, field_of

VOCABULARY = Vocabulary(
    field_of,
    looks.is_value,
    looks.may_be_value,
    anchors=("id", "name", *NAME_PARTS),
    most_rows=3 * MOST_STUDENTS,
    most_cells=500_000,
)
_NO_COLUMNS = Columns([], None, None, None, None, None, [])


@dataclass(frozen=True)
class Roster:
    listed: list[Listed]
    account: Account


def read_roster(path: Path, choice: Choice | None = None) -> Roster:
    if path.suffix.lower() == ".toml":
        raise InputError.at(path, Message("roster_is_a_course"))
    choice, account = choice or Choice(), Account()
    pages = choice.pages_of(path, read_pages(path, VOCABULARY))
    blocks = [
        [part for block in blocks_of(page, VOCABULARY) for part in lists_side_by_side(block)]
        for page in _wanted(pages, choice, account)
    ]
    given = [[unpack(block) for block in found] for found in blocks]
    choice.check(path, FIELDS, [block for found in blocks for block in found])
    tables = [table for pair in zip(blocks, given) for table in _tables(*pair, choice)]
    _drop_weaker(tables, is_asked_for=bool(choice.sheets))
    if not (listed := gather(tables, account)):
        has_header = any(table.block.header for table in tables)
        raise InputError.at(path, Message("no_students") if has_header else Message("no_roster"))
    _account_for(tables, listed, account)
    return Roster(listed, account)


def _wanted(pages: Sequence[Page], choice: Choice, account: Account) -> Iterator[Page]:
    """A sheet that is hidden, or is named for those who have left, is read only on request."""
    for page in pages:
        named = looks.SET_ASIDE.search(page.sheet) or looks.STAFF.fullmatch(page.sheet)
        if choice.sheets or len(pages) == 1 or not (page.is_hidden or named):
            yield page
            continue
        account.skip_page(page)
        if any(looks.is_person(cell) for line in page.lines for cell in line.cells.values()):
            account.doubt(page.source, Message("sheet_set_aside"))


def _tables(
    blocks: Sequence[Block], known: Sequence[dict[str, int]], choice: Choice
) -> list[Table]:
    """Those of one page."""
    sheet, tables = blocks[0].page.sheet, []
    heading = Heading(group=sheet if looks.is_group_code(sheet) else looks.named_group(sheet))
    for block, given in zip(blocks, known):
        columns = _NO_COLUMNS
        if block.header or not any(other.header for other in blocks) or _is_list(block):
            columns = find_columns(block, given | choice.columns_in(block))
        if columns.name and (title := block.title(columns.name[0])):
            heading.follow(Line(0, {0: title}))
        if columns.name or columns.id is not None:
            tables.append(read_table(block, columns, heading))
        else:
            tables.append(_no_table(block, heading))
    return tables


def _is_list(block: Block) -> bool:
    """The rows above a header are headings, unless they are a list of their own."""

    def is_student(line: Line) -> bool:
        return kind_of_stray(line, is_signed=False) == "doubtful" and len(line.cells) > 1

    return sum(map(is_student, block.lines[:100])) > max(1, len(block.lines[:100]) / 2)


def _no_table(block: Block, heading: Heading) -> Table:
    table = Table(block, _NO_COLUMNS)
    for at, line in enumerate(block.lines):
        heading.follow(line)
        # A name on a line of its own may end a signature that began two lines before.
        near = block.lines[max(0, at - 2) : at] if len(line.cells) == 1 else []
        is_signed = any(looks.names_an_office(cell) for x in near for cell in x.cells.values())
        is_signed |= any(SOMEONE_ELSE.search(title_words(block.title(k))) for k in line.cells)
        table.others.append((line, kind_of_stray(line, is_signed)))
    return table


class _Strength(NamedTuple):
    """How like a class list a table is. Names count for more than IDs."""

    has_people: bool = False
    has_ids: bool = False


def _strength(table: Table) -> _Strength:
    names = [listed.student.name for _, listed in table.students[:100]]
    has_ids = table.columns.id is not None
    is_bare = not table.block.header and not has_ids and table.columns.number is None
    return _Strength(mostly(names, looks.is_surely_person if is_bare else looks.is_person), has_ids)


def _drop_weaker(tables: Sequence[Table], is_asked_for: bool) -> None:
    """Beside a list with names and IDs, one that lacks either is about something else."""
    found = [(table, _strength(table)) for table in tables if table.students]
    best = max((strength for _, strength in found), default=_Strength())
    for table, strength in found:
        # With nothing but capitals to go by, a few such lines in a text make no class.
        is_few = 2 * len(table.students) <= len(table.block.lines)
        is_chance = is_few and not any(strength) and not table.block.header
        is_weaker = strength < best and not (is_asked_for and strength.has_ids == best.has_ids)
        if not is_chance and not is_weaker:
            continue
        if strength.has_people and table.columns.variant is not None:
            table.is_supplement = True
        else:
            kind: Kind = "doubtful" if strength.has_people or table.block.header else "remark"
            table.others += [(line, kind) for line, _ in table.students]
            table.students = []


def _account_for(tables: Sequence[Table], listed: Sequence[Listed], account: Account) -> None:
    names = Names({number: entry.student.name for number, entry in enumerate(listed)})
    ids = {key_of(entry.student.id) for entry in listed}

    def is_in_class(table: Table, line: Line) -> bool:
        people = people_in(line) or [" ".join(map(line.cell, table.columns.name))]
        codes = [key_of(cell) for cell in line.cells.values() if looks.is_code(cell)]
        if table.columns.id in line.cells:
            return key_of(line.cell(table.columns.id)) in ids
        return all(map(names.agreeing, people)) or bool(ids.intersection(codes))

    in_use = [table.block.page for table in tables if table.students]
    for table in tables:
        page = table.block.page
        is_used = any(page is other for other in in_use)
        if table.students:
            _account_for_students(table, account)
        if is_used:
            unused_header = [] if table.students else table.block.header
            skipped = [*unused_header, *(line for line, _ in table.others)]
            for line in sorted(skipped, key=lambda line: line.number):
                account.skip_row(page, line)
        else:
            account.skip_page(page)
        for line, kind in table.others:
            if kind == "left":
                account.doubt(page.place(line), Message("row_of_leaver", text=line.quote()))
            elif kind == "doubtful" and not is_in_class(table, line):
                account.doubt(page.place(line), Message("row_not_taken", text=line.quote()))


def _account_for_students(table: Table, account: Account) -> None:
    block, columns = table.block, table.columns
    account.use(block, columns.meanings(), [line for line, _ in table.students])
    for doubt in columns.doubts:
        account.doubt(block.page.source, doubt)
    titles = [block.title(column) for column in columns.name]
    if looks.is_person(" ".join(titles)) and not any(map(field_of, titles)) and block.header:
        line = block.header[-1]
        account.doubt(block.page.place(line), Message("row_not_taken", text=line.quote()))
    for line, listed in table.students:
        who = listed.student.name or listed.student.id
        notes = [
            x for x in line.cells.values() if looks.SET_ASIDE.search(x) or looks.STAFF.fullmatch(x)
        ]
        if line.is_set_aside:
            account.doubt(listed.place, Message("row_set_aside", name=who))
        elif notes:
            account.doubt(listed.place, Message("row_has_note", name=who, note=notes[0]))
        if columns.variant is not None and listed.student.variant_number is None:
            account.doubt(listed.place, Message("no_variant", name=who))
        if columns.name and not listed.student.name:
            account.doubt(listed.place, Message("no_name", id=who))
