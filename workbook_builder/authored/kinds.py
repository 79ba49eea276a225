"""How closely an answer is judged. A relative tolerance is blind to some kinds of value."""

from functools import lru_cache
from typing import Literal

from workbook_builder.sheets.cells import Site, Value
from workbook_builder.text.digits import is_number

from .scheme import Item, Scheme

Kind = Literal["number", "exact", "probability", "date"]
_LARGEST_COUNT = 100
_NEARLY_ONE = 0.99
_UNEVEN = 0.98713


def kind_of(scheme: Scheme, item: Item) -> Kind:
    """By the teacher's own numbers, so that it is the same for every student."""
    answer, sites = scheme.tasks[item.task].answers[item.name], scheme.filled(item)
    numbers = [x for site in sites if is_number(x := scheme.original.values[site])]
    if answer.probability:
        return "probability"
    if answer.tolerance:
        return "number"
    if scheme.opened.dates.issuperset(sites):
        return "date"
    if all(_is_count(scheme, site) for site in sites):
        return "exact"
    is_near_one = all(0 <= x <= 1 for x in numbers) and any(_NEARLY_ONE < x < 1 for x in numbers)
    return "probability" if is_near_one and answer.probability is None else "number"


def _is_count(scheme: Scheme, site: Site) -> bool:
    """It is a word, or stays small and whole whatever the givens are."""
    values = scheme.original.values[site], _with_uneven_givens(scheme)[site]
    if not is_number(values[0]):
        return not is_number(values[1])
    return all(is_number(x) and x == round(x) and abs(x) <= _LARGEST_COUNT for x in values)


@lru_cache(maxsize=2)
def _with_uneven_givens(scheme: Scheme) -> dict[Site, Value]:
    values = scheme.original.values
    return scheme.original.calculate(
        {site: x * _UNEVEN for site in scheme.given_cells if is_number(x := values[site])}
    )
