"""Writes values_python.csv: `python tests/peers/values.py`, from the project's root."""

import warnings
from collections.abc import Iterator
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pyelw import ELW, LW, TwoStepELW
from scipy import integrate, signal
from statsmodels.tsa.stattools import acf, kpss

Vector = NDArray[np.float64]
Row = tuple[str, str, float, float]


def read(name: str) -> Vector:
    return np.asarray(pd.read_csv(f"pipelines/data/{name}.csv")[name], dtype=np.float64)


def is_downhill_minimum(fit: TwoStepELW, y: Vector) -> bool:
    """pyelw searches a window around its first step, so it may stop at the edge or cross a ridge."""
    residuals = fit.detrend(y, fit.trend_order)
    beyond = fit.d_hat_ + 1e-4 * np.sign(fit.d_hat_ - fit.d_step1_)
    path = [*np.linspace(fit.d_step1_, fit.d_hat_, 20), beyond]
    changes = np.diff([fit.objective(d, residuals, fit.m_) for d in path])
    return bool((changes[:-1] < 0).all() and changes[-1] > 0)


def estimates(name: str, y: Vector) -> Iterator[Row]:
    bounds = (-1.0, 2.5)
    estimators = {
        "local_whittle": LW(bounds),
        "exact_mean": ELW(bounds, "mean", n_grid=200),
        "exact_first": ELW(bounds, "init", n_grid=200),
        "exact_zero": ELW(bounds, "none", n_grid=200),
        "two_step": TwoStepELW(bounds),
        "two_step_linear": TwoStepELW(bounds, trend_order=1),
        "two_step_quadratic": TwoStepELW(bounds, trend_order=2),
    }
    for exponent in (0.5, 0.65):
        m = int(len(y) ** exponent)
        for label, estimator in estimators.items():
            fit = estimator.fit(y, m=m)
            differs = isinstance(fit, TwoStepELW) and not is_downhill_minimum(fit, y)
            yield name, label + "_elsewhere" * differs, m, fit.d_hat_


def others(name: str, y: Vector) -> Iterator[Row]:
    for lags in (0, 7, 80):
        yield name, "kpss_constant", lags, kpss(y, "c", lags)[0]
        yield name, "kpss_linear", lags, kpss(y, "ct", lags)[0]
    for lag in (1, 12, 90):
        yield name, "autocorrelation", lag, acf(y, nlags=lag)[lag]
    density = signal.periodogram(y, fs=2 * np.pi, return_onesided=False)[1]
    for j in (1, 20):
        yield name, "periodogram", j, density[j]


def imhof_tail(weights: Vector, shift: float, x: float) -> float:
    """P(shift + a weighted sum of chi-squared variables > x)."""

    def integrand(u: float) -> float:
        angle = 0.5 * (np.arctan(weights * u).sum() + (shift - x) * u)
        return float(np.sin(angle) * np.exp(-0.25 * np.log1p((weights * u) ** 2).sum()) / u)

    edges = np.r_[0, np.geomspace(0.01, 3000, 200)] / weights.max()
    integral = sum(integrate.quad(integrand, a, b)[0] for a, b in pairwise(edges))
    return float(0.5 + integral / np.pi)


def broken_kpss(name: str, y: Vector) -> Iterator[Row]:
    """Equal regimes, with the p-value from the eigenvalues of the limit."""
    for regimes in (1, 2, 5, 25):
        parts = np.split(y, regimes)
        statistic = kpss(np.concatenate([part - part.mean() for part in parts]), "c", 2)[0]
        weights = np.tile(1 / (np.pi * np.arange(1, 401) * regimes) ** 2, regimes)
        rest = 1 / (6 * regimes) - weights.sum()
        yield name, "kpss_p_value", regimes, imhof_tail(weights, rest, statistic)


def main() -> None:
    warnings.simplefilter("ignore")
    series = {name: read(name) for name in ("Nile", "UNRATE", "GS10")}
    series["log_CPIAUCSL"] = np.log(read("CPIAUCSL"))
    series["growth_CPIAUCSL"] = np.diff(series["log_CPIAUCSL"])
    series["growth_GDPC1"] = np.diff(np.log(read("GDPC1")))
    rows = [row for item in series.items() for row in (*estimates(*item), *others(*item))]
    rows += broken_kpss("Nile", series["Nile"])
    made_by = ", ".join(f"{name} {version(name)}" for name in ("pyelw", "statsmodels", "scipy"))
    lines = [f"# Made by values.py with {made_by}", "series,quantity,setting,value"]
    lines += [
        f"{name},{quantity},{setting},{value:.12g}" for name, quantity, setting, value in rows
    ]
    Path(__file__).with_name("values_python.csv").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
