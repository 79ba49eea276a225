"""Whether two ways of writing a name can mean one person."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from typing import Generic, TypeVar

from workbook_builder.text.language import in_latin

from .students import MOST_STUDENTS, words_of

Key = TypeVar("Key", bound=Hashable)
Other = TypeVar("Other", bound=Hashable)
_REMARK = re.compile(r"\([^()]*\)| [-–—] [a-zа-яё].*|[*!]+$")
_LONGEST = 8


def without_remarks(name: str) -> str:
    """Such as «(староста)» or a maiden name."""
    return _REMARK.sub(" ", name).strip()


@lru_cache(maxsize=2 * MOST_STUDENTS)
def _words(name: str) -> tuple[str, ...]:
    """Initials with no dots, as in «Петров ПП», are two words."""
    bare = without_remarks(name) or name
    if not bare.isupper():
        bare = re.sub(r"\b([А-ЯЁ])([А-ЯЁ])\b", r"\1 \2", bare)
    return tuple(words_of(bare))


def name_key(name: str) -> tuple[str, ...]:
    """The same for the same words in any order. Initials keep theirs."""
    return tuple(sorted(_words(name), key=lambda word: word if len(word) > 1 else ""))


def _abbreviates(first: str, second: str) -> bool:
    short, full = sorted((first, second), key=len)
    return short == full or (len(short) == 1 and short.isalpha() and full.startswith(short))


def _turns(words: Sequence[str]) -> Iterator[list[str]]:
    """The surname may stand first or last, so each whole word is tried as the first."""
    for start, word in enumerate(words[:_LONGEST]):
        if len(word) > 1 and len(words) > 1:
            yield [*words[start:], *words[:start]]


def agree(first: str, second: str) -> bool:
    """«Петров П.С.» and «Петров Пётр» agree with «Пётр Сергеевич Петров», and «Петров С.П.» not."""
    if name_key(first) == name_key(second):
        return bool(name_key(first))
    return any(
        one[0] == other[0] and all(map(_abbreviates, one, other))
        for one in _turns(_words(first))
        for other in _turns(_words(second))
    )


def may_be_one(first: str, second: str) -> bool:
    """Looser than `agree`, for names under one ID: every word of the shorter is in the other."""
    fewer, more = sorted((list(_words(first)), list(_words(second))), key=len)
    # Whole words are paired first, so that an initial cannot take the surname.
    for word in sorted(fewer, key=lambda word: (word not in more, -len(word))):
        matches = [other for other in more if _abbreviates(word, other)]
        if not matches:
            return False
        more.remove(word if word in matches else matches[0])
    return True


def agree_across_scripts(first: str, second: str) -> bool:
    """One is in Latin letters. There are many ways to spell it, so near enough will do."""
    if bool(re.search("[А-я]", first)) == bool(re.search("[А-я]", second)):
        return False

    def alike(one: str, other: str) -> bool:
        one, other = in_latin(one), in_latin(other)
        return _abbreviates(one, other) or SequenceMatcher(None, one, other).ratio() > 0.65

    return any(
        all(map(alike, one, other))
        for one in _turns(_words(first))
        for other in _turns(_words(second))
    )


class Names(Generic[Key]):
    """Finds those whom a name could mean, without trying everyone."""

    def __init__(self, names: Mapping[Key, str]) -> None:
        self.names = names
        self._by_words: dict[tuple[str, ...], list[Key]] = defaultdict(list)
        self._by_start: dict[tuple[str, str], list[Key]] = defaultdict(list)
        for key, name in names.items():
            self._by_words[name_key(name)].append(key)
            for words in _turns(_words(name)):
                self._by_start[words[0], words[1][0]].append(key)

    def same(self, name: str) -> list[Key]:
        return self._by_words.get(name_key(name), []) if name_key(name) else []

    def agreeing(self, name: str) -> list[Key]:
        starts = [(words[0], words[1][0]) for words in _turns(_words(name))]
        near = dict.fromkeys(key for start in starts for key in self._by_start.get(start, []))
        return list(
            dict.fromkeys([*self.same(name), *(k for k in near if agree(name, self.names[k]))])
        )


def candidates(left: Mapping[Key, str], right: Mapping[Other, str]) -> dict[Key, list[Other]]:
    """Whom of `right` each of `left` could be.

    Those who are written alike on both sides are each other, unless someone who is left over could
    be the same person with the name written in full.
    """
    lefts, rights = Names(left), Names(right)
    same = {key: rights.same(name) for key, name in left.items()}
    spare_left = Names({key: name for key, name in left.items() if not same[key]})
    spare_right = Names({key: name for key, name in right.items() if not lefts.same(name)})
    found = {}
    for key, name in left.items():
        others = spare_right.agreeing(name)
        found[key] = same[key] + [x for x in others if not same[key] or _is_fuller(right[x], name)]
    for other, name in right.items():
        if other not in spare_right.names:
            for key in spare_left.agreeing(name):
                if _is_fuller(left[key], name):
                    found[key] = [*found[key], other]
    return found


def _is_fuller(name: str, than: str) -> bool:
    return len("".join(_words(name))) > len("".join(_words(than)))


def sure_pairs(found: Mapping[Key, Sequence[Other]]) -> dict[Key, Other]:
    """Those of `candidates` where nobody else could be meant, on either side."""
    claims: dict[Other, int] = defaultdict(int)
    for others in found.values():
        for other in others:
            claims[other] += 1
    return {key: x[0] for key, x in found.items() if len(x) == 1 and claims[x[0]] == 1}
