"""The teacher points at an answer's cells, in a file that the student laid out themselves."""

from collections import Counter

from flask import Blueprint, abort, request
from werkzeug.wrappers import Response

from workbook_builder.errors import InputError
from workbook_builder.grading.intake.pointers import areas_in, pointers_in, subject_of
from workbook_builder.grading.live import Snapshot
from workbook_builder.grading.records import Item, Ruling
from workbook_builder.grading.reports.totals import Total
from workbook_builder.sheets.cells import Area, cell_name
from workbook_builder.text.messages import Message
from workbook_builder.text.notation import plain
from workbook_builder.web.sheets import marked_sheet

from .common import redirect_to, rule, site, student_in

screen = Blueprint("pointing", __name__, url_prefix="/c/<name>")


@screen.app_template_global()
def pointed_at(student: Total, digest: str, item: str) -> str:
    return str(student.rulings.value("cells", subject_of(digest, item)) or "")


@screen.post("/student/cells")
def rule_cells(name: str) -> Response:
    """The file is marked again at once. Points that were given for the item give way to that."""
    form = request.form
    digest, item = form["file"], form["item"]

    def rulings(now: Snapshot) -> list[Ruling]:
        student, subject = student_in(now, form["id"]), subject_of(digest, item)
        if form.get("withdraw"):
            return [student.ruling("cells", subject, None)]
        areas = _areas(now, student, digest, item)
        made = [student.ruling("cells", subject, ", ".join(map(str, areas)))]
        if student.override(item) is not None and digest in student.digests_for(item):
            made.append(student.ruling("points", item, None))
        return made

    rule(site().existing_class(name), rulings)
    return redirect_to("student.show", name=name, id=form["id"], file=digest, item=item)


def _areas(now: Snapshot, student: Total, digest: str, name: str) -> list[Area]:
    items = (now.marks[student.key].get(digest) or abort(404)).items
    text = request.form.get("likely") or request.form.get("cells", "")
    drawn = marked_sheet(now, student, digest, request.form.get("sheet", "")).drawn
    try:
        areas = areas_in(text, drawn.sheets, drawn.sheet)
    except ValueError as error:
        raise InputError(Message("cells_unread", text=str(error)[:40])) from None
    _check_size(items.get(name), areas)
    sites = Counter(site for area in areas for site in area.sites())
    if twice := [site for site, count in sites.items() if count > 1]:
        raise InputError(Message("cells_twice", cell=cell_name(twice[0])))
    pointed = pointers_in(student.rulings.values()).get((student.key, digest), {})
    for other, cells in pointed.items():
        shared = [x for area in areas_in(cells, drawn.sheets) for x in area.sites() if x in sites]
        if shared and other != name and other in items:
            caption = plain(items[other].caption)
            raise InputError(
                Message("cells_serve_another", cell=cell_name(shared[0]), caption=caption)
            )
    return areas


def _check_size(item: Item | None, areas: list[Area]) -> None:
    if not item or not item.shape:
        raise InputError(Message("cannot_point"))
    if not areas:
        raise InputError(Message("cells_needed"))
    count, needed = sum(area.size for area in areas), item.shape[0] * item.shape[1]
    if count != needed:
        raise InputError(Message("cells_count", count=count, needed=needed))
