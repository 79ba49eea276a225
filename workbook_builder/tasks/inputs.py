"""The kinds of value that a task takes, and the one message that a bad one gets."""

import difflib
import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    ValidationInfo,
)

from ..errors import InputError
from ..reliability.expressions import calculate
from ..sheets.cells import is_number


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
    if not is_number(value) or abs(value) > 1e300 or math.isnan(value):
        raise ValueError("must be a finite number, or arithmetic in quotes")
    return value


def _whole(value: object, info: ValidationInfo) -> int:
    if (number := _number(value, info)) != int(number):
        raise ValueError(f"is {number:g}, but must be a whole number")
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
Probability = Annotated[Number, must(lambda x: 0 <= x <= 1, "be a probability, from 0 to 1")]
Fraction = Annotated[Number, must(lambda x: 0 < x < 1, "be above 0 and below 1")]
Whole = Annotated[int, BeforeValidator(_whole), must(lambda n: n >= 0, "not be negative")]
Count = Annotated[int, BeforeValidator(_whole), must(lambda n: n >= 1, "be at least 1")]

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
        raise InputError(_explain(kind, error, place)) from None


def _explain(kind: type[BaseModel], error: Mapping[str, Any], place: str) -> str:
    # Pydantic puts the members of a union, such as "list[float]", among the keys.
    keys = [key for key in error["loc"] if isinstance(key, int) or "[" not in key]
    cause = error["msg"].removeprefix("Value error, ").replace("Input should", "must")
    raised = error.get("ctx", {}).get("error")
    if isinstance(raised, KeyedError):
        keys.append(raised.key)
    if error["type"] == "missing":
        cause = "this key is needed"
    elif error["type"] == "extra_forbidden":
        cause = "unknown key" + (suggestion(str(keys[0]), kind.model_fields) if not keys[1:] else "")
    elif error["type"] in ("model_type", "dict_type"):
        cause = "must be a table of keys"
    path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys)
    where = place + path.removeprefix(".") if path else place.rstrip(".: ")
    return f"{where}: {cause}{'' if cause.endswith('?') else '.'}"


def suggestion(word: str, known: Any) -> str:
    """What to say after "unknown key"."""
    close = difflib.get_close_matches(word, list(known), n=1, cutoff=0.75)
    return f". Did you mean {close[0]}?" if close else f". Choose from: {', '.join(known)}"
