//! The steps as a script sees them: dates, names of terms, warnings and refusals.

use crate::common::{Folder, assert_errors, assert_warnings, values};
use crate::support::*;

#[test]
fn lm_test_names_its_arma_terms_and_dates_its_residuals() {
    values(
        r#"prices = sample_data("CPIAUCNS") |> window(@1970-01, @2018-01) |> log
        test = lm_test(prices, d0: 1, ar: 2, ma: 1)
        expect test.terms == ["AR(1)", "AR(2)", "MA(1)"]
        expect count(test.std_errors) == 3
        expect [test.residuals.start, test.residuals.end] == [@1970-04, @2018-01]
        expect test.n == 577
        expect test.statistic == test.score ^ 2 within 1e-12"#,
    );
}

#[test]
fn a_fit_stands_for_its_residuals() {
    values(&format!(
        r#"{NILE}fit = breaks(nile)
        expect lobato_robinson(fit).statistic == lobato_robinson(fit.residuals).statistic
        expect memory(fit).estimate == memory(fit.residuals).estimate
        expect periodogram(fit).ordinates == periodogram(fit.residuals).ordinates
        expect kpss(fit).statistic == kpss(fit.residuals).statistic within 1e-12
        expect kpss(fit).p_value < kpss(fit.residuals).p_value
        expect memory_interval(fit, method: "lobato_robinson").upper ==
          memory_interval(nile, method: "lobato_robinson").upper"#
    ));
}

#[test]
fn an_empty_confidence_set_says_so_and_has_no_bounds() {
    let script = format!("{PRICES}d = memory_interval(prices, method: \"lobato_robinson\")\n");
    let folder = Folder::new();
    let ran = folder.run(&script).expect(0);
    assert!(ran.stderr.contains("set is empty"), "{}", ran.stderr);
    assert_eq!(folder.results("out")["values"]["d"]["set"], "empty");
    assert_errors(&script, &[("d.lower", "`lower` does not apply")]);
}

#[test]
fn mistakes_name_their_cause() {
    assert_errors(
        NILE,
        &[
            ("lm_test(nile, d0: 0, max_ar: 4)", "`max_ar` has no effect"),
            ("lm_test(nile, d0: 0, trend: \"none\", breaks: 1)", "nothing to break"),
            ("lm_test(ramp(50, at: 0), d0: 1)", "exactly a linear trend"),
            ("qu_test(nile, bandwidth: 51)", "50"),
            ("lobato_robinson(nile, bandwidth: 51)", "at most n/2 = 50"),
            ("memory(nile, origin: \"first\")", "`origin` applies only"),
            ("memory(nile, level: 95)", "between 0 and 1"),
            ("memory_interval(breaks(nile))", "takes no fit"),
            ("memory_interval(nile, bandwidth: 10)", "unless `method` is \"lobato_robinson\""),
            ("memory_interval(nile, range: [1, 0])", "must rise"),
            ("autocorrelations(nile, lags: 100)", "from 1 to 99"),
        ],
    );
}

#[test]
fn doubts_reach_the_user() {
    assert_warnings(
        "y = arfima(200)\n",
        &[
            ("lm_test(frac_diff(y, -0.55), d0: 0.55)", "just above 0.5"),
            ("lm_test(cumsum(cumsum(y)), d0: 0, ar: 1)", "autoregressive root"),
            ("lm_test(y, d0: 2)", "none was dated"),
        ],
    );
}

#[test]
fn an_estimate_on_a_bound_says_so() {
    let opening =
        "inflation = 1200 * diff(log(sample_data(\"CPIAUCNS\"))) |> window(@1960-02, @2019-11)
        over_differenced = diff(diff(sample_data(\"Nile\")))
        smooth = cumsum(cumsum(cumsum(inflation)))\n";
    let edge = "is on the edge of the range searched";
    assert_warnings(
        opening,
        &[
            ("memory(inflation, method: \"level_shifts\")", edge),
            ("memory(over_differenced, method: \"noise\")", edge),
            ("memory(smooth)", edge),
            ("narrow_band(arfima(300, d: 3), arfima(300, d: 3))", edge),
            ("trend_break_test(over_differenced, reps: 99)", "lies on its lower bound of 0"),
        ],
    );
}
