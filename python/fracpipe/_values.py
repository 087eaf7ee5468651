"""What `fracpipe values` prints, as Python's values, and pandas' where it is installed."""

import datetime
import importlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ._dates import in_utc, start_of
from ._index import Labels, Printed, Relabeller
from ._libraries import import_pandas
from ._series import Series

_PERIODS = {"annual": "Y", "quarterly": "Q", "monthly": "M"}


def convert_bindings(printed: dict[str, Any], relabeller: Relabeller) -> dict[str, Any]:
    """Each top-level binding, with all that it holds."""
    shows_zones = len(set(_utc_offsets(printed))) > 1
    pandas = import_pandas()
    return {
        name: _Converter(name, relabeller, shows_zones, pandas).convert(value)
        for name, value in printed.items()
    }


def _utc_offsets(printed: Any) -> Iterator[int]:
    """The offset from UTC at the start of each series that has a zone."""
    if isinstance(printed, dict) and printed.get("type") == "series" and "sources" in printed:
        yield from printed.get("utc_offsets", [])[:1]
    elif isinstance(printed, dict | list):
        for item in printed.values() if isinstance(printed, dict) else printed:
            yield from _utc_offsets(item)


@dataclass(frozen=True)
class _Converter:
    """Converts the values within one binding."""

    binding: str
    relabeller: Relabeller
    # Whether the run has series in several zones, which pandas must not match by their clocks.
    shows_zones: bool
    pandas: Any

    def convert(self, printed: Any) -> Any:
        if isinstance(printed, list):
            return [self.convert(item) for item in printed]
        if not isinstance(printed, dict):
            return printed
        match printed["type"]:
            case "series":
                return self._series(printed)
            case "data" if self.pandas is None:
                return self._fields(printed["columns"])
            case "data":
                return self._frame(printed["columns"])
            case "grid" | "table":
                rows = [self._fields(row) for row in printed["rows"]]
                if self.pandas is None:
                    return rows
                return self.pandas.DataFrame(
                    [dict(_flat(row)) for row in rows], columns=None if rows else printed["columns"]
                )
            case _:
                return self._fields(printed["fields"])

    def _fields(self, printed: dict[str, Any]) -> dict[str, Any]:
        return {name: self.convert(value) for name, value in printed.items()}

    def _series(self, printed: Printed) -> Any:
        name, labels = printed["name"], self._labels(printed)
        values = _arranged(printed["values"], labels)
        if self.pandas is None:
            offsets = printed.get("utc_offsets")
            return Series(name, printed["frequency"], labels.index, values, offsets)
        return self.pandas.Series(values, index=labels.index, name=name or None, dtype=float)

    def _frame(self, columns: dict[str, Printed]) -> Any:
        timeline = _all_dates(list(columns.values()))
        labels = self._labels(timeline)

        def filled(column: Printed) -> list[float]:
            value_by_date = dict(zip(column["dates"], column["values"], strict=True))
            return _arranged([value_by_date.get(date) for date in timeline["dates"]], labels)

        values = {name: filled(column) for name, column in columns.items()}
        return self.pandas.DataFrame(values, index=labels.index, dtype=float)

    def _labels(self, printed: Printed) -> Labels:
        return self.relabeller.labels(printed, self.binding) or Labels(self._dates(printed))

    def _dates(self, printed: Printed) -> Any:
        """The script's own dates, as an index."""
        pandas, frequency, dates = self.pandas, printed["frequency"], printed["dates"]
        if pandas is None:
            return dates
        if frequency == "undated":
            return pandas.Index(dates)
        if frequency in _PERIODS:
            freq, starts = _PERIODS[frequency], map(start_of, dates)
            return pandas.PeriodIndex([pandas.Period(start, freq) for start in starts], freq=freq)
        if self.shows_zones and "utc_offsets" in printed:
            zone = datetime.timezone(datetime.timedelta(seconds=printed["utc_offsets"][0]))
            instants = self._time_stamps(in_utc(dates, printed["utc_offsets"]))
            return instants.tz_localize("UTC").tz_convert(zone)
        return self._time_stamps(dates)

    def _time_stamps(self, dates: list[str]) -> Any:
        try:
            return self.pandas.to_datetime(dates, format="ISO8601")
        except self.pandas.errors.OutOfBoundsDatetime:
            # pandas 2 counts nanoseconds unless it is given seconds, and so starts in 1677.
            seconds = importlib.import_module("numpy").array(dates, dtype="datetime64[s]")
            return self.pandas.DatetimeIndex(seconds)


def _arranged(values: list[float | None], labels: Labels) -> list[float]:
    """The values in the order of the labels, with NaN for a missing one."""
    in_order = values if labels.order is None else [values[at] for at in labels.order]
    return [math.nan if value is None else value for value in in_order]


def _all_dates(columns: list[Printed]) -> Printed:
    """A series without values, on the dates that any column of a data set has."""
    dates = {date for column in columns for date in column["dates"]}
    # Years before 1000 have fewer digits, and come first.
    rising = sorted(dates, key=lambda date: date if isinstance(date, int) else (len(date), date))
    timeline = {key: columns[0][key] for key in ["frequency", "sources"]} | {"dates": rising}
    if "utc_offsets" in columns[0]:
        offset_by_date: dict[str, int] = {}
        for column in columns:
            offset_by_date.update(zip(column["dates"], column["utc_offsets"], strict=True))
        timeline["utc_offsets"] = [offset_by_date[date] for date in rising]
    return timeline


def _flat(row: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each field of a result under a name of its own, such as `test.p_value`."""
    for name, value in row.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
