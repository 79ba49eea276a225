"""The language in which the program speaks. That of the workbooks is the course's own."""

import os
import re
import sys
from contextvars import ContextVar

LANGUAGES = ("ru", "en")
VARIABLE = "WORKBOOK_BUILDER_LANG"
_LOCALE_VARIABLES = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")  # in gettext's order
_RUSSIAN_ON_WINDOWS = 0x19
_LATIN = "a b v g d e zh z i y k l m n o p r s t u f kh ts ch sh shch ' y ' e yu ya".split()  # noqa: SIM905
PAGE_LANGUAGE: ContextVar[str] = ContextVar("page_language", default="")
"""Set while the teacher's page is being answered, since each browser asks for its own."""


def language() -> str:
    chosen = PAGE_LANGUAGE.get() or known_language(os.environ.get(VARIABLE, ""))
    return chosen or _system_language()


def known_language(names: str) -> str | None:
    """The first of ours in a name or a list of them, such as `RU`, `ru_RU.UTF-8` or `uk:ru:en`."""
    codes = (re.split(r"[-_.@]", name.strip().lower())[0] for name in names.split(":"))
    return next((code for code in codes if code in LANGUAGES), None)


def in_latin(text: str) -> str:
    """Of small Russian letters."""
    return text.translate(dict(enumerate(_LATIN, ord("а"))))


def _system_language() -> str:
    if sys.platform == "win32":
        import ctypes

        # The low ten bits are the language of Windows' own menus; the rest is the country.
        menus = ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF
        return "ru" if menus == _RUSSIAN_ON_WINDOWS else "en"
    locale = next(filter(None, map(os.environ.get, _LOCALE_VARIABLES)), "")
    return known_language(locale) or "en"
