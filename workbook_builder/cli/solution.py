"""`solve` on the terminal."""

from collections.abc import Mapping
from typing import Any

from workbook_builder.course.solve import Solution, model_of
from workbook_builder.printing.document import solution_parts, value_text
from workbook_builder.printing.parts import Facts, Part, Words
from workbook_builder.sheets import Wording
from workbook_builder.tasks import get_task
from workbook_builder.tasks.task import TooLargeError
from workbook_builder.text.messages import Message
from workbook_builder.text.notation import literal

from .terminal import Terminal


def show_solution(solution: Solution) -> None:
    step = Message("next_after_solution")
    try:
        parts = solution_parts(model_of(solution), solution.values)
    except TooLargeError:
        parts = _bare_parts(solution.values, get_task(solution.task).wording(solution.lang))
        step = Message("next_after_large_solution")
    Terminal().show(parts)
    print(Message("next", step=step))


def _bare_parts(values: Mapping[str, Any], say: Wording) -> list[Part]:
    """For a model too large to have sheets: its single values, and the ends of its lists."""

    def label(name: str) -> str:
        return say.term(name).with_unit(say.term(name).label) if say.has(name) else literal(name)

    def text(value: Any) -> str:
        if isinstance(value, list):
            if len(value) > 6:
                return "; ".join([*map(text, value[:3]), "…", text(value[-1])])
            return "; ".join(map(text, value))
        return value_text(value, "general", say.lang)

    def is_table(value: Any) -> bool:
        return isinstance(value, list) and any(isinstance(row, list) for row in value[:1])

    rows = [
        (label(name), literal(name), text(value))
        for name, value in values.items()
        if not is_table(value)
    ]
    return [Words("title", say("title")), Facts(rows)]
