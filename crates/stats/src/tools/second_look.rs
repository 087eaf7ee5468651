//! Helpers for the warnings that say when a test's verdict depends on a doubtful assumption.
//!
//! A check takes a *second look*: it repeats the test without the assumption, often by a bootstrap.
//! It warns only if the `second` p-value leads to another conclusion than the `first`, which the
//! user sees. A p-value is *starred* if it is below 0.1, since a table then marks it with a star.
//! The thresholds aim to keep both the false rejections without a warning, and the warnings on
//! sound samples, below one in ten. `pipelines/validation/warnings.pipe` measures both.

use super::bootstrap::WildBootstrap;
use super::spectrum::products_to_lag;
use crate::caution::Caution;
use crate::numeric::*;
use crate::{Alternative, Result, Warning};

/// The draws of a look that is itself a bootstrap, and their seed.
pub(crate) const LOOK_REPS: usize = 199;
pub(crate) const LOOK_SEED: u64 = 0;
/// Beyond this length those draws would take far longer than the test, and the limit holds anyway.
pub(crate) const LONGEST_REDRAWN: usize = 20_000;

const LASTING_LAGS: usize = 5;

pub(crate) const USE_BOOTSTRAP: &str = "use `inference: \"bootstrap\"`";
pub(crate) const QUOTE_LARGER: &str = "quote the larger p-value";
pub(crate) const LOWER_BANDWIDTH: &str = "lower the `bandwidth`, and report several";

/// Whether a table would give this p-value a star, which it does below 10%.
pub fn is_starred(p_value: f64) -> bool {
    p_value < 0.1
}

/// Whether the second p-value takes away a rejection, and by more than the two differ by chance.
pub(crate) fn overturns(first: f64, second: f64) -> bool {
    is_starred(first) && second >= if first <= 0.05 { 0.075_f64.max(1.6 * first) } else { 0.25 }
}

/// Whether the second p-value rejects where the first does not.
pub(crate) fn reverses(first: f64, second: f64) -> bool {
    !is_starred(first) && second < 0.025
}

/// Formats a p-value for a message, as "p = 0.031".
pub(crate) fn format_p_value(p_value: f64) -> String {
    if p_value < 0.001 { "p < 0.001".to_owned() } else { format!("p = {p_value:.3}") }
}

/// Formats two p-values as "p = 0.031 as called, but p = 0.412", followed by `how`.
pub(crate) fn contrast(first: f64, how: &str, second: f64) -> String {
    format!("{} as called, but {} {how}", format_p_value(first), format_p_value(second))
}

/// A test's warning of a break on the edge, if searching nearly all dates overturns its rejection.
/// Otherwise it does not matter: the test holds without a break. `second` takes the trimming.
pub(crate) fn edge_that_matters(
    warnings: &[Warning],
    first: f64,
    second: impl FnOnce(f64) -> Result<f64>,
) -> Option<Warning> {
    const TRIM: f64 = 0.03;
    let edge = warnings
        .iter()
        .find(|warning| warning.caution == Caution::EdgeBreak && is_starred(first))?;
    let second = second(TRIM).ok()?;
    overturns(first, second)
        .then(|| edge.clone().hint(contrast(first, &format!("with `trim: {TRIM}`"), second)))
}

/// The sum of five autocorrelations of a centred series from lag `first` on, over its standard error
/// were those and all later ones zero.
pub(crate) fn lasting_correlation(values: &[f64], first: usize) -> f64 {
    let (n, last) = (values.len(), first + LASTING_LAGS - 1);
    if last >= n {
        return 0.0;
    }
    let products = products_to_lag(values, last);
    let earlier: f64 =
        products[1..first].iter().map(|product| 2.0 * (product / products[0]).abs()).sum();
    sum(&products[first..=last]) / products[0] * (n as f64 / LASTING_LAGS as f64).sqrt()
        / (1.0 + earlier)
}

/// The p-value of constant variance in these shocks, against a shift (by the cumulated squares)
/// or against clusters (by their first autocorrelations).
pub(crate) fn constant_variance_p_value(shocks: &[f64]) -> f64 {
    let (n, scale) = (shocks.len(), sum_of_squares(shocks));
    let mut squares = centered(&shocks.iter().map(|e| e * e / scale).collect::<Vec<_>>());
    if n <= 2 * LASTING_LAGS || sum_of_squares(&squares) <= 1e-20 / n as f64 || scale == 0.0 {
        return 1.0;
    }
    let (clustering, total) = (lasting_correlation(&squares, 1), sum_of_squares(&squares));
    cumulate(&mut squares);
    let drift = squares.iter().fold(0.0, |most, sum| sum.abs().max(most)) / total.sqrt();
    (2.0 * kolmogorov_tail(drift).min(normal_cdf(-clustering))).min(1.0)
}

/// A test to repeat on draws that have the length and the variances of its data, and for which its
/// null hypothesis holds.
pub(crate) struct BootstrapCheck<'a> {
    pub(crate) statistic: f64,
    pub(crate) p_value: f64,
    pub(crate) alternative: Alternative,
    /// The call that holds its level when the variance changes.
    pub(crate) remedy: &'a str,
}

impl BootstrapCheck<'_> {
    /// No draw reaches a statistic with a smaller p-value.
    const BEYOND_DOUBT: f64 = 1e-8;

    /// Warns if the draws overturn a rejection.
    pub(crate) fn check<P>(
        &self,
        draws: impl FnOnce() -> Option<WildBootstrap>,
        plan: impl Fn() -> Result<P> + Sync,
        statistic: impl Fn(&P, &[f64]) -> Result<f64> + Sync,
    ) -> Option<Warning> {
        let otherwise = (Caution::Asymptotics, "the limit is a poor guide here");
        self.look(draws, plan, statistic, otherwise, "the variances")
    }

    /// Like [`Self::check`], for draws that also have the short-run dynamics of the data, and a
    /// p-value that would be exact without such dynamics.
    pub(crate) fn check_dynamics(
        &self,
        draws: impl FnOnce() -> Option<WildBootstrap>,
        statistic: impl Fn(&[f64]) -> Result<f64> + Sync,
    ) -> Option<Warning> {
        let otherwise = (Caution::ShortRunDynamics, "the verdict may come from short-run dynamics");
        let statistic = |(): &(), draw: &[f64]| statistic(draw);
        self.look(draws, || Ok(()), statistic, otherwise, "the dynamics and variances")
    }

    /// `otherwise` is the cause if the variance is constant, and `kept` what the draws share with the data.
    fn look<P>(
        &self,
        draws: impl FnOnce() -> Option<WildBootstrap>,
        plan: impl Fn() -> Result<P> + Sync,
        statistic: impl Fn(&P, &[f64]) -> Result<f64> + Sync,
        otherwise: (Caution, &str),
        kept: &str,
    ) -> Option<Warning> {
        let is_open = is_starred(self.p_value) && self.p_value > Self::BEYOND_DOUBT;
        let draws = is_open.then(draws)??;
        let moves = constant_variance_p_value(draws.shocks()) < 0.05;
        let message = if draws.len() > LONGEST_REDRAWN {
            moves.then(|| {
                "the variance changes over the sample, which this p-value does not allow for"
                    .to_owned()
            })?
        } else {
            let retests = draws.retest(LOOK_REPS, LOOK_SEED, plan, statistic).ok()?;
            let second = retests.p_value(self.statistic, self.alternative);
            let cause = if moves { "the variance changes over the sample" } else { otherwise.1 };
            let how = &format!("from a bootstrap with {kept} of these data");
            overturns(self.p_value, second)
                .then(|| format!("{cause}: {}", contrast(self.p_value, how, second)))?
        };
        let caution = if moves { Caution::ChangingVariance } else { otherwise.0 };
        Some(Warning::new(caution, message).hint(self.remedy.to_owned()))
    }
}

/// A warning if `lags` exceed a quarter of the `n` observations.
pub fn many_lags(lags: usize, n: usize) -> Option<Warning> {
    lags_beyond(lags, n, 4)
}

/// A warning if `lags` exceed n/`part`, for `n` observations.
pub fn lags_beyond(lags: usize, n: usize, part: usize) -> Option<Warning> {
    (lags * part > n).then(|| {
        let message =
            format!("{lags} lags are too many for {n} observations, so the p-value does not hold");
        Warning::new(Caution::ManyLags, message).hint("leave out `lags`, or use far fewer")
    })
}
