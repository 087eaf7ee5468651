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
        // `slope` is the part of the trend that is orthogonal to the constant. The two are far
        // from collinear for every d in range, so one projection is accurate.
        let constant_weight = 1.0 / sum_of_squares(&constant);
        let overlap = dot(&constant, &trend) * constant_weight;
        let slope = plus_scaled(&trend, -overlap, &constant);
        let slope_weight = 1.0 / sum_of_squares(&slope);

        // The differenced trend holds the coefficients of Δ^(d − 2), so convolving the second
        // differences with it gives Δ^d of the residuals. After the projection, that is My.
        let filter = Filter::new(&trend);
        let mut differenced = fractional_difference(residuals, 2.0);
        filter.apply_in_place(&mut differenced);
        let on_constant = dot(&constant, &differenced) * constant_weight;
        let on_slope = dot(&slope, &differenced) * slope_weight;
        // `update(a, [b], f)` sets each a[i] to f(a[i], [b[i]]).
        update(&mut differenced, [&constant, &slope], move |value, [constant, slope]| {
            (value - on_constant * constant) - on_slope * slope
        });

        // A differenced ramp is the differenced trend, k periods late, so one convolution gives the
        // products of a series with every ramp. Element n − 1 − k belongs to position k.
        let ramp_products = |mut series: Vec<f64>| {
            series.reverse();
            series.truncate(n - candidates.first);
            filter.apply_in_place(&mut series);
            series
        };
        let (mut values, with_constant) = (ramp_products(differenced), ramp_products(constant));
        // The trend is the running sum of the constant. Summation by parts shows that its product
        // with r_k exceeds that with r_(k+1) by the last value of r_k times its own last value,
        // less the product of r_(k+1) with the constant.
        let (mut with_trend, last) = (trend[..values.len()].to_vec(), trend[n - 1]);
        with_trend[0] *= last;
        update(&mut with_trend[1..], [&with_constant], move |end, [product]| end * last - product);
        cumulate(&mut with_trend);
        // These become the sums of squares r_k′r_k.
        let mut squares = trend;
        update(&mut squares, [], |value, []| value * value);
        cumulate(&mut squares);

        let long_run_variance = TAU * fit.density;
        let sources = [&squares[..], &with_constant, &with_trend];
        update(&mut values, sources, move |score, [squares, with_constant, with_trend]| {
            let with_slope = with_trend - overlap * with_constant;
            let unexplained = (squares - with_constant * with_constant * constant_weight)
                - with_slope * with_slope * slope_weight;
            score * score / (long_run_variance * unexplained)
        });
        values.reverse();
        values.truncate(candidates.last + 1 - candidates.first);
        Ok(Self { d: fit.d, values })
    }

    /// The index and the value of the largest statistic. Ties go to the earliest.
    pub(super) fn supremum(&self) -> (usize, f64) {
        first_largest(self.values.iter().copied())
    }
}
