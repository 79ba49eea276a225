"""Finds the random numbers that a student drew for themselves, in place of the given ones."""

import hashlib
import random
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, islice
from typing import NamedTuple

from workbook_builder.grading.marking.problem import Problem
from workbook_builder.sheets.cells import Site
from workbook_builder.text.digits import decimals_of, is_number
from workbook_builder.xlsx.reader import Book

from .file import File
from .pool import shifted
from .search import Search
from .target import SURE
from .wiring import DIRECTIONS

_RANDOM = re.compile(r"(?i)(?<![\w.])(_xlfn\.)?RAND(BETWEEN|ARRAY)?\(")
_SHORTEST_RUN = 5
_MOST_TRIED = 8
_PROBED = 2  # a first row is often a special case, and a long range is traced by its first three
_TELLING = 10  # bits
_MOST_SEEN = 20_000
_FEW_DECIMALS, _SKETCHED = 4, 16


class Sample(NamedTuple):
    sites: list[Site]
    numbers: list[float]
    """As the task takes them, which need not be as the cells hold them."""
    is_issued: bool
    """The cells hold the given numbers, and only the use of them is the student's own."""


def freeze_random_numbers(book: Book) -> None:
    """At the values that the student last saw. With none stored, any will do for a plain RAND()."""
    draw, numbers = random.Random(0), {}
    for site, entry in book.everything.items():
        if entry.formula and _RANDOM.search(entry.formula):
            if is_number(entry.value):
                numbers[site] = entry.value
            elif entry.formula.upper() == "=RAND()":
                numbers[site] = draw.random()
    if numbers:
        book.restore(numbers)


def own_sample(file: File, problem: Problem) -> Sample | None:
    """The one from which most of their answers follow, if that is more than from the given one."""
    if not problem.task.sample:
        return None
    issued, name = Search(file, problem), problem.task.sample.name
    most = _found_in(issued)
    if 2 * most > len(issued.items):
        return None
    copied = [set(copy.sites.values()) for copy in issued.copies_of(problem.model.quantities[name])]
    # Without the task's other givens, it may be the sample of another's work.
    has_givens = all(file.has_given(x[0]) for key, x in issued.givens.items() if key != name)
    best = None
    for sites in islice(drawn_numbers(file, len(issued.givens[name])), _MOST_TRIED):
        held, is_typed = [file.pool.numbers[x] for x in sites], file.pool.entry(sites[-1]).typed
        for numbers in problem.task.sample.readings(problem.inputs, held):
            search = Search(file, problem.with_sample(numbers))
            users = _answers_from(search, name, sites[_PROBED])
            # Where the answers do not come from these cells, the cells come from the answers.
            is_source = any(sites[_PROBED] in file.wiring.all_precedents(user) for user in users)
            if not is_source and (users or not is_typed or not has_givens):
                continue
            count = _found_in(search)
            if count > most or (not best and not copied and max(held) < 1):
                best, most = Sample(sites, numbers, set(sites) in copied), count
            if 2 * most > len(issued.items):
                return best
    return best


def _answers_from(search: Search, sample: str, site: Site) -> list[Site]:
    """The worked cells that hold the first thing to follow from the probed number, in that cell."""
    targets = [search.target(name) for name in search.structure.dependents(sample)[:1]]
    wiring = search.file.wiring
    return [
        cell
        for target in targets
        for cell in target.hits((_PROBED, 0))
        if wiring.origin(cell) != site and wiring.is_worked(cell)
        if target.bits_anywhere((_PROBED, 0), cell) >= _TELLING
    ]


def stray_sample(search: Search) -> list[Site]:
    """Random numbers that the work is not marked against, in a file without the issued ones."""
    file, sample = search.file, search.problem.task.sample
    if not sample or search.copies_of(search.model.quantities[sample.name]):
        return []
    sites = next(drawn_numbers(file, len(search.givens[sample.name])), [])
    values = [file.pool.numbers[site] for site in sites]
    return [] if values in (sorted(values), sorted(values, reverse=True)) else sites


def sketch_of(numbers: list[float]) -> list[str]:
    """Digests that copies share: those that start with s outlast sorting, and with r rounding."""
    rough = [f"{x:.2f}" for x in numbers]
    fours = [" ".join(rough[k : k + 4]) for k in range(len(rough) - 3)]
    kinds = {
        "s": [f"{x:.6f}" for x in numbers if decimals_of(x) > _FEW_DECIMALS],
        "r": [] if rough == sorted(rough) else fours,  # any two sorted samples look alike
    }
    digests = {
        kind: {hashlib.sha256(x.encode()).hexdigest()[:10] for x in parts}
        for kind, parts in kinds.items()
    }
    return [kind + x for kind, some in digests.items() for x in sorted(some)[:_SKETCHED]]


def _found_in(search: Search) -> int:
    """A quick count: the items whose first number is surely in the file."""
    targets = map(search.target, search.sought())
    bits = (x.bits_anywhere(x.places[0], y) for x in targets for y in x.hits(x.places[0])[:1])
    return sum(some >= SURE for some in bits)


def drawn_numbers(file: File, count: int) -> Iterator[list[Site]]:
    """Lists of that many numbers that look drawn, in one line or folded. The likeliest come first.

    They are typed fractions, or fractions from a generator's formulas, or other typed numbers.
    """
    numbers, entries, seen = file.pool.numbers, file.pool.entries, set()
    positive = [site for site, value in numbers.items() if value > 0 and not value.is_integer()]
    fractions = [site for site in positive if numbers[site] < 1 and entries[site].typed]
    worked = [site for site in positive if numbers[site] < 1 and not entries[site].typed]
    for cells in (fractions, worked, [site for site in positive if entries[site].typed]):
        for sites in _lists(cells[:_MOST_SEEN], count):
            values = [numbers[site] for site in sites]
            is_mixed = values != sorted(values) or cells is fractions
            if is_mixed and 4 * len(set(values)) > count and tuple(values) not in seen:
                seen.add(tuple(values))
                yield sites


def _lists(cells: list[Site], count: int) -> Iterator[list[Site]]:
    filled = set(cells)
    for side, step in enumerate(DIRECTIONS):
        abreast = defaultdict(list)
        for start in (site for site in sorted(cells) if shifted(site, step, -1) not in filled):
            run = [start]
            while shifted(run[-1], step) in filled:
                run.append(shifted(run[-1], step))
            if len(run) >= _SHORTEST_RUN:
                abreast[start[0], start[1][side]].append(run)
        for runs in abreast.values():
            for first in range(len(runs)):
                totals = list(accumulate(map(len, runs[first : first + count])))
                if count in totals:
                    yield [x for run in runs[first:][: totals.index(count) + 1] for x in run]
