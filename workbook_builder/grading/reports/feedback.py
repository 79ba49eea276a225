"""A page for each student: their points, and where and why any were lost."""

from functools import cache
from html import escape
from string import Template

from workbook_builder.grading.records import Item
from workbook_builder.resources import TEMPLATES
from workbook_builder.sheets import Wording
from workbook_builder.tasks import get_task
from workbook_builder.text.digits import show
from workbook_builder.text.notation import runs

from .totals import Total

_TOLD = ("altered_inputs", "duplicate", "not_calculated", "unreadable_file")
"""The flags that a student can act on. The others are suspicions, for the teacher alone."""


@cache
def _page() -> Template:
    return Template((TEMPLATES / "print" / "feedback.html").read_text(encoding="utf-8"))


def _html(notation: str) -> str:
    tags = {0: "{}", -1: "<sub>{}</sub>", 1: "<sup>{}</sup>"}
    return "".join(tags[level].format(escape(text)) for text, level in runs(notation))


def feedback(student: Total) -> bytes:
    course, say = student.course, Wording("grading", student.course.lang)
    parts = [f"<p class=quiet>{escape(student.marked.file)}</p>"]
    if student.has_mark:
        total = f"{say('head_total')}: {_points(say, student.score, student.max_score)}"
        parts.append(
            f"<p class=total>{total}. {say('head_grade')}: {escape(student.grade_text(say))}</p>"
        )
    if student.ruling().comment:
        parts.append(f"<p class=comment>{escape(student.ruling().comment)}</p>")
    told = [flag.evidence.text(course.lang) for flag in student.flags if flag.name in _TOLD]
    parts += [f"<p class=notice>{escape(text)}</p>" for text in told]
    if student.marked.status == "graded":
        for task in course.tasks:
            title = _html(get_task(task).wording(course.lang)("title"))
            parts.append(
                f"<h2>{title}<span>{_points(say, *student.in_task(task))}</span></h2>\n<table>"
            )
            names = [name for name, item in student.marked.items.items() if item.task == task]
            parts += [*(_row(student, name, say) for name in names), "</table>"]
    fields = {"title": course.heading(), "student": student.member.label, "lang": course.lang}
    fields = {name: escape(text) for name, text in fields.items()}
    return _page().substitute(fields, body="\n".join(parts)).encode()


def _points(say: Wording, score: float, most: float) -> str:
    return say("out_of", score=show(round(score, 2), lang=say.lang), most=round(most, 2))


def _row(student: Total, name: str, say: Wording) -> str:
    item, ruling = student.marked.items[name], student.ruling(name)
    verdict = say("ruled" if ruling.points is not None else f"verdict_{item.verdict}")
    details = (
        _details(item, say, student.course.marking.show_answers)
        if item.verdict != "correct"
        else []
    )
    details += [f"<span class=comment>{escape(ruling.comment)}</span>"] if ruling.comment else []
    cells = [
        _html(item.caption) + "".join(f"<div>{line}</div>" for line in details),
        verdict,
        _points(say, student.points(name), item.max_score),
    ]
    return f"<tr class={item.verdict}>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"


def _details(item: Item, say: Wording, show_answers: bool) -> list[str]:
    lines = [f"<b>{_html(slip)}</b>" for slip in item.slips]
    cells = []
    for spot in item.spots:
        text = f"<code>{spot.cell}</code> " if spot.cell else ""
        text += _html(spot.value) or say(f"verdict_{spot.verdict}")
        cells.append(text + (f" ({say('should_be')} {_html(spot.right)})" if show_answers else ""))
    if item.more:
        cells.append(f"{say('also') + ' ' if cells else ''}<code>{item.more}</code>")
    if cells and item.sheet:
        lines.append(f"{say('on_sheet', sheet=escape(item.sheet))} {'; '.join(cells)}")
    if item.verdict in ("carried", "typed", "review"):
        lines.append(say(f"explain_{item.verdict}"))
    if item.verdict in ("wrong", "missing"):
        lines.append(f"{say('hint')} {_html(item.hint)}")
    return lines
