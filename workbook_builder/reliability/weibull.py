"""The Weibull law F(t) = 1 − exp(−(t/a)^b), with scale a and shape b."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from workbook_builder.text.messages import Message


def gamma1(shape: float) -> float:
    """The mean over the scale."""
    return math.gamma(1 + 1 / shape)


def gamma3(shape: float) -> float:
    """The coefficient of variation."""
    return math.sqrt(math.expm1(math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)))


def gamma2(shape: float) -> float:
    """The standard deviation over the scale."""
    return gamma1(shape) * gamma3(shape)


def shape_for(cv: float) -> float:
    return _falling_root(lambda shape: gamma3(shape) - cv)


@dataclass(frozen=True)
class Fit:
    shape: float
    scale: float
    loglik: float
    covariance: np.ndarray
    """Of ln scale and the shape: the inverse of the observed information."""

    @property
    def mean(self) -> float:
        return self.scale * gamma1(self.shape)

    def bounds(self, z: float) -> dict[str, tuple[float, float]]:
        """Wald's intervals, z standard errors wide to either side on a logarithmic scale."""
        from scipy.special import digamma

        gradients = {
            "shape": [0, 1 / self.shape],
            "scale": [1, 0],
            "mean": [1, -digamma(1 + 1 / self.shape) / self.shape**2],
        }
        factors = {
            name: np.exp(z * np.sqrt(g @ self.covariance @ g)) for name, g in gradients.items()
        }
        return {
            name: (getattr(self, name) / f, getattr(self, name) * f) for name, f in factors.items()
        }


def fit(failures: ArrayLike, censored: ArrayLike = (), counts: ArrayLike = 1) -> Fit:
    """Maximum likelihood, with `counts` units surviving each `censored` time.

    The shape is the root of 1/b + mean(ln tᵢ) − Σ t^b·ln t / Σ t^b, the sums over all units.
    Raises ValueError where there is none.
    """
    failed, survived = np.asarray(failures, dtype=float), np.asarray(censored, dtype=float)
    times = np.concatenate([failed, survived])
    weights = np.concatenate([np.ones_like(failed), np.broadcast_to(counts, survived.shape)])
    longest, r = times.max(), len(failed)
    logs = np.log(times / longest)  # never above 0, so no power overflows
    if logs[:r].min() == 0:
        raise ValueError(Message("failures_at_the_end"))
    mean_log = logs[:r].mean()

    def score(shape: float) -> float:
        powers = weights * np.exp(shape * logs)
        return float(1 / shape + mean_log - powers @ logs / powers.sum())

    shape = _falling_root(score)
    scale = float(longest * (weights @ np.exp(shape * logs) / r) ** (1 / shape))
    loglik = r * math.log(shape / scale) + (shape - 1) * np.log(failed / scale).sum() - r
    ratios = np.log(times / scale)
    exposures = weights * np.exp(shape * ratios)
    mixed = -shape * exposures @ ratios
    information = [[r * shape**2, mixed], [mixed, r / shape**2 + exposures @ ratios**2]]
    return Fit(shape, scale, float(loglik), np.linalg.inv(information))


def _falling_root(function: Callable[[float], float]) -> float:
    """By bisection, to the last digit. Loading scipy.optimize would cost more than it saves."""
    low = high = 1.0
    while function(low) < 0:
        low /= 2
    while function(high) > 0:
        high *= 2
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if function(middle) > 0 else (low, middle)
    return middle
