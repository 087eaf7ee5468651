//! The test of Lobato and Robinson (1998) that the order of integration d is d0, in the form of
//! equations 7 and 8 of Iacone, Nielsen and Taylor (2022). A series has order d if its fractional
//! difference Δ^d = (1 − L)^d, for the lag operator L, has *short memory*: only autocorrelation
//! that dies out quickly, called *short-run dynamics*. Its spectrum then grows like λ^(−2d) as λ
//! nears zero.
//!
//! t = −√m · Σ ν_j·j^(2·d0)·I(λ_j) / Σ j^(2·d0)·I(λ_j), with ν_j = ln j − (1/m)·Σ ln j and j ≤ m.
//!
//! The *ordinate* I(λ_j) is the periodogram, or sample spectrum, at the frequency λ_j = 2πj/n, and
//! m is the *bandwidth*. Under the null hypothesis j^(2·d0)·I(λ_j) has no slope in ln j, which t
//! measures.
//!
//! The p-value is normal, or from a *wild bootstrap*, which rebuilds the series with a random sign
//! on each of its shocks. The data may be the residuals of a trend with estimated breaks, and the
//! bootstrap then repeats the search for those breaks on every draw.

use std::sync::Arc;

use crate::breaks::{BreaksPlan, FitDetail};
use crate::caution::Caution;
use crate::numeric::*;
use crate::tools::bootstrap::WildBootstrap;
use crate::tools::least_squares::polynomial_residuals;
use crate::tools::spectrum::{
    automatic_bandwidth, bounded_bandwidth, check_random, first_autocorrelation, lowest_ordinates,
    periodogram_by,
};
use crate::{Alternative, Bandwidth, BreaksOptions, Error, Inference, Result, Warning, options};

/// A `d0` beyond ± this is an error. One from ±0.5 up to it only gets a warning.
const LARGEST_ORDER: f64 = 5.0;

options! {
    /// The options of [`lobato_robinson`].
    LobatoRobinsonOptions {
        /// The order of integration under the null hypothesis.
        d0: f64 = 0.0,
        /// The number of frequencies: a count, `Power(a)` for ⌊n^a⌋, or chosen from the data.
        bandwidth: Bandwidth = Bandwidth::Power(0.65),
        /// The side of `d0` on which the test rejects.
        alternative: Alternative = Alternative::TwoSided,
        /// Where the p-value comes from.
        inference: Inference = Inference::Asymptotic,
        /// The number of bootstrap draws.
        reps: usize = 999,
        /// The seed of the bootstrap.
        seed: u64 = 0,
        /// If the data are the residuals of [`breaks`](crate::breaks()), its options and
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

/// Tests the order of integration of a stationary series from its lowest frequencies, with no model
/// of its short-run dynamics.
///
/// The null hypothesis is that the order is `d0`, which must lie strictly between −0.5 and 0.5 and
/// is by default 0, or short memory. The alternative is another order, or only a lower or a higher
/// one if `options.alternative` says so. To allow for breaks in the mean, pass the residuals of a
/// fit with those breaks.
///
/// # Errors
///
/// Fails if an option is out of range, or the data are too few, not finite or have no random part.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, frac_diff, lobato_robinson};
///
/// let noise = arfima(4000, &Default::default())?;
/// let series = frac_diff(&noise, -0.4)?; // Integrated of order 0.4.
/// let test = lobato_robinson(&series, &Default::default())?;
/// // Short memory is rejected, and the positive statistic points to a higher order.
/// assert!(test.p_value < 0.01 && test.statistic > 0.0);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Lobato and Robinson (1998), "A nonparametric test for I(0)", *Review of Economic Studies* 65,
///   475–495.
/// - Iacone, Nielsen and Taylor (2022), "Semiparametric tests for the order of integration in the
///   possible presence of level breaks", *Journal of Business & Economic Statistics* 40, 880–896.
pub fn lobato_robinson(data: &[f64], options: &LobatoRobinsonOptions) -> Result<LobatoRobinson> {
    let plan = LobatoRobinsonPlan::new(data.len(), options)?;
    let mut test = plan.apply(data, &plan.periodogram(data)?)?;
    if options.inference == Inference::Bootstrap {
        let fit = options.fit.as_ref().map(|(options, fitted)| (options, &fitted[..]));
        test.p_value = plan.bootstrap(data, fit, test.statistic, options.seed)?;
    }
    Ok(test)
}

/// [`lobato_robinson`], prepared for one sample size and one set of options, so that many samples
/// can share the work.
pub struct LobatoRobinsonPlan {
    options: LobatoRobinsonOptions,
    fourier: Arc<RealFourier>,
    /// The bandwidth if it is fixed, or else the most that the automatic choice from the data can
    /// give.
    widest: usize,
    /// The fractional difference Δ^d0, since the automatic bandwidth depends on the autocorrelation
    /// that it leaves. It is `None` if the bandwidth is fixed.
    whitening: Option<Differencer>,
    weights: Arc<OrdinateWeights>,
}

impl LobatoRobinsonPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &LobatoRobinsonOptions) -> Result<Self> {
        let d0 = options.d0;
        if !(-LARGEST_ORDER..=LARGEST_ORDER).contains(&d0) {
            let message = format!("`d0` must lie between -0.5 and 0.5, but is {d0}");
            return Err(Error::invalid("d0", message));
        }
        check_can_vary("y", n)?;
        let fixed = options.bandwidth.fixed(n)?;
        let widest = fixed.unwrap_or_else(|| bounded_bandwidth(f64::MAX, n));
        // Rounding up lets plans with similar bandwidths share one cached table of weights.
        let count = widest.next_power_of_two();
        Ok(Self {
            options: options.clone(),
            fourier: RealFourier::new(n),
            widest,
            whitening: fixed.is_none().then(|| Differencer::new(d0, n)),
            // The arguments are the cache's key, the table's size in numbers, and how to make it.
            weights: cached_table((count, d0.to_bits()), 3 * count, || {
                OrdinateWeights::new(count, d0)
            }),
        })
    }

    /// Computes the periodogram, which is the costly part of the test. It does not depend on the
    /// options, so other plans can use it too.
    pub fn periodogram(&self, data: &[f64]) -> Result<Vec<f64>> {
        check_random(data)?;
        Ok(periodogram_by(&self.fourier, data))
    }

    /// Runs the asymptotic test on `data`, given its `periodogram`.
    pub fn apply(&self, data: &[f64], periodogram: &[f64]) -> Result<LobatoRobinson> {
        let m = self
            .whitening
            .as_ref()
            .map_or(self.widest, |whitening| automatic_bandwidth(data, whitening));
        let (ordinates, weights, d0) =
            (lowest_ordinates(periodogram, m)?, &self.weights, self.options.d0);
        let weighted_log =
            dot(&weights.numerator, ordinates) / dot(&weights.denominator, ordinates);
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

    /// Returns the p-value of `statistic` from a wild bootstrap, whose draws have order d0 and the
    /// short-run dynamics and variances of the data.
    pub fn bootstrap(
        &self,
        data: &[f64],
        fit: Option<FittedBreaks>,
        statistic: f64,
        seed: u64,
    ) -> Result<f64> {
        const MOST_LAGS: usize = 2;
        let Self { options, .. } = self;
        // A sieve bootstrap models the dynamics by an autoregression whose order AIC chooses.
        // `around` adds a trend to every draw.
        let draws = WildBootstrap::sieve(&self.whitened(data), options.d0, MOST_LAGS)?;
        let draws = draws.around(self.significant_shifts(data, fit)?);
        let plan = || RetestPlan::new(data.len(), options, fit);
        Ok(draws
            .retest(options.reps, seed, plan, RetestPlan::statistic)?
            .p_value(statistic, options.alternative))
    }

    /// Returns Δ^d0 of the demeaned data, which has short memory under the null hypothesis.
    fn whitened(&self, data: &[f64]) -> Vec<f64> {
        fractional_difference(&centered(data), self.options.d0)
    }

    /// Returns the broken trend to add to each bootstrap draw: the fitted values of `fit`, less
    /// their mean or line. It is empty if errors of order d0 could have made the shifts by chance,
    /// since a draw that kept them would have real breaks where the data have none.
    fn significant_shifts(&self, residuals: &[f64], fit: Option<FittedBreaks>) -> Result<Vec<f64>> {
        /// The t ratio of a shift at the best of all dates is seldom larger by chance.
        const SIGNIFICANT_T: f64 = 3.5;
        let Some((options, fitted)) = fit.filter(|(_, fitted)| !fitted.is_empty()) else {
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
        // `trend` is the fitted values less their mean or line, which leaves the effect of the
        // breaks.
        let root = first_autocorrelation(&errors).max(0.0);
        // The long-run variance of the errors (n times that of their mean), if they are an
        // autoregression of order 1 with the coefficient `root`.
        let variance = sum_of_squares(&errors) / errors.len() as f64 * (1.0 + root) / (1.0 - root);
        let signal = self.whitened(&trend);
        // The fall in the differenced sum of squares that the shifts bring. Divided by `variance`,
        // it is their squared t ratio.
        let explained = dot(&signal, &signal) + 2.0 * dot(&signal, &errors);
        Ok(if explained > SIGNIFICANT_T * SIGNIFICANT_T * variance { trend } else { Vec::new() })
    }
}

/// For data that are the residuals of a fit with breaks: the options of that fit, and its fitted
/// values. The values may be left empty if the fit has no break.
pub type FittedBreaks<'a> = (&'a BreaksOptions, &'a [f64]);

/// Repeats the test on a bootstrap draw, after the search for breaks that the data went through.
struct RetestPlan {
    /// The search for breaks, or `None` if the data were not residuals.
    breaks: Option<BreaksPlan>,
    test: LobatoRobinsonPlan,
}

impl RetestPlan {
    fn new(n: usize, options: &LobatoRobinsonOptions, fit: Option<FittedBreaks>) -> Result<Self> {
        Ok(Self {
            breaks: fit.map(|(search, _)| BreaksPlan::new(n, search)).transpose()?,
            test: LobatoRobinsonPlan::new(n, options)?,
        })
    }

    fn statistic(&self, draw: &[f64]) -> Result<f64> {
        let fit = self
            .breaks
            .as_ref()
            .map(|plan| plan.apply_for(FitDetail::Residuals, draw))
            .transpose()?;
        let residuals = fit.as_ref().map_or(draw, |fit| &fit.residuals);
        Ok(self.test.apply(residuals, &self.test.periodogram(residuals)?)?.statistic)
    }
}

/// The weights on the ordinates j = 1, 2, …, which serve every bandwidth up to their number.
struct OrdinateWeights {
    /// j^(2·d0).
    denominator: Vec<f64>,
    /// j^(2·d0)·ln j.
    numerator: Vec<f64>,
    /// The running sums of ln j.
    log_sums: Vec<f64>,
}

impl OrdinateWeights {
    fn new(count: usize, d0: f64) -> Self {
        let mut logs: Vec<f64> = (1..=count).map(|j| libm::log(j as f64)).collect();
        let denominator: Vec<f64> = logs.iter().map(|log| libm::exp(2.0 * d0 * log)).collect();
        let numerator = logs.iter().zip(&denominator).map(|(log, power)| log * power).collect();
        cumulate(&mut logs);
        Self { denominator, numerator, log_sums: logs }
    }
}
