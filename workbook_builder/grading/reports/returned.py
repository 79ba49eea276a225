"""What a student's workbook says when it is given back: notes on lost cells, and their totals."""

from collections.abc import Iterator
from pathlib import Path

from workbook_builder.grading.records import Lost, copy_of
from workbook_builder.sheets import Wording
from workbook_builder.sheets.cells import Position, address, area
from workbook_builder.text.notation import plain
from workbook_builder.xlsx.editor import (
    Text,
)
from workbook_builder.xlsx.styles import HEAD_FILL, LOST_FILL, REVIEW_FILL

from .counting import Attempt
from .feedback import explanation, notices, outcome, verdict_of
from .returned_file import WIDTHS, Returned
from .totals import Total, points_text, show_points

_HEADS = ("what", "verdict", "points", "cells", "why")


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
    wide = len(WIDTHS)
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
