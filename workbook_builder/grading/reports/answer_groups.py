"""The class's answers item by item, with those that are alike in one group."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from workbook_builder.grading.records import Item

from .totals import Total

_WORD = re.compile(r"\d+[.,]\d+|[^\s.,;!]+")


@dataclass
class Question:
    """An item on which someone lost points, or was ruled on."""

    name: str
    item: Item
    students: list[Total]
    waiting: int = 0
    """Of those, how many wait for the teacher."""


@dataclass(frozen=True)
class Group:
    """Its students have like answers, the same points and the same ruling."""

    name: str
    students: list[Total]

    @property
    def first(self) -> Total:
        return self.students[0]

    @property
    def item(self) -> Item:
        return self.first.items[self.name]

    @property
    def is_waiting(self) -> bool:
        return self.first.awaits(self.name)


def questions_of(everyone: Iterable[Total]) -> list[Question]:
    """Those that the program left to the teacher come first. Ruling does not change the order."""
    found: dict[str, Question] = {}
    places: dict[str, int] = {}
    for student in (student for student in everyone if student.in_play):
        ruled = {item for matter, item in student.rulings if matter in ("points", "comment")}
        for place, (name, item) in enumerate(student.items.items()):
            if item.score < item.max_score or item.verdict == "review" or name in ruled:
                if name not in found:
                    found[name], places[name] = Question(name, item, []), place
                found[name].students.append(student)
                found[name].waiting += student.awaits(name)
                if item.verdict == "review":
                    found[name].item = item
    return sorted(found.values(), key=lambda x: (x.item.verdict != "review", places[x.name]))


def groups_of(question: Question) -> list[Group]:
    """Those for review first, and then the largest."""
    name, alike = question.name, defaultdict(list)
    for student in question.students:
        alike[_likeness(student, student.items[name])].append(student)
    groups = []
    in_order = sorted(alike.values(), key=lambda x: (x[0].items[name].verdict != "review", -len(x)))
    for students in in_order:
        by_ruling = defaultdict(list)
        for student in students:
            old = student.outgrown.get(name)
            doubt = old and (student.predates_file(old), old.out_of)
            by_ruling[student.override(name), student.comment(name), doubt].append(student)
        groups += [Group(name, some) for some in by_ruling.values()]
    return groups


def _likeness(student: Total, item: Item) -> Hashable:
    """Marks of an earlier release do not say what is alike, so each of them stands alone."""
    if item.words:
        form = " ".join(_WORD.findall(item.words.casefold().replace("ё", "е")))
    elif item.verdict == "missing" and not item.score:
        form = ""
    else:
        form = item.likeness or student.key
    return item.caption, item.verdict, round(item.score, 6), round(item.max_score, 6), form
