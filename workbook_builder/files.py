"""Reading what people saved, and writing so that a crash or an open file loses nothing."""

import codecs
import os
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from .errors import FileError, InputError

LARGEST_FILE = 20 * 2**20
LARGEST_UNPACKED = 200 * 2**20
_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f]')
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Almost any bytes decode as cp1251, so what would not be there in Russian shows another code page.
_NOT_RUSSIAN = re.compile(r"[^\x00-\x7fА-яЁёІіЇїЄєҐґЎў\xa0«»№–—“”„’…°·±]|[a-z][бгджзийлпфц-я]")
_LONGEST_NAME = 60  # Windows allows a whole path 260 characters, and Linux a name 255 bytes


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file.")
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{path}: the file is over the limit of {LARGEST_FILE >> 20} MB.")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def decode(data: bytes, source: object) -> str:
    """Text with plain line ends, and with й as one character however it was saved."""
    return unicodedata.normalize("NFC", re.sub(r"\r+\n?", "\n", decode_exactly(data, source)))


def decode_exactly(data: bytes, source: object) -> str:
    """Text in UTF-8, UTF-16 or cp1251, which is what Notepad and Excel save."""
    encodings = [name for mark, name in _MARKS.items() if data.startswith(mark)]
    if not encodings and b"\0" in data:
        encodings = ["utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1251"]:
        try:
            text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
        except UnicodeDecodeError:
            continue
        misread = encoding == "cp1251" and _NOT_RUSSIAN.search(text)
        if not misread and not re.search(r"[\x00-\x08\x0e-\x1f]", text):
            return text
    raise InputError(f"{source}: this is not text in UTF-8, UTF-16 or cp1251. Save it as UTF-8.")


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
        raise InputError(
            f"{path}: {error}. Text and expressions go in straight quotes; decimals take a point."
        ) from None


def _refuse_commas_in_lists(path: Path, text: str) -> None:
    """`[1,5, 2,5]` is valid TOML for four numbers, where its author meant two."""
    bare = re.sub(r'"[^"\n]*"|\'[^\'\n]*\'|#.*', "", text)
    for found in re.finditer(r"\[[^\[\]]*\]", bare):
        if re.search(r"\d,\d", found[0]) and re.search(r"\d,\s+[-\d]", found[0].replace("\n", "#")):
            line = bare.count("\n", 0, found.start()) + 1
            raise InputError(
                f"{path}, line {line}: this list seems to have decimal commas. "
                "Write decimals with a point, and a space after every comma."
            )


def write_file(path: Path, data: bytes) -> None:
    """Write under a temporary name and move into place."""
    draft = path.with_name(f".{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(data)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except PermissionError:
        raise FileError(
            f"{path}: cannot be written. If it is open in Excel, close it and try again."
        ) from None
    except OSError as error:
        raise FileError(f"{path}: cannot be written ({error.strerror}).") from None


def write_files(files: Iterable[tuple[Path, bytes]]) -> list[FileError]:
    """A file that cannot be written does not stop the rest. Returns what went wrong."""
    problems = []
    for path, data in files:
        try:
            write_file(path, data)
        except FileError as error:
            problems.append(error)
    return problems


def remove_files(paths: Iterable[Path]) -> None:
    """Tidying up never stops a command: a file that is open elsewhere stays."""
    for path in paths:
        with suppress(OSError):
            path.unlink()


def remove_drafts(folder: Path) -> None:
    """Whatever a command that was killed left half-written."""
    remove_files([*folder.glob(".*.part"), *folder.glob("*/.*.part")])


def safe_name(text: str) -> str:
    """People's text as part of a file name that Windows accepts."""
    name = " ".join(_UNSAFE.sub("-", text).split())[:_LONGEST_NAME].strip(". ")
    name = re.sub(r"^~\$", "", name)
    reserved = re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)\s*(\.|$)", name)
    return f"-{name}" if reserved else name
