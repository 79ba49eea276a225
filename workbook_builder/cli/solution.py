"""`solve` on the terminal."""

from collections.abc import Mapping
from typing import Any

from workbook_builder.course.solve import Solution, model_of
from workbook_builder.printing.document import Facts, Part, Words, solution_parts
from workbook_builder.sheets import Wording
from workbook_builder.tasks import get_task
from workbook_builder.tasks.task import TooLargeError
from workbook_builder.text.digits import is_number, show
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
            shown = [*map(text, value[:3]), "…", text(value[-1])] if value[6:] else map(text, value)
            return "; ".join(shown)
        return show(value, lang=say.lang) if is_number(value) else literal(str(value or "—"))

    def is_table(value: Any) -> bool:
        return isinstance(value, list) and any(isinstance(row, list) for row in value[:1])

    rows = [
        (label(name), literal(name), text(value))
        for name, value in values.items()
        if not is_table(value)
    ]
    return [Words("title", say("title")), Facts(rows)]
