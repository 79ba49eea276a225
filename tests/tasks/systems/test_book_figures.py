"""The figures and closed forms of the systems tasks."""

import math

import numpy as np
import openpyxl
import pytest
from pytest import approx
from scipy import integrate, stats

from tests.support import EXAMPLES, named_cells
from tools.bounds import coverage
from workbook_builder import solve
from workbook_builder.reliability import weibull

LAM, MU = 0.01, 0.2
RHO = LAM / MU


def values_of(task, **inputs):
    return solve(task, inputs=inputs).values


def elements(n, s, **more):
    return values_of(
        "birthdeath", elements=n, threshold=s, failure_rate=LAM, repair_rate=MU, **more
    )


@pytest.mark.parametrize(
    ("file", "availability", "means", "short"),
    [
        ("birthdeath", 0.9999799613, [207120, 201840], [12.067, 4.045]),
        ("birthdeath-majority", 0.9999776454, [540200, 537280], [20.011, 12.011]),
        ("birthdeath-power", 0.9999749986, [2467254, 2399802], [159.004, 60]),
    ],
)
def test_birthdeath_examples(file, availability, means, short):
    values = solve("birthdeath", inputs=EXAMPLES / f"{file}.toml").values
    assert values["availability"] == approx(availability, abs=5e-11)
    assert [values["mttf"], values["uptime"]] == approx(means, abs=0.5)
    assert [values["recovery_time"], values["repair_time"]] == approx(short, abs=5e-4)


def test_one_and_two_elements():
    one, two = elements(1, 1, times=[3]), elements(2, 2)
    assert [one["availability"], one["mttf"], one["repair_time"]] == approx(
        [1 / (1 + RHO), 1 / LAM, 1 / MU]
    )
    assert one["p_t"][0][1] == approx(LAM / (LAM + MU) * -math.expm1(-3 * (LAM + MU)))
    assert two["mttf"] == approx((3 * LAM + MU) / (2 * LAM**2))
    assert two["uptime"] == approx((2 * LAM + MU) / (2 * LAM**2))


def test_series_and_parallel():
    series, parallel = elements(6, 1), elements(6, 6)
    assert [series["availability"], series["mttf"]] == approx([(1 + RHO) ** -6, 1 / (6 * LAM)])
    assert parallel["unavailability"] == approx((RHO / (1 + RHO)) ** 6, rel=1e-9, abs=0)
    assert parallel["repair_time"] == approx(1 / (6 * MU))


@pytest.mark.parametrize(
    ("rules", "weight"),
    [
        ({}, lambda k: math.comb(5, k)),
        ({"crews": 1}, lambda k: math.perm(5, k)),
        ({"loaded": 1}, lambda k: 1 / math.factorial(k)),
        ({"loaded": 1, "crews": 1}, lambda k: 1),
    ],
)
def test_the_four_corners(rules, weight):
    weights = np.array([weight(k) * RHO**k for k in range(6)])
    assert elements(5, 5, **rules)["p"] == approx(weights / weights.sum(), rel=1e-9, abs=0)


def test_a_final_failure_has_only_mttf():
    raid = elements(8, 2, crews=1, shutdown=True, restart_rate=0)
    assert raid["mttf"] == approx((15 * LAM + MU) / (56 * LAM**2))
    assert {raid[name] for name in ("p", "availability", "uptime", "repair_time")} == {None}


def test_ten_thousand_elements_do_not_overflow():
    near, far = elements(10_000, 520), elements(10_000, 9000)
    assert near["unavailability"] == approx(stats.binom.sf(519, 10_000, RHO / (1 + RHO)))
    assert (far["availability"], far["mttf"]) == (approx(1), None)
    tail = stats.binom.logpmf(9000, 10_000, RHO / (1 + RHO)) / math.log(10)
    assert far["log10_unavailability"] == approx(tail, abs=0.01)


def test_chain_example_has_three_different_mean_times():
    values = solve("chain").values
    assert [values["mttf"], values["uptime_exact"]] == approx([51500, 51000])
    assert values["time_per_failure_t"] == approx(
        [10034029, 1034287, 136680.7, 56543.2, 51251.2], rel=1e-6
    )
    assert values["mtbf"] == approx(1 / values["failure_frequency"])


def test_chain_of_one_element():
    t, total = np.array([0.5, 20, 700]), LAM + MU
    graph = {"transitions": [["up", "out", LAM], ["out", "up", MU]], "down": ["out"]}
    rewards = {"rewards": {"up": 5}, "transition_rewards": [["up", "out", -100]]}
    values = values_of("chain", **graph, **rewards, times=list(t), mission=30)
    failures = MU * LAM * t / total + LAM**2 / total**2 * -np.expm1(-total * t)
    available = MU / total + LAM / total * np.exp(-total * t)
    assert [values["mttf"], values["uptime_exact"], *values["time_per_failure_t"]] == approx(
        [1 / LAM] * 5
    )
    assert values["ttf_variance"] == approx(1 / LAM**2)
    assert values["failures_t"] == approx(failures)
    assert values["availability_t"] == approx(available)
    assert values["hazard_t"] == approx([LAM] * 3)
    assert values["operational_t"] == approx(available * math.exp(-30 * LAM))
    assert values["reliability_t"] == approx(np.exp(-LAM * t)) == values["short_reliability_t"]
    assert values["reward_total_t"] == approx(5 * failures / LAM - 100 * failures)
    assert values["reward_ratio_t"] == approx(0.8 * failures / LAM / t)


def test_chain_of_a_pair_renewed_only_after_both_fail():
    t = np.array([1, 50, 900])
    moves = [["2", "1", 2 * LAM], ["1", "0", LAM], ["0", "2", MU]]
    values = values_of("chain", transitions=moves, down=["0"], times=list(t))
    assert [values["mttf"], values["uptime_exact"]] == approx([1.5 / LAM] * 2)
    assert t / values["time_per_failure_t"] == approx(
        2 / 3 * LAM * t + 2 / 9 * np.expm1(-3 * LAM * t)
    )


def test_rewards_by_starting_state_obey_their_equation():
    values = solve("chain", inputs=EXAMPLES / "chain-modes.toml").values
    generator, rates = np.array(values["generator"]), np.array(values["reward_rates"])
    solved = integrate.solve_ivp(
        lambda _, h: generator @ h + rates, (0, 720), np.zeros(6), rtol=1e-10
    )
    assert values["reward_by_start_t"][1] == approx(solved.y[:, -1], rel=1e-6)
    assert values["reward_total_t"][1] == approx(solved.y[0, -1], rel=1e-6)


def test_a_parameter_that_rests_on_another_stays_a_formula(tmp_path):
    inputs = {
        "transitions": [[0, 1, "lam"], [1, 0, 1]],
        "down": [1],
        "parameters": {"life": 100, "lam": "s2/life"},
    }
    solution = solve("chain", inputs=inputs, cipher="04")
    solution.write_xlsx(tmp_path / "a.xlsx")
    assert (
        named_cells(openpyxl.load_workbook(tmp_path / "a.xlsx"), "chain_param_lam")[0][0].data_type
        == "f"
    )
    assert solution.values["mttf"] == approx(25) == values_of("chain", **solution.inputs)["mttf"]


def test_a_graph_with_no_single_steady_state_keeps_its_transients():
    moves = [["a", "b", 0.1], ["a", "c", 0.3], ["x", "a", 1]]
    values = values_of("chain", transitions=moves, start="a", down=["b"], times=[5])
    assert values["reliability_t"] == approx([1 - 0.25 * (1 - math.exp(-2))])
    assert {values[name] for name in ("p", "availability", "mttf", "mtbf")} == {None}
    assert "(b, c)" in values["note"] and "unreachable from the start: x" in values["note"]


def test_a_graph_from_elements_is_the_birth_death_chain_with_shutdown():
    unit = {"failure_rate": LAM, "repair_rate": MU}
    built = values_of(
        "chain", structure="atleast(2, a, b, c, d)", elements=dict.fromkeys("abcd", unit), times=[]
    )
    counted = elements(4, 3, shutdown=True)
    assert len(built["states"]) == 1 + 4 + 6 + 4
    assert [built["unavailability"], built["mttf"]] == approx(
        [counted["unavailability"], counted["mttf"]]
    )


def test_an_unavailability_of_1e_15_keeps_its_digits():
    moves = [[k, k + 1, 1e-5] for k in range(3)] + [[k + 1, k, 1] for k in range(3)]
    exact = 1e-15 / (1 + 1e-5 + 1e-10 + 1e-15)
    chain = values_of("chain", transitions=moves, down=[3], times=[1e4])
    assert [chain["unavailability"], chain["p_t"][0][3]] == approx([exact] * 2, rel=1e-9, abs=0)
    diagram = values_of(
        "blocks", structure="parallel(a, b, c)", elements=dict.fromkeys("abc", 1 - 1e-5)
    )
    assert diagram["unreliability"] == approx(1e-15, rel=1e-9, abs=0)


def test_where_a_spreadsheet_cannot_follow_the_sheet_says_so(tmp_path):
    def text_of(rate):
        inputs = {"units": 3, "failure_rate": rate, "time": 1}
        solve("reserve", inputs=inputs, lang="en").write_xlsx(tmp_path / "a.xlsx")
        return str(list(openpyxl.load_workbook(tmp_path / "a.xlsx").active.values))

    assert "cannot follow" in text_of(1e-12)
    assert "cannot follow" not in text_of(0.1)


@pytest.mark.parametrize("m", [2, 3, 6])
def test_reserve_against_the_table_of_formulas(m):
    x, a, n, r, idle = 0.4, 0.9, 3, 2, 0.25
    p, q, ks = math.exp(-x), -math.expm1(-x), range(m)
    values = values_of(
        "reserve", units=m, failure_rate=1, time=x, idle_rate=idle, alpha=a, working=n, spares=r
    )
    rates = [1 + k * idle for k in ks]
    assert values["p"] == approx([
        1 - q**m,
        p * sum(x**k / math.factorial(k) for k in ks),
        sum(math.exp(-i * x) * math.prod(j / (j - i) for j in rates if j != i) for i in rates),
        1 - sum((1 - a) * a ** (k - 1) * q**k for k in range(1, m)) - a ** (m - 1) * q**m,
        p * sum((a * x) ** k / math.factorial(k) for k in ks),
        sum(math.comb(n + r, k) * p ** (n + r - k) * q**k for k in range(r + 1)),
        p**n * sum((n * x) ** k / math.factorial(k) for k in range(r + 1)),
    ])  # fmt: skip
    assert values["mean_life"] == approx([
        sum(1 / (k + 1) for k in ks), m, sum(1 / rate for rate in rates),
        sum(a**k / (k + 1) for k in ks),
        sum(a**k for k in ks), sum(1 / k for k in range(n, n + r + 1)), (r + 1) / n,
    ])  # fmt: skip
    short = [x**m, x**m / math.factorial(m), x**m / math.factorial(m) * math.prod(rates)]
    assert values["approximate"] == approx([*short, math.log(m) + 1 / (2 * m) + 0.577216])
    hot, cold = values["least_hot"], values["least_cold"]
    assert q**hot <= 0.001 < q ** (hot - 1)
    assert stats.poisson.sf(cold - 1, x) <= 0.001 < stats.poisson.sf(cold - 2, x)
    assert (1 - values["least_p"]) ** m == approx(0.001)


def test_cold_over_hot_mean_life():
    ratios = [
        values_of("reserve", units=m, failure_rate=1, time=1)["cold_over_hot"] for m in (2, 10)
    ]
    assert ratios == approx([1.33, 3.41], abs=0.005)


def test_unequal_units():
    values = values_of("reserve", units=2, failure_rate=1, time=1, lives=[2, 5])
    hot = math.expm1(-0.5) * math.expm1(-0.2)
    found = [values[f"unequal_{name}"] for name in ("hot_q", "cold_life", "short_q", "cold_q")]
    assert found == approx([hot, 7, hot / 2, 1 - (5 * math.exp(-0.2) - 2 * math.exp(-0.5)) / 3])


def test_the_bridge():
    p, paths = 0.9, [["a", "b"], ["c", "d"], ["a", "e", "d"], ["c", "e", "b"]]
    values = values_of("blocks", paths=paths, elements=dict.fromkeys("abcde", p))
    assert values["reliability"] == approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)
    assert {"".join(sorted(cut)) for cut in values["minimal_cuts"]} == {"ac", "bd", "ade", "bce"}
    timed = values_of(
        "blocks", paths=paths, elements={n: {"law": "exponential", "rate": LAM} for n in "abcde"}
    )
    assert timed["mean_life"] == approx(49 / 60 / LAM, rel=1e-10)


def test_lifedata_with_heavy_censoring():
    values = solve("lifedata", inputs=EXAMPLES / "lifedata-table.csv").values
    assert [values["shape"], values["scale"]] == approx([1.215545, 71.8322], rel=1e-6)
    law = stats.weibull_min(values["shape"], scale=values["scale"])
    assert values["loglik"] == approx(law.logpdf([1, 2, 3, 4, 5]).sum() + 100 * law.logsf(6))
    assert [values["mean"], values["exp_mean"]] == approx([law.mean(), 615 / 5])
    assert values["exp_mean_lower"] == approx(1230 / stats.chi2.ppf(0.95, 12))


def test_lifedata_bounds_cover_the_truth_as_often_as_they_claim():
    chance, covered = np.random.default_rng(5), []
    for _ in range(400):
        lives = 100 * chance.weibull(2, 60)
        bounds = weibull.fit(lives[lives < 110], [110], (lives >= 110).sum()).bounds(1.644854)
        truth = {"shape": 2, "scale": 100, "mean": 100 * math.gamma(1.5)}
        covered.append([bounds[name][0] < x < bounds[name][1] for name, x in truth.items()])
    assert np.mean(covered, axis=0) == approx([0.9] * 3, abs=0.04)


def test_with_few_failures_the_likelihood_ratio_bounds_hold_more_often_than_walds():
    wald, ratio = coverage(units=20, failures=3, shape=2, samples=100)
    assert wald + 0.1 < ratio


def test_variants_simulate_each_test_plan():
    samples = {x["plan"]: x for x in (solve("lifedata", cipher=c).inputs for c in range(1, 6))}
    assert set(samples) == {"NUN", "NUT", "NUr", "NRT", "NRr"}
    assert samples["NUr"]["censored"] == [max(samples["NUr"]["failures"])]
    for plan in ("NRT", "NRr"):
        x = samples[plan]
        assert len(set(np.bincount(x["stands"], x["failures"] + x["censored"])[1:])) == 1


def test_simulation_against_the_exact_block_diagram():
    inputs = solve("blocks", inputs=EXAMPLES / "blocks-bridge.toml").inputs
    exact = values_of("blocks", **inputs)
    del inputs["times"]
    values = values_of("simulation", **inputs, confidence=0.999)
    for name in ("reliability", "mean_life"):
        assert values[f"{name}_lower"] < exact[name] < values[f"{name}_upper"]
        assert values[name] == approx(exact[name], rel=0.01)
    p = values["reliability"]
    assert values["runs_for_1pct"] == math.ceil(p * (1 - p) * (stats.norm.ppf(0.9995) / 0.01) ** 2)
    assert values_of("simulation", **inputs, confidence=0.999) == values


def test_simulation_with_repair_against_the_chain():
    unit = {"law": "exponential", "rate": 0.02, "repair": {"law": "exponential", "rate": 0.1}}
    diagram = {"structure": "parallel(a, b)", "elements": {"a": unit, "b": unit}}
    values = values_of("simulation", **diagram, time=100, runs=40_000, confidence=0.999)
    moves = [[2, 1, 0.04], [1, 2, 0.1], [1, 0, 0.02], [0, 1, 0.2]]
    chain = values_of("chain", transitions=moves, down=[0], times=[100])
    exact = {name: chain[f"{name}_t"][0] for name in ("reliability", "availability", "failures")}
    exact |= {"mean_life": chain["mttf"], "mean_availability": 1 - chain["spent_t"][0][2] / 100}
    for name, value in exact.items():
        assert values[f"{name}_lower"] < value < values[f"{name}_upper"], name


def test_parametric_simulation_against_the_normal_law():
    parameters = {
        "x": {"law": "normal", "mean": 10, "sigma": 3},
        "y": {"law": "normal", "mean": 0, "sigma": 2},
        "k": 2,
    }
    outputs = [{"expression": "x + k*y", "low": 5, "high": 20}]
    values = values_of("simulation", parameters=parameters, outputs=outputs, confidence=0.999)
    assert (
        values["reliability_lower"]
        < stats.norm.cdf(2) - stats.norm.cdf(-1)
        < values["reliability_upper"]
    )
