"""A class in the middle of a term: files of known worth, a teacher at the gradebook, and kills."""

import os
import re
import shutil
import sqlite3
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import openpyxl
import pytest

from tests.support import Class, invoke, rewritten
from workbook_builder import check
from workbook_builder.course.assignment import task_models
from workbook_builder.course.classroom import Classroom
from workbook_builder.course.filled_handout import FilledHandout

TWO_TASKS = {"standby": {"points": 20}, "redundancy": {"points": 20}}
# The mean life is 2 of the 10 weights of `standby`, and nothing rests on it.
WORSE = {"standby_mean_life": 4}


def saved_at(content, time):
    """With no time, it has none, as a file from Google Sheets."""
    stated = rf"\g<1>{time}\2" if time else ""
    return rewritten(
        content, lambda _, text: re.sub(r"(<dcterms:modified[^>]*>)[^<]*(<[^>]*>)", stated, text)
    )


@cache
def _filled(record, student, emptied):
    classroom = Classroom.model_validate_json(record)
    member = classroom.find(student)
    work = FilledHandout(classroom.course, member)
    for model in task_models(classroom.course, member):
        for name in map(model.defined_name, model.marked()):
            if name in emptied or model.name in emptied:
                work.put(name, [])
    return work.to_bytes()


class Term(Class):
    @classmethod
    def begun(cls, folder, tasks=None, students=("07", "12"), **settings):
        return cls.of(folder, tasks or {"standby": {"points": 20}}, students, **settings)

    def copied(self, folder):
        """As to a flash drive."""
        return Term(shutil.copytree(self.folder, folder), self.classroom)

    def work(self, student="07", without=(), saved="2026-03-01T12:00:00"):
        """Right work, less some items or whole tasks."""
        content = _filled(self.classroom.model_dump_json(), student, tuple(without))
        return saved_at(content, saved and f"{saved}Z")

    def mark_file(self, name, content, student="07", **options):
        """Hand in one file and check it. Returns that student's part of the report."""
        return self.check(self.hand_in(name, content), **options)[0][student]

    def recheck(self, **options):
        """A check with no path. Returns the report's students by ID."""
        return {s["id"]: s for s in check(out=self.out, **options)["students"]}

    def say(self, *arguments):
        """What a command prints."""
        result = invoke(*arguments, "--out", "class", cwd=self.folder)
        assert result.returncode == 0, result.stderr
        return result.stdout

    @property
    def gradebook(self):
        return self.out / "gradebook.xlsx"

    @contextmanager
    def editing(self, path=None):
        book = openpyxl.load_workbook(path or self.gradebook)
        yield book
        book.save(path or self.gradebook)

    def type_in(self, *entries):
        """Each entry is a sheet, some values of its row, a column's title and what is typed."""
        with self.editing() as book:
            for sheet, keys, title, value in entries:
                cell_of(book, sheet, keys, title).value = value

    def override(self, student, points):
        self.type_in(("Marks", [student], "Override", points))


def cell_of(book, sheet, keys, title):
    header, *rows = book[sheet].rows
    row = next(row for row in rows if set(keys) <= {cell.value for cell in row})
    return row[[cell.value for cell in header].index(title)]


def rows_of(path, sheet):
    header, *rows = openpyxl.load_workbook(path, data_only=True)[sheet].values
    return [dict(zip(header, row)) for row in rows]


@contextmanager
def open_in_excel(name):
    """Windows lets nobody replace such a file."""
    replace = Path.replace

    def locked(self, target):
        if target.match(name):
            raise PermissionError
        return replace(self, target)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "replace", locked)
        yield


@contextmanager
def before_each_write(act):
    """Calls `act` before each change to a file, and each commit."""
    connect, busy = sqlite3.connect, []

    def step():
        if not busy:
            busy.append(True)
            try:
                act()
            finally:
                busy.clear()

    def watched(function):
        return lambda *arguments, **options: (step(), function(*arguments, **options))[1]

    class Connection(sqlite3.Connection):
        def __exit__(self, *failure):
            step()
            return super().__exit__(*failure)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sqlite3, "connect", lambda *a, **k: connect(*a, factory=Connection, **k))
        for owner, name in ((Path, "replace"), (Path, "rename"), (os, "fsync")):
            patch.setattr(owner, name, watched(getattr(owner, name)))
        yield


def as_kills_leave_it(folder, command):
    """Runs a command. Returns a copy of the folder from each moment, with no tidying up in it."""
    copies = []

    def copy():
        place = folder.parent / "killed" / str(len(copies)) / folder.name
        copies.append(shutil.copytree(folder, place))

    shutil.rmtree(folder.parent / "killed", ignore_errors=True)
    with before_each_write(copy):
        command()
    return copies
