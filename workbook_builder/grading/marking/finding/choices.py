"""Reads which of an item's choices a cell states."""

import re
from functools import lru_cache

from workbook_builder.sheets.cells import Site, as_code
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity
from workbook_builder.sheets.wording import Wording
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.notation import plain

from .pool import Pool

_LONGEST_CHOICE, _SHORTEST_PHRASE, _SHORTEST_WORD = 100, 4, 3  # characters
MOST_TEXTS = 2000
_NEGATIONS = ("не", "нет", "нельзя", "not", "no", "cannot")


@lru_cache(maxsize=256)
def _spellings(topic: str, choices: tuple[str, ...]) -> dict[str, str]:
    """The key of each choice, by its words in either language."""
    return {plain(Wording(topic, lang)(key)): key for lang in LANGUAGES for key in choices}


def choice_in(text: object, model: Model, item: Quantity) -> str | None:
    """The one choice that a cell is, or that a short sentence states, in our spelling."""
    if not isinstance(text, str) or len(text) > _LONGEST_CHOICE:
        return None
    key = _choice_in(text, model.say.topic, tuple(item.choices))
    return str(model.worded(item, key)) if key else None


@lru_cache(maxsize=16384)
def _choice_in(text: str, topic: str, choices: tuple[str, ...]) -> str | None:
    spellings = _spellings(topic, choices)
    if exact := [key for words, key in spellings.items() if as_code(words) == as_code(text)]:
        return exact[0]
    rest, stated = _in_words(text), set()
    for words in sorted(spellings, key=len, reverse=True):
        if len(words) < _SHORTEST_PHRASE:
            continue
        phrase = _in_words(words)
        for start in range(len(rest) - len(phrase) + 1):
            if all(map(_is_form_of, rest[start:], phrase)):
                stated.add(spellings[words])
                rest[start : start + len(phrase)] = [""] * len(phrase)
    is_plain = len(stated) == 1 and not set(rest).intersection(_NEGATIONS)
    return stated.pop() if is_plain else None


def _in_words(text: str) -> list[str]:
    return re.findall(r"\w+", text.casefold().replace("ё", "е"))


def _is_form_of(word: str, ours: str) -> bool:
    """It is that word, or is cut short, or has another ending."""
    is_cut = len(word) >= _SHORTEST_WORD and ours.startswith(word)
    has_stem = len(ours) > _SHORTEST_PHRASE and word.startswith(ours[: max(5, len(ours) - 3)])
    return word == ours or is_cut or has_stem


def choice_cells(pool: Pool, model: Model, item: Quantity) -> list[Site]:
    return [site for site, text in pool.texts.items() if choice_in(text, model, item)][:MOST_TEXTS]
