"""The class's marks, their charts, and the files that carry them away."""

from collections import Counter

from flask import Blueprint, request
from werkzeug.wrappers import Response

from workbook_builder.course.folder import GRADEBOOK
from workbook_builder.grading.reports.handing_back import FOLDER
from workbook_builder.grading.reports.mistakes import mistakes_of
from workbook_builder.web import actions
from workbook_builder.web.uploads import content_of

from .common import class_and_snapshot, redraw, render, site, start_job
from .downloads import address_of

screen = Blueprint("marks", __name__, url_prefix="/c/<name>")
_BANDS, _MISTAKES_SHOWN = 10, 6
_EXPORTS = {"gradebook": GRADEBOOK, "csv": "gradebook.csv", "feedback": FOLDER}


@screen.get("/marks")
def show(name: str) -> str:
    served, now = class_and_snapshot(name)
    marked = [student for student in now.totals.values() if student.has_mark]
    bands = Counter(min(int(round(x.percent, 6) * _BANDS // 100), _BANDS - 1) for x in marked)
    return render(
        "marks.html",
        served,
        now,
        marked=marked,
        spread=[bands[band] for band in range(_BANDS)],
        grades=Counter(student.grade for student in marked),
        mistakes=sorted(mistakes_of(marked), key=lambda x: -x.counts.total())[:_MISTAKES_SHOWN],
    )


@screen.post("/export/<any(gradebook, csv, feedback):what>")
def export(name: str, what: str) -> Response:
    """What is downloaded has every ruling in it, so it may have to be made first."""
    served, now = class_and_snapshot(name)
    path = served.folder / _EXPORTS[what]
    if now.is_reported and not now.trouble and not served.running and path.exists():
        return Response(status=204, headers={"X-Download": address_of(served, path)})
    start_job(served, "job_export", "marks.show", actions.check_again, [path])
    return redraw()


@screen.post("/gradebook")
def take_gradebook(name: str) -> Response:
    file, content = content_of(request.files.get("gradebook"))
    served = site().existing_class(name)
    start_job(served, "job_gradebook", "marks.show", actions.take_back, file, content)
    return redraw()
