"""One solved task, on the terminal or as a PDF."""

from pathlib import Path

from ..course.solve import Solution, model_of
from ..files import write_file
from ..sheets.notation import plain
from ..tasks import get_task
from ..tasks.task import TooLargeError
from .document import solution_parts
from .terminal import Terminal, bare_parts
from .typeset import Chapter, chapter_data, typeset


def show_solution(solution: Solution) -> None:
    try:
        parts = solution_parts(model_of(solution), solution.values)
    except TooLargeError:
        parts = bare_parts(solution.values, get_task(solution.task).wording(solution.lang))
    Terminal().show(parts)


def write_solution(solution: Solution, path: Path) -> None:
    model = model_of(solution)
    chapter = Chapter("", "", solution_parts(model, solution.values), abridge=True)
    write_file(path, typeset(plain(model.say("title")), solution.lang, [chapter_data(chapter)]))
