"""The LM test with one estimated break in NumPy, vectorised over a batch of series.

The search is O(n), filters run by real FFTs, and all that does not depend on the data is computed once.
"""

import numpy as np
from harness import Floats
from scipy import fft

BATCH = 100
CRITICAL_VALUE = 3.841458820694124


class Filter:
    """The truncated fractional difference of order d."""

    def __init__(self, d: float, n: int) -> None:
        self.d, self.n, self.length = d, n, fft.next_fast_len(2 * n, real=True)
        lags = np.arange(1, n)
        weights = np.cumprod(np.r_[1.0, (lags - 1 - d) / lags])
        self.spectrum = fft.rfft(weights, self.length)

    def __call__(self, rows: Floats) -> Floats:
        if self.d == 0:
            return rows
        if self.d == -1:
            return np.cumsum(rows, axis=1)
        spectra = fft.rfft(rows, self.length)
        spectra *= self.spectrum
        return np.asarray(fft.irfft(spectra, self.length)[:, : self.n])


class LmTest:
    """Fits a broken trend in levels up to d0 = 0.5, and a broken mean in differences above."""

    def __init__(self, d0: float, n: int) -> None:
        self.lost = int(d0 > 0.5)
        self.positions = np.arange(15 * n // 100, 85 * n // 100 + 1) - self.lost
        n -= self.lost
        time = np.arange(1.0, n + 1)
        self.trend = np.linalg.qr(np.vander(time, 2 - self.lost))[0]
        ramps = np.maximum(time - self.positions[:, None], 0)
        shapes = np.minimum(ramps, 1) if self.lost else ramps
        shapes -= shapes @ self.trend @ self.trend.T
        self.lengths = np.linalg.norm(shapes, axis=1)
        self.shapes = shapes / self.lengths[:, None]
        self.difference = Filter(d0 - self.lost, n)
        length = self.difference.length
        self.harmonic = 2 * fft.rfft(np.r_[0, 1 / time[:-1]], length).real / length
        self.harmonic[[0, -1]] /= 2

    def __call__(self, rows: Floats) -> Floats:
        rows = np.diff(rows) if self.lost else rows
        rows = rows - rows @ self.trend @ self.trend.T
        sums = np.cumsum(rows[:, ::-1], axis=1)
        sums = sums if self.lost else np.cumsum(sums, axis=1)
        scores = sums[:, ::-1][:, self.positions[0] : self.positions[-1] + 1] / self.lengths
        best = np.abs(scores).argmax(axis=1)
        rows -= np.take_along_axis(scores, best[:, None], axis=1) * self.shapes[best]
        rows = self.difference(rows)
        spectra = fft.rfft(rows, self.difference.length)
        weighted = (spectra.real**2 + spectra.imag**2) @ self.harmonic
        total = weighted / np.einsum("ij,ij->i", rows, rows)
        return np.asarray(rows.shape[1] * total**2 * 6 / np.pi**2)


def draw(integrate: Filter, count: int, random: np.random.Generator) -> Floats:
    n = integrate.n
    ramp = np.maximum(np.arange(1, n + 1) - n // 2, 0)
    return np.asarray(integrate(random.standard_normal((count, n))) + 0.1 * ramp)


def size(d0: float, n: int, reps: int) -> float:
    test, integrate = LmTest(d0, n), Filter(-d0, n)
    random = np.random.default_rng(1)
    batches = (draw(integrate, BATCH, random) for _ in range(reps // BATCH))
    return float(np.mean([test(batch) > CRITICAL_VALUE for batch in batches]))
