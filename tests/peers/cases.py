"""Writes cases_python.json: what statsmodels, arch, pyelw and SciPy give on the bundled series."""

import json
import warnings
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from arch.unitroot import ADF, DFGLS, PhillipsPerron
from numpy.typing import NDArray
from pyelw import LW
from scipy.optimize import least_squares
from scipy.signal import lfilter
from scipy.special import binom
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.adfvalues import mackinnoncrit, mackinnonp
from statsmodels.tsa.stattools import adfuller, zivot_andrews

Array = NDArray[np.float64]
Cases = Iterator[dict[str, Any]]
HERE = Path(__file__).resolve().parent


def load(name: str) -> Array:
    """A bundled series."""
    return np.asarray(pd.read_csv(HERE.parents[1] / f"pipelines/data/{name}.csv")[name], float)


SERIES = {
    "nile": load("Nile"),
    "output": np.log(load("GDPC1")),
    "unemployment": load("UNRATE"),
    "inflation": 1200 * np.diff(np.log(load("CPIAUCSL"))),
}
TRENDS = {"none": "n", "constant": "c", "linear": "ct"}


def unit_root(test: Any) -> dict[str, Any]:
    """The fields of one of arch's tests."""
    critical = [test.critical_values[level] for level in ("10%", "5%", "1%")]
    fields = {"statistic": test.stat, "p_value": test.pvalue, "critical_values": critical}
    return fields | {"used": int(test.lags), "n": int(test.nobs)}


def mackinnon(test: Any) -> dict[str, Any]:
    """MacKinnon's distribution for one of arch's tests, which has simulated its own."""
    critical = mackinnoncrit(1, test.trend, test.nobs)[::-1]
    return {"p_value": mackinnonp(test.stat, test.trend), "critical_values": list(critical)}


def adf(y: Array) -> Cases:
    """statsmodels, and arch for the modified AIC. Criteria choose among 0 to 12 lags."""
    for trend, code in TRENDS.items():
        for lags in (4, "aic", "bic"):
            found = adfuller(y, 4, code, None) if lags == 4 else adfuller(y, 12, code, lags)
            critical = [found[4][level] for level in ("10%", "5%", "1%")]
            fields = {"statistic": found[0], "p_value": found[1], "critical_values": critical}
            yield {"trend": trend, "lags": lags, "used": int(found[2]), "n": int(found[3])} | fields
        test = ADF(y, trend=code, max_lags=12, method="maic")
        yield {"trend": trend, "lags": "maic"} | unit_root(test) | mackinnon(test)


def df_gls(y: Array) -> Cases:
    """arch."""
    for trend in ("constant", "linear"):
        for count in (0, 4):
            yield {"trend": trend, "lags": count} | unit_root(DFGLS(y, count, TRENDS[trend]))
        for lags in ("bic", "maic"):
            test = DFGLS(y, None, TRENDS[trend], 12, lags)
            yield {"trend": trend, "lags": lags} | unit_root(test)


def phillips_perron(y: Array) -> Cases:
    """arch."""
    for trend, code in TRENDS.items():
        test = PhillipsPerron(y, 6, code)
        yield {"trend": trend, "lags": 6} | unit_root(test) | mackinnon(test)


def zivot(y: Array) -> Cases:
    """statsmodels, for a change in level."""
    found = zivot_andrews(y, maxlag=12, regression="c", autolag="BIC")
    yield {"statistic": found[0], "p_value": found[1], "used": int(found[3])}


def ljung_box(y: Array) -> Cases:
    """statsmodels, on the differences."""
    for lags, parameters in [(10, 0), (24, 2)]:
        statistic, p_value = acorr_ljungbox(np.diff(y), [lags], model_df=parameters).iloc[0]
        yield {"lags": lags, "parameters": parameters, "statistic": statistic, "p_value": p_value}


def qu(y: Array) -> Cases:
    """The statistic as Qu defines it, at pyelw's estimate of d."""
    m = int(len(y) ** 0.7)
    d = LW().fit(y, m=m).d_hat_
    frequencies = 2 * np.pi * np.arange(1, m + 1) / len(y)
    scaled = np.abs(np.fft.fft(y)[1 : m + 1]) ** 2 * frequencies ** (2 * d)
    weights = np.log(frequencies) - np.log(frequencies).mean()
    scores = weights * (scaled / scaled.mean() - 1) / np.linalg.norm(weights)
    statistic = max(abs(scores[:k].sum()) for k in range(max(m // 20, 1), m + 1))
    yield {"trim": 0.05, "bandwidth": m, "d": d, "statistic": statistic}


def innovations(parameters: Array, y: Array, ar: int, ma: int) -> Array:
    """Of an ARFIMA model with the parameters d, AR, MA and the mean."""
    lags = np.arange(len(y))
    differenced = lfilter(binom(parameters[0], lags) * (-1.0) ** lags, 1, y - parameters[-1])
    phi, theta = parameters[1 : 1 + ar], parameters[1 + ar : 1 + ar + ma]
    return np.asarray(lfilter(np.r_[1, -phi], np.r_[1, theta], differenced))


def arfima_fit(y: Array) -> Cases:
    """The conditional sum of squares minimised by SciPy, with numerical derivatives."""
    for ar, ma in [(0, 0), (1, 0), (0, 1), (2, 0)]:
        starts = [np.r_[d, np.zeros(ar + ma), y.mean()] for d in (0.1, 0.45, 0.9)]
        settings = {"args": (y, ar, ma), "xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}
        fits = [least_squares(innovations, start, "3-point", **settings) for start in starts]
        fit = min(fits, key=lambda fit: float(fit.cost))
        covariance = np.linalg.inv(fit.jac.T @ fit.jac) * 2 * fit.cost / (len(y) - len(fit.x))
        fields = {"coefficients": list(fit.x), "std_errors": list(np.sqrt(np.diag(covariance)))}
        yield {"ar": ar, "ma": ma, "rss": 2 * fit.cost} | fields


def main() -> None:
    """Writes one case on each line."""
    warnings.simplefilter("ignore", FutureWarning)
    versions = {name: version(name) for name in ("statsmodels", "arch", "pyelw", "scipy")}
    cases = [{"method": "versions"} | versions]
    for method in (adf, df_gls, phillips_perron, zivot, ljung_box, qu, arfima_fit):
        for name in ("nile", "inflation") if method is arfima_fit else SERIES:
            cases += [{"method": method.__name__, "series": name} | c for c in method(SERIES[name])]
    (HERE / "cases_python.json").write_text("[\n" + ",\n".join(map(json.dumps, cases)) + "\n]\n")


if __name__ == "__main__":
    main()
