"""The examples in the docs run as they are written."""

import json
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, run
from workbook_builder import build

PAGES = [*ROOT.glob("README*.md"), *sorted((ROOT / "docs").glob("*.md"))]


def follow(page, folder, env=None):
    """Write each block that starts with a file's name, and run each command of a shell block."""
    text = (ROOT / page).read_text(encoding="utf-8")
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", text, flags=re.DOTALL):
        if name := re.match(r"# (\S+\.\w+)\n", block):
            (folder / name[1]).write_text(block, encoding="utf-8")
        for line in block.splitlines() if kind == "sh" else []:
            program, *arguments = shlex.split(line, comments=True)
            if program == "workbook-builder" and "demo" not in arguments:  # it has its own test
                result = run(*arguments, cwd=folder, env=env)
                assert result.returncode == 0, (line, result.stderr)


def test_a_term_as_the_readme_tells_it(tmp_path):
    follow("README.md", tmp_path)
    assert {path.name for path in (tmp_path / "output" / "print").iterdir()} == {
        "statements.pdf",
        "grades.pdf",
    }


def test_both_readmes_give_the_same_commands():
    def commands(path):
        return re.findall(
            r"(?m)^workbook-builder (?!demo)(.*?)\s*(?:#|$)", path.read_text(encoding="utf-8")
        )

    assert commands(ROOT / "README.md") == commands(ROOT / "README.ru.md") != []


def test_a_teacher_sets_and_marks_their_own_graph(tmp_path):
    follow("docs/own-models.md", tmp_path)
    record, report = (
        json.loads((tmp_path / "pumps" / name).read_bytes())
        for name in ("class.json", "report.json")
    )
    assert record["students"][0]["inputs"]["chain"]["parameters"] == pytest.approx(
        {"lam": 0.0013, "mu": 1 / 15}
    )
    assert [student["score"] for student in report["students"]] == [20, 20]


@pytest.mark.parametrize("page", ["course-file.md", "practicum.md"])
def test_the_course_files_build(tmp_path, page):
    follow(f"docs/{page}", tmp_path)
    (course,) = tmp_path.iterdir()
    assert build(ciphers=[7], course=course, out=tmp_path / "out").handouts["07"].exists()


def test_the_python_example(tmp_path, monkeypatch):
    follow("docs/python.md", tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    printed = subprocess.check_output([sys.executable, "term.py"], cwd=tmp_path, text=True).split()
    assert [float(printed[0]), float(printed[1])] == pytest.approx([1 - 1.082489e-03, 100])


def test_a_new_task_is_one_module_and_its_wording(tmp_path):
    for folder in ("workbook_builder", "templates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    follow("docs/adding-a-task.md", tmp_path, env := {"PYTHONPATH": str(tmp_path)})
    (tmp_path / "course.toml").write_text("[tasks.spares]", encoding="ascii")
    run("build", "--cipher", "07", "--course", "course.toml", cwd=tmp_path, env=env)
    run("check", "output/solutions", cwd=tmp_path, env=env)
    assert (
        json.loads((tmp_path / "output" / "report.json").read_bytes())["students"][0]["score"] == 4
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r'\]\(([^)#]+)|src="([^"]+)', text):
        assert (page.parent / "".join(target)).exists(), target
    for path in re.findall(r"`((?:templates|tests)/[\w./-]+)`", text):
        assert (ROOT / path.replace("TASK", "laws")).exists(), path
