"""The command line. Each command imports what it needs, so that `--help` is quick."""

import json
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from workbook_builder.errors import InputError

from .console import prepare_streams, progress_bar, say_checked, say_some

app = typer.Typer(
    help="Personal Excel coursework in reliability engineering: build it, mark it, print it.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
Level = StrEnum("Level", ["guided", "exam"])
Language = StrEnum("Language", ["ru", "en"])
Paper = StrEnum("Paper", ["statements", "solutions", "key", "tables", "grades"])
Export = StrEnum("Export", ["handouts", "grades"])

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
JOBS = min(CORES, 8)
Out = Annotated[Path, Option(metavar="DIR", help="The class folder.")]
Jobs = Annotated[int, Option(min=1, metavar="N", help="Processes to work in.")]
Lang = Annotated[Language | None, Option(help="The language, in place of the course's.")]
CourseName = Annotated[
    str | None, Option(metavar="NAME|FILE", help="manual, practicum, systems or a course file.")
]


@app.command()
def build(
    roster: Annotated[Path | None, Argument(help="CSV or xlsx. Default: the sample class.")] = None,
    cipher: Annotated[
        list[str] | None, Option(metavar="NN", help="A student with this ID.")
    ] = None,
    everyone: Annotated[bool, Option("--all", help="The hundred students 00 to 99.")] = False,
    course: CourseName = None,
    level: Annotated[Level | None, Option(help="The level, in place of the course's.")] = None,
    lang: Lang = None,
    out: Out = Path("output"),
    jobs: Jobs = JOBS,
    force: Annotated[bool, Option("--force", help="Change numbers already issued.")] = False,
    prune: Annotated[bool, Option("--prune", help="Drop students who are not listed.")] = False,
) -> None:
    """Write each student's handout and solution, and the answer key."""
    from workbook_builder.course.build import build

    ciphers = [*(cipher or []), *map(str, range(100 if everyone else 0))]
    with progress_bar("Building") as progress:
        built = build(roster, ciphers=ciphers, course=course, level=level and level.value,
                      lang=lang and lang.value, out=out, force=force, prune=prune, jobs=jobs,
                      progress=progress)  # fmt: skip
    print(f"Students:  {len(built.handouts)}")
    print(f"Handouts:  {out / 'handouts'}\nSolutions: {out / 'solutions'}\nKey:       {built.key}")
    for task in built.imprecise:
        print(f"Caution: some numbers in {task} are past a spreadsheet's precision. The solutions")
        print("say which, and answers that miss them will go to review.")


@app.command()
def check(
    paths: Annotated[list[Path] | None, Argument(help="Workbooks, folders or zips.")] = None,
    course: Annotated[
        str | None, Option(metavar="FILE", help="The course again, with new points or tolerances.")
    ] = None,
    out: Out = Path("output"),
    jobs: Jobs = JOBS,
) -> None:
    """Mark what was handed in. Earlier results and your overrides stay."""
    from workbook_builder.grading.check import check

    with progress_bar("Checking") as progress:
        report = check(paths or [], out=out, course=course, jobs=jobs, progress=progress)
    say_checked(report, out)


@app.command("print")
def print_(
    paper: Paper,
    student: Annotated[list[str] | None, Option(metavar="ID", help="Only this student.")] = None,
    lang: Lang = None,
    out: Out = Path("output"),
    jobs: Jobs = JOBS,
) -> None:
    """Write A4 PDFs: statements, solutions, key, tables or grades."""
    from workbook_builder.printing.papers import print_pdf

    with progress_bar("Printing") as progress:
        files = print_pdf(paper.value, out=out, students=student or [], lang=lang and lang.value,
                          jobs=jobs, progress=progress)  # fmt: skip
    print(*files, sep="\n")


@app.command()
def solve(
    task: str,
    cipher: Annotated[str | None, Option(metavar="NN", help="This cipher's variant.")] = None,
    example: Annotated[bool, Option("--example", help="The worked example (default).")] = False,
    file: Annotated[Path | None, Option("--input", metavar="FILE", help="Your own model.")] = None,
    course: CourseName = None,
    lang: Lang = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON in place of tables.")] = False,
    xlsx: Annotated[Path | None, Option(metavar="FILE", help="Write a live workbook.")] = None,
    pdf: Annotated[Path | None, Option(metavar="FILE", help="Write a worked solution.")] = None,
) -> None:
    """Solve a cipher's variant, the worked example or your own model."""
    from workbook_builder.course.solve import solve
    from workbook_builder.printing.solutions import write_solution

    from .solution import show_solution

    if example and (cipher or file):
        raise InputError("--example has its own inputs: leave out --cipher and --input.")
    solution = solve(task, cipher=cipher, inputs=file, course=course, lang=lang and lang.value)
    if xlsx:
        solution.write_xlsx(xlsx)
    if pdf:
        write_solution(solution, pdf)
    if as_json:
        print(json.dumps({"task": task, "inputs": solution.inputs, "values": solution.values}))
    elif xlsx or pdf:
        print(*filter(None, (xlsx, pdf)), sep="\n")
    else:
        show_solution(solution)


@app.command()
def tasks(task: Annotated[str | None, Argument()] = None, lang: Language = Language.en) -> None:
    """List what can be set, or one task's inputs and items."""
    from .catalogue import details, overview
    from .terminal import Terminal

    Terminal().show(details(task, lang.value) if task else overview(lang.value))


@app.command()
def init(folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Write a commented course file and a roster to edit."""
    from workbook_builder.course.starter import write_starter

    print(*write_starter(folder), sep="\n")


@app.command()
def moodle(
    what: Export,
    worksheet: Annotated[Path, Argument(help="The assignment's grading worksheet (CSV).")],
    out: Out = Path("output"),
) -> None:
    """Pack the handouts, or the grades and feedback, for Moodle."""
    from workbook_builder.grading.check import current_totals
    from workbook_builder.grading.reports.moodle import export_grades, export_handouts

    if what is Export.handouts:
        exported = export_handouts(worksheet, out)
    else:
        exported = export_grades(worksheet, out, *current_totals(out))
    print(f"Students: {exported.count}", *exported.files, sep="\n")
    if exported.left_out:
        print("Left out:")
        say_some(exported.left_out)


@app.command()
def demo(out: Out = Path("output/demo"), lang: Language = Language.ru, jobs: Jobs = JOBS) -> None:
    """Build and check a sample class that makes the usual mistakes."""
    from workbook_builder.grading.demo import run_demo

    with progress_bar("Demo") as progress:
        report = run_demo(out, lang.value, jobs, progress)
    print(f"Handed in: {out / 'handed-in'}")
    say_checked(report, out)


def main() -> None:
    prepare_streams()
    # Our matrices are small, and idle threads of the maths library would crowd out the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(prog_name="workbook-builder")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
