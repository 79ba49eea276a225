"""Continuous-time Markov chains. `rates[i, j]` is the rate from state i to state j.

Nothing here subtracts one rate from another, so an unavailability of 1e-15 keeps its digits.
"""

from dataclasses import dataclass

import numpy as np


def kolmogorov_matrix(rates: np.ndarray) -> np.ndarray:
    """Row i is the equation of state i: dp/dt = matrix @ p."""
    return rates.T - np.diag(rates.sum(axis=1))


def stationary(rates: np.ndarray) -> np.ndarray:
    """Steady-state probabilities, by the state reduction of Grassmann, Taksar and Heyman.

    State 0 must be reachable from every state.
    """
    reduced = np.array(rates, dtype=float)
    for k in range(len(reduced) - 1, 0, -1):
        reduced[:k, k] /= reduced[k, :k].sum()
        reduced[:k, :k] += np.outer(reduced[:k, k], reduced[k, :k])
    p = np.ones(len(reduced))
    for k in range(1, len(reduced)):
        p[k] = p[:k] @ reduced[:k, k]
    return p / p.sum()


def mean_time_to_failure(rates: np.ndarray, down: np.ndarray) -> float:
    """From state 0: if each failure restarted the system there, failures would come that often."""
    failing = rates[~down][:, down].sum(axis=1)
    restarted = rates[~down][:, ~down]
    restarted[:, 0] += failing
    return float(1 / (stationary(restarted) @ failing))


@dataclass(frozen=True)
class SteadyState:
    p: np.ndarray
    availability: float
    unavailability: float
    failure_frequency: float


def steady_state(rates: np.ndarray, down: np.ndarray) -> SteadyState:
    p = stationary(rates)
    frequency = p[~down] @ rates[~down][:, down].sum(axis=1)
    return SteadyState(p, float(p[~down].sum()), float(p[down].sum()), float(frequency))
