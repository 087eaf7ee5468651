"""Runs a fracpipe script, and gives its values by name."""

import json
import os
import subprocess
import tempfile
import warnings
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from ._inputs import Code, literal, load_call
from ._values import Series, convert

__all__ = ["Code", "Error", "Series", "StudyWarning", "program", "run"]

_Path = str | os.PathLike[str]


class Error(Exception):
    """A mistake in the script or its data, or an `expect` that fails, in fracpipe's words."""


class StudyWarning(UserWarning):
    """The warnings and notes of a run."""


def program() -> Path:
    """The `fracpipe` command that came with this module, or that `FRACPIPE_PROGRAM` names."""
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
    raise Error("the fracpipe command is missing; install the wheel again")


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
    sequences of numbers. Nothing is written unless `out` names a folder for the report and tables.
    Under `strict`, a warning that the script does not accept is an error.
    """
    settings = [(name, literal(value)) for name, value in (params or {}).items()]
    options = {"seed": seed, "threads": threads, "out": None if out is None else os.fspath(out)}
    command = [str(program()), "values", *(["--strict"] if strict else [])]
    command += [f"--{name}={value}" for name, value in options.items() if value is not None]
    with tempfile.TemporaryDirectory() as scratch:
        # Stored results name their data, which `verify` must find again.
        folder = Path(scratch) if out is None else Path(out) / "inputs"
        start = None if out is None else Path(script).parent
        for name, series in (data or {}).items():
            settings.append((name, load_call(name, series, folder, start)))
        command += [f"--set={name}={value}" for name, value in settings]
        ended = subprocess.run(
            [*command, "--", os.fspath(script)], capture_output=True, encoding="utf-8", check=False
        )
    messages = ended.stderr.strip()
    if ended.returncode != 0:
        raise Error(messages or f"fracpipe ended with status {ended.returncode}")
    if messages:
        warnings.warn(messages, StudyWarning, stacklevel=2)
    return {name: convert(value) for name, value in json.loads(ended.stdout)["values"].items()}
