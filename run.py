"""Run workbook-builder from a checkout with nothing installed but Python 3.11 to 3.14.

    python run.py build     any workbook-builder command
    python run.py test      the tests; further arguments go to pytest
    python run.py benchmark the measurements of docs/speed.md

The first call makes a private environment in .venv and installs the dependencies there. The
checkout itself is not installed: that takes a .pth file, which Python up to 3.12.3 reads in the
system's code page, and so cannot start under a folder with a Cyrillic name.
"""

import sys

# An older Python must get this far, and cannot load our messages.
if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit("Нужен Python от 3.11 до 3.14. Python 3.11 to 3.14 is needed.")

import os
import signal
import subprocess
import sysconfig
import tomllib
from pathlib import Path

from workbook_builder.text.messages import Message, quoted

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
NEWEST_WITH_WHEELS = (3, 14)  # cellrune has none for a later Python
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(testing: bool) -> None:
    """Install whatever pyproject.toml asks for and .venv has not been given yet."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = project["dependencies"] + (project["optional-dependencies"]["dev"] if testing else [])
    receipt = ENVIRONMENT / "installed.txt"
    installed = receipt.read_text(encoding="utf-8").splitlines() if receipt.exists() else []
    if PYTHON.exists() and set(wanted) <= set(installed):
        return
    if (platform := sysconfig.get_platform()) in ("win32", "win-arm64"):
        sys.exit(str(Message("wrong_windows_python", platform=platform)))
    print(Message("installing"), file=sys.stderr)
    # An environment from an earlier release has the .pth file that stops its Python.
    for link in ENVIRONMENT.rglob("*workbook_builder*.pth"):
        if not link.read_bytes().isascii():
            link.unlink()
    # On an environment that exists this only repairs what an interrupted run left out.
    if Path(sys.prefix) != ENVIRONMENT and call(sys.executable, "-m", "venv", ENVIRONMENT):
        sys.exit(str(Message("no_environment")))
    pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--only-binary=:all:"]
    if call(PYTHON, *pip, *wanted):
        if sys.version_info[:2] > NEWEST_WITH_WHEELS:
            sys.exit(str(Message("python_too_new", version=sysconfig.get_python_version())))
        sys.exit(str(Message("install_failed")))
    receipt.write_text("\n".join(wanted), encoding="utf-8")


def call(*command: str | Path) -> int:
    """Standard output is kept for the command that was asked for."""
    return subprocess.call(command, stdout=sys.stderr)


def main(arguments: list[str]) -> int:
    install(testing=arguments[:1] == ["test"])
    folder = None
    if arguments[:1] == ["test"]:
        module, folder = ["pytest", "-q", "-n", "auto", "--dist", "worksteal", *arguments[1:]], ROOT
    elif arguments[:1] == ["benchmark"]:
        module, folder = ["tools.benchmark", *arguments[1:]], ROOT
    else:
        module = ["workbook_builder", *arguments]
    python = Path(sys.orig_argv[0]).name.removesuffix(".exe")
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")])),
        "WORKBOOK_BUILDER_COMMAND": f"{python} {quoted(sys.argv[0])}",
    }
    with subprocess.Popen([PYTHON, "-m", *module], cwd=folder, env=environment) as process:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the command to answer
        return process.wait()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
