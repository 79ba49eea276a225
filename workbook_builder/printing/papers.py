"""`print`: the papers of a class, as A4 PDFs in its print folder."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from workbook_builder.course.assignment import task_models, task_references
from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.folder import holds_class, open_class, read_class
from workbook_builder.course.key import Finals, finals
from workbook_builder.course.settings import Course
from workbook_builder.course.solve import workbook_of
from workbook_builder.course.workers import Progress, run_all
from workbook_builder.errors import InputError, require_one_of
from workbook_builder.files import remove_files, write_file
from workbook_builder.grading.check import current_totals
from workbook_builder.grading.reports.totals import Total
from workbook_builder.sheets import Wording
from workbook_builder.tasks import reference_tables
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.messages import Message
from workbook_builder.text.notation import plain

from .chapters import grade_chapters, key_chapter, student_chapter
from .document import solution_parts
from .office import through_office
from .parts import Listing
from .typeset import Chapter, batches, chapter_data, joined, typeset

KINDS = ("statements", "solutions", "key", "tables", "grades")
# Past these a paper is split into numbered files. A solution is several pages for each task.
_STUDENTS_A_VOLUME, _TASKS_A_VOLUME = 1000, 300
_CELLS_A_CHAPTER = 6000
_KEYS_WORTH_PROCESSES = 200


def print_pdf(
    kind: str,
    *,
    out: str | Path = "output",
    students: Iterable[str] = (),
    lang: str | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> list[Path]:
    """Write statements, solutions, key, tables or grades; return the files written.

    `students` limits it to those IDs. `lang` replaces the course's language.
    """
    folder = Path(out)
    require_one_of(KINDS, kind, "print")
    if lang:
        require_one_of(LANGUAGES, lang, "lang")
    if kind == "tables":
        usual = read_class(folder).course.lang if holds_class(folder) else "ru"
        return _tables(folder / "print", lang or usual)
    with _opened(kind, folder) as (classroom, totals):
        members = [_member(classroom, student) for student in students] or classroom.students
        course = classroom.course.model_copy(update={"lang": lang or classroom.course.lang})
        return _print(kind, folder, course, members, totals, jobs, progress)


@contextmanager
def _opened(kind: str, folder: Path) -> Iterator[tuple[Classroom, list[Total]]]:
    """The class, with its marks if the paper needs them."""
    if kind == "grades":
        with current_totals(folder) as marked:
            yield marked
    else:
        with open_class(folder) as (_, classroom):
            yield classroom, []


def _print(
    kind: str,
    folder: Path,
    course: Course,
    members: list[Member],
    totals: list[Total],
    jobs: int,
    progress: Progress | None,
) -> list[Path]:
    say = Wording("class", course.lang)
    title = f"{course.heading()}: {say(f'{kind}_title')}"
    volumes = _volumes(kind, folder / "print", course, members)
    for path, some in volumes.items():
        if course.on_workbook and kind in ("statements", "solutions"):
            pdfs = through_office(course, some, kind, jobs, progress)
        else:
            chapters = _chapters(kind, course, some, totals, jobs, progress)
            pdfs = run_all(partial(typeset, title, course.lang), batches(chapters), jobs, progress)
        write_file(path, joined(title, pdfs))
    remove_files(
        stale
        for stale in (folder / "print").glob(f"{kind}*.pdf")
        if stale not in volumes and re.fullmatch(rf"{kind}(-\d+)?", stale.stem)
    )
    return list(volumes)


def _volumes(
    kind: str, folder: Path, course: Course, members: list[Member]
) -> dict[Path, list[Member]]:
    """The files of a paper, each with its students."""
    size = _STUDENTS_A_VOLUME
    if kind == "solutions":
        size = max(1, _TASKS_A_VOLUME // len(course.tasks))
    if len(members) <= size:
        return {folder / f"{kind}.pdf": members}
    return {
        folder / f"{kind}-{number:02d}.pdf": members[start : start + size]
        for number, start in enumerate(range(0, len(members), size), 1)
    }


def _chapters(
    kind: str,
    course: Course,
    members: list[Member],
    totals: list[Total],
    jobs: int,
    progress: Progress | None,
) -> list[str]:
    """As the data that `typeset` takes."""
    if kind in ("statements", "solutions"):
        return run_all(partial(_student_data, course, kind), members, jobs, progress)
    if kind == "grades":
        tables: Iterable[Chapter] = grade_chapters(course, members, totals)
    else:
        jobs = jobs if len(members) > _KEYS_WORTH_PROCESSES else 1
        everyone = run_all(partial(_finals, course), members, jobs, progress)
        tables = (key_chapter(course, members, everyone, task) for task in course.tasks)
    return [data for table in tables for data in _paged(table)]


def _paged(chapter: Chapter) -> list[str]:
    """A chapter with one long table, as chapters of a size that typst can hold."""
    at, table = next((k, part) for k, part in enumerate(chapter.parts) if isinstance(part, Listing))
    step = max(30, _CELLS_A_CHAPTER // len(table.head))
    pieces = []
    for top in range(0, len(table.rows), step):
        after = chapter.parts[at + 1 :] if top + step >= len(table.rows) else []
        parts = [*chapter.parts[:at], replace(table, rows=table.rows[top : top + step]), *after]
        pieces.append(chapter_data(replace(chapter, parts=parts)))
    return pieces


def _member(classroom: Classroom, student: str) -> Member:
    if not (member := classroom.find(student)):
        raise InputError.at(f"--student {student}", Message("no_such_student"))
    return member


def _student_data(course: Course, kind: str, member: Member) -> str:
    return chapter_data(student_chapter(course, kind, member))


def _finals(course: Course, member: Member) -> Finals:
    return finals(task_models(course, member), task_references(course, member))


def _tables(folder: Path, lang: str) -> list[Path]:
    model = reference_tables.model(lang)
    parts = solution_parts(model, reference_tables.values())
    pdf, workbook = folder / "tables.pdf", folder / "tables.xlsx"
    chapter = Chapter("", "", parts)
    write_file(pdf, typeset(plain(model.say("title")), lang, [chapter_data(chapter)]))
    write_file(workbook, workbook_of(model))
    return [pdf, workbook]
