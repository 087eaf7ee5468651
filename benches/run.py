"""Times fracpipe beside its peers, checks that the answers agree, and prints Markdown tables.

Only a failed program or a wrong answer makes the run fail.
"""

import argparse
import os
import platform
import re
import statistics
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import checks
import field
import growth
import methods
import published
import races
import siblings
import spellings
from harness import Bench, Run

RACES = (
    races.size_cell,
    races.overhead,
    races.bootstrap_size,
    races.variance_ratio,
    methods.methods,
    siblings.bai_perron,
    siblings.two_step,
    races.kernel_cpd,
    races.strucchange,
    races.exact_whittle,
    races.read_csv,
    races.read_panel,
    races.inflation,
    field.field,
)
GROWTHS = (
    growth.long_series,
    growth.many_breaks,
    growth.slope_breaks,
    growth.long_file,
    growth.many_rows,
    field.field_alone,
)


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|" + "---|" * len(cells))


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}".rstrip(".")


def duration(seconds: float) -> str:
    return f"{figure(1000 * seconds)} ms" if seconds < 1 else f"{figure(seconds)} s"


def print_races(results: Iterable[races.Race]) -> None:
    for index, race in enumerate(results):
        if index == 0:
            print_header("Work", "Peer", "fracpipe's time", "Peer's time", "Ratio")
        times = duration(race.ours), duration(race.theirs)
        print_row(race.work, race.peer, *times, figure(race.theirs / race.ours))


def cost(run: Run) -> str:
    return f"{duration(run.seconds)}, {run.megabytes:.0f} MB"


def print_spellings(results: Iterable[spellings.Pair]) -> None:
    print_header("Work", "One spelling", "Its time", "Another", "Its time", "Slower ÷ faster")
    for pair in results:
        cells = (cell for name, time in pair.seconds.items() for cell in (name, duration(time)))
        ratio = max(pair.seconds.values()) / min(pair.seconds.values())
        print_row(pair.work, *cells, figure(ratio))


def print_studies(results: Iterable[published.Study]) -> None:
    """Prints the cost of each study, and how many times longer the other build, if any, takes."""
    for index, study in enumerate(results):
        ours, other = study.ours, study.other
        if index == 0:
            comparison = ("Time in the other build", "Ratio", "Means that differ") if other else ()
            print_header("Work", "Time", "Peak memory", *comparison)
        cells = [study.title, duration(ours.seconds), f"{ours.megabytes:.0f} MB"]
        if other:
            cells += [duration(other.seconds), figure(other.seconds / ours.seconds)]
            cells.append(f"{study.differing:,} of {study.means:,}")
        print_row(*cells)


def print_growth(results: Iterable[growth.Growth]) -> None:
    for index, result in enumerate(results):
        if index == 0:
            print_header("Work", *(f"n = {n:,}" for n in result.runs))
        print_row(result.work, *map(cost, result.runs.values()))


def print_checks(results: Iterable[checks.Comparison]) -> None:
    """Prints the time of each step's checks, and its ratio to that in the other build, if any."""
    ours, others, ratios = [], [], []
    for index, result in enumerate(results):
        if index == 0:
            comparison = ("Checks in the other build", "Ratio") if result.other else ()
            print_header("Step, n = 600", "Without checks", "Checks", *comparison)
        cells = [f"`{result.step}`", duration(result.ours.unchecked), duration(result.ours.checks)]
        ours.append(result.ours.checks)
        if result.other:
            others.append(result.other.checks)
            cells += [duration(result.other.checks), "none"]
            if result.other.is_measurable:
                ratios.append(result.ours.checks / result.other.checks)
                cells[-1] = figure(ratios[-1])
        print_row(*cells)
    print(f"\nThe checks take {duration(statistics.mean(ours))} on average.")
    if ratios:
        print(f"The ratio of the totals is {figure(sum(ours) / sum(others))}.")
        print(
            f"The mean of the ratios is {figure(statistics.mean(ratios))}, over the {len(ratios)} "
            f"of {len(ours)} steps whose checks take a measurable time in the other build. "
            f"Their median is {figure(statistics.median(ratios))}."
        )


def machine() -> str:
    description = Path("/proc/cpuinfo")
    text = description.read_text() if description.exists() else ""
    named = re.search(r"model name\s*: (.*)", text)
    processor = named[1] if named else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}."


def main() -> None:
    names = [case.__name__ for case in (*RACES, *GROWTHS)] + ["spellings", "published", "checks"]
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--only", action="append", choices=names, metavar="NAME", help=", ".join(names))
    add(
        "--quick",
        action="store_true",
        help="small inputs, once each: checks only the answers",
    )
    add(
        "--fracpipe",
        type=Path,
        help="a binary to time in place of a fresh release build",
    )
    add("--plain-loop", type=Path, help="likewise for size_cell.rs")
    add("--other-fracpipe", type=Path, help="another build, to time in `published` and `checks`")
    add(
        "--published-scale",
        type=float,
        default=1.0,
        metavar="FACTOR",
        help="multiplies the replications of the published studies, such as 0.2 for a shorter run",
    )
    given = parser.parse_args()
    wanted = given.only or names

    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(
            Path(folder), given.quick, given.fracpipe, given.plain_loop, given.other_fracpipe
        )
        print(f"timing {bench.fracpipe}", file=sys.stderr)
        chosen = (case for case in RACES if case.__name__ in wanted)
        print_races(race for case in chosen for race in case(bench))
        if "spellings" in wanted:
            print_spellings(spellings.spellings(bench))
        if "published" in wanted and not given.quick:
            print_studies(published.studies(bench, given.published_scale))
        if "checks" in wanted:
            print_checks(checks.checks(bench))
        for case in GROWTHS:
            if case.__name__ in wanted:
                print_growth(case(bench))


if __name__ == "__main__":
    main()
