//! Forecasts out of sample, which must not see the future.

use crate::common::{Folder, assert_errors, assert_warnings, values};
use crate::support::*;

#[test]
fn each_forecast_is_that_of_a_fit_to_its_own_past() {
    values(&format!(
        r#"{NILE}fn by_hand(from, to) = forecast(arfima_fit(window(nile, from, to)), horizon: 3).forecast[3]
        growing = backtest(nile, arfima_fit, horizon: 3, start: @1940)
        moving = backtest(nile, fn(past) = forecast(arfima_fit(past), horizon: 5, level: 0.5), horizon: 3, window: 60)
        expect [growing.errors.start, growing.errors.end, moving.errors.start] == [@1943, @1970, @1933]
        expect growing.forecast[@1950] == by_hand(@1871, @1947) and moving.forecast[@1950] == by_hand(@1888, @1947)
        expect growing.errors == nile - growing.forecast within 1e-9
        expect growing.rmse == sqrt(mean(growing.errors^2)) within 1e-9
        expect growing.mae == mean(abs(growing.errors)) within 1e-9
        expect moving.level == 0.5 and moving.coverage < growing.coverage"#
    ));
}

#[test]
fn changing_the_future_changes_no_earlier_forecast() {
    values(&format!(
        r#"{NILE}fn run(y) = backtest(y, fn(past) = har(past, windows: [1, 5]), horizon: 2, start: 0.4).forecast
        changed = run(nile + 500 * step(nile, at: @1950))
        expect max(abs(window(changed - run(nile), @1912, @1952))) == 0
        expect changed[@1953] != run(nile)[@1953]"#
    ));
}

#[test]
fn data_from_outside_the_function_get_a_warning() {
    let opening = format!("{NILE}level = mean(nile)\nfn shrunk(past) = (mean(past) + level) / 2\n");
    let leaks = [
        "fn(past) = level",
        "fn(past) = mean(nile)",
        "shrunk",
        "fn(past) = nile[count(past) + 1]",
        "fn(past) = mean(past) + sd(sample_data(\"Nile\"))",
        "fn(past) = sum(for k in 1..2 { part = past[k] - level }.part)",
    ];
    for model in leaks {
        assert_warnings(&opening, &[(&format!("backtest(nile, {model})"), "may see the future")]);
    }
    assert_warnings(NILE, &[("backtest(detrend(nile), mean)", "already holds some of its future")]);
}

#[test]
fn constants_axes_and_the_fits_own_doubts_get_none() {
    let folder = Folder::new();
    folder.write(
        "s.pipe",
        format!(
            r#"{PEER_SERIES}weight = 0.5
            runs = for k in [1, 2], y in [long, short] {{ run = backtest(y, fn(past) = weight * mean(tail(past, k)) + 1) }}
            doubtful = backtest(inflation, arfima_fit, start: 0.95)
            known = backtest(long, fn(past) = short[past.end], accept: "look_ahead")"#
        ),
    );
    folder.fracpipe(&["run", "s.pipe", "--out", "out", "--strict"]).expect(0);
}

#[test]
fn bad_calls_are_refused_by_their_cause() {
    assert_errors(
        NILE,
        &[
            (
                "backtest(nile, fn(past) = har(nile))",
                "up to 1970, but the past that it was given ends at 1920",
            ),
            ("backtest(nile, fn(past) = har(log(past)))", "another series"),
            (
                "backtest(nile, fn(past) = forecast(har(past)), horizon: 2)",
                "does not reach the horizon",
            ),
            ("backtest(nile, har, start: 10)", "past: 1871 to 1880"),
            ("backtest(nile, adf)", "must give a number"),
            ("backtest(nile, mean, start: @1970)", "leaves none to forecast"),
            ("backtest(nile, mean, start: 30, window: 40)", "only 30 observations"),
            ("backtest(nile, mean, start: [30, 40])", "one date"),
            ("backtest(nile, mean, window: 0)", "1 or more"),
            ("backtest(nile, har, start: 25)", "25 observations are too few"),
        ],
    );
}
