"""What the nudge takes for work, and what it cannot tell. The mutation test has more disguises."""

import re

import pytest

from tests.support import Class, edited, named_cells, verdicts


@pytest.fixture
def group(tmp_path):
    return Class.of(tmp_path, ["standby"])


def with_own_sheet(group, cells, formula):
    def change(book):
        own = book.create_sheet("Own")
        for at, content in cells.items():
            own[at] = content
        named_cells(book, "standby_mean_life")[0][0].value = formula

    return verdicts(group.mark(edited(group.filled().to_bytes(), change)))


@pytest.mark.parametrize(
    ("cells", "formula", "verdict"),
    [
        ({"A1": 0.00065}, "=1/Own!A1", None),
        ({"A1": 0.00065, "A2": "=1/A1"}, "=Own!A2", None),
        ({}, "=ROUND(1/standby_lambda0,0)", None),
        ({"A1": 6.5}, "=10000/Own!A1", "review"),
        ({"A1": 1200, "A2": 338.46}, "=SUM(Own!A1:A2)", "review"),
        ({"A1": 1538.46}, "=INDEX(Own!A:A,1)", "typed"),
        ({"A1": "x", "B1": 1538.46}, '=VLOOKUP("x",Own!A1:B1,2,FALSE)', "typed"),
        ({"A1": 1538.46, "A2": "=A1*1"}, "=Own!A2+0*standby_alpha", "typed"),
        ({"A1": "1538.46"}, "=VALUE(Own!A1)", "typed"),
        ({}, "=1000+538.46+standby_lambda0-standby_lambda0", "typed"),
        ({}, "=1538.46+standby_lambda0/1000", "typed"),
        ({}, "=IF(standby_lambda0>0,3076.92/2,0)", "typed"),
    ],
)
def test_an_answer_is_work_if_it_follows_the_inputs_wherever_they_are_typed(
    group, cells, formula, verdict
):
    assert with_own_sheet(group, cells, formula).get("standby_mean_life") == verdict


def test_work_on_what_may_be_typed_is_work_even_where_that_is_fetched(tmp_path):
    group = Class.of(tmp_path, ["markov", "lifetest"], level="exam")
    work = group.filled()
    values = work.values()
    for item in ("markov_matrix", "markov_system", "lifetest_sorted", "lifetest_mle_shape"):
        work.put(item, values[item])

    def fetch(book):
        own = book.create_sheet("Own")
        for row in named_cells(book, "markov_system"):
            for cell in (cell for cell in row if cell.value is not None):
                own[cell.coordinate], cell.value = cell.value, f"=Own!{cell.coordinate}"

    assert verdicts(group.mark(edited(work.to_bytes(), fetch))) == {}


@pytest.mark.parametrize("disguise", ["{}", "={}+0*B19"])
def test_the_solutions_formula_cannot_pass_on_an_answer_pasted_in_a_working_cell(
    tmp_path, disguise
):
    group = Class.of(tmp_path, ["lifetest"])
    handout = group.filled()
    distance = handout.values()["lifetest_ks"][0][0]

    def paste(book):
        answer = named_cells(book, "lifetest_ks")[0][0]
        sheet, cells = re.fullmatch(r"=MAX\('(.*)'!(.*)\)", answer.value).groups()
        first, *others = (cell for (cell,) in book[sheet][cells.replace("$", "")])
        first.value = distance if disguise == "{}" else disguise.format(distance)
        for cell in others:
            cell.value = None

    assert verdicts(group.mark(edited(handout.to_bytes(), paste))) == {"lifetest_ks": "typed"}
