"""The examples in the docs run as they are written, and the links lead somewhere."""

import json
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from urllib.parse import unquote

import openpyxl
import pytest

from tests.authored.support import WORKBOOKS, Own, worked
from tests.support import ROOT, edited, exhaustive, invoke, pdf_pages, run
from workbook_builder import build
from workbook_builder.course.folder import read_class

PAGES = [*ROOT.glob("README*.md"), ROOT / "output/README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def commands(page):
    """The arguments of each of our commands, but for the one that runs these tests."""
    script = "".join(block for kind, block in blocks(page) if kind == "sh")
    lines = re.findall(r"(?m)^(?:workbook-builder|python run\.py) (?!test)(.*)", script)
    return [shlex.split(line, comments=True) for line in lines]


def examples(page):
    """What a page's examples say, without their comments."""
    return commands(page), [tomllib.loads(block) for kind, block in blocks(page) if kind == "toml"]


def editions(name):
    """The English page, and the Russian one if its examples differ."""
    english, russian = f"docs/en/{name}", f"docs/ru/{name}"
    return [english] if examples(english) == examples(russian) else [english, exhaustive(russian)]


def anchors(page):
    """Those that GitHub gives the page's headings."""
    text = re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))
    headings = re.findall(r"(?m)^#+ (.*)", text)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def follow(page, folder, env=None):
    """Write each block that starts with a file's name, and run the page's commands."""
    for _, block in blocks(page):
        if name := re.match(r"# (\S+\.\w+)\n", block):
            (folder / name[1]).write_text(block, encoding="utf-8")
    for arguments in commands(page):
        result = run(*arguments, cwd=folder, env=env) if env else invoke(*arguments, cwd=folder)
        assert result.returncode == 0, (arguments, result.stderr)


def assert_sample_is_built(out):
    names = sorted(path.name for path in (out / "handouts").iterdir())
    assert names == sorted(path.name for path in (out / "solutions").iterdir())
    assert len(names) == 10 and "2310-ИС-1007 Студент Б.xlsx" in names
    header, *rows = openpyxl.load_workbook(out / "key.xlsx")["Восстановление"].values
    row = dict(zip(header, next(row for row in rows if row[0] == "2310-ИС-1007")))
    assert row["Выигрыш надёжности\nW"] == pytest.approx(1.20094, rel=1e-5)


def assert_demo_shows_each_kind_of_result(out):
    students = json.loads((out / "report.json").read_bytes())["students"]
    assert [s["score"] for s in students if not s["flags"]].count(100) == 1
    assert {s["status"] for s in students} == {"graded", "missing", "unreadable"}
    verdicts = {item["verdict"] for s in students for item in s["items"].values()}
    assert verdicts == {"correct", "carried", "typed", "wrong", "missing"}
    by_letter = {student["name"][-1]: student for student in students}
    flagged = {letter: student["flags"][:1] for letter, student in by_letter.items()}
    assert flagged["В"] == flagged["Д"] == ["similar_work"] and flagged["Ж"] == ["shared_origin"]
    assert (by_letter["А"]["grade"], by_letter["Е"]["grade"]) == ("5", None)
    items = by_letter["Г"]["items"]
    assert [items[f"markov_{x}"]["verdict"] for x in ("uptime", "gain")] == ["correct", "typed"]
    assert len(list((out / "feedback").glob("*.xlsx"))) == 8


@pytest.mark.parametrize(("page", "lang"), [("README.ru.md", "ru"), exhaustive("README.md", "en")])
def test_a_readmes_commands_in_order_in_one_folder(tmp_path, page, lang, request, monkeypatch):
    """Between them the teacher does what the page says: types a roster, and collects the work."""
    if lang == "en" and not request.config.getoption("every_case"):
        pytest.skip("it has the commands of the Russian one, and runs with --every-case")
    monkeypatch.setenv("WORKBOOK_BUILDER_LANG", lang)
    out, term = tmp_path / "output", tmp_path / "term"
    for arguments in commands(page):
        if arguments[0] == "demo" and not (lang == "ru" and request.config.getoption("exhaustive")):
            continue
        if arguments[0] == "check":
            shutil.copy(out / "solutions" / "21-0417 Первый П.xlsx", term / "handed-in")
        result = invoke(*arguments, cwd=tmp_path)
        assert (result.returncode, result.stderr) == (0, ""), arguments
        assert result.stdout.split("\n\n")[-1].startswith({"ru": "Дальше", "en": "Next"}[lang])
        if arguments == ["build"]:
            assert_sample_is_built(out)
        if arguments[0] == "demo":
            assert_demo_shows_each_kind_of_result(out / "demo")
        if arguments[0] == "init":
            roster = "Шифр;ФИО\r\n21-0417;Первый П.\r\n21-0452;Вторая В.\r\n"
            (term / "roster.csv").write_bytes(roster.encode("cp1251"))
    students = json.loads((out / "report.json").read_bytes())["students"]
    assert [(s["id"], s["status"]) for s in students] == [
        ("21-0417", "graded"),
        ("21-0452", "missing"),
    ]
    assert students[0]["score"] == 100 and len(list((out / "handouts").iterdir())) == 2
    for paper in ("statements", "grades"):
        text = " ".join(pdf_pages(out / "print" / f"{paper}.pdf"))
        assert "Вторая В." in text and "2310-ИС" not in text


def test_both_readmes_give_the_same_commands():
    english, russian = (
        [arguments for arguments in commands(page) if arguments[0] != "demo"]
        for page in ("README.md", "README.ru.md")
    )
    assert english == russian != []


@pytest.mark.parametrize("page", editions("own-models.md"))
def test_a_teacher_sets_and_marks_their_own_graph(tmp_path, page):
    follow(page, tmp_path)
    record, report = (
        json.loads((tmp_path / "pumps" / name).read_bytes())
        for name in ("class.json", "report.json")
    )
    assert record["students"][0]["inputs"]["chain"]["parameters"] == pytest.approx(
        {"lam": 0.0013, "mu": 1 / 15}
    )
    assert [student["score"] for student in report["students"]] == [20, 20]


@pytest.mark.parametrize(
    ("page", "file", "data", "work"),
    [
        ("docs/en/own-workbook.md", "pumps.xlsx", "Data", "Work"),
        exhaustive("docs/ru/own-workbook.md", "nasosy.xlsx", "Данные", "Расчёт"),
    ],
    ids=["en", "ru"],
)
def test_a_teacher_goes_from_their_own_workbook_to_marks(tmp_path, page, file, data, work):
    term = tmp_path / "term"
    _, first_build, check, _, mend, _ = steps = commands(page)
    shutil.copy(WORKBOOKS / file, tmp_path)

    def slip(workbook):
        workbook[work]["B3"] = f"=1-2*{data}!B3*{data}!B4"

    scores = []
    for step in steps:
        if step is first_build:
            (term / "course.toml").write_text(dict(blocks(page))["toml"], encoding="utf-8")
            (term / "roster.csv").write_text("ID;Name\n21-0417;Student A\n", encoding="utf-8")
        if step is check:
            own = Own(tmp_path, read_class(tmp_path / "output"))
            handout = (tmp_path / "output" / "handouts" / "21-0417 Student A.xlsx").read_bytes()
            (term / "handed-in" / "a.xlsx").write_bytes(edited(worked(own.scheme, handout), slip))
        if step is mend:  # the student was right after all
            (term / file).write_bytes(edited((term / file).read_bytes(), slip))
        result = invoke(*step, cwd=tmp_path)
        assert (result.returncode, result.stderr) == (0, ""), step
        if step[0] == "check":
            (student,) = json.loads((tmp_path / "output" / "report.json").read_bytes())["students"]
            scores.append((student["score"], student["items"]["pumps_cost"]["verdict"]))
    assert scores == [(18, "carried"), (20, "correct")]
    assert "Student A" in pdf_pages(tmp_path / "output" / "print" / "grades.pdf")[0]


@pytest.mark.parametrize(
    "page", [*editions("attempts.md"), *editions("course-file.md"), *editions("practicum.md")]
)
def test_the_course_files_build(tmp_path, page):
    follow(page, tmp_path)
    (course,) = tmp_path.iterdir()
    assert build(ciphers=[7], course=course, out=tmp_path / "out").handouts["07"].exists()


@pytest.mark.exhaustive
def test_the_python_example(tmp_path, monkeypatch):
    follow("docs/contributing/python.md", tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    printed = subprocess.check_output([sys.executable, "term.py"], cwd=tmp_path, text=True).split()
    assert [float(printed[0]), float(printed[1])] == pytest.approx([1 - 1.082489e-03, 100])


@pytest.mark.exhaustive
def test_a_new_task_is_one_module_and_its_wording(tmp_path):
    for folder in ("workbook_builder", "templates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    follow("docs/contributing/adding-a-task.md", tmp_path, env := {"PYTHONPATH": str(tmp_path)})
    (tmp_path / "course.toml").write_text("[tasks.spares]", encoding="ascii")
    run("build", "--cipher", "07", "--course", "course.toml", cwd=tmp_path, env=env)
    run("check", "output/solutions", cwd=tmp_path, env=env)
    assert (
        json.loads((tmp_path / "output" / "report.json").read_bytes())["students"][0]["score"] == 4
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\(([^)]+)", text) + re.findall(r'src="([^"]+)', text):
        file, _, anchor = unquote(link).partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
    for path in re.findall(r"`((?:templates|tests)/[\w./-]+)`", text):
        assert (ROOT / re.sub("TASK|ЗАДАЧА", "laws", path)).exists(), path
