"""A birth-death chain: from state k to k + 1 at `up[k]`, and from k + 1 to k at `back[k]`.

Everything is in logarithms, since with thousands of states the products overflow.
"""

import numpy as np


def log_probabilities(up: np.ndarray, back: np.ndarray) -> np.ndarray:
    weights = np.concatenate([[0], np.cumsum(np.log(up) - np.log(back))])
    return weights - np.logaddexp.reduce(weights)


def log_steps_up(up: np.ndarray, back: np.ndarray) -> np.ndarray:
    """The mean time from k to k + 1: Σ_{i≤k} p_i / (p_k·λ_k). The last of `back` may be 0."""
    weights = log_probabilities(up[:-1], back[:-1])
    return np.logaddexp.accumulate(weights) - weights - np.log(up)


def log_steps_down(up: np.ndarray, back: np.ndarray) -> np.ndarray:
    """The mean time from k + 1 to k: the same chain, walked the other way."""
    return log_steps_up(back[::-1], up[::-1])[::-1]


def passage_times(steps_up: np.ndarray, steps_down: np.ndarray) -> np.ndarray:
    """The mean time from each state (row) to each other (column)."""
    times = np.zeros((len(steps_up) + 1,) * 2)
    for k in range(len(steps_up)):
        times[k, k + 1 :] = np.cumsum(steps_up[k:])
        times[k + 1 :, k] = np.cumsum(steps_down[k:])
    return times
