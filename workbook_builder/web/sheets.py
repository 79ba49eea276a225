"""A handed-in file's sheets, read once and kept for the next few clicks."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from workbook_builder.errors import InputError
from workbook_builder.files import Stamps, read_bytes, stamps_of
from workbook_builder.grading.live import Snapshot
from workbook_builder.grading.marking.inspection import Answer, answers_in
from workbook_builder.grading.marking.marker import Marker
from workbook_builder.grading.records import Item, copy_of
from workbook_builder.grading.reports.totals import Total
from workbook_builder.sheets.cells import Position
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.reader import Book

from .grid import Drawn

_KEPT = 12
_kept: dict[tuple[Path, int, str], "MarkedSheet"] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class MarkedSheet:
    sheets: list[str]
    """All that the file has."""
    drawn: Drawn
    answers: dict[Position, Answer]


def sheets_of(item: Item) -> set[str]:
    return {item.sheet, *(group.sheet for group in item.lost)} - {""}


def marked_sheet(now: Snapshot, student: Total, digest: str, sheet: str) -> MarkedSheet:
    """The file's first sheet, if it has none of that name."""
    marks = now.marks[student.key][digest]
    key = now.folder, marks.number, sheet
    with _lock:
        if key not in _kept:
            with _opened(copy_of(now.folder, digest)) as book:
                book.calculate()
                _kept[key] = _read(book, now, student, marks.items, sheet)
            for old in list(_kept)[:-_KEPT]:
                del _kept[old]
        return _kept[key]


def _read(
    book: Book, now: Snapshot, student: Total, items: Mapping[str, Item], sheet: str
) -> MarkedSheet:
    sheet = sheet if sheet in book.sheets else book.sheets[0]
    # An earlier release did not record where a right answer stands.
    tasks = {x.task for x in items.values() if sheet in sheets_of(x) or not x.sheet}
    marker, answers = Marker(now.classroom), dict[Position, Answer]()
    for task in tasks & now.classroom.course.tasks.keys():
        found = answers_in(book, marker, student.member, task, items)
        answers |= {at: answer for (on, at), answer in found.items() if on == sheet}
    return MarkedSheet(book.sheets, Drawn(book, sheet), answers)


def drawn_sheet(path: Path, sheet: str) -> tuple[list[str], Drawn]:
    """The names of the file's sheets, and one of them as it was saved."""
    return _drawn_sheet(path, stamps_of(path), sheet)


@lru_cache(maxsize=6)
def _drawn_sheet(path: Path, version: Stamps, sheet: str) -> tuple[list[str], Drawn]:
    with _opened(path) as book:
        sheet = sheet if sheet in book.sheets else book.sheets[0]
        drawn = Drawn(book, sheet)
        results = [cell.stored for cell in drawn.cells.values() if cell.formula]
        if results and not any(results):
            book.calculate()
            drawn = Drawn(book, sheet)
        return book.sheets, drawn


@contextmanager
def _opened(path: Path) -> Iterator[Book]:
    try:
        book = Book(read_bytes(path))
    except ValueError as error:
        raise InputError.at(path, Message("table_unreadable", words=error)) from None
    with closing(book):
        yield book
