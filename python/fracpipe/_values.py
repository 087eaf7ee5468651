"""What `fracpipe values` prints, as Python's values, and pandas' where it is installed."""

import importlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

_PERIODS = {"annual": "Y", "quarterly": "Q", "monthly": "M"}


@dataclass(frozen=True)
class Series:
    """A series, where pandas is not installed. A missing value is NaN."""

    name: str
    frequency: str
    dates: list[str] | list[int]
    values: list[float]


def _pandas() -> Any:
    try:
        return importlib.import_module("pandas")
    except ImportError:
        return None


def _series(printed: dict[str, Any]) -> Any:
    name, frequency, dates = printed["name"], printed["frequency"], printed["dates"]
    values = [math.nan if value is None else value for value in printed["values"]]
    if (pandas := _pandas()) is None:
        return Series(name, frequency, dates, values)
    if frequency in _PERIODS:
        index = pandas.PeriodIndex(dates, freq=_PERIODS[frequency])
    elif frequency == "undated":
        index = pandas.Index(dates)
    else:
        index = pandas.to_datetime(dates, format="ISO8601")
    return pandas.Series(values, index=index, name=name or None, dtype=float)


def _flat(row: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each field of a result under a name of its own, such as `test.p_value`."""
    for name, value in row.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _fields(printed: dict[str, Any]) -> dict[str, Any]:
    return {name: convert(value) for name, value in printed.items()}


def convert(printed: Any) -> Any:
    """One value, with all that it holds."""
    if isinstance(printed, list):
        return [convert(item) for item in printed]
    if not isinstance(printed, dict):
        return printed
    match printed["type"]:
        case "series":
            return _series(printed)
        case "data":
            columns, pandas = _fields(printed["columns"]), _pandas()
            return columns if pandas is None else pandas.DataFrame(columns)
        case "grid" | "table":
            rows, pandas = [_fields(row) for row in printed["rows"]], _pandas()
            if pandas is None:
                return rows
            return pandas.DataFrame(
                [dict(_flat(row)) for row in rows], columns=None if rows else printed["columns"]
            )
        case _:
            return _fields(printed["fields"])
