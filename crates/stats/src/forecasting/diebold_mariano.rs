//! The test of Diebold and Mariano (1995) that two forecasts are equally accurate: the t ratio of
//! the mean difference between their losses.
//!
//! The errors of forecasts h periods ahead (the *horizon*) overlap, and so are correlated up to lag
//! h − 1. The mean of n differences thus has 1/n times their *long-run variance*: the sum of their
//! autocovariances at all lags, positive and negative, here those below h. Harvey, Leybourne and
//! Newbold (1997) multiply the ratio by √((n + 1 − 2h + h(h − 1)/n)/n), and compare it with
//! Student's t.

use super::forecast::check_horizon;
use crate::numeric::*;
use crate::tools::least_squares::{OlsFit, std_errors};
use crate::tools::long_run_variance::bartlett_sum;
use crate::tools::spectrum::products_to_lag;
use crate::{Alternative, Error, ErrorModel, Result, options};

/// What a forecast error costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// The square of the error.
    Squared,
    /// The absolute value of the error.
    Absolute,
}

/// How the variance of the mean difference in losses is estimated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LossVariance {
    /// From the autocovariances below the horizon.
    Truncated,
    /// From the autocovariances below the horizon h, with Bartlett's weight 1 − j/h at lag j. This
    /// estimate is never negative.
    Bartlett,
    /// From all the autocovariances, with weights that Andrews' rule chooses from the data, after
    /// an autoregression has removed most of the correlation. The small-sample factor for the
    /// horizon does not apply.
    Andrews,
}

options! {
    /// Options of [`diebold_mariano`].
    DieboldMarianoOptions {
        /// How many periods ahead the forecasts were made.
        horizon: usize = 1,
        /// What an error costs.
        loss: Loss = Loss::Squared,
        /// The alternative hypothesis. `Less` is that the first forecast has the smaller expected
        /// loss.
        alternative: Alternative = Alternative::TwoSided,
        /// The estimate of the variance.
        variance: LossVariance = LossVariance::Truncated,
    }
}

/// The result of [`diebold_mariano`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DieboldMariano {
    /// The t ratio, which is negative if the first forecast has the smaller loss.
    pub statistic: f64,
    /// The p-value, from Student's t with n − 1 degrees of freedom.
    pub p_value: f64,
    /// The mean loss of each forecast.
    pub losses: [f64; 2],
    /// The estimate of the variance that was used. It is Bartlett's where the truncated one is not
    /// positive.
    pub variance: LossVariance,
}

/// The loss of each of these forecast errors.
fn losses(errors: &[f64], loss: Loss) -> Vec<f64> {
    errors
        .iter()
        .map(|error| if loss == Loss::Squared { error * error } else { error.abs() })
        .collect()
}

/// The loss of the first forecast less that of the second, at each date.
pub fn loss_differences(errors: &[f64], other_errors: &[f64], loss: Loss) -> Vec<f64> {
    let pairs = losses(errors, loss).into_iter().zip(losses(other_errors, loss));
    pairs.map(|(first, second)| first - second).collect()
}

/// Tests that two series of forecast errors have the same expected loss.
///
/// The statistic is the t ratio of the mean difference between the losses, with the small-sample
/// correction of Harvey, Leybourne and Newbold.
///
/// # Null hypothesis
///
/// The two forecasts have the same expected loss. The alternative is that they differ or, as
/// `options.alternative` says, that the first has the smaller or the greater loss.
///
/// # Errors
///
/// Fails if the horizon is not from 1 to 1,000, the errors are too few for it, are not finite or
/// differ in number, or the difference in losses is constant.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, diebold_mariano};
///
/// // The second forecast has the errors of the first, plus a bias of 2.
/// let errors = arfima(100, &Default::default())?;
/// let biased: Vec<f64> = errors.iter().map(|error| error + 2.0).collect();
/// let test = diebold_mariano(&errors, &biased, &Default::default())?;
/// assert!(test.statistic < 0.0 && test.p_value < 0.001);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Diebold and Mariano (1995), "Comparing predictive accuracy", *Journal of Business & Economic
///   Statistics* 13, 253–263.
/// - Harvey, Leybourne and Newbold (1997), "Testing the equality of prediction mean squared
///   errors", *International Journal of Forecasting* 13, 281–291.
pub fn diebold_mariano(
    errors: &[f64],
    other_errors: &[f64],
    options: &DieboldMarianoOptions,
) -> Result<DieboldMariano> {
    let DieboldMarianoOptions { horizon, loss, alternative, .. } = *options;
    check_finite("errors", errors)?;
    check_finite("other_errors", other_errors)?;
    if errors.len() != other_errors.len() {
        let message = format!(
            "`other_errors` has {} observations and `errors` {}",
            other_errors.len(),
            errors.len()
        );
        return Err(Error::invalid("other_errors", message));
    }
    check_horizon(horizon)?;
    check_enough(
        errors.len(),
        2 * horizon + 3,
        &format!("to compare forecasts at a horizon of {horizon}"),
    )?;
    let [first, second] = [errors, other_errors].map(|errors| losses(errors, loss));
    let (differences, n) = (loss_differences(errors, other_errors, loss), errors.len() as f64);
    if is_rounding_error(sum_of_squares(&centered(&differences)), &first) {
        return Err(Error::degenerate(
            "the two losses differ by the same amount at every date, which leaves nothing to test",
        ));
    }
    let (statistic, variance) = mean_loss_ratio(&differences, options)?;
    let p_value = match alternative {
        Alternative::TwoSided => 2.0 * t_cdf(-statistic.abs(), n - 1.0),
        Alternative::Less => t_cdf(statistic, n - 1.0),
        Alternative::Greater => t_cdf(-statistic, n - 1.0),
    };
    Ok(DieboldMariano { statistic, p_value, losses: [mean(&first), mean(&second)], variance })
}

/// Returns the t ratio of the mean of `loss_differences`, and the estimate of the variance that it
/// used. [`diebold_mariano`] must have accepted the `options` for a sample of this length.
pub fn mean_loss_ratio(
    loss_differences: &[f64],
    options: &DieboldMarianoOptions,
) -> Result<(f64, LossVariance)> {
    let DieboldMarianoOptions { horizon, mut variance, .. } = *options;
    let (deviations, n, h) =
        (centered(loss_differences), loss_differences.len() as f64, horizon as f64);
    // `products[j]` is n times the autocovariance at lag j. Each lag but 0 counts twice in the sum.
    let products = products_to_lag(&deviations, horizon - 1);
    let truncated = 2.0 * sum(&products[..horizon]) - products[0];
    if variance == LossVariance::Truncated && truncated <= 0.0 {
        variance = LossVariance::Bartlett;
    }
    // Turns n times the long-run variance into the corrected standard error of the mean.
    let corrected = |sum: f64| (sum / (n * (n + 1.0 - 2.0 * h + h * (h - 1.0) / n))).sqrt();
    let std_error = match variance {
        LossVariance::Truncated => corrected(truncated),
        LossVariance::Bartlett => corrected(bartlett_sum(&[deviations], horizon - 1)[0]),
        LossVariance::Andrews => {
            // The mean is the coefficient of a regression on a constant, with a robust standard
            // error.
            let fit = OlsFit::new(loss_differences, &[vec![1.0; loss_differences.len()]])?;
            std_errors(&fit.covariance(ErrorModel::Andrews { prewhiten: true })?)[0]
        }
    };
    let statistic = mean(loss_differences) / std_error;
    if !statistic.is_finite() {
        return Err(Error::degenerate("the difference in losses has no long-run variance"));
    }
    Ok((statistic, variance))
}
