//! The Wald statistics of `trend_break_test`, for a change in the slope of a trend when the errors'
//! order of integration d is unknown. They follow section 3.3 of Chang and Perron (2017).
//!
//! The errors have order d if the fractional difference Δ^d = (1 − L)^d, for the lag operator L,
//! leaves them with short memory. The extended local Whittle method estimates d from the low
//! frequencies of the residuals from a line. It also gives G, the spectral density at zero of their
//! d-th differences, and so the long-run variance σ² = 2πG.
//!
//! A candidate break has a *position* k, the number of observations before it, and a *ramp* r_k,
//! which is t − k for t > k and 0 before. With Δ^d applied to the data y and to 1, t and r_k, and M
//! projecting out the first two regressors, the statistic is W(k) = (r_k′My)²/(σ²·r_k′Mr_k).

use std::f64::consts::TAU;

use crate::Result;
use crate::numeric::*;
use crate::tools::least_squares::Basis;
use crate::tools::spectrum::ExtendedWhittle;

/// The upper bound of the estimate of d. Its lower bound is 0.
pub(super) const HIGHEST_ESTIMATE: f64 = 1.5;

/// The regressors 1 and t, each differenced d times.
pub(super) fn differenced_line(d: f64, n: usize) -> [Vec<f64>; 2] {
    // A constant is Δ^(−1) of a single 1 at the start, so its Δ^d is the coefficients of Δ^(d − 1).
    // Time is the running sum of the constant.
    let constant = fractional_weights(d - 1.0, n);
    let mut trend = constant.clone();
    cumulate(&mut trend);
    [constant, trend]
}

/// The Wald statistic at every candidate position.
pub(super) struct WaldProcess {
    /// The estimated order of integration of the errors.
    pub(super) d: f64,
    /// The statistics W(k), from the first candidate to the last.
    pub(super) values: Vec<f64>,
}

impl WaldProcess {
    /// Computes the statistics from the `residuals` of a linear trend. `whittle` estimates d, and
    /// must be set to difference at most once, which caps the estimate at [`HIGHEST_ESTIMATE`].
    pub(super) fn new(
        residuals: &[f64],
        whittle: &ExtendedWhittle,
        candidates: Candidates,
    ) -> Result<Self> {
        let n = residuals.len();
        // The 0.0 is the lower bound on d, and `fit.density` is G.
        let fit = whittle.fit(residuals, 0.0)?;
        let [constant, trend] = differenced_line(fit.d, n);
        let basis = Basis::new(&[&constant, &trend])?;
        // The differenced trend holds the coefficients of Δ^(d − 2), so convolving the second
        // differences with it gives Δ^d of the residuals. After the projection, that is My.
        let filter = Filter::new(&trend);
        let mut differenced = filter.apply(&fractional_difference(residuals, 2.0));
        basis.project_out(&mut differenced);

        // A differenced ramp is the differenced trend, k periods late, so one convolution gives the
        // products of a series with every ramp. Element n − 1 − k belongs to position k.
        let ramp_products = |series: &[f64]| {
            let reversed: Vec<f64> = series.iter().rev().copied().collect();
            filter.apply(&reversed)
        };
        let scores = ramp_products(&differenced);
        // `values` holds first r_k′r_k, then r_k′Mr_k, and at last W(k), in the same reversed
        // order. `update(a, [b], f)` sets each a[i] to f(a[i], [b[i]]).
        let mut values: Vec<f64> = trend.iter().map(|value| value * value).collect();
        cumulate(&mut values);
        for column in basis.columns() {
            update(&mut values, [&ramp_products(column)], |squares, [product]| {
                squares - product * product
            });
        }
        let long_run_variance = TAU * fit.density;
        update(&mut values, [&scores], move |squares, [score]| {
            score * score / (long_run_variance * squares)
        });
        let values = values[n - 1 - candidates.last..n - candidates.first].iter().rev();
        Ok(Self { d: fit.d, values: values.copied().collect() })
    }

    /// The index and the value of the largest statistic. Ties go to the earliest.
    pub(super) fn supremum(&self) -> (usize, f64) {
        first_largest(self.values.iter().copied())
    }
}
