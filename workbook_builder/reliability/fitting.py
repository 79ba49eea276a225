"""Maximum likelihood for any of five laws, from exact times, suspensions and intervals."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from workbook_builder.text.messages import Message

from . import laws, weibull
from .laws import Law

PARAMETERS = {"exponential": 1, "weibull": 2, "normal": 2, "lognormal": 2, "gamma": 2}
"""How many each law has."""
_STEP = 2e-3
_LARGEST_LOG = 690


@dataclass(frozen=True)
class Sample:
    failures: np.ndarray
    censored: np.ndarray
    censored_counts: np.ndarray
    intervals: np.ndarray
    """Rows of two times, between which units failed."""
    interval_counts: np.ndarray

    @property
    def failed(self) -> int:
        return len(self.failures) + int(self.interval_counts.sum())

    def found_at(self) -> np.ndarray:
        """When each failure became known: for an interval, at its end."""
        return np.concatenate([self.failures, self.intervals[:, 1]])

    def loglik(self, law: Law) -> float:
        start, end = (law.log_survives(times) for times in self.intervals.T)
        total = (
            law.log_density(self.failures).sum()
            + law.log_survives(self.censored) @ self.censored_counts
            + (start + np.log(-np.expm1(end - start))) @ self.interval_counts
        )
        return float(total) if np.isfinite(total) else -math.inf

    def require_a_fit(self) -> None:
        """Raises ValueError if the likelihood only grows as the spread goes to 0 or infinity."""
        starts, ends = self.intervals.T
        if np.concatenate([self.failures, self.censored, starts]).max() <= self.found_at().min():
            raise ValueError(
                Message("one_time_fits_all") if ends.size else Message("failures_at_the_end")
            )
        if not self.failures.size and not starts.any():
            failed = np.average(np.log(ends), weights=self.interval_counts)
            if failed <= np.average(np.log(self.censored), weights=self.censored_counts):
                raise ValueError(Message("older_fail_no_more"))

    def at_risk(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The times of `found_at` in order, the failures at each, and the units left before it."""
        order = np.argsort(self.found_at(), kind="stable")
        times = self.found_at()[order]
        counts = np.concatenate([np.ones(len(self.failures)), self.interval_counts])[order]
        by_time = np.argsort(self.censored)
        outliving = np.append(np.cumsum(self.censored_counts[by_time][::-1])[::-1], 0)
        suspended = outliving[np.searchsorted(self.censored[by_time], times)]
        return times, counts, np.cumsum(counts[::-1])[::-1] + suspended

    def kaplan_meier(self) -> np.ndarray:
        """P just after each time of `at_risk`."""
        times, counts, left = self.at_risk()
        return np.cumprod(1 - counts / left)[last_alike(times)]


def last_alike(ordered: np.ndarray) -> np.ndarray:
    """For each number, the place of the last one that equals it."""
    return np.searchsorted(ordered, ordered, side="right") - 1


class Fitted(NamedTuple):
    law: Law
    loglik: float


@np.errstate(all="ignore")
def fit_exponential(sample: Sample) -> tuple[float, float]:
    """The mean, and the standard error of its logarithm."""
    starts, ends = sample.intervals.T
    survived = sample.failures.sum() + sample.censored @ sample.censored_counts
    survived += starts @ sample.interval_counts

    def score(log_mean: float) -> float:
        widths = (ends - starts) / math.exp(log_mean)
        failed = len(sample.failures) + sample.interval_counts @ (1 / special.exprel(widths))
        return float(survived / math.exp(log_mean) - failed)

    log_mean = optimize.brentq(score, -100, 100, xtol=1e-14)
    information = (score(log_mean - 1e-5) - score(log_mean + 1e-5)) / 2e-5
    return math.exp(log_mean), information**-0.5


@np.errstate(all="ignore")
def fit(sample: Sample, name: str) -> Fitted | None:
    """A law of two parameters. None if no maximum is found."""
    scaled = (lambda t: t) if name == "normal" else np.log
    seen = scaled(sample.found_at())
    latest = scaled(np.concatenate([sample.found_at(), sample.censored])).max()
    middle, reach = seen.mean(), latest - seen.min()

    def law_at(point: np.ndarray) -> Law:
        spread = reach * np.exp(point[1])
        return _located(name, middle + point[0] * spread, spread)

    point = _peak(lambda point: sample.loglik(law_at(point)) / sample.failed)
    return None if point is None else Fitted(law_at(point), sample.loglik(law_at(point)))


def _located(name: str, location: float, spread: float) -> Law:
    """But for the normal law, they are roughly those of ln t."""
    if name == "weibull":
        return laws.Weibull(1 / spread, np.exp(location))
    if name == "gamma":
        return laws.Gamma(spread**-2, np.exp(location) * spread**2)
    return (laws.Normal if name == "normal" else laws.Lognormal)(location, spread)


@np.errstate(all="ignore")
def fit_weibull(sample: Sample) -> weibull.Fit:
    """Raises ValueError where there is no finite fit."""
    sample.require_a_fit()
    if not sample.intervals.size:
        return weibull.fit(sample.failures, sample.censored, sample.censored_counts)
    if not (found := fit(sample, "weibull")) or not isinstance(best := found.law, laws.Weibull):
        raise ValueError(Message("times_far_apart"))

    def near(point: np.ndarray) -> float:
        scale = best.scale * math.exp(point[0] / best.shape)
        return sample.loglik(laws.Weibull(best.shape * (1 + point[1]), scale))

    units = np.diag([1 / best.shape, best.shape])
    covariance = units @ np.linalg.inv(-_derivatives(near, np.zeros(2))[1]) @ units
    return weibull.Fit(float(best.shape), float(best.scale), found.loglik, covariance)


def _peak(function: Callable[[np.ndarray], float]) -> np.ndarray | None:
    """A simplex comes near it from anywhere, and Newton's steps give the digits."""
    options = {"initial_simplex": [[0, 0], [1, 0], [0, -1]], "xatol": 1e-3, "maxfev": 2000}
    point = optimize.minimize(
        lambda x: -function(x), np.zeros(2), method="Nelder-Mead", options=options
    ).x
    for _ in range(12):
        slope, curvature = _derivatives(function, point)
        if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature).max() >= 0:
            return None
        step = np.linalg.solve(curvature, slope)
        point = point - step
        if np.abs(step).max() < 1e-6:
            return point
    return None


def _derivatives(
    function: Callable[[np.ndarray], float], point: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The gradient and the Hessian, by five-point differences along both axes and a diagonal."""
    centre, lines = function(point), np.array([[1, 0], [0, 1], [1, 1]])
    around = [[function(point + k * _STEP * x) - centre for k in (-2, -1, 1, 2)] for x in lines]
    slopes = np.array(around) @ [1, -8, 8, -1] / (12 * _STEP)
    first, second, both = np.array(around) @ [-1, 16, 16, -1] / (12 * _STEP**2)
    mixed = (both - first - second) / 2
    return slopes[:2], np.array([[first, mixed], [mixed, second]])


@np.errstate(all="ignore")
def mean_bounds(sample: Sample, best: weibull.Fit, z: float) -> tuple[float | None, float | None]:
    """The least and the greatest mean of the Weibull laws within z²/2 of the best log-likelihood.

    None for one that is too large for a float, or does not exist.
    """
    centre = math.log(best.mean)

    def bound(side: int) -> float | None:
        log_shape = math.log(best.shape)  # each search starts where the last one ended

        def excess(distance: float) -> float:
            nonlocal log_shape

            def loss(x: float) -> float:
                scale = np.exp(centre + side * distance - special.gammaln(1 + np.exp(-x)))
                return min(-sample.loglik(laws.Weibull(np.exp(x), scale)), 1e100)

            found = optimize.minimize_scalar(loss, (log_shape, log_shape - 0.05), tol=1e-7)
            log_shape = found.x
            return float(z**2 / 2 - found.fun - best.loglik)

        near, far = 0.0, min(1.0, 1 / best.shape / math.sqrt(sample.failed))
        while excess(far) > 0:
            if far >= _LARGEST_LOG - side * centre:
                return None
            near, far = far, min(2 * far, _LARGEST_LOG - side * centre)
        return math.exp(centre + side * optimize.brentq(excess, near, far, xtol=1e-11))

    return bound(-1), bound(1)
