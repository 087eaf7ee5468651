//! The semiparametric test of d = d0 of Lobato and Robinson (1998), in the form of equations 7 and
//! 8 of Iacone, Nielsen and Taylor (2022):
//!
//! t = −√m · Σ ν_j·j^(2·d0)·I(λ_j) / Σ j^(2·d0)·I(λ_j), with ν_j = ln j − (1/m)·Σ ln j and j ≤ m.

use std::sync::Arc;

use super::short_run::short_run_ratio;
use crate::caution::Caution;
use crate::stats::breaks::{BreaksPlan, Detail};
use crate::stats::numeric::*;
use crate::stats::tools::bootstrap::Wild;
use crate::stats::tools::least_squares::polynomial_residuals;
use crate::stats::tools::second_look::*;
use crate::stats::tools::spectrum::{
    automatic_bandwidth, bounded_bandwidth, check_random, first_autocorrelation, lowest,
    periodogram_by,
};
use crate::stats::{
    Alternative, Bandwidth, BreaksOptions, Error, Inference, Result, Warning, options,
};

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
        /// Where the p-value comes from.
        inference: Inference = Inference::Asymptotic,
        /// The number of bootstrap draws.
        reps: usize = 999,
        /// The seed of the bootstrap.
        seed: u64 = 0,
        /// If the data are the residuals of [`breaks`](crate::stats::breaks()), its options and
        /// its fitted values, so that the bootstrap can repeat the search.
        fit: Option<(BreaksOptions, Vec<f64>)> = None,
    }
}

/// The result of [`lobato_robinson`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LobatoRobinson {
    /// The t statistic, standard normal under the null and large when d exceeds `d0`.
    pub statistic: f64,
    /// The p-value.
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
    let mut test = plan.apply(data, &plan.periodogram(data)?)?;
    if options.inference == Inference::Bootstrap {
        let fit = options.fit.as_ref().map(|(options, fitted)| (options, &fitted[..]));
        test.p_value = plan.bootstrap(data, fit, test.statistic, options.seed)?;
    }
    Ok(test)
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
            warnings.push(Warning::new(Caution::OrderOutOfRange, format!(
                "the test holds for `d0` strictly between -0.5 and 0.5, not {d0}; difference a nonstationary series and test d0 - 1, or use `lm_test`"
            )));
        }
        let p_value = normal_p_value(statistic, self.options.alternative);
        Ok(LobatoRobinson { statistic, p_value, bandwidth: m, warnings })
    }

    /// The p-value from draws of order d0, with the short-run dynamics and the variances of the data.
    pub(crate) fn bootstrap(
        &self,
        data: &[f64],
        fit: Option<Fitted>,
        statistic: f64,
        seed: u64,
    ) -> Result<f64> {
        const MOST_LAGS: usize = 2;
        let Self { options, .. } = self;
        let draws = Wild::sieve(&self.whitened(data), options.d0, MOST_LAGS)?;
        let draws = draws.around(self.firm_shifts(data, fit)?);
        let plan = || Retest::new(data.len(), options, fit);
        Ok(draws
            .retest(options.reps, seed, plan, Retest::statistic)?
            .p_value(statistic, options.alternative))
    }

    fn whitened(&self, data: &[f64]) -> Vec<f64> {
        fractional_difference(&centered(data), self.options.d0)
    }

    /// The fitted values of a fit, less the shifts that errors of order d0 could have made. A draw
    /// that kept those would have real breaks where the data have none.
    fn firm_shifts(&self, residuals: &[f64], fit: Option<Fitted>) -> Result<Vec<f64>> {
        /// The t ratio of a shift at the best of all dates is seldom larger by chance.
        const FIRM: f64 = 3.5;
        let Some((options, fitted)) = fit.filter(|fit| !fit.1.is_empty()) else {
            return Ok(Vec::new());
        };
        if fitted.len() != residuals.len() {
            return Err(Error::invalid(
                "fit",
                "the fitted values and the residuals differ in length",
            ));
        }
        let (errors, trend) =
            (self.whitened(residuals), polynomial_residuals(fitted, options.change.degree()));
        let root = first_autocorrelation(&errors).max(0.0);
        let variance = sum_of_squares(&errors) / errors.len() as f64 * (1.0 + root) / (1.0 - root);
        let signal = self.whitened(&trend);
        let explained = dot(&signal, &signal) + 2.0 * dot(&signal, &errors);
        Ok(if explained > FIRM * FIRM * variance { trend } else { Vec::new() })
    }

    /// A warning if a rejection may come from short-run dynamics, the variance or the search for breaks.
    pub(crate) fn check(
        &self,
        data: &[f64],
        fit: Option<Fitted>,
        test: &LobatoRobinson,
    ) -> Option<Warning> {
        let Self { options, .. } = self;
        let LobatoRobinson { statistic, p_value, .. } = *test;
        let is_bootstrap = options.inference == Inference::Bootstrap;
        // The bootstrap allows for most dynamics itself, so it takes evidence of more.
        let least = if is_bootstrap { 1.5 } else { 0.0 };
        let is_suspect =
            is_starred(p_value).then(|| short_run_ratio(data, 0.0))? * statistic.signum() > least;
        let narrower = (test.bandwidth / 2).max(2);
        let look = || {
            let bandwidth = Bandwidth::Count(narrower);
            let options = LobatoRobinsonOptions { bandwidth, reps: LOOK_REPS, ..options.clone() };
            let plan = Self::new(data.len(), &options)?;
            let second = plan.apply(data, &plan.periodogram(data)?)?;
            match is_bootstrap {
                true => plan.bootstrap(data, fit, second.statistic, LOOK_SEED),
                false => Ok(second.p_value),
            }
        };
        if is_suspect
            && let Ok(second) = look()
            && overturns(p_value, second)
        {
            let effect = contrast(p_value, &format!("with {narrower} frequencies"), second);
            let message = format!("the verdict may come from short-run dynamics: {effect}");
            return Some(Warning::new(Caution::ShortRunDynamics, message).hint(LOWER_BANDWIDTH));
        }
        let draws = || {
            let draws = Wild::new(&self.whitened(data), options.d0, &[], &[]);
            (!is_bootstrap).then_some(draws.around(self.firm_shifts(data, fit).ok()?))
        };
        let redraw =
            Redraw { statistic, p_value, alternative: options.alternative, remedy: USE_BOOTSTRAP };
        redraw.check(draws, || Retest::new(data.len(), options, fit), Retest::statistic)
    }
}

/// The options of the fit that left the data as its residuals, and its fitted values, which
/// may be left empty if it has no break.
pub(crate) type Fitted<'a> = (&'a BreaksOptions, &'a [f64]);

/// The test on a bootstrap draw, after the same search for breaks.
struct Retest(Option<BreaksPlan>, LobatoRobinsonPlan);

impl Retest {
    fn new(n: usize, options: &LobatoRobinsonOptions, fit: Option<Fitted>) -> Result<Self> {
        Ok(Self(
            fit.map(|fit| BreaksPlan::new(n, fit.0)).transpose()?,
            LobatoRobinsonPlan::new(n, options)?,
        ))
    }

    fn statistic(&self, draw: &[f64]) -> Result<f64> {
        let fit =
            self.0.as_ref().map(|plan| plan.apply_for(Detail::Residuals, draw)).transpose()?;
        let residuals = fit.as_ref().map_or(draw, |fit| &fit.residuals);
        Ok(self.1.apply(residuals, &self.1.periodogram(residuals)?)?.statistic)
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
