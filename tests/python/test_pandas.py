"""Series and frames of pandas, in and out."""

import os
import runpy
from pathlib import Path

import fracpipe
import pytest
from test_run import run

pd = pytest.importorskip("pandas")

ECHO = "param y = series([1])"
VALUES = [1.5, -0.25, 3.0, 1 / 3, 7.0, 2.0, 1.0, 0.5]


@pytest.mark.parametrize(
    ("index", "first"),
    [
        (pd.period_range("1990-11", periods=8, freq="M"), "1990-11"),
        (pd.period_range("1659-01", periods=8, freq="M"), "1659-01"),
        (pd.period_range("1990Q3", periods=8, freq="Q"), "1990Q3"),
        (pd.period_range("1990Q1", periods=8, freq="Q-SEP"), "1989Q4"),
        (pd.period_range("1871", periods=8, freq="Y"), "1871"),
        (pd.date_range("1990-11-01", periods=8, freq="MS"), "1990-11"),
        (pd.date_range("1990-09-30", periods=8, freq=pd.offsets.QuarterEnd()), "1990Q3"),
        (pd.bdate_range("2020-01-02", periods=8, tz="Asia/Tokyo"), "2020-01-02"),
        (pd.date_range("2020-01-02 22:00", periods=8, freq="60min"), "2020-01-02T22:00:00"),
        (
            pd.date_range("2020-01-02 22:00", periods=8, freq="60min", tz="Asia/Kolkata"),
            "2020-01-02T22:00:00",
        ),
        (
            pd.date_range("2020-03-29", periods=8, freq="360min", tz="Europe/Paris"),
            "2020-03-28T23:00:00",
        ),
        (pd.RangeIndex(1871, 1879), "1871"),
        (pd.RangeIndex(8), 1),
    ],
)
@pytest.mark.filterwarnings("ignore::fracpipe.StudyWarning")
def test_a_series_has_dates_in_the_script_and_comes_back_as_it_was(tmp_path, index, first):
    y = pd.Series(VALUES, index=index, name="#a, *b*")
    found = run(tmp_path, f"{ECHO}\nfirst = y.start", data={"y": y})
    pd.testing.assert_series_equal(found["y"], y, check_exact=True)
    assert found["first"] == first and fracpipe.index_label(first, y) == index[0]


def test_a_frame_is_a_data_set(tmp_path):
    index = pd.period_range("1990", periods=3, freq="Y")
    frame = pd.DataFrame({"a": [1.0, None, 3.0], "b": pd.array([4, 5, 6], dtype="Int64")}, index)
    found = run(tmp_path, f"{ECHO}\ntotal = sum(y.b)", data={"y": frame})
    pd.testing.assert_frame_equal(found["y"], frame.astype(float))
    assert found["total"] == 15


def test_a_frame_of_one_column_is_a_data_set_or_else_a_series(tmp_path):
    frame = pd.DataFrame({"a": [1.0, 2.0, 4.0]})
    found = run(tmp_path, f"{ECHO}\ntotal = sum(y.a)", data={"y": frame})
    pd.testing.assert_frame_equal(found["y"], frame)
    assert found["total"] == 7
    found = run(tmp_path, f"{ECHO}\ntotal = sum(y)", data={"y": frame})
    pd.testing.assert_series_equal(found["y"], frame["a"])
    assert found["total"] == 7
    with pytest.raises(fracpipe.Error, match="(?s)as a data set:.*no column `b`.*as a series:"):
        run(tmp_path, f"{ECHO}\ntotal = sum(y.b)", data={"y": frame})


def test_a_column_that_the_script_does_not_get_is_named(tmp_path):
    frame = pd.DataFrame({"a": [1.0, 2.0], "b": [3.0, 5.0], "empty": [None, None]})
    with pytest.warns(fracpipe.StudyWarning, match="without `empty`"):
        run(tmp_path, ECHO, data={"y": frame})
    with pytest.raises(fracpipe.Error, match="without `empty`"):
        run(tmp_path, ECHO, data={"y": frame}, strict=True)


def test_messages_name_the_data_and_not_their_file(tmp_path):
    months = pd.PeriodIndex(["2000-01", "2000-02", "2000-02"], freq="M")
    with pytest.raises(fracpipe.Error) as raised:
        run(tmp_path, ECHO, data={"y": pd.Series([1, 2, 3], months)})
    message = str(raised.value)
    assert 'data["y"], position 2: the date 2000-02 is also in position 1' in message
    assert "a study.pipe:1" in message and ".csv" not in message and "--set" not in message


def test_rows_that_were_dropped_are_not_closed_up(tmp_path):
    with pytest.raises(ValueError, match="skips rows"):
        run(tmp_path, ECHO, data={"y": pd.Series([1, None, 3]).dropna()})


def test_what_is_no_series_is_refused_by_its_cause(tmp_path):
    with pytest.raises(ValueError, match="missing date"):
        run(tmp_path, ECHO, data={"y": pd.Series([1, 2], pd.to_datetime(["2020-01-01", None]))})
    with pytest.raises(ValueError, match="give one column"):
        run(tmp_path, ECHO, data={"y": pd.DataFrame([[1, 2], [3, 4]]).to_numpy()})


def test_grids_and_tables_are_frames(tmp_path):
    script = """
        nile = sample_data("Nile")
        g = for k in 1..2 { fit = breaks(nile, count: k) }
        t = summary_table(nile)
        s = simulate 10 for n in [20, 40] { length = count(arfima(n)) }"""
    found = run(tmp_path, script)
    assert list(found["g"]["fit.count"]) == [1, 2] and len(found["g"]["fit.residuals"][1]) == 100
    assert found["t"]["Mean"][0] == 919.35 and list(found["s"]["length.mean"]) == [20, 40]


@pytest.mark.filterwarnings("ignore::fracpipe.StudyWarning")
def test_the_example_of_the_manual(tmp_path, monkeypatch):
    page = Path(os.environ.get("MANUAL", "docs/guide/python-and-r.md")).read_text(encoding="utf-8")
    script, code = (page.split(f"```{kind}\n")[1].split("```")[0] for kind in ["pipe", "python"])
    (tmp_path / "shift.pipe").write_text(script, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    Path("example.py").write_text(code, encoding="utf-8")
    names = runpy.run_path("example.py")
    assert names["found"]["fit"]["dates"] == ["2004-12"] and names["residuals"].count() == 120
    assert names["last_months"] == [pd.Period("2004-12", "M")]
