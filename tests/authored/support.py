"""Teachers' workbooks made in a line or two, and classes that are set on them."""

import io
from dataclasses import dataclass

import openpyxl
import xlsxwriter

from tests.support import Class
from workbook_builder import build
from workbook_builder.course.folder import read_class
from workbook_builder.course.lookup import scheme_of
from workbook_builder.resources import TEMPLATES
from workbook_builder.sheets.cells import Formula, area, by_sheet
from workbook_builder.xlsx.editor import Parts, write_cells

WORKBOOKS = TEMPLATES / "workbooks"
PUMPS = (WORKBOOKS / "pumps.xlsx").read_bytes()
PUMPS_TASK = """
[tasks.pumps]
workbook = "key.xlsx"
points = 20
private = ["Notes"]
keep = ["Work!A9:A18"]
[tasks.pumps.given]
rate = { cells = "Data!B3", value = "0.001 + 0.0001*s1" }
repair = { cells = "Data!B4", vary = 0.2 }
costs = { cells = "Data!B7:B10", vary = 0.2 }
[tasks.pumps.answers]
mttf = { cells = "Work!B2" }
ready = { cells = "Work!B3" }
repairs = { cells = "Work!B4" }
cost = { cells = "Work!B5", points = 2, hint = "Add up the costs_first." }
p = { cells = "Work!B8:B18", points = 2, label = "P(t)" }
station = { cells = "Work!C8:C18", points = 3 }
"""


def book(sheets, more=None):
    """`{"Data": {"B3": 2, "B4": "=B3*2", "C1:C2": "{=B3:B4}"}}`.

    A pair is a formula and its stored value.
    """
    with xlsxwriter.Workbook(target := io.BytesIO(), {"in_memory": True}) as workbook:
        for name, cells in sheets.items():
            sheet = workbook.add_worksheet(name)
            for at, content in cells.items():
                if isinstance(content, tuple):
                    sheet.write_formula(at, content[0], None, content[1])
                elif ":" in at:
                    sheet.write_array_formula(at, content)
                else:
                    sheet.write(at, content)
        if more:
            more(workbook)
    return target.getvalue()


def task(given, answers, more="", name="t"):
    """Each entry is its cells, or its cells and its other keys."""

    def table(entries):
        pairs = {key: (x, "") if isinstance(x, str) else x for key, x in entries.items()}
        return "".join(
            f'"{key}" = {{ cells = "{cells}"{", " if keys else ""}{keys} }}\n'
            for key, (cells, keys) in pairs.items()
        )

    head = f'tasks."{name}"'
    top = f'[{head}]\nworkbook = "key.xlsx"\n{more}\n'
    return f"{top}[{head}.given]\n{table(given)}[{head}.answers]\n{table(answers)}"


def course_on(folder, content, tasks, top=""):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "key.xlsx").write_bytes(content)
    (path := folder / "course.toml").write_text(f'lang = "en"\n{top}\n{tasks}', encoding="utf-8")
    return path


def sheets_of(content, values=False):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=values)


@dataclass
class Own(Class):
    notices: str = ""

    @classmethod
    def on(cls, folder, content=PUMPS, tasks=PUMPS_TASK, students=("07",), top=""):
        return cls.built(folder, course_on(folder, content, tasks, top), students)

    @classmethod
    def built(cls, folder, course, students=("07",)):
        built = build(ciphers=students, course=course, out=folder / "class")
        return cls(folder, read_class(built.folder), "\n".join(built.notices))

    @property
    def scheme(self):
        return scheme_of(self.classroom.course)

    def file(self, kind, student=None):
        return (self.out / f"{kind}s" / f"{self.member(student).file}.xlsx").read_bytes()

    def done(self, changes=None, student=None):
        return worked(self.scheme, self.file("handout", student), changes)


def worked(scheme, handout, changes=None):
    """With the key's formulas, but for changes such as `{"Work!B2": "=1"}`."""
    formulas = scheme.original.formulas
    contents = {site: formulas[site] for site in scheme.emptied & formulas.keys()}
    for cells, content in (changes or {}).items():
        is_formula = isinstance(content, str) and content.startswith("=")
        for site in area(*cells.split("!")).sites():
            contents[site] = Formula(content[1:]) if is_formula else content
    parts = Parts(handout)
    for sheet, cells in by_sheet(contents).items():
        write_cells(parts, sheet, cells)
    return parts.to_bytes()
