"""The record in words: one student's history, and the lines that a check says of what changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from workbook_builder.course.classroom import Enrolled, Member
from workbook_builder.course.ledger import Entry, Ledger
from workbook_builder.course.settings import Course
from workbook_builder.text.digits import is_number
from workbook_builder.text.language import language
from workbook_builder.text.messages import Message
from workbook_builder.text.times import show_time

from .intake.attempts import by_owner
from .records import CLEARED, HandedIn, Marked, Result, Ruling, Unreadable, copy_of, file_names
from .reports.suspicions import with_findings
from .reports.tally import first_tasks, marks_of, total_of
from .reports.totals import Total, item_title, show_points, task_title


@dataclass(frozen=True)
class History:
    member: Member
    events: list[tuple[datetime, Message]]
    totals: list[Message]
    """Which file counts for each task now, and the total."""


def history_of(ledger: Ledger, course: Course, member: Member) -> History:
    files = by_owner(ledger).get(member.key, [])
    told = sorted(_events(ledger, member.key, files), key=lambda pair: pair[0].number)
    marks = marks_of(ledger, member.key)
    alone = total_of(ledger, course, member, files, marks, first_tasks(ledger))
    total = with_findings(alone, between=[], past={})
    return History(member, [(entry.time, line) for entry, line in told], list(_totals(total)))


def _events(ledger: Ledger, key: str, files: list[HandedIn]) -> Iterator[tuple[Entry, Message]]:
    for number, enrolled in enumerate(ledger.read(Enrolled, key)):
        label = ", ".join(filter(None, (enrolled.member.label, enrolled.member.group)))
        issued = Message("was_reissued", who=label) if number else Message("was_issued", who=label)
        yield enrolled, issued
    for arrival in files:
        saved, copy = show_time(arrival.saved) or "—", copy_of(ledger.folder, arrival.digest)
        line = Message("was_handed_in", file=arrival.file, saved=saved, copy=copy)
        if arrival.received:
            stated = Message("was_received", received=show_time(arrival.received))
            line = Message("with_hint", cause=line, hint=stated)
        yield arrival, line
    for entry in ledger.read(Unreadable, key):
        yield entry, Message("was_unreadable", evidence=entry.evidence.text(language()))
    yield from _markings(ledger.read(Marked, key), files)
    for ruling in ledger.read(Ruling, key):
        yield ruling, described(ledger, ruling)
    for result in ledger.read(Result, key):
        yield result, Message("was_totalled", result=_result(result))


def _markings(marks: list[Marked], files: list[HandedIn]) -> Iterator[tuple[Entry, Message]]:
    """A file that was marked again is told of only if its points changed."""
    names, earned = file_names(files), dict[str, list[str]]()
    for marked in marks:
        items = marked.items.values()
        points = [_number(sum(x.score for x in items)), _number(sum(x.max_score for x in items))]
        if marked.digest in names and earned.get(marked.digest) != points:
            file, score, most = names[marked.digest], *points
            if marked.digest in earned:
                yield marked, Message("was_marked_again", file=file, score=score, most=most)
            else:
                yield marked, Message("was_marked", file=file, score=score, most=most)
            earned[marked.digest] = points


def _totals(total: Total) -> Iterator[Message]:
    for task, attempt in total.counted.items():
        score, most = map(_number, total.in_task(task))
        title = task_title(task, language())
        yield Message("task_counts", task=title, score=score, most=most, file=attempt.file)
    for flag in total.flags:
        yield Message("flag_stands", evidence=flag.evidence.text(language()))
    yield Message("was_totalled", result=_result(total.result()))


def described(ledger: Ledger, ruling: Ruling) -> Message:
    names = file_names(ledger.read(HandedIn, ruling.student))
    item, value = ruling.item, ruling.value
    said = _number(value) if is_number(value) else " ".join(str(value).split())
    match ruling.matter:
        case "points" if item:
            what = Message("ruling_item", caption=_caption(ledger, ruling), item=item)
        case "points":
            what = Message("ruling_total")
        case "comment" if item:
            what = Message("ruling_item_comment", caption=_caption(ledger, ruling), item=item)
        case "comment":
            what = Message("ruling_comment")
        case "struck":
            what, said = Message("ruling_struck", file=names.get(item, item)), ""
        case "attempt":
            what = Message("ruling_attempt", task=task_title(item, language()))
            said = names.get(str(value), said)
        case "received":
            what = Message("ruling_received", file=names.get(item, item))
        case "deadline":
            what = Message("ruling_deadline")
        case "waived":
            what, said = Message("ruling_waived"), ""
        case "column":
            what = Message("ruling_column", title=item)
        case "cells":
            digest, name = item.split(" ", 1)
            caption = _caption(ledger, ruling.model_copy(update={"item": name}))
            what = Message("ruling_cells", caption=caption, file=names.get(digest, digest))
        case "copying":
            what = Message("ruling_copying", other=_id_of(ledger, item))
            finding = Message("ruling_cleared") if value == CLEARED else Message("ruling_upheld")
            said = f"{finding}. {ruling.remark or ''}".strip()
    if value is None:
        return Message("ruling_withdrawn", what=what)
    return Message("at", place=what, cause=said) if said else what


def _id_of(ledger: Ledger, key: str) -> str:
    enrolled = ledger.last(Enrolled, key)
    return enrolled.member.label if enrolled else key or "—"


def _caption(ledger: Ledger, ruling: Ruling) -> str:
    items = (marked.items.get(ruling.item) for marked in ledger.in_force(Marked, ruling.student))
    return next((item_title(item, language()) for item in items if item), "")


def change(before: Result, after: Result) -> Message:
    line = Message("result_changed", before=_result(before), after=_result(after))
    if difference := round((after.score or 0) - (before.score or 0), 2):
        signed = f"{'+' if difference > 0 else ''}{_number(difference)}"
        return Message("with_hint", cause=line, hint=f"({signed})")
    return line


def _result(result: Result) -> Message:
    if result.score is None:
        return Message("result_none")
    score, most = _number(result.score), _number(result.out_of)
    if result.grade is None:
        return Message("result_pending", score=score, most=most)
    return Message("result_graded", score=score, most=most, grade=result.grade)


def _number(value: float) -> str:
    return show_points(value, language())
