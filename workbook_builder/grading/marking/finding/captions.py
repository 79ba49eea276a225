"""The words that a student put beside a cell, and whether they name one of our quantities."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

from workbook_builder.sheets.cells import Position, Site, as_code
from workbook_builder.sheets.wording import Term
from workbook_builder.text.notation import plain

from .pool import Pool, shifted

_LEFT, _UP, _RIGHT = (0, -1), (-1, 0), (0, 1)
_REACH = 3
_STEM = 5  # letters
_LONGEST = 120
_SHARE_OF_WORDS = 0.6
BY_SYMBOL, BY_WORDS = 1, 2
"""How well a caption names a quantity. It is 0 for not at all."""


@lru_cache(maxsize=4096)
def symbol_in(text: str) -> str:
    """`P_1(t), %` and `Р1 =` are both `p1`."""
    head = re.split(r"[,=:]", text)[0]
    return as_code(re.sub(r"\(t\)|[\W_]", "", unicodedata.normalize("NFKC", head)))


@lru_cache(maxsize=4096)
def _stems(text: str) -> frozenset[str]:
    words = re.findall(r"[^\W\d_]{4,}", text.casefold().replace("ё", "е"))
    return frozenset(word[:_STEM] for word in words)


def shared_words(text: str, term: Term) -> int:
    return len(_stems(plain(term.label)) & _stems(text))


def share_of_words(text: str, term: Term) -> float:
    """Of the longer of the caption and the quantity's name."""
    return shared_words(text, term) / max(1, len(_stems(plain(term.label))), len(_stems(text)))


def likeness(text: str, term: Term) -> int:
    if share_of_words(text, term) >= _SHARE_OF_WORDS:
        return BY_WORDS
    return BY_SYMBOL if term.symbol and symbol_in(text) == symbol_in(term.symbol) else 0


class Captions:
    def __init__(self, pool: Pool) -> None:
        self.pool = pool

    def _toward(self, site: Site, step: Position, reach: int = _REACH) -> Iterator[str]:
        """The texts that come before any other number does."""
        for cell in (shifted(site, step, k) for k in range(1, reach + 1)):
            if cell in self.pool.numbers:
                return
            if cell in self.pool.texts:
                yield self.pool.texts[cell][:_LONGEST]

    def of(self, sites: Sequence[Site]) -> list[str]:
        """Those of one cell, or the heading of a line of cells. The nearest comes first."""
        first, last = min(sites), max(sites)
        left, up = self._toward(first, _LEFT), self._toward(first, _UP, 2)
        if first[1][0] == last[1][0] and first != last:
            return list(left)
        if first[1][1] == last[1][1] and first != last:
            return list(up)
        return list(left) or list(up)

    def say_percent(self, sites: Sequence[Site]) -> bool:
        """A caption or a unit has the sign, or the formula multiplies by 100."""
        first = min(sites)
        around = [*self.of(sites), *self.of([first]), *self._toward(first, _RIGHT, 1)]
        formula = self.pool.entry(first).formula
        return "%" in "".join(around) or bool(re.search(r"\*100(?![\d.])|\b100\*", formula))

    @cached_property
    def _by_word(self) -> dict[str, list[Site]]:
        found = defaultdict(list)
        for site, text in self.pool.texts.items():
            if len(text) <= _LONGEST:
                for word in {*_stems(text), symbol_in(text)}:
                    found[word].append(site)
        return found

    def named(self, term: Term) -> list[tuple[int, Site]]:
        """The first number after or under each text that names a quantity, with its likeness."""
        words = sorted({*_stems(plain(term.label)), symbol_in(term.symbol)} - {""})
        texts = dict.fromkeys(site for word in words for site in self._by_word.get(word, [])[:200])
        found = []
        for site in texts:
            if alike := likeness(self.pool.texts[site], term):
                after = [shifted(site, _RIGHT, k) for k in range(1, _REACH + 1)]
                cells = (x for x in [*after, shifted(site, _UP, -1)] if x in self.pool.numbers)
                if cell := next(cells, None):
                    found.append((alike, cell))
        return sorted(found, key=lambda pair: -pair[0])
