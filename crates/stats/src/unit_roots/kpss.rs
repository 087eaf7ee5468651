//! The KPSS test of stationarity (Kwiatkowski, Phillips, Schmidt and Shin 1992), with the breaks of
//! Busetti and Harvey (2001). Breaks split the sample into *regimes*, and a mean or a line is
//! fitted to each. The *position* of a break is the number of observations before it.
//!
//! The statistic is Σ_t S_t²/(n²·σ²), where S_t are the partial sums of the n residuals. Their
//! long-run variance is σ² = γ_0 + 2·Σ_{j≤M} (1 − j/(M + 1))·γ_j, from their autocovariances γ_j up
//! to M lags. `bartlett_sum_by_lags` computes n·σ², and `limit` gives the asymptotic null
//! distribution of the statistic for regimes of given lengths.

use std::sync::OnceLock;

use super::cramer_von_mises::{BridgeKind, limit};
use crate::numeric::*;
use crate::tools::least_squares::polynomial_residuals;
use crate::tools::long_run_variance::{bartlett_lags, bartlett_sum_by_lags, plug_in_lags};
use crate::{Change, Error, Result, options};

const FEWEST_DEGREES_OF_FREEDOM: usize = 4;

/// The number of autocovariances in the long-run variance of [`kpss`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KpssLags {
    /// Exactly this number of lags.
    Count(usize),
    /// ⌊4·(n/100)^(2/9)⌋ lags for n observations.
    Fixed,
    /// ⌊1.1447·(4φ²n/(1 − φ²)²)^(1/3)⌋ for the residuals' first autocorrelation φ, and at most
    /// ⌊12·(n/100)^(1/5)⌋.
    Auto,
}

options! {
    /// The options of [`kpss`].
    KpssOptions {
        /// [`Change::Mean`] fits a constant to each regime, and [`Change::Both`] a line. The other
        /// values also fit a line, but are refused if there are breaks.
        change: Change = Change::Mean,
        /// The positions of the breaks between regimes, in rising order.
        positions: Vec<usize> = Vec::new(),
        /// The lags of the long-run variance.
        lags: KpssLags = KpssLags::Auto,
    }
}

/// The result of [`kpss`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Kpss {
    /// The statistic, which is large when the series is not stationary.
    pub statistic: f64,
    /// The asymptotic p-value for these regimes.
    pub p_value: f64,
    /// The asymptotic critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The number of lags used.
    pub lags: usize,
}

/// Runs the KPSS test of stationarity.
///
/// The null hypothesis is short memory about a mean or a line, which may differ between the regimes
/// that `options.positions` mark. The alternative is a unit root or long memory.
///
/// # Errors
///
/// Fails if an option is out of range, or the data are too few, not finite or fitted exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{KpssLags, KpssOptions, arfima, frac_diff, kpss};
///
/// let noise = arfima(5000, &Default::default())?;
/// let random_walk = frac_diff(&noise, -1.0)?;
/// let mut options = KpssOptions::default();
/// options.lags = KpssLags::Count(4);
/// assert!(kpss(&random_walk, &options)?.p_value < 0.01);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Kwiatkowski, Phillips, Schmidt and Shin (1992), "Testing the null hypothesis of stationarity
///   against the alternative of a unit root: How sure are we that economic time series have a unit
///   root?", *Journal of Econometrics* 54, 159–178.
/// - Busetti and Harvey (2001), "Testing for the presence of a random walk in series with
///   structural breaks", *Journal of Time Series Analysis* 22, 127–150.
pub fn kpss(data: &[f64], options: &KpssOptions) -> Result<Kpss> {
    KpssPlan::new(data.len(), options)?.apply(data)
}

/// [`kpss`], prepared for one sample size and one set of options.
pub struct KpssPlan {
    /// Whether a mean or a line is fitted, which decides the null distribution.
    bridge: BridgeKind,
    /// The degree of the trend in each regime: 0 for a mean, and 1 for a line.
    degree: usize,
    /// The words that complete the error "the series is exactly …".
    model: &'static str,
    /// The number of observations in each regime.
    lengths: Vec<usize>,
    /// The lags of the long-run variance, or `None` if they are chosen from the data.
    lags: Option<usize>,
    /// The critical values, which are computed on first use.
    critical_values: OnceLock<[f64; 3]>,
}

impl KpssPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &KpssOptions) -> Result<Self> {
        let (bridge, model) = match options.change {
            Change::Mean => (BridgeKind::Mean, "constant within each regime"),
            Change::Level | Change::Slope if !options.positions.is_empty() => {
                let message = "the KPSS test needs regimes with coefficients of their own: fit the breaks with `change: \"mean\"` or `change: \"both\"`";
                return Err(Error::invalid("y", message));
            }
            _ => (BridgeKind::Line, "a linear trend within each regime"),
        };
        let degree = options.change.degree();
        let lengths = regime_lengths(n, &options.positions, degree + 1)?;
        let model = if options.positions.is_empty() { options.change.unbroken() } else { model };
        // `bartlett_lags` checks that a given count is below n, or else applies the `Fixed` rule.
        let lags = match options.lags {
            KpssLags::Count(lags) => Some(bartlett_lags(Some(lags), n)?),
            KpssLags::Fixed => Some(bartlett_lags(None, n)?),
            KpssLags::Auto => None,
        };
        Ok(Self { bridge, degree, model, lengths, lags, critical_values: OnceLock::new() })
    }

    /// Returns the residuals from a separate mean or line in each regime.
    pub fn residuals(&self, data: &[f64]) -> Vec<f64> {
        let mut residuals = Vec::with_capacity(data.len());
        for length in &self.lengths {
            residuals
                .extend(polynomial_residuals(&data[residuals.len()..][..*length], self.degree));
        }
        residuals
    }

    /// Runs the test on a series of the length given to [`Self::new`].
    pub fn apply(&self, data: &[f64]) -> Result<Kpss> {
        let (statistic, lags) = self.statistic(data)?;
        let p_value = limit(self.bridge, &self.lengths).tail(statistic);
        // The critical values are cached across plans too, because they cost more than the test,
        // and a simulation's estimated breaks fall on the same dates again and again.
        let critical_values = *self.critical_values.get_or_init(|| {
            *cached_table((self.bridge, self.lengths.clone()), self.lengths.len(), || {
                let limit = limit(self.bridge, &self.lengths);
                LEVELS.map(|probability| limit.critical_value(probability))
            })
        });
        Ok(Kpss { statistic, p_value, critical_values, lags })
    }

    /// Returns the statistic, and the number of lags in its long-run variance.
    pub fn statistic(&self, data: &[f64]) -> Result<(f64, usize)> {
        check_varies("y", data)?;
        let mut residuals = self.residuals(data);
        check_residuals(&residuals, data, self.model)?;
        // `plug_in_lags` is the rule of `KpssLags::Auto`.
        let lags = self.lags.unwrap_or_else(|| plug_in_lags(&residuals));
        let long_run_sum = bartlett_sum_by_lags(&residuals, lags);
        cumulate(&mut residuals);
        Ok((sum_of_squares(&residuals) / (data.len() as f64 * long_run_sum), lags))
    }
}

/// Returns the lengths of the regimes, or an error if one is too short for its `terms`
/// coefficients.
fn regime_lengths(n: usize, positions: &[usize], terms: usize) -> Result<Vec<usize>> {
    let needed = terms * (positions.len() + 1) + FEWEST_DEGREES_OF_FREEDOM;
    check_enough(n, needed, "for the KPSS test")?;
    let (starts, ends) = ([0].iter().chain(positions), positions.iter().chain([&n]));
    let lengths: Vec<usize> =
        starts.zip(ends).map(|(start, end)| end.saturating_sub(*start)).collect();
    if lengths.iter().any(|&length| length < terms) {
        let message =
            format!("the breaks must rise and leave each regime {terms} or more observations");
        return Err(Error::invalid("positions", message));
    }
    Ok(lengths)
}
