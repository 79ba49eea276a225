"""One task's search: what is sought for each item, given all that has been found so far."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

from workbook_builder.grading.marking.precedents import Precedents
from workbook_builder.grading.marking.problem import Problem
from workbook_builder.sheets import CODE
from workbook_builder.sheets.cells import Grid, Site, Value
from workbook_builder.sheets.evaluate import Question, evaluate
from workbook_builder.sheets.printed_tables import table_readings
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.text.digits import is_number

from .captions import likeness, shared_words
from .file import File
from .lines import Columns, parallels
from .matrices import arranged, blocks_for, is_matrix
from .pool import rounded
from .structure import Structure
from .target import Match, Target

_MOST_ALIGNED = 4
_COPIED = 1e-3  # how closely a given is copied from the printed page


class Offer(NamedTuple):
    name: str
    match: Match
    target: Target
    way: int = 0

    @property
    def is_whole(self) -> bool:
        return self.target.is_whole(self.match)

    @property
    def is_settled(self) -> bool:
        return self.is_whole and self.match.is_sure


def numbers_of(grid: Grid) -> list[float]:
    return [value for line in grid for value in line if is_number(value)]


class Search:
    def __init__(self, file: File, problem: Problem) -> None:
        self.file, self.model = file, problem.model
        self.ways = problem.ways()
        self.way: int | None = None
        """Which of them the student took, once an item has shown it."""
        self.structure = Structure(self.model)
        self.precedents = Precedents(self.model)
        self.items = {x.name: x for x in self.model.marked()}
        self.has_a_part = False
        """Some table of it is surely in the file, right or not."""
        self.doubted: dict[str, str] = {}
        """Items that are left to the teacher whatever is found, with the key of the cause."""
        self._expected: dict[str, tuple[list[Grid], tuple[Grid, Grid] | None]] = {}

    @property
    def problem(self) -> Problem:
        return self.ways[self.way or 0]

    def match(self, name: str) -> Match | None:
        return self.file.found.get(self.model.defined_name(self.model.quantities[name]))

    def matches(self) -> Iterator[Match]:
        """Those of the items that are found so far."""
        return filter(None, map(self.match, self.items))

    def has_answers(self) -> bool:
        return any(self.matches())

    def sought(self) -> list[str]:
        """The items of numbers that are not found yet."""
        return [
            name
            for name, item in self.items.items()
            if not self.match(name) and not item.borrowed and not item.choices
            if item.digits != CODE and numbers_of(self.problem.right[name])
        ]

    def take(self, offer: Offer) -> None:
        self.file.take(self.model.defined_name(self.items[offer.name]), offer.match)
        if self.way is None and offer.name in self._by_way:
            self.way = offer.way

    @cached_property
    def _by_way(self) -> set[str]:
        """The items whose values depend on the way that was taken."""

        def differs(name: str) -> bool:
            ours, other = (numbers_of(way.right[name]) for way in self.ways[:2])
            return any(abs(a - b) > 1e-6 * max(abs(a), abs(b)) for a, b in zip(ours, other))

        return set(filter(differs, self.items)) if len(self.ways) > 1 else set()

    def ways_open(self, name: str) -> Sequence[int]:
        is_open = self.way is None and name in self._by_way
        return range(len(self.ways)) if is_open else [self.way or 0]

    def values(self, name: str, match: Match | None = None) -> Grid:
        """The student's, with the reference wherever theirs is not found."""
        grid, match = [list(x) for x in self.problem.right[name]], match or self.match(name)
        if not match:
            return grid
        blank = 0.0 if self.items[name].sparse else None
        for (i, j), site in match.sites.items():
            if not isinstance(grid[i][j], str):
                number = self.file.pool.numbers.get(site)
                grid[i][j] = blank if number is None else number * match.scale
        return grid

    def target(self, name: str, way: int = 0) -> Target:
        """The reference alone."""
        item, file = self.items[name], self.file
        right = [self.ways[way].right[name]]
        return Target(file.pool, item, item.tolerance, right, file.taken, file.known)

    def targets(
        self, name: str, supposed: Mapping[str, Match] | None = None
    ) -> Iterator[tuple[int, Target]]:
        """For each way that is open, every right value and whatever follows from their answers.

        `supposed` has cells to try as earlier answers, in place of any that are found.
        """
        theirs = {}
        for source in self.structure.sources(name):
            if source in self.items:
                grid = self.values(source, supposed.get(source) if supposed else None)
                if _differs(grid, self.problem.right[source]):
                    theirs[source] = grid
        for way in self.ways_open(name):
            if (key := repr((name, way, theirs))) not in self._expected:
                self._expected[key] = self._calculated(self.ways[way], name, theirs)
            grids, ends = self._expected[key]
            yield way, replace(self.target(name, way), ways=grids, ends=ends)

    def _calculated(
        self, problem: Problem, name: str, theirs: Mapping[str, Grid]
    ) -> tuple[list[Grid], tuple[Grid, Grid] | None]:
        """What follows from their answers comes first, since a table is lined up with it."""
        model, item = problem.model, problem.model.quantities[name]
        rules = [*item.accept, *table_readings(model, item)]
        follows = bool(theirs) and (item.formula is not None or bool(model.placement))
        questions: dict[object, Question] = {"own": (item, None)} if follows else {}
        questions |= {number: (item, rule) for number, rule in enumerate(rules)}
        questions |= {end: (item, rule) for end, rule in zip(("low", "high"), item.between or ())}
        known = {key: _finite(grid) for key, grid in {**problem.right, **theirs}.items()}
        grids = evaluate(model, questions, known) if questions else {}
        right, own = problem.right[name], grids.get("own")
        first = [own] if own and len(numbers_of(own)) == len(numbers_of(_finite(right))) else []
        ends = (grids["low"], grids["high"]) if item.between else None
        return [*first, right, *(grids[number] for number in range(len(rules)))], ends

    def best(self, name: str, targets: Iterable[tuple[int, Target]]) -> Offer | None:
        if is_matrix(self.items[name]):
            return self._best_matrix(name, targets)
        offers = [Offer(name, self.columns(name, x).table(), x, way) for way, x in targets]
        return max((x for x in offers if x.match.sites), key=self._rank, default=None)

    def _best_matrix(self, name: str, targets: Iterable[tuple[int, Target]]) -> Offer | None:
        """Lining up is slow, so it is done only for the ways and the cells that promise most."""
        promised, offers = [], list[Offer]()
        for way, target in targets:
            count, blocks = blocks_for(target)
            if count < len(target.places):
                promised += [(count, way, target, block) for block in blocks]
                continue
            offers += [Offer(name, arranged(target, x.sites()), target, way) for x in blocks]
            if any(offer.is_whole for offer in offers):
                break
        if not offers:
            promised.sort(key=lambda promise: -promise[0])
            for _, way, target, block in promised[:_MOST_ALIGNED]:
                offers.append(Offer(name, arranged(target, block.sites()), target, way))
        return max(offers, key=self._rank, default=None)

    def best_for_reference(self, name: str) -> Offer | None:
        return self.best(name, ((way, self.target(name, way)) for way in self.ways_open(name)))

    def columns(self, name: str, target: Target) -> Columns:
        return Columns(target, self.file.wiring, self.is_ordered(name), partial(self.fit, name))

    def _rank(self, offer: Offer) -> tuple[bool, int, int]:
        worked = sum(map(self.file.wiring.is_worked, list(offer.match.sites.values())[:150]))
        return offer.match.is_sure, len(offer.match.right), worked

    def fit(self, name: str, sites: Sequence[Site]) -> tuple[int, ...]:
        """What settles a tie between cells that hold one value: captions, precedents, the sheet."""
        term, captions = self.model.term(self.items[name]), self.file.captions.of(sites)
        sheets = (next(iter(match.sites.values()))[0] for match in self.matches())
        return (
            self.caption_fit(name, sites),
            sum(shared_words(text, term) for text in captions),
            sum(self.sources_met(name, sites[0]).values()),
            sites[0][0] in sheets,
        )

    def caption_fit(self, name: str, sites: Sequence[Site]) -> int:
        term = self.model.term(self.items[name])
        return max((likeness(text, term) for text in self.file.captions.of(sites)), default=0)

    def sources_met(self, name: str, site: Site) -> dict[str, bool]:
        """For each given and each answer that our formula reads, whether theirs comes to it."""
        behind, met = self.file.wiring.numbers_behind(site), {}
        for source in self.structure.sources(name):
            numbers = self.givens.get(source) or []
            numbers = numbers_of(self.values(source)) if source in self.items else numbers
            telling = set(map(rounded, numbers)) - {0, 1}
            # An answer that is not found may be wrong, so its absence says nothing.
            if telling and (source in self.givens or self.match(source) or telling & behind):
                met[source] = bool(telling & behind)
        return met

    def is_ordered(self, name: str) -> bool:
        """Another list of the task has the same numbers, so only the order tells them apart."""
        right = self.problem.right
        if len(right[name]) < 3:
            return False
        ours = sorted(map(rounded, numbers_of(right[name])))
        others = (grid for key, grid in right.items() if len(grid) == len(ours) and key != name)
        return any(sorted(map(rounded, numbers_of(grid))) == ours for grid in others)

    @cached_property
    def givens(self) -> dict[str, list[float]]:
        right = self.problem.right
        names = (x.name for x in self.model.quantities.values() if x.role is Role.GIVEN)
        return {name: numbers for name in names if (numbers := numbers_of(right[name]))}

    def supplied(self, quantity: Quantity) -> Grid:
        """The values of a given or of a column of headings."""
        if quantity.name in self.problem.right:
            return self.problem.right[quantity.name]
        if quantity.value is not None and quantity.formula is None:
            return self.model.grid(quantity, quantity.value)
        rules = [[quantity.rule_at(row, 0)] for row in range(quantity.shape[0])]
        return [[x if is_number(x) else None for x in line] for line in rules]

    def copies_of(self, quantity: Quantity) -> list[Match]:
        """The places where the student has written out a given list."""
        values = self.supplied(quantity)
        if (key := repr(values)) not in self.file.copies:
            loose = replace(quantity, probability=False, exact=False)
            target = Target(self.file.pool, loose, _COPIED, [values], ())
            columns = Columns(target, self.file.wiring)
            found = list(filter(target.is_whole, columns.lines(0)))
            if not found and not target.is_single:
                found = [columns.table()]
            self.file.copies[key] = list(filter(target.is_whole, found))
        return self.file.copies[key]

    def lines_beside(self, name: str) -> Iterator[list[Site]]:
        """The cells of the lists that go with it row by row: its table's, and its sources."""
        item = self.items[name]
        sources = map(self.model.quantities.__getitem__, self.structure.sources(name))
        table = self.structure.tables[name]
        # Where the student lists the rows in an order of their own, our numbering is not theirs.
        table = [x for x in table if x.digits == CODE and x.name in self.items] or table
        for other in [*table, *sources]:
            if other.rows == item.rows and other.rows and other.rows > 1:
                for match in self._written_out(other):
                    sites = [match.sites.get((row, 0)) for row in range(other.rows)]
                    if all(sites):
                        yield list(filter(None, sites))

    def parallel_lines(self, name: str) -> Iterator[list[Site]]:
        """Where it would stand, if it were set out like a list that goes with it."""
        return (line for other in self.lines_beside(name) for line in parallels(other))

    def _written_out(self, quantity: Quantity) -> list[Match]:
        if match := self.match(quantity.name):
            return [match]
        return self.copies_of(quantity) if quantity.supplied else []


def _differs(theirs: Grid, right: Grid) -> bool:
    def is_same(value: Value, expected: Value) -> bool:
        if is_number(value) and is_number(expected):
            return abs(value - expected) <= 1e-10 * abs(expected) + 1e-300
        return value == expected

    return not all(is_same(*pair) for lines in zip(theirs, right) for pair in zip(*lines))


def _finite(grid: Grid) -> Grid:
    return [[None if value == float("inf") else value for value in line] for line in grid]
