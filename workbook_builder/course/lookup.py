"""A course's tasks, whether they are built in or set on the teacher's own workbook."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from pydantic import TypeAdapter

from workbook_builder.authored.opening import open_workbook
from workbook_builder.authored.scheme import Scheme
from workbook_builder.authored.task import AuthoredTask
from workbook_builder.errors import InputError
from workbook_builder.tasks import get_task
from workbook_builder.tasks.inputs import KeyedError
from workbook_builder.tasks.task import Task
from workbook_builder.text.messages import Message, Phrase, cause_of

from .settings import Course, TaskSettings

_TASKS = TypeAdapter(dict[str, TaskSettings], config={"defer_build": True})


def task_of(course: Course, name: str) -> Task[Any] | AuthoredTask:
    scheme = scheme_of(course)
    return _authored(name, scheme) if scheme else get_task(name)


def scheme_of(course: Course, source: Phrase = "class.json") -> Scheme | None:
    """None for built-in tasks. `source` is the course file, for a refusal."""
    if not course.on_workbook:
        return None
    require_workbook(course)
    with refusing(course, source):
        return _scheme(course.workbook, _TASKS.dump_json(course.tasks))


def require_workbook(course: Course) -> None:
    if (first := course.on_workbook) and not course.workbook:
        raise InputError(Message("workbook_copy_lost", file=first.workbook))


@contextmanager
def refusing(course: Course, source: Phrase) -> Iterator[None]:
    """Names the course file for a fault in one of its keys, and otherwise the workbook."""
    try:
        yield
    except KeyedError as error:
        cause = Message("at", place=error.key, cause=cause_of(error))
        raise InputError.at(source, cause) from None
    except ValueError as error:
        workbook = course.on_workbook.workbook if course.on_workbook else source
        raise InputError.at(workbook, cause_of(error)) from None


@lru_cache(maxsize=2)
def _scheme(workbook: bytes, tasks: bytes) -> Scheme:
    return Scheme(open_workbook(workbook), _TASKS.validate_json(tasks))


_authored = lru_cache(maxsize=64)(AuthoredTask)
