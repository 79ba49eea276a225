"""The manual's worked figures and rules."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from workbook_builder import InputError, solve
from workbook_builder.reliability import weibull
from workbook_builder.tasks import get_task
from workbook_builder.tasks.manual import lifetest
from workbook_builder.tasks.task import Variant

STATE_COUNTS = [
    *(8, 6, 6, 6, 7, 7, 9, 8, 7, 6, 8, 8, 6, 7, 8, 7, 7, 6, 6, 6, 8, 6, 6, 9, 6),
    *(6, 9, 6, 9, 6, 6, 8, 7, 7, 9, 7, 8, 7, 6, 9, 8, 6, 9, 7, 8, 6, 6, 8, 8, 10),
]


def test_standby_example():
    values = solve("standby").values
    assert [values["t"][k] for k in (0, 7, 10)] == approx([10, 251.19, 1000], abs=0.005)
    assert values["p"][10] == approx([0.3679, 0.6004, 0.73576, 0.5888, 0.7174], abs=5e-5)
    assert values["w"][0] == approx([100.50, 200.33, 16.82, 18.27], abs=0.005)
    assert values["w"][7] == approx([4.50, 8.31, 3.83, 6.09], abs=0.005)
    assert values["mean_life"] == approx([1000, 1500, 2000, 1475, 1950])


def test_parameters_follow_the_cipher():
    assert solve("standby", cipher="37").inputs == approx({"lambda0": 0.0008, "alpha": 0.975})
    inputs = solve("lifetest", cipher="37").inputs
    assert (inputs["scale"], inputs["shape"], len(inputs["r"])) == (1700, 2.75, 200)


def test_markov_example():
    values = solve("markov").values
    assert values["states"] == ["000", "100", "010", "101", "110"]
    assert values["matrix"][0] == approx([-0.0015, 2, 2, 2, 0])
    assert values["inverse"][0] == approx([-0.7496, -0.2498, -0.2498, -0.2499, 0.9993], abs=1e-4)
    assert values["availability"] == approx(0.999975, abs=5e-7)
    assert values["repair_time"] == approx(0.498, abs=5e-4)
    assert values["uptime"] == approx(19799, abs=0.5)
    assert values["gain"] == approx(19.87, abs=0.005)
    assert [values["repair_time_exact"], values["uptime_exact"]] == approx(
        [0.496427, 19728.4], rel=3e-6
    )


@pytest.mark.parametrize(
    ("cipher", "figures"),
    [
        ("01", [1.336803e-05, 1.93702, 144898, 97.2469, 2.66442, 199310, 199567]),
        ("07", [1.082489e-03, 2.1921, 2022.87, 1.20094, 3.24784, 2997.1, 2998.95]),
        ("12", [4.976380e-04, 1.78571, 3586.59, 2.51187, 1.78571, 3586.59, 3590.27]),
        ("41", [3.366475e-04, 1.35135, 4012.79, 3.41202, 1.35135, 4012.79, 4014.86]),
        ("66", [1.758509e-04, 1.16279, 6611.2, 6.28175, 1.16279, 6611.2, 6616.34]),
    ],
)
def test_markov_table_of_ciphers(cipher, figures):
    names = "unavailability repair_time uptime gain repair_time_exact uptime_exact mttf"
    values = solve("markov", cipher=cipher).values
    assert [values[name] for name in names.split()] == approx(figures, rel=5e-6)


def test_count_of_states_for_every_variant():
    counts = [len(solve("markov", cipher=cipher).values["states"]) for cipher in range(100)]
    assert counts[1:] + counts[:1] == STATE_COUNTS * 2


def test_only_the_parameters_that_a_variant_uses_are_shown():
    shown = {
        name for name in solve("markov", cipher="34").values if name.startswith(("lambda", "mu"))
    }
    assert shown == {"lambda0", "lambda_false", "mu_repair"}


@pytest.mark.parametrize(
    "override",
    [
        {"crew": "away"},
        {"time_reserve": True},
        {"false_switching": "yes"},
        {"reserve": "warm"},
        {"reserve": "cold"},
    ],
)
def test_a_course_can_override_a_feature_for_every_variant(override):
    for cipher in range(50):
        inputs = get_task("markov").resolve(override, "", Variant(cipher, ""))
        assert sum(get_task("markov").values(inputs)["p"]) == approx(1)
        assert all(getattr(inputs, key) in (value, True) for key, value in override.items())


def test_two_of_the_exclusive_features_are_refused():
    with pytest.raises(InputError, match="time_reserve: cannot go with crew"):
        get_task("markov").resolve({"crew": "away", "time_reserve": True}, "", Variant(3, ""))


def test_lifetest_example():
    values = solve("lifetest").values
    assert values["t"][0] == approx(2026.935, abs=5e-4)
    assert values["true_mean"] == approx(1791, abs=0.5)
    assert values["ks_critical"][2] == approx(0.09617, abs=5e-6)
    assert weibull.shape_for(0.3182) == approx(3.48, abs=0.005)


def test_lifetest_exponential_mean_of_the_manual():
    first = [*np.linspace(-100, 100, 19) + (17383.91 - 1048.184) / 19, 1048.184]
    r = [-math.expm1(-((t / 2000) ** 3.2)) for t in first] + [0.9] * 180
    values = solve("lifetest", inputs={"scale": 2000, "shape": 3.2, "r": r, "plans": [20]}).values
    assert values["exp_mean"] == approx([10303], abs=0.5)


@pytest.mark.parametrize("cipher", ["00", "45", "99"])
def test_lifetest_against_scipy(cipher):
    solution = solve("lifetest", cipher=cipher)
    values, t = solution.values, np.sort(solution.values["t"])
    law = stats.weibull_min(solution.inputs["shape"], scale=solution.inputs["scale"])
    assert values["ks"] == approx(stats.kstest(t, law.cdf).statistic)
    matched = stats.weibull_min(values["moment_shape"], scale=values["moment_scale"])
    assert [matched.mean(), matched.var()] == approx([t.mean(), t.var(ddof=1)])
    for k, r in enumerate([150, 100, 50, 20]):

        def misfit(x, r=r):
            law = stats.weibull_min(x[0], scale=1000 * x[1])
            return -law.logpdf(t[:r]).sum() - (200 - r) * law.logsf(t[r - 1])

        best = optimize.minimize(misfit, [2.5, 1.5], method="Nelder-Mead", options={"xatol": 1e-7})
        assert [values["mle_shape"][k], values["mle_scale"][k] / 1000] == approx(best.x, rel=1e-5)
        assert values["loglik"][k] == approx(-best.fun)


def test_the_table_of_kolmogorovs_quantiles_against_scipy():
    assert stats.kstwobign.sf(lifetest.EXACT_QUANTILES) == approx(lifetest.LEVELS, rel=1e-13)


def test_the_weibull_shape_is_found_from_scipys_coefficient_of_variation():
    for shape in np.exp(np.random.default_rng(0).uniform(-2, 3, 50)):
        law = stats.weibull_min(shape)
        assert weibull.shape_for(law.std() / law.mean()) == approx(shape, rel=1e-10)
