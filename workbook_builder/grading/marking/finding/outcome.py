"""What a search found, in the form that marking takes."""

from dataclasses import dataclass, field, replace

from workbook_builder.grading.intake.locate import UNFOUND, Entries, Located
from workbook_builder.grading.marking.problem import Problem
from workbook_builder.grading.records import Choices
from workbook_builder.sheets.cells import Site, listed
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.text.digits import is_number, is_rounded_from
from workbook_builder.xlsx.reader import Entry

from .choices import choice_in
from .likeliest import likeliest
from .mislabels import rivals_of
from .pool import Known
from .samples import Sample, sketch_of, stray_sample
from .search import Search, numbers_of
from .target import Match
from .wiring import LONG
from .words import Words

_COPIED = 0.002  # how far a number that is copied by eye may be off
_MOST_COPIES = 50  # of one given


@dataclass
class Found:
    problem: Problem
    """With the student's choices."""
    choices: Choices
    has_trace: bool
    has_answers: bool = False
    is_theirs: bool = False
    """Something in it is surely work on this student's numbers."""
    drawn: list[float] = field(default_factory=list)
    """Random numbers that were not issued to them."""
    located: Located = field(default_factory=Located)
    likeliest: dict[str, list[Match]] = field(default_factory=dict)
    """For each item that is left to the teacher, whole or in part."""
    causes: dict[str, str] = field(default_factory=dict)
    """Why, where it is not simply that the item was not found."""


def outcome_of(search: Search, sample: Sample | None, words: Words | None) -> Found:
    """Without `words`, there is no trace of the task."""
    choices = Choices(way=search.way or 0)
    found = Found(search.problem, choices, bool(words), causes=search.doubted)
    found.has_answers = search.has_answers()
    found.is_theirs = bool(sample) or found.has_answers
    choices.sample = sample.numbers if sample else None
    sites = sample.sites if sample else stray_sample(search)
    if sites and not (sample and sample.is_issued):
        found.drawn = [search.file.pool.numbers[site] for site in sites]
        choices.cells, choices.sketch = listed(sites), sketch_of(found.drawn)
    if not words:
        found.located.entries = {x.name: entries_of(search, x, None) for x in search.model.items()}
        return found
    _add_answers(found, search, words)
    _add_conclusions(found, search, words)
    found.located.givens = _givens(search, sample)
    return found


def _add_answers(found: Found, search: Search, words: Words) -> None:
    """With the likeliest cells of each that is not found whole."""
    numbers, spelt = search.sought(), _spelt(search)
    found.located.spelt = {search.file.pool.entry(site): some for site, some in spelt.items()}
    for name, item in search.items.items():
        offer = None if search.match(name) else words.offer(search, item)
        if offer and offer.is_sure and name not in search.doubted:
            search.file.take(search.model.defined_name(item), offer)
        match = search.match(name)
        trusted = match if match and name not in search.doubted else Match()
        entries = entries_of(search, item, trusted)
        found.located.entries[name] = [
            [replace(x, typed=False) if x.site in spelt and not item.typed else x for x in line]
            for line in entries
        ]
        if any(UNFOUND in line for line in entries):
            found.likeliest[name] = [x for x in (match, offer) if x]
            if search.doubted.get(name) == "rival":
                found.likeliest[name] += [Match({(0, 0): x}) for x in rivals_of(search, name)[:1]]
            elif not found.likeliest[name]:
                in_numbers = name in numbers
                guesses = likeliest(search, name) if in_numbers else words.guesses(search, item)
                found.likeliest[name] = guesses


def entries_of(search: Search, item: Quantity, match: Match | None) -> Entries:
    """With no match at all they are empty, as in a handout that was not touched."""
    rows, columns = item.shape
    right = search.problem.right.get(item.name)

    def entry(i: int, j: int) -> Entry:
        if match is None or (right and right[i][j] in (None, float("inf"))):
            return Entry()
        if (i, j) not in match.sites:
            return UNFOUND
        cell = search.file.pool.entry(match.sites[i, j])
        if not item.choices:
            return replace(cell, scale=match.scale) if match.scale != 1 else cell
        word = choice_in(cell.value, search.model, item)
        return replace(cell, value=word) if word else replace(cell, doubt="other_words")

    return [[entry(i, j) for j in range(columns)] for i in range(rows)]


def _add_conclusions(found: Found, search: Search, words: Words) -> None:
    """They go in the task's last box. Any other that has points is for the teacher to find."""
    essays = [x for x in search.model.quantities.values() if x.role is Role.ESSAY]
    for essay in essays:
        sites = words.conclusions(search) if essay is essays[-1] else []
        text = "\n".join(search.file.pool.texts[site] for site in sites)
        found.located.entries[essay.name] = [[Entry(text, *sites[0]) if sites else UNFOUND]]
        if essay.points and not sites:
            found.likeliest[essay.name] = []


def _spelt(search: Search) -> dict[Site, set[float]]:
    """The answers' formulas, and those near behind them, with the inputs that are typed into them.

    A given is one, and so is an earlier answer that was copied by eye.
    """
    wiring, numbers, inputs = search.file.wiring, search.file.pool.numbers, Known()
    for quantity in search.model.quantities.values():
        if quantity.role is Role.GIVEN or (quantity.supplied and quantity.value is not None):
            inputs.add(map(abs, numbers_of(search.supplied(quantity))))
    matches = list(search.matches())
    sites = {site for match in matches for site in match.sites.values()}
    few = [site for match in matches if len(match.sites) <= LONG for site in match.sites.values()]
    answers = Known()
    answers.add(abs(numbers[site]) for site in few if site in numbers)

    def is_input(number: float, site: Site) -> bool:
        value = abs(numbers.get(site, 0))
        is_itself = abs(number - value) <= _COPIED * min(value, abs(1 - value))
        is_itself |= is_rounded_from(number, value, least_decimals=3)
        is_copied = number != float(f"{number:.1g}") and answers.has(number, _COPIED * number)
        return number not in (0, 1) and not is_itself and (inputs.has(number) or is_copied)

    spelt = {
        site: {number for number in wiring.typed_in([site]) if is_input(number, site)}
        for site in sites.union(*map(wiring.all_precedents, few))
        if wiring.is_worked(site) and not wiring.book.is_in_array(site)
    }
    return {site: some for site, some in spelt.items() if some}


def _givens(search: Search, sample: Sample | None) -> set[Entry]:
    """Every cell that holds one. Of a list, those where it is written out in order."""
    file, cells = search.file, set[Site]()
    for name, numbers in search.givens.items():
        if len(numbers) > 1:
            copies = search.copies_of(search.model.quantities[name])
            cells.update(site for match in copies for site in match.sites.values())
        else:
            cells.update(file.pool.holding(numbers[0])[:_MOST_COPIES])
    free = cells.difference(file.taken).union(sample.sites if sample else ())
    return {entry for entry in map(file.pool.entry, free) if is_number(entry.value)}
