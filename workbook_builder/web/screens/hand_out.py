"""Handouts, the key and the papers."""

import os
from contextlib import suppress

from flask import Blueprint, abort, request
from werkzeug.wrappers import Response

from workbook_builder.course.folder import WORKBOOK_FOLDERS
from workbook_builder.files import write_file
from workbook_builder.printing.papers import KINDS
from workbook_builder.web import actions
from workbook_builder.web.uploads import content_of

from .common import class_and_snapshot, redraw, render, site, start_job

screen = Blueprint("hand_out", __name__, url_prefix="/c/<name>")


@screen.get("/hand-out")
def show(name: str) -> str:
    served, now = class_and_snapshot(name)
    built = {f"{member.file}.xlsx" for member in now.classroom.students}
    for part in WORKBOOK_FOLDERS.values():
        found: set[str] = set()
        with suppress(OSError):
            found = {entry.name for entry in os.scandir(served.folder / part)}
        built &= found
    is_whole = len(built) == len(now.totals) and (served.folder / "key.xlsx").exists()
    return render("hand_out.html", served, now, built=built, is_whole=is_whole)


@screen.post("/build")
def build(name: str) -> Response:
    start_job(site().existing_class(name), "job_build", "hand_out.show", actions.build_again)
    return redraw()


@screen.post("/print/<paper>")
def print_paper(name: str, paper: str) -> Response:
    if paper not in KINDS:
        abort(404)
    served = site().existing_class(name)
    start_job(served, "job_print", _screen_of(paper), actions.print_paper, paper)
    return redraw()


@screen.post("/moodle/<any(handouts, grades):what>")
def moodle(name: str, what: str) -> Response:
    served = site().existing_class(name)
    file, content = content_of(request.files.get("worksheet"))
    write_file(worksheet := served.folder / "moodle" / "worksheets" / file, content)
    start_job(served, "job_moodle", _screen_of(what), actions.for_moodle, what, worksheet)
    return redraw()


def _screen_of(export: str) -> str:
    return "marks.show" if export == "grades" else "hand_out.show"
