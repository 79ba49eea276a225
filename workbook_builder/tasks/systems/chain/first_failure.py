"""The mean and the variance of the time to the first failure."""

import numpy as np

from workbook_builder.reliability import markov
from workbook_builder.sheets import (
    LARGE,
    SMALL,
    Block,
    Heading,
    Premise,
    Table,
    Text,
    Values,
    Wording,
    answer,
    scratch,
    working,
)
from workbook_builder.tasks.parts.chain_blocks import states_column

from .in_time import part_of_generator
from .inputs import StateGraph

_ILL_CONDITIONED = 1e7  # the mean time over the shortest stay


def first_failure(
    graph: StateGraph, before: np.ndarray, heads: list[str], say: Wording
) -> list[Block]:
    states = np.flatnonzero(before).tolist()
    mean = markov.time_to_leave(graph.rates, before, graph.start)[0]
    stiff = len(states) > 1 and mean * graph.rates.sum(axis=1).max() > _ILL_CONDITIONED
    method = _by_returns if stiff else _by_inverting
    blocks, mean_formula, mean_square = method(states, graph.start, heads, say)
    mean_term, variance_term = ("mttf_by_returns", "variance") if stiff else ("", "")
    results = [
        answer("mttf", mean_formula, 2, digits=LARGE, final=True, term=mean_term),
        working("ttf_variance", f"{mean_square}-{{mttf}}^2", digits=LARGE, term=variance_term),
    ]
    return [Heading(say("step_mttf")), *blocks, Values(results)]


def _matrix(states: list[int], heads: list[str]) -> Table:
    names = [heads[k] for k in states]
    cells = scratch("first", part_of_generator(states, states), heads=names)
    return Table(len(states), [states_column("first", names), cells])


def _by_inverting(
    states: list[int], start: int, heads: list[str], say: Wording
) -> tuple[list[Block], str, str]:
    """The working, and the formulas of the mean time and of its mean square."""
    columns = [
        states_column("means", [heads[k] for k in states]),
        scratch("ones", lambda i, j: 1),
        scratch("means", "-MMULT(MINVERSE({first}),{ones})", array=True, digits=LARGE),
        scratch("squares", "-2*MMULT(MINVERSE({first}),{means})", array=True, digits=LARGE),
    ]
    at = states.index(start)
    conditioned = f"-MIN({{first}})*MAX({{means}})<{100 * _ILL_CONDITIONED:G}"
    premise = Premise(conditioned, say("premise_inverse"), ["means"])
    return (
        [_matrix(states, heads), Table(len(states), columns), premise],
        f"{{means[{at}]}}",
        f"{{squares[{at}]}}",
    )


def _by_returns(
    states: list[int], start: int, heads: list[str], say: Wording
) -> tuple[list[Block], str, str]:
    """A very reliable system's matrix is singular to a spreadsheet, but not without the start."""
    others = [k for k in states if k != start]
    columns = [
        states_column("means", [heads[k] for k in others]),
        scratch("ones", lambda i, j: 1),
        scratch("leaving", [f"{{generator[{start},{k}]}}" for k in others], digits=SMALL),
        scratch("fatal", [f"{{failing[{k}]}}" for k in others], term="failing", digits=SMALL),
        scratch("away", "-MMULT(MINVERSE({first}),{ones})", array=True, digits=LARGE),
        scratch("lost", "-MMULT(MINVERSE({first}),{fatal})", array=True, digits=SMALL),
        scratch("means", "{away}+(1-{lost})*{mttf}", term="means_by_returns", digits=LARGE),
        scratch("moments", "-MMULT(MINVERSE({first}),{means})", array=True, digits=LARGE),
    ]
    rate = f"({{failing[{start}]}}+SUMPRODUCT({{leaving}},{{lost}}))"
    blocks: list[Block] = [
        Text(say("how_returns")),
        _matrix(others, heads),
        Table(len(others), columns),
    ]
    first = f"(1+SUMPRODUCT({{leaving}},{{away}}))/{rate}"
    return blocks, first, f"2*({{mttf}}+SUMPRODUCT({{leaving}},{{moments}}))/{rate}"
