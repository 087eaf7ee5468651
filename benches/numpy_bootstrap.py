"""The size of a variance-ratio test with a wild bootstrap, in NumPy.

All draws of one bootstrap are rows of one matrix, signs come from random bits, and no product is stored.
"""

import numpy as np
from harness import Floats

DRAWS = 199


def ratio(rows: Floats, q: int = 4) -> Floats:
    """Takes the mean out of each row, in place."""
    rows -= rows.mean(axis=1, keepdims=True)
    lagged = (2 * (1 - j / q) * np.vecdot(rows[:, j:], rows[:, :-j]) for j in range(1, q))
    return np.asarray(np.sqrt(rows.shape[1]) * sum(lagged) / np.vecdot(rows, rows))


def returns(count: int, n: int, arch: float, random: np.random.Generator) -> Floats:
    shocks = random.standard_normal((n, count))
    if arch:
        for t in range(1, n):
            shocks[t] *= np.sqrt(1 - arch + arch * shocks[t - 1] ** 2)
    return np.ascontiguousarray(shocks.T)


def size(n: int, arch: float, reps: int, random: np.random.Generator) -> float:
    samples = returns(reps, n, arch, random)
    observed, beyond = np.abs(ratio(samples)), np.empty(reps)
    draws = np.empty((DRAWS, n))
    for index, centred in enumerate(samples):
        words = np.frombuffer(random.bytes(DRAWS * n // 8 + 1), np.uint8)
        signs = 1 - 2 * np.unpackbits(words, count=DRAWS * n).view(np.int8)
        np.multiply(signs.reshape(DRAWS, n), centred, out=draws)
        beyond[index] = np.count_nonzero(np.abs(ratio(draws)) >= observed[index])
    return float(np.mean((1 + beyond) / (DRAWS + 1) <= 0.05))


def study(reps: int) -> list[float]:
    random = np.random.default_rng(1)
    return [size(n, arch, reps, random) for n in (100, 400) for arch in (0, 0.3)]
