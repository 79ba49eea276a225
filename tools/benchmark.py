"""Speed and memory, as ratios within one run. docs/speed.md gives the method and the figures.

python run.py benchmark [class] [own] [blank] [scale] [models] [lists] [page] [bounds]
"""

import io
import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter

from tools.blank_files import FOLDER, Sample, counts, marked, marker_for, samples
from tools.bounds import bounds
from workbook_builder.course.assignment import task_models
from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.course_files import course_file
from workbook_builder.course.folder import read_class, workbook_path
from workbook_builder.course.lookup import scheme_of
from workbook_builder.course.workers import run_all
from workbook_builder.demo import handed_in, stories
from workbook_builder.sheets.cells import Formula, Site, Value, by_sheet
from workbook_builder.xlsx.editor import Parts, write_cells
from workbook_builder.xlsx.layout import lay_out
from workbook_builder.xlsx.office import convert, find_office
from workbook_builder.xlsx.writer import bind_cells

JOBS = 2
# Each command runs under a parent of its own, whose children's peak is then that command's.
_MEASURED = """
import subprocess, sys, time
start = time.perf_counter()
done = subprocess.run(sys.argv[2:], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
assert done.returncode == int(sys.argv[1]), done.stderr.decode()
print(time.perf_counter() - start)
if sys.platform == "win32":
    print("nan")
else:
    import resource
    unit = 2**20 if sys.platform == "darwin" else 2**10
    print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / unit)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float = float("nan")
    """The peak of the largest process."""


def measure(*arguments: object, exit_code: int = 0) -> Cost:
    command = [str(exit_code), sys.executable, "-m", "workbook_builder", *map(str, arguments)]
    return Cost(
        *map(float, subprocess.check_output([sys.executable, "-c", _MEASURED, *command]).split())
    )


def report(what: str, cost: Cost, **others: Cost) -> None:
    ratios = [f"{cost.seconds / other.seconds:.2f} x {name}" for name, other in others.items()]
    memory = f"{cost.megabytes:.0f} MB" if cost.megabytes > 0 else ""
    print(f"{what:<50}{cost.seconds:7.1f} s{memory:>9}   {', '.join(ratios)}", flush=True)


def _story(number: int) -> dict[str, Any]:
    """The demo's mistakes, taken in turn; every student hands in a whole file of their own."""
    usable = [story for story in stories() if not story.keys() & {"absent", "cut_short", "copies"}]
    return usable[number % len(usable)]


def _hand_in(classroom: Classroom, folder: Path, member: Member) -> None:
    content = handed_in(classroom, member, _story(member.cipher))
    (folder / f"{member.file}.xlsx").write_bytes(content)


def submissions(folder: Path) -> Path:
    (target := folder / "handed-in").mkdir()
    classroom = read_class(folder)
    run_all(partial(_hand_in, classroom, target), classroom.students, JOBS)
    return target


def _bare_writing(classroom: Classroom, member: Member) -> float:
    """XlsxWriter's time for a student's two workbooks: their cells, with no formats or charts."""
    layout, seconds = lay_out(task_models(classroom.course, member)), 0.0
    for handout in (True, False):
        sheets, start = bind_cells(layout, handout=handout), time.perf_counter()
        with xlsxwriter.Workbook(io.BytesIO(), {"in_memory": True}) as book:
            for page in layout.pages:
                sheet = book.add_worksheet(page.name)
                for caption in page.captions:
                    sheet.write_string(caption.row, caption.column, caption.text)
                for at, content in sheets[page.name].items():
                    sheet.write(
                        *at, "=" + content.text if isinstance(content, Formula) else content
                    )
        seconds += time.perf_counter() - start
    return seconds


def a_class(scratch: Path) -> None:
    if not find_office():
        sys.exit("The baseline needs LibreOffice.")
    out = scratch / "class"
    building = measure("build", "--all", "--out", out, "--jobs", JOBS)
    start = time.perf_counter()
    convert(sorted((out / "solutions").iterdir()), scratch / "recalculated", recalculate=True)
    baseline = Cost(time.perf_counter() - start)
    classroom = read_class(out)
    floor = Cost(sum(run_all(partial(_bare_writing, classroom), classroom.students, JOBS)) / JOBS)
    report("LibreOffice recalculates and saves 100 solutions", baseline)
    report("XlsxWriter alone writes 200 workbooks' cells", floor)
    report("build --all", building, LibreOffice=baseline, XlsxWriter=floor)
    convert(sorted(submissions(out).iterdir()), saved := scratch / "saved")
    checking = measure("check", saved, "--out", out, "--jobs", JOBS)
    report("check of 100 files that LibreOffice saved", checking, LibreOffice=baseline)
    for paper in ("statements", "key", "solutions"):
        report(
            f"print {paper}",
            measure("print", paper, "--out", out, "--jobs", JOBS),
            LibreOffice=baseline,
        )


def _hand_in_own(classroom: Classroom, folder: Path, otherwise: bool, member: Member) -> None:
    """Two in three spoil a formula, and one in ten types one. `otherwise` respells them all."""
    scheme, chance = scheme_of(classroom.course), random.Random(member.id)
    assert scheme
    formulas = scheme.original.formulas
    contents: dict[Site, Value | Formula] = {
        x: formulas[x] for x in scheme.emptied & formulas.keys()
    }
    if otherwise:
        for site in contents:
            contents[site] = formulas[site]._replace(text=f"({formulas[site].text})")
    plain = sorted(x for x in scheme.answer_cells & formulas.keys() if not formulas[x].spread)
    if member.cipher % 3:
        site = chance.choice(plain)
        contents[site] = Formula(f"({formulas[site].text})*1.07")
    if member.cipher % 10 == 0:
        site = chance.choice(plain)
        contents[site] = scheme.values(member.inputs)[site]
    parts = Parts(workbook_path(folder.parent, member, "handout").read_bytes())
    for sheet, cells in by_sheet(contents).items():
        write_cells(parts, sheet, cells)
    (folder / f"{member.file}.xlsx").write_bytes(parts.to_bytes())


def _long_table(path: Path) -> Path:
    """Ten elements in series over 300 steps: each column reads the one before it."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Table")
        sheet.write_column("A1", ["Element", "Failure rate", "Step"])
        sheet.write("B3", 12.5)
        for column, letter in enumerate("BCDEFGHIJK", 1):
            sheet.write(0, column, f"Up to {letter}")
            sheet.write(1, column, (11 + column**2) / 1e6)
            sheet.write(4, column, f"P up to {letter}")
            for row in range(6, 306):
                own = f"EXP(-{letter}$2*$B$3*$A{row})"
                formula = f"={chr(ord(letter) - 1)}{row}*{own}" if column > 1 else f"={own}"
                sheet.write(f"{letter}{row}", formula)
        sheet.write_column("A6", range(1, 301))
    return path


def own_workbook(scratch: Path) -> None:
    """Each workbook is set by its draft, unedited."""
    ours = scratch / "manual"
    building = measure("build", "--all", "--out", ours, "--jobs", JOBS)
    checking = measure("check", submissions(ours), "--out", ours, "--jobs", JOBS)
    report("manual: build --all", building)
    report("manual: check", checking)
    for workbook in (_long_table(scratch / "table.xlsx"), ours / "solutions" / "07.xlsx"):
        term, name = scratch / workbook.stem, workbook.name
        report(f"{name}: init --from", measure("init", term, "--from", workbook))
        options = ("--course", term / "course.toml", "--out", term / "class", "--jobs", JOBS)
        report(f"{name}: build --all", measure("build", "--all", *options), manual=building)
        classroom = read_class(term / "class")
        for otherwise, what in (False, "the key's formulas"), (True, "every formula otherwise"):
            out = shutil.copytree(term / "class", term / what)
            (inbox := out / "handed-in").mkdir()
            run_all(partial(_hand_in_own, classroom, inbox, otherwise), classroom.students, JOBS)
            cost = measure("check", inbox, "--out", out, "--jobs", JOBS)
            report(f"{name}: check, {what}", cost, manual=checking)


def _timed(sample: Sample, content: bytes | None = None) -> Cost:
    start = time.perf_counter()
    marked(sample, content)
    return Cost(time.perf_counter() - start)


def _padded(sample: Sample, cells: int) -> bytes:
    """With numbers and formulas in turn under its first sheet, as a simulation would have."""
    draw, rows = random.Random(0), []
    for row in range(1001, 1001 + cells // 10):
        pairs = (
            f'<c r="{a}{row}"><v>{draw.random()}</v></c>'
            f'<c r="{b}{row}"><f>-1000*LN({a}{row})</f></c>'
            for a, b in ("AB", "CD", "EF", "GH", "IJ")
        )
        rows.append(f'<row r="{row}">{"".join(pairs)}</row>')
    end, sheet = b"</sheetData>", "xl/worksheets/sheet1.xml"
    return repacked(FOLDER / f"{sample.file}.xlsx", sheet, end, "".join(rows).encode() + end)


def blank_files(_: Path) -> None:
    """In one process, and after a first pass, so that neither kind pays for start-up."""
    tallies: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
    for sample in samples():
        tallies[sample.set] += counts(sample, marked(sample))
    for name, tally in tallies.items():
        print(
            name,
            *(f"{kind} {verdict}: {n}" for (kind, verdict), n in sorted(tally.items())),
            sep="\n  ",
        )
    manual, seconds = [x for x in samples() if x.course == "manual"], defaultdict[str, float](float)
    for number, sample in enumerate(manual):
        classroom = marker_for(sample.course, "guided").classroom
        member = classroom.students[number % len(classroom.students)]
        owner = sample._replace(file=member.id, level="guided")
        for kind, story in (("right", {}), ("usual", _story(number))):
            seconds[kind] += _timed(owner, handed_in(classroom, member, story)).seconds
        seconds["blank"] += _timed(sample).seconds
    right, usual = Cost(seconds["right"]), Cost(seconds["usual"])
    report(f"{len(manual)} handouts, all right", right)
    report(f"{len(manual)} handouts with the demo's mistakes", usual)
    report(
        f"{len(manual)} files begun from blank", Cost(seconds["blank"]), right=right, usual=usual
    )
    plain = next(x for x in manual if x.file == "50c")  # it is right, and has no live RAND()
    costs = {n: _timed(plain, _padded(plain, n)) for n in (30_000, 120_000, 480_000)}
    for cells, cost in costs.items():
        report(f"one of them with {cells:,} more cells", cost, first=costs[30_000])


def repacked(path: Path, part: str, old: bytes, new: bytes) -> bytes:
    """A workbook with the first match of a pattern replaced in one of its parts."""
    target = io.BytesIO()
    with (
        zipfile.ZipFile(path) as source,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        for name in source.namelist():
            content = source.read(name)
            copy.writestr(name, re.sub(old, new, content, count=1) if name == part else content)
    return target.getvalue()


def _a_term(scratch: Path, size: int) -> Iterator[tuple[str, Cost]]:
    """Everyone hands in three files, a week apart, into one folder that is checked whole."""
    out, roster, course = (scratch / f"{size}{suffix}" for suffix in ("", ".csv", ".toml"))
    options = ("--out", out, "--jobs", JOBS)
    roster.write_text("ID\n" + "".join(f"S-{k:04d}\n" for k in range(size)), encoding="ascii")
    yield "build", measure("build", roster, *options)
    first = sorted((inbox := submissions(out)).iterdir())
    yield "check, first attempts", measure("check", inbox, *options)
    for week, which in ((1, "second"), (2, "third")):
        saved = (rb"(<dcterms:modified[^>]*>)[\d-]+", rb"\g<1>2026-01-%02d" % (1 + 7 * week))
        for path in first:
            content = repacked(path, "docProps/core.xml", *saved)
            path.with_stem(f"{path.stem} {which}").write_bytes(content)
        yield f"check, {which} attempts", measure("check", inbox, *options)
    yield "check, the same files again", measure("check", inbox, *options)
    book = out / "gradebook.xlsx"
    override = (rb'(<c r="H2"[^>]*)/>', rb"\1><v>50</v></c>")
    book.write_bytes(repacked(book, "xl/worksheets/sheet1.xml", *override))
    yield "check, one ruling", measure("check", *options)
    manual = course_file("manual").read_text(encoding="utf-8")
    course.write_text(f"marking.tolerance = 0.002\n{manual}", encoding="utf-8")
    yield "check, every attempt marked again", measure("check", "--course", course, *options)
    yield "history", measure("history", "S-0000", "--out", out)


def scale(scratch: Path) -> None:
    small = dict(_a_term(scratch, 100))
    for step, cost in _a_term(scratch, 1000):
        report(f"{step}, 100 students", small[step])
        report(f"{step}, 1000 students", cost, **{"100 students": small[step]})


def _large_models() -> Iterator[tuple[str, str, str]]:
    units = "elements = 10000\nthreshold = 600\nfailure_rate = 0.01\nrepair_rate = 0.2"
    yield "birthdeath", "10,000 elements", units

    chance, n = random.Random(0), 10_000
    grid = [[k, k + step, rate] for k in range(n) for step,
            rate in ((1, 0.01), (-1, 0.5), (100, 0.02), (-100, 0.3))
            if 0 <= k + step < n and (abs(step) > 1 or k // 100 == (k + step) // 100)]  # fmt: skip
    knit = [
        [k, (k + step) % n, chance.uniform(0.1, 1)]
        for k in range(n)
        for step in (1, chance.randrange(2, n))
    ]
    for name, moves, down in (("a grid", grid, 505), ("a random graph", knit, 5000)):
        yield (
            "chain",
            f"{name} of 10,000 states",
            f"down = [{down}]\ntimes = [10, 1000]\ntransitions = {moves}",
        )

    laws = "\n".join(
        f'{name} = {{ law = "weibull", shape = 1.5, scale = 900 }}' for name in "abcdef"
    )
    diagram = 'structure = "series(a, parallel(b, c), atleast(2, d, e, f))"'
    yield (
        "simulation",
        "a million lives",
        f"{diagram}\ntime = 300\nruns = 1000000\n[elements]\n{laws}",
    )

    def option() -> str:
        uses = f"cost = {chance.randint(1, 9)}, weight = {chance.randint(1, 9)}"
        return f"{{ reliability = {chance.randint(70, 98) / 100}, {uses} }}"

    options = json.dumps([[option() for _ in range(3)] for _ in range(50)]).replace('"', "")
    yield (
        "allocation",
        "50 subsystems",
        f"limits = {{ cost = 650, weight = 700 }}\nsubsystems = {options}",
    )


def models(scratch: Path) -> None:
    report("solve of a worked example", least := measure("solve", "chain", "--json"))
    for task, what, text in _large_models():
        (path := scratch / "model.toml").write_text(text, encoding="ascii")
        report(
            f"solve {task}, {what}",
            measure("solve", task, "--input", path, "--json"),
            example=least,
        )


def write_roster(path: Path, size: int) -> Path:
    letters = str.maketrans("0123456789", "абвгдежзик")
    rows = [["№", "ФИО", "№ зач. книжки", "Группа"]] + [
        [
            str(k),
            f"Студент{str(k).translate(letters)} Имярек Имярекович",
            f"23{k:06d}",
            f"ИС-{k // 25}",
        ]
        for k in range(1, size + 1)
    ]
    if path.suffix == ".xlsx":
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    elif path.suffix == ".html":
        cells = ("<tr><td>" + "<td>".join(row) for row in rows)
        path.write_text("<table>" + "".join(cells), encoding="utf-8")
    else:
        path.write_text("\n".join(map(";".join, rows)), encoding="utf-8")
    return path


def lists(scratch: Path) -> None:
    report("roster of 10", least := measure("roster", write_roster(scratch / "a.csv", 10)))
    for suffix in ("csv", "xlsx", "html"):
        for size, exit_code in (10_000, 0), (10_001, 2), (180_000, 2):
            path = write_roster(scratch / f"roster.{suffix}", size)
            what = f"roster of {size}, {suffix}, {path.stat().st_size / 1e6:.1f} MB"
            report(what, measure("roster", path, exit_code=exit_code), small=least)


if __name__ == "__main__":
    from tools.page_benchmark import page

    parts = {
        "class": a_class,
        "own": own_workbook,
        "scale": scale,
        "models": models,
        "blank": blank_files,
        "lists": lists,
        "page": page,
        "bounds": bounds,
    }
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[part](Path(folder))
