"""The *twins* of the scripted methods: the same Monte Carlo studies in NumPy and in numba.

Each module is named after a script in `scripts/`. Its NumPy twin works on a batch of replications
at a time. Its numba twin is a compiled loop over one replication, with draws from NumPy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numba
import numpy as np
from harness import HERE, Floats
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Twin:
    # Gives the outcome of each of this many replications.
    simulate: Callable[[int, np.random.Generator], NDArray[Any]]
    # The number of replications to simulate at a time. More would not fit the processor's cache.
    batch: int
    # Gives the script's `check`, its statistic on real data, if it has one.
    check: Callable[[], float | Floats] | None = None

    def outcomes(self, reps: int) -> NDArray[Any]:
        random = np.random.default_rng(1)
        counts = (min(self.batch, reps - done) for done in range(0, reps, self.batch))
        return np.concatenate([self.simulate(count, random) for count in counts])


def compiled(function: Function) -> Function:
    """Compiles with numba at the first call, and lets it reorder sums."""
    return cast(Function, numba.njit(fastmath=True)(function))


def sample_data(name: str) -> Floats:
    """The values of the series that the step `sample_data` gives."""
    path = HERE.parent / "pipelines/data" / f"{name}.csv"
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=1)
