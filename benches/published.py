"""The time and memory that regenerating the simulated tables of five published works takes."""

import zipfile
from collections.abc import Iterator

from harness import HERE, Bench, Run

# A stored copy of the scripts keeps the work the same from one version of the program to the next.
SCRIPTS = HERE.parent / "tests/commands/stored/release-0.1.0/pipelines.zip"
WORKS = {
    "harvey_leybourne_2014": "Harvey and Leybourne (2014)",
    "iacone_leybourne_taylor_2019": "Iacone, Leybourne and Taylor (2019)",
    "iacone_nielsen_taylor_2022": "Iacone, Nielsen and Taylor (2022)",
    "chang_perron_2017": "Chang and Perron (2017)",
    "lazarova_2006": "Lazarová (2006)",
}


def studies(bench: Bench) -> Iterator[tuple[str, Run]]:
    """The title and the cost of each work, and then of all five together."""
    with zipfile.ZipFile(SCRIPTS) as archive:
        archive.extractall(bench.folder / "published")
    runs = []
    for name, title in WORKS.items():
        [script] = (bench.folder / "published").rglob(f"{name}.pipe")
        runs.append(bench.study(script, "--threads=2"))
        yield title, runs[-1]
    seconds, megabytes = sum(run.seconds for run in runs), max(run.megabytes for run in runs)
    yield "All five", Run(seconds, None, megabytes)
