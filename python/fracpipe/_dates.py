"""The dates of Python, NumPy and pandas as fracpipe writes them, and the reverse."""

import datetime
from typing import Any

from ._libraries import is_numpy, is_pandas

# By the first letter of the frequency of a pandas period: its text, and its `date_format`.
_CALENDAR_PERIODS = {
    "Y": ("{0.year:04}", "%Y"),
    "A": ("{0.year:04}", "%Y"),
    "Q": ("{0.year:04}Q{0.quarter}", "%YQ%q"),
    "M": ("{0.year:04}-{0.month:02}", "%Y-%m"),
}
_DAYS_AND_WEEKS = "DBW"
_DAY = "{0.year:04}-{0.month:02}-{0.day:02}"
_MIDNIGHT = "00:00:00"


def has_time(date: object) -> bool:
    """Whether the value is a time stamp other than midnight."""
    return isinstance(date, datetime.datetime) and date.time() != datetime.time()


def is_within_day(period: Any) -> bool:
    """Whether a pandas period of one unit is shorter than a day, as an hour is."""
    return period.freqstr[0] not in [*_CALENDAR_PERIODS, *_DAYS_AND_WEEKS]


def date_format(date: Any) -> str | None:
    """The `date_format` in which `date_text` writes a year, quarter or month of pandas."""
    if is_pandas(date, "Period") and date.freqstr[0] in _CALENDAR_PERIODS:
        return _CALENDAR_PERIODS[date.freqstr[0]][1]
    return None


def date_text(date: Any) -> str:
    """The date in ISO form. A midnight stands for its local day."""
    if is_pandas(date, "Period"):
        return _period_text(date)
    if is_numpy(date, "datetime64"):
        day = date.astype("datetime64[D]")
        return str(day if "T" in str(date) and day == date else date)
    if isinstance(date, datetime.datetime) and not has_time(date):
        return _DAY.format(date)
    return str(date)


def _period_text(period: Any) -> str:
    """A period goes by the calendar year, quarter or month in which it ends, or else by its day.

    It never becomes a time stamp, which in pandas 2 cannot lie before 1677.
    """
    unit = period.freqstr[0]
    if unit in _CALENDAR_PERIODS:
        return _CALENDAR_PERIODS[unit][0].format(period.asfreq("D", "end"))
    day = _DAY.format(period.asfreq("D", "end" if unit in _DAYS_AND_WEEKS else "start"))
    time = f"{period.hour:02}:{period.minute:02}:{period.second:02}"
    return day if time == _MIDNIGHT else f"{day} {time}"


def start_of(text: str) -> datetime.datetime:
    """The first moment of a date that fracpipe printed, such as `1947Q2` or `1970-01`."""
    day, _, time = text.partition("T")
    if "Q" in day:
        year, quarter = map(int, day.split("Q"))
        day = f"{year}-{3 * quarter - 2}"
    year, month, day_of_month = [*map(int, day.split("-")), 1, 1][:3]
    return datetime.datetime.combine(
        datetime.date(year, month, day_of_month), datetime.time.fromisoformat(time or _MIDNIGHT)
    )


def in_utc(dates: list[str], utc_offsets: list[int]) -> list[str]:
    """Time stamps that fracpipe printed, as a clock in UTC shows them."""
    return [
        (datetime.datetime.fromisoformat(date) - datetime.timedelta(seconds=offset)).isoformat()
        for date, offset in zip(dates, utc_offsets, strict=True)
    ]
