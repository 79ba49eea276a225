"""The kinds of value that a task or a course takes, and their limits."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Annotated, Any, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from workbook_builder.reliability.expressions import calculate
from workbook_builder.sheets.blocks import Block, quantities_in
from workbook_builder.text.digits import is_number
from workbook_builder.text.messages import Message, Phrase, suggestion


class KeyedError(ValueError):
    """Raised by a validator of a whole table, to name the key at fault."""

    def __init__(self, key: str, cause: Phrase) -> None:
        super().__init__(cause)
        self.key = key


class Inputs(BaseModel):
    """Keys of a TOML table. The wording's `input_KEY` says what each of a task's keys means."""

    model_config = ConfigDict(extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: object) -> object:
        """A misspelt key would also show as a missing one, and the misspelling is the cause."""
        if isinstance(table, Mapping) and cls.model_config["extra"] == "forbid":
            for key in table:
                if key not in cls.model_fields:
                    hint = suggestion(str(key), cls.model_fields)
                    raise KeyedError(str(key), Message("unknown_key", hint=hint))
        return table

    @classmethod
    def kind_of(cls, key: str) -> Any:
        """The type of a key, with its limits."""
        return cls.model_fields[key].rebuild_annotation()

    @classmethod
    def put_limits_on(cls, blocks: Iterable[Block]) -> None:
        """Each given that is named as one of the keys gets that key's limits."""
        for quantity in (quantity for block in blocks for quantity in quantities_in(block)):
            if quantity.kind is None and quantity.name in cls.model_fields:
                quantity.kind = cls.kind_of(quantity.name)


def _number(value: object, info: ValidationInfo) -> float:
    """An expression may use s1, s2 and the numbers declared above it in its table."""
    if isinstance(value, str):
        earlier = {name: number for name, number in (info.data or {}).items() if is_number(number)}
        return calculate(value, {**(info.context or {}), **earlier})
    if isinstance(value, Integral) and not isinstance(value, bool):
        value = int(value)  # numpy's too
    if not is_number(value) or abs(value) > 1e300 or math.isnan(value):
        raise ValueError(Message("not_a_number"))
    return value


def _whole(value: object, info: ValidationInfo) -> int:
    return int(_WHOLE(_number(value, info)))


@dataclass(frozen=True)
class Limit:
    holds: Callable[[float], bool]
    rule: Message
    """It ends the sentence "It is 5, but must …"."""
    formula: str
    """The same test for a sheet, with # for the numbers."""

    def __call__(self, value: float) -> float:
        if not self.holds(value):
            raise ValueError(Message("is_but_must", value=value, rule=self.rule))
        return value


def must(holds: Callable[[float], bool], rule: Message, formula: str = "") -> AfterValidator:
    """A limit on a number. One on a task's input needs the formula too."""
    return AfterValidator(Limit(holds, rule, formula))


def above(least: float) -> AfterValidator:
    return must(lambda x: x > least, Message("be_above", least=least), f"(#>{least:G})")


def at_least(least: float) -> AfterValidator:
    return must(lambda x: x >= least, Message("be_at_least", least=least), f"(#>={least:G})")


def at_most(most: float) -> AfterValidator:
    """As in `Annotated[Count, at_most(50)]`."""
    return must(lambda x: x <= most, Message("be_at_most", most=most), f"(#<={most:G})")


def between(least: float, most: float, rule: Message | None = None) -> AfterValidator:
    rule = rule or Message("be_between", least=least, most=most)
    return must(lambda x: least <= x <= most, rule, f"(#>={least:G})*(#<={most:G})")


def inside(least: float, most: float) -> AfterValidator:
    rule = Message("be_inside", least=least, most=most)
    return must(lambda x: least < x < most, rule, f"(#>{least:G})*(#<{most:G})")


def limits_of(kind: Any) -> Iterator[Limit]:
    """Those that a type puts on its numbers, in a list or not."""
    if kind is int:
        yield _WHOLE
    elif isinstance(kind, AfterValidator) and isinstance(kind.func, Limit):
        yield kind.func
    for part in get_args(kind):
        yield from limits_of(part)


_WHOLE = Limit(lambda x: x == int(x) and x <= 1e15, Message("be_whole"), "(#=INT(#))")
_NOT_NEGATIVE = must(lambda x: x >= 0, Message("not_be_negative"), "(#>=0)")

Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[Number, above(0)]
NonNegative = Annotated[Number, _NOT_NEGATIVE]
Size = Annotated[Positive, between(1e-15, 1e15)]
"""A time, a rate or a cost: small enough that its powers and products stay numbers."""
Probability = Annotated[Number, between(0, 1, Message("be_probability"))]
Fraction = Annotated[Number, inside(0, 1)]
Whole = Annotated[int, BeforeValidator(_whole), _NOT_NEGATIVE]
Count = Annotated[int, BeforeValidator(_whole), at_least(1)]


def sized(least: int, most: int) -> Any:
    """A limit on a list: `Annotated[list[Positive], sized(1, 20)]`."""
    return Field(min_length=least, max_length=most)
