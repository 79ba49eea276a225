"""`print`: the papers of a class, as A4 PDFs in its print folder."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from workbook_builder.course.assignment import task_models, task_references
from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.folder import holds_class, open_class, read_class
from workbook_builder.course.key import Finals, columns_of, finals
from workbook_builder.course.settings import Course
from workbook_builder.course.solve import workbook_of
from workbook_builder.course.students import key_of, words_of
from workbook_builder.course.workers import Progress, run_all
from workbook_builder.errors import InputError, require_one_of
from workbook_builder.files import remove_files, write_file
from workbook_builder.grading.check import current_totals
from workbook_builder.grading.reports.totals import Total, task_title
from workbook_builder.sheets import Wording
from workbook_builder.sheets.cells import Value
from workbook_builder.tasks import get_task, reference_tables
from workbook_builder.text.digits import Digits, is_number, show
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.messages import Message
from workbook_builder.text.notation import literal, plain

from .document import Listing, Part, Words, in_sentence, solution_parts, statement_parts
from .office import through_office
from .typeset import Chapter, batches, chapter_data, joined, typeset

KINDS = ("statements", "solutions", "key", "tables", "grades")
# Past these a paper is split into numbered files. A solution is several pages for each task.
_STUDENTS_A_VOLUME, _TASKS_A_VOLUME = 1000, 300
_CELLS_A_CHAPTER = 6000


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
    size = (
        max(1, _TASKS_A_VOLUME // len(course.tasks)) if kind == "solutions" else _STUDENTS_A_VOLUME
    )
    volumes = [members[start : start + size] for start in range(0, len(members), size)]
    stems = [f"{kind}-{n:02d}" for n in range(1, len(volumes) + 1)] if volumes[1:] else [kind]
    paths = [folder / "print" / f"{stem}.pdf" for stem in stems]
    for path, some in zip(paths, volumes):
        if course.on_workbook and kind in ("statements", "solutions"):
            write_file(path, joined(title, through_office(course, some, kind, jobs, progress)))
            continue
        if kind == "grades":
            groups = _by_group(totals, some).items()
            chapters = [data for group in groups for data in _paged(_grades(course, *group))]
        elif kind == "key":
            everyone = run_all(partial(_finals, course), some, jobs if some[200:] else 1, progress)
            chapters = [
                data for t in course.tasks for data in _paged(_key(course, some, everyone, t))
            ]
        else:
            chapters = run_all(partial(_chapter, course, kind), some, jobs, progress)
        pdfs = run_all(partial(typeset, title, course.lang), batches(chapters), jobs, progress)
        write_file(path, joined(title, pdfs))
    remove_files(
        stale
        for stale in set((folder / "print").glob(f"{kind}*.pdf")) - set(paths)
        if stale.stem == kind or stale.stem.removeprefix(f"{kind}-").isdigit()
    )
    return paths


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


def _chapter(course: Course, kind: str, member: Member) -> str:
    say, parts = Wording("class", course.lang), list[Part]()
    if kind == "statements":
        parts.append(Words("remark", say("in_own_workbook")))
    for model in task_models(course, member):
        if kind == "statements":
            parts += statement_parts(model)
        else:
            parts += solution_parts(
                model, get_task(model.name).values(member.inputs_of(model.name))
            )
    facts = [
        course.heading(),
        say(f"{kind}_title"),
        f"{say('cipher')} {member.cipher:02d}",
        member.group,
    ]
    above = " · ".join(filter(None, facts))
    return chapter_data(Chapter(member.label, above, parts, abridge=kind == "solutions"))


def _finals(course: Course, member: Member) -> Finals:
    return finals(task_models(course, member), task_references(course, member))


def _cell(value: Value, digits: Digits, lang: str) -> str:
    return show(value, digits, lang) if is_number(value) else literal(str(value or "—"))


def _key(course: Course, members: list[Member], everyone: list[Finals], task: str) -> Chapter:
    say, columns = Wording("class", course.lang), columns_of(everyone, task)
    named = any(member.name for member in members)
    rows = [
        [literal(member.id), *[literal(member.name)] * named]
        + [
            _cell(student[task].get(at, [None])[-1], final.digits, say.lang)
            for at, final in columns.items()
        ]
        for member, student in zip(members, everyone)
    ]
    head = [say("id"), *[say("name")] * named, *(final.symbol for final in columns.values())]
    meanings = {final.bare: final.label for final in columns.values() if final.bare != final.label}
    legend = "; ".join(
        f"{symbol} — {in_sentence(label, say.lang)}" for symbol, label in meanings.items()
    )
    listing = Listing(head, rows, prose=frozenset({1} if named else ()), frozen=1 + named)
    parts: list[Part] = [
        Words("title", course.title_of(task, say.lang)),
        Words("method", legend),
    ]
    return Chapter(
        "",
        f"{course.heading()} · {say('key_title')}",
        [*parts, listing],
        landscape=True,
        fold=False,
    )


def _by_group(totals: list[Total], members: list[Member]) -> dict[str, list[Total]]:
    """`ИС-21` and `ис 21` are one group, under the name that comes first."""
    chosen, names, groups = {member.key for member in members}, dict[str, str](), defaultdict(list)
    for student in totals:
        if student.key in chosen:
            group = student.member.group
            groups[names.setdefault(key_of("".join(words_of(group))), group)].append(student)
    return groups


def _grades(course: Course, group: str, everyone: list[Total]) -> Chapter:
    say, words = Wording("grading", course.lang), Wording("class", course.lang)
    head = ["№", say("head_id"), say("head_name"), *(task_title(t, say.lang) for t in course.tasks)]
    head += [say(f"head_{field}") for field in ("total", "max", "grade")]
    rows = []
    for number, student in enumerate(everyone, 1):
        points = [
            student.in_task(t)[0] if student.status == "graded" else None for t in course.tasks
        ]
        points += [student.score if student.has_mark else None, student.max_score]
        figures = [_cell(x and round(x, 2), "general", say.lang) for x in points]
        grade = student.grade_text(say) or say(f"status_{student.status}")
        rows.append(
            [
                str(number),
                *map(literal, (student.member.id, student.member.name)),
                *figures,
                literal(grade),
            ]
        )
    scale = sorted(course.grades.items(), key=lambda pair: -pair[1])
    parts: list[Part] = [
        Words(
            "title", words("grades_of", group=literal(group)) if group else words("grades_title")
        ),
        Listing(head, rows, prose=frozenset({2}), frozen=3),
        Words(
            "method", "; ".join(words("from_percent", grade=literal(g), least=x) for g, x in scale)
        ),
        Words("text", words("signature")),
    ]
    return Chapter("", course.heading(), parts, landscape=len(course.tasks) > 4, fold=False)


def _tables(folder: Path, lang: str) -> list[Path]:
    model = reference_tables.model(lang)
    parts = solution_parts(model, reference_tables.values())
    pdf, workbook = folder / "tables.pdf", folder / "tables.xlsx"
    write_file(
        pdf, typeset(plain(model.say("title")), lang, [chapter_data(Chapter("", "", parts))])
    )
    write_file(workbook, workbook_of(model))
    return [pdf, workbook]
