"""Several ways to write one computation in a script, which should all take about the same time.

A script's parameter `how` picks the spelling. All spellings draw the same random numbers, so every
number in their answers must agree up to rounding. They run on one thread.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations

from harness import Bench, agree
from methods import MOST_RUNS, QUICK_DIVISOR


@dataclass(frozen=True)
class Computation:
    work: str
    script: str
    # Enough for the start-up of the fastest spelling hardly to count.
    reps: int
    # The name in the table of each value of `how`.
    spellings: dict[str, str]


@dataclass(frozen=True)
class Pair:
    work: str
    # The seconds that each of two spellings takes, by its name.
    seconds: dict[str, float]


COMPUTATIONS = (
    Computation(
        "A bootstrap of positive parts",
        "choose_or_product",
        2500,
        {"product": "A product", "choose": "`choose`", "covariance": "A product and `covariance`"},
    ),
    Computation("An AR(1)", "recur_or_filter", 60_000, {"filter": "`filter`", "recur": "`recur`"}),
    Computation(
        "A bootstrap ADF test",
        "sieve_adf",
        750,
        {"adf": "`adf`", "regress": "`regress`", "hand": "By hand"},
    ),
    Computation(
        "A variance-ratio test",
        "statistic_or_test",
        400_000,
        {"statistic": "A critical value", "p_value": "`normal_cdf`", "test": "`test_result`"},
    ),
    Computation(
        "A statistic with a random sign",
        "if_or_arithmetic",
        400_000,
        {"arithmetic": "Arithmetic", "if": "`if`"},
    ),
)


def pairs(bench: Bench, computation: Computation) -> Iterator[Pair]:
    reps = bench.size(computation.reps, computation.reps // QUICK_DIVISOR)
    script = partial(bench.script, computation.script, 1, reps=reps)
    runs = bench.fastest(
        *(partial(script, how=how) for how in computation.spellings), most=MOST_RUNS
    )
    named = zip(computation.spellings.values(), runs, strict=True)
    for (first_name, first), (second_name, second) in combinations(named, 2):
        is_same = all(
            math.isclose(value, second.answer[key]) for key, value in first.answer.items()
        )
        agree(is_same, first.answer, second.answer)
        work = f"{computation.work}, {reps:,} replications"
        yield Pair(work, {first_name: first.seconds, second_name: second.seconds})


def spellings(bench: Bench) -> Iterator[Pair]:
    for computation in COMPUTATIONS:
        yield from pairs(bench, computation)
