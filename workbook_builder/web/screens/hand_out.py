"""Handouts, the key and the papers."""

import os
from contextlib import suppress

from flask import Blueprint, abort, request
from werkzeug.wrappers import Response

from workbook_builder.course.folder import WORKBOOK_FOLDERS
from workbook_builder.files import write_file
from workbook_builder.printing.papers import KINDS
from workbook_builder.web import work
from workbook_builder.web.uploads import content_of

from .common import as_it_was, open_room, render, site, start

screen = Blueprint("hand_out", __name__, url_prefix="/c/<name>")


@screen.get("/hand-out")
def show(name: str) -> str:
    room, now = open_room(name)
    built = {f"{member.file}.xlsx" for member in now.classroom.students}
    for part in WORKBOOK_FOLDERS.values():
        found: set[str] = set()
        with suppress(OSError):
            found = {entry.name for entry in os.scandir(room.folder / part)}
        built &= found
    is_whole = len(built) == len(now.totals) and (room.folder / "key.xlsx").exists()
    return render("hand_out.html", room, now, built=built, is_whole=is_whole)


@screen.post("/build")
def build(name: str) -> Response:
    start(site().room(name), "job_build", "hand_out.show", work.build_again)
    return as_it_was()


@screen.post("/print/<paper>")
def print_paper(name: str, paper: str) -> Response:
    if paper not in KINDS:
        abort(404)
    start(site().room(name), "job_print", _screen_of(paper), work.print_paper, paper)
    return as_it_was()


@screen.post("/moodle/<any(handouts, grades):what>")
def moodle(name: str, what: str) -> Response:
    room = site().room(name)
    file, content = content_of(request.files.get("worksheet"))
    write_file(worksheet := room.folder / "moodle" / "worksheets" / file, content)
    start(room, "job_moodle", _screen_of(what), work.for_moodle, what, worksheet)
    return as_it_was()


def _screen_of(export: str) -> str:
    return "marks.show" if export == "grades" else "hand_out.show"
