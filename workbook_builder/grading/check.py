"""`check`: from handed-in files to the ledger, and from the ledger to every report."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

from workbook_builder.course.classroom import Classroom, ever_enrolled, unapplied_changes
from workbook_builder.course.enrolment import Enrolment
from workbook_builder.course.folder import open_class, reissue, write_class_file
from workbook_builder.course.ledger import Ledger
from workbook_builder.course.planning import Chosen, choose_course
from workbook_builder.course.settings import Course
from workbook_builder.course.students import key_of
from workbook_builder.course.workers import Progress
from workbook_builder.errors import InputError
from workbook_builder.notices import tell
from workbook_builder.text.messages import Message, cause_of, out_flag, quoted
from workbook_builder.text.times import read_time, start_of

from .history import History, described, history_of
from .inherit import inherit
from .intake.attempts import unknown_copies
from .intake.directory import Directory
from .leftovers import Unmatched, all_unmatched_files
from .marks import Found, bring_up_to_date, mark_as_theirs, mark_files
from .proof import prove
from .records import Shown
from .reporting import Reports, new_results
from .reports.gradebook.file import GradebookFile
from .reports.moodle import Exported, export_grades, export_handouts
from .reports.tally import class_totals
from .reports.totals import Total

_RULINGS_TOLD = 30


@dataclass(frozen=True)
class Checked:
    """All that a check found, for a face to show in its own language."""

    course: Course
    everyone: list[Total]
    unmatched: list[Unmatched]
    report: dict[str, Any]
    found: Found | None
    """How many files it was given, if it was given any path."""


def check(
    paths: str | Path | Iterable[str | Path] = (),
    *,
    out: str | Path = "output",
    course: str | Path | None = None,
    received: str | date | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Mark files, folders and zip archives. Returns what report.json holds.

    Earlier attempts stay, and are marked again if the course's points or tolerances have changed.
    `course` brings such changes in. With no paths, only that and the teacher's rulings are applied.
    `received` is when the files that are new came, for the deadline.
    """
    given = [Path(paths)] if isinstance(paths, str | Path) else [Path(path) for path in paths]
    return check_class(given, Path(out), course, received, jobs, progress).report


def check_class(
    given: Sequence[Path],
    folder: Path,
    course: str | Path | None = None,
    received: str | date | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Checked:
    time = None if received is None else _time_received(received, given)
    with open_class(folder) as (ledger, classroom):
        book = _catch_up(ledger, classroom, jobs)
        if course is not None:
            classroom = _apply(ledger, classroom, choose_course(course, folder))
        elif notice := unapplied_changes(ledger):
            tell(notice)
        found = mark_files(ledger, classroom, given, time, jobs, progress) if given else None
        if strays := unknown_copies(ledger):
            kept, out = quoted(strays[0].parent), out_flag(folder)
            tell(Message("unknown_copies", count=len(strays), folder=kept, out=out))
        bring_up_to_date(ledger, classroom, jobs, progress)
        take_rulings(book)  # marking takes a while, and the teacher may have saved it since
        everyone = class_totals(ledger, classroom)
        ledger.add(*new_results(ledger, everyone))
        reports = Reports(ledger, classroom.course, everyone)
        reports.write(book, jobs)
    return Checked(classroom.course, everyone, reports.unmatched, reports.summary, found)


def take_gradebook(folder: Path, name: str, content: bytes) -> None:
    """Puts on record what was typed in a copy of the gradebook."""
    with open_class(folder) as (ledger, classroom):
        _catch_up(ledger, classroom, jobs=1).take_copy(Path(name), content)


def give_file(folder: Path, digest: str, student: str) -> None:
    """Marks a file that was left unmatched, as the work of the student with that ID."""
    with open_class(folder) as (ledger, classroom):
        if not (member := classroom.find(student)):
            raise InputError.at(student, Message("no_such_student"))
        files = [file for file in all_unmatched_files(ledger) if file.digest == digest]
        if not files:
            raise InputError(Message("file_dealt_with"))
        mark_as_theirs(ledger, classroom, files[-1], member.key)


@contextmanager
def current_totals(folder: Path) -> Iterator[tuple[Classroom, list[Total]]]:
    """The marks as they stand, with whatever was typed in the gradebook since the last check."""
    with open_class(folder) as (ledger, classroom):
        _catch_up(ledger, classroom, jobs=1)
        if not ledger.last(Shown):
            raise InputError.at(folder, Message("nothing_marked", out=out_flag(folder)))
        if notice := unapplied_changes(ledger):
            tell(notice)
        bring_up_to_date(ledger, classroom, jobs=1)
        everyone = class_totals(ledger, classroom)
        new_results(ledger, everyone)  # not recorded, so the next check tells of them too
        yield classroom, everyone


def export_for_moodle(what: str, worksheet: Path, folder: Path) -> Exported:
    """`what` is handouts or grades."""
    if what == "handouts":
        with open_class(folder) as (_, classroom):
            return export_handouts(worksheet, folder, classroom)
    with current_totals(folder) as (classroom, everyone):
        return export_grades(worksheet, folder, classroom, everyone)


def student_history(folder: Path, student: str) -> History:
    """`student` is an ID or, failing that, a name that only one student has."""
    with open_class(folder) as (ledger, classroom):
        named, sure = Directory(classroom).in_path(student)
        if not (member := ever_enrolled(ledger).get(key_of(student), named if sure else None)):
            raise InputError.at(student, Message("no_such_student"))
        inherit(ledger, classroom, jobs=1)
        try:
            take_rulings(GradebookFile(ledger))
        except InputError as error:  # the history may be just what is needed to mend the gradebook
            tell(Message("gradebook_not_read", cause=cause_of(error)))
        return history_of(ledger, classroom.course, member)


def _time_received(received: str | date, given: Sequence[Path]) -> datetime:
    """A date alone is the start of that day, which never counts against the student."""
    if not given:
        raise InputError.at("--received", Message("received_needs_files"))
    try:
        return start_of(read_time(received))
    except ValueError as error:
        raise InputError.at("--received", cause_of(error)) from None


def _catch_up(ledger: Ledger, classroom: Classroom, jobs: int) -> GradebookFile:
    """Put on record what the folder knows and the ledger does not."""
    inherit(ledger, classroom, jobs)
    take_rulings(book := GradebookFile(ledger))
    book.point_out_namesakes()
    return book


def take_rulings(book: GradebookFile) -> None:
    if rulings := book.take_changes():
        members = ever_enrolled(book.ledger)
        tell(Message("rulings_taken", count=len(rulings)))
        # A withdrawal may be a slip of the hand, so those come first.
        for ruling in sorted(rulings, key=lambda x: x.value is not None)[:_RULINGS_TOLD]:
            what = described(book.ledger, ruling)
            tell(Message("of_student", student=members[ruling.student].label, what=what))
        if len(rulings) > _RULINGS_TOLD:
            tell(Message("more_in_history", count=len(rulings) - _RULINGS_TOLD))


def _apply(ledger: Ledger, before: Classroom, chosen: Chosen) -> Classroom:
    """New points, tolerances, grades or deadline, for the handouts that were issued."""
    edition = before.course.model_dump(include={"level", "lang"})
    course = chosen.course.model_copy(update=edition)
    classroom = Enrolment(course, chosen.name, before.course, before.by_key).enrol(before.students)
    if added := [task for task in course.tasks if task not in before.course.tasks]:
        cause = Message("never_issued", file=quoted(chosen.name), out=out_flag(ledger.folder))
        raise InputError.at(f"{chosen.name}: tasks.{added[0]}", cause)
    prove(classroom)
    reissue(ledger, classroom, chosen.source)
    write_class_file(ledger.folder, classroom)
    old, new = before.course.on_workbook, course.on_workbook
    if old and new and old.digest != new.digest:
        tell(Message("key_replaced", out=out_flag(ledger.folder)))
    for key in sorted(chosen.course.model_fields_set & edition.keys()):
        if getattr(chosen.course, key) != edition[key]:
            tell(Message("needs_build", key=key))
    return classroom
