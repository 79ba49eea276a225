"""Review by item: one ruling for each group of like answers."""

from typing import NamedTuple

from flask import Blueprint, request
from werkzeug.wrappers import Response

from workbook_builder.course.students import key_of
from workbook_builder.errors import InputError
from workbook_builder.grading.live import Snapshot
from workbook_builder.grading.records import Ruling
from workbook_builder.grading.reports.answer_groups import Group, groups_of
from workbook_builder.text.digits import is_number
from workbook_builder.text.messages import Message

from .common import (
    class_and_snapshot,
    comment_ruling,
    points_ruling,
    redirect_to,
    render,
    rule,
    site,
    student_in,
    used_comments,
)

screen = Blueprint("review", __name__, url_prefix="/c/<name>")
_MOST_REUSED = 6  # the keys from 4 to 9


class Earlier(NamedTuple):
    """A ruling with a comment, which a key gives again."""

    share: float | None
    comment: str


@screen.get("/review")
def show(name: str) -> str:
    served, now = class_and_snapshot(name)
    questions = now.questions
    if not questions:
        return render("review.html", served, now, question=None)
    asked = [x for x in questions if x.name == request.args.get("item")]
    question = (asked or [x for x in questions if x.waiting] or questions)[0]
    groups, key = groups_of(question), key_of(request.args.get("id", ""))
    chosen = [x for x in groups if any(student.key == key for student in x.students)]
    group = (chosen or [x for x in groups if x.is_waiting] or groups)[0]
    return render(
        "review.html",
        served,
        now,
        question=question,
        place=[x.name for x in questions].index(question.name),
        groups=groups,
        at=_place_of(group.first.key, groups),
        earlier=_earlier(now, question.name),
        comments=used_comments(now),
        is_blind=request.cookies.get("blind") == "1",
    )


def _place_of(key: str, groups: list[Group]) -> int:
    return next((n for n, x in enumerate(groups) if any(y.key == key for y in x.students)), 0)


def _earlier(now: Snapshot, item: str) -> list[Earlier]:
    """In the order of their first use, whatever was ruled since, so that each keeps its key."""
    undone = {ruling.undoes for ruling in now.rulings} - {None}
    made = [x for x in now.rulings if x.item == item and not x.undoes and x.act not in undone]
    shares: dict[tuple[int | None, str], float] = {
        (x.act, x.student): round(x.value / x.out_of, 9)
        for x in made
        if x.matter == "points" and x.act and is_number(x.value) and x.out_of
    }
    uses: dict[tuple[float | None, str], Earlier] = {}
    for ruling in (x for x in made if x.matter == "comment" and x.value):
        share, comment = shares.get((ruling.act, ruling.student)), str(ruling.value)
        uses.setdefault((share and round(share, 4), comment), Earlier(share, comment))
    return list(uses.values())[:_MOST_REUSED]


@screen.post("/review")
def rule_group(name: str) -> Response:
    served, form = site().existing_class(name), request.form
    item, ticked = form["item"], form.getlist("id")
    points, comment = form["points"], form["comment"]
    if not ticked:
        raise InputError(Message("nobody_ticked"))
    was_waiting = bool(form.get("waiting"))

    def rulings(now: Snapshot) -> list[Ruling]:
        made = []
        for student in (student_in(now, student_id) for student_id in ticked):
            if item in student.undecided and not points.strip():
                raise InputError(Message("points_needed"))
            made.append(points_ruling(student, item, points))
            made.append(comment_ruling(student, item, comment))
        return made

    now = rule(served, rulings)
    rest = [student_id for student_id in form.getlist("member") if student_id not in ticked]
    if rest or not was_waiting:
        return redirect_to("review.show", name=name, item=item, id=next(iter(rest), form["next"]))
    return redirect_to("review.show", name=name, **_next_waiting(now, item, key_of(ticked[0])))


def _next_waiting(now: Snapshot, item: str, key: str) -> dict[str, str]:
    """Onward from the group that was ruled on, and round to any that were skipped."""
    names = [question.name for question in now.questions]
    place = names.index(item) if item in names else 0
    for question in [*now.questions[place:], *now.questions[:place]]:
        if question.waiting:
            groups = groups_of(question)
            at = _place_of(key, groups) if question.name == item else 0
            group = next(x for x in [*groups[at:], *groups[:at]] if x.is_waiting)
            return {"item": question.name, "id": group.first.member.id}
    return {"item": item, "id": key}
