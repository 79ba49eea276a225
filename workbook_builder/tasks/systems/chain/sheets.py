"""The graph, its matrix and its long run. `in_time.py` has the transients."""

from collections.abc import Callable
from typing import Any

import numpy as np

from workbook_builder.reliability import expressions
from workbook_builder.sheets import (
    LARGE,
    SMALL,
    Block,
    Conclusions,
    Edge,
    Figure,
    Graph,
    Heading,
    Node,
    Premise,
    Quantity,
    Sheet,
    Statement,
    Table,
    Values,
    Wording,
    answer,
    check,
    given,
    labels,
    numbering,
    scratch,
)
from workbook_builder.tasks.inputs import NonNegative
from workbook_builder.tasks.parts.chain_blocks import (
    MOST_STATES,
    MOST_TIMES,
    states_column,
    steady_system,
)
from workbook_builder.tasks.premises import unchanged
from workbook_builder.tasks.task import TooLargeError
from workbook_builder.text.digits import show
from workbook_builder.text.messages import Message
from workbook_builder.text.notation import literal

from .first_failure import first_failure
from .in_time import InTime
from .inputs import ChainInputs, StateGraph
from .reference import Shape
from .renewal import renewal

_LONGEST_EDGE_LABEL = 24


def describe(inputs: ChainInputs, say: Wording, exam: bool) -> list[Sheet]:
    graph = inputs.graph
    key = "structure" if inputs.transitions is None else "transitions"
    TooLargeError.past(key, len(graph.states), MOST_STATES, Message("counted_states"))
    TooLargeError.past(key, len(graph.transitions), MOST_STATES**2, Message("counted_transitions"))
    TooLargeError.past("times", len(inputs.times or []), MOST_TIMES, Message("counted_times"))
    shape, heads = Shape.of(graph), [literal(state) for state in graph.states]
    note = shape.note(graph.states, say)
    blocks = [
        Statement(_statement(inputs, heads[graph.start], say)),
        *(
            [Statement(say("from_elements", structure=literal(inputs.structure or "")))]
            * bool(inputs.structure)
        ),
        *([Statement(note)] if note else []),
        *_model(inputs, heads, say),
        *_long_run(inputs, shape, heads, say),
    ]
    in_time = InTime(inputs, shape, heads, say)
    blocks += in_time.blocks()
    exists = {"on_steady": shape.anchor is not None, "on_mttf": shape.before_failure is not None}
    sentences = [say.live(key) for key in exists if exists[key]]
    sentences += [say.live("on_uptime")] * shape.cycling + in_time.sentences()
    blocks += [Conclusions(say("conclusions"), *sentences)] if sentences else []
    last = [renewal(in_time)] if shape.cycling and inputs.times else []
    return [Sheet(say("tab"), say("title"), blocks), *in_time.sheets(), *last]


def _statement(inputs: ChainInputs, start: str, say: Wording) -> str:
    sentences = [say("statement", start=start)]
    if inputs.rewards or inputs.transition_rewards:
        sentences.append(say("has_rewards"))
    if inputs.transition_rewards:
        sentences.append(say("has_move_rewards"))
    return " ".join(sentences)


def _spelling(
    graph: StateGraph, say: Wording
) -> tuple[dict[str, str], Callable[[Any], Any], Callable[[Any], str]]:
    """Each parameter's quantity, and how to write a term in a cell and in words."""
    distinct = len({name.casefold() for name in graph.parameters}) == len(graph.parameters)
    quantity = {
        name: f"param_{name if distinct else k}" for k, name in enumerate(graph.parameters, 1)
    }

    def in_cell(term: Any) -> Any:
        if not isinstance(term, str):
            return term
        return expressions.parse(term).formula(lambda name: f"{{{quantity[name]}}}")

    def in_words(term: Any) -> str:
        if not isinstance(term, str):
            return show(term, lang=say.lang)
        return (
            term
            if term[:2] in ("λ_", "μ_") and term[2:].isalnum()
            else literal(say.math(term).replace("*", "·"))
        )

    return quantity, in_cell, in_words


def _model(inputs: ChainInputs, heads: list[str], say: Wording) -> list[Block]:
    graph, moves = inputs.graph, inputs.graph.transitions
    quantity, in_cell, in_words = _spelling(graph, say)

    def generator(i: int, j: int) -> str | float:
        chosen = [
            f"{{rates[{k}]}}" for k, move in enumerate(moves) if move[0] == i and j in (i, move[1])
        ]
        return ("-" + "-".join(chosen) if i == j else "+".join(chosen)) if chosen else 0

    def edge(source: int, target: int, rate: Any, value: float) -> Edge:
        return Edge(
            source, target, in_words(rate if len(str(rate)) <= _LONGEST_EDGE_LABEL else value)
        )

    def ends(name: str, rows: list[Any]) -> list[Quantity]:
        return [
            labels(f"{name}_{end}", [graph.states[row[k]] for row in rows], term=end, span=2)
            for k, end in enumerate(("source", "target"))
        ]

    derived = {name: in_cell(x) for name, x in inputs.parameters.items() if isinstance(x, str)}
    parameters = [
        given(
            quantity[name],
            value,
            formula=derived.get(name),
            wording={"label": say("parameter", name=in_words(name))},
        )
        for name, value in graph.parameters.items()
    ]
    picture = Graph(
        tuple(map(Node, heads, map(bool, graph.down))),
        tuple(edge(*m, v) for m, v in zip(moves, graph.values)),
    )
    rewarded = bool(inputs.rewards or inputs.transition_rewards)
    hourly = [in_cell(inputs.rewards.get(state, 0)) for state in graph.states]
    paid = inputs.move_rewards()
    reward_term = "reward_rates" if paid else "hourly_rewards"
    blocks: list[Block] = [
        *([Values(parameters)] if parameters else []),
        Table(len(heads), [
            numbering("state_number"),
            given("states", graph.states, span=3, term="state"),
            labels("condition", [say("down" if down else "up") for down in graph.down]),
            *([given("state_rewards", formula=hourly)] * rewarded),
        ]),
        Table(len(moves), [
            *ends("move", moves),
            labels("written", [in_words(move[2]) for move in moves], span=3, notation=True),
            given("rates", formula=[in_cell(move[2]) for move in moves], kind=NonNegative),
        ]),
        Premise(unchanged("SIGN({rates})", np.sign(graph.values).tolist()), say("premise_arrows")),
    ]  # fmt: skip
    if paid:
        amounts = given(
            "move_rewards", formula=[in_cell(row[2]) for row in inputs.transition_rewards]
        )
        blocks.append(Table(len(paid), [*ends("paid", paid), amounts]))

    def reward(i: int, _: int) -> str:
        terms = [
            f"+{{generator[{i},{j}]}}*{{move_rewards[{k}]}}"
            for k, (s, j, _) in enumerate(paid)
            if s == i
        ]
        return "{state_rewards}" + "".join(terms)

    def failing(i: int, _: int) -> str | float:
        return (
            "+".join(f"{{generator[{i},{j}]}}" for j in np.flatnonzero(graph.down))
            * (not graph.down[i])
            or 0
        )

    return [
        *blocks,
        Figure(say("graph"), picture),
        Heading(say("step_matrix")),
        Statement(say("ask_matrix")),
        Table(len(heads), [states_column("generator", heads),
                           answer("generator", generator, 2, heads=heads, typed=True,
                                  sparse=True, graph="by_row")]),
        Table(len(heads), [
            states_column("failing", heads),
            scratch("is_up", [int(not down) for down in graph.down]),
            scratch("failing", failing, digits=SMALL),
            *([answer("reward_rates", reward, typed=True, term=reward_term)] * rewarded),
            check("row_sums", "ROUND(SUM({generator[i,:]}),10)", "{generator[i,:]}"),
        ]),
    ]  # fmt: skip


def _long_run(inputs: ChainInputs, shape: Shape, heads: list[str], say: Wording) -> list[Block]:
    blocks: list[Block] = []
    if shape.anchor is not None:
        results = [
            answer(
                "availability", "SUMPRODUCT({p},{is_up})", digits=9, probability=True, final=True
            ),
            answer(
                "unavailability",
                "SUMPRODUCT({p},1-{is_up})",
                digits=SMALL,
                probability=True,
                final=True,
            ),
            answer("failure_frequency", "SUMPRODUCT({p},{failing})", digits=SMALL, final=True),
            answer("uptime_exact", "{availability}/{failure_frequency}", digits=LARGE, final=True),
            answer(
                "repair_time_exact",
                "{unavailability}/{failure_frequency}",
                digits=LARGE,
                final=True,
            ),
            answer("mtbf", "{uptime_exact}+{repair_time_exact}", 0.5, digits=LARGE),
        ][: 6 if shape.cycling else 1]
        if inputs.rewards or inputs.transition_rewards:
            results.append(
                answer("reward_rate", "SUMPRODUCT({p},{reward_rates})", digits=4, final=True)
            )
        p = answer("p", points=2, digits=SMALL, probability=True)
        blocks += [
            Heading(say("step_steady")),
            *steady_system(heads, p, say, shape.anchor),
            Values(results),
        ]
    if shape.before_failure is not None:
        blocks += first_failure(inputs.graph, shape.before_failure, heads, say)
    return blocks
