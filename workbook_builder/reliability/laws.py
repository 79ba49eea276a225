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


class Law(ABC):
    @abstractmethod
    def failed_by(self, t: Array) -> Array:
        """Q(t)."""

    @abstractmethod
    def survives(self, t: Array) -> Array:
        """P(t)."""

    @abstractmethod
    def density(self, t: Array) -> Array: ...

    @abstractmethod
    def quantile(self, q: Array) -> Array:
        """The time at which Q(t) = q."""

    @abstractmethod
    def expectation(self) -> float: ...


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
        return np.exp(-(((t - self.mean) / self.sigma) ** 2) / 2) / (
            self.sigma * math.sqrt(math.tau)
        )

    def quantile(self, q: Array) -> Array:
        return self.mean + self.sigma * special.ndtri(q)

    def expectation(self) -> float:
        return self.mean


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


@dataclass(frozen=True)
class Gamma(Law):
    shape: float
    scale: float

    def failed_by(self, t: Array) -> Array:
        return special.gammainc(self.shape, t / self.scale)

    def survives(self, t: Array) -> Array:
        return special.gammaincc(self.shape, t / self.scale)

    def density(self, t: Array) -> Array:
        x = t / self.scale
        return np.exp(special.xlogy(self.shape - 1, x) - x - math.lgamma(self.shape)) / self.scale

    def quantile(self, q: Array) -> Array:
        return self.scale * special.gammaincinv(self.shape, q)

    def expectation(self) -> float:
        return self.shape * self.scale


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
