"""The words on a sheet, from templates/wording, in one language."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from typing import Any

from workbook_builder.resources import TEMPLATES
from workbook_builder.text.digits import is_number, show
from workbook_builder.text.notation import literal, plain

_PLACEHOLDER = re.compile(r"\{([\w\[\],:-]+?)(?:\|(\w+))?\}")
_LONGEST_LITERAL = 250  # Excel refuses a string of more than 255 characters inside a formula


@dataclass(frozen=True)
class Term:
    """What a quantity is called. All parts are in the notation of `text/notation.py`."""

    label: str
    symbol: str = ""
    unit: str = ""
    math: str = ""
    hint: str = ""
    context: str = ""
    """Which problem it belongs to, where several ask for the same thing."""

    def with_unit(self, text: str) -> str:
        return f"{text}, {self.unit}" if self.unit else text


@cache
def entries(topic: str) -> dict[str, Any]:
    """One wording file, over the files that it includes and the common one."""
    own = tomllib.loads((TEMPLATES / "wording" / f"{topic}.toml").read_text(encoding="utf-8"))
    if topic == "common":
        return own
    merged: dict[str, Any] = {}
    for other in ["common", *own.pop("include", [])]:
        merged |= entries(other)
    return merged | own


@dataclass(frozen=True)
class Wording:
    """Call it with a key to get the text. Keyword arguments fill its {placeholders}."""

    topic: str
    lang: str

    def __call__(self, key: str, /, **values: object) -> str:
        text: str = entries(self.topic)[key][self.lang]
        return self.fill(text, values) if values else text

    def either(self, prefix: str, text: str) -> str:
        """Our own wording where the text is one of its keys, and otherwise the user's text."""
        return self(prefix + text) if self.has(prefix + text) else literal(text)

    def has(self, key: str) -> bool:
        return key in entries(self.topic)

    def fill(self, text: str, values: dict[str, object]) -> str:
        def value_of(match: re.Match[str]) -> str:
            value, digits = values[match[1]], match[2] or "general"
            if is_number(value):
                return show(value, int(digits) if digits.isdigit() else digits, self.lang)
            return str(value)

        return _PLACEHOLDER.sub(value_of, text)

    def term(self, key: str) -> Term:
        return _term(self, key)

    def math(self, text: str) -> str:
        """Notation written once for both languages, with this language's decimal mark."""
        return re.sub(r"(?<=\d)\.(?=\d)", ",", text) if self.lang == "ru" else text

    def live(self, key: str, /, **formulas: str) -> str:
        """A sentence as a formula, so that it follows the numbers.

        `{gain|2}` is the quantity `gain`, or the formula passed under that name, to two
        decimals; `{gain|sig}` has four significant digits; `{verdict}` stands as it is.
        """
        pieces = _PLACEHOLDER.split(self(key))
        parts: list[str] = []
        for words, name, digits in zip(pieces[::3], [*pieces[1::3], None], [*pieces[2::3], None]):
            words = plain(words)
            for start in range(0, len(words), _LONGEST_LITERAL):
                parts.append(string_literal(words[start : start + _LONGEST_LITERAL]))
            if name:
                parts.append(self._live_number(formulas.get(name, f"{{{name}}}"), digits))
        return "&".join(parts)

    def _live_number(self, formula: str, digits: str | None) -> str:
        if digits is None:
            return formula
        if digits == "sig":
            digits = f"MAX(0,3-INT(LOG10(MAX(ABS({formula}),1E-20))))"
        # TEXT() would need a different format string in each locale; FIXED() needs none.
        marks = '".",","' if self.lang == "ru" else '",","."'
        return f"SUBSTITUTE(FIXED({formula},{digits},TRUE),{marks})"


@cache
def _term(say: Wording, key: str) -> Term:
    entry = entries(say.topic)[key]

    def field(name: str) -> str:
        text = entry.get(name, "")
        return say.math(text) if isinstance(text, str) else text[say.lang]

    unit = say(f"unit_{entry['unit']}") if "unit" in entry else ""
    return Term(entry[say.lang], field("symbol"), unit, field("math"), field("hint"))


def string_literal(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
