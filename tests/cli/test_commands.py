import contextlib
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from tests.support import ROOT, command, invoke
from tests.term import Term


def test_solve_prints_json_and_writes_files(tmp_path):
    result = invoke(
        "solve", "markov", "--example", "--json", "--xlsx", "a.xlsx", "--pdf", "a.pdf", cwd=tmp_path
    )
    printed = json.loads(result.stdout)
    assert list(printed) == ["task", "inputs", "values"] and printed["values"]["gain"] == approx(
        19.87, abs=0.005
    )
    assert {path.name for path in tmp_path.iterdir()} == {"a.xlsx", "a.pdf"}


def test_solve_shows_a_model_too_large_for_a_sheet(tmp_path):
    (tmp_path / "m.toml").write_text(
        "elements = 500\nthreshold = 1\nfailure_rate = 1e-3\nrepair_rate = 1", "ascii"
    )
    result = invoke("solve", "birthdeath", "--input", "m.toml", "--lang", "en", cwd=tmp_path)
    assert f"{1.001**-500:.7g}" in result.stdout and len(result.stdout.splitlines()) < 60


def test_init_gives_files_that_build_and_never_overwrites(tmp_path):
    assert invoke("init", "term", cwd=tmp_path).returncode == 0
    (tmp_path / "term" / "roster.csv").write_text("ID\n12", encoding="ascii")
    arguments = [
        "roster.csv",
        "--cipher",
        "07",
        "--course",
        "course.toml",
        "--level",
        "exam",
        "--lang",
        "en",
        "--jobs",
        1,
    ]
    assert "Students:  2" in invoke("build", *arguments, cwd=tmp_path / "term").stdout
    assert "exists already" in invoke("init", "term", cwd=tmp_path).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["build", "--cipher", "123"], "--cipher 123: a cipher is two digits"),
        (["build", "gone.csv"], "gone.csv: there is no such file"),
        (["build", "--course", "manul"], "manul: there is no such course file"),
        (["check", "."], "there is no class here"),
        (["solve", "markow"], "Did you mean markov"),
        (["solve", "markov", "--example", "--cipher", "07"], "--example has its own inputs"),
    ],
)
def test_refused_input_gets_one_line_and_exit_2(tmp_path, arguments, message):
    result = invoke(*arguments, cwd=tmp_path)
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert message in result.stderr and not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(tmp_path, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    (course := tmp_path / "course.toml").write_text("[tasks.series]", encoding="ascii")
    screen, terminal = os.openpty()
    shown = b""
    with subprocess.Popen(
        command("build", "--cipher", "07", "--course", course, "--out", tmp_path),
        cwd=ROOT,
        stderr=terminal,
    ):
        os.close(terminal)
        with contextlib.suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert b"Building" in shown and b"1/1" in shown


def follow(result, cwd):
    """Runs the command that ends a hint."""
    words = result.stdout.splitlines()[-1].split()
    return invoke(*words[words.index("build") :], "--jobs", 1, cwd=cwd)


def test_the_hint_after_roster_keeps_the_teachers_course_and_class_folder(tmp_path):
    for name, student in (("term", "07"), ("other", "12")):
        invoke("init", name, cwd=tmp_path)
        (tmp_path / name / "course.toml").write_text("[tasks.series]", encoding="ascii")
        (tmp_path / name / "roster.csv").write_text(f"ID\n{student}", encoding="ascii")
    for name, out in 2 * [("term", "output"), ("other", "other/output")]:
        built = follow(invoke("roster", f"{name}/roster.csv", cwd=tmp_path), tmp_path).stdout
        assert "Students:  1\nTasks:     series\n" in built
        assert f"Handouts:  {Path(out, 'handouts')}" in built and "was not used" not in built


def test_build_says_that_it_did_not_use_the_course_file_beside_the_roster(tmp_path):
    invoke("init", "term", cwd=tmp_path)
    (tmp_path / "term" / "roster.csv").write_text("ID\n07", encoding="ascii")
    built = invoke("build", "term/roster.csv", "--jobs", 1, cwd=tmp_path).stdout
    assert f"{Path('term/course.toml')} was not used" in built


def test_a_refusal_names_the_command_for_the_same_class_and_course(tmp_path):
    term = Term.begun(tmp_path)
    assert "check --out class`" in invoke("print", "grades", "--out", "class", cwd=tmp_path).stderr
    (tmp_path / "more.toml").write_text("[tasks.standby]\n[tasks.series]", encoding="ascii")
    refusal = invoke("check", "--course", "more.toml", "--out", term.out.name, cwd=tmp_path).stderr
    assert "build --course more.toml --out class`" in refusal


def test_init_in_english_says_that_the_workbooks_will_be_in_russian(tmp_path):
    said = invoke("init", "term", cwd=tmp_path).stdout
    assert "will be in Russian" in said and 'lang = "en"' in said
    assert '\nlang = "ru"' in (tmp_path / "term" / "course.toml").read_text(encoding="utf-8")
