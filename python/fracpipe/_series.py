"""The series that stands in for that of pandas."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Series:
    """A series, where pandas is not installed. A missing value is NaN.

    If the dates are time stamps with a zone, `utc_offsets` has the seconds by which each is ahead
    of UTC.
    """

    name: str
    frequency: str
    dates: list[str] | list[int]
    values: list[float]
    utc_offsets: list[int] | None = field(default=None, compare=False, repr=False)
