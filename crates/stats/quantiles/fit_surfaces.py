"""Fits response surfaces to the quantiles that `draw_surfaces.rs` prints, and writes `surfaces.txt`.

Run `python fit_surfaces.py DRAWS`. It needs NumPy, and prints how well each surface fits.

A surface gives asinh(q / scale), for each quantile q in TAILS, as a sum of products of Chebyshev
polynomials in its coordinates: d, n^(-1/4) and any shares of the sample, each mapped from its range
to [-1, 1]. Its heading in the file holds its name in brackets, the scale, the unit of its
coefficients, and the ranges of d, n and the shares. Each later line holds the degrees of one
product, a colon, and the product's coefficient in each quantile.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path
from statistics import NormalDist

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import NDArray

Array = NDArray[np.float64]
Term = tuple[int, ...]

TAILS = np.array(
    [0.999, 0.99, 0.95, 0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.05, 0.025, 0.01, 0.005, 0.001]
)
REPS = 10_000  # behind each line of the draws
DEGREES = 10  # as in `response_surface.rs`
# A term must lower the mean squared error of the quantiles by this many times what noise would.
LEAST_GAIN = 3.0

SCORES = np.array([-NormalDist().inv_cdf(tail) for tail in TAILS])
# The standard error of each simulated quantile of a standard normal statistic.
NOISE = np.sqrt(TAILS * (1 - TAILS) / REPS) / np.array(
    [NormalDist().pdf(score) for score in SCORES]
)


def best_scale(quantiles: Array) -> float:
    """The scale at which normal scores are most nearly linear between the quantiles."""

    def curvature(scale: float) -> float:
        values = np.arcsinh(quantiles / scale)
        share = (values[:, 1:-1] - values[:, :-2]) / (values[:, 2:] - values[:, :-2])
        between = SCORES[:-2] + share * (SCORES[2:] - SCORES[:-2])
        return float(np.mean(((between - SCORES[1:-1]) / NOISE[1:-1]) ** 2))

    size = float(np.median(np.abs(quantiles)))
    return min((float(f"{size * 2 ** (step / 2):.2g}") for step in range(-14, 9)), key=curvature)


def spread(quantiles: Array) -> Array:
    """The standard deviation of the normal distribution with each row's 5% and 95% quantiles."""
    return np.asarray((quantiles[:, 10] - quantiles[:, 2]) / (SCORES[10] - SCORES[2]))


def polynomials(coordinates: Array, ranges: Array) -> Array:
    """The Chebyshev polynomials by point, coordinate and degree."""
    coordinates, ranges = coordinates.copy(), ranges.copy()
    coordinates[:, 1] **= -0.25
    ranges[1] **= -0.25
    widths = ranges[:, 1] - ranges[:, 0]
    mapped = (2 * coordinates - ranges.sum(axis=1)) / np.where(widths == 0, np.inf, widths)
    return np.asarray(chebvander(mapped, DEGREES - 1), dtype=np.float64)


def fit(name: str, ranges: Array, coordinates: Array, quantiles: Array) -> str:
    """Chooses the terms one at a time, by weighted least squares, and returns the surface as text."""
    scale = best_scale(quantiles)
    values = np.arcsinh(quantiles / scale)
    # A quantile's standard error is the product of a factor for its point and one for its tail.
    spreads = spread(values)
    noise = NOISE * np.gradient(np.mean(values / spreads[:, None], axis=0), SCORES)
    targets = values / spreads[:, None] / noise
    basis, axes = polynomials(coordinates, ranges), np.arange(len(ranges))
    varying = [axis for axis in range(len(ranges)) if ranges[axis, 0] < ranges[axis, 1]]

    def columns(terms: list[Term]) -> Array:
        return np.column_stack([basis[:, axes, term].prod(axis=1) / spreads for term in terms])

    def raised(term: Term, axis: int, step: int) -> Term:
        return (*term[:axis], term[axis] + step, *term[axis + 1 :])

    constant = (0,) * len(ranges)
    terms = [constant, *(raised(constant, axis, 1) for axis in varying)]
    while True:
        orthonormal = np.linalg.qr(columns(terms))[0]
        residuals = targets - orthonormal @ (orthonormal.T @ targets)
        # Steps of two degrees reach the terms of a function that is symmetric in a coordinate.
        near = {raised(term, axis, step) for term in terms for axis in varying for step in (1, 2)}
        candidates = sorted(term for term in near - set(terms) if max(term) < DEGREES)
        added = columns(candidates)
        added -= orthonormal @ (orthonormal.T @ added)
        gains = np.mean((residuals.T @ added) ** 2, axis=0) / np.sum(added**2, axis=0)
        if gains.max() < LEAST_GAIN:
            break
        terms.append(candidates[int(gains.argmax())])

    terms.sort()
    coefficients = np.linalg.lstsq(columns(terms), values / spreads[:, None])[0]
    unit = float(f"{spreads.min() * np.min(noise / NOISE) / 2000:.1g}")
    counts = np.rint(coefficients / unit).astype(int)
    # The quantiles must rise everywhere, which a grid that includes the corners checks.
    steps = [np.unique(np.linspace(least, most, 15)) for least, most in ranges]
    grid = polynomials(np.column_stack([axis.ravel() for axis in np.meshgrid(*steps)]), ranges)
    products = np.column_stack([grid[:, axes, term].prod(axis=1) for term in terms])
    assert np.all(np.diff(products @ counts) > 0), f"the quantiles of {name} cross"

    # `misfit` is near 1 if only noise is left. `errors` are relative to that of one simulation.
    misfit = np.sum(residuals**2) / len(TAILS) / (len(values) - len(terms))
    errors = np.linalg.norm(products @ np.linalg.pinv(columns(terms)), axis=1)
    errors /= spread(products @ coefficients)
    print(
        f"{name}: {len(values)} points, {len(terms)} terms, misfit {misfit:.2f},",
        f"standard error {np.median(errors):.2f} (at most {errors.max():.2f})",
    )
    lines = [f"[{name}] " + " ".join(f"{number:g}" for number in (scale, unit, *ranges.flat))]
    for term, row in zip(terms, counts, strict=True):
        lines.append(" ".join(map(str, term)) + ": " + " ".join(map(str, row)))
    return "\n".join(lines)


def main() -> None:
    surfaces = defaultdict(list)
    for line in Path(sys.argv[1]).read_text().splitlines():
        name, ranges, coordinates, quantiles = line.split("|")
        surfaces[name, ranges].append((json.loads(coordinates), json.loads(quantiles)))
    sections = ["# Response surfaces, written by fit_surfaces.py, which describes the format."]
    for (name, ranges), points in surfaces.items():
        at, found = (np.array(part) for part in zip(*points, strict=True))
        sections.append(fit(name, np.reshape(json.loads(ranges), (-1, 2)), at, found))
    Path(__file__).with_name("surfaces.txt").write_text("\n".join(sections) + "\n")


if __name__ == "__main__":
    main()
