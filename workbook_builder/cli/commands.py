"""The commands and their flags. Each imports what it needs, so that `--help` is quick."""

import json
import logging
import os
from pathlib import Path
from typing import Any

import click

from workbook_builder.errors import InputError
from workbook_builder.notices import LOG
from workbook_builder.text.language import LANGUAGES, language
from workbook_builder.text.messages import USUAL_OUT, Message

from . import summaries
from .parsing import Argument, Option, Program, named_columns
from .progress import progress_bar

app = Program(context_settings={"help_option_names": ["--help", "-h"]})

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
PATH, LANGUAGE = click.Path(path_type=Path, readable=False), click.Choice(LANGUAGES)
FILE, FOLDER = Message("word_file"), Message("word_folder")
OUT = Option("--out", Message("help_out"), FOLDER, type=PATH, default=USUAL_OUT)
JOBS = Option("--jobs", Message("help_jobs"), "N", type=click.IntRange(1), default=min(CORES, 8))
LANG = Option("--lang", Message("help_lang"), type=LANGUAGE)
WHERE = [
    Option(
        "--column columns",
        Message("help_column"),
        Message("word_column"),
        multiple=True,
        callback=named_columns,
    ),
    Option("--sheet sheets", Message("help_sheet"), Message("word_sheet"), multiple=True),
]


@app.command(
    about=Message("help_serve"),
    params=[
        Argument(
            "folder",
            FOLDER,
            Message("help_serve_folder"),
            type=PATH,
            default=USUAL_OUT,
            required=False,
        ),
        Option("--port", Message("help_port"), "N", type=click.IntRange(0, 65535), default=0),
        Option("--no-browser", Message("help_no_browser"), is_flag=True),
        JOBS,
    ],
)
def serve(folder: Path, port: int, no_browser: bool, jobs: int) -> None:
    from workbook_builder.web.server import serve

    serve(folder, port, not no_browser, jobs)


@app.command(
    about=Message("help_show_roster"),
    params=[
        Argument("file", Message("word_roster"), Message("help_roster_file"), type=PATH),
        *WHERE,
    ],
)
def roster(file: Path, columns: dict[str, str], sheets: tuple[str, ...]) -> None:
    from workbook_builder.course.preview import show_roster
    from workbook_builder.tables import Choice

    show_roster(file, Choice.of(columns, sheets))
    summaries.after_roster(file, columns, sheets)


@app.command(
    about=Message("help_build"),
    params=[
        Argument(
            "roster", Message("word_roster"), Message("help_roster"), type=PATH, required=False
        ),
        Option("--course", Message("help_course"), Message("word_course")),
        Option("--cipher", Message("help_cipher"), "NN", multiple=True),
        Option("--all everyone", Message("help_all"), is_flag=True),
        Option("--level", Message("help_level"), type=click.Choice(["guided", "exam"])),
        LANG,
        OUT,
        JOBS,
        Option("--force", Message("help_force"), is_flag=True),
        Option("--prune", Message("help_prune"), is_flag=True),
        Option("--rename", Message("help_rename"), Message("word_id"), multiple=True),
        *WHERE,
    ],
)
def build(
    roster: Path | None,
    cipher: tuple[str, ...],
    everyone: bool,
    out: Path,
    jobs: int,
    **options: Any,
) -> None:
    from workbook_builder.building.build import build_class, request_for
    from workbook_builder.tables import Choice

    ciphers = list(cipher)
    if everyone:
        ciphers += map(str, range(100))
    choice = Choice.of(options.pop("columns"), options.pop("sheets"))
    changes = {key: options.pop(key) for key in ("level", "lang")}
    request, account = request_for(out, roster, choice, ciphers=ciphers, changes=changes, **options)
    with progress_bar(Message("building")) as progress:
        built = build_class(request, account, jobs, progress)
    summaries.after_build(built, roster)


@app.command(
    about=Message("help_check"),
    params=[
        Argument("paths", Message("word_path"), Message("help_paths"), type=PATH, nargs=-1),
        Option("--course", Message("help_course_again"), FILE),
        Option("--received", Message("help_received"), Message("word_date")),
        OUT,
        JOBS,
    ],
)
def check(paths: tuple[Path, ...], out: Path, **options: Any) -> None:
    from workbook_builder.grading.check import check_class

    with progress_bar(Message("checking")) as progress:
        checked = check_class(paths, out, progress=progress, **options)
    summaries.after_check(checked, out)


@app.command(
    about=Message("help_history"),
    params=[Argument("student", Message("word_id"), Message("help_whose_history")), OUT],
)
def history(student: str, out: Path) -> None:
    from workbook_builder.grading.check import student_history

    summaries.after_history(student_history(out, student), out)


@app.command(
    "print",
    about=Message("help_print"),
    params=[
        Argument(
            "paper",
            Message("word_paper"),
            Message("help_paper"),
            type=click.Choice(["statements", "solutions", "key", "tables", "grades"]),
        ),
        Option("--student students", Message("help_student"), Message("word_id"), multiple=True),
        LANG,
        OUT,
        JOBS,
    ],
)
def print_(paper: str, **options: Any) -> None:
    from workbook_builder.printing.papers import print_pdf

    with progress_bar(Message("printing")) as progress:
        files = print_pdf(paper, progress=progress, **options)
    summaries.after_print(paper, files, options["out"])


@app.command(
    about=Message("help_solve"),
    params=[
        Argument("task", Message("word_task"), Message("help_task")),
        Option("--cipher", Message("help_variant"), "NN"),
        Option("--example", Message("help_example"), is_flag=True),
        Option("--input inputs", Message("help_input"), FILE, type=PATH),
        Option("--course", Message("help_variants_course"), Message("word_course")),
        LANG,
        Option("--json as_json", Message("help_json"), is_flag=True),
        Option("--xlsx", Message("help_xlsx"), FILE, type=PATH),
        Option("--pdf", Message("help_pdf"), FILE, type=PATH),
        *WHERE,
    ],
)
def solve(
    task: str, example: bool, as_json: bool, xlsx: Path | None, pdf: Path | None, **options: Any
) -> None:
    from workbook_builder.course.solve import solve
    from workbook_builder.printing.solutions import write_solution

    from .solution import show_solution

    if example and (options["cipher"] or options["inputs"]):
        raise InputError(Message("example_has_inputs"))
    if as_json:  # a program reads the output, so only warnings are said
        LOG.setLevel(logging.WARNING)
    solution = solve(task, **options)
    if xlsx:
        solution.write_xlsx(xlsx)
    if pdf:
        write_solution(solution, pdf)
    if as_json:
        print(json.dumps({"task": task, "inputs": solution.inputs, "values": solution.values}))
    elif xlsx or pdf:
        print(*filter(None, (xlsx, pdf)), sep="\n")
        summaries.say_next(Message("next_after_solution_file", task=task))
    else:
        show_solution(solution)


@app.command(
    about=Message("help_tasks"),
    params=[
        Argument("task", Message("word_task"), Message("help_task"), required=False),
        Option("--lang", Message("help_catalogue_lang"), type=LANGUAGE, default=language),
    ],
)
def tasks(task: str | None, lang: str) -> None:
    from .catalogue import show_task, show_tasks

    if task:
        show_task(task, lang)
    else:
        show_tasks(lang)


@app.command(
    about=Message("help_init"),
    params=[
        Argument("folder", FOLDER, Message("help_init_folder"), type=PATH),
        Option("--from workbook", Message("help_from"), FILE, type=PATH),
    ],
)
def init(folder: Path, workbook: Path | None) -> None:
    from workbook_builder.building.starter import write_starter

    summaries.after_init(*write_starter(folder, workbook))


@app.command(
    about=Message("help_moodle"),
    params=[
        Argument(
            "what",
            Message("word_what"),
            Message("help_what"),
            type=click.Choice(["handouts", "grades"]),
        ),
        Argument("worksheet", Message("word_worksheet"), Message("help_worksheet"), type=PATH),
        OUT,
    ],
)
def moodle(what: str, worksheet: Path, out: Path) -> None:
    from workbook_builder.grading.check import export_for_moodle

    summaries.after_moodle(what, export_for_moodle(what, worksheet, out), out)


@app.command(
    about=Message("help_demo"),
    params=[
        Option("--out", Message("help_demo_out"), FOLDER, type=PATH, default="output/demo"),
        Option("--lang", Message("help_demo_lang"), type=LANGUAGE, default="ru"),
        JOBS,
    ],
)
def demo(out: Path, lang: str, jobs: int) -> None:
    from workbook_builder.demo import run_demo

    with progress_bar(Message("demonstrating")) as progress:
        checked = run_demo(out, lang, jobs, progress)
    summaries.after_demo(checked, out)
