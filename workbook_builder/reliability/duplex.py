"""The state graph of a repaired duplicated system, generated from its features.

A state's code has a digit each for the main element, the reserve and the switch, then `w` while
the crew is awaited or `f` once the time reserve has run out.
docs/en/manual-course.md has the rules.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

START = "000"
_PLAIN = ("000", "100", "010", "020", "030", "002", "101", "110", "012")
_ORDER = [code + suffix for suffix in ("", "w", "f") for code in _PLAIN]
_NO_REPAIR = ("000", "020", "030")
_RESERVE_FAILED = {"evident": "010", "checked": "020", "latent": "030"}


class Transition(NamedTuple):
    source: str
    target: str
    factors: tuple[str, ...]
    """The rate is their product. Each is a parameter's name, or `1-` and a name."""
    event: str

    def rate(self, parameters: Mapping[str, float]) -> float:
        return prod(
            1 - parameters[factor[2:]] if factor.startswith("1-") else parameters[factor]
            for factor in self.factors
        )


@dataclass(frozen=True)
class Duplex:
    reserve: str
    repair: str
    switch: str
    reserve_failures: str
    false_switching: bool
    crew: str
    time_reserve: bool

    def states(self) -> list[str]:
        found = [START]
        for state in found:
            found += [step.target for step in self._leaving(state) if step.target not in found]
        return sorted(found, key=_ORDER.index)

    def transitions(self) -> list[Transition]:
        return [step for state in self.states() for step in self._leaving(state)]

    def parameters(self) -> set[str]:
        return {name.removeprefix("1-") for step in self.transitions() for name in step.factors}

    def is_down(self, state: str) -> bool:
        return state.endswith("f") if self.time_reserve else state[:3] in ("101", "110", "012")

    def _leaving(self, state: str) -> Iterator[Transition]:
        code, suffix = state[:3], state[3:]
        if suffix == "w":
            for step in self._failures(code):
                yield step._replace(source=state, target=step.target + "w")
            yield Transition(state, code, ("mu_arrival",), "arrival")
            return
        for step in self._failures(code):
            yield from self._calling_crew(step)
        if self.time_reserve and state in ("101", "110"):
            yield Transition(state, state + "f", ("lambda_function",), "time_out")
        for target in self._repairs(code):
            yield Transition(state, target, ("mu_repair",), "repair")

    def _failures(self, code: str) -> Iterator[Transition]:
        """Failures, and the check that brings a hidden one to light."""
        if code == START:
            if self.switch == "perfect":
                yield Transition(code, "100", ("lambda0",), "main_fails")
            else:
                yield Transition(code, "100", ("lambda0", "alpha"), "main_fails")
                yield Transition(code, "101", ("lambda0", "1-alpha"), "switch_fails")
            idle_rate = "lambda0" if self.reserve == "hot" else "lambda_reserve"
            kinds = [] if self.reserve == "cold" else self.reserve_failures.split("+")
            for kind, share in zip(kinds, [("beta",), ("1-beta",)] if kinds[1:] else [()]):
                yield Transition(code, _RESERVE_FAILED[kind], (idle_rate, *share), kind)
        if code in ("100", "010", "020", "030", "002"):
            yield Transition(code, "012" if code == "002" else "110", ("lambda0",), "last_fails")
        if code == "020":
            yield Transition(code, "010", ("mu_check",), "check")
        if self.false_switching and code in (START, "010", "020", "030"):
            yield Transition(code, "002" if code == START else "012", ("lambda_false",), "false")

    def _calling_crew(self, step: Transition) -> Iterator[Transition]:
        if self.crew == "on-site" or step.source not in _NO_REPAIR or step.target in _NO_REPAIR:
            yield step
        elif self.crew == "away":
            yield step._replace(target=step.target + "w")
        else:
            yield step._replace(factors=(*step.factors, "gamma"))
            yield step._replace(target=step.target + "w", factors=(*step.factors, "1-gamma"))

    def _repairs(self, code: str) -> list[str]:
        if code in ("110", "012"):
            second_crew = ["100" if code == "110" else "002"]
            return ["010", *(second_crew if self.repair == "unlimited" else [])]
        return [] if code in _NO_REPAIR else [START]
