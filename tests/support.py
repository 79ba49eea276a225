"""Small classes, filled-in handouts and the command line, for the tests to share."""

import io
import os
import subprocess
import sys
import zipfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader

from workbook_builder import check, cli
from workbook_builder.course.assignment import task_models, workbook
from workbook_builder.course.enrolment import Enrolment
from workbook_builder.course.filled_handout import FilledHandout
from workbook_builder.course.folder import begin, open_folder, write_class_file
from workbook_builder.course.settings import Course
from workbook_builder.course.students import Student
from workbook_builder.grading.intake.submissions import Submission
from workbook_builder.grading.marking.marker import Marker
from workbook_builder.resources import TEMPLATES
from workbook_builder.tasks import task_names

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = TEMPLATES / "examples"
MANUAL = ("standby", "markov", "lifetest")


@dataclass
class Class:
    """A class on record, whose workbooks are made only when a test asks for one."""

    folder: Path
    classroom: object

    @classmethod
    def of(cls, folder, tasks=MANUAL, students=("07",), **settings):
        tasks = tasks if isinstance(tasks, dict) else {task: {} for task in tasks}
        course = Course.model_validate({"tasks": tasks, "lang": "en", **settings})
        people = [Student(*s) if isinstance(s, tuple) else Student(s) for s in students]
        classroom = Enrolment(course, "course.toml").enrol(people)
        with open_folder(folder / "class") as (ledger, _):
            begin(ledger, classroom, None, None)
            write_class_file(ledger.folder, classroom)
        return cls(folder, classroom)

    @property
    def out(self):
        return self.folder / "class"

    @cached_property
    def marker(self):
        """One for all files, as in a check: it keeps what it has worked out for other ciphers."""
        return Marker(self.classroom)

    def member(self, student=None):
        return self.classroom.find(student) if student else self.classroom.students[0]

    def workbook(self, kind, student=None):
        course, member = self.classroom.course, self.member(student)
        return workbook(course, member, task_models(course, member), kind, "")

    def filled(self, student=None):
        return FilledHandout(self.classroom.course, self.member(student))

    def hand_in(self, name, content):
        path = self.folder / "in" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.to_bytes())
        return path

    def mark(self, content, name="work.xlsx"):
        """One file's result, with no gradebook written."""
        reading = self.marker((Submission(name, self.hand_in(name, content)), ""))
        assert reading.problem is None, reading.problem
        reading.marks[0].flags += reading.arrivals[0].flags
        return reading.marks[0]

    def check(self, *paths, **options):
        """The report's students by ID, and its unmatched files."""
        report = check(paths or [self.folder / "in"], out=self.out, **options)
        return {student["id"]: student for student in report["students"]}, report["unmatched"]


def lost(mark):
    """The verdicts of the items that did not earn all their points."""
    return {name: item.verdict for name, item in mark.items.items() if item.score < item.max_score}


def verdicts(mark):
    return {name: item.verdict for name, item in mark.items.items() if item.verdict != "correct"}


def flags(mark):
    return {flag.name for flag in mark.flags}


def named_cells(book, name):
    """The rows of cells under a defined name of an openpyxl workbook."""
    ((sheet, area),) = book.defined_names[name].destinations
    cells = book[sheet.replace("''", "'")][area.replace("$", "")]
    return cells if isinstance(cells, tuple) else ((cells,),)


def edited(content, change):
    """Through openpyxl, which also drops every stored value."""
    book = openpyxl.load_workbook(io.BytesIO(content))
    change(book)
    book.save(target := io.BytesIO())
    return target.getvalue()


def parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        return {name: package.read(name) for name in package.namelist()}


def zipped(files):
    with zipfile.ZipFile(target := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as package:
        for name, content in files.items():
            package.writestr(name, content)
    return target.getvalue()


def rewritten(content, change):
    """`change(name, text)` gives each XML part's new text, or None to drop it."""
    new = {
        name: change(name, part.decode()) if name.endswith((".xml", ".rels")) else part
        for name, part in parts(content).items()
    }
    return zipped({name: part for name, part in new.items() if part is not None})


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def command(*arguments):
    return [sys.executable, "-m", "workbook_builder", *map(str, arguments)]


def run(*arguments, cwd=None, env=None, **options):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **(env or {})}
    options.setdefault("encoding", "utf-8")
    return subprocess.run(
        command(*arguments), cwd=cwd, env=environment, capture_output=True, timeout=240, **options
    )


def invoke(*arguments, cwd="."):
    """As `run`, but in this process, which saves over a second of start-up."""
    out, err = io.StringIO(), io.StringIO()
    with chdir(cwd), redirect_stdout(out), redirect_stderr(err):
        code = cli.run([str(argument) for argument in arguments])
    return subprocess.CompletedProcess(arguments, code, out.getvalue(), err.getvalue())


def exhaustive(*values):
    """A case of a parametrised test that runs only with --exhaustive."""
    return pytest.param(*values, marks=pytest.mark.exhaustive)


every_task = pytest.mark.parametrize("name", task_names())
# For slow tests of what all tasks share. Without --exhaustive it is one task of each course.
quick_tasks = pytest.mark.parametrize(
    "name", [n if n in ("markov", "series", "blocks") else exhaustive(n) for n in task_names()]
)
