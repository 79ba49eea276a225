"""The reference values of a state graph."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from workbook_builder.errors import InputError
from workbook_builder.reliability import graphs, markov
from workbook_builder.reliability.transient import LARGEST_SQUARED, among_survivors, evolve
from workbook_builder.sheets import Wording
from workbook_builder.tasks.task import Reference
from workbook_builder.text.messages import cause_of
from workbook_builder.text.notation import literal, plain

from .inputs import ChainInputs, StateGraph

STEADY = (
    "availability",
    "unavailability",
    "failure_frequency",
    "uptime_exact",
    "repair_time_exact",
    "mtbf",
)
OFFSETS = ("renewal_offset", "failures_offset")
_FEW_SURVIVE = 1e-100
_MOST_NAMED = 20


@dataclass(frozen=True)
class Shape:
    """Which values exist. The masks are over the states."""

    anchor: int | None
    """A state of the steady state, if there is a single one in which anything moves."""
    cycling: bool
    """In the steady state the system keeps failing and coming back."""
    before_failure: np.ndarray | None
    """The states on the way to the first failure, if that is sure to come."""
    absorbing: np.ndarray
    unreachable: np.ndarray

    @classmethod
    def of(cls, graph: StateGraph) -> "Shape":
        rates, down, states = graph.rates, graph.down, np.arange(len(graph.states))
        start, closed = states == graph.start, graphs.closed_classes(rates)
        steady = len(closed) == 1 and len(closed[0]) > 1
        before, anchor = graph.on_the_way(), None
        if steady:
            anchor = graph.start if graph.start in closed[0] else int(closed[0][0])
        return cls(
            anchor=anchor,
            cycling=steady and len(set(down[closed[0]])) == 2,
            before_failure=before if graphs.reachable(rates.T, down)[before].all() else None,
            absorbing=np.isin(states, [] if steady else np.concatenate(closed)),
            unreachable=~graphs.reachable(rates, start),
        )

    def note(self, states: list[str], say: Wording) -> str:
        sentences = []
        for key, mask in ("absorbing", self.absorbing), ("unreachable", self.unreachable):
            if names := [literal(states[k]) for k in np.flatnonzero(mask)]:
                shown = names if len(names) <= _MOST_NAMED else [*names[:_MOST_NAMED], "…"]
                sentences.append(say(key, states=", ".join(shown)))
        return " ".join(sentences)


def reference(inputs: ChainInputs) -> Reference:
    graph, shape = inputs.graph, Shape.of(inputs.graph)
    values: dict[str, Any] = {"states": graph.states, "rates": graph.values}
    try:
        values |= _long_run(graph, shape)
        if inputs.times:
            values |= _in_time(inputs, values)
    except ValueError as error:
        raise InputError.at("chain: transitions", cause_of(error)) from None
    if len(graph.states) <= LARGEST_SQUARED:
        values["generator"] = markov.kolmogorov_matrix(graph.rates.toarray()).T
    if inputs.has_rewards():
        values |= _rewards(inputs, values)
    if note := shape.note(graph.states, Wording("tasks/chain", "en")):
        values["note"] = plain(note)
    return values


def _ratio(above: Any, below: Any) -> Any:
    with np.errstate(all="ignore"):
        return np.where(np.asarray(below) > 0, np.divide(above, below), np.nan)


def _long_run(graph: StateGraph, shape: Shape) -> dict[str, Any]:
    values: dict[str, Any] = dict.fromkeys(["p", *STEADY, *OFFSETS, "mttf", "ttf_variance"])
    if shape.anchor is not None:
        long_run = markov.LongRun(graph.rates, shape.anchor)
        steady = markov.steady_state(graph.rates, graph.down, long_run.p)
        values |= vars(steady)
        shares = [steady.availability, steady.unavailability, 1]
        means = _ratio(shares, steady.failure_frequency)
        values["uptime_exact"], values["repair_time_exact"], values["mtbf"] = means
    if shape.cycling:
        up = ~graph.down
        failing = up * (graph.rates @ graph.down.astype(float))
        values["renewal_offset"] = long_run.offset(failing, up, graph.start)
        values["failures_offset"] = long_run.offset(failing, np.ones_like(up), graph.start)
    if shape.before_failure is not None:
        moments = markov.time_to_leave(graph.rates, shape.before_failure, graph.start)
        values["mttf"], values["ttf_variance"] = moments
    return values


def _in_time(inputs: ChainInputs, long_run: dict[str, Any]) -> dict[str, Any]:
    graph, times = inputs.graph, np.array(inputs.times)
    up, start = ~graph.down, (np.arange(len(graph.states)) == graph.start).astype(float)
    between_up, failing = markov.among(graph.rates, up)
    p, spent = evolve(graph.rates, np.zeros_like(start), start, list(times))
    alive = evolve(between_up, failing, start[up], list(times))[0]
    values = {
        "p_t": p,
        "spent_t": spent,
        "availability_t": np.minimum(p[:, up].sum(axis=1), 1),
        "frequency_t": p[:, up] @ failing,
        "failures_t": spent[:, up] @ failing,
        "reliability_t": np.minimum(alive.sum(axis=1), 1),
        "hazard_t": [_hazard(graph, *at) for at in zip(times, alive)],
        "short_reliability_t": np.exp(-_ratio(times, long_run["uptime_exact"] or 0)),
        "renewal_t": np.full(len(times), np.nan if failing.any() else 0.0),
    }
    if failing.any() and (working := graphs.without_down_time(graph.rates, graph.down)):
        values["renewal_t"] = evolve(*working, start[up], list(times))[1] @ failing
    values["time_per_failure_t"] = _ratio(times, values["renewal_t"])
    if long_run["renewal_offset"] is not None:
        by_mean = times / long_run["uptime_exact"]
        error = _ratio(by_mean, values["renewal_t"]) - 1
        values |= {
            "renewal_by_mean_t": by_mean,
            "renewal_asymptote_t": by_mean + long_run["renewal_offset"],
            "renewal_error_t": np.where(np.abs(error) < 1e-12, 0, error),
            "failures_asymptote_t": times / long_run["mtbf"] + long_run["failures_offset"],
        }
    if inputs.mission:
        values["operational_t"] = [
            evolve(between_up, failing, row[up], [inputs.mission])[0].sum() for row in p
        ]
    return values


def _hazard(graph: StateGraph, t: float, alive: np.ndarray) -> float:
    """`alive` has the up states' probabilities with no failure by t. They may have underflowed."""
    if alive.sum() > _FEW_SURVIVE:
        return float(alive @ (graph.rates @ graph.down.astype(float))[~graph.down] / alive.sum())
    states = graph.on_the_way()
    rates, failing = markov.among(graph.rates, states)
    start = (np.flatnonzero(states) == graph.start).astype(float)
    return float(among_survivors(rates, failing, start, t) @ failing)


def _rewards(inputs: ChainInputs, known: dict[str, Any]) -> dict[str, Any]:
    graph, hourly = inputs.graph, inputs.state_rewards()
    rates, moves = hourly.copy(), inputs.move_rewards()
    for source, target, reward in moves:
        rates[source] += graph.rates[source, target] * reward
    values = {
        "state_rewards": hourly,
        "move_rewards": [move[2] for move in moves],
        "reward_rates": rates,
        "reward_rate": None if known["p"] is None else known["p"] @ rates,
    }
    if inputs.times:
        mean = known["spent_t"] @ rates / inputs.times
        values |= {
            "reward_rate_t": known["p_t"] @ rates,
            "reward_total_t": known["spent_t"] @ rates,
            "reward_mean_t": mean,
            "reward_ratio_t": _ratio(mean, hourly.max()),
        }
        if (n := len(rates)) <= LARGEST_SQUARED:
            values["reward_by_start_t"] = (
                evolve(graph.rates, np.zeros(n), np.eye(n), inputs.times)[1] @ rates
            )
    return values
