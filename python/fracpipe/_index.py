"""Puts the series of a run under the index that the caller's data had."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ._continuation import continue_labels
from ._dates import in_utc
from ._inputs import Input
from ._libraries import import_pandas

# A series as `fracpipe values --sources` prints it.
Printed = dict[str, Any]


@dataclass(frozen=True)
class Labels:
    """The index of a series."""

    # An index of pandas, or a list where pandas is not installed.
    index: Any
    # For each label, the position of its value, if that differs from the order of the dates.
    order: list[int] | None = None

    def equals(self, other: "Labels") -> bool:
        return self._by_date() == other._by_date()

    def _by_date(self) -> dict[int, Any]:
        return dict(zip(self.order or range(len(self.index)), self.index, strict=True))


class CallerIndex:
    """The index of one input, and the date that fracpipe gave each of its rows.

    `row_numbers` is what fracpipe makes of that input with the rows' numbers, from 0, as its values.
    """

    def __init__(self, data: Input, row_numbers: Printed) -> None:
        self.data = data
        self.frequency: str = row_numbers["frequency"]
        self._row_numbers = row_numbers
        self._rows = [int(row) for row in row_numbers["values"]]
        # `load` may pass over a row of a file as a header, a footer or a comment. An index has none.
        if data.dates is not None and len(self._rows) < data.rows:
            row = min(set(range(data.rows)).difference(self._rows))
            raise ValueError(
                f"the index of `{data.name}` has {data.dates[row]!r} at position {row}, which is "
                "not a date like its other labels; correct the label, or drop the row"
            )

    @property
    def is_in_date_order(self) -> bool:
        return self._rows == sorted(self._rows)

    @functools.cached_property
    def row_by_date(self) -> dict[Any, int]:
        return dict(zip(self._row_numbers["dates"], self._rows, strict=True))

    @functools.cached_property
    def _row_by_instant(self) -> dict[Any, int]:
        instants = in_utc(self._row_numbers["dates"], self._row_numbers["utc_offsets"])
        return dict(zip(instants, self._rows, strict=True))

    def _lookup(self, series: Printed) -> tuple[list[Any], dict[Any, int]]:
        """The dates of the series, and the rows by such dates. Both are in UTC if clocks differ."""
        offsets = set(series.get("utc_offsets", []))
        row_offsets = set(self._row_numbers.get("utc_offsets", []))
        if offsets and row_offsets and len(offsets | row_offsets) > 1:
            return in_utc(series["dates"], series["utc_offsets"]), self._row_by_instant
        return series["dates"], self.row_by_date

    def has_dates_of(self, series: Printed) -> bool:
        dates, rows = self._lookup(series)
        return self.frequency == series["frequency"] and all(date in rows for date in dates)

    def labels(self, series: Printed) -> Labels | None:
        """The labels for a series of this frequency, or None if some of its dates can have none."""
        index = self.data.index
        dates, row_by_date = self._lookup(series)
        if index is not None and all(date in row_by_date for date in dates):
            return _selection(index, [row_by_date[date] for date in dates])
        if self.data.first_number is not None:
            labels = [self.data.first_number + number - 1 for number in dates]
            if import_pandas() is None:
                return Labels(labels)
            return Labels(import_pandas().Index(labels, name=getattr(index, "name", None)))
        if self.frequency == "undated":
            return None
        known = dict(zip(row_by_date, index[list(row_by_date.values())], strict=True))
        wanted = [date for date in dates if date not in known]
        further = continue_labels(known, wanted, self.frequency, getattr(index, "freq", None))
        if further is None:
            return None
        known.update(zip(wanted, further, strict=True))
        # Categories cannot grow, so their labels become plain ones.
        dtype = getattr(index, "categories", index).dtype
        labels = [known[date] for date in dates]
        return Labels(import_pandas().Index(labels, dtype=dtype, name=index.name))


def order_doubts(indexes: Iterable[CallerIndex], inputs: Sequence[Input]) -> Iterator[str]:
    """Says where a script would sort one input by its dates, but not an equally long one without dates."""
    for dated in (index.data for index in indexes if not index.is_in_date_order):
        for other in inputs:
            if other.dates is None and other.rows == dated.rows:
                yield (
                    f"the dates of `{dated.name}` do not rise and `{other.name}` has none, so the "
                    f"script matches the first row of `{other.name}` with the earliest date; give "
                    "both one index, or sort both by date"
                )


def _selection(index: Any, rows: list[int]) -> Labels:
    """These rows of the index, in the index's order."""
    order = sorted(range(len(rows)), key=rows.__getitem__)
    first, last = rows[order[0]], rows[order[-1]]
    # A slice keeps the `freq` of an index, and leaves a RangeIndex one.
    is_slice = last - first + 1 == len(rows)
    return Labels(index[first : last + 1] if is_slice else index[sorted(rows)], order)


class Relabeller:
    """Chooses the index of each series of a run, and notes where the caller's cannot serve."""

    def __init__(self, index_by_file: Mapping[str, CallerIndex]) -> None:
        self._index_by_file = index_by_file
        # Where the script has paired rows whose labels differ.
        self.doubts: list[str] = []
        # Where a series is right, but has another index than the caller may expect.
        self.notes: list[str] = []

    def labels(self, series: Printed, binding: str) -> Labels | None:
        """The caller's labels for a series within `binding`, or None if it keeps its own dates."""
        given = (self._index_by_file.get(file) for file in series["sources"])
        indexes = [index for index in given if index and index.frequency == series["frequency"]]
        if not indexes:
            if series["frequency"] == "undated":
                self._note_numbering(series, binding)
                return None
            return None if series["sources"] else self._labels_by_dates(series, binding)
        first, *others = indexes
        labels = first.labels(series)
        if labels is None:
            self.notes.append(
                f"a series in `{binding}` has dates that the index of `{first.data.name}` lacks, and "
                "that index follows no rule which gives them; the series keeps the script's dates"
            )
        elif rival := _first_that_differs(labels, others, series):
            is_matched_by_position = series["frequency"] == "undated"
            (self.doubts if is_matched_by_position else self.notes).append(
                f"a series in `{binding}` comes from `{first.data.name}` and `{rival.data.name}`, "
                f"whose indexes differ; it has the index of `{first.data.name}`"
            )
        return labels

    def _note_numbering(self, series: Printed, binding: str) -> None:
        """Notes each input whose rows an undated series may stand for, though it is not from them."""
        self.notes.extend(
            f"a series in `{binding}` is as long as `{index.data.name}`, but does not come from "
            f"its rows; it is numbered from 1, unlike the index of `{index.data.name}`"
            for index in self._index_by_file.values()
            if index.data.first_number not in (None, 1)
            and index.data.rows == len(series["dates"])
            and index.has_dates_of(series)
        )

    def _labels_by_dates(self, series: Printed, binding: str) -> Labels | None:
        """The labels for a series that the script made from numbers and dates."""
        indexes = [index for index in self._index_by_file.values() if index.has_dates_of(series)]
        labels = indexes[0].labels(series) if indexes else None
        if labels is not None and (rival := _first_that_differs(labels, indexes[1:], series)):
            self.notes.append(
                f"a series in `{binding}` has dates of both `{indexes[0].data.name}` and "
                f"`{rival.data.name}`, whose indexes differ; the series keeps the script's dates"
            )
            return None
        return labels


def _first_that_differs(
    labels: Labels, indexes: list[CallerIndex], series: Printed
) -> CallerIndex | None:
    for index in indexes:
        other = index.labels(series)
        if other is None or not other.equals(labels):
            return index
    return None
