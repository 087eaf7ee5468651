//! Helpers for the warnings that say when a test's verdict depends on a doubtful assumption.
//!
//! A check takes a *second look*: it repeats the test without the assumption, often by a bootstrap.
//! It warns only if the `second` p-value leads to another conclusion than the `first`, which the
//! user sees. A p-value is *starred* if it is below 0.1, since a table then marks it with a star.
//! The thresholds aim to keep both the false rejections without a warning, and the warnings on
//! sound samples, below one in ten. `pipelines/validation/warnings.pipe` measures both.
//!
//! The bootstrap is a wild one: each draw gives random signs to the *shocks* (the residuals of a
//! fitted model) and leaves them at their dates, so it keeps any change in their variance. A
//! [`Warning`] has a message, a kind (its [`Caution`]) and perhaps a hint on what to do.

use super::bootstrap::WildBootstrap;
use super::spectrum::products_to_lag;
use crate::caution::Caution;
use crate::numeric::*;
use crate::{Alternative, Result, Warning};

/// The number of draws of a second look by bootstrap, and their seed.
pub(crate) const LOOK_REPS: usize = 199;
pub(crate) const LOOK_SEED: u64 = 0;
/// A longer series gets no such bootstrap. The draws would take far longer than the test, and the
/// asymptotic distribution is accurate at this length anyway.
pub(crate) const LONGEST_REDRAWN: usize = 20_000;

/// The number of autocorrelations that [`lasting_correlation`] sums.
const LASTING_LAGS: usize = 5;

// Hints that the warnings of several tests share.
pub(crate) const USE_BOOTSTRAP: &str = "use `inference: \"bootstrap\"`";
pub(crate) const QUOTE_LARGER: &str = "quote the larger p-value";
pub(crate) const LOWER_BANDWIDTH: &str = "lower the `bandwidth`, and report several";

/// Whether a table would give this p-value a star, which it does below 10%.
pub fn is_starred(p_value: f64) -> bool {
    p_value < 0.1
}

/// Whether the second p-value takes away a rejection, and by more than the two differ by chance.
/// A rejection at 5% is lost if the p-value grows by 60% or more and reaches 0.075. One that holds
/// only at 10% is lost if the p-value reaches 0.25.
pub(crate) fn overturns(first: f64, second: f64) -> bool {
    is_starred(first) && second >= if first <= 0.05 { 0.075_f64.max(1.6 * first) } else { 0.25 }
}

/// Whether the second p-value rejects clearly, at 2.5%, where the first does not reject at 10%.
pub(crate) fn reverses(first: f64, second: f64) -> bool {
    !is_starred(first) && second < 0.025
}

/// Formats a p-value for a message, as "p = 0.031".
pub(crate) fn format_p_value(p_value: f64) -> String {
    if p_value < 0.001 { "p < 0.001".to_owned() } else { format!("p = {p_value:.3}") }
}

/// Formats two p-values as "p = 0.031 as called, but p = 0.412", followed by `how`, which says how
/// the second was obtained.
pub(crate) fn contrast(first: f64, how: &str, second: f64) -> String {
    format!("{} as called, but {} {how}", format_p_value(first), format_p_value(second))
}

/// Looks among a test's `warnings` for the one that its estimated break lies at the first or last
/// date searched. Returns it, with both p-values as its hint, only if a search of nearly all dates
/// overturns the test's rejection. Otherwise the misplaced break does not matter. `second` reruns
/// the test, given the share of the sample to leave unsearched at each end, and gives its p-value.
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

/// Returns a z statistic for autocorrelation in a demeaned series: the sum of the five
/// autocorrelations from lag `first` on, divided by its standard error. If those and all later ones
/// are zero, that error is at most about √(5/n)·(1 + 2·Σ |r_k|), over the autocorrelations r_k at
/// the lags before `first`. Returns 0 if the series is too short.
pub(crate) fn lasting_correlation(values: &[f64], first: usize) -> f64 {
    let (n, last) = (values.len(), first + LASTING_LAGS - 1);
    if last >= n {
        return 0.0;
    }
    // `products[k]` is Σ_t x_t·x_{t+k}, so r_k is its ratio to `products[0]`.
    let products = products_to_lag(values, last);
    let earlier: f64 =
        products[1..first].iter().map(|product| 2.0 * (product / products[0]).abs()).sum();
    sum(&products[first..=last]) / products[0] * (n as f64 / LASTING_LAGS as f64).sqrt()
        / (1.0 + earlier)
}

/// The p-value of the hypothesis that these shocks have a constant variance. It is twice the
/// smaller p-value of two tests on their demeaned squares: one for a shift in the variance, and one
/// for clusters of large shocks, which make the squares positively autocorrelated.
pub(crate) fn constant_variance_p_value(shocks: &[f64]) -> f64 {
    let (n, scale) = (shocks.len(), sum_of_squares(shocks));
    let mut squares = centered(&shocks.iter().map(|e| e * e / scale).collect::<Vec<_>>());
    if n <= 2 * LASTING_LAGS || sum_of_squares(&squares) <= 1e-20 / n as f64 || scale == 0.0 {
        return 1.0;
    }
    let (clustering, total) = (lasting_correlation(&squares, 1), sum_of_squares(&squares));
    // Without a shift, the scaled running sum of the squares behaves as a Brownian bridge, whose
    // largest absolute value has Kolmogorov's distribution.
    cumulate(&mut squares);
    let drift = squares.iter().fold(0.0, |most, sum| sum.abs().max(most)) / total.sqrt();
    (2.0 * kolmogorov_tail(drift).min(normal_cdf(-clustering))).min(1.0)
}

/// The outcome of a test, to be checked by repeating the test on bootstrap draws. The draws have
/// the length and the variances of the data, and satisfy the null hypothesis.
pub(crate) struct BootstrapCheck<'a> {
    pub(crate) statistic: f64,
    pub(crate) p_value: f64,
    /// The side on which the test rejects.
    pub(crate) alternative: Alternative,
    /// The hint of the warning: what to do instead of trusting this p-value.
    pub(crate) remedy: &'a str,
}

impl BootstrapCheck<'_> {
    /// A p-value this small is not checked, since no draw would reach so extreme a statistic.
    const BEYOND_DOUBT: f64 = 1e-8;

    /// Warns if the draws overturn a rejection. `draws` sets up the bootstrap, or gives `None` to
    /// skip the check. `plan` makes whatever the test can prepare without data, once per thread,
    /// and `statistic` uses that to compute the test's statistic on one draw.
    pub(crate) fn check<P>(
        &self,
        draws: impl FnOnce() -> Option<WildBootstrap>,
        plan: impl Fn() -> Result<P> + Sync,
        statistic: impl Fn(&P, &[f64]) -> Result<f64> + Sync,
    ) -> Option<Warning> {
        let otherwise = (Caution::Asymptotics, "the limit is a poor guide here");
        self.look(draws, plan, statistic, otherwise, "the variances")
    }

    /// Like [`Self::check`], for draws that also have the short-run dynamics (autocorrelation) of
    /// the data, and a p-value that would be exact without such dynamics.
    pub(crate) fn check_dynamics(
        &self,
        draws: impl FnOnce() -> Option<WildBootstrap>,
        statistic: impl Fn(&[f64]) -> Result<f64> + Sync,
    ) -> Option<Warning> {
        let otherwise = (Caution::ShortRunDynamics, "the verdict may come from short-run dynamics");
        let statistic = |(): &(), draw: &[f64]| statistic(draw);
        self.look(draws, || Ok(()), statistic, otherwise, "the dynamics and variances")
    }

    /// Takes the second look. The warning blames a changing variance if the shocks show one at 5%,
    /// and else has the kind and the cause in `otherwise`. `kept` says in words what the draws
    /// share with the data. A series too long for draws gets a warning just if its variance
    /// changes.
    fn look<P>(
        &self,
        draws: impl FnOnce() -> Option<WildBootstrap>,
        plan: impl Fn() -> Result<P> + Sync,
        statistic: impl Fn(&P, &[f64]) -> Result<f64> + Sync,
        otherwise: (Caution, &str),
        kept: &str,
    ) -> Option<Warning> {
        let needs_check = is_starred(self.p_value) && self.p_value > Self::BEYOND_DOUBT;
        let draws = needs_check.then(draws)??;
        let variance_changes = constant_variance_p_value(draws.shocks()) < 0.05;
        let message = if draws.len() > LONGEST_REDRAWN {
            variance_changes.then(|| {
                "the variance changes over the sample, which this p-value does not allow for"
                    .to_owned()
            })?
        } else {
            let retests = draws.retest(LOOK_REPS, LOOK_SEED, plan, statistic).ok()?;
            let second = retests.p_value(self.statistic, self.alternative);
            let cause =
                if variance_changes { "the variance changes over the sample" } else { otherwise.1 };
            let how = &format!("from a bootstrap with {kept} of these data");
            overturns(self.p_value, second)
                .then(|| format!("{cause}: {}", contrast(self.p_value, how, second)))?
        };
        let caution = if variance_changes { Caution::ChangingVariance } else { otherwise.0 };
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
