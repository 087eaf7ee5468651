//! The simulated series, against their definitions.

use fracpipe::stats::{self, ArfimaKind, ArfimaOptions, Innovations, arfima};
use nalgebra::{DMatrix, DVector};

use crate::common::assert_errors;
use crate::support::*;

fn draw(n: usize, seed: u64, change: impl FnOnce(&mut ArfimaOptions)) -> Vec<f64> {
    arfima(n, &with(with(ArfimaOptions::default(), |options| options.seed = seed), change)).unwrap()
}

fn moment(values: &[f64], power: i32) -> f64 {
    values.iter().map(|value| value.powi(power)).sum::<f64>() / values.len() as f64
}

#[test]
fn a_truncated_series_gives_back_its_shocks() {
    let (ar, ma) = (vec![0.5, -0.3], vec![0.4, 0.2]);
    let x = draw(101, 7, |o| (o.d, o.ar, o.ma) = (0.7, ar.clone(), ma.clone()));
    let from_zero = [vec![0.0; 2], literal::fractional_difference(&x, 0.7)].concat();
    assert_close(
        &literal::arma_residuals(&from_zero, &ar, &ma),
        &fractional_noise(101, 0.0, 7),
        1e-10,
    );
    assert_close(&draw(50, 7, |o| o.ar = vec![1.0]), &fractional_noise(50, 1.0, 7), 1e-12);
}

#[test]
fn stationary_noise_is_the_cholesky_factor_of_its_autocovariances_times_the_shocks() {
    let n = 67;
    for d in [-0.9, -0.5, -0.3, 0.2, 0.49] {
        let mut gamma = vec![libm::tgamma(1.0 - 2.0 * d) / libm::tgamma(1.0 - d).powi(2)];
        for lag in 1..n {
            gamma.push(gamma[lag - 1] * (lag as f64 - 1.0 + d) / (lag as f64 - d));
        }
        let factor = DMatrix::from_fn(n, n, |i, j| gamma[i.abs_diff(j)]).cholesky().unwrap().l();
        let expected = factor * DVector::from_vec(fractional_noise(n, 0.0, 3));
        let stationary = |d| draw(n, 3, |o| (o.d, o.kind) = (d, ArfimaKind::Stationary));
        assert_close(&stationary(d), expected.as_slice(), 1e-10);
        if d >= -0.5 {
            assert_close(
                &literal::fractional_difference(&stationary(d + 1.0), 1.0),
                expected.as_slice(),
                1e-10,
            );
        }
    }
}

#[test]
fn a_stationary_arma_has_its_full_variance_from_the_first_value() {
    let first = |seed| {
        draw(1, seed, |o| (o.ar, o.ma, o.kind) = (vec![0.8], vec![0.5], ArfimaKind::Stationary))[0]
    };
    let variance = (1.0 + 2.0 * 0.8 * 0.5 + 0.25) / (1.0 - 0.64);
    // The standard error of this variance is 1% of it.
    assert_close(&[moment(&(0..20_000).map(first).collect::<Vec<_>>(), 2)], &[variance], 0.04);
}

#[test]
fn shocks_have_unit_variance_and_their_own_kurtosis() {
    for (innovations, kurtosis) in [(Innovations::Normal, 3.0), (Innovations::StudentT(12.0), 3.75)]
    {
        let shocks = draw(400_000, 1, |o| o.innovations = innovations);
        assert_close(&[moment(&shocks, 1), moment(&shocks, 2)], &[0.0, 1.0], 0.01);
        assert_close(&[moment(&shocks, 4)], &[kurtosis], 0.04);
    }
}

#[test]
fn normal_shocks_fill_every_part_of_the_distribution() {
    const DRAWS: usize = 5_000_000;
    // Bins of width 0.1 between −4.3 and 4.3, and one for each tail.
    let mut counts = [0.0; 88];
    fractional_noise(DRAWS, 0.0, 1)
        .iter()
        .for_each(|z| counts[((10.0 * z + 44.0) as usize).min(87)] += 1.0);
    let below = |bin: usize| match bin {
        0 => 0.0,
        88 => 1.0,
        _ => 0.5 * libm::erfc((44.0 - bin as f64) / 10.0 / std::f64::consts::SQRT_2),
    };
    let expected = |bin: usize| DRAWS as f64 * (below(bin + 1) - below(bin));
    let misfit: f64 =
        (0..88).map(|bin| (counts[bin] - expected(bin)).powi(2) / expected(bin)).sum();
    // The 0.1% point of chi-squared with 87 degrees of freedom.
    assert!(misfit < 133.5, "{misfit}");
}

#[test]
fn garch_shocks_follow_their_recursion() {
    let mut variance = 1.0_f64;
    let scale = |z: f64| {
        let shock = z * variance.sqrt();
        variance = 0.1 + 0.2 * shock * shock + 0.7 * variance;
        shock
    };
    let expected: Vec<f64> = fractional_noise(200, 0.0, 4).into_iter().map(scale).collect();
    assert_close(&draw(200, 4, |o| (o.arch, o.garch) = (0.2, 0.7)), &expected, 1e-12);
}

#[test]
fn arfima_names_the_cause() {
    let run = |n, change: fn(&mut ArfimaOptions)| {
        stats::arfima(n, &with(ArfimaOptions::default(), change))
    };
    assert_refused(run(0, |_| ()), "`n` must lie between");
    assert_refused(run(5000, |o| o.ar = vec![2.0]), "explodes");
    assert_refused(run(9, |o| (o.ar, o.kind) = (vec![1.0], ArfimaKind::Stationary)), "unit circle");
    assert_refused(run(9, |o| o.innovations = Innovations::StudentT(2.0)), "finite variance");
    assert_refused(run(9, |o| (o.arch, o.garch) = (0.3, 0.7)), "less than 1");
}

#[test]
fn mistakes_name_their_cause() {
    assert_errors(
        "",
        &[
            ("arfima(50, df: 5)", "`df` has no effect"),
            ("arfima(50, innovations: \"student_t\")", "needs `df`"),
            ("step(50, at: 50)", "before the last"),
        ],
    );
}
