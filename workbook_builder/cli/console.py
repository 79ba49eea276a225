"""What the commands say while they work, and when they are done."""

import io
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_MOST_LINES = 15


def prepare_streams() -> None:
    """Windows gives a pipe its ANSI code page, which has no λ. An explicit choice is respected."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = os.environ.get("PYTHONIOENCODING") or stream.isatty()
            stream.reconfigure(encoding=stream.encoding if chosen else "utf-8", errors="replace")


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """It shows only on a terminal, and leaves nothing behind."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        title,
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def say_some(lines: list[str], rest: str = "") -> None:
    for line in lines[:_MOST_LINES]:
        print(f"  {line}")
    if lines[_MOST_LINES:]:
        print(f"  ... and {len(lines) - _MOST_LINES} more{rest}.")


def say_checked(report: dict[str, Any], folder: Path) -> None:
    students = report["students"]
    statuses = Counter(student["status"] for student in students)
    print(
        ", ".join(f"{statuses[status]} {status}" for status in ("graded", "missing", "unreadable"))
        + "."
    )
    notes = []
    for student in students:
        waiting = sum(
            i["verdict"] == "review" and "override" not in i for i in student["items"].values()
        )
        remarks = [flag for flag in student["flags"] if flag != "unreadable_file"]
        remarks += [f"{waiting} to review"] * bool(waiting)
        notes += [f"{student['id']} {student['name']}".strip() + f": {', '.join(remarks)}"] * bool(
            remarks
        )
    unmatched = [f"{file['file']}: {file['reason']}" for file in report["unmatched"]]
    for title, lines in (("To look at:", notes), ("Not marked:", unmatched)):
        if lines:
            print(title)
            say_some(lines, " in the gradebook")
    print(f"Gradebook: {folder / 'gradebook.xlsx'}\nFeedback:  {folder / 'feedback'}")
