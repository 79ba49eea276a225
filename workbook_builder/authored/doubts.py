"""What to warn a teacher of before the handouts go out. None of it stops a build."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from workbook_builder.sheets.cells import Site, Value, listed, position
from workbook_builder.sheets.references import as_filled, is_link
from workbook_builder.text.digits import decimals_of, is_number
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.editor import Parts, sheet_parts
from workbook_builder.xlsx.parts import WORKBOOK, children

from .files import blank_handout
from .numbers import can_vary, originals_of
from .scheme import Numbers, Scheme

_NUMBER = re.compile(r"(?<![\w$.,])\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?")
_NUMBER_IN_FORMULA = re.compile(r"(?<![\w$.])\d+(?:\.\d+)?(?:[eE][-+]?\d+)?")
_QUOTED = re.compile("'[^']*'")
_COMMONPLACE = (0, 0.5, 1, 2, 3, 4, 10, 100)
_TEXT_TAGS = ("t", "v", "formula", "formula1", "formula2", "oddHeader", "oddFooter")


def doubts_of(scheme: Scheme, variants: Sequence[Numbers]) -> list[Message]:
    """`variants` are some students' numbers, to find the answers that they all share."""
    return [
        *_of_the_key(scheme),
        *_spelt_out(scheme),
        *_alike(scheme, variants),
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


def _alike(scheme: Scheme, variants: Sequence[Numbers]) -> Iterator[Message]:
    alike, first = scheme.answers, scheme.values(variants[0]) if variants else {}
    for numbers in variants[1:]:
        values = scheme.values(numbers) if alike else {}
        alike = [x for x in alike if all(_close(first[s], values[s]) for s in scheme.filled(x))]
    if variants and alike == scheme.answers:
        yield Message("all_answers_alike")
    elif variants and alike:
        yield Message("answers_alike", answers=[f"{x.name} ({x.area})" for x in alike[:12]])


def _close(one: Value, other: Value) -> bool:
    if is_number(one) and is_number(other):
        return abs(one - other) <= 1e-9 * abs(one) + 1e-14
    return one == other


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
    if twins := _filled_like_answers(scheme):
        yield Message("formulas_in_sight", cells=listed(twins))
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


def _filled_like_answers(scheme: Scheme) -> list[Site]:
    """As where the range of an answer stops a row short."""

    def form(site: Site) -> tuple[str, str]:
        return site[0], as_filled(formulas[site].text, site[1])

    formulas = scheme.original.formulas
    asked = {
        form(x) for x in scheme.answer_cells if x in formulas and not is_link(formulas[x].text)
    }
    staying = (site for site in scheme.visible if site in formulas and site not in scheme.kept)
    return [site for site in staying if form(site) in asked]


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
