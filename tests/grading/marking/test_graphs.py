"""The exam's graph: its statement fixes it, a slip costs a little, and another graph much."""

import numpy as np
import pytest

from tests.support import EXAMPLES, Class, lost
from workbook_builder.course.assignment import task_model
from workbook_builder.course.filled_handout import FilledHandout
from workbook_builder.sheets import Statement
from workbook_builder.tasks import get_task, read_model


def exam(tmp_path, cipher):
    return Class.of(tmp_path, {"markov": {"points": 40}}, [cipher], level="exam")


def score(group, work):
    return sum(item.score for item in group.mark(work).items.values())


@pytest.mark.parametrize("cipher", ["27", "44"])
def test_the_books_example_in_place_of_ones_own_graph_earns_under_half(tmp_path, cipher):
    group, task = exam(tmp_path, cipher), get_task("markov")
    course, member = group.classroom.course, group.member()
    example = read_model(task, EXAMPLES / "markov.toml")
    own = member.inputs["markov"]
    system = task.resolve(example, "example").system()
    states, rates = system.states(), {**example, **own}
    assert len(states) == 5
    matrix = np.zeros((5, 5))
    for step in system.transitions():
        matrix[states.index(step.target), states.index(step.source)] += step.rate(rates)
    inputs = member.inputs_of("markov").arranged(states, 4)
    work = FilledHandout(course, member, [task_model(course, "markov", inputs, "en", "exam")])
    work.put("markov_states", [[state] for state in states])
    work.put("markov_condition", [["down" if system.is_down(x) else "up"] for x in states])
    work.put("markov_matrix", (matrix - np.diag(matrix.sum(axis=0))).tolist())
    mark = group.mark(work)
    assert 4 < sum(item.score for item in mark.items.values()) < 20
    assert mark.items["markov_p"].lost[0].why == "another_problem"


@pytest.mark.parametrize("cipher", ["02", "27", "44", "50"])
def test_one_forgotten_transition_costs_from_3_to_15_percent(tmp_path, cipher, sweep):
    """It is one whose loss leaves every state with a way in and a way out."""
    group = exam(tmp_path, cipher)
    work = group.filled()
    right = np.array(work.values()["markov_matrix"])
    arrows = (right > 0).astype(int)
    spare = [(i, j) for i, j in np.argwhere(arrows) if min(arrows[i].sum(), arrows[:, j].sum()) > 1]
    for i, j in sweep(spare[::2], 1):
        matrix = right.copy()
        matrix[j, j], matrix[i, j] = matrix[j, j] + matrix[i, j], 0
        work.put("markov_matrix", matrix.tolist())
        assert 0.03 <= 1 - score(group, work) / 40 <= 0.15, (i, j)


def test_zeros_earn_nothing_and_a_transposed_matrix_is_a_slip(tmp_path):
    group = Class.of(tmp_path, ["markov"])
    work = group.filled()
    right = np.array(work.values()["markov_matrix"])
    work.put("markov_matrix", right.T.tolist())
    mark = group.mark(work)
    assert (lost(mark), mark.items["markov_matrix"].score) == ({"markov_matrix": "wrong"}, 4)
    work.put("markov_matrix", np.diag(right.diagonal()).tolist())
    assert group.mark(work).items["markov_matrix"].score == 0


def test_each_statement_has_the_rules_that_its_graph_needs(tmp_path):
    """The first two settle whether the reserve fails in 101w, and the switch is tried in 030."""
    group = Class.of(tmp_path, ["markov"], [f"{k:02d}" for k in range(1, 51)], level="exam")
    for member in group.classroom.students:
        inputs = member.inputs_of("markov")
        blocks = get_task("markov").model(inputs, "en", True).for_exam().blocks()
        text = " ".join(block.text for block in blocks if isinstance(block, Statement))
        states = inputs.system().states()
        needed = {
            "in a system that stands nothing fails": "110w" in states,
            "the switch plays no part": True,
            "A check needs no crew": "020" in states,
            "even if the reserve has failed": "012" in states,
            "the same repairs": "110f" in states,
            "both are repaired at once": inputs.repair == "unlimited",
        }
        assert {words: words in text for words in needed} == needed
