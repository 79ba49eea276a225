"""What the shape of a state graph says before any equation is solved."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from workbook_builder.text.messages import Message

from .markov import among
from .reduction import Matrix, Reduction
from .structure import Structure, order_statistic

_MOST_CUT_OUT = 2e7


def reachable(rates: Matrix, sources: np.ndarray, through: np.ndarray | None = None) -> np.ndarray:
    """The states that the sources lead to, going on only from those of `through`. All are masks."""
    graph = rates if through is None else sparse.diags(through.astype(float)) @ rates
    graph = sparse.csr_matrix(graph > 0)
    if not sources.any():
        return sources
    steps = csgraph.dijkstra(graph, indices=np.flatnonzero(sources), unweighted=True, min_only=True)
    return np.isfinite(steps)


def closed_classes(rates: Matrix) -> list[np.ndarray]:
    """The sets of states that, once entered, are never left."""
    count, classes = csgraph.connected_components(rates > 0, connection="strong")
    sources, targets = (classes[ends] for ends in (rates > 0).nonzero())
    order = np.argsort(classes, kind="stable")
    members = np.split(order, np.cumsum(np.bincount(classes))[:-1])
    return [members[k] for k in np.setdiff1d(np.arange(count), sources[sources != targets])]


def returning(rates: Matrix, down: np.ndarray) -> np.ndarray:
    """The down states from which the system can come up again."""
    return down & reachable(rates.T, ~down)


def without_down_time(rates: Matrix, down: np.ndarray) -> tuple[Matrix, np.ndarray] | None:
    """The up states, with each failure leading at once to wherever its repair would end.

    Failures that are never repaired become exits. None if the result would not fit in memory.
    """
    up, back = np.flatnonzero(~down), returning(rates, down)
    final = (down & ~back).astype(float)
    failing, repairs = rates[up][:, np.flatnonzero(back)], rates[np.flatnonzero(back)]
    ends = np.unique(repairs[:, up].nonzero()[1])
    if len(ends) * max(back.sum(), np.count_nonzero(failing.getnnz(axis=1))) > _MOST_CUT_OUT:
        return None
    ways_out = np.column_stack([repairs[:, up[ends]].toarray(), repairs @ final])
    onward = failing @ sparse.csr_matrix(Reduction(*among(rates, back)).right(ways_out))
    spread = sparse.identity(len(up), format="csr")[ends]
    lost = rates[up] @ final + onward[:, -1].toarray().ravel()
    return rates[up][:, up] + onward[:, :-1] @ spread, lost


def failure_states(
    structure: Structure, elements: Sequence[str], most: int
) -> Iterator[tuple[tuple[str, ...], bool]]:
    """Sets of failed elements, and whether the system is down; they grow until it is."""
    level: list[tuple[str, ...]] = [()]
    left = most
    while level:
        if (left := left - len(level)) < 0:
            raise ValueError(Message("structure_states", most=most))
        works = {name: np.array([name not in failed for failed in level]) for name in elements}
        following: dict[tuple[str, ...], None] = {}
        for failed, up in zip(level, order_statistic(structure, works)):
            yield failed, not up
            if not up or len(following) > left:
                continue
            for name in elements:
                if name not in failed:
                    state = tuple(other for other in elements if other == name or other in failed)
                    following[state] = None
        level = list(following)
