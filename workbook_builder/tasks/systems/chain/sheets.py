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
    blocks = [
        *_statements(inputs, shape, say),
        *_givens(inputs, heads, say),
        *_matrix(inputs, heads, say),
        *_long_run(inputs, shape, heads, say),
    ]
    in_time = InTime(inputs, shape, heads, say)
    blocks += in_time.blocks()
    applies = {
        "on_steady": shape.anchor is not None,
        "on_mttf": shape.before_failure is not None,
        "on_uptime": shape.cycling,
    }
    if sentences := [say.live(key) for key in applies if applies[key]] + in_time.sentences():
        blocks.append(Conclusions(say("conclusions"), *sentences))
    last = [renewal(in_time)] if shape.cycling and inputs.times else []
    return [Sheet(say("tab"), say("title"), blocks), *in_time.sheets(), *last]


def _statements(inputs: ChainInputs, shape: Shape, say: Wording) -> list[Block]:
    graph = inputs.graph
    sentences = [say("statement", start=literal(graph.states[graph.start]))]
    if inputs.has_rewards():
        sentences.append(say("has_rewards"))
    if inputs.transition_rewards:
        sentences.append(say("has_move_rewards"))
    paragraphs = [" ".join(sentences)]
    if inputs.structure:
        paragraphs.append(say("from_elements", structure=literal(inputs.structure)))
    if note := shape.note(graph.states, say):
        paragraphs.append(note)
    return [Statement(text) for text in paragraphs]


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
        is_subscripted_rate = term[:2] in ("λ_", "μ_") and term[2:].isalnum()
        return term if is_subscripted_rate else literal(say.math(term).replace("*", "·"))

    return quantity, in_cell, in_words


def _givens(inputs: ChainInputs, heads: list[str], say: Wording) -> list[Block]:
    graph, moves = inputs.graph, inputs.graph.transitions
    quantity, in_cell, in_words = _spelling(graph, say)

    def edge(source: int, target: int, rate: Any, value: float) -> Edge:
        shown = rate if len(str(rate)) <= _LONGEST_EDGE_LABEL else value
        return Edge(source, target, in_words(shown))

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
    hourly = [in_cell(inputs.rewards.get(state, 0)) for state in graph.states]
    blocks: list[Block] = [
        *([Values(parameters)] if parameters else []),
        Table(len(heads), [
            numbering("state_number"),
            given("states", graph.states, span=3, term="state"),
            labels("condition", [say("down" if down else "up") for down in graph.down]),
            *([given("state_rewards", formula=hourly)] if inputs.has_rewards() else []),
        ]),
        Table(len(moves), [
            *ends("move", moves),
            labels("written", [in_words(move[2]) for move in moves], span=3, notation=True),
            given("rates", formula=[in_cell(move[2]) for move in moves], kind=NonNegative),
        ]),
        Premise(unchanged("SIGN({rates})", np.sign(graph.values).tolist()), say("premise_arrows")),
    ]  # fmt: skip
    if paid := inputs.move_rewards():
        amounts = given(
            "move_rewards", formula=[in_cell(row[2]) for row in inputs.transition_rewards]
        )
        blocks.append(Table(len(paid), [*ends("paid", paid), amounts]))
    return [*blocks, Figure(say("graph"), picture)]


def _matrix(inputs: ChainInputs, heads: list[str], say: Wording) -> list[Block]:
    graph, paid = inputs.graph, inputs.move_rewards()

    def generator(i: int, j: int) -> str | float:
        rates = [
            f"{{rates[{k}]}}"
            for k, (source, target, _) in enumerate(graph.transitions)
            if source == i and j in (source, target)
        ]
        if not rates:
            return 0
        return "-" + "-".join(rates) if i == j else "+".join(rates)

    def reward(i: int, _: int) -> str:
        terms = [
            f"+{{generator[{i},{j}]}}*{{move_rewards[{k}]}}"
            for k, (s, j, _) in enumerate(paid)
            if s == i
        ]
        return "{state_rewards}" + "".join(terms)

    def failing(i: int, _: int) -> str | float:
        if graph.down[i] or not graph.down.any():
            return 0
        return "+".join(f"{{generator[{i},{j}]}}" for j in np.flatnonzero(graph.down))

    reward_term = "reward_rates" if paid else "hourly_rewards"
    reward_rates = answer("reward_rates", reward, typed=True, term=reward_term)
    return [
        Heading(say("step_matrix")),
        Statement(say("ask_matrix")),
        Table(len(heads), [states_column("generator", heads),
                           answer("generator", generator, 2, heads=heads, typed=True,
                                  sparse=True, graph="by_row")]),
        Table(len(heads), [
            states_column("failing", heads),
            scratch("is_up", [int(not down) for down in graph.down]),
            scratch("failing", failing, digits=SMALL),
            *([reward_rates] if inputs.has_rewards() else []),
            check("row_sums", "ROUND(SUM({generator[i,:]}),10)", "{generator[i,:]}"),
        ]),
    ]  # fmt: skip


def _long_run(inputs: ChainInputs, shape: Shape, heads: list[str], say: Wording) -> list[Block]:
    blocks: list[Block] = []
    if shape.anchor is not None:
        p = answer("p", points=2, digits=SMALL, probability=True)
        blocks += [
            Heading(say("step_steady")),
            *steady_system(heads, p, say, shape.anchor),
            Values(_steady_results(inputs, shape)),
        ]
    if shape.before_failure is not None:
        blocks += first_failure(inputs.graph, shape.before_failure, heads, say)
    return blocks


def _steady_results(inputs: ChainInputs, shape: Shape) -> list[Quantity]:
    def final(name: str, formula: str, **options: Any) -> Quantity:
        return answer(name, formula, final=True, **options)

    results = [final("availability", "SUMPRODUCT({p},{is_up})", digits=9, probability=True)]
    if shape.cycling:
        results += [
            final("unavailability", "SUMPRODUCT({p},1-{is_up})", digits=SMALL, probability=True),
            final("failure_frequency", "SUMPRODUCT({p},{failing})", digits=SMALL),
            final("uptime_exact", "{availability}/{failure_frequency}", digits=LARGE),
            final("repair_time_exact", "{unavailability}/{failure_frequency}", digits=LARGE),
            answer("mtbf", "{uptime_exact}+{repair_time_exact}", 0.5, digits=LARGE),
        ]
    if inputs.has_rewards():
        results.append(final("reward_rate", "SUMPRODUCT({p},{reward_rates})", digits=4))
    return results
