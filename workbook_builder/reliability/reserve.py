"""Kinds of structural reserve, for exponential units. `x` is λt; lives are in units of 1/λ."""

import numpy as np
from scipy.special import betainc, gammainc

IDLE_ALL_FAILED = 15
"""Past this λ₀t, 1 − exp(−λ₀t) is too near 1 for the incomplete beta function."""


def _reached(units: int, alpha: float) -> np.ndarray:
    """The chance that the switch gives access to exactly 1, 2 … `units` units."""
    at_least = alpha ** np.arange(units)
    return np.append(at_least[:-1] * (1 - alpha), at_least[-1])


def hot(units: int, x: float, alpha: float = 1) -> tuple[float, float]:
    """The probability of failure, and the mean life."""
    k, chances = np.arange(1, units + 1), _reached(units, alpha)
    return float(chances @ (-np.expm1(-x)) ** k), float(chances @ np.cumsum(1 / k))


def cold(units: int, x: float, alpha: float = 1) -> tuple[float, float]:
    k, chances = np.arange(1, units + 1), _reached(units, alpha)
    return float(chances @ gammainc(k, x)), float(chances @ k)


def warm(units: int, x: float, idle_share: float) -> tuple[float, float]:
    """The idle units fail at `idle_share` of λ. The count of failures is negative binomial."""
    if idle_share * x < IDLE_ALL_FAILED:
        q = betainc(units, 1 / idle_share, -np.expm1(-idle_share * x))
    else:
        k = np.arange(1, units)
        factors = (1 + idle_share * (k - 1)) / (idle_share * k) * -np.expm1(-idle_share * x)
        q = -np.expm1(np.log1p(np.cumprod(factors).sum()) - x)
    return float(q), float((1 / (1 + idle_share * np.arange(units))).sum())


def sliding_hot(working: int, spares: int, x: float) -> tuple[float, float]:
    """It is the warm reserve of one unit made of all the working ones."""
    q, life = warm(spares + 1, working * x, 1 / working)
    return q, life / working


def sliding_cold(working: int, spares: int, x: float) -> tuple[float, float]:
    q, life = cold(spares + 1, working * x)
    return q, life / working
