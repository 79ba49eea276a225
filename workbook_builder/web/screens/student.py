"""One student: their sheets with the verdicts in place, and their attempts."""

import math
import re
import sqlite3
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, request
from werkzeug.wrappers import Response

from workbook_builder.course.ledger import read_only
from workbook_builder.errors import InputError
from workbook_builder.grading.history import history_of
from workbook_builder.grading.intake.pointers import areas_in
from workbook_builder.grading.live import Snapshot
from workbook_builder.grading.marking.inspection import Answer
from workbook_builder.grading.records import WHOLE, WORST_FIRST, Item, Matter, Ruling, Spot
from workbook_builder.grading.reports.counting import Attempt
from workbook_builder.grading.reports.feedback import explanation
from workbook_builder.grading.reports.totals import Total
from workbook_builder.sheets import Wording
from workbook_builder.sheets.cells import Position, address, as_text, position
from workbook_builder.text.language import language
from workbook_builder.text.messages import cause_of
from workbook_builder.text.times import read_time, show_time
from workbook_builder.web.sheets import MarkedSheet, marked_sheet
from workbook_builder.web.speech import moment, say

from .common import (
    class_and_snapshot,
    comment_ruling,
    points_ruling,
    redraw,
    render,
    rule,
    site,
    student_in,
    used_comments,
)

screen = Blueprint("student", __name__, url_prefix="/c/<name>")


@dataclass(frozen=True)
class Focus:
    """The file, the sheet and the cell that the teacher is looking at."""

    attempt: Attempt
    items: Mapping[str, Item]
    sheet: MarkedSheet
    at: Position | None
    item: str

    @property
    def cell(self) -> str:
        return address(*self.at) if self.at else ""

    @property
    def answer(self) -> Answer | None:
        return self.sheet.answers.get(self.at) if self.at else None

    @property
    def guesses(self) -> list[tuple[str, Spot]]:
        """The likeliest places that have as many cells as the item, each with one of its cells."""
        item, sheets = self.items[self.item], self.sheet.drawn.sheets
        if item.cause and item.cause.key == "cause_crossed":  # the cells are not what is in doubt
            return []
        return [
            (cells, spot)
            for cells, spot in zip(item.likeliest or (), item.spots)
            if sum(area.size for area in areas_in(cells, sheets)) == math.prod(item.shape or ())
        ]

    @property
    def likely(self) -> list[Position]:
        """The cells of this sheet that may be an item which was not found, the likeliest first."""
        drawn, item = self.sheet.drawn, self.items.get(self.item)
        if not item or not item.likeliest:
            return []
        areas = (area for cells in item.likeliest for area in areas_in(cells, drawn.sheets))
        return [at for area in areas if area.sheet == drawn.sheet for _, at in area.sites()]


@screen.app_template_global()
def reasons(item: Item) -> list[str]:
    return explanation(item, Wording("grading", language()), ruled=item.verdict == "review")


@screen.app_template_global()
def items_to_see(student: Total, items: Mapping[str, Item], is_counted: bool) -> list[str]:
    """Those that are not right and, in the file that counts, those that the teacher ruled on."""
    return [
        name
        for name, item in items.items()
        if item.verdict != "correct" or (is_counted and student.is_ruled(name))
    ]


@screen.app_template_filter()
def value(content: Any, is_date: bool = False) -> str:
    return as_text(content, language(), is_date)


@screen.get("/student")
def show(name: str) -> str:
    served, now = class_and_snapshot(name)
    student = student_in(now, request.args.get("id", ""))
    if not student.attempts:
        return record(name)
    context = _frame(now, student)
    try:
        focus = _focus(now, student)
    except InputError as error:
        return render("student.html", served, now, focus=None, cause=cause_of(error), **context)
    page = request.args.get("page", 0, type=int)
    at = None if "page" in request.args else focus.at or next(iter(focus.likely), None)
    grid = focus.sheet.drawn.grid(language(), focus.sheet.answers, page, at)
    lost = [x for x in focus.items.values() if x.score < x.max_score]
    faults = Counter(sheet for item in lost for sheet in {x.sheet for x in item.lost})
    context |= {"grid": grid, "faults": faults, "kinds": _kinds(student, focus)}
    context["formulas"] = {at: cell.formula for at, cell in focus.sheet.drawn.cells.items()}
    return render("student.html", served, now, focus=focus, **context)


def _kinds(student: Total, focus: Focus) -> dict[Position, str]:
    """Each answer's verdict. One that the teacher has decided shows that instead."""
    tasks = student.tasks_from(focus.attempt)
    ruled = {
        x
        for x, item in focus.items.items()
        if item.task in tasks and student.override(x) is not None
    }
    return dict.fromkeys(focus.likely, "likely") | {
        at: "ruled" if x.item in ruled and x.verdict == focus.items[x.item].verdict else x.verdict
        for at, x in focus.sheet.answers.items()
    }


@screen.get("/student/cell")
def cell(name: str) -> str:
    served, now = class_and_snapshot(name)
    student = student_in(now, request.args.get("id", ""))
    return render("cell.html", served, now, student=student, focus=_focus(now, student))


@screen.get("/student/record")
def record(name: str) -> str:
    served, now = class_and_snapshot(name)
    student, events = student_in(now, request.args.get("id", "")), None
    with suppress(sqlite3.Error), read_only(served.folder, patience=0.1) as ledger:
        events = history_of(ledger, student.course, student.member).events
    return render("record.html", served, now, events=events, **_frame(now, student))


def _frame(now: Snapshot, student: Total) -> dict[str, Any]:
    everyone, place = list(now.totals.values()), list(now.totals).index(student.key)
    before = everyone[place - 1] if place else None
    after = everyone[place + 1] if place + 1 < len(everyone) else None
    return {"student": student, "before": before, "after": after, "comments": used_comments(now)}


def _focus(now: Snapshot, student: Total) -> Focus:
    """With nothing asked for, it is the answer that most needs the teacher."""
    asked = request.args
    attempt = next((x for x in student.attempts if x.digest == asked.get("file")), None)
    items = now.marks[student.key][attempt.digest].items if attempt else student.items
    name = asked.get("item", "")
    if name not in items:
        name = "" if "sheet" in asked else _first_to_see(student, items)
    if not attempt:
        attempt = student.counted.get(items[name].task if name else "") or student.attempts[-1]
        items = now.marks[student.key][attempt.digest].items
    item = items.get(name)
    sheet = marked_sheet(now, student, attempt.digest, asked.get("sheet") or _sheet_of(item))
    if re.fullmatch(r"[A-Z]{1,3}[1-9]\d{0,6}", asked.get("cell", "")):
        at = position(asked["cell"])
        name = sheet.answers[at].item if at in sheet.answers else ""
        return Focus(attempt, items, sheet, at, name)
    own = [(WORST_FIRST.index(x.verdict), at) for at, x in sheet.answers.items() if x.item == name]
    return Focus(attempt, items, sheet, min(own)[1] if own else None, name if item else "")


def _sheet_of(item: Item | None) -> str:
    """Where it first lost points, or else where it begins."""
    if not item:
        return ""
    return item.lost[0].sheet if item.lost else item.sheet


def _first_to_see(student: Total, items: Mapping[str, Item]) -> str:
    lost = [name for name, item in items.items() if item.score < item.max_score]
    return next(iter([*(x for x in lost if x in student.undecided), *lost, *items]), "")


@screen.post("/student/points")
def rule_points(name: str) -> Response:
    """On an item, or on the whole work."""
    served, form = site().existing_class(name), request.form

    def rulings(now: Snapshot) -> list[Ruling]:
        student, item = student_in(now, form["id"]), form.get("item", WHOLE)
        made = [points_ruling(student, item, form["points"])]
        if "comment" in form:
            made.append(comment_ruling(student, item, form["comment"]))
        return made

    rule(served, rulings)
    return redraw()


@screen.post("/student/attempts")
def rule_attempts(name: str) -> Response:
    rule(
        site().existing_class(name),
        lambda now: list(_on_attempts(student_in(now, request.form["id"]))),
    )
    return redraw()


def _on_attempts(student: Total) -> Iterator[Ruling]:
    form, digests = request.form, [attempt.digest for attempt in student.attempts]

    def tick(matter: Matter, item: str = WHOLE) -> Ruling:
        return student.ruling(matter, item, 1.0 if form.get(f"{matter}:{item}") else None)

    def time(matter: Matter, item: str, label: str) -> Ruling:
        text, value = form.get(f"{matter}:{item}", "").strip(), student.rulings.value(matter, item)
        try:
            if text != moment(student.rulings.moment(matter, item)):
                value = show_time(read_time(text)) if text else None
        except ValueError as error:
            raise InputError.at(say(label), cause_of(error)) from None
        return student.ruling(matter, item, value)

    for task in student.course.tasks:
        chosen = form.get(f"attempt:{task}")
        if chosen is not None:
            yield student.ruling("attempt", task, chosen if chosen in digests else None)
    for digest in (digest for digest in digests if f"received:{digest}" in form):
        yield from (tick("struck", digest), time("received", digest, "head_corrected"))
    yield from (time("deadline", WHOLE, "head_deadline"), tick("waived"))


@screen.post("/student/held")
def rule_held(name: str) -> Response:
    """The borrowed file counts as it is marked, or is struck out."""

    def rulings(now: Snapshot) -> list[Ruling]:
        student = student_in(now, request.form["id"])
        files = {task: student.counted[task].digest for task in student.borrowed}
        if request.form.get("accept"):
            return [student.ruling("attempt", task, digest) for task, digest in files.items()]
        return [student.ruling("struck", digest, 1.0) for digest in dict.fromkeys(files.values())]

    rule(site().existing_class(name), rulings)
    return redraw()
