//! The semiparametric test of d = d0 of Lobato and Robinson (1998), in the form of equations 7 and
//! 8 of Iacone, Nielsen and Taylor (2022):
//!
//! t = −√m · Σ ν_j·j^(2·d0)·I(λ_j) / Σ j^(2·d0)·I(λ_j), with ν_j = ln j − (1/m)·Σ ln j and j ≤ m.

use std::sync::Arc;

use crate::stats::numeric::*;
use crate::stats::tools::spectrum::{
    automatic_bandwidth, bounded_bandwidth, check_random, lowest, periodogram_by,
};
use crate::stats::{Alternative, Bandwidth, Error, Result, Warning, options};

const LARGEST_ORDER: f64 = 5.0;

options! {
    /// The options of [`lobato_robinson`].
    LobatoRobinsonOptions {
        /// The order of integration under the null hypothesis.
        d0: f64 = 0.0,
        /// The number of frequencies.
        bandwidth: Bandwidth = Bandwidth::Power(0.65),
        /// The side of `d0` on which the test rejects.
        alternative: Alternative = Alternative::TwoSided,
    }
}

/// The result of [`lobato_robinson`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LobatoRobinson {
    /// The t statistic, standard normal under the null and large when d exceeds `d0`.
    pub statistic: f64,
    /// The asymptotic p-value.
    pub p_value: f64,
    /// The number of frequencies used.
    pub bandwidth: usize,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Tests whether a stationary series is integrated of order `d0`.
///
/// To allow for breaks in the mean, pass the residuals of a fit with those breaks.
pub fn lobato_robinson(data: &[f64], options: &LobatoRobinsonOptions) -> Result<LobatoRobinson> {
    let plan = LobatoRobinsonPlan::new(data.len(), options)?;
    plan.apply(data, &plan.periodogram(data)?)
}

pub(crate) struct LobatoRobinsonPlan {
    options: LobatoRobinsonOptions,
    fourier: Arc<RealFourier>,
    /// The bandwidth, or the most that the automatic rule can give.
    widest: usize,
    /// Δ^d0, for the automatic rule.
    whitening: Option<Differencer>,
    weights: Arc<Weights>,
}

impl LobatoRobinsonPlan {
    pub(crate) fn new(n: usize, options: &LobatoRobinsonOptions) -> Result<Self> {
        let d0 = options.d0;
        if !(-LARGEST_ORDER..=LARGEST_ORDER).contains(&d0) {
            let message = format!("`d0` must lie between -0.5 and 0.5, but is {d0}");
            return Err(Error::invalid("d0", message));
        }
        check_can_vary("y", n)?;
        let fixed = options.bandwidth.fixed(n)?;
        let widest = fixed.unwrap_or_else(|| bounded_bandwidth(f64::MAX, n));
        // Near bandwidths share their weights.
        let count = widest.next_power_of_two();
        Ok(Self {
            options: options.clone(),
            fourier: RealFourier::new(n),
            widest,
            whitening: fixed.is_none().then(|| Differencer::new(d0, n)),
            weights: shared((count, d0.to_bits()), 3 * count, || Weights::new(count, d0)),
        })
    }

    /// The costly part of the test. It is the same under any options, so other plans can use it too.
    pub(crate) fn periodogram(&self, data: &[f64]) -> Result<Vec<f64>> {
        check_random(data)?;
        Ok(periodogram_by(&self.fourier, data))
    }

    pub(crate) fn apply(&self, data: &[f64], periodogram: &[f64]) -> Result<LobatoRobinson> {
        let m = self.whitening.as_ref().map_or(self.widest, |own| automatic_bandwidth(data, own));
        let (ordinates, weights, d0) = (lowest(periodogram, m)?, &self.weights, self.options.d0);
        let weighted_log = dot(&weights.slope, ordinates) / dot(&weights.level, ordinates);
        let statistic = (m as f64).sqrt() * (weights.log_sums[m - 1] / m as f64 - weighted_log);
        let mut warnings = Vec::new();
        if d0.abs() >= 0.5 {
            warnings.push(Warning::new(format!(
                "the test holds for `d0` strictly between -0.5 and 0.5, not {d0}; difference a nonstationary series and test d0 - 1, or use `lm_test`"
            )));
        }
        let p_value = normal_p_value(statistic, self.options.alternative);
        Ok(LobatoRobinson { statistic, p_value, bandwidth: m, warnings })
    }
}

/// The weights on the ordinates, for every bandwidth up to their number.
struct Weights {
    /// j^(2·d0).
    level: Vec<f64>,
    /// j^(2·d0)·ln j.
    slope: Vec<f64>,
    /// The running sums of ln j.
    log_sums: Vec<f64>,
}

impl Weights {
    fn new(count: usize, d0: f64) -> Self {
        let mut logs: Vec<f64> = (1..=count).map(|j| libm::log(j as f64)).collect();
        let level: Vec<f64> = logs.iter().map(|log| libm::exp(2.0 * d0 * log)).collect();
        let slope = logs.iter().zip(&level).map(|(log, level)| log * level).collect();
        cumulate(&mut logs);
        Self { level, slope, log_sums: logs }
    }
}
