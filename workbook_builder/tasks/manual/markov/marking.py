"""What a student is free to choose in this task, and how they usually go wrong."""

from collections.abc import Iterator

import numpy as np

from workbook_builder.sheets.cells import as_code, is_blank
from workbook_builder.tasks.slips import Answers, Slip, alike
from workbook_builder.text.notation import literal

from .inputs import MarkovInputs


def _written(inputs: MarkovInputs, theirs: Answers) -> list[str]:
    """The codes that they listed. A gap, or a code that they repeated, is `?` and its row."""
    known = {as_code(state): state for state in inputs.system().states()}
    cells = [row[0] for row in theirs.cells.get("states", [])]
    while cells and is_blank(cells[-1]):
        cells.pop()
    written: list[str] = []
    for row, cell in enumerate(cells, 1):
        state = known.get(as_code(cell), "" if is_blank(cell) else literal(as_code(cell).zfill(3)))
        written.append(state if state and state not in written else f"?{row}")
    return written


def adapt(inputs: MarkovInputs, theirs: Answers) -> MarkovInputs:
    """Their own order of states, and whichever equation they replaced."""
    states, written = inputs.system().states(), _written(inputs, theirs)
    # A row with a wrong code stands for a missing state, so that a misprint costs only once.
    missing = [state for state in states if state not in written]
    listed = [s if s in states or not missing else missing.pop(0) for s in written]
    if 2 * len(set(written) & set(states)) <= len(states):
        listed += missing  # so little of the system is no model that later steps could rest on
    n = len(listed)
    ones = np.flatnonzero((theirs.numbers("system")[:n, :n] == 1).sum(axis=1) > n / 2)
    if not ones.size:
        ones = np.flatnonzero(theirs.numbers("b")[:n] == 1)
    return inputs.arranged(listed, int(ones[-1]) if ones.size else -1)


def other_ways(inputs: MarkovInputs) -> list[MarkovInputs]:
    """Any equation may give way to the row of ones. Ours is the last."""
    states = inputs.listed()
    return [inputs.arranged(states, replaced) for replaced in range(len(states) - 1)]


def slips(inputs: MarkovInputs, right: Answers, theirs: Answers) -> Iterator[Slip]:
    listed, states = inputs.listed(), inputs.system().states()
    written = _written(inputs, theirs) or states
    # What is missing is named for a slip. For a scrap of the work, that would be the answer.
    missing = [state for state in states if state not in written]
    if missing and 2 * len(missing) < len(states):
        yield Slip("states", "missing_states", {"states": ", ".join(missing)})
    if extra := [state for state in written if state not in states]:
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
            if pairs and 2 * len(true - drawn) < len(true):
                arrows = ", ".join(f"{source} → {target}" for source, target in sorted(pairs)[:12])
                yield Slip("matrix", key, {"arrows": arrows})

    system = np.nan_to_num(theirs.numbers("system"))
    if system.any() and not (system == 1).all(axis=1).any():
        yield Slip("system", "no_ones")
