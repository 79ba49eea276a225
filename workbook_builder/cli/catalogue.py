"""`tasks`: what can be set, with its inputs and its items."""

import json

from workbook_builder.printing.document import Listing, Part, Words
from workbook_builder.tasks import example_file, get_task, task_names
from workbook_builder.tasks.task import Variant
from workbook_builder.text.notation import literal


def overview(lang: str) -> list[Part]:
    rows = [
        [name, task.wording(lang)("title"), literal(", ".join(task.inputs.model_fields))]
        for name in task_names()
        for task in [get_task(name)]
    ]
    return [
        Listing(["task", "what it is", "inputs"], rows, prose=frozenset({1, 2})),
        Words(
            "text", "`workbook-builder tasks TASK` explains one task's inputs and lists its items."
        ),
    ]


def details(name: str, lang: str) -> list[Part]:
    task = get_task(name)
    drawn = task.draw(Variant(1, "0"), {}) if task.draw else {}
    inputs = []
    for key, field in task.inputs.model_fields.items():
        default = task.defaults.get(key, None if field.is_required() else field.default)
        usual = (
            "personal" if key in drawn or key == "seed" else json.dumps(default) if default else ""
        )
        inputs.append(
            [literal(text) for text in (key, " ".join((field.description or "").split()), usual)]
        )
    model = task.model(task.resolve({}, "", Variant(1, "0")), lang, exam=True)
    items = [[literal(q.name), model.caption(q), f"{q.points:g}"] for q in model.results()]
    parts: list[Part] = [Words("title", model.say("title"))]
    for head, rows in (
        (["input", "meaning", "in a course"], inputs),
        (["item", "meaning", "weight"], items),
    ):
        parts += [
            Listing(head, rows[at : at + 30], prose=frozenset({1, 2}))
            for at in range(0, len(rows), 30)
        ]
    return [*parts, Words("text", literal(f"An input file to copy: {example_file(task)}"))]
