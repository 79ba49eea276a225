"""Suspected copying: the two works side by side, the teacher's finding, and the evidence."""

import base64
import io
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from flask import Blueprint, abort, request, send_file
from werkzeug.wrappers import Response

from workbook_builder.course.students import key_of
from workbook_builder.errors import InputError
from workbook_builder.files import read_bytes, safe_file_name
from workbook_builder.grading.live import Snapshot
from workbook_builder.grading.records import CLEARED, UPHELD, Ruling, copy_of
from workbook_builder.grading.reports.counting import Attempt
from workbook_builder.grading.reports.suspicions import Case, Side
from workbook_builder.sheets.cells import Area, Position, area
from workbook_builder.text.language import language
from workbook_builder.text.messages import Phrase, cause_of
from workbook_builder.text.times import now as this_moment
from workbook_builder.web.grid import Grid
from workbook_builder.web.sheets import drawn_sheet
from workbook_builder.web.speech import say

from .common import class_and_snapshot, comment_in, redraw, render, rule, site

screen = Blueprint("copies", __name__, url_prefix="/c/<name>")


@dataclass
class Exhibit:
    """One student's file, open at the sheet that shows the most."""

    side: Side
    attempt: Attempt | None
    sheets: list[str]
    grid: Grid | None = None
    kinds: dict[Position, str] = field(default_factory=dict)
    formulas: dict[Position, str | None] = field(default_factory=dict)
    trouble: Phrase = ""


@screen.get("/copies")
def show(name: str) -> str:
    served, now = class_and_snapshot(name)
    if not now.cases:
        return render("copies.html", served, now, case=None)
    case = _case(now) or next((x for x in now.cases if not x.finding), now.cases[0])
    exhibits = _exhibits(now.folder, case, request.args.get("sheet", ""))
    return render("copies.html", served, now, case=case, exhibits=exhibits, **_shared(case, now))


@screen.post("/copies")
def find(name: str) -> Response:
    finding = request.form.get("finding")

    def rulings(now: Snapshot) -> list[Ruling]:
        found = finding if finding in (CLEARED, UPHELD) else None
        remark = comment_in(request.form.get("remark", ""))
        return [side.found(found, remark) for side in (_case(now) or abort(404)).sides]

    rule(site().existing_class(name), rulings)
    return redraw()


@screen.get("/copies/evidence")
def evidence(name: str) -> Response:
    """One page that needs nothing else. The handed-in files are inside it."""
    served, now = class_and_snapshot(name)
    case = _case(now) or abort(404)
    files = {}
    for attempt in (attempt for side in case.sides for attempt in side.student.attempts):
        with suppress(InputError):  # one whose copy is lost is only named
            content = read_bytes(copy_of(now.folder, attempt.digest))
            files[attempt.digest] = base64.b64encode(content).decode()
    context = {"case": case, "files": files, "made": this_moment()}
    page = render("evidence.html", served, now, **context, **_shared(case, now))
    ids = " ".join(side.student.member.id for side in case.sides)
    saved_as = safe_file_name(f"{say('evidence_file')} {ids}.html")
    return send_file(io.BytesIO(page.encode()), as_attachment=True, download_name=saved_as)


def _case(now: Snapshot) -> Case | None:
    asked = key_of(request.values.get("id", "")), key_of(request.values.get("other", ""))
    return next(
        (x for x in now.cases if asked in [(y.student.key, y.other) for y in x.sides]), None
    )


def _exhibits(folder: Path, case: Case, sheet: str) -> list[Exhibit]:
    """A side with no cells of its own to show is opened where the other one is."""
    areas = [_areas(side) for side in case.sides]
    anywhere = [x for own in areas for x in own]
    return [_exhibit(folder, side, own or anywhere, sheet) for side, own in zip(case.sides, areas)]


def _areas(side: Side) -> list[Area]:
    return [area(*cells.rsplit("!", 1)) for flag in side.flags for cells in flag.cells or ()]


def _exhibit(folder: Path, side: Side, areas: list[Area], sheet: str) -> Exhibit:
    student, files = side.exhibited, {flag.file for flag in side.flags}
    answered = Counter(item.sheet for item in student.items.values())
    pointed = Counter(x.sheet for x in areas)
    sheet = sheet or next((name for name, _ in (pointed or answered).most_common(1)), "")
    on_sheet = [
        student.counted[x.task]
        for x in student.items.values()
        if x.sheet == sheet and x.task in student.counted
    ]
    flagged = [attempt for attempt in student.attempts[::-1] if attempt.file in files]
    attempt = next(iter([*flagged, *on_sheet, *student.attempts[::-1]]), None)
    exhibit = Exhibit(side, attempt, [])
    if not attempt:
        return exhibit
    try:
        drawn = drawn_sheet(copy_of(folder, attempt.digest), sheet)
    except InputError as error:
        exhibit.trouble = cause_of(error)
        return exhibit
    cells = [at for x in areas if x.sheet == drawn.sheet for _, at in x.sites()]
    exhibit.sheets = drawn.sheets
    exhibit.kinds = dict.fromkeys(cells, "pointed")
    exhibit.formulas = {at: cell.formula for at, cell in drawn.cells.items()}
    page = request.args.get("page", type=int)
    first = min(cells) if cells and page is None else None
    exhibit.grid = drawn.grid(language(), cells, page or 0, first)
    return exhibit


def _shared(case: Case, now: Snapshot) -> dict[str, object]:
    """The unusual formulas that both have, and what each wrote under the same question."""
    if len(case.sides) < 2:
        return {"formulas": [], "words": []}
    first, second = (side.exhibited for side in case.sides)
    own, theirs = ({trait.key: trait for trait in x.traits} for x in (first, second))
    holders = Counter(key for x in now.totals.values() for key in {trait.key for trait in x.traits})
    keys = sorted(own.keys() & theirs.keys(), key=lambda key: (holders[key], own[key].cell))
    written = {(x.task, x.prompt): x for x in second.writings if x.text}
    words = [(x, written.get((x.task, x.prompt))) for x in first.writings if x.text]
    # Today's class does not say how rare a formula of replaced work was.
    is_current = all(side.exhibited is side.student for side in case.sides)
    return {
        "formulas": [(own[x], theirs[x], holders[x] if is_current else None) for x in keys],
        "words": [pair for pair in words if pair[1]],
    }
