"""The papers of a teacher's own workbook. Its layout is theirs, so LibreOffice prints it."""

import tempfile
from functools import partial
from pathlib import Path

from workbook_builder.course.assignment import task_models, workbook
from workbook_builder.course.classroom import Member
from workbook_builder.course.folder import WORKBOOK_FOLDERS
from workbook_builder.course.settings import Course
from workbook_builder.course.workers import Progress, run_all
from workbook_builder.errors import InputError
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.office import convert, find_office


def through_office(
    course: Course, members: list[Member], paper: str, jobs: int, progress: Progress | None
) -> list[bytes]:
    """A PDF for each student."""
    kind = "handout" if paper == "statements" else "solution"
    if not find_office():
        raise InputError(Message("paper_needs_office", paper=paper, folder=WORKBOOK_FOLDERS[kind]))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        files = [Path(scratch, f"{number}.xlsx") for number in range(len(members))]
        run_all(partial(_write, course, kind), list(zip(members, files)), jobs, progress)
        pdfs = convert(files, Path(scratch), "pdf")
        for member, pdf in zip(members, pdfs):
            if not pdf:
                raise InputError(Message("office_did_not_print", student=member.label))
        return [pdf.read_bytes() for pdf in pdfs if pdf]


def _write(course: Course, kind: str, job: tuple[Member, Path]) -> None:
    member, path = job
    path.write_bytes(workbook(course, member, task_models(course, member), kind, ""))
