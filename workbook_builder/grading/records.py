"""What `check` puts in the ledger: handed-in files, their marks, rulings and totals."""

from datetime import datetime
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from workbook_builder.course.folder import COPIES
from workbook_builder.course.ledger import Entry, Ledger
from workbook_builder.sheets import Wording
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.messages import Message

Verdict = Literal["review", "wrong", "missing", "typed", "carried", "correct"]
WORST_FIRST: tuple[Verdict, ...] = ("review", "wrong", "missing", "typed", "carried", "correct")


class Note(BaseModel):
    """A sentence of the grading wording, to be said in either language."""

    key: str
    details: dict[str, str | dict[str, str]] = {}
    """A detail that is itself a sentence is kept by language."""

    def text(self, lang: str) -> str:
        say = Wording("grading", lang)
        details = {
            name: detail[lang] if isinstance(detail, dict) else detail
            for name, detail in self.details.items()
        }
        return say(self.key, **details) if say.has(self.key) else self.key


def note(key: str, **details: object) -> Note:
    def kept(detail: object) -> str | dict[str, str]:
        if isinstance(detail, Note | Message):
            return {lang: detail.text(lang) for lang in LANGUAGES}
        return detail if isinstance(detail, dict) else str(detail)

    return Note(key=key, details={name: kept(detail) for name, detail in details.items()})


class Flag(BaseModel):
    name: str
    evidence: Note
    other: str = ""
    """The ID of another student whom it concerns."""
    file: str = ""


class Spot(BaseModel):
    """A cell that lost points."""

    cell: str
    verdict: Verdict
    value: str
    right: str


class Lost(BaseModel):
    """All the cells of an item, on one sheet, that lost points in one way."""

    sheet: str
    cells: str
    """Such as `B2:C9, E4`."""
    verdict: Verdict
    why: str = ""
    """The key of a sentence that explains it to the student."""


class Item(BaseModel):
    """Its words are in the notation of `text/notation.py`."""

    task: str
    caption: str
    verdict: Verdict
    score: float
    max_score: float
    sheet: str = ""
    spots: list[Spot] = []
    more: str = ""
    """The addresses of the cells that `spots` has no room for."""
    lost: list[Lost] = []
    hint: str = ""
    slips: list[str] = []
    cause: Note | None = None
    """Why it needs a review."""


class Writing(BaseModel):
    task: str
    prompt: str
    text: str


class Trait(BaseModel):
    """A formula that is not as ours would be."""

    task: str
    key: str
    """Equal for the same formula in the same item, whatever cells it stands in."""
    habit: str
    """What is unusual in it, as words: the functions and numbers that ours does not have."""
    weight: float
    """How unlikely two students are to write it apart, in bits."""
    cell: str
    formula: str


class Arrival(Entry):
    file: str
    digest: str = ""
    """Of the file as it came. It names the copy that is kept."""
    batch: int = 0
    """Files that came in one check have the same, and those of a later check a greater one."""


class HandedIn(Arrival):
    """A file that may be this student's work."""

    kind = "handed_in"
    owners: list[str]
    """The keys of all whose work it may be, the likeliest first. Each has an entry like this."""
    saved: datetime | None = None
    received: datetime | None = None
    """As the teacher stated it."""
    moodle: str = ""
    """Their folder in Moodle's zip, as far as the participant's number."""
    disputed: bool = False
    """Something in the file points to another student, or to the teacher."""
    flags: list[Flag] = []


class Unreadable(Arrival):
    """A file of this student's that could not be marked."""

    kind = "unreadable"
    evidence: Note

    @property
    def about(self) -> str:
        return f"{self.digest} {self.file}"


class Marked(Entry):
    """One file, marked as this student's work."""

    kind = "marked"
    digest: str = ""
    """Of the file. With none, these are the marks of a student who has handed in nothing."""
    basis: str = ""
    """A digest of the course, the student's numbers and the release that it was marked by."""
    items: dict[str, Item] = {}
    blank: list[str] = []
    """The tasks of which the file has no answer."""
    flags: list[Flag] = []
    writings: list[Writing] = []
    charts: int = 0
    """Those that the student added."""
    traits: list[Trait] = []
    borrowed: bool = False
    """The file is another student's handout."""

    @property
    def about(self) -> str:
        return self.digest


class Unmatched(BaseModel):
    file: str
    reason: Note


class Leftovers(Entry):
    """The files that a check could not mark."""

    kind = "leftovers"
    files: list[Unmatched] = []


Matter = Literal[
    "points", "comment", "attempt", "struck", "received", "deadline", "waived", "column"
]
Decision = float | str | None
Subject = tuple[Matter, str]
WHOLE = ""
"""The item of a ruling on a student's work as a whole."""


class Ruling(Entry):
    """What the teacher decided. With no value, it withdraws the ruling before it.

    matter    item                     value
    points    an item, or WHOLE        the points
    comment   an item, or WHOLE        its text
    attempt   a task                   the digest of the file to count
    struck    the digest of a file     1: it is not to count
    received  the digest of a file     when it came, in ISO 8601
    deadline  WHOLE                    the student's own, in ISO 8601
    waived    WHOLE                    1: lateness costs them nothing
    column    the title of a column    what the teacher keeps there
    """

    kind = "ruling"
    matter: Matter
    item: str = WHOLE
    value: Decision = None
    gradebook: str | None = None
    """The state shown by the gradebook in which it was typed."""
    seen: list[str] = []
    """The digests of the files that the student had handed in by then."""
    counted: list[str] = []
    """Of those, the ones whose marks it was about."""
    out_of: float | None = None

    @property
    def about(self) -> str:
        return f"{self.matter} {self.item}"


class Shown(Entry):
    """The gradebook that the folder now has from us."""

    kind = "shown"
    state: str
    """The name of the last entry that it shows. A gradebook of format 1 has none."""
    digest: str = ""


class Result(Entry):
    """A student's total, as a check reported it."""

    kind = "result"
    score: float | None = None
    out_of: float = 0
    grade: str | None = None


def file_names(arrivals: list[HandedIn]) -> dict[str, str]:
    """By digest, the name that each file first came under."""
    return {arrival.digest: arrival.file for arrival in reversed(arrivals)}


def unmatched_files(ledger: Ledger) -> list[Unmatched]:
    """Those of the latest check that had paths."""
    leftovers = ledger.last(Leftovers)
    return leftovers.files if leftovers else []


def copy_of(folder: Path, digest: str, suffix: str = "xlsx") -> Path:
    return folder / COPIES / f"{digest}.{suffix}"
