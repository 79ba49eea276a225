"""What the teacher's columns of a gradebook say, ruling by ruling."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

from workbook_builder.course.students import key_of
from workbook_builder.grading.records import WHOLE, Decision, Matter
from workbook_builder.grading.reports.totals import Total
from workbook_builder.sheets.cells import address
from workbook_builder.sheets.engine import Cell
from workbook_builder.text.messages import Message, cause_of

from . import typed
from .sheet import Line, SavedSheet
from .tables import OWN, Row, Tables

Meaning = TypeVar("Meaning")
Key = tuple[str, Matter, str]
"""The student, and the matter and the item of a ruling."""


class Said(NamedTuple):
    value: Decision
    sheet: SavedSheet
    row: int
    column: int

    @property
    def place(self) -> Message:
        return self.sheet.place(self.row, self.column)


class Statements(dict[Key, Said]):
    """An empty cell says None. A row or a sheet that was deleted says nothing."""

    def __init__(self, tables: Tables) -> None:
        self.titles = tables.titles
        self.students = {student.key: student for student in tables.everyone}

    def read(self, line: Line, written: Row) -> None:
        student, tab = self.students[key_of(str(written["id"]))], line.sheet.table.tab
        if tab == "attempts":
            self._read_attempt(line, student, str(written["copy"]).removesuffix(".xlsx"))
            return
        item = str(written.get("item", WHOLE))
        out_of = student.items[item].max_score if item else student.max_score
        points = _meaning(line, "override", partial(typed.points, out_of=out_of))
        comment = _meaning(line, "comment", typed.text) or None
        # The Items sheet shows no ruling of an item in review, so its empty cell withdraws none.
        if points is not None or "override" in written:
            self._say(line, "override", (student.key, "points", item), points)
        if comment or "comment" in written:
            self._say(line, "comment", (student.key, "comment", item), comment)
        if tab == "marks":
            self._read_student(line, student)

    def _read_student(self, line: Line, student: Total) -> None:
        sheet, key = line.sheet, student.key
        if "deadline" in sheet.columns:
            deadline = _meaning(line, "deadline", typed.moment)
            self._say(line, "deadline", (key, "deadline", WHOLE), deadline)
        if "waived" in sheet.columns:
            self._say(line, "waived", (key, "waived", WHOLE), _meaning(line, "waived", typed.yes))
        for field in sheet.table.columns | sheet.columns:
            if field.startswith(OWN) and not (cell := line.cell(field)).formula:
                title = field.removeprefix(OWN)
                self._say(line, field, (key, "column", title), typed.as_kept(cell))

    def _read_attempt(self, line: Line, student: Total, digest: str) -> None:
        struck = _meaning(line, "choice", typed.strikes)
        self._say(line, "choice", (student.key, "struck", digest), 1.0 if struck else None)
        tasks_in = partial(typed.tasks, titles=self.titles)
        chosen = [] if struck else _meaning(line, "choice", tasks_in)
        for task in self.titles:
            value = digest if task in chosen else None
            self._say(line, "choice", (student.key, "attempt", task), value)
        if "corrected" in line.sheet.columns:
            received = _meaning(line, "corrected", typed.moment)
            self._say(line, "corrected", (student.key, "received", digest), received)

    def _say(self, line: Line, field: str, key: Key, value: Decision) -> None:
        said = Said(value, line.sheet, line.row, line.sheet.columns.get(field, 0))
        first = self.get(key)
        if first is None or first.value is None:
            self[key] = said
        elif value in (None, first.value):
            return
        elif first.sheet is said.sheet:
            other = address(first.row, first.column)
            raise line.refusal(field, Message("says_otherwise", cell=other))
        elif key[1] == "comment":
            if str(value) not in str(first.value):
                self[key] = first._replace(value=f"{first.value} {value}")
        elif value != self.students[key[0]].override(key[2]):
            # New points on Items replace old ones on Review, as in the formulas. Both are new.
            other = f"{first.sheet.name}!{address(first.row, first.column)}"
            raise line.refusal(field, Message("says_otherwise", cell=other))


def _meaning(line: Line, field: str, read: Callable[[Cell], Meaning]) -> Meaning:
    try:
        return read(line.calculated(field))
    except ValueError as error:
        raise line.refusal(field, cause_of(error)) from None
