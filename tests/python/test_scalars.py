"""The scalars and containers of NumPy and pandas, as parameters and as data."""

import datetime
from decimal import Decimal
from fractions import Fraction

import pytest
from test_run import run

pd = pytest.importorskip("pandas")
np = pytest.importorskip("numpy")

DAYS = ["2001-02-03", "2001-02-04"]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        *[(np.datetime64(DAYS[0], unit), DAYS[0]) for unit in ["D", "h", "s", "us", "ns"]],
        (np.datetime64("2001-02"), "2001-02"),
        (np.datetime64("2001"), "2001"),
        (np.array(np.datetime64(DAYS[0], "ns")), DAYS[0]),
        (np.array(DAYS, dtype="datetime64[ns]"), DAYS),
        (pd.to_datetime(DAYS), DAYS),
        (pd.Timestamp(DAYS[0], tz="Asia/Tokyo"), DAYS[0]),
        (pd.Period("1659-02", "M"), "1659-02"),
        (pd.Period("2001Q1", "Q-SEP"), "2000Q4"),
        (pd.Period(DAYS[0], "D"), DAYS[0]),
        (pd.Period(DAYS[0], "W-SUN"), DAYS[1]),
        (np.bool_(True), True),
        (np.float32(0.25), 0.25),
        (np.longdouble(0.25), 0.25),
        (np.uint8(3), 3),
        (np.array(1.5), 1.5),
        (np.array([[1, 2], [3, 4]]), [[1, 2], [3, 4]]),
        (np.str_("a"), "a"),
        (Decimal("0.1"), 0.1),
        (Fraction(1, 4), 0.25),
        (pd.array([1, 2], dtype="Int64"), [1, 2]),
        (pd.Categorical(["b", "a"]), ["b", "a"]),
    ],
    ids=repr,
)
def test_a_param_keeps_its_meaning(tmp_path, value, expected):
    found = run(tmp_path, "param p = 0", params={"p": value})["p"]
    assert found == expected and type(found) is type(expected)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (np.datetime64("2001-02-03T09:30", "ns"), "no time of day"),
        (pd.Timestamp("2001-02-03 09:30", tz="UTC"), "no time of day"),
        (pd.Period("2001-02-03 09:30", "min"), "no time of day"),
        (pd.Period("2001-02-03 00:00", pd.offsets.Hour()), "no time of day"),
        (pd.Period("2001-02-03 00:00", "min"), "no time of day"),
        *[(pd.Period("2001-02", f"2{unit}"), "one year, quarter") for unit in "YQMWD"],
        (np.datetime64("NaT", "ns"), "missing date"),
        (pd.NaT, "missing date"),
        (np.timedelta64(3, "ns"), "duration"),
        (np.array([3], dtype="timedelta64[ns]"), "duration"),
        (pd.Timedelta(days=3), "duration"),
        (datetime.timedelta(days=3), "duration"),
        (pd.NA, "cannot be <NA>"),
        (pd.array([1, None], dtype="Int64"), "cannot be <NA>"),
        (np.float32("inf"), "cannot be inf"),
        (np.nan, "cannot be nan"),
        (Decimal("NaN"), "cannot be Decimal"),
        (np.complex128(1j), "cannot be 1j"),
    ],
    ids=repr,
)
def test_a_param_that_a_script_cannot_hold_is_refused(tmp_path, value, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        run(tmp_path, 'param p = "text"', params={"p": value})


@pytest.mark.parametrize(
    "data",
    [
        pd.Series([1, None, 0], dtype="Int64"),
        pd.Series([1, None, 0], dtype="Float32"),
        pd.Series([True, None, False], dtype="boolean"),
        pd.Series([1, None, 0], dtype="category"),
        pd.Series([Decimal(1), Decimal("NaN"), Fraction(0)]),
        np.array([1, np.nan, 0], dtype="float16"),
        np.ma.masked_equal([1, 9, 0], 9),
        [np.bool_(True), pd.NA, np.array(0)],
    ],
)
def test_data_of_any_numeric_type_keep_their_missing_values(tmp_path, data):
    found = run(tmp_path, "param y = series([1])", data={"y": data})["y"]
    np.testing.assert_array_equal(found.to_numpy(), [1, np.nan, 0])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (np.array(DAYS, dtype="datetime64[ns]"), "not a finite number"),
        (np.array([1, 2], dtype="timedelta64[ns]"), "not a finite number"),
        (pd.Series(pd.to_datetime(DAYS)), "not a finite number"),
        (pd.Series(["1", "2"], dtype="category"), "not a finite number"),
        (np.array(["1", "2"]), "not a finite number"),
        (np.array([1 + 2j]), "not a finite number"),
        (pd.Series([1, np.inf]), "not a finite number"),
        (np.array(1.0), "must be a pandas series or frame"),
        (pd.Series([np.nan, np.nan]), "has no numbers"),
        (pd.DataFrame(), "has no numbers"),
    ],
)
def test_data_that_are_not_numbers_are_refused(tmp_path, data, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        run(tmp_path, "param y = series([1])", data={"y": data})
