"""`init`: a course file and a roster to edit, and a folder for what students hand in."""

import codecs
import re
import secrets
import tomllib
from pathlib import Path
from typing import NamedTuple

from workbook_builder.authored.course_text import course_text
from workbook_builder.authored.opening import open_workbook
from workbook_builder.authored.proposal import propose
from workbook_builder.course.enrolment import Enrolment
from workbook_builder.course.folder import INBOX
from workbook_builder.course.sample import SAMPLE_ROSTER, sample_students
from workbook_builder.course.settings import Course
from workbook_builder.course.starter_folder import COURSE_FILE
from workbook_builder.errors import InputError
from workbook_builder.files import read_bytes, unwritable, write_file
from workbook_builder.grading.proof import prove
from workbook_builder.notices import warn
from workbook_builder.resources import TEMPLATES
from workbook_builder.tasks.validation import validate
from workbook_builder.text.language import language
from workbook_builder.text.messages import Message, cause_of


class Started(NamedTuple):
    course: Path
    roster: Path
    inbox: Path
    workbook: Path | None
    """The teacher's own, beside the course file."""


def write_starter(folder: Path, workbook: Path | None = None) -> Started:
    copy = folder / workbook.name if workbook else None
    started = Started(folder / COURSE_FILE, folder / "roster.csv", folder / INBOX, copy)
    course = (TEMPLATES / "data" / f"course.{language()}.toml").read_text(encoding="utf-8")
    # Without the mark, Excel takes UTF-8 for the local code page.
    files = {started.roster: codecs.BOM_UTF8 + SAMPLE_ROSTER.read_bytes()}
    if workbook and copy:
        content = read_bytes(workbook)
        course = _settings_of(course) + own_task(workbook, content)
        if not copy.is_file() or read_bytes(copy) != content:
            files[copy] = content
    course = course.replace("CHOOSE-A-SEED", secrets.token_hex(6))
    files = {started.course: course.encode()} | files
    for path in files:
        if path.exists():
            raise InputError.at(path, Message("exists_already"))
    for path, content in files.items():
        write_file(path, content)
    try:
        started.inbox.mkdir(exist_ok=True)
    except OSError as error:
        raise unwritable(started.inbox, error) from None
    return started


def _settings_of(starter: str) -> str:
    """The starter course above its tasks, less `level`: a teacher's own workbook has only one."""
    settings = starter.partition("\n\n[tasks.")[0].rpartition("\n\n")[0]
    return re.sub(r"(?m)^level = .*\n", "", settings) + "\n\n"


def own_task(workbook: Path, content: bytes) -> str:
    """The course file's tables for a task on this workbook, once they are shown to build."""
    try:
        opened = open_workbook(content)
        proposal = propose(opened)
        text = course_text(opened.original, proposal, workbook.name)
    except ValueError as error:
        raise InputError.at(workbook, cause_of(error)) from None
    course = validate(Course, tomllib.loads(text), str(workbook)).with_workbook(content)
    prove(Enrolment(course, str(workbook)).enrol(sample_students()[:1]))
    for cause in proposal.left_out:
        warn(Message("left_out_of_draft", file=workbook, cause=cause))
    return text
