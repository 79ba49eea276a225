"""A solution tests what its formulas take for granted, and says when an edit has undone it.

The tests stand at the end of its first sheet, where they move no cell. When one fails, the title
of each sheet that it touches gives way to a warning, and the spoilt cells are struck through.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from workbook_builder.sheets import Block, Heading, Premise, Table, Text, Values, labels, scratch
from workbook_builder.sheets.blocks import Essay, Sheet, quantities_in
from workbook_builder.sheets.evaluate import resting_on
from workbook_builder.sheets.formulas import in_symbols, names_in, with_whole_lists
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.sheets.wording import string_literal
from workbook_builder.text.digits import is_number
from workbook_builder.text.notation import literal, plain, visible

from .inputs import Limit, limits_of

_AT_ONCE = 45  # quantities in one formula, which keeps it within Excel's limits
_LONGEST = 2000  # characters in premises that are joined into one


def unchanged(reference: str, values: Sequence[float]) -> str:
    """A formula: the column still holds those numbers."""
    column = ";".join(f"{value:.15G}" for value in values)
    return f"SUMPRODUCT(--(ABS({reference}-{{{column}}})>1E-13*ABS({reference})))=0"


def with_premises(model: Model) -> Model:
    say = model.say
    own = [block for block in model.blocks() if isinstance(block, Premise)]
    premises = _listed(model, [*_of_any_task(model), *own])
    calculated = {name for name, quantity in model.quantities.items() if not quantity.supplied}
    spoilt = [resting_on(model, x.spoils) if x.spoils else calculated for x in premises]

    def failed(names: set[str]) -> str:
        """A formula: a premise of one of those quantities has failed."""
        rows = [k for k, spoils in enumerate(spoilt) if spoils & calculated & names]
        tests = [f"{{premise_holds[{k}]}}={{@premise_no}}" for k in rows]
        return f"OR({','.join(tests)})" if tests else ""

    def guarded(sheet: Sheet) -> Sheet:
        blocks = [_voided(block, failed) for block in sheet.blocks]
        condition = failed({q.name for block in blocks for q in quantities_in(block)})
        warning = string_literal(plain(say("premise_warning", tab=model.sheets[0].tab)))
        title = f"IF({condition},{warning},{string_literal(plain(sheet.title))})"
        return replace(sheet, blocks=blocks, live_title=title if condition else "")

    holds = [with_whole_lists(premise.holds) for premise in premises]
    tests = [f"IF(IFERROR({x},FALSE),{{@premise_yes}},{{@premise_no}})" for x in holds]
    columns = [
        labels("premise", [premise.text for premise in premises], span=7, notation=True),
        scratch("premise_holds", tests),
    ]
    first, *rest = map(guarded, model.sheets)
    table: list[Block] = [
        Heading(say("premises")),
        Text(say("how_premises")),
        Table(len(premises), columns),
    ]
    return Model(model.name, say, [replace(first, blocks=[*first.blocks, *table]), *rest])


def _voided(block: Block, failed: Callable[[set[str]], str]) -> Block:
    """A copy of the block, since the handout is made from the same quantities."""

    def void(quantity: Quantity) -> Quantity:
        return replace(quantity, void=failed({quantity.name}))

    match block:
        case Values():
            return Values([void(quantity) for quantity in block.quantities])
        case Table():
            columns = [void(column) for column in block.columns]
            return replace(block, columns=columns, footer=block.footer and void(block.footer))
        case Essay():
            return Essay(block.prompt, void(block.quantity), block.lines)
    return block


def _listed(model: Model, premises: list[Premise]) -> list[Premise]:
    """Each with its words. Those that read alike become one, as far as a formula allows."""
    listed: list[Premise] = []
    for premise in premises:
        text = _worded(model, premise)
        twin = next((x for x in listed[::-1] if x.text == text), None)
        if twin and len(twin.holds + premise.holds) < _LONGEST and twin.holds.count("AND(") < 20:
            twin.holds = f"AND({twin.holds},{premise.holds})"
            twin.spoils = [*twin.spoils, *premise.spoils] if twin.spoils and premise.spoils else []
        else:
            listed.append(replace(premise, text=text))
    return listed


def _worded(model: Model, premise: Premise) -> str:
    context = model.term(model.quantities[min(names_in(premise.holds))]).context
    text = premise.text or in_symbols(model, premise.holds)
    return f"{context}: {text}" if context and premise.spoils else text


def _of_any_task(model: Model) -> Iterator[Premise]:
    say, quantities = model.say, model.quantities.values()
    for size in quantities:
        if size.role is Role.LABEL and size.rows is None and is_number(size.value):
            text = say("premise_size", name=model.caption(size), value=size.value)
            yield Premise(f"{{{size.name}}}={size.value}", text)
    givens = [q for q in quantities if q.role is Role.GIVEN and _is_numeric(q)]
    for group in _groups(givens):
        count = sum(q.shape[0] * q.shape[1] for q in group)
        yield Premise(f"COUNT({_whole(group)})={count}", say("premise_numbers"))
    yield from _within_limits(model, givens)
    yield from _same_headings(model)
    for group in _groups([q for q in model.results() if q.probability]):
        within = f"AND(MIN({_whole(group)})>-1E-9,MAX({_whole(group)})<1+1E-9)"
        yield Premise(f"IFERROR({within},TRUE)", say("premise_chances"))
    for group in _groups(model.results()):
        yield Premise(f"ISNUMBER(SUM({_whole(group)}))", say("premise_no_errors"))


def _within_limits(model: Model, givens: list[Quantity]) -> Iterator[Premise]:
    """The limits on single numbers for which `solve` would refuse them."""
    limited: dict[tuple[Limit, ...], list[Quantity]] = defaultdict(list)
    for given in givens:
        if limits := tuple(dict.fromkeys(limits_of(given.kind))):
            limited[limits].append(given)
    for limits, quantities in limited.items():
        names = dict.fromkeys(model.term(q).symbol or model.term(q).label for q in quantities)
        rules = "; ".join(limit.rule.text(model.say.lang) for limit in limits)
        text = model.say("premise_limit", names=", ".join(names), rule=literal(rules))
        within = "*".join(limit.formula for limit in limits)
        for group in _groups(quantities):
            faults = [f"SUMPRODUCT(1-{within.replace('#', _whole([q]))})" for q in group]
            yield Premise("+".join(faults) + "=0", text)


def _same_headings(model: Model) -> Iterator[Premise]:
    """What stands beside givens, such as the ends of an arrow, shaped the formulas."""
    for label in _labels_beside_givens(model):
        for top in range(0, len(label.value), _AT_ONCE // 3):
            values = label.value[top : top + _AT_ONCE // 3]
            cells = f"{{{label.name}[{top}:{top + len(values)}]}}"
            # A cell in our notation is calculated as it is written, and stored as it is shown.
            forms = [values, list(map(visible, values))] if label.notation else [values]
            differs = "*".join(f"({cells}<>{{{';'.join(map(_constant, x))}}})" for x in forms)
            yield Premise(f"SUMPRODUCT(1*{differs})=0", model.say("premise_headings"))


def _labels_beside_givens(model: Model) -> Iterator[Quantity]:
    for block in model.blocks():
        if isinstance(block, Table) and any(q.role is Role.GIVEN for q in block.columns):
            yield from (q for q in block.columns if q.role is Role.LABEL and q.value is not None)


def _constant(value: str | float) -> str:
    return string_literal(value[:255]) if isinstance(value, str) else f"{value:.15G}"


def _is_numeric(given: Quantity) -> bool:
    return given.value is None or np.issubdtype(np.array(given.value).dtype, np.number)


def _groups(quantities: list[Quantity]) -> list[list[Quantity]]:
    return [quantities[k : k + _AT_ONCE] for k in range(0, len(quantities), _AT_ONCE)]


def _whole(quantities: list[Quantity]) -> str:
    return ",".join(f"{{{quantity.name}}}" for quantity in quantities)
