"""What may give an answer away, among the things that a handout has to keep."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from decimal import Decimal

from workbook_builder.sheets.cells import Site, Value, area, listed, position
from workbook_builder.sheets.references import is_link, numbers_in, without_addresses
from workbook_builder.text.digits import decimals_of, is_number
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.editor import Parts
from workbook_builder.xlsx.parts import WORKBOOK, children

from .files import blank_handout
from .scheme import Scheme

_QUOTED = re.compile("'[^']*'")
_TEXT_TAGS = ("t", "v", "formula", "formula1", "formula2", "oddHeader", "oddFooter")


def in_plain_sight(scheme: Scheme) -> Iterator[Message]:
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
    for sheet, part in parts.sheets(with_charts=True).items():
        if any(map(results.shown_by, _texts_around(parts, part))):
            yield Message("results_around", sheet=sheet)
    asked = " ".join({original.formula_at(site) for site in scheme.emptied})
    words = set(re.findall(r"[\w.]+", asked.casefold()))
    for name in children(parts.tree(WORKBOOK), "definedNames/definedName"):
        is_formula = "(" in _QUOTED.sub("", name.text or "")
        is_step = is_formula and name.get("name", "").casefold() in words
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
            if len(sizes) == 1:
                self.single += sizes
        self.single.sort()
        self.all.sort()

    def shown_by(self, value: Value) -> bool:
        if isinstance(value, str):
            return any(map(self._has, numbers_in(value)))
        return is_number(value) and self._has(abs(value))

    def _has(self, size: float) -> bool:
        """The fewer digits a number has, the likelier it is to match one by chance."""
        if size in self.givens or not 0 < size < 1e300:
            return False
        digits = len(Decimal(f"{size:.13g}").normalize().as_tuple().digits)
        if digits < 2 or (size == round(size) and size <= 100):
            return False
        rounding = 0.5 * 10.0 ** -decimals_of(size) if digits > 2 else 0
        slack = max(rounding, 1e-9 * size)
        sizes = self.all if digits > 3 else self.single
        nearest = bisect_left(sizes, size - slack)
        return nearest < len(sizes) and sizes[nearest] <= size + slack
