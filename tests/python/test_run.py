"""The installed module, with or without pandas."""

import datetime
import importlib.util
import math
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
