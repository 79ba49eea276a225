"""Run workbook-builder from a checkout with nothing installed but Python 3.11 or later.

    python run.py build     any workbook-builder command
    python run.py test      the tests; further arguments go to pytest
    python run.py benchmark the measurements of docs/speed.md

The first call makes a private environment in .venv and installs the dependencies there.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Install the checkout into .venv, unless pyproject.toml is as it was last time."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    receipt = ENVIRONMENT / f"installed{extras}"
    if receipt.exists() and receipt.read_text(encoding="ascii") == wanted:
        return
    print("Installing the dependencies into .venv (once)...", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".{extras}"], cwd=ROOT, stdout=sys.stderr):
        sys.exit("pip could not install the dependencies; its message is above.")
    receipt.write_text(wanted, encoding="ascii")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is what an older Python meets first)
        sys.exit("workbook-builder needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("[dev]")
        pytest = [str(PYTHON), "-m", "pytest", "-q", "-n", "auto", "--dist", "worksteal"]
        return subprocess.call([*pytest, *arguments[1:]], cwd=ROOT)
    install("")
    if arguments[:1] == ["benchmark"]:
        return subprocess.call([str(PYTHON), "-m", "tools.benchmark", *arguments[1:]], cwd=ROOT)
    return subprocess.call([str(PYTHON), "-m", "workbook_builder", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
