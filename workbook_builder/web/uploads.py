"""Files that are dropped on the page. Handed-in ones are safe on the disk before any is marked."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from werkzeug.datastructures import FileStorage

from workbook_builder.course.archive import unused
from workbook_builder.course.folder import INBOX
from workbook_builder.errors import InputError
from workbook_builder.files import (
    LARGEST_FILE,
    remove_files,
    safe_file_name,
    write_file,
    writing_whole,
)
from workbook_builder.grading.intake.submissions import JUNK
from workbook_builder.text.messages import Message

_PENDING = ".pending"
"""It holds the date of receipt, if one was given, until the upload has been checked."""


def content_of(file: FileStorage | None) -> tuple[str, bytes]:
    """The name and the bytes of a list, a worksheet or a workbook."""
    if file is None or not file.filename:
        raise InputError(Message("no_file_chosen"))
    content = file.read(LARGEST_FILE + 1)
    if len(content) > LARGEST_FILE:
        raise InputError.at(file.filename, Message("file_too_long", megabytes=LARGEST_FILE >> 20))
    if not content:
        raise InputError.at(file.filename, Message("file_is_empty"))
    return safe_file_name(file.filename), content


@dataclass(frozen=True)
class Upload:
    """What was dropped at one time, in a folder of its own."""

    folder: Path

    @classmethod
    def of(cls, class_folder: Path, files: Sequence[FileStorage], received: str) -> "Upload":
        named = {file: (file.filename or "").replace("\\", "/") for file in files}
        named = {file: name for file, name in named.items() if name and not JUNK.search(name)}
        if not named:
            raise InputError(Message("no_file_chosen"))
        # One word, so that no part of it can be taken for a student's ID.
        folder = class_folder / INBOX / f"upload{datetime.now():%Y%m%dT%H%M%S%f}"
        write_file(folder / _PENDING, received.encode())
        for file, name in named.items():
            path = folder.joinpath(*map(safe_file_name, filter(None, name.split("/"))))
            path = unused(path, "{} ({})")  # a number in brackets names no student
            with writing_whole(path) as part, part.open("wb") as target:
                shutil.copyfileobj(file.stream, target)
        return cls(folder)

    @classmethod
    def unchecked(cls, class_folder: Path) -> list["Upload"]:
        return [cls(path.parent) for path in sorted(class_folder.glob(f"{INBOX}/*/{_PENDING}"))]

    def paths(self) -> list[Path]:
        return [path for path in sorted(self.folder.iterdir()) if not JUNK.search(path.name)]

    def received(self) -> str | None:
        marker = self.folder / _PENDING
        if not marker.exists() or not self.paths():
            return None
        return marker.read_text(encoding="utf-8") or None

    def close(self) -> None:
        remove_files([self.folder / _PENDING])
