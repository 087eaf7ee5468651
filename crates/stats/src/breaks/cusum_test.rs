//! The OLS-CUSUM test of Ploberger and Krämer (1992), that the coefficients of a regression are
//! stable.
//!
//! For n least-squares residuals e_t with (long-run) variance σ², the *process* is Σ_{t≤k}
//! e_t/(σ√n) at each k. The statistic is its largest absolute value, whose limit is the supremum of
//! the absolute value of a Brownian bridge (Kolmogorov's distribution).

use crate::numeric::{cumulate, first_largest, kolmogorov_tail};
use crate::tools::least_squares::checked_fit;
use crate::tools::long_run_variance::{bartlett_lags, bartlett_sum};
use crate::{Result, Trend, options};

/// The points that the limit exceeds with probability 10%, 5% and 1%.
const KOLMOGOROV_CRITICAL: [f64; 3] = [1.22384787, 1.35809864, 1.62762361];

options! {
    /// Options of [`cusum_test`].
    CusumOptions {
        /// The number of autocovariances, with Bartlett weights, in the variance of the errors; 0
        /// for uncorrelated errors.
        lags: usize = 0,
    }
}

/// The result of [`cusum_test`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CusumTest {
    /// The largest absolute value of the process.
    pub statistic: f64,
    /// The probability of a larger statistic if no coefficient changes.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The number of observations summed where the process is largest.
    pub position: usize,
    /// The scaled running sums of the residuals.
    pub process: Vec<f64>,
}

/// Tests whether the regression of `y` on a constant and `x` is stable.
///
/// The statistic is the largest absolute running sum of the residuals, divided by σ√n.
///
/// # Null hypothesis
///
/// The coefficients are constant. The alternative is a change at an unknown date; the test has
/// power against one that moves the mean of `y`.
///
/// # Errors
///
/// Fails if there are too many lags, the regressors are collinear, or the data are too few, not
/// finite, differ in length or fit exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, cusum_test};
///
/// // White noise whose mean rises by 10 after observation 60.
/// let mut y = arfima(100, &Default::default())?;
/// y[60..].iter_mut().for_each(|value| *value += 10.0);
/// let test = cusum_test(&y, &[], &Default::default())?;
/// assert!(test.p_value < 0.001);
/// assert_eq!(test.position, 60);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Ploberger and Krämer (1992), "The CUSUM test with OLS residuals", *Econometrica* 60, 271–285.
pub fn cusum_test(y: &[f64], x: &[&[f64]], options: &CusumOptions) -> Result<CusumTest> {
    let (_, fit) = checked_fit(y, x, Trend::Constant)?;
    let lags = bartlett_lags(Some(options.lags), y.len())?;
    // `bartlett_sum` is the residuals' sum of squares plus their weighted lagged products.
    let variance = bartlett_sum(&[&fit.residuals], lags)[0] / fit.residual_df() as f64;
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
