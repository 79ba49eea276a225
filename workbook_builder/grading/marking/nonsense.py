"""Which of a student's answers are nonsense, from which nothing can be carried."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from workbook_builder.sheets.cells import Value
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity
from workbook_builder.text.digits import is_number


@dataclass(frozen=True)
class Answer:
    """One item, with its cells in a row."""

    quantity: Quantity
    values: list[Value]
    expected: list[Value]
    typed: list[bool]
    right: bool

    def uniform(self) -> Value:
        """The number that fills every cell, if one does."""
        return self.values[0] if is_number(self.values[0]) and len(set(self.values)) == 1 else None


def fillers(answers: Mapping[str, Answer]) -> set[str]:
    """Items that hold one number where others should be: all over a table, or all over the task."""
    failed = {name: answer for name, answer in answers.items() if not answer.right}
    repeats = Counter(value for a in failed.values() if (value := a.uniform()) is not None)
    everywhere = {value for value, count in repeats.items() if count >= max(3, len(answers) / 3)}
    found = {name for name, answer in answers.items() if answer.uniform() in everywhere}
    for name, answer in failed.items():
        # Counts may honestly be all alike, and so may a table whose right values are.
        may_be_even = answer.quantity.exact and answer.uniform() != 0
        sizes = [x for x in answer.expected if is_number(x)]
        varies = len(sizes) > 2 and max(sizes) - min(sizes) > 0.01 * max(map(abs, sizes))
        if answer.uniform() is not None and varies and not may_be_even:
            found.add(name)
    return found


def invented(answer: Answer) -> bool:
    """A table of typed numbers, nearly all of them over three times too large or too small."""
    cells = zip(answer.values, answer.expected, answer.typed)
    far = [typed and _is_far(value, right) for value, right, typed in cells]
    return len(far) > 4 and sum(far) > 0.8 * len(far)


def _is_far(value: Value, right: Value) -> bool:
    if not is_number(value) or not is_number(right) or value == right:
        return False
    return right == 0 or not 1 / 3 <= value / right <= 3


def usable(model: Model, quantity: Quantity, value: Value) -> bool:
    """A wrong value that could come of an honest slip."""
    if isinstance(value, bool):
        return bool(model.placement)  # only a teacher's own answers can be TRUE or FALSE
    if not is_number(value):
        return value in [model.worded(quantity, choice) for choice in quantity.choices]
    if quantity.choices or (quantity.probability and not -1 <= value <= 2):
        return False
    return value != 0 or quantity.sparse or (quantity.exact and quantity.shape != (1, 1))
