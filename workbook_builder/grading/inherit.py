"""Takes into the ledger the marks that a folder had before it had a ledger."""

from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from pydantic import BaseModel

from workbook_builder.course.archive import unused
from workbook_builder.course.classroom import Classroom, Issued
from workbook_builder.course.folder import COPIES, GRADEBOOK, OLD_FORMAT, read_json
from workbook_builder.course.ledger import Entry, Ledger
from workbook_builder.files import move
from workbook_builder.notices import tell
from workbook_builder.text.messages import Message
from workbook_builder.text.times import now

from .intake.attempts import unknown_copies
from .leftovers import Leftovers, Unmatched
from .marks import bring_up_to_date, mark_files
from .records import (
    WHOLE,
    Flag,
    HandedIn,
    Item,
    Marked,
    Ruling,
    Shown,
    Unreadable,
    Writing,
    copy_of,
    note,
)
from .reports.gradebook.changes import open_book, state_of
from .reports.gradebook.file import GradebookFile
from .reports.tally import class_totals

_RESULTS, _OVERRIDES = Path(COPIES, "results.json"), Path("overrides.json")


class Inherited(Entry):
    """The folder has been searched for such marks."""

    kind = "inherited"


class _OldMark(BaseModel):
    status: str
    file: str = ""
    digest: str = ""
    saved: str = ""
    moodle: str = ""
    disputed: bool = False
    origin: list[Flag] = []
    flags: list[Flag] = []
    items: dict[str, Item] = {}
    writings: list[Writing] = []
    charts: int = 0


class _OldResults(BaseModel):
    students: dict[str, _OldMark] = {}
    unmatched: list[Unmatched] = []


class _OldRuling(BaseModel):
    points: float | None = None
    comment: str = ""


class _OldRulings(BaseModel):
    students: dict[str, dict[str, _OldRuling]] = {}


def inherit(ledger: Ledger, classroom: Classroom, jobs: int) -> None:
    if not ledger.last(Inherited):
        with ledger.transaction():
            _take_format_1(ledger, classroom)
            _take_remains(ledger, classroom, jobs)
            ledger.add(Inherited())
    _archive(ledger.folder, [ledger.folder / _RESULTS, ledger.folder / _OVERRIDES])


def _archive(folder: Path, paths: list[Path]) -> None:
    for path in filter(Path.is_file, paths):
        move(path, unused(folder / OLD_FORMAT / path.name))


def _take_format_1(ledger: Ledger, classroom: Classroom) -> None:
    results, rulings, folder = _OldResults(), _OldRulings(), ledger.folder
    if (folder / _RESULTS).is_file():
        results = read_json(_OldResults, folder / _RESULTS)
    if (folder / _OVERRIDES).is_file():
        rulings = read_json(_OldRulings, folder / _OVERRIDES)
    # Format 1 kept the marks of those who had left the class, but not who they were.
    left = results.students.keys() - set(ledger.read(Issued)[0].students)
    for student in left:
        flag = Flag(name="former_student", evidence=note("had_left"))
        results.students[student].origin.append(flag)
    present = {key: mark for key, mark in results.students.items() if key not in left}
    for student in _archive_replaced(folder, classroom, present):
        del results.students[student]
        rulings.students.pop(student, None)
    for student, mark in results.students.items():
        ledger.add(*_files_and_marks(folder, student, mark))
    for student, by_item in rulings.students.items():
        mark = results.students.get(student) or _OldMark(status="missing")
        for item, ruling in by_item.items():
            ledger.add(*_rulings(student, item, ruling, mark))
    if results.students:
        ledger.add(Leftovers(files=results.unmatched), Shown(state=""))
        # So that the first check can say whose marks this release changes.
        ledger.add(*(x.result() for x in class_totals(ledger, classroom) if x.has_mark))


def _archive_replaced(folder: Path, classroom: Classroom, marks: dict[str, _OldMark]) -> list[str]:
    """In format 1, `build --force` left behind the marks of the tasks that it dropped."""
    replaced = {
        student: mark
        for student, mark in marks.items()
        if any(item.task not in classroom.course.tasks for item in mark.items.values())
    }
    if replaced:
        copies = [copy_of(folder, mark.digest) for mark in replaced.values()]
        _archive(folder, [folder / GRADEBOOK, *copies])
        tell(Message("old_marks_archived", folder=folder / OLD_FORMAT))
    return list(replaced)


def _files_and_marks(folder: Path, student: str, old: _OldMark) -> Iterator[Entry]:
    for flag in old.origin:
        if flag.name == "unreadable_file":
            file = str(flag.evidence.details.get("file", old.file))
            yield Unreadable(student=student, file=file, evidence=flag.evidence)
    if old.status == "graded":
        copy = copy_of(folder, old.digest)
        yield HandedIn(
            student=student,
            time=datetime.fromtimestamp(copy.stat().st_mtime, UTC) if copy.exists() else now(),
            file=old.file,
            digest=old.digest,
            owners=[student],
            saved=datetime.fromisoformat(f"{old.saved}Z") if old.saved > "1982" else None,
            moodle=old.moodle,
            disputed=old.disputed,
            flags=[x for x in old.origin if x.name not in ("unreadable_file", "old_override")],
        )
    yield Marked(student=student, **old.model_dump(include={*Marked.model_fields}))


def _rulings(student: str, item: str, old: _OldRuling, mark: _OldMark) -> Iterator[Ruling]:
    if old.comment:
        yield Ruling(student=student, matter="comment", item=item, value=old.comment)
    if old.points is not None:
        ruling = Ruling(student=student, matter="points", item=item, value=old.points)
        doubts = {flag.evidence.key: flag.evidence.details for flag in mark.origin}
        if mark.digest and "ruled_on" not in doubts:
            ruling.seen = ruling.counted = [mark.digest]
        if "ruled_out_of" in doubts:
            ruling.out_of = float(str(doubts["ruled_out_of"]["before"]))
        elif mark.items:
            items = [x for name, x in mark.items.items() if item in (WHOLE, name)]
            ruling.out_of = round(sum(x.max_score for x in items), 6)
        yield ruling


def _take_remains(ledger: Ledger, classroom: Classroom, jobs: int) -> None:
    """Where the record itself was lost, the kept copies and the gradebook are what is left."""
    if ledger.last(Shown):
        return
    if copies := unknown_copies(ledger):
        mark_files(ledger, classroom, copies, None, jobs, None)
        bring_up_to_date(ledger, classroom, jobs)
    book = GradebookFile(ledger)
    if content := book.content():
        with closing(open_book(book.path, content)) as opened:
            if state := state_of(opened):
                ledger.add(Shown(state=state))
