"""Finds a matrix, with its rows and its columns in any order, and either way round."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice, product

import numpy as np
from numpy.typing import ArrayLike

from workbook_builder.sheets.cells import Area, Position, Site
from workbook_builder.sheets.quantity import Quantity

from .pool import shifted
from .target import Match, Target

_MOST_BLOCKS = 40
_SHARPNESS = 2
_FREEDOM = 3  # the bits that it costs to try every place for one row or column
_ZERO = 0.1  # what a zero in its place is worth, against a coefficient
Order = tuple[np.ndarray, np.ndarray]
"""Their row for each of ours, and their column."""


def is_matrix(quantity: Quantity) -> bool:
    rows, columns = quantity.shape
    return rows == columns > 1 and (quantity.sparse or quantity.array)


def blocks_for(target: Target) -> tuple[int, list[Area]]:
    """The most of its numbers that any square of cells has, in any order, and those squares."""
    size, ours = target.quantity.shape[0], _ours(target).ravel()
    slack = np.array([target.comparer.slack(value) for value in ours])
    counts = {}
    for corner in _corners(target):
        block = Area(corner[0], *corner[1], size, size)
        values = [target.value(site) for site in block.sites()]
        if None not in values and _has_its_edges(target, block):
            alike = np.abs(ours[:, None] - np.array(values)) <= slack[:, None]
            counts[block] = int(alike[_best_pairs(alike)].sum())
    most = max(counts.values(), default=0)
    return most, [block for block, count in counts.items() if count == most]


def _ours(target: Target) -> np.ndarray:
    size = range(target.quantity.shape[0])
    return np.array([[target.expected((i, j)) for j in size] for i in size])


def _corners(target: Target) -> list[Site]:
    """One number may fill many cells, and has only one vote."""
    size, votes = target.quantity.shape[0], Counter[Site]()
    places = list({target.expected(at): at for at in target.places if target.expected(at)}.values())
    places = places[:: 1 + len(places) // (2 * size + 1)]
    for at in places:
        corners = {
            (sheet, (top, left))
            for sheet, (row, column) in target.hits(at)
            for top in range(max(0, row - size + 1), row + 1)
            for left in range(max(0, column - size + 1), column + 1)
        }
        votes.update(corners)
    enough = [(-count, corner) for corner, count in votes.items() if 3 * count > len(places)]
    free = (
        corner
        for _, corner in sorted(enough)
        if all(
            target.value(shifted(corner, (i, j))) is not None
            for i, j in product((0, size - 1), repeat=2)
        )
    )
    return list(islice(free, _MOST_BLOCKS))


def _has_its_edges(target: Target, block: Area) -> bool:
    """One that is off by a row would take empty cells for zeros."""
    sites, numbers = block.sites(), target.pool.numbers
    filled = [at for sheet, at in sites if (sheet, at) in numbers]
    needed = [at for at in target.places if target.expected(at)]
    theirs, ours = (min(len({at[k] for at in some}) for k in (0, 1)) for some in (filled, needed))
    zeros = sum(numbers.get(site) == 0 for site in sites)
    return theirs >= ours and min(len(sites) - len(filled), zeros) < block.rows


def arranged(target: Target, sites: Sequence[Site]) -> Match:
    """`sites` fill a square row by row. As it stands is preferred to turned."""
    size = target.quantity.shape[0]
    grid = [list(sites[top : top + size]) for top in range(0, size * size, size)]
    as_written = _aligned(target, grid)
    if target.is_whole(as_written):
        return as_written
    turned = _aligned(target, [list(line) for line in zip(*grid)])
    return max(as_written, turned, key=lambda match: len(match.right))


def _aligned(target: Target, grid: list[list[Site]]) -> Match:
    ours, every = _ours(target), np.arange(len(grid))
    slack = np.vectorize(target.comparer.slack)(ours)
    theirs = np.array([[target.value(site) for site in line] for line in grid], dtype=float)
    # weights[i, j, k, l] is what it is worth if our cell (i, j) is their cell (k, l).
    alike = np.abs(ours[..., None, None] - theirs) <= slack[..., None, None]
    weights = alike * np.where(ours == 0, _ZERO, 1)[..., None, None]

    def worth(order: Order) -> float:
        return float(weights[every[:, None], every, order[0][:, None], order[1]].sum())

    rows, columns = max((_refined(weights, x) for x in (every, _row_by_row(weights))), key=worth)
    sites = {(i, j): grid[k][m] for i, k in enumerate(rows) for j, m in enumerate(columns)}
    right = {at for at in target.places if target.accepts(at, sites[at])}
    return Match(sites, right, _bits(target, sites, right))


def _row_by_row(weights: np.ndarray) -> np.ndarray:
    """Two states may have the same rates, and differ only in which states they lead to.

    So rows are alike as far as their numbers stand in columns that are alike, and the other way
    about. The pair that is most alike is settled, and the rest is weighed again.
    """
    size = len(weights)
    allowed, columns = np.ones((size, size)), np.ones((size, size))
    order, rows = np.full(size, -1), allowed
    for _ in range(size):
        for _ in range(2):
            rows = _shares((weights * columns[None, :, None, :]).max(axis=3).sum(axis=1), allowed)
            columns = _shares((weights * rows[:, None, :, None]).max(axis=2).sum(axis=0), 1)
        margins = np.where(order < 0, 2 * rows.max(axis=1) - rows.sum(axis=1), -np.inf)
        ours = int(margins.argmax())
        order[ours] = theirs = int(rows[ours].argmax())
        allowed[ours, :], allowed[:, theirs], allowed[ours, theirs] = 0, 0, 1
    return order


def _shares(worth: np.ndarray, allowed: np.ndarray | int) -> np.ndarray:
    """Each line's best partner gets 1, and one that has a number fewer gets far less."""
    odds = np.exp(_SHARPNESS * (worth - worth.max(axis=1, keepdims=True))) * allowed
    return np.asarray(odds / odds.max(axis=1, keepdims=True))


def _refined(weights: np.ndarray, rows: np.ndarray) -> Order:
    every, columns = np.arange(len(rows)), rows
    for _ in range(2):
        columns = best_order(weights[every, :, rows, :].sum(axis=0))
        rows = best_order(weights[:, every, :, columns].sum(axis=0))
    return rows, columns


def best_order(worth: ArrayLike) -> np.ndarray:
    """Their line for each of ours. Where nothing decides, it is the one in the same place."""
    weights = np.asarray(worth, dtype=float)
    return np.asarray(_best_pairs(weights + 1e-3 * np.eye(len(weights)))[1])


def _best_pairs(worth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows and columns, each used once, whose cells add up to the most."""
    from scipy.optimize import linear_sum_assignment  # slow to load, and most checks need none

    rows, columns = linear_sum_assignment(worth, maximize=True)
    return rows, columns


def _bits(target: Target, sites: dict[Position, Site], right: set[Position]) -> float:
    """A number that is repeated counts once, and a zero proves nothing."""
    telling = [at for at in sorted(right) if target.expected(at)]
    distinct = list({target.expected(at): at for at in telling}.values())[: 2 * len(target.ways[0])]
    bits = sum(1 + target.bits_in_place(at, sites[at]) for at in distinct)
    return bits + len(telling) - _FREEDOM * target.quantity.shape[0]


def is_turned(match: Match) -> bool:
    """Its rows stand in the file as columns."""
    return match.sites[0, 0][1][1] == match.sites[0, 1][1][1]


def unturned(match: Match) -> Match:
    sites = {(j, i): site for (i, j), site in match.sites.items()}
    return Match(sites, {at for at in match.right if at[0] == at[1]}, match.bits)
