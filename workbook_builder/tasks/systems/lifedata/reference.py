"""The reference values of a sample."""

import math
from typing import Any

import numpy as np

from workbook_builder.reliability import fitting, laws
from workbook_builder.reliability.fitting import PARAMETERS, Sample, last_alike
from workbook_builder.reliability.laws import z_for
from workbook_builder.sheets import Wording
from workbook_builder.tasks.task import Reference

from .inputs import LifedataInputs

OTHER_LAWS = {
    "normal": ("mean", "sigma"),
    "lognormal": ("mu", "sigma"),
    "gamma": ("shape", "scale"),
}
"""With their parameters, which are named as in a block diagram."""
_WEIBULL = [f"{x}{end}" for x in ("shape", "scale", "mean") for end in ("", "_lower", "_upper")]


def reference(inputs: LifedataInputs) -> Reference:
    sample, z = inputs.sample, z_for(inputs.confidence)
    values = _by_inspections(sample, z) if inputs.intervals else _by_total_time(inputs)
    if not sample.failed:
        unknown = [*_WEIBULL, "loglik", "mean_lr_lower", "mean_lr_upper", "aic", "best_law"]
        note = Wording("tasks/lifedata", "en")("no_failure")
        return dict.fromkeys(unknown) | values | {"note": note}
    fit = fitting.fit_weibull(sample)
    values |= {"shape": fit.shape, "scale": fit.scale, "loglik": fit.loglik, "mean": fit.mean}
    bounds = {**fit.bounds(z), "mean_lr": fitting.mean_bounds(sample, fit, z)}
    for name, (lower, upper) in bounds.items():
        values |= {f"{name}_lower": lower, f"{name}_upper": upper}
    times, counts, at_risk = sample.at_risk()
    empirical = -np.expm1(-np.cumsum(np.log1p(counts / (at_risk - counts + 1))))
    return {
        **values,
        "ordered": times,
        "empirical": empirical[last_alike(times)] if inputs.intervals else empirical,
        "kaplan_meier": sample.kaplan_meier(),
        **_compared(sample, values["exp_mean"], fit.loglik),
    }


def _by_total_time(inputs: LifedataInputs) -> dict[str, Any]:
    r, tail = len(inputs.failures), (1 - inputs.confidence) / 2
    total = sum(inputs.failures) + float(np.dot(inputs.censored, inputs.censored_counts))
    degrees = 2 * r + 2 if inputs.ended_by_time() else 2 * r
    most = laws.chi_square(degrees).quantile(1 - tail)
    return {
        "total_time": total,
        "exp_mean": total / r if r else None,
        "exp_mean_lower": 2 * total / most,
        "exp_mean_upper": 2 * total / laws.chi_square(2 * r).quantile(tail) if r else None,
    }


def _by_inspections(sample: Sample, z: float) -> dict[str, Any]:
    """The total time is not known, so the bounds are Wald's."""
    mean, error = fitting.fit_exponential(sample)
    return {
        "total_time": None,
        "exp_mean": mean,
        "exp_mean_lower": mean * math.exp(-z * error),
        "exp_mean_upper": mean * math.exp(z * error),
    }


def _compared(sample: Sample, exp_mean: float, weibull_loglik: float) -> dict[str, Any]:
    values: dict[str, Any] = {}
    logliks = [sample.loglik(laws.exponential(1 / exp_mean)), weibull_loglik]
    for name, parameters in OTHER_LAWS.items():
        found = fitting.fit(sample, name)
        known = vars(found.law) if found else {}
        values |= {f"{name}_{key}": known.get(key) for key in parameters}
        logliks.append(found.loglik if found else math.nan)
    aic = 2 * (np.array(list(PARAMETERS.values())) - logliks)
    ranks = np.where(np.isnan(aic), np.nan, 1 + (aic.round(6)[:, None] > aic.round(6)).sum(axis=1))
    return values | {
        "laws": list(PARAMETERS),
        "logliks": logliks,
        "aic": aic,
        "aic_rank": [None if np.isnan(rank) else int(rank) for rank in ranks],
        "best_law": list(PARAMETERS)[int(np.nanargmin(ranks))],
    }
