"""Output and file names that take any text, whatever the system's code page."""

import codecs
import io
import os
import sys
import unicodedata

from workbook_builder.text.language import in_latin

_SIGNS = {
    "−": "-", "—": "-", "–": "-", "₋": "-", "·": "*", "×": "x", "→": "->", "←": "<-",
    "≥": ">=", "≤": "<=", "≈": "~", "√": "sqrt", "∞": "inf", "Σ": "Sum", "Π": "Prod", "λ": "lambda",
    "′": "'", "…": "...", "«": '"', "»": '"', "“": '"', "”": '"', "№": "No.",
}  # fmt: skip


def restart_for_russian_file_names() -> None:
    """Under an ASCII or Latin-1 locale, Python cannot name a file after a student.

    Its UTF-8 mode can, but is chosen only as Python starts. Windows never needs it.
    """
    can_name_files = "я".encode(sys.getfilesystemencoding(), "ignore")
    if can_name_files or sys.flags.utf8_mode:
        return
    if sys.stdout and sys.stdout.isatty():  # the terminal still has the locale's code page
        os.environ.setdefault("PYTHONIOENCODING", sys.stdout.encoding)
    os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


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
        is_kept = character.encode(encoding, "ignore") and not raised
        result += character if is_kept else _spell(character, name)
    return result


def _spell(character: str, name: str) -> str:
    simple = unicodedata.normalize("NFKD", character)[0]
    if character in _SIGNS or simple in _SIGNS:
        return _SIGNS.get(character) or _SIGNS[simple]
    if "а" <= simple.lower() <= "я":
        word = in_latin(simple.lower())
    elif "GREEK" in name:
        word = name.split()[-1].lower()
    else:
        word = simple if simple.isascii() else "?"
    return word.capitalize() if character.isupper() else word
