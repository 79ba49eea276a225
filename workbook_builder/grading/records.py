"""What marking found, as marked/results.json keeps it from one check to the next."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from workbook_builder.course.classroom import read_json
from workbook_builder.course.settings import FORMAT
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
        return str(detail)

    return Note(key=key, details={name: kept(detail) for name, detail in details.items()})


class Flag(BaseModel):
    name: str
    evidence: Note
    other: str = ""
    """The ID of another student whom it concerns."""


class Spot(BaseModel):
    """A cell that lost points."""

    cell: str
    verdict: Verdict
    value: str
    right: str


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
    hint: str = ""
    slips: list[str] = []
    cause: Note | None = None
    """Why it needs a review."""


class Writing(BaseModel):
    task: str
    prompt: str
    text: str


class Marked(BaseModel):
    """One student's result."""

    id: str
    status: Literal["graded", "missing", "unreadable"]
    basis: str = ""
    """A digest of the course, the student's numbers and the release that it was marked by."""
    file: str = ""
    digest: str = ""
    """Of the file. It names the copy that is kept for marking again."""
    saved: str = ""
    moodle: str = ""
    """Their folder in Moodle's zip, as far as the participant's number."""
    disputed: bool = False
    """Something in the file points to another student, or to the teacher."""
    origin: list[Flag] = []
    """Flags about which file this is; they stay when it is marked again."""
    flags: list[Flag] = []
    items: dict[str, Item] = {}
    writings: list[Writing] = []
    charts: int = 0
    """Those that the student added."""

    def out_of(self, item: str = "") -> float:
        """The points to be had in one item, or in all."""
        return round(sum(x.max_score for name, x in self.items.items() if item in ("", name)), 6)


class Unmatched(BaseModel):
    file: str
    reason: Note


class Results(BaseModel):
    format: int = FORMAT
    students: dict[str, Marked] = {}
    """By the key of the ID."""
    unmatched: list[Unmatched] = []


def kept_folder(folder: Path) -> Path:
    return folder / "marked"


def results_file(folder: Path) -> Path:
    return kept_folder(folder) / "results.json"


def read_results(folder: Path) -> Results:
    return read_json(Results, results_file(folder)) if results_file(folder).exists() else Results()
