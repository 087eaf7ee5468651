//! `regress`, against R and the textbook formulas.

use fracpipe::stats::{ErrorModel, RegressOptions, Trend, regress};
use proptest::prelude::*;

use crate::support::*;

#[test]
fn regress_agrees_with_lm_and_sandwich() {
    let (y, x) = (peer_series("long_rate"), [peer_series("short_rate"), peer_series("slack")]);
    for case in cases("regress") {
        let errors = match case.text("errors") {
            "classical" => ErrorModel::Classical,
            "white" => ErrorModel::White,
            kind => newey_west(4, kind == "prewhitened"),
        };
        let options = with!(RegressOptions::default(), trend: case.trend(), errors: errors);
        let fit = regress(&y, &slices(&x), &options).unwrap();
        case.check("coefficients", &fit.coefficients, 1e-9);
        case.check("std_errors", &fit.std_errors, 1e-9);
        case.check("p_values", &fit.p_values, 1e-9);
        case.check("summary", &[fit.r_squared, fit.adjusted_r_squared, fit.residual_sd], 1e-9);
        case.check("durbin_watson", &[fit.durbin_watson], 1e-9);
    }
}

proptest! {
    #![proptest_config(seeded_config(30, 0))]

    #[test]
    fn standard_errors_follow_the_double_sum(seed: u64, n in 12..80usize, lags in 0..8usize) {
        let (y, x) = (random_walk(n, seed), normals(n, !seed));
        let literal = Ols::new((0..n).map(|t| vec![y[t], 1.0, x[t]]));
        let options = with!(RegressOptions::default(), errors: newey_west(lags, false));
        let fit = regress(&y, &[&x], &options).unwrap();
        assert_close(&fit.coefficients, literal.coefficients.as_slice(), 1e-10);
        assert_close(&fit.std_errors, literal.newey_west(lags).diagonal().map(f64::sqrt).as_slice(), 1e-10);
    }

    #[test]
    fn results_do_not_depend_on_units(seed: u64, prewhiten: bool) {
        let results = |y: &[f64], x: &[f64]| {
            let errors = newey_west(3, prewhiten);
            let fit = regress(y, &[x], &with!(RegressOptions::default(), errors: errors)).unwrap();
            [fit.p_values[1], fit.r_squared]
        };
        let (y, x) = (normals(80, seed), normals(80, !seed));
        assert_free_of_both_units(&y, &x, 1e-7, results);
    }
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let (y, x) = (normals(60, 0), normals(60, 1));
    let plain = RegressOptions::default();
    assert_refused(regress(&y, &[&x, &in_units(&x, (2.0, 1e6))], &plain), "collinear");
    assert_refused(regress(&y, &[&[2.0; 60]], &plain), "`x` is constant");
    assert_refused(regress(&y, &[&x[1..]], &plain), "`x` has 59 observations");
    assert_refused(regress(&in_units(&x, (3.0, 1.0)), &[&x], &plain), "fits `y` exactly");
    assert_refused(regress(&y[..2], &[&x[..2]], &plain), "too few for 2 coefficients");
    assert_refused(regress(&y, &[], &with!(plain, trend: Trend::None)), "no regressor");
}
