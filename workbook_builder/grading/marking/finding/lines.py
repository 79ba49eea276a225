"""Finds a column of an item: down or across, evenly spaced, folded, or cell by cell."""

import math
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from workbook_builder.sheets.cells import Position, Site

from .pool import shifted
from .target import SURE, Match, Target
from .wiring import DIRECTIONS, LONG, Wiring

_ANCHORS = 4
_MOST_LINES, _MOST_TIED = 40, 8
_MOST_WEIGHED = 10  # cells of a line
_FREEDOM = 6  # the bits that it costs to try every direction and spacing
_LEAST_FOLD = 4  # cells, on average
_FARTHEST = 16  # rows or columns between two lines of one table
_DISTANCES = [sign * k for k in range(1, _FARTHEST + 1) for sign in (1, -1)]
_ASIDE = {(1, 0): [(0, k) for k in _DISTANCES], (0, 1): [(k, 0) for k in _DISTANCES]}
_NEARBY = [(down, across) for down in range(-8, 9) for across in range(-8, 9) if down or across]
_AROUND = sorted(_NEARBY, key=lambda move: math.hypot(*move))


def step_of(sites: Sequence[Site]) -> Position | None:
    """From each cell to the next, if they are evenly spaced in one row or column."""
    steps = {_step_between(first, second) for first, second in pairwise(sites)}
    return steps.pop() if len(steps) == 1 else None


def _step_between(first: Site, second: Site, places: int = 1) -> Position | None:
    down, across = (b - a for a, b in zip(first[1], second[1]))
    if first[0] != second[0] or bool(down) == bool(across) or (down + across) % places:
        return None
    return down // places, across // places


def parallels(sites: Sequence[Site]) -> Iterator[list[Site]]:
    """The same cells moved aside, the nearest first. Those of separate blocks move every way."""
    moves = _ASIDE.get(step_of(sorted(sites)) or (0, 0), _AROUND)
    return ([shifted(site, move) for site in sites] for move in moves)


@dataclass
class Columns:
    target: Target
    wiring: Wiring
    in_order: bool = False
    """The order is the answer, as it is in a sorted series."""
    fit: Callable[[Sequence[Site]], tuple[int, ...]] | None = None
    """How well some cells suit the item, apart from their values."""

    def table(self) -> Match:
        """Each column where it is best found. One that proves little must stand by a sure one."""
        found: dict[int, Match] = {}
        for column in range(self.target.quantity.shape[1]):
            used = {site for line in found.values() for site in line.sites.values()}
            if line := self.column(column, used):
                found[column] = line
        sure = [line for line in found.values() if line.is_sure]
        kept = [x for x in found.values() if x.is_sure or not sure or _stands_by(x, sure)]
        return Match(
            {at: site for line in kept for at, site in line.sites.items()},
            {at for line in kept for at in line.right},
            min((line.bits for line in sure or kept), default=0),
            self.target.scale,
        )

    def column(self, column: int, used: Container[Site] = ()) -> Match | None:
        places = self.target.places_in(column)
        best = self._best(list(self.lines(column, used)), self._rank)
        is_sure, right, is_worked, _ = self._rank(best) if best else (False, 0, False, 0)
        if is_sure and right == len(places) and (is_worked or len(places) > LONG):
            return best
        pieces = self.in_pieces(places, used)
        return max(filter(None, (best, pieces)), key=self._rank, default=None)

    def _best(self, lines: list[Match], rank: Callable[[Match], tuple[float, ...]]) -> Match | None:
        ranks = list(map(rank, lines))
        best = [line for line, own in zip(lines, ranks) if own == max(ranks)][:_MOST_TIED]
        if len(best) > 1 and (fit := self.fit):
            return max(best, key=lambda line: fit(list(line.sites.values())))
        return next(iter(best), None)

    def _rank(self, line: Match) -> tuple[bool, int, bool, float]:
        """A worked column is preferred to its pasted copy."""
        cells = [line.sites[at] for at in sorted(line.right)]
        some = cells[:: max(1, len(cells) // _ANCHORS)]
        is_worked = 2 * sum(map(self.wiring.is_worked, some)) > len(some)
        if not line.is_sure and self.target.quantity.typed:
            is_worked = False
        return line.is_sure, len(line.right), is_worked, round(line.bits)

    def lines(self, column: int, used: Container[Site] = ()) -> Iterator[Match]:
        """Evenly spaced cells, of which at least two are right."""
        places = self.target.places_in(column)
        telling = [at for at in places if self.target.expected(at)]
        pairs = list(pairwise(telling))
        pairs = pairs[:: math.ceil(len(pairs) / _ANCHORS) or 1] + list(zip(telling, telling[2:4]))
        starts = {
            (shifted(first, step, -a[0]), step): None
            for a, b in pairs
            for first in self.target.hits(a)
            for second in self.target.hits(b)
            if (step := _step_between(first, second, b[0] - a[0]))
            if not self.in_order or sum(step) > 0
        }
        # A few cells of a long line are probed first, since most lines fail.
        probes = places[:: 1 + len(places) // _MOST_WEIGHED][1:] if len(places) > LONG else []
        for start, step in sorted(starts, key=lambda x: abs(sum(x[1])))[:_MOST_LINES]:
            is_right = (self.target.accepts(at, shifted(start, step, at[0])) for at in probes)
            if probes and not any(is_right):
                continue
            sites = {at: shifted(start, step, at[0]) for at in places}
            if all(min(site[1]) >= 0 and site not in used for site in sites.values()):
                yield self.line(sites)

    def beside(self, other: Sequence[Site]) -> Iterator[Match]:
        """Its one column, wherever it is whole and stands in the same pattern as those cells."""
        first = self.target.places[0]
        for sites in parallels(other):
            if self.target.accepts(first, sites[first[0]]):
                line = self.line({at: sites[at[0]] for at in self.target.places})
                if self.target.is_whole(line):
                    yield line

    def line(self, sites: dict[Position, Site]) -> Match:
        right = [at for at, site in sites.items() if self.target.accepts(at, site)]
        return Match(sites, set(right), self._bits(right[:_MOST_WEIGHED], sites), self.target.scale)

    def _bits(self, right: list[Position], sites: dict[Position, Site]) -> float:
        """A cell proves only what its neighbours do not foretell: 10, 20, 30 proves little."""
        target, values = self.target, [self.target.expected(at) for at in right]
        alone = [target.bits_anywhere(at, sites[at]) for at in right[:_ANCHORS]]
        together = sum(alone[:1]) - max(_FREEDOM, math.log2(1 + len(target.pool.numbers)) / 2 + 1)
        for k in range(1, len(right)):
            spread = abs(values[k] - values[k - 1])
            if k > 1:
                last, before = values[k - 1], values[k - 2]
                foretold = (2 * last - before, last * last / before if before else 0)
                spread = min(spread, *(abs(values[k] - value) for value in foretold))
            together += target.bits_in_place(right[k], sites[right[k]], spread)
        return max([together, *alone])

    def in_pieces(self, places: list[Position], used: Container[Site] = ()) -> Match | None:
        """A long list may be folded to fit a page, and a short one may be scattered."""
        is_list = len(self.target.places) > LONG or self.in_order
        pieces: list[Match] = []
        left, sites = list(places), dict[Position, Site]()
        while left:
            piece = self._piece(left, used, set(sites.values()))
            if is_list and (not piece or _LEAST_FOLD * len(pieces) > len(places)):
                return None
            if piece:
                pieces.append(piece)
                sites |= piece.sites
            left = left[len(piece.sites) if piece else 1 :]
        if not pieces:
            return None
        if len(sites) < len(places) and any(piece.is_sure for piece in pieces):
            pieces = [piece for piece in pieces if piece.is_sure]
            sites = {at: site for piece in pieces for at, site in piece.sites.items()}
        return Match(sites, set(sites), self._bits_of_pieces(pieces, sites), self.target.scale)

    def _bits_of_pieces(self, pieces: list[Match], sites: dict[Position, Site]) -> float:
        """Cells of one line vouch for each other, if they are in order or evenly spaced."""
        least, cells = min(piece.bits for piece in pieces), list(sites.values())
        is_line = any(len({(sheet, at[side]) for sheet, at in cells}) == 1 for side in (0, 1))
        if len(cells) > 2 and is_line and (cells == sorted(cells) or step_of(sorted(cells))):
            return max(least, min(SURE, sum(piece.bits for piece in pieces) - _FREEDOM))
        return least

    def _piece(self, left: list[Position], *used: Container[Site]) -> Match | None:
        """The best run that begins with the first of the places that are left."""
        target = self.target

        def is_free(site: Site) -> bool:
            return all(site not in some for some in used)

        firsts = [x for x in target.hits(left[0]) if is_free(x)]
        runs = [self.line({left[0]: x}) for x in firsts if not target.is_something_else(left[0], x)]
        for first, step in product(firsts, DIRECTIONS):
            sites = {}
            for k, at in enumerate(left):
                site = shifted(first, step, k)
                if not target.accepts(at, site) or not is_free(site):
                    break
                sites[at] = site
            if len(sites) > 1:
                runs.append(self.line(sites))
        return self._best(runs, self._rank_of_piece)

    def _rank_of_piece(self, piece: Match) -> tuple[bool, bool, int, float]:
        is_sure, length, is_worked, _ = self._rank(piece)
        return is_sure, is_worked, length if is_sure else 0, round(piece.bits)


def _stands_by(line: Match, others: list[Match]) -> bool:
    sites = list(line.sites.values())
    return len(line.right) == len(sites) and any(
        sites in parallels(list(other.sites.values())) for other in others
    )
