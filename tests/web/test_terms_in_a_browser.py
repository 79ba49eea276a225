"""Whole terms in chromium, in Russian, on a real server."""

import json
import re
import zipfile

import pytest
from playwright.sync_api import expect

from tests.authored.support import WORKBOOKS, Own, sheets_of, worked
from tests.support import pdf_pages, rewritten, zipped
from tests.term import rows_of
from tests.web.support import with_words
from workbook_builder.course.course_files import read_course
from workbook_builder.course.filled_handout import FilledHandout
from workbook_builder.course.folder import read_class

pytestmark = pytest.mark.exhaustive
MARKUP = "<img src=x onerror=alert(1)>"
LIST = """Группа ИС-21
№\tФИО\tЗачётка
1\tПервый Студент Имярекович\t21-0417
2\tВторая Студентка Имярековна\t21-0452
3\tТретий Студент Имярекович\t21-0433
4\tЧетвёртый Студент Имярекович\t21-0468
"""


def settled(page):
    page.wait_for_load_state()
    expect(page.locator("body")).not_to_have_attribute("aria-busy", "true")


def press(page, *keys):
    settled(page)
    for key in keys:
        page.keyboard.press(key)
        settled(page)


def click(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()
    settled(page)


def downloaded(page, name, role="button"):
    with page.expect_download() as download:
        page.get_by_role(role, name=name).first.click()
    return download.value.path()


def drop(page, field, files):
    chosen = [
        {"name": x, "mimeType": "application/octet-stream", "buffer": y} for x, y in files.items()
    ]
    page.set_input_files(field, chosen)
    settled(page)


def test_from_a_pasted_list_to_the_mark_sheet(browser_page, served, tmp_path):
    page, out = browser_page, tmp_path / "Курсовая"
    expect(page.locator("h1")).to_have_text("Заданий пока нет")
    click(page, "Новое задание", "link")
    set_the_assignment(page)
    with zipfile.ZipFile(downloaded(page, "Все бланки", "link")) as handouts:
        assert len(handouts.namelist()) == 4
    course = read_course(out / "setup" / "course.toml")
    assert (list(course.tasks), course.tasks["standby"].points) == (["standby"], 10)
    assert (str(course.deadline), course.grades["5"]) == ("2099-01-15", 95)
    hand_in(page, read_class(out))
    review_by_keyboard(page)
    rule_on_a_sheet(page)
    uphold_the_copy(page)

    click(page, "Оценки", "link")
    page.get_by_label("Фамилия или шифр").fill("вторая")
    expect(page.locator("#students tbody tr:visible")).to_have_count(1)
    page.get_by_label("Фамилия или шифр").fill("")
    page.get_by_role("columnheader", name="Итого").click()
    expect(page.locator("#students tbody td:nth-child(5)")).to_have_text(
        [re.compile(f"^{x}") for x in ("0", "8,55", "10", "10")]
    )
    sheet = " ".join(pdf_pages(downloaded(page, "Ведомость для печати")))
    assert "Первый Студент Имярекович 10 10 10 5" in sheet
    assert "Третий Студент Имярекович 8,55 8,55 10 4" in sheet
    served.wait_for_jobs(out.name)
    report = {x["id"]: x for x in json.loads((out / "report.json").read_bytes())["students"]}
    assert [x["score"] for x in report.values()] == pytest.approx([10, 10, 8.55, 0], abs=1e-5)
    assert report["21-0452"]["items"]["standby_conclusions"]["comment"] == MARKUP
    assert "copying_upheld" in report["21-0468"]["flags"]
    assert [row["Оценка"] for row in rows_of(out / "gradebook.xlsx", "Ведомость")] == list("5542")


def set_the_assignment(page):
    page.get_by_label("Название задания").fill("Курсовая")
    page.locator("#pasted").fill(twice := LIST.replace("21-0452", "21-0417"))
    click(page, "Прочитать список")
    expect(page.locator("#list .refusal")).to_contain_text("21-0417")
    page.reload()
    expect(page.locator("#pasted")).to_have_value(twice)
    page.locator("#pasted").fill(LIST)
    click(page, "Прочитать список")
    expect(page.locator("#list tr:has(td)")).to_have_count(4)
    page.get_by_role("checkbox", name="без восстановления").check()
    page.locator('[id="points:standby"]').fill("десять")
    click(page, "Условие")
    expect(page.locator("#preview")).to_contain_text("Интенсивность отказов")
    page.get_by_label("Срок сдачи").fill("15.01.2099")
    page.locator('[id="least:0"]').fill("95")
    page.get_by_label("Выводы студентов оцениваю я").check()
    click(page, "Построить бланки")
    expect(page.locator(".finish .refusal")).to_contain_text("«десять» не подходит")
    expect(page.get_by_label("Срок сдачи")).to_have_value("15.01.2099")
    page.locator('[id="points:standby"]').fill("10")
    click(page, "Построить бланки")
    page.reload()  # the work goes on
    page.wait_for_url("**/hand-out")


def hand_in(page, classroom):
    first, second, third, _ = (FilledHandout(classroom.course, x) for x in classroom.students)
    third.write("standby_mean_life", "{lambda0}*2")
    own = with_words(first.to_bytes(), "Холодный резерв лучше.")
    files = {
        "21-0417.xlsx": own,
        "21-0452.xlsx": with_words(second.to_bytes(), "холодный резерв лучше."),
        "21-0433.xlsx": with_words(third.to_bytes(), MARKUP),
        f"{MARKUP}.pdf": b"%PDF-1.4",
    }
    first.put("student_name", [])
    nameless = with_words(first.to_bytes(), "Холодный резерв лучше.")
    files["работа.xlsx"] = rewritten(nameless, lambda _, text: text.replace("21-0417", "99-9999"))
    click(page, "Приём работ", "link")
    page.get_by_label("Когда эти работы сданы").fill("вчера")
    drop(page, "#files", {"работы.zip": zipped(files)})
    expect(page.locator("main .refusal").first).to_contain_text("«вчера» — не дата")
    page.get_by_label("Когда эти работы сданы").fill("")
    drop(page, "#files", {"работы.zip": zipped(files)})
    expect(page.locator(".unmatched tr:has(td)")).to_have_count(2)
    expect(page.locator(".unmatched")).to_contain_text(f"{MARKUP}.pdf")
    row = page.locator(".unmatched tr", has_text="работа.xlsx")
    row.get_by_label("Чья это работа").fill("21-0468")
    row.get_by_role("button", name="Проверить").click()
    expect(page.locator("main")).to_contain_text("Сдали: 4 из 4")
    expect(page.locator(".unmatched tr:has(td)")).to_have_count(1)


def review_by_keyboard(page):
    page.get_by_role("link", name="Разбор").press("Enter")
    group = page.locator("#group")
    expect(group).to_contain_text("Ответ 1 из 2 · студентов: 3")
    press(page, "n")
    expect(page.locator("body")).not_to_contain_text("Имярек")
    press(page, "n", "3")
    expect(group.locator("blockquote")).to_have_text(MARKUP)
    press(page, "u")
    expect(group).to_contain_text("ждёт решения")
    expect(group).to_contain_text("студентов: 3")
    press(page, "c")
    page.keyboard.type(MARKUP)
    page.reload()
    press(page, "1")
    expect(group.get_by_role("button", name=MARKUP)).to_be_visible()
    press(page, "4")
    expect(page.locator("#all-ruled")).to_be_visible()
    press(page, "p")
    page.keyboard.type("0,45")
    press(page, "Enter", "ArrowUp")
    expect(group).to_contain_text("1 из 1")
    press(page, "ArrowDown")
    expect(group).to_contain_text("0,45 из 1")
    page.keyboard.press("o")


def rule_on_a_sheet(page):
    """The mean life is 1.8 of the 10 points. With half of it, 7.2 + 0.9 + 0.45 is 8.55."""
    expect(page.locator("h1")).to_have_text("Третий Студент Имярекович")
    expect(page.locator("td.ruled")).to_have_text(MARKUP)
    page.locator("td.wrong").last.click()
    expect(page.locator(".beside code").first).to_contain_text("*2")
    expect(page.locator(".beside code").last).to_contain_text("=")
    press(page, "2")
    expect(page.locator(".total")).to_contain_text("8,55 из 10")
    expect(page.locator("td.wrong")).to_have_count(0)


def uphold_the_copy(page):
    click(page, "Списывание", "link")
    page.locator(".cases a", has_text="Первый").click()
    expect(page.locator(".pair .grid")).to_have_count(2)
    page.get_by_label("Основание решения").fill(MARKUP)
    click(page, "Подтвердить")
    evidence = downloaded(page, "Скачать материалы", "link").read_text(encoding="utf-8")
    assert "&lt;img" in evidence and "<img" not in evidence and "подтверждено" in evidence
    copier = page.locator(".pair .card", has=page.get_by_role("link", name="Четвёртый"))
    copier.get_by_label("Итоговый балл").fill("0")
    copier.get_by_role("button", name="Сохранить").click()
    expect(copier).to_contain_text("0 из 10, оценка: 2")


def test_from_the_teachers_own_workbook_to_the_marks(browser_page, tmp_path):
    page, out = browser_page, tmp_path / "Насосы"
    click(page, "Новое задание", "link")
    page.get_by_label("Название задания").fill("Насосы")
    drop(
        page,
        "#roster",
        {"список.csv": "Шифр;ФИО\n17;Первый С.\n52;Вторая С.\n".encode("cp1251")},
    )
    page.get_by_label("Своя книга Excel").check()
    settled(page)
    drop(page, "#workbook", {"не книга.xlsx": b"words"})
    expect(page.locator(".refusal:visible")).to_contain_text("не книга.xlsx")
    drop(page, "#workbook", {"насосы.xlsx": (WORKBOOKS / "nasosy.xlsx").read_bytes()})
    page.locator("td[data-cell=B7]").click()
    page.locator("td[data-cell=B10]").click(modifiers=["Shift"])
    click(page, "Ответ")
    expect(page.locator(".refusal:visible")).to_contain_text("нет формул")
    click(page, "Снять отметку")
    expect(page.locator("td.given")).to_have_count(2)
    click(page, "Расчёт", "link")
    page.locator("td[data-cell=C8]").drag_to(page.locator("td[data-cell=C18]"))
    click(page, "Снять отметку")
    page.locator("td[data-cell=C18]").click()
    click(page, "Ответ")
    page.get_by_role("checkbox", name="Заметки").check()
    settled(page)
    page.get_by_role("textbox", name="Баллы", exact=True).fill("12")
    click(page, "Построить бланки")
    page.wait_for_url("**/hand-out")

    handout = downloaded(page, re.compile("^Бланк$"), "link").read_bytes()
    assert "Заметки" not in sheets_of(handout).sheetnames
    assert sheets_of(handout)["Данные"]["B8"].value == 1200
    own = Own(tmp_path, read_class(out))
    assert [x.area.cells() for x in own.scheme.answers] == [
        "B2",
        "B3",
        "B4",
        "B5",
        "B8:B18",
        "C18",
    ]
    click(page, "Приём работ", "link")
    slip = {"Расчёт!B5": '=IF(B4>0,SUM(Данные!B7:B10),"<b>")'}
    drop(page, "#files", {"a.xlsx": worked(own.scheme, handout, slip)})
    page.get_by_role("link", name="Первый С.").click()
    expect(page.locator(".total")).to_contain_text("10 из 12")
    expect(page.locator(".beside code").first).to_have_text('=ЕСЛИ(B4>0;СУММ(Данные!B7:B10);"<b>")')
    press(page, "1")
    click(page, "English")
    expect(page.locator(".total")).to_contain_text("12 of 12")
    click(page, "Marks", "link")
    with zipfile.ZipFile(downloaded(page, "Feedback")) as feedback:
        assert "12 из 12" in feedback.read("17 Первый С.html").decode()
