//! The prewhitened and sieve bootstraps: literal twins, white innovations and coverage.

use std::f64::consts::TAU;

use fracpipe::stats::{
    Bandwidth, DateInference, MemoryMethod, MemoryOptions, Whitening, autocorrelations,
    break_interval, memory,
};
use nalgebra::{DMatrix, DVector};

use super::bootstraps::{check_date_p_values, resampled};
use super::data::{autoregression, dating, long_memory, response};
use super::literal::{Model, Ordinate, demeaned, transform, unit};
use crate::support::{assert_relative, normals};

const N: usize = 61;

/// A regression whose errors have the memory `d`, its residuals, and the filter that was fitted.
fn fitted(
    d: f64,
    inference: DateInference,
    lags: Option<usize>,
) -> (Vec<f64>, Vec<Vec<f64>>, Vec<f64>, Whitening) {
    let x = vec![normals(N, 1)];
    let y = response(&x, &long_memory(N, d, 2), 1.0);
    let mut options = dating(inference, 99);
    options.lags = lags;
    let filter = break_interval(&y, &x, 0.9, &options).unwrap().whitening.unwrap();
    let residuals = Model::new(&x, true, 15).best_fit(&y).residuals;
    let mut whittle = MemoryOptions::default();
    (whittle.method, whittle.bandwidth) = (MemoryMethod::LocalWhittle, Bandwidth::Power(0.7));
    let estimate = memory(&residuals, &whittle).unwrap().estimate;
    assert!((filter.d - estimate.clamp(0.0, 0.49)).abs() < 1e-7);
    (y, x, residuals, filter)
}

fn one_less(z: Ordinate, power: f64) -> Ordinate {
    let base = 1.0 - z;
    libm::pow(base.norm_sqr(), power / 2.0) * unit(power * libm::atan2(base.im, base.re))
}

#[test]
fn the_prewhitened_bootstrap_follows_section_3_2() {
    let (y, x, residuals, filter) = fitted(0.3, DateInference::Prewhitened, Some(3));
    assert!(filter.d > 0.0);
    let (ordinates, m) = (transform(&residuals), filter.bandwidth);
    let frequency = |j: usize| TAU * (j % N) as f64 / N as f64;
    let short =
        |j: usize| one_less(unit(frequency(j)), filter.d).norm_sqr() * ordinates[j % N].norm_sqr();
    let smoothed = |j: usize| (N + j - m..=N + j + m).map(short).sum::<f64>() / (2 * m + 1) as f64;
    let cepstrum = |r: usize| {
        (0..N).map(|j| libm::log(smoothed(j)) * libm::cos(frequency(r * j))).sum::<f64>() / N as f64
    };
    let cepstrum = [1, 2, 3].map(cepstrum);
    // The coefficients of B^sign, by Cauchy's formula on a circle that avoids the pole.
    let coefficients = |sign: f64| {
        [0, 1, 2, 3].map(|lag| {
            let term = |j: usize| {
                let z = 0.5 * unit(frequency(j));
                let exponent = sign * z * (cepstrum[0] + z * (cepstrum[1] + z * cepstrum[2]));
                one_less(z, -sign * filter.d) * libm::exp(exponent.re) * unit(exponent.im)
                    / z.powi(lag)
            };
            (0..N).map(term).sum::<Ordinate>().re / N as f64
        })
    };
    let circular = |weights: [f64; 4], data: &[f64]| -> Vec<f64> {
        (0..N).map(|t| (0..4).map(|lag| weights[lag] * data[(t + N - lag) % N]).sum()).collect()
    };
    let innovations = circular(coefficients(-1.0), &residuals);
    assert_relative(&filter.innovations, &innovations, 1e-7);

    let errors: Vec<_> = resampled(&innovations, 99, N)
        .iter()
        .map(|draw| circular(coefficients(1.0), draw))
        .collect();
    let mut options = dating(DateInference::Prewhitened, 99);
    options.lags = Some(3);
    check_date_p_values(&y, &x, &options, &errors);
}

#[test]
fn the_sieve_bootstrap_follows_section_3_4() {
    for (d, lags) in [(0.3, Some(2)), (-0.6, None)] {
        let (y, x, residuals, filter) = fitted(d, DateInference::Sieve, lags);
        assert!((filter.d > 0.0) == (d > 0.0) && filter.lags > 0);
        let binomial = |d: f64| -> Vec<f64> {
            (0..=N).map(|j| (0..j).map(|i| (i as f64 - d) / (i + 1) as f64).product()).collect()
        };
        let filtered = |weights: &[f64], data: &[f64]| -> Vec<f64> {
            let value =
                |t: usize| weights.iter().zip(data[..=t].iter().rev()).map(|(w, v)| w * v).sum();
            (0..data.len()).map(value).collect()
        };
        let differences = filtered(&binomial(filter.d), &residuals);
        let correlations = [vec![1.0], autocorrelations(&differences, N / 4).unwrap()].concat();
        let yule_walker = |order: usize| {
            let right = DVector::from_column_slice(&correlations[1..=order]);
            let matrix = DMatrix::from_fn(order, order, |i, j| correlations[i.abs_diff(j)]);
            let ar = matrix.try_inverse().unwrap() * &right;
            (N as f64 * libm::log(1.0 - ar.dot(&right)) + 2.0 * order as f64, ar)
        };
        let orders = lags.map_or(0..=N / 4, |lags| lags..=lags);
        let (_, ar) = orders.map(yule_walker).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        let polynomial = [&[1.0], (-&ar).as_slice()].concat();
        let innovations = demeaned(&filtered(&polynomial, &differences));
        assert_relative(&filter.innovations, &innovations, 1e-7);

        let error = |mut path: Vec<f64>| {
            for t in 0..2 * N {
                path[t] +=
                    (1..=ar.len().min(t)).map(|lag| ar[lag - 1] * path[t - lag]).sum::<f64>();
            }
            filtered(&binomial(-filter.d), &path)[N..].to_vec()
        };
        let errors: Vec<_> = resampled(&innovations, 99, 2 * N).into_iter().map(error).collect();
        let mut options = dating(DateInference::Sieve, 99);
        options.lags = lags;
        check_date_p_values(&y, &x, &options, &errors);
    }
}

#[test]
fn both_filters_recover_the_white_shocks_of_autoregressive_errors() {
    let n = 20_000;
    let x = vec![normals(n, 3)];
    for root in [-0.5, 0.6] {
        let y = response(&x, &autoregression(n, root, 4), 1.0);
        for inference in [DateInference::Prewhitened, DateInference::Sieve] {
            let filter = break_interval(&y, &x, 0.9, &dating(inference, 19)).unwrap().whitening;
            let innovations = filter.unwrap().innovations;
            for correlation in autocorrelations(&innovations, 10).unwrap() {
                assert!(correlation.abs() < 0.04, "{inference:?} at {root}: {correlation}");
            }
            let misses = innovations.iter().zip(normals(n, 4)).map(|(a, b)| (a - b).powi(2));
            assert!(misses.sum::<f64>() < 0.01 * n as f64, "{inference:?} at {root}");
        }
    }
}

#[test]
fn both_intervals_cover_a_break_of_fixed_size() {
    use DateInference::{Prewhitened, Sieve};
    let (n, reps) = (256, 1000);
    for (inference, root) in [(Prewhitened, 0.0), (Prewhitened, 0.5), (Sieve, 0.5)] {
        let covers = |rep: &u64| {
            let x = vec![long_memory(n, 0.2, 2 * rep)];
            let y = response(&x, &autoregression(n, root, 2 * rep + 1), 1.0);
            let mut options = dating(inference, 99);
            options.seed = *rep;
            let interval = break_interval(&y, &x, 0.9, &options).unwrap();
            (interval.lower..=interval.upper).contains(&(n / 2))
        };
        let coverage = (0..reps).filter(covers).count() as f64 / reps as f64;
        assert!((coverage - 0.9).abs() < 0.05, "{inference:?} at {root}: {coverage}");
    }
}

#[test]
fn a_filter_too_short_for_the_errors_is_warned_of() {
    let x = vec![normals(1024, 5)];
    let is_doubted = |root: f64, lags: Option<usize>| {
        let y = response(&x, &autoregression(1024, root, 6), 2.0);
        let mut options = dating(DateInference::Prewhitened, 99);
        options.lags = lags;
        let warnings = break_interval(&y, &x, 0.9, &options).unwrap().warnings;
        warnings.iter().any(|warning| warning.to_string().contains("raise `lags`"))
    };
    assert!(is_doubted(0.8, Some(1)));
    assert!(!is_doubted(0.8, None) && !is_doubted(0.0, None));
}
