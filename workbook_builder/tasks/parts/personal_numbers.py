"""Personal numbers: near the book's, and about as round."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cache
from typing import Any

from workbook_builder.reliability.random_stream import Stream
from workbook_builder.resources import TEMPLATES
from workbook_builder.tasks.task import Variant
from workbook_builder.toml_files import read_toml

_TRIES = 200


@cache
def book(task: str) -> dict[str, Any]:
    """The book's own numbers for a task: its bank, or else its worked example."""
    bank = TEMPLATES / "data" / "book" / f"{task}.toml"
    return read_toml(bank if bank.exists() else TEMPLATES / "examples" / bank.name)


def book_variant(task: str, variant: Variant) -> dict[str, Any]:
    """The cipher's entry in the book's list of variants, over what they have in common."""
    variants = book(task)["variants"]
    return {**book(task).get("common", {}), **variants[variant.among(len(variants)) - 1]}


def last_place(value: float) -> float:
    """The place of a number's last digit, or of its second if it has only one: 2000 gives 100."""
    _, digits, exponent = Decimal(f"{value:.12g}").normalize().as_tuple()
    return 10.0 ** (int(exponent) - 1 if len(digits) == 1 else int(exponent))


class Near:
    """Call it with a number, a list of them, or None, which it leaves alone."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream

    def __call__(self, value: Any, spread: float = 0.25) -> Any:
        if isinstance(value, list):
            return [self(part, spread) for part in value]
        if not value:
            return value
        if isinstance(value, int):
            return round(self.stream.near(value, max(1, last_place(value)), spread))
        return self.stream.near(value, last_place(value), spread)

    def chance(self, value: Any) -> Any:
        """A probability close to 1. It is its complement that varies."""
        if value is None or isinstance(value, list):
            return value and [self.chance(part) for part in value]
        return round(1 - self.stream.near(1 - value, last_place(value), 0.5), 12)


def first_valid(attempt: Callable[[], Mapping[str, Any] | None]) -> Mapping[str, Any]:
    """Draw again while the numbers are refused (ValueError) or make a poor problem (None)."""
    for _ in range(_TRIES):
        try:
            if drawn := attempt():
                return drawn
        except ValueError:
            continue
    raise RuntimeError("no valid personal numbers were found")
