"""Python's values as a script writes them, and series as files that it loads."""

import csv
import datetime
import hashlib
import io
import math
import numbers
import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from ._values import Series

# The first letter of the frequency of a pandas period, and how a script writes such a date.
_PERIODS = {"Y": "{0.year}", "A": "{0.year}", "Q": "{0.year}Q{0.quarter}", "M": "{0:%Y-%m}"}


@dataclass(frozen=True)
class Code:
    """A value in the script's own words, such as `Code("power(0.65)")`."""

    text: str


def _is_pandas(value: object, kind: str) -> bool:
    return "pandas" in sys.modules and isinstance(value, getattr(sys.modules["pandas"], kind))


def _has_time(date: object) -> bool:
    return isinstance(date, datetime.datetime) and date.time() != datetime.time()


def _date(date: Any) -> str:
    """A period goes by the calendar year, quarter or month in which it ends, or else by its day."""
    if _is_pandas(date, "Period"):
        unit = date.freqstr[0]
        if unit in _PERIODS:
            return _PERIODS[unit].format(date.asfreq("D", "end").to_timestamp())
        date = date.asfreq("D", "end").to_timestamp() if unit in "WDB" else date.to_timestamp()
    if isinstance(date, datetime.datetime) and not _has_time(date):
        return date.date().isoformat()
    return str(date)


def literal(value: Any) -> str:
    """The value as `--set` takes it."""
    if isinstance(value, Code):
        return value.text
    if _is_pandas(value, "Series") or _is_pandas(value, "DataFrame") or isinstance(value, Series):
        raise TypeError("a series goes in `data`, and not in `params`")
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return repr(float(value))
    if isinstance(value, datetime.date) or _is_pandas(value, "Period"):
        return f"@{_date(value)}"
    if isinstance(value, str | os.PathLike):
        text = value if isinstance(value, str) else Path(value).as_posix()
        if any(part in text for part in ["{{", "\n", '\\"']) or text.endswith("\\"):
            raise ValueError(f"a script cannot write the text {text!r}")
        return '"' + text.replace('"', '\\"') + '"'
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{literal(str(k))}: {literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(map(literal, value)) + "]"
    raise TypeError(f"a `param` cannot be {value!r}")


def _dates(name: str, index: list[Any]) -> list[str] | None:
    """Whole numbers are years if all could be, and else only count the observations."""
    if "pandas" in sys.modules and any(own is sys.modules["pandas"].NaT for own in index):
        raise ValueError(f"the index of `{name}` has a missing date")
    # Among times of day, a midnight keeps its time zone too.
    if any(map(_has_time, index)):
        return [str(own) for own in index]
    if not all(isinstance(own, numbers.Integral) for own in index):
        return [_date(own) for own in index]
    if all(1000 <= own < 3000 for own in index):
        return [str(own) for own in index]
    if any(b - a != 1 for a, b in pairwise(index)):
        raise ValueError(
            f"the index of `{name}` has no dates, and skips rows or is out of order; "
            "give it dates, or use `reset_index(drop=True)` if the rows do follow one another"
        )
    return None


def _cell(name: str, value: Any) -> str:
    if value is None or ("pandas" in sys.modules and value is sys.modules["pandas"].NA):
        return ""
    if getattr(value, "ndim", 0) > 0:
        raise ValueError(f"`{name}` has rows of numbers; give one column, or a pandas frame")
    if isinstance(value, str) or not hasattr(value, "__float__") or math.isinf(value):
        raise ValueError(f"`{name}` holds {value!r}, which is not a finite number")
    return "" if math.isnan(value) else repr(float(value))


def _columns(name: str, data: Any) -> tuple[list[str] | None, list[tuple[str, Iterable[Any]]]]:
    if isinstance(data, Series):
        return _dates(name, data.dates), [(data.name or name, data.values)]
    if _is_pandas(data, "DataFrame"):
        return _dates(name, list(data.index)), [(str(head), own) for head, own in data.items()]
    if _is_pandas(data, "Series"):
        return _dates(name, list(data.index)), [(str(data.name or name), data)]
    if isinstance(data, str | Mapping) or not isinstance(data, Iterable):
        raise TypeError(f"`{name}` must be a pandas series or frame, or a sequence of numbers")
    return None, [(name, data)]


def load_call(name: str, data: Any, folder: Path, start: Path | None) -> str:
    """Writes the data into `folder`, and gives the call that reads them, by a path from `start`."""
    if not name.isidentifier():
        raise ValueError(f"{name!r} is not the name of a `param`")
    dates, columns = _columns(name, data)
    cells = [[head, *(_cell(name, value) for value in values)] for head, values in columns]
    text = io.StringIO()
    rows = zip(*([] if dates is None else [["date", *dates]]), *cells, strict=True)
    csv.writer(text, lineterminator="\n").writerows(rows)
    contents = text.getvalue().encode()
    # Named by its contents, so that a run that fails leaves the data of the last one.
    path = folder / f"{name}-{hashlib.sha256(contents).hexdigest()[:8]}.csv"
    folder.mkdir(parents=True, exist_ok=True)
    path.write_bytes(contents)
    try:
        path = path if start is None else Path(os.path.relpath(path.resolve(), start.resolve()))
    except ValueError:  # On another drive.
        path = path.resolve()
    dating = 'frequency: "undated"' if dates is None else "date: 1"
    return f'load({literal(path)}, {dating}, header: 1, separator: ",", decimal: "point")'
