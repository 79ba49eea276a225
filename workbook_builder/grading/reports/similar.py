"""Pairs of students who share what is rare in the class. docs/en/copying.md gives the rule.

Each formula and each run of words is looked up among those who hold it, and only the rare ones make
pairs, so the cost grows with the class and not with its square.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

from workbook_builder.grading.records import Flag, Note, Trait, Writing, note
from workbook_builder.sheets.wording import entries
from workbook_builder.tasks.task import task_wording
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.notation import plain

from .totals import Total

_LARGEST_RING = 10
_LEAST_CLASS = 45  # a smaller one shows too little of what is usual to lower the bar
_RUN = 4  # words
_BITS_A_RUN = 2.0
_MOST_QUOTED, _MOST_LETTERS = 3, 200  # things that a flag quotes, and of each text
Pair = tuple[int, int]


class _Shared(NamedTuple):
    bits: float
    first: Trait | Writing
    second: Trait | Writing


def flag_similar_work(everyone: Sequence[Total]) -> None:
    students = [student for student in everyone if student.counted]
    rare = min(_LARGEST_RING, max(2, math.isqrt(len(students))), len(students) - 1)
    # A larger class has more pairs, and so more coincidences.
    enough = 6 + 2 * math.log2(max(_LEAST_CLASS, len(students)))
    shared: dict[Pair, list[_Shared]] = defaultdict(list)
    habits = [{trait.habit for trait in student.traits} for student in students]
    holders = Counter(habit for own in habits for habit in own)
    unusual = [{habit for habit in own if holders[habit] <= rare} for own in habits]
    for pair, thing in [*_formulas(students, holders, rare), *_words(students, rare)]:
        shared[pair].append(thing)
    for (a, b), found in shared.items():
        # Two students with many habits of their own are bound to share a few.
        unshared = min(len(unusual[a] - unusual[b]), len(unusual[b] - unusual[a]))
        found.sort(key=lambda x: -x.bits)
        if max(found[0].bits, sum(x.bits for x in found) - unshared) >= enough:
            quoted = [(x.first, x.second) for x in found[:_MOST_QUOTED]]
            students[a].flags.append(_flag(students[b], quoted))
            students[b].flags.append(_flag(students[a], [pair[::-1] for pair in quoted]))


def _pairs(held: Iterable[tuple[int, Hashable]], rare: int) -> Iterator[tuple[Pair, Hashable]]:
    """Each two students who hold a thing that few hold. `held` is in the order of students."""
    holders: dict[Hashable, list[int]] = defaultdict(list)
    for student, thing in held:
        if len(holders[thing]) <= rare and holders[thing][-1:] != [student]:
            holders[thing].append(student)
    for thing, students in holders.items():
        if len(students) <= rare:
            yield from ((pair, thing) for pair in combinations(students, 2))


def _formulas(
    students: Sequence[Total], holders: Counter[str], rare: int
) -> Iterator[tuple[Pair, _Shared]]:
    """A habit counts once for a pair, by its weightiest formula."""
    traits: list[dict[Hashable, Trait]] = [
        {x.key: x for x in student.traits if holders[x.habit] <= rare} for student in students
    ]
    found = []
    for pair, key in _pairs(((n, key) for n, own in enumerate(traits) for key in own), rare):
        first, second = (traits[student][key] for student in pair)
        bits = min(first.weight, second.weight) - math.log2(max(1, holders[first.habit] - 1))
        found.append((pair, set(first.habit.split()), _Shared(bits, first, second)))
    counted: dict[Pair, set[str]] = defaultdict(set)
    for pair, habit, shared in sorted(found, key=lambda x: -x[2].bits):
        if shared.bits > 0 and counted[pair].isdisjoint(habit):
            counted[pair] |= habit
            yield pair, shared


def _words(students: Sequence[Total], rare: int) -> Iterator[tuple[Pair, _Shared]]:
    """Texts under one question, if what they share is half of the shorter one or more."""
    asked = dict.fromkeys((x.task, x.prompt) for student in students for x in student.writings)
    for task, prompt in asked:
        texts = {
            number: writing
            for number, student in enumerate(students)
            for writing in student.writings
            if (writing.task, writing.prompt) == (task, prompt)
        }
        runs = {number: _runs(writing.text) for number, writing in texts.items()}
        held = ((number, run) for number, own in runs.items() for run in own - _our_runs(task))
        for (a, b), count in Counter(pair for pair, _ in _pairs(held, rare)).items():
            if 2 * count >= min(len(runs[a]), len(runs[b])):
                yield (a, b), _Shared(_BITS_A_RUN * count, texts[a], texts[b])


def _runs(text: str) -> set[int]:
    """Of words within a sentence. Numbers are left out, since each student has their own."""
    sentences = re.split(r"[.!?;:](?!\d)|\n", text.casefold().replace("ё", "е"))
    return {
        hash(tuple(words[start : start + _RUN]))
        for words in (re.findall(r"[^\W\d_]{2,}", sentence) for sentence in sentences)
        for start in range(len(words) - _RUN + 1)
    }


@cache
def _our_runs(task: str) -> set[int]:
    """Those of the handout and of the solution."""
    wording = entries(task_wording(task, LANGUAGES[0]).topic).values()
    texts = (entry[lang] for entry in wording for lang in LANGUAGES)
    return _runs("\n".join(plain(re.sub(r"\{.*?\}", "", text)) for text in texts))


def _flag(other: Total, quoted: Sequence[Sequence[Trait | Writing]]) -> Flag:
    quotes = [_quote(*pair) for pair in quoted]
    what = {lang: " ".join(quote.text(lang) for quote in quotes) for lang in LANGUAGES}
    evidence = note("similar_to", other=other.member.label, what=what)
    cells = [own.cell for own, _ in quoted if isinstance(own, Trait)]
    return Flag(name="similar_work", evidence=evidence, other=other.member.id, cells=cells)


def _quote(own: Trait | Writing, other: Trait | Writing) -> Note:
    if isinstance(own, Writing):
        words = own.text if len(own.text) <= _MOST_LETTERS else own.text[:_MOST_LETTERS] + "…"
        return note("same_words", prompt=own.prompt, words=words)
    assert isinstance(other, Trait)
    theirs = {"other_cell": other.cell, "other_formula": other.formula}
    return note("same_formula", cell=own.cell, formula=own.formula, **theirs)
