"""An assignment while it is being set up: a course in the making, and the files that go with it.

Nothing reaches the class folder until a rehearsal has shown that the draft builds.
"""

import secrets
import shutil
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import tomli_w
from pydantic import BaseModel, Field

from workbook_builder.authored.opening import open_workbook
from workbook_builder.course.archive import set_aside, unused
from workbook_builder.course.classroom import Classroom, Issued
from workbook_builder.course.course_files import read_course
from workbook_builder.course.folder import SETUP, read_json
from workbook_builder.course.ledger import open_ledger
from workbook_builder.course.settings import FORMAT
from workbook_builder.course.workers import Progress
from workbook_builder.errors import InputError
from workbook_builder.files import copy_file, read_bytes, safe_file_name, write_file
from workbook_builder.tables import Choice
from workbook_builder.text.messages import cause_of
from workbook_builder.toml_files import file_beside, read_toml

from .build import BuiltClass, build_class, rehearse, request_for
from .starter import own_task

_STATE, _FILES, _LIST, _COURSE = "draft.json", "files", "list", "course.toml"


class Draft(BaseModel):
    folder: Path = Field(default=Path(), exclude=True)
    target: str = ""
    """The name of its class's folder, once it has one."""
    issued: int = 0
    """For a class that exists, the entry of the ledger whose course it changes."""
    course: dict[str, Any] = {}
    """The keys of the course file, with the built-in tasks alone."""
    own: dict[str, dict[str, Any]] = {}
    """The tasks on the teacher's own workbook."""
    typed: dict[str, str] = {}
    """The fields of the form that the teacher has changed, whether or not they make sense."""
    roster: str = ""
    """The name of its file."""
    cautions: list[str] = []
    """What there was to say of the workbook when it came."""
    is_touched: bool = False
    """Its form has been sent. Until then it follows the class's course file."""

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        if not (folder / _STATE).is_file():
            return None
        draft = read_json(cls, folder / _STATE)
        draft.folder = folder
        return draft

    @classmethod
    def blank(cls, folder: Path, lang: str) -> Self:
        course = {"lang": lang, "seed": secrets.token_hex(6), "tasks": {}}
        return cls(folder=folder, course=course)

    def save(self) -> None:
        write_file(self.folder / _STATE, self.model_dump_json().encode())

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    @property
    def files(self) -> Path:
        return self.folder / _FILES

    @property
    def roster_file(self) -> Path | None:
        return self.files / _LIST / self.roster if self.roster else None

    @property
    def workbook_file(self) -> Path | None:
        return next((self.files / task["workbook"] for task in self.own.values()), None)

    def take_roster(self, name: str, content: bytes) -> None:
        shutil.rmtree(self.files / _LIST, ignore_errors=True)
        self.roster = safe_file_name(name) if content else ""
        if self.roster_file:
            write_file(self.roster_file, content)

    def take_workbook(self, name: str, content: bytes) -> None:
        """For a class that exists it is a new version, whose cells keep their roles."""
        old, new = self.workbook_file, Path(safe_file_name(name))
        if self.issued and old:
            try:
                open_workbook(content)
            except ValueError as error:
                raise InputError.at(new, cause_of(error)) from None
            write_file(old, content)
            return
        self.own = tomllib.loads(own_task(new, content))["tasks"]
        if old:
            old.unlink(missing_ok=True)
        write_file(self.files / new, content)

    def start_from(self, folder: Path, issued: Issued, classroom: Classroom) -> None:
        """From the class's course file as it is now, or else from the course on record."""
        course, source = classroom.course, issued.source and issued.source.file(folder)
        keys = course.model_dump(mode="json", exclude_defaults=True)
        is_from_file = False
        with suppress(InputError):
            if source and read_course(source, quietly=True):
                keys, is_from_file = read_toml(source), True
        copies: dict[Path, str] = {}
        for name, task in keys["tasks"].items():
            for key in ("digest", "rows"):  # reading the file fills them in
                task.pop(key, None)
            for key in (key for key in ("workbook", "variants", "model") if key in task):
                if source and is_from_file:
                    file = file_beside(source, name, task[key])
                    task[key] = copies.get(file) or self._copy(file, copies)
                elif key == "workbook":
                    task[key] = safe_file_name(task[key])
                    write_file(self.files / task[key], course.workbook)
        self.own = keys.pop("tasks") if course.on_workbook else {}
        self.course = {"tasks": {}} | keys | {"lang": course.lang, "level": course.level}
        self.issued = issued.number

    def _copy(self, file: Path, copies: dict[Path, str]) -> str:
        name = safe_file_name(file.name)
        if name in (*copies.values(), _COURSE):
            name = unused(self.files / name).name
        write_file(self.files / name, read_bytes(file))
        return copies.setdefault(file, name)

    def write_course(self, keys: dict[str, Any]) -> Path:
        text = tomli_w.dumps({"format": FORMAT} | keys)
        write_file(path := self.files / _COURSE, text.encode())
        return path


def build_draft(
    draft: Draft,
    out: Path,
    choice: Choice,
    prune: bool,
    rename: list[str],
    jobs: int,
    progress: Progress,
) -> BuiltClass:
    """Call `Draft.write_course` first. The class's earlier setup files go to its archive."""
    roster, course = draft.roster_file, draft.files / _COURSE
    request, _ = request_for(out, roster, choice, course, prune=prune, rename=rename)
    rehearse(request)
    setup = out / SETUP
    with open_ledger(out):
        if setup.exists():
            set_aside(out, setup)
        for file in filter(Path.is_file, draft.files.rglob("*")):
            copy_file(file, setup / file.relative_to(draft.files))
    kept_roster = setup / _LIST / draft.roster if roster else None
    request, account = request_for(
        out, kept_roster, choice, setup / _COURSE, prune=prune, rename=rename
    )
    return build_class(request, account, jobs, progress)
