"""The caller's data, as files that a script loads."""

import csv
import datetime
import functools
import hashlib
import io
import itertools
import math
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ._dates import date_format, date_text, has_time
from ._libraries import is_marker, is_numpy, is_pandas
from ._literals import literal
from ._series import Series

_MISSING = "NA"
_YEARS = range(1000, 3000)


@dataclass(frozen=True)
class Input:
    """One entry of the argument `data`."""

    name: str
    # The index of a pandas object, or else None.
    index: Any
    # From the lowest label to the highest, if all are whole numbers, whether years or not.
    whole_labels: range | None
    # A cell for each row, unless the rows have no dates.
    dates: list[str] | None
    date_format: str | None
    # The head and the cells of each column.
    columns: list[tuple[str, list[str]]]
    # Whether this is a frame of one column, which `load` would otherwise give as a series.
    is_narrow_frame: bool

    @property
    def rows(self) -> int:
        return len(self.columns[0][1])

    @property
    def first_number(self) -> int | None:
        """The label of the first row, if the labels are whole numbers that only count the rows."""
        return self.whole_labels.start if self.whole_labels and self.dates is None else None

    @property
    def has_labels(self) -> bool:
        """Whether results should come back under labels of the caller's."""
        return self.index is not None or self.first_number is not None

    @functools.cached_property
    def _missing_code(self) -> str | None:
        """The number that the file has for a missing value, if it needs one.

        Without dates, only a number shows a reader that a row belongs to the table.
        """
        cells = {cell for _, column in self.columns for cell in column} if not self.dates else set()
        codes = (repr(-9e99 * factor) for factor in itertools.count(1))
        return next(code for code in codes if code not in cells) if _MISSING in cells else None

    def write(self, folder: Path, start: Path | None) -> str:
        """Writes the data into `folder`, and gives the file's path, relative to `start`."""
        columns = ([] if self.dates is None else [("date", self.dates)]) + self.columns
        text = io.StringIO()
        # In quotes, a head that starts with # is no comment.
        heads = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
        heads.writerow(head for head, _ in columns)
        code = self._missing_code or _MISSING
        coded = ([code if cell == _MISSING else cell for cell in cells] for _, cells in columns)
        rows = zip(*coded, strict=True)
        csv.writer(text, lineterminator="\n").writerows(rows)
        contents = text.getvalue().encode()
        # Named by its contents, so that a run that fails leaves the data of the last one.
        path = folder / f"{self.name}-{hashlib.sha256(contents).hexdigest()[:8]}.csv"
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents)
        try:
            path = path if start is None else Path(os.path.relpath(path.resolve(), start.resolve()))
        except ValueError:  # On another drive.
            path = path.resolve()
        return path.as_posix()

    def load_call(self, path: str) -> str:
        """The call that reads the file which `write` wrote."""
        arguments = [literal(path), 'frequency: "undated"' if self.dates is None else "date: 1"]
        if self.date_format is not None:
            arguments.append(f"date_format: {literal(self.date_format)}")
        if self._missing_code is not None:
            arguments.append(f"missing: {literal(self._missing_code)}")
        arguments += ["header: 1", 'separator: ","', 'decimal: "point"']
        if self.is_narrow_frame:
            arguments.append("data_set: true")
        return f"load({', '.join(arguments)})"


def read_input(name: str, data: Any) -> Input:
    """Checks one entry of the argument `data`, and turns it into cells."""
    if not name.isidentifier():
        raise ValueError(f"{name!r} is not the name of a `param`")
    index, labels = None, []
    columns: list[tuple[str, Iterable[Any]]]
    if isinstance(data, Series):
        labels, columns = _labels_of(data), [(data.name or name, data.values)]
    elif is_pandas(data, "Series"):
        index, labels, columns = data.index, list(data.index), [(str(data.name or name), data)]
    elif is_pandas(data, "DataFrame"):
        index, labels = data.index, list(data.index)
        columns = [(str(head), column) for head, column in data.items()]
    elif (
        isinstance(data, str | Mapping)
        or not isinstance(data, Iterable)
        or getattr(data, "ndim", 1) == 0
    ):
        raise TypeError(f"`{name}` must be a pandas series or frame, or a sequence of numbers")
    else:
        columns = [(name, data)]
    cells = [(head, [_cell(name, value) for value in values]) for head, values in columns]
    if all(cell == _MISSING for _, column in cells for cell in column):
        raise ValueError(f"`{name}` has no numbers")
    dates = _date_cells(name, labels) if labels else None
    are_whole = bool(labels) and all(map(_is_whole, labels))
    formats = {date_format(label) for label in labels[:1] + labels[-1:]}
    return Input(
        name,
        index,
        whole_labels=range(int(min(labels)), int(max(labels)) + 1) if are_whole else None,
        dates=dates,
        date_format=formats.pop() if len(formats) == 1 else None,
        columns=cells,
        is_narrow_frame=is_pandas(data, "DataFrame") and len(cells) == 1,
    )


def _is_whole(label: object) -> bool:
    return isinstance(label, numbers.Real) and float(label).is_integer()


def _labels_of(series: Series) -> list[Any]:
    if series.utc_offsets is None:
        return list(series.dates)
    zones = (datetime.timezone(datetime.timedelta(seconds=s)) for s in series.utc_offsets)
    return [
        datetime.datetime.fromisoformat(str(date)).replace(tzinfo=zone)
        for date, zone in zip(series.dates, zones, strict=True)
    ]


def _date_cells(name: str, labels: list[Any]) -> list[str] | None:
    """Whole numbers are years if all could be, and else only count the observations."""
    if any(is_marker(label, "pandas", "NaT") or _is_missing(label) for label in labels):
        raise ValueError(f"the index of `{name}` has a missing date")
    if all(isinstance(label, datetime.datetime) for label in labels):
        return _stamp_cells(labels)
    if not all(isinstance(label, numbers.Integral) for label in labels):
        return [date_text(label) for label in labels]
    if all(int(label) in _YEARS for label in labels):
        return [str(label) for label in labels]
    if any(int(later) - int(earlier) != 1 for earlier, later in itertools.pairwise(labels)):
        raise ValueError(
            f"the index of `{name}` has no dates, and skips rows or is out of order; "
            "give it dates, or use `reset_index(drop=True)` if the rows do follow one another"
        )
    return None


def _stamp_cells(stamps: list[datetime.datetime]) -> list[str]:
    """Time stamps with their offsets, or bare days if they are midnights that need no zone."""
    offsets = {stamp.utcoffset() for stamp in stamps} - {None}
    # The local mean times of the 19th century have offsets with seconds, which a file cannot state.
    is_writable = not any(offset and offset.seconds % 60 for offset in offsets)
    if offsets and is_writable and len(stamps) > 1:
        return [str(stamp) for stamp in stamps]
    if not any(map(has_time, stamps)):
        return [date_text(stamp) for stamp in stamps]
    return [
        str(stamp if is_writable else stamp.astimezone(datetime.timezone.utc)) for stamp in stamps
    ]


def _is_missing(value: object) -> bool:
    return (
        value is None or is_marker(value, "pandas", "NA") or is_marker(value, "numpy.ma", "masked")
    )


def _cell(name: str, value: Any) -> str:
    if not isinstance(value, float):
        if _is_missing(value):
            return _MISSING
        if getattr(value, "ndim", 0) > 0:
            raise ValueError(f"`{name}` has rows of numbers; give one column, or a pandas frame")
        # NumPy would turn these into numbers, by counting nanoseconds or dropping a part.
        is_no_number = is_numpy(value, "datetime64", "timedelta64", "complexfloating", "flexible")
        if is_no_number or not hasattr(value, "__float__"):
            raise ValueError(f"`{name}` holds {value!r}, which is not a finite number")
    if math.isinf(value):
        raise ValueError(f"`{name}` holds {value!r}, which is not a finite number")
    return _MISSING if math.isnan(value) else repr(float(value))


def share_row_labels(inputs: Sequence[Input]) -> list[Input]:
    """Gives a plain sequence the labels of the equally long inputs without dates, if those agree.

    The script matches such inputs row by row, and so must pandas match their results.
    """

    def labelled(given: Input) -> Input:
        peers = [
            peer for peer in inputs if peer.first_number is not None and peer.rows == given.rows
        ]
        if given.has_labels or given.dates or len({peer.first_number for peer in peers}) != 1:
            return given
        return replace(given, index=peers[0].index, whole_labels=peers[0].whole_labels)

    return [labelled(given) for given in inputs]


def _are_years(labels: range) -> bool:
    return labels[0] in _YEARS and labels[-1] in _YEARS


def matching_doubts(inputs: Sequence[Input]) -> Iterator[str]:
    """Says where a script would pair other rows of two inputs than their labels do."""
    for one, other in itertools.combinations(inputs, 2):
        first, second = one.whole_labels, other.whole_labels
        if not first or not second:
            continue
        # The script sees the labels of both, and takes both for years or neither.
        if one.dates and other.dates and _are_years(first) == _are_years(second):
            continue
        if first.start != second.start and (first.start in second or second.start in first):
            yield (
                f"the indexes of `{one.name}` and `{other.name}` start at {first.start} and "
                f"{second.start}, but the script matches rows without dates by position; `reindex` "
                "both to one index to match them by label, or use `reset_index(drop=True)` if "
                "position is meant"
            )
