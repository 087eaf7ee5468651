"""This build beside release 0.1.0, on the scripts that the release came with."""

import math
import subprocess
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from harness import HERE, Bench, Run, agree, build, shifting_mean

COMMIT = "bf9491f"
SCRIPTS = HERE.parent / "tests/commands/stored/release-0.1.0/pipelines.zip"
WORKS = {
    "harvey_leybourne_2014": "Harvey and Leybourne",
    "iacone_leybourne_taylor_2019": "Iacone, Leybourne and Taylor",
    "iacone_nielsen_taylor_2022": "Iacone, Nielsen and Taylor",
    "chang_perron_2017": "Chang and Perron",
    "lazarova_2006": "Lazarová",
}


@dataclass(frozen=True)
class Change:
    work: str
    now: Run
    then: Run


def built() -> Path:
    """The release's program, which is built once from this repository's history."""
    folder = HERE.parent / "target" / COMMIT
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / "Cargo.toml").exists():
        files = subprocess.check_output(["git", "archive", COMMIT], cwd=HERE.parent)
        subprocess.run(["tar", "-x"], input=files, cwd=folder, check=True)
    return build("bin", "fracpipe", folder)


def same(now: Any, then: Any) -> bool:
    """Whether all that the release gave is still given, to nine digits."""
    if isinstance(then, dict):
        return isinstance(now, dict) and all(same(now.get(key), own) for key, own in then.items())
    if isinstance(then, list):
        return isinstance(now, list) and len(now) == len(then) and all(map(same, now, then))
    if isinstance(then, float):
        return isinstance(now, float | int) and math.isclose(now, then, rel_tol=1e-9)
    return bool(now == then)


def changes(bench: Bench, program: Path) -> Iterator[Change]:
    both = bench, replace(bench, given_fracpipe=program)

    def change(work: str, now: Run, then: Run) -> Change:
        agree(same(now.answer, then.answer), f"other values for {work}", "those of the release")
        return Change(work, now, then)

    n = bench.size(20_000, 2000)
    bench.write_series(shifting_mean(n, 3))
    slopes = (partial(own.script, "several_breaks", search="slope") for own in both)
    yield change(f"3 breaks in slope, n = {n:,}", *bench.fastest(*slopes))
    for n in (2000, 20_000) if bench.quick else (100_000, 1_000_000):
        tests = (partial(own.script, "long_series", method="adf", n=n) for own in both)
        yield change(f"`adf`, n = {n:,}", *bench.fastest(*tests))

    with zipfile.ZipFile(SCRIPTS) as archive:
        archive.extractall(bench.folder / "released")
    tables, flags = [], ["--threads=2", *(["--set=reps=300"] if bench.quick else [])]
    for name, work in WORKS.items():
        [script] = (bench.folder / "released").rglob(f"{name}.pipe")
        tables.append(change(work, *(own.study(script, *flags) for own in both)))
        yield tables[-1]
    now, then = (
        total(runs) for runs in ([own.now for own in tables], [own.then for own in tables])
    )
    yield Change("All five works", now, then)


def total(runs: list[Run]) -> Run:
    return Run(sum(run.seconds for run in runs), None, max(run.megabytes for run in runs))
