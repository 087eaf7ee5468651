"""The time and memory that regenerating the simulated tables of five published works takes."""

import math
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from harness import HERE, Bench, Run, agree

# A stored copy of the scripts keeps the work the same from one version of the program to the next.
SCRIPTS = HERE.parent / "tests/commands/stored/release-0.1.0/pipelines.zip"
WORKS = {
    "harvey_leybourne_2014": "Harvey and Leybourne (2014)",
    "iacone_leybourne_taylor_2019": "Iacone, Leybourne and Taylor (2019)",
    "iacone_nielsen_taylor_2022": "Iacone, Nielsen and Taylor (2022)",
    "chang_perron_2017": "Chang and Perron (2017)",
    "lazarova_2006": "Lazarová (2006)",
}
# A simulation needs two replications.
LEAST_REPS = 2
# Two builds draw the same random numbers, but rounding can tip a close decision in a replication.
# One replication in this many may differ, which moves a rate by a unit in its third decimal, the
# last that the works print.
REPS_PER_FLIP = 1000
# Stored numbers have twelve digits, and the last few may depend on the build.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Study:
    title: str
    ours: Run
    other: Run | None = None
    # How many simulated means the two builds were compared on, and how many of them differ at all.
    means: int = 0
    differing: int = 0


def summaries(values: dict[str, Any]) -> dict[str, Any]:
    """The summary of each column in each cell of a study's simulations, by its place.

    The study's tables, figures and comparisons with the printed values all follow from these.
    """
    return {
        f"{name}[{position}].{column}": value
        for name, grid in values.items()
        if isinstance(grid, list)
        for position, row in enumerate(grid, 1)
        if isinstance(row, dict)
        for column, value in row.items()
        if isinstance(value, dict) and {"mean", "reps"} <= value.keys()
    }


def count_differing(ours: dict[str, Any], others: dict[str, Any]) -> int:
    """Counts the means that differ, and stops the run unless a few flips explain each."""
    agree(bool(ours) and ours.keys() == others.keys(), f"{len(ours)} means", len(others))
    differing = 0
    for place, first in ours.items():
        second, reps = others[place], first["reps"]
        # One replication moves a mean by at most the range of the outcomes over their number.
        spread = max(first["max"] - first["min"], second["max"] - second["min"])
        allowed = math.ceil(reps / REPS_PER_FLIP) * spread / reps
        gap = abs(first["mean"] - second["mean"]) - ROUNDING * max(1, abs(first["mean"]))
        agree(gap <= allowed and reps == second["reps"], f"{place} = {first}", second)
        differing += gap > 0
    return differing


def study(bench: Bench, name: str, scale: float) -> Study:
    [script] = (bench.folder / "published").rglob(f"{name}.pipe")
    [printed_reps] = re.findall(r"^param reps = (\w+)", script.read_text(), re.MULTILINE)
    reps = max(round(scale * int(printed_reps)), LEAST_REPS)
    title = f"{WORKS[name]}, {reps:,} replications"

    def run(build: Bench) -> Run:
        done = build.study(script, "--threads=2", f"--set=reps={reps}")
        return Run(done.seconds, summaries(done.answer), done.megabytes)

    if not bench.other:
        return Study(title, run(bench))
    ours, other = bench.fastest(partial(run, bench), partial(run, bench.other), most=3)
    return Study(title, ours, other, len(ours.answer), count_differing(ours.answer, other.answer))


def total(runs: list[Run]) -> Run:
    return Run(sum(run.seconds for run in runs), None, max(run.megabytes for run in runs))


def studies(bench: Bench, scale: float) -> Iterator[Study]:
    """Each work with `scale` times its replications, and then all five together."""
    with zipfile.ZipFile(SCRIPTS) as archive:
        archive.extractall(bench.folder / "published")
    done = []
    for name in WORKS:
        done.append(study(bench, name, scale))
        yield done[-1]
    others = [each.other for each in done if each.other]
    yield Study(
        "All five",
        total([each.ours for each in done]),
        total(others) if others else None,
        sum(each.means for each in done),
        sum(each.differing for each in done),
    )
