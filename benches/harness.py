"""Builds and times the programs, and writes their input files."""

import json
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

HERE = Path(__file__).resolve().parent
# A measurement is repeated until it has had this many runs or seconds.
MOST_RUNS = 25
MOST_SECONDS = 8.0

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Run:
    seconds: float
    answer: Any
    megabytes: float = 0.0


def agree(holds: bool, ours: object, theirs: object) -> None:
    if not holds:
        sys.exit(f"the answers differ: fracpipe has {ours}, and the check has {theirs}")


def in_process(work: Callable[[], Any]) -> Run:
    """Times a Python peer's computation alone, without start-up or imports."""
    start = time.perf_counter()
    answer = work()
    return Run(time.perf_counter() - start, answer)


def build(kind: str, name: str) -> Path:
    command = [
        "cargo",
        "build",
        "--release",
        "--message-format=json-render-diagnostics",
    ]
    lines = subprocess.check_output([*command, f"--{kind}", name], cwd=HERE, text=True)
    built = (json.loads(line) for line in lines.splitlines())
    programs = (item for item in built if item.get("executable"))
    return next(Path(p["executable"]) for p in programs if p["target"]["name"] == name)


@dataclass
class Bench:
    folder: Path
    quick: bool
    given_fracpipe: Path | None
    given_plain_loop: Path | None
    other_fracpipe: Path | None

    @cached_property
    def fracpipe(self) -> Path:
        return self.given_fracpipe or build("bin", "fracpipe")

    @cached_property
    def plain_loop(self) -> Path:
        return self.given_plain_loop or build("bench", "size_cell")

    @property
    def other(self) -> "Bench | None":
        """The same bench with the other build in place of ours, if one was given."""
        return replace(self, given_fracpipe=self.other_fracpipe) if self.other_fracpipe else None

    def size(self, full: int, quick: int) -> int:
        return quick if self.quick else full

    def fastest(self, *contenders: Callable[[], Run], most: int = MOST_RUNS) -> list[Run]:
        """The best run of each. They take turns, so a busy moment slows all alike."""
        runs: list[list[Run]] = [[] for _ in contenders]
        for _ in range(self.size(most, 1)):
            for attempts, contender in zip(runs, contenders, strict=True):
                if sum(run.seconds for run in attempts) < MOST_SECONDS:
                    attempts.append(contender())
        return [min(attempts, key=lambda run: run.seconds) for attempts in runs]

    def process(self, *command: object) -> Run:
        """Times a whole process. The answer is what it prints."""
        output = self.folder / "stdout"
        launch = [sys.executable, "-I", "-S", HERE / "timed.py", output, *command]
        words = [str(word) for word in launch]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            sys.exit(f"{' '.join(words[5:])} failed:\n{done.stderr}")
        seconds, megabytes = json.loads(done.stdout)
        return Run(seconds, output.read_text(), megabytes)

    def study(self, script: Path, *flags: object) -> Run:
        """Times `fracpipe run` into an empty folder. The answer is all its values."""
        out = self.folder / "out"
        shutil.rmtree(out, ignore_errors=True)
        run = self.process(self.fracpipe, "run", script, "--no-cache", "--out", out, *flags)
        values = json.loads((out / "results.json").read_text())["values"]
        return Run(run.seconds, values, run.megabytes)

    def script(self, name: str, threads: int = 2, **parameters: float | str) -> Run:
        """Times one of `scripts/`, beside the files that this run wrote."""
        script = Path(shutil.copy(HERE / "scripts" / f"{name}.pipe", self.folder))
        flags = [f"--set={key}={json.dumps(value)}" for key, value in parameters.items()]
        run = self.study(script, f"--threads={threads}", *flags)
        return Run(run.seconds, run.answer["answer"], run.megabytes)

    def write_series(self, values: Floats) -> Path:
        path = self.folder / "series.csv"
        path.write_text("y\n" + "".join(f"{value!r}\n" for value in values.tolist()))
        return path

    def write_dated(self, rows: int) -> tuple[Path, Floats]:
        """A price each minute, since ten million days would outrun the calendar."""
        values = np.round(100 + np.random.default_rng(1).standard_normal(rows), 4)
        path = self.folder / "series.csv"
        with path.open("w") as file:
            file.write("date,price\n")
            for start in range(0, rows, 100_000):
                part = values[start : start + 100_000]
                minutes = np.datetime64("2000-01-01T00:00") + start + np.arange(len(part))
                dates = np.datetime_as_string(minutes, unit="s").tolist()
                file.writelines(f"{d},{v}\n" for d, v in zip(dates, part.tolist(), strict=True))
        return path, values


def shifting_mean(n: int, breaks: int) -> Floats:
    """White noise around a mean that moves by one standard deviation at uneven dates."""
    random = np.random.default_rng(1)
    lengths = random.uniform(1, 3, breaks + 1)
    regimes = np.searchsorted(n * np.cumsum(lengths)[:-1] / lengths.sum(), np.arange(n))
    means = np.cumsum(random.choice([-1.0, 1.0], breaks + 1))
    return np.asarray(means[regimes] + random.standard_normal(n))
