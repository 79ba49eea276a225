"""What each paper holds: a student's tasks, the key to a task, or the grades of a group."""

from collections import defaultdict

from workbook_builder.course.assignment import task_models
from workbook_builder.course.classroom import Member
from workbook_builder.course.key import Finals, columns_of
from workbook_builder.course.settings import Course
from workbook_builder.course.students import key_of, words_of
from workbook_builder.grading.reports.totals import Total, task_title
from workbook_builder.sheets import Wording
from workbook_builder.tasks import get_task
from workbook_builder.text.notation import literal

from .document import in_sentence, solution_parts, statement_parts, value_text
from .parts import Listing, Part, Words
from .typeset import Chapter


def student_chapter(course: Course, kind: str, member: Member) -> Chapter:
    """`kind` is "statements" or "solutions"."""
    say, parts = Wording("class", course.lang), list[Part]()
    if kind == "statements":
        parts.append(Words("remark", say("in_own_workbook")))
    for model in task_models(course, member):
        if kind == "statements":
            parts += statement_parts(model)
        else:
            reference = get_task(model.name).values(member.inputs_of(model.name))
            parts += solution_parts(model, reference)
    cipher = f"{say('cipher')} {member.cipher:02d}"
    above = " · ".join(filter(None, [course.heading(), say(f"{kind}_title"), cipher, member.group]))
    return Chapter(member.label, above, parts, abridge=kind == "solutions")


def key_chapter(
    course: Course, members: list[Member], everyone: list[Finals], task: str
) -> Chapter:
    say, columns = Wording("class", course.lang), columns_of(everyone, task)
    has_names = any(member.name for member in members)
    who = ["id", "name"] if has_names else ["id"]
    head = [*map(say, who), *(final.symbol for final in columns.values())]
    rows = []
    for member, finals in zip(members, everyone):
        row = [literal(getattr(member, field)) for field in who]
        for at, column in columns.items():
            value = finals[task].get(at, [None])[-1]
            row.append(value_text(value, column.digits, say.lang))
        rows.append(row)
    meanings = {final.bare: final.label for final in columns.values() if final.bare != final.label}
    legend = [f"{symbol} — {in_sentence(label, say.lang)}" for symbol, label in meanings.items()]
    parts: list[Part] = [
        Words("title", course.title_of(task, say.lang)),
        Words("method", "; ".join(legend)),
        Listing(head, rows, prose=frozenset({1} if has_names else ()), frozen=len(who)),
    ]
    above = f"{course.heading()} · {say('key_title')}"
    return Chapter("", above, parts, landscape=True, fold=False)


def grade_chapters(course: Course, members: list[Member], totals: list[Total]) -> list[Chapter]:
    """One for each group. `ИС-21` and `ис 21` are one group, under the name that comes first."""
    chosen = {member.key for member in members}
    groups: dict[str, list[Total]] = defaultdict(list)
    for student in totals:
        if student.key in chosen:
            groups[key_of("".join(words_of(student.member.group)))].append(student)
    return [_grades(course, students) for students in groups.values()]


def _grades(course: Course, students: list[Total]) -> Chapter:
    say, words = Wording("grading", course.lang), Wording("class", course.lang)
    group = students[0].member.group
    title = words("grades_of", group=literal(group)) if group else words("grades_title")
    head = [Wording("common", course.lang)("row_number"), say("head_id"), say("head_name")]
    head += [task_title(task, say.lang) for task in course.tasks]
    head += [say(f"head_{field}") for field in ("total", "max", "grade")]
    rows = [[str(k), *_grade_row(course, student, say)] for k, student in enumerate(students, 1)]
    grades = sorted(course.grades.items(), key=lambda pair: -pair[1])
    scale = [words("from_percent", grade=literal(grade), least=least) for grade, least in grades]
    parts: list[Part] = [
        Words("title", title),
        Listing(head, rows, prose=frozenset({2}), frozen=3),
        Words("method", "; ".join(scale)),
        Words("text", words("signature")),
    ]
    return Chapter("", course.heading(), parts, landscape=len(course.tasks) > 4, fold=False)


def _grade_row(course: Course, student: Total, say: Wording) -> list[str]:
    is_graded = student.status == "graded"
    points = [student.in_task(task)[0] if is_graded else None for task in course.tasks]
    points += [student.score if student.has_mark else None, student.max_score]
    figures = [value_text(x and round(x, 2), "general", say.lang) for x in points]
    grade = student.grade_text(say) or say(student.status_wording)
    return [literal(student.member.id), literal(student.member.name), *figures, literal(grade)]
