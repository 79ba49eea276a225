"""`check`: from handed-in files to the gradebook, the reports and the feedback."""

import json
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from workbook_builder.course.build import choose_course
from workbook_builder.course.classroom import Classroom, class_file, read_class, write_json
from workbook_builder.course.enrolment import Enrolment
from workbook_builder.course.settings import Course
from workbook_builder.course.workers import Progress, run_all
from workbook_builder.errors import FileError, InputError
from workbook_builder.files import remove_drafts, remove_files, write_file, write_files
from workbook_builder.text.messages import Message

from .intake.attempts import Attempts, Reading, choose_attempts
from .intake.submissions import Submission, find_submissions
from .marking.marker import Job, Marker
from .records import Flag, Marked, Results, Unmatched, kept_folder, note, read_results, results_file
from .reports.feedback import feedback
from .reports.gradebook import gradebook
from .reports.moodle import feedback_zip
from .reports.rulings import Rulings, read_rulings, rulings_file
from .reports.totals import Total, as_csv, class_totals, report


@dataclass(frozen=True)
class Checked:
    """All that a check found, for a face to show in its own language."""

    course: Course
    everyone: list[Total]
    unmatched: list[Unmatched]
    report: dict[str, Any]


def check(
    paths: str | Path | Iterable[str | Path] = (),
    *,
    out: str | Path = "output",
    course: str | Path | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Mark files, folders and zip archives. Returns what report.json holds.

    Earlier results stay, and are marked again if the course's points or tolerances have changed.
    `course` brings such changes in. With no paths, only that and the overrides are applied.
    """
    given = [Path(paths)] if isinstance(paths, str | Path) else [Path(path) for path in paths]
    return check_class(given, Path(out), course, jobs, progress).report


def check_class(
    given: Sequence[Path],
    folder: Path,
    course: str | Path | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Checked:
    classroom = before = read_class(folder)
    rulings, results = read_rulings(folder), read_results(folder)
    if course is not None:
        chosen, source = choose_course(course, before, folder)
        issued = {"level": before.course.level, "lang": before.course.lang}
        classroom = Enrolment(chosen.model_copy(update=issued), source, before).enrol([])
        for task in chosen.tasks.keys() - before.course.tasks.keys():
            raise InputError.at(f"{source}: tasks.{task}", Message("never_issued"))
    earlier = dict(results.students)

    with tempfile.TemporaryDirectory() as scratch:
        marker = Marker(classroom)
        files: list[Job] = [(file, "") for file in find_submissions(given, folder, Path(scratch))]
        attempts = choose_attempts(
            run_all(marker, files, jobs, progress, marker.refused), results.students
        )
        write_json(rulings_file(folder), rulings)
        _take_in(folder, results, attempts, rulings)
    if given:
        results.unmatched = attempts.unmatched
    _bring_up_to_date(folder, marker, results, jobs, progress)
    _note_unreadable(results, attempts)
    _note_old_overrides(earlier, results, rulings)

    if classroom is not before:
        write_json(class_file(folder), classroom)
    write_json(results_file(folder), results)
    _drop_spare_copies(folder, results)
    remove_drafts(folder)
    return _write_reports(folder, classroom, results, rulings)


def current_totals(folder: Path) -> tuple[Classroom, list[Total]]:
    """The marks as they stand, with whatever was typed in the gradebook since the last check."""
    classroom = read_class(folder)
    if not results_file(folder).exists():
        raise InputError.at(folder, Message("nothing_marked"))
    results = read_results(folder)
    _bring_up_to_date(folder, Marker(classroom), results, jobs=1)
    return classroom, class_totals(classroom, results, read_rulings(folder))


def _copy_of(folder: Path, mark: Marked) -> Path:
    return kept_folder(folder) / f"{mark.digest}.xlsx"


def _take_in(folder: Path, results: Results, attempts: Attempts, rulings: Rulings) -> None:
    for key, (mark, submission) in attempts.marks.items():
        if submission.path and not _copy_of(folder, mark).exists():
            write_file(_copy_of(folder, mark), submission.path.read_bytes())
        old = results.students.get(key)
        if old and old.digest != mark.digest:
            if _overridden(rulings, key):
                mark.origin.append(Flag(name="old_override", evidence=note("ruled_on")))
        elif old:
            mark.origin += [flag for flag in old.origin if flag.name == "old_override"]
        mark.moodle = mark.moodle or (old.moodle if old else "")
        results.students[key] = mark


def _overridden(rulings: Rulings, key: str) -> bool:
    return any(ruling.points is not None for ruling in rulings.students.get(key, {}).values())


def _note_old_overrides(before: Mapping[str, Marked], results: Results, rulings: Rulings) -> None:
    """An override is in points, so it means something else once the maximum has changed."""
    for key, mark in results.students.items():
        if not _overridden(rulings, key):
            mark.origin = [flag for flag in mark.origin if flag.name != "old_override"]
        if key not in before:
            continue
        for item, ruling in rulings.students.get(key, {}).items():
            old, new = before[key].out_of(item), mark.out_of(item)
            if ruling.points is not None and old != new:
                evidence = note("ruled_out_of", before=f"{old:g}", after=f"{new:g}")
                mark.origin.append(Flag(name="old_override", evidence=evidence))


def _bring_up_to_date(
    folder: Path, marker: Marker, results: Results, jobs: int, progress: Progress | None = None
) -> None:
    """Mark again, from the kept copies, whatever was marked under other settings."""
    files: list[Job] = []
    for member in marker.classroom.students:
        old = results.students.get(member.key) or Marked(id=member.id, status="missing")
        if old.basis == marker.basis(member):
            continue
        if old.status == "graded":
            files.append((Submission(old.file, _copy_of(folder, old)), member.key))
        else:
            blank = marker.absent(member)
            results.students[member.key] = old.model_copy(
                update={"basis": blank.basis, "items": blank.items}
            )
    readings: list[Reading] = (
        run_all(marker, files, jobs, progress, marker.refused) if files else []
    )
    for (_, key), reading in zip(files, readings):
        old = results.students[key]
        if reading.marks:
            results.students[key] = reading.marks[0].model_copy(
                update={"origin": old.origin, "moodle": old.moodle}
            )
        else:
            stale = Flag(name="unreadable_file", evidence=note("copy_lost", file=old.file))
            old.flags = [*(flag for flag in old.flags if flag != stale), stale]


def _note_unreadable(results: Results, attempts: Attempts) -> None:
    """A file that cannot be read never takes away a mark that the student has."""
    for key, files in attempts.unreadable.items():
        mark = results.students[key]
        flags = [
            Flag(
                name="unreadable_file",
                evidence=note("not_marked", file=f.file, reason=f.reason),
            )
            for f in files
        ]
        mark.origin = [flag for flag in mark.origin if flag.name != "unreadable_file"] + flags
        if mark.status != "graded":
            mark.status, mark.file = "unreadable", files[0].file


def _drop_spare_copies(folder: Path, results: Results) -> None:
    needed = {_copy_of(folder, mark) for mark in results.students.values()}
    remove_files(set(kept_folder(folder).glob("?" * 24 + ".xlsx")) - needed)


def _write_reports(
    folder: Path, classroom: Classroom, results: Results, rulings: Rulings
) -> Checked:
    everyone = class_totals(classroom, results, rulings)
    summary = report(everyone, results)
    pages = {
        folder / "feedback" / f"{student.member.file}.html": student
        for student in everyone
        if student.has_mark or student.marked.status == "unreadable"
    }
    uploads = {student.marked.moodle: student for student in everyone if student.marked.moodle}

    def reports() -> Iterator[tuple[Path, bytes]]:
        book = folder / "gradebook.xlsx"
        if book.exists():  # it may have columns of the teacher's own
            yield kept_folder(folder) / "previous-gradebook.xlsx", book.read_bytes()
        yield book, gradebook(classroom.course, everyone, results.unmatched)
        yield folder / "gradebook.csv", as_csv(everyone, classroom.course)
        yield folder / "report.json", json.dumps(summary, ensure_ascii=False, indent=1).encode()
        for path, student in pages.items():
            yield path, feedback(student)
        yield from feedback_zip(folder, uploads).items()

    problems = write_files(reports())
    remove_files(set((folder / "feedback").glob("*.html")) - pages.keys())
    FileError.raise_for(problems)
    return Checked(classroom.course, everyone, results.unmatched, summary)
