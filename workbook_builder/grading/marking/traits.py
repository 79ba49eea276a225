"""What is unusual in a file's formulas, in a form that can be held against the class.

A formula is reduced to its tokens, with each reference named by the quantity that it reads, so that
neither a student's own numbers nor inserted rows tell two copies apart.
"""

import hashlib
import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise

from workbook_builder.grading.records import Trait
from workbook_builder.sheets.cells import Site, position
from workbook_builder.sheets.placement import Placement
from workbook_builder.sheets.quantity import Role, Rule
from workbook_builder.sheets.references import REFERENCE, sheet_of, with_numbers
from workbook_builder.sheets.wording import entries
from workbook_builder.text.digits import is_number
from workbook_builder.xlsx.reader import Book, Entry

from .marked_task import MarkedTask

Tokens = tuple[str, ...]
_TOKEN = re.compile(
    r'"[^"]*"'
    r"|\{(?P<ours>@?[a-z_]\w*)(?:\[[^\]]*\])?\}"  # a quantity, as our own formulas name it
    rf"|{REFERENCE}"
    r"|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[Ee][-+]?\d+)?)"
    r"|(?:_xl\w+\.)*(?P<word>[^\W\d][\w.]*)"
    r"|[-+*/^&<>=]"
)
_STEP, _TEXT = "step", "text"
_WELL_KNOWN = {1.96, 1.645, 1.64, 1.65, 1.28, 2.33, 2.58, 3.14, 2.718, 8760, 365, 3600}
_MOST_FORMS, _MOST_HELPERS = 6, 40  # of one item, and of one task
_MOST_QUOTED = 120  # characters
# How many times a trait halves the chance that two honest students share it.
_RIGHT, _MOST_RIGHT, _SAME_CELL = 2, 9, 6
_WRONG_PAIR, _ODD_NUMBER, _MOST_WRONG = 3.5, 14, 30


def traits_of(book: Book, marked: MarkedTask, usual: set[str]) -> list[Trait]:
    """`usual` names the items whose mistake is one that we know."""
    return list(_Reader(book, marked).traits(usual))


def traits_of_layout(marked: MarkedTask) -> Iterator[Trait]:
    """With no handout, every formula is unlike ours. Honest work differs in its very cells."""
    for name in marked.items:
        if entry := next((x for x in marked.located.cells(name) if x.formula), None):
            form = with_numbers(entry.formula, lambda _: 0.5)
            key = _digest([marked.model.name, name, entry.address, form])
            yield _trait_at(entry, marked.model.name, key, habit=key, weight=_SAME_CELL)


def _trait_at(entry: Entry, task: str, key: str, habit: str, weight: float) -> Trait:
    cell, formula = f"{entry.sheet}!{entry.address}", entry.formula[:_MOST_QUOTED]
    return Trait(task=task, key=key, habit=habit, weight=weight, cell=cell, formula=formula)


class _Reader:
    def __init__(self, book: Book, marked: MarkedTask) -> None:
        self.book, self.marked, model = book, marked, marked.model
        givens = [q.name for q in model.quantities.values() if q.role is Role.GIVEN]
        self.named = {*givens, *marked.items}
        self.sites = {x.site: name for name in self.named for x in marked.located.cells(name)}
        self.retyped = {
            grid[0][0]: name
            for name in givens
            if (grid := marked.right[name]) and model.quantities[name].rows is None
        }
        self.helpers: list[Site] = []
        """The other cells that the formulas read: working cells, and the student's own."""
        self.ours = {name: self._forms(name) for name in model.quantities}

    def _forms(self, name: str) -> set[Tokens]:
        quantity = self.marked.model.quantities[name]
        if placement := self.marked.model.placement:
            sheet, formulas = placement.areas[name].sheet, placement.formulas_in(name)
            return {self._tokens(text, sheet, placement) for text in formulas}
        rows, columns = quantity.shape
        sampled = range(rows) if rows <= 20 else (0, 1, rows - 1)
        cells = [(i, j) for i in sampled for j in range(columns)]
        rules: list[Rule] = [*quantity.accept, *(quantity.between or ())]
        texts = {quantity.rule_at(*at) for at in cells}
        texts |= {quantity.pick(rule, *at) for rule in rules for at in cells}
        return {self._tokens(text) for text in texts if isinstance(text, str)}

    def _tokens(self, formula: str, sheet: str = "", key: Placement | None = None) -> Tokens:
        """With `key`, its addresses are those of the teacher's workbook."""
        return tuple(self._token(x, sheet, key) for x in _token_matches(formula))

    def _token(self, match: re.Match[str], sheet: str, key: Placement | None) -> str:
        if match["first"]:
            site = (sheet_of(match, sheet), position(match["first"]))
            if key:
                name = key.cells[site][0] if site in key.cells else ""
                return self._name_or_step(name)
            if site not in self.sites and site not in self.helpers:
                self.helpers.append(site)
            return self.sites.get(site, _STEP)
        if match["number"]:
            number = float(match["number"])
            is_given = number in self.retyped and _is_odd(number)
            return self.retyped[number] if is_given else f"{number:.12g}"
        if name := match["ours"]:
            return _TEXT if name[0] == "@" else self._name_or_step(name)
        if word := match["word"]:
            name = word.lower().removeprefix(f"{self.marked.model.name}_")
            is_name = name != word.lower()
            return self._name_or_step(name) if is_name else word.upper()
        return _TEXT if match[0][0] == '"' else match[0]

    def _name_or_step(self, name: str) -> str:
        return name if name in self.named else _STEP

    def traits(self, usual: set[str]) -> Iterator[Trait]:
        marked = self.marked
        steps = {form for name in self.ours.keys() - self.named for form in self.ours[name]}
        for name in (name for name, item in marked.items.items() if not item.borrowed):
            forms = {
                (_without_rows(x.formula), marked.verdicts.get(cell) == "wrong"): x
                for cell in reversed(marked.cells(name))
                if (x := marked.entry(cell)).formula and not x.typed and not x.sealed
            }
            found = (
                self._trait(name, entry, self.ours[name] | steps, wrong and name not in usual)
                for (_, wrong), entry in forms.items()
            )
            distinct = {trait.key: trait for trait in found if trait}
            yield from sorted(distinct.values(), key=lambda x: -x.weight)[:_MOST_FORMS]
        everything = steps.union(*self.ours.values())
        for _, site in zip(range(_MOST_HELPERS), self.helpers):  # the list grows as they are read
            entry = self.book.entry(site)
            if entry.formula and (trait := self._trait(_STEP, entry, everything, wrong=False)):
                yield trait

    def _trait(self, item: str, entry: Entry, ours: set[Tokens], wrong: bool) -> Trait | None:
        tokens = self._tokens(entry.formula, entry.sheet)
        if tokens in ours:
            return None
        pairs = set(pairwise(tokens)).difference(*map(pairwise, ours))
        words = set(tokens).difference(*ours, [_STEP])
        if not words and all(_STEP in pair for pair in pairs):
            return None
        task = self.marked.model
        numbers = {float(word) for word in words if word[0].isdigit()}
        odd = set(filter(_is_odd, numbers)) - _WELL_KNOWN
        odd -= task.placement.numbers if task.placement else _numbers_in(task.say.topic)
        weight: float = min(_MOST_RIGHT, _RIGHT + len(pairs))
        if wrong:
            weight = min(_MOST_WRONG, _WRONG_PAIR * len(pairs) + _ODD_NUMBER * len(odd))
        # One turn of hand, such as POWER for ^, is one habit however many formulas show it.
        unusual = sorted(word for word in words if word.isupper() or word[0].isdigit())
        habit = " ".join(unusual or sorted(words)) or _digest(sorted(map(" ".join, pairs)))
        return _trait_at(entry, task.name, _digest([task.name, item, *tokens]), habit, weight)


@lru_cache(maxsize=2048)  # most formulas are the same in the whole class
def _token_matches(formula: str) -> tuple[re.Match[str], ...]:
    return tuple(_TOKEN.finditer(formula.lstrip("=")))


@lru_cache(maxsize=8192)
def _without_rows(formula: str) -> str:
    """A formula that is filled down differs only in its row numbers."""
    return re.sub(r"(?<=[A-Z])\d+", "", formula)


def _is_odd(number: float) -> bool:
    """It has three digits or more that matter, so nobody hits on it by chance."""
    return is_number(number) and float(f"{number:.2g}") != number


@cache
def _numbers_in(topic: str) -> set[float]:
    """Those that the task's own wording gives."""
    found = re.findall(r"\d+(?:[.,]\d+)?", str(entries(topic)))
    return {float(text.replace(",", ".")) for text in found}


def _digest(tokens: Sequence[str]) -> str:
    return hashlib.sha256(" ".join(tokens).encode()).hexdigest()[:12]
