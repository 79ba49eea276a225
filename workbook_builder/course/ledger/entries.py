"""What the ledger is made of: entries, and the rows and lines that they are stored as."""

import json
import zlib
from datetime import datetime
from typing import ClassVar, NamedTuple

from pydantic import BaseModel, Field

from workbook_builder.course.settings import FORMAT
from workbook_builder.text.times import now


class Entry(BaseModel):
    """One thing that happened. A subclass is a stored format: it may only gain optional fields."""

    kind: ClassVar[str]
    student: str = Field(default="", exclude=True)
    """The key of the ID, where it concerns one student."""
    number: int = Field(default=0, exclude=True)
    """Its place in the ledger, from 1."""
    time: datetime = Field(default_factory=now, exclude=True)

    @property
    def about(self) -> str:
        """An entry supersedes the earlier ones of its kind and student that are about the same."""
        return ""

    def body(self) -> str:
        return self.model_dump_json(exclude_none=True)


class Begun(Entry):
    """The start of an assignment. The entries before it are of one that it replaced."""

    kind = "begun"
    format: int = FORMAT
    archive: str = ""
    """The subfolder to which the files of that one go."""


class Row(NamedTuple):
    number: int
    time: str
    kind: str
    student: str
    about: str
    body: str

    def line(self) -> bytes:
        """JSON has no bare tab or line break, so the line can be split again."""
        return f"{json.dumps(self[:-1], ensure_ascii=False)}\t{self.body}".encode()

    @classmethod
    def of_line(cls, line: bytes) -> "Row":
        head, body = line.decode().split("\t")
        return cls._make([*json.loads(head), body])


def checksum(line: bytes) -> str:
    """SQLite notices damage to its own structure, but not to what a row says."""
    return f"{zlib.crc32(line):08x}"
