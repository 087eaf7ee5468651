"""Runs a fracpipe script, and gives its values by name."""

import json
import os
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any

from ._index import CallerIndex, Relabeller, order_doubts
from ._inputs import Input, matching_doubts, read_input, share_row_labels
from ._literals import Code, literal
from ._messages import without_files
from ._series import Series
from ._values import convert_bindings

__all__ = ["Code", "Error", "Series", "StudyWarning", "index_label", "program", "run"]

_Path = str | os.PathLike[str]


class Error(Exception):
    """A mistake in the script or its data, or an `expect` that fails, in fracpipe's words."""


class StudyWarning(UserWarning):
    """The warnings and notes of a run."""


def program() -> Path:
    """The `fracpipe` command: the one that `FRACPIPE_PROGRAM` names, or else the one that came with
    this module, or else the one on the path."""
    if named := os.environ.get("FRACPIPE_PROGRAM"):
        return Path(named)
    name = "fracpipe.exe" if os.name == "nt" else "fracpipe"
    try:
        listed = [Path(file.locate()) for file in metadata.files("fracpipe") or []]
    except metadata.PackageNotFoundError:
        listed = []
    # `pip install --target` puts it beside the module, and lists it elsewhere.
    for path in [*listed, Path(__file__).parent.parent / "bin" / name]:
        if path.name == name and path.is_file():
            return path.resolve()
    if on_path := shutil.which(name):
        return Path(on_path).absolute()
    raise Error(
        "the fracpipe command is missing; install the wheel again, put the command on the path, "
        "or name it in FRACPIPE_PROGRAM"
    )


def run(
    script: _Path,
    params: Mapping[str, object] | None = None,
    data: Mapping[str, Any] | None = None,
    *,
    seed: int | None = None,
    out: _Path | None = None,
    strict: bool = False,
    threads: int | None = None,
) -> dict[str, Any]:
    """Runs the script, and gives each of its top-level bindings.

    `params` gives `param`s other values, and `data` gives them series: pandas objects, or
    sequences of numbers. A series that comes from a pandas object has that object's index.
    Nothing is written unless `out` names a folder for the report and tables.
    Under `strict`, a warning is an error, unless the script accepts it.
    """
    chosen = {"seed": seed, "threads": threads, "out": None if out is None else os.fspath(out)}
    options = [f"--{name}={value}" for name, value in chosen.items() if value is not None]
    options += ["--strict"] if strict else []
    options += [f"--set={name}={literal(value)}" for name, value in (params or {}).items()]
    inputs = share_row_labels([read_input(name, series) for name, series in (data or {}).items()])
    with tempfile.TemporaryDirectory() as scratch:
        # Stored results name their data, which `verify` must find again.
        folder = Path(scratch) if out is None else Path(out) / "inputs"
        start = None if out is None else Path(script).parent
        files = {given.write(folder, start): given for given in inputs}
        index_by_file = _check_indexes(script, options, files)
        doubts = [*matching_doubts(inputs), *order_doubts(index_by_file.values(), inputs)]
        if strict:
            _refuse(doubts)
        values, messages = _run_with_frames(script, options, files)
    relabeller = Relabeller(index_by_file)
    found = convert_bindings(values, relabeller)
    doubts += [*_lost_columns(inputs, values), *relabeller.doubts]
    if strict:
        _refuse(doubts)
    remarks = [messages, *_prefixed("warning", doubts), *_prefixed("note", relabeller.notes)]
    if any(remarks):
        warnings.warn("\n\n".join(filter(None, remarks)), StudyWarning, stacklevel=2)
    return found


def index_label(date: str | int | Sequence[str | int], data: Any) -> Any:
    """The label in the index of `data` that a date of a result stands for, such as a break date.

    `data` is the pandas series or frame that the result came from. A list of dates gives a list.
    """
    given = read_input("data", data)
    if given.index is None:
        raise TypeError("`data` must be a pandas series or frame")
    row_by_date = _caller_indexes([given])[0].row_by_date

    def label(date: str | int) -> Any:
        if date not in row_by_date:
            raise ValueError(f"no row of the data has the date {date!r}")
        return given.index[row_by_date[date]]

    return (
        label(date)
        if isinstance(date, str) or not isinstance(date, Sequence)
        else [*map(label, date)]
    )


def _prefixed(kind: str, remarks: Sequence[str]) -> list[str]:
    """Each different remark, with "warning" or "note" before it."""
    return [f"{kind}: {remark}" for remark in dict.fromkeys(remarks)]


def _refuse(doubts: Sequence[str]) -> None:
    """Raises the module's own warnings as an error, if there are any."""
    if doubts:
        raise Error(
            "\n\n".join([*_prefixed("warning", doubts), "a warning is an error under `strict`"])
        )


def _check_indexes(
    script: _Path, options: Sequence[str], files: Mapping[str, Input]
) -> dict[str, CallerIndex]:
    """The index of each file whose input has labels. It is an error if a row gets no date."""
    try:
        indexes = _caller_indexes(list(files.values()))
    except Error as error:
        fault = error
    else:
        return {
            file: index for file, index in zip(files, indexes, strict=True) if index.data.has_labels
        }
    # The script meets the same fault, and its message points at the `param`.
    _run_with_frames(script, options, files)
    raise fault


def _run_with_frames(
    script: _Path, options: Sequence[str], files: Mapping[str, Input]
) -> tuple[dict[str, Any], str]:
    """Runs the script with each frame as a data set, or else with frames of one column as series."""
    try:
        return _print_values(script, options, files)
    except Error as error:
        names = ", ".join(f"`{given.name}`" for given in files.values() if given.is_narrow_frame)
        if not names:
            raise
        with_data_sets = str(error)
    as_series = {file: replace(given, is_narrow_frame=False) for file, given in files.items()}
    try:
        return _print_values(script, options, as_series)
    except Error as error:
        if str(error) == with_data_sets:
            raise
        raise Error(
            f"With {names} as a data set:\n{with_data_sets}\n\nWith {names} as a series:\n{error}"
        ) from None


def _print_values(
    script: _Path, options: Sequence[str], files: Mapping[str, Input]
) -> tuple[dict[str, Any], str]:
    """What `fracpipe values` prints with these data: the bindings, and the messages."""
    settings = [f"--set={given.name}={given.load_call(file)}" for file, given in files.items()]
    command = [str(program()), "values", "--sources", *options, *settings, "--", os.fspath(script)]
    ended = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    names = {file: given.name for file, given in files.items()}
    messages = without_files(ended.stderr.strip(), names)
    if messages.startswith("error: unexpected argument '--sources'"):
        raise Error(f"{program()} is older than this module, which needs fracpipe 0.3.0 or later")
    if ended.returncode != 0:
        raise Error(messages or f"fracpipe ended with status {ended.returncode}")
    return json.loads(ended.stdout)["values"], messages


def _caller_indexes(inputs: Sequence[Input]) -> list[CallerIndex]:
    """Finds the date that fracpipe gives each row of each input.

    It has fracpipe load the same dates beside the rows' numbers, so that the module need not know
    how dates are read, sorted, given a frequency or put in one zone.
    """
    numbered = [
        replace(given, columns=[("row", [*map(str, range(given.rows))])], is_narrow_frame=False)
        for given in inputs
        if given.dates is not None
    ]
    loaded: dict[str, Any] = {}
    if numbered:
        with tempfile.TemporaryDirectory() as scratch:
            script = Path(scratch) / "index.pipe"
            text = "".join(f"param {given.name} = 0\n" for given in numbered)
            script.write_text(text, encoding="utf-8")
            files = {given.write(Path(scratch), None): given for given in numbered}
            loaded, _ = _print_values(script, [], files)

    def undated(rows: int) -> dict[str, Any]:
        return {"frequency": "undated", "dates": range(1, rows + 1), "values": range(rows)}

    return [CallerIndex(given, loaded.get(given.name) or undated(given.rows)) for given in inputs]


def _lost_columns(inputs: Sequence[Input], values: Mapping[str, Any]) -> Iterator[str]:
    """Says which frames have reached the script without some of their columns."""
    for given in inputs:
        loaded = values[given.name]
        kept = list(loaded["columns"]) if loaded["type"] == "data" else [loaded["name"]]
        if len(kept) < len(given.columns):
            lost = ", ".join(f"`{head}`" for head, _ in given.columns if head not in kept)
            yield f"the script sees `{given.name}` without {lost}; give such a column as a series"
