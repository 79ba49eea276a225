"""`build`: from a roster to handouts, solutions and the key."""

import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from workbook_builder.errors import FileError, InputError
from workbook_builder.files import remove_drafts, remove_files, write_files
from workbook_builder.resources import TEMPLATES, digest_with_release
from workbook_builder.tasks.caveats import with_caveats
from workbook_builder.tasks.inputs import validate
from workbook_builder.xlsx.package import ZIP_ERRORS, stamp_in

from .assignment import Stamp, task_models, task_references, workbook
from .classroom import Classroom, Member, class_file, read_class, write_json
from .enrolment import Enrolment
from .key import Finals, finals, key_workbook
from .roster import read_roster
from .settings import Course, course_file, read_course
from .students import by_cipher
from .workers import Progress, run_all

SAMPLE_ROSTER = TEMPLATES / "data" / "roster.csv"
FOLDERS = {"handout": "handouts", "solution": "solutions"}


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
    """
    folder = Path(out)
    before = read_class(folder) if class_file(folder).is_file() else None
    students = read_roster(Path(roster)) if roster else []
    students = [*map(by_cipher, ciphers), *students]
    if prune and not students:
        raise InputError("--prune keeps only the students of a roster, so it needs one.")
    if not students and not before:
        students = read_roster(SAMPLE_ROSTER)

    chosen, source = choose_course(course, before, folder)
    changes = {name: value for name, value in (("level", level), ("lang", lang)) if value}
    chosen = validate(Course, chosen.model_dump() | changes, "--")
    classroom = Enrolment(chosen, source, before, force).enrol(students, prune)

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
        for kind in FOLDERS
    )
    imprecise = dict.fromkeys(task for result in results for task in result.imprecise)
    return Built(folder, handouts, solutions, folder / "key.xlsx", tuple(imprecise))


def choose_course(
    course: str | Path | None, before: Classroom | None, folder: Path
) -> tuple[Course, str]:
    """The course, and what messages call its file."""
    if course is None and before:
        return before.course, str(class_file(folder))
    return read_course(course_file(course or "manual")), str(course or "manual")


def workbook_path(folder: Path, member: Member, kind: str) -> Path:
    return folder / FOLDERS[kind] / f"{member.file}.xlsx"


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
    remove_files(workbook_path(folder, member, kind) for member in gone for kind in FOLDERS)
