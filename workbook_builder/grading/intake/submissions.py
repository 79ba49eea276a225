"""Finds the handed-in files in folders and archives, and gets each ready to be read as xlsx."""

import hashlib
import os
import re
import stat
import sys
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from workbook_builder.course.archive import ARCHIVE
from workbook_builder.course.folder import COPIES, PARTS, SETUP
from workbook_builder.course.ledger import LEDGER_FILES, holds_ledger
from workbook_builder.course.sample import OLD_SAMPLE
from workbook_builder.errors import InputError
from workbook_builder.files import (
    LARGEST_FILE,
    LARGEST_UNPACKED,
    copy_file,
    system_cause,
    with_namesake,
    write_file,
)
from workbook_builder.grading.records import Note, note
from workbook_builder.notices import tell
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.office import convert, find_office
from workbook_builder.xlsx.package import CONVERTIBLE, ZIP_ERRORS, kind_of, kind_of_zip

from .moodle_folders import MOODLE_FOLDER

DEEPEST_ARCHIVE = 2
MOST_FILES = 50_000
JUNK = re.compile(r"(?i)(^|/)(__MACOSX/|~\$|\.(?!\.?/)|thumbs\.db$|desktop\.ini$)")
_OURS = re.compile(
    "|".join(map(re.escape, [*PARTS, *LEDGER_FILES, ARCHIVE, SETUP, "README.md"]))
    + rf"|{OLD_SAMPLE}(-\d+)?"
)
_WORKBOOKS = ("xlsx", *CONVERTIBLE)
_ONLINE_TEXT = re.compile(r"_assignsubmission_onlinetext|onlinetext\.html$")
_BUNDLE = re.compile(r"(?i).*?\.numbers(?=/)")
_DIGEST = re.compile("[0-9a-f]{24}")
_ENCRYPTED_FLAG, _UTF8_FLAG = 0x1, 0x800


@dataclass(frozen=True)
class Submission:
    name: str
    """Where it came from, from the path that was given down: `works.zip/group 1/a.xlsx`."""
    path: Path | None = None
    """Where it can be read as xlsx."""
    problem: Note | None = None
    original: Path | None = None
    kind: str = ""
    digest: str = ""
    """Of the original. A file that is past the limits, or cannot be opened, has neither."""


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


def find_submissions(paths: Iterable[Path], class_folder: Path, scratch: Path) -> list[Submission]:
    """Archives are unpacked into `scratch`, under numbers: no name in them becomes a path."""
    finder, seen = _Finder(scratch), dict[str, bool]()
    # All are walked first, so that a wrong path is refused before anything is unpacked.
    walked = [(given, list(_walk(given, class_folder.resolve()))) for given in paths]
    for given, files in walked:
        for name, path, problem in files:
            if (real := os.path.realpath(path)) not in seen:
                finder.unpacked, before = 0, len(finder.found)
                if problem:
                    finder.found.append(Submission(name, problem=problem))
                else:
                    finder.add(unicodedata.normalize("NFC", name), path, depth=0)
                seen[real] = len(finder.found) > before
        if not any(seen[os.path.realpath(path)] for _, path, _ in files):
            tell(Message("no_file_found", path=given))
    found = _without_covering_notes(_with_bundles_whole(finder.found))
    return list(_with_kept_copies_known(found, (class_folder / COPIES).resolve()))


def _with_bundles_whole(found: list[Submission]) -> list[Submission]:
    """A Mac may keep a Numbers document as a folder, whose parts are no files to mark."""
    whole: dict[str | int, Submission] = {}
    for number, submission in enumerate(found):
        if (bundle := _BUNDLE.match(submission.name)) and not submission.path:
            whole[bundle[0]] = Submission(bundle[0], problem=note("file_numbers"))
        else:
            whole[number] = submission
    return list(whole.values())


def _without_covering_notes(found: list[Submission]) -> list[Submission]:
    """What a participant typed into Moodle beside their workbook is not a file to mark."""

    def sender(submission: Submission) -> str:
        moodle = MOODLE_FOLDER.search(submission.name)
        return submission.name[: moodle.end(2) if moodle else submission.name.rfind("/") + 1]

    def is_workbook(submission: Submission) -> bool:
        return submission.kind in _WORKBOOKS

    senders = set(map(sender, filter(is_workbook, found)))
    return [
        submission
        for submission in found
        if is_workbook(submission)
        or not (_ONLINE_TEXT.search(submission.name) and sender(submission) in senders)
    ]


def _with_kept_copies_known(found: list[Submission], kept: Path) -> Iterator[Submission]:
    """One of our own copies stands for the file that it is named after, whatever its format was."""
    for submission in found:
        path = submission.original
        if not path or path.parent.resolve() != kept or not _DIGEST.fullmatch(path.stem):
            yield submission
        elif path.suffix == ".xlsx":
            yield replace(submission, digest=path.stem)


def converted(submissions: Sequence[Submission], scratch: Path) -> list[Submission]:
    """With xls, xlsb and ods as xlsx. LibreOffice is slow to start, so it gets all at once."""
    results, older = list(submissions), {}
    for number, submission in enumerate(submissions):
        if submission.original and submission.kind in CONVERTIBLE:
            older[number] = scratch / f"older-{number}.{submission.kind}"
            copy_file(submission.original, older[number])
    if not older:
        return results
    for number, path in zip(older, convert(list(older.values()), scratch)):
        cause = "file_not_converted" if find_office() else "file_needs_office"
        problem = None if path else note(cause, kind=results[number].kind)
        results[number] = replace(results[number], path=path, problem=problem)
    return results


def _walk(given: Path, class_folder: Path) -> Iterator[tuple[str, Path, Note | None]]:
    """Each file's name and path. What cannot be reached comes with the cause."""
    if not given.exists():
        raise InputError.at(given, with_namesake(Message("no_such_path"), given))
    if not given.is_dir():
        if not JUNK.search(given.name):
            yield _printable(given.name), given, None
        return
    root, class_folder = _extended(given.resolve()), _extended(class_folder)
    pending, top = [(root, "")], given.resolve().name
    while pending:
        path, inside = pending.pop()
        name = _printable(top + inside)
        try:
            mode = path.stat().st_mode
            if stat.S_ISREG(mode):
                yield name, path, None
            elif path.is_symlink():
                yield name, path, note("file_link")
            elif stat.S_ISDIR(mode):
                names = [x.name for x in path.iterdir()]
                names = [x for x in names if not JUNK.search(x) and not JUNK.search(f"{x}/")]
                if path == class_folder:  # it must not hand in our own solutions
                    names = [x for x in names if not _OURS.fullmatch(x)]
                    names = [x for x in names if not holds_ledger(path / x)]
                pending += [(path / x, f"{inside}/{x}") for x in sorted(names, reverse=True)]
        except OSError as error:
            yield name, path, note("file_unreadable", cause=system_cause(error))


def _extended(path: Path) -> Path:
    """Windows opens a path of over 260 characters only in this form."""
    text = str(path)
    if sys.platform != "win32" or text.startswith("\\\\?\\"):
        return path
    return Path("\\\\?\\" + ("UNC" + text[1:] if text.startswith("\\\\") else text))


def _printable(name: str) -> str:
    """A name that was unpacked in the wrong encoding still has to go into the reports."""
    return _decoded(os.fsencode(name)) if re.search("[\ud800-\udfff]", name) else name


def _decoded(name: bytes) -> str:
    try:
        return name.decode("utf-8")
    except UnicodeDecodeError:
        return name.decode("cp866")  # what Russian Windows writes


class _Finder:
    def __init__(self, scratch: Path) -> None:
        self.scratch, self.count, self.unpacked = scratch, 0, 0
        self.found: list[Submission] = []

    def refuse(self, name: str, key: str, **details: object) -> None:
        self.found.append(Submission(name, problem=note(f"file_{key}", **details)))

    def keep(self, data: bytes) -> Path:
        self.count += 1
        write_file(path := self.scratch / f"{self.count}.bin", data)
        return path

    def add(self, name: str, path: Path, depth: int) -> None:
        try:
            kind, digest = _kind_and_digest(path)
            if kind == "zip" and depth < DEEPEST_ARCHIVE:
                self.unpack(name, path, depth + 1)
                return
            problem = None if kind in _WORKBOOKS else note(f"file_{kind}")
            readable = path if kind == "xlsx" else None
            original = path if digest else None
            self.found.append(Submission(name, readable, problem, original, kind, digest))
        except OSError as error:
            self.refuse(name, "unreadable", cause=system_cause(error))
        except ZIP_ERRORS:
            self.refuse(name, "damaged")

    def unpack(self, name: str, path: Path, depth: int) -> None:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            size = sum(member.file_size for member in members)
            if self.unpacked + size > LARGEST_UNPACKED or self.count + len(members) > MOST_FILES:
                self.refuse(name, "too_large")
                return
            self.unpacked += size
            for member in members:
                inside = _member_name(member)
                if JUNK.search(inside) or inside.endswith("/"):
                    continue
                try:
                    self.add(f"{name}/{inside}", self.keep(archive.read(member)), depth)
                except ZIP_ERRORS:
                    is_encrypted = member.flag_bits & _ENCRYPTED_FLAG
                    self.refuse(f"{name}/{inside}", "password" if is_encrypted else "damaged")


def _kind_and_digest(path: Path) -> tuple[str, str]:
    if path.stat().st_size <= LARGEST_FILE:
        return kind_of(data := path.read_bytes()), digest_of(data)
    if zipfile.is_zipfile(path):  # an archive of a whole class may be larger than a workbook
        with zipfile.ZipFile(path) as archive:
            if (kind := kind_of_zip(archive)) in ("zip", "too_large"):
                return kind, ""
    return "too_long", ""


def _member_name(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & _UTF8_FLAG and name == member.orig_filename.replace(os.sep, "/"):
        name = _decoded(name.encode("cp437"))
    return unicodedata.normalize("NFC", name.replace("\\", "/"))
