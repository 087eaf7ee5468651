"""Labels for the dates that an index lacks, such as those of a forecast.

A rule turns a date into a label, by moving the index's latest label as far as the date lies from
that label's date. A rule is used only if it gives the labels that the index does have.
"""

import calendar
import datetime
import functools
import numbers
from collections.abc import Callable, Iterator
from typing import Any

from ._dates import start_of
from ._libraries import import_pandas, is_pandas

_Rule = Callable[[str], Any]
# From a year and a month to a day of that month.
_PickDay = Callable[[int, int], int]

_MONTHS_PER_PERIOD = {"annual": 12, "quarterly": 3, "monthly": 1}
# A rule is tried on at most this many of the latest labels.
_LABELS_TRIED = 500
_FRIDAY = 4


def continue_labels(
    known: dict[str, Any], wanted: list[str], frequency: str, step: Any
) -> list[Any] | None:
    """The labels of the `wanted` dates, or None if the `known` labels follow no rule.

    `known` has the labels by date, earliest first. `step` is the `freq` of the index, or None.
    """
    latest = list(known.items())[-_LABELS_TRIED:]
    for rule in _rules(*latest[-1], frequency, step):
        try:
            if all(rule(date) == label for date, label in latest):
                return [rule(date) for date in wanted]
        except (ValueError, OverflowError):  # The index cannot hold the date.
            continue
    return None


def _rules(last_date: str, last_label: Any, frequency: str, step: Any) -> Iterator[_Rule]:
    def time_since(date: str) -> datetime.timedelta:
        return start_of(date) - start_of(last_date)

    def months_since(date: str) -> int:
        return _month_number(start_of(date)) - _month_number(start_of(last_date))

    def in_month(pick_day: _PickDay, date: str) -> Any:
        year, month = divmod(_month_number(_first_day(last_label)) + months_since(date), 12)
        return _moved(last_label, datetime.date(year, month + 1, pick_day(year, month + 1)))

    if isinstance(last_label, str):
        yield lambda date: date
    elif isinstance(last_label, numbers.Real):
        yield lambda date: start_of(date).year
    elif not (isinstance(last_label, datetime.date) or is_pandas(last_label, "Period")):
        return
    elif frequency == "intraday":
        # Unlike a datetime, a Timestamp moves by elapsed time when summer time starts or ends.
        is_period = is_pandas(last_label, "Period")
        stamp = last_label if is_period else import_pandas().Timestamp(last_label)
        yield lambda date: stamp + time_since(date)
    elif frequency == "daily":
        yield lambda date: _moved(last_label, _first_day(last_label) + time_since(date))
    else:
        if step is not None and is_pandas(last_label, "Timestamp"):
            months = _MONTHS_PER_PERIOD[frequency]
            yield lambda date: last_label + months_since(date) // months * step
        same_day = functools.partial(_day_or_last, _first_day(last_label).day)
        picks: list[_PickDay] = [_last_day, same_day, _last_weekday, _first_weekday]
        for pick_day in picks:
            yield functools.partial(in_month, pick_day)


def _first_day(label: Any) -> datetime.date:
    day = label.asfreq("D", "start") if is_pandas(label, "Period") else label
    return datetime.date(day.year, day.month, day.day)


def _moved(label: Any, day: datetime.date) -> Any:
    """A label of the same kind on this day: a period that starts on it, or the same local time."""
    if not is_pandas(label, "Period"):
        return label.replace(year=day.year, month=day.month, day=day.day)
    daily = import_pandas().Period(year=day.year, month=day.month, day=day.day, freq="D")
    period = daily.asfreq(label.freq, "start")
    if _first_day(period) != day:
        raise ValueError(f"no period starts on {day}")
    return period


def _month_number(date: datetime.date) -> int:
    return 12 * date.year + date.month - 1


def _last_day(year: int, month: int) -> int:
    return calendar.monthrange(year, month)[1]


def _day_or_last(day: int, year: int, month: int) -> int:
    return min(day, _last_day(year, month))


def _last_weekday(year: int, month: int) -> int:
    last = _last_day(year, month)
    return last - max(0, calendar.weekday(year, month, last) - _FRIDAY)


def _first_weekday(year: int, month: int) -> int:
    weekday = calendar.weekday(year, month, 1)
    return 1 if weekday <= _FRIDAY else 8 - weekday
