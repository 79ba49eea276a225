"""Block diagrams. A structure is an element's name, or a gate over smaller structures.

It is evaluated through a binary decision diagram, which is exact for bridges and repeated
elements, and gives P and Q each as a sum of products, so neither loses digits to the other.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbook_builder.text.messages import Message, any_of

from .laws import Array, Life

MOST_ELEMENTS, MOST_NODES, MOST_SETS, DEEPEST = 300, 100_000, 10_000, 40
_TOKEN = re.compile(r"\s*([^\s(),;]+|\S|$)")
_DOWN, _UP = 0, 1


@dataclass(frozen=True)
class Gate:
    """It works while at least `needed` of its parts do."""

    needed: int
    parts: tuple["Structure", ...]
    cold: bool = False
    """A standby: its parts work in turn, and none ages before its turn."""


Structure = Gate | str


def series(*parts: Structure) -> Gate:
    return Gate(len(parts), parts)


def parallel(*parts: Structure) -> Gate:
    return Gate(1, parts)


def leaves(structure: Structure) -> Iterator[str]:
    if isinstance(structure, str):
        yield structure
    else:
        yield from (name for part in structure.parts for name in leaves(part))


def parse(text: str) -> Structure:
    """From `series(a, parallel(b, c), atleast(2, d, e, f))`. Raises ValueError with the place."""
    if len(text) > 50_000:
        raise ValueError(Message("structure_too_long"))
    tokens = list(_TOKEN.finditer(text))[::-1]

    def take(*allowed: str) -> str:
        """The next token: one of those allowed, or a name if none is given. The end is empty."""
        token = tokens.pop() if len(tokens) > 1 else tokens[0]
        is_expected = token[1] in allowed if allowed else re.match(r"[^(),;]", token[1])
        if not is_expected:
            words = [repr(word) if word else Message("structure_end") for word in allowed]
            what = any_of(words or [Message("structure_name")])
            raise ValueError(Message("structure_expected", position=token.start(1) + 1, what=what))
        return token[1]

    def part(depth: int) -> Structure:
        word = take()
        if tokens[-1][1] != "(":
            return word
        if word not in ("series", "parallel", "standby", "atleast") or depth > DEEPEST:
            raise ValueError(Message("structure_gate", word=word, deepest=DEEPEST))
        take("(")
        parts = [part(depth + 1)]
        while take(",", ";", ")") != ")":
            parts.append(part(depth + 1))
        if word == "standby" and not parts[1:]:
            raise ValueError(Message("standby_needs_spare"))
        if word != "atleast":
            return Gate(len(parts) if word == "series" else 1, tuple(parts), word == "standby")
        if parts[0] not in [str(k) for k in range(1, len(parts))]:
            raise ValueError(Message("structure_atleast"))
        return Gate(int(str(parts[0])), tuple(parts[1:]))

    structure = part(0)
    take("")
    _require_own_spares(structure)
    return structure


def _require_own_spares(structure: Structure) -> None:
    """An element cannot wait cold in one place while it works in another."""
    places: dict[str, tuple[object, ...]] = {}

    def visit(part: Structure, within: tuple[object, ...]) -> None:
        if isinstance(part, Gate):
            for turn, inner in enumerate(part.parts):
                visit(inner, (*within, part, turn) if part.cold else within)
        elif places.setdefault(part, within) != within:
            raise ValueError(Message("standby_shared", name=part))

    visit(structure, ())


def standbys(structure: Structure) -> list[Gate]:
    """All of them, each once, the outer before the inner."""
    if isinstance(structure, str):
        return []
    inner = [gate for part in structure.parts for gate in standbys(part)]
    return list(dict.fromkeys([structure, *inner] if structure.cold else inner))


def written(structure: Structure) -> str:
    """As `parse` reads it."""
    if isinstance(structure, str):
        return structure
    parts = ", ".join(map(written, structure.parts))
    if structure.needed == 1:
        return f"{'standby' if structure.cold else 'parallel'}({parts})"
    is_series = structure.needed == len(structure.parts)
    return f"series({parts})" if is_series else f"atleast({structure.needed}, {parts})"


def in_blocks(structure: Structure) -> tuple[Structure, dict[str, Structure]]:
    """The structure with each outer standby as one element, and what each element stands for."""
    if isinstance(structure, str) or structure.cold:
        return written(structure), {written(structure): structure}
    parts, blocks = zip(*map(in_blocks, structure.parts))
    return Gate(structure.needed, parts), {name: x[name] for x in blocks for name in x}


def order_statistic(structure: Structure, values: Mapping[str, Any]) -> Any:
    """The system's life from its elements' lives, or its state from their states (booleans)."""
    if isinstance(structure, str):
        return values[structure]
    parts = [order_statistic(part, values) for part in structure.parts]
    if structure.cold:
        are_states = np.asarray(parts[0]).dtype == bool
        return np.any(parts, axis=0) if are_states else np.maximum(parts, 0).sum(axis=0)
    if structure.needed in (1, len(parts)):
        return (np.max if structure.needed == 1 else np.min)(parts, axis=0)
    return np.sort(parts, axis=0)[-structure.needed]


class System:
    """Raises ValueError for a structure past the limits."""

    def __init__(self, structure: Structure) -> None:
        self.elements = list(dict.fromkeys(leaves(structure)))
        if len(self.elements) > MOST_ELEMENTS:
            raise ValueError(
                Message("structure_elements", count=len(self.elements), most=MOST_ELEMENTS)
            )
        # A node is an element, the node that follows if it has failed, and the one if it works.
        self._nodes = [(len(self.elements), end, end) for end in (_DOWN, _UP)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}
        self._root = self._build(structure)
        used = {self._root}
        for node in range(self._root, _UP, -1):
            if node in used:
                used.update(self._nodes[node][1:])
        self._used = sorted(used - {_DOWN, _UP})

    def _node(self, element: int, failed: int, works: int) -> int:
        if failed == works:
            return failed
        if (key := (element, failed, works)) not in self._numbers:
            self._numbers[key] = len(self._nodes)
            self._nodes.append(key)
        return self._numbers[key]

    def _choose(self, test: int, if_down: int, if_up: int) -> int:
        """The node that is `if_up` where `test` is up, and `if_down` elsewhere."""
        if test <= _UP or if_down == if_up:
            return if_up if test else if_down
        if (key := (test, if_down, if_up)) not in self._choices:
            if len(self._choices) > 3 * MOST_NODES or len(self._nodes) > MOST_NODES:
                raise ValueError(Message("structure_entangled"))
            first = min(self._nodes[node][0] for node in key)
            sides = [self._nodes[n][1:] if self._nodes[n][0] == first else (n, n) for n in key]
            failed, works = zip(*sides)
            self._choices[key] = self._node(first, self._choose(*failed), self._choose(*works))
        return self._choices[key]

    def _build(self, structure: Structure) -> int:
        if isinstance(structure, str):
            return self._node(self.elements.index(structure), _DOWN, _UP)
        needed, count = structure.needed, len(structure.parts)
        at_least = [_UP] + [_DOWN] * needed  # of the parts taken so far, from the last
        for taken, part in enumerate(reversed([self._build(part) for part in structure.parts]), 1):
            for k in range(min(needed, taken), max(0, needed - (count - taken) - 1), -1):
                at_least[k] = self._choose(part, at_least[k], at_least[k - 1])
        return at_least[needed]

    def chances(self, p: Mapping[str, Array], q: Mapping[str, Array]) -> tuple[Array, Array]:
        """The system's P and Q, from those of its elements."""
        values: dict[int, tuple[Array, Array]] = {_DOWN: (0.0, 1.0), _UP: (1.0, 0.0)}
        last_use = {child: node for node in self._used for child in self._nodes[node][1:]}
        for node in self._used:
            number, failed, works = self._nodes[node]
            name, low, high = self.elements[number], values[failed], values[works]
            values[node] = (
                q[name] * low[0] + p[name] * high[0],
                q[name] * low[1] + p[name] * high[1],
            )
            for child in (failed, works):
                if last_use[child] == node:
                    del values[child]
        return values[self._root]

    def at_time(self, laws: Mapping[str, Life], t: Array) -> tuple[Array, Array]:
        p = {name: laws[name].survives(t) for name in self.elements}
        return self.chances(p, {name: laws[name].failed_by(t) for name in self.elements})

    def importance(self, p: Mapping[str, float], q: Mapping[str, float]) -> dict[str, float]:
        """Birnbaum's: P with the element sure to work, less P with it failed."""
        own = np.eye(len(self.elements), dtype=bool)

        def given(state: int) -> tuple[Array, Array]:
            return self.chances(
                {name: np.where(row, state, p[name]) for name, row in zip(self.elements, own)},
                {name: np.where(row, 1 - state, q[name]) for name, row in zip(self.elements, own)},
            )

        (p_down, q_down), (p_up, q_up) = given(_DOWN), given(_UP)
        # Of the two equal differences, that of the smaller numbers keeps more digits.
        importances = np.where(p_up < q_down, p_up - p_down, q_down - q_up)
        return dict(zip(self.elements, importances.tolist()))

    def mean_life(self, laws: Mapping[str, Life]) -> float:
        """∫P dt by Gauss's rule, on panels that follow the laws. Infinite if it may never fail."""
        if self.at_time(laws, np.inf)[0] > 0:
            return np.inf
        marks = np.unique(np.concatenate([law.marks() for law in set(laws.values())]))
        every = 1 + len(marks) // 1000
        edges = np.unique([0, *marks[::every], *np.geomspace(marks[0], marks[-1], 200)])
        nodes, weights = np.polynomial.legendre.leggauss(14)
        half = np.diff(edges)[:, None] / 2
        return float(
            (self.at_time(laws, edges[:-1, None] + half * (1 + nodes))[0] * half * weights).sum()
        )

    def minimal_sets(self, *, paths: bool) -> list[list[str]] | None:
        """Minimal paths or minimal cuts, shortest first; None where there are too many to list."""
        sets: dict[int, set[tuple[int, ...]]] = {int(paths): {()}, int(not paths): set()}
        total = 0
        for node in self._used:
            number, *children = self._nodes[node]
            without, including = (sets[child] for child in (children if paths else children[::-1]))
            sets[node] = without | {(number, *rest) for rest in including - without}
            total += len(sets[node])
            if len(sets[node]) > MOST_SETS or total > 100 * MOST_SETS:
                return None
        found = sorted(sets[self._root], key=lambda numbers: (len(numbers), numbers))
        return [[self.elements[number] for number in numbers] for numbers in found]
