"""A page for each student: their points, and where and why any were lost."""

from functools import cache
from html import escape
from string import Template

from workbook_builder.grading.records import Item
from workbook_builder.resources import TEMPLATES
from workbook_builder.sheets import Wording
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


def outcome(student: Total, say: Wording) -> str:
    total = f"{say('head_total')}: {points_text(say, student.score, student.max_score)}"
    return f"{total}. {say('head_grade')}: {student.grade_text(say)}"


def notices(student: Total) -> list[str]:
    lang = student.course.lang
    told = [flag.evidence.text(lang) for flag in student.flags if flag.name in _TOLD]
    if student.is_struck_out:
        files = "; ".join(dict.fromkeys(attempt.file for attempt in student.attempts))
        key = "struck_out" if student.has_mark else "struck_out_no_mark"
        told.insert(0, Wording("grading", lang)(key, files=files))
    return told


def verdict_of(student: Total, name: str, say: Wording) -> str:
    ruled = student.override(name) is not None
    return say("ruled" if ruled else f"verdict_{student.items[name].verdict}")


def explanation(item: Item, say: Wording, ruled: bool) -> list[str]:
    """Why points were lost, and what to look at. It is in notation."""
    is_failed = item.verdict in ("wrong", "missing")
    lines = list(item.slips) if is_failed else []
    lines += map(say, dict.fromkeys(group.why for group in item.lost if group.why))
    if is_failed and item.hint:
        lines.append(f"{say('hint')} {item.hint}")
    if not is_failed and not lines and not ruled and item.verdict != "correct":
        lines.append(say(f"explain_{item.verdict if item.likeliest is None else 'unfound'}"))
    return lines


def feedback(student: Total) -> bytes:
    course, say = student.course, Wording("grading", student.course.lang)
    files = dict.fromkeys(attempt.file for attempt in student.counted.values()) or [student.file]
    parts = [f"<p class=quiet>{escape('; '.join(files))}</p>"]
    if student.has_mark:
        parts.append(f"<p class=total>{escape(outcome(student, say))}</p>")
    if student.comment():
        parts.append(f"<p class=comment>{escape(student.comment())}</p>")
    parts += [f"<p class=notice>{escape(text)}</p>" for text in notices(student)]
    if student.status == "graded":
        for task in course.tasks:
            title = _html(course.title_of(task, course.lang))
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
    ruled = student.override(name) is not None
    details = _places(item, say, student.course.marking.show_answers, ruled)
    why = explanation(item, say, ruled)
    details += [f"<b>{_html(line)}</b>" if line in item.slips else _html(line) for line in why]
    if comment:
        details.append(f"<span class=comment>{escape(comment)}</span>")
    cells = [
        _html(item.caption) + "".join(f"<div>{line}</div>" for line in details),
        verdict_of(student, name, say),
        points_text(say, student.points(name), item.max_score),
    ]
    colour: str = item.verdict
    if ruled:
        colour = "wrong" if student.points(name) < item.max_score else "correct"
    return f"<tr class={colour}>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"


def _places(item: Item, say: Wording, show_answers: bool, ruled: bool) -> list[str]:
    """The likeliest cells of an item that was not found are our guess, for the teacher alone."""
    spots = item.spots if item.likeliest is None else []
    cells = []
    for spot in spots:
        text = f"<code>{escape(spot.cell)}</code> " if spot.cell else ""
        is_decided = ruled and spot.verdict == "review"
        text += _html(spot.value) or ("" if is_decided else say(f"verdict_{spot.verdict}"))
        right = show_answers and spot.right
        text += f" ({say('should_be')} {_html(spot.right)})" if right else ""
        if text:
            cells.append(text.strip())
    if item.more:
        cells.append(f"{say('also') + ' ' if cells else ''}<code>{escape(item.more)}</code>")
    if not cells or not item.sheet:
        return []
    return [f"{say('on_sheet', sheet=escape(item.sheet))} {'; '.join(cells)}"]
