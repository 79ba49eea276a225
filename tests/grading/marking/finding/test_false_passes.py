"""What is not this student's right work earns nothing, however many right numbers it holds."""

import math
import random

import pytest

from tests.grading.marking.finding.layouts import (
    LIVES,
    STANDBY,
    P,
    grid,
    own_sample,
    scattered,
    standby,
)
from tests.support import Class, edited, exhaustive, flags, verdicts


@pytest.fixture(scope="module")
def group(tmp_path_factory):
    return Class.of(tmp_path_factory.mktemp("standby"), STANDBY)


def earning(mark):
    return {name for name, item in mark.items.items() if item.score}


NUMBERS = {
    "even": lambda i, n: i / n,
    "by ratios": lambda i, n: 10 ** (-5 + 9 * i / n),
    "at random": lambda i, n: 10 ** random.Random(i).uniform(-5, 4),
    "the law itself": lambda i, n: math.exp(-0.00065 * 4000 * i / n),
    "worked": lambda i, n: f"=$A$1*10^({7 * i / n})",
}


@pytest.mark.parametrize(
    ("kind", "count"), [*((x, 5000) for x in NUMBERS), exhaustive("by ratios", 100_000)]
)
def test_a_grid_of_numbers_earns_nothing(group, kind, count):
    mark = group.marker.of_content(grid(lambda i: NUMBERS[kind](i, count), count), group.member())
    assert mark is None or (not earning(mark) and flags(mark) == {"own_layout"})


def test_a_file_with_nothing_of_the_assignment_is_listed(tmp_path):
    group = Class.of(tmp_path, STANDBY)
    group.hand_in("07.xlsx", standby(cipher=52, changes=dict.fromkeys(P, "={t}"), lives=[]))
    students, unmatched = group.check()
    assert students["07"]["status"] == "unreadable"
    assert "none of this student's data or answers" in unmatched[0]["reason"]


def test_another_ciphers_work_earns_nothing_and_is_flagged(group):
    mark = group.mark(standby(cipher=52), "07.xlsx")
    assert not earning(mark) and "other_variant" in flags(mark)


def test_nothing_is_carried_from_a_given_that_is_not_theirs(group):
    """Cipher 03 has the same rate as 07, and so the same first three systems."""
    mark = group.mark(standby(cipher=3), "07.xlsx")
    assert set(verdicts(mark).values()) == {"review"} and len(verdicts(mark)) == 4
    assert mark.items["standby_w"].cause.key == "cause_other_givens"


def test_a_friends_life_test_is_not_taken_for_a_sample_of_their_own(tmp_path):
    group = Class.of(tmp_path, ["lifetest"], ["07", "52"])
    group.hand_in("07.xlsx", scattered(group, "lifetest", student="52"))
    first, second = group.check()[0].values()
    # The critical values are the same for everyone.
    assert [x for x, item in first["items"].items() if item["score"]] == ["lifetest_ks_critical"]
    assert "shared_origin" in first["flags"] and second["flags"] == ["shared_origin"]


def test_an_unsorted_copy_is_no_sorted_series(tmp_path):
    group = Class.of(tmp_path, {"lifetest": {"inputs": {"units": 12, "plans": [10, 6]}}})
    content = scattered(group, "lifetest", inputs=own_sample(2), rules={"sorted": "{t}"})
    mark = group.mark(content, "07.xlsx")
    assert mark.items["lifetest_t"].verdict == "correct"
    assert mark.items["lifetest_sorted"].verdict in ("wrong", "review")


def test_right_numbers_under_each_others_symbols_go_to_review(group):
    mark = group.mark(standby(cells={"C4": "P3", "D4": "P2"}), "07.xlsx")
    assert verdicts(mark) == {"standby_p": "review"}
    assert mark.items["standby_p"].cause.key == "cause_crossed"


def test_right_numbers_in_each_others_rows_go_to_review(group):
    swapped = [LIVES[k] for k in (0, 2, 1, 3, 4)]
    assert verdicts(group.mark(standby(lives=swapped), "07.xlsx")) == {
        "standby_mean_life": "review"
    }
    renumbered = standby(lives=swapped, cells={"Q6": 3, "Q7": 2})
    assert verdicts(group.mark(renumbered, "07.xlsx")) == {}


def test_one_cell_serves_one_item(tmp_path):
    """The system's matrix is the graph's but for a row, and is written over it."""
    group = Class.of(tmp_path, ["markov"])
    model = group.marker._problem(group.member(), "markov", "guided", "en").model
    ours, last = model.quantities["matrix"], model.quantities["matrix"].rows - 1
    rules = {
        "matrix": lambda i, j: '"-"',
        "system": lambda i, j: 1 if i == last else ours.rule_at(i, j),
    }
    mark = group.mark(scattered(group, "markov", rules=rules), "07.xlsx")
    assert (verdicts(mark)["markov_matrix"], mark.items["markov_matrix"].score) == ("review", 0)
    assert mark.items["markov_system"].verdict == "correct"


@pytest.mark.parametrize(
    ("words", "verdict"),
    [
        (["not rejected"], "correct"),
        (["so the hypothesis is not rejected."], "correct"),
        (["rejected"], "review"),
        (["not rejected", "rejected"], "review"),
        (["rejected or not rejected"], "review"),
    ],
)
def test_a_choice_counts_only_if_it_is_the_one_that_was_made(tmp_path, words, verdict):
    group = Class.of(tmp_path, {"lifetest": {"inputs": {"units": 40, "plans": [30]}}})
    content = scattered(group, "lifetest", rules={"ks_verdict": "0"})
    (place,) = group.mark(content, "07.xlsx").items["lifetest_ks"].placed

    def write(book):
        for k, text in enumerate(words, 1):
            book[place.sheet][place.cells].offset(k, 0).value = text

    mark = group.mark(edited(content, write), "07.xlsx")
    assert mark.items["lifetest_ks_verdict"].verdict == verdict


def test_right_numbers_under_each_others_names_go_to_review(group):
    say = group.marker._problem(group.member(), "standby", "guided", "en").model.say
    heads = {f"{x}4": say.term("q" if x < "G" else "p").label for x in "BCDEFGHIJK"}
    assert verdicts(group.mark(standby(cells=heads), "07.xlsx")) == dict.fromkeys(
        ["standby_p", "standby_q"], "review"
    )


def test_a_table_that_is_right_only_some_rows_further_down_earns_nothing(group):
    """Ten times the rate gives our values at a tenth of the time."""
    assert not earning(group.mark(standby(cells={"B1": 0.0065}), "07.xlsx"))


def test_wrong_times_do_not_become_right_as_a_sample_of_their_own(tmp_path):
    """F of the wrong times is a list of fractions from which those times do follow."""
    group = Class.of(tmp_path, {"lifetest": {"inputs": {"units": 40, "plans": [20]}}})
    times = [2000 * (-math.log(1 - r)) ** (1 / 2.7) for r in group.member().inputs_of("lifetest").r]
    rules = {"t": "{scale}*(-LN(1-{r}))^(1/2.7)"}
    for copy in (times, [1 - math.exp(-((t / 2000) ** 2.6)) for t in times]):
        content = scattered(group, "lifetest", rules=rules | {"theoretical": copy})
        mark = group.mark(content, "07.xlsx")
        assert mark.items["lifetest_t"].verdict in ("wrong", "review")
        assert mark.items["lifetest_variance"].verdict in ("carried", "review")
