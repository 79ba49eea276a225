"""report.json and gradebook.csv."""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from workbook_builder.course.settings import Course
from workbook_builder.grading.leftovers import Unmatched
from workbook_builder.grading.records import WHOLE, Item
from workbook_builder.sheets import Wording
from workbook_builder.sheets.cells import area, areas_of

from .counting import Attempt
from .totals import Total, task_title

REPORT_FORMAT = 1
"""Programs read this file, so it only ever gains keys."""


def report(everyone: list[Total], unmatched: Sequence[Unmatched]) -> dict[str, Any]:
    """What report.json holds. Its sentences are in English."""
    return {
        "format": REPORT_FORMAT,
        "students": [_student(total) for total in everyone],
        "unmatched": [{"file": u.file, "reason": u.reason.text("en")} for u in unmatched],
    }


def _student(total: Total) -> dict[str, Any]:
    def ruled(item: str) -> dict[str, Any]:
        told = {"override": total.override(item), "comment": total.comment(item) or None}
        return {key: value for key, value in told.items() if value is not None}

    items = {
        name: {"verdict": item.verdict, "score": total.points(name), "max_score": item.max_score}
        | _found_in(item)
        | ruled(name)
        for name, item in total.items.items()
    }
    return {
        "id": total.member.id,
        "name": total.member.name,
        "status": total.status,
        "file": total.file or None,
        "score": total.score,
        "max_score": total.max_score,
        "grade": total.grade,
        **ruled(WHOLE),
        **({"penalty": total.penalty} if total.penalty else {}),
        **({"held": True} if total.is_held else {}),
        "flags": total.flag_names(),
        "evidence": [{"flag": f.name, "text": f.evidence.text("en")} for f in total.flags],
        "items": items,
        "attempts": [_attempt(total, attempt) for attempt in total.attempts],
    }


def _found_in(item: Item) -> dict[str, list[str]]:
    """Only for an item that was sought by value."""
    if not item.shape:
        return {}
    groups = ((x.sheet, cells) for x in item.placed or () for cells in x.cells.split(", "))
    sites = sorted(site for sheet, cells in groups for site in area(sheet, cells).sites())
    likeliest = {} if item.likeliest is None else {"likeliest": item.likeliest}
    return {"cells": [str(block) for block in areas_of(sites)], **likeliest}


def _attempt(total: Total, attempt: Attempt) -> dict[str, Any]:
    def stated(time: datetime | None) -> str | None:
        return time.astimezone().isoformat(timespec="seconds") if time else None

    return {
        "file": attempt.file,
        "saved": stated(attempt.saved),
        "received": stated(attempt.received),
        "score": attempt.score,
        "days_late": attempt.days_late,
        "counted": total.tasks_from(attempt),
    }


def as_csv(everyone: list[Total], course: Course) -> bytes:
    """For Excel in the course's language: Russian has semicolons and decimal commas."""
    say, russian, text = Wording("grading", course.lang), course.lang == "ru", io.StringIO()

    def number(value: float) -> str:
        return f"{round(value, 2):g}".replace(".", "," if russian else ".")

    def inert(words: str) -> str:
        return f"'{words}" if re.match(r"\s*[=+\-@]", words) else words

    writer = csv.writer(text, delimiter=";" if russian else ",")
    before = [say(f"head_{field}") for field in ("id", "name", "group", "status")]
    after = [say(f"head_{field}") for field in ("total", "max", "grade", "flags", "comment")]
    writer.writerow([*before, *(task_title(task, course.lang) for task in course.tasks), *after])
    for student in everyone:
        member, graded = student.member, student.status == "graded"
        words = [member.id, member.name, member.group, say(student.status_wording)]
        points = [number(student.in_task(task)[0]) if graded else "" for task in course.tasks]
        points += [number(student.score) if student.has_mark else "", number(student.max_score)]
        flags = ", ".join(say(f"flag_{name}") for name in student.flag_names())
        remarks = [student.grade_text(say), flags, student.comment()]
        writer.writerow([*map(inert, words), *points, *map(inert, remarks)])
    return codecs.BOM_UTF8 + text.getvalue().encode()
