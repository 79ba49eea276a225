"""The first screen: every assignment, and how far it has come."""

from pathlib import Path

from flask import Blueprint, render_template
from werkzeug.wrappers import Response

from workbook_builder.course.folder import GRADEBOOK
from workbook_builder.course.sample import holds_real_class
from workbook_builder.errors import InputError
from workbook_builder.grading.overview import Overview, overview_of
from workbook_builder.text.messages import Phrase, cause_of
from workbook_builder.web import actions

from .common import class_and_snapshot, redirect_to, redraw, site, start_job

screen = Blueprint("assignments", __name__)
_SAMPLE = "demo"


@screen.get("/")
def show() -> str:
    overviews = {name: _overview(name, folder) for name, folder in site().class_folders().items()}
    samples = [x for x in site().served.values() if any(y.title == "job_sample" for y in x.jobs)]
    making = next((x for x in samples if x.running or x.jobs[-1].error), None)
    drafts = site().new_drafts()
    return render_template("assignments.html", overviews=overviews, drafts=drafts, making=making)


def _overview(name: str, folder: Path) -> Overview | Phrase:
    served = site().served.get(name)
    if served and (now := served.live.latest) and not now.is_reported:
        results = [student.result() for student in now.totals.values()]
        return Overview.of(now.classroom.course, len(results), results)
    try:
        return overview_of(folder)
    except InputError as error:
        return cause_of(error)


@screen.post("/sample")
def sample() -> Response:
    with site().lock:
        classes = site().class_folders()
        names = [x for x in classes if x.startswith(_SAMPLE) and not holds_real_class(classes[x])]
        if any(served.running for x, served in site().served.items() if x.startswith(_SAMPLE)):
            return redraw()
        if names and (classes[names[0]] / GRADEBOOK).exists():
            return redirect_to("marks.show", name=names[0])
        served = site().class_named(names[0] if names else site().free_name(_SAMPLE))
        start_job(served, "job_sample", "marks.show", actions.sample)
    return redraw()


@screen.get("/c/<name>/")
def enter(name: str) -> Response:
    """At the screen that the term has come to."""
    _, now = class_and_snapshot(name)
    return redirect_to("marks.show" if now.has_work else "hand_out.show", name=name)
