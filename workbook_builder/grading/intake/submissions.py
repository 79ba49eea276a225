"""Finds the handed-in files in folders and archives, and gets each ready to be read as xlsx."""

import os
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from workbook_builder.course.classroom import PARTS
from workbook_builder.course.sample import OLD_SAMPLE
from workbook_builder.errors import InputError
from workbook_builder.files import LARGEST_FILE, LARGEST_UNPACKED, system_cause, with_namesake
from workbook_builder.grading.records import Note, note
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.office import convert, find_office
from workbook_builder.xlsx.package import CONVERTIBLE, ZIP_ERRORS, kind_of, kind_of_zip

DEEPEST_ARCHIVE = 2
MOST_FILES = 50_000
_JUNK = re.compile(r"(?i)(^|/)(__MACOSX/|~\$|\.(?!\.?/)|thumbs\.db$|desktop\.ini$)")
_OURS = re.compile(
    "|".join([*map(re.escape, [*PARTS, "class.json", "README.md"]), rf"{OLD_SAMPLE}(-\d+)?"])
)
_UTF8_FLAG = 0x800


@dataclass(frozen=True)
class Submission:
    name: str
    """Where it came from, from the path that was given down: `works.zip/group 1/a.xlsx`."""
    path: Path | None = None
    problem: Note | None = None


def find_submissions(paths: Iterable[Path], class_folder: Path, scratch: Path) -> list[Submission]:
    """Archives are unpacked into `scratch`, under numbers: no name in them becomes a path."""
    finder, seen = _Finder(scratch), set()
    for name, path in [pair for given in paths for pair in _walk(given, class_folder.resolve())]:
        if path.resolve() not in seen:
            seen.add(path.resolve())
            finder.unpacked = 0
            finder.add(unicodedata.normalize("NFC", name), path, depth=0)
    return finder.converted()


def _walk(given: Path, class_folder: Path) -> Iterator[tuple[str, Path]]:
    if not given.exists():
        raise InputError.at(given, with_namesake(Message("no_such_path"), given))
    if not given.is_dir():
        if not _JUNK.search(given.name):
            yield _printable(given.name), given
        return
    root = given.resolve()
    for path in sorted(Path(top, file) for top, _, files in os.walk(root) for file in files):
        inside = path.relative_to(root).as_posix()
        # A folder that holds the class folder must not hand in our own solutions.
        holds_class = class_folder.is_relative_to(root) and path.is_relative_to(class_folder)
        ours = holds_class and _OURS.fullmatch(path.relative_to(class_folder).parts[0])
        if not ours and not _JUNK.search(inside) and path.is_file():
            yield _printable(f"{root.name}/{inside}"), path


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
        self.legacy: dict[int, str] = {}

    def refuse(self, name: str, key: str, **details: object) -> None:
        self.found.append(Submission(name, problem=note(f"file_{key}", **details)))

    def keep(self, data: bytes, suffix: str) -> Path:
        self.count += 1
        (path := self.scratch / f"{self.count}.{suffix}").write_bytes(data)
        return path

    def add(self, name: str, path: Path, depth: int) -> None:
        try:
            kind = _kind(path)
            if kind == "zip" and depth < DEEPEST_ARCHIVE:
                self.unpack(name, path, depth + 1)
            elif kind in CONVERTIBLE:
                self.legacy[len(self.found)] = kind
                self.found.append(Submission(name, self.keep(path.read_bytes(), kind)))
            elif kind == "xlsx":
                self.found.append(Submission(name, path))
            else:
                self.refuse(name, kind)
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
                if _JUNK.search(inside) or inside.endswith("/"):
                    continue
                try:
                    self.add(f"{name}/{inside}", self.keep(archive.read(member), "bin"), depth)
                except ZIP_ERRORS:
                    self.refuse(
                        f"{name}/{inside}", "password" if member.flag_bits & 1 else "damaged"
                    )

    def converted(self) -> list[Submission]:
        """LibreOffice is slow to start, so it gets all the older formats at once."""
        files = [path for number in self.legacy if (path := self.found[number].path)]
        results = convert(files, self.scratch) if files else []
        for (number, kind), result in zip(self.legacy.items(), results):
            problem = note(
                "file_not_converted" if find_office() else "file_needs_office", kind=kind
            )
            self.found[number] = replace(
                self.found[number], path=result, problem=None if result else problem
            )
        return self.found


def _kind(path: Path) -> str:
    if path.stat().st_size <= LARGEST_FILE:
        return kind_of(path.read_bytes())
    if zipfile.is_zipfile(path):  # an archive of a whole class may be larger than a workbook
        with zipfile.ZipFile(path) as archive:
            if (kind := kind_of_zip(archive)) in ("zip", "too_large"):
                return kind
    return "too_long"


def _member_name(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & _UTF8_FLAG and name == member.orig_filename.replace(os.sep, "/"):
        name = _decoded(name.encode("cp437"))
    return unicodedata.normalize("NFC", name.replace("\\", "/"))
