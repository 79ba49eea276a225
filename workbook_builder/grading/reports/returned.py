"""The student's own workbook, with its lost cells coloured and a first sheet of totals."""

import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from workbook_builder.grading.records import Lost, copy_of
from workbook_builder.resources import digest_with_release
from workbook_builder.sheets import Wording
from workbook_builder.sheets.cells import Position, Site, address, area, by_sheet
from workbook_builder.text.notation import plain
from workbook_builder.xlsx.editor import (
    Formats,
    Parts,
    Text,
    add_first_sheet,
    drop_macros,
    drop_sheet,
    edit_notes,
    sheet_named_by,
)
from workbook_builder.xlsx.package import ZIP_ERRORS
from workbook_builder.xlsx.styles import ANSWER_FILL, HEAD_FILL, LOST_FILL, REVIEW_FILL

from .counting import Attempt
from .feedback import explanation, notices, outcome, verdict_of
from .totals import Total, points_text, show_points

_NAME = "returned_marks"
_OPENING = "\u2063"
"""An invisible sign. It tells our notes from the student's when the file comes back again."""
_WIDTHS = (44, 20, 13, 34, 58)
_HEADS = ("what", "verdict", "points", "cells", "why")


@dataclass
class Returned:
    """All that goes into one file, so that one which would come out the same is left alone."""

    name: str
    source: Path
    tab: str
    rows: list[list[Text]] = field(default_factory=list)
    notes: dict[Site, tuple[str, str]] = field(default_factory=dict)
    """Each cell's fill and note."""

    def _digest(self) -> str:
        return digest_with_release(self.source.name, self.tab, repr((self.rows, self.notes)))

    def is_written(self, path: Path) -> bool:
        return digest_in(path) == self._digest().encode()

    def to_bytes(self) -> bytes:
        parts = Parts(self.source.read_bytes())
        drop_macros(parts)
        if earlier := sheet_named_by(parts, _NAME):
            drop_sheet(parts, earlier)
        formats = Formats(parts)
        formats.repaint({LOST_FILL: ANSWER_FILL, REVIEW_FILL: ANSWER_FILL})
        notes = by_sheet(self.notes)
        for sheet in parts.sheets():
            if cells := notes.get(sheet, {}):
                formats.paint(sheet, {at: fill for at, (fill, _) in cells.items()})
            edit_notes(parts, sheet, {at: note for at, (_, note) in cells.items()}, _OPENING)
        add_first_sheet(formats, self.tab, _NAME, _WIDTHS, self.rows)
        return parts.to_bytes(self._digest())


def digest_in(path: Path) -> bytes:
    """The digest that we left in a workbook. Saving it in any program takes that away."""
    try:
        with zipfile.ZipFile(path) as package:
            return package.comment
    except ZIP_ERRORS:
        return b""


def returned_workbooks(folder: Path, student: Total) -> list[Returned]:
    """One for each file that counts for a task. The latest has the student's plain name."""
    say = Wording("grading", student.course.lang)
    counted = [attempt for attempt in student.attempts[::-1] if student.tasks_from(attempt)]
    stem = student.member.file  # with a bare number after it, it may be another student's
    names = {
        attempt: f"{stem} ({say('returned_file')} {number}).xlsx" if number > 1 else f"{stem}.xlsx"
        for number, attempt in enumerate(counted, 1)
    }
    books = []
    for attempt, name in names.items():
        book = Returned(name, copy_of(folder, attempt.digest), say("returned_tab"))
        book.rows += _heading(student, say)
        for task in student.course.tasks:
            _add_task(book, student, task, attempt, names, say)
        books.append(book)
    return books


def _heading(student: Total, say: Wording) -> Iterator[list[Text]]:
    wide = len(_WIDTHS)
    yield [Text(student.course.heading(), wide, bold=True, size=15)]
    yield [Text(student.member.label, wide)]
    yield [Text(outcome(student, say), wide, bold=True, size=13)]
    if student.comment():
        yield [Text(f"{say('head_comment')}: {student.comment()}", wide, bold=True)]
    if student.penalty > 0:
        yield [Text(say("returned_penalty", points=show_points(student.penalty, say.lang)), wide)]
    for words in [*notices(student), say("returned_how")]:
        yield [Text(words, wide)]
    yield []
    yield [Text(say(f"head_{head}"), bold=True) for head in _HEADS]


def _add_task(
    book: Returned,
    student: Total,
    task: str,
    file: Attempt,
    names: dict[Attempt, str],
    say: Wording,
) -> None:
    title = plain(student.course.title_of(task, say.lang))
    source = student.counted[task]
    aside = "" if source is file else say("returned_elsewhere", file=names[source])
    words = [(title, 2), (points_text(say, *student.in_task(task)), 1), (aside, 2)]
    book.rows.append([Text(text, span, bold=True, fill=HEAD_FILL) for text, span in words])
    for name, item in student.items.items():
        lost = item.lost if student.points(name) < item.max_score else []
        if item.task != task or not (lost or item.verdict != "correct" or student.is_ruled(name)):
            continue
        if source is file:
            for group in lost:
                is_waiting = name in student.undecided and group.verdict == "review"
                fill = REVIEW_FILL if is_waiting else LOST_FILL
                notes = _notes(student, name, group, say)
                book.notes |= {(group.sheet, at): (fill, note) for at, note in notes}
        book.rows.append(_item_row(student, name, _where(lost, is_linked=source is file), say))


def _item_row(student: Total, name: str, where: Text, say: Wording) -> list[Text]:
    item = student.items[name]
    why = explanation(item, say, ruled=student.override(name) is not None)
    return [
        Text(plain(item.caption)),
        Text(verdict_of(student, name, say)),
        Text(points_text(say, student.points(name), item.max_score)),
        where,
        Text("\n".join(filter(None, [*map(plain, why), student.comment(name)]))),
    ]


def _where(lost: list[Lost], is_linked: bool) -> Text:
    """Only the first range is named, since a link does not wrap."""
    if not lost:
        return Text("")
    sheet, (first, *others) = lost[0].sheet, lost[0].cells.split(", ")
    more = "…" if others or len(lost) > 1 else ""
    corner = area(sheet, first)
    link = (sheet, (corner.top, corner.left)) if is_linked else None
    return Text(f"{sheet}: {first}{more}", link=link)


def _notes(student: Total, name: str, group: Lost, say: Wording) -> Iterator[tuple[Position, str]]:
    item = student.items[name]
    alone = item.model_copy(update={"verdict": group.verdict, "lost": [group]})
    ruled = student.override(name) is not None
    verdict = say("ruled" if ruled else f"verdict_{group.verdict}")
    lines = [f"{item.caption}: {verdict}.", *explanation(alone, say, ruled)]
    text = "\n".join(filter(None, [*map(plain, lines), student.comment(name)]))
    spots = item.spots if student.course.marking.show_answers else []
    right = {spot.cell.rpartition("!")[2]: plain(spot.right) for spot in spots}
    for part in group.cells.split(", "):
        for _, at in area(group.sheet, part).sites():
            value = right.get(address(*at))
            yield at, f"{text}\n({say('should_be')} {value})" if value else text
