"""What the screens share: finding the class and the student, jobs, notices, and undoing."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, cast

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
from workbook_builder.web import actions
from workbook_builder.web.jobs import Job
from workbook_builder.web.served_class import ServedClass
from workbook_builder.web.site import Site
from workbook_builder.web.speech import points, say

screen = Blueprint("common", __name__)
_LONGEST_COMMENT = 4000


def site() -> Site:
    return cast(Site, current_app.extensions["site"])


def class_and_snapshot(name: str) -> tuple[ServedClass, Snapshot]:
    served = site().existing_class(name)
    now = served.snapshot()
    use_own_titles(now)
    return served, now


def use_own_titles(now: Snapshot | None) -> None:
    """Lets the screen call the teacher's own tasks and cells by their titles."""
    tasks = now.classroom.course.tasks if now else {}
    g.own_tasks = {name: task.model_dump() for name, task in tasks.items() if task.workbook}


def render(template: str, served: ServedClass, now: Snapshot, **context: Any) -> str:
    return render_template(template, served=served, now=now, course=now.classroom.course, **context)


def student_in(now: Snapshot, student_id: str) -> Total:
    return now.totals.get(key_of(student_id)) or abort(404)


def redirect_to(endpoint: str, **arguments: Any) -> Response:
    return redirect(url_for(endpoint, **arguments), 303)


def redraw() -> Response:
    """An empty answer, on which the page's script draws the same screen again."""
    return Response(status=204)


def start_job(
    served: ServedClass,
    title: str,
    endpoint: str,
    function: Callable[..., list[Path] | None],
    *arguments: object,
    subject: Path | None = None,
) -> None:
    """The function gets the arguments, and then the class's folder, the cores and the progress."""
    job = partial(function, *arguments, served.folder, served.cores)
    served.start(Job(title, job, endpoint, subject))


def rule(served: ServedClass, rulings_in: Callable[[Snapshot], list[Ruling]]) -> Snapshot:
    """Every form of rulings says which entry of the ledger its screen showed."""
    seen = int(request.form.get("seen", type=int) or abort(400))
    return served.change(lambda live: live.rule(rulings_in, seen))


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
    if comment == old.replace("\n", " "):
        comment = old
    return student.ruling("comment", item, comment or None)


def comment_in(typed: str) -> str:
    if len(comment := typed.replace("\r\n", "\n").strip()) > _LONGEST_COMMENT:
        raise InputError(Message("comment_too_long", most=_LONGEST_COMMENT))
    return "".join(letter for letter in comment if letter >= " " or letter == "\n")


def used_comments(now: Snapshot) -> list[str]:
    """The latest first."""
    comments = (x.value for x in reversed(now.rulings) if x.matter == "comment" and x.value)
    return list(map(str, dict.fromkeys(comments)))[:200]


@screen.get("/jobs/<name>")
def progress(name: str) -> str:
    """The part of a screen that follows the jobs. The class may be only on its way."""
    served = site().served.get(name) or abort(404)
    now = served.live.latest
    if not served.running and holds_class(served.folder):
        now = served.snapshot()
    use_own_titles(now)
    return render_template("jobs.html", served=served, now=now, here=request.args.get("here", ""))


@screen.post("/jobs/<name>/dismiss")
def dismiss(name: str) -> Response:
    served = site().served.get(name) or abort(404)
    if job := request.form.get("job"):
        served.jobs = [other for other in served.jobs if other.id != job or not other.is_over]
    else:
        del served.notices[: request.form.get("count", 0, type=int)]
    return redraw()


@screen.post("/c/<name>/check")
def check_again(name: str) -> Response:
    start_job(site().existing_class(name), "job_check", "marks.show", actions.check_again, [])
    return redraw()


@screen.post("/c/<name>/undo")
def undo(name: str) -> Response:
    served, now = class_and_snapshot(name)
    served.change(lambda live: live.undo(request.form.get("act", 0, type=int)))
    first = now.last_act.rulings[0] if now.last_act else None
    is_from_review = bool(request.form.get("review"))
    if is_from_review and first and first.item and first.matter in ("points", "comment"):
        return redirect_to("review.show", name=name, item=first.item, id=first.student)
    return redraw()
