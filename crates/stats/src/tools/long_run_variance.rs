//! Estimates of long-run variances, for robust standard errors and unit-root tests, and the rules
//! that choose their lags or bandwidth. A *long-run variance* is the sum of a series'
//! autocovariances at all lags, which is about n times the variance of its mean.
//!
//! The inputs are series called *scores*: residuals, or residuals times a regressor. With s_t the
//! vector of scores at time t, each estimate is Σ_j k_j·Σ_t s_t·s′_{t−j} over positive and negative
//! lags j. It is not divided by n. The weights k, or *kernel*, fall with the lag: linearly
//! (Bartlett's, as in Newey and West 1987), or as the quadratic-spectral kernel (Andrews 1991),
//! which is stretched by a *bandwidth*. The factors 1.1447 and 1.3221 in the rules are from Andrews
//! (1991). `exact_floor` rounds down, but forgives a value that falls just short of a whole number
//! by rounding.

use nalgebra::DMatrix;

use super::least_squares::least_squares;
use super::spectrum::{first_autocorrelation, products_to_lag};
use crate::caution::Caution;
use crate::numeric::{Filter, add_scaled, centered, dot, exact_floor, sum_of_squares};
use crate::{Error, Result, Warning};

/// Newey–West errors are too noisy for their t ratios with fewer observations than this per lag.
pub const OBSERVATIONS_PER_NEWEY_WEST_LAG: usize = 6;

/// A warning if the `n` observations are fewer than `observations_per_lag` for each of the `lags`.
pub fn lags_beyond(lags: usize, n: usize, observations_per_lag: usize) -> Option<Warning> {
    let most = n / observations_per_lag;
    (lags > most).then(|| {
        let message =
            format!("{lags} lags are too many for {n} observations, so the p-value does not hold");
        Warning::new(Caution::ManyLags, message).hint(format!("use `lags: {most}` or fewer"))
    })
}

/// Returns `lags`, which must be below `n`, or the rule of thumb ⌊4·(n/100)^(2/9)⌋ if it is `None`.
pub fn bartlett_lags(lags: Option<usize>, n: usize) -> Result<usize> {
    let lags = lags.unwrap_or_else(|| exact_floor(4.0 * libm::pow(n as f64 / 100.0, 2.0 / 9.0)));
    if lags >= n {
        let message = format!("`lags` must be below the {n} observations, but is {lags}");
        return Err(Error::invalid("lags", message));
    }
    Ok(lags)
}

/// Returns the Bartlett lags that are optimal for an AR(1) with the first autocorrelation of the
/// residuals (Andrews 1991), but at most ⌊12·(n/100)^(1/5)⌋.
pub(crate) fn plug_in_lags(residuals: &[f64]) -> usize {
    let (n, square) = (residuals.len() as f64, first_autocorrelation(residuals).powi(2));
    let best = 1.1447 * libm::cbrt(4.0 * square * n / (1.0 - square).powi(2));
    exact_floor(best.min(12.0 * libm::pow(n / 100.0, 0.2))).min(residuals.len() - 1)
}

/// Returns the Bartlett lags that Newey and West (1994) choose from the first few autocovariances
/// of a centred series, but at most n/4.
pub(crate) fn automatic_lags(score: &[f64]) -> usize {
    let n = score.len();
    let pilot = bartlett_lags(None, n).unwrap_or(n - 1);
    // `products[j]` is Σ_t s_t·s_{t−j}. Over the lags j from −`pilot` to `pilot`, the zeroth moment
    // is the sum of the products, and the first moment is the sum of |j| times each.
    let products = &products_to_lag(score, pilot)[..=pilot];
    let zeroth_moment = 2.0 * products.iter().sum::<f64>() - products[0];
    let first_moment: f64 =
        products.iter().zip(0..).map(|(product, lag)| 2.0 * product * f64::from(lag)).sum();
    exact_floor(1.1447 * libm::cbrt((first_moment / zeroth_moment).powi(2) * n as f64)).min(n / 4)
}

/// Returns the matrix Σ_j (1 − |j|/(lags + 1))·Σ_t s_t·s′_{t−j}. It is computed from the moving
/// sums of `lags` + 1 scores, as their cross-products divided by `lags` + 1.
pub(crate) fn bartlett_sum(scores: &[impl AsRef<[f64]>], lags: usize) -> DMatrix<f64> {
    // From one time to the next, a moving sum gains the newest score and loses the one `lags` + 1
    // before it. Those changes are formed first, and then cumulated. The zeros let the window slide
    // off the end of the series.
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

/// Computes [`bartlett_sum`] for one series, lag by lag. The two round differently. The KPSS test
/// of stationarity uses this one, so that its p-values match, to the last digit, those that users'
/// studies have stored with earlier releases.
pub(crate) fn bartlett_sum_by_lags(score: &[f64], lags: usize) -> f64 {
    let products = products_to_lag(score, lags);
    let weighted = |lag: usize| (1.0 - lag as f64 / (lags + 1) as f64) * products[lag];
    products[0] + 2.0 * (1..=lags).map(weighted).sum::<f64>()
}

/// Returns Andrews' bandwidth for the quadratic-spectral kernel, 1.3221·(α·n)^(1/5). Here α is
/// Σ 4ρ²σ⁴/(1 − ρ)⁸ divided by Σ σ⁴/(1 − ρ)⁴, and each sum has a term for each score. ρ and σ² are
/// the coefficient and error variance of an AR(1) fitted to that score, with a constant if
/// `with_constant`. The result is 0 for fewer than three observations, or if every σ² is zero.
pub(crate) fn andrews_bandwidth(scores: &[Vec<f64>], with_constant: bool) -> f64 {
    let prepared = |values: &[f64]| if with_constant { centered(values) } else { values.to_vec() };
    let n = scores[0].len();
    // Dividing by `largest` cancels in α, and keeps the fourth powers from overflowing.
    let largest =
        scores.iter().map(|score| sum_of_squares(score)).fold(f64::MIN_POSITIVE, f64::max);
    let (mut numerator, mut denominator) = (0.0, 0.0);
    for score in scores.iter().filter(|_| n > 2) {
        // `shocks` starts as the score, and becomes the AR(1)'s residuals once ρ is known.
        let (lagged, mut shocks) = (prepared(&score[..n - 1]), prepared(&score[1..]));
        let rho = dot(&lagged, &shocks) / sum_of_squares(&lagged).max(f64::MIN_POSITIVE);
        add_scaled(&mut shocks, -rho, &lagged);
        let gap = (1.0 - rho).abs().max(1e-8);
        let weight = (sum_of_squares(&shocks) / largest / (gap * gap)).powi(2);
        (numerator, denominator) =
            (numerator + 4.0 * rho * rho * weight / gap.powi(4), denominator + weight);
    }
    if denominator > 0.0 {
        1.3221 * libm::pow(numerator / denominator * n as f64, 0.2)
    } else {
        0.0
    }
}

/// Returns the matrix Σ_j k(j/bandwidth)·Σ_t s_t·s′_{t−j} over all lags j, where
/// k(x) = 3·(sin z/z − cos z)/z² for z = 6πx/5.
pub(crate) fn quadratic_spectral_sum(scores: &[impl AsRef<[f64]>], bandwidth: f64) -> DMatrix<f64> {
    // The sum over j ≥ 0 is added to its transpose, so lag 0 gets half its weight. For a small z,
    // the formula would lose digits, and its Taylor series is used.
    let weight = |lag: usize| match 1.2 * std::f64::consts::PI * lag as f64 / bandwidth {
        _ if lag == 0 => 0.5,
        z @ ..0.01 => 1.0 - z * z / 10.0 + z.powi(4) / 280.0,
        z @ ..1e12 => 3.0 * (libm::sin(z) / z - libm::cos(z)) / (z * z),
        _ => 0.0,
    };
    // The filter gives Σ_{j≥0} weight(j)·s_{t−j} for every t, by fast Fourier transform.
    let filter = Filter::new(&(0..scores[0].as_ref().len()).map(weight).collect::<Vec<_>>());
    let past: Vec<Vec<f64>> = scores.iter().map(|score| filter.apply(score.as_ref())).collect();
    let half = DMatrix::from_fn(past.len(), past.len(), |i, j| dot(scores[i].as_ref(), &past[j]));
    &half + half.transpose()
}

/// Fits the vector autoregression s_t = A·s_{t−1} + e_t to the scores. Returns the residuals e,
/// which are nearer to white noise, and the matrix C = (I − A)⁻¹, which restores the scores'
/// autocorrelation, or *colour*. If e has the long-run variance Ω, the scores have C·Ω·C′. Returns
/// `None` if a fit or the inverse does not exist.
pub(crate) fn prewhitened(scores: &[Vec<f64>]) -> Option<(Vec<Vec<f64>>, DMatrix<f64>)> {
    let size = scores.len();
    let lagged: Vec<&[f64]> = scores.iter().map(|score| &score[..score.len() - 1]).collect();
    let fits = scores.iter().map(|score| least_squares(&score[1..], &lagged).ok());
    let fits = fits.collect::<Option<Vec<_>>>()?;
    let colour = DMatrix::from_fn(size, size, |i, j| f64::from(i == j) - fits[i].coefficients[j])
        .try_inverse()?;
    Some((fits.into_iter().map(|fit| fit.residuals).collect(), colour))
}
