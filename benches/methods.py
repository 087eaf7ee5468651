"""Methods that are written in the script language, beside their twins in NumPy and numba.

Every program has one thread. A script's `answer` has the `mean` and the `std_error` of its
simulated outcome, and its `check`, a statistic of real data, if the twins have one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from harness import Bench, agree, in_process
from numpy.typing import NDArray
from races import Race
from threadpoolctl import threadpool_limits
from twins import Twin, bubbles, granger, robinson, sieve_adf, switching

MOST_RUNS = 10
# A quick run divides the replications by this.
QUICK_DIVISOR = 25
# A statistic that depends on the result of `minimise` has about six digits.
SEARCH_PRECISION = 1e-6


@dataclass(frozen=True)
class Method:
    script: str
    # The NumPy twin takes about 0.4 s for these, so that fracpipe's start-up hardly counts.
    reps: int
    twins: dict[str, Twin]
    # The parameters of each version of the script, by the words that follow its name in the table.
    versions: dict[str, dict[str, float | str]] = field(default_factory=lambda: {"": {}})
    # The relative tolerance of `check`.
    within: float = 1e-7


METHODS = (
    Method("switching", 40_000, switching.TWINS),
    Method("bubbles", 5000, bubbles.TWINS),
    Method("granger", 40_000, granger.TWINS),
    Method(
        "sieve_adf",
        750,
        sieve_adf.TWINS,
        {
            "through `adf`": {"how": "adf"},
            "through `regress`": {"how": "regress"},
            "by hand": {"how": "hand"},
        },
    ),
    Method(
        "robinson",
        40_000,
        robinson.twins(1),
        {"with one Bloomfield term": {"order": 1}},
        within=SEARCH_PRECISION,
    ),
)


def agree_with_twin(ours: Any, twin: Twin, outcomes: NDArray[Any], within: float) -> None:
    """The programs draw different random numbers, so four standard errors are allowed."""
    if twin.check:
        expected = twin.check()
        agree(np.allclose(ours["check"], expected, rtol=within, atol=0), ours["check"], expected)
    std_error = math.sqrt(ours["std_error"] ** 2 + outcomes.var(ddof=1) / len(outcomes))
    agree(abs(ours["mean"] - outcomes.mean()) <= 4 * std_error, ours["mean"], outcomes.mean())


def race(bench: Bench, method: Method) -> Iterator[Race]:
    reps = bench.size(method.reps, method.reps // QUICK_DIVISOR)
    for twin in method.twins.values():
        # The first call compiles, and loads the libraries whose threads are limited below.
        twin.outcomes(2)
    script = partial(bench.script, method.script, 1, reps=reps)
    scripts = [partial(script, **parameters) for parameters in method.versions.values()]
    peers = [partial(in_process, partial(twin.outcomes, reps)) for twin in method.twins.values()]
    with threadpool_limits(1):
        runs = bench.fastest(*scripts, *peers, most=MOST_RUNS)
    for version, ours in zip(method.versions, runs[: len(scripts)], strict=True):
        name = f"`{method.script}` {version}".strip()
        for (peer, twin), theirs in zip(method.twins.items(), runs[len(scripts) :], strict=True):
            agree_with_twin(ours.answer, twin, theirs.answer, method.within)
            work = f"{name}, {reps:,} replications on one thread"
            yield Race(work, peer, ours.seconds, theirs.seconds)


def methods(bench: Bench) -> Iterator[Race]:
    for method in METHODS:
        yield from race(bench, method)
