"""The files that the benchmarks hand in."""

import io
import re
import zipfile
from functools import partial
from pathlib import Path
from typing import Any

from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.folder import read_class
from workbook_builder.course.workers import run_all
from workbook_builder.demo import handed_in, stories

from .measuring import JOBS


def story_of(number: int) -> dict[str, Any]:
    """The demo's mistakes, taken in turn; every student hands in a whole file of their own."""
    usable = [story for story in stories() if not story.keys() & {"absent", "cut_short", "copies"}]
    return usable[number % len(usable)]


def _hand_in(classroom: Classroom, folder: Path, member: Member) -> None:
    content = handed_in(classroom, member, story_of(member.cipher))
    (folder / f"{member.file}.xlsx").write_bytes(content)


def submissions(folder: Path) -> Path:
    (target := folder / "handed-in").mkdir()
    classroom = read_class(folder)
    run_all(partial(_hand_in, classroom, target), classroom.students, JOBS)
    return target


def repacked(path: Path, part: str, old: bytes, new: bytes) -> bytes:
    """A workbook with the first match of a pattern replaced in one of its parts."""
    target = io.BytesIO()
    with (
        zipfile.ZipFile(path) as source,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        for name in source.namelist():
            content = source.read(name)
            copy.writestr(name, re.sub(old, new, content, count=1) if name == part else content)
    return target.getvalue()
