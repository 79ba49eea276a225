"""Standard output and error, made to take any text whatever their code page."""

import codecs
import io
import os
import sys
import unicodedata

from workbook_builder.text.language import in_latin

_SIGNS = {"−": "-", "—": "-", "–": "-", "·": "*", "×": "x", "→": "->", "←": "<-", "≥": ">=",
          "≤": "<=",
          "≈": "~", "√": "sqrt", "′": "'", "…": "...", "«": '"', "»": '"', "“": '"', "”": '"',
          "Σ": "Sum", "Π": "Prod", "λ": "lambda", "№": "No.", "∞": "inf", "₋": "-"}  # fmt: skip


def prepare_streams() -> None:
    """Windows gives a pipe its ANSI code page, which has no λ. An explicit choice is respected."""
    codecs.register_error("spell", _spell_the_unencodable)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = os.environ.get("PYTHONIOENCODING") or stream.isatty()
            stream.reconfigure(encoding=stream.encoding if chosen else "utf-8", errors="spell")


def _spell_the_unencodable(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return spelled(error.object[error.start : error.end], "ascii"), error.end


def spelled(text: str, encoding: str) -> str:
    """The text, with whatever a narrow code page lacks spelled out."""
    if encoding.lower().startswith("utf"):
        return text
    result, raised = "", False
    for character in text:
        name = unicodedata.name(character, "?")
        if "SUPERSCRIPT" in name and not raised:
            result += "^"
        raised = "SUPERSCRIPT" in name
        result += (
            character
            if character.encode(encoding, "ignore") and not raised
            else _spell(character, name)
        )
    return result


def _spell(character: str, name: str) -> str:
    simple = unicodedata.normalize("NFKD", character)[0]
    if character in _SIGNS or simple in _SIGNS:
        return _SIGNS.get(character) or _SIGNS[simple]
    if "а" <= simple.lower() <= "я":
        word = in_latin(simple.lower())
    else:
        word = name.split()[-1].lower() if "GREEK" in name else simple if simple.isascii() else "?"
    return word.capitalize() if character.isupper() else word
