"""From a file to its pages. What is past the limits is refused before it is loaded."""

import io
import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import ParseError

from workbook_builder.errors import InputError
from workbook_builder.files import decode, read_bytes
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.office import convert, find_office
from workbook_builder.xlsx.package import CONVERTIBLE, ZIP_ERRORS, kind_of

from .documents import WORD_BODY, html_page, is_markup, word_page
from .pages import Page
from .text_files import text_page
from .vocabulary import Vocabulary
from .workbooks import workbook_pages

_REFUSALS = {
    "password": Message("table_password"),
    "damaged": Message("table_damaged"),
    "too_large": Message("table_too_large"),
    "word": Message("table_old_document"),
}
_COUNTED_PARTS = re.compile(r"xl/worksheets/[^/]*\.xml|word/document\.xml|content\.xml")
_ROW = re.compile(rb"(?i)<(?:\w+:)?(?:row|tr|table-row|li)[\s>]")
_FILLED = re.compile(rb"(?i)</(?:\w+:)?(?:v|is|p|data)>|<t[dh][\s>]")
_TEXT_ROW = re.compile(r'[^\s;,|"][^\n]*')
_TEXT_CELL = re.compile(r"[^;,\t|\n]+|[;,\t|]{16}")  # empty cells cost memory too, but less
_BYTES_A_CELL = 16
"""In xls and xlsb, whose rows cannot be counted without loading them."""


def read_pages(path: Path, vocabulary: Vocabulary) -> list[Page]:
    """Those that hold anything."""
    data = read_bytes(path)
    kind = kind_of(data)
    if kind == "other" and not data.startswith(b"PK"):
        pages = [_from_text(path, data, vocabulary)]
    elif kind in ("xlsx", *CONVERTIBLE):
        pages = _from_workbook(path, data, kind, vocabulary)
    elif kind == "word" and WORD_BODY.encode() in data:
        pages = [_from_word(path, data, vocabulary)]
    else:
        raise InputError.at(path, _REFUSALS.get(kind, Message("not_a_table")))
    _keep_within(path, vocabulary, rows=sum(len(page.lines) for page in pages))
    return [page for page in pages if page.lines]


def _from_text(path: Path, data: bytes, vocabulary: Vocabulary) -> Page:
    text = _as_declared(data) or decode(data, path)
    if text.startswith(("{\\rtf", "MIME-Version:")):
        raise InputError.at(path, _REFUSALS["word"])
    if is_markup(text):
        _count_markup(path, iter([text.encode()]), vocabulary)
        return html_page(path, text)
    for rows, _ in enumerate(_TEXT_ROW.finditer(text), 1):
        _keep_within(path, vocabulary, rows=rows)
    for cells, _ in enumerate(_TEXT_CELL.finditer(text), 1):
        _keep_within(path, vocabulary, cells=cells)
    return text_page(path, text, vocabulary)


def _as_declared(data: bytes) -> str:
    """A page may name a code page that could not be told from its bytes."""
    named = re.search(
        rb"(?i)<[^>]*(?:charset|encoding)=.?(koi8-r|cp866|windows-125[02-8]|iso-8859-\d+)",
        data[:2000],
    )
    if not named:
        return ""
    with suppress(UnicodeDecodeError):
        return data.decode()  # saved again, with its old heading
    with suppress(UnicodeDecodeError, LookupError):
        return data.decode(named[1].decode())
    return ""


def _from_workbook(path: Path, data: bytes, kind: str, vocabulary: Vocabulary) -> list[Page]:
    if kind in ("xls", "xlsb"):
        _keep_within(path, vocabulary, cells=len(data) // _BYTES_A_CELL)
    elif kind == "ods":
        _count_markup(path, _unpacked(path, data), vocabulary)
    if kind in CONVERTIBLE:
        data = _converted(path, data, kind)
    _count_markup(path, _unpacked(path, data), vocabulary)
    try:
        return workbook_pages(path, data)
    except ValueError as error:
        raise InputError.at(path, Message("table_unreadable", words=error)) from None


def _from_word(path: Path, data: bytes, vocabulary: Vocabulary) -> Page:
    _count_markup(path, _unpacked(path, data), vocabulary)
    try:
        return word_page(path, data)
    except (ParseError, KeyError, *ZIP_ERRORS):
        raise InputError.at(path, _REFUSALS["damaged"]) from None


def _unpacked(path: Path, data: bytes) -> Iterator[bytes]:
    """The parts that hold cells, a piece at a time."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            for name in filter(_COUNTED_PARTS.fullmatch, package.namelist()):
                with package.open(name) as part:
                    while piece := part.read(2**20):
                        yield piece
    except ZIP_ERRORS:
        raise InputError.at(path, _REFUSALS["damaged"]) from None


def _count_markup(path: Path, pieces: Iterator[bytes], vocabulary: Vocabulary) -> None:
    """Near enough: a row that is cut between two pieces counts twice."""
    rows = cells = 0
    for piece in pieces:
        for row in _ROW.split(piece):
            filled = len(_FILLED.findall(row))
            rows, cells = rows + bool(filled), cells + filled
            _keep_within(path, vocabulary, rows, cells)


def _keep_within(path: Path, vocabulary: Vocabulary, rows: int = 0, cells: int = 0) -> None:
    if rows > vocabulary.most_rows or cells > vocabulary.most_cells:
        cause = Message("table_too_long", rows=vocabulary.most_rows, cells=vocabulary.most_cells)
        raise InputError.at(path, cause)


def _converted(path: Path, data: bytes, kind: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder) / f"table.{kind}").write_bytes(data)
        if result := convert([copy], Path(folder))[0]:
            return result.read_bytes()
    if find_office():
        raise InputError.at(path, Message("table_not_converted"))
    raise InputError.at(path, Message("table_needs_office", kind=kind))
