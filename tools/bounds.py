"""How often the 90% bounds on a Weibull mean hold it, in tests that stop at a failure."""

import math
from pathlib import Path

import numpy as np

from workbook_builder.reliability import fitting
from workbook_builder.reliability.laws import z_for


def coverage(units: int, failures: int, shape: float, samples: int) -> tuple[float, float]:
    """That of Wald's bounds, and that of the likelihood ratio's."""
    chance, z, mean = np.random.default_rng(0), z_for(0.9), math.gamma(1 + 1 / shape)
    held = []
    for _ in range(samples):
        lives = np.sort(chance.weibull(shape, units))[:failures]
        survivors = np.array([units - failures])
        sample = fitting.Sample(lives, lives[-1:], survivors, np.empty((0, 2)), np.empty(0))
        fit = fitting.fit_weibull(sample)
        both = fit.bounds(z)["mean"], fitting.mean_bounds(sample, fit, z)
        held.append([(lower or 0) < mean < (upper or math.inf) for lower, upper in both])
    wald, ratio = np.mean(held, axis=0)
    return wald, ratio


def bounds(_: Path) -> None:
    for units, failures in (20, 3), (20, 5), (20, 10), (20, 20), (100, 50):
        wald, ratio = coverage(units, failures, shape=2, samples=2000)
        print(f"{failures} failures of {units}: Wald {wald:.1%}, likelihood ratio {ratio:.1%}")
