"""Finds a matrix, with its rows and its columns in any order, and either way round."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from workbook_builder.sheets.cells import Area, Position, Site
from workbook_builder.sheets.quantity import Quantity

from .pool import rounded
from .target import Match, Target

_MOST_BLOCKS = 6
_FREEDOM = 3  # the bits that it costs to try every place for one row or column
_ROUNDS = 3


def is_matrix(quantity: Quantity) -> bool:
    rows, columns = quantity.shape
    return rows == columns > 1 and (quantity.sparse or quantity.array)


def matrices(target: Target) -> Iterator[Match]:
    """A reading of each square of cells that holds many of its numbers."""
    for block in _blocks(target):
        sites = block.sites()
        if all(target.value(site) is not None for site in sites):
            yield arranged(target, sites)


def _blocks(target: Target) -> list[Area]:
    size = target.quantity.shape[0]
    places = {rounded(target.expected(at)): at for at in target.places if target.expected(at)}
    # One number may fill many cells, and must not outvote the others.
    votes: Counter[Site] = Counter()
    for at in places.values():
        corners = {
            (sheet, (top, left))
            for sheet, (row, column) in target.hits(at)
            for top in range(max(0, row - size + 1), row + 1)
            for left in range(max(0, column - size + 1), column + 1)
        }
        votes.update(sorted(corners))
    blocks = [
        Area(sheet, *corner, size, size)
        for (sheet, corner), count in votes.most_common()
        if 3 * count > len(places)
    ]
    whole = (x for x in blocks if all(target.value(site) is not None for site in x.sites()))
    scored = [(-_numbers_in(target, x), k, x) for k, x in enumerate(whole)]
    return [block for _, _, block in sorted(scored)[:_MOST_BLOCKS]]


def _numbers_in(target: Target, block: Area) -> int:
    """How many of the matrix's numbers it has, wherever they stand."""
    ours = Counter(f"{target.expected(at):.3g}" for at in target.places)
    return (ours & Counter(f"{target.value(x):.3g}" for x in block.sites())).total()


def arranged(target: Target, sites: Sequence[Site]) -> Match:
    """`sites` fill a square row by row. As it stands is preferred to turned."""
    size = target.quantity.shape[0]
    as_written = [list(sites[top : top + size]) for top in range(0, size * size, size)]
    turned = [list(line) for line in zip(*as_written)]
    readings = (_aligned(target, grid) for grid in (as_written, turned))
    return max(readings, key=lambda match: len(match.right))


def _aligned(target: Target, grid: list[list[Site]]) -> Match:
    size = len(grid)
    places = [(i, j) for i in range(size) for j in range(size)]
    ours = np.array([target.expected(at) for at in places]).reshape(size, size)
    slack = np.vectorize(target.comparer.slack)(ours)
    theirs = np.array([[target.value(site) for site in line] for line in grid], dtype=float)
    # alike[i, j, k, l]: our cell (i, j) equals their cell (k, l)
    alike = np.abs(ours[..., None, None] - theirs) <= slack[..., None, None]
    weights = alike * np.where(ours == 0, 0.1, 1)[..., None, None]
    shared = weights.max(axis=3).sum(axis=1), weights.max(axis=2).sum(axis=0)
    orders = [_order(shared[0]), _order(shared[0] + shared[1]), np.arange(size)]
    rows, columns = max(
        (_refined(weights, rows) for rows in orders),
        key=lambda x: sum(weights[i, j, x[0][i], x[1][j]] for i, j in places),
    )
    sites = {(i, j): grid[rows[i]][columns[j]] for i, j in places}
    right = {at for at in target.places if target.accepts(at, sites[at])}
    return Match(sites, right, _bits(target, sites, right))


def _order(worth: np.ndarray) -> np.ndarray:
    """Their line for each of ours. Where nothing decides, it is the one in the same place."""
    return np.asarray(linear_sum_assignment(worth + 1e-3 * np.eye(len(worth)), maximize=True)[1])


def _refined(weights: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    every, columns = np.arange(len(rows)), rows
    for _ in range(_ROUNDS):
        columns = _order(weights[every, :, rows, :].sum(axis=0))
        rows = _order(weights[:, every, :, columns].sum(axis=0))
    return rows, columns


def _bits(target: Target, sites: dict[Position, Site], right: set[Position]) -> float:
    """A number that is repeated counts once, and an empty cell proves little."""
    distinct = {rounded(target.expected(at)): at for at in sorted(right)}
    bits = sum(target.bits_in_place(at, sites[at]) + 1 for at in distinct.values())
    crowded = all(target.bits_anywhere(at, sites[at]) == 0 for at in distinct.values())
    pattern = sum(1 for at in right if target.expected(at))
    return 0 if crowded else bits + pattern - _FREEDOM * target.quantity.shape[0]


def is_turned(match: Match) -> bool:
    """Its rows stand in the file as columns."""
    return match.sites[0, 0][1][1] == match.sites[0, 1][1][1]


def unturned(match: Match) -> Match:
    sites = {(j, i): site for (i, j), site in match.sites.items()}
    return Match(sites, {at for at in match.right if at[0] == at[1]}, match.bits)
