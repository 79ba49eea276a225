"""Linear equations of a Markov chain, solved by folding states away (Grassmann, Taksar, Heyman).

A state's total outflow is always taken as a sum of rates, never as a difference, so every
result keeps its relative accuracy however small it is.
"""

from typing import Any, NamedTuple

import numpy as np

from workbook_builder.text.messages import Message

Matrix = Any
"""Rates from row to column, dense or scipy.sparse. The diagonal is ignored."""

LARGEST_DENSE = 7000
_BLOCK = 192


class _Stage(NamedTuple):
    folded: Any
    kept: Any
    stay: Matrix
    """The time spent among the folded states, from each of them."""
    leave: Matrix
    enter: Matrix


class Reduction:
    """States that are left for good, sooner or later, at the rates `exits`.

    With M the matrix of outflows less the rates between the states, it solves M·x = b and x·M = b.
    Raises ValueError for a graph too densely knit to fit in memory.
    """

    def __init__(self, rates: Matrix, exits: np.ndarray) -> None:
        self._stages: list[_Stage] = []
        exits = np.array(exits, dtype=float)
        with np.errstate(all="ignore"):
            if not isinstance(rates, np.ndarray):
                rates, exits = self._thin_out(rates.tocsr(), exits)
            self._finish(np.array(rates, dtype=float) if not self._stages else rates, exits)

    def _thin_out(self, rates: Matrix, exits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """While the graph is sparse, fold at once many states that are not neighbours."""
        from scipy import sparse

        chance = np.random.default_rng(0)
        while (n := len(exits)) > _BLOCK and rates.nnz < min(n * n / 20, 3e6):
            rates = (sparse.triu(rates, 1) + sparse.tril(rates, -1)).tocsr()
            rows, columns = rates.nonzero()
            # Folding a state makes an arrow for each way in and out. Chance breaks the ties.
            ways_out, ways_in = np.bincount(rows, minlength=n), np.bincount(columns, minlength=n)
            cost = ways_out * ways_in + chance.random(n)
            free = cost < np.median(cost) + 1
            free[np.where(cost[rows] > cost[columns], rows, columns)] = False
            folded, kept = np.flatnonzero(free), np.flatnonzero(~free)
            leave, enter = rates[folded][:, kept], rates[kept][:, folded]
            stay = sparse.diags(1 / (leave @ np.ones(len(kept)) + exits[folded])).tocsr()
            self._stages.append(_Stage(folded, kept, stay, leave, enter))
            rates = rates[kept][:, kept] + enter @ (stay @ leave)
            exits = exits[kept] + enter @ (stay @ exits[folded])
            if len(folded) < n / 200:
                break
        if len(exits) > LARGEST_DENSE:
            raise ValueError(Message("graph_too_dense", most=LARGEST_DENSE))
        return rates.toarray(), exits

    def _finish(self, rates: np.ndarray, exits: np.ndarray) -> None:
        """Fold blocks of states from the end, in place."""
        while n := len(exits):
            k = n - (_BLOCK if n > _BLOCK else 1)
            leave, enter = rates[k:n, :k], rates[:k, k:n]
            out = leave.sum(axis=1) + exits[k:]
            if n - k == 1:
                stay = 1 / out[:, None]
            else:
                stay = Reduction(rates[k:n, k:n], out).right(np.eye(n - k))
            self._stages.append(_Stage(slice(k, n), slice(k), stay, leave, enter))
            onward = stay @ leave
            for top in range(0, k, 1024):
                rates[top : min(top + 1024, k), :k] += enter[top : top + 1024] @ onward
            exits = exits[:k] + enter @ (stay @ exits[k:])

    def right(self, b: np.ndarray) -> np.ndarray:
        """For a reward rate b in each state, the reward until the exit, by starting state."""
        return _solve(self._stages, b)

    def left(self, b: np.ndarray) -> np.ndarray:
        """For starting probabilities b, the time spent in each state."""
        return _solve(
            [_Stage(s.folded, s.kept, s.stay.T, s.enter.T, s.leave.T) for s in self._stages], b
        )


@np.errstate(all="ignore")
def _solve(stages: list[_Stage], b: np.ndarray) -> np.ndarray:
    own = []
    for stage in stages:
        own.append(stage.stay @ b[stage.folded])
        b = b[stage.kept] + stage.enter @ own[-1]
    x = b
    for stage, part in zip(stages[::-1], own[::-1]):
        whole = np.empty((len(x) + len(part), *x.shape[1:]))
        whole[stage.kept], whole[stage.folded] = x, part + stage.stay @ (stage.leave @ x)
        x = whole
    return x
