"""run.py, from a folder such as C:\\Users\\Иван."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import run
from tests.support import ROOT


@pytest.mark.exhaustive
def test_it_starts_under_a_cyrillic_folder_and_leaves_no_pth_file(tmp_path):
    home = tmp_path / "Иван Иванов"
    for folder in ("workbook_builder", "templates"):
        shutil.copytree(ROOT / folder, home / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("run.py", "pyproject.toml"):
        shutil.copy(ROOT / file, home)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": home / ".venv"}))
    packages.mkdir(parents=True)
    earlier = packages / "_editable_impl_workbook_builder.pth"
    earlier.write_text(str(home), encoding="utf-8")
    # pip finds the dependencies in place, so it needs no network.
    environment = os.environ | {"PYTHONPATH": sysconfig.get_path("purelib"), "PIP_NO_INDEX": "1"}
    # As on Windows: file names may be Cyrillic, but the code page of .pth files is not UTF-8.
    environment |= {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "1"}

    def start(*arguments):
        command = [sys.executable, home / "run.py", *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
        )

    first, second = start("--help"), start("bild")
    assert first.returncode == 0 and "Installing" in first.stderr, first.stderr
    assert 'run.py" build --help' in first.stdout
    assert (second.returncode, len(second.stderr.splitlines())) == (2, 1)
    assert not [file for file in home.rglob("*.pth") if not file.read_bytes().isascii()]


@pytest.mark.parametrize(
    ("platform", "newest", "said"),
    [
        ("win32", (3, 99), "A 64-bit Python for x64"),
        ("win-arm64", (3, 99), "A 64-bit Python for x64"),
        ("win-amd64", (3, 10), "not all of them exist for Python 3"),
        ("win-amd64", (3, 99), "Check the internet connection"),
    ],
)
def test_an_install_that_fails_says_why(tmp_path, monkeypatch, platform, newest, said):
    monkeypatch.setattr(run, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(run, "NEWEST_WITH_WHEELS", newest)
    monkeypatch.setattr(run, "call", lambda *command: int("pip" in command))
    monkeypatch.setattr(sysconfig, "get_platform", lambda: platform)
    with pytest.raises(SystemExit, match=said):
        run.install(testing=False)
    assert not list(tmp_path.iterdir())
