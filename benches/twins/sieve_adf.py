"""The size of an ADF test with one lag and a sieve wild bootstrap, under a switching variance.

The regression is of the change d on a constant, the lagged level x and the lagged change z.
"""

from collections.abc import Callable

import numpy as np
from harness import Flags, Floats
from numpy.typing import NDArray
from scipy.signal import lfilter

from twins import Twin, compiled, sample_data

N = 200
DRAWS = 199

Signs = NDArray[np.int8]
# Takes residuals, a row of signs for each draw, and the sieve's coefficient. Gives the statistics.
Bootstrap = Callable[[Floats, Signs, float], Floats]


def adf(rows: Floats) -> Floats:
    changes = np.diff(rows)
    columns = changes[:, 1:], rows[:, 1:-1], changes[:, :-1]
    d, x, z = (column - column.mean(axis=1, keepdims=True) for column in columns)
    zz, zx, zd = np.vecdot(z, z), np.vecdot(z, x), np.vecdot(z, d)
    xx = np.vecdot(x, x) - zx * zx / zz
    xd = np.vecdot(x, d) - zx * zd / zz
    dd = np.vecdot(d, d) - zd * zd / zz
    return np.asarray(xd / np.sqrt((xx * dd - xd * xd) / (d.shape[1] - 3)))


def bootstrap_numpy(residuals: Floats, signs: Signs, ar: float) -> Floats:
    return adf(lfilter([1], [1, -ar], residuals * signs).cumsum(axis=1))


@compiled
def bootstrap_numba(residuals: Floats, signs: Signs, ar: float) -> Floats:
    """Builds each draw and sums its cross products in one pass."""
    found, n = np.empty(len(signs)), len(residuals) - 2
    for row in range(len(signs)):
        x = z = sum_x = sum_z = sum_d = xx = zz = dd = zx = zd = xd = 0.0
        for t in range(len(residuals)):
            d = ar * z + residuals[t] * signs[row, t]
            if t > 1:
                sum_x += x
                sum_z += z
                sum_d += d
                xx += x * x
                zz += z * z
                dd += d * d
                zx += z * x
                zd += z * d
                xd += x * d
            x, z = x + d, d
        zz -= sum_z * sum_z / n
        zx -= sum_z * sum_x / n
        zd -= sum_z * sum_d / n
        xx -= sum_x * sum_x / n + zx * zx / zz
        xd -= sum_x * sum_d / n + zx * zd / zz
        dd -= sum_d * sum_d / n + zd * zd / zz
        found[row] = xd / np.sqrt((xx * dd - xd * xd) / (n - 3))
    return found


def p_value(y: Floats, bootstrap: Bootstrap, random: np.random.Generator) -> float:
    changes = np.diff(y)
    z = changes[:-1] - changes[:-1].mean()
    ar = float(z @ changes[1:] / (z @ z))
    residuals = changes[1:] - changes[1:].mean() - ar * z
    signs = 2 * random.integers(0, 2, (DRAWS, len(residuals)), dtype=np.int8) - 1
    below = np.count_nonzero(bootstrap(residuals, signs, ar) <= adf(y[None]))
    return float(1 + below) / (1 + DRAWS)


def twin(bootstrap: Bootstrap) -> Twin:
    def simulate(count: int, random: np.random.Generator) -> Flags:
        states = np.cumsum(random.random((count, N)) < 0.03, axis=1) % 2
        shocks = (1 + 2 * states) * random.standard_normal((count, N))
        rows = lfilter([1], [1, -0.4], shocks).cumsum(axis=1)
        return np.array([p_value(y, bootstrap, random) <= 0.05 for y in rows])

    def check() -> Floats:
        """A draw that keeps the sign of each change, and filters nothing, is the series."""
        changes = np.diff(sample_data("GS10"), prepend=0)
        return bootstrap(changes, np.ones((1, len(changes)), np.int8), 0.0)

    return Twin(simulate, batch=100, check=check)


TWINS = {"NumPy": twin(bootstrap_numpy), "numba": twin(bootstrap_numba)}
