"""The folder `feedback`: each student's page and workbook."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from workbook_builder.course.archive import set_aside
from workbook_builder.course.workers import run_each
from workbook_builder.errors import FileError
from workbook_builder.files import remove_files, write_files
from workbook_builder.notices import tell
from workbook_builder.text.messages import Message

from .feedback import feedback
from .returned import returned_workbooks
from .returned_file import Returned, content_of, digest_in
from .totals import Total

FOLDER = "feedback"
_WORTH_A_PROCESS = 20  # workbooks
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


def write_feedback(
    folder: Path, everyone: Sequence[Total], ready: Ready, jobs: int = 1
) -> list[FileError]:
    """Returns what could not be written."""
    students = [x for x in everyone if x.has_mark or x.has_handed_in]
    pages = {folder / FOLDER / f"{student.member.file}.html": student for student in students}
    problems = write_files((page, feedback(student)) for page, student in pages.items())
    current, due = set(pages), list[tuple[Returned, Total]]()

    def put(book: Returned, content: bytes | None) -> None:
        if content:
            current.add(path := folder / FOLDER / book.name)
            if _clear_path(folder, path, problems):
                problems.extend(write_files([(path, content)]))

    for student in students:
        for book in returned_workbooks(folder, student):
            if book.is_written(path := folder / FOLDER / book.name):
                current.add(path)
            elif ready.get(book.name):
                put(book, ready[book.name])
            else:
                due.append((book, student))
    in_turn = iter(due)

    def take(content: bytes | Exception) -> None:
        book, student = next(in_turn)
        put(book, _unless_failed(content, book, student))

    run_each(content_of, [book for book, _ in due], take, min(jobs, len(due) // _WORTH_A_PROCESS))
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
    return _unless_failed(content_of(book), book, student)


def _unless_failed(content: bytes | Exception, book: Returned, student: Total) -> bytes | None:
    if isinstance(content, bytes):
        return content
    tell(Message("not_returned", student=student.member.label, file=book.source, cause=content))
    return None
