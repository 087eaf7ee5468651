"""How time and peak memory grow with the data."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from harness import Bench, Floats, Run, agree, shifting_mean

METHODS = {
    "levels": "`breaks`, one in level and slope",
    "dynamic": "The same by the dynamic regression",
    "hybrid": "The same by the hybrid",
    "lm_test": "`lm_test`",
    "lobato_robinson": "`lobato_robinson` after a break",
    "fractional_unit_root": "`fractional_unit_root`",
    "trend_break_test": "`trend_break_test`, 99 draws",
    "memory": "`memory`",
    "kpss": "`kpss` after a break",
    "adf": "`adf`",
    "regression_break": "`regression_break`",
    "stability_test": "`stability_test`, asymptotic",
}


@dataclass(frozen=True)
class Growth:
    work: str
    runs: dict[int, Run]


def long_series(bench: Bench) -> Iterator[Growth]:
    # The last length is prime, and so is half of one less: the hardest kind for an FFT.
    lengths = (2000, 2039) if bench.quick else (100_000, 1_000_000, 1_000_667)
    for method, work in METHODS.items():
        runs = (partial(bench.script, "long_series", method=method, n=n) for n in lengths)
        yield Growth(work, dict(zip(lengths, bench.fastest(*runs, most=3), strict=True)))


def many_breaks(bench: Bench) -> Iterator[Growth]:
    lengths = (1000, 10_000) if bench.quick else (10_000, 100_000, 1_000_000)
    series: dict[str, Callable[[int], Floats]] = {
        "9 breaks in mean, all real": partial(shifting_mean, breaks=9),
        "9 breaks in white noise": partial(shifting_mean, breaks=0),
        "9 breaks in a random walk": lambda n: np.cumsum(np.random.default_rng(1).normal(size=n)),
    }
    for work, make in series.items():
        runs = {}
        for n in lengths:
            bench.write_series(make(n))
            [runs[n]] = bench.fastest(
                partial(bench.script, "mean_breaks", shortest=n // 40), most=3
            )
        yield Growth(work, runs)


def slope_breaks(bench: Bench) -> Iterator[Growth]:
    n = bench.size(20_000, 2000)
    bench.write_series(shifting_mean(n, 3))
    [run] = bench.fastest(partial(bench.script, "several_breaks", search="slope"))
    yield Growth("3 breaks in the slope of a trend", {n: run})


def long_file(bench: Bench) -> Iterator[Growth]:
    runs = {}
    for rows in (10_000, 100_000) if bench.quick else (1_000_000, 10_000_000):
        _, values = bench.write_dated(rows)
        [runs[rows]] = bench.fastest(partial(bench.script, "load"))
        found, mean = runs[rows].answer, values.mean()
        agree(found["n"] == rows and math.isclose(found["mean"], mean), found, mean)
    yield Growth("Loading a CSV with dates", runs)


def many_rows(bench: Bench) -> Iterator[Growth]:
    counts = (200, 2000) if bench.quick else (3000, 30_000)
    works = {"pick": "Picking each of n rows of a grid", "export": "Exporting n short series"}
    for work, title in works.items():
        runs = {}
        for n in counts:
            [runs[n]] = bench.fastest(partial(bench.script, "many_rows", work=work, n=n), most=3)
            agree(runs[n].answer == n, runs[n].answer, n)
        yield Growth(title, runs)
