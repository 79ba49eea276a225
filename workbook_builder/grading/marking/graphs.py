"""A graph's matrix is scored on its transitions. Its many zeros earn nothing."""

from typing import NamedTuple

import numpy as np

from workbook_builder.sheets.quantity import Quantity
from workbook_builder.tasks.slips import Answers

from .marked_task import MarkedTask

_COST = 2  # of a wrong transition, as a share of them all: half of them wrong is no graph at all
_COST_OF_DIAGONAL = 1
_TURNED = 0.5  # what a matrix earns that is right but for being transposed, or for its sign
_ANOTHER_PROBLEM = 1 / 3


class Graph(NamedTuple):
    share: float
    """Of its points."""
    is_another_problem: bool


def judge_graph(marked: MarkedTask, item: Quantity) -> Graph:
    failed = np.zeros(item.shape, bool)
    undecided = failed.copy()
    for cell in marked.failed(item.name):
        failed[cell[1:]], undecided[cell[1:]] = True, marked.verdicts[cell] == "review"
    theirs = np.nan_to_num(Answers(marked.values).numbers(item.name))
    right = np.nan_to_num(Answers(marked.right).numbers(item.name))
    arrows = ~np.eye(len(right), dtype=bool)
    count = max(1, int(np.count_nonzero(right[arrows])) + item.absent)

    def share(wrong: np.ndarray, matrix: np.ndarray) -> float:
        # A diagonal that balances the student's own transitions is no second mistake.
        sums = matrix.sum(axis=0 if item.graph == "by_column" else 1)
        uneven = np.abs(sums) > item.tolerance * np.abs(matrix.diagonal())
        cost = _COST * (int(wrong[arrows].sum()) + item.absent)
        cost += _COST_OF_DIAGONAL * int((wrong.diagonal() & uneven).sum())
        return max(0.0, 1 - cost / count)

    shares, errors = [share(failed, theirs)], [int((failed & ~undecided)[arrows].sum())]
    for turned in (theirs.T, -theirs):
        wrong = ~np.isclose(turned, right, rtol=item.tolerance, atol=0)
        shares.append(_TURNED * share(wrong, turned))
        errors.append(int(wrong[arrows].sum()))
    least = min(errors) + item.absent
    return Graph(max(shares), least > 1 and least / count >= _ANOTHER_PROBLEM)
