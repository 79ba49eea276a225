"""What to warn a teacher of before the handouts go out. None of it stops a build."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from workbook_builder.sheets.cells import Site, Value, listed
from workbook_builder.sheets.references import numbers_in
from workbook_builder.text.digits import is_number
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.editor import Parts
from workbook_builder.xlsx.parts import WORKBOOK

from .kinds import Kind, kind_of
from .leaks import in_plain_sight
from .numbers import can_vary, originals_of
from .scheme import Item, Numbers, Scheme

_NOISE = 1e-14
_COMMONPLACE = (0, 0.5, 1, 2, 3, 4, 10, 100)


def doubts_of(scheme: Scheme, variants: Sequence[Numbers]) -> list[Message]:
    """`variants` are some students' numbers, to see what answers they give."""
    return [
        *_of_the_key(scheme),
        *_spelt_out(scheme),
        *_of_variants(scheme, variants),
        *in_plain_sight(scheme),
    ]


def _of_the_key(scheme: Scheme) -> Iterator[Message]:
    original = scheme.original
    if not scheme.opened.has_stored_values:
        yield Message("no_stored_values")
    if Parts(original.data).linked(WORKBOOK, "vbaProject"):
        yield Message("macros_dropped")
    if tables := scheme.opened.what_ifs:
        yield Message("what_ifs_emptied", cells=list(map(str, tables)))
    if steps := scheme.emptied - scheme.answer_cells:
        yield Message("steps_emptied", cells=listed(steps))
    hidden = {x for x in scheme.needed if x[0] in scheme.private and x not in original.anchors}
    if hidden := {site for site in hidden if is_number(original.values[site])}:
        yield Message("private_constants", cells=listed(hidden))
    for item in scheme.givens:
        given = scheme.tasks[item.task].given[item.name]
        if scheme.needed.isdisjoint(scheme.filled(item)):
            yield Message("given_unused", name=item.name, cells=str(item.area))
        elif given.vary and not can_vary(originals_of(scheme, item), given.vary):
            yield Message("given_cannot_vary", name=item.name, cells=str(item.area))


def _spelt_out(scheme: Scheme) -> Iterator[Message]:
    """A given that is also written in a sentence or a formula does not change there."""
    original = scheme.original
    texts = {x: original.values[x] for x in scheme.visible if x not in original.anchors}
    texts = {site: x for site, x in texts.items() if isinstance(x, str) and len(x.split()) > 2}
    texts |= {site: x.text for site, x in original.formulas.items() if site in scheme.needed}
    holders = defaultdict(list)
    for site, text in texts.items():
        for number in numbers_in(str(text), is_formula=site in original.formulas):
            holders[number].append(site)
    for item in (item for item in scheme.givens if item.area.size == 1):
        task, value = scheme.tasks[item.task], original.values[item.area.first]
        given = task.given[item.name]
        changes = given.vary or given.value is not None or task.in_table(item.name)
        if changes and is_number(value) and value not in _COMMONPLACE and holders[value]:
            cells = listed(holders[value], most=5)
            yield Message("given_spelt_out", name=item.name, value=float(value), cells=cells)


def _of_variants(scheme: Scheme, variants: Sequence[Numbers]) -> Iterator[Message]:
    def named(items: list[Item]) -> list[str]:
        return [f"{item.name} ({item.area})" for item in items[:12]]

    if not variants:
        return
    kinds = {item: kind_of(scheme, item) for item in scheme.answers}
    positive = [
        x for x in scheme.answers if x.area.size == 1 and _sign(scheme.original.values, x) > 0
    ]
    alike, negative, first = scheme.answers, set[Item](), scheme.values(variants[0])
    for values in map(scheme.values, variants):
        alike = [
            x for x in alike if all(_close(first[s], values[s], kinds[x]) for s in scheme.filled(x))
        ]
        negative.update(item for item in positive if _sign(values, item) < 0)
    if alike == scheme.answers:
        yield Message("all_answers_alike")
    elif alike:
        yield Message("answers_alike", answers=named(alike))
    if negative:
        yield Message("answers_negative", answers=named(sorted(negative)))


def _sign(values: Mapping[Site, Value], item: Item) -> float:
    value = values[item.area.first]
    return math.copysign(1, value) if is_number(value) and abs(value) > _NOISE else 0


def _close(one: Value, other: Value, kind: Kind) -> bool:
    if not is_number(one) or not is_number(other) or kind in ("date", "exact"):
        return one == other
    size = min(one, 1 - one) if kind == "probability" else one
    return abs(one - other) <= 1e-3 * abs(size) + _NOISE
