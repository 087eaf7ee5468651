"""Simulates the null distributions that have no closed form, and writes their quantiles.

Run `python simulate.py NAME...` with the name of any table in `main`. It needs NumPy and
Numba. Each row of a table holds its keys, a colon, and the values that the statistic
passes with the probabilities in TAILS. Statistics that reject when small are stored negated.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[np.float64]
Rows = Iterator[tuple[str, Array]]

TAILS = [0.999, 0.99, 0.95, 0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.05, 0.025, 0.01, 0.005, 0.001]
TRIMS = (5, 10, 15, 20, 25)  # per cent
MOST_BREAKS = (10, 8, 5, 3, 2)  # for each of TRIMS


def sup_f_draw(shocks: Array) -> Array:
    """The limit of sup-F by regressors, trimming and breaks (Bai and Perron 1998, proposition 6)."""
    regressors, n = shocks.shape
    result = np.zeros((regressors, len(TRIMS), max(MOST_BREAKS)))
    # What the means of the regime (start, end] explain, in whole units: integers vectorise best.
    unit = 1e-5
    explained = np.zeros((n + 1, n + 1), np.int32)
    inverse = (1 / unit / np.arange(1, n + 1)).astype(np.float32)
    sums = np.zeros(n + 1, np.float32)
    for q in range(regressors):
        sums[1:] = np.cumsum(shocks[q])
        best = np.zeros((len(TRIMS), max(MOST_BREAKS) + 1, n + 1), np.int32)
        for start in range(n):
            row, later, base = explained[start, start + 1 :], sums[start + 1 :], sums[start]
            for j in range(len(row)):
                row[j] += np.int32((later[j] - base) * (later[j] - base) * inverse[j])
            for trim in range(len(TRIMS)):
                shortest = n * TRIMS[trim] // 100
                if start == 0:
                    best[trim, 0] = explained[0]
                if start + shortest > n:
                    continue
                gain = explained[start, start + shortest : n - shortest + 1]
                for k in range(1, min(MOST_BREAKS[trim], start // shortest) + 1):
                    before = best[trim, k - 1, start]
                    best[trim, k, n] = max(best[trim, k, n], before + explained[start, n])
                    if k < MOST_BREAKS[trim]:
                        target = best[trim, k, start + shortest :]
                        for j in range(len(gain)):
                            target[j] = max(target[j], np.int32(before + gain[j]))
        for trim in range(len(TRIMS)):
            for k in range(1, MOST_BREAKS[trim] + 1):
                result[q, trim, k - 1] = (best[trim, k, n] - explained[0, n]) * unit / k
    return result


def bai_perron(rng: np.random.Generator) -> Rows:
    """Keys: 0 sup-F, 1 UDmax or 2 WDmax, regressors, breaks, trimming. 50,000 draws of 1,000 steps."""
    draw = njit(fastmath=True)(sup_f_draw)
    draws = np.empty((50_000, 10, len(TRIMS), max(MOST_BREAKS)), np.float32)
    for rep in range(len(draws)):
        draws[rep] = draw(rng.standard_normal((10, 1000)))
    critical = np.maximum(np.quantile(draws, 0.95, axis=0), 1e-9)
    largest = [
        np.maximum.accumulate(x, axis=3) for x in (draws, draws * critical[..., :1] / critical)
    ]
    for kind, values in enumerate([draws, *largest]):
        for q in range(10):
            for k in range(max(MOST_BREAKS)):
                for index, trim in enumerate(TRIMS):
                    if k < MOST_BREAKS[index]:
                        yield f"{kind} {q + 1} {k + 1} {trim / 100}", values[:, q, index, k]


def batches(rng: np.random.Generator, reps: int, n: int) -> Iterator[Array]:
    """Standard normal samples of length n, one in each row, a hundred rows at a time."""
    for _ in range(reps // 100):
        yield rng.standard_normal((100, n))


def dot(a: Array, b: Array) -> Array:
    """The inner product of each pair of rows."""
    return np.asarray(np.einsum("ij,ij->i", a, b))


def df_gls(rng: np.random.Generator) -> Rows:
    """Keys: deterministic terms, 1/n. 200,000 Gaussian random walks, tested without lags."""
    for terms, noncentrality in [(1, 7.0), (2, 13.5)]:
        for n in [2500, 500, 250, 150, 100, 70, 50, 35, 25, 20]:
            root = 1 - noncentrality / n
            trend = np.vander(np.arange(1.0, n + 1), terms)
            filtering = np.eye(n) - root * np.eye(n, k=-1)
            estimator = np.linalg.pinv(filtering @ trend) @ filtering
            draws = []
            for shocks in batches(rng, 200_000, n):
                walk = shocks.cumsum(axis=1)
                walk -= walk @ estimator.T @ trend.T
                level, change = walk[:, :-1], np.diff(walk)
                xx, xy, yy = dot(level, level), dot(level, change), dot(change, change)
                draws.append(-xy * np.sqrt((n - 2) / (xx * yy - xy**2)))
            yield f"{terms} {1 / n:.6g}", np.concatenate(draws)


def zivot_andrews_draw(level: Array, change: Array) -> Array:
    """The least t ratio by model and trimming, from a detrended lagged level and difference."""
    rows = len(level)
    n = rows + 1
    result = np.full((3, len(TRIMS)), np.inf)
    xx, xy, yy = (level * level).sum(), (level * change).sum(), (change * change).sum()
    spread = rows * (rows * rows - 1.0) / 12
    step_x = step_y = ramp_x = ramp_y = step_t = ramp_t = 0.0
    for row in range(rows - 1, 1, -1):
        after, position = float(rows - row), row + 1
        step_x, step_y = step_x + level[row], step_y + change[row]
        step_t += row - (rows - 1) / 2
        ramp_x, ramp_y, ramp_t = ramp_x + step_x, ramp_y + step_y, ramp_t + step_t
        if after < 2:
            continue
        total = after * (after + 1) / 2
        ss = after - after * after / rows - step_t * step_t / spread
        sr = total - after * total / rows - step_t * ramp_t / spread
        rr = total * (2 * after + 1) / 3 - total * total / rows - ramp_t * ramp_t / spread
        for model in range(3):
            if model == 2:
                det = ss * rr - sr * sr
                a, b, c = rr / det, -sr / det, ss / det
            else:
                a, b, c = (1 / ss, 0.0, 0.0) if model == 0 else (0.0, 0.0, 1 / rr)
            on_step, on_ramp = a * step_x + b * ramp_x, b * step_x + c * ramp_x
            sxx = xx - on_step * step_x - on_ramp * ramp_x
            sxy = xy - on_step * step_y - on_ramp * ramp_y
            syy = yy - a * step_y * step_y - 2 * b * step_y * ramp_y - c * ramp_y * ramp_y
            ratio = sxy * np.sqrt((rows - 4 - model // 2) / (sxx * syy - sxy * sxy))
            for trim in range(len(TRIMS)):
                if n * TRIMS[trim] // 100 <= position <= n * (100 - TRIMS[trim]) // 100:
                    result[model, trim] = min(result[model, trim], ratio)
    return result


def zivot_andrews(rng: np.random.Generator) -> Rows:
    """Keys: 0 level, 1 slope or 2 both, trimming, 1/n. 200,000 random walks, tested without lags."""
    draw = njit()(zivot_andrews_draw)
    by_length = {}
    for n in [2500, 1000, 400, 200, 100, 60, 40, 25]:
        basis = np.linalg.qr(np.vander(np.arange(1.0, n), 2))[0]
        draws = []
        for shocks in batches(rng, 200_000, n):
            pair = [z - z @ basis @ basis.T for z in (shocks.cumsum(axis=1)[:, :-1], shocks[:, 1:])]
            draws.append([-draw(level, change) for level, change in zip(*pair, strict=True)])
        by_length[n] = np.concatenate(draws)
    for model in range(3):
        for index, trim in enumerate(TRIMS):
            for n, values in by_length.items():
                yield f"{model} {trim / 100} {1 / n:.6g}", values[:, model, index]


def lee_strazicich_draw(walk: Array) -> Array:
    """Minus the least t ratio by model, breaks and trimming.

    The detrended walk S returns to zero in each stretch that has a slope of its own, so the sum of
    S times its next change is minus half that of the squared changes. With the ratio r of the sums of
    squares of S and of its changes, t is then -sqrt(freedom / (4r - 1)).
    """
    n = len(walk)
    time = np.arange(n + 1.0)
    sums, squares, moments = np.zeros(n + 1), np.zeros(n + 1), np.zeros(n + 1)
    sums[1:], squares[1:] = np.cumsum(walk), np.cumsum(walk * walk)
    moments[1:] = np.cumsum(walk * time[:n])
    steps = np.zeros(n)
    steps[1:] = np.cumsum(np.diff(walk) ** 2)

    def stretch(a: int, b: int, start: float, slope: float) -> tuple[float, float]:
        """The sum and the sum of squares of S from a to before b, where it starts at `start`."""
        count, shift = b - a, walk[a] - start
        total = sums[b] - sums[a] - count * shift
        square_sum = squares[b] - squares[a] - shift * (2 * total + count * shift)
        first = count * (count - 1) / 2
        tilt = moments[b] - moments[a] - a * (sums[b] - sums[a]) - shift * first
        return total - slope * first, square_sum - slope * (
            2 * tilt - slope * first * (2 * count - 1) / 3
        )

    def regime(a: int, b: int) -> tuple[float, float]:
        """The two sums of squares of a regime with a slope of its own."""
        rows = b - a - 1
        slope = (walk[b - 1] - walk[a]) / rows
        total, square_sum = stretch(a, b - 1, 0.0, slope)
        return square_sum - total * total / rows, steps[b - 1] - steps[a] - rows * slope * slope

    cuts = [round(n * trim / 100) for trim in TRIMS]
    least = np.full((2, 2, n + 1), np.inf)  # by the distance from the nearer end
    for i in range(max(cuts[0] + 1, 3), n - max(cuts[0], 2) + 1):
        jump, before = walk[i] - walk[i - 1], regime(0, i)
        # A second break at n is none.
        for j in range(i + 2, n + 1):
            two = int(j < n)
            if two and j >= n - max(cuts[0], 1):
                continue
            room = min(i - 1, n - j - 1 if two else n - i)
            other = walk[j] - walk[j - 1] if two else 0.0
            rows = n - 2 - two
            slope = (walk[-1] - walk[0] - jump - other) / rows
            at_first = walk[i - 1] - walk[0] - slope * (i - 1)
            one, middle = stretch(0, i - 1, 0.0, slope), stretch(i, j - 1, at_first, slope)
            total, square_sum = one[0] + middle[0], one[1] + middle[1]
            if two:
                last = stretch(j, n - 1, walk[j] - walk[-1] + slope * (n - 1 - j), slope)
                total, square_sum = total + last[0], square_sum + last[1]
            changes = steps[-1] - jump * jump - other * other - rows * slope * slope
            ratio = (square_sum - total * total / rows) / changes
            least[0, two, room] = min(least[0, two, room], ratio)
            if j >= i + 2 + two:
                middle, last = regime(i, j), regime(j, n) if two else (0.0, 0.0)
                ratio = (before[0] + middle[0] + last[0]) / (before[1] + middle[1] + last[1])
                least[1, two, room] = min(least[1, two, room], ratio)
    result = np.zeros((2, 2, len(TRIMS)))
    for model in range(2):
        for two in range(2):
            freedom = n - 3 - (1 + model) * (1 + two)
            for trim, cut in enumerate(cuts):
                result[model, two, trim] = np.sqrt(
                    freedom / (4 * least[model, two, cut:].min() - 1)
                )
    return result


def lee_strazicich(rng: np.random.Generator) -> Rows:
    """Keys: 0 level or 1 both, breaks, trimming, 1/n. 50,000 random walks, tested without lags."""
    draw = njit(fastmath={"contract", "arcp"}, error_model="numpy")(lee_strazicich_draw)
    by_length = {
        n: np.array([draw(rng.standard_normal(n).cumsum()) for _ in range(50_000)])
        for n in [1000, 400, 200, 100, 60, 40]
    }
    for model in range(2):
        for two in range(2):
            for index, trim in enumerate(TRIMS):
                for n, values in by_length.items():
                    yield (
                        f"{model} {two + 1} {trim / 100} {1 / n:.6g}",
                        values[:, model, two, index],
                    )


def qu(rng: np.random.Generator) -> Rows:
    """Key: trimming. 200,000 draws of the limit in Qu (2011), on 5,000 steps."""
    steps, trims = 5000, [1, 2, 3, 4, 5, 7, 10, 15, 20]
    weights = np.log(np.arange(1.0, steps + 1))
    weights -= weights.mean()
    weights /= np.linalg.norm(weights)
    draws = []
    for shocks in batches(rng, 200_000, steps):
        shocks -= shocks.mean(axis=1, keepdims=True) + np.outer(shocks @ weights, weights)
        path = np.abs((shocks * weights).cumsum(axis=1))
        draws.append([path[:, steps * trim // 100 - 1 :].max(axis=1) for trim in trims])
    for trim, values in zip(trims, np.concatenate(draws, axis=1), strict=True):
        yield f"{trim / 100}", values


def main() -> None:
    """Writes the tables named on the command line."""
    known = (bai_perron, df_gls, lee_strazicich, qu, zivot_andrews)
    tables = {table.__name__: table for table in known}
    for name in sys.argv[1:]:
        lines = [f"# Written by simulate.py. {tables[name].__doc__}"]
        for keys, draws in tables[name](np.random.default_rng(0)):
            quantiles = np.quantile(draws, 1 - np.array(TAILS))
            lines.append(f"{keys}: " + " ".join(f"{value:.4g}" for value in quantiles))
        Path(__file__).with_name(f"{name}.txt").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
