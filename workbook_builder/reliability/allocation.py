"""The best reserve for the money, for subsystems in series that each have hot or cold spares."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, sparse, special

from workbook_builder.text.messages import Message

SLACK = 1e-11
"""A limit or a target that is met to within rounding is met."""
_SECONDS = 60
_INFEASIBLE = 2  # a status of scipy's milp
_SCALE = 1e6  # the solver's tolerances are absolute, so whatever matters is brought to this size


@dataclass(frozen=True)
class Allocation:
    """`q[i][o]` is the chance that a unit of option o fails, and `uses[i][o]` its resources."""

    q: Sequence[np.ndarray]
    uses: Sequence[np.ndarray]
    max_units: int
    limits: np.ndarray
    """Infinite for a resource that has none."""
    target: float | None = None
    """With a target it is the first resource that is minimised."""
    cold: frozenset[tuple[int, int]] = frozenset()
    """The subsystems and options whose units are exponential, and whose spares wait cold."""

    def failing(self, i: int, option: int, units: int) -> float:
        """The chance that a subsystem fails."""
        q = self.q[i][option]
        return float(
            special.gammainc(units, -np.log1p(-q)) if (i, option) in self.cold else q**units
        )

    def as_hot(self) -> list[np.ndarray]:
        """For methods that take Q as qᵘ: of a cold option, the q of an equally good hot pair."""
        hot = [np.array(q) for q in self.q]
        for i, option in self.cold:
            hot[i][option] = self.failing(i, option, 2) ** 0.5
        return hot


@dataclass(frozen=True)
class Plan:
    options: np.ndarray
    units: np.ndarray
    loss: float
    """−ln P, which keeps the digits of a small Q."""
    used: np.ndarray

    @property
    def reliability(self) -> float:
        return float(np.exp(-self.loss))


def plan_of(problem: Allocation, options: np.ndarray, units: np.ndarray) -> Plan:
    uses = np.array([table[option] for table, option in zip(problem.uses, options)])
    loss = float(-np.log1p(-_failing(problem, options, units)).sum())
    return Plan(options, units, loss, units @ uses)


def _failing(problem: Allocation, options: np.ndarray, units: np.ndarray) -> np.ndarray:
    return np.array([problem.failing(i, *choice) for i, choice in enumerate(zip(options, units))])


def fits(problem: Allocation, used: np.ndarray) -> Any:
    return (used <= problem.limits * (1 + SLACK)).all(axis=-1)


def optimum(problem: Allocation) -> Plan | None:
    """The exact optimum, or None if no plan is within the limits and the target.

    Of the cheapest plans that reach a target, it is the most reliable.
    """
    search, limits = _Search(problem), problem.limits.copy()
    most_loss = -np.log(problem.target) * (1 + SLACK) if problem.target else np.inf
    if problem.target:
        if (cheapest := search.least(search.uses[:, 0], limits, most_loss)) is None:
            return None
        limits[0], most_loss = cheapest.used[0], cheapest.loss * (1 + SLACK)
    best = None
    # The scale of the loss is known only once a good plan is, so search until it stops falling.
    while plan := search.least(search.loss, limits, most_loss):
        scale = min(most_loss, search.loss.max())
        best, most_loss = plan, plan.loss * (1 + SLACK)
        if plan.loss > scale / 100 or plan.loss == 0:
            break
    return best


class _Search:
    """One binary variable for each subsystem, option and number of units."""

    def __init__(self, problem: Allocation) -> None:
        self.problem, counts = problem, range(1, problem.max_units + 1)
        self.choices = np.array(
            [(i, o, u) for i, q in enumerate(problem.q) for o in range(len(q)) for u in counts]
        )
        self.loss = np.array([-np.log1p(-problem.failing(*choice)) for choice in self.choices])
        self.uses = np.array([u * problem.uses[i][o] for i, o, u in self.choices])

    def least(self, objective: np.ndarray, limits: np.ndarray, most_loss: float) -> Plan | None:
        amounts = np.column_stack([self.uses, self.loss])
        bounds = np.append(limits * (1 + SLACK), most_loss)
        possible = np.flatnonzero((amounts <= bounds).all(axis=1))
        if len(set(self.choices[possible, 0])) < len(self.problem.q):
            return None
        one_each = sparse.csr_matrix(
            (np.ones(len(possible)), (self.choices[possible, 0], np.arange(len(possible))))
        )
        rules = [optimize.LinearConstraint(one_each, 1, 1)]
        for column, bound in zip(amounts[possible].T, bounds):
            if 0 < bound < np.inf:
                rules.append(optimize.LinearConstraint(column * (_SCALE / bound), ub=_SCALE))
        costs = objective[possible] * (_SCALE / (objective[possible].max() or 1))
        for _ in range(50):
            with _silence():
                settings = {"mip_rel_gap": 0, "time_limit": _SECONDS}
                found = optimize.milp(
                    costs, constraints=rules, integrality=1, bounds=(0, 1), options=settings
                )
            if found.status == _INFEASIBLE:
                return None
            if found.status:
                break
            taken = found.x > 0.5
            if (amounts[possible[taken]].sum(axis=0) <= bounds).all():
                return plan_of(self.problem, *self.choices[possible[taken], 1:].T)
            rules.append(optimize.LinearConstraint(taken, ub=taken.sum() - 1))  # over by a hair
        raise ValueError(Message("no_optimum", seconds=_SECONDS))


@contextmanager
def _silence() -> Iterator[None]:
    """Some builds of the solver print to standard output, which would spoil `--json`."""
    if sys.stdout:
        sys.stdout.flush()
    kept, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, 1)
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
        os.close(nowhere)


def prices(problem: Allocation) -> np.ndarray:
    """What makes one cost of several resources: each counts as a share of its limit."""
    return np.eye(len(problem.limits))[0] if problem.target else 1 / problem.limits


def thriftiest(problem: Allocation) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """In each subsystem the option with the most −ln q for its cost; its q; its resources."""
    hot = problem.as_hot()
    merits = [-np.log(q) / (uses @ prices(problem)) for q, uses in zip(hot, problem.uses)]
    options = np.array([merit.argmax() for merit in merits])
    q, uses = (np.array([x[o] for x, o in zip(part, options)]) for part in (hot, problem.uses))
    return options, q, uses


def steepest_descent(problem: Allocation) -> Plan:
    """From one unit each, add the unit that raises P most for its cost, while any can be added."""
    options, _, uses = thriftiest(problem)
    plan = plan_of(problem, options, np.ones(len(options), dtype=int))
    while not problem.target or plan.reliability < problem.target - SLACK:
        now, then = (_failing(problem, options, plan.units + more) for more in (0, 1))
        gains = (now - then) / (1 - now) / (uses @ prices(problem))
        gains *= (plan.units < problem.max_units) & fits(problem, plan.used + uses)
        if not gains.any():
            break
        chosen = np.argmax(gains >= gains.max() * (1 - 1e-9))
        plan = plan_of(problem, options, plan.units + (np.arange(len(options)) == chosen))
    return plan


def lagrange(problem: Allocation) -> tuple[np.ndarray, Plan]:
    """Real numbers of units that minimise Σ qᵘ for their cost, and the plan that rounding gives."""
    options, q, uses = thriftiest(problem)
    slope, cost = -np.log(q), uses @ prices(problem)

    def units(log_multiplier: float) -> np.ndarray:
        """Where the last unit of money gains the same in every subsystem."""
        return (np.log(slope / cost) - log_multiplier) / slope

    def excess(log_multiplier: float) -> float:
        if problem.target:
            return np.logaddexp.reduce(-slope * units(log_multiplier)) - np.log1p(-problem.target)
        return cost @ units(log_multiplier) - np.isfinite(problem.limits).sum()

    at_0, at_1 = excess(0), excess(1)  # it is linear
    real = units(at_0 / (at_0 - at_1))
    rounded = (np.ceil if problem.target else np.floor)(real.round(9))
    return real, plan_of(problem, options, rounded.clip(1, problem.max_units).astype(int))
