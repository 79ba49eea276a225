"""The practicum's figures, with the right value where the book misprints."""

import math
from statistics import NormalDist

import pytest
from pytest import approx
from scipy import integrate, stats

from workbook_builder import InputError, solve
from workbook_builder.tasks import get_task
from workbook_builder.tasks.task import Variant

PHI = NormalDist().cdf
EXAMPLES = {
    "estimates": {"p1_r1": "0.9", "p2_mean_life": "1904.83", "p2_exp_mean": "19048.3",
                  "p3_r1": "0.875", "p3_r2": "0.84", "p3_density": "0.0035", "p3_rate": "0.00417"},
    "repairable": {"p1_time_per_failure": "20.93", "p1_mean_resource": "3216.7",
                   "p2_gamma_nearest": "100 200 400", "p2_gamma_resource": "103.4 189.7 380.0",
                   "p3_repair_time": "1.81", "p4_availability": "0.980",
                   "p5_technical_use": "0.943"},
    "laws": {"p1_q": "0.0062 0.8944 0.9938", "p2_count": "97.7", "p3_p": "0.9955",
             "p3_mean": "22222.2"},
    "fit": {"size": "70", "start": "30", "width": "140", "counts": "19 21 9 11 4 1 4 1",
            "mean": "348.0",
            "variance": "61136.0", "cv": "0.7105", "shape": "1.4281", "scale": "382.97",
            "merged_counts": "19 21 9 11 4 6", "chi_square": "2.947", "degrees": "3",
            "critical": "7.815"},
    "series": {"p1_reliability": "0.885", "p2_rate": "0.0095", "p2_mean_life": "105.3",
               "p3_rate": "0.000918", "p3_mean_life": "1089.3", "p4_reliability": "0.723",
               "p4_density": "0.00234", "p4_mean_life": "308.6"},
    "redundancy": {"p1_none": "0.729", "p1_whole": "0.9266", "p1_each": "0.9703"},
    "testplan": {"failures": "11", "accept_mean": "148.3", "total_time": "1631",
                 "p1_failures": "80",
                 "p1_total_time_min": "54993", "p1_total_time_max": "55018", "p2_bound": "21.07",
                 "p2_units": "21", "p2_total_time": "63"},
}  # fmt: skip
BANKS = {
    "estimates": {"p1_r1": 0.75, "p1_q2": 0.275, "p1_density": 5 / 20000, "p1_rate": 5 / 14500,
                  "p2_q1": 0.5,
                  "p3_density": 0.001, "p3_rate": 5 / 2250, "p4_rate": 1 / 340, "p4_q2": 0.15,
                  "p5_r1": 0.96,
                  "p5_r2": 0.935, "p6_rate": 13 / 23100, "p7_mean_life": 767},
    "repairable": {"p1_time_per_failure": 8000 / 114, "p1_mean_resource": 8000 / 3,
                   "p2_mean_resource": (23400 + 150 * 350) / 250, "p3_availability": 2335 / 2380,
                   "p4_repair_time": 2000 / 19, "p5_repair_time": 6.1,
                   "p6_technical_use": 3500 / 4120,
                   "p6_availability": 3500 / 3860, "p7_mean_between": 650 / 6,
                   "p7_p": [math.exp(-1800 / 650), math.exp(-3600 / 650)]},
    "laws": {"p1_quantile": [NormalDist(2000, 400).inv_cdf(q) for q in (0.9, 0.5, 0.005)],
             "p2_mean": 4000,
             "p2_q": [PHI(1)], "p3_within": PHI(2.5),
             "p4_q": [PHI((t - 1500) / 450) for t in (1000, 2000, 3000)],
             "p5_mean": 4000 / 3, "p6_mean": 1000 + 500 * 0.6744897502,
             "p6_in_window": 200 * (PHI(4 - 0.6744897502) - PHI(1 - 0.6744897502)),
             "p7_in_window": 100 * (PHI(20 / 3) - PHI(10 / 3)), "p8_q": [PHI(-1)],
             "p9_q": [PHI(-3.5)],
             "p10_q": [math.erfc(9 / math.sqrt(2)) / 2], "p11_p": [math.exp(-0.1)],
             "p11_rate": [0.0015],
             "p12_lambda0": -math.log(0.95) / 120, "p13_p": [math.exp(-0.1875)],
             "p14_p": [math.exp(-1.65e-7 * 150**2.6)], "p15_p": [PHI(2)],
             "p16_p": [5 * math.exp(-2)],
             "p17_q": [PHI((math.log(1000) - 7.2) / 0.5)]},
    "series": {"p1_reliability": 0.998**500, "p1_short_q": 1, "p2_chance": 0.95 ** (1 / 150),
               "p3_reliability": math.exp(-1.15),
               "p4_rate": sum(1 / t for t in (104, 200, 185, 350, 620)),
               "p5_reliability": 0.98 * 0.99 * 0.998 * 0.975 * 0.985,
               "p6_reliability": math.exp(-3.42),
               "p7_reliability": math.exp(-9.6)},
    "redundancy": {"p1_whole": 1 - math.expm1(-0.0738) ** 2, "p2_spares": 1, "p3_spares": 2,
                   "p4_each": 0.99 * 0.9936 * 0.9831,
                   "p4_life_whole": -150 / math.log(0.9 * 0.92 * 0.87),
                   "p5_hot": 0.9965},
}  # fmt: skip


def by_the_book(name, cipher=1):
    task = get_task(name)
    inputs = task.resolve({}, "", Variant(cipher, "", personal=False))
    return inputs, task.values(inputs)


@pytest.mark.parametrize("name", EXAMPLES)
def test_worked_examples_to_the_digits_printed(name):
    values = solve(name).values
    for key, printed in EXAMPLES[name].items():
        found = values[key] if isinstance(values[key], list) else [values[key]]
        decimals = len(printed.split()[0].partition(".")[2])
        assert " ".join(f"{x:.{decimals}f}" for x in found) == printed, key


@pytest.mark.parametrize("name", BANKS)
def test_the_books_problems_against_closed_forms(name):
    values = by_the_book(name)[1]
    for key, expected in BANKS[name].items():
        assert values[key] == approx(expected, rel=1e-7, abs=0), key


def test_cold_pair_against_the_convolution():
    a, b = -math.log(0.93), -math.log(0.95)
    rescued = integrate.quad(lambda t: a * math.exp(-a * t - b * (1 - t)), 0, 1)[0]
    assert by_the_book("redundancy")[1]["p5_cold"] == approx(0.93 + rescued)


def test_lifetable_example_has_no_rate_where_nobody_survives():
    rate = solve("lifetable").values["rate"]
    assert [rate[0], rate[8]] == approx([0.00052632, 0.0166667], rel=1e-5)
    assert rate[9] is None


def test_lifetable_variants_of_the_book():
    units = {cipher: by_the_book("lifetable", cipher)[0].units for cipher in (1, 2, 6, 21, 0)}
    assert units == {1: 1000, 2: 2520, 6: 8320, 21: 1000, 0: 3500}
    assert by_the_book("lifetable", 6)[0].misprinted_units == 7300
    assert [by_the_book("lifetable", cipher)[1]["survivors"][-1] for cipher in (3, 5)] == [700, 10]


def test_a_teachers_table_with_more_failures_than_items_is_refused():
    with pytest.raises(InputError, match="failures: they add up to 110, more than the 100"):
        solve("lifetable", inputs={"units": 100, "failures": [60, 50]})


def test_fit_of_the_example_spans_the_books_times():
    values = solve("fit").values
    assert (min(values["times"]), max(values["times"]), values["law"]) == (32, 1090, "weibull")
    assert values["unreliability"][1] == approx((19 + 21 / 2) / 70)
    assert values["density"][1] == approx(21 / (70 * 140))


def test_fit_chooses_the_normal_law_for_a_narrow_sample():
    times = [round(NormalDist(500, 80).inv_cdf((k + 0.5) / 64)) for k in range(64)]
    values = solve("fit", inputs={"objects": [[t] for t in times]}).values
    law = stats.norm(values["mean"], math.sqrt(values["variance"]))
    assert (values["law"], values["verdict"]) == ("normal", "accepted")
    assert values["fitted_reliability"] == approx(law.sf(values["middle"]))


def test_fmeca_example():
    values = solve("fmeca").values
    first = [
        values[name][0]
        for name in ("severity", "frequency", "rank", "criticality", "criticality_max")
    ]
    assert first == ["II", "probable", "B", 28, 32]


def test_classification_follows_the_indicator_and_the_statement():
    values = solve("repairable").values
    assert values["p1_property"] == ["is_reliability", "is_durability"]
    assert values["p3_property"] + values["p3_complexity"] == ["is_maintainability", "is_single"]
    assert values["p5_complexity"] == ["is_complex"] * 2
    assert values["p2_source"][0] + values["p2_extent"][0] == "is_experimental" + "of_whole"


def test_a_plan_holds_both_risks_and_one_failure_fewer_cannot():
    for cipher in range(0, 100, 7):
        solution = solve("testplan", cipher=cipher)
        x, values = solution.inputs, solution.values
        n = values["failures"]
        for time in (values["total_time_min"], values["total_time_max"]):
            assert stats.poisson.sf(n - 1, time / x["mtbf_good"]) <= x["producer_risk"] + 1e-9
            assert stats.poisson.cdf(n - 1, time / x["mtbf_bad"]) <= x["consumer_risk"] + 1e-9
        longest = stats.gamma.ppf(x["producer_risk"], n - 1) * x["mtbf_good"]
        assert stats.poisson.cdf(n - 2, longest / x["mtbf_bad"]) > x["consumer_risk"]


@pytest.mark.parametrize("name", [*EXAMPLES, "lifetable", "fmeca"])
def test_personal_data_are_valid_for_all_ciphers(name, sweep):
    task = get_task(name)
    for cipher in sweep(range(100), 4):
        inputs = task.resolve({}, "", Variant(cipher, f"another seed {cipher}"))
        model, values = task.model(inputs, "en"), task.values(inputs)
        for quantity in model.results():
            if quantity.probability:
                assert all(
                    0 <= x <= 1 for row in model.grid(quantity, values[quantity.name]) for x in row
                )
        assert min(values.get("survivors", [0])) >= 0
        assert values.get("degrees", 1) >= 1


def test_a_course_can_set_some_of_the_problems():
    task = get_task("series")
    names = task.values(task.resolve({"only": [2, 4]}, "", Variant(1, "")))
    assert {name.split("_")[0] for name in names} == {"p2", "p4"}
