"""The zip package of an xlsx file: what kind of file it is, and what it says about itself."""

import io
import re
import zipfile
import zlib
from datetime import UTC, datetime
from xml.etree import ElementTree

from workbook_builder.files import LARGEST_UNPACKED

STAMP_PROPERTY = "workbook-builder"
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
CONVERTIBLE = ("xls", "xlsb", "ods")
"""Kinds that are read through LibreOffice."""

_OLE = b"\xd0\xcf\x11\xe0"
_BY_PART = {"xl/workbook.bin": "xlsb", "word/document.xml": "word", "xl/workbook.xml": "xlsx"}
_BY_START = {b"%PDF": "pdf", b"Rar!": "archive", b"7z\xbc\xaf": "archive"}
_APPLE = {"Index/Document.iwa", "Index.zip"}
_LARGEST_PROPERTIES = 2**20
# LibreOffice writes an empty name for each newer function of an xls file; the engine refuses it.
_EMPTY_NAME = re.compile(rb"<definedName\b[^>]*?(/>|>\s*</definedName>)")


def kind_of(data: bytes) -> str:
    """By content, whatever the file is called.

    One of xlsx, xls, xlsb, ods, zip, password, word, pdf, numbers, archive, damaged,
    too_large, other.
    """
    if data.startswith(_OLE):
        streams = {"EncryptedPackage": "password", "WordDocument": "word"}
        return next(
            (kind for name, kind in streams.items() if name.encode("utf-16-le") in data), "xls"
        )
    if not data.startswith(b"PK"):
        return _BY_START.get(data[:4], "other" if data else "damaged")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            return kind_of_zip(package)
    except ZIP_ERRORS:
        return "damaged"


def kind_of_zip(package: zipfile.ZipFile) -> str:
    if sum(part.file_size for part in package.infolist()) > LARGEST_UNPACKED:
        return "too_large"
    parts = {name.replace("\\", "/").lstrip("/") for name in package.namelist()}
    if {"mimetype", "META-INF/manifest.xml"} <= parts:
        if b"encryption-data" in package.read("META-INF/manifest.xml"):
            return "password"
        return "ods" if b"spreadsheet" in package.read("mimetype") else "word"
    if "[Content_Types].xml" not in parts:
        return "numbers" if parts & _APPLE else "zip"
    return next((kind for part, kind in _BY_PART.items() if part in parts), "other")


def without_empty_names(data: bytes) -> bytes:
    target = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            part = _EMPTY_NAME.sub(b"", part) if name == "xl/workbook.xml" else part
            new.writestr(name, part, zipfile.ZIP_DEFLATED, compresslevel=1)
    return target.getvalue()


def stamp_in(package: zipfile.ZipFile) -> str:
    found = (
        e for e in _elements(package, "docProps/custom.xml") if e.get("name") == STAMP_PROPERTY
    )
    return next(("".join(element.itertext()).strip() for element in found), "")


def saved_time(package: zipfile.ZipFile) -> datetime | None:
    """When the file says it was last saved. Libraries write 1601 or 1970 for a time they lack."""
    for element in _elements(package, "docProps/core.xml"):
        if element.tag.endswith("}modified"):
            try:
                time = datetime.fromisoformat((element.text or "").strip())
            except ValueError:
                break
            if 1981 < time.year < 3000:
                return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    return None


def chart_count(package: zipfile.ZipFile) -> int:
    return sum(
        bool(re.fullmatch(r"xl/.*charts/chart[^/]*\.xml", name)) for name in package.namelist()
    )


def _elements(package: zipfile.ZipFile, part: str) -> list[ElementTree.Element]:
    try:
        small = package.getinfo(part).file_size <= _LARGEST_PROPERTIES
        return list(ElementTree.fromstring(package.read(part))) if small else []
    except (KeyError, ElementTree.ParseError):
        return []
