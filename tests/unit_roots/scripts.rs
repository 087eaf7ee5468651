//! The steps as a script sees them: dates, names of terms, warnings and refusals.

use serde_json::json;

use crate::common::{assert_errors, values};
use crate::support::*;

#[test]
fn breaks_are_reported_and_given_as_dates() {
    let found = values(&format!(
        r#"{PRICES}y = prices |> window(@1969-01, @2007-12)
        estimated = fractional_unit_root(y, method: "static")
        known = fractional_unit_root(y, at: estimated.dates)
        wald = trend_break_test(y, reps: 99)
        expect known.statistic == estimated.statistic
        expect estimated.dates == breaks(y, change: "slope").dates
        expect wald.process[wald.dates[1]] == wald.statistic"#
    ));
    // Chang and Perron (2017), table 9.
    assert_eq!(found["estimated"]["dates"], json!(["1984-06"]));
    assert_eq!(found["wald"]["process"]["start"], "1974-10");
}

#[test]
fn mistakes_name_their_cause() {
    assert_errors(
        NILE,
        &[
            ("adf(0 * nile + 1)", "is constant"),
            ("adf(nile, lags: 2, max_lags: 4)", "when `lags` is a number"),
            ("df_gls(nile, trend: \"none\")", "needs a trend"),
            ("zivot_andrews(nile, change: \"mean\")", "\"level\", \"slope\" or \"both\""),
            ("zivot_andrews(window(nile, to: @1890))", "needs 25 observations"),
            ("kpss(breaks(nile), trend: \"linear\")", "brings its own trend"),
            ("kpss(breaks(nile, change: \"slope\"))", "coefficients of their own"),
            ("fractional_unit_root(nile, window: 5)", "an even number"),
            ("fractional_unit_root(nile, at: @1898, pretest: true)", "when `at` gives the break"),
            ("fractional_unit_root(nile, trim: 60)", "too few"),
        ],
    );
}

/// A regression this large comes from cross products, and `regress` from the columns themselves.
#[test]
fn a_long_dickey_fuller_regression_equals_least_squares() {
    values(
        "y = arfima(20_000, d: 0.9)
        terms = for k in 0..15 { term = if k == 0 then lag(y) else lag(diff(y), k) }.term
        fit = regress(diff(y), terms)
        expect adf(y, lags: 15).statistic == fit.coefficients[2] / fit.std_errors[2] within 1e-9",
    );
}
