//! A break date that a search found must not be treated as known.

use crate::assert_given;
use crate::common::{Folder, values};

const SEARCHED: &str = r#"y = sample_data("Nile")
fit = breaks(y)
given = breaks(y, at: @1898)
restated = breaks(y, at: fit.dates)
both = {found: fit.dates[1], known: @1898}
by_count = for k in 1..2 {
  dates = breaks(y, count: k).dates
  known = @1898
}
fn test_at(date) = chow_test(y, at: date)
fn shift(date) = regress(y, step(y, at: date))
by_hand = minimise(fn(date) = shift(date).rss, over: @1885..@1955)"#;

#[test]
fn a_searched_date_is_followed_to_the_p_value_that_takes_it_as_known() {
    let warned = [
        "chow_test(y, at: fit.dates)",
        "chow_test(y, at: fit.positions[1] + 1).p_value",
        "chow_test(y, at: [cusum_test(y).fractions[1], 0.8])",
        "chow_test(y, at: bai_perron(y).dates)",
        "test_at(zivot_andrews(y).dates[1])",
        "test_at(restated.dates)",
        "test_at(both.found)",
        "test_at(both[\"found\"])",
        "test_at(by_count[k: 2].dates)",
        "test_at(by_hand.at)",
        "test_at(if fit.count > 0 then fit.dates[1] else @1900)",
        "for date in fit.dates { p = test_at(date).p_value }",
        "for model in [fit, breaks(y, count: 2)] { test = test_at(model.dates) }",
        "fractional_unit_root(y, at: fit.dates)",
        "adf(restated)",
        "kpss(restated)",
        "shift(fit.dates)",
        "shift(fit.dates).p_values[2]",
        "shift(fit.dates).std_error[\"constant\"]",
        "table(shift(fit.dates), shift(@1898))",
        "wald_test(shift(fit.dates))",
        "regress(y, {after: ramp(y, at: fit.dates)})",
        "regress(y, [lag(y), lag(y) * step(y, at: fit.dates[1])])",
        "regress(y, pulse(y, at: fit.positions))",
        "regress(y, time(y) > fit.positions[1])",
        "bai_perron(y, fixed: step(y, at: fit.dates))",
    ];
    let spared = [
        "test_at(@1898)",
        "test_at(given.dates)",
        "test_at(adf(given).dates)",
        "test_at(test_at(@1898).positions)",
        "test_at(both.known)",
        "test_at(by_count[k: 2].known)",
        "test_at(if fit.count > 0 then @1898 else @1900)",
        "test_at(fit.dates).statistic",
        "breaks(y, at: fit.dates)",
        "plot(y, restated)",
        "plot(y, shift(fit.dates))",
        "detrend(y, shift(fit.dates))",
        "shift(fit.dates).coefficients",
        "ljung_box(restated)",
        "kpss(fit)",
        "adf(window(y, from: fit.dates[1]))",
        "regress(y, lag(window(y, from: fit.dates[1])))",
        "chow_test(window(y, from: fit.dates[1]), at: @1930)",
        "minimise(fn(date) = shift(date).rss, over: @1885..@1955)",
    ];
    assert_given(&Folder::new(), SEARCHED, "searched_date", &warned, &spared);
}

#[test]
fn a_named_regression_is_spared_while_only_its_fit_is_used() {
    let opening = "y = sample_data(\"Nile\")
model = regress(y, step(y, at: breaks(y).dates))
cycle = y - model.fitted";
    let is_warned = |last_line: &str| {
        let found = crate::warnings_in(&Folder::new(), &format!("{opening}\n{last_line}"));
        found.contains(&"model: searched_date".to_owned())
    };
    assert!(!is_warned(""));
    assert!(is_warned("shown = table(model)"));
    assert!(is_warned("report \"Nile\" { model }"));
}

#[test]
fn a_simulation_is_warned_only_if_it_searches_its_own_draws() {
    values(
        r#"observed = breaks(sample_data("Nile"))
        rates = simulate 20 {
          y = arfima(100)
          searched = chow_test(y, at: breaks(y).positions).warnings == ["searched_date"]
          known = chow_test(y, at: observed.positions).warnings == ["searched_date"]
        }
        expect rates.searched.mean > 0.5 and rates.known.mean == 0"#,
    );
}
