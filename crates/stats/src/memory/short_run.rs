//! Checks of whether a conclusion about the order of integration d may instead come from short-run
//! dynamics that the method left out. The estimators and tests of d call them for their warnings.
//!
//! A series has order d if its fractional difference (1 − L)^d, for the lag operator L, has only
//! *short-run dynamics*: those of autoregressive (AR) and moving-average (MA) terms. ARFIMA(p, d,
//! q) is that model with p AR and q MA terms, and a fit's `coefficients` hold d and then those
//! terms. A *root* is the ρ of a factor 1 − ρL of the AR or MA polynomial; near 1, it acts like a
//! change of d by 1.
//!
//! A check fits a *rival* model with one more AR or MA term, and warns if the conclusion changes. A
//! p-value is *starred* if it is below 0.1, and the test then counts as a *rejection*. A
//! *likelihood ratio* is n times the logarithm of a ratio of residual sums of squares. The
//! thresholds are tuned by simulation, in `pipelines/validation/warnings.pipe`.

use std::f64::consts::{PI, TAU};

use super::arfima_fit::{ArfimaFit, ArfimaFitOptions, arfima_fit};
use super::log_periodogram::log_gains;
use super::score::ScorePlan;
use crate::caution::Caution;
use crate::numeric::*;
use crate::tools::arma::ArmaOrders;
use crate::tools::second_look::*;
use crate::tools::spectrum::periodogram_by;
use crate::{Alternative, ArOrder, LjungBoxOptions, Trend, Warning, ljung_box};

/// The furthest that the checks suppose omitted dynamics to move an estimate of d. Stronger
/// dynamics show as autocorrelation in the residuals, whatever d is.
pub(super) const FARTHEST_BIAS: f64 = 0.75;

/// The factor on [`ScoreChecks::handicap`], the allowance by which a rival may fit worse, when a
/// confidence interval for d is checked. A smaller allowance admits fewer rivals, and so gives
/// fewer warnings. That suits an interval, which excludes some whole number as a matter of course.
pub(super) const INTERVAL_HANDICAP_SHARE: f64 = 0.4;

/// Returns at most the last 20,000 values, which are enough to show a series' short-run dynamics.
/// The constant is shared with the checks that bootstrap, or redraw, a series.
fn recent(series: &[f64]) -> &[f64] {
    &series[series.len().saturating_sub(LONGEST_REDRAWN)..]
}

/// Returns the t ratio of the first autocorrelation that is left once an order of integration is
/// fitted to all frequencies. It is standard normal for a series of any order without dynamics, and
/// has the sign of the bias that dynamics give an estimate of d. If the rough estimate `d` is above
/// 0.5, the series is first differenced to make it stationary.
pub(crate) fn short_run_ratio(series: &[f64], d: f64) -> f64 {
    let stationary = if d > 0.5 { differences(recent(series)) } else { recent(series).to_vec() };
    let n = stationary.len();
    // `ordinates` is the sample spectrum at the frequencies λ_j = 2πj/n, and `logs` is
    // −ln(4·sin²(λ_j/2)) less its mean. So `whitened` is the spectrum after differencing d times,
    // up to a factor, and the d that minimises its sum is the maximum likelihood (Whittle)
    // estimate.
    let ordinates = periodogram_by(&RealFourier::new(n), &stationary);
    let logs = log_gains(n, ordinates.len());
    let whitened = |d: f64| {
        ordinates.iter().zip(&logs).map(move |(ordinate, log)| ordinate * libm::exp(-d * log))
    };
    let fitted: Vec<f64> = whitened(minimise(|d| whitened(d).sum(), -1.5, 1.5).at).collect();
    let cosines: Vec<f64> =
        (1..=fitted.len()).map(|j| libm::cos(TAU * j as f64 / n as f64)).collect();
    // The first autocorrelation is the mean of cos λ, weighted by the spectrum. With d estimated,
    // its variance is (1 − 6/π²)/n.
    let correlation = dot(&fitted, &centered(&cosines)) / sum(&fitted);
    correlation * (n as f64 / (1.0 - 6.0 / (PI * PI))).sqrt()
}

/// Returns the ARFIMA(1, d, 0) and ARFIMA(0, d, 1) fits, each paired with its AR order, 1 or 0. A
/// fit is left out if it fails, or if its root is so large that it may stand in for a unit of d.
pub(super) fn one_term_fits(series: &[f64]) -> impl Iterator<Item = (usize, ArfimaFit)> {
    let fit = move |ar: usize| {
        let options = ArfimaFitOptions { ar, ma: 1 - ar, ..Default::default() };
        Some((ar, arfima_fit(recent(series), &options).ok()?))
    };
    [1, 0].into_iter().filter_map(fit).filter(|(_, fit)| fit.coefficients[1].abs() < 0.85)
}

/// Returns the largest bias that the AR or MA term of one of the [`one_term_fits`] gives an
/// estimate of d from the lowest `bandwidth` frequencies, and the orders of that model as text. A
/// model that fits clearly worse than the other does not count.
pub(super) fn implied_bias(series: &[f64], bandwidth: usize) -> Option<(f64, &'static str)> {
    /// The 5% critical value of a likelihood ratio with one restriction.
    const CLEARLY_WORSE: f64 = 3.84;
    let (n, fits) = (series.len(), Vec::from_iter(one_term_fits(series)));
    let least = fits.iter().map(|(_, fit)| fit.rss).fold(f64::INFINITY, f64::min);
    let regressor = log_gains(n, bandwidth);
    // An estimate of d is about the slope of the log spectrum on `regressor`, the centred
    // −ln(4·sin²(λ/2)). So its bias is the slope of the term's own log spectrum, which is −ln
    // |1 − φ·exp(iλ)|² for an AR coefficient φ, and ln |1 + θ·exp(iλ)|² for an MA coefficient θ.
    let bias = |(ar, fit): &(usize, ArfimaFit)| {
        let sign = if *ar == 1 { -1.0 } else { 1.0 };
        // `root` is the c of the factor 1 + c·L, and so is minus the root in the header's sense.
        let root = sign * fit.coefficients[1];
        let log_spectrum = |j: usize| {
            sign * libm::log(1.0 + root * root + 2.0 * root * libm::cos(TAU * j as f64 / n as f64))
        };
        let spectrum: Vec<f64> = (1..=bandwidth).map(log_spectrum).collect();
        (dot(&regressor, &spectrum) / sum_of_squares(&regressor), ["(0, d, 1)", "(1, d, 0)"][*ar])
    };
    let is_close = |(_, fit): &&(usize, ArfimaFit)| {
        fit.residuals.len() as f64 * libm::log(fit.rss / least) < CLEARLY_WORSE
    };
    fits.iter().filter(is_close).map(bias).max_by(|(a, _), (b, _)| a.abs().total_cmp(&b.abs()))
}

/// A test that d has a given *null* value, which has been run, with what the check of its dynamics
/// needs. The test fits an ARMA model to `values`, and looks for autocorrelation in the residuals.
pub(crate) struct ScoreChecks<'a> {
    /// The series under the null: detrended, and differenced to order zero.
    pub(crate) values: &'a [f64],
    /// The autoregressive and the moving-average order that were fitted.
    pub(crate) orders: (usize, usize),
    pub(crate) alternative: Alternative,
    pub(crate) p_value: f64,
    /// The test's standard normal statistic, which is positive if d seems to exceed the null value.
    pub(crate) score: f64,
    /// The factor on [`Self::handicap`]: 1 for a test, and [`INTERVAL_HANDICAP_SHARE`] for an
    /// interval.
    pub(crate) handicap_share: f64,
}

impl ScoreChecks<'_> {
    /// Warns if one more AR or MA term changes the verdict, or if the test rejects and its model
    /// leaves autocorrelation whatever d is.
    pub(crate) fn dynamics(&self) -> Option<Warning> {
        let ((ar, ma), is_starred) = (self.orders, is_starred(self.p_value));
        let recent = recent(self.values);
        // A very long series is checked only after a rejection. With so much data, the test misses
        // a wrong d only if the dynamics happen to cancel its effect exactly.
        if !is_starred && recent.len() < self.values.len() {
            return None;
        }
        // After a rejection, fit the same ARMA orders with d left free, as the competing
        // explanation.
        let options = ArfimaFitOptions { ar, ma, trend: Trend::None, ..Default::default() };
        let fit = is_starred.then(|| arfima_fit(recent, &options).ok()).flatten();
        let free_d_residuals = fit.as_ref().map(|fit| &fit.residuals[..]);
        let rivals = [("ar", ar + 1, ma), ("ma", ar, ma + 1)].into_iter();
        let rivals =
            rivals.filter_map(|(name, ar, ma)| self.rival(name, (ar, ma), free_d_residuals));
        // Of the rivals that change the verdict, report the one with the smaller residual variance.
        let best = rivals.min_by(|(a, _), (b, _)| a.total_cmp(b));
        best.map(|(_, warning)| warning).or_else(|| {
            if fit.as_ref()?.coefficients[0] > -0.5 {
                return autocorrelation_warning(free_d_residuals?, 1 + ar + ma);
            }
            // A free d of −0.5 or less means that `values` are over-differenced. The fit sums them
            // again, but has no term for the level and the slope that differencing removed, and so
            // leaves autocorrelation. It is repeated on the running sums, with a linear trend.
            let mut levels = recent.to_vec();
            cumulate(&mut levels);
            let refit = arfima_fit(&levels, &ArfimaFitOptions { trend: Trend::Linear, ..options });
            autocorrelation_warning(&refit.ok()?.residuals, 1 + ar + ma)
        })
    }

    /// Returns an allowance in a rival's favour: the likelihood ratio by which the null d with an
    /// extra ARMA term may fit worse than a free d without it, and still count as a rival. Removing
    /// a trend takes out slow variation, so a lower d tends to fit better even if the null is true.
    /// The allowance is therefore larger if the score is negative, which points to a lower d. Two
    /// terms can mimic almost any d, so it is halved for a model that already has one.
    fn handicap(&self) -> f64 {
        let usual = if self.score < 0.0 { 11.0 } else { 3.0 };
        self.handicap_share * if self.orders == (0, 0) { usual } else { usual / 2.0 }
    }

    /// Repeats the test with the orders `(ar, ma)`, of which the one called `name` was raised by 1.
    /// If that changes the verdict, returns the residual variance and the warning.
    /// `free_d_residuals` are those of the original orders with d estimated, if the test rejected.
    fn rival(
        &self,
        name: &str,
        (ar, ma): (usize, usize),
        free_d_residuals: Option<&[f64]>,
    ) -> Option<(f64, Warning)> {
        let (n, first) = (self.values.len(), self.p_value);
        // The 0 is the highest AR order that a criterion may choose, which a fixed order ignores.
        // The `false` says not to subtract the mean from the residuals.
        let orders = ArmaOrders::new(ArOrder::Fixed(ar), 0, ma).ok()?;
        let test = ScorePlan::new(n, orders, false).apply(self.values.to_vec()).ok()?;
        let (order, polynomial, added_t_ratio) = match name {
            "ar" => (ar, test.ar.clone(), test.ar[ar - 1] / test.std_errors[ar - 1]),
            _ => (ma, negated(&test.ma), test.ma[ma - 1] / test.std_errors[ar + ma - 1]),
        };
        // A root that n observations cannot tell from 1 amounts to another d, and so does not
        // support the null one. `roots_within` says whether all roots have a modulus below the
        // bound.
        if !roots_within(&polynomial, (1.0 - 30.0 / n as f64).max(0.8)) {
            return None;
        }
        // The likelihood ratio of the null d with this term, over a free d without it.
        let likelihood_ratio = free_d_residuals.map_or(0.0, |free_d_residuals| {
            let shared = free_d_residuals.len().min(test.residuals.len());
            let rss = |residuals: &[f64]| sum_of_squares(&residuals[residuals.len() - shared..]);
            shared as f64 * libm::log(rss(free_d_residuals) / rss(&test.residuals))
        });
        let second = normal_p_value(test.score, self.alternative);
        // With a large added term the repeated test itself rejects a little too often, so a smaller
        // rise in the p-value counts.
        let is_weakened = added_t_ratio.abs() > 3.0 && second > 0.01_f64.max(2.0 * first);
        // `overturns` means that a p-value of at most 0.05 rises by 60% or more and reaches 0.075,
        // or that one between 0.05 and 0.1 reaches 0.25. `reverses` means that the second is below
        // 0.025 where the first was not starred. Either needs evidence for the rival too. That is
        // the added term's t ratio, except after a rejection at only 10%, where the rival must fit
        // better than a free d.
        let changes = match first {
            _ if likelihood_ratio < -self.handicap() => false,
            ..=0.05 => is_weakened || overturns(first, second) && added_t_ratio.abs() > 1.6,
            _ => {
                overturns(first, second) && likelihood_ratio > 1.0
                    || reverses(first, second) && added_t_ratio.abs() > 3.0
            }
        };
        changes.then(|| {
            let effect = contrast(first, &format!("with `{name}: {order}`"), second);
            let message = format!("the verdict may come from short-run dynamics: {effect}");
            let warning = Warning::new(Caution::ShortRunDynamics, message);
            let variance = sum_of_squares(&test.residuals) / test.residuals.len() as f64;
            (variance, warning.hint(format!("use `{name}: {order}`")))
        })
    }
}

/// Returns the whole numbers on either side of an estimate, the nearer first. The checks of a
/// confidence interval for d ask whether it is right to exclude these.
pub(super) fn whole_numbers(estimate: f64) -> [f64; 2] {
    // Adding 0.0 turns −0.0 into 0.0, which prints without a sign.
    let nearest = estimate.round() + 0.0;
    [nearest, nearest + (estimate - nearest).signum()]
}

/// Rewords the warning of a test of `d0` for a confidence interval that excludes `d0`. `test` is
/// the name by which a user's script calls that test, such as `lm_test`.
pub(super) fn exclusion_warning(warning: Warning, d0: f64, test: &str) -> Warning {
    let message = format!("d = {d0} may be left out wrongly, as {}", warning.message);
    // Advice on dynamics suits an interval too. So does advice on a structural break that the test
    // dated at the edge of its search. Any other warning advises a bootstrap, which only the test
    // offers.
    match warning.caution {
        Caution::ShortRunDynamics | Caution::EdgeBreak => {
            Warning { message: message.into(), ..warning }
        }
        caution => Warning::new(caution, message)
            .hint(format!("test it by `{test}` with `inference: \"bootstrap\"`")),
    }
}

/// Warns if the Ljung–Box test, in a form that allows for a changing variance, finds
/// autocorrelation in a model's residuals. `parameters` counts d and the model's AR and MA
/// coefficients.
pub fn autocorrelation_warning(residuals: &[f64], parameters: usize) -> Option<Warning> {
    let lags = (residuals.len() / 5).min(12 + parameters);
    let options = LjungBoxOptions { lags: Some(lags), parameters, robust: true };
    let p_value = ljung_box(residuals, &options).ok()?.p_value;
    (p_value < 0.005).then(|| {
        let message = format!(
            "whatever d is, the model leaves autocorrelation in its first {lags} lags ({}), \
             which distorts the verdict on d",
            format_p_value(p_value)
        );
        let hint =
            "raise `ar` or `ma`, or use `lobato_robinson` or `memory`, which need no such model";
        Warning::new(Caution::ShortRunDynamics, message).hint(hint)
    })
}
