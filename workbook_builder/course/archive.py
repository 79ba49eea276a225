"""The class folder's archive. Whatever a person may have edited goes there, for good."""

import zipfile
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from workbook_builder.files import move
from workbook_builder.xlsx.frame import CREATED
from workbook_builder.xlsx.package import ZIP_ERRORS, saved_time

ARCHIVE = "archive"


def unused(path: Path, form: str = "{}-{}") -> Path:
    """That name if it is free, and otherwise with a number."""
    numbered = (path.with_stem(form.format(path.stem, n)) for n in count(2))
    return next(free for free in numbered if not free.exists()) if path.exists() else path


def dated(folder: Path, name: str) -> Path:
    """A free place in the archive, such as `archive/gradebook-2026-12-20-1805.xlsx`."""
    path = folder / ARCHIVE / name
    return unused(path.with_stem(f"{path.stem}-{datetime.now():%Y-%m-%d-%H%M}"))


def set_aside(folder: Path, path: Path) -> Path:
    move(path, place := dated(folder, "-".join(path.relative_to(folder).parts)))
    return place


def is_as_built(path: Path) -> bool:
    """Nobody has saved this workbook since we wrote it."""
    try:
        with zipfile.ZipFile(path) as package:
            return saved_time(package) == CREATED.replace(tzinfo=UTC)
    except ZIP_ERRORS:
        return False
