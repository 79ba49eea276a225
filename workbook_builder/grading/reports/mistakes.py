"""Where a class loses its points."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from workbook_builder.grading.records import Item

from .totals import Total

MISTAKES = ("wrong", "typed", "missing")


@dataclass
class Mistake:
    name: str
    item: Item
    counts: Counter[str] = field(default_factory=Counter)
    """Of students, by verdict."""
    slips: Counter[str] = field(default_factory=Counter)


def mistakes_of(everyone: Iterable[Total]) -> list[Mistake]:
    """The commonest first."""
    found: dict[str, Mistake] = {}
    for student in (student for student in everyone if student.in_play):
        for name, item in student.items.items():
            if item.verdict in MISTAKES:
                if name not in found:
                    found[name] = Mistake(name, item)
                mistake = found[name]
                mistake.item = item
                mistake.counts[item.verdict] += 1
                mistake.slips.update(item.slips[:1])
    return sorted(found.values(), key=lambda x: (-x.counts["wrong"], -x.counts.total()))
