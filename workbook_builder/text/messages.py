"""What the program itself says: help, summaries and refusals, from templates/messages."""

import difflib
import os
import re
import tomllib
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from workbook_builder.resources import TEMPLATES

from .language import PAGE_LANGUAGE, language

USUAL_OUT = Path("output")


class Message:
    """A sentence that is put into a language only when it is shown.

    The details fill its {placeholders}. One may be another message, or a list, which is joined
    with commas. {program} is always there: it is what the user types to run us.
    """

    def __init__(self, key: str, /, **details: object) -> None:
        self.key, self.details = key, details

    def text(self, lang: str) -> str:
        details = {name: _shown(detail, lang) for name, detail in self.details.items()}
        reworded = remedies().get(self.key) if PAGE_LANGUAGE.get() else None
        return (reworded or catalogue()[self.key])[lang].format(program=program(), **details)

    def __str__(self) -> str:
        return self.text(language())


Phrase = Message | str
"""A plain string is only for what no language changes: a path, a key, a person's own words."""


@cache
def catalogue() -> dict[str, dict[str, str]]:
    entries: dict[str, dict[str, str]] = {}
    for path in sorted((TEMPLATES / "messages").glob("*.toml")):
        entries |= tomllib.loads(path.read_text(encoding="utf-8"))
    return entries


@cache
def remedies() -> dict[str, dict[str, str]]:
    """The page's wording of the messages that would send a teacher to a terminal."""
    return tomllib.loads((TEMPLATES / "page" / "remedies.toml").read_text(encoding="utf-8"))


def program() -> str:
    """run.py sets the variable, since its users have no `workbook-builder` command."""
    return os.environ.get("WORKBOOK_BUILDER_COMMAND") or "workbook-builder"


def quoted(word: object) -> str:
    """A word of a command to type. Double quotes suit cmd, PowerShell and sh alike."""
    return str(word) if re.fullmatch(r"[\w.:/\\+=-]+", str(word)) else f'"{word}"'


def out_flag(folder: Path) -> str:
    """What a command needs, at its end, to work on this class."""
    return "" if folder == USUAL_OUT else f" --out {quoted(folder)}"


def _shown(detail: object, lang: str) -> str:
    if isinstance(detail, Message):
        return detail.text(lang)
    if isinstance(detail, list | tuple):
        return ", ".join(_shown(part, lang) for part in detail)
    if isinstance(detail, float):  # as it is typed in a course file, so with a point
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{detail:.10g}")
    return str(detail)


def any_of(choices: Sequence[Phrase]) -> Phrase:
    """`a, b or c`."""
    *others, last = choices
    return Message("either", first=others, second=last) if others else last


def suggestion(word: str, known: Iterable[str]) -> Message:
    """What to say after "unknown key": the likeliest of the known words, or else all of them."""
    choices = list(known)
    folded = {choice.casefold(): choice for choice in choices}
    if close := difflib.get_close_matches(word.casefold(), folded, n=1, cutoff=0.75):
        return Message("did_you_mean", word=folded[close[0]])
    return Message("choose_from", choices=choices) if choices else Message("none_is_given")


def cause_of(error: Exception) -> Phrase:
    """The message that we raised an error with, or else a library's own words."""
    cause = error.args[0] if error.args else None
    return cause if isinstance(cause, Message) else Message("library_says", words=error)
