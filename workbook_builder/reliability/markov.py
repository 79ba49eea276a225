"""Continuous-time Markov chains in the long run. `rates[i, j]` is the rate from state i to j."""

from dataclasses import dataclass

import numpy as np

from .reduction import Matrix, Reduction

_RARE = 1e-6


def kolmogorov_matrix(rates: np.ndarray) -> np.ndarray:
    """Row i is the equation of state i: dp/dt = matrix @ p."""
    return rates.T - np.diag(rates.sum(axis=1))


def among(rates: Matrix, states: np.ndarray) -> tuple[Matrix, np.ndarray]:
    """The rates between the states of a mask, and each one's rate out of them."""
    rows = rates[np.flatnonzero(states)]
    return rows[:, np.flatnonzero(states)], rows @ (~states).astype(float)


class LongRun:
    """A chain with one steady state. The anchor must be reachable from every state."""

    def __init__(self, rates: Matrix, anchor: int = 0) -> None:
        p = self._relative_to(rates, anchor)
        if not np.isfinite(p.sum()):
            # The anchor is too improbable to measure the others by. A slow leak shows a better one.
            leak = np.full(len(p), 1e-14 * rates.max())
            p = self._relative_to(rates, int(Reduction(rates, leak).left(leak).argmax()))
        self._rates, self.p = rates, p / p.sum()

    def _relative_to(self, rates: Matrix, anchor: int) -> np.ndarray:
        others = np.arange(rates.shape[0]) != anchor
        outflow = rates.T @ (~others).astype(float)
        self._anchor, self._trips = anchor, Reduction(*among(rates, others))
        return np.insert(self._trips.left(outflow[others]), anchor, 1.0)

    def offset(self, rewards: np.ndarray, clock: np.ndarray, start: int) -> float:
        """The limit of H(t) − g·t: the reward H so far, less that at its long-run rate g.

        The time t runs only in the states of the mask `clock`.
        """
        if self.p[self._anchor] < _RARE * self.p.max():  # the trips to it would cancel out
            self._relative_to(self._rates, int(self.p.argmax()))
        weights = self.p * clock / (self.p @ clock)
        excess = rewards - clock * (self.p @ rewards) / (self.p @ clock)
        rates = np.delete(np.column_stack([excess, rewards]), self._anchor, axis=0)
        net, gross = np.insert(self._trips.right(rates), self._anchor, 0, axis=0).T
        offset = net[start] - weights @ net
        is_rounding = abs(offset) < 1e-14 * (gross[start] + weights @ gross)
        return 0.0 if is_rounding else float(offset)


def time_to_leave(rates: Matrix, states: np.ndarray, start: int = 0) -> tuple[float, float]:
    """The mean and the variance of the time until the chain first leaves the states of a mask."""
    reduction, at = Reduction(*among(rates, states)), int(states[:start].sum())
    means = reduction.right(np.ones(states.sum()))
    with np.errstate(all="ignore"):
        return float(means[at]), float(2 * reduction.right(means)[at] - means[at] ** 2)


@dataclass(frozen=True)
class SteadyState:
    p: np.ndarray
    availability: float
    unavailability: float
    failure_frequency: float


def steady_state(rates: Matrix, down: np.ndarray, p: np.ndarray) -> SteadyState:
    frequency = p[~down] @ among(rates, ~down)[1]
    return SteadyState(p, float(p[~down].sum()), float(p[down].sum()), float(frequency))
