"""Cold spares in `blocks`, `simulation` and `allocation`, against closed forms and enumeration."""

import math
from itertools import product
from random import Random

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from tests.tasks.edits import Edited
from workbook_builder import solve
from workbook_builder.tasks import get_task
from workbook_builder.tasks.caveats import disagreements


def exponential(rate, **more):
    return {"law": "exponential", "rate": rate, **more}


def random_law(random):
    """As an element, and as scipy has it."""
    size, shape = random.uniform(200, 2000), random.uniform(0.7, 3)
    return random.choice([
        (exponential(1 / size), stats.expon(0, size)),
        ({"law": "weibull", "shape": shape, "scale": size}, stats.weibull_min(shape, 0, size)),
        ({"law": "gamma", "shape": shape, "scale": size}, stats.gamma(shape, 0, size)),
        ({"law": "lognormal", "mu": 6, "sigma": shape / 2}, stats.lognorm(shape / 2, 0, math.e**6)),
        ({"law": "normal", "mean": size, "sigma": size / 8}, stats.norm(size, size / 8)),
        ({"law": "uniform", "low": 50, "high": size}, stats.uniform(50, size - 50)),
    ])  # fmt: skip


def test_three_cold_units_are_erlangs_law_down_to_1e_15():
    times = [0.02, 100, 3000, 30_000]
    elements = dict.fromkeys("abc", exponential(0.001))
    v = solve(
        "blocks", inputs={"structure": "standby(a, b, c)", "elements": elements, "times": times}
    )
    law = stats.gamma(3, 0, 1000)
    assert v.values["unreliability"] == approx(law.cdf(0.02), rel=1e-7, abs=0)
    assert v.values["reliability_t"] == approx(law.sf(times), rel=1e-7, abs=0)
    assert v.values["mean_life"] == approx(3000, rel=1e-10)
    assert v.values["elements"] == ["standby(a, b, c)"]


def test_two_units_of_any_laws_against_quadrature(sweep):
    for seed in sweep(range(8), 3):
        (a, first), (b, second) = random_law(random := Random(seed)), random_law(random)
        t = first.median() + second.median()
        inputs = {"structure": "standby(a, b)", "elements": {"a": a, "b": b}, "time": t}
        v = solve("blocks", inputs=inputs).values
        corners = [x for x in (*first.support(), *(t - x for x in second.support())) if 0 < x < t]
        q = integrate.quad(
            lambda x, a=first, b=second, t=t: a.pdf(x) * b.cdf(t - x), 0, t, points=corners or None
        )
        assert v["unreliability"] == approx(q[0], rel=1e-7), seed
        assert v["mean_life"] == approx(first.mean() + second.mean(), rel=1e-8), seed


@pytest.mark.parametrize(
    "structure",
    [
        "series(a, standby(b, c, d))",
        "standby(series(a, b), parallel(c, d))",
        "standby(a, series(b, standby(c, d)))",
        "parallel(series(a, standby(c, d)), series(b, standby(c, d)))",
    ],
)
def test_the_diagram_its_sheet_and_the_simulation_agree(structure):
    laws = [exponential(0.001), {"law": "weibull", "shape": 2, "scale": 900}]
    laws += [{"law": "weibull", "shape": 1.3, "scale": 500}, exponential(0.002)]
    inputs = {"structure": structure, "elements": dict(zip("abcd", laws)), "time": 700}
    task = get_task("blocks")
    sheet = Edited(task, task.resolve(inputs, ""))
    (cells, struck), exact = sheet.cells({}), task.values(sheet.inputs)
    assert not struck
    for q in sheet.model.results():
        assert not list(disagreements(q, cells[q.name], sheet.model.grid(q, exact[q.name]), 1e-6))
    drawn = solve("simulation", inputs=inputs | {"confidence": 0.999}).values
    for name in "reliability", "mean_life":
        assert drawn[f"{name}_lower"] < exact[name] < drawn[f"{name}_upper"]


def test_a_repaired_standby_against_its_chain():
    unit = exponential(0.02, repair=exponential(0.05))
    inputs = {"structure": "standby(a, b)", "elements": {"a": unit, "b": unit}, "time": 100}
    drawn = solve("simulation", inputs=inputs | {"runs": 20_000, "confidence": 0.999}).values
    moves = [["2", "1", 0.02], ["1", "0", 0.02], ["1", "2", 0.05], ["0", "1", 0.1]]
    v = solve("chain", inputs={"transitions": moves, "down": ["0"], "times": [100]}).values
    exact = {name: v[f"{name}_t"][0] for name in ("reliability", "availability", "failures")}
    exact |= {"mean_life": v["mttf"], "mean_availability": sum(v["spent_t"][0][:2]) / 100}
    for name, value in exact.items():
        assert drawn[f"{name}_lower"] < value < drawn[f"{name}_upper"], name


def random_allocation(random):
    def option():
        p = random.choice([0.7, 0.8, 0.9, round(random.uniform(0.5, 0.999), 3)])
        return {
            "reliability": p,
            "cost": step * random.randint(1, 6),
            "cold": random.random() < 0.5,
        }

    step = random.choice([1, 1, 50])
    subsystems = [[option() for _ in range(random.randint(1, 2))] for _ in range(3)]
    goal = random.choice([{"limits": {"cost": step * random.randint(18, 45)}}, {"target": 0.8}])
    return {"subsystems": subsystems, "max_units": 4, **goal}


def plans(inputs):
    """The reliability and the cost of every plan."""

    def chance(option, units):
        p = option["reliability"]
        cold = p * sum((-math.log(p)) ** k / math.factorial(k) for k in range(units))
        return cold if option["cold"] else 1 - (1 - p) ** units

    choices = [
        [(chance(x, units), units * x["cost"]) for x in options for units in range(1, 5)]
        for options in inputs["subsystems"]
    ]
    return [(np.prod(p), sum(c)) for p, c in (zip(*plan) for plan in product(*choices))]


def test_the_optimum_and_the_sheets_programme_against_enumeration(sweep):
    task = get_task("allocation")
    for seed in sweep(range(10), 3):
        inputs = random_allocation(Random(seed))
        sheet = Edited(task, task.resolve(inputs, ""))
        (cells, struck), v = sheet.cells({}), task.values(sheet.inputs)
        for q in sheet.model.results():
            assert not list(disagreements(q, cells[q.name], sheet.model.grid(q, v[q.name]), 1e-8))
        # Then the same sheet, with another goal typed in.
        if "target" in inputs:
            edited, also_struck = sheet.cells({"target": [[0.85]]})
            for target, cost in (0.8, v["cost"]), (0.85, edited["used"][0][0]):
                assert cost == min(c for p, c in plans(inputs) if p >= target), seed
        else:
            limit = inputs["limits"]["cost"]
            edited, also_struck = sheet.cells({"limit_0": [[1.3 * limit]]})
            for most, best in (limit, v["reliability"]), (1.3 * limit, edited["reliability"][0][0]):
                assert best == approx(max(p for p, c in plans(inputs) if c <= most), rel=1e-12)
        assert not struck | also_struck


def test_a_resource_may_still_be_named_cold():
    inputs = {"limits": {"cold": 6}, "subsystems": [[{"reliability": 0.9, "cold": 2}]]}
    assert solve("allocation", inputs=inputs).values["reliability"] == approx(0.999)
