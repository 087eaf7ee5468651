//! A test for a change in the slope of a trend, for errors of any order of integration d from 0 to
//! 1.5. The order is how often the errors must be differenced to have short memory: 0 for white
//! noise, 1 for a random walk, and possibly a fraction. It is estimated by the extended local
//! Whittle method, from the lowest Fourier frequencies, whose number is the *bandwidth*.
//!
//! The statistic is the largest of the Wald statistics that `WaldProcess` computes, one for each
//! candidate *position* (the number of observations before the break). Its p-value comes from
//! Gaussian white noise integrated to the estimated order (`Inference::Asymptotic`), or from a wild
//! bootstrap (`Inference::Bootstrap`). That fits a model without a break, with an order d and one
//! autoregressive term, and gives its shocks random signs.

use std::ops::RangeInclusive;

use super::sup_wald::{HIGHEST_ESTIMATE, WaldProcess};
use super::sup_wald_draws::{ShortRunTerm, null_model};
use super::sup_wald_null::SupWaldNull;
use crate::caution::Caution;
use crate::numeric::*;
use crate::tools::bootstrap::{Retests, WildBootstrap, check_reps};
use crate::tools::least_squares::polynomial_residuals;
use crate::tools::simulated_null::SimulatedNull;
use crate::tools::spectrum::{AtBandwidth, ExtendedWhittle};
use crate::{Bandwidth, Inference, Result, TabulatedTest, Warning, options};

const FEWEST_OBSERVATIONS: usize = 20;
/// The numbers of simulated statistics that a user may ask for.
pub const ALLOWED_REPS: RangeInclusive<usize> = 99..=1_000_000;

/// The warning for an estimate of d that ends on its upper bound.
const AT_LIMIT: &str = "the estimate of d is at its upper limit of 1.5: either the break is large, \
    or d is too high for this test, which then rejects too often";

options! {
    /// The options of [`trend_break_test`].
    TrendBreakOptions {
        /// The share of the sample at each end where no break is sought, or a number of
        /// observations.
        trim: f64 = 0.15,
        /// The number of frequencies in the estimate of d. `Power(a)` means ⌊n^a⌋ for n
        /// observations.
        bandwidth: Bandwidth = Bandwidth::Power(0.65),
        /// The number of simulated statistics behind the p-value.
        reps: usize = 4999,
        /// The seed of that simulation. Without the bootstrap, calls with the same options and
        /// sample size reuse the simulated statistics.
        seed: u64 = 0,
        /// Whether the simulated statistics come from fractionally integrated Gaussian noise
        /// (`Asymptotic`), or from a bootstrap of the ARFIMA(1, d, 0) model that fits the data.
        inference: Inference = Inference::Asymptotic,
    }
}

/// The result of [`trend_break_test`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrendBreak {
    /// The largest Wald statistic.
    pub statistic: f64,
    /// The simulated p-value, which is at least 1/(`reps` + 1).
    pub p_value: f64,
    /// The simulated critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The estimate of d, made as if there were no break.
    pub d: f64,
    /// The position at which the Wald statistic is largest.
    pub position: usize,
    /// The first candidate position.
    pub first_position: usize,
    /// The Wald statistic at each candidate position.
    pub process: Vec<f64>,
    /// The number of frequencies in the estimate of d.
    pub bandwidth: usize,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Tests a linear trend against one whose slope changes at an unknown date.
///
/// The statistic is the largest Wald statistic for a change in slope, after the data are
/// differenced by their estimated order of integration d. Its p-value is simulated.
///
/// # Null hypothesis
///
/// The series is a linear trend plus errors of some order d from 0 to 1.5. The alternative is that
/// the slope changes once, with no jump in the level.
///
/// # Errors
///
/// Fails if an option is out of range, there are fewer than 20 observations, or the data are not
/// finite or lie exactly on a line.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{TrendBreakOptions, arfima, trend_break_test};
///
/// // White noise around a trend whose slope rises from 0 to 100 after observation 60.
/// let mut y = arfima(100, &Default::default())?;
/// y[60..].iter_mut().zip(1..).for_each(|(value, t)| *value += 100.0 * f64::from(t));
/// let mut options = TrendBreakOptions::default();
/// options.reps = 199;
/// let test = trend_break_test(&y, &options)?;
/// assert!(test.p_value < 0.05);
/// assert!(test.position.abs_diff(60) <= 2);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// The test follows section 3.3 of Chang and Perron, who credit it to Iacone, Leybourne and Taylor.
///
/// - Chang and Perron (2017), "Fractional unit root tests allowing for a structural change in trend
///   under both the null and alternative hypotheses", *Econometrics* 5, 5.
/// - Iacone, Leybourne and Taylor (2013), "Testing for a break in trend when the order of
///   integration is unknown", *Journal of Econometrics* 176, 30–45.
pub fn trend_break_test(data: &[f64], options: &TrendBreakOptions) -> Result<TrendBreak> {
    TrendBreakPlan::new(data.len(), options)?.test(data, options.seed)
}

/// The part of [`trend_break_test`] that depends only on the length and the options, for use on
/// many series.
pub struct TrendBreakPlan {
    options: TrendBreakOptions,
    candidates: Candidates,
    /// The estimator of d and the simulated null distribution, both of which depend on the
    /// bandwidth. An automatic bandwidth depends on the series, so they are reached through `with`,
    /// which passes the bandwidth for a series and these two to a closure.
    by_bandwidth: AtBandwidth<(ExtendedWhittle, SimulatedNull<SupWaldNull>)>,
}

impl TrendBreakPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &TrendBreakOptions) -> Result<Self> {
        let TrendBreakOptions { reps, seed, .. } = *options;
        check_enough(n, FEWEST_OBSERVATIONS, "to test for a trend break")?;
        check_reps(reps, ALLOWED_REPS)?;
        // Each candidate leaves at least 2 observations on either side.
        let candidates = Candidates::for_supremum(n, options.trim, 2)?;
        let by_bandwidth = AtBandwidth::new(options.bandwidth, n, move |bandwidth| {
            let null = SimulatedNull::with(SupWaldNull::new(n, bandwidth, candidates), reps, seed);
            // The estimator may difference the series once, which lets d reach 1.5.
            Ok((ExtendedWhittle::new(n, bandwidth, 1)?, null))
        })?;
        Ok(Self { options: options.clone(), candidates, by_bandwidth })
    }

    /// Tests `data`. `seed` is the seed of the bootstrap, if the options ask for one.
    pub fn test(&self, data: &[f64], seed: u64) -> Result<TrendBreak> {
        check_varies("y", data)?;
        let (residuals, candidates) = (polynomial_residuals(data, 1), self.candidates);
        check_residuals(&residuals, data, "a linear trend")?;
        self.by_bandwidth.with(&residuals, |bandwidth, (whittle, null)| {
            let process = WaldProcess::new(&residuals, whittle, candidates)?;
            let (index, statistic) = process.supremum();
            let TabulatedTest { p_value, critical_values, .. } = match self.options.inference {
                Inference::Bootstrap => self
                    .retest(&null_model(data, ShortRunTerm::Ar), self.options.reps, seed)?
                    .test(statistic)?,
                Inference::Asymptotic => null.test(process.d, statistic)?,
            };
            let is_at_limit = process.d == HIGHEST_ESTIMATE;
            Ok(TrendBreak {
                statistic,
                p_value,
                critical_values,
                d: process.d,
                position: candidates.first + index,
                first_position: candidates.first,
                process: process.values,
                bandwidth,
                warnings: Vec::from_iter(
                    is_at_limit.then(|| Warning::new(Caution::OrderOutOfRange, AT_LIMIT)),
                ),
            })
        })
    }

    /// Computes only the statistic of `data`.
    pub fn statistic(&self, data: &[f64]) -> Result<f64> {
        let residuals = polynomial_residuals(data, 1);
        self.by_bandwidth.with(&residuals, |_, (whittle, _)| {
            let (_, statistic) = WaldProcess::new(&residuals, whittle, self.candidates)?.supremum();
            Ok(statistic)
        })
    }

    /// Computes the test statistic on `reps` series from the bootstrap `draws`.
    fn retest(&self, draws: &WildBootstrap, reps: usize, seed: u64) -> Result<Retests> {
        draws.retest(reps, seed, || Ok(()), |(), draw| self.statistic(draw))
    }
}
