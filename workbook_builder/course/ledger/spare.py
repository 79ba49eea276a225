"""The spare: every entry once more, as a line of plain text, to restore a damaged ledger from."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from workbook_builder.errors import InputError
from workbook_builder.files import system_cause, unwritable
from workbook_builder.text.messages import Message

from .entries import Row, checksum


@dataclass
class Spare:
    path: Path
    count: int = 0
    size: int = 0
    """The entries that it is known to hold whole, and their bytes. `rows` finds them out."""
    damaged: bool = False
    latest: datetime | None = None
    """The time of the last entry that was read."""

    def rows(self) -> Iterator[tuple[Row, str]]:
        """Each with its checksum, up to the first that is damaged or was left half-written."""
        self.count = self.size = 0
        try:
            with self.path.open("rb") as file:
                for stored in file:
                    mark, _, line = stored.rstrip(b"\r\n").partition(b"\t")
                    if not stored.endswith(b"\n"):
                        return
                    whole = mark == checksum(line).encode()
                    if not whole or not line.startswith(b"[%d," % (self.count + 1)):
                        self.damaged = True
                        return
                    self.count, self.size = self.count + 1, self.size + len(stored)
                    row = Row.of_line(line)
                    self.latest = datetime.fromisoformat(row.time)
                    yield row, mark.decode()
        except FileNotFoundError:
            return
        except OSError as error:
            cause = Message("cannot_read", cause=system_cause(error))
            raise InputError.at(self.path, cause) from None

    def extend(self, rows: Iterable[Row]) -> None:
        try:
            with self.path.open("ab") as file:
                file.truncate(self.size)
                count, size = self.count, self.size
                for row in rows:
                    line = row.line()
                    size += file.write(b"%s\t%s\n" % (checksum(line).encode(), line))
                    count += 1
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise unwritable(self.path, error) from None
        self.count, self.size = count, size
