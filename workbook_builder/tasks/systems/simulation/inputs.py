"""What is simulated, and the uniform numbers for the runs that the sheet works."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from workbook_builder.reliability import expressions
from workbook_builder.reliability.random_stream import Stream
from workbook_builder.reliability.simulation import MOST_DRAWS
from workbook_builder.tasks.inputs import (
    Count,
    Fraction,
    Inputs,
    KeyedError,
    Number,
    Size,
    between,
    sized,
)
from workbook_builder.tasks.parts.diagrams import Diagrammed, LawInputs, Name, number_or_law
from workbook_builder.tasks.parts.personal_numbers import book_variant
from workbook_builder.tasks.task import Variant
from workbook_builder.text.digits import is_number
from workbook_builder.text.messages import Message, cause_of, suggestion

Parameter: Any = number_or_law(Number)


class Element(LawInputs):
    repair: LawInputs | None = None

    @model_validator(mode="before")
    @classmethod
    def _is_no_probability(cls, element: object) -> object:
        if is_number(element):
            raise ValueError(Message("simulation_needs_laws"))
        return element


class Output(Inputs):
    expression: str
    low: Number | None = None
    high: Number | None = None


class SimulationInputs(Diagrammed):
    elements: Annotated[dict[Name, Element], sized(0, 100)] = {}
    time: Size | None = None
    parameters: Annotated[dict[Name, Parameter], sized(0, 100)] = {}
    outputs: Annotated[list[Output], sized(0, 20)] = []
    runs: Annotated[Count, between(100, 10**7)] = 100_000
    sheet_runs: Annotated[Count, between(20, 1000)] = 200
    confidence: Fraction = 0.95
    seed: Name = "0"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.parameters or self.outputs:
            self._check_outputs()
        else:
            self._check_diagram()
        return self

    def _check_outputs(self) -> None:
        if self.structure or self.paths or self.elements or self.time:
            raise KeyedError("parameters", Message("parameters_or_structure"))
        if not self.outputs or not self.random():
            raise KeyedError(
                "outputs" if self.random() else "parameters",
                Message("nothing_to_simulate"),
            )
        for number, output in enumerate(self.outputs, 1):
            try:
                names = expressions.parse(output.expression).names()
            except ValueError as error:
                raise KeyedError(f"outputs[{number}].expression", cause_of(error)) from None
            if unknown := sorted(names - self.parameters.keys()):
                hint = suggestion(unknown[0], self.parameters)
                cause = Message("unknown_parameter", name=unknown[0], hint=hint)
                raise KeyedError(f"outputs[{number}].expression", cause)
            limits = [limit for limit in (output.low, output.high) if limit is not None]
            if not limits or limits != sorted(limits):
                raise KeyedError(f"outputs[{number}]", Message("output_limits"))
        self._check_effort(len(self.parameters) + len(self.outputs))

    def _check_diagram(self) -> None:
        self.require_elements(self.elements)
        if not self.time:
            raise KeyedError("time", Message("key_needed"))
        for name, element in self.elements.items():
            element.require_duration(f"elements.{name}")
            if element.repair:
                element.repair.require_duration(f"elements.{name}.repair")
        if self.events() > 50_000:
            raise KeyedError("time", Message("run_too_long"))
        self._check_effort(len(self.elements) * self.events())

    def _check_effort(self, draws: float) -> None:
        if "runs" not in self.model_fields_set:
            self.runs = max(100, min(self.runs, int(MOST_DRAWS / draws / 4)))
        if self.runs * draws > MOST_DRAWS:
            raise KeyedError("runs", Message("too_many_runs", most=int(MOST_DRAWS / draws)))

    def events(self) -> float:
        """About how many failures and repairs there are in one run."""
        cycles = [
            element.distribution().expectation() + element.repair.distribution().expectation()
            for element in self.elements.values()
            if element.repair
        ]
        if not cycles:
            return 1
        return 1 + sum(2 * (self.time or 0) / cycle for cycle in cycles) + len(self.elements)

    def random(self) -> dict[str, LawInputs]:
        """Whatever has a law: the elements, or the parameters."""
        return {
            name: x
            for name, x in {**self.elements, **self.parameters}.items()
            if isinstance(x, LawInputs)
        }

    @cached_property
    def uniforms(self) -> np.ndarray:
        stream = Stream(f"{self.seed}/simulation")
        return np.array(
            [[stream.fraction() for _ in self.random()] for _ in range(self.sheet_runs)]
        )


def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
    own = course.keys() & {"structure", "paths", "parameters"}
    return {} if own else book_variant("simulation", variant)
