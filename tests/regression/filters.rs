//! Fractional differences, the ARMA filter and detrending.

use fracpipe::stats::{DetrendOptions, detrend, frac_diff};
use fracpipe_stats::ArmaFilter;
use proptest::prelude::*;

use crate::support::*;

proptest! {
    #![proptest_config(seeded_config(100, 1))]

    #[test]
    fn frac_diff_is_the_truncated_sum(n in 1..300_usize, d in -1.6..2.6, seed: u64) {
        let x = fractional_noise(n, 0.0, seed);
        assert_close(&frac_diff(&x, d).unwrap(), &literal::fractional_difference(&x, d), 1e-10);
    }

    #[test]
    fn detrend_is_a_regression_on_powers_of_time(n in 8..200_usize, degree in 0..6_usize, seed: u64) {
        let y = fractional_noise(n, 1.0, seed);
        let power = |p| plus_trend(&vec![0.0; n], |t| (2.0 * t / n as f64 - 1.0).powi(p as i32));
        let expected = literal::regress(&y, &(0..=degree).map(power).collect::<Vec<_>>());
        let options = with(DetrendOptions::default(), |options| options.degree = degree);
        assert_close(&detrend(&plus_trend(&y, |_| 1e6), &options).unwrap(), &expected.residuals, 1e-8);
    }
}

#[test]
fn whole_differences_are_exact() {
    assert_eq!(frac_diff(&[1.0, 4.0, 9.0, 16.0], 2.0).unwrap(), [1.0, 2.0, 2.0, 2.0]);
    assert_eq!(frac_diff(&[1.0, 3.0, 5.0], -1.0).unwrap(), [1.0, 4.0, 9.0]);
}

#[test]
fn an_exact_trend_leaves_zeros() {
    let y = plus_trend(&[0.0; 1001], |t| 1e3 + 0.1 * t);
    assert_eq!(detrend(&y, &DetrendOptions::default()).unwrap(), [0.0; 1001]);
}

/// The filters have stationary, unit, repeated and explosive roots, and orders beyond one block.
#[test]
fn the_arma_filter_is_its_recursion_at_every_length() {
    let seasonal = [vec![0.0; 11], vec![0.9]].concat();
    let polynomials: [&[f64]; 9] = [
        &[],
        &[0.4],
        &[1.0],
        &[-1.0],
        &[1.02],
        &[0.5, -0.2],
        &[1.3, -0.4, 0.1],
        &[2.0, -1.0],
        &seasonal,
    ];
    let shocks = normals(1000, 5);
    for (ar, ma) in polynomials.into_iter().flat_map(|ar| [(ar, &[][..]), (ar, &[0.3, -0.6])]) {
        let mut wanted: Vec<f64> = Vec::new();
        for t in 0..shocks.len() {
            let past = |weights: &[f64], values: &[f64]| -> f64 {
                weights.iter().zip(values[..t].iter().rev()).map(|(a, b)| a * b).sum()
            };
            wanted.push(shocks[t] + past(ma, &shocks) + past(ar, &wanted));
        }
        let filter = ArmaFilter::new(ar, ma).unwrap();
        let (whole, mut size) = (filter.apply(shocks.clone()), 1.0_f64);
        // A double unit root sums the rounding errors of the moving average twice.
        let rounding = if ar == [2.0, -1.0] { 1e-11 } else { 1e-13 };
        for (found, wanted) in whole.iter().zip(&wanted) {
            size = size.max(wanted.abs());
            assert!((found - wanted).abs() <= rounding * size, "{ar:?}, {ma:?}");
        }
        for n in 0..40 {
            let mut result = vec![f64::NAN; n];
            filter.apply_into(&shocks[..n], &mut result);
            assert_eq!(result, whole[..n], "{ar:?}, {ma:?}");
        }
    }
}
