"""What the commands say: in the user's language, with a hint for a slip, and then what to do."""

import json
import re
import shlex
import shutil
import tomllib

import openpyxl
import pytest

from tests.support import Class, invoke
from workbook_builder.cli.commands import app

ENGLISH = r"\b(?i:the|is|of|for|and|no|not|usage|error|options|show|missing|default)\b"


def last_paragraph(result):
    assert result.returncode == 0, result.stderr
    return result.stdout.split("\n\n")[-1]


def suggested(result):
    """The arguments of the command that stands on the last line, to be copied."""
    program, *arguments = shlex.split(last_paragraph(result).splitlines()[-1], posix=False)
    assert program == "workbook-builder"
    return [argument.strip('"') for argument in arguments]


@pytest.mark.parametrize("command", ["", *app.commands])
def test_help_is_in_one_language_or_the_other(command, monkeypatch):
    english = invoke(*command.split(), "--help").stdout
    monkeypatch.setenv("WORKBOOK_BUILDER_LANG", "ru")
    russian = invoke(*command.split(), "--help").stdout
    assert english.startswith("Usage:") and not re.search("[А-я]", english)
    assert russian.startswith("Запуск:") and not re.search(ENGLISH, re.sub(r"--\S+", "", russian))
    assert set(re.findall(r"--\w+", english)) == set(re.findall(r"--\w+", russian))


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("biuld", "Может быть, build?"),
        ("--version", "параметра --version нет"),
        ("build --cours x", "Может быть, --course?"),
        ("build --course", "после --course нужно значение"),
        ("build --force=1", "--force пишется без значения"),
        ("build --level easy", "guided или exam"),
        ("build --jobs 0", "целое число не меньше 1"),
        ("build --jobs два", "целое число не меньше 1"),
        ("build список.csv", "Может быть, список.csv.txt?"),
        ("build course.toml", "Поставьте перед ним --course"),
        ("build --course course.toml", "tasks.standby.lang: этот параметр должен стоять в начале"),
        ("print", "не хватает аргумента ДОКУМЕНТ"),
        ("print marks", "grades — ведомость"),
        ("moodle grades", "не хватает аргумента ФАЙЛ_MOODLE"),
        ("moodle handouts gradebook.xlsx --out class", "нужен файл CSV из Moodle"),
        ("build —course course.toml", "Может быть, --course?"),
        ("check -out=class", "Может быть, --out?"),
        ("solve markov 07", "поставьте перед ним его параметр: --cipher"),
        ("build Список ИС 21.csv", 'в кавычки: "Список ИС 21.csv"'),
        ("build --course мой курс.toml", 'в кавычки: "мой курс.toml"'),
        ("build --course=мой курс.toml", 'в кавычки: "мой курс.toml"'),
        ("solve markov --input мой курс.toml", 'в кавычки: "мой курс.toml"'),
        ("check Список ИС 21.csv --out class", 'в кавычки: "Список ИС 21.csv"'),
        ("build --out Моя группа", 'в кавычки: "Моя группа"'),
        ("init Осень 2027", "возьмите всё имя в кавычки"),
    ],
)
def test_a_slip_gets_one_line_in_russian_with_its_own_hint(tmp_path, russian, typed, said):
    Class.of(tmp_path, ["standby"])
    openpyxl.Workbook().save(tmp_path / "gradebook.xlsx")
    for name in ("Список ИС 21.csv", "мой курс.toml", "список.csv.txt", "course.toml"):
        (tmp_path / name).write_text("[tasks.standby]\nlang = 'ru'", encoding="ascii")
    before = set(tmp_path.rglob("*"))
    result = invoke(*typed.split(), cwd=tmp_path)
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert said in result.stderr and not re.search(ENGLISH, result.stderr)
    assert set(tmp_path.rglob("*")) == before


def test_a_language_that_we_lack_is_refused(monkeypatch):
    monkeypatch.setenv("WORKBOOK_BUILDER_LANG", "de")
    assert re.search("WORKBOOK_BUILDER_LANG: .*ru (or|или) en", invoke("tasks").stderr)


def test_init_writes_the_same_course_with_comments_in_either_language(tmp_path, monkeypatch):
    texts = {}
    for lang in ("ru", "en"):
        monkeypatch.setenv("WORKBOOK_BUILDER_LANG", lang)
        invoke("init", lang, cwd=tmp_path)
        texts[lang] = (tmp_path / lang / "course.toml").read_text(encoding="utf-8")
    russian, english = map(tomllib.loads, texts.values())
    assert russian.pop("seed") != english.pop("seed") and russian == english
    assert not re.search(ENGLISH, texts["ru"]) and not re.search("[А-я]", texts["en"])


def test_a_teacher_can_go_through_a_term_by_the_suggested_commands(tmp_path, russian):
    def follow(result):
        result = invoke(*suggested(result), "--jobs", 1, cwd=tmp_path)
        assert last_paragraph(result).startswith("Дальше: ")
        assert not re.search(ENGLISH, result.stdout)
        return result

    for term, student in (("осень 1", "07"), ("осень 2", "08")):
        started = invoke("init", term, cwd=tmp_path)
        (tmp_path / term / "roster.csv").write_text(f"ID\n{student}", encoding="ascii")
        (tmp_path / term / "course.toml").write_text("[tasks.series]", encoding="ascii")
        built = follow(started)
    # The second class has a folder of its own, and every later suggestion names it.
    out = tmp_path / "осень 2" / "output"
    shutil.copy(out / "solutions" / "08.xlsx", tmp_path / "осень 2" / "handed-in")
    follow(follow(built))
    assert [path.name for path in (out / "handouts").iterdir()] == ["08.xlsx"]
    assert (out / "print" / "grades.pdf").exists()


@pytest.mark.parametrize(
    "typed", ["tasks", "tasks fit", "solve series", "solve series --xlsx a.xlsx", "print key"]
)
def test_the_other_commands_end_with_what_to_do_next(tmp_path, russian, typed):
    Class.of(tmp_path, ["series"]).out.rename(tmp_path / "output")
    assert last_paragraph(invoke(*typed.split(), cwd=tmp_path)).startswith("Дальше: ")


def test_json_is_english_whatever_the_languages(tmp_path, russian):
    group = Class.of(tmp_path, ["standby"], lang="ru")
    group.hand_in("07.xlsx", b"not a workbook")
    group.hand_in("notes.txt", b"notes")
    result = invoke("check", "in", "--out", "class", "--jobs", 1, cwd=tmp_path)
    assert "notes.txt" in result.stdout and not re.search(ENGLISH, result.stdout)
    report = json.loads((group.out / "report.json").read_bytes())
    assert report["unmatched"] and report["students"][0]["evidence"]
    assert not re.search("[А-я]", str(report))
