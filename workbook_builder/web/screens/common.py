"""What the screens share: finding the class and the student, jobs, notices, and undoing."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from flask import Blueprint, abort, current_app, g, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from workbook_builder.course.folder import holds_class
from workbook_builder.course.students import key_of
from workbook_builder.errors import InputError
from workbook_builder.grading.live import Snapshot
from workbook_builder.grading.records import WHOLE, Ruling
from workbook_builder.grading.reports.gradebook.typed import points_in
from workbook_builder.grading.reports.totals import Total
from workbook_builder.text.messages import Message, cause_of
from workbook_builder.web import work
from workbook_builder.web.jobs import Job
from workbook_builder.web.room import Room
from workbook_builder.web.site import Site
from workbook_builder.web.speech import points, say

screen = Blueprint("common", __name__)
_LONGEST_COMMENT = 4000


def site() -> Site:
    served: Site = current_app.extensions["site"]
    return served


def open_room(name: str) -> tuple[Room, Snapshot]:
    room = site().room(name)
    now = room.snapshot()
    name_by(now)
    return room, now


def name_by(now: Snapshot | None) -> None:
    """Lets the screen call the teacher's own tasks and cells by their titles."""
    tasks = now.classroom.course.tasks if now else {}
    g.own_tasks = {name: task.model_dump() for name, task in tasks.items() if task.workbook}


def render(template: str, room: Room, now: Snapshot, **context: Any) -> str:
    return render_template(template, room=room, now=now, course=now.classroom.course, **context)


def student_in(now: Snapshot, student_id: str) -> Total:
    return now.totals.get(key_of(student_id)) or abort(404)


def see(endpoint: str, **arguments: Any) -> Response:
    return redirect(url_for(endpoint, **arguments), 303)


def as_it_was() -> Response:
    """Our script then draws the screen again."""
    return Response(status=204)


def start(
    room: Room,
    title: str,
    endpoint: str,
    function: Callable[..., list[Path] | None],
    *arguments: object,
    subject: Path | None = None,
) -> None:
    """The function gets the arguments, and then the class's folder, the cores and the progress."""
    job = partial(function, *arguments, room.folder, room.cores)
    room.start(Job(title, job, endpoint, subject))


def rule(room: Room, rulings_in: Callable[[Snapshot], list[Ruling]]) -> Snapshot:
    """Every form of rulings says which entry of the ledger its screen showed."""
    seen = int(request.form.get("seen", type=int) or abort(400))
    return room.change(lambda live: live.rule(rulings_in, seen))


def points_ruling(student: Total, item: str, typed: str) -> Ruling:
    """An empty field withdraws the ruling."""
    if not student.items or (item != WHOLE and item not in student.items):
        raise InputError(Message("not_marked_yet"))
    value, most, typed = student.override(item), student.out_of(item), typed.strip()
    if typed != points(value):  # what the field shows may be rounded
        try:
            value = points_in(typed, most) if typed else None
        except ValueError as error:
            raise InputError.at(say("head_points"), cause_of(error)) from None
        if value and value > 2 * most + 0.005:
            raise InputError(Message("points_too_high", value=typed, most=points(most)))
    return student.ruling("points", item, value)


def comment_ruling(student: Total, item: str, typed: str) -> Ruling:
    """A field of one line shows a comment without its line breaks, which is no change to it."""
    comment, old = comment_in(typed), student.comment(item)
    return student.ruling(
        "comment", item, (old if comment == old.replace("\n", " ") else comment) or None
    )


def comment_in(typed: str) -> str:
    if len(comment := typed.replace("\r\n", "\n").strip()) > _LONGEST_COMMENT:
        raise InputError(Message("comment_too_long", most=_LONGEST_COMMENT))
    return "".join(letter for letter in comment if letter >= " " or letter == "\n")


def used_comments(now: Snapshot) -> list[str]:
    """The latest first."""
    comments = (x.value for x in reversed(now.rulings) if x.matter == "comment" and x.value)
    return list(map(str, dict.fromkeys(comments)))[:200]


@screen.get("/work/<name>")
def progress(name: str) -> str:
    """The part of a screen that follows the jobs. The class may be only on its way."""
    room = site().rooms.get(name) or abort(404)
    now = room.live.latest
    if not room.running and holds_class(room.folder):
        now = room.snapshot()
    name_by(now)
    return render_template("work.html", room=room, now=now, here=request.args.get("here", ""))


@screen.post("/work/<name>/dismiss")
def dismiss(name: str) -> Response:
    room = site().rooms.get(name) or abort(404)
    if job := request.form.get("job"):
        room.jobs = [other for other in room.jobs if other.id != job or not other.is_over]
    else:
        del room.notices[: request.form.get("count", 0, type=int)]
    return as_it_was()


@screen.post("/c/<name>/check")
def check_again(name: str) -> Response:
    start(site().room(name), "job_check", "marks.show", work.check_again, [])
    return as_it_was()


@screen.post("/c/<name>/undo")
def undo(name: str) -> Response:
    room, now = open_room(name)
    room.change(lambda live: live.undo(request.form.get("act", 0, type=int)))
    first = now.last_act.rulings[0] if now.last_act else None
    if (
        request.form.get("review")
        and first
        and first.item
        and first.matter in ("points", "comment")
    ):
        return see("review.show", name=name, item=first.item, id=first.student)
    return as_it_was()
