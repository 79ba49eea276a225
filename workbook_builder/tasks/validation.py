"""Checks a table of keys, and turns pydantic's errors into the one message that it gets."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from workbook_builder.errors import InputError
from workbook_builder.text.messages import Message, Phrase, any_of, cause_of

from .inputs import KeyedError

Table = TypeVar("Table", bound=BaseModel)

# By the first word of pydantic's name for the error, as in `int_type` and `int_parsing`.
_EXPECTED = {
    "missing": Message("key_needed"),
    "string": Message("expected_text"),
    "bool": Message("expected_true_false"),
    "int": Message("expected_whole"),
    "float": Message("not_a_number"),
    "list": Message("expected_list"),
    "tuple": Message("expected_list"),
    "sequence": Message("expected_list"),
    "dict": Message("expected_table"),
    "model": Message("expected_table"),
}


def validate(
    kind: type[Table],
    raw: object,
    source: Phrase,
    table: str = "",
    names: Mapping[str, float] | None = None,
) -> Table:
    """`source` and `table` say where the keys stand: "course.toml" and "tasks.standby.inputs".

    `names` are for expressions to use.
    """
    try:
        return kind.model_validate(raw, context=dict(names or {}))
    except ValidationError as refusal:
        error = refusal.errors()[0]
    keys = _keys(raw, error["loc"])
    if isinstance(raised := error.get("ctx", {}).get("error"), KeyedError):
        keys.append(raised.key)
    elif error["type"].startswith("union_tag"):
        keys.append("kind")
    path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys)
    path, cause = (table + path).removeprefix("."), _cause(error)
    raise InputError.at(source, Message("at", place=path, cause=cause) if path else cause)


def _keys(raw: Any, location: Sequence[str | int]) -> list[str | int]:
    """Pydantic's path to an error, less the names that it gives to the members of a union."""
    keys = []
    for key in location:
        if isinstance(raw, Mapping) and not _is_member_name(key, raw):
            keys.append(key)
            raw = raw.get(key)
        elif isinstance(raw, list | tuple) and isinstance(key, int):
            keys.append(key)
            raw = raw[key] if key < len(raw) else None
    return keys


def _is_member_name(key: str | int, table: Mapping[Any, Any]) -> bool:
    """A member of a union goes by the table's `kind`, or by a tag such as `[law]`."""
    return (key not in table and key == table.get("kind")) or "[" in str(key)


def _cause(error: Mapping[str, Any]) -> Phrase:
    facts = error.get("ctx", {})
    match error["type"]:
        case "value_error":
            return cause_of(facts["error"])
        case "missing" if isinstance(error["loc"][-1], int):
            return Message("value_needed")
        case "union_tag_not_found":
            return Message("key_needed")
        case "union_tag_invalid":
            return Message("expected", value=any_of(facts["expected_tags"].split(", ")))
        case "literal_error":
            return Message("expected", value=any_of(re.split(", | or ", facts["expected"])))
        case "too_short":
            return Message("list_too_short", least=facts["min_length"])
        case "too_long":
            return Message("list_too_long", most=facts["max_length"])
        case "string_too_long":
            return Message("text_too_long", most=facts["max_length"])
    return _EXPECTED.get(error["type"].split("_")[0], Message("unsuitable_value"))
