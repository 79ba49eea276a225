"""Taking work in, and the files that could not be marked."""

from flask import Blueprint, request
from werkzeug.wrappers import Response

from workbook_builder.course.students import key_of, words_of
from workbook_builder.errors import InputError
from workbook_builder.grading.leftovers import Unmatched
from workbook_builder.grading.live import Snapshot
from workbook_builder.text.messages import Message, cause_of
from workbook_builder.text.times import read_time
from workbook_builder.web import actions
from workbook_builder.web.served_class import ServedClass
from workbook_builder.web.speech import say
from workbook_builder.web.uploads import Upload

from .common import class_and_snapshot, redraw, render, site, start_job

screen = Blueprint("hand_in", __name__, url_prefix="/c/<name>")
_LATEST_SHOWN = 40


@screen.get("/hand-in")
def show(name: str) -> str:
    served, now = class_and_snapshot(name)
    files = [(student, attempt) for student in now.totals.values() for attempt in student.attempts]
    latest = sorted(files, key=lambda pair: -pair[1].batch)[:_LATEST_SHOWN]
    return render("hand_in.html", served, now, latest=latest, count=len(files))


@screen.post("/hand-in")
def upload(name: str) -> Response:
    served = site().existing_class(name)
    if received := request.form.get("received", "").strip():
        try:
            read_time(received)
        except ValueError as error:
            raise InputError.at(say("field_received"), cause_of(error)) from None
    _check(served, Upload.of(served.folder, request.files.getlist("files"), received))
    return redraw()


@screen.post("/resume")
def resume(name: str) -> Response:
    served = site().existing_class(name)
    for left in served.unchecked:
        _check(served, left)
    return redraw()


def _check(served: ServedClass, files: Upload) -> None:
    start_job(
        served, "job_check", "hand_in.show", actions.check_upload, files, subject=files.folder
    )


@screen.post("/give")
def give(name: str) -> Response:
    served, now = class_and_snapshot(name)
    file, typed = _unmatched(now), request.form.get("student", "").strip()
    words, students = set(words_of(typed)), now.classroom.students
    exact = [x for x in students if typed == x.label or key_of(typed) == x.key]
    found = exact or [x for x in students if words and words <= set(words_of(x.name))]
    if len(found) != 1:
        raise InputError(Message("choose_student"))
    start_job(served, "job_check", "hand_in.show", actions.give, file.digest, found[0].id)
    return redraw()


@screen.post("/set-aside")
def dismiss(name: str) -> Response:
    served, now = class_and_snapshot(name)
    file = _unmatched(now)
    served.change(lambda live: live.dismiss(file))
    return redraw()


def _unmatched(now: Snapshot) -> Unmatched:
    for file in now.unmatched:
        if file.key == request.form.get("file"):
            return file
    raise InputError(Message("file_dealt_with"))
