"""One solved task, as a PDF."""

from pathlib import Path

from workbook_builder.course.solve import Solution, model_of
from workbook_builder.files import write_file
from workbook_builder.text.notation import plain

from .document import solution_parts
from .typeset import Chapter, chapter_data, typeset


def write_solution(solution: Solution, path: Path) -> None:
    model = model_of(solution)
    chapter = Chapter("", "", solution_parts(model, solution.values), abridge=True)
    write_file(path, typeset(plain(model.say("title")), solution.lang, [chapter_data(chapter)]))
