"""What reading a course file does for tasks on a workbook, short of opening the workbook."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from workbook_builder.errors import InputError
from workbook_builder.files import read_bytes
from workbook_builder.tasks.inputs import KeyedError
from workbook_builder.text.messages import Message
from workbook_builder.toml_files import file_beside

from .settings import WorkbookTask
from .variants import read_variants

_LONGEST_NAME = 100


def check_keys(tasks: Mapping[str, WorkbookTask]) -> None:
    """Raises KeyedError."""
    for name, task in tasks.items():
        keys = [key for key in WorkbookTask.model_fields if getattr(task, key)]
        if keys and not task.workbook:
            raise KeyedError(f"tasks.{name}.{keys[0]}", Message("key_needs_workbook"))
    if not any(task.workbook for task in tasks.values()):
        return
    for name, task in tasks.items():
        if not task.workbook:
            raise KeyedError(f"tasks.{name}", Message("one_workbook_a_course"))
        if not any(answer.points for answer in task.answers.values()):
            raise KeyedError(f"tasks.{name}.answers", Message("no_answer_set"))
        for key in (name, *task.given, *task.answers):
            if key != key.strip() or not 0 < len(key) <= _LONGEST_NAME or not key.isprintable():
                raise KeyedError(f"tasks.{name}", Message("name_unsuitable", name=key))


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def read_workbook(course: Path, tasks: Mapping[str, WorkbookTask], quietly: bool) -> bytes:
    """Fills in each task's digest and table of variants."""
    files = {x: file_beside(course, f"tasks.{x}.workbook", tasks[x].workbook) for x in tasks}
    content = read_bytes(first := next(iter(files.values())))
    for name, task in tasks.items():
        if not files[name].samefile(first):
            raise InputError.at(f"{course}: tasks.{name}", Message("one_workbook_a_course"))
        task.digest, task.rows = digest_of(content), []
        if task.variants:
            table = file_beside(course, f"tasks.{name}.variants", task.variants)
            task.rows = read_variants(table, task.given, quietly)
    return content
