"""The fits of `lifedata` against scipy's, on seeded random samples."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

from tests.tasks.edits import Edited
from workbook_builder import solve
from workbook_builder.tasks import get_task
from workbook_builder.tasks.caveats import disagreements

Z90 = 1.6448536269514722


def random_sample(seed):
    """Every second has its failures, or most of them, found at inspections."""
    chance = np.random.default_rng(seed)
    scale = 10 ** chance.uniform(1, 4)
    lives = (scale * chance.weibull(chance.uniform(0.8, 4), chance.integers(15, 40))).round(4)
    step = round(float(np.quantile(lives, chance.uniform(0.5, 0.95))) / 5, 3)
    stops = np.where(chance.random(len(lives)) < 0.2, 2, 5) * step
    failed = lives[lives <= stops].tolist()
    exact = failed[: seed % 3] if seed % 2 else failed
    intervals = [[t // step * step, (t // step + 1) * step] for t in failed[len(exact) :]]
    return {"failures": exact, "censored": stops[lives > stops].tolist(), "intervals": intervals}


def loglik(law, sample):
    starts, ends = np.reshape(sample["intervals"], (-1, 2)).T
    inside = np.log(law.cdf(ends) - law.cdf(starts)).sum()
    return law.logpdf(sample["failures"]).sum() + law.logsf(sample["censored"]).sum() + inside


@pytest.mark.parametrize("seed", range(4))
def test_each_law_against_scipy(seed):
    sample = random_sample(seed)
    v = solve("lifedata", inputs=sample).values
    data = stats.CensoredData(
        sample["failures"],
        right=sample["censored"],
        interval=np.reshape(sample["intervals"], (-1, 2)),
    )
    ours = {
        stats.expon: (0, v["exp_mean"]),
        stats.weibull_min: (v["shape"], 0, v["scale"]),
        stats.norm: (v["normal_mean"], v["normal_sigma"]),
        stats.lognorm: (v["lognormal_sigma"], 0, math.exp(v["lognormal_mu"])),
        stats.gamma: (v["gamma_shape"], 0, v["gamma_scale"]),
    }
    aic = []
    for law, parameters in ours.items():
        fixed = {"loc": v["exp_mean"]} if law is stats.norm else {"floc": 0}
        theirs = law.fit(data, *[1] * law.numargs, scale=v["exp_mean"], **fixed)
        assert parameters == approx(theirs, rel=1e-3), law.name
        assert loglik(law(*parameters), sample) >= loglik(law(*theirs), sample) - 1e-10
        aic.append((2 if law is stats.expon else 4) - 2 * loglik(law(*parameters), sample))
    assert v["aic"] == approx(aic) and v["aic_rank"] == stats.rankdata(aic).tolist()
    assert v["laws"] == ["exponential", "weibull", "normal", "lognormal", "gamma"]
    assert v["best_law"] == v["laws"][np.argmin(aic)]


@pytest.mark.parametrize("seed", range(4))
def test_at_a_likelihood_ratio_bound_the_best_law_has_fallen_by_half_of_z_squared(seed):
    sample = random_sample(seed)
    v = solve("lifedata", inputs=sample).values
    assert v["mean_lr_lower"] < v["mean"] < v["mean_lr_upper"]
    for mean in v["mean_lr_lower"], v["mean_lr_upper"]:
        found = optimize.minimize_scalar(
            lambda b, mean=mean: (
                -loglik(stats.weibull_min(b, 0, mean / special.gamma(1 + 1 / b)), sample)
            ),
            bounds=(v["shape"] / 3, v["shape"] * 3),
        )
        assert v["loglik"] + found.fun == approx(Z90**2 / 2, abs=1e-6)


def test_kaplan_meier_against_scipy_with_ties():
    chance = np.random.default_rng(5)
    failures, censored = (chance.integers(1, 12, 15).tolist() for _ in range(2))
    v = solve("lifedata", inputs={"failures": failures, "censored": censored}).values
    curve = stats.ecdf(stats.CensoredData(failures, right=censored)).sf
    assert v["kaplan_meier"] == approx(curve.evaluate(sorted(failures)))


def test_with_common_inspections_the_curve_is_the_share_that_is_left():
    sample = {"intervals": [[10, 20], [0, 10], [10, 20], [5, 6]], "interval_counts": [2, 1, 3, 0]}
    v = solve("lifedata", inputs=sample | {"censored": [20], "censored_counts": [4]}).values
    assert (v["ordered"], v["kaplan_meier"]) == ([10, 20, 20], approx([0.9, 0.4, 0.4]))
    # Two shares fix two parameters exactly.
    assert v["shape"] == approx(math.log2(math.log(0.4) / math.log(0.9)))


def test_the_sheet_finds_the_same_fits(sweep):
    task = get_task("lifedata")
    for seed in sweep(range(6), 2):
        sheet = Edited(task, task.resolve(random_sample(seed), ""))
        (cells, struck), reference = sheet.cells({}), task.values(sheet.inputs)
        assert not struck
        for q in sheet.model.results():
            right = sheet.model.grid(q, reference[q.name])
            assert not list(disagreements(q, cells[q.name], right, 1e-6)), (seed, q.name)


def test_a_test_with_no_failure_has_only_a_lower_bound(tmp_path):
    solution = solve("lifedata", inputs={"censored": [1000], "censored_counts": [10]})
    v = solution.values
    assert v["exp_mean_lower"] == approx(10_000 / -math.log(0.05))
    assert [v[key] for key in ("shape", "mean", "exp_mean", "exp_mean_upper")] == [None] * 4
    assert v["note"].startswith("No unit failed")
    sheet = Edited(get_task("lifedata"), get_task("lifedata").resolve(solution.inputs, ""))
    assert sheet.cells({})[0]["exp_mean_lower"] == [[approx(3338.082)]]
