"""Real files: the values stored in them, and those that LibreOffice calculates afresh."""

import io
import re

import openpyxl
import pytest

from tests.support import EXAMPLES, Class, edited, exhaustive, named_cells, rewritten
from workbook_builder import solve
from workbook_builder.course.assignment import task_models
from workbook_builder.course.course_files import course_file, course_names, read_course
from workbook_builder.sheets.cells import Fault
from workbook_builder.tasks import get_task, task_names
from workbook_builder.tasks.caveats import disagreements
from workbook_builder.text.digits import is_number
from workbook_builder.xlsx.office import convert
from workbook_builder.xlsx.reader import Book

COURSES = {name: list(read_course(course_file(name)).tasks) for name in course_names()}
# Each ten of this order have every value of both digits.
CIPHERS = {"manual": [10 * (k % 10) + (k + k // 10 + 7) % 10 for k in range(100)]}
# In the other courses the first eight reach every layout. CI has time for half of a batch.
BATCHES = [("manual", 0, 10), exhaustive("practicum", 0, 8), exhaustive("systems", 0, 8)]
BATCHES += [exhaustive("manual", start, 30) for start in (10, 40, 70)]


def stored_faults(content, models, references):
    """Named results whose stored value is not within 1e-8 of the reference, and any error value."""
    book, found = Book(content), []
    for sheet in book.sheets:
        cells = book.cells(book.used(sheet))
        found += [(sheet, at) for at, cell in cells.items() if isinstance(cell.stored, Fault)]
    for model, reference in zip(models, references):
        for quantity in model.results():
            area = book.named(model.defined_name(quantity))
            cells = book.cells(area)
            grid = [
                [cells[area.top + i, area.left + j].stored for j in range(area.columns)]
                for i in range(area.rows)
            ]
            right = model.grid(quantity, reference[quantity.name])
            found += [
                (quantity.name, grid[i][j], right[i][j])
                for i, j in disagreements(quantity, grid, right, 1e-8)
            ]
    return found


def solutions_of(group):
    for member in group.classroom.students:
        models = task_models(group.classroom.course, member)
        references = [get_task(m.name).values(member.inputs_of(m.name)) for m in models]
        yield (
            group.hand_in(f"{member.id}.xlsx", group.workbook("solution", member.id)),
            models,
            references,
        )


def without_charts(path, folder):
    content = rewritten(path.read_bytes(), lambda _, text: re.sub("<drawing [^>]*/>", "", text))
    (copy := folder / path.name).write_bytes(content)
    return copy


def test_every_task_is_in_a_built_in_course():
    assert sorted(task for tasks in COURSES.values() for task in tasks) == task_names()


@pytest.mark.parametrize(("course", "start", "count"), BATCHES)
def test_solutions_agree_with_the_reference_as_stored_and_recalculated(
    office, tmp_path, course, start, count, sweep, half, every_case
):
    if start and not every_case:
        pytest.skip("it runs with --every-case")
    batch = CIPHERS[course][start : start + count] if course in CIPHERS else range(count)
    ciphers = [f"{cipher:02d}" for cipher in sweep(half(batch), 1)]
    solutions = list(solutions_of(Class.of(tmp_path, COURSES[course], ciphers, lang="ru")))
    # Charts are a quarter of LibreOffice's time and no part of the calculation, so few keep them.
    files = [path for path, _, _ in solutions]
    files[3:] = [without_charts(path, tmp_path) for path in files[3:]]
    recalculated = convert(files, tmp_path / "again", recalculate=True)
    for (path, models, references), again in zip(solutions, recalculated, strict=True):
        assert stored_faults(path.read_bytes(), models, references) == [], path.name
        assert stored_faults(again.read_bytes(), models, references) == [], path.name


@pytest.mark.exhaustive
def test_shipped_examples_agree_with_the_reference_after_recalculation(office, tmp_path):
    solutions = {
        path.stem: solve(path.stem.split("-")[0], inputs=path) for path in EXAMPLES.iterdir()
    }
    for stem, solution in solutions.items():
        solution.write_xlsx(tmp_path / f"{stem}.xlsx")
    files = convert(
        [tmp_path / f"{stem}.xlsx" for stem in solutions], tmp_path / "again", recalculate=True
    )
    for (stem, solution), file in zip(solutions.items(), files, strict=True):
        assert stored_faults(file.read_bytes(), [solution._model], [solution.values]) == [], stem


def test_recalculation_exposes_a_broken_formula_and_follows_a_changed_input(office, tmp_path):
    group = Class.of(tmp_path, ["markov"])
    ((path, models, references),) = solutions_of(group)

    def breaking(book):
        named_cells(book, "markov_gain")[0][0].value += "*1.000001"

    def changing(book):
        named_cells(book, "markov_mu_repair")[0][0].value = 2

    files = [
        group.hand_in(f"{e.__name__}.xlsx", edited(path.read_bytes(), e))
        for e in (breaking, changing)
    ]
    broken, changed = convert(files, tmp_path / "again", recalculate=True)
    assert [fault[0] for fault in stored_faults(broken.read_bytes(), models, references)] == [
        "gain"
    ]
    expected = solve("markov", inputs=group.member().inputs["markov"] | {"mu_repair": 2}).values
    assert stored_faults(changed.read_bytes(), models, [expected]) == []


def test_every_formula_of_a_solution_stores_a_value_for_previewers(tmp_path):
    content = Class.of(tmp_path).workbook("solution")
    formulas, values = (
        openpyxl.load_workbook(io.BytesIO(content), data_only=only) for only in (False, True)
    )
    cells = [
        (sheet.title, c.coordinate)
        for sheet in formulas
        for row in sheet
        for c in row
        if c.data_type == "f"
    ]
    assert len(cells) > 3000
    assert all(values[sheet][cell].value is not None for sheet, cell in cells)
    assert all(
        is_number(c.value) and c.value for row in named_cells(values, "markov_inverse") for c in row
    )
