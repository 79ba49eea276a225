"""Grouping a sample, and Pearson's χ² test on the groups."""

import math

import numpy as np

LEAST_EXPECTED = 5


def edges_for(times: np.ndarray) -> np.ndarray:
    """√N equal intervals. The first edge and the width are multiples of 10."""
    count, start = round(math.sqrt(len(times))), 10 * math.floor(times.min() / 10)
    return start + 10 * max(1, math.ceil((times.max() - start) / count / 10)) * np.arange(count + 1)


def merged(observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Rows of (observed, expected), merged from the right until each expects enough."""
    groups, open_group = [], np.zeros(2)
    for pair in zip(observed[::-1], expected[::-1]):
        open_group = open_group + pair
        if open_group[1] >= LEAST_EXPECTED:
            groups.append(open_group)
            open_group = np.zeros(2)
    groups = groups or [np.zeros(2)]
    groups[-1] = groups[-1] + open_group
    return np.array(groups[::-1])


def statistic(groups: np.ndarray) -> float:
    observed, expected = groups.T
    return float(((observed - expected) ** 2 / expected).sum())
