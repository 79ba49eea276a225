"""The class folder: what is in it, and how a command opens it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from workbook_builder.errors import InputError
from workbook_builder.files import copy_file, move, system_cause, write_file
from workbook_builder.notices import tell
from workbook_builder.tasks.validation import validate
from workbook_builder.text.messages import Message

from .archive import ARCHIVE, set_aside, unused
from .classroom import Classroom, Member, Source, issue, issued
from .ledger import Begun, Entry, Ledger, holds_ledger, open_ledger
from .ledger.store import LEDGER
from .settings import FORMAT, refuse_newer
from .workbook_copy import ORIGINALS, keep_copy, with_copy

Stored = TypeVar("Stored", bound=BaseModel)
CLASS_FILE, GRADEBOOK, COPIES = "class.json", "gradebook.xlsx", "marked"
UNMATCHED = "unmatched"
"""Copies of the handed-in files that could not be marked."""
SETUP = "setup"
"""The course file that the page saves, with the roster and the workbook that it was given."""
MARKS = (GRADEBOOK, COPIES, "overrides.json")
"""The parts that show that work has been marked. The last is of format 1."""
PARTS = (
    *MARKS,
    "handouts",
    "solutions",
    "key.xlsx",
    "gradebook.csv",
    "report.json",
    "feedback",
    "print",
    "moodle",
    UNMATCHED,
    ORIGINALS,
    CLASS_FILE,
)
"""All that belongs to one assignment, beside the ledger."""
INBOX = "handed-in"
"""The folder that `init` and `demo` make for handed-in work."""
WORKBOOK_FOLDERS = {"handout": "handouts", "solution": "solutions"}
OLD_FORMAT = Path(ARCHIVE, "format-1")
"""Where the records of format 1 go, once the ledger has what they say."""


class Cleared(Entry):
    """The files of the assignment before this one have all gone to its archive."""

    kind = "cleared"


def workbook_path(folder: Path, member: Member, kind: str) -> Path:
    return folder / WORKBOOK_FOLDERS[kind] / f"{member.file}.xlsx"


def holds_class(folder: Path) -> bool:
    return holds_ledger(folder) or (folder / CLASS_FILE).is_file()


@contextmanager
def open_folder(folder: Path) -> Iterator[tuple[Ledger, Classroom | None]]:
    """Takes the folder's lock, and finishes whatever a command that was stopped left half-done."""
    with open_ledger(folder) as ledger:
        yield ledger, class_in(ledger)


def class_in(ledger: Ledger) -> Classroom | None:
    if archive := _clear_out(ledger):
        tell(Message("assignment_archived", folder=archive))
    classroom = issued(ledger) or _adopt_class_file(ledger)
    if classroom:
        _restore_class_file(ledger.folder, classroom)
        classroom.course = with_copy(ledger.folder, classroom.course)
    return classroom


@contextmanager
def open_class(folder: Path) -> Iterator[tuple[Ledger, Classroom]]:
    """As `open_folder`, for the commands that need a class to be there."""
    if holds_class(folder):
        with open_folder(folder) as (ledger, classroom):
            if classroom:
                yield ledger, classroom
                return
    raise no_class_in(folder)


def no_class_in(folder: Path) -> InputError:
    cause = Message("class_file_lost") if holds_marks(folder) else Message("no_class")
    return InputError.at(folder / CLASS_FILE, cause)


def holds_marks(folder: Path) -> bool:
    return any((folder / name).exists() for name in MARKS)


def read_class(folder: Path) -> Classroom:
    with open_class(folder) as (_, classroom):
        return classroom


def begin(
    ledger: Ledger, classroom: Classroom, source: Source | None, archive: Path | None
) -> None:
    """Start an assignment. The one before it, if there is an `archive`, moves there whole."""
    if archive:
        copy_file(ledger.folder / LEDGER, archive / LEDGER)
    with ledger.transaction():
        ledger.add(Begun(archive=archive.relative_to(ledger.folder).as_posix() if archive else ""))
        issue(ledger, classroom, source)
    _clear_out(ledger)
    if classroom.course.workbook:
        keep_copy(ledger.folder, classroom.course)


def reissue(ledger: Ledger, classroom: Classroom, source: Source | None) -> None:
    """Go on with the assignment, with other students or another course."""
    keep_copy(ledger.folder, classroom.course)
    issue(ledger, classroom, source)


def _clear_out(ledger: Ledger) -> Path | None:
    begun = ledger.last(Begun)
    if not begun or not begun.archive or ledger.last(Cleared):
        return None
    archive = ledger.folder / begun.archive
    for name in PARTS:
        if (ledger.folder / name).exists():
            move(ledger.folder / name, unused(archive / name))
    ledger.add(Cleared())
    return archive


def _adopt_class_file(ledger: Ledger) -> Classroom | None:
    """A folder of format 1 has no other record. Nor has one that lost its ledger and spare."""
    if not (path := ledger.folder / CLASS_FILE).is_file():
        return None
    classroom = read_json(Classroom, path)
    if classroom.format == FORMAT:
        tell(Message("ledger_begun_anew", file=ledger.folder / LEDGER))
    else:
        copy_file(path, ledger.folder / OLD_FORMAT / CLASS_FILE)
    begin(ledger, classroom, None, None)
    return issued(ledger)


def _restore_class_file(folder: Path, classroom: Classroom) -> None:
    path, found = folder / CLASS_FILE, None
    with suppress(OSError, ValueError):
        if (data := path.read_bytes()) == _as_json(classroom):
            return
        refuse_newer(path, stored := json.loads(data))
        found = Classroom.model_validate(stored)
    if not found or (found.course, found.students) != (classroom.course, classroom.students):
        if path.exists():
            set_aside(folder, path)
        tell(Message("class_file_restored", file=path))
    write_class_file(folder, classroom)


def write_class_file(folder: Path, classroom: Classroom) -> None:
    write_file(folder / CLASS_FILE, _as_json(classroom))


def _as_json(classroom: Classroom) -> bytes:
    return classroom.model_dump_json(indent=1, exclude_none=True).encode() + b"\n"


def read_json(kind: type[Stored], path: Path) -> Stored:
    """One of our own files."""
    try:
        stored = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError.at(path, Message("cannot_read", cause=system_cause(error))) from None
    except ValueError as error:
        line = getattr(error, "lineno", 1)
        raise InputError.at(path, Message("record_damaged", line=line)) from None
    refuse_newer(path, stored)
    return validate(kind, stored, str(path))
