"""The kinds of value that a task takes, and the one message that a bad one gets."""

import difflib
import math
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
)

from workbook_builder.errors import InputError
from workbook_builder.reliability.expressions import calculate
from workbook_builder.text.digits import is_number


class Inputs(BaseModel):
    """Keys of a TOML table. A field's docstring is what `workbook-builder tasks` says of it."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True, defer_build=True)


class KeyedError(ValueError):
    """Raised by a validator of a whole table, to name the key at fault."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.key = key


def _number(value: object, info: ValidationInfo) -> float:
    """An expression may use s1, s2 and the numbers declared above it in its table."""
    if isinstance(value, str):
        earlier = {name: number for name, number in (info.data or {}).items() if is_number(number)}
        return calculate(value, {**(info.context or {}), **earlier})
    if isinstance(value, Integral) and not isinstance(value, bool):
        value = int(value)  # numpy's too
    if not is_number(value) or abs(value) > 1e300 or math.isnan(value):
        raise ValueError("must be a finite number, or arithmetic in quotes")
    return value


def _whole(value: object, info: ValidationInfo) -> int:
    if (number := _number(value, info)) != int(number) or number > 1e15:
        raise ValueError(f"is {number:g}, but must be a whole number, below 1e15")
    return int(number)


def must(holds: Callable[[float], bool], rule: str) -> AfterValidator:
    """A limit on a number: `Annotated[Count, must(lambda n: n <= 50, "be at most 50")]`."""

    def test(value: float) -> float:
        if not holds(value):
            raise ValueError(f"is {value:g}, but must {rule}")
        return value

    return AfterValidator(test)


Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[Number, must(lambda x: x > 0, "be above 0")]
NonNegative = Annotated[Number, must(lambda x: x >= 0, "not be negative")]
Size = Annotated[Positive, must(lambda x: 1e-15 <= x <= 1e15, "be from 1e-15 to 1e15")]
"""A time, a rate or a cost: small enough that its powers and products stay numbers."""
Probability = Annotated[Number, must(lambda x: 0 <= x <= 1, "be a probability, from 0 to 1")]
Fraction = Annotated[Number, must(lambda x: 0 < x < 1, "be above 0 and below 1")]
Whole = Annotated[int, BeforeValidator(_whole), must(lambda n: n >= 0, "not be negative")]
Count = Annotated[int, BeforeValidator(_whole), must(lambda n: n >= 1, "be at least 1")]


def sized(least: int, most: int) -> Any:
    """A limit on a list: `Annotated[list[Positive], sized(1, 20)]`."""
    return Field(min_length=least, max_length=most)


Table = TypeVar("Table", bound=BaseModel)


def validate(
    kind: type[Table], raw: object, place: str, names: Mapping[str, float] | None = None
) -> Table:
    """`place` starts the message, and the key follows it: "course.toml: tasks.standby.inputs."."""
    try:
        return kind.model_validate(raw, context=dict(names or {}))
    except ValidationError as refusal:
        # A misspelt key also shows as a missing one, and the misspelling is the cause.
        error = min(refusal.errors(), key=lambda error: error["type"] != "extra_forbidden")
        raise InputError(_explain(kind, raw, error, place)) from None


def _keys(raw: Any, location: Sequence[str | int]) -> list[str | int]:
    """Pydantic's path to an error, less the names that it gives to the members of a union."""
    keys = []
    for key in location:
        if (
            isinstance(raw, Mapping)
            and (key in raw or key != raw.get("kind"))
            and "[" not in str(key)
        ):
            keys.append(key)
            raw = raw.get(key)
        elif isinstance(raw, list | tuple) and isinstance(key, int):
            keys.append(key)
            raw = raw[key] if key < len(raw) else None
    return keys


def _explain(kind: type[BaseModel], raw: object, error: Mapping[str, Any], place: str) -> str:
    keys = _keys(raw, error["loc"])
    cause = error["msg"].removeprefix("Value error, ").replace("Input should", "must")
    raised = error.get("ctx", {}).get("error")
    if isinstance(raised, KeyedError):
        keys.append(raised.key)
    if error["type"] == "missing":
        cause = "this key is needed"
    elif error["type"] == "extra_forbidden":
        cause = "unknown key" + (
            suggestion(str(keys[0]), kind.model_fields) if not keys[1:] else ""
        )
    elif error["type"] == "union_tag_not_found":
        keys, cause = [*keys, "kind"], "this key is needed"
    elif error["type"] == "union_tag_invalid":
        keys, cause = [*keys, "kind"], f"must be one of {error['ctx']['expected_tags']}"
    elif error["type"] in ("model_type", "dict_type", "model_attributes_type"):
        cause = "must be a table of keys"
    path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys)
    where = place + path.removeprefix(".") if path else place.rstrip(".: ")
    return f"{where}: {cause}{'' if cause.endswith('?') else '.'}"


def suggestion(word: str, known: Any) -> str:
    """What to say after "unknown key"."""
    close = difflib.get_close_matches(word, list(known), n=1, cutoff=0.75)
    return f". Did you mean {close[0]}?" if close else f". Choose from: {', '.join(known)}"
