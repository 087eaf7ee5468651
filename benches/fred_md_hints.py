"""Measures how often ordinary calls on FRED-MD warn, and how often the first hint clears that.

FRED-MD is a monthly panel of US macroeconomic series. Each series that has no missing value gets
the calls in `CALLS`. A *hint* is the advice that comes with a warning, and its *remedy* is its
first span of code. A remedy is one of three things:

- arguments to set in the same call, such as `inference: "calibrated"`;
- a whole call, in which `y` and `x` stand for the data, such as `memory(y, method: "profile")`;
- an expression to put in place of the series, such as `deseasonalise(y)`.

A call is *cleared* if the remedy of its first warning gives a call that runs without any warning.
"""

import argparse
import csv
import json
import os
import re
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

SHARED = Path(os.environ.get("FRACPIPE_SHARED", Path(__file__).resolve().parents[2] / "shared"))

# For each of FRED-MD's codes, the series in levels, and transformed as the code says.
CODES = {
    "1": ("{}", "{}"),
    "2": ("{}", "diff({})"),
    "3": ("{}", "diff(diff({}))"),
    "4": ("log({})", "log({})"),
    "5": ("log({})", "diff(log({}))"),
    "6": ("log({})", "diff(diff(log({})))"),
    "7": ("{}", "diff({0} / lag({0}) - 1)"),
}


@dataclass(frozen=True)
class Call:
    """A call of `step` on `series`. `options` has the other arguments by name, as script text."""

    step: str
    series: str = "y"
    options: dict[str, str] = field(default_factory=dict)

    def text(self) -> str:
        options = (f"{name}: {value}" for name, value in self.options.items())
        return f"{self.step}({', '.join([self.series, *options])})"


# `y` is the transformed series, `level` the series in levels or their logarithms, and `x` the lag
# of another transformed series.
CALLS = (
    Call("memory"),
    Call("lobato_robinson"),
    Call("lm_test", options={"d0": "0"}),
    Call("qu_test"),
    Call("arfima_fit"),
    Call("adf", "level"),
    Call("ng_perron", "level"),
    Call("kpss"),
    Call("cusum_test"),
    Call("bai_perron"),
    Call("ljung_box"),
    Call("regress", options={"x": "x"}),
)


@dataclass(frozen=True)
class Column:
    name: str
    code: str


@dataclass(frozen=True)
class Case:
    """A call on one series. `regressor` is the series whose lag is `x`."""

    column: Column
    regressor: Column
    call: Call


@dataclass(frozen=True)
class Doubt:
    """The first warning of a call. `remedy` is empty if its hint has no span of code."""

    name: str
    remedy: str

    def __str__(self) -> str:
        return f"warns of `{self.name}`"


@dataclass(frozen=True)
class Outcome:
    """What became of a case. `failure` says why its warning was not cleared."""

    case: Case
    doubt: Doubt | None
    failure: str | None = None


class ScriptError(Exception):
    """fracpipe refused a script, or could not run it."""


def complete_columns(path: Path) -> list[Column]:
    """The series that have a value at every date. The file's second row has their codes."""
    with path.open(newline="") as file:
        names, codes, *rows = csv.reader(file)
    dated = [row for row in rows if row[0]]
    complete = (index for index in range(1, len(names)) if all(row[index] for row in dated))
    return [Column(names[index], codes[index]) for index in complete]


def named_arguments(text: str) -> dict[str, str]:
    """Splits `a: 1, b: [2, 3]` into its names and values."""
    parts = re.split(r"(?:^|,\s*)(\w+):\s*(?![^(\[{]*[)\]}])", text)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@dataclass(frozen=True)
class Study:
    """Runs calls on the file `data`, many to a process, since some tests first simulate a table."""

    program: Path
    data: Path
    folder: Path

    def __post_init__(self) -> None:
        """Makes the report a list of the warnings with their hints, which `results.json` lacks."""
        settings = '[style]\nformats = ["md"]\ntemplates = "templates"\n'
        (self.folder / "fracpipe.toml").write_text(settings)
        (self.folder / "templates").mkdir()
        template = "{% for warning in warnings %}\n{{ warning.text }}\n{% endfor %}\n"
        (self.folder / "templates/report.md").write_text(template)

    def binding(self, name: str, case: Case, expression: str) -> str:
        """A binding of `expression`, in which `level`, `y` and `x` are the data of `case`."""
        raw, other = (
            f"column({json.dumps(column.name)})" for column in (case.column, case.regressor)
        )
        level, transformed = (form.format(raw) for form in CODES[case.column.code])
        lagged = f"lag({CODES[case.regressor.code][1].format(other)})"
        function = f"fn of_{name}(level, y, x) = {expression}"
        return f"{function}\n{name} = of_{name}({level}, {transformed}, {lagged})"

    def run(self, lines: Sequence[str]) -> Any:
        """Runs a script, and returns the contents of its `results.json`."""
        script = self.folder / "study.pipe"
        loading = f'load({json.dumps(str(self.data))}, column: name, date_order: "mdy")'
        script.write_text("\n".join([f"fn column(name) = {loading}", *lines, ""]))
        flags = ["--no-cache", "--threads=1", f"--out={self.folder / 'out'}"]
        command = [str(self.program), "run", str(script), *flags]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            error = re.search(r"^error: (.*)", done.stderr, re.MULTILINE)
            raise ScriptError(error[1] if error else f"exit status {done.returncode}")
        return json.loads((self.folder / "out/results.json").read_text())

    def doubts(self, cases: Sequence[Case], call: str) -> list[Doubt | None]:
        """The first warning, if any, of `call` on the data of each case."""
        names = [f"call_{number}" for number in range(len(cases))]
        lines = [self.binding(name, case, call) for name, case in zip(names, cases, strict=True)]
        # Reading `.warnings` makes sure that every check runs.
        lines += [f"{name}_warnings = {name}.warnings" for name in names]
        warnings = self.run([*lines, 'report "Calls" { "Only the warnings matter." }'])["warnings"]
        sentences = (self.folder / "out/report.md").read_text().strip().splitlines()
        first: dict[str, Doubt] = {}
        for warning, sentence in zip(warnings, sentences, strict=True):
            doubt = Doubt(warning["name"], remedy_of(warning["message"], sentence))
            first.setdefault(warning["binding"], doubt)
        return [first.get(name) for name in names]

    def attempts(self, cases: Sequence[Case], call: str) -> list[Doubt | ScriptError | None]:
        """Like `doubts`, but an error on one series does not stop the call on the others."""
        try:
            return list(self.doubts(cases, call))
        except ScriptError as error:
            if len(cases) == 1:
                return [error]
            middle = len(cases) // 2
            return self.attempts(cases[:middle], call) + self.attempts(cases[middle:], call)

    def followed(self, case: Case, remedy: str) -> str:
        """The call that `remedy` asks for in place of that of `case`."""
        call = case.call
        if re.match(r"\w+:", remedy):
            return replace(call, options=call.options | named_arguments(remedy)).text()
        expression, uses = re.subn(r"\by\b(?!:)", call.series, remedy)
        if uses == 0:
            raise ScriptError("the hint has no remedy")
        value = self.run([self.binding("remedy", case, expression)])["values"]["remedy"]
        is_series = isinstance(value, dict) and "label" in value and "sd" in value
        return replace(call, series=expression).text() if is_series else expression

    def failures(self, cases: Sequence[Case], remedy: str) -> list[str | None]:
        """Follows `remedy` in cases of one call, and says for each what went wrong, if anything."""
        try:
            call = self.followed(cases[0], remedy)
        except ScriptError as error:
            # The remedy was tried on the first series only, and may still work on the others.
            return [str(error), *(self.failures(cases[1:], remedy) if cases[1:] else [])]
        return [str(left) if left else None for left in self.attempts(cases, call)]


def remedy_of(message: str, sentence: str) -> str:
    """The first span of code in the hint of: In `binding`, at `call`: message; hint (`name`)."""
    _binding, _call, *spans, _name = sentence.split("`")[1::2]
    in_hint = spans[message.count("`") // 2 :]
    return in_hint[0] if in_hint else ""


def outcomes_of(study: Study, cases: Sequence[Case]) -> list[Outcome]:
    """Makes the call that `cases` share, and follows the remedies of its warnings."""
    call = cases[0].call.text()
    outcomes = []
    alike: defaultdict[Doubt, list[Case]] = defaultdict(list)
    for case, found in zip(cases, study.attempts(cases, call), strict=True):
        if isinstance(found, ScriptError):
            print(f"Left out: `{call}` fails on {case.column.name}: {found}.\n")
        elif found:
            alike[found].append(case)
        else:
            outcomes.append(Outcome(case, None))
    for doubt, group in alike.items():
        failures = study.failures(group, doubt.remedy)
        outcomes += [
            Outcome(case, doubt, failure) for case, failure in zip(group, failures, strict=True)
        ]
    return outcomes


def share(part: int, whole: int) -> str:
    return f"{part} ({part / whole:.1%})" if whole else "0"


def print_counts(title: str, outcomes: Sequence[Outcome]) -> None:
    warned = [outcome for outcome in outcomes if outcome.doubt]
    cleared = sum(outcome.failure is None for outcome in warned)
    counts = len(outcomes), share(len(warned), len(outcomes)), share(cleared, len(warned))
    print(f"| {title} | {' | '.join(map(str, counts))} |")


def print_tables(outcomes: Sequence[Outcome]) -> None:
    print("| Call | Calls | With a warning | Of those, cleared |\n|---|--:|--:|--:|")
    for call in CALLS:
        print_counts(f"`{call.text()}`", [each for each in outcomes if each.case.call == call])
    print_counts("All", outcomes)

    failed: defaultdict[str, list[str]] = defaultdict(list)
    for each in outcomes:
        if each.doubt and each.failure:
            spans = (each.case.call.step, each.doubt.name, each.doubt.remedy)
            row = " | ".join([*(span and f"`{span}`" for span in spans), each.failure])
            failed[row].append(each.case.column.name)
    print(
        "\n| Call | Warning | Remedy | Failure | Series | For example |\n|---|---|---|---|--:|---|"
    )
    for row, names in sorted(failed.items(), key=lambda item: -len(item[1])):
        print(f"| {row} | {len(names)} | {names[0]} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("fracpipe", type=Path, help="the program to measure")
    default_data = SHARED / "data/providers/fred_md_2021-08.csv"
    add("data", type=Path, nargs="?", default=default_data, help="a monthly file of FRED-MD")
    add("--every", type=int, default=1, metavar="K", help="take only every Kth series")
    add("--series", action="append", metavar="NAME", help="take only the series of this name")
    given = parser.parse_args()
    if not given.data.is_file():
        parser.error(f"{given.data} does not exist")

    columns = complete_columns(given.data)
    # Each series is regressed on the lag of the one before it in the file.
    pairs = list(zip(columns, columns[-1:] + columns[:-1], strict=True))[:: given.every]
    pairs = [pair for pair in pairs if not given.series or pair[0].name in given.series]
    if not pairs:
        parser.error("no complete series is selected")

    outcomes: list[Outcome] = []
    with tempfile.TemporaryDirectory() as folder:
        study = Study(given.fracpipe, given.data.resolve(), Path(folder))
        for call in CALLS:
            outcomes += outcomes_of(study, [Case(*pair, call) for pair in pairs])
    print(f"{len(pairs)} series of {given.data.name}.\n")
    print_tables(outcomes)


if __name__ == "__main__":
    main()
