//! Long-run variances with the weights of Newey and West (1987) or of Andrews (1991), as sums over the sample.

use nalgebra::DMatrix;

use super::least_squares::least_squares;
use super::spectrum::{first_autocorrelation, products_to_lag};
use crate::stats::numeric::{Filter, add_scaled, centered, dot, exact_floor, sum_of_squares};
use crate::stats::{Error, Result};

/// The lags asked for, or by default ⌊4·(n/100)^(2/9)⌋.
pub(crate) fn bartlett_lags(lags: Option<usize>, n: usize) -> Result<usize> {
    let lags = lags.unwrap_or_else(|| exact_floor(4.0 * libm::pow(n as f64 / 100.0, 2.0 / 9.0)));
    if lags >= n {
        let message = format!("`lags` must be below the {n} observations, but is {lags}");
        return Err(Error::invalid("lags", message));
    }
    Ok(lags)
}

/// The best lags for an AR(1) with the first autocorrelation of the residuals, and at most ⌊12·(n/100)^(1/5)⌋.
pub(crate) fn plug_in_lags(residuals: &[f64]) -> usize {
    let (n, square) = (residuals.len() as f64, first_autocorrelation(residuals).powi(2));
    let best = 1.1447 * libm::cbrt(4.0 * square * n / (1.0 - square).powi(2));
    exact_floor(best.min(12.0 * libm::pow(n / 100.0, 0.2))).min(residuals.len() - 1)
}

/// The lags that Newey and West (1994) choose, from the first few autocovariances of a centred series.
pub(crate) fn automatic_lags(score: &[f64]) -> usize {
    let n = score.len();
    let pilot = bartlett_lags(None, n).unwrap_or(n - 1);
    let products = &products_to_lag(score, pilot)[..=pilot];
    let level = 2.0 * products.iter().sum::<f64>() - products[0];
    let tilt: f64 = products.iter().zip(0..).map(|(own, lag)| 2.0 * own * f64::from(lag)).sum();
    exact_floor(1.1447 * libm::cbrt((tilt / level).powi(2) * n as f64)).min(n / 4)
}

/// Σ_j (1 − |j|/(lags + 1))·Σ_t s_t·s′_{t−j}, which is the mean square of the moving sums of s.
pub(crate) fn bartlett_sum(scores: &[impl AsRef<[f64]>], lags: usize) -> DMatrix<f64> {
    let moving_sum = |score: &[f64]| {
        let mut sums = [score, &vec![0.0; lags]].concat();
        add_scaled(&mut sums[lags + 1..], -1.0, score);
        let mut sum = 0.0;
        for change in &mut sums {
            sum += *change;
            *change = sum;
        }
        sums
    };
    let sums: Vec<Vec<f64>> = scores.iter().map(|score| moving_sum(score.as_ref())).collect();
    DMatrix::from_fn(sums.len(), sums.len(), |i, j| dot(&sums[i], &sums[j]) / (lags + 1) as f64)
}

/// The same for one series, lag by lag. It rounds differently, and KPSS p-values show that in their
/// last digit, which stored results would see.
pub(crate) fn bartlett_sum_by_lags(score: &[f64], lags: usize) -> f64 {
    let products = products_to_lag(score, lags);
    let weighted = |lag: usize| (1.0 - lag as f64 / (lags + 1) as f64) * products[lag];
    products[0] + 2.0 * (1..=lags).map(weighted).sum::<f64>()
}

/// Andrews' bandwidth for the quadratic-spectral kernel, from an AR(1) for each score:
/// 1.3221·(α·n)^(1/5), where α = Σ 4ρ²σ⁴/(1 − ρ)⁸ over Σ σ⁴/(1 − ρ)⁴.
pub(crate) fn andrews_bandwidth(scores: &[Vec<f64>], with_constant: bool) -> f64 {
    let part = |values: &[f64]| if with_constant { centered(values) } else { values.to_vec() };
    let n = scores[0].len();
    let largest =
        scores.iter().map(|score| sum_of_squares(score)).fold(f64::MIN_POSITIVE, f64::max);
    let (mut top, mut bottom) = (0.0, 0.0);
    for score in scores.iter().filter(|_| n > 2) {
        let (before, mut shocks) = (part(&score[..n - 1]), part(&score[1..]));
        let root = dot(&before, &shocks) / sum_of_squares(&before).max(f64::MIN_POSITIVE);
        add_scaled(&mut shocks, -root, &before);
        let gap = (1.0 - root).abs().max(1e-8);
        let weight = (sum_of_squares(&shocks) / largest / (gap * gap)).powi(2);
        (top, bottom) = (top + 4.0 * root * root * weight / gap.powi(4), bottom + weight);
    }
    if bottom > 0.0 { 1.3221 * libm::pow(top / bottom * n as f64, 0.2) } else { 0.0 }
}

/// Σ_j k(j/bandwidth)·Σ_t s_t·s′_{t−j} over all lags, where k(x) = 3·(sin z/z − cos z)/z² for z = 6πx/5.
pub(crate) fn quadratic_spectral_sum(scores: &[impl AsRef<[f64]>], bandwidth: f64) -> DMatrix<f64> {
    let weight = |lag: usize| match 1.2 * std::f64::consts::PI * lag as f64 / bandwidth {
        _ if lag == 0 => 0.5,
        z @ ..0.01 => 1.0 - z * z / 10.0 + z.powi(4) / 280.0,
        z @ ..1e12 => 3.0 * (libm::sin(z) / z - libm::cos(z)) / (z * z),
        _ => 0.0,
    };
    let filter = Filter::new(&(0..scores[0].as_ref().len()).map(weight).collect::<Vec<_>>());
    let past: Vec<Vec<f64>> = scores.iter().map(|score| filter.apply(score.as_ref())).collect();
    let half = DMatrix::from_fn(past.len(), past.len(), |i, j| dot(scores[i].as_ref(), &past[j]));
    &half + half.transpose()
}

/// The innovations of a VAR(1) with matrix A, and (I − A)⁻¹, which recolours their variance.
pub(crate) fn prewhitened(scores: &[Vec<f64>]) -> Option<(Vec<Vec<f64>>, DMatrix<f64>)> {
    let size = scores.len();
    let lagged: Vec<&[f64]> = scores.iter().map(|score| &score[..score.len() - 1]).collect();
    let fits = scores.iter().map(|score| least_squares(&score[1..], &lagged).ok());
    let fits = fits.collect::<Option<Vec<_>>>()?;
    let colour = DMatrix::from_fn(size, size, |i, j| f64::from(i == j) - fits[i].coefficients[j])
        .try_inverse()?;
    Some((fits.into_iter().map(|fit| fit.residuals).collect(), colour))
}
