"""What a student is free to choose in this task, and how they usually go wrong."""

from collections.abc import Iterator

import numpy as np

from ...sheets.cells import as_code, is_blank
from ..work import Slip, Work, alike
from .inputs import MarkovInputs


def adapt(inputs: MarkovInputs, theirs: Work) -> MarkovInputs:
    """Their own order of states, and whichever equation they replaced."""
    states = inputs.system().states()
    known = {as_code(state): state for state in states}
    cells = [row[0] for row in theirs.cells.get("states", [])]
    while cells and is_blank(cells[-1]):
        cells.pop()
    listed: list[str] = []
    for row, cell in enumerate(cells):
        state = known.get(as_code(cell), "" if is_blank(cell) else as_code(cell).zfill(3))
        listed.append(state if state and state not in listed else f"?{row + 1}")
    if len(set(listed) & set(states)) < 2:
        listed = states
    n = len(listed)
    ones = np.flatnonzero((theirs.numbers("system")[:n, :n] == 1).sum(axis=1) > n / 2)
    if not ones.size:
        ones = np.flatnonzero(theirs.numbers("b")[:n] == 1)
    return inputs.arranged(listed, int(ones[-1]) if ones.size else -1)


def slips(inputs: MarkovInputs, right: Work, theirs: Work) -> Iterator[Slip]:
    listed, states = inputs.listed(), inputs.system().states()
    if missing := [state for state in states if state not in listed]:
        yield Slip("states", "missing_states", {"states": ", ".join(missing)})
    if extra := [state for state in listed if state not in states]:
        yield Slip("states", "extra_states", {"states": ", ".join(extra)})

    matrix = np.nan_to_num(theirs.numbers("matrix"))
    if matrix.any() and not alike(matrix, right.numbers("matrix").T):
        uneven = np.abs(matrix.sum(axis=0)) > 1e-6 * np.abs(matrix).max(axis=0)
        if uneven.any():
            yield Slip("matrix", "column_sum", {"states": ", ".join(np.array(listed)[uneven])})
        drawn = {(listed[j], listed[i]) for i, j in np.argwhere(matrix) if i != j}
        rates = inputs.parameters()
        true = {step[:2] for step in inputs.system().transitions() if step.rate(rates)}
        for key, pairs in (("missing_arrows", true - drawn), ("extra_arrows", drawn - true)):
            if pairs:
                arrows = ", ".join(f"{source} → {target}" for source, target in sorted(pairs)[:12])
                yield Slip("matrix", key, {"arrows": arrows})

    system = np.nan_to_num(theirs.numbers("system"))
    if system.any() and not (system == 1).all(axis=1).any():
        yield Slip("system", "no_ones")
