"""The term of the teacher's guide, gone through in chromium, with a picture of each step.

The students make the sample class's mistakes, from templates/data/demo.toml.
"""

import shutil
from datetime import date
from pathlib import Path

from playwright.sync_api import FilePayload, Page, expect, sync_playwright

from tools.served import Served
from workbook_builder.course.folder import read_class
from workbook_builder.demo import handed_in, stories
from workbook_builder.sheets import Wording

WIDTH, HEIGHT = 1280, 760
TALLEST_STEP = 680
PATIENCE_MS = 300_000
VARIANTS = ("01", "07", "12", "24", "37", "41", "50", "66", "83", "95")
TASKS = ("standby", "markov", "lifetest")
TYPED = {
    "ru": {
        "title": "Курсовая работа, ИС-21",
        "heading": "Группа ИС-21\n№\tФИО\tШифр",
        "student": "Студент",
        "letters": "АБВГДЕЖЗИК",
        "comment": "Не хватает сравнения в числах.",
        "deadline": "15.01.{year}",
        "second_file": "исправлено.xlsx",
    },
    "en": {
        "title": "Coursework, group 21",
        "heading": "No.\tName\tID",
        "student": "Student",
        "letters": "ABCDEFGHIJ",
        "comment": "Compare them in figures too.",
        "deadline": "{year}-01-15",
        "second_file": "corrected.xlsx",
    },
}


def screens(folder: Path, lang: str) -> tuple[dict[str, bytes], Path]:
    """The pictures by name, and the class folder as the term left it."""
    expect.set_options(timeout=PATIENCE_MS)
    with Served(folder) as served, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}, locale=lang)
        page.set_default_timeout(PATIENCE_MS)
        page.goto(served.address)
        teacher = Teacher(page, folder, lang)
        teacher.set_the_assignment()
        teacher.take_work_in()
        teacher.look_at_the_marks()
        teacher.review()
        teacher.rule_on_copies()
        teacher.take_a_second_attempt()
        teacher.print_the_mark_sheet()
        served.wait_for_jobs(teacher.class_folder.name)
    return teacher.pictures, teacher.class_folder


class Teacher:
    def __init__(self, page: Page, folder: Path, lang: str) -> None:
        self.page, self.folder = page, folder
        self.say, self.typed = Wording("page", lang), TYPED[lang]
        self.names = [f"{self.typed['student']} {letter}" for letter in self.typed["letters"]]
        self.class_folder = folder / self.typed["title"]
        self.pictures: dict[str, bytes] = {}

    def set_the_assignment(self) -> None:
        page, say = self.page, self.say
        page.get_by_text(str(self.folder.resolve())).evaluate("line => line.remove()")
        self.shoot("start", height=330)
        self.click(say("new_assignment"))
        page.get_by_label(say("field_title")).fill(self.typed["title"])
        rows = [
            f"{number}\t{name}\t21-04{variant}"
            for number, (name, variant) in enumerate(zip(self.names, VARIANTS), 1)
        ]
        page.locator("#pasted").fill("\n".join([self.typed["heading"], *rows]))
        self.click(say("read_list"))
        self.shoot_step("list", 1)
        for task in TASKS:
            page.locator(f'[id="task:{task}"]').check()
        page.locator('[data-load*="markov"]').click()
        self.shoot_step("tasks", 2)
        page.locator("#deadline").fill(self.typed["deadline"].format(year=date.today().year + 1))
        page.locator("#late_penalty").fill("10")
        page.get_by_label(say("field_conclusions")).check()
        self.shoot_step("rules", 3)
        self.click(say("build"))
        page.wait_for_url("**/hand-out")
        self.shoot("hand-out", height=520)

    def take_work_in(self) -> None:
        classroom = read_class(self.class_folder)
        files = {
            f"{member.file}.xlsx": handed_in(classroom, member, story)
            for member, story in zip(classroom.students, stories())
            if not story.get("absent")
        }
        self.drop(files)
        self.shoot("hand-in")

    def look_at_the_marks(self) -> None:
        self.click(self.say("marks"))
        self.shoot("marks", height=850)
        self.open_student(2)
        self.page.locator(".answers a:has(.wrong)").first.click()
        self.shoot("student")

    def review(self) -> None:
        page = self.page
        self.click(self.say("review"))
        self.click(self.say("full_points"))
        page.locator("#group [name=comment]").fill(self.typed["comment"])
        self.shoot("review")
        self.click(self.say("half_points"))
        while not page.locator("#all-ruled").count():
            self.click(self.say("full_points"))

    def rule_on_copies(self) -> None:
        page = self.page
        self.click(self.say("copies"))
        page.locator(".cases a", has_text=self.names[2]).click()
        self.shoot("copies")
        self.click(self.say("uphold"))
        page.locator(".cases a", has_text=self.names[5]).click()
        self.wait()
        self.click(self.say("uphold"))
        self.click(self.say("held_strike"))

    def take_a_second_attempt(self) -> None:
        """The second student has turned their matrix the right way round."""
        classroom = read_class(self.class_folder)
        self.drop({self.typed["second_file"]: handed_in(classroom, classroom.students[1], {})})
        self.open_student(1)
        self.click(self.say("their_record"))
        self.shoot("attempts", height=830)
        self.click(self.say("review"))
        while not self.page.locator("#all-ruled").count():
            self.click(self.say("keep_points"))

    def print_the_mark_sheet(self) -> None:
        self.click(self.say("marks"))
        with self.page.expect_download():
            self.click(self.say("paper_grades"))

    def drop(self, files: dict[str, bytes]) -> None:
        self.click(self.say("hand_in"))
        chosen = [
            FilePayload(name=name, mimeType="application/octet-stream", buffer=content)
            for name, content in files.items()
        ]
        self.page.set_input_files("#files", chosen)
        expect(self.page.locator("main")).to_contain_text(next(iter(files)))

    def open_student(self, place: int) -> None:
        self.page.locator("td.name a", has_text=self.names[place]).first.click()
        self.wait()

    def click(self, words: str) -> None:
        self.page.locator("a:visible, button:visible", has_text=words).first.click()
        self.wait()

    def wait(self) -> None:
        self.page.wait_for_load_state()
        expect(self.page.locator("body")).not_to_have_attribute("aria-busy", "true")

    def shoot(self, name: str, height: int = HEIGHT) -> None:
        self.page.set_viewport_size({"width": WIDTH, "height": height})
        self._get_ready()
        self.pictures[name] = self.page.screenshot()
        self.page.set_viewport_size({"width": WIDTH, "height": HEIGHT})

    def shoot_step(self, name: str, number: int) -> None:
        """One numbered card of the form. In a tall window the button bar does not cover it."""
        self.page.set_viewport_size({"width": WIDTH, "height": 4 * HEIGHT})
        self._get_ready()
        box = self.page.locator("section.card:has(.step)").nth(number - 1).bounding_box()
        assert box
        box["height"] = min(box["height"], TALLEST_STEP)
        self.pictures[name] = self.page.screenshot(clip=box)
        self.page.set_viewport_size({"width": WIDTH, "height": HEIGHT})

    def _get_ready(self) -> None:
        self.wait()
        expect(self.page.locator("#jobs[data-active]")).to_have_count(0)
        self.wait()
        self.page.mouse.move(0, 0)
        assert self.folder.name not in self.page.inner_text("body"), "a path would be seen"
