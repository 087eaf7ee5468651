"""The size of the GSADF test for bubbles: the largest Dickey–Fuller statistic over all windows."""

from collections.abc import Callable

import numpy as np
from harness import Flags, Floats

from twins import Twin, compiled, sample_data

N = 200
SHORTEST_WINDOW = int(N * (0.01 + 1.8 / N**0.5))
CRITICAL_VALUE = 2.08


def gsadf_numpy(rows: Floats) -> Floats:
    """Takes all windows of one width at once, as differences of running sums."""
    y = np.ascontiguousarray(rows.T)
    x, d = y[:-1], np.diff(y, axis=0)
    zeros = np.zeros((1, len(rows)))
    running = [np.vstack([zeros, terms.cumsum(axis=0)]) for terms in (x, d, x * x, x * d, d * d)]
    largest = np.full(len(rows), -np.inf)
    for width in range(SHORTEST_WINDOW, N):
        sum_x, sum_d, xx, xd, dd = (sums[width:] - sums[:-width] for sums in running)
        xx -= sum_x * sum_x / width
        xd -= sum_x * sum_d / width
        dd -= sum_d * sum_d / width
        ratios = xd / np.sqrt(xx * dd - xd * xd)
        largest = np.maximum(largest, ratios.max(axis=0) * (width - 2) ** 0.5)
    return largest


@compiled
def gsadf_numba(rows: Floats) -> Floats:
    """Extends the window from each start by one observation at a time."""
    found = np.empty(len(rows))
    for row, y in enumerate(rows):
        # Numba's `fastmath` assumes that no number is infinite.
        largest = -1e300
        for start in range(N - SHORTEST_WINDOW):
            sum_x = sum_d = xx = xd = dd = 0.0
            for t in range(start, N - 1):
                x, d, width = y[t], y[t + 1] - y[t], t - start + 1
                sum_x += x
                sum_d += d
                xx += x * x
                xd += x * d
                dd += d * d
                if width >= SHORTEST_WINDOW:
                    cross = width * xd - sum_x * sum_d
                    squares = (width * xx - sum_x * sum_x) * (width * dd - sum_d * sum_d)
                    largest = max(largest, cross * np.sqrt((width - 2) / (squares - cross * cross)))
        found[row] = largest
    return found


def twin(gsadf: Callable[[Floats], Floats]) -> Twin:
    def simulate(count: int, random: np.random.Generator) -> Flags:
        return gsadf(random.standard_normal((count, N)).cumsum(axis=1)) > CRITICAL_VALUE

    return Twin(simulate, batch=250, check=lambda: gsadf(sample_data("GS10")[None, :N]))


TWINS = {"NumPy": twin(gsadf_numpy), "numba": twin(gsadf_numba)}
