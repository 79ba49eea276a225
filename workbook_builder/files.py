"""Reading what people saved, and writing so that a crash or an open file loses nothing."""

import codecs
import difflib
import errno
import os
import re
import shutil
import threading
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import FileError, InputError
from .text.messages import Message, Phrase

LARGEST_FILE = 20 * 2**20
LARGEST_UNPACKED = 200 * 2**20
_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f]')
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Almost any bytes decode as cp1251, so what would not be there in Russian shows another code page.
_NOT_RUSSIAN = re.compile(
    r"[^\x00-\x7fА-яЁёІіЇїЄєҐґЎў\xa0«»№–—“”„‘’…°·•±]|[a-z][бгджзийлпфц-я]"
    r"|\b[а-я][А-Я]{4}"  # KOI8-R has its capitals where cp1251 has small letters
)
_LONGEST_NAME = 60  # Windows allows a whole path 260 characters, and Linux a name 255 bytes
_LONGEST_STEM = 240  # bytes
_SYSTEM_CAUSES: dict[int | None, Message] = {
    errno.EACCES: Message("system_no_access"),
    errno.EPERM: Message("system_no_access"),
    errno.ENOSPC: Message("system_disk_full"),
    errno.EDQUOT: Message("system_disk_full"),
    errno.EFBIG: Message("system_disk_full"),
    errno.EROFS: Message("system_read_only"),
    errno.ENAMETOOLONG: Message("system_long_name"),
    errno.EINVAL: Message("system_bad_name"),
    errno.ENOENT: Message("system_no_path"),
    errno.ENOTDIR: Message("system_file_for_folder"),
    errno.EEXIST: Message("system_file_for_folder"),
    errno.EISDIR: Message("system_folder_for_file"),
    errno.EIO: Message("system_disk_fault"),
}


Stamps = tuple[tuple[int, int] | None, ...]


def stamps_of(*paths: Path) -> Stamps:
    """Each file's size and time, by which to tell that it has not been written since."""

    def stamp(path: Path) -> tuple[int, int] | None:
        try:
            status = path.stat()
        except OSError:
            return None
        return status.st_size, status.st_mtime_ns

    return tuple(map(stamp, paths))


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError.at(path, Message("is_a_folder"))
        if path.stat().st_size > LARGEST_FILE:
            raise InputError.at(path, Message("file_too_long", megabytes=LARGEST_FILE >> 20))
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError.at(path, with_namesake(Message("no_such_file"), path)) from None
    except OSError as error:
        raise InputError.at(path, Message("cannot_read", cause=system_cause(error))) from None


def with_namesake(cause: Message, missing: Path) -> Message:
    """Adds the file that was probably meant: Windows hides the `.txt` of `roster.csv.txt`."""
    try:
        names = sorted(path.name for path in missing.parent.iterdir())
    except OSError:
        return cause
    longer = [name for name in names if name.casefold().startswith(f"{missing.name.casefold()}.")]
    close = longer or difflib.get_close_matches(missing.name, names, n=1, cutoff=0.7)
    if not close:
        return cause
    hint = Message("did_you_mean", word=missing.parent / close[0])
    return Message("with_hint", cause=cause, hint=hint)


def system_cause(error: OSError) -> Phrase:
    """The system's own words are in English on Linux, whatever its language."""
    return _SYSTEM_CAUSES.get(error.errno) or error.strerror or str(error)


def decode(data: bytes, source: Path) -> str:
    """Text with plain line ends, and with й as one character however it was saved."""
    return unicodedata.normalize("NFC", re.sub(r"\r+\n?", "\n", decode_exactly(data, source)))


def decode_exactly(data: bytes, source: Path) -> str:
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
    raise InputError.at(source, Message("unknown_encoding"))


@contextmanager
def writing_whole(path: Path) -> Iterator[Path]:
    """Gives a temporary name to write under. Whatever is left there is then moved into place."""
    part = path.with_name(f".{os.getpid()}-{threading.get_ident()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield part
            if part.exists():
                part.replace(path)
        finally:
            part.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


def write_file(path: Path, data: bytes) -> None:
    with writing_whole(path) as part:
        part.write_bytes(data)


def copy_file(path: Path, target: Path) -> None:
    with writing_whole(target) as part:
        shutil.copyfile(path, part)


def move(path: Path, target: Path) -> None:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        path.rename(target)
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: Path, error: OSError) -> FileError:
    if isinstance(error, PermissionError):
        return FileError.at(path, Message("open_in_excel"))
    return FileError.at(path, Message("cannot_write", cause=system_cause(error)))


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


def remove_partial_files(folder: Path, lock: str) -> None:
    """What a killed command left half-written. A subfolder with its own lock is not ours."""
    inside = [path for path in folder.glob("*/.*.part") if not path.with_name(lock).exists()]
    remove_files([*folder.glob(".*.part*"), *inside])


def safe_name(text: str, longest: int = _LONGEST_NAME) -> str:
    """People's text as part of a file name that Windows accepts."""
    name = " ".join(_UNSAFE.sub("-", text).split())[:longest].strip(". ")
    name = re.sub(r"^~\$", "", name)
    reserved = re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)\s*(\.|$)", name)
    return f"-{name}" if reserved else name


def safe_file_name(name: str) -> str:
    """The name of a file that came from elsewhere, as one that leads to no other folder."""
    stem, dot, suffix = name.rpartition(".")
    if not dot or not re.fullmatch(r"[A-Za-z0-9]{1,8}", suffix):
        stem, dot, suffix = name, "", ""
    stem = _UNSAFE.sub("-", stem).encode(errors="replace")[:_LONGEST_STEM].decode(errors="ignore")
    return f"{safe_name(stem, _LONGEST_STEM) or '-'}{dot}{suffix}"
