//! `deseasonalise`, and what tests make of a series from which seasonal terms were removed.

use crate::assert_given;
use crate::common::{Folder, assert_errors, values};

const SERIES: &str = r#"prices = log(sample_data("CPIAUCNS")) |> window(@1960-03, @2019-07)
y = 1200 * diff(prices)
t = time(y)
turn = 2 * 3.141592653589793
"#;

#[test]
fn deseasonalise_leaves_the_residuals_of_seasonal_dummies_and_the_mean() {
    values(&format!(
        r#"{SERIES}expect deseasonalise(y) == regress(y, seasonals(y)).residuals + mean(y) within 1e-9
        plain = series(y.values)
        expect deseasonalise(plain, period: 7) == regress(plain, seasonals(plain, period: 7)).residuals + mean(y) within 1e-9

        # A line with a pattern on it becomes the line, and a pattern alone becomes exactly constant.
        pattern = 0.1 * month(y)^2
        expect deseasonalise(t + pattern, trend: "linear") == t + mean(pattern) within 1e-9
        expect max(deseasonalise(pattern)) == min(deseasonalise(pattern))"#
    ));
}

#[test]
fn missing_values_stay_missing_and_absent_dates_keep_their_seasons() {
    let folder = Folder::new();
    let values = ["1", "6", "3", "8", "3", "", "5", "10", "5", "8"];
    let row = |(index, value)| format!("{}Q{},{value}\n", 2000 + index / 4, index % 4 + 1);
    let rows: String = values.into_iter().enumerate().map(row).collect();
    folder.write("y.csv", format!("date,y\n{rows}"));
    // The seasonal means are 3, 7, 4 and 9.
    folder.values(
        r#"y = load("y.csv")
        expected = 49 / 9 + [-2, -1, -1, -1, 0, 1, 1, 2, 1]
        expect drop_missing(deseasonalise(y)).values == expected within 1e-12
        expect deseasonalise(drop_missing(y)).values == expected within 1e-12"#,
    );
}

#[test]
fn unusable_calls_of_deseasonalise_are_refused() {
    assert_errors(
        SERIES,
        &[
            ("deseasonalise(head(y, 23))", "needs at least two observations"),
            ("deseasonalise(y, period: 4)", "no effect on a monthly series"),
            ("deseasonalise(series(y.values))", "its seasons are not known"),
            ("deseasonalise(series(y.values), period: 0)", "must be from 2"),
            ("deseasonalize(y)", "did you mean `deseasonalise`?"),
        ],
    );
}

#[test]
fn a_trend_that_becomes_a_staircase_and_a_backtest_are_warned_of() {
    let spared = ["deseasonalise(y)", "deseasonalise(prices, trend: \"linear\")"];
    assert_given(&Folder::new(), SERIES, "outside_theory", &["deseasonalise(prices)"], &spared);
    let warned = ["backtest(deseasonalise(y), mean)"];
    assert_given(&Folder::new(), SERIES, "look_ahead", &warned, &["backtest(y, mean)"]);
}

#[test]
fn seasonal_terms_count_as_a_mean_however_they_were_made() {
    let warned = [
        "adf(deseasonalise(detrend(y)))",
        "adf(regress(y, seasonals(y)).residuals, trend: \"none\")",
        "adf(regress(y, seasonals(y), trend: \"linear\").residuals)",
        "adf(regress(y, [seasonals(y), t]).residuals)",
        "adf(regress(breaks(y).residuals, seasonals(y)).residuals)",
        "adf(regress(y, [seasonals(y), sample_data(\"UNRATE\")]).residuals)",
        "adf(regress(y, sin(2 * turn * t / count(y))).residuals)",
        "adf(regress(y, step(y, at: 0.5)).residuals)",
        "adf(regress(y, t * (month(y) == 1)).residuals)",
        "adf(bai_perron(y, fixed: seasonals(y), count: 1).residuals)",
        "adf(regression_break(y, month(y) == 1).residuals)",
    ];
    let spared = [
        "adf(deseasonalise(y))",
        "lobato_robinson(deseasonalise(y), inference: \"bootstrap\", reps: 99)",
        "lobato_robinson(regress(y, seasonals(y)), inference: \"bootstrap\", reps: 99)",
        "adf(regress(y, seasonals(y)).residuals)",
        "kpss(regress(y, seasonals(y)).residuals)",
        "bai_perron(y - regress(y, seasonals(y)).fitted)",
        "adf(regress(y, [month(y) == 1, seasonals(y)], trend: \"none\").residuals)",
        "adf(regress(y, [sin(turn * t / 12), cos(turn * t / 6)]).residuals)",
        "adf(regress(y, sin(2 * 3.14 * t / 12)).residuals)",
        "adf(regress(y, [seasonals(y), t]).residuals, trend: \"linear\")",
        "adf(diff(regress(prices, seasonals(prices), trend: \"linear\").residuals))",
    ];
    assert_given(&Folder::new(), SERIES, "fitted_series", &warned, &spared);
}

#[test]
fn dummies_for_weekdays_count_as_seasonal_although_holidays_break_their_rhythm() {
    let folder = Folder::new();
    // 1 February 2021 is a Monday, and so is 1 March. Two days are holidays.
    let is_open = |day: &usize| day % 7 < 5 && ![14, 37].contains(day);
    let row = |day: usize| {
        let (month, monday) = (2 + day / 28, u8::from(day.is_multiple_of(7)));
        format!("2021-{month:02}-{:02},{},{monday}\n", day % 28 + 1, day * day % 17)
    };
    let rows: String = (0..56).filter(is_open).map(row).collect();
    folder.write("days.csv", format!("date,y,monday\n{rows}"));
    let opening =
        "y = load(\"days.csv\", column: \"y\")\nmonday = load(\"days.csv\", column: \"monday\")";
    let warned = ["adf(regress(y, monday * time(y)).residuals)"];
    assert_given(
        &folder,
        opening,
        "fitted_series",
        &warned,
        &["adf(regress(y, monday).residuals)"],
    );
}
