"""The sheets of a workbook, read once and kept for the next few clicks."""

import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from workbook_builder.errors import InputError
from workbook_builder.files import Stamps, read_bytes, stamps_of
from workbook_builder.grading.live import Snapshot
from workbook_builder.grading.marking.inspection import Answer, Ours, answers_on, ours_for
from workbook_builder.grading.marking.marker import Marker
from workbook_builder.grading.marking.problem import Problem
from workbook_builder.grading.records import Item, copy_of
from workbook_builder.grading.reports.totals import Total
from workbook_builder.sheets.cells import Position, as_text, position
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.reader import Book

from .grid import Drawn

_KEPT = 8
_kept: dict[tuple[Path, int, str], "MarkedSheet"] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class MarkedSheet:
    drawn: Drawn
    answers: dict[Position, Answer]
    solved: Mapping[str, Problem]
    """By item, its task."""

    def ours(self, at: Position) -> Ours | None:
        answer = self.answers.get(at)
        return ours_for(answer, self.solved[answer.item]) if answer else None


def marked_sheet(now: Snapshot, student: Total, digest: str, sheet: str) -> MarkedSheet:
    marks = now.marks[student.key][digest]
    key = copy_of(now.folder, digest), marks.number, sheet
    with _lock:
        if key not in _kept:
            with _opened(key[0]) as book:
                drawn, marker = Drawn(book, sheet), Marker(now.classroom)
                if not _agrees(drawn, marks.items.values()):
                    book.calculate()
                    drawn = Drawn(book, sheet)
                answers = answers_on(drawn.sheet, marks.items)
                tasks = {x.item: marks.items[x.item].task for x in answers.values()}
                solved = {
                    task: marker.solved(book, student.member, task, (marks.layouts or {}).get(task))
                    for task in set(tasks.values())
                }
            _kept[key] = MarkedSheet(drawn, answers, {x: solved[y] for x, y in tasks.items()})
            for old in list(_kept)[:-_KEPT]:
                del _kept[old]
        return _kept[key]


def _agrees(drawn: Drawn, items: Iterable[Item]) -> bool:
    """A program that calculates nothing may leave old values under new formulas."""
    spots = (spot for item in items if item.sheet == drawn.sheet for spot in item.spots)
    for spot in (spot for spot in spots if spot.formula and "!" not in spot.cell):
        cell = drawn.cells.get(position(spot.cell))
        if cell and all(spot.value != as_text(cell.stored, lang) for lang in LANGUAGES):
            return False
    return True


def drawn_sheet(path: Path, sheet: str) -> Drawn:
    return _drawn_sheet(path, stamps_of(path), sheet)


@lru_cache(maxsize=4)
def _drawn_sheet(path: Path, version: Stamps, sheet: str) -> Drawn:
    """`version` is there for the cache alone, so that a file that has changed is read again."""
    with _opened(path) as book:
        return Drawn(book, sheet)


@contextmanager
def _opened(path: Path) -> Iterator[Book]:
    try:
        book = Book(read_bytes(path))
    except ValueError as error:
        raise InputError.at(path, Message("table_unreadable", words=error)) from None
    with closing(book):
        yield book
