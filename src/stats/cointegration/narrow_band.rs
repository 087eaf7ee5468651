//! Narrow-band least squares (Robinson 1994): a regression on the m lowest Fourier frequencies alone,
//! β = (Σ Re I_xx)⁻¹·Σ Re I_xy.
//!
//! Each slope's error is a weighted sum of the errors, Σ w_t·u_t. Its standard error takes those as
//! fractional noise, with the d and the long-run variance of the residuals, that is independent of the
//! regressors. Student's t allows for the noise in those two estimates.

use std::f64::consts::TAU;
use std::sync::Arc;

use crate::caution::Caution;
use crate::stats::memory::short_run_ratio;
use crate::stats::numeric::*;
use crate::stats::tools::least_squares::{Basis, Fit, checked_fit};
use crate::stats::tools::second_look::*;
use crate::stats::tools::spectrum::{DEFAULT_BANDWIDTH, TwoStepWhittle, periodogram_by};
use crate::stats::{Bandwidth, Error, Result, Trend, Warning, options};

options! {
    /// Options of [`narrow_band`].
    NarrowBandOptions {
        /// The number of frequencies. The automatic rule does not apply.
        bandwidth: Bandwidth = Bandwidth::Power(0.4),
        /// The coverage of the intervals.
        level: f64 = 0.95,
    }
}

/// The result of [`narrow_band`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NarrowBand {
    /// The slope on each regressor.
    pub coefficients: Vec<f64>,
    /// The standard error of each.
    pub std_errors: Vec<f64>,
    /// The two-sided p-value of each.
    pub p_values: Vec<f64>,
    /// How far each one's interval reaches on either side.
    pub margins: Vec<f64>,
    /// The degrees of freedom of each one's t ratio.
    pub freedoms: Vec<f64>,
    /// The constant that gives the residuals a mean of zero.
    pub constant: f64,
    /// The data less the fitted values.
    pub residuals: Vec<f64>,
    /// The two-step exact local Whittle estimate of their d, from ⌊n^0.65⌋ frequencies.
    pub d: f64,
    /// The number of frequencies in the regression.
    pub bandwidth: usize,
}

/// Estimates a long-run relation between `y` and the series `x`, which may be stationary.
pub fn narrow_band(y: &[f64], x: &[&[f64]], options: &NarrowBandOptions) -> Result<NarrowBand> {
    NarrowBandPlan::new(y.len(), options)?.apply(y, x)
}

pub(crate) struct NarrowBandPlan {
    bandwidth: usize,
    level: f64,
    /// The frequencies from which the memory of the errors is estimated.
    wide: usize,
    whittle: TwoStepWhittle,
    fourier: [Arc<Fourier>; 2],
}

impl NarrowBandPlan {
    pub(crate) fn new(n: usize, options: &NarrowBandOptions) -> Result<Self> {
        check_level(options.level)?;
        check_enough(n, 30, "for a narrow-band regression")?;
        let no_rule = || {
            Error::invalid(
                "bandwidth",
                "no rule chooses this bandwidth; give a count or `power(a)`",
            )
        };
        let bandwidth = options.bandwidth.fixed(n)?.ok_or_else(no_rule)?;
        let wide = DEFAULT_BANDWIDTH.fixed(n)?.ok_or_else(no_rule)?;
        let fourier = [Fourier::forward(n), Fourier::inverse(n)];
        Ok(Self {
            bandwidth,
            level: options.level,
            wide,
            whittle: TwoStepWhittle::new(n, wide),
            fourier,
        })
    }

    /// The part of a series that lies at the frequencies 1 to `bandwidth`.
    fn band(&self, values: &[f64], bandwidth: usize) -> Vec<f64> {
        let (n, room) = (values.len(), &mut Room::default());
        let mut parts: Vec<Complex> = centered(values).into_iter().map(Complex::from).collect();
        self.fourier[0].apply(&mut parts, room);
        parts[0] = Complex::ZERO;
        parts[bandwidth + 1..].fill(Complex::ZERO);
        self.fourier[1].apply(&mut parts, room);
        // The positive frequencies hold half of a real series.
        parts.iter().map(|part| 2.0 * part.re / n as f64).collect()
    }

    /// For each slope, the weight of each observation in it.
    fn weights(&self, x: &[&[f64]]) -> Result<Vec<Vec<f64>>> {
        let bands: Vec<Vec<f64>> = x.iter().map(|own| self.band(own, self.bandwidth)).collect();
        let products =
            nalgebra::DMatrix::from_fn(x.len(), x.len(), |i, j| dot(&bands[i], &centered(x[j])));
        let has_power = |(band, own): (&Vec<f64>, &&[f64])| {
            sum_of_squares(band) > 1e-20 * sum_of_squares(&centered(own))
        };
        let inverse = products
            .try_inverse()
            .filter(|_| bands.iter().zip(x).all(has_power) && Basis::new(&bands).is_ok());
        let message = format!(
            "the regressors are collinear, or do not vary, at the {} lowest frequencies",
            self.bandwidth
        );
        let inverse = inverse.ok_or_else(|| Error::degenerate(message))?;
        Ok(inverse.column_iter().map(|shares| weighted_sum(&bands, shares.as_slice())).collect())
    }

    pub(crate) fn apply(&self, y: &[f64], x: &[&[f64]]) -> Result<NarrowBand> {
        if x.is_empty() {
            return Err(Error::invalid("x", "there is no regressor"));
        }
        checked_fit(y, x, Trend::Constant)?;
        let (weights, mut residuals) = (self.weights(x)?, centered(y));
        let coefficients: Vec<f64> = weights.iter().map(|own| dot(own, &residuals)).collect();
        x.iter()
            .zip(&coefficients)
            .for_each(|(own, beta)| add_scaled(&mut residuals, -beta, &centered(own)));
        let d = self.whittle.estimate(&residuals)?;
        let (mut std_errors, mut p_values, mut margins) = (Vec::new(), Vec::new(), Vec::new());
        let mut freedoms = Vec::new();
        for (weights, coefficient) in weights.iter().zip(&coefficients) {
            let (std_error, freedom) = self.std_error(weights, &residuals, d, self.wide);
            std_errors.push(std_error);
            freedoms.push(freedom);
            p_values.push(2.0 * t_cdf(-(coefficient / std_error).abs(), freedom));
            margins.push(std_error * t_quantile(0.5 + self.level / 2.0, freedom));
        }
        let constant =
            mean(y) - x.iter().zip(&coefficients).map(|(own, beta)| beta * mean(own)).sum::<f64>();
        Ok(NarrowBand {
            coefficients,
            std_errors,
            p_values,
            margins,
            freedoms,
            constant,
            residuals,
            d,
            bandwidth: self.bandwidth,
        })
    }

    /// That of Σ w_t·u_t and its degrees of freedom, for errors whose order is estimated at d from
    /// `wide` frequencies.
    fn std_error(&self, weights: &[f64], residuals: &[f64], d: f64, wide: usize) -> (f64, f64) {
        let (fourier, m) = (RealFourier::new(weights.len()), wide as f64);
        let backwards: Vec<f64> = weights.iter().rev().copied().collect();
        let variance = |d: f64| {
            let shocks = periodogram_by(&fourier, &whitened(residuals, d));
            TAU * mean(&shocks[..wide]) * sum_of_squares(&fractional_difference(&backwards, -d))
        };
        let spread = 0.5 / (m - 3.0).max(1.0).sqrt();
        let (own, noise) =
            (variance(d), libm::log(variance(d + spread) / variance(d - spread)) / 2.0);
        (own.sqrt(), 2.0 / (noise * noise + 1.0 / m))
    }

    /// A warning if the relation may be spurious, or a slope is biased by errors that move with the regressors.
    pub(crate) fn check(&self, x: &[&[f64]], fit: &NarrowBand) -> Option<Warning> {
        let orders: Vec<f64> = x
            .iter()
            .map(|own| self.whittle.estimate(&centered(own)).ok())
            .collect::<Option<_>>()?;
        let is_significant = fit.p_values.iter().copied().any(is_starred);
        let lowest = earliest_best(&orders, 0.0).0;
        if is_significant && fit.d > lowest - 0.5 / (self.wide as f64).sqrt() {
            let message = format!(
                "the residuals have d = {:.2} and a regressor {lowest:.2}, so there may be no long-run relation, and then the slopes are not consistent",
                fit.d
            );
            return Some(
                Warning::new(Caution::SpuriousRegression, message)
                    .hint("test for one by `cointegration_rank`"),
            );
        }
        let weights = self.weights(x).ok()?;
        self.dynamics(&weights[0], fit).or_else(|| self.coherence(x, &orders, &weights, fit))
    }

    /// Negative autocorrelation in the errors lowers the estimate of their d, and with it the standard errors.
    fn dynamics(&self, weights: &[f64], fit: &NarrowBand) -> Option<Warning> {
        let narrower = (short_run_ratio(&fit.residuals, fit.d) < -2.0).then_some(self.wide / 2)?;
        let d = TwoStepWhittle::new(weights.len(), narrower).estimate(&fit.residuals).ok()?;
        let factor = self.std_error(weights, &fit.residuals, d, narrower).0 / fit.std_errors[0];
        (factor > 1.1).then(|| {
            let message = format!("short-run dynamics may bias the d of the residuals, {:.2}: at {d:.2}, from {narrower} frequencies, the standard errors are {factor:.1} times as large", fit.d);
            Warning::new(Caution::ShortRunDynamics, message)
        })
    }

    /// `orders` are those of the regressors.
    fn coherence(
        &self,
        x: &[&[f64]],
        orders: &[f64],
        weights: &[Vec<f64>],
        fit: &NarrowBand,
    ) -> Option<Warning> {
        // What the regressors' shocks explain of the errors', beyond the band that the fit has emptied.
        let top = self.wide.max(2 * self.bandwidth).min((fit.residuals.len() - 1) / 2);
        let beyond = |values: &[f64], d: f64| {
            let shocks = whitened(values, d);
            let mut part = self.band(&shocks, top);
            add_scaled(&mut part, -1.0, &self.band(&shocks, self.bandwidth.min(top / 2)));
            part
        };
        let shocks: Vec<Vec<f64>> = x.iter().zip(orders).map(|(own, &d)| beyond(own, d)).collect();
        let errors = beyond(&fit.residuals, fit.d);
        let shared = Fit::new(&errors, &shocks).ok()?;
        let freedom = (2 * (top - self.bandwidth.min(top / 2)))
            .checked_sub(x.len())
            .filter(|&own| own > 0)?;
        let statistic =
            (sum_of_squares(&errors) / shared.rss - 1.0) * freedom as f64 / x.len() as f64;
        let parts: Vec<Vec<f64>> = x.iter().zip(orders).map(|(own, &d)| whitened(own, d)).collect();
        let moving = fractional_difference(&weighted_sum(&parts, &shared.coefficients), -fit.d);
        let biases = weights.iter().map(|own| dot(own, &moving));
        let (bias, _) =
            biases.zip(&fit.std_errors).find(|(bias, std_error)| bias.abs() > 0.5 * **std_error)?;
        (f_tail(statistic, x.len(), freedom) < 0.05).then(|| {
            let message = format!("the errors move with the regressors in the long run, which biases a slope by about {bias:+.3}");
            Warning::new(Caution::OutsideTheory, message).hint("lower the `bandwidth`, and do not rely on the standard errors")
        })
    }
}

/// Δ^d of a series, measured from its mean or, if it is not stationary, from its first value.
fn whitened(values: &[f64], d: f64) -> Vec<f64> {
    let share = ((d - 0.5) * 4.0).clamp(0.0, 1.0);
    let origin = share * values[0] + (1.0 - share) * mean(values);
    fractional_difference(&values.iter().map(|value| value - origin).collect::<Vec<_>>(), d)
}
