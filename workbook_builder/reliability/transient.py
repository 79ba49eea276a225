"""A Markov chain over time, by uniformisation, which adds only positive terms."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import integrate, sparse, special

from .reduction import Matrix

LARGEST_SQUARED = 250
"""Up to this many states the transition matrix is squared, which suits any stiffness."""
_JUMPS_A_STRIDE, _MOST_OPERATIONS = 400, 2e9
_MOST_DECAY, _MOST_LEGS = 200, 100
"""A large chain is scaled up again before it has shrunk by more than exp(−200)."""


def evolve(
    rates: Matrix, exits: np.ndarray, start: np.ndarray, times: Sequence[float]
) -> tuple[np.ndarray, np.ndarray]:
    """For each time, the probability of each state and the time spent in it so far.

    Probability that leaves by `exits` is gone. A small chain takes several rows in `start`.
    """
    rates = sparse.csr_matrix(rates)
    rates = rates - sparse.diags(rates.diagonal())
    if len(exits) <= LARGEST_SQUARED:
        results = [_by_squaring(rates.toarray(), exits, start, t) for t in times]
    else:
        in_order = sorted(set(times))
        by_time = dict(zip(in_order, _by_marching(rates, exits, start, in_order)))
        results = [by_time[t] for t in times]
    p, spent = (np.array([result[k] for result in results]) for k in (0, 1))
    return p.reshape(len(times), *start.shape), spent.reshape(len(times), *start.shape)


def _weights(mean: float) -> tuple[np.ndarray, np.ndarray]:
    """The chances of exactly k jumps, and of more than k."""
    k = np.arange(int(mean + 9 * math.sqrt(mean) + 14))
    exactly = np.exp(special.xlogy(k, mean) - mean - special.gammaln(k + 1))
    return exactly, special.gammainc(k + 1, mean)


def among_survivors(rates: Matrix, exits: np.ndarray, start: np.ndarray, t: float) -> np.ndarray:
    """Each state's share of the probability that has not left by t, however little that is.

    Every state must be reachable from the start. NaN for a large chain that does not settle.
    """
    rates = sparse.csr_matrix(rates)
    if len(exits) <= LARGEST_SQUARED:
        step, _, halvings = _first_step(rates.toarray(), exits, t)
        step = step[:-1, :-1]
        for _ in range(halvings):
            scaled = step / step.max()
            step = scaled @ scaled
        return start @ step / (start @ step).sum()
    p, leg = start, _MOST_DECAY / exits.max()
    for _ in range(_MOST_LEGS):
        before, p = p, evolve(rates, exits, p, [min(t, leg)])[0][0]
        p, t = p / p.sum(), t - leg
        if t <= 0 or np.allclose(p, before, rtol=1e-9, atol=1e-30):
            return p
    return np.full(len(p), np.nan)


def _first_step(rates: np.ndarray, exits: np.ndarray, t: float) -> tuple[Matrix, Matrix, int]:
    """Over t halved so many times: where each state leads, and the time spent on the way."""
    n = len(exits)
    jump = np.zeros((n + 1, n + 1))  # the last state holds what has left
    jump[:n, :n], jump[:n, n] = rates, exits
    outflow = jump.sum(axis=1)
    clock = outflow.max() or 1.0
    jump = (jump + np.diag(clock - outflow)) / clock
    halvings = max(6, math.ceil(math.log2(4 * clock * t or 1)))
    power, step, stay = np.eye(n + 1), np.zeros_like(jump), np.zeros_like(jump)
    for exactly, more in zip(*_weights(clock * t / 2**halvings)):
        step, stay, power = step + exactly * power, stay + more / clock * power, power @ jump
    return step, stay, halvings


def _by_squaring(
    rates: np.ndarray, exits: np.ndarray, start: np.ndarray, t: float
) -> tuple[np.ndarray, np.ndarray]:
    n = len(exits)
    step, stay, halvings = _first_step(rates, exits, t)
    spent = start @ stay[:n]
    for _ in range(halvings):
        spent, step = spent + spent @ step, step @ step
        step /= step.sum(axis=1, keepdims=True)  # or rounding would double at each squaring
    return start @ step[:n, :n], spent[..., :n]


def _by_marching(
    rates: Matrix, exits: np.ndarray, p: np.ndarray, times: Sequence[float]
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Strides of a few hundred jumps, until the shape of p settles or the work runs out."""
    outflow = rates @ np.ones(len(p)) + exits
    clock = 1.05 * outflow.max() or 1.0
    flow = (rates - sparse.diags(outflow)).T.tocsr()
    jump = (rates + sparse.diags(clock - outflow)).T.tocsr() / clock
    strides = _MOST_OPERATIONS / (jump.nnz + 4 * len(p) + 10_000) / _JUMPS_A_STRIDE
    now, spent, settled, results = 0.0, np.zeros(len(p)), False, []
    for t in times:
        while now < t and not settled and strides > 0:
            span = min(t - now, _JUMPS_A_STRIDE / clock)
            before, power, p = p, p, np.zeros(len(p))
            for exactly, more in zip(*_weights(clock * span)):
                p, spent, power = p + exactly * power, spent + more / clock * power, jump @ power
            p[p < 1e-250] = 0  # subnormal numbers are slow
            shape = before * (p.sum() / before.sum()) if before.any() else p
            settled = span < t - now and np.allclose(p, shape, rtol=1e-11, atol=1e-40 * p.sum())
            now = t if span == t - now else now + span
            strides -= 1
        if now < t and settled:
            decay = (p @ exits / p.sum() if p.any() else 0) * (t - now)
            p, spent = p * math.exp(-decay), spent + p * (t - now) * special.exprel(-decay)
        elif now < t:
            p, spent = _stiffly(flow, p, spent, t - now)
        now = t
        results.append((p, spent))
    return results


def _stiffly(
    flow: Matrix, p: np.ndarray, spent: np.ndarray, span: float
) -> tuple[np.ndarray, np.ndarray]:
    """The last resort for a large, stiff chain. Its error is absolute, about 1e-9."""
    n = len(p)
    both = sparse.bmat(
        [[flow, sparse.csr_matrix((n, n))], [sparse.identity(n) / span, None]]
    ).tocsc()
    start = np.concatenate([p, np.zeros(n)])
    solved = integrate.solve_ivp(
        lambda _, y: both @ y, (0, span), start, "BDF", [span], jac=both, rtol=1e-9, atol=1e-14
    )
    end = np.maximum(solved.y[:, -1], 0)
    return end[:n], spent + span * end[n:]
