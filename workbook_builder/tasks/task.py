"""What a task is: its inputs, its sheets and its reference values."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from workbook_builder.errors import InputError
from workbook_builder.reliability.random_stream import Stream
from workbook_builder.sheets import Sheet, Wording
from workbook_builder.sheets.model import Model
from workbook_builder.tables import Account, Choice
from workbook_builder.text.messages import Message, Phrase

from .inputs import Inputs
from .slips import Answers, Slip
from .validation import validate

I = TypeVar("I", bound=Inputs)  # noqa: E741
Reference = Mapping[str, Any]
"""By quantity: a number, a word or a choice's key; a list or Series; a list of rows or DataFrame.
None or NaN is a value that does not exist, and its cell holds a dash."""


class TooLargeError(InputError):
    """The model is past what a workbook takes. Its reference values can still be had."""

    @classmethod
    def past(cls, key: str, count: int, most: int, what: Message) -> None:
        if count > most:
            raise cls.at(key, Message("too_large", most=most, what=what, count=count))


def task_wording(name: str, lang: str) -> Wording:
    """It needs no import of the task, whose mathematics is slow to load."""
    return Wording(f"tasks/{name}", lang)


@dataclass(frozen=True)
class Variant:
    """What makes one student's numbers their own."""

    cipher: int
    seed: str
    personal: bool = True
    """False where the course asks for the book's numbers."""

    @property
    def s1(self) -> int:
        return self.cipher // 10

    @property
    def s2(self) -> int:
        return self.cipher % 10

    def stream(self, purpose: str) -> Stream:
        return Stream(f"{self.seed}/{purpose}")

    def among(self, count: int) -> int:
        """Its number in a book of `count` variants, from 1: cipher 00 takes the last."""
        return (self.cipher - 1) % count + 1


@dataclass(frozen=True)
class OwnSample(Generic[I]):
    """A given list that one who begins from a blank file may draw for themselves."""

    name: str
    """Of the input, and of its quantity."""
    readings: Callable[[I, list[float]], Iterable[list[float]]]
    """What the list may be, given the drawn numbers that stand in their cells."""


@dataclass(frozen=True)
class Task(Generic[I]):
    name: str
    inputs: type[I]
    describe: Callable[[I, Wording, bool], list[Sheet]]
    """The sheets, given the inputs, the wording and whether the level is `exam`."""
    reference: Callable[[I], Reference]
    """Every named result, by a route that owes nothing to the sheet's formulas."""
    defaults: Mapping[str, Any] = field(default_factory=dict)
    """A student's inputs that are constants or expressions in s1 and s2."""
    draw: Callable[[Variant, Mapping[str, Any]], Mapping[str, Any]] | None = None
    """Their other inputs, given those that the course sets."""
    slips: Callable[[I, Answers, Answers], Iterable[Slip]] | None = None
    """The usual mistakes, found by comparing the right work with the student's."""
    adapt: Callable[[I, Answers], I] | None = None
    """The inputs with the student's free choices, such as their order of states."""
    read_table: Callable[[Path, Choice], tuple[dict[str, Any], Account]] | None = None
    """Inputs from a CSV or xlsx file, for a task that takes one."""
    other_ways: Callable[[I], list[I]] | None = None
    """The inputs with each free choice that changes values, for work begun from a blank file."""
    sample: OwnSample[I] | None = None

    def resolve(
        self,
        raw: Mapping[str, Any],
        source: Phrase,
        variant: Variant | None = None,
        own: bool = False,
        table: str = "",
    ) -> I:
        """Validated inputs. Someone's `own` model is complete: nothing is drawn for it.

        `source` and `table` say where the keys stand, for a message.
        """
        if variant is None:
            return validate(self.inputs, raw, source, table)
        drawn = {"seed": variant.seed} if "seed" in self.inputs.model_fields else {}
        if not own:
            drawn = {**drawn, **self.defaults, **(self.draw(variant, raw) if self.draw else {})}
        digits = {"s1": variant.s1, "s2": variant.s2}
        return validate(self.inputs, {**drawn, **raw}, source, table, digits)

    def wording(self, lang: str) -> Wording:
        return task_wording(self.name, lang)

    def model(self, inputs: I, lang: str, exam: bool = False) -> Model:
        """The whole worked solution; `Model.for_exam` cuts it down to an exam handout."""
        say = self.wording(lang)
        model = Model(self.name, say, self.describe(inputs, say, exam))
        inputs.put_limits_on(model.blocks())
        return model

    def values(self, inputs: I) -> dict[str, Any]:
        """The reference in plain numbers and lists."""
        with np.errstate(all="ignore"):  # an overflow is an infinity, and ends as null or 0
            return {name: as_plain(value) for name, value in self.reference(inputs).items()}


def stored(inputs: Inputs) -> dict[str, Any]:
    """Inputs as class.json keeps them. Validating this gives the same inputs again."""
    return inputs.model_dump(mode="json", exclude_none=True)


def as_plain(value: Any) -> Any:
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [as_plain(part) for part in value]
    return None if isinstance(value, float) and math.isnan(value) else value
