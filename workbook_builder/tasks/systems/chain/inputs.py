"""A state graph as someone writes it: by its transitions, or by elements and a structure."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, ValidationInfo, model_validator
from scipy import sparse

from workbook_builder.reliability import expressions, graphs
from workbook_builder.reliability.structure import standbys
from workbook_builder.reliability.transient import LARGEST_SQUARED
from workbook_builder.tasks.inputs import Count, Inputs, KeyedError, NonNegative, Size, sized
from workbook_builder.tasks.parts.diagrams import Diagrammed, Name
from workbook_builder.tasks.parts.personal_numbers import book_variant
from workbook_builder.tasks.task import Variant
from workbook_builder.text.digits import is_number
from workbook_builder.text.messages import Message, cause_of, suggestion

MOST_STATES, MOST_TRANSITIONS = 20_000, 200_000


def _term(value: object) -> object:
    if not isinstance(value, str) and not (is_number(value) and abs(value) < 1e300):
        raise ValueError(Message("not_a_number"))
    return value


Term = Annotated[Any, BeforeValidator(_term)]
"""A number, or an expression that stays as it is written, for the sheet to calculate."""


class Element(Inputs):
    failure_rate: Size
    repair_rate: NonNegative = 0


@dataclass(frozen=True)
class StateGraph:
    states: list[str]
    start: int
    down: np.ndarray
    parameters: dict[str, float]
    transitions: list[tuple[int, int, Any]]
    """Each with its rate as written."""
    values: list[float]
    """Each one's rate as a number."""

    @cached_property
    def rates(self) -> Any:
        ends = tuple(zip(*self.transitions))[:2]
        rates = sparse.csr_matrix((self.values, ends), shape=(len(self.states),) * 2)
        rates.eliminate_zeros()
        return rates

    def on_the_way(self) -> np.ndarray:
        """A mask of the states that may come before the first failure."""
        start = np.arange(len(self.states)) == self.start
        return graphs.reachable(self.rates, start, ~self.down) & ~self.down


class ChainInputs(Diagrammed):
    parameters: dict[str, Term] = {}
    transitions: Annotated[list[tuple[Name, Name, Term]], sized(1, MOST_TRANSITIONS)] | None = None
    start: Name | None = None
    down: list[Name] | None = None
    elements: Annotated[dict[Name, Element], sized(0, 300)] = {}
    crews: Count | None = None
    times: Annotated[list[Size], sized(0, 50)] | None = None
    mission: Size | None = None
    rewards: dict[Name, Term] = {}
    transition_rewards: list[tuple[Name, Name, Term]] = []

    @model_validator(mode="after")
    def _consistent(self, info: ValidationInfo) -> Self:
        terms = [
            *self.parameters.values(),
            *self.rewards.values(),
            *(row[2] for row in [*(self.transitions or []), *self.transition_rewards]),
        ]
        words = {
            word for term in {*terms} if isinstance(term, str) for word in re.findall(r"\w+", term)
        }
        digits = info.context or {}
        known, written = dict(digits), {}
        for name, term in self.parameters.items():
            if name in type(self).model_fields and name not in words:
                raise KeyedError(f"parameters.{name}", Message("key_under_parameters"))
            if not name.isidentifier():
                raise KeyedError(f"parameters.{name}", Message("parameter_name"))
            value = _value(f"parameters.{name}", term, known)
            # One that rests on other parameters stays an expression, to be live on the sheet.
            live = isinstance(term, str) and expressions.parse(term).names() - digits.keys()
            known[name], written[name] = value, term if live else value
        kept = " ".join(str(term) for term in {*written.values(), *terms[len(written) :]})
        used = {name: value for name, value in digits.items() if re.search(rf"\b{name}\b", kept)}
        self.parameters = used | written
        self.state_rewards(), self.move_rewards()
        if self.times is None:
            self.times = [10.0, 100.0, 1000.0] * (len(self.graph.states) <= LARGEST_SQUARED)
        return self

    @cached_property
    def numbers(self) -> dict[str, float]:
        """The parameters' values."""
        known: dict[str, float] = {}
        for name, term in self.parameters.items():
            known[name] = _value(f"parameters.{name}", term, known)
        return known

    @cached_property
    def graph(self) -> StateGraph:
        if self.transitions is None:
            parameters, transitions, down = self._from_elements()
        elif self.structure or self.paths or self.elements or self.crews:
            raise KeyedError("transitions", Message("transitions_or_structure"))
        elif self.down is None:
            raise KeyedError("down", Message("down_needed"))
        else:
            parameters, transitions, down = self.numbers, self.transitions, self.down
        states = list(dict.fromkeys(state for row in transitions for state in row[:2]))
        if len(states) > MOST_STATES:
            raise KeyedError(
                "transitions", Message("too_many_states", count=len(states), most=MOST_STATES)
            )
        number, values = {state: k for k, state in enumerate(states)}, []
        for key, state in [
            ("start", self.start or states[0]),
            *(("down", state) for state in down),
        ]:
            if state not in number:
                raise KeyedError(
                    key,
                    Message("state_not_in_graph", state=state, hint=suggestion(state, states[:50])),
                )
        for row, (source, target, rate) in enumerate(transitions, 1):
            values.append(_value(key := f"transitions[{row}]", rate, parameters))
            if source == target:
                raise KeyedError(key, Message("transition_to_itself", state=source))
            if values[-1] != 0 and not 1e-30 <= values[-1] <= 1e15:
                rule = Message("be_zero_or_between", least=1e-30, most=1e15)
                rule = Message("not_be_negative") if values[-1] < 0 else rule
                raise KeyedError(key, Message("bad_rate", value=values[-1], rule=rule))
        if not any(values):
            raise KeyedError("transitions", Message("all_rates_zero"))
        is_down, start = np.isin(states, down), number[self.start or states[0]]
        if is_down[start]:
            raise KeyedError("start", Message("start_is_down", state=states[start]))
        moves = [(number[source], number[target], rate) for source, target, rate in transitions]
        return StateGraph(states, start, is_down, parameters, moves, values)

    def _from_elements(self) -> tuple[dict[str, float], list[tuple[str, str, Any]], list[str]]:
        if not (self.structure or self.paths):
            raise KeyedError("transitions", Message("transitions_needed"))
        if self.down is not None:
            raise KeyedError("down", Message("down_with_structure"))
        self.require_elements(self.elements)
        if standbys(self.gate()):
            raise KeyedError("structure", Message("standby_in_chain"))
        names, parameters = list(self.elements), dict(self.numbers)
        tag = {
            name: name if all(f"_{n}".isidentifier() for n in names) else str(k)
            for k, name in enumerate(names, 1)
        }
        for name, element in self.elements.items():
            parameters[f"λ_{tag[name]}"] = element.failure_rate
            parameters |= {f"μ_{tag[name]}": element.repair_rate} if element.repair_rate else {}
        try:
            states = dict(graphs.failure_states(self.gate(), names, MOST_STATES))
        except ValueError as error:
            raise KeyedError("structure", cause_of(error)) from None

        def state(failed: Any) -> str:
            return "+".join(name for name in names if name in failed) or (
                "(ok)" if "ok" in names else "ok"
            )

        failures, repairs = [], []
        for failed, is_down in states.items():
            working = [] if is_down else [name for name in names if name not in failed]
            failures += [
                (state(failed), state({*failed, name}), f"λ_{tag[name]}") for name in working
            ]
            for name in [name for name in failed if self.elements[name].repair_rate][: self.crews]:
                repairs.append((state(failed), state(set(failed) - {name}), f"μ_{tag[name]}"))
        return (
            parameters,
            failures + repairs,
            [state(failed) for failed in states if states[failed]],
        )

    def state_rewards(self) -> np.ndarray:
        states = self.graph.states
        for state in self.rewards.keys() - set(states):
            raise KeyedError(
                f"rewards.{state}", Message("unknown_state", hint=suggestion(state, states[:50]))
            )
        return np.array(
            [_value(f"rewards.{s}", self.rewards.get(s, 0), self.numbers) for s in states]
        )

    def move_rewards(self) -> list[tuple[int, int, float]]:
        graph, moves = self.graph, []
        number = {state: k for k, state in enumerate(graph.states)}
        arrows = {move[:2] for move in graph.transitions}
        for row, (source, target, reward) in enumerate(self.transition_rewards, 1):
            key = f"transition_rewards[{row}]"
            if (number.get(source), number.get(target)) not in arrows:
                raise KeyedError(key, Message("no_such_transition", source=source, target=target))
            moves.append((number[source], number[target], _value(key, reward, self.numbers)))
        return moves


def _value(key: str, term: Any, names: Mapping[str, float]) -> float:
    try:
        return expressions.calculate(term, names) if isinstance(term, str) else float(term)
    except ValueError as error:
        raise KeyedError(key, cause_of(error)) from None


def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
    own = course.keys() & {"transitions", "structure", "paths"}
    return {} if own else book_variant("chain", variant)
