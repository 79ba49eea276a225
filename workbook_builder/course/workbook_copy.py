"""The class folder's copy of the teacher's own workbook. Each version has a file of its own."""

from pathlib import Path, PureWindowsPath

from workbook_builder.authored.reading import digest_of
from workbook_builder.authored.settings import WorkbookTask
from workbook_builder.files import safe_name, write_file

from .archive import set_aside
from .settings import Course

ORIGINALS = "workbook"


def _path(folder: Path, task: WorkbookTask) -> Path:
    name = PureWindowsPath(task.workbook)  # it takes either slash
    return folder / ORIGINALS / f"{safe_name(name.stem)}-{task.digest[:8]}{name.suffix}"


def _read_copy(folder: Path, task: WorkbookTask) -> bytes:
    """Empty if it is lost or has been edited."""
    try:
        content = _path(folder, task).read_bytes()
    except OSError:
        return b""
    return content if digest_of(content) == task.digest else b""


def with_copy(folder: Path, course: Course) -> Course:
    """A copy that is lost or edited is left out, which matters only where it is needed."""
    content = _read_copy(folder, course.on_workbook) if course.on_workbook else b""
    return course.with_workbook(content) if content else course


def keep_copy(folder: Path, course: Course) -> None:
    if (task := course.on_workbook) and not _read_copy(folder, task):
        if (path := _path(folder, task)).exists():
            set_aside(folder, path)
        write_file(path, course.workbook)
