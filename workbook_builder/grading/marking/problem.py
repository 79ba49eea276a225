"""One student's task, solved as it was issued or with the choices that were open to them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from workbook_builder.course.assignment import task_model
from workbook_builder.course.lookup import task_of
from workbook_builder.course.settings import Course
from workbook_builder.grading.records import Choices
from workbook_builder.sheets.cells import Grid
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Role


@dataclass
class Problem:
    course: Course
    name: str
    inputs: Any
    lang: str
    level: str

    @cached_property
    def task(self) -> Any:
        return task_of(self.course, self.name)

    @cached_property
    def model(self) -> Model:
        return task_model(self.course, self.name, self.inputs, self.lang, self.level)

    @cached_property
    def values(self) -> dict[str, Any]:
        return dict(self.task.values(self.inputs))

    @cached_property
    def right(self) -> dict[str, Grid]:
        """The givens and the reference."""
        return {
            name: self.model.grid(quantity, self.values.get(name, quantity.value))
            for name, quantity in self.model.quantities.items()
            if quantity.role in (Role.GIVEN, Role.RESULT)
        }

    def with_inputs(self, inputs: Any) -> "Problem":
        return replace(self, inputs=inputs)

    def with_sample(self, numbers: list[float]) -> "Problem":
        return self.with_inputs(self.inputs.model_copy(update={self.task.sample.name: numbers}))

    def ways(self) -> list["Problem"]:
        """Every way in which it may rightly be set out, ours first."""
        others = self.task.other_ways(self.inputs) if self.task.other_ways else []
        return [self, *map(self.with_inputs, others)]

    def as_chosen(self, choices: Choices) -> "Problem":
        return (self.with_sample(choices.sample) if choices.sample else self).ways()[choices.way]
