"""The life of a cold standby, which is the sum of its parts' lives, whatever their laws.

Two lives are convolved by quadrature, and the result is kept as polynomials in ln t. Q and P are
each a sum of positive terms, and it is ln(Q/P) that is kept, so both tails keep their digits.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import expit

from .laws import Array, Life
from .structure import Structure, System, in_blocks

_DEGREE = 11
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
"""From a polynomial's values at the nodes to its Chebyshev coefficients."""
_HALVES = np.exp(-np.array([0, 0.35, 0.7, 1.2, 2, 3, 4.5, 6, 8, 11, 15, 20, 27, 36]))
"""Shares of t/2, which part the integral where the other life changes."""
_ACCURACY, _NEGLIGIBLE, _MOST_SPLITS, _MOST_PANELS = 1e-9, 100, 24, 200


def life_of(structure: Structure, lives: Mapping[str, Life]) -> Life:
    if isinstance(structure, str):
        return lives[structure]
    if structure.cold:
        return reduce(_summed, [life_of(part, lives) for part in structure.parts])
    gate, blocks = in_blocks(structure)
    return _Group(gate, tuple((name, life_of(part, lives)) for name, part in blocks.items()))


@dataclass(frozen=True)
class _Group(Life):
    """A part of a standby that is a diagram of its own."""

    gate: Structure
    lives: tuple[tuple[str, Life], ...]

    def survives(self, t: Array) -> Array:
        return System(self.gate).at_time(dict(self.lives), t)[0]

    def failed_by(self, t: Array) -> Array:
        return System(self.gate).at_time(dict(self.lives), t)[1]

    def marks(self) -> np.ndarray:
        return np.unique(np.concatenate([life.marks() for _, life in self.lives]))


@dataclass(frozen=True, eq=False)
class _Sum(Life):
    edges: np.ndarray
    """Of the panels, in ln t."""
    odds: np.ndarray
    """ln(Q/P) at each panel's nodes."""

    def _odds_at(self, t: Array) -> Array:
        x = np.clip(np.log(np.maximum(t, 1e-300)), self.edges[0], self.edges[-1])
        panel = np.minimum(np.searchsorted(self.edges, x, side="right"), len(self.odds)) - 1
        within = 2 * (x - self.edges[panel]) / np.diff(self.edges)[panel] - 1
        found = chebyshev.chebval(within, (_TO_SERIES @ self.odds.T)[:, panel], tensor=False)
        # Where a bounded life begins or ends, a polynomial would swing past the panel's ends.
        found = np.clip(found, self.odds[panel, 0], self.odds[panel, -1])
        return np.where(x < self.edges[-1], found, np.inf)

    def survives(self, t: Array) -> Array:
        return expit(-self._odds_at(t))

    def failed_by(self, t: Array) -> Array:
        return expit(self._odds_at(t))

    def marks(self) -> np.ndarray:
        matter = (self.odds[:, -1] > -_NEGLIGIBLE) & (self.odds[:, 0] < _NEGLIGIBLE)
        return np.exp(np.union1d(self.edges[:-1][matter], self.edges[1:][matter]))


@lru_cache(maxsize=256)
@np.errstate(all="ignore")
def _summed(first: Life, second: Life) -> _Sum:
    """Panels are halved until a polynomial follows the odds."""
    lows, highs = zip(*(life.marks()[[0, -1]] for life in (first, second)))
    edges = np.linspace(np.log(max(lows)) - 12, np.log(4 * sum(highs)), 17)
    pending, done = np.column_stack([edges[:-1], edges[1:]]), list[tuple[float, np.ndarray]]()
    for splits in range(_MOST_SPLITS + 1):
        middles, halves = pending.mean(axis=1), np.diff(pending)[:, 0] / 2
        times = np.exp(middles[:, None] + halves[:, None] * _NODES)
        odds = np.array([_convolved(first, second, row) for row in times])
        error = np.abs(odds @ _TO_SERIES[-2:].T).sum(axis=1)
        rounding = 1e-14 * np.ptp(odds, axis=1) / halves
        # Beyond a chance of 1e-9, the rarer it is the fewer digits it keeps: six at 1e-15.
        allowed = _ACCURACY * np.exp(np.maximum(np.abs(odds).min(axis=1) - 20, 0) / 2.5)
        rough = error > allowed + rounding
        rough |= odds[:, -1] - odds[:, 0] > 4 * _NEGLIGIBLE
        rough &= splits < _MOST_SPLITS and len(done) + 2 * len(pending) < _MOST_PANELS
        done += zip(pending[~rough, 0], odds[~rough])
        starts, ends = pending[rough].T
        pending = np.column_stack([[*starts, *middles[rough]], [*middles[rough], *ends]])
        if not rough.any():
            break
    done.sort(key=lambda panel: panel[0])
    return _Sum(
        np.array([*(start for start, _ in done), edges[-1]]), np.array([x for _, x in done])
    )


def _convolved(first: Life, second: Life, t: np.ndarray) -> np.ndarray:
    """ln(Q/P) of the sum. Either one life is under t/2, or the sum is over t."""
    halves = [_with_one_short(first, second, t), _with_one_short(second, first, t)]
    p = sum(p for p, _ in halves) + first.survives(t / 2) * second.survives(t / 2)
    q = sum(q for _, q in halves) - first.failed_by(t / 2) * second.failed_by(t / 2)
    return np.log(np.maximum(q, 1e-300)) - np.log(np.maximum(p, 1e-300))


def _with_one_short(short: Life, other: Life, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """∫P(t − x) dF(x) and ∫Q(t − x) dF(x) up to t/2, F being the short life's, over ln x."""
    column = t[:, None]
    cuts = np.hstack([column / 2 * _HALVES, short.marks() + 0 * column, column - other.marks()])
    cuts = np.log(np.sort(np.clip(cuts, column / 2 * _HALVES[-1], column / 2)))
    row, panel = np.nonzero(np.diff(cuts))
    starts, ends = cuts[row, panel, None], cuts[row, panel + 1, None]
    x = np.exp((starts + ends) / 2 + (ends - starts) / 2 * _NODES)
    failed = short.failed_by(x)
    rising = np.where(failed[:, :1] < 0.5, failed, -short.survives(x))
    masses = (rising - rising[:, :1]) @ _STIELTJES.T
    at_once = short.failed_by(t / 2 * _HALVES[-1])
    p, q = (
        at_once * tail(t) + np.bincount(row, (masses * tail(column[row] - x)).sum(axis=1), len(t))
        for tail in (other.survives, other.failed_by)
    )
    return p, q


def _stieltjes_weights() -> np.ndarray:
    """W for which g·W·F is ∫g dF over a panel, from their values at the nodes."""
    points, weights = np.polynomial.legendre.leggauss(_DEGREE + 1)
    values = chebyshev.chebval(points, _TO_SERIES)
    return (values * weights) @ chebyshev.chebval(points, chebyshev.chebder(_TO_SERIES)).T


_STIELTJES = _stieltjes_weights()
