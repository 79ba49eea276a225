import io
import re

import pytest
from rich.console import Console

from tests.support import every_task, exhaustive, run
from workbook_builder import solve
from workbook_builder.cli.catalogue import details
from workbook_builder.cli.terminal import Terminal
from workbook_builder.course.solve import model_of
from workbook_builder.printing.document import solution_parts
from workbook_builder.tasks import get_task
from workbook_builder.text.digits import show
from workbook_builder.text.notation import plain

ASCII_LOCALE = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}


def at_80_columns(parts):
    Terminal(Console(file=(text := io.StringIO()), width=80)).show(parts)
    assert max(map(len, text.getvalue().splitlines())) <= 80
    return text.getvalue()


@every_task
def test_every_task_fits_80_columns_with_no_figure_cut(name):
    solution = solve(name, cipher=50)
    model = model_of(solution)
    text = at_80_columns(solution_parts(model, solution.values))
    for quantity in model.marked():
        cells = [x for row in model.grid(quantity, solution.values[quantity.name])[:8] for x in row]
        assert all(
            plain(show(x, quantity.digits, "ru")) in text for x in cells if isinstance(x, float)
        ), quantity.name
    catalogue = at_80_columns(details(name, "en"))
    assert all(key in catalogue for key in get_task(name).inputs.model_fields)


@pytest.mark.parametrize("encoding", ["cp1251", *map(exhaustive, ["cp866", "cp1252", "ascii"])])
def test_a_narrow_code_page_gets_its_symbols_spelled_out(encoding):
    result = run(
        "solve", "markov", "--cipher", "01", env={"PYTHONIOENCODING": encoding}, encoding=encoding
    )
    assert result.returncode == 0 and "?" not in result.stdout and "\x1b" not in result.stdout
    assert "lambda0" in result.stdout and re.search(r"1,337[*·]10\^-5", result.stdout)
    assert max(map(len, result.stdout.splitlines())) <= 80


def test_a_pipe_gets_utf8_whatever_the_locale():
    result = run("solve", "standby", env=ASCII_LOCALE)
    assert "Выигрыш" in result.stdout and "λ" in result.stdout


def test_files_are_named_after_russian_students_whatever_the_locale(tmp_path):
    (roster := tmp_path / "список.csv").write_text("id;name\n07;Студент А\n", encoding="utf-8")
    (course := tmp_path / "course.toml").write_text("[tasks.standby]", encoding="utf-8")
    result = run("build", roster, "--course", course, "--out", tmp_path / "out", env=ASCII_LOCALE)
    assert result.returncode == 0, result.stderr
    assert [path.name for path in tmp_path.glob("out/handouts/*")] == ["07 Студент А.xlsx"]
