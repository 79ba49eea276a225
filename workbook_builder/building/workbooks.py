"""Writes the workbooks of a class that is on record, and keeps any that someone has edited."""

import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from workbook_builder.course.archive import is_as_built, set_aside
from workbook_builder.course.assignment import Stamp, task_models, task_references, workbook
from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.folder import WORKBOOK_FOLDERS, workbook_path
from workbook_builder.course.key import Finals, finals, key_workbook
from workbook_builder.course.settings import Course
from workbook_builder.course.workers import Progress, run_all
from workbook_builder.errors import FileError
from workbook_builder.files import remove_files, write_file
from workbook_builder.resources import digest_with_release
from workbook_builder.tasks.caveats import with_caveats
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.package import ZIP_ERRORS, stamp_in


def write_workbooks(
    folder: Path,
    classroom: Classroom,
    force: bool,
    notices: list[Message],
    jobs: int,
    progress: Progress | None,
) -> tuple[str, ...]:
    """Adds to `notices`, and returns the imprecise tasks."""
    # Neighbours in this order share their figures, which take long to draw.
    order = sorted(classroom.students, key=lambda member: member.cipher % 50)
    job = partial(_build_student, classroom.course, folder, force)
    results = run_all(job, order, jobs, progress, together=2)
    answers = {member.key: result.finals for member, result in zip(order, results)}
    key = key_workbook(classroom, [answers[member.key] for member in classroom.students])
    outcomes = [outcome for result in results for outcome in result.written]
    outcomes.append(_replace(folder, folder / "key.xlsx", key))
    notices += [outcome for outcome in outcomes if isinstance(outcome, Message)]
    FileError.raise_for([outcome for outcome in outcomes if isinstance(outcome, FileError)])
    return tuple(dict.fromkeys(task for result in results for task in result.imprecise))


class _Outcome(NamedTuple):
    finals: Finals
    written: list[Message | FileError | None]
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
    written = [
        _replace(folder, path, workbook(course, member, shown, kind, digest))
        for kind, shown in (("handout", models), ("solution", cautioned))
        for path in [workbook_path(folder, member, kind)]
        if force or _built_as(path) != (kind, digest)
    ]
    imprecise = [model.name for model, other in zip(models, cautioned) if model is not other]
    return _Outcome(finals(models, references), written, imprecise)


def _built_as(path: Path) -> tuple[str, str] | None:
    try:
        with zipfile.ZipFile(path) as package:
            stamp = Stamp.read(stamp_in(package))
    except ZIP_ERRORS:
        return None
    return (stamp.kind, stamp.build) if stamp else None


def _replace(folder: Path, path: Path, content: bytes) -> Message | FileError | None:
    """Returns what there is to say. A file that cannot be written does not stop the rest."""
    try:
        notice = _keep_if_edited(folder, path)
        write_file(path, content)
    except FileError as error:
        return error
    return notice


def _keep_if_edited(folder: Path, path: Path) -> Message | None:
    if path.is_file() and not is_as_built(path):
        return Message("edited_workbook_kept", file=path, copy=set_aside(folder, path))
    return None


def remove_stale(folder: Path, before: Classroom, classroom: Classroom) -> list[Message]:
    """The workbooks of students who were renamed or pruned."""
    current = {member.file for member in classroom.students}
    gone = [member for member in before.students if member.file not in current]
    notices: list[Message] = []
    for path in (workbook_path(folder, m, kind) for m in gone for kind in WORKBOOK_FOLDERS):
        with suppress(FileError):  # one that is open in Excel stays
            notices += filter(None, [_keep_if_edited(folder, path)])
            remove_files([path])
    return notices
