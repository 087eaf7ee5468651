"""The installed module, with or without pandas."""

import datetime
import importlib.metadata
import importlib.util
import itertools
import math
import os
import shutil
import subprocess

import fracpipe
import pytest


def run(tmp_path, script, **arguments):
    path = tmp_path / "a study.pipe"
    path.write_text(script, encoding="utf-8")
    return fracpipe.run(path, **arguments)


def test_values_come_by_name_and_unrounded(tmp_path):
    found = run(tmp_path, 'fit = breaks(sample_data("Nile"))\nthird = 1 / 3\nm = {type: "grid"}')
    assert found["fit"]["dates"] == ["1898"] and found["fit"]["warnings"] == []
    assert found["third"] == 1 / 3 and found["m"] == {"type": "grid"}
    assert [path.name for path in tmp_path.iterdir()] == ["a study.pipe"]


def test_params_keep_their_types(tmp_path):
    given = {
        "a": "100",
        "b": 'Łódź "$\\rho$"',
        "c": [1, -2.5e-9],
        "d": False,
        "e": {"x y": range(2)},
    }
    script = 'param a = "x"\nparam b = "x"\nparam c = [0]\nparam d = true\nparam e = {x: 1}\n'
    script += "param f = @1970-01\nparam g = @1970-01-01\nparam h = 5\nlater = f > @1980"
    more = {"f": "1984-02", "g": datetime.date(2001, 2, 3), "h": fracpipe.Code("power(0.5)")}
    assert run(tmp_path, script, params=given | more) == given | {
        "e": {"x y": [0, 1]},
        "f": "1984-02",
        "g": "2001-02-03",
        "h": "power(0.5)",
        "later": True,
    }


def test_numbers_make_the_trip_bit_for_bit(tmp_path):
    numbers = [0.1 + 0.2, -1e-300, math.nan, 1970.0, 1.234, 123456789.12345679]
    found = run(tmp_path, "param y = series([1])", data={"y": numbers})["y"]
    assert [repr(float(own)) for own in found.values] == [repr(own) for own in numbers]


@pytest.mark.filterwarnings("ignore::fracpipe.StudyWarning")
def test_missing_values_never_shift_a_sequence(tmp_path):
    numbers = [9.0, 4.0, 1.0, 7.0, 3.0, 8.0]
    holes = [[], [0], [0, 1], [2], [5], [4, 5], [0, 3, 5]]
    script = "param y = series([1])\nparam x = series([1])\ngap = y - x"
    for in_y, in_x in itertools.product(holes, holes):
        y = [math.nan if row in in_y else number for row, number in enumerate(numbers)]
        x = [None if row in in_x else number for row, number in enumerate(numbers)]
        gap = run(tmp_path, script, data={"y": y, "x": x})["gap"]
        dates = gap.dates if isinstance(gap, fracpipe.Series) else gap.index
        present = {date: value for date, value in zip(dates, gap.values) if not math.isnan(value)}
        assert present == {row + 1: 0 for row in range(6) if row not in in_y + in_x}


@pytest.mark.filterwarnings("ignore::fracpipe.StudyWarning")
def test_a_long_run_of_missing_values_keeps_its_place(tmp_path):
    script = "param y = series([1])\nfirst = y.start\nlowest = min(y)"
    found = run(tmp_path, script, data={"y": [None] * 1500 + [1.0, -9e99]})
    assert (found["first"], found["lowest"]) == (1501, -9e99)


def test_an_error_names_the_position_of_a_missing_value(tmp_path):
    with pytest.raises(fracpipe.Error, match=r'missing \(data\["y"\], position 1,'):
        run(tmp_path, "param y = series([1])\nm = mean(y)", data={"y": [1, None, 3]})


def test_the_command_is_found_on_the_path(tmp_path, monkeypatch):
    command = shutil.copy(fracpipe.program(), tmp_path)
    monkeypatch.delenv("FRACPIPE_PROGRAM", raising=False)
    monkeypatch.setattr(importlib.metadata, "files", lambda _: [])
    monkeypatch.setenv("PATH", os.fspath(tmp_path))
    assert fracpipe.program().samefile(command) and run(tmp_path, "two = 1 + 1") == {"two": 2}
    os.remove(command)
    with pytest.raises(fracpipe.Error, match="on the path"):
        fracpipe.program()


def test_mistakes_raise_the_message_of_fracpipe(tmp_path):
    with pytest.raises(fracpipe.Error, match=r"(?s)`brakes`.*a study.pipe:1.*`breaks`"):
        run(tmp_path, 'fit = brakes(sample_data("Nile"))')
    with pytest.raises(fracpipe.Error, match="1 expectation failed"):
        run(tmp_path, "expect 1 == 2")
    with pytest.raises(fracpipe.Error, match="`z`, which is not a `param`"):
        run(tmp_path, "param y = 1", data={"z": [1, 2]})
    with pytest.raises(ValueError, match="not a finite number"):
        run(tmp_path, "param y = 1", data={"y": [1, "2"]})
    with pytest.raises(ValueError, match="cannot write the text"):
        run(tmp_path, 'param y = "a"', params={"y": "{{ 1 }}"})


def test_a_warning_is_passed_on_or_is_an_error(tmp_path):
    script = 'test = ljung_box(sample_data("Nile"), lags: 60)'
    with pytest.warns(fracpipe.StudyWarning, match="too many"):
        assert run(tmp_path, script)["test"]["warnings"] == ["many_lags"]
    with pytest.raises(fracpipe.Error, match="too many"):
        run(tmp_path, script, strict=True)


def test_stored_results_verify_from_another_folder(tmp_path):
    script = "param y = series([1])\nt = summary_table(y)\ndraw = mean(arfima(5))"
    first = run(tmp_path, script, data={"y": [1, 2, 4]}, seed=3, out=tmp_path / "results/a study")
    assert run(tmp_path, script, seed=4)["draw"] != first["draw"]
    moved = tmp_path.rename(tmp_path.with_name(f"{tmp_path.name} moved"))
    subprocess.run([fracpipe.program(), "verify", moved / "a study.pipe"], check=True)


@pytest.mark.skipif(importlib.util.find_spec("pandas") is not None, reason="pandas is there")
def test_without_pandas_series_and_grids_are_plain(tmp_path):
    found = run(tmp_path, 'y = sample_data("Nile")\ng = for k in 1..2 { twice = 2 * k }')
    assert found["g"] == [{"k": 1, "twice": 2}, {"k": 2, "twice": 4}]
    assert (found["y"].dates[0], found["y"].values[0]) == ("1871", 1120)
    again = run(tmp_path, "param y = series([1])", data={"y": found["y"]})
    assert again["y"] == found["y"]


@pytest.mark.skipif(importlib.util.find_spec("pandas") is not None, reason="pandas is there")
def test_without_pandas_a_series_keeps_its_numbers_and_its_zone(tmp_path):
    changes = run(tmp_path, "y = diff(series([1, 2, 4]))")["y"]
    assert run(tmp_path, "param y = series([1])", data={"y": changes})["y"].dates == [2, 3]
    (tmp_path / "east.csv").write_text("t,v\n2020-01-06T09:00+01:00,1\n2020-01-06T10:00+01:00,5")
    (tmp_path / "west.csv").write_text("t,v\n2020-01-06T08:00Z,1\n2020-01-06T09:00Z,5")
    east = run(tmp_path, 'y = load("east.csv")')["y"]
    found = run(tmp_path, 'param y = series([1])\ngap = y - load("west.csv")', data={"y": east})
    assert east.utc_offsets == [3600, 3600] and found["gap"].values == [0, 0]
