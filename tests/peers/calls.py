"""Writes calls_python.tsv: values of statsmodels, arch and pyelw, each beside our call for it.

The series are those of calls.pipe. Run it from this folder.
"""

from importlib.metadata import version

import numpy as np
import pandas as pd
from arch.unitroot.cointegration import engle_granger
from arch.univariate import HARX
from pyelw import LWLFC
from scipy.optimize import minimize
from statsmodels.tsa.stattools import adfuller, coint


def load(name):
    return pd.read_csv(f"../../pipelines/data/{name}.csv", index_col=0).iloc[:, 0]


inflation = (1200 * np.log(load("CPIAUCSL")).diff())["1970-01":"2019-13"]
long, short, slack = (load(name)["1970-01":"2009-13"] for name in ["GS10", "FEDFUNDS", "UNRATE"])
SERIES = {"inflation": inflation, "nile": load("Nile"), "long": long, "slack": slack}
TRENDS = {"c": "constant", "ct": "linear"}
lines = ["subject\tpeer\tits call\tours\tvalue\ttolerance"]


def add(subject, package, theirs, ours, value, tolerance=1e-8):
    peer = f"{package} {version(package)}"
    lines.append(f"{subject}\t{peer}\t{theirs}\t{ours}\t{value:.12g}\t{tolerance:g}")


for name, y in SERIES.items():
    for code, trend in TRENDS.items():
        found = adfuller(y, 12, code, "t-stat", result_object=False)
        ours = f'adf({name}, trend: "{trend}", lags: "t", max_lags: 12)'
        for field, value in [("statistic", found[0]), ("lags", found[2])]:
            add("unit_roots", "statsmodels", "adfuller(autolag='t-stat')", f"{ours}.{field}", value)

for names, x in [("short", short), ("[short, slack]", pd.concat([short, slack], axis=1))]:
    for code, trend in TRENDS.items():
        for lags in [0, 3]:
            ours = f'engle_granger(long, {names}, trend: "{trend}", lags: {lags})'
            statistic, p_value, critical = coint(long, x, code, maxlag=lags, autolag=None)
            add("cointegration", "statsmodels", "coint", f"{ours}.statistic", statistic)
            add("cointegration", "statsmodels", "coint", f"{ours}.p_value", p_value)
            # It counts the observations before the lags are taken off.
            add(
                "cointegration",
                "statsmodels",
                "coint",
                f"{ours}.critical_values[2]",
                critical[1],
                1e-4,
            )
        found = engle_granger(long, x, code, max_lags=12, method="bic")
        ours = f'engle_granger(long, {names}, trend: "{trend}", max_lags: 12)'
        add("cointegration", "arch", "engle_granger", f"{ours}.statistic", found.stat)
        add("cointegration", "arch", "engle_granger", f"{ours}.lags", found.lags, 0)

for name, windows in [("inflation", [1, 3, 12]), ("slack", [1, 5, 22])]:
    y = SERIES[name].to_numpy()
    fit = HARX(y, lags=windows, rescale=False).fit(cov_type="classic")
    ahead, ours = fit.forecast(horizon=24), f"har({name}, windows: {windows})"
    for term, value in enumerate(fit.params[:4], 1):
        add("forecasting", "arch", "HARX", f"{ours}.coefficients[{term}]", value)
    # Its variance has no correction for the four coefficients.
    rows = len(y) - windows[-1]
    for step in [1, 2, 24]:
        own = f"forecast({ours}, horizon: 24)"
        mean, variance = ahead.mean.iloc[-1, step - 1], ahead.variance.iloc[-1, step - 1]
        add("forecasting", "arch", "HARX.forecast", f"{own}.forecast[{step}]", mean)
        scaled = f"{own}.std_error[{step}]^2 * {rows - 4} / {rows}"
        add("forecasting", "arch", "HARX.forecast", scaled, variance)

for name, y in [
    ("inflation", inflation),
    ("nile", SERIES["nile"]),
    ("diff(slack)", slack.diff()[1:]),
]:
    for bandwidth in [25, 45]:
        # Its own search starts from zero alone, and ends on a local minimum for inflation at 25.
        data, bounds = LWLFC().prepare_data(y.to_numpy(), bandwidth), [(-0.5, 0.99), (0, 1e4)]
        starts = [(d, weight) for d in [-0.3, 0, 0.4, 0.8] for weight in [0, 10, 300]]
        fits = [minimize(LWLFC().objective, x, (data,), bounds=bounds, tol=1e-13) for x in starts]
        found = min(fits, key=lambda fit: fit.fun).x[0]
        ours = f'memory({name}, method: "level_shifts", bandwidth: {bandwidth}).estimate'
        add("memory", "pyelw", "LWLFC.objective", ours, found, 1e-3)

with open("calls_python.tsv", "w") as file:
    file.write("\n".join(lines) + "\n")
