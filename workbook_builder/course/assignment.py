"""One student's assignment: a cover and the course's tasks, as models and as workbooks."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from workbook_builder.authored.files import personal_file
from workbook_builder.sheets import (
    CODE,
    Heading,
    Remark,
    Sheet,
    Statement,
    Table,
    Values,
    Wording,
    given,
    labels,
)
from workbook_builder.sheets.blocks import Block, Legend
from workbook_builder.sheets.model import Model
from workbook_builder.tasks.premises import with_premises
from workbook_builder.text.notation import literal
from workbook_builder.xlsx.binding import bind_cells
from workbook_builder.xlsx.layout import lay_out
from workbook_builder.xlsx.personal import SOLUTION
from workbook_builder.xlsx.writer import WorkbookWriter

from .classroom import Member
from .lookup import scheme_of, task_of
from .own_cover import own_cover
from .prompts import add_prompts
from .settings import FORMAT, Course


@dataclass(frozen=True)
class Stamp:
    """The property that says whose workbook a file is."""

    id: str
    kind: str
    """handout or solution."""
    level: str
    lang: str
    build: str = ""
    """A digest of all that went into the file, so that `build` can leave it alone."""

    def __str__(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)}, ensure_ascii=False)

    @classmethod
    def read(cls, text: str) -> "Stamp | None":
        try:
            stored = json.loads(text)
            fields = [str(stored[name]) for name in ("id", "kind", "level", "lang")]
            return cls(*fields, build=str(stored.get("build", "")))  # type: ignore[misc]
        except (ValueError, TypeError, KeyError, RecursionError):
            return None


def task_model(course: Course, name: str, inputs: Any, lang: str, level: str) -> Model:
    """A task's whole model, with the course's points and tolerances on its items."""
    model, settings = task_of(course, name).model(inputs, lang, level == "exam"), course.tasks[name]
    for quantity in (x for x in model.quantities.values() if x.weighable):
        task, key = quantity.borrowed or (name, quantity.name)
        own = course.tasks[task]
        usual = max(own.tolerance or course.marking.tolerance, quantity.tolerance)
        quantity.points = own.item_points.get(key, quantity.points)
        quantity.tolerance = own.tolerance_of(key) or usual
    marked = model.items()
    weight = sum(quantity.points for quantity in marked)
    if settings.points is not None:
        # A task worth nothing keeps a trace, so that its answers are still asked for and checked.
        for quantity in marked:
            quantity.points *= max(settings.points, 1e-12) / weight
    return model


def task_models(course: Course, member: Member) -> list[Model]:
    return [
        task_model(course, name, member.inputs_in(course, name), course.lang, course.level)
        for name in course.tasks
    ]


def task_references(course: Course, member: Member) -> dict[str, dict[str, Any]]:
    """The right values, by task and then by quantity."""
    return {x: task_of(course, x).values(member.inputs_in(course, x)) for x in course.tasks}


def points_of(model: Model) -> float:
    return round(sum(quantity.points for quantity in model.items()), 6)


def cover(course: Course, member: Member, models: Sequence[Model]) -> Model:
    say = Wording("class", course.lang)
    who = [
        given("name", member.name, span=4),
        given("id", member.id, span=4, digits=CODE),
        *([labels("group", member.group, span=4)] if member.group else []),
        labels("cipher", f"{member.cipher:02d}", span=4, digits=CODE),
    ]
    rules = [f"rules_{course.level}", "rules_keep"]
    if course.marking.typed < 1:
        rules.append("rules_typed")
    rules.append("rules_personal")
    blocks: list[Block] = [
        Remark(say("teacher_copy")),
        Values(who),
        Heading(say("contents")),
        Table(len(models), statement=True, columns=[
            labels("task", [model.say("title") for model in models], span=7, notation=True),
            labels("points", [round(points_of(model), 2) for model in models]),
        ]),
        Heading(say("how_to")),
        *(Statement(say(rule, tolerance=course.marking.tolerance * 100)) for rule in rules),
        Legend(),
    ]  # fmt: skip
    return Model("student", say, [Sheet(say("tab_cover"), literal(course.heading()), blocks)])


def workbook(
    course: Course, member: Member, models: Sequence[Model], kind: str, build: str
) -> bytes:
    """Their handout or their solution."""
    handout = kind == "handout"
    stamp = Stamp(member.id, kind, course.level, course.lang, build)
    mark = member.mark if handout else SOLUTION
    add_prompts(models, course.marking)
    if scheme := scheme_of(course):
        first_sheet = own_cover(course, member, models, scheme, handout)
        return personal_file(scheme, member.inputs, first_sheet, str(stamp), mark)
    if handout:
        shown = [model.for_exam() if course.level == "exam" else model for model in models]
    else:
        shown = [with_premises(model) for model in models]
    layout = lay_out([cover(course, member, models), *shown])
    writer = WorkbookWriter(layout, bind_cells(layout, handout=handout), handout=handout)
    return writer.to_bytes(course.heading(), stamp=str(stamp), footer=member.label, mark=mark)
