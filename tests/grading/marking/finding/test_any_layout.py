"""Right work is found wherever it stands, and a slip that is found costs once."""

import random

import pytest

from tests.authored.support import Own
from tests.grading.marking.finding.layouts import (
    COLUMNS,
    LIVES,
    STANDBY,
    own_sample,
    scattered,
    standby,
)
from tests.support import Class, edited, flags, quick_tasks, verdicts
from tests.term import Term

SMALL_TEST = {"lifetest": {"inputs": {"units": 40, "plans": [30, 20, 10]}}}


@pytest.fixture(scope="module")
def group(tmp_path_factory):
    return Class.of(tmp_path_factory.mktemp("standby"), STANDBY)


@pytest.fixture(scope="module")
def lives(tmp_path_factory):
    return Class.of(tmp_path_factory.mktemp("lives"), SMALL_TEST)


def cells_of(mark, name):
    return [(x.sheet, x.cells, x.verdict) for x in mark.items[name].placed]


@quick_tasks
def test_no_right_item_of_any_task_loses_points_unseen(tmp_path, name):
    group = Class.of(tmp_path, [name])
    mark = group.mark(scattered(group, name), "07.xlsx")
    assert set(verdicts(mark).values()) <= {"review"} and flags(mark) == {"own_layout"}


@pytest.mark.parametrize("seed", range(3))
def test_the_columns_of_a_table_come_in_any_order(group, seed):
    order = random.Random(seed).sample(list(COLUMNS), len(COLUMNS))
    assert verdicts(group.mark(standby(order=order), "07.xlsx")) == {}


def test_states_come_in_any_order_with_any_equation_replaced(tmp_path, sweep, half):
    ciphers = [f"{cipher:02d}" for cipher in sweep(half(range(1, 51)), 4)]
    group = Class.of(tmp_path, ["markov"], ciphers)
    for cipher in ciphers:
        draw = random.Random(cipher)

        def arranged(inputs, draw=draw):
            states = inputs.listed()
            return inputs.arranged(draw.sample(states, len(states)), draw.randrange(len(states)))

        mark = group.mark(scattered(group, "markov", 1, cipher, arranged), f"{cipher}.xlsx")
        found = {name: mark.items[f"markov_{name}"].verdict for name in ("matrix", "system", "p")}
        assert set(found.values()) == {"correct"}, cipher
        assert mark.items["markov_inverse"].verdict == "correct", cipher


def test_a_matrix_that_is_turned_and_used_as_if_it_were_not_earns_half(tmp_path):
    group = Class.of(tmp_path, ["markov"])
    ours = group.marker._problem(group.member(), "markov", "guided", "en").model.quantities[
        "matrix"
    ]
    content = scattered(group, "markov", rules={"matrix": lambda i, j: ours.rule_at(j, i)})
    mark = group.mark(content, "07.xlsx")
    matrix = mark.items["markov_matrix"]
    assert (matrix.verdict, matrix.score) == ("wrong", matrix.max_score / 2)
    assert mark.items["markov_system"].verdict == "carried"


def test_a_worked_column_is_preferred_to_its_pasted_copy(group):
    copy = {f"R{k}": life / 0.00065 for k, life in enumerate([1, 1.5, 2, 1.4875, 1.975], 5)}
    worked = {f"T{k}": life for k, life in enumerate(LIVES, 20)}
    mark = group.mark(standby(cells=copy | worked), "07.xlsx")
    assert cells_of(mark, "standby_mean_life") == [("Work", "T20:T24", "correct")]
    assert verdicts(group.mark(standby(cells=copy), "07.xlsx")) == {"standby_mean_life": "typed"}


def test_givens_typed_into_a_formula_are_work_and_a_dressed_up_number_is_not(group):
    spelt = [x.replace("B1", "0.00065").replace("B2", "0.975") for x in LIVES]
    assert verdicts(group.mark(standby(lives=spelt), "07.xlsx")) == {}
    for disguise in ("={}+0*0.00065", "={}*0.00065/0.00065", "={}+0*B1"):
        dressed = [disguise.format(x / 0.00065) for x in (1, 1.5, 2, 1.4875, 1.975)]
        mark = group.mark(standby(lives=dressed), "07.xlsx")
        assert verdicts(mark) == {"standby_mean_life": "typed"}, disguise


@pytest.mark.parametrize("interleaved", [False, True])
def test_a_wrong_column_is_found_by_the_right_ones_and_what_follows_is_carried(group, interleaved):
    order = sorted(COLUMNS, key=lambda head: head[1]) if interleaved else None
    mark = group.mark(standby(changes={"P4": "=$B$2*{P2}"}, order=order), "07.xlsx")
    assert verdicts(mark) == {"standby_p": "wrong", "standby_q": "carried", "standby_w": "carried"}
    assert mark.items["standby_p"].score == pytest.approx(4 * 4 / 5)
    assert [x.cells for x in mark.items["standby_p"].lost] == [
        "J5:J18" if interleaved else "E5:E18"
    ]


def test_a_wrong_answer_is_found_by_what_follows_from_it(lives):
    mark = lives.mark(scattered(lives, "lifetest", rules={"variance": "2*VAR({t})"}), "07.xlsx")
    found = verdicts(mark)
    assert found["lifetest_variance"] == "wrong"
    assert (found["lifetest_std"], found["lifetest_cv"]) == ("carried", "carried")


def test_a_wrong_last_answer_goes_to_review_with_its_cell(lives):
    content = scattered(lives, "lifetest", rules={"mean_error": "1.1*ABS({mean}/{true_mean}-1)"})
    item = lives.mark(content, "07.xlsx").items["lifetest_mean_error"]
    assert (item.verdict, item.score) == ("review", 0)
    assert item.spots[0].formula.startswith("=1.1*ABS(") and item.spots[0].cell in item.likeliest[0]


def test_a_share_may_be_given_in_per_cent(lives):
    content = scattered(lives, "lifetest", rules={"exp_error": "ABS({exp_mean}/{mean}-1)*100"})
    assert lives.mark(content, "07.xlsx").items["lifetest_exp_error"].verdict == "correct"


@pytest.mark.parametrize("rules", [None, {"t": "{scale}*(-LN({r}))^(1/{shape})"}])
def test_their_own_sample_is_marked_against(lives, rules):
    mark = lives.mark(scattered(lives, "lifetest", inputs=own_sample(1), rules=rules), "07.xlsx")
    assert set(verdicts(mark)) <= {"lifetest_ks_verdict"}
    assert len(mark.layouts["lifetest"].sample) == 40


@pytest.mark.parametrize("rule", ["RAND()", "MOD({i}^2*0.7548776662+0.1,1)"])
def test_so_is_one_that_formulas_draw(lives, rule):
    mark = lives.mark(scattered(lives, "lifetest", rules={"r": rule}), "07.xlsx")
    assert set(verdicts(mark)) <= {"lifetest_ks_verdict"} and flags(mark) == {"own_layout"}


def test_a_task_with_no_trace_is_missing_and_one_with_its_givens_is_for_review(tmp_path):
    group = Class.of(tmp_path, ["standby", "lifetest"])
    mark = group.mark(standby(), "07.xlsx")
    assert set(verdicts(mark).values()) == {"missing"} and mark.blank == ["lifetest"]
    assert "neither the data nor any answer" in mark.flags[1].evidence.text("en")
    begun = group.mark(standby(cells={"A30": 2000, "B30": 2.6}), "07.xlsx")
    assert set(verdicts(begun).values()) == {"review"}


def test_a_task_on_a_sheet_of_their_own_in_a_handout(tmp_path):
    term = Term.begun(tmp_path, {"standby": {"points": 10}, "series": {"points": 10}})

    def add_sheet(book):
        sheet = book.create_sheet("Mine")
        for row, life in enumerate(LIVES, 1):
            sheet.cell(row, 4, life)
        sheet["B1"], sheet["B2"] = 0.00065, 0.975

    mark = term.mark(edited(term.work(without=["standby"]), add_sheet))
    assert set(verdicts(mark).items()) == {(f"standby_{x}", "review") for x in "pqw"}
    assert list(mark.layouts) == ["standby"]
    mark = term.mark(edited(term.work(without=["standby_mean_life"]), add_sheet))
    assert verdicts(mark) == {"standby_mean_life": "review"} and not mark.layouts
    assert "Mine!D1" in mark.items["standby_mean_life"].cause.text("en")


def test_a_task_on_the_teachers_own_workbook(tmp_path):
    def moved_to_a_blank_file(book):
        for name in list(book.defined_names):
            del book.defined_names[name]
        for sheet in list(book):
            if sheet.title not in ("Data", "Work"):
                book.remove(sheet)
                continue
            for cell in (cell for row in sheet.iter_rows() for cell in row):
                cell.style = "Normal"
                if cell.data_type == "s":
                    cell.value = None
        book.custom_doc_props.props.clear()

    group = Own.on(tmp_path)
    mark = group.mark(edited(group.done(), moved_to_a_blank_file), "07.xlsx")
    assert flags(mark) == {"own_layout"} and verdicts(mark) == {}
