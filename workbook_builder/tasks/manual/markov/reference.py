"""The reference values, by state reduction where the sheet inverts a matrix."""

import numpy as np

from workbook_builder.reliability import markov
from workbook_builder.tasks.task import Reference

from .inputs import MarkovInputs

NO_SUCH_STATE = "—"


def expected_states(inputs: MarkovInputs) -> list[str]:
    """The right states, each on the row where the student has it, and the rest after them."""
    listed, states = inputs.listed(), inputs.system().states()
    placed = [state if state in states else NO_SUCH_STATE for state in listed]
    return placed + [state for state in states if state not in listed]


def reference(inputs: MarkovInputs) -> Reference:
    system, listed, parameters = inputs.system(), inputs.listed(), inputs.parameters()
    states = system.states()
    rates = np.zeros((len(states), len(states)))
    for step in system.transitions():
        rates[states.index(step.source), states.index(step.target)] = step.rate(parameters)
    down = np.array([system.is_down(state) for state in states])
    steady = markov.steady_state(rates, down, markov.LongRun(rates).p)
    unavailability, frequency = steady.unavailability, steady.failure_frequency
    repair_time = (steady.p / rates.sum(axis=1))[down].sum() / unavailability

    # In the student's order. A state that the system lacks has a row and a column of zeros.
    rows = [states.index(state) if state in states else len(states) for state in listed]
    matrix = np.pad(markov.kolmogorov_matrix(rates), (0, 1))[np.ix_(rows, rows)]
    normalised = matrix.copy()
    normalised[inputs.replaced()] = 1
    # Over the wrong states no inverse is right, though one can follow from the student's matrix.
    whole = set(listed) == set(states)
    expected = expected_states(inputs)
    return {
        "states": expected,
        "condition": [
            None if state == NO_SUCH_STATE else "down" if system.is_down(state) else "up"
            for state in expected
        ],
        "matrix": matrix,
        "system": normalised,
        "b": np.eye(len(listed))[inputs.replaced()],
        "inverse": np.linalg.inv(normalised) if whole else np.full_like(normalised, np.inf),
        "p": np.append(steady.p, np.inf)[rows],
        "availability": steady.availability,
        "unavailability": unavailability,
        "repair_time": repair_time,
        "uptime": repair_time * steady.availability / unavailability,
        "gain": inputs.lambda0 / inputs.mu_repair / unavailability,
        "failure_frequency": frequency,
        "repair_time_exact": unavailability / frequency,
        "uptime_exact": steady.availability / frequency,
        "mttf": markov.time_to_leave(rates, ~down)[0],
    }
