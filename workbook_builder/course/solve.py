"""`solve`: one task for one cipher, for its worked example or for someone's own model."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from workbook_builder.errors import InputError, require_one_of
from workbook_builder.files import write_file
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Role
from workbook_builder.tables import Choice
from workbook_builder.tasks import example_file, get_task, read_model
from workbook_builder.tasks.caveats import with_caveats
from workbook_builder.tasks.premises import with_premises
from workbook_builder.tasks.task import TooLargeError, Variant, stored
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.messages import Message, cause_of
from workbook_builder.text.notation import plain
from workbook_builder.xlsx.binding import bind_cells
from workbook_builder.xlsx.layout import lay_out
from workbook_builder.xlsx.writer import WorkbookWriter

from .classroom import Member
from .course_files import course_file, read_course
from .enrolment import resolve_for
from .settings import Course, TaskSettings
from .students import by_cipher, seed_of


@dataclass(frozen=True)
class Solution:
    """A solved task. `values` maps each quantity to a number, a list or a list of rows."""

    task: str
    inputs: dict[str, Any]
    values: dict[str, Any]
    lang: str = "ru"
    _model: Model | TooLargeError | None = field(default=None, repr=False, compare=False)

    def write_xlsx(self, path: str | Path) -> None:
        """The solution as a workbook of live formulas."""
        model = with_premises(with_caveats(model_of(self), self.values))
        write_file(Path(path), workbook_of(model))


def workbook_of(model: Model) -> bytes:
    layout = lay_out([model])
    writer = WorkbookWriter(layout, bind_cells(layout), handout=False)
    return writer.to_bytes(plain(model.say("title")))


def model_of(solution: Solution) -> Model:
    if isinstance(solution._model, TooLargeError):
        raise TooLargeError(Message("solve_without_files", cause=cause_of(solution._model)))
    assert solution._model, "only `solve` makes a solution"
    return solution._model


def solve(
    task: str,
    *,
    cipher: str | int | None = None,
    inputs: str | Path | Mapping[str, Any] | None = None,
    course: str | Path | None = None,
    lang: str | None = None,
    columns: Mapping[str, str] | None = None,
    sheets: Iterable[str] = (),
) -> Solution:
    """Solve a cipher's variant, or `inputs` (a file or its keys), or else the worked example.

    With both, the cipher gives s1 and s2 to the inputs. A course gives a cipher its settings.
    `columns` and `sheets` say where to look, if `inputs` is a table.
    """
    chosen, choice = get_task(task), Choice.of(columns, sheets)
    if choice and not isinstance(inputs, str | Path):
        raise InputError(Message("choice_needs_table"))
    settings = read_course(course_file(course)) if course else Course(tasks={task: TaskSettings()})
    lang = lang or settings.lang
    require_one_of(LANGUAGES, lang, "lang")
    if course and (cipher is None or task not in settings.tasks):
        raise InputError.at(course, Message("course_needs_cipher", task=task))
    member = None
    if cipher is not None:
        student = by_cipher(cipher)
        member = Member(id=student.id, seed=seed_of(settings.seed, student.id), file="")

    if member and inputs is None:
        resolved = resolve_for(member, settings, task, str(course or task))
    else:
        variant = Variant(member.cipher, member.seed) if member else None
        if isinstance(inputs, Mapping):
            resolved = chosen.resolve(inputs, task, variant, own=True)
        else:
            path = Path(inputs) if inputs else example_file(chosen)
            keys = read_model(chosen, path, choice)
            resolved = chosen.resolve(keys, str(path), variant, own=True)

    values = chosen.values(resolved)
    try:
        model: Model | TooLargeError = chosen.model(resolved, lang)
    except TooLargeError as error:
        model = error
    if isinstance(model, Model):
        given = [
            q for q in model.quantities.values() if q.role is Role.GIVEN and q.value is not None
        ]
        values = {quantity.name: quantity.value for quantity in given} | values
    return Solution(task, stored(resolved), _finite(values), lang, model)


def _finite(value: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(value, dict):
        return {key: _finite(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(part) for part in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
