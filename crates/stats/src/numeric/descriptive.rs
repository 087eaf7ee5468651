//! Descriptive statistics: the sample standard deviation and sample quantiles. For summaries of
//! simulations, also the Monte Carlo standard errors of a quantile and of a root mean squared
//! error (RMSE).

use super::vector::{centered, sum_of_squares};

/// Returns the sample standard deviation, with divisor n − 1. There must be at least two values.
pub fn standard_deviation(data: &[f64]) -> f64 {
    (sum_of_squares(&centered(data)) / (data.len() - 1) as f64).sqrt()
}

/// Sorts numbers in increasing order.
pub fn sort_ascending(values: &mut [f64]) {
    values.sort_unstable_by(f64::total_cmp);
}

/// A sample of at least one value, sorted in increasing order.
pub struct SortedSample(Vec<f64>);

impl SortedSample {
    /// Sorts `data`, which must not be empty.
    pub fn new(mut data: Vec<f64>) -> Self {
        sort_ascending(&mut data);
        Self(data)
    }

    /// Returns the sample quantile at probability p, interpolated at the order statistic
    /// 1 + (n − 1)p, as R does by default.
    pub fn quantile(&self, probability: f64) -> f64 {
        let rank = probability.clamp(0.0, 1.0) * (self.0.len() - 1) as f64;
        let (below, above) = (self.0[rank.floor() as usize], self.0[rank.ceil() as usize]);
        below + rank.fract() * (above - below)
    }

    /// Returns the standard error √(p(1 − p)/n)/f of the quantile at probability p. The density f
    /// there is the slope of probability against quantile over the range p ± 2√(p(1 − p)/n).
    pub fn quantile_error(&self, probability: f64) -> f64 {
        let error = (probability * (1.0 - probability) / self.0.len() as f64).sqrt();
        let (low, high) =
            ((probability - 2.0 * error).max(0.0), (probability + 2.0 * error).min(1.0));
        error * (self.quantile(high) - self.quantile(low)) / (high - low)
    }
}

/// The moments of a simulated estimator's draws.
pub struct Moments {
    /// The number of draws.
    pub count: f64,
    /// The mean of the draws less the true value.
    pub bias: f64,
    /// The standard deviation, with divisor `count` − 1.
    pub sd: f64,
    /// The standardised third moment, which is 0 for a symmetric distribution.
    pub skewness: f64,
    /// The standardised fourth moment, which is 3 for a normal distribution.
    pub kurtosis: f64,
}

impl Moments {
    /// The root mean squared error, and its standard error by the delta method.
    pub fn rmse(&self) -> (f64, f64) {
        let spread = self.sd * ((self.count - 1.0) / self.count).sqrt();
        let rmse = libm::hypot(self.bias, spread);
        if rmse == 0.0 {
            return (0.0, 0.0);
        }
        // The variance of the squared error, divided by RMSE⁴ so that it cannot overflow. For an
        // error b + s·z with z standardised, it is s⁴·(kurtosis − 1) + 4b·s³·skewness + 4b²·s².
        let (bias, spread) = (self.bias / rmse, spread / rmse);
        let variance = spread
            * spread
            * ((self.kurtosis - 1.0) * spread * spread
                + 4.0 * bias * spread * self.skewness
                + 4.0 * bias * bias);
        // A square root has half the relative standard error of its argument.
        (rmse, 0.5 * rmse * (variance.max(0.0) / (self.count - 1.0).max(1.0)).sqrt())
    }
}
