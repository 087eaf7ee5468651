"""A method beside the simpler one that it should cost little more than."""

from collections.abc import Iterator
from functools import partial

from harness import Bench, agree, shifting_mean
from races import Race


def bai_perron(bench: Bench) -> Iterator[Race]:
    n = bench.size(20_000, 2000)
    bench.write_series(shifting_mean(n, 3))
    full, plain = bench.fastest(
        partial(bench.script, "several_breaks", search="bai_perron"),
        partial(bench.script, "several_breaks", search="breaks"),
    )
    agree(full.answer == plain.answer, full.answer, plain.answer)
    yield Race(
        f"`bai_perron`, 3 breaks in mean, n = {n:,}", "`breaks`", full.seconds, plain.seconds
    )


def two_step(bench: Bench) -> Iterator[Race]:
    reps = bench.size(50_000, 1000)
    default, local = bench.fastest(
        partial(bench.script, "memory_cell", method="two_step", reps=reps),
        partial(bench.script, "memory_cell", method="local_whittle", reps=reps),
    )
    # The two estimators have the same limit, and see the same draws.
    gaps = [abs(default.answer[key] - local.answer[key]) for key in ("mean", "sd")]
    agree(max(gaps) < local.answer["sd"] / 4, default.answer, local.answer)
    work = f"The default `memory`, n = 500, {reps:,} replications"
    yield Race(work, "Local Whittle", default.seconds, local.seconds)
