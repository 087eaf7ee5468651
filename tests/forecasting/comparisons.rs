//! Backtests that forecast different things are not compared in silence.

use crate::common::{Folder, assert_errors, assert_warnings};

const OPENING: &str = r#"nile = sample_data("Nile")
rate = label(nile / 100, "Rate")
fn last(past) = past[count(past)]
plain = backtest(nile, mean)
moving = backtest(nile, mean, window: 20)
far = backtest(nile, mean, horizon: 4)
logs = backtest(log(nile), mean)
"#;

#[test]
fn different_dates_horizons_or_series_get_a_warning() {
    assert_warnings(
        OPENING,
        &[
            ("table(plain, moving)", "different dates, from 1921 to 1970 and from 1891 to 1970"),
            (
                "table({\"Near\": plain, \"Far\": far}, cells: \"rmse\")",
                "different horizons, 1 and 4",
            ),
            ("table([plain, plain, logs])", "different series, Nile and log Nile"),
            (
                "table(for w in [20, 30] { run = backtest(nile, mean, window: w) }, cells: \"run.rmse\")",
                "different dates",
            ),
            (
                "table(for y in [nile, log(nile)] { run = backtest(y, mean)\nrmse = run.rmse }, cells: \"rmse\")",
                "different series",
            ),
            (
                "table(for k in [1] { a = plain\nb = moving\nratio = a.rmse / b.rmse }, cells: \"ratio\")",
                "different dates",
            ),
            ("diebold_mariano(plain, logs)", "different series"),
            ("diebold_mariano(plain.errors, window(logs.errors, from: @1940))", "different series"),
            ("diebold_mariano(100 * plain.errors, 100 * logs.errors)", "different series"),
            ("diebold_mariano(plain, far)", "different horizons"),
            (
                "diebold_mariano(far.errors, backtest(nile, last, horizon: 4).errors)",
                "add `horizon: 4`",
            ),
            ("diebold_mariano(plain, moving)", "takes the 50 that they share, from 1921 to 1970"),
        ],
    );
}

#[test]
fn like_backtests_and_axes_that_name_the_difference_get_none() {
    let folder = Folder::new();
    let script = r#"
        side_by_side = table(plain, backtest(nile, last, window: 20, start: 50))
        races = for h in [1, 4], y in [nile, rate], start in [@1920, @1940], w in [10, 20] {
          run = backtest(y, mean, horizon: h, start: start, window: w)
        }
        by_axes = table(races, cells: "run.rmse")
        in_hundreds = diebold_mariano(plain.errors / 100, backtest(rate, last).errors, accept: "serial_correlation")
        shared_dates = diebold_mariano(plain, moving, accept: "serial_correlation")
        rescaled = diebold_mariano(plain.errors / nile, logs.errors, accept: "serial_correlation")
        expect [plain.first, moving.first, far.first, far.last] == [@1921, @1891, @1924, @1970]"#;
    folder
        .write("s.pipe", format!("{OPENING}{script}"))
        .fracpipe(&["run", "s.pipe", "--strict"])
        .expect(0);
}

#[test]
fn a_regression_as_a_model_is_told_how_to_forecast() {
    assert_errors(
        OPENING,
        &[("backtest(nile, fn(past) = regress(past, lag(past)))", "`har(past, windows: [1])`")],
    );
}
