"""The kinds of value that a task or a course takes, and their limits."""

import math
from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Annotated, Any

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
            for key in (str(key) for key in table if key not in cls.model_fields):
                hint = suggestion(key, cls.model_fields)
                raise KeyedError(key, Message("unknown_key", hint=hint))
        return table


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
    if (number := _number(value, info)) != int(number) or number > 1e15:
        raise ValueError(Message("is_but_must", value=number, rule=Message("be_whole")))
    return int(number)


def must(holds: Callable[[float], bool], rule: Message) -> AfterValidator:
    """A limit on a number. The rule ends the sentence "It is 5, but must …"."""

    def test(value: float) -> float:
        if not holds(value):
            raise ValueError(Message("is_but_must", value=value, rule=rule))
        return value

    return AfterValidator(test)


def at_least(least: float) -> AfterValidator:
    return must(lambda x: x >= least, Message("be_at_least", least=least))


def at_most(most: float) -> AfterValidator:
    """As in `Annotated[Count, at_most(50)]`."""
    return must(lambda x: x <= most, Message("be_at_most", most=most))


def between(least: float, most: float) -> AfterValidator:
    return must(lambda x: least <= x <= most, Message("be_between", least=least, most=most))


_NOT_NEGATIVE = must(lambda x: x >= 0, Message("not_be_negative"))

Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[Number, must(lambda x: x > 0, Message("be_above", least=0))]
NonNegative = Annotated[Number, _NOT_NEGATIVE]
Size = Annotated[Positive, between(1e-15, 1e15)]
"""A time, a rate or a cost: small enough that its powers and products stay numbers."""
Probability = Annotated[Number, must(lambda x: 0 <= x <= 1, Message("be_probability"))]
Fraction = Annotated[Number, must(lambda x: 0 < x < 1, Message("be_inside", least=0, most=1))]
Whole = Annotated[int, BeforeValidator(_whole), _NOT_NEGATIVE]
Count = Annotated[int, BeforeValidator(_whole), at_least(1)]


def sized(least: int, most: int) -> Any:
    """A limit on a list: `Annotated[list[Positive], sized(1, 20)]`."""
    return Field(min_length=least, max_length=most)
