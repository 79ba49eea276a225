"""What the page says, and how it writes numbers, times and formulas in the reader's language."""

import os
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from functools import cache
from typing import Any

from flask import current_app, g
from markupsafe import Markup, escape

from workbook_builder.grading.records import Note
from workbook_builder.grading.reports.totals import show_points
from workbook_builder.resources import TEMPLATES
from workbook_builder.sheets import Wording
from workbook_builder.text.language import PAGE_LANGUAGE, language
from workbook_builder.text.messages import Phrase
from workbook_builder.text.notation import Run, plain, runs
from workbook_builder.text.times import show_time

from .places import in_words, title_of

PASTED = "pasted-list.txt"
_IN_FORMULA = re.compile(
    r""""[^"]*"|'[^']*'|[\w.]+!|\{[^}]*\}|(?:_xl\w+\.)*(?P<function>[A-Z][A-Z0-9.]*)(?=\()"""
    r"|\b(?P<truth>TRUE|FALSE)\b|(?P<point>(?<=\d)\.(?=\d))|,"
)


@contextmanager
def on_page(lang: str) -> Iterator[None]:
    token = PAGE_LANGUAGE.set(lang)
    try:
        yield
    finally:
        PAGE_LANGUAGE.reset(token)


def say(key: str, /, **values: object) -> str:
    return Wording("page", language())(key, **values)


def spoken(phrase: Phrase | Note) -> str:
    """With paths from the folder that is served, and a draft's files by their names alone."""
    words = phrase.text(language(), topic="page") if isinstance(phrase, Note) else str(phrase)
    root = re.escape(f"{current_app.extensions['site'].root}{os.sep}")
    words = re.sub(rf"{root}(\.drafts.\w+.files.|[^/\\]*.setup.)(list[/\\])?|{root}", "", words)
    if isinstance(phrase, Note):
        return words
    words = words.replace(PASTED, say("pasted_list"))
    return in_words(words, g.get("own_tasks", {}), Wording("page", language()))


def notation(text: str) -> Markup:
    return indexed(runs(text))


def indexed(pieces: Iterable[Run]) -> Markup:
    tags = {0: Markup("{}"), -1: Markup("<sub>{}</sub>"), 1: Markup("<sup>{}</sup>")}
    return Markup().join(tags[level].format(escape(piece)) for piece, level in pieces)


def points(value: float | None) -> str:
    return "" if value is None else plain(show_points(value, language()))


def typable(value: float | None) -> str:
    """A number as it stands in a field."""
    text = "" if value is None else f"{round(value, 6):.10g}"
    return text.replace(".", ",") if language() == "ru" else text


def moment(time: date | None) -> str:
    if time is None or language() != "ru":
        return show_time(time)
    if isinstance(time, datetime):
        return f"{time.astimezone():%d.%m.%Y %H:%M}"
    return f"{time:%d.%m.%Y}"


def formula(text: str) -> str:
    """As Excel shows it in the page's language. A function that we have no name for stays."""
    is_russian = language() == "ru"

    def local(found: re.Match[str]) -> str:
        if name := found["function"] or found["truth"]:
            return _russian_functions().get(name, name) if is_russian else name
        if not is_russian:
            return found[0]
        if found["point"]:
            return ","
        return ";" if found[0] == "," else found[0]

    return "=" + _IN_FORMULA.sub(local, text.removeprefix("=")) if text else ""


@cache
def _russian_functions() -> dict[str, str]:
    return tomllib.loads((TEMPLATES / "page" / "functions.toml").read_text(encoding="utf-8"))


FILTERS: dict[str, Callable[..., Any]] = {
    "spoken": spoken,
    "notation": notation,
    "plain": plain,
    "points": points,
    "moment": moment,
    "formula": formula,
    "task": lambda name: title_of(name, g.get("own_tasks", {}), language()),
}
