"""The sheet that goes in front of a teacher's own: whose file it is, and which cells to fill."""

from collections.abc import Iterator, Sequence

from workbook_builder.authored.files import Cover
from workbook_builder.authored.scheme import Scheme
from workbook_builder.sheets import Wording
from workbook_builder.sheets.cells import listed
from workbook_builder.sheets.model import Model
from workbook_builder.text.digits import show
from workbook_builder.text.notation import plain
from workbook_builder.xlsx.editor import Text
from workbook_builder.xlsx.styles import HEAD_FILL

from .classroom import Member
from .settings import Course

_WIDTHS = (44, 32, 9, 60)


def own_cover(
    course: Course, member: Member, models: Sequence[Model], scheme: Scheme, handout: bool
) -> Cover:
    say, wide = Wording("class", course.lang), len(_WIDTHS)
    who = {"name": member.name, "id": member.id, "group": member.group}
    rules = [say("rules_own"), say("rules_keep"), say("rules_personal")]
    if course.marking.typed < 1:
        rules.insert(1, say("rules_own_typed"))
    if steps := scheme.emptied - scheme.answer_cells:
        rules.insert(1, say("rules_own_steps", cells=listed(steps, most=40)))
    # The name and the ID have fixed cells, so a handout has an empty second row.
    rows = [
        [Text(course.heading(), wide, bold=True, size=15)],
        [] if handout else [Text(say("teacher_copy"), wide, bold=True)],
        *([Text(say(key)), Text(who[key], bold=True)] for key in who if who[key] or key == "name"),
        [Text(say("cipher")), Text(f"{member.cipher:02d}", bold=True)],
        [],
        [Text(say("how_to"), wide, bold=True, size=13)],
        *([Text(rule, wide)] for rule in rules),
        [],
        [Text(say(head), bold=True) for head in ("answer", "cells", "points", "demands")],
        *(row for model in models for row in _task_rows(course, model)),
    ]
    return Cover(say("tab_cover"), _WIDTHS, rows, id_at=(3, 1), name_at=(2, 1))


def _task_rows(course: Course, model: Model) -> Iterator[list[Text]]:
    def points(number: float) -> str:
        return plain(show(round(number, 2), lang=course.lang))

    total = points(sum(item.points for item in model.items()))
    heads = ((plain(course.title_of(model.name, course.lang)), 2), (total, 2))
    yield [Text(words, span, bold=True, fill=HEAD_FILL) for words, span in heads]
    areas = model.placement.areas if model.placement else {}
    for item in model.items():
        area = areas[item.name]
        yield [
            Text(plain(model.caption(item))),
            Text(f"{area.sheet}: {area.cells()}", link=area.first),
            Text(points(item.points)),
            Text(item.prompt),
        ]
