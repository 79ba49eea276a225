"""Random numbers that are the same on every platform and in every release.

The k-th number of a stream is the first 53 bits of SHA-256 of "<seed>/<k>", over 2^53.
"""

import hashlib
from collections.abc import Sequence
from typing import TypeVar

T = TypeVar("T")


class Stream:
    def __init__(self, seed: str) -> None:
        self._seed, self._count = seed, 0

    def uniform(self, low: float = 0.0, high: float = 1.0) -> float:
        self._count += 1
        digest = hashlib.sha256(f"{self._seed}/{self._count}".encode()).digest()
        return low + (high - low) * (int.from_bytes(digest[:8], "big") >> 11) / 2**53

    def integer(self, low: int, high: int) -> int:
        """Both ends included."""
        return low + int(self.uniform() * (high - low + 1))

    def fraction(self) -> float:
        """A uniform number of six decimals, never 0 or 1: one that can be printed in full."""
        return self.integer(1, 999_999) / 1e6

    def choice(self, options: Sequence[T]) -> T:
        return options[self.integer(0, len(options) - 1)]

    def shuffled(self, items: Sequence[T]) -> list[T]:
        return sorted(items, key=lambda _: self.uniform())

    def near(self, value: float, step: float, spread: float = 0.25) -> float:
        """A positive multiple of `step`, within about that share of `value` on either side."""
        middle, reach = round(value / step), max(1, int(value * spread / step))
        return float(f"{self.integer(max(1, middle - reach), middle + reach) * step:.12g}")
