"""The competing tests, cointegration and forecasts: beside a peer where one installs, or else alone."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
import pyelw
from arch.univariate import HARX
from growth import Growth
from harness import HERE, Bench, Floats, Run, agree, in_process
from numpy_lm import Filter
from races import Race
from statsmodels.tsa.stattools import adfuller, coint

ALONE = {
    "trimmed": '`memory(method: "trimmed")`',
    "noise": '`memory(method: "noise")`',
    "mean_break_test": "`mean_break_test`",
    "persistence_test": "`persistence_test`",
    "variance_break_test": "`variance_break_test`",
    "ng_perron": "`ng_perron`",
    "expanding": "`expanding` with `ng_perron`, 21 windows",
    "lee_strazicich": "`lee_strazicich`, two breaks",
    "weighted": '`trend_break_test(method: "weighted")`',
    "partial": "`bai_perron` with a fixed regressor",
    "gregory_hansen": "`gregory_hansen`",
    "narrow_band": "`narrow_band`",
    "cointegration_rank": "`cointegration_rank`",
}


def write_columns(bench: Bench, n: int) -> tuple[Floats, Floats, Floats]:
    """Noise with long memory, a random walk, and their sum."""
    shocks = np.random.default_rng(1).standard_normal((2, n))
    u, x = Filter(-0.3, n)(shocks[:1])[0], np.cumsum(shocks[1])
    pd.DataFrame({"u": u, "x": x, "y": x + u}).to_csv(bench.folder / "series.csv", index=False)
    return u, x, x + u


def har_backtest(u: Floats, start: int) -> float:
    def error(end: int) -> float:
        fit = HARX(u[:end], lags=[1, 5, 22], rescale=False).fit(cov_type="classic")
        return float(u[end] - fit.forecast(horizon=1).mean.iloc[-1, 0])

    return math.sqrt(np.mean([error(end) ** 2 for end in range(start, len(u))]))


def in_r(bench: Bench, method: str) -> Run:
    printed = bench.process("Rscript", HERE / "field.R", bench.folder / "series.csv", method).answer
    seconds, value = map(float, printed.split())
    return Run(seconds, value)


def field(bench: Bench) -> Iterator[Race]:
    def race(method: str, work: str, peer: str, run: Callable[[], Run], within: float) -> Race:
        ours, theirs = bench.fastest(partial(bench.script, "field", method=method), run)
        is_near = math.isclose(ours.answer, theirs.answer, rel_tol=within, abs_tol=within)
        agree(is_near, ours.answer, theirs.answer)
        return Race(f"{work}, n = {n:,}", peer, ours.seconds, theirs.seconds)

    n = bench.size(20_000, 1000)
    u, x, y = write_columns(bench, n)
    peer = partial(in_process, lambda: adfuller(y, 24, "c", "t-stat", result_object=False)[0])
    yield race("adf", "`adf` with lags by t tests", "statsmodels `adfuller`", peer, 1e-8)
    peer = partial(in_process, lambda: coint(y, x, "c", maxlag=12, autolag=None)[0])
    yield race("engle_granger", "`engle_granger`", "statsmodels `coint`", peer, 1e-8)
    peer = partial(in_process, lambda: pyelw.LWLFC().fit(u, m=int(n**0.65)).d_hat_)
    yield race("level_shifts", "`memory` under level shifts", "pyelw `LWLFC`", peer, 1e-3)
    peer_in_r = partial(in_r, bench, "dm")
    yield race("dm", "`diebold_mariano`", "forecast `dm.test`", peer_in_r, 1e-8)

    n = bench.size(2000, 200)
    u, _, _ = write_columns(bench, n)
    peer_in_r = partial(in_r, bench, "exact")
    yield race("exact", "`arfima_fit` by exact likelihood", "fracdiff", peer_in_r, 2e-3)
    peer = partial(in_process, partial(har_backtest, u, 3 * n // 4))
    yield race("har", "`backtest` of `har` over the last quarter", "arch `HARX`", peer, 1e-8)


def field_alone(bench: Bench) -> Iterator[Growth]:
    for method, work in ALONE.items():
        runs = {}
        for n in (200,) if bench.quick else (500, 2000):
            write_columns(bench, n)
            runs[n] = bench.script("field", method=method)
        yield Growth(work, runs)
