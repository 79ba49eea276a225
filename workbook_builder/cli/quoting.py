"""Noticing a name with a space that was typed without quotes."""

import os
import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from workbook_builder.text.messages import Message, Phrase

_MOST_WORDS = 12
_exists = os.path.exists  # Path.exists raises for a name that is too long


def with_quoting_hint(cause: Phrase, arguments: Sequence[str]) -> Phrase:
    """What to say of a refused command, whose first argument is its name."""
    words = [re.sub(r"^--\w+=", "", argument) for argument in arguments[1:]]
    for length in range(min(len(words), _MOST_WORDS), 1, -1):
        for start in range(len(words) - length + 1):
            pieces = words[start : start + length]
            if _exists(name := " ".join(pieces)) and not all(map(_exists, pieces)):
                return Message("name_needs_quotes", name=name)
    # The name of something that is yet to be made, as in `--out My class`.
    for first, second in pairwise(words):
        joinable = not first.startswith("-") and not Path(first).suffix and not _exists(first)
        if joinable and str(cause).startswith(f"{second}:") and not _exists(second):
            hint = Message("quote_if_one_name", name=f"{first} {second}")
            return Message("with_hint", cause=cause, hint=hint)
    return cause
