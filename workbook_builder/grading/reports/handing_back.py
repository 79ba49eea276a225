"""The folder `feedback`: each student's page and workbook."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from workbook_builder.course.archive import set_aside
from workbook_builder.errors import FileError
from workbook_builder.files import remove_files, write_files
from workbook_builder.notices import tell
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.package import ZIP_ERRORS

from .feedback import feedback
from .returned import Returned, digest_in, returned_workbooks
from .totals import Total

FOLDER = "feedback"
Ready = dict[str, bytes | None]
"""Workbooks that were made ahead, by name."""


def made_ahead(folder: Path, everyone: Sequence[Total]) -> Ready:
    """Those that the folder lacks, so that writing them takes no time."""
    return {
        book.name: _made(book, student)
        for student in everyone
        for book in returned_workbooks(folder, student)
        if not book.is_written(folder / FOLDER / book.name)
    }


def write_feedback(folder: Path, everyone: Sequence[Total], ready: Ready) -> list[FileError]:
    """Returns what could not be written."""
    current, problems = set[Path](), list[FileError]()

    def files() -> Iterator[tuple[Path, bytes]]:
        for student in (x for x in everyone if x.has_mark or x.status == "unreadable"):
            current.add(page := folder / FOLDER / f"{student.member.file}.html")
            yield page, feedback(student)
            for book in returned_workbooks(folder, student):
                if book.is_written(path := folder / FOLDER / book.name):
                    current.add(path)
                elif content := ready.get(book.name) or _made(book, student):
                    current.add(path)
                    if _clear_path(folder, path, problems):
                        yield path, content

    problems.extend(write_files(files()))
    remove_files(set((folder / FOLDER).glob("*.html")) - current)
    remove_files(filter(digest_in, set((folder / FOLDER).glob("*.xlsx")) - current))
    return problems


def feedback_files(folder: Path, student: Total, ready: Ready) -> Iterator[tuple[str, bytes]]:
    """By name. They are as the marks stand now, whatever is in the folder."""
    yield f"{student.member.file}.html", feedback(student)
    for book in returned_workbooks(folder, student):
        path = folder / FOLDER / book.name
        content = path.read_bytes() if book.is_written(path) else ready.get(book.name)
        if content := content or _made(book, student):
            yield book.name, content


def _clear_path(folder: Path, path: Path, problems: list[FileError]) -> bool:
    """A workbook that someone has saved there goes to the archive. False if it cannot."""
    try:
        if path.is_file() and not digest_in(path):
            tell(Message("returned_kept", file=path, copy=set_aside(folder, path)))
    except FileError as error:
        problems.append(error)
        return False
    return True


def _made(book: Returned, student: Total) -> bytes | None:
    """Whatever one file is like, the student still gets their page, and the class its reports."""
    try:
        return book.to_bytes()
    except (*ZIP_ERRORS, LookupError) as error:
        tell(Message("not_returned", student=student.member.label, file=book.source, cause=error))
        return None
