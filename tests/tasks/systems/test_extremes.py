"""Long tails, long times and rare events, where a figure is easily confident and wrong."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm

from tests.tasks.edits import Edited
from workbook_builder import solve
from workbook_builder.reliability import simulation, transient
from workbook_builder.reliability.laws import exponential
from workbook_builder.reliability.structure import parallel
from workbook_builder.tasks import get_task

RATE = {"law": "exponential", "rate": 0.01}


def on_the_sheet(name, inputs):
    cells, struck = Edited(get_task(name), get_task(name).resolve(inputs, "")).cells({})
    assert not struck
    return {name: np.squeeze(grid).tolist() for name, grid in cells.items()}


def both(name, inputs):
    return solve(name, inputs=inputs).values, on_the_sheet(name, inputs)


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        ({"law": "lognormal", "mu": 3, "sigma": 4}, math.exp(11)),
        ({"law": "lognormal", "mu": -2, "sigma": 5}, math.exp(10.5)),
        ({"law": "weibull", "shape": 0.1, "scale": 2}, 2 * math.factorial(10)),
        ({"law": "gamma", "shape": 0.1, "scale": 30}, 3),
    ],
)
def test_the_mean_life_of_a_long_tail(law, mean):
    for values in both("blocks", {"structure": "a", "elements": {"a": law}, "time": 1}):
        assert values["mean_life"] == approx(mean, rel=1e-9)


def test_a_mix_of_laws_and_probabilities_has_a_mean_life_if_it_must_fail():
    elements = {"a": 0.9, "b": RATE, "c": RATE}
    for values in both("blocks", {"structure": "parallel(series(a, b), c)", "elements": elements}):
        assert values["mean_life"] == approx(0.9 * 150 + 0.1 * 100)
    v = solve("blocks", inputs={"structure": "parallel(a, b, c)", "elements": elements}).values
    assert v["mean_life"] is None and "for ever" in v["note"]


def test_a_warm_reserve_whose_idle_units_are_sure_to_have_failed():
    inputs = {"units": 2, "failure_rate": 0.001, "idle_rate": 1, "time": 100}
    for values in both("reserve", inputs):
        assert values["p"][2] == approx(math.exp(-0.1) * 1.001)


@pytest.mark.parametrize("seed", range(3))
def test_long_after_the_last_survivor_the_hazard_is_the_slowest_decay(seed, monkeypatch):
    a, b, c, d = np.random.default_rng(seed).uniform(0.1, 1, 4).round(2).tolist()
    # Nothing leads to "spare", which outlasts the others.
    moves = [["2", "1", a], ["1", "2", b], ["1", "0", c], ["0", "2", d], ["spare", "0", 1e-4]]
    inputs = {"transitions": moves, "down": ["0"], "times": [2, 1000, 1e6]}
    block = np.array([[-a, a], [b, -b - c]])
    early, slowest = expm(2 * block)[0], -np.linalg.eigvals(block).max()
    right = [c * early[1] / early.sum(), slowest, slowest]
    for values in both("chain", inputs):
        assert values["hazard_t"] == approx(right, rel=1e-7)
    monkeypatch.setattr(transient, "LARGEST_SQUARED", 0)
    assert solve("chain", inputs=inputs).values["hazard_t"] == approx(right, rel=1e-7)


def test_the_renewal_function_of_a_pair_and_of_one_element():
    rate, repair, t = 0.01, 0.2, np.array([10, 100, 1000])
    moves = [["2", "1", 2 * rate], ["1", "0", rate], ["0", "2", repair]]
    for v in both("chain", {"transitions": moves, "down": ["0"], "times": t.tolist()}):
        renewal = 2 / 3 * rate * t + 2 / 9 * np.expm1(-3 * rate * t)
        assert v["renewal_t"] == approx(renewal)
        assert v["renewal_asymptote_t"] == approx(2 / 3 * rate * t - 2 / 9)
        assert v["renewal_error_t"] == approx(2 / 3 * rate * t / renewal - 1)
    moves = [["1", "0", rate], ["0", "1", repair]]
    for v in both("chain", {"transitions": moves, "down": ["0"], "times": t.tolist()}):
        line = repair * rate * t / (rate + repair) + (rate / (rate + repair)) ** 2
        assert (v["failures_asymptote_t"], v["renewal_offset"]) == (approx(line), approx(0))


@pytest.mark.parametrize("seed", range(5))
def test_the_renewal_function_of_a_random_graph_reaches_its_asymptote(seed):
    rates = np.random.default_rng(seed).uniform(0.1, 1, (5, 5)).round(2).tolist()
    moves = [[i, j, rates[i][j]] for i in range(5) for j in range(5) if i != j]
    inputs = {"transitions": moves, "down": [3, 4], "start": 1 + seed % 2, "times": [60]}
    v = solve("chain", inputs=inputs).values
    assert v["renewal_asymptote_t"] == approx(v["renewal_t"], abs=1e-9)
    assert v["failures_asymptote_t"] == approx(v["failures_t"], abs=1e-9)
    assert abs(v["renewal_offset"] - v["failures_offset"]) > 1e-4


def test_bounds_of_a_simulation_in_which_hardly_a_run_fails():
    unit = {"law": "exponential", "rate": 0.001, "repair": {"law": "exponential", "rate": 0.05}}
    inputs = {"structure": "parallel(a, b)", "elements": {"a": unit, "b": unit}, "time": 25}
    laws, repairs = (dict.fromkeys("ab", exponential(rate)) for rate in (0.001, 0.05))
    held = 0
    for seed in range(100):
        runs = simulation.histories(
            parallel("a", "b"), laws, repairs, 25, 1000, np.random.default_rng(seed)
        )
        lower, upper = simulation.rare_mean_interval(runs.failures, 0.95, math.inf)
        held += lower <= 0.000422 <= upper
    assert held >= 95
    v = solve("simulation", inputs=inputs | {"runs": 1000, "seed": 100}).values
    assert v["failures"] == 0 and v["failures_upper"] == approx(-math.log(0.025) / 1000)
    assert 0.99 < v["mean_availability_lower"] < 0.999911 < v["mean_availability_upper"]


@pytest.mark.parametrize("share", [0.001, 0.01, 0.1, 0.5, 0.998])
def test_bounds_of_a_share_of_time_hold_however_rare_the_exceptions(share):
    chance, held = np.random.default_rng(1), 0
    for _ in range(400):
        lost = np.where(chance.random(1000) < share, chance.random(1000) ** 3, 0)
        lower, upper = simulation.rare_mean_interval(1 - lost, 0.95, 1)
        held += lower <= 1 - share / 4 <= upper
    assert held >= 0.92 * 400


@pytest.mark.parametrize(("sigma", "warned"), [(0.5, False), (4, True)])
def test_a_simulated_mean_that_rests_on_a_few_runs_says_so(sigma, warned):
    elements = {"a": {"law": "lognormal", "mu": 3, "sigma": sigma}}
    v = solve("simulation", inputs={"structure": "a", "elements": elements, "time": 1}).values
    assert ("note" in v) == warned
