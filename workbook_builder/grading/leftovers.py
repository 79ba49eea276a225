"""The ledger's record of the files that could not be marked."""

import hashlib
from datetime import datetime
from pathlib import Path

from pydantic import BaseModel

from workbook_builder.course.folder import UNMATCHED
from workbook_builder.course.ledger import Entry, Ledger

from .records import HandedIn, Note


class Unmatched(BaseModel):
    file: str
    reason: Note
    digest: str | None = None
    """Of the file, if a copy is kept."""
    received: datetime | None = None

    @property
    def key(self) -> str:
        return hashlib.sha256(f"{self.digest} {self.file}".encode()).hexdigest()[:12]


class Leftovers(Entry):
    """The files that a check could not mark."""

    kind = "leftovers"
    files: list[Unmatched] = []


class Dismissed(Entry):
    """The teacher has dealt with a file that could not be marked."""

    kind = "dismissed"
    file: str
    digest: str | None = None


def unmatched_files(ledger: Ledger) -> list[Unmatched]:
    """Those of the latest check that had paths."""
    leftovers = ledger.last(Leftovers)
    return _not_dismissed(ledger, [leftovers] if leftovers else [])


def all_unmatched_files(ledger: Ledger) -> list[Unmatched]:
    """Those of every check, but for any that have been marked since."""
    marked = {arrival.digest for arrival in ledger.read(HandedIn)}
    return [x for x in _not_dismissed(ledger, ledger.read(Leftovers)) if x.digest not in marked]


def _not_dismissed(ledger: Ledger, lists: list[Leftovers]) -> list[Unmatched]:
    """One that comes again after it was dismissed is listed again."""
    dismissed = {(x.file, x.digest): x.number for x in ledger.read(Dismissed)}
    files = {
        (file.file, file.digest): file
        for leftovers in lists
        for file in leftovers.files
        if dismissed.get((file.file, file.digest), 0) < leftovers.number
    }
    return list(files.values())


def unmatched_copy(folder: Path, digest: str) -> Path:
    """It has no suffix, since it may be any kind of file and is not to be opened by a click."""
    return folder / UNMATCHED / digest
