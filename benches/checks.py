"""The time that the checks of one test take, in this build and in another.

The *checks* are the computations that decide whether a call warns. A simulation runs them only if
its script reads `.warnings`, so their time is the difference between two simulations that are
otherwise alike. The samples have 600 observations, and come from the random designs of
pipelines/validation/verdicts.
"""

import json
import math
import resource
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from harness import HERE, Bench, Run, agree

DESIGNS = HERE.parent / "pipelines/validation/verdicts/designs.pipe"
# Each of the ten kinds of dynamics occurs twice.
DESIGN_COUNT = 20
# A simulation needs two replications.
LEAST_REPS = 2
# Replications are added until they take this long with their checks, and this share of the fixed
# cost of a run. That cost is large for the tests that first simulate a table of critical values.
LEAST_SECONDS = 0.15
LEAST_SHARE_OF_FIXED_COST = 0.25
# A short run says little about the time of a long one, so replications grow by at most this factor.
MOST_GROWTH = 10
# Checks that add less than this share to a run cannot be told from the noise in its time.
LEAST_MEASURABLE_SHARE = 0.1

# Each test and interval at its defaults, with the field that holds its verdict. `u` and `v` are
# independent samples with short memory, so every null hypothesis is true.
CALLS = {
    "memory(u)": "lower",
    "memory_interval(cumsum(u))": "pieces",
    "arfima_fit(u)": "lower",
    "lobato_robinson(u)": "p_value",
    "lm_test(u, d0: 0)": "p_value",
    "qu_test(u)": "p_value",
    "persistence_test(u)": "p_value",
    "adf(cumsum(u))": "p_value",
    "df_gls(cumsum(u))": "p_value",
    "phillips_perron(cumsum(u))": "p_value",
    "ng_perron(cumsum(u))": "p_value",
    "zivot_andrews(cumsum(u))": "p_value",
    "lee_strazicich(cumsum(u))": "p_value",
    "fractional_unit_root(cumsum(u))": "p_value",
    "kpss(u)": "p_value",
    "bai_perron(u)": "p_value",
    "chow_test(u, at: 0.5)": "p_value",
    "cusum_test(u)": "p_value",
    "mean_break_test(u)": "p_value",
    # With the default of 4,999 draws, the noise in the time of the test would hide its checks.
    "trend_break_test(cumsum(u), reps: 199)": "p_value",
    "variance_break_test(u)": "p_value",
    "stability_test(u, v)": "p_value",
    "regression_break(u + v * step(u, at: 0.5), v)": "p_values[2]",
    "break_interval(regression_break(u + v * step(u, at: 0.5), v))": "lower_positions[1]",
    "break_date_test(regression_break(u + v * step(u, at: 0.5), v), at: 0.5)": "p_value",
    "regress(u, v)": "p_values[2]",
    'wald_test(regress(u, {v: v}), zero: "v")': "p_value",
    "ljung_box(u)": "p_value",
    "engle_granger(cumsum(u), cumsum(v))": "p_value",
    "gregory_hansen(cumsum(u), cumsum(v))": "p_value",
    "cointegration_rank([cumsum(u), cumsum(v)])": "p_value",
    "narrow_band(cumsum(v) + u, cumsum(v))": "lower",
    "forecast(arfima_fit(u))": "lower[1]",
    "diebold_mariano(u, v)": "p_value",
}


@dataclass(frozen=True)
class Cost:
    """The CPU seconds that one sample takes: to draw it and make the call, and for the checks."""

    unchecked: float
    checks: float
    is_measurable: bool


@dataclass(frozen=True)
class Comparison:
    step: str
    ours: Cost
    other: Cost | None


def children_seconds() -> float:
    """The CPU time of all finished child processes, which a busy machine hardly affects."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def simulation(bench: Bench, call: str, designs: int, reps: int, is_checked: bool) -> Run:
    """Times `call` on `reps` samples of each design. The answer is its mean verdict on each."""
    script = bench.folder / "checks.pipe"
    script.write_text(f"""
        import {json.dumps(str(DESIGNS))}
        found = simulate reps for design in random_designs {{
          u = errors(with_length(design, 600))
          v = errors(with_length(design, 600))
          result = {call}
          verdict = result.{CALLS[call]}
          {"warnings = count(result.warnings)" if is_checked else ""}
        }}
        answer = found.verdict.mean
    """)
    start = children_seconds()
    run = bench.study(script, "--threads=1", f"--set=reps={reps}", f"--set=designs={designs}")
    return Run(children_seconds() - start, run.answer["answer"])


def cost_of(bench: Bench, call: str) -> Cost:
    """Times `call` with and without its checks, on enough samples for the difference to show."""
    fixed = simulation(bench, call, 1, LEAST_REPS, is_checked=False).seconds
    wanted = max(LEAST_SECONDS, LEAST_SHARE_OF_FIXED_COST * fixed)
    designs, reps = bench.size(DESIGN_COUNT, 2), LEAST_REPS
    timed = partial(simulation, bench, call, designs)
    checked = timed(reps, is_checked=True)
    while not bench.quick and checked.seconds - fixed < wanted:
        # Aiming at twice the wanted time seldom falls short of it.
        reps = math.ceil(reps * 2 * wanted / max(checked.seconds - fixed, 2 * wanted / MOST_GROWTH))
        checked = timed(reps, is_checked=True)
    unchecked = timed(reps, is_checked=False)
    # The checks must leave the numbers as they are.
    agree(checked.answer == unchecked.answer, checked.answer, unchecked.answer)
    extra = checked.seconds - unchecked.seconds
    return Cost(
        unchecked=max(unchecked.seconds - fixed, 0) / (designs * reps),
        checks=max(extra, 0) / (designs * reps),
        is_measurable=extra >= LEAST_MEASURABLE_SHARE * unchecked.seconds,
    )


def checks(bench: Bench) -> Iterator[Comparison]:
    other = bench.other
    for call in CALLS:
        step = call.partition("(")[0]
        yield Comparison(step, cost_of(bench, call), cost_of(other, call) if other else None)
