"""Laws of life and repair time, over arrays. Both tails keep their digits.

They are written on scipy.special, which loads in a fraction of the time of scipy.stats.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from .weibull import gamma1

Array = Any
"""A number or a numpy array; the result is of the same kind."""


_ODDS = np.array([0.7, 1.5, 2.5, 4, 6, 9, 12, 16, 20, 25, 30, 36])
_LEVELS = special.expit([*-_ODDS[::-1], 0, *_ODDS])


class Life(ABC):
    """Whatever a block of a diagram can be."""

    @abstractmethod
    def failed_by(self, t: Array) -> Array:
        """Q(t)."""

    @abstractmethod
    def survives(self, t: Array) -> Array:
        """P(t)."""

    @abstractmethod
    def marks(self) -> np.ndarray:
        """Rising times between which P is smooth, and beyond which nothing is left to integrate."""


@dataclass(frozen=True)
class Chance(Life):
    """It works throughout, or fails at once."""

    p: float

    def failed_by(self, t: Array) -> Array:
        return 1 - self.p

    def survives(self, t: Array) -> Array:
        return self.p

    def marks(self) -> np.ndarray:
        return np.array([])


class Law(Life):
    def marks(self) -> np.ndarray:
        times = self.quantile(_LEVELS)
        last, end = times[-1], self.horizon(1e-17)
        tail = np.geomspace(last, max(last, end), 2 + int(math.log(max(1, end / last))))
        return np.unique([*np.where(times > 0, times, 1e-17 * last), *tail])

    def horizon(self, share: float) -> float:
        """A time past which a long tail holds about that share of the mean life, or less."""
        t = float(self.quantile(1 - 1e-14))
        while t * self.survives(t) > share * self.expectation():
            t *= 1.25
        return t

    @abstractmethod
    def density(self, t: Array) -> Array: ...

    @abstractmethod
    def quantile(self, q: Array) -> Array:
        """The time at which Q(t) = q."""

    @abstractmethod
    def expectation(self) -> float: ...

    def log_density(self, t: Array) -> Array:
        """A law that is fitted to samples gives its logarithms where the values underflow."""
        return np.log(self.density(t))

    def log_survives(self, t: Array) -> Array:
        q = self.failed_by(t)
        return np.where(q < 0.5, np.log1p(-q), np.log(self.survives(t)))


@dataclass(frozen=True)
class Weibull(Law):
    shape: float
    scale: float

    def failed_by(self, t: Array) -> Array:
        return -np.expm1(-np.power(t / self.scale, self.shape))

    def survives(self, t: Array) -> Array:
        return np.exp(-np.power(t / self.scale, self.shape))

    def density(self, t: Array) -> Array:
        return self.shape / self.scale * np.power(t / self.scale, self.shape - 1) * self.survives(t)

    def quantile(self, q: Array) -> Array:
        return self.scale * np.power(-np.log1p(-q), 1 / self.shape)

    def expectation(self) -> float:
        return self.scale * gamma1(self.shape)

    def log_density(self, t: Array) -> Array:
        return np.log(self.shape / t) + self.shape * np.log(t / self.scale) + self.log_survives(t)

    def log_survives(self, t: Array) -> Array:
        return -np.power(t / self.scale, self.shape)


def exponential(rate: float) -> Law:
    return Weibull(1, 1 / rate)


@dataclass(frozen=True)
class Normal(Law):
    mean: float
    sigma: float

    def failed_by(self, t: Array) -> Array:
        return special.ndtr((t - self.mean) / self.sigma)

    def survives(self, t: Array) -> Array:
        return special.ndtr((self.mean - t) / self.sigma)

    def density(self, t: Array) -> Array:
        return np.exp(self.log_density(t))

    def quantile(self, q: Array) -> Array:
        return self.mean + self.sigma * special.ndtri(q)

    def expectation(self) -> float:
        return self.mean

    def log_density(self, t: Array) -> Array:
        return -(((t - self.mean) / self.sigma) ** 2) / 2 - np.log(self.sigma * math.sqrt(math.tau))

    def log_survives(self, t: Array) -> Array:
        return special.log_ndtr((self.mean - t) / self.sigma)


@dataclass(frozen=True)
class Lognormal(Law):
    """ln t is normal."""

    mu: float
    sigma: float

    def failed_by(self, t: Array) -> Array:
        return Normal(self.mu, self.sigma).failed_by(np.log(np.maximum(t, 1e-300)))

    def survives(self, t: Array) -> Array:
        return Normal(self.mu, self.sigma).survives(np.log(np.maximum(t, 1e-300)))

    def density(self, t: Array) -> Array:
        return Normal(self.mu, self.sigma).density(np.log(t)) / t

    def quantile(self, q: Array) -> Array:
        return np.exp(Normal(self.mu, self.sigma).quantile(q))

    def expectation(self) -> float:
        return math.exp(self.mu + self.sigma**2 / 2)

    def log_density(self, t: Array) -> Array:
        return Normal(self.mu, self.sigma).log_density(np.log(t)) - np.log(t)

    def log_survives(self, t: Array) -> Array:
        return Normal(self.mu, self.sigma).log_survives(np.log(np.maximum(t, 1e-300)))


@dataclass(frozen=True)
class Gamma(Law):
    shape: float
    scale: float

    def failed_by(self, t: Array) -> Array:
        return special.gammainc(self.shape, t / self.scale)

    def survives(self, t: Array) -> Array:
        return special.gammaincc(self.shape, t / self.scale)

    def density(self, t: Array) -> Array:
        return np.exp(self.log_density(t))

    def quantile(self, q: Array) -> Array:
        return self.scale * special.gammaincinv(self.shape, q)

    def expectation(self) -> float:
        return self.shape * self.scale

    def log_density(self, t: Array) -> Array:
        x = t / self.scale
        return (
            special.xlogy(self.shape - 1, x) - x - special.gammaln(self.shape) - np.log(self.scale)
        )


@dataclass(frozen=True)
class Uniform(Law):
    low: float
    high: float

    def failed_by(self, t: Array) -> Array:
        return np.clip((t - self.low) / (self.high - self.low), 0, 1)

    def survives(self, t: Array) -> Array:
        return np.clip((self.high - t) / (self.high - self.low), 0, 1)

    def density(self, t: Array) -> Array:
        return ((self.low <= t) & (t <= self.high)) / (self.high - self.low)

    def quantile(self, q: Array) -> Array:
        return self.low + q * (self.high - self.low)

    def expectation(self) -> float:
        return (self.low + self.high) / 2


def chi_square(degrees: float) -> Law:
    return Gamma(degrees / 2, 2)


def z_for(confidence: float) -> float:
    """The normal quantile for a two-sided interval: 1.96 for 0.95."""
    return float(special.ndtri((1 + confidence) / 2))
