//! The ARFIMA model (an ARMA model of a fractionally differenced series), with all values before
//! the sample taken as zero. It is fitted by minimising Σ e_t², and this file gives the optimiser
//! the innovations e_t and their derivatives:
//!
//! e_t = θ(L)⁻¹·φ(L)·Δ^d·(y_t − x′_t·β), with φ(L) = 1 − Σ φ_j·L^j and θ(L) = 1 + Σ θ_j·L^j.
//!
//! L is the lag operator, Δ^d = (1 − L)^d the fractional difference, and x_t the trend's columns.
//! With seasonal terms, φ and θ are each a product of two factors, as `seasonal.rs` describes.
//!
//! The imported helpers read a slice c as the polynomial 1 − c_1·L − …, so θ is `negated` for them.
//! `multiplied` applies that polynomial to a series, and `divided` and `apply_inverse` its inverse.

use super::marquardt::LeastSquaresModel;
use super::seasonal::ArmaTerms;
use crate::numeric::*;

/// The range within which d is searched.
const ORDERS: std::ops::RangeInclusive<f64> = -1.0..=2.5;

/// An ARFIMA model of the series `y`. Its parameter vector holds d, the ARMA terms, and then β.
pub(crate) struct ArfimaModel<'a> {
    y: &'a [f64],
    trend: &'a [Vec<f64>],
    terms: ArmaTerms,
    /// The filter ln(1 − L), which turns the innovations into their derivative with respect to d.
    logarithm: &'a Filter,
}

/// Returns the filter ln(1 − L) = −Σ L^j/j, for series of length `n`.
pub(crate) fn logarithm_filter(n: usize) -> Filter {
    Filter::new(&(0..n).map(|j| if j == 0 { 0.0 } else { -1.0 / j as f64 }).collect::<Vec<_>>())
}

/// Applies θ(L)⁻¹·φ(L) to the values.
fn whiten(values: &[f64], ar: &[f64], ma: &[f64]) -> Vec<f64> {
    let mut whitened = multiplied(values, ar);
    apply_inverse(&negated(ma), &mut whitened);
    whitened
}

/// Returns −L^lag applied to the values, with zeros before the sample.
fn negated_lag(values: &[f64], lag: usize) -> Vec<f64> {
    let mut lagged = vec![0.0; values.len()];
    add_scaled(&mut lagged[lag..], -1.0, values);
    lagged
}

impl<'a> ArfimaModel<'a> {
    /// Makes the model with these ARMA `terms`. `trend` holds the columns 1 and t, or only the
    /// first, or neither. `logarithm` comes from [`logarithm_filter`].
    pub(crate) fn new(
        y: &'a [f64],
        trend: &'a [Vec<f64>],
        terms: ArmaTerms,
        logarithm: &'a Filter,
    ) -> Self {
        Self { y, trend, terms, logarithm }
    }

    /// Returns Δ^d·(y − x′β), where `trend` holds the coefficients β.
    pub(crate) fn differenced(&self, d: f64, trend: &[f64]) -> Vec<f64> {
        let mut deviations = self.y.to_vec();
        self.trend.iter().zip(trend).for_each(|(x, beta)| add_scaled(&mut deviations, -beta, x));
        fractional_difference(&deviations, d)
    }
}

impl LeastSquaresModel for ArfimaModel<'_> {
    /// Returns `None` unless d is in range, φ is stationary and θ is invertible, that is, unless
    /// the inverse roots of both lie within the unit circle.
    fn residuals(&self, parameters: &[f64]) -> Option<Vec<f64>> {
        let (d, trend) = (parameters[0], self.terms.trend(parameters));
        let factors = self.terms.factors(parameters);
        let are_roots_inside = factors.iter().all(|factor| roots_within(&factor.coefficients, 1.0));
        let (ar, ma) = self.terms.multiplied_out(parameters);
        (ORDERS.contains(&d) && are_roots_inside)
            .then(|| whiten(&self.differenced(d, trend), &ar, &ma))
    }

    fn derivatives(&self, parameters: &[f64], residuals: &[f64]) -> Vec<Vec<f64>> {
        let (d, trend) = (parameters[0], self.terms.trend(parameters));
        // The derivative is ln(1 − L)·e for d. For the coefficient of L^j in an AR or an MA factor,
        // it is −L^j·e divided by that factor.
        let mut slopes = vec![self.logarithm.apply(residuals)];
        for factor in self.terms.factors(parameters) {
            let divided = divided(residuals, &factor.by_lag());
            let lags = (1..=factor.coefficients.len()).map(|power| power * factor.spacing);
            slopes.extend(lags.map(|lag| negated_lag(&divided, lag)));
        }
        let (ar, ma) = self.terms.multiplied_out(parameters);
        // For β they are −θ(L)⁻¹·φ(L)·Δ^d·x. Applied to the columns 1 and t, Δ^d gives the
        // coefficients of the power series (1 − L)^(d − 1) and (1 − L)^(d − 2).
        for order in 1..=trend.len() {
            let column = fractional_weights(d - order as f64, self.y.len());
            slopes.push(negated_lag(&whiten(&column, &ar, &ma), 0));
        }
        slopes
    }
}
