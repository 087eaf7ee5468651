"""Results come back under the caller's index: seeded comparisons with pandas, and special cases."""

import fracpipe
import pytest
from test_run import run

pd = pytest.importorskip("pandas")
np = pytest.importorskip("numpy")

ONE = "param y = series([1])\n"
TWO = ONE + "param x = series([1])\n"
ZONES = ["UTC", "America/New_York", "Europe/London", "Asia/Kolkata", "Australia/Lord_Howe"]
QUIET = pytest.mark.filterwarnings("ignore::fracpipe.StudyWarning")
WITHOUT_WARNINGS = pytest.mark.filterwarnings("error::fracpipe.StudyWarning")


def periods(freq, years=(1900, 2100)):
    def make(rng, n):
        year, month = int(rng.integers(*years)), int(rng.integers(1, 13))
        start = pd.Period(year=year, month=month, day=1, freq="D").asfreq(freq)
        return pd.period_range(start, periods=n)

    return make


def stamps(freq, time="00:00", tz=None, month=None):
    def make(rng, n):
        day = (
            f"{rng.integers(1990, 2030)}-{month or rng.integers(1, 13):02}-{rng.integers(1, 9):02}"
        )
        return pd.date_range(f"{day} {time}", periods=n, freq=freq, tz=tz)

    return make


# Each makes an index of some length, whose labels follow a rule.
KINDS = {
    "default": lambda rng, n: pd.RangeIndex(n),
    "numbers": lambda rng, n: pd.Index(np.arange(n) + rng.integers(-50, 500)),
    "years": lambda rng, n: pd.Index(np.arange(n, dtype="int32") + 1950),
    "float years": lambda rng, n: pd.Index(np.arange(n) + 1950.0),
    "annual": periods("Y"),
    "fiscal years": periods(pd.offsets.YearEnd(month=6)),
    "quarterly": periods("Q"),
    "fiscal quarters": periods("Q-NOV"),
    "monthly": periods("M"),
    "three months": periods("3M"),
    "weekly": periods("W-WED"),
    "daily": periods("D"),
    "hourly periods": periods(pd.offsets.Hour()),
    "old years": periods("Y", (500, 1600)),
    "old quarters": periods("Q-MAR", (500, 1600)),
    "old months": periods("M", (500, 1600)),
    "old weeks": periods("W", (1200, 1600)),
    "old days": periods("D", (1200, 1600)),
    "month starts": stamps("MS"),
    "month ends": stamps(pd.offsets.MonthEnd()),
    "mid-months": stamps(pd.DateOffset(months=1)),
    "business month ends": stamps(pd.offsets.BMonthEnd()),
    "business quarter starts": stamps(pd.offsets.BQuarterBegin()),
    "year ends": stamps(pd.offsets.YearEnd()),
    "zoned month starts": stamps("MS", tz="Europe/London"),
    "business days": stamps("B"),
    "Fridays": stamps("W-FRI"),
    "zoned days": stamps("D", tz="America/New_York", month=3),
    "zoned closes": stamps("B", "16:00", "America/New_York", month=10),
    "hours": stamps("60min"),
    "zoned minutes": stamps("5min", "09:30", "Asia/Kolkata"),
    "hours across spring": stamps("720min", "06:00", "Europe/London", month=3),
    "hours across autumn": lambda rng, n: pd.date_range(
        "2021-11-06", periods=n, freq="60min", tz="America/New_York"
    ),
    "dates": lambda rng, n: pd.Index(stamps("MS")(rng, n).date),
    "text": lambda rng, n: periods("M")(rng, n).astype(str),
}


def draw(rng, index):
    return pd.Series(rng.normal(size=len(index)), index, name="y")


def assert_same(found, expected):
    pd.testing.assert_series_equal(found, expected, check_names=False, check_freq=False)
    assert found.index.name == expected.index.name


def trimmed(series):
    present = np.flatnonzero(series.notna())
    return series.iloc[present[0] : present[-1] + 1]


@QUIET
@pytest.mark.parametrize("kind", KINDS)
def test_transforms_agree_with_pandas_wherever_values_are_missing(tmp_path, kind):
    script = TWO + "param d = 0\ngap = y - x\nchange = diff(y)\nlagged = lag(y, 2)\nled = lead(x)"
    for seed in range(3):
        rng = np.random.default_rng([seed, list(KINDS).index(kind)])
        index = KINDS[kind](rng, int(rng.integers(30, 70))).rename("when")
        y, x = draw(rng, index), draw(rng, index)
        for series in y, x:
            series.iloc[: rng.integers(3)] = np.nan
            series.iloc[len(index) - rng.integers(3) :] = np.nan
            series.iloc[rng.integers(10, 20)] = np.nan
        frame = pd.DataFrame({"y": y, "x": x})
        found = run(tmp_path, script, data={"y": y, "x": x, "d": frame})
        assert_same(found["y"], trimmed(y))
        assert_same(found["gap"], trimmed(y - x))
        assert_same(found["change"], trimmed(y.diff()))
        assert_same(found["lagged"], trimmed(y).shift(2).iloc[2:])
        assert_same(found["led"], trimmed(x).shift(-1).iloc[:-1])
        for column in frame:
            assert_same(found["d"][column], frame[column].loc[trimmed(y.fillna(x)).index])


@QUIET
@pytest.mark.parametrize("kind", KINDS)
def test_fits_and_break_dates_line_up_with_the_data_in_any_order(tmp_path, kind):
    rng = np.random.default_rng(list(KINDS).index(kind))
    index = KINDS[kind](rng, 60)
    y = draw(rng, index) + 20.0 * (np.arange(60) >= 25)
    orders = [np.arange(60), np.arange(60)[::-1], rng.permutation(60)]
    for order in orders[:1] if kind in ["default", "numbers"] else orders:
        given = y.iloc[order]
        fit = run(tmp_path, ONE + "fit = breaks(y, count: 1)", data={"y": given})["fit"]
        assert fit["fitted"].index.equals(given.index)
        assert_same(given - fit["fitted"], fit["residuals"])
        assert fracpipe.index_label(fit["dates"], given) == [index[24]]


@QUIET
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("keeps_freq", [True, False])
def test_forecasts_continue_the_index(tmp_path, kind, keeps_freq):
    rng = np.random.default_rng(list(KINDS).index(kind))
    index = KINDS[kind](rng, 66)
    y = draw(rng, index[:60] if keeps_freq else pd.Index(list(index[:60]), dtype=index.dtype))
    script = ONE + (
        "ahead = forecast(arfima_fit(y), horizon: 6).forecast\nmeans = rolling(y, mean, window: 5)\n"
        "errors = backtest(y, mean, start: 40).errors\nprocess = cusum_test(y).process"
    )
    found = run(tmp_path, script, data={"y": y})
    assert found["ahead"].index.equals(index[60:]) and found["ahead"].index.dtype == index.dtype
    assert_same(found["means"], y.rolling(5).mean().iloc[4:])
    assert_same(found["errors"], (y - y.expanding().mean().shift()).iloc[40:])
    assert found["process"].index.isin(index).all()


def test_a_forecast_beyond_an_index_without_a_rule_says_so(tmp_path):
    rng = np.random.default_rng(4)
    days = pd.to_timedelta(rng.integers(3, size=60), unit="D")
    y = draw(rng, pd.date_range("2000-01-01", periods=60, freq="MS") + days)
    with pytest.warns(fracpipe.StudyWarning, match="`ahead` has dates that the index of `y` lacks"):
        found = run(tmp_path, ONE + "ahead = forecast(arfima_fit(y)).forecast", data={"y": y})
    assert list(found["ahead"].index) == [pd.Period("2005-01", "M")]


def test_stamps_without_a_zone_and_days_that_zones_shift_get_a_warning(tmp_path):
    rng = np.random.default_rng(5)
    hourly = draw(rng, pd.date_range("2020-01-06", periods=9, freq="60min", tz="Asia/Tokyo"))
    daily = draw(rng, pd.date_range("2020-01-06", periods=9, tz="Asia/Tokyo"))
    for y, x, doubt in [
        (hourly, hourly.tz_localize(None), "(?s)have none.*tz_localize"),
        (daily, daily.tz_convert("America/New_York"), "time zones differ"),
    ]:
        with pytest.warns(fracpipe.StudyWarning, match=doubt):
            run(tmp_path, TWO + "total = sum(y - x)", data={"y": y, "x": x})


@QUIET
@pytest.mark.parametrize("seed", range(12))
def test_series_in_two_zones_are_matched_as_pandas_matches_them(tmp_path, seed):
    rng = np.random.default_rng(seed)
    start = ["2021-01-10", "2021-03-13", "2021-03-27", "2021-10-30"][seed % 4]
    instants = pd.date_range(start, periods=120, freq="30min", tz="UTC")
    first, second = (str(zone) for zone in rng.choice(ZONES, 2, replace=False))
    y = draw(rng, instants[rng.integers(10) :].tz_convert(first))
    x = draw(rng, instants[rng.random(120) < 0.97].tz_convert(second))
    script = TWO + "gap = y - x\nback = x - y\nfit = regress(y, x)"
    found = run(tmp_path, script, data={"y": y, "x": x})
    gap = (y - x).dropna()
    assert_same(found["gap"], gap.tz_convert(first))
    assert_same(found["back"], -gap.tz_convert(second))
    slope = np.polyfit(x[gap.index], y[gap.index], 1)[0]
    assert found["fit"]["coefficients"][1] == pytest.approx(slope, rel=1e-9)


@WITHOUT_WARNINGS
def test_each_result_has_the_index_of_the_input_that_it_comes_from(tmp_path):
    whole = draw(np.random.default_rng(1), pd.RangeIndex(40))
    early, late = whole.iloc[:20], whole.iloc[20:]
    found = run(tmp_path, TWO + "a = 2 * y\nb = diff(x)", data={"y": early, "x": late})
    assert_same(found["a"], 2 * early)
    assert_same(found["b"], late.diff().dropna())


@WITHOUT_WARNINGS
def test_a_result_of_two_different_indexes_says_which_it_has(tmp_path):
    rng = np.random.default_rng(2)
    y = draw(rng, pd.date_range("2000-01-01", periods=40, freq="MS"))
    x = draw(rng, y.index.to_period("M"))
    found = run(tmp_path, TWO + "fit = regress(y, x)", data={"y": y, "x": x})
    assert found["fit"]["residuals"].index.equals(y.index) and found["x"].index.equals(x.index)
    with pytest.warns(fracpipe.StudyWarning, match="`gap` comes from `x` and `y`.*index of `x`"):
        assert run(tmp_path, TWO + "gap = x - y", data={"y": y, "x": x})["gap"].index.equals(
            x.index
        )


@WITHOUT_WARNINGS
def test_series_of_the_script_and_of_a_lower_frequency_keep_their_periods(tmp_path):
    y = draw(np.random.default_rng(3), pd.date_range("2000-01-01", periods=24, freq="MS"))
    script = ONE + (
        'rate = sample_data("GS10") |> window(@2000, @2001)\ngap = rate - y\nnoise = arfima(24)\n'
        'years = aggregate(y, "annual")\nagain = series(y.values, dates: y.dates)'
    )
    found = run(tmp_path, script, data={"y": y})
    assert found["rate"].index.equals(y.index.to_period("M"))
    assert found["years"].index.equals(pd.period_range("2000", periods=2, freq="Y"))
    assert list(found["noise"].index) == list(range(1, 25))
    assert found["gap"].index.equals(y.index) and found["again"].index.equals(y.index)


@WITHOUT_WARNINGS
def test_a_plain_sequence_shares_the_labels_of_the_series_beside_it(tmp_path):
    x = pd.Series([1.0, 5.0, 2.0], index=[7, 8, 9])
    assert_same(run(tmp_path, TWO, data={"y": [1, 5, 2], "x": x})["y"], x)


@pytest.mark.parametrize(
    ("script", "data", "doubt"),
    [
        (TWO, {"y": pd.Series([1, 2, 4]), "x": pd.Series([1, 2], [1, 2])}, "by position"),
        (
            TWO,
            {"y": pd.Series([1, 2], [999.0, 1000.0]), "x": pd.Series([1, 2], [1000.0, 1001.0])},
            "by position",
        ),
        (TWO, {"y": pd.Series([1, 2, 4], [2003, 2002, 2001]), "x": [1, 2, 4]}, "do not rise"),
        (ONE + "z = series(y.values)", {"y": pd.Series([1, 2, 4])}, "`z` is as long as `y`"),
    ],
)
def test_rows_that_may_be_paired_wrongly_get_a_warning(tmp_path, script, data, doubt):
    with pytest.warns(fracpipe.StudyWarning, match=doubt):
        run(tmp_path, script, data=data)


@WITHOUT_WARNINGS
def test_files_in_several_zones_give_indexes_with_zones(tmp_path):
    (tmp_path / "east.csv").write_text("t,v\n2020-01-06T09:00+01:00,1\n2020-01-06T10:00+01:00,5")
    (tmp_path / "west.csv").write_text("t,v\n2020-01-06T08:00Z,1\n2020-01-06T09:00Z,5")
    alone = run(tmp_path, 'east = load("east.csv")')["east"]
    assert str(alone.index[0]) == "2020-01-06 09:00:00"
    found = run(tmp_path, 'east = load("east.csv")\nwest = load("west.csv")')
    assert list(found["east"] - found["west"]) == [0, 0]


def test_old_dates_of_the_script_come_back(tmp_path):
    script = "months = series([1, 2], start: @1659-12)\ndays = series([1, 2], start: @1659-12-31)"
    found = run(tmp_path, script)
    assert [str(month) for month in found["months"].index] == ["1659-12", "1660-01"]
    assert [str(day.date()) for day in found["days"].index] == ["1659-12-31", "1660-01-01"]


def test_a_date_that_no_row_has_is_refused():
    with pytest.raises(ValueError, match="no row of the data has the date 0"):
        fracpipe.index_label(0, pd.Series([1.0, 2.0]))


@QUIET
@pytest.mark.parametrize("seed", range(10))
def test_a_sequence_is_matched_to_a_dated_series_row_by_row(tmp_path, seed):
    rng = np.random.default_rng(seed)
    y = draw(rng, KINDS[["years", "business days"][seed % 2]](rng, 12))
    x = draw(rng, y.index)
    for series in y, x:
        series.iloc[: rng.integers(3)] = np.nan
        series.iloc[12 - rng.integers(3) :] = np.nan
    found = run(tmp_path, TWO + "gap = x - y", data={"y": y, "x": list(x)}, strict=True)
    assert_same(found["gap"], trimmed(x - y))


@pytest.mark.parametrize("starts", [(897, 900), (997, 1000), (1000, 997), (2993, 2996)])
def test_overlapping_slices_get_a_warning_and_fail_under_strict(tmp_path, starts):
    whole = pd.Series(np.arange(3100.0))
    y, x = (whole.iloc[start : start + 6] for start in starts)
    script, doubt = TWO + "gap = y - x", f"start at {starts[0]} and {starts[1]}"
    with pytest.warns(fracpipe.StudyWarning, match=doubt):
        run(tmp_path, script, data={"y": y, "x": x})
    with pytest.raises(fracpipe.Error, match=f"(?s){doubt}.*under `strict`"):
        run(tmp_path, script, data={"y": y, "x": x}, strict=True, out=tmp_path / "out")
    assert not (tmp_path / "out/results.json").exists()
    both = y.index.union(x.index)
    with pytest.warns(fracpipe.StudyWarning, match="missing values at its ends"):
        found = run(
            tmp_path, script, data={"y": y.reindex(both), "x": x.reindex(both)}, strict=True
        )
    assert_same(found["gap"], (y - x).dropna())


@WITHOUT_WARNINGS
def test_years_are_matched_by_label_and_give_their_dates_to_a_default_index(tmp_path):
    whole = pd.Series(np.arange(2100.0))
    y = whole.iloc[2000:2006]
    for x, rows in [(whole.iloc[2003:2009], 3), (y.reset_index(drop=True), 6)]:
        found = run(tmp_path, TWO + "gap = y - x", data={"y": y, "x": x}, strict=True)
        assert list(found["gap"]) == [0] * rows


def test_strict_refuses_a_doubtful_match_but_no_note_about_an_index(tmp_path):
    y, x = pd.Series([1.0, 2.0]), pd.Series([1.0, 5.0], [7, 8])
    with pytest.raises(fracpipe.Error, match="whose indexes differ"):
        run(tmp_path, TWO + "gap = y - x", data={"y": y, "x": x}, strict=True)
    with pytest.warns(fracpipe.StudyWarning, match="note: a series in `z` is as long as `y`"):
        run(tmp_path, ONE + "z = series(y.values)", data={"y": y}, strict=True)


@pytest.mark.parametrize(
    ("label", "position"),
    [("base", 0), ("Transform:", 0), ("#2001", 0), ("#2005", 3), ("Total", 3)],
)
def test_a_label_that_is_no_date_is_refused(tmp_path, label, position):
    labels = ["2002", "2003", "2004"]
    labels.insert(position, label)
    with pytest.raises(ValueError, match=f"{label!r} at position {position}"):
        run(tmp_path, ONE, data={"y": pd.Series([1.5, 2.5, 3.1, 4.5], labels)})


@QUIET
@pytest.mark.parametrize("zone", [*ZONES, "Australia/Sydney", "America/Santiago", "Africa/Cairo"])
def test_days_and_months_are_local_through_summer_time(tmp_path, zone):
    index = pd.date_range("2023-01-01", "2023-12-31 23:00", freq="60min", tz=zone)
    y = draw(np.random.default_rng(6), index)
    script = ONE + (
        'days = aggregate(y, "daily")\nmonths = aggregate(y, "monthly")\n'
        "july = window(y, @2023-07, @2023-07)\nnumbers = month(y)"
    )
    found = run(tmp_path, script, data={"y": y}, strict=True)
    np.testing.assert_allclose(found["days"], y.groupby(index.date).mean(), atol=1e-12)
    np.testing.assert_allclose(found["months"], y.groupby(index.month).mean(), atol=1e-12)
    assert_same(found["july"], y[index.month == 7])
    assert list(found["numbers"]) == list(index.month)
