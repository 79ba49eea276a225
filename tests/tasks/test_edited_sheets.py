"""Change any given, and the sheet agrees with `solve` or says plainly that it no longer can."""

import math
from collections import Counter
from random import Random

import openpyxl
import pytest

from tests.support import EXAMPLES, every_task
from tests.tasks.edits import Edited
from workbook_builder import solve
from workbook_builder.tasks import get_task, read_model
from workbook_builder.tasks.task import Variant
from workbook_builder.xlsx.office import convert


def sheets_of(name):
    task = get_task(name)
    inputs = [task.resolve({}, "", Variant(cipher, f"seed {cipher}")) for cipher in (37, 4, 81)]
    examples = [*EXAMPLES.glob(f"{name}.toml"), *sorted(EXAMPLES.glob(f"{name}-*.toml"))]
    inputs += [task.resolve(read_model(task, path), "") for path in examples]
    return [Edited(task, x) for x in inputs]


def own(name, **inputs):
    return Edited(get_task(name), get_task(name).resolve(inputs, ""))


@every_task
def test_any_given_may_be_changed(name, every_case, record_property):
    sheets, counts = sheets_of(name), Counter()
    for seed in range(300 if every_case else 12):
        sheet = sheets[seed % len(sheets)]
        path, value = sheet.random_edit(Random(seed))
        # Fits take their derivatives by differences, and a convolution has a fixed grid.
        tolerance = 1e-5 if name == "lifedata" else 1e-6
        tolerance = 1e-4 if "standby(" in sheet.raw.get("structure", "") else tolerance
        outcome, wrong = sheet.outcome(path, value, tolerance)
        assert not wrong, (seed, path, value)
        counts[outcome] += 1
    assert counts["agrees"] + counts["warns of a part"], "a sheet that always warned would pass"
    for outcome, count in counts.items():
        record_property(f"Edited sheets: {outcome}", count)


@every_task
def test_a_sheet_as_issued_gives_no_warning(name, sweep):
    assert not [struck for sheet in sweep(sheets_of(name), 2) if (struck := sheet.cells({})[1])]


def test_lives_that_become_equal():
    sheet = own("reserve", units=2, failure_rate=0.001, time=200, lives=[800, 1000])
    cells, struck = sheet.cells({"lives": [[1000], [1000]]})
    assert not struck and cells["unequal_cold_q"] == [[pytest.approx(1 - 1.2 * math.exp(-0.2))]]


def test_a_test_that_now_ends_with_a_failure_loses_two_degrees_of_freedom():
    sheet = own("lifedata", failures=[120, 340, 560], censored=[600], censored_counts=[7])
    cells, struck = sheet.cells({"censored": [[560]]})
    assert not struck and cells["exp_mean_lower"] == [[pytest.approx(2 * 4940 / 12.591587)]]


RARE = {"transitions": [["up", "down", 0.1], ["down", "up", 1]], "down": ["down"], "times": [10]}
COLD = {
    "structure": "standby(a, b)",
    "time": 900,
    "elements": {
        "a": {"law": "exponential", "mean": 900},
        "b": {"law": "uniform", "low": 100, "high": 600},
    },
}
TWO_LIMITS = {
    "limits": {"cost": 9, "weight": 9},
    "subsystems": [[{"reliability": 0.9, "cost": 2, "weight": 3}]],
}


@pytest.mark.parametrize(
    ("name", "inputs", "typed", "struck", "kept"),
    [
        ("chain", RARE, {"times": [[1e6]]}, "p_t", "availability"),
        ("chain", RARE, {"rates": [[0.1], [0]]}, "mttf", None),
        ("chain", RARE, {"rates": [["0,1"], [1]]}, "availability", None),
        ("chain", RARE, {"condition": [["down"], ["down"]]}, "availability", None),
        ("chain", RARE, {"written": [[0.5], ["1"]]}, "availability", None),
        ("blocks", COLD, {"e2_low": [[580]]}, "reliability", None),
        ("allocation", TWO_LIMITS, {"limit_1": [[6]]}, "reliability", "descent_units"),
        ("reserve", {"units": 2, "failure_rate": 0.001, "time": 9}, {"units": [[3]]}, "p", None),
    ],
)
def test_only_what_an_edit_spoils_is_struck(name, inputs, typed, struck, kept):
    found = own(name, **inputs).cells(typed)[1]
    assert struck in found and kept not in found


def test_in_libreoffice_the_title_turns_into_a_warning(office, tmp_path):
    solve("allocation", inputs=TWO_LIMITS, lang="ru").write_xlsx(path := tmp_path / "book.xlsx")
    assert openpyxl.load_workbook(path, data_only=True).active["A1"].value.startswith("Оптимальное")
    book = openpyxl.load_workbook(path)
    ((_, cell),) = book.defined_names["allocation_limit_1"].destinations
    book.active[cell.replace("$", "")] = 6
    book.save(path)
    convert([path], tmp_path / "out", recalculate=True)
    sheet = openpyxl.load_workbook(tmp_path / "out" / path.name, data_only=True).active
    assert sheet["A1"].value.startswith("Зачёркнутое неверно")
    broken = [row[0] for row in sheet.iter_rows(values_only=True) if "НЕТ" in row]
    assert broken == ["Исходные данные прежние: оптимум вписан числами."]
    assert any(rule.dxf.font.strike for area in sheet.conditional_formatting for rule in area.rules)
