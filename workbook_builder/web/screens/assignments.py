"""The first screen: every assignment, and how far it has come."""

from pathlib import Path

from flask import Blueprint, render_template
from werkzeug.wrappers import Response

from workbook_builder.course.folder import GRADEBOOK
from workbook_builder.course.sample import holds_real_class
from workbook_builder.errors import InputError
from workbook_builder.grading.overview import Overview, overview_of
from workbook_builder.text.messages import Phrase, cause_of
from workbook_builder.web import work

from .common import as_it_was, open_room, see, site, start

screen = Blueprint("assignments", __name__)
_SAMPLE = "demo"


@screen.get("/")
def show() -> str:
    overviews = {name: _overview(name, folder) for name, folder in site().classes().items()}
    rooms = [
        room for room in site().rooms.values() if any(x.title == "job_sample" for x in room.jobs)
    ]
    making = next((x for x in rooms if x.running or x.jobs[-1].error), None)
    drafts = site().new_drafts()
    return render_template("assignments.html", overviews=overviews, drafts=drafts, making=making)


def _overview(name: str, folder: Path) -> Overview | Phrase:
    room = site().rooms.get(name)
    if room and (now := room.live.latest) and not now.is_reported:
        results = [student.result() for student in now.totals.values()]
        return Overview.of(now.classroom.course, len(results), results)
    try:
        return overview_of(folder)
    except InputError as error:
        return cause_of(error)


@screen.post("/sample")
def sample() -> Response:
    with site().lock:
        classes = site().classes()
        names = [x for x in classes if x.startswith(_SAMPLE) and not holds_real_class(classes[x])]
        if any(room.running for x, room in site().rooms.items() if x.startswith(_SAMPLE)):
            return as_it_was()
        if names and (classes[names[0]] / GRADEBOOK).exists():
            return see("marks.show", name=names[0])
        room = site().room_for(names[0] if names else site().free_name(_SAMPLE))
        start(room, "job_sample", "marks.show", work.sample)
    return as_it_was()


@screen.get("/c/<name>/")
def enter(name: str) -> Response:
    """At the screen that the term has come to."""
    _, now = open_room(name)
    return see("marks.show" if now.has_work else "hand_out.show", name=name)
