"""Monte Carlo over a block diagram, many runs at a time."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from .laws import Array, Law, z_for
from .structure import Structure, leaves, order_statistic, standbys

MOST_DRAWS = 4e8
"""Runs, times elements, times the events in a run."""
_BATCH = 2_000_000
_MANY = 200


class Histories(NamedTuple):
    """One entry for each run."""

    life: np.ndarray
    """To the first failure of the system; infinite where the run ended before it."""
    up_at_end: np.ndarray
    up_time: np.ndarray
    failures: np.ndarray


def draw(law: Law, chance: np.random.Generator, count: int) -> np.ndarray:
    return law.quantile(np.maximum(chance.random(count), 1e-17))


def batches(runs: int, width: int) -> list[int]:
    size = max(1, _BATCH // width)
    return [min(size, runs - done) for done in range(0, runs, size)]


def lives(
    structure: Structure, laws: Mapping[str, Law], runs: int, chance: np.random.Generator
) -> np.ndarray:
    """With no repair. A negative time, which the normal law can give, counts as 0."""
    parts = [
        order_statistic(structure, {name: draw(law, chance, size) for name, law in laws.items()})
        for size in batches(runs, len(laws))
    ]
    return np.maximum(np.concatenate(parts), 0)


def histories(
    structure: Structure,
    laws: Mapping[str, Law],
    repairs: Mapping[str, Law],
    time: float,
    runs: int,
    chance: np.random.Generator,
    beyond: int = 0,
) -> Histories:
    """Each element fails and is repaired on its own, whatever the state of the system.

    A run that has not failed by `time` goes on for up to `beyond` more events.
    """
    parts = [
        _batch(structure, laws, repairs, time, size, chance, beyond)
        for size in batches(runs, len(laws))
    ]
    return Histories(*map(np.concatenate, zip(*parts)))


def _batch(
    structure: Structure,
    laws: Mapping[str, Law],
    repairs: Mapping[str, Law],
    time: float,
    runs: int,
    chance: np.random.Generator,
    beyond: int,
) -> Histories:
    """All the runs step together, each to its own next event, and drop out as they end.

    `due` has the moment of each element's next event (rows) in each run that goes on (columns).
    """
    result = Histories(np.full(runs, np.inf), np.ones(runs, bool), np.zeros(runs), np.zeros(runs))
    due = np.maximum([draw(law, chance, runs) for law in laws.values()], 0)
    works, up = np.ones(due.shape, bool), np.ones(runs, bool)
    run, now, late = np.arange(runs), np.zeros(runs), np.zeros(runs, int)
    turns = np.zeros((len(standbys(structure)), runs), int)
    while run.size:
        waiting = _waiting(structure, dict(zip(laws, works)), turns) if turns.size else False
        coming = np.where(waiting, np.inf, due) if turns.size else due
        element, each = coming.argmin(axis=0), np.arange(run.size)
        moment = coming[element, each]
        if turns.size:
            due = np.where(waiting, due + (moment - now), due)
        result.up_time[run] += up * (np.minimum(moment, time) - np.minimum(now, time))
        works[element, each] ^= True
        for number, name in enumerate(laws):
            for state, law in ((True, laws[name]), (False, repairs.get(name))):
                changed = np.flatnonzero((element == number) & (works[number] == state))
                due[number, changed] += (
                    np.maximum(draw(law, chance, changed.size), 0) if law else np.inf
                )
        was_up, up = up, order_statistic(structure, dict(zip(laws, works)))
        within = moment <= time
        failing = was_up & ~up
        result.life[run[failing]] = np.minimum(result.life[run[failing]], moment[failing])
        result.failures[run] += failing & within
        result.up_at_end[run[within]] = up[within]
        late += ~within
        going = np.flatnonzero(within | (np.isinf(result.life[run]) & (late <= beyond)))
        run, now, late, up = run[going], moment[going], late[going], up[going]
        due, works, turns = due[:, going], works[:, going], turns[:, going]
    return result


def _waiting(
    structure: Structure, works: Mapping[str, np.ndarray], turns: np.ndarray
) -> np.ndarray:
    """The good elements that are switched out, and so do not age.

    `turns` has the part at work in each standby. One that is down is replaced here by the first
    that is up, and comes back from repair as a spare.
    """
    waiting = {name: np.zeros_like(good) for name, good in works.items()}
    for gate, turn in zip(standbys(structure), turns):
        up = np.array([order_statistic(part, works) for part in gate.parts])
        switching = ~up[turn, np.arange(len(turn))] & up.any(axis=0)
        turn[switching] = up.argmax(axis=0)[switching]
        for number, part in enumerate(gate.parts):
            for name in leaves(part):
                waiting[name] |= works[name] & (turn != number)
    return np.array(list(waiting.values()))


def wilson(share: Array, runs: Array, confidence: float) -> tuple[Array, Array]:
    """A confidence interval for a share, sensible even when no run, or every run, succeeds."""
    w = z_for(confidence) ** 2 / runs
    middle, reach = share + w / 2, np.sqrt(w * share * (1 - share) + w**2 / 4)
    return np.maximum((middle - reach) / (1 + w), 0), np.minimum((middle + reach) / (1 + w), 1)


def mean_interval(sample: np.ndarray, confidence: float) -> tuple[float, float]:
    reach = z_for(confidence) * sample.std(ddof=1) / math.sqrt(len(sample))
    return float(sample.mean() - reach), float(sample.mean() + reach)


def rare_mean_interval(sample: np.ndarray, confidence: float, most: float) -> tuple[float, float]:
    """For a value from 0 to `most` that nearly all runs may share, as when none of them fails.

    The spread of so few exceptions says little. Each bound then allows for one more, as far out
    as a count of events or a share of time can go in one step, and is Fay and Feuer's for the sum.
    """
    usual = np.median(sample)
    if np.count_nonzero(sample != usual) >= _MANY:
        lower, upper = mean_interval(sample, confidence)
        return max(lower, 0), min(upper, most)

    def farthest(offsets: np.ndarray, leeway: float) -> float:
        """The most that the offsets' sum may be: its gains at their most, its losses at least."""
        gains = np.append(offsets[offsets > 0], min(leeway, max(1, offsets.max())))
        losses = -offsets[offsets < 0]
        most_gained = _gamma_bound(gains, (1 + confidence) / 2)
        return most_gained - _gamma_bound(losses, (1 - confidence) / 2)

    lower = usual - farthest(usual - sample, usual) / len(sample)
    upper = usual + farthest(sample - usual, most - usual) / len(sample)
    return float(max(lower, 0)), float(min(upper, most))


def _gamma_bound(sizes: np.ndarray, level: float) -> float:
    total, variance = sizes.sum(), sizes @ sizes
    return float(variance / total * gammaincinv(total**2 / variance, level)) if total else 0.0


def is_too_skewed(sample: np.ndarray) -> bool:
    """For the normal interval of its mean, by Cochran's rule."""
    offsets = sample - sample.mean()
    return bool(25 * np.mean(offsets**3) ** 2 > len(sample) * np.mean(offsets**2) ** 3)


def runs_needed(share: float, error: float, confidence: float) -> int:
    """For the interval to reach `error` to either side of the share, even one of 0 or 1."""
    return math.ceil(round((share * (1 - share) or error) * (z_for(confidence) / error) ** 2, 6))
