"""What each answer cell says when it is selected: how exact to be, and whether to use a formula."""

from collections.abc import Iterable

from workbook_builder.sheets import CODE, Wording
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.printed_tables import is_looked_up, table_readings
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.text.notation import plain

from .settings import Marking


def add_prompts(models: Iterable[Model], marking: Marking) -> None:
    for model in models:
        say = Wording("class", model.say.lang)
        for item in model.items():
            keys = _sentences(model, item, marking)
            item.prompt = plain(" ".join(say(key, percent=100 * item.tolerance) for key in keys))


def _sentences(model: Model, item: Quantity, marking: Marking) -> list[str]:
    if item.role is Role.ESSAY:
        return ["prompt_words"]
    if item.choices or item.digits == CODE:
        return ["prompt_choice" if item.choices else "prompt_code"]
    if item.between:
        keys = ["prompt_range"]
    elif item.date:
        keys = ["prompt_date"]
    elif item.exact:
        keys = ["prompt_exact"]
    else:
        keys = ["prompt_probability" if item.probability else "prompt_tolerance"]
    if table_readings(model, item):
        keys.append("prompt_tables")
    if item.typed or marking.typed == 1:
        return [*keys, "prompt_typed"]
    return [*keys, "prompt_looked_up" if is_looked_up(item, 0, 0) else "prompt_formula"]
