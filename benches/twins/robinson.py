"""The size of Robinson's (1994) test of d = 1, with a Chebyshev trend and Bloomfield errors.

Bloomfield's log spectrum is a sum of cosines. Newton's method finds the coefficients that minimise
the sum of the *whitened* periodogram, which is the periodogram divided by that spectrum.
"""

from collections.abc import Callable

import numpy as np
from harness import Flags, Floats
from numpy_lm import Filter
from scipy.signal import lfilter

from twins import Twin, compiled, sample_data

N = 300
D0 = 1
MOST_STEPS = 30
PRECISION = 1e-9

# Takes a row of periodogram ordinates for each series, and a column for each cosine.
Whiten = Callable[[Floats, Floats], Floats]


def whiten_numpy(periodograms: Floats, cosines: Floats) -> Floats:
    """Steps all the series together, until the last has converged."""
    order = cosines.shape[1]
    products = (cosines[:, :, None] * cosines[:, None]).reshape(len(cosines), -1)
    coefficients, whitened = np.zeros((len(periodograms), order)), periodograms
    for _ in range(MOST_STEPS):
        hessians = (whitened @ products).reshape(-1, order, order)
        steps = np.linalg.solve(hessians, (whitened @ cosines)[..., None])[..., 0]
        coefficients += steps
        whitened = periodograms * np.exp(np.dot(-coefficients, cosines.T))
        if np.abs(steps).max() < PRECISION:
            break
    return whitened


@compiled
def whiten_numba(periodograms: Floats, cosines: Floats) -> Floats:
    found = np.empty_like(periodograms)
    for row, periodogram in enumerate(periodograms):
        coefficients, whitened = np.zeros(cosines.shape[1]), periodogram.copy()
        for _ in range(MOST_STEPS):
            step = np.linalg.solve((cosines.T * whitened) @ cosines, whitened @ cosines)
            coefficients += step
            whitened = periodogram * np.exp(cosines @ -coefficients)
            if np.abs(step).max() < PRECISION:
                break
        found[row] = whitened
    return found


def twin(whiten: Whiten, order: int) -> Twin:
    difference = Filter(D0, N)
    chebyshev = np.cos(np.outer(np.arange(3), np.pi * (np.arange(N) + 0.5) / N))
    trend = np.linalg.qr(difference(chebyshev).T)[0]
    frequencies = 2 * np.pi * np.arange(1, (N - 1) // 2 + 1) / N
    cosines = 2 * np.cos(np.outer(frequencies, np.arange(1, order + 1)))
    psi = np.log(2 * np.sin(frequencies / 2))
    variance = 4 / N * np.linalg.lstsq(cosines, psi)[1][0]

    def statistics(rows: Floats) -> Floats:
        errors = difference(rows)
        errors = errors - errors @ trend @ trend.T
        periodograms = np.abs(np.fft.rfft(errors)[:, 1 : len(frequencies) + 1]) ** 2
        whitened = whiten(periodograms, cosines)
        return np.asarray(-np.sqrt(N / variance) * (whitened @ psi) / whitened.sum(axis=1))

    def simulate(count: int, random: np.random.Generator) -> Flags:
        rows = lfilter([1], [1, -0.3], random.standard_normal((count, N))).cumsum(axis=1)
        return np.abs(statistics(rows)) > 1.96

    return Twin(simulate, batch=250, check=lambda: statistics(sample_data("GS10")[None, :N]))


def twins(order: int) -> dict[str, Twin]:
    """The twins for a spectrum with `order` cosines."""
    return {"NumPy": twin(whiten_numpy, order), "numba": twin(whiten_numba, order)}
