"""fracpipe beside its peers, on the same work. Each case stops the run if the answers differ."""

import gzip
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import numpy_bootstrap
import numpy_lm
import numpy_lm_bootstrap
import pandas as pd
import pyelw
import ruptures
from harness import HERE, Bench, Run, agree, in_process, shifting_mean

ORDERS = (0.25, 1.0)


@dataclass(frozen=True)
class Race:
    work: str
    peer: str
    ours: float
    theirs: float


def agree_in_size(ours: float, theirs: float, reps: int) -> None:
    """The programs draw different random numbers, so four standard errors are allowed."""
    std_error = math.sqrt((ours * (1 - ours) + theirs * (1 - theirs)) / reps)
    agree(abs(ours - theirs) < 4 * std_error, ours, theirs)


def size_cell(bench: Bench) -> Iterator[Race]:
    reps = bench.size(30_000, 2000)
    for d0 in ORDERS:
        one = numpy_lm.draw(numpy_lm.Filter(-d0, 512), 1, np.random.default_rng(2))
        bench.write_series(one[0])
        found, expected = (
            bench.script("lm_statistic", d0=d0).answer,
            numpy_lm.LmTest(d0, 512)(one),
        )
        agree(math.isclose(found, expected[0], rel_tol=1e-8), found, expected)
        ours, theirs = bench.fastest(
            partial(bench.script, "size_cell", d0=d0, reps=reps),
            partial(in_process, partial(numpy_lm.size, d0, 512, reps)),
        )
        agree_in_size(ours.answer, theirs.answer, reps)
        work = f"Size of `lm_test`, d0 = {d0:g}, {reps:,} replications"
        yield Race(work, "NumPy", ours.seconds, theirs.seconds)


def bootstrap_size(bench: Bench) -> Iterator[Race]:
    reps = bench.size(1000, 200)
    for d0 in ORDERS:
        one = numpy_lm.draw(numpy_lm.Filter(-d0, 512), 1, np.random.default_rng(2))
        bench.write_series(one[0])
        test = numpy_lm_bootstrap.SignedTest(d0, 512)
        found, expected = bench.script("lm_statistic", d0=d0).answer, test.score(test.shocks(one))
        agree(math.isclose(found, expected[0] ** 2, rel_tol=1e-8), found, expected**2)
        ours, theirs = bench.fastest(
            partial(bench.script, "bootstrap_size", d0=d0, reps=reps),
            partial(in_process, partial(numpy_lm_bootstrap.size, d0, 512, reps)),
        )
        agree_in_size(ours.answer, theirs.answer, reps)
        work = f"Size of its bootstrap, d0 = {d0:g}, {reps:,} × 99 draws"
        yield Race(work, "NumPy", ours.seconds, theirs.seconds)


def variance_ratio(bench: Bench) -> Iterator[Race]:
    reps, y = bench.size(2000, 400), shifting_mean(300, 1)
    bench.write_series(y)
    two, one, theirs = bench.fastest(
        partial(bench.script, "variance_ratio", reps=reps),
        partial(bench.script, "variance_ratio", threads=1, reps=reps),
        partial(in_process, partial(numpy_bootstrap.study, reps)),
    )
    found, expected = two.answer["statistic"], numpy_bootstrap.ratio(y[None, :])[0]
    agree(math.isclose(found, expected, rel_tol=1e-10), found, expected)
    for ours, peer in zip(two.answer["sizes"], theirs.answer, strict=True):
        agree_in_size(ours, peer, reps)
    work = f"Size of a script's own bootstrap test, 4 cells of {reps:,} × 199 draws"
    yield Race(work, "NumPy", two.seconds, theirs.seconds)
    yield Race("The same on one thread", "NumPy", one.seconds, theirs.seconds)


def rust_loop(bench: Bench, kind: str, d0: float, reps: int) -> Run:
    run = bench.process(bench.plain_loop, kind, d0, reps)
    return Run(run.seconds, json.loads(run.answer))


def overhead(bench: Bench) -> Iterator[Race]:
    reps = bench.size(50_000, 2000)
    for d0 in ORDERS:
        ours, plain, bare = bench.fastest(
            partial(bench.script, "size_cell", threads=1, d0=d0, reps=reps),
            partial(rust_loop, bench, "plain", d0, reps),
            partial(rust_loop, bench, "bare", d0, reps),
        )
        agree_in_size(ours.answer, plain.answer, reps)
        work = f"The same on one thread, d0 = {d0:g}, {reps:,} replications"
        yield Race(work, "A plain Rust loop", ours.seconds, plain.seconds)
        yield Race(work, "Its random numbers and FFTs", ours.seconds, bare.seconds)


def kernel_cpd(bench: Bench) -> Iterator[Race]:
    n = bench.size(20_000, 2000)
    y, shortest = shifting_mean(n, 9), n // 40
    bench.write_series(y)
    search = ruptures.KernelCPD(kernel="linear", min_size=shortest)
    ours, theirs = bench.fastest(
        lambda: bench.script("mean_breaks", count=9, shortest=shortest),
        lambda: in_process(lambda: search.fit(y).predict(n_bkps=9)[:-1]),
    )
    agree(ours.answer == list(theirs.answer), ours.answer, theirs.answer)
    work = f"9 breaks in mean, n = {n:,}, regimes of {shortest} or more"
    yield Race(work, "ruptures `KernelCPD`", ours.seconds, theirs.seconds)


def strucchange(bench: Bench) -> Iterator[Race]:
    n = bench.size(2000, 200)
    shortest = n // 40
    path = bench.write_series(shifting_mean(n, 10))

    def breakpoints() -> Run:
        printed = bench.process("Rscript", HERE / "breakpoints.R", path, 10, shortest).answer
        seconds, *positions = printed.split()
        return Run(float(seconds), [int(position) for position in positions])

    ours, theirs = bench.fastest(
        lambda: bench.script("mean_breaks", count=10, shortest=shortest), breakpoints
    )
    agree(ours.answer == theirs.answer, ours.answer, theirs.answer)
    work = f"10 breaks in mean, n = {n:,}, regimes of {shortest} or more"
    yield Race(work, "strucchange `breakpoints`", ours.seconds, theirs.seconds)


def exact_whittle(bench: Bench) -> Iterator[Race]:
    n = bench.size(100_000, 5000)
    y = numpy_lm.Filter(-0.4, n)(np.random.default_rng(1).standard_normal((1, n)))[0]
    bench.write_series(y)
    ours, theirs = bench.fastest(
        lambda: bench.script("exact_whittle"),
        lambda: in_process(lambda: pyelw.ELW(mean_est="mean").fit(y, m=int(n**0.65)).d_hat_),
    )
    agree(abs(ours.answer - theirs.answer) < 1e-6, ours.answer, theirs.answer)
    yield Race(f"Exact local Whittle, n = {n:,}", "pyelw", ours.seconds, theirs.seconds)


def read_csv(bench: Bench) -> Iterator[Race]:
    rows = bench.size(1_000_000, 20_000)
    path, _ = bench.write_dated(rows)
    packed = path.with_suffix(".csv.gz")
    packed.write_bytes(gzip.compress(path.read_bytes(), compresslevel=6))
    for file, work in (
        (path, f"Loading a CSV of {rows:,} rows with dates"),
        (packed, "The same as `.gz`"),
    ):
        read = partial(pd.read_csv, file, parse_dates=["date"], date_format="ISO8601")
        ours, theirs = bench.fastest(
            partial(bench.script, "load", file=file.name), partial(in_process, read)
        )
        found, table = ours.answer, theirs.answer
        same_dates = found["n"] == len(table) and pd.Timestamp(found["end"]) == table["date"].max()
        agree(same_dates and math.isclose(found["mean"], table["price"].mean()), found, table)
        yield Race(work, "pandas `read_csv`", ours.seconds, theirs.seconds)


def read_panel(bench: Bench) -> Iterator[Race]:
    units, days = bench.size(200, 20), 5_000
    panel = {
        "unit": np.repeat([f"U{unit + 1}" for unit in range(units)], days),
        "date": np.tile(np.datetime64("2000-01-01") + np.arange(days), units),
        "price": np.round(100 + np.random.default_rng(1).standard_normal(units * days), 4),
    }
    path = bench.folder / "panel.csv"
    pd.DataFrame(panel).to_csv(path, index=False)

    def means() -> list[float]:
        table = pd.read_csv(path, parse_dates=["date"], date_format="ISO8601")
        return [float(rows["price"].mean()) for _, rows in table.groupby("unit", sort=False)]

    ours, theirs = bench.fastest(
        lambda: bench.script("panel", units=units), lambda: in_process(means)
    )
    agree(np.allclose(ours.answer, theirs.answer, rtol=1e-10), ours.answer, theirs.answer)
    work = f"{units} `load`s from one panel of {units * days:,} rows"
    yield Race(work, "pandas, one `read_csv` and `groupby`", ours.seconds, theirs.seconds)


def inflation(bench: Bench) -> Iterator[Race]:
    """The study checks itself with `expect`, and R computes nothing."""
    ours, theirs = bench.fastest(
        lambda: bench.study(HERE / "scripts" / "inflation.pipe", "--threads=2"),
        lambda: bench.process("Rscript", "-e", "library(strucchange)"),
    )
    peer = "R starting and loading strucchange"
    yield Race("The inflation study, with asymptotic tests", peer, ours.seconds, theirs.seconds)
