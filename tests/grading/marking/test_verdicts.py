"""The rules of docs/en/checking.md, one at a time."""

import random

import pytest
from pytest import approx

from tests.support import Class, edited, flags, lost, named_cells, rewritten, verdicts
from workbook_builder import build
from workbook_builder.course.assignment import task_model
from workbook_builder.course.filled_handout import FilledHandout
from workbook_builder.xlsx import reader


@pytest.fixture
def markov(tmp_path):
    return Class.of(tmp_path, ["markov"], ["50"])


def with_cell(group, item, content):
    def change(book):
        book.active["J1"] = group.filled().values()[item][0][0]
        named_cells(book, item)[0][0].value = content

    return group.mark(edited(group.filled().to_bytes(), change))


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        ("=markov_lambda0/markov_mu_repair/markov_unavailability*1.0009", "correct"),
        ("=markov_lambda0/markov_mu_repair/markov_unavailability*1.0011", "wrong"),
        ("=0.0009/(0.8*0.00033656)", "typed"),
        ("3,3427", "typed"),
        ("3,3427 шт.", "typed"),
        ("=Assignment!J1", "typed"),
        ("=SUM(Assignment!$J$1)*1+0", "typed"),
        ("=1/0", "wrong"),
        ("about three", "wrong"),
        (True, "wrong"),
        (" ", "missing"),
        ("=MYSTERY(markov_unavailability)", "review"),
        ("=[1]Sheet1!A1", "review"),
        ("=markov_gain+1", "review"),
    ],
)
def test_verdict_on_one_cell(markov, formula, verdict):
    assert with_cell(markov, "markov_gain", formula).items["markov_gain"].verdict == verdict


def test_a_probability_over_a_half_is_judged_by_its_complement(markov):
    assert lost(with_cell(markov, "markov_availability", "=SUM(markov_p)")) == {
        "markov_availability": "wrong"
    }


def test_a_table_earns_the_share_of_its_cells(tmp_path):
    group = Class.of(tmp_path, ["standby"])
    work = group.filled()
    work.write("standby_w", lambda i, j: "{q[i,0]}/{q[i,j+1]}" + "*2" * (j == 3))
    item = group.mark(work).items["standby_w"]
    assert (item.verdict, item.score) == ("wrong", approx(0.75 * item.max_score))


def test_the_course_sets_the_credit_for_carried_and_typed(tmp_path):
    group = Class.of(tmp_path, ["markov"], marking={"carried": 0.5, "typed": 0.25})
    work = group.filled()
    work.put("markov_availability", work.values()["markov_availability"])
    work.write("markov_repair_time", "2/{mu_repair}")
    scores = {
        name: item.score
        for name, item in group.mark(work).items.items()
        if item.verdict != "correct"
    }
    assert scores == {"markov_availability": 0.25, "markov_repair_time": 0, "markov_uptime": 0.5}


@pytest.mark.parametrize("filler", [None, 0, 0.3, "?"])
def test_nothing_is_carried_from_blanks_zeros_or_filler(tmp_path, filler):
    group = Class.of(tmp_path, ["standby", "markov"])
    work = group.filled()
    for item in ("standby_p", "markov_matrix"):
        work.put(item, [[filler] * 14] * 14)
    assert {name for name, item in group.mark(work).items.items() if item.score} == {
        "standby_mean_life"
    }


def test_nothing_is_carried_from_invented_tables_or_one_number_for_every_answer(tmp_path):
    group = Class.of(tmp_path, ["standby", "markov", "lifetest", "fit"])
    work = group.filled()
    for item in ("standby_p", "markov_matrix", "lifetest_t"):
        work.put(
            item, [[5 + (i * i + 3 * j * j * (i + 1)) % 31 for j in range(14)] for i in range(200)]
        )
    for quantity in work.models[4].marked():
        work.write(f"fit_{quantity.name}", "{significance}*20")
    mark = group.mark(work)
    assert "carried" not in verdicts(mark).values()
    assert not any(item.score for item in mark.items.values() if item.task == "fit")


@pytest.mark.parametrize(
    ("task", "model"),
    [
        ("chain", {"transitions": [["a", "b", 0.001], ["b", "a", 0.1]], "down": ["b"]}),
        (
            "chain",
            {
                "structure": "parallel(a, b, ok)",
                "elements": {
                    name: {"failure_rate": 1e-6, "repair_rate": 0.1} for name in ("a", "b", "ok")
                },
            },
        ),
        ("reserve", {"units": 6, "failure_rate": 1e-4, "time": 24}),
        ("blocks", {"structure": "parallel(a, series(a, b))", "elements": {"a": 0.9, "b": 0.5}}),
        (
            "blocks",
            {
                "structure": "series(a, b)",
                "elements": {
                    "a": {"law": "normal", "mean": 1000, "sigma": 20},
                    "b": {"law": "exponential", "rate": 1e-5},
                },
            },
        ),
        (
            "blocks",
            {
                "structure": "parallel(a, b)",
                "time": 9,
                "elements": {
                    "a": {"law": "weibull", "shape": 80, "scale": 9},
                    "b": {"law": "lognormal", "mu": 4, "sigma": 1.5},
                },
            },
        ),
    ],
)
def test_the_solution_of_a_teachers_own_model_scores_full_marks(tmp_path, task, model):
    group = Class.of(tmp_path, {task: {"model": "own.toml", "inputs": model}})
    mark = group.mark(group.filled())
    assert (verdicts(mark), flags(mark)) == ({}, set())


def test_what_a_spreadsheet_cannot_reach_is_announced_and_goes_to_review(tmp_path):
    sure = {
        "structure": f"parallel({', '.join('abcdefghi')})",
        "elements": dict.fromkeys("abcdefghi", 0.999),
    }
    group = Class.of(tmp_path, {"blocks": {"model": "own.toml", "inputs": sure}})
    assert build(out=group.out).imprecise == ("blocks",)
    assert set(verdicts(group.mark(group.filled())).values()) == {"review"}


def test_any_score_in_the_band_and_any_time_in_the_range_is_right(tmp_path):
    group = Class.of(tmp_path, ["fmeca", "testplan"], numbers="book")
    work = group.filled()
    work.put("fmeca_b2", [[8], [10], [3], [5], [10], [8]])
    work.write("testplan_total_time", "{total_time_min}")
    assert work.values()["fmeca_criticality"][0] == [32]
    assert verdicts(group.mark(work)) == {}
    work.put("fmeca_b2", [[6], [9.5], [3], [5], [10], [8]])
    item = group.mark(work).items["fmeca_b2"]
    assert item.score == approx(item.max_score * 4 / 6)


@pytest.mark.parametrize(
    ("item", "rule", "words"),
    [
        ("standby_q", "{p}", "P and Q are swapped"),
        (
            "standby_p",
            ["EXP(-{lambda0}*{t})", "(1+{lambda0}*{t})*{p[i,0]}", *["{p[i,0]}"] * 3],
            "hot and the cold",
        ),
        ("markov_system", "{matrix}", "no row of ones"),
        ("lifetest_variance", "VARP({t})", "divided by N"),
        ("lifetest_exp_mean", [f"AVERAGE({{t_{k}[:]}})" for k in range(4)], "survived"),
    ],
)
def test_the_usual_slips_are_named(tmp_path, item, rule, words):
    group = Class.of(tmp_path, [item.split("_")[0]])
    work = group.filled()
    work.write(item, rule)
    assert words in " ".join(group.mark(work).items[item].slips)


def test_slips_in_the_matrix_are_named(markov):
    def slips_with(matrix):
        (work := markov.filled()).put("markov_matrix", matrix)
        return " ".join(markov.mark(work).items["markov_matrix"].slips)

    matrix = markov.filled().values()["markov_matrix"]
    assert (
        slips_with(list(zip(*matrix)))
        == "The matrix is transposed: its rows and columns are swapped."
    )
    matrix[0][1], matrix[1][2] = 0, 0.8
    assert "does not sum to 0: 100, 010" in slips_with(matrix)
    assert "missing: 100 → 000. These transitions are extra: 010 → 100." in slips_with(matrix)


def at_exam(group, states):
    """The exam answered over the student's own list of states."""
    course, member = group.classroom.course, group.member()
    model = task_model(
        course, "markov", member.inputs_of("markov").arranged(states, 2), "en", "exam"
    )
    work = FilledHandout(course, member, [model])
    work.put(
        "markov_states", [[int(state) if state.isdigit() else state.upper()] for state in states]
    )
    work.put("markov_condition", work.values()["markov_condition"][: len(states)])
    return work


@pytest.mark.parametrize("seed", range(6))
def test_at_exam_the_states_may_come_in_any_order(tmp_path, seed):
    group = Class.of(tmp_path, ["markov"], [f"{8 * seed + 10}"], level="exam")
    states = group.member().inputs_of("markov").listed()
    random.Random(seed).shuffle(states)
    assert verdicts(group.mark(at_exam(group, states))) == {}


def test_at_exam_missing_and_extra_states_are_named_and_cost_once(tmp_path):
    group = Class.of(tmp_path, ["markov"], ["03"], level="exam")
    work = at_exam(group, ["000", "100", "010", "020", "110"])
    matrix = work.values()["markov_matrix"]
    matrix[0][0] = -sum(row[0] for row in matrix[1:])
    work.put("markov_matrix", matrix)
    mark = group.mark(work)
    assert mark.items["markov_states"].slips == ["These states are missing: 101."]
    assert mark.items["markov_matrix"].score == approx(8 * (1 - 2 * 2 / 13))  # 2 arrows of 13
    assert "000 → 101" in " ".join(mark.items["markov_matrix"].slips)
    assert set(lost(mark)) == {"markov_states", "markov_condition", "markov_matrix"}

    work = at_exam(group, ["000", "100", "010", "020", "110", "101", "030"])
    matrix = work.values()["markov_matrix"]
    matrix[6][0], matrix[0][0], matrix[6][6], matrix[4][6] = 1e-4, matrix[0][0] - 1e-4, -1e-3, 1e-3
    work.put("markov_matrix", matrix)
    mark = group.mark(work)
    assert mark.items["markov_states"].slips == ["These states are extra or repeated: 030."]
    assert set(lost(mark)) == {"markov_states", "markov_matrix"}


def test_at_exam_nothing_is_carried_from_a_scrap_of_the_system(tmp_path):
    group = Class.of(tmp_path, ["markov"], ["07"], level="exam")
    mark = group.mark(at_exam(group, ["000", "110", "101"]))
    assert not any(mark.items[f"markov_{name}"].score for name in ("inverse", "p", "availability"))


def saved_by_a_program(content, change=lambda text: text):
    return rewritten(content, lambda name, text: change(text).replace(' fullCalcOnLoad="1"', ""))


def test_a_stored_value_counts_where_the_engine_lacks_the_function(markov):
    content = saved_by_a_program(
        markov.filled().to_bytes(), lambda text: text.replace("MINVERSE", "INVERT")
    )
    mark = markov.mark(content)
    assert (verdicts(mark), flags(mark)) == ({}, {"stored_values"})


def test_a_stored_value_that_differs_is_what_the_student_saw(markov):
    gain = f"<v>{markov.filled().values()['markov_gain'][0][0]!r}</v>"
    mark = markov.mark(
        saved_by_a_program(markov.filled().to_bytes(), lambda text: text.replace(gain, "<v>9</v>"))
    )
    assert (verdicts(mark), flags(mark)) == ({"markov_gain": "wrong"}, {"stored_values"})


def test_a_circular_workbook_is_flagged_and_goes_to_review(markov):
    mark = with_cell(markov, "markov_unavailability", "=1/markov_gain")
    assert (set(lost(mark).values()), flags(mark)) == ({"review"}, {"not_calculated"})
    assert mark.items["markov_matrix"].verdict == "correct"


def test_an_endless_workbook_is_stopped_with_its_cause(markov, monkeypatch):
    def endless(book):
        for row in range(1, 5000):
            book.active.cell(row, 12, f"=SUMPRODUCT(SIN(_xlfn.SEQUENCE(900,1000)+{row}))")

    monkeypatch.setattr(reader, "LONGEST_CALCULATION", 0.5)
    mark = markov.mark(edited(markov.filled().to_bytes(), endless))
    assert "takes over 0.5 s" in mark.flags[0].evidence.text("en")
    assert set(verdicts(mark).values()) == {"review"}


def test_a_slip_is_carried_along_the_students_own_route_but_not_from_nonsense(tmp_path):
    """We find Q from the failures. This student finds it from P."""
    group = Class.of(tmp_path, ["lifetable"])
    work = group.filled()
    work.write("lifetable_reliability", "{survivors}/({units}+7)")
    work.write("lifetable_unreliability", "1-{reliability}")
    assert verdicts(group.mark(work)) == {
        "lifetable_reliability": "wrong",
        "lifetable_unreliability": "carried",
    }
    work.write("lifetable_reliability", "0*{units}")
    assert verdicts(group.mark(work))["lifetable_unreliability"] == "wrong"


def test_two_answers_never_excuse_each_other(tmp_path):
    group = Class.of(tmp_path, ["standby"])
    work = group.filled()
    work.write("standby_q", lambda i, j: f"{{lambda0}}*{{t}}/{j + 9}")
    work.write("standby_p", "1-{q}")
    assert set(lost(group.mark(work)).values()) == {"wrong"}


def test_the_first_cell_of_a_running_total_may_be_typed(tmp_path):
    group = Class.of(tmp_path, ["lifetable"])
    first = group.filled().values()["lifetable_failed"][0][0]
    assert verdicts(with_cell(group, "lifetable_failed", first)) == {}
