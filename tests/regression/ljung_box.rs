//! The Ljung–Box test.

use fracpipe::stats::{LjungBoxOptions, frac_diff, ljung_box};
use proptest::prelude::*;

use crate::support::*;

#[test]
fn ljung_box_agrees_with_statsmodels() {
    for case in cases("ljung_box") {
        let options = with!(LjungBoxOptions::default(), lags: Some(case.count("lags")), parameters: case.count("parameters"));
        let test = ljung_box(&differences(&case.y()), &options).unwrap();
        case.check("statistic", &[test.statistic], 1e-9);
        case.check("p_value", &[test.p_value], 1e-9);
    }
}

proptest! {
    #![proptest_config(seeded_config(8, 0))]

    #[test]
    fn results_do_not_depend_on_units(seed: u64) {
        let results = |y: &[f64]| {
            let box_test = ljung_box(y, &LjungBoxOptions::default()).unwrap();
            [box_test.statistic]
        };
        let y = frac_diff(&normals(200, seed), -0.3).unwrap();
        assert_free_of_units(&y, 1e-5, results);
    }
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let y = normals(200, 0);
    assert_refused(
        ljung_box(&y, &with!(LjungBoxOptions::default(), parameters: 10)),
        "must exceed the 10",
    );
}

#[test]
fn the_robust_statistic_scales_each_product_by_its_own_variance() {
    let y = bundled("growth_GDPC1");
    let e = demeaned(&y);
    let term = |lag: usize| {
        let products = || (lag..e.len()).map(|t| e[t] * e[t - lag]);
        products().sum::<f64>().powi(2) / products().map(|product| product * product).sum::<f64>()
    };
    for lags in [6, 70] {
        let options = with!(LjungBoxOptions::default(), lags: Some(lags), robust: true);
        let test = fracpipe::stats::ljung_box(&y, &options).unwrap();
        assert_relative(&[test.statistic], &[(1..=lags).map(term).sum()], 1e-9);
    }
}
