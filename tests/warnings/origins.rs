//! A series remembers how it was made.

use crate::assert_given;
use crate::common::{Folder, assert_errors, error, values};

const MADE: &str = "y = log(sample_data(\"GDPC1\"))
x = aggregate(sample_data(\"UNRATE\"), \"quarterly\")
fit = breaks(y, change: \"both\")
model = arfima_fit(diff(y), ar: 1)";

#[test]
fn a_test_on_what_a_fit_left_warns_unless_it_removes_as_much_itself() {
    let warned = [
        "adf(detrend(y))",
        "adf(detrend(y, degree: 2), trend: \"linear\")",
        "adf(y - mean(y), trend: \"none\")",
        "adf(series(detrend(y).values))",
        "adf(fit.residuals, trend: \"linear\")",
        "adf(y - fit.fitted, trend: \"linear\")",
        "adf(100 * detrend(y, fit) |> window(@1960) |> label(\"Gap\"), trend: \"linear\")",
        "df_gls(regress(y, x).residuals)",
        "phillips_perron(regress(y, trend: \"linear\").residuals)",
        "zivot_andrews(fit.residuals)",
        "kpss(detrend(y))",
        "kpss(fit.residuals)",
        "lm_test(fit.residuals, d0: 1)",
        "fractional_unit_root(fit.residuals)",
        "memory_interval(fit.residuals)",
        "trend_break_test(fit.residuals, reps: 99)",
        "bai_perron(detrend(y))",
        "chow_test(fit.residuals, at: 0.5)",
        "cusum_test(detrend(y))",
        "lobato_robinson(breaks(diff(y)).residuals)",
        "lobato_robinson(model)",
        "memory(model.residuals)",
        "qu_test(breaks(diff(y)))",
        "ljung_box(model.residuals)",
        "ljung_box(regress(y, lag(y)))",
    ];
    let spared = [
        "adf(y)",
        "adf(y - mean(y))",
        "adf(detrend(y), trend: \"linear\")",
        "adf(diff(detrend(y)))",
        "adf(fit.fitted + fit.residuals)",
        "zivot_andrews(detrend(y))",
        "kpss(fit)",
        "lm_test(detrend(y), d0: 1)",
        "lobato_robinson(breaks(diff(y)))",
        "memory(fit)",
        "ljung_box(model)",
        "ljung_box(model.residuals^2)",
        "ljung_box(regress(y, lag(y)), parameters: 1)",
    ];
    assert_given(&Folder::new(), MADE, "fitted_series", &warned, &spared);
}

#[test]
fn no_hint_sends_residuals_to_a_test() {
    let said = |call: &str| error(&format!("{MADE}\nresult = {call}"));
    assert!(
        said("df_gls(fit)").contains("the series itself")
            && !said("df_gls(fit)").contains("`.residuals`")
            && !said("adf(fit)").contains("`.residuals`")
    );
    assert!(said("diff(fit)").contains("`.residuals`"));
    assert!(
        said("lobato_robinson(fit.residuals, inference: \"bootstrap\")")
            .contains("cannot repeat the fit")
    );
}

const PRICES: &str = "bid = 1000 + 3 * arfima(120, d: 1) |> round(2)
ask = bid + 0.1 |> round(2)
spread = ask - bid
t = ramp(120, at: 0)
";

#[test]
fn a_series_that_varies_only_by_rounding_is_refused() {
    let calls = [
        "adf(spread)",
        "kpss(100 * spread)",
        "ljung_box(log(spread))",
        "memory(window(spread, 10, 100))",
        "periodogram(spread - 0.1)",
        "breaks(spread)",
        "regress(spread, bid)",
        "regress(bid, spread)",
        "stability_test(spread, bid)",
        "phillips_perron(diff(1000 + 0.1 * t))",
        "ljung_box(diff(0.1 * t))",
        "ljung_box(diff(ask + 0.001 * t - bid))",
        "lobato_robinson(log(bid * 1.0001) - log(bid))",
        "adf(ask + 0.001 * t - bid, trend: \"linear\")",
        "kpss(cumsum(spread), trend: \"linear\")",
    ];
    assert_errors(PRICES, &calls.map(|call| (call, "but for the rounding")));
}

#[test]
fn small_variation_that_is_real_is_still_analysed() {
    let found = values(&format!(
        "{PRICES}z = arfima(120)
        average = mean(spread)
        gap = adf(ask + 1e-9 * z - bid).statistic - adf(z).statistic
        early = adf(window(diff(exp(0.4 * t + 0.01 * z)), 2, 12), lags: 0).n
        slope = regress(z, 0.1 * t).n"
    ));
    assert!((found["average"].as_f64().unwrap() - 0.1).abs() < 1e-9);
    assert!(found["gap"].as_f64().unwrap().abs() < 0.01);
}
