"""Continuous-time Markov chains in the long run. `rates[i, j]` is the rate from state i to j."""

from dataclasses import dataclass

import numpy as np

from .reduction import Matrix, Reduction


def kolmogorov_matrix(rates: np.ndarray) -> np.ndarray:
    """Row i is the equation of state i: dp/dt = matrix @ p."""
    return rates.T - np.diag(rates.sum(axis=1))


def among(rates: Matrix, states: np.ndarray) -> tuple[Matrix, np.ndarray]:
    """The rates between the states of a mask, and each one's rate out of them."""
    rows = rates[np.flatnonzero(states)]
    return rows[:, np.flatnonzero(states)], rows @ (~states).astype(float)


def stationary(rates: Matrix, anchor: int = 0) -> np.ndarray:
    """Steady-state probabilities. The anchor must be reachable from every state."""
    p = _relative_to(rates, anchor)
    if not np.isfinite(p.sum()):
        # The anchor is too improbable to measure the others by. A slow leak shows a better one.
        leak = np.full(len(p), 1e-14 * rates.max())
        p = _relative_to(rates, int(Reduction(rates, leak).left(leak).argmax()))
    return p / p.sum()


def _relative_to(rates: Matrix, anchor: int) -> np.ndarray:
    others = np.arange(rates.shape[0]) != anchor
    outflow = rates.T @ (~others).astype(float)
    return np.insert(Reduction(*among(rates, others)).left(outflow[others]), anchor, 1.0)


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


def steady_state(rates: Matrix, down: np.ndarray, anchor: int = 0) -> SteadyState:
    p = stationary(rates, anchor)
    frequency = p[~down] @ among(rates, ~down)[1]
    return SteadyState(p, float(p[~down].sum()), float(p[down].sum()), float(frequency))
