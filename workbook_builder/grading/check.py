"""`check`: from handed-in files to the ledger, and from the ledger to every report."""

import json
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
from workbook_builder.errors import FileError, InputError
from workbook_builder.files import write_files
from workbook_builder.notices import tell
from workbook_builder.text.messages import Message, cause_of, out_flag, quoted
from workbook_builder.text.times import read_time, start_of

from .history import History, change, described, history_of
from .inherit import inherit
from .intake.attempts import unknown_copies
from .intake.identity import Directory
from .marks import Found, bring_up_to_date, mark_files
from .proof import prove
from .records import Result, Shown, Unmatched, unmatched_files
from .reports.gradebook.file import GradebookFile
from .reports.gradebook.tables import Tables
from .reports.handing_back import write_feedback
from .reports.moodle import by_upload, feedback_zip
from .reports.summary import as_csv, report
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
        _take_rulings(book)  # marking takes a while, and the teacher may have saved it since
        everyone = class_totals(ledger, classroom)
        ledger.add(*_new_results(ledger, everyone))
        unmatched = unmatched_files(ledger)
        checked = Checked(classroom.course, everyone, unmatched, report(everyone, unmatched), found)
        _write_reports(book, checked)
    return checked


@contextmanager
def current_totals(folder: Path) -> Iterator[tuple[Classroom, list[Total]]]:
    """The marks as they stand, with whatever was typed in the gradebook since the last check."""
    with open_class(folder) as (ledger, classroom):
        _catch_up(ledger, classroom, jobs=1)
        if not ledger.last(Shown):
            raise InputError.at(folder, Message("nothing_marked"))
        if notice := unapplied_changes(ledger):
            tell(notice)
        bring_up_to_date(ledger, classroom, jobs=1)
        everyone = class_totals(ledger, classroom)
        _new_results(ledger, everyone)  # not recorded, so the next check tells of them too
        yield classroom, everyone


def student_history(folder: Path, student: str) -> History:
    """`student` is an ID or, failing that, a name that only one student has."""
    with open_class(folder) as (ledger, classroom):
        named, sure = Directory(classroom).in_path(student)
        if not (member := ever_enrolled(ledger).get(key_of(student), named if sure else None)):
            raise InputError.at(student, Message("no_such_student"))
        inherit(ledger, classroom, jobs=1)
        try:
            _take_rulings(GradebookFile(ledger))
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
    _take_rulings(book := GradebookFile(ledger))
    book.point_out_namesakes()
    return book


def _take_rulings(book: GradebookFile) -> None:
    if rulings := book.take_changes():
        members = ever_enrolled(book.ledger)
        tell(Message("rulings_taken", count=len(rulings)))
        # A withdrawal may be a slip of the hand, so those come first.
        for ruling in sorted(rulings, key=lambda x: x.value is not None)[:_RULINGS_TOLD]:
            what = described(book.ledger, ruling)
            tell(Message("of_student", student=members[ruling.student].label, what=what))
        if rulings[_RULINGS_TOLD:]:
            tell(Message("more_in_history", count=len(rulings) - _RULINGS_TOLD))


def _apply(ledger: Ledger, before: Classroom, chosen: Chosen) -> Classroom:
    """New points, tolerances, grades or deadline, for the handouts that were issued."""
    edition = before.course.model_dump(include={"level", "lang"})
    course = chosen.course.model_copy(update=edition)
    classroom = Enrolment(course, chosen.name, before.course, before.by_key).enrol(before.students)
    for task in course.tasks.keys() - before.course.tasks.keys():
        raise InputError.at(f"{chosen.name}: tasks.{task}", Message("never_issued"))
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


def _new_results(ledger: Ledger, everyone: list[Total]) -> list[Result]:
    """The totals that are not those on record. Tells of each mark that a student had before."""
    recorded = {result.student: result for result in ledger.standing(Result)}
    results, changes = [], []
    for student in everyone:
        before, after = recorded.get(student.key, Result()), student.result()
        if before.body() != after.body():
            results.append(after)
            if before.score is not None:
                what = change(before, after)
                changes.append(Message("of_student", student=student.member.label, what=what))
    for line in [Message("marks_changed"), *changes] if changes else []:
        tell(line)
    return results


def _write_reports(book: GradebookFile, checked: Checked) -> None:
    folder, everyone = book.ledger.folder, checked.everyone
    summary = json.dumps(checked.report, ensure_ascii=False, indent=1).encode()
    lists = {folder / "gradebook.csv": as_csv(everyone, checked.course)}
    lists[folder / "report.json"] = summary
    problems = []
    try:
        book.replace(Tables(checked.course, everyone, checked.unmatched))
    except FileError as error:
        problems.append(error)
    problems += write_files(lists.items())
    problems += write_feedback(folder, everyone)
    problems += write_files(feedback_zip(folder, by_upload(everyone)).items())
    FileError.raise_for(problems)
