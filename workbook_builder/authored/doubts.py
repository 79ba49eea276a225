"""What to warn a teacher of before the handouts go out. None of it stops a build."""

import math
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from workbook_builder.sheets.cells import Site, Value, area, listed, position
from workbook_builder.sheets.references import is_link, without_addresses
from workbook_builder.text.digits import decimals_of, is_number
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.editor import Parts, sheet_parts
from workbook_builder.xlsx.parts import WORKBOOK, children

from .files import blank_handout
from .kinds import Kind, kind_of
from .numbers import can_vary, originals_of
from .scheme import Item, Numbers, Scheme

_NUMBER = re.compile(r"(?<![\w$.,])\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?")
_NUMBER_IN_FORMULA = re.compile(r"(?<![\w$.])\d+(?:\.\d+)?(?:[eE][-+]?\d+)?")
_QUOTED = re.compile("'[^']*'")
_NOISE = 1e-14
_COMMONPLACE = (0, 0.5, 1, 2, 3, 4, 10, 100)
_TEXT_TAGS = ("t", "v", "formula", "formula1", "formula2", "oddHeader", "oddFooter")


def doubts_of(scheme: Scheme, variants: Sequence[Numbers]) -> list[Message]:
    """`variants` are some students' numbers, to see what answers they give."""
    return [
        *_of_the_key(scheme),
        *_spelt_out(scheme),
        *_of_variants(scheme, variants),
        *_in_plain_sight(scheme),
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
        pattern = _NUMBER_IN_FORMULA if site in original.formulas else _NUMBER
        for number in _numbers_in(str(text), pattern):
            holders[number].append(site)
    for item in (item for item in scheme.givens if item.area.size == 1):
        task, value = scheme.tasks[item.task], original.values[item.area.first]
        given = task.given[item.name]
        changes = given.vary or given.value is not None or task.in_table(item.name)
        if changes and is_number(value) and value not in _COMMONPLACE and holders[value]:
            cells = listed(holders[value], most=5)
            yield Message("given_spelt_out", name=item.name, value=float(value), cells=cells)


def _numbers_in(text: str, pattern: re.Pattern[str]) -> list[float]:
    return [float(number.replace(",", ".")) for number in pattern.findall(text)]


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


def _in_plain_sight(scheme: Scheme) -> Iterator[Message]:
    original, parts = scheme.original, Parts(blank_handout(scheme))
    results = _Results(scheme)
    for sheet in scheme.opened.hidden_sheets:
        if sheet not in scheme.private:
            yield Message("hidden_sheet_stays", sheet=sheet)
    if notes := _notes(parts):
        yield Message("notes_stay", cells=listed(notes))
    inputs = scheme.given_cells | (scheme.needed - original.anchors.keys())
    shown = [x for x in scheme.visible if x not in scheme.waiting and x not in inputs]
    if copies := [site for site in shown if results.shown_by(original.values[site])]:
        yield Message("results_in_sight", cells=listed(copies))
    if formulas := _unlisted_formulas(scheme):
        yield Message("formulas_in_sight", cells=listed(formulas))
    if ruled := _ruled_answers(scheme, parts):
        yield Message("rules_in_sight", cells=listed(ruled))
    for sheet, part in sheet_parts(parts).items():
        if any(map(results.shown_by, _texts_around(parts, part))):
            yield Message("results_around", sheet=sheet)
    asked = " ".join({original.formula_at(site) for site in scheme.emptied})
    words = set(re.findall(r"[\w.]+", asked.casefold()))
    for name in children(parts.tree(WORKBOOK), "definedNames/definedName"):
        is_step = name.get("name", "").casefold() in words and "(" in _QUOTED.sub(
            "", name.text or ""
        )
        if is_step or results.shown_by(name.text):
            yield Message("results_in_name", name=name.get("name"))


def _notes(parts: Parts) -> list[Site]:
    return [
        (sheet, position(note.get("ref", "A1").partition(":")[0]))
        for sheet, part in parts.sheets().items()
        if (notes := parts.linked(part, "comments"))
        for note in children(parts.tree(notes), "commentList/comment")
    ]


def _unlisted_formulas(scheme: Scheme) -> list[Site]:
    """Such as a self-check, or the last row of a range that an answer stops short of."""
    original = scheme.original
    tables = (site for table in scheme.opened.what_ifs for site in table.sites())
    unlisted = set(scheme.visible).intersection(original.anchors).difference(scheme.kept, tables)
    return [x for x in unlisted if original.read_by(x) and not is_link(original.formula_at(x))]


def _ruled_answers(scheme: Scheme, parts: Parts) -> set[Site]:
    """Those with a rule that reads cells. It may hold the answer's formula, to colour it green."""
    ruled = set[Site]()
    for sheet, part in parts.sheets().items():
        for rule in parts.tree(part).iter("{*}conditionalFormatting", "{*}dataValidation"):
            text = " ".join(map(str, rule.itertext()))
            if rule.get("type") != "list" and without_addresses(text).count("#") > 1:
                areas = re.findall(r"[A-Z]+\d+(?::[A-Z]+\d+)?", rule.get("sqref", ""))
                ruled.update(*(scheme.original.within(area(sheet, cells)) for cells in areas))
    return ruled & scheme.answer_cells


def _texts_around(parts: Parts, sheet: str) -> Iterator[str]:
    """Of a sheet's text boxes, charts, rules and prompts."""
    drawn = (x.part for x in parts.reached(sheet) if x.kind in ("drawing", "chart"))
    outside = [x for x in parts.tree(sheet) if not str(x.tag).endswith("}sheetData")]
    for tree in [*outside, *map(parts.tree, drawn)]:
        for element in tree.iter("{*}dataValidation", *(f"{{*}}{tag}" for tag in _TEXT_TAGS)):
            yield f"{element.text or ''} {element.get('prompt', '')} {element.get('error', '')}"


class _Results:
    """The answers to the teacher's own numbers, to know a copy of one by."""

    def __init__(self, scheme: Scheme) -> None:
        values = scheme.original.values
        self.givens = {abs(x) for site in scheme.given_cells if is_number(x := values[site])}
        self.single, self.all = list[float](), list[float]()
        for item in scheme.answers:
            sizes = [abs(x) for site in scheme.filled(item) if is_number(x := values[site])]
            self.all += sizes
            self.single += sizes if len(sizes) == 1 else []
        self.single.sort()
        self.all.sort()

    def shown_by(self, value: Value) -> bool:
        if isinstance(value, str):
            return any(map(self._has, _numbers_in(value, _NUMBER)))
        return is_number(value) and self._has(abs(value))

    def _has(self, size: float) -> bool:
        """The fewer digits a number has, the likelier it is to match one by chance."""
        if size in self.givens or not 0 < size < 1e300:
            return False
        digits = len(Decimal(f"{size:.13g}").normalize().as_tuple().digits)
        if digits < 2 or (size == round(size) and size <= 100):
            return False
        slack = max(0.5 * 10.0 ** -decimals_of(size) * (digits > 2), 1e-9 * size)
        sizes = self.all if digits > 3 else self.single
        return any(x <= size + slack for x in sizes[bisect_left(sizes, size - slack) :][:1])
