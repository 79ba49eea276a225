"""Reading the ledger, and adding to it."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import TypeVar

from .entries import Begun, Entry, Row, checksum
from .spare import Spare

Kind = TypeVar("Kind", bound=Entry)
LEDGER = "ledger.sqlite"
_COLUMNS = ", ".join(Row._fields)
# With SQLite's usual rollback journal, all of it is in the one file between commands.
_SCHEMA = """
BEGIN;
CREATE TABLE entries (
    number INTEGER PRIMARY KEY, time TEXT NOT NULL, kind TEXT NOT NULL, student TEXT NOT NULL,
    about TEXT NOT NULL, body TEXT NOT NULL, checksum TEXT NOT NULL
);
CREATE INDEX by_subject ON entries (kind, student, about);
CREATE TRIGGER never_changed BEFORE UPDATE ON entries BEGIN SELECT RAISE(ABORT, 'add only'); END;
CREATE TRIGGER never_removed BEFORE DELETE ON entries BEGIN SELECT RAISE(ABORT, 'add only'); END;
COMMIT;
"""


def connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, isolation_level=None)


def create(path: Path, rows: Iterable[Row]) -> None:
    with closing(connect(path)) as connection:
        connection.executescript(_SCHEMA)
        connection.execute("BEGIN")
        for row in rows:
            _insert(connection, row)
        connection.commit()


def _insert(connection: sqlite3.Connection, row: Row) -> None:
    values = (*row, checksum(row.line()))
    connection.execute("INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?, ?)", values)


@dataclass(frozen=True)
class Ledger:
    """Reads see the current assignment alone, and nothing past the entry `until`."""

    folder: Path
    connection: sqlite3.Connection
    spare: Spare
    until: int = 2**62

    def as_of(self, number: int) -> "Ledger":
        return replace(self, until=number)

    @property
    def size(self) -> int:
        return int(self.connection.execute("SELECT MAX(number) FROM entries").fetchone()[0] or 0)

    def read(self, kind: type[Kind], student: str | None = None) -> list[Kind]:
        """The oldest first."""
        return self._entries(kind, student, "number")

    def in_force(self, kind: type[Kind], student: str | None = None) -> list[Kind]:
        """Those that no later entry has superseded."""
        return self._entries(kind, student, "student, about")

    def after(self, kind: type[Kind], number: int) -> list[Kind]:
        """The oldest first."""
        return self._entries(kind, None, "number", number + 1)

    def last(self, kind: type[Kind], student: str = "") -> Kind | None:
        return next(reversed(self.in_force(kind, student)), None)

    def _entries(
        self, kind: type[Kind], student: str | None, each: str, first: int = 0
    ) -> list[Kind]:
        """Of the entries that agree in the columns `each`, only the latest is given."""
        whose = "" if student is None else "AND student = :student"
        query = f"""
            SELECT {_COLUMNS} FROM entries WHERE number IN (
                SELECT MAX(number) FROM entries
                WHERE kind = :kind {whose} AND number BETWEEN :first AND :until GROUP BY {each}
            ) ORDER BY number"""
        first = max(first, self._first)
        details = {"kind": kind.kind, "student": student, "first": first, "until": self.until}
        entries = []
        for row in map(Row._make, self.connection.execute(query, details)):
            entry = kind.model_validate_json(row.body)
            entry.student, entry.number = row.student, row.number
            entry.time = datetime.fromisoformat(row.time)
            entries.append(entry)
        return entries

    @property
    def _first(self) -> int:
        query = "SELECT MAX(number) FROM entries WHERE kind = ?"
        return int(self.connection.execute(query, [Begun.kind]).fetchone()[0] or 0)

    def earlier_subjects(self, kind: type[Entry]) -> set[str]:
        """What the entries of replaced assignments were about."""
        query = "SELECT about FROM entries WHERE kind = ? AND number < ?"
        return {about for (about,) in self.connection.execute(query, [kind.kind, self._first])}

    def name_of(self, number: int) -> str:
        """Names an entry so that no other assignment, nor a copy that went its own way, has it."""
        query = "SELECT checksum FROM entries WHERE number IN (?, ?) ORDER BY number"
        marks = [mark for (mark,) in self.connection.execute(query, [self._first, number])]
        return f"{marks[0]}-{number}-{marks[-1]}"

    def since(self, number: int) -> set[tuple[str, str]]:
        """The kind and the student of each entry after that one."""
        query = "SELECT kind, student FROM entries WHERE number > ? AND number <= ?"
        return set(self.connection.execute(query, [number, self.until]))

    def last_but(self, kind: type[Entry]) -> int:
        """The number of the last entry of any other kind."""
        query = "SELECT MAX(number) FROM entries WHERE kind != ? AND number <= ?"
        return int(self.connection.execute(query, [kind.kind, self.until]).fetchone()[0])

    def add(self, *entries: Entry) -> None:
        with self.transaction():
            for entry in entries:
                entry.number = self.size + 1
                subject = (entry.kind, entry.student, entry.about)
                row = Row(entry.number, entry.time.isoformat(), *subject, entry.body())
                _insert(self.connection, row)

    def add_if_new(self, entry: Entry) -> None:
        """Unless the entry in force on its subject says the same."""
        current = self.in_force(type(entry), entry.student)
        if not any(old.body() == entry.body() for old in current):
            self.add(entry)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All that is added within is kept, or none of it."""
        if self.connection.in_transaction:
            yield
            return
        with self.connection:
            self.connection.execute("BEGIN IMMEDIATE")
            yield
        self.update_spare()

    def update_spare(self) -> None:
        if self.spare.count < self.size:
            query = f"SELECT {_COLUMNS} FROM entries WHERE number > ? ORDER BY number"
            self.spare.extend(map(Row._make, self.connection.execute(query, [self.spare.count])))


def whole_checksums(path: Path) -> list[str] | None:
    """Those of all its entries, or None if any of the file is damaged."""
    connection = connect(path)
    try:
        if connection.execute("PRAGMA integrity_check").fetchall() != [("ok",)]:
            return None
        marks: list[str] = []
        query = f"SELECT {_COLUMNS}, checksum FROM entries ORDER BY number"
        for *fields, mark in connection.execute(query):
            marks.append(mark)
            if fields[0] != len(marks) or checksum(Row._make(fields).line()) != mark:
                return None
        return marks
    except (sqlite3.DatabaseError, ValueError, TypeError) as error:
        if is_system_fault(error):
            raise
        return None
    finally:
        connection.close()


def is_system_fault(error: Exception) -> bool:
    """The disk or another program is in the way, and the file itself may be whole."""
    name = getattr(error, "sqlite_errorname", "").removeprefix("SQLITE_")
    return name.startswith(("FULL", "IOERR", "CANTOPEN", "READONLY", "PERM", "BUSY", "LOCKED"))
