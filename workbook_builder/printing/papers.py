"""`print`: the papers of a class, as A4 PDFs in its print folder."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

from ..course.assignment import task_models
from ..course.classroom import Classroom, Member, class_file, read_class
from ..course.key import Finals, columns_of, finals
from ..course.settings import Course
from ..course.solve import workbook_of
from ..course.workers import Progress, run_all
from ..errors import InputError
from ..files import write_file
from ..grading.check import current_standings
from ..grading.standing import task_title
from ..sheets import Wording
from ..sheets.cells import Value, is_number
from ..sheets.digits import Digits, show
from ..sheets.notation import literal, plain
from ..sheets.wording import LANGUAGES
from ..tasks import get_task, tables
from .document import Listing, Part, Words, solution_parts, statement_parts
from .typeset import Chapter, chapter_data, typeset

KINDS = ("statements", "solutions", "key", "tables", "grades")
_TASKS_A_VOLUME = {"statements": 450, "solutions": 36}
"""Students times tasks. Past this a PDF is split, since typst holds all of it in memory."""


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
    if kind not in KINDS or (lang and lang not in LANGUAGES):
        wrong, known = (kind, KINDS) if kind not in KINDS else (lang, LANGUAGES)
        raise InputError(f"print: {wrong} is unknown. Choose from: {', '.join(known)}.")
    if kind == "tables":
        usual = read_class(folder).course.lang if class_file(folder).exists() else "ru"
        return _tables(folder / "print", lang or usual)
    room = read_class(folder)
    members = [_member(room, student) for student in students] or room.students
    course = room.course.model_copy(update={"lang": lang or room.course.lang})
    say = Wording("class", course.lang)
    title = f"{course.heading()}: {say(f'{kind}_title')}"
    if kind == "grades":
        chapters = [chapter_data(_grades(folder, course, members))]
    elif kind == "key":
        everyone = run_all(
            partial(_finals, course), members, jobs if members[200:] else 1, progress
        )
        chapters = [chapter_data(_key(course, members, everyone, task)) for task in course.tasks]
    else:
        chapters = run_all(partial(_chapter, course, kind), members, jobs, progress)
    size = (
        max(1, _TASKS_A_VOLUME[kind] // len(course.tasks))
        if kind in _TASKS_A_VOLUME
        else len(chapters)
    )
    volumes = [chapters[start : start + size] for start in range(0, len(chapters), size)]
    stems = [f"{kind}-{n:02d}" for n in range(1, len(volumes) + 1)] if volumes[1:] else [kind]
    paths = [folder / "print" / f"{stem}.pdf" for stem in stems]
    job = partial(_write_volume, title, course.lang)
    run_all(job, list(zip(paths, volumes)), jobs, progress if volumes[1:] else None)
    for stale in set((folder / "print").glob(f"{kind}*.pdf")) - set(paths):
        if stale.stem == kind or stale.stem.removeprefix(f"{kind}-").isdigit():
            with suppress(OSError):
                stale.unlink()
    return paths


def _write_volume(title: str, lang: str, volume: tuple[Path, list[str]]) -> None:
    write_file(volume[0], typeset(title, lang, volume[1]))


def _member(room: Classroom, student: str) -> Member:
    if not (member := room.find(student)):
        raise InputError(f"--student {student}: there is no such ID in the class.")
    return member


def _chapter(course: Course, kind: str, member: Member) -> str:
    say, parts = Wording("class", course.lang), list[Part]()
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
    return finals(member, task_models(course, member))


def _cell(value: Value, digits: Digits, lang: str) -> str:
    return show(value, digits, lang) if is_number(value) else literal(str(value or "—"))


def _key(course: Course, members: list[Member], everyone: list[Finals], task: str) -> Chapter:
    say, columns = Wording("class", course.lang), columns_of(everyone, task)
    named = any(member.name for member in members)
    rows = [
        [literal(member.id), *[literal(member.name)] * named]
        + [
            _cell(one[task].get(at, [None])[-1], final.digits, say.lang)
            for at, final in columns.items()
        ]
        for member, one in zip(members, everyone)
    ]
    head = [say("id"), *[say("name")] * named, *(final.symbol for final in columns.values())]
    meanings = {final.bare: final.label for final in columns.values() if final.bare != final.label}
    legend = "; ".join(
        f"{symbol} — {label[0].lower()}{label[1:]}" for symbol, label in meanings.items()
    )
    listing = Listing(head, rows, prose=frozenset({1} if named else ()), frozen=1 + named)
    parts: list[Part] = [
        Words("title", get_task(task).wording(say.lang)("title")),
        Words("method", legend),
    ]
    return Chapter(
        "",
        f"{course.heading()} · {say('key_title')}",
        [*parts, listing],
        landscape=True,
        fold=False,
    )


def _grades(folder: Path, course: Course, members: list[Member]) -> Chapter:
    say, words = Wording("grading", course.lang), Wording("class", course.lang)
    chosen = {member.key for member in members}
    everyone = [one for one in current_standings(folder)[1] if one.key in chosen]
    head = ["№", say("head_id"), say("head_name"), *(task_title(t, say.lang) for t in course.tasks)]
    head += [say(f"head_{field}") for field in ("total", "max", "grade")]
    rows = []
    for number, one in enumerate(everyone, 1):
        points = [
            one.in_task(t)[0] if one.marked.status == "graded" else None for t in course.tasks
        ]
        points += [one.score if one.has_mark else None, one.max_score]
        figures = [_cell(x and round(x, 2), "general", say.lang) for x in points]
        grade = one.grade_text(say) or say(f"status_{one.marked.status}")
        rows.append(
            [str(number), *map(literal, (one.member.id, one.member.name)), *figures, literal(grade)]
        )
    scale = sorted(course.grades.items(), key=lambda pair: -pair[1])
    parts: list[Part] = [
        Words("title", words("grades_title")),
        Listing(head, rows, prose=frozenset({2}), frozen=3),
        Words(
            "method", "; ".join(words("from_percent", grade=literal(g), least=x) for g, x in scale)
        ),
        Words("text", words("signature")),
    ]
    return Chapter("", course.heading(), parts, landscape=len(course.tasks) > 4, fold=False)


def _tables(folder: Path, lang: str) -> list[Path]:
    model = tables.model(lang)
    parts = solution_parts(model, tables.values())
    pdf, workbook = folder / "tables.pdf", folder / "tables.xlsx"
    _write_volume(plain(model.say("title")), lang, (pdf, [chapter_data(Chapter("", "", parts))]))
    write_file(workbook, workbook_of(model))
    return [pdf, workbook]
