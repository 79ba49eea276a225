"""A page for each student: their points, and where and why any were lost."""

from functools import cache
from html import escape
from string import Template

from workbook_builder.grading.records import Item
from workbook_builder.resources import TEMPLATES
from workbook_builder.sheets import Wording
from workbook_builder.tasks import get_task
from workbook_builder.text.notation import runs

from .totals import Total, points_text

_TOLD = ("altered_inputs", "duplicate", "late", "not_calculated", "score_fell", "unreadable_file")
"""The flags that a student can act on. The others are suspicions, for the teacher alone."""


@cache
def _page() -> Template:
    return Template((TEMPLATES / "print" / "feedback.html").read_text(encoding="utf-8"))


def _html(notation: str) -> str:
    tags = {0: "{}", -1: "<sub>{}</sub>", 1: "<sup>{}</sup>"}
    return "".join(tags[level].format(escape(text)) for text, level in runs(notation))


def feedback(student: Total) -> bytes:
    course, say = student.course, Wording("grading", student.course.lang)
    files = dict.fromkeys(attempt.file for attempt in student.counted.values()) or [student.file]
    parts = [f"<p class=quiet>{escape('; '.join(files))}</p>"]
    if student.has_mark:
        total = f"{say('head_total')}: {points_text(say, student.score, student.max_score)}"
        parts.append(
            f"<p class=total>{total}. {say('head_grade')}: {escape(student.grade_text(say))}</p>"
        )
    if student.comment():
        parts.append(f"<p class=comment>{escape(student.comment())}</p>")
    told = [flag.evidence.text(course.lang) for flag in student.flags if flag.name in _TOLD]
    parts += [f"<p class=notice>{escape(text)}</p>" for text in told]
    if student.status == "graded":
        for task in course.tasks:
            title = _html(get_task(task).wording(course.lang)("title"))
            parts.append(f"<h2>{title}<span>{points_text(say, *student.in_task(task))}</span></h2>")
            if len(files) > 1 and task in student.counted:
                parts.append(f"<p class=quiet>{escape(student.counted[task].file)}</p>")
            names = [name for name, item in student.items.items() if item.task == task]
            parts += ["<table>", *(_row(student, name, say) for name in names), "</table>"]
    fields = {"title": course.heading(), "student": student.member.label, "lang": course.lang}
    fields = {name: escape(text) for name, text in fields.items()}
    return _page().substitute(fields, body="\n".join(parts)).encode()


def _row(student: Total, name: str, say: Wording) -> str:
    item, comment = student.items[name], student.comment(name)
    verdict = say("ruled" if student.override(name) is not None else f"verdict_{item.verdict}")
    details = (
        _details(item, say, student.course.marking.show_answers)
        if item.verdict != "correct"
        else []
    )
    details += [f"<span class=comment>{escape(comment)}</span>"] if comment else []
    cells = [
        _html(item.caption) + "".join(f"<div>{line}</div>" for line in details),
        verdict,
        points_text(say, student.points(name), item.max_score),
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
