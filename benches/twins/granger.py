"""The size of Granger's test that x does not help to forecast y, in a VAR(2).

The F statistic comes from the last row of the Cholesky factor of the cross products of a constant,
two lags of y, two lags of x, and y itself.
"""

import numpy as np
from harness import Flags, Floats
from scipy import stats
from scipy.signal import lfilter

from twins import Twin, compiled, sample_data

N = 200
# Two observations go to the lags, and five to the coefficients.
LOST = 7
CRITICAL_VALUE = float(stats.f.ppf(0.95, 2, N - LOST))
Y_POLYNOMIAL = (1, -0.5, 0.2)
X_POLYNOMIAL = (1, -0.3, -0.1)
SPILLOVER = (0, 0.4)


def f_statistics(y: Floats, x: Floats) -> Floats:
    columns = [np.ones_like(y[:, 2:]), y[:, 1:-1], y[:, :-2], x[:, 1:-1], x[:, :-2], y[:, 2:]]
    design = np.stack(columns, axis=1)
    squares = np.linalg.cholesky(design @ design.mT)[:, 5] ** 2
    return np.asarray((squares[:, 3] + squares[:, 4]) / 2 / (squares[:, 5] / (y.shape[1] - LOST)))


def simulate_numpy(count: int, random: np.random.Generator) -> Flags:
    y = lfilter([1], Y_POLYNOMIAL, random.standard_normal((count, N)))
    x = lfilter([1], X_POLYNOMIAL, random.standard_normal((count, N)) + lfilter(SPILLOVER, [1], y))
    return f_statistics(y, x) > CRITICAL_VALUE


@compiled
def f_statistics_from_shocks(shocks: Floats) -> Floats:
    """Builds y and x from their shocks, and sums the cross products in the same pass."""
    count, _, n = shocks.shape
    found = np.empty(count)
    for row in range(count):
        y1 = y2 = x1 = x2 = 0.0
        products = np.zeros((6, 6))
        for t in range(n):
            y = 0.5 * y1 - 0.2 * y2 + shocks[row, 0, t]
            x = 0.3 * x1 + 0.1 * x2 + 0.4 * y1 + shocks[row, 1, t]
            if t > 1:
                terms = (1.0, y1, y2, x1, x2, y)
                for i in range(6):
                    for j in range(6):
                        products[i, j] += terms[i] * terms[j]
            y2, y1, x2, x1 = y1, y, x1, x
        last = np.linalg.cholesky(products)[5]
        found[row] = (last[3] ** 2 + last[4] ** 2) / 2 / (last[5] ** 2 / (n - LOST))
    return found


def simulate_numba(count: int, random: np.random.Generator) -> Flags:
    return f_statistics_from_shocks(random.standard_normal((count, 2, N))) > CRITICAL_VALUE


def changes_in_rates() -> tuple[Floats, Floats]:
    """Both series end in the same month. The first starts earlier, and is cut to match."""
    x = np.diff(sample_data("FEDFUNDS"))
    return np.diff(sample_data("GS10"))[None, -len(x) :], x[None]


def check_numba() -> Floats:
    """Passes the shocks from which the compiled loop rebuilds the real data."""
    y, x = changes_in_rates()
    y_shocks = lfilter(Y_POLYNOMIAL, [1], y)
    x_shocks = lfilter(X_POLYNOMIAL, [1], x) - lfilter(SPILLOVER, [1], y)
    return f_statistics_from_shocks(np.stack([y_shocks, x_shocks], axis=1))


TWINS = {
    "NumPy": Twin(simulate_numpy, batch=250, check=lambda: f_statistics(*changes_in_rates())),
    "numba": Twin(simulate_numba, batch=250, check=check_numba),
}
