"""Reads the publishers' files with pandas, by a rule written for each, and prints digests.

    python tests/data/providers.py ../shared/data/providers > tests/data/providers.tsv

The files may not be redistributed, so only a digest of each series is stored: the SHA-256 of
one line "date value" for each observation that is not missing, with the value to nine
significant digits.
"""

import hashlib
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

# The file, the further arguments of `load`, the pandas frequency, and the series.
Case = tuple[str, str, str, pd.Series]


def plain(folder: Path) -> Iterator[Case]:
    for name, column, missing in [
        ("fred_new_header_EFFR.csv", "EFFR", ""),
        ("fred_old_header_dot_missing_DGS10.csv", "DGS10", "."),
    ]:
        frame = pd.read_csv(folder / name, index_col=0, na_values=missing)
        yield name, "", "D", frame[column]

    name = "yahoo_null_rows_TNX.csv"
    frame = pd.read_csv(folder / name, index_col=0)
    for column in ["Open", "Adj Close"]:
        yield name, f'column: "{column}"', "D", frame[column]

    name = "fred_md_2021-08.csv"
    frame = pd.read_csv(folder / name, index_col=0, skiprows=[1]).dropna(how="all")
    frame.index = pd.to_datetime(frame.index, format="%m/%d/%Y")
    for column in ["RPI", "S&P 500", "UMCSENTx", "VXOCLSx"]:
        yield name, f'column: "{column}"', "M", frame[column]


def with_titles(folder: Path) -> Iterator[Case]:
    name = "bundesbank_BBEX3_gold.csv"
    frame = pd.read_csv(folder / name, index_col=0, header=None, skiprows=5)
    yield name, "", "M", frame[1].iloc[:-1]

    name = "ecb_sdw_EXR.D.USD.EUR.csv"
    frame = pd.read_csv(folder / name, index_col=0, header=None, skiprows=5, na_values="-")
    yield name, "", "D", frame[1]

    name = "french_F-F_Research_Data_Factors.CSV"
    frame = pd.read_csv(folder / name, index_col=0, skiprows=3, nrows=1147)
    frame.index = pd.to_datetime(frame.index, format="%Y%m")
    yield name, 'frequency: "monthly", column: "Mkt-RF"', "M", frame["Mkt-RF"]
    frame = pd.read_csv(folder / name, index_col=0, skiprows=1153, nrows=95)
    yield name, 'frequency: "annual", column: "HML"', "Y", frame["HML"]

    for name, frequency, code in [
        ("ons_ABMI_annual_quarterly.csv", "quarterly", "Q"),
        ("ons_CDKO_annual_monthly.csv", "monthly", "M"),
    ]:
        series = pd.read_csv(folder / name, index_col=0, header=None, skiprows=8)[1]
        is_year = series.index.str.len() == 4
        yield name, 'frequency: "annual"', "Y", series[is_year]
        finer = series[~is_year].rename(lambda date: date.replace(" Q", "Q"))
        yield name, f'frequency: "{frequency}"', code, finer


def long_and_wide(folder: Path) -> Iterator[Case]:
    for name, code, countries in [
        ("oecd_DP_LIVE_cci.csv", "M", ["USA", "OECD", "LTU"]),
        ("oecd_stat_long_cpi.csv", "Y", ["USA", "AUS"]),
    ]:
        frame = pd.read_csv(folder / name, index_col="TIME")
        for country in countries:
            series = frame[frame["LOCATION"] == country]["Value"]
            yield name, f'where: "{country}"', code, series

    name = "worldbank_wdi_API_NY.GDP.MKTP.CD.csv"
    frame = pd.read_csv(folder / name, index_col=1, skiprows=4).filter(regex=r"^\d+$")
    yield name, 'where: "USA"', "Y", frame.loc["USA"]
    yield name, 'where: "Congo, Dem. Rep."', "Y", frame.loc["COD"]

    name = "eurostat_sdg_08_10.tsv"
    frame = pd.read_csv(folder / name, index_col=0, sep="\t", dtype=str)
    for unit, place in [("CLV10_EUR_HAB", "AL"), ("CLV_PCH_PRE_HAB", "EL")]:
        cells = frame.loc[f"{unit},B1GQ,{place}"].str.split().str[0]
        yield (
            name,
            f'where: {{unit: "{unit}", geo: "{place}"}}',
            "Y",
            cells[cells != ":"],
        )


def binary(folder: Path) -> Iterator[Case]:
    name = "fred_readme_sheet_CPIAUCSL.xlsx"
    frame = pd.read_excel(folder / name, sheet_name="Monthly", index_col=0)
    yield name, "", "M", frame["CPIAUCSL"]

    name = "fred_title_block_GDPC1.xls"
    frame = pd.read_excel(folder / name, skiprows=10, index_col=0, engine="xlrd")
    yield name, "", "Q", frame["GDPC1"]

    for name, time, code, columns in [
        ("stata_lutkepohl2.dta", "qtr", "Q", ["inv", "dln_inc"]),
        ("stata_manufac.dta", "month", "M", ["hours", "lncaputil"]),
    ]:
        frame = pd.read_stata(folder / name, index_col=time)
        for column in columns:
            yield name, f'column: "{column}"', code, frame[column]


def digest(series: pd.Series, code: str) -> str:
    observations = sorted(
        (pd.Period(str(date).strip(), code), float(value)) for date, value in series.items()
    )
    lines = []
    for date, value in observations:
        # results.json rounds to twelve digits first.
        digits, exponent = f"{float(f'{value:.11e}') + 0.0:.8e}".split("e")
        lines.append(f"{date} {digits}e{int(exponent)}\n")
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def main() -> None:
    folder = Path(sys.argv[1])
    print(f"# From providers.py, with pandas {pd.__version__}: file, arguments, n, digest.")
    for group in [plain, with_titles, long_and_wide, binary]:
        for name, arguments, code, series in group(folder):
            present = series.dropna()
            print(name, arguments, len(present), digest(present, code), sep="\t")


if __name__ == "__main__":
    main()
