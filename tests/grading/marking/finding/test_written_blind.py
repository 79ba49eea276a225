"""The stored workbooks, whose writers saw the printed statement and nothing else."""

import io
from collections import Counter

import openpyxl
import pytest

from tests.grading.marking.finding.layouts import saved
from tests.support import exhaustive, flags
from tools.blank_files import counts, marked, samples

SETS = ["manual, not tuned on", "manual, tuned on", "practicum", "systems"]
SAME_FOR_ALL = {"lifetest_ks_critical"}


def sample(student):
    return next(x for x in samples() if x.file == student)


def harm(tally):
    """A slip that passed, and an item that lost its points for nothing."""
    passed = [("slip", "correct"), ("slip", "carried")]
    lost = [(kind, verdict) for kind in ("right", "follows") for verdict in ("wrong", "missing")]
    return {pair: tally[pair] for pair in [*passed, *lost] if tally[pair]}


@pytest.mark.parametrize("name", [exhaustive(name) for name in SETS])
def test_nine_right_items_in_ten_are_found_and_none_is_harmed(name, every_case):
    files = [x for x in samples() if x.set == name]
    if name != SETS[0] and not every_case:
        files = files[::5]
    tally = sum((counts(x, marked(x)) for x in files), Counter())
    right = sum(count for (kind, _), count in tally.items() if kind == "right")
    assert harm(tally) == {}
    assert tally["right", "correct"] >= (0.9 if "manual" in name else 0.85) * right > 0


@pytest.mark.parametrize("student", ["30", "58", "62"])
def test_a_few_of_them(student):
    tally = counts(sample(student), mark := marked(sample(student)))
    assert harm(tally) == {} and not tally["right", "review"] and flags(mark) == {"own_layout"}


@pytest.mark.parametrize("student", ["74", exhaustive("41")])
def test_pasted_values_earn_only_what_may_be_typed(student):
    values = openpyxl.load_workbook(io.BytesIO(sample(student).content), data_only=True)
    items = marked(sample(student), saved(values)).items
    may_be_typed = {"states", "condition", "matrix", "system", "sorted", "ks_verdict"}
    earning = {name.split("_", 1)[1] for name, item in items.items() if item.score}
    assert earning <= may_be_typed | {"moment_shape", "mle_shape"}
    assert items["standby_p"].verdict == items["lifetest_mean"].verdict == "typed"


@pytest.mark.parametrize(("student", "author"), [("90", "96"), exhaustive("67", "52")])
def test_another_ciphers_file_earns_nothing(student, author):
    mark = marked(sample(student), sample(author).content)
    assert {name for name, item in mark.items.items() if item.score} <= SAME_FOR_ALL
    assert "other_variant" in flags(mark)
