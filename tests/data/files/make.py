"""Writes the workbooks and Stata files in this folder.

Made with pandas 3, openpyxl, xlwt and odfpy. The numbers are invented.
"""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

HERE = Path(__file__).parent
Rows = list[list[object]]

NOTES: Rows = [["About these data"], ["Updated", datetime(2024, 5, 1)]]
MONTHLY: Rows = [
    ["Prices and wages"],
    [],
    [None, "date", "prices", "wages"],
    [None, datetime(2019, 12, 1), 1.234, 10],
    [None, datetime(2020, 1, 1), 2.345, "#N/A"],
    [None, datetime(2020, 2, 1), 3, "30.5"],
]
HOURLY: Rows = [
    ["time", "load"],
    [datetime(2020, 1, 1, 23), 1],
    [datetime(2020, 1, 2, 0), 2],
    [datetime(2020, 1, 2, 1), 3],
]


def write_xlsx(name: str, sheets: dict[str, Rows], *, mac: bool = False) -> None:
    book = openpyxl.Workbook()
    book.remove(book.active)
    if mac:
        book.epoch = CALENDAR_MAC_1904
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(HERE / name)


def write_xls(name: str, sheets: dict[str, Rows]) -> None:
    book = xlwt.Workbook()
    dated = xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                style = [dated] if isinstance(cell, datetime) else []
                sheet.write(row, column, cell, *style)
    book.save(HERE / name)


def write_ods(name: str, sheets: dict[str, Rows]) -> None:
    with pd.ExcelWriter(HERE / name, engine="odf") as book:
        for title, rows in sheets.items():
            frame = pd.DataFrame(rows, dtype=object)
            frame.to_excel(book, sheet_name=title, header=False, index=False)


def write_stata() -> None:
    stamp = datetime(2024, 1, 1)
    moments = pd.to_datetime(["1959-12-31 23:59:58", "1961-01-08 09:30:00"])
    units = ["ty", "th", "tq", "tm", "tw", "td", "tc"]
    frame = pd.DataFrame({unit: moments for unit in units} | {"v": [1, 2]})
    frame.to_stata(
        HERE / "times.dta",
        convert_dates={unit: unit for unit in units},
        write_index=False,
        time_stamp=stamp,
    )
    panel = pd.DataFrame(
        {
            "country": pd.Categorical(["Côte", "Côte", "Côte", "Bay", "Bay", "Bay"]),
            "code": ["C", "C", "C", "B", "B", "B"],
            "q": pd.to_datetime(["1999-10-01", "2000-01-01", "2000-04-01"] * 2),
            "gdp": np.array([1.5, np.nan, 3.5, 4.5, 5.5, 6.5], dtype=np.float32),
        }
    )
    for version in [114, 117, 118]:
        panel.to_stata(
            HERE / f"panel{version}.dta",
            version=version,
            convert_dates={"q": "tq"},
            variable_labels={"gdp": "Real output"},
            convert_strl=["code"] if version > 114 else None,
            write_index=False,
            time_stamp=stamp,
        )


def write_hand_made() -> None:
    """Workbooks as people and pandas leave them."""
    early = [
        datetime(1871, 1, 1),
        datetime(1899, 12, 29),
        datetime(1900, 1, 1),
        datetime(1900, 3, 1),
    ]
    around = [datetime(1903, 12, 1), datetime(1904, 1, 1), datetime(1904, 2, 1)]
    typed = [
        timedelta(hours=year, minutes=part) for year, part in [(1970, 4), (1971, 1), (1971, 2)]
    ]
    swapped = [datetime(2021, 11, 1), datetime(2021, 12, 1), "13/01/2021", "14/01/2021"]

    def dated(dates: list) -> Rows:
        return [["date", "v"], *([date, number + 1] for number, date in enumerate(dates))]

    write_xlsx(
        "odd_dates.xlsx", {"early": dated(early), "typed": dated(typed), "swapped": dated(swapped)}
    )
    write_xlsx(
        "odd_dates1904.xlsx",
        {"around": dated(around), "counts": dated([35064, 35095, 35124])},
        mac=True,
    )
    contents: Rows = [
        ["Series", "Start", "Count"],
        ["A", MONTHLY[3][1], 9],
        ["B", MONTHLY[4][1], 8],
    ]
    write_xlsx("contents.xlsx", {"Index": contents, "Data": dated(list(range(2001, 2010)))})
    index = pd.MultiIndex.from_product(
        [["US", "UK"], pd.date_range("2000-01-01", periods=3, freq="MS")], names=["country", "date"]
    )
    panel = pd.DataFrame({"v": [1.5, 2.5, 3.5, 4.5, 5.5, 6.5]}, index=index)
    with pd.ExcelWriter(HERE / "merged.xlsx", engine="openpyxl") as book:
        panel.to_excel(book, sheet_name="by country")
        panel.swaplevel().sort_index().to_excel(book, sheet_name="by date")
    panel.to_excel(HERE / "merged.ods", sheet_name="by country")


def main() -> None:
    sheets = {"Notes": NOTES, "Monthly": MONTHLY}
    write_xlsx("book.xlsx", sheets)
    write_xlsx("book1904.xlsx", sheets, mac=True)
    write_xls("book.xls", sheets)
    write_ods("book.ods", sheets)
    write_xlsx("two_sheets.xlsx", {"Monthly": MONTHLY, "Hourly": HOURLY})
    write_stata()
    write_hand_made()


if __name__ == "__main__":
    main()
