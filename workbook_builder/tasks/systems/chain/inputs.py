"""A state graph as someone writes it: by its transitions, or by elements and a structure."""

import re
from collections.abc import Collection, Mapping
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
        self.parameters = self._self_contained_parameters(digits=info.context or {})
        # These two build the graph, and refuse whatever does not fit it.
        self.state_rewards()
        self.move_rewards()
        if self.times is None:
            self.times = [10.0, 100.0, 1000.0] if len(self.graph.states) <= LARGEST_SQUARED else []
        return self

    def _self_contained_parameters(self, digits: Mapping[str, float]) -> dict[str, Any]:
        """The parameters, with those of the cipher's digits that some expression still needs."""
        moves = [*(self.transitions or []), *self.transition_rewards]
        others = {*self.rewards.values(), *(move[2] for move in moves)}
        texts = [term for term in {*self.parameters.values(), *others} if isinstance(term, str)]
        words = {word for text in texts for word in re.findall(r"\w+", text)}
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
        kept = " ".join(str(term) for term in {*written.values(), *others})
        used = {name: value for name, value in digits.items() if re.search(rf"\b{name}\b", kept)}
        return used | written

    def has_rewards(self) -> bool:
        return bool(self.rewards or self.transition_rewards)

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
        number, first = {state: k for k, state in enumerate(states)}, self.start or states[0]
        for key, named in ("start", [first]), ("down", down):
            for state in named:
                if state not in number:
                    hint = suggestion(state, states[:50])
                    raise KeyedError(key, Message("state_not_in_graph", state=state, hint=hint))
        values = [
            _rate(f"transitions[{row}]", transition, parameters)
            for row, transition in enumerate(transitions, 1)
        ]
        if not any(values):
            raise KeyedError("transitions", Message("all_rates_zero"))
        is_down, start = np.isin(states, down), number[first]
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
        can_be_subscripts = all(f"_{name}".isidentifier() for name in names)
        tag = {name: name if can_be_subscripts else str(k) for k, name in enumerate(names, 1)}
        for name, element in self.elements.items():
            parameters[f"λ_{tag[name]}"] = element.failure_rate
            if element.repair_rate:
                parameters[f"μ_{tag[name]}"] = element.repair_rate
        try:
            states = dict(graphs.failure_states(self.gate(), names, MOST_STATES))
        except ValueError as error:
            raise KeyedError("structure", cause_of(error)) from None

        none_failed = "(ok)" if "ok" in names else "ok"

        def state(failed: Collection[str]) -> str:
            return "+".join(name for name in names if name in failed) or none_failed

        failures, repairs = [], []
        for failed, is_down in states.items():
            working = [] if is_down else [name for name in names if name not in failed]
            failures += [
                (state(failed), state({*failed, name}), f"λ_{tag[name]}") for name in working
            ]
            repairable = [name for name in failed if self.elements[name].repair_rate]
            for name in repairable[: self.crews]:
                repairs.append((state(failed), state(set(failed) - {name}), f"μ_{tag[name]}"))
        down = [state(failed) for failed, is_down in states.items() if is_down]
        return parameters, failures + repairs, down

    def state_rewards(self) -> np.ndarray:
        states, known = self.graph.states, set(self.graph.states)
        for state in self.rewards:
            if state not in known:
                cause = Message("unknown_state", hint=suggestion(state, states[:50]))
                raise KeyedError(f"rewards.{state}", cause)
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


def _rate(key: str, transition: tuple[str, str, Any], parameters: Mapping[str, float]) -> float:
    source, target, term = transition
    value = _value(key, term, parameters)
    if source == target:
        raise KeyedError(key, Message("transition_to_itself", state=source))
    if value < 0:
        raise KeyedError(key, Message("bad_rate", value=value, rule=Message("not_be_negative")))
    if value != 0 and not 1e-30 <= value <= 1e15:
        rule = Message("be_zero_or_between", least=1e-30, most=1e15)
        raise KeyedError(key, Message("bad_rate", value=value, rule=rule))
    return value


def _value(key: str, term: Any, names: Mapping[str, float]) -> float:
    try:
        return expressions.calculate(term, names) if isinstance(term, str) else float(term)
    except ValueError as error:
        raise KeyedError(key, cause_of(error)) from None


def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
    own = course.keys() & {"transitions", "structure", "paths"}
    return {} if own else book_variant("chain", variant)
