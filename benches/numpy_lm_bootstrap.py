"""The wild bootstrap of the LM test in NumPy, with all the draws of one sample in a matrix."""

import numpy as np
from harness import Floats
from numpy_lm import Filter, LmTest, draw
from scipy import fft

DRAWS = 99
LEVEL = 0.1


class SignedTest(LmTest):
    """The same test in two parts, since a bootstrap needs the shocks and the sign of the score."""

    def shocks(self, rows: Floats) -> Floats:
        rows = np.diff(rows) if self.lost else rows
        rows = rows - rows @ self.trend @ self.trend.T
        sums = np.cumsum(rows[:, ::-1], axis=1)
        sums = sums if self.lost else np.cumsum(sums, axis=1)
        scores = sums[:, ::-1][:, self.positions[0] : self.positions[-1] + 1] / self.lengths
        best = np.abs(scores).argmax(axis=1)
        rows -= np.take_along_axis(scores, best[:, None], axis=1) * self.shapes[best]
        return self.difference(rows)

    def score(self, shocks: Floats) -> Floats:
        spectra = fft.rfft(shocks, self.difference.length)
        weighted = (spectra.real**2 + spectra.imag**2) @ self.harmonic
        total = weighted / np.einsum("ij,ij->i", shocks, shocks)
        return np.asarray(np.sqrt(6 * shocks.shape[1]) * total / np.pi)


def size(d0: float, n: int, reps: int) -> float:
    test, integrate = SignedTest(d0, n), Filter(-d0, n)
    random, rejections = np.random.default_rng(1), 0
    for _ in range(reps):
        y = draw(integrate, 1, random)
        shocks = test.shocks(y)
        observed = test.score(shocks)[0]
        shocks = np.pad(shocks, ((0, 0), (test.lost, 0)))
        signs = 2 * random.integers(2, size=(DRAWS, n), dtype=np.int8) - 1
        scores = test.score(test.shocks(y - integrate(shocks) + integrate(signs * shocks)))
        fewer = min(np.sum(scores >= observed), np.sum(scores <= observed))
        rejections += int(2 * (1 + fewer) / (DRAWS + 1) <= LEVEL)
    return rejections / reps
