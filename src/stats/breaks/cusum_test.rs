//! The OLS-CUSUM test of Ploberger and Krämer (1992): max_k |Σ_{t≤k} e_t|/(σ√n), whose limit is the
//! supremum of the absolute value of a Brownian bridge.

use std::f64::consts::{PI, TAU};

use crate::stats::numeric::{cumulate, first_largest};
use crate::stats::tools::least_squares::checked_fit;
use crate::stats::tools::long_run_variance::{bartlett_lags, bartlett_sum};
use crate::stats::{Result, Trend, options};

/// The points that the limit exceeds with probability 10%, 5% and 1%.
const KOLMOGOROV_CRITICAL: [f64; 3] = [1.22384787, 1.35809864, 1.62762361];

options! {
    /// Options of [`cusum_test`].
    CusumOptions {
        /// The autocovariances in σ², with Bartlett weights; 0 for uncorrelated errors.
        lags: usize = 0,
    }
}

/// The result of [`cusum_test`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CusumTest {
    /// The largest absolute value of the process.
    pub statistic: f64,
    /// The probability of a larger one if no coefficient changes.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The number of observations summed where the process is largest.
    pub position: usize,
    /// The scaled running sums of the residuals.
    pub process: Vec<f64>,
}

/// Tests whether the regression of `y` on a constant and `x` is stable.
pub fn cusum_test(y: &[f64], x: &[&[f64]], options: &CusumOptions) -> Result<CusumTest> {
    let (_, fit) = checked_fit(y, x, Trend::Constant)?;
    let lags = bartlett_lags(Some(options.lags), y.len())?;
    let variance = bartlett_sum(&[&fit.residuals], lags)[0] / fit.freedom() as f64;
    let scale = (variance * y.len() as f64).sqrt();
    let mut process: Vec<f64> = fit.residuals.iter().map(|residual| residual / scale).collect();
    cumulate(&mut process);
    let (index, statistic) = first_largest(process.iter().map(|value| value.abs()));
    Ok(CusumTest {
        statistic,
        p_value: kolmogorov_tail(statistic),
        critical_values: KOLMOGOROV_CRITICAL,
        position: index + 1,
        process,
    })
}

/// The probability that a Brownian bridge leaves ±`bound`, by whichever series converges faster.
fn kolmogorov_tail(bound: f64) -> f64 {
    if bound < 1.0 {
        let term = |odd: f64| libm::exp(-(odd * PI / bound).powi(2) / 8.0);
        return 1.0 - TAU.sqrt() / bound * [1.0, 3.0, 5.0, 7.0].map(term).iter().sum::<f64>();
    }
    let term = |j: i32| (-1f64).powi(j - 1) * libm::exp(-2.0 * (f64::from(j) * bound).powi(2));
    2.0 * (1..=5).map(term).sum::<f64>()
}
