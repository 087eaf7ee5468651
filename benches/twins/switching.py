"""The mean square of an AR(1) whose coefficient follows a Markov chain with two states."""

import numpy as np
from harness import Floats

from twins import Twin, compiled

N = 500
SWITCH_PROBABILITY = 0.03


def simulate_numpy(count: int, random: np.random.Generator) -> Floats:
    """Each column is a replication, so a step of the recursion is one operation on a row."""
    switches = random.random((N, count)) < SWITCH_PROBABILITY
    # Bytes spare the time that allocating more large arrays would take. Overflow keeps the parity.
    states = switches.cumsum(axis=0, dtype=np.uint8) & 1
    y = random.standard_normal((N, count))
    for t in range(1, N):
        y[t] += (0.2 + 0.7 * states[t]) * y[t - 1]
    return np.asarray(np.einsum("ij,ij->j", y, y) / N)


@compiled
def mean_squares(uniforms: Floats, shocks: Floats) -> Floats:
    found = np.empty(len(shocks))
    for row in range(len(shocks)):
        state, y, total = 0, 0.0, 0.0
        for t in range(N):
            if uniforms[row, t] < SWITCH_PROBABILITY:
                state = 1 - state
            y = (0.2 + 0.7 * state) * y + shocks[row, t]
            total += y * y
        found[row] = total / N
    return found


def simulate_numba(count: int, random: np.random.Generator) -> Floats:
    return mean_squares(random.random((count, N)), random.standard_normal((count, N)))


TWINS = {"NumPy": Twin(simulate_numpy, batch=500), "numba": Twin(simulate_numba, batch=100)}
