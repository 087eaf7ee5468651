"""Python's values as a script writes them."""

import datetime
import decimal
import math
import numbers
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._dates import date_text, is_within_day
from ._libraries import is_numpy, is_pandas
from ._series import Series


@dataclass(frozen=True)
class Code:
    """A value in the script's own words, such as `Code("power(0.65)")`."""

    text: str


def literal(value: Any) -> str:
    """The value as `--set` takes it."""
    if isinstance(value, Code):
        return value.text
    if is_pandas(value, "Series", "DataFrame") or isinstance(value, Series):
        raise TypeError("a series goes in `data`, and not in `params`")
    if isinstance(value, datetime.timedelta) or is_numpy(value, "timedelta64"):
        raise TypeError(f"a `param` cannot be the duration {value!r}; give a number of periods")
    if (
        isinstance(value, datetime.date)
        or is_pandas(value, "Period")
        or is_numpy(value, "datetime64")
    ):
        return _date_literal(value)
    # `tolist` would turn the dates and durations of NumPy into counts of nanoseconds.
    if is_numpy(value, "ndarray") and value.dtype.kind in "mM":
        return literal(value[()] if value.ndim == 0 else list(value))
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real | decimal.Decimal) and math.isfinite(value):
        return repr(float(value))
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


def _date_literal(date: Any) -> str:
    if str(date) == "NaT":
        raise ValueError("a `param` cannot be the missing date NaT")
    is_period = is_pandas(date, "Period")
    if is_period and date.freq.n != 1:
        raise ValueError(
            f"a `param` cannot be {date!r}, since a date in a script is one year, quarter, month "
            "or day; give its first or its last, with `asfreq`"
        )
    text = date_text(date)
    if " " in text or "T" in text or (is_period and is_within_day(date)):
        raise ValueError(
            f"a `param` cannot be {date!r}, since a date in a script has no time of day; give its day"
        )
    return f"@{text}"
