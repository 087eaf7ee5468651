//! Checks of whether a conclusion about the order of integration d may instead come from short-run
//! (ARMA) dynamics that the method left out. The estimators and tests of d call them for warnings.
//!
//! A check takes a *second look*: it fits one more AR or MA term, called a *rival*, and warns if the
//! conclusion changes. A p-value is *starred* if it is below 0.1. The thresholds are tuned by
//! simulation, in `pipelines/validation/warnings.pipe`.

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

/// Dynamics that move an estimate of d further than this leave autocorrelation at any d.
pub(super) const FARTHEST_BIAS: f64 = 0.75;

/// The share of a test's handicap (see [`ScoreChecks::handicap`]) that applies to a confidence
/// interval. It is below 1 because an interval excludes some whole number as a matter of course.
pub(super) const INTERVAL_HANDICAP_SHARE: f64 = 0.4;

/// Returns the end of a very long series, which is enough to show its short-run dynamics.
fn recent(series: &[f64]) -> &[f64] {
    &series[series.len().saturating_sub(LONGEST_REDRAWN)..]
}

/// Returns the t ratio of the first autocorrelation that is left once an order of integration is
/// fitted to all frequencies. It is standard normal for fractional noise of any order, and has the
/// sign of the bias that dynamics give an estimate. A first estimate `d` says whether to difference.
pub(crate) fn short_run_ratio(series: &[f64], d: f64) -> f64 {
    let stationary = if d > 0.5 { differences(recent(series)) } else { recent(series).to_vec() };
    let n = stationary.len();
    let ordinates = periodogram_by(&RealFourier::new(n), &stationary);
    let logs = log_gains(n, ordinates.len());
    let whitened = |d: f64| {
        ordinates.iter().zip(&logs).map(move |(ordinate, log)| ordinate * libm::exp(-d * log))
    };
    let fitted: Vec<f64> = whitened(minimise(|d| whitened(d).sum(), -1.5, 1.5).at).collect();
    let cosines: Vec<f64> =
        (1..=fitted.len()).map(|j| libm::cos(TAU * j as f64 / n as f64)).collect();
    let correlation = dot(&fitted, &centered(&cosines)) / sum(&fitted);
    correlation * (n as f64 / (1.0 - 6.0 / (PI * PI))).sqrt()
}

/// Returns the ARFIMA(1, d, 0) and ARFIMA(0, d, 1) fits that converge, each after its
/// autoregressive order.
pub(super) fn one_term_fits(series: &[f64]) -> impl Iterator<Item = (usize, ArfimaFit)> {
    let fit = move |ar: usize| {
        let options = ArfimaFitOptions { ar, ma: 1 - ar, ..Default::default() };
        Some((ar, arfima_fit(recent(series), &options).ok()?))
    };
    // A root near 1 trades places with d.
    [1, 0].into_iter().filter_map(fit).filter(|(_, fit)| fit.coefficients[1].abs() < 0.85)
}

/// Returns the largest bias that the ARMA term of one of the [`one_term_fits`] gives an estimate of
/// d from `bandwidth` frequencies, and the orders of that model as text. A model that fits clearly
/// worse than the other does not count.
pub(super) fn implied_bias(series: &[f64], bandwidth: usize) -> Option<(f64, &'static str)> {
    /// The 5% critical value of a likelihood ratio with one restriction.
    const CLEARLY_WORSE: f64 = 3.84;
    let (n, fits) = (series.len(), Vec::from_iter(one_term_fits(series)));
    let least = fits.iter().map(|(_, fit)| fit.rss).fold(f64::INFINITY, f64::min);
    let regressor = log_gains(n, bandwidth);
    let bias = |(ar, fit): &(usize, ArfimaFit)| {
        let sign = if *ar == 1 { -1.0 } else { 1.0 };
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

/// A score test of d that has been run, with what its check of the short-run dynamics needs.
pub(crate) struct ScoreChecks<'a> {
    /// The series under the null: detrended, and differenced to order zero.
    pub(crate) values: &'a [f64],
    /// The autoregressive and the moving-average order that were fitted.
    pub(crate) orders: (usize, usize),
    pub(crate) alternative: Alternative,
    pub(crate) p_value: f64,
    pub(crate) score: f64,
    /// The factor on [`Self::handicap`]: 1 for a test, and [`INTERVAL_HANDICAP_SHARE`] for an interval.
    pub(crate) handicap_share: f64,
}

impl ScoreChecks<'_> {
    /// Warns if one more AR or MA term changes the verdict, or if the test rejects and its model
    /// leaves autocorrelation whatever d is.
    pub(crate) fn dynamics(&self) -> Option<Warning> {
        let ((ar, ma), is_starred) = (self.orders, is_starred(self.p_value));
        let recent = recent(self.values);
        // In so long a series, dynamics could hide a wrong d only by cancelling it exactly.
        if !is_starred && recent.len() < self.values.len() {
            return None;
        }
        let options = ArfimaFitOptions { ar, ma, trend: Trend::None, ..Default::default() };
        let fit = is_starred.then(|| arfima_fit(recent, &options).ok()).flatten();
        let free_d_residuals = fit.as_ref().map(|fit| &fit.residuals[..]);
        let rivals = [("ar", ar + 1, ma), ("ma", ar, ma + 1)].into_iter();
        let rivals =
            rivals.filter_map(|(name, ar, ma)| self.rival(name, (ar, ma), free_d_residuals));
        let best = rivals.min_by(|(a, _), (b, _)| a.total_cmp(b));
        best.map(|(_, warning)| warning).or_else(|| {
            if fit.as_ref()?.coefficients[0] > -0.5 {
                return autocorrelation_warning(free_d_residuals?, 1 + ar + ma);
            }
            // Differences have lost the level, and a fit that sums them without one cannot whiten them.
            let mut levels = recent.to_vec();
            cumulate(&mut levels);
            let refit = arfima_fit(&levels, &ArfimaFitOptions { trend: Trend::Linear, ..options });
            autocorrelation_warning(&refit.ok()?.residuals, 1 + ar + ma)
        })
    }

    /// Returns the likelihood ratio by which the null d with an extra ARMA term may fit worse than
    /// a free d without it, and still count as a rival. Removing a trend favours a lower d, so the
    /// handicap is larger if the score is negative. Two terms can mimic almost any d, so it is
    /// halved for a model that already has one.
    fn handicap(&self) -> f64 {
        let usual = if self.score < 0.0 { 11.0 } else { 3.0 };
        self.handicap_share * if self.orders == (0, 0) { usual } else { usual / 2.0 }
    }

    /// Repeats the test with the orders `(ar, ma)`, of which the one called `name` was raised by 1.
    /// If that changes the verdict, returns the residual variance and the warning.
    /// `free_d_residuals` are those of the original model with d estimated.
    fn rival(
        &self,
        name: &str,
        (ar, ma): (usize, usize),
        free_d_residuals: Option<&[f64]>,
    ) -> Option<(f64, Warning)> {
        let (n, first) = (self.values.len(), self.p_value);
        let orders = ArmaOrders::new(ArOrder::Fixed(ar), 0, ma).ok()?;
        let test = ScorePlan::new(n, orders, false).apply(self.values.to_vec()).ok()?;
        let (order, polynomial, added_t_ratio) = match name {
            "ar" => (ar, test.ar.clone(), test.ar[ar - 1] / test.std_errors[ar - 1]),
            _ => (ma, negated(&test.ma), test.ma[ma - 1] / test.std_errors[ar + ma - 1]),
        };
        // A root that cannot be told from 1 is another d, and no rival to it.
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
        // Beside a large term the second look is itself a little liberal, so less will do.
        let is_weakened = added_t_ratio.abs() > 3.0 && second > 0.01_f64.max(2.0 * first);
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

/// Returns the whole numbers on either side of an estimate, the nearer first. The checks take an
/// interval's verdict to be whether it contains them.
pub(super) fn whole_numbers(estimate: f64) -> [f64; 2] {
    let nearest = estimate.round() + 0.0;
    [nearest, nearest + (estimate - nearest).signum()]
}

/// Rewords the warning of a test of `d0` for a confidence interval that excludes `d0`. `test` is
/// the name of that test in the script language.
pub(super) fn exclusion_warning(warning: Warning, d0: f64, test: &str) -> Warning {
    let message = format!("d = {d0} may be left out wrongly, as {}", warning.message);
    match warning.caution {
        Caution::ShortRunDynamics | Caution::EdgeBreak => {
            Warning { message: message.into(), ..warning }
        }
        caution => Warning::new(caution, message)
            .hint(format!("test it by `{test}` with `inference: \"bootstrap\"`")),
    }
}

/// Warns if a Ljung–Box test finds autocorrelation in the residuals of a model that has this many
/// dynamic `parameters`, d among them.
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
