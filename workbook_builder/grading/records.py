"""What `check` puts in the ledger: handed-in files, their marks, rulings and totals."""

from datetime import datetime
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from workbook_builder.course.folder import COPIES
from workbook_builder.course.ledger import Entry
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

    def text(self, lang: str, topic: str = "grading") -> str:
        """Another `topic` includes that wording, and may put some of it otherwise."""
        say = Wording(topic, lang)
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
    cells: list[str] | None = None
    """Those that show it, as `Sheet!B2:C9`."""


class Spot(BaseModel):
    """A cell that lost points."""

    cell: str
    verdict: Verdict
    value: str
    right: str
    formula: str | None = None


class Lost(BaseModel):
    """All the cells of an item, on one sheet, that lost points in one way."""

    sheet: str
    cells: str
    """Such as `B2:C9, E4`."""
    verdict: Verdict
    why: str = ""
    """The key of a sentence that explains it to the student."""


class Placed(BaseModel):
    """Where some of an item's cells stand in the student's file. They have one verdict."""

    sheet: str
    cells: str
    verdict: Verdict
    origin: tuple[int, int]
    """Subtracted from a cell's row and column, it gives its place within the item."""
    is_turned: bool | None = None
    """The item's rows stand as columns, so that place has its column first."""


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
    placed: list[Placed] | None = None
    hint: str = ""
    slips: list[str] = []
    cause: Note | None = None
    """Why it needs a review."""
    words: str | None = None
    """What the student wrote, where that is what the teacher marks. It is plain text."""
    likeness: str | None = None
    """Equal for two students who lost its points in the same way, whatever their numbers."""
    shape: tuple[int, int] | None = None
    """Its rows and columns, where it is sought by value, and so can be pointed at."""
    likeliest: list[str] | None = None
    """Of an item that was not found: cells that may be it, each as `Sheet!B2:C9, Sheet!E4`."""


class Choices(BaseModel):
    """What a student chose in a task that they laid out themselves."""

    way: int = 0
    """Its number among the task's ways, where ours is 0."""
    sample: list[float] | None = None
    """Their own random numbers, if the work is marked against them."""
    cells: str = ""
    """Of random numbers that are not the ones issued."""
    sketch: list[str] = []
    """Two files that have the same such numbers have mostly the same of these."""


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
    layouts: dict[str, Choices] | None = None
    """The tasks that were found by their values, and not in a handout's cells."""

    @property
    def about(self) -> str:
        return self.digest


Matter = Literal[
    "points",
    "comment",
    "attempt",
    "struck",
    "received",
    "deadline",
    "waived",
    "column",
    "copying",
    "cells",
]
Decision = float | str | None
Subject = tuple[Matter, str]
CLEARED, UPHELD = "cleared", "upheld"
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
    copying   another student, or ""   CLEARED or UPHELD
    cells     a digest and an item     where the answer stands: `Sheet!B2:C9, Sheet!E4`
    """

    kind = "ruling"
    matter: Matter
    item: str = WHOLE
    value: Decision = None
    gradebook: str | None = None
    """The state shown by the gradebook in which it was typed."""
    seen: list[str] = []
    """The digests of the files that the student had handed in by then. For `copying`, those of
    the flags."""
    counted: list[str] = []
    """Of those, the ones whose marks it was about."""
    out_of: float | None = None
    remark: str | None = None
    """The reasons for a ruling on copying."""
    act: int | None = None
    """Rulings that were made at one stroke on the page have the number of the first."""
    undoes: int | None = None

    @property
    def about(self) -> str:
        return f"{self.matter} {self.item}"


class Shown(Entry):
    """The gradebook that the folder now has from us."""

    kind = "shown"
    state: str
    """The name of the last entry that it shows. A gradebook of format 1 has none."""
    digest: str = ""

    @property
    def last_entry(self) -> int:
        return int(self.state.split("-")[1]) if self.state else 0


class Result(Entry):
    """A student's total, as a check reported it."""

    kind = "result"
    score: float | None = None
    out_of: float = 0
    grade: str | None = None


def file_names(arrivals: list[HandedIn]) -> dict[str, str]:
    """By digest, the name that each file first came under."""
    return {arrival.digest: arrival.file for arrival in reversed(arrivals)}


def copy_of(folder: Path, digest: str, suffix: str = "xlsx") -> Path:
    return folder / COPIES / f"{digest}.{suffix}"
