"""Opening the ledger: one command at a time, and only once it is known to be whole."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from workbook_builder.course.archive import set_aside
from workbook_builder.course.settings import refuse_newer
from workbook_builder.errors import FileError, InputError
from workbook_builder.files import (
    Stamps,
    remove_partial_files,
    stamps_of,
    unwritable,
    writing_whole,
)
from workbook_builder.notices import tell
from workbook_builder.text.messages import Message, Phrase, out_flag
from workbook_builder.text.times import show_time

from .entries import Begun, Row
from .spare import Spare
from .store import LEDGER, Ledger, connect, create, is_system_fault, whole_checksums

SPARE, JOURNAL, LOCK = "ledger.spare", f"{LEDGER}-journal", ".lock"
LEDGER_FILES = (LEDGER, SPARE, JOURNAL, LOCK)
_CAUSES = {
    "SQLITE_FULL": Message("system_disk_full"),
    "SQLITE_IOERR": Message("system_full_or_failed"),
    "SQLITE_READONLY": Message("system_no_access"),
    "SQLITE_CANTOPEN": Message("system_no_access"),
    "SQLITE_BUSY": Message("system_in_use"),
}


def holds_ledger(folder: Path) -> bool:
    return (folder / LEDGER).is_file() or (folder / SPARE).is_file()


class BusyError(InputError):
    """Another command holds the folder, for longer than the caller would wait."""


@dataclass
class RepeatedOpener:
    """A program that opens one ledger again and again, while a person waits for it."""

    patience: float = 0
    """The seconds that it waits for the lock."""
    left: tuple[Stamps, Spare] | None = None
    """How it left the two files. While they are still so, they need no second verifying."""


@contextmanager
def open_ledger(folder: Path, opener: RepeatedOpener | None = None) -> Iterator[Ledger]:
    """A folder that has none gets an empty one."""
    with _locked(folder, opener):
        remove_partial_files(folder, LOCK)
        try:
            left = opener.left if opener else None
            spare = left[1] if left and left[0] == ledger_stamps(folder) else _mend(folder)
            with closing(connect(folder / LEDGER)) as connection:
                ledger = Ledger(folder, connection, spare)
                query = "SELECT body FROM entries WHERE kind = ?"
                for (body,) in connection.execute(query, [Begun.kind]).fetchall():
                    refuse_newer(folder / LEDGER, json.loads(body))
                ledger.update_spare()
                yield ledger
            if opener:
                opener.left = ledger_stamps(folder), spare
        except sqlite3.Error as error:
            if not is_system_fault(error):
                raise
            causes = (said for name, said in _CAUSES.items() if name in error.sqlite_errorname)
            cause: Phrase = next(causes, None) or str(error)
            raise FileError.at(folder / LEDGER, Message("ledger_unwritten", cause=cause)) from None


@contextmanager
def read_only(folder: Path, patience: float) -> Iterator[Ledger]:
    """To read alone, with no lock and no verifying. Raises sqlite3.Error if it cannot be read.

    Entries are only ever added, so what it shows stays true whatever a command does meanwhile.
    """
    if not (folder / LEDGER).is_file():  # connecting would make one
        raise sqlite3.OperationalError(LEDGER)
    with closing(sqlite3.connect(folder / LEDGER, timeout=patience)) as connection:
        ledger = Ledger(folder, connection, Spare(folder / SPARE))
        yield ledger.as_of(ledger.size)


def ledger_stamps(folder: Path) -> Stamps:
    """They change with every entry."""
    return stamps_of(folder / LEDGER, folder / SPARE)


@contextmanager
def _locked(folder: Path, opener: RepeatedOpener | None) -> Iterator[None]:
    """The system drops the lock when its process ends, however that happens."""
    lock = FileLock(folder / LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=opener.patience if opener else 0)
        except Timeout:
            if opener:
                raise BusyError(Message("class_busy")) from None
            tell(Message("waiting_for_lock", folder=folder))
            lock.acquire()
    except OSError as error:
        raise unwritable(folder, error) from None
    try:
        yield
    finally:
        lock.release()


def _mend(folder: Path) -> Spare:
    """Whichever of the ledger and its spare is damaged, lost or behind is made from the other."""
    path, spare = folder / LEDGER, Spare(folder / SPARE)
    in_spare = [mark for _, mark in spare.rows()]
    in_ledger = whole_checksums(path) if path.exists() else []
    if not in_spare and (in_ledger is None or (spare.damaged and not in_ledger)):
        raise InputError.at(path, Message("ledger_damaged", spare=SPARE, out=out_flag(folder)))
    if in_ledger is None or _is_behind(in_ledger, in_spare):
        _create(folder, (row for row, _ in spare.rows()))
        tell(Message("ledger_restored", file=path, spare=SPARE, time=show_time(spare.latest)))
        if spare.damaged:
            tell(Message("restored_in_part"))
        in_ledger = in_spare
    elif not path.exists():
        _create(folder, [])
    if spare.damaged or in_spare != in_ledger[: len(in_spare)]:
        tell(Message("spare_replaced", file=spare.path, copy=set_aside(folder, spare.path)))
        return Spare(spare.path)
    return spare


def _is_behind(checksums: list[str], others: list[str]) -> bool:
    return len(checksums) < len(others) and checksums == others[: len(checksums)]


def _create(folder: Path, rows: Iterable[Row]) -> None:
    with writing_whole(folder / LEDGER) as part:
        create(part, rows)
        for name in (LEDGER, JOURNAL):  # SQLite would play the old journal into the new file
            if (folder / name).exists():
                set_aside(folder, folder / name)
