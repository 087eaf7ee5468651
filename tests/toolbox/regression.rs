//! `regress`, and the Chow and CUSUM tests.

use fracpipe::stats::{
    ChowOptions, CusumOptions, ErrorModel, RegressOptions, chow_test, cusum_test, regress,
};
use proptest::prelude::*;

use crate::support::{
    Ols, UNITS, assert_close, cases, in_units, newey_west, noise, seeded, series, slices, walk,
    with,
};

#[test]
fn regress_agrees_with_lm_and_sandwich() {
    let (y, x) = (series("long_rate"), [series("short_rate"), series("slack")]);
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

#[test]
fn chow_and_cusum_agree_with_strucchange() {
    for case in cases("stability") {
        let (y, x) = (case.y(), case.x());
        let chow = chow_test(&y, &slices(&x), &ChowOptions::new(vec![40])).unwrap();
        case.check("chow", &[chow.statistic, chow.p_value], 1e-9);
        let robust = with!(ChowOptions::new(vec![40]), errors: newey_west(4, false));
        case.check("robust_chow", &[chow_test(&y, &slices(&x), &robust).unwrap().statistic], 1e-8);
        let cusum = cusum_test(&y, &slices(&x), &CusumOptions::default()).unwrap();
        case.check("cusum", &[cusum.statistic, cusum.p_value], 1e-9);
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn standard_errors_follow_the_double_sum(seed: u64, n in 12..80usize, lags in 0..8usize) {
        let (y, x) = (walk(n, seed), noise(n, !seed));
        let literal = Ols::new((0..n).map(|t| vec![y[t], 1.0, x[t]]));
        let options = with!(RegressOptions::default(), errors: newey_west(lags, false));
        let fit = regress(&y, &[&x], &options).unwrap();
        assert_close(&fit.coefficients, literal.coefficients.as_slice(), 1e-10);
        assert_close(&fit.std_errors, literal.newey_west(lags).diagonal().map(f64::sqrt).as_slice(), 1e-10);
    }

    #[test]
    fn the_robust_chow_test_compares_each_regime_with_the_mean(seed: u64, lags in 0..4usize) {
        let (y, x) = (noise(90, seed), noise(90, !seed));
        let fits = [0..25, 25..60, 60..90].map(|range| Ols::new(range.map(|t| vec![y[t], 1.0, x[t]])));
        let weights = fits.each_ref().map(|fit| fit.newey_west(lags).try_inverse().unwrap());
        let total = (&weights[0] + &weights[1] + &weights[2]).try_inverse().unwrap();
        let weighted = |i: usize| &weights[i] * &fits[i].coefficients;
        let mean = total * (weighted(0) + weighted(1) + weighted(2));
        let gaps = fits.iter().map(|fit| &fit.coefficients - &mean);
        let wald: f64 = gaps.zip(&weights).map(|(gap, weight)| gap.dot(&(weight * &gap))).sum();
        let options = with!(ChowOptions::new(vec![25, 60]), errors: newey_west(lags, false));
        let test = chow_test(&y, &[&x], &options).unwrap();
        prop_assert_eq!(test.df, [4, 84]);
        assert_close(&[test.statistic], &[wald / 4.0], 1e-9);
    }

    #[test]
    fn cusum_follows_its_formula(seed: u64, n in 20..100usize, lags in 0..5usize) {
        let y = noise(n, seed);
        let fit = Ols::new(y.iter().map(|&value| vec![value, 1.0]));
        let scale = fit.newey_west(lags)[0].sqrt() * n as f64;
        let literal: Vec<f64> = (1..=n).map(|k| fit.residuals.rows(0, k).sum() / scale).collect();
        let test = cusum_test(&y, &[], &with!(CusumOptions::default(), lags: lags)).unwrap();
        assert_close(&test.process, &literal, 1e-10);
        let term = |j: i32| (-1f64).powi(j - 1) * libm::exp(-2.0 * (f64::from(j) * test.statistic).powi(2));
        assert_close(&[test.p_value], &[2.0 * (1..200).map(term).sum::<f64>()], 1e-10);
    }

    #[test]
    fn results_do_not_depend_on_units(seed: u64, prewhiten: bool) {
        let results = |y: &[f64], x: &[f64]| {
            let errors = newey_west(3, prewhiten);
            let fit = regress(y, &[x], &with!(RegressOptions::default(), errors: errors)).unwrap();
            let chow = chow_test(y, &[x], &with!(ChowOptions::new(vec![30]), errors: errors)).unwrap();
            let cusum = cusum_test(y, &[x], &CusumOptions::default()).unwrap();
            [fit.p_values[1], fit.r_squared, chow.statistic, cusum.statistic]
        };
        let (y, x) = (noise(80, seed), noise(80, !seed));
        for (a, b) in UNITS.into_iter().flat_map(|a| UNITS.map(|b| (a, b))) {
            assert_close(&results(&in_units(&y, a), &in_units(&x, b)), &results(&y, &x), 1e-7);
        }
    }
}
