//! The sup-Wald statistic for a change in the slope of a trend when d is unknown, built from the
//! description in section 3.3 of Chang and Perron (2017).
//!
//! d and the long-run variance σ² = 2πG come from the extended local Whittle fit to the residuals
//! from a line. With the data, 1, t and the ramp r_k all differenced d times, and M projecting out
//! the first two regressors, W(k) = (r_k′My)²/(σ²·r_k′Mr_k).

use std::f64::consts::TAU;

use crate::stats::Result;
use crate::stats::numeric::*;
use crate::stats::tools::least_squares::Basis;
use crate::stats::tools::spectrum::ExtendedWhittle;

/// The estimate of d lies between 0 and this.
pub(super) const HIGHEST_ESTIMATE: f64 = 1.5;

/// The regressors 1 and t, each differenced d times.
pub(super) fn differenced_line(d: f64, n: usize) -> [Vec<f64>; 2] {
    let constant = fractional_weights(d - 1.0, n);
    let mut trend = constant.clone();
    cumulate(&mut trend);
    [constant, trend]
}

/// The Wald statistic at every candidate.
pub(super) struct WaldProcess {
    pub(super) d: f64,
    pub(super) values: Vec<f64>,
}

impl WaldProcess {
    /// From the residuals of a linear trend, and an estimator that differences once at most.
    pub(super) fn new(
        residuals: &[f64],
        whittle: &ExtendedWhittle,
        candidates: Candidates,
    ) -> Result<Self> {
        let n = residuals.len();
        let fit = whittle.fit(residuals, 0.0)?;
        let [constant, trend] = differenced_line(fit.d, n);
        let basis = Basis::new(&[&constant, &trend])?;
        // Convolving with the differenced trend is Δ^(d − 2).
        let filter = Filter::new(&trend);
        let mut differenced = filter.apply(&fractional_difference(residuals, 2.0));
        basis.project_out(&mut differenced);

        // A differenced ramp is the differenced trend, k periods late, so one convolution gives the
        // products of a series with every ramp. Element n − 1 − k belongs to position k.
        let with_ramps = |series: &[f64]| {
            let reversed: Vec<f64> = series.iter().rev().copied().collect();
            filter.apply(&reversed)
        };
        let scores = with_ramps(&differenced);
        let mut lengths: Vec<f64> = trend.iter().map(|value| value * value).collect();
        cumulate(&mut lengths);
        for column in basis.columns() {
            update(&mut lengths, [&with_ramps(column)], |length, [share]| length - share * share);
        }
        let density = TAU * fit.density;
        update(&mut lengths, [&scores], move |length, [score]| score * score / (density * length));
        let values = lengths[n - 1 - candidates.last..n - candidates.first].iter().rev();
        Ok(Self { d: fit.d, values: values.copied().collect() })
    }

    /// The index and the value of the first maximum.
    pub(super) fn supremum(&self) -> (usize, f64) {
        first_largest(self.values.iter().copied())
    }
}
