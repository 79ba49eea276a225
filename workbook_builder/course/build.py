"""`build`: from a roster to handouts, solutions and the key."""

import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from workbook_builder.errors import FileError, InputError
from workbook_builder.files import remove_drafts, remove_files, write_files
from workbook_builder.resources import digest_with_release
from workbook_builder.tasks.caveats import with_caveats
from workbook_builder.tasks.validation import validate
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.package import ZIP_ERRORS, stamp_in

from .assignment import Stamp, task_models, task_references, workbook
from .classroom import (
    WORKBOOK_FOLDERS,
    Classroom,
    Member,
    class_file,
    read_class,
    workbook_path,
    write_json,
)
from .enrolment import Enrolment
from .key import Finals, finals, key_workbook
from .roster import read_roster
from .sample import clear_away, gives_way, is_placeholder, sample_students
from .settings import Course, course_file, read_course
from .students import by_cipher
from .workers import Progress, run_all


@dataclass(frozen=True)
class Built:
    """What `build` made."""

    folder: Path
    handouts: dict[str, Path]
    """By student ID."""
    solutions: dict[str, Path]
    key: Path
    imprecise: tuple[str, ...] = ()
    """Tasks whose numbers are past a spreadsheet's precision; their solutions say where."""
    notices: tuple[str, ...] = ()
    """Sentences for the teacher, such as what became of the sample students."""


def build(
    roster: str | Path | None = None,
    *,
    ciphers: Iterable[str | int] = (),
    course: str | Path | None = None,
    level: str | None = None,
    lang: str | None = None,
    out: str | Path = "output",
    force: bool = False,
    prune: bool = False,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Built:
    """Add students to the class in `out`, and write everyone's workbooks and the key.

    With no roster and no ciphers, an existing class is built again and a new one is the sample.
    With no course, an existing class keeps its own and a new one gets `manual`.
    Sample students give way to real ones.
    """
    folder = Path(out)
    before = read_class(folder) if class_file(folder).is_file() else None
    students = read_roster(Path(roster)) if roster else []
    students = [*map(by_cipher, ciphers), *students]
    if prune and not students:
        raise InputError(Message("prune_needs_roster"))

    chosen, source = choose_course(course, before, folder)
    changes = {name: value for name, value in (("level", level), ("lang", lang)) if value}
    chosen = validate(Course, chosen.model_dump() | changes, "build")
    sample = None
    if before and gives_way(before, students, chosen):
        sample, before = before, None
    if not students and not before:
        students = list(sample_students())
    classroom = Enrolment(chosen, source, before, force).enrol(students, prune)
    archive = clear_away(sample, folder) if sample else None

    # The numbers are on record before any handout with them exists.
    write_json(class_file(folder), classroom)
    remove_drafts(folder)
    if before:
        _remove_stale(folder, before, classroom)
    # Neighbours in this order share their figures, which take long to draw.
    order = sorted(classroom.students, key=lambda member: member.cipher % 50)
    results = run_all(partial(_build_student, chosen, folder, force), order, jobs, progress)
    answers = {member.key: result.finals for member, result in zip(order, results)}
    problems = [problem for result in results for problem in result.problems]
    key = key_workbook(classroom, [answers[member.key] for member in classroom.students])
    problems += write_files([(folder / "key.xlsx", key)])
    FileError.raise_for(problems)
    handouts, solutions = (
        {member.id: workbook_path(folder, member, kind) for member in classroom.students}
        for kind in WORKBOOK_FOLDERS
    )
    imprecise = dict.fromkeys(task for result in results for task in result.imprecise)
    notices = map(str, [*_on_placeholders(sample or before, classroom, archive), *chosen.doubts()])
    return Built(folder, handouts, solutions, folder / "key.xlsx", tuple(imprecise), tuple(notices))


def _on_placeholders(
    before: Classroom | None, classroom: Classroom, archive: Path | None
) -> Iterator[Message]:
    staying = {member.key for member in classroom.students if is_placeholder(member)}
    earlier = (
        {member.key for member in filter(is_placeholder, before.students)} if before else set()
    )
    if gone := earlier - staying:
        yield Message("placeholders_gone", count=len(gone))
    if archive:
        yield Message("sample_kept", folder=archive)
    if 0 < len(staying) < len(classroom.students):
        yield Message("placeholders_stay", count=len(staying))


def choose_course(
    course: str | Path | None, before: Classroom | None, folder: Path
) -> tuple[Course, str]:
    """The course, and what messages call its file."""
    if course is None and before:
        return before.course, str(class_file(folder))
    return read_course(course_file(course or "manual")), str(course or "manual")


class _Outcome(NamedTuple):
    finals: Finals
    problems: list[FileError]
    imprecise: list[str]


def _build_student(course: Course, folder: Path, force: bool, member: Member) -> _Outcome:
    models, references = task_models(course, member), task_references(course, member)
    # Only a teacher's own numbers can be past a spreadsheet's precision: ours are tested.
    cautioned = [
        with_caveats(model, references[model.name]) if course.tasks[model.name].inputs else model
        for model in models
    ]
    digest = digest_with_release(
        course.model_dump_json(), member.model_dump_json(exclude={"editions"})
    )
    problems = write_files(
        (workbook_path(folder, member, kind), workbook(course, member, shown, kind, digest))
        for kind, shown in (("handout", models), ("solution", cautioned))
        if force or _built_as(workbook_path(folder, member, kind)) != (kind, digest)
    )
    imprecise = [model.name for model, other in zip(models, cautioned) if model is not other]
    return _Outcome(finals(models, references), problems, imprecise)


def _built_as(path: Path) -> tuple[str, str] | None:
    try:
        with zipfile.ZipFile(path) as package:
            stamp = Stamp.read(stamp_in(package))
    except ZIP_ERRORS:
        return None
    return (stamp.kind, stamp.build) if stamp else None


def _remove_stale(folder: Path, before: Classroom, classroom: Classroom) -> None:
    """The workbooks of students who were renamed or pruned."""
    current = {member.file for member in classroom.students}
    gone = [member for member in before.students if member.file not in current]
    remove_files(
        workbook_path(folder, member, kind) for member in gone for kind in WORKBOOK_FOLDERS
    )
