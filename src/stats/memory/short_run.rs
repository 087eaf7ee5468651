//! Whether a verdict on d may come from short-run dynamics.

use std::f64::consts::{PI, TAU};

use super::arfima_fit::{ArfimaFitOptions, arfima_fit};
use super::score::{Score, ScorePlan};
use crate::caution::Caution;
use crate::stats::numeric::*;
use crate::stats::tools::arma::ArmaOrders;
use crate::stats::tools::second_look::*;
use crate::stats::tools::spectrum::{gain, periodogram_by};
use crate::stats::{Alternative, ArOrder, LjungBoxOptions, Trend, Warning, ljung_box};

/// The t ratio of the first autocorrelation that is left once d is fitted to all frequencies. It is
/// standard normal for fractional noise of any order, and has the sign of the bias that dynamics give d.
pub(super) fn short_run_ratio(series: &[f64], d: f64) -> f64 {
    let stationary = if d > 0.5 { differences(series) } else { series.to_vec() };
    let n = stationary.len();
    let ordinates = periodogram_by(&RealFourier::new(n), &stationary);
    let logs = centered(&(1..=ordinates.len()).map(|j| libm::log(gain(j, n))).collect::<Vec<_>>());
    let whitened =
        |d: f64| ordinates.iter().zip(&logs).map(move |(own, log)| own * libm::exp(d * log));
    let fitted: Vec<f64> = whitened(minimise(|d| whitened(d).sum(), -1.5, 1.5).at).collect();
    let cosines: Vec<f64> =
        (1..=fitted.len()).map(|j| libm::cos(TAU * j as f64 / n as f64)).collect();
    let correlation = dot(&fitted, &centered(&cosines)) / sum(&fitted);
    correlation * (n as f64 / (1.0 - 6.0 / (PI * PI))).sqrt()
}

/// A test by the score that has been run.
pub(crate) struct ScoreChecks<'a> {
    /// The series under the null: detrended, and differenced to order zero.
    pub(crate) values: &'a [f64],
    /// The autoregressive and the moving-average order that were fitted.
    pub(crate) orders: (usize, usize),
    pub(crate) alternative: Alternative,
    pub(crate) p_value: f64,
}

impl ScoreChecks<'_> {
    pub(crate) fn dynamics(&self) -> Option<Warning> {
        self.one_more_term().or_else(|| self.misfit())
    }

    /// Repeats the test with one more term of each kind, and goes by the one that changes the verdict.
    fn one_more_term(&self) -> Option<Warning> {
        let ((ar, ma), n) = (self.orders, self.values.len());
        let look = |(name, order, orders): (&'static str, usize, (usize, usize))| {
            let orders = ArmaOrders::new(ArOrder::Fixed(orders.0), 0, orders.1).ok()?;
            let test: Score = ScorePlan::new(n, orders, false).apply(self.values.to_vec()).ok()?;
            let (polynomial, added) = match name {
                "ar" => (test.ar.clone(), test.ar[ar] / test.std_errors[ar]),
                _ => (negated(&test.ma), test.ma[ma] / test.std_errors[ar + ma]),
            };
            // A root that cannot be told from 1 is another d, and no rival to it.
            let is_short_run = roots_within(&polynomial, (1.0 - 30.0 / n as f64).max(0.8));
            let second = normal_p_value(test.score, self.alternative);
            let changes = overturns(self.p_value, second) && added.abs() > 1.3
                || reverses(self.p_value, second) && added.abs() > 2.6;
            let variance = sum_of_squares(&test.residuals) / test.residuals.len() as f64;
            (is_short_run && changes).then_some((name, order, second, variance))
        };
        let looks = [("ar", ar + 1, (ar + 1, ma)), ("ma", ma + 1, (ar, ma + 1))].into_iter();
        let (name, order, second, _) = looks.filter_map(look).min_by(|a, b| a.3.total_cmp(&b.3))?;
        let effect = contrast(self.p_value, &format!("with `{name}: {order}`"), second);
        let message = format!("the verdict may come from short-run dynamics: {effect}");
        Some(
            Warning::new(Caution::ShortRunDynamics, message).hint(format!("use `{name}: {order}`")),
        )
    }

    /// A rejection says little about d if no d makes the model fit.
    fn misfit(&self) -> Option<Warning> {
        let (ar, ma) = self.orders;
        let options = ArfimaFitOptions { ar, ma, trend: Trend::None, ..Default::default() };
        // The evidence is settled long before the end of a very long series.
        let values = &self.values[..self.values.len().min(LONGEST_REDRAWN)];
        let fit = is_starred(self.p_value).then(|| arfima_fit(values, &options))?.ok()?;
        misfit(&fit.residuals, 1 + ar + ma)
    }
}

/// A warning if the residuals of a model with so many dynamic parameters, d among them, are autocorrelated.
pub(super) fn misfit(residuals: &[f64], parameters: usize) -> Option<Warning> {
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
