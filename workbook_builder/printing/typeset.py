"""Parts as a PDF. The layout, templates/print/document.typ, gets data and never markup."""

import io
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from textwrap import shorten
from typing import Any

from workbook_builder.resources import TEMPLATES
from workbook_builder.text.notation import Parts, is_prose, literal, parse, plain, runs

from .parts import Drawing, Facts, Listing, Part, Words

# Sizes are in points. A character of the table font is about half as wide as the font is high.
_PORTRAIT_LINE, _LANDSCAPE_LINE = 493.0, 757.0
_TABLE_SIZE, _SMALLEST, _PADDING, _CHARACTER = 9.5, 7.5, 7.0, 0.52
_BATCH = 160_000  # characters of data
_ATOM = re.compile(
    r"\d+(?:[.,]\d+)?|exp|ln|lg|max|min|[A-Za-z]{3,}|[А-Яа-яЁё]+(?: [А-Яа-яЁё]+)*"
    r"| {2,}|(?<=\w) (?=\w)|\S"
)
_FUNCTIONS = ("exp", "ln", "lg", "max", "min")
_CLOSING = {")": "(", "]": "["}


@dataclass(frozen=True)
class Chapter:
    """It starts on a new page, and its name runs in the foot of its pages."""

    name: str
    above: str
    parts: Sequence[Part]
    landscape: bool = False
    abridge: bool = False
    """Long tables show only their first and last rows."""
    fold: bool = True
    """Long, narrow tables are cut into lengths that stand side by side."""


def chapter_data(chapter: Chapter) -> str:
    parts = [data for part in chapter.parts for data in _part(part, chapter)]
    for part, after in pairwise(parts):
        part["introduces"] = after["kind"] in ("table", "facts", "equation")
    fields = {name: _text(literal(getattr(chapter, name))) for name in ("name", "above")}
    foot = shorten(chapter.name or chapter.above, 90, placeholder="…")
    fields |= {"foot": foot, "landscape": chapter.landscape, "parts": parts}
    return json.dumps(fields, ensure_ascii=False)


def typeset(title: str, lang: str, chapters: Sequence[str]) -> bytes:
    """`chapters` come from `chapter_data`. Give it one of `batches` at a time."""
    import typst

    layout = str(TEMPLATES / "print" / "document.typ")
    compiler: Any = typst.Compiler(layout, ignore_system_fonts=True)
    inputs = {"title": title, "lang": lang, "chapters": f"[{','.join(chapters)}]"}
    pdf: bytes = compiler.compile(format="pdf", sys_inputs=inputs, pdf_tags=False)
    # typst frees what it has laid out only ten compilations later.
    for _ in range(11):
        compiler.compile(format="pdf", sys_inputs=inputs | {"chapters": "[]"})
    return pdf


def batches(chapters: Sequence[str]) -> list[list[str]]:
    """Runs of chapters that typst can hold in about 150 MB."""
    groups: list[list[str]] = [[]]
    for chapter in chapters:
        if groups[-1] and sum(map(len, [*groups[-1], chapter])) > _BATCH:
            groups.append([])
        groups[-1].append(chapter)
    return groups


def joined(title: str, pdfs: Sequence[bytes]) -> bytes:
    if len(pdfs) == 1:
        return pdfs[0]
    import pypdf

    whole, target = pypdf.PdfWriter(), io.BytesIO()
    for pdf in pdfs:
        whole.append(io.BytesIO(pdf))
    whole.add_metadata({"/Title": title})
    whole.write(target)
    return target.getvalue()


def _part(part: Part, chapter: Chapter) -> Iterator[dict[str, Any]]:
    match part:
        case Words(style="equation"):
            yield {"kind": "equation", "formulas": _formulas(part.text)}
        case Words():
            yield {"kind": part.style, "text": _text(part.text)}
        case Facts():
            rows = [
                [_text(label), _formulas(math), _text(value)] for label, math, value in part.rows
            ]
            yield {
                "kind": "facts",
                "rows": rows,
                "wide": any(len(row[1]) > 12 for row in part.rows),
            }
        case Drawing():
            yield {"kind": "drawing", "svg": part.picture.svg(), "caption": _text(part.caption)}
        case Listing():
            line = _LANDSCAPE_LINE if chapter.landscape else _PORTRAIT_LINE
            usual, smallest = _TABLE_SIZE * _CHARACTER, _SMALLEST * _CHARACTER
            whole = part.abridged() if chapter.abridge else part
            if chapter.fold and whole is part:
                whole = whole.folded(line / usual, _PADDING / usual)
            for piece in whole.split(line / smallest, _PADDING / smallest, wrapped=10):
                yield _table(piece, line)


def _table(listing: Listing, line: float) -> dict[str, Any]:
    soft = listing.prose | listing.formulas
    # Letters are wider than figures.
    titles = [1.15 * max(map(len, plain(title).split(" "))) for title in listing.head]
    widths = list(map(max, titles, listing.widths()))
    usable = line - _PADDING * len(widths)
    least = sum(min(width, 16) if j in soft else width for j, width in enumerate(widths))
    size = max(_SMALLEST, min(_TABLE_SIZE, usable / least / _CHARACTER))
    unwrapped = sum(max(width, len(plain(title))) for width, title in zip(widths, listing.head))
    tight = unwrapped * size * _CHARACTER * 1.1 > usable
    # Columns of figures take what they need, and those of words share the rest.
    spare = max(usable / size / _CHARACTER - least, 0) / max(len(soft), 1)
    needs = [min(w, 16) + min(spare, w) if j in soft else w for j, w in enumerate(widths)]

    def cell(text: str, i: int, j: int) -> Any:
        content = {"math": _atoms(parse(text))} if j in listing.formulas else _text(text)
        return {"strong": content} if (i, j) in listing.strong else content

    return {
        "kind": "table",
        "caption": _text(listing.caption),
        "notes": [[_text(words), _formulas(math)] for words, math in listing.notes],
        "size": size,
        "shares": [need * size * _CHARACTER + _PADDING for need in needs] if tight else None,
        "period": listing.period,
        "left": [j in listing.prose or (j in soft and widths[j] > 30) for j in range(len(widths))],
        "head": [_text(title) for title in listing.head],
        "cells": [
            cell(text, i, j) for i, row in enumerate(listing.rows) for j, text in enumerate(row)
        ],
        "long": len(listing.rows) > 18,
    }


@lru_cache(maxsize=8192)
def _text(notation: str) -> Any:
    """A string, or a list of strings, {"sub": ...}, {"sup": ...} and None for a place to break."""
    parts: list[Any] = []
    for text, level in runs(notation):
        if level:
            parts.append({"sub" if level < 0 else "sup": text})
            continue
        # A word longer than its column would run over the next one, so it may break anywhere.
        for number, piece in enumerate(re.split(r"([^\s-]{24,})", text)):
            parts += [x for letter in piece for x in (letter, None)] if number % 2 else [piece]
    return parts[0] if len(parts) == 1 and isinstance(parts[0], str) else parts


@lru_cache(maxsize=4096)
def _formulas(notation: str) -> list[Any]:
    """Several formulas on a line are separate, so that the line can break between them."""
    pieces = [piece for piece in re.split(r";\s{2,}", notation) if piece]
    return [
        _text(p) if is_prose(p) and "frac(" not in p else {"math": _atoms(parse(p))} for p in pieces
    ]


def _atoms(parts: Parts) -> list[Any]:
    """A formula as a list of symbols, words, bracketed groups, fractions, roots and indices."""
    atoms: list[Any] = []
    for part in parts:
        if isinstance(part, str):
            for token in _ATOM.findall(part):
                _append(atoms, token)
        elif part.kind in ("frac", "sqrt"):
            atoms.append({part.kind: _atoms(part.first), "under": _atoms(part.second)})
        else:
            base = atoms.pop() if atoms else {"word": ""}
            has_other_index = isinstance(base, dict) and "base" in base and part.kind not in base
            indexed = base if has_other_index else {"base": base}
            atoms.append(indexed | {part.kind: _atoms(part.first)})
    return atoms


def _append(atoms: list[Any], token: str) -> None:
    if token.isspace():
        atoms.append({"gap": len(token)})
    elif token in _FUNCTIONS:
        atoms.append({"function": token})
    elif len(token) > 1 or re.match("[А-Яа-яЁё]", token):
        atoms.append({"word": token})
    elif _CLOSING.get(token) in atoms:
        start = len(atoms) - 1 - atoms[::-1].index(_CLOSING[token])
        # Only brackets round something tall need to grow, and a group cannot break across lines.
        tall = any(
            isinstance(atom, dict) and atom.keys() & {"frac", "group"} for atom in atoms[start:]
        )
        fixed = [{"bracket": atoms[start]}, *atoms[start + 1 :], {"bracket": token}]
        atoms[start:] = [{"group": [*atoms[start:], token]}] if tall else fixed
    else:
        atoms.append(token)
