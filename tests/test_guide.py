"""The front of the manual is true: its commands run, and its buttons and pictures exist."""

import json
import re

import openpyxl
import pytest

from tests.support import ROOT, exhaustive, invoke, pdf_pages
from tests.test_docs import PAGES, commands
from tools.pictures import LANGUAGES, NAMES, PICTURES
from workbook_builder.course.filled_handout import FilledHandout
from workbook_builder.course.folder import read_class
from workbook_builder.sheets.wording import entries

DOCS = ROOT / "docs"
OVERRIDE = {"ru": "Балл вручную", "en": "Override"}


def text_of(page):
    return page.read_text(encoding="utf-8")


class Teacher:
    """Does what the guide asks for between its commands."""

    def __init__(self, folder, lang):
        self.term, self.out, self.lang = folder / "term", folder / "output", lang

    def type_the_list(self):
        guide = text_of(DOCS / self.lang / "guide.md")
        rows = re.findall(r"(?m)^\| (ID|Шифр|21-\d+) \| (.+) \|$", guide)
        roster = "".join(f"{id_};{name}\n" for id_, name in rows)
        (self.term / "roster.csv").write_text(roster, encoding="utf-8")
        self.edit_the_course('lang = "ru"', f'lang = "{self.lang}"')

    def edit_the_course(self, old, new):
        course = self.term / "course.toml"
        course.write_text(text_of(course).replace(old, new), encoding="utf-8")

    def collect(self, place, name, empty=None):
        classroom = read_class(self.out)
        work = FilledHandout(classroom.course, classroom.students[place])
        if empty:
            work.put(empty, [])
        (self.term / "handed-in" / name).write_bytes(work.to_bytes())

    def collect_first_attempts(self):
        self.collect(0, "a.xlsx")
        self.collect(1, "b.xlsx", empty="standby_mean_life")  # 4 of the task's 20 points

    def give_the_first_student_75(self):
        gradebook = openpyxl.load_workbook(self.out / "gradebook.xlsx")
        heads, first, _ = gradebook.worksheets[0].iter_rows(max_row=3)
        first[[head.value for head in heads].index(OVERRIDE[self.lang])].value = 75
        gradebook.save(self.out / "gradebook.xlsx")

    def collect_a_second_attempt(self):
        self.collect(1, "corrected.xlsx")

    def lower_the_top_grade(self):
        self.edit_the_course('"5" = 85', '"5" = 75')

    def marks(self):
        report = json.loads((self.out / "report.json").read_bytes())
        return [(student["score"], student["grade"]) for student in report["students"]]


@pytest.mark.parametrize("lang", ["ru", exhaustive("en")])
def test_the_guides_commands_take_a_class_of_two_to_the_mark_sheet(tmp_path, monkeypatch, lang):
    monkeypatch.setenv("WORKBOOK_BUILDER_LANG", lang)
    teacher, marks = Teacher(tmp_path, lang), []
    before_each_check = [
        teacher.collect_first_attempts,
        teacher.give_the_first_student_75,
        teacher.collect_a_second_attempt,
        teacher.lower_the_top_grade,
    ]
    for arguments in commands(f"docs/{lang}/guide.md"):
        if arguments[0] == "check":
            before_each_check.pop(0)()
        result = invoke(*arguments, cwd=tmp_path)
        assert result.returncode == 0, (arguments, result.stderr)
        if arguments[0] == "init":
            teacher.type_the_list()
        if arguments[0] == "check":
            marks.append(teacher.marks())
        if arguments[0] == "history":
            assert "b.xlsx" in result.stdout and "corrected.xlsx" in result.stdout
    assert marks == [
        [(100, "5"), (96, "5")],
        [(75, "4"), (96, "5")],
        [(75, "4"), (100, "5")],
        [(75, "5"), (100, "5")],
    ]
    (mark_sheet,) = pdf_pages(teacher.out / "print" / "grades.pdf")
    assert "20 40 40 75 100 5" in mark_sheet and "20 40 40 100 100 5" in mark_sheet
    for path in re.findall(r"`((?:term|output)/[\w./-]+)`", text_of(DOCS / lang / "guide.md")):
        assert (tmp_path / path).exists(), path


def test_both_guides_give_the_same_commands():
    assert commands("docs/ru/guide.md") == commands("docs/en/guide.md") != []


@pytest.mark.parametrize("lang", LANGUAGES)
@pytest.mark.parametrize("page", ["guide.md", "students.md", "page.md"])
def test_words_in_bold_are_the_programs_own(page, lang):
    """A long label may be quoted up to its colon or comma."""
    labels = {entry[lang] for entry in entries("page").values()}
    labels |= {re.split("[:,]", label)[0] for label in labels}
    labels |= {label.capitalize() for label in labels}
    bold = re.findall(r"\*\*«?(.+?)»?\*\*", " ".join(text_of(DOCS / lang / page).split()))
    assert bold and set(bold) - labels == set()


def test_the_pictures_that_pages_show_are_those_that_the_script_makes():
    shown = set()
    for page in PAGES:
        lang = "ru" if page.parent.name == "ru" or page.name == "README.ru.md" else "en"
        for target in re.findall(r'(?:!\[[^]]*\]\(|<img src=")([^)"]+)', text_of(page)):
            picture = (page.parent / target).resolve()
            assert picture.parent == PICTURES / lang, (page, target)
            shown.add(picture)
    made = {PICTURES / lang / f"{name}.png" for lang in LANGUAGES for name in NAMES}
    assert shown == made == set(PICTURES.rglob("*.png"))


@pytest.mark.parametrize("lang", LANGUAGES)
def test_the_table_of_contents_lists_every_page(lang):
    contents = DOCS / lang / "README.md"
    listed = {(DOCS / lang / x).resolve() for x in re.findall(r"\]\((.+?)\)", text_of(contents))}
    pages = {*(DOCS / lang).glob("*.md"), *DOCS.glob("*.md"), *DOCS.glob("contributing/*.md")}
    assert pages - listed == {contents}


@pytest.mark.parametrize("lang", LANGUAGES)
def test_the_guides_links_to_its_own_headings_lead_somewhere(lang):
    guide = text_of(DOCS / lang / "guide.md")
    headings = re.findall(r"(?m)^#+ (.+)", guide)
    anchors = {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}
    assert set(re.findall(r"\]\(#(.+?)\)", guide)) <= anchors
