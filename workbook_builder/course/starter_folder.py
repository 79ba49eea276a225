"""What goes with a roster in the folder that `init` made: its course file and its class."""

import sqlite3
from contextlib import suppress
from pathlib import Path

from workbook_builder.text.messages import USUAL_OUT

from .classroom import source_of
from .ledger import read_only
from .sample import holds_real_class

COURSE_FILE = "course.toml"


def course_beside(roster: Path) -> Path | None:
    course = roster.parent / COURSE_FILE
    return course if course.is_file() else None


def class_folder_for(course: Path) -> Path:
    """The usual one, unless it is taken: a second class must not be added to the first."""
    own = course.parent / USUAL_OUT
    is_taken = holds_real_class(USUAL_OUT) and not _is_built_from(USUAL_OUT, course)
    return own if is_taken or holds_real_class(own) else USUAL_OUT


def _is_built_from(folder: Path, course: Path) -> bool:
    with suppress(sqlite3.Error), read_only(folder, patience=1) as ledger:
        source = source_of(ledger)
        return source is not None and source.file(folder) == course.resolve()
    return False
