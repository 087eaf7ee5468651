//! Whether a verdict on d may come from short-run dynamics.

use std::f64::consts::{PI, TAU};

use super::arfima_fit::{ArfimaFit, ArfimaFitOptions, arfima_fit};
use super::log_periodogram::log_gains;
use super::score::ScorePlan;
use crate::caution::Caution;
use crate::stats::numeric::*;
use crate::stats::tools::arma::ArmaOrders;
use crate::stats::tools::second_look::*;
use crate::stats::tools::spectrum::periodogram_by;
use crate::stats::{Alternative, ArOrder, LjungBoxOptions, Trend, Warning, ljung_box};

/// Dynamics that move an estimate of d further than this leave autocorrelation at any d.
pub(super) const FARTHEST_BIAS: f64 = 0.75;

/// The share of the handicap that an interval gives, as it leaves out a whole number as a matter of course.
pub(super) const OF_INTERVAL: f64 = 0.4;

/// The evidence on short-run dynamics is settled by this much of a very long series.
fn recent(series: &[f64]) -> &[f64] {
    &series[series.len().saturating_sub(LONGEST_REDRAWN)..]
}

/// The t ratio of the first autocorrelation that is left once d is fitted to all frequencies. It is
/// standard normal for fractional noise of any order, and has the sign of the bias that dynamics give d.
pub(crate) fn short_run_ratio(series: &[f64], d: f64) -> f64 {
    let stationary = if d > 0.5 { differences(recent(series)) } else { recent(series).to_vec() };
    let n = stationary.len();
    let ordinates = periodogram_by(&RealFourier::new(n), &stationary);
    let logs = log_gains(n, ordinates.len());
    let whitened =
        |d: f64| ordinates.iter().zip(&logs).map(move |(own, log)| own * libm::exp(-d * log));
    let fitted: Vec<f64> = whitened(minimise(|d| whitened(d).sum(), -1.5, 1.5).at).collect();
    let cosines: Vec<f64> =
        (1..=fitted.len()).map(|j| libm::cos(TAU * j as f64 / n as f64)).collect();
    let correlation = dot(&fitted, &centered(&cosines)) / sum(&fitted);
    correlation * (n as f64 / (1.0 - 6.0 / (PI * PI))).sqrt()
}

/// The ARFIMA(1, d, 0) and ARFIMA(0, d, 1) fits that converge, each with its autoregressive order.
pub(super) fn one_term_fits(series: &[f64]) -> impl Iterator<Item = (usize, ArfimaFit)> {
    let fit = move |ar: usize| {
        let options = ArfimaFitOptions { ar, ma: 1 - ar, ..Default::default() };
        Some((ar, arfima_fit(recent(series), &options).ok()?))
    };
    // A root near 1 trades places with d.
    [1, 0].into_iter().filter_map(fit).filter(|(_, fit)| fit.coefficients[1].abs() < 0.85)
}

/// The largest bias that the short-run term of one of those gives an estimate of d from so many
/// frequencies, and the orders of that model. One that fits clearly worse than the other does not count.
pub(super) fn implied_bias(series: &[f64], bandwidth: usize) -> Option<(f64, &'static str)> {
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
    fits.iter().filter(is_close).map(bias).max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))
}

/// A test by the score that has been run.
pub(crate) struct ScoreChecks<'a> {
    /// The series under the null: detrended, and differenced to order zero.
    pub(crate) values: &'a [f64],
    /// The autoregressive and the moving-average order that were fitted.
    pub(crate) orders: (usize, usize),
    pub(crate) alternative: Alternative,
    pub(crate) p_value: f64,
    pub(crate) score: f64,
    /// 1 for a test, and [`OF_INTERVAL`] for an interval.
    pub(crate) share: f64,
}

impl ScoreChecks<'_> {
    pub(crate) fn dynamics(&self) -> Option<Warning> {
        let ((ar, ma), is_starred) = (self.orders, is_starred(self.p_value));
        let recent = recent(self.values);
        // In so long a series, dynamics could hide a wrong d only by cancelling it exactly.
        if !is_starred && recent.len() < self.values.len() {
            return None;
        }
        let options = ArfimaFitOptions { ar, ma, trend: Trend::None, ..Default::default() };
        let fit = is_starred.then(|| arfima_fit(recent, &options).ok()).flatten();
        let free = fit.as_ref().map(|fit| &fit.residuals[..]);
        let rivals = [("ar", ar + 1, ma), ("ma", ar, ma + 1)].into_iter();
        let rivals = rivals.filter_map(|(name, ar, ma)| self.rival(name, (ar, ma), free));
        let best = rivals.min_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|rival| rival.1).or_else(|| {
            if fit.as_ref()?.coefficients[0] > -0.5 {
                return misfit(free?, 1 + ar + ma);
            }
            // Differences have lost the level, and a fit that sums them without one cannot whiten them.
            let mut levels = recent.to_vec();
            cumulate(&mut levels);
            let refit = arfima_fit(&levels, &ArfimaFitOptions { trend: Trend::Linear, ..options });
            misfit(&refit.ok()?.residuals, 1 + ar + ma)
        })
    }

    /// The likelihood ratio by which the null with another term may fit worse than another d without
    /// it, and still count as a rival. Removing a trend favours a lower d, so a rival to that gets
    /// more. Two terms can mimic almost any d, so a model that has one already gets less.
    fn handicap(&self) -> f64 {
        let usual = if self.score < 0.0 { 11.0 } else { 3.0 };
        self.share * if self.orders == (0, 0) { usual } else { usual / 2.0 }
    }

    /// Repeats the test with one more term, of the kind `name`. If that changes the verdict, gives the
    /// variance that it leaves, and the warning. `free` are the residuals of the first model at its best d.
    fn rival(
        &self,
        name: &str,
        (ar, ma): (usize, usize),
        free: Option<&[f64]>,
    ) -> Option<(f64, Warning)> {
        let (n, first) = (self.values.len(), self.p_value);
        let orders = ArmaOrders::new(ArOrder::Fixed(ar), 0, ma).ok()?;
        let test = ScorePlan::new(n, orders, false).apply(self.values.to_vec()).ok()?;
        let (order, polynomial, added) = match name {
            "ar" => (ar, test.ar.clone(), test.ar[ar - 1] / test.std_errors[ar - 1]),
            _ => (ma, negated(&test.ma), test.ma[ma - 1] / test.std_errors[ar + ma - 1]),
        };
        // A root that cannot be told from 1 is another d, and no rival to it.
        if !roots_within(&polynomial, (1.0 - 30.0 / n as f64).max(0.8)) {
            return None;
        }
        // The likelihood ratio of the null with this term over another d without it.
        let lead = free.map_or(0.0, |free| {
            let shared = free.len().min(test.residuals.len());
            let rss = |residuals: &[f64]| sum_of_squares(&residuals[residuals.len() - shared..]);
            shared as f64 * libm::log(rss(free) / rss(&test.residuals))
        });
        let second = normal_p_value(test.score, self.alternative);
        // Beside a large term the second look is itself a little liberal, so less will do.
        let is_weakened = added.abs() > 3.0 && second > 0.01_f64.max(2.0 * first);
        let changes = match first {
            _ if lead < -self.handicap() => false,
            ..=0.05 => is_weakened || overturns(first, second) && added.abs() > 1.6,
            _ => {
                overturns(first, second) && lead > 1.0
                    || reverses(first, second) && added.abs() > 3.0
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

/// The whole numbers on either side of an estimate, the nearer first. An interval's verdict is
/// whether it holds them.
pub(super) fn whole_numbers(estimate: f64) -> [f64; 2] {
    let nearest = estimate.round() + 0.0;
    [nearest, nearest + (estimate - nearest).signum()]
}

/// A test's warning at d0, as that of an interval which leaves d0 out. `test` names the step.
pub(super) fn of_exclusion(warning: Warning, d0: f64, test: &str) -> Warning {
    let message = format!("d = {d0} may be left out wrongly, as {}", warning.message);
    match warning.caution {
        Caution::ShortRunDynamics | Caution::EdgeBreak => {
            Warning { message: message.into(), ..warning }
        }
        caution => Warning::new(caution, message)
            .hint(format!("test it by `{test}` with `inference: \"bootstrap\"`")),
    }
}

/// A warning if the residuals of a model with so many dynamic parameters, d among them, are autocorrelated.
pub(crate) fn misfit(residuals: &[f64], parameters: usize) -> Option<Warning> {
    let lags = (residuals.len() / 5).min(12 + parameters);
    let options = LjungBoxOptions { lags: Some(lags), parameters, robust: true };
    let p_value = ljung_box(residuals, &options).ok()?.p_value;
    (p_value < 0.005).then(|| {
        let message = format!(
            "whatever d is, the model leaves autocorrelation in its first {lags} lags ({}), \
             which distorts the verdict on d",
            p(p_value)
        );
        let hint =
            "raise `ar` or `ma`, or use `lobato_robinson` or `memory`, which need no such model";
        Warning::new(Caution::ShortRunDynamics, message).hint(hint)
    })
}
