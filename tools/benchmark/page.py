"""The page with a class of 300: every screen and kind of ruling, against `solve --example`."""

import html
import io
import re
import statistics
import time
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from werkzeug.datastructures import FileStorage

from tools.benchmark.files import repacked, submissions
from tools.benchmark.lists import write_roster
from tools.benchmark.measuring import JOBS, measure
from tools.served import Served
from workbook_builder.course.course_files import course_file
from workbook_builder.course.folder import read_class

STUDENTS, _ROUNDS = 300, 12
CLASS = "/c/class"


class Stopwatch:
    def __init__(self, served: Served) -> None:
        self.served, self.times = served, defaultdict[str, list[float]](list)

    def screen(self, what: str, path: str) -> str:
        start = time.perf_counter()
        answer = self.served.ask(path)
        self.times[what].append(time.perf_counter() - start)
        assert answer.status == 200, path
        return answer.text

    def ruling(self, what: str, path: str, form: dict[str, Any], screen: str) -> str:
        """With the screen that then shows it."""
        start = time.perf_counter()
        answer = self.served.ask(path, form)
        assert answer.status in (204, 303), answer.text
        page = self.served.ask(answer.headers.get("Location", screen)).text
        self.times[what].append(time.perf_counter() - start)
        return page


def _fields(page: str, name: str) -> list[str]:
    return [html.unescape(x) for x in re.findall(rf'name="{name}" value="([^"]*)"', page)]


def _look_around(watch: Stopwatch, student: str, number: int) -> None:
    watch.screen("Assignments", "/")
    watch.screen("New assignment", f"/new/{number:012x}")
    for screen in ("hand-out", "hand-in", "marks", "review", "settings"):
        watch.screen(screen.replace("-", " ").capitalize(), f"{CLASS}/{screen}")
    watch.screen("A student's sheet", f"{CLASS}/student?id={student}")
    watch.screen("A student's largest sheet", f"{CLASS}/student?id={student}&item=lifetest_t")
    watch.screen("A student's attempts", f"{CLASS}/student/record?id={student}")
    cases = re.findall(
        r'href="(/c/class/copies\?[^"]*other=[^"&]*)"', watch.served.ask(f"{CLASS}/copies").text
    )
    watch.screen("Copies", html.unescape(cases[number % len(cases)]))


def _rule(watch: Stopwatch, student: str, number: int) -> None:
    sheet = f"{CLASS}/student?id={student}&item=markov_gain"
    form: dict[str, Any] = {"id": student, "item": "markov_gain", "points": "1", "comment": "-"}
    form["seen"] = _fields(watch.served.ask(sheet).text, "seen")[0]
    watch.ruling("A ruling on a student's sheet", f"{CLASS}/student/points", form, sheet)

    review = f"{CLASS}/review?item=lifetest_variance"
    page = watch.served.ask(review).text
    form = {name: _fields(page, name) for name in ("seen", "item", "member", "next")}
    form |= {"id": form["member"], "points": "50%", "comment": f"No. {number}"}
    size = len(form["id"])
    page = watch.ruling(f"A ruling on {size} like answers", f"{CLASS}/review", form, review)
    watch.ruling("Undoing it", f"{CLASS}/undo", {"act": _fields(page, "act")}, review)

    page = watch.served.ask(f"{CLASS}/copies").text
    case = html.unescape(re.findall(r'action="(/c/class/copies\?[^"]*)"', page)[0])
    form = {"seen": _fields(page, "seen")[0], "finding": "upheld", "remark": str(number)}
    watch.ruling("A finding on a pair", case, form, case)


def _as_zip(folder: Path) -> FileStorage:
    with zipfile.ZipFile(target := io.BytesIO(), "w") as archive:
        for file in folder.iterdir():
            archive.write(file, file.name)
    return FileStorage(io.BytesIO(target.getvalue()), "work.zip")


def _peak_megabytes(process: int) -> str:
    status = Path(f"/proc/{process}/status")
    found = status.exists() and re.search(r"VmHWM:\s*(\d+)", status.read_text(encoding="ascii"))
    return f"{int(found[1]) / 1024:.0f} MB" if found else "measured on Linux alone"


def time_screens(served: Served, folder: Path) -> None:
    watch, students = Stopwatch(served), read_class(folder).students
    served.wait_for_jobs("class")
    for step in (_look_around, _rule):
        for number in range(_ROUNDS):
            step(watch, students[23 * number % len(students)].id, number)
    served.wait_for_jobs("class")
    book = folder / "gradebook.xlsx"
    override = (rb'(<c r="H2"[^>]*)/>', rb"\1><v>50</v></c>")
    book.write_bytes(repacked(book, "xl/worksheets/sheet1.xml", *override))
    watch.screen("Marks, as the gradebook is read", f"{CLASS}/marks")
    served.wait_for_jobs("class")
    assert "<b>50</b>" in served.ask(f"{CLASS}/marks").text
    example = statistics.median(measure("solve", "markov", "--example").seconds for _ in range(5))
    print(f"solve markov --example: {example:.2f} s. The median and the worst, as shares of it:")
    for what, times in watch.times.items():
        print(f"{what:<40}{statistics.median(times) / example:7.3f}{max(times) / example:7.3f}")
    print(f"The server's peak: {_peak_megabytes(served.process.pid)}", flush=True)


def page(scratch: Path) -> None:
    out, course = scratch / "class", scratch / "course.toml"
    manual = course_file("manual").read_text(encoding="utf-8")
    course.write_text(f"{manual}item_points = {{ conclusions = 2 }}\n", encoding="utf-8")
    roster = write_roster(scratch / "roster.csv", STUDENTS)
    measure("build", roster, "--course", course, "--out", out, "--jobs", JOBS)
    work = _as_zip(submissions(out))
    with Served(scratch, "--jobs", str(JOBS)) as served:
        assert served.ask(f"{CLASS}/hand-in", {"files": work}).status == 204
        time_screens(served, out)
