"""A student's givens: by expression, from the table of variants, or drawn near the originals."""

import math
import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from workbook_builder.reliability.expressions import calculate
from workbook_builder.reliability.random_stream import Stream
from workbook_builder.sheets.cells import Area, Fault, Unknown, Value, cell_name, read_date
from workbook_builder.sheets.original import Original
from workbook_builder.tasks.inputs import KeyedError
from workbook_builder.tasks.task import Variant
from workbook_builder.text.digits import decimals_of, is_number
from workbook_builder.text.messages import Message

from .captions import caption_of
from .scheme import Item, Numbers, Scheme, under_key
from .settings import VariantRow

_DRAWS = 30
_PER_CENT = re.compile(r"(?i)%|процент|per ?cent")


def numbers_for(scheme: Scheme, variant: Variant) -> dict[str, dict[str, Any]]:
    """A draw that gives an error value is made again. The last one may still give it."""
    is_drawn = any(x.vary for task in scheme.tasks.values() for x in task.given.values())
    for turn in range(_DRAWS if is_drawn and variant.personal else 1):
        numbers = draw(scheme, variant, turn)
        if not fault_in(scheme, numbers):
            break
    return numbers


def draw(scheme: Scheme, variant: Variant, turn: int = 0) -> dict[str, dict[str, Any]]:
    numbers: dict[str, dict[str, Any]] = {task: {} for task in scheme.tasks}
    for item in scheme.givens:
        with under_key(item.key):
            values = _values(scheme, item, variant, turn, numbers[item.task])
        numbers[item.task][item.name] = values if item.area.size > 1 else values[0]
    return numbers


def _values(
    scheme: Scheme, item: Item, variant: Variant, turn: int, earlier: dict[str, Any]
) -> list[Value]:
    task = scheme.tasks[item.task]
    given, originals = task.given[item.name], originals_of(scheme, item)
    if not variant.personal:
        return originals
    if given.vary:
        stream = variant.stream(f"{item.task}/{item.name}/{turn}")
        return varied(originals, given.vary, stream, whole_of(scheme.original, item.area))
    if task.in_table(item.name):
        for row in task.rows:  # so that a slip in any row shows before its student joins
            if cause := _misfit(row.given[item.name], originals):
                file, number = task.variants, row.number
                raise ValueError(Message("in_variant", file=file, number=number, cause=cause))
        return list(row_for(task.rows, variant).given[item.name])
    if given.value is None:
        return originals
    names: dict[str, float] = {"s1": variant.s1, "s2": variant.s2}
    names |= {name: value for name, value in earlier.items() if is_number(value)}
    entries = _flat(given.value)
    if len(entries) != len(originals):
        raise ValueError(Message("values_miscounted", cells=len(originals), values=len(entries)))
    return [_evaluated(entry, old, names) for entry, old in zip(entries, originals)]


def originals_of(scheme: Scheme, item: Item) -> list[Value]:
    return [scheme.original.values[site] for site in scheme.filled(item)]


def _flat(value: object) -> list[object]:
    return [x for part in value for x in _flat(part)] if isinstance(value, list) else [value]


def _evaluated(entry: object, old: Value, names: dict[str, float]) -> Value:
    if isinstance(entry, str) and isinstance(old, str):
        return entry
    if isinstance(entry, str | date) and (days := read_date(str(entry))):
        return days
    if isinstance(entry, str):
        return calculate(entry, names)
    if isinstance(entry, bool) or (is_number(entry) and abs(entry) < 1e300):
        return entry
    raise ValueError(Message("not_a_number"))


def row_for(rows: Sequence[VariantRow], variant: Variant) -> VariantRow:
    """The row with the cipher's number. Past the table's end, the rows are gone round again."""
    in_order = sorted(rows, key=lambda row: row.number)
    own = [row for row in rows if row.number == variant.cipher]
    index = variant.cipher % len(rows) if in_order[0].number == 0 else variant.among(len(rows)) - 1
    return own[0] if own else in_order[index]


def _misfit(values: Sequence[Value], originals: list[Value]) -> Message | None:
    if len(values) != len(originals):
        return Message("values_miscounted", cells=len(originals), values=len(values))
    texts = [
        value for value, old in zip(values, originals) if is_number(old) and not is_number(value)
    ]
    return Message("variant_not_a_number", text=texts[0]) if texts else None


def whole_of(original: Original, area: Area) -> int:
    """What the numbers may be a share of: 100 if the text beside them speaks of per cent."""
    after = original.values.get((area.sheet, (area.top, area.left + area.columns)))
    return 100 if _PER_CENT.search(f"{caption_of(original, area)} {after}") else 1


def varied(originals: list[Value], spread: float, stream: Stream, whole: int = 1) -> list[Value]:
    """A number below `whole` stays below it, and a sorted list stays sorted. Text is left."""
    numbers = [x for x in originals if is_number(x)]
    drawn = [_near(value, choices, stream) for value, choices in _choices(numbers, spread, whole)]
    if len(numbers) > 2 and numbers in (sorted(numbers), sorted(numbers, reverse=True)):
        drawn = sorted(drawn, reverse=numbers[0] > numbers[-1])
    return [drawn.pop(0) if is_number(value) else value for value in originals]


def can_vary(originals: list[Value], spread: float) -> bool:
    numbers = [x for x in originals if is_number(x)]
    return any(_has_several(steps) for _, (_, steps) in _choices(numbers, spread, 1))


def _near(value: float, choices: tuple[int, range], stream: Stream) -> float:
    decimals, steps = choices
    size = float(Decimal(steps[stream.integer(0, len(steps) - 1)]).scaleb(-decimals))
    return math.copysign(size, value)


def _choices(
    numbers: list[float], spread: float, whole: int
) -> list[tuple[float, tuple[int, range]]]:
    """Each number, with the decimals to keep and the counts of that last decimal to choose from.

    A number that cannot move at its own roundness gets one more digit, but a whole one stays
    whole, unless it stands among fractions.
    """
    are_whole = all(value == round(value) for value in numbers)
    found = []
    for value in numbers:
        decimals = decimals_of(value)
        steps = _steps(abs(value), decimals, spread, whole)
        if not _has_several(steps) and not (are_whole and decimals >= 0):
            decimals += 1
            steps = _steps(abs(value), decimals, spread, whole)
        found.append((value, (decimals, steps)))
    return found


def _has_several(steps: range) -> bool:
    return steps.stop - steps.start > 1


def _steps(size: float, decimals: int, spread: float, whole: int) -> range:
    middle = int(Decimal(repr(size)).scaleb(decimals).to_integral_value())
    reach = int(middle * spread + 1e-9)
    top = middle + reach
    if 0 < size < (limit := 1 if size < 1 else whole):
        top = min(top, int(Decimal(limit).scaleb(decimals)) - 1)
    return range(middle - reach, max(top, middle) + 1)


def fault_in(scheme: Scheme, numbers: Numbers) -> KeyedError | None:
    """An error value in an answer, or in a cell where the teacher's own numbers gave none."""
    values, usual = scheme.values(numbers), scheme.original.values
    faulty = {site for site, x in values.items() if isinstance(x, Fault | Unknown)} - scheme.unsure
    new = {site for site in faulty if not isinstance(usual[site], Fault)}
    if bad := new | (faulty & scheme.answer_cells):
        site = scheme.original.source(bad | (faulty & scheme.original.all_precedents(bad)))
        behind = scheme.original.all_precedents([site])
        givens = [x for x in scheme.givens if not behind.isdisjoint(scheme.filled(x))]
        quoted = [f"{x.name} = {_quoted(numbers[x.task][x.name])}" for x in givens[:6]]
        cell, error = cell_name(site), str(values[site])
        key = f"tasks.{(givens or scheme.answers)[0].task}"
        if not quoted:
            return KeyedError(key, Message("key_has_error", cell=cell, error=error))
        return KeyedError(key, Message("variant_has_error", cell=cell, error=error, given=quoted))
    for item in scheme.answers:
        if all(values[site] in (None, "") for site in scheme.filled(item)):
            return KeyedError(item.key, Message("answer_is_blank", cells=str(item.area)))
    return None


def _quoted(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_quoted, value[:4]))}{', …' if len(value) > 4 else ''}]"
    return f"{value:.10g}" if is_number(value) else str(value)
