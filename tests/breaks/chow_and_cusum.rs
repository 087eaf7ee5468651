//! The Chow and CUSUM tests.

use fracpipe::stats::{ChowOptions, CusumOptions, chow_test, cusum_test};
use proptest::prelude::*;

use crate::support::*;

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
    #![proptest_config(seeded_config(30, 0))]

    #[test]
    fn the_robust_chow_test_compares_each_regime_with_the_mean(seed: u64, lags in 0..4usize) {
        let (y, x) = (normals(90, seed), normals(90, !seed));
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
        let y = normals(n, seed);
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
            let chow = chow_test(y, &[x], &with!(ChowOptions::new(vec![30]), errors: errors)).unwrap();
            let cusum = cusum_test(y, &[x], &CusumOptions::default()).unwrap();
            [chow.statistic, cusum.statistic]
        };
        let (y, x) = (normals(80, seed), normals(80, !seed));
        assert_free_of_both_units(&y, &x, 1e-7, results);
    }
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let (y, x) = (normals(60, 0), normals(60, 1));
    assert_refused(chow_test(&y, &[&x], &ChowOptions::new(vec![2])), "observations 1 to 2");
    assert_refused(chow_test(&y, &[&x], &ChowOptions::new(vec![30, 20])), "rising order");
    assert_refused(chow_test(&y, &[&x], &ChowOptions::new(vec![60])), "inside the sample");
}
