"""Whoever follows the book's method and the handout's words loses nothing."""

import io
import math
import random

import openpyxl
import pytest
from scipy import stats

from tests.support import Class, edited, every_task, lost, named_cells, verdicts
from workbook_builder.course.assignment import task_models
from workbook_builder.course.prompts import add_prompts
from workbook_builder.grading.marking.compare import Comparer
from workbook_builder.sheets import Wording, answer
from workbook_builder.sheets.cells import area

PROBABILITY = Comparer(answer("p", probability=True), 0.001, 1.0)


@pytest.mark.parametrize(
    ("value", "right", "accepted"),
    [(0.9920, 0.992032, True), (0.008, 0.007968, True), (0.99, 0.992032, False),
     (0.9921, 0.992032, False), (0.992, 0.99224, False), (0.9997, 0.99966, False),
     (0.99966, 0.999663, True), (1, 0.99999, False), (0, 0.00001, False), (0.37, 0.3679, False),
     (0.368, 0.36751, True), (0.00034, 0.000337, True), (0.0003, 0.000337, False)],
)  # fmt: skip
def test_a_probability_may_be_rounded_while_p_and_q_keep_two_digits(value, right, accepted):
    assert PROBABILITY.accepts(value, right) == accepted


def test_any_right_rounding_is_accepted_and_its_neighbours_are_not():
    draw = random.Random(1)
    for _ in range(2000):
        small, decimals = 10 ** draw.uniform(-6, -0.4), draw.randint(3, 8)
        right, unit = draw.choice([small, 1 - small]), 10.0**-decimals
        if 10 * unit <= small < 500 * unit:
            assert PROBABILITY.accepts(round(right, decimals), right)
            off = round(right + 2 * unit, decimals)  # with a last 0 it may be a coarser rounding
            assert off == round(off, decimals - 1) or not PROBABILITY.accepts(off, right)


def test_a_rounded_probability_and_what_follows_from_it_are_correct(tmp_path):
    group = Class.of(tmp_path, ["standby"], ["30"])
    work = group.filled()
    work.write(
        "standby_p", ["ROUND(EXP(-{lambda0}*{t}),4)", *work.find("standby_p")[1].formula[1:]]
    )
    assert work.values()["standby_p"][0][0] == 0.992
    assert verdicts(group.mark(work)) == {}


def test_the_digits_of_a_table_of_chi_square_are_enough(tmp_path):
    group = Class.of(tmp_path, ["testplan", "fit", "lifedata"], numbers="book")
    work = group.filled()
    values = {name: grid[0][0] for name, grid in work.values().items() if grid}
    degrees = 2 * values["testplan_failures"]
    chi = stats.chi2.ppf(values["testplan_producer_risk"], degrees)
    work.write("testplan_total_time_max", f"{{mtbf_good}}*{chi:.1f}/2")
    work.put("fit_critical", [[round(values["fit_critical"], 1)]])
    chi = stats.chi2.ppf((1 - values["lifedata_confidence"]) / 2, 2 * values["lifedata_r"])
    work.write("lifedata_exp_mean_upper", f"2*{{total_time}}/{chi:.3g}")
    assert verdicts(group.mark(work)) == {}
    work.write("lifedata_exp_mean_upper", f"2*{{total_time}}/{chi * 1.02:.3g}")
    assert lost(group.mark(work)) == {"lifedata_exp_mean_upper": "wrong"}


def test_phi_may_be_read_from_a_table_and_typed_but_not_pasted(tmp_path):
    problem = {"kind": "normal", "mean": 8000, "sigma": 1300, "times": [5000], "ask": ["p", "q"],
               "quantiles": [0.05], "units": 1000, "window": [6000, 9000]}  # fmt: skip
    group = Class.of(tmp_path, {"laws": {"inputs": {"problems": [problem]}}})
    work = group.filled()
    work.put("laws_p1_p", [[0.9896]])  # z = 2.3077 is looked up as 2.31
    work.write("laws_p1_q", "1-{p1_p}")
    work.write("laws_p1_quantile", "{p1_mean}-1.65*{p1_sigma}")
    work.write("laws_p1_in_window", "{p1_units}*(0.7794-0.0618)")
    assert verdicts(group.mark(work)) == {}
    work.put("laws_p1_p", [[float(stats.norm.cdf(3000 / 1300))]])
    assert verdicts(group.mark(work)) == {"laws_p1_p": "typed"}


@pytest.mark.parametrize(
    "item", ["lifedata_shape", "fit_shape", "lifetest_mle_shape", "lifetest_moment_shape"]
)
def test_every_shape_found_by_goal_seek_has_one_tolerance(tmp_path, item):
    group = Class.of(tmp_path, [item.split("_")[0]], numbers="book")
    work = group.filled()
    right = work.values()[item]
    for factor, verdict in {1.005: "correct", 0.96: "wrong"}.items():
        work.put(item, [[row[0] * factor] for row in right])
        assert group.mark(work).items[item].verdict == verdict


def test_the_exact_repair_time_and_what_follows_from_it_are_correct(tmp_path):
    group = Class.of(tmp_path, ["markov"], ["27"])
    work = group.filled()
    before = work.values()
    work.write("markov_repair_time", "{unavailability}/{failure_frequency}")
    assert not math.isclose(
        work.values()["markov_uptime"][0][0], before["markov_uptime"][0][0], rel_tol=0.1
    )
    assert verdicts(group.mark(work)) == {}


@every_task
def test_every_answer_has_a_prompt_that_excel_can_show(name, tmp_path):
    for lang in ("ru", "en"):
        group = Class.of(tmp_path / lang, [name], lang=lang)
        models = task_models(group.classroom.course, group.member())
        add_prompts(models, group.classroom.course.marking)
        assert all(10 < len(item.prompt) <= 255 for item in models[0].items())


def test_a_cell_says_how_exact_it_must_be_and_whether_it_may_be_typed(tmp_path):
    group = Class.of(tmp_path, {"markov": {"item_tolerance": {"gain": 0.05}}})
    book = openpyxl.load_workbook(io.BytesIO(group.workbook("handout")))

    def prompt(name):
        cell = named_cells(book, f"markov_{name}")[-1][-1]
        (rule,) = [x for x in cell.parent.data_validations.dataValidation if cell.coordinate in x]
        return rule.prompt

    assert prompt("gain") == "The tolerance is 5%. A formula that refers to cells is needed."
    assert prompt("matrix") == "The tolerance is 0.1%. You may type the number."
    assert "0.1% of the smaller of P and 1 − P" in prompt("availability")


@pytest.mark.parametrize("level", ["guided", "exam"])
def test_conclusions_look_marked_and_are_marked_only_with_a_weight(tmp_path, level):
    def fill(group, name):
        book = openpyxl.load_workbook(io.BytesIO(group.workbook("handout")))
        return named_cells(book, f"standby_{name}")[0][0].fill.fgColor.rgb

    plain = Class.of(tmp_path / "a", ["standby"], level=level)
    assert fill(plain, "conclusions") != fill(plain, "p")
    assert "standby_conclusions" not in plain.mark(plain.filled()).items

    group = Class.of(tmp_path, {"standby": {"item_points": {"conclusions": 2}}}, level=level)
    assert fill(group, "conclusions") == fill(group, "p")
    work = group.filled()
    work.put("standby_conclusions", [[" "]])
    assert lost(group.mark(work)) == {"standby_conclusions": "missing"}
    work.put("standby_conclusions", [["Cold is better."]])
    group.hand_in("work.xlsx", work)
    student = group.check()[0]["07"]
    assert student["items"]["standby_conclusions"] == {
        "verdict": "review",
        "score": 0,
        "max_score": 2,
    }
    assert (student["grade"], student["max_score"] - student["score"]) == (None, 2)


@every_task
def test_no_hint_speaks_of_a_formula_where_none_is_asked_for(name, tmp_path):
    group = Class.of(tmp_path, [name])
    work, general = group.filled(), Wording("grading", "en")("hint_general")
    typed = [f"{name}_{q.name}" for q in work.models[1].marked() if q.typed or q.choices]
    mark = group.mark(group.workbook("handout"))
    assert all(item.hint for item in mark.items.values())
    assert [item for item in typed if mark.items[item].hint == general] == []


def test_at_exam_an_empty_item_gets_no_hint(tmp_path):
    group = Class.of(tmp_path, ["markov"], level="exam")
    work = group.filled()
    work.put("markov_gain", [])
    work.write("markov_uptime", "{repair_time}")
    group.hand_in("07.xlsx", work)
    group.check()
    page = (group.out / "feedback" / "07.html").read_text(encoding="utf-8")
    assert page.count("Hint:") == 1 and "W = " not in page


@pytest.mark.parametrize(
    ("formula", "words"),
    [("=1/0.00065", "refers to no cell"), (1 / 0.00065, "typed or pasted"),
     ("=1538.46+0*standby_lambda0", "does not follow"), ("=M1", "only repeats")],
)  # fmt: skip
def test_the_feedback_on_a_typed_answer_names_its_own_cause(tmp_path, formula, words):
    def change(book):
        book["Standby"]["M1"] = 1538.46
        named_cells(book, "standby_mean_life")[0][0].value = formula

    group = Class.of(tmp_path, ["standby"])
    (cells,) = group.mark(edited(group.filled().to_bytes(), change)).items["standby_mean_life"].lost
    assert cells.verdict == "typed" and words in Wording("grading", "en")(cells.why)


@pytest.mark.parametrize("scrap", [False, True])
def test_at_exam_neither_blanks_nor_a_scrap_buy_the_graph_or_a_formula(tmp_path, scrap):
    group = Class.of(tmp_path, ["markov"], level="exam")

    def scribble(book):
        for name, value in {"states": "000", "matrix": 1, "gain": 3}.items() if scrap else ():
            named_cells(book, f"markov_{name}")[0][0].value = value

    items = group.mark(edited(group.workbook("handout"), scribble)).items
    assert items["markov_gain"].hint == ""
    assert not any("missing" in slip for item in items.values() for slip in item.slips)
    for name, size in {"states": (12, 1), "matrix": (12, 12), "p": (12, 1)}.items():
        (cells,) = items[f"markov_{name}"].lost
        assert area("", cells.cells)[3:] == size


def test_conclusions_written_under_their_box_are_found(tmp_path):
    def write(book):
        box = named_cells(book, "standby_conclusions")[0][0]
        box.parent.cell(box.row + 2, 2, "Cold is the better reserve.")

    group = Class.of(tmp_path, {"standby": {"item_points": {"conclusions": 2}}})
    mark = group.mark(edited(group.workbook("handout"), write))
    assert mark.items["standby_conclusions"].verdict == "review"
    assert mark.writings[0].text == "Cold is the better reserve."
