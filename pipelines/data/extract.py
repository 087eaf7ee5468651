"""Writes the example series in this folder.

Needs numpy, statsmodels and Debian's gretl-data package (2022c).
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from statsmodels.datasets import nile

DATABASE = Path("/usr/share/gretl/db/fedstl")
FRED_SERIES = {"CPIAUCSL", "CPIAUCNS", "GDPC1", "UNRATE", "FEDFUNDS", "GS10"}
PERIODS_PER_YEAR = {"M": 12, "Q": 4}


def write(name: str, rows: Iterable[tuple[str, np.float32]]) -> None:
    """Writes each value as the shortest decimal that gives the same 32-bit float."""
    lines = [f"date,{name}"]
    for date, value in rows:
        lines.append(f"{date},{np.format_float_positional(value, trim='-')}")
    Path(__file__).with_name(f"{name}.csv").write_text("\n".join(lines) + "\n")


def first_days(frequency: str, start: str, end: str) -> Iterator[str]:
    """The first day of each period from `start` to `end`, which are like 1947.01."""
    per_year = PERIODS_PER_YEAR[frequency]

    def ordinal(period: str) -> int:
        year, part = period.split(".")
        return int(year) * per_year + int(part) - 1

    for period in range(ordinal(start), ordinal(end) + 1):
        year, part = divmod(period, per_year)
        yield f"{year}-{part * 12 // per_year + 1:02}-01"


def main() -> None:
    # After a comment, the index has two lines for each series, in the order of the values.
    index = DATABASE.with_suffix(".idx").read_text("latin-1").splitlines()[1:]
    values = np.fromfile(DATABASE.with_suffix(".bin"), dtype="<f4")
    offset = 0
    for title, extent in zip(index[::2], index[1::2], strict=True):
        name = title.split()[0].upper()
        frequency, start, _, end, *_, count = extent.split()
        if name in FRED_SERIES:
            stretch = values[offset : offset + int(count)]
            write(name, zip(first_days(frequency, start, end), stretch, strict=True))
        offset += int(count)
    assert offset == len(values), "the index does not account for every value"

    flows = nile.load_pandas().data
    years = (str(int(year)) for year in flows["year"])
    write("Nile", zip(years, map(np.float32, flows["volume"]), strict=True))


if __name__ == "__main__":
    main()
