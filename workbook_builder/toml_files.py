"""TOML as people type it: course files and models, and what to say when one does not parse."""

import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .errors import InputError
from .files import decode, read_bytes, with_namesake
from .text.messages import Message

_STRING_OR_COMMENT = r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*"""
_LONGEST_SHOWN = 200
# By the start of the parser's own message.
_CAUSES = {
    "Cannot overwrite|Duplicate|Cannot mutate": Message("toml_key_twice"),
    "Cannot declare|Cannot redefine": Message("toml_table_twice"),
    "Unclosed array": Message("toml_open_list"),
    "Unclosed inline": Message("toml_open_table"),
    "Unterminated|Illegal character|Found invalid|Expected \"'": Message("toml_open_quote"),
    "Expected '\\]": Message("toml_open_header"),
    "Expected '='|Invalid statement|Invalid initial": Message("toml_not_a_pair"),
    "Expected newline": Message("toml_more_on_line"),
    "Invalid value|Invalid date": Message("toml_bad_value"),
}


def read_toml(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path), path)
    # A decimal comma is unambiguous when the number is the whole of a value.
    text = re.sub(
        r"(?m)^([ \t]*[\w.]+[ \t]*=[ \t]*[-+]?\d+),(\d[\deE+-]*[ \t]*(#.*)?)$", r"\1.\2", text
    )
    _refuse_commas_in_lists(path, text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        lines = text.rstrip().split("\n")
        found = re.search(r"at line (\d+)", str(error))
        number = min(int(found[1]), len(lines)) if found else len(lines)
        line = lines[number - 1].strip()
        cause = _number_with_more(line) or _near_miss(line) or _parsers_cause(str(error), line)
        raise InputError.at(Message("in_line", file=path, line=number), cause) from None


def file_beside(path: Path, key: str, name: str) -> Path:
    """The file that a key names, from the folder of the file that has the key."""
    if re.search(r"[\b\t\n\f\r]", name):  # what TOML makes of `models\new.toml`
        raise InputError.at(f"{path}: {key}", Message("toml_backslash"))
    file = path.parent / name.replace("\\", "/")
    if not file.is_file():
        cause = with_namesake(Message("no_model_file", file=file), file)
        raise InputError.at(f"{path}: {key}", cause)
    return file


def _refuse_commas_in_lists(path: Path, text: str) -> None:
    """`[1,5, 2,5]` is valid TOML for four numbers, where its author meant two."""
    bare = re.sub(_STRING_OR_COMMENT, "", text)
    for found in re.finditer(r"\[[^\[\]]*\]", bare):
        spaced = re.search(r"\d,\s+[-\d]", found[0].replace("\n", "#"))
        if re.search(r"\d,\d" if spaced else r"\d,0\d", found[0]):
            place = Message("in_line", file=path, line=bare.count("\n", 0, found.start()) + 1)
            raise InputError.at(place, Message("toml_commas_in_list"))


def _number_with_more(line: str) -> Message | None:
    """Quotes would make `20 points` parse, but as text, so no mended line is offered."""
    bare = re.sub(_STRING_OR_COMMENT, "", line)
    if re.search(r"=\s*[\d.,]+\s*%", bare):
        return Message("toml_percent")
    if re.search(r"=\s*\d+([.,]\d+)?\s+(1/)?[^\W\d]", bare):
        return Message("toml_number_and_words")
    return None


def _parsers_cause(words: str, line: str) -> Message:
    if "end of document" in words and line.endswith((",", "[", "]")) and "value" in words:
        return Message("toml_open_list")
    causes = (cause for start, cause in _CAUSES.items() if re.match(start, words))
    return next(causes, Message("toml_unreadable"))


def _near_miss(line: str) -> Message | None:
    """Mends the line step by step. If it then parses, says the first fault and shows the result."""
    if len(line) > _LONGEST_SHOWN or _parses(line):
        return None
    first = None
    for cause, mend in _REPAIRS:
        if (mended := mend(line)) != line:
            first, line = first or cause, mended
            if _parses(line):
                return Message("toml_write_so", cause=first, line=_without_comment(line))
    return None


def _without_comment(line: str) -> str:
    return re.sub(_STRING_OR_COMMENT, lambda m: "" if m[0][0] == "#" else m[0], line).strip()


def _parses(line: str) -> bool:
    """As a statement, as the first line of a list, or as a row inside one."""
    for text in (line, f"{line}\n]", f"rows = [\n{line}\n]"):
        try:
            tomllib.loads(text)
        except ValueError:
            continue
        return True
    return False


def _outside_strings(
    pattern: str, to: str | Callable[[re.Match[str]], str]
) -> Callable[[str], str]:
    """A substitution that leaves strings and comments alone."""

    def replace(match: re.Match[str]) -> str:
        return match["kept"] or (match.expand(to) if isinstance(to, str) else to(match))

    return lambda line: re.sub(f"(?P<kept>{_STRING_OR_COMMENT})|{pattern}", replace, line)


def _quoted_key(match: re.Match[str]) -> str:
    parts = [part.strip() for part in match["key"].split(".")]
    quoted = [part if re.fullmatch(r"[A-Za-z0-9_-]+", part) else f'"{part}"' for part in parts]
    return match["before"] + ".".join(quoted)


def _quoted_value(match: re.Match[str]) -> str:
    value = match["value"]
    return match["before"] + (value if _parses(f"x = {value}") else f'"{value}"')


def _requoted(line: str) -> str:
    """A quote that is left open, or quotes within quotes."""
    match = re.fullmatch(r"""([^=]+=\s*)["'](.*?)["']?(\s+#.*)?""", line)
    if not match or _parses(f"x = {line[match.end(1) :]}"):
        return line
    text = match[2] + '"' if match[2].count('"') % 2 else match[2]
    return f"{match[1]}'{text}'" if '"' in text else f'{match[1]}"{text}"'


_KEY = r"(?P<key>[^\s=\[\]{},\"'#][^=\[\]{},\"'#]*?)"
_WORD = r"[^\s\[\]{},\"'#=][^\[\]{},\"'#=]*?"
_ITEM = r'(?:-?\d[\d.e+-]*|"[^"]*")'
_END = r"(?=\s*(?:[,}\]#]|$))"
_REPAIRS: list[tuple[Message, Callable[[str], str]]] = [
    (Message("toml_odd_space"), _outside_strings("[\u00a0\u2009\u202f\u200b]", " ")),
    (Message("toml_curly_quotes"), _outside_strings("[“”„«»‘’]", '"')),
    (Message("toml_colon"), lambda line: re.sub(r'^([\w."]+)\s*:\s*(?!.*=)', r"\1 = ", line)),
    (
        Message("toml_bare_key"),
        _outside_strings(rf"(?P<before>^|[{{,]\s*){_KEY}(?=\s*=)", _quoted_key),
    ),
    (
        Message("toml_bare_key"),
        _outside_strings(rf"(?P<before>^\[+\s*){_KEY}(?=\s*\]+\s*(#|$))", _quoted_key),
    ),
    (Message("toml_backslash"), lambda line: re.sub(r'\\+(?!")', "/", line)),
    (Message("toml_true_false"), _outside_strings(rf"=\s*(?i:true|yes|да|истина){_END}", "= true")),
    (Message("toml_true_false"), _outside_strings(rf"=\s*(?i:false|no|нет|ложь){_END}", "= false")),
    (Message("toml_number"), _outside_strings(r"(?P<whole>=\s*-?\d+),(?=\d)", r"\g<whole>.")),
    (Message("toml_number"), _outside_strings(r"(?<![\w.])\.(?=\d)", "0.")),
    (Message("toml_number"), _outside_strings(r"(?<=\d) (?=\d{3}\b)", "")),
    (Message("toml_number"), _outside_strings(r"[−–](?=\d)", "-")),
    (Message("toml_number"), _outside_strings(r"(?<=\d)[еЕ](?=[-+]?\d)", "e")),
    (Message("toml_list_commas"), _outside_strings(r";(?=.*\])", ",")),
    (
        Message("toml_list_brackets"),
        lambda line: re.sub(rf"^([^=]+=\s*)({_ITEM}(?:,\s*{_ITEM})+){_END}", r"\1[\2]", line),
    ),
    (Message("toml_quotes_unpaired"), _requoted),
    (
        Message("toml_bare_text"),
        _outside_strings(
            r"(?P<before>^[^=\[{]*=\s*)(?P<value>[^\s\[{\"'#][^\"#]*?)(?=\s*(#|$))",
            _quoted_value,
        ),
    ),
    (
        Message("toml_bare_text"),
        _outside_strings(rf"(?P<before>[\[,=]\s*)(?P<value>{_WORD})(?=\s*[,}}\]])", _quoted_value),
    ),
]
