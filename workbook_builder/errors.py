"""The two ways a command is refused."""

from collections.abc import Sequence
from os import PathLike
from typing import Self

from .text.messages import Message, Phrase, cause_of, suggestion


class InputError(Exception):
    """Input that cannot be used. The message names the file, the place and the cause."""

    @classmethod
    def at(cls, place: Phrase | PathLike[str], cause: Phrase) -> Self:
        return cls(Message("at", place=place, cause=cause) if place else cause)


class FileError(InputError):
    """A file that cannot be written, most often because it is open in Excel."""

    @classmethod
    def raise_for(cls, problems: Sequence["FileError"]) -> None:
        """One message, once everything that could be written has been."""
        if len(problems) > 1:
            first, count = cause_of(problems[0]), len(problems) - 1
            raise cls(Message("several_unwritten", first=first, count=count))
        if problems:
            raise cls(Message("one_unwritten", first=cause_of(problems[0])))


def require_one_of(choices: Sequence[str], value: str, name: str) -> None:
    if value not in choices:
        hint = suggestion(value, choices)
        raise InputError.at(name, Message("unknown_choice", value=value, hint=hint))
