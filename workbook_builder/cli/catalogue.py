"""`tasks`: what can be set, with its inputs and its items."""

import json

from workbook_builder.printing.parts import Listing, Part, Words
from workbook_builder.tasks import example_file, get_task, task_names
from workbook_builder.tasks.task import Variant
from workbook_builder.text.messages import Message, quoted
from workbook_builder.text.notation import literal

from .terminal import Terminal

_ROWS_AT_ONCE = 30  # the terminal abridges a longer table


def show_tasks(lang: str) -> None:
    rows = [
        [task.name, task.wording(lang)("title"), literal(", ".join(task.inputs.model_fields))]
        for task in map(get_task, task_names())
    ]
    Terminal().show(_tables(Message("tasks_columns"), rows, lang))
    print(Message("next", step=Message("next_after_tasks")).text(lang))


def show_task(name: str, lang: str) -> None:
    Terminal().show(details(name, lang))
    example = quoted(example_file(get_task(name)))
    step = Message("next_after_task", task=name, example=example)
    print(Message("next", step=step).text(lang))


def details(name: str, lang: str) -> list[Part]:
    task = get_task(name)
    say, drawn = task.wording(lang), task.draw(Variant(1, "0"), {}) if task.draw else {}
    inputs = []
    for key, field in task.inputs.model_fields.items():
        default = task.defaults.get(key, None if field.is_required() else field.default)
        usual = json.dumps(default) if default else ""
        if key in drawn or key == "seed":
            usual = Message("personal").text(lang)
        inputs.append([literal(text) for text in (key, say(f"input_{key}"), usual)])
    model = task.model(task.resolve({}, name, Variant(1, "0")), lang, exam=True)
    items = [
        [literal(q.name), model.caption(q), f"{q.points:g}"]
        for q in model.quantities.values()
        if q.weighable
    ]
    return [
        Words("title", say("title")),
        *_tables(Message("inputs_columns"), inputs, lang),
        *_tables(Message("items_columns"), items, lang),
    ]


def _tables(columns: Message, rows: list[list[str]], lang: str) -> list[Part]:
    head = columns.text(lang).split("; ")
    return [
        Listing(head, rows[top : top + _ROWS_AT_ONCE], prose=frozenset({1, 2}))
        for top in range(0, len(rows), _ROWS_AT_ONCE)
    ]
