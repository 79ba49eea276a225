"""Which column of a table holds what: by the user's word, then by its title and its contents."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from workbook_builder.tables import Block, Line, title_words
from workbook_builder.tables.blocks import by_column, divided, mostly, numbers_the_columns
from workbook_builder.tables.vocabulary import OTHER
from workbook_builder.text.messages import Message

from . import looks
from .titles import SOMEONE_ELSE, field_of_column, id_rank, suits_an_id

NAME_PARTS = ("surname", "first_name", "patronymic")
FIELDS = ("id", "name", *NAME_PARTS, "group", "variant", "email")
_SAMPLE = 500
_PART_OF_CLASS = re.compile(r"(?i)групп|гр\.|бригад|вариант|group|section|team|variant")
_FIGURES = re.compile(r"[^\s+]*\d{3}\S*|[^\W\d]+-?\d+")


@dataclass(frozen=True)
class Columns:
    name: Sequence[int]
    id: int | None
    number: int | None
    group: int | None
    variant: int | None
    email: int | None
    doubts: Sequence[Message]
    """About columns that are not used."""

    def meanings(self) -> dict[int, Message]:
        single = [
            (self.number, Message("holds_number")),
            (self.id, Message("holds_id")),
            (self.group, Message("holds_group")),
            (self.variant, Message("holds_variant")),
            (self.email, Message("holds_email")),
        ]
        names = dict.fromkeys(self.name, Message("holds_name"))
        return names | {column: meaning for column, meaning in single if column is not None}


def find_columns(block: Block, given: Mapping[str, int | None]) -> Columns:
    finder = _ColumnFinder(block, given)
    variant, email = finder.take("variant", finder.variant), finder.take("email", finder.email)
    name = finder.take_name()
    student_id = finder.take("id", finder.id)
    number, group = finder.take("number", finder.number), finder.take("group", finder.group)
    doubts = finder.doubts(has_id=student_id is not None, has_name=bool(name))
    if student_id is not None and finder.is_guess(student_id):
        doubts.append(Message("taken_as_id", column=block.label(student_id)))
    return Columns(name, student_id, number, group, variant, email, doubts)


def lists_side_by_side(block: Block) -> list[Block]:
    """Several columns of people are several lists, if each has its own numbers or its own group."""
    finder = _ColumnFinder(block, {})
    people = [k for k in finder.titled(None, "name") if finder.mostly(k, looks.is_person)]
    titles = {block.title(column) for column in people}
    if len(people) < 2 or (len(titles) > 1 and not all(map(_is_heading, titles))):
        return [block]
    lead = people[0] - min(finder.cells)
    parts = divided(block, [column - lead for column in people[1:]])

    def is_list(part: Block, column: int) -> bool:
        top = [line for line in (*part.header, *part.lines[:3]) if not _has_person(line)]
        has_heading = any(_is_heading(cell) for line in top for cell in line.cells.values())
        has_numbers = column - 1 in finder.cells and finder.is_running(column - 1)
        return has_heading or has_numbers or finder.mostly(column, looks.NUMBERING.match)

    return parts if all(map(is_list, parts, people)) else [block]


def _is_heading(text: str) -> bool:
    return bool(looks.GROUP_CODE.fullmatch(text) or _PART_OF_CLASS.search(text))


def _has_person(line: Line) -> bool:
    return any(map(looks.is_surely_person, line.cells.values()))


def _data_rows(block: Block) -> list[Line]:
    """Leaves out what is plainly a heading, a total or a signature."""
    rows = [
        line
        for line in block.lines[:_SAMPLE]
        if not any(map(looks.is_total, line.cells.values()))
        and not looks.names_an_office(next(iter(line.cells.values())))
    ]
    rows = [line for line in rows if not numbers_the_columns(line)] or rows
    wide = [line for line in rows if len(line.cells) > 1]
    valued = [line for line in rows if _holds_a_value(line)]
    both = [line for line in valued if len(line.cells) > 1]
    if len(block.titles) > 1:
        return both if 2 * len(both) > len(wide) else wide or rows
    return both if 2 * len(both) >= len(valued) > 0 else valued or rows


def _holds_a_value(line: Line) -> bool:
    cells = list(line.cells.values())
    return any(map(looks.may_be_value, [*cells, *map(" ".join, pairwise(cells))]))


class _ColumnFinder:
    """Each column is taken once, so the order of asking matters."""

    def __init__(self, block: Block, given: Mapping[str, int | None]) -> None:
        self.block, self.given, self.rows = block, given, _data_rows(block)
        self.cells = by_column(self.rows, block.lines[_SAMPLE:])
        self.free = sorted(self.cells.keys() - set(given.values()))
        self.fields = {column: self._field(column) for column in self.free}

    def _field(self, column: int) -> str | None:
        """«Группа ИС-21» over a column of people is their heading, and not its title."""
        title = self.block.title(column)
        is_heading = _PART_OF_CLASS.search(title) and not SOMEONE_ELSE.search(title_words(title))
        if is_heading and self.mostly(column, looks.is_surely_person):
            return "name"
        return field_of_column(self.block.titles.get(column, []))

    def take(self, field: str, find: Callable[[], int | None]) -> int | None:
        column = self.given[field] if field in self.given else find()
        self.free = [other for other in self.free if other != column]
        return column

    def titled(self, *fields: str | None) -> list[int]:
        return [column for column in self.free if self.fields[column] in fields]

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        """Of the cells that hold anything."""
        return mostly(self.cells[column], test)

    def is_full(self, column: int) -> bool:
        return 2 * len(self.cells[column]) > len(self.rows)

    def is_distinct(self, column: int) -> bool:
        return len(set(self.cells[column])) > 0.7 * len(self.cells[column])

    def is_short(self, column: int) -> bool:
        """Whole numbers, no greater than a list's running numbers are."""
        most = max(999, len(self.block.lines))
        return self.mostly(column, lambda cell: 0 < (looks.running_number(cell) or 0) <= most)

    def is_running(self, column: int) -> bool:
        numbers = [looks.running_number(cell) or -1 for cell in self.cells[column]]
        # Each group may begin again from 1.
        steps = [new == old + 1 or (new == 1 and old != 1) for old, new in pairwise(numbers)]
        shuffled = sorted(numbers) == list(range(1, len(numbers) + 1))
        return self.is_short(column) and (shuffled or 2 * sum(steps) > len(steps))

    def variant(self) -> int | None:
        figures = re.compile(r"\d").search
        found = [k for k in self.titled("variant") if any(map(figures, self.cells[k]))]
        return self.block.only(found, "variant", Message("holds_variant"))

    def email(self) -> int | None:
        found = [*self.titled("email"), *self.titled(None, "id")]
        return next((k for k in found if self.mostly(k, looks.EMAIL.fullmatch)), None)

    def take_name(self) -> list[int]:
        asked = [field for field in ("name", *NAME_PARTS) if field in self.given]
        given = [column for field in asked if (column := self.given[field]) is not None]
        columns = given if asked else self._titled_name() or self._untitled_name()
        self.free = [column for column in self.free if column not in columns]
        return columns

    def _titled_name(self) -> list[int]:
        def worded(field: str) -> list[int]:
            has_letters = re.compile(r"^\D*[^\W\d]|[^\W\d]{2} ").search
            found = [k for k in self.titled(field) if self.mostly(k, has_letters)]
            return [k for k in found if not self.mostly(k, _is_bare_code)]

        whole = worded("name")
        surname, first, patronymic = (worded(part)[:1] for part in NAME_PARTS)
        if whole and surname:
            within = all(x.cell(surname[0]) in x.cell(whole[0]) for x in self.rows)
            if not within:  # "Surname" beside "Name"
                first, whole = first or whole[:1], []
        parts = whole[:1] or [*surname, *first, *patronymic]
        return self._continued(parts[0]) if len(parts) == 1 else parts

    def _untitled_name(self) -> list[int]:
        untitled = [column for column in self.titled(None) if self.is_full(column)]
        people = [k for k in untitled if self.mostly(k, looks.is_person)]
        words = [k for k in untitled if self.mostly(k, looks.is_part_of_name)]
        split = next((run for k in words if len(run := self._continued(k)) > 1), [])
        distinct = [k for k in people if k not in split and self.is_distinct(k)]
        if distinct or split:
            people = distinct
        people = [k for k in people if self.mostly(k, looks.is_surely_person)] or people
        if people and (not split or people[0] < split[0]):
            self.block.only(people, "name", Message("holds_name"))
            return people
        return split

    def _continued(self, first: int) -> list[int]:
        """A surname, with the columns after it that have no title of their own."""
        run = [first]
        if self.mostly(first, lambda cell: " " in cell):
            return run
        for column in (first + 1, first + 2):
            if column not in self.free or not self.mostly(column, looks.is_part_of_name):
                break
            title, is_second = self.block.title(column), len(run) == 1
            shares_title = bool(title) and title == self.block.title(first)
            # A patronymic after any capitalised word makes a sure name.
            patronymic = self.mostly(column, lambda cell: looks.is_surely_person(f"Я {cell}"))
            unknown = self.fields[column] is None and (not title or self.fields[first] is None)
            if not shares_title and not (unknown and (is_second or patronymic)):
                break
            run.append(column)
        return run

    def id(self) -> int | None:
        titled = [k for k in self.titled("id") if not self.mostly(k, looks.PARTICIPANT.fullmatch)]
        titled = [k for k in titled if not self.mostly(k, re.compile(r"^\W+$").match)]
        if titled:
            distinct = [k for k in titled if self.is_distinct(k)] or titled
            return min(distinct, key=lambda column: id_rank(self.block.title(column)))
        found = self._untitled_ids()
        plain = [k for k in found if not self.mostly(k, looks.GROUP_CODE.fullmatch)]
        return self.block.only(plain or found, "id", Message("holds_id"))

    def _untitled_ids(self) -> list[int]:
        return [
            column
            for column in self.titled(None, "number", "name", "maybe_variant")
            if self.mostly(column, looks.is_code)
            and self.is_full(column)
            and self.is_distinct(column)
            and not self.is_short(column)
        ]

    def is_guess(self, column: int) -> bool:
        is_told = column in self.given.values() or self.fields[column] is not None
        return not is_told and not suits_an_id(self.block.title(column))

    def number(self) -> int | None:
        titled = [column for column in self.titled("number") if self.is_short(column)]
        # In a report that is grouped, «Группа» stands over «№».
        titled += [k for k in self.titled("group") if len(self.cells[k]) > 2 and self.is_running(k)]
        untitled = [column for column in self.titled(None) if self.is_full(column)]
        first = min(self.cells, default=0)
        running = [k for k in untitled if self.is_running(k) and (k == first or self.block.header)]
        leading = [k for k in untitled if k == first and self.is_short(k) and self.is_distinct(k)]
        return next(iter([*titled, *running, *leading]), None)

    def group(self) -> int | None:
        def is_group(cell: str) -> bool:
            return bool(looks.named_group(cell) or looks.GROUP_CODE.fullmatch(cell))

        shared = [
            k for k in self.titled(None) if not self.is_distinct(k) or not self.block.title(k)
        ]
        untitled = [column for column in shared if self.mostly(column, is_group)]
        return next(iter([*self.titled("group"), *untitled]), None)

    def doubts(self, has_id: bool, has_name: bool) -> list[Message]:
        """Of the columns that are left over, those that may hold something that we need."""
        asked = {
            "variant": (Message("holds_variant"), self._may_be_variant),
            "id": (Message("holds_id"), lambda k: self._may_be_id(k, has_id)),
            "name": (Message("holds_name"), lambda k: self._may_be_name(k, has_name)),
        }
        found = []
        for column in self.free:
            for field, (meaning, test) in asked.items():
                if field not in self.given and test(column):
                    found.append(self.block.may_hold(column, field, meaning))
                    break
        return found

    def _may_be_variant(self, column: int) -> bool:
        field = self.fields[column]
        suspect = field in ("maybe_variant", "number", "id") or not self.block.title(column)
        varies = len(set(self.cells[column])) > 1 and self.is_full(column)
        numbers = self.mostly(column, looks.variant_number)
        numbers &= field == "maybe_variant" or not self.is_running(column)
        return field == "variant" or (suspect and varies and numbers)

    def _may_be_id(self, column: int, has_id: bool) -> bool:
        if has_id:
            taken = [k for k in self.fields if self.fields[k] == "id" and k not in self.free]
            ranks = [id_rank(self.block.title(k)) for k in taken]
            is_rival = self.fields[column] == "id" and id_rank(self.block.title(column)) in ranks
            is_better = any(map(self.is_running, taken)) and column in self._untitled_ids()
            return is_better or (is_rival and self.mostly(column, looks.is_code))
        figures = self.mostly(column, lambda x: _FIGURES.fullmatch(x) or looks.is_mangled(x))
        figures &= not self.mostly(column, looks.PHONE.fullmatch)
        is_moodle = self.mostly(column, looks.PARTICIPANT.fullmatch)
        # A header with no title that we use may be a heading, and so prove nothing.
        is_header = not {"name", *NAME_PARTS}.isdisjoint(self.fields.values())
        fields = (None, "number") if is_header else (None, "number", OTHER)
        untold = self.fields[column] in fields and self.is_distinct(column)
        return untold and figures and not is_moodle and not self.mostly(column, looks.is_date)

    def _may_be_name(self, column: int, has_name: bool) -> bool:
        if not has_name:
            untold = self.fields[column] is None and self.is_distinct(column)
            is_sure = self.mostly(column, looks.is_surely_person)
            return is_sure or (untold and self.mostly(column, looks.may_be_name))
        title = self.block.title(column)
        again = not title or sum(title == self.block.title(k) for k in self.block.titles) > 1
        return again and self.is_distinct(column) and self.mostly(column, looks.is_surely_person)


def _is_bare_code(cell: str) -> bool:
    return " " not in cell and looks.is_code(cell) and not re.search(r"[^\W\d]{4}", cell)
