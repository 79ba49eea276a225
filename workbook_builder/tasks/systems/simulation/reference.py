"""The full simulation, and the same calculation on the sheet's own few runs."""

import hashlib
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from workbook_builder.reliability import expressions, simulation
from workbook_builder.reliability.structure import order_statistic
from workbook_builder.sheets import Wording
from workbook_builder.tasks.task import Reference

from .inputs import SimulationInputs

ERRORS = {"runs_for_1pct": 0.01, "runs_for_01pct": 0.001}
_ON_ARRAYS = {"ln": np.log, "min": np.minimum, "max": np.maximum}
_FUNCTIONS = {name: _ON_ARRAYS.get(name) or getattr(np, name) for name in expressions.FUNCTIONS}
_TRIAL_RUNS, _MOST_LATE_EVENTS = 100, 3000


def reference(inputs: SimulationInputs) -> Reference:
    laws = {name: entry.distribution() for name, entry in inputs.random().items()}
    drawn = {
        name: law.quantile(column) for (name, law), column in zip(laws.items(), inputs.uniforms.T)
    }
    if inputs.outputs:
        sample = _share(_in_tolerance(inputs, drawn), inputs.confidence)
    else:
        lives = np.maximum(order_statistic(inputs.gate(), drawn), 0)
        sample = _share(lives > inputs.time, inputs.confidence) | {"lives": lives}
        sample |= _mean("mean_life", lives, inputs.confidence)
    return {**in_full(inputs), **{f"sample_{name}": value for name, value in sample.items()}}


def _share(successes: np.ndarray, confidence: float, name: str = "reliability") -> dict[str, Any]:
    share = float(successes.mean())
    lower, upper = simulation.wilson(share, len(successes), confidence)
    values = {name: share, f"{name}_lower": lower, f"{name}_upper": upper}
    if name == "reliability":
        for key, error in ERRORS.items():
            values[key] = simulation.runs_needed(share, error, confidence)
    return values


def _mean(name: str, sample: np.ndarray, confidence: float) -> dict[str, Any]:
    keys = (name, f"{name}_lower", f"{name}_upper")
    if not np.isfinite(sample).all():
        return dict.fromkeys(keys)
    return dict(zip(keys, (float(sample.mean()), *simulation.mean_interval(sample, confidence))))


def _mean_life(lives: np.ndarray, confidence: float) -> dict[str, Any]:
    values = _mean("mean_life", lives, confidence)
    if values["mean_life"] and simulation.is_too_skewed(lives):
        values["note"] = Wording("tasks/simulation", "en")("too_skewed")
    return values


def _rare_mean(name: str, sample: np.ndarray, confidence: float, most: float) -> dict[str, Any]:
    lower, upper = simulation.rare_mean_interval(sample, confidence, most)
    return {name: float(sample.mean()), f"{name}_lower": lower, f"{name}_upper": upper}


@np.errstate(all="ignore")
def _in_tolerance(inputs: SimulationInputs, drawn: Mapping[str, np.ndarray]) -> np.ndarray:
    """An output that has no value, such as the root of a negative number, is out of tolerance."""
    good = np.ones(len(next(iter(drawn.values()))), bool)
    names = {
        name: drawn[name] if name in drawn else np.float64(x)
        for name, x in inputs.parameters.items()
    }
    for output in inputs.outputs:
        try:
            value = np.asarray(
                expressions.parse(output.expression).value(names, _FUNCTIONS), dtype=float
            )
        except (ArithmeticError, TypeError):
            value = np.array(np.nan)
        good &= np.isfinite(value) & (value >= (-np.inf if output.low is None else output.low))
        good &= value <= (np.inf if output.high is None else output.high)
    return good


def in_full(inputs: SimulationInputs) -> dict[str, Any]:
    return _in_full(inputs.model_dump_json(exclude_none=True))


@lru_cache(maxsize=8)
def _in_full(stored: str) -> dict[str, Any]:
    """Both the sheet and the reference quote it, and it may take seconds."""
    inputs = SimulationInputs.model_validate_json(stored)
    chance = np.random.default_rng(list(hashlib.sha256(inputs.seed.encode()).digest()))
    laws = {name: entry.distribution() for name, entry in inputs.random().items()}
    values: dict[str, Any] = {}
    if inputs.outputs:
        batches = []
        for size in simulation.batches(inputs.runs, len(laws)):
            drawn = {name: simulation.draw(law, chance, size) for name, law in laws.items()}
            batches.append(_in_tolerance(inputs, drawn))
        successes = np.concatenate(batches)
    elif any(element.repair for element in inputs.elements.values()):
        runs = _with_repair(inputs, chance)
        successes = runs.life > inputs.time
        values |= _mean_life(runs.life, inputs.confidence)
        values |= _share(runs.up_at_end, inputs.confidence, "availability")
        # Summed in pieces, the up time of a run with no failure is only nearly the whole time.
        shares = np.where(runs.failures > 0, runs.up_time / inputs.time, 1)
        values |= _rare_mean("mean_availability", shares, inputs.confidence, most=1)
        values |= _rare_mean("failures", runs.failures, inputs.confidence, most=np.inf)
    else:
        lives = simulation.lives(inputs.gate(), laws, inputs.runs, chance)
        successes, values = lives > inputs.time, _mean_life(lives, inputs.confidence)
    counts = np.unique(np.geomspace(10, inputs.runs, 13).round().astype(int))
    shares = np.array([successes[:count].mean() for count in counts])
    convergence = np.column_stack(
        [counts, shares, *simulation.wilson(shares, counts, inputs.confidence)]
    )
    return _share(successes, inputs.confidence) | values | {"convergence": convergence.tolist()}


def _with_repair(inputs: SimulationInputs, chance: np.random.Generator) -> simulation.Histories:
    """Runs go on to their first failure if a trial shows that there is time for it."""
    laws = {name: element.distribution() for name, element in inputs.elements.items()}
    repairs = {name: e.repair.distribution() for name, e in inputs.elements.items() if e.repair}
    model = (inputs.gate(), laws, repairs, inputs.time or 0)
    affordable = min(_MOST_LATE_EVENTS, int(2 * simulation.MOST_DRAWS / inputs.runs / len(laws)))
    trial = simulation.histories(*model, _TRIAL_RUNS, chance, affordable)
    late_events = 20 * affordable if np.isfinite(trial.life).all() else 0
    return simulation.histories(*model, inputs.runs, chance, late_events)
