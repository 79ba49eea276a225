"""A filled-in task, as the task's own code sees it when it looks for the usual slips."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from workbook_builder.sheets.cells import Grid
from workbook_builder.text.digits import is_number


@dataclass(frozen=True)
class Slip:
    item: str
    key: str
    """The wording's `slip_<key>` explains it."""
    details: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Answers:
    cells: Mapping[str, Grid]

    def numbers(self, name: str) -> np.ndarray:
        """A quantity as rows and columns, with NaN for whatever is not a number."""
        grid = self.cells.get(name, [[None]])
        return np.array([[cell if is_number(cell) else np.nan for cell in row] for row in grid])


def alike(theirs: np.ndarray, expected: ArrayLike, tolerance: float = 0.002) -> bool:
    wanted = np.asarray(expected, dtype=float)
    return theirs.size == wanted.size and np.allclose(
        theirs.ravel(), wanted.ravel(), rtol=tolerance, atol=0
    )
