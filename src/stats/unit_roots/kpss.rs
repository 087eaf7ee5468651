//! The stationarity test of Kwiatkowski, Phillips, Schmidt and Shin (1992), with the breaks of
//! Busetti and Harvey (2001): Σ_t S_t²/(n²·σ²), where S_t are the partial sums of the residuals and
//! σ² = γ_0 + 2·Σ_{j≤M} (1 − j/(M + 1))·γ_j is their long-run variance.

use super::cramer_von_mises::{Bridge, limit};
use crate::caution::Caution;
use crate::stats::numeric::*;
use crate::stats::tools::bootstrap::Wild;
use crate::stats::tools::least_squares::polynomial_residuals;
use crate::stats::tools::long_run_variance::{bartlett_lags, bartlett_sum_by_lags, plug_in_lags};
use crate::stats::tools::second_look::*;
use crate::stats::tools::spectrum::first_autocorrelation;
use crate::stats::{Alternative, Change, Error, Result, Warning, options};

const FEWEST_DEGREES_OF_FREEDOM: usize = 4;

/// The number of autocovariances in the long-run variance of [`kpss`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KpssLags {
    /// This many.
    Count(usize),
    /// ⌊4·(n/100)^(2/9)⌋.
    Fixed,
    /// ⌊1.1447·(4φ²n/(1 − φ²)²)^(1/3)⌋ for the residuals' first autocorrelation φ, and at most
    /// ⌊12·(n/100)^(1/5)⌋.
    Auto,
}

options! {
    /// The options of [`kpss`].
    KpssOptions {
        /// [`Change::Mean`] fits a constant to each regime, and [`Change::Both`] a line.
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

/// Tests whether a series has short memory around a mean or a line, which may differ by regime.
pub fn kpss(data: &[f64], options: &KpssOptions) -> Result<Kpss> {
    KpssPlan::new(data.len(), options)?.apply(data)
}

pub(crate) struct KpssPlan {
    bridge: Bridge,
    degree: usize,
    /// What an exact fit is, for messages.
    model: &'static str,
    /// Those of the regimes.
    lengths: Vec<usize>,
    /// `None` if they depend on the data.
    lags: Option<usize>,
    critical_values: [f64; 3],
}

impl KpssPlan {
    pub(crate) fn new(n: usize, options: &KpssOptions) -> Result<Self> {
        let (bridge, model) = match options.change {
            Change::Mean => (Bridge::Mean, "constant within each regime"),
            Change::Level | Change::Slope if !options.positions.is_empty() => {
                let message = "the KPSS test needs regimes with coefficients of their own: fit the breaks with `change: \"mean\"` or `change: \"both\"`";
                return Err(Error::invalid("y", message));
            }
            _ => (Bridge::Line, "a linear trend within each regime"),
        };
        let degree = options.change.degree();
        let lengths = regime_lengths(n, &options.positions, degree + 1)?;
        let model = if options.positions.is_empty() { options.change.unbroken() } else { model };
        let lags = match options.lags {
            KpssLags::Count(lags) => Some(bartlett_lags(Some(lags), n)?),
            KpssLags::Fixed => Some(bartlett_lags(None, n)?),
            KpssLags::Auto => None,
        };
        // They cost more than the test, and estimated breaks fall on the same dates again and again.
        let critical_values = *shared((bridge, lengths.clone()), lengths.len(), || {
            let limit = limit(bridge, &lengths);
            LEVELS.map(|probability| limit.critical_value(probability))
        });
        Ok(Self { bridge, degree, model, lengths, lags, critical_values })
    }

    fn residuals(&self, data: &[f64]) -> Vec<f64> {
        let mut residuals = Vec::with_capacity(data.len());
        for length in &self.lengths {
            residuals
                .extend(polynomial_residuals(&data[residuals.len()..][..*length], self.degree));
        }
        residuals
    }

    /// A warning if a rejection may come from too few lags, or from a variance that changes.
    pub(crate) fn check(&self, data: &[f64], test: &Kpss) -> Option<Warning> {
        /// A larger autocorrelation is hard to tell from the alternative.
        const PERSISTENT: f64 = 0.75;
        let residuals = (is_starred(test.p_value) && many_lags(test.lags, data.len()).is_none())
            .then(|| self.residuals(data))?;
        let (n, root) = (data.len() as f64, first_autocorrelation(&residuals));
        let used = bartlett_sum_by_lags(&residuals, test.lags);
        let by_rule = bartlett_sum_by_lags(&residuals, plug_in_lags(&residuals));
        let by_root = (1.0 + root) / (1.0 - root) * sum_of_squares(&residuals);
        let needed = if root < PERSISTENT { by_rule.max(by_root) } else { by_rule };
        let second = limit(self.bridge, &self.lengths).tail(test.statistic * used / needed);
        if overturns(test.p_value, second) && root * n.sqrt() > 1.0 {
            let effect = contrast(test.p_value, "allowing for it in full", second);
            let message = format!(
                "{} lags are too few for an autocorrelation of {root:.2}: {effect}",
                test.lags
            );
            let hint = if by_rule > used { "use `lags: \"auto\"`" } else { "raise `lags`" };
            return Some(Warning::new(Caution::ShortRunDynamics, message).hint(hint));
        }
        let shocks = multiplied(&residuals, &[root]);
        let draws =
            || (constant_variance(&shocks) < 0.05).then(|| Wild::new(&shocks, 0.0, &[], &[]));
        let redraw = Redraw {
            statistic: test.statistic,
            p_value: test.p_value,
            alternative: Alternative::Greater,
            remedy: "`lobato_robinson` with `inference: \"bootstrap\"` allows for that",
        };
        redraw.check(draws, || Ok(()), |(), draw| Ok(self.statistic(draw)?.0))
    }

    pub(crate) fn apply(&self, data: &[f64]) -> Result<Kpss> {
        let (statistic, lags) = self.statistic(data)?;
        let p_value = limit(self.bridge, &self.lengths).tail(statistic);
        Ok(Kpss { statistic, p_value, critical_values: self.critical_values, lags })
    }

    /// The statistic and its lags.
    fn statistic(&self, data: &[f64]) -> Result<(f64, usize)> {
        check_varies("y", data)?;
        let mut residuals = self.residuals(data);
        check_residuals(&residuals, data, self.model)?;
        let lags = self.lags.unwrap_or_else(|| plug_in_lags(&residuals));
        let long_run_sum = bartlett_sum_by_lags(&residuals, lags);
        cumulate(&mut residuals);
        Ok((sum_of_squares(&residuals) / (data.len() as f64 * long_run_sum), lags))
    }
}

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
