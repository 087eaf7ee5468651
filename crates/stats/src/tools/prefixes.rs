//! Sums of squares of the residuals from a mean or a line fitted to the first k observations (a
//! *prefix*), for every k in a range at once. Tests of whether a series changes between stationary
//! and nonstationary behaviour need them at every candidate date of the change.
//!
//! With the fitted line a + b·t, a sum of residuals is Y − a·N − b·T, where Y, N and T are the sums
//! of the data, of ones and of time t. So each sum of squares is a quadratic form in running sums,
//! and no prefix needs a regression of its own.

use std::ops::RangeInclusive;

use super::least_squares::polynomial_residuals;
use crate::numeric::is_rounding_error;

/// The sums Y, N and T, of the data, of ones and of time, over some observations.
type PrefixTotals = [f64; 3];

/// The fitted line a + b·t of one prefix, with t from 0. The slope of a mean is 0.
#[derive(Clone, Copy)]
struct PrefixLine {
    intercept: f64,
    slope: f64,
}

/// The fits to the prefixes of a series. Each method returns one sum for each of the `lengths`.
pub(crate) struct Prefixes {
    /// The lengths of the prefixes.
    lengths: RangeInclusive<usize>,
    /// The data less the line of the shortest prefix. Centring on that line keeps a large break
    /// later on from costing precision in the prefixes before it.
    values: Vec<f64>,
    /// The totals of the first 0, 1, 2, … of the `values`.
    totals: Vec<PrefixTotals>,
    /// The line fitted to the `values`, for each length.
    lines: Vec<PrefixLine>,
    /// True if the mean or line fits the shortest prefix exactly, up to rounding.
    pub(crate) starts_exact: bool,
}

impl Prefixes {
    /// Fits a mean (`degree` 0) or a line (`degree` 1) to each prefix. Each length is at least 2.
    pub(crate) fn new(data: &[f64], degree: usize, lengths: RangeInclusive<usize>) -> Self {
        let (first, last) = (*lengths.start(), *lengths.end());
        let residuals = polynomial_residuals(&data[..first], degree);
        // The line of the shortest prefix is recovered from its first and last fitted values.
        let level = data[0] - residuals[0];
        let slope =
            degree as f64 * (data[first - 1] - residuals[first - 1] - level) / (first - 1) as f64;
        let values: Vec<f64> = (0..last).map(|t| (data[t] - level) - slope * t as f64).collect();
        let (mut totals, mut lines) = (Vec::with_capacity(last + 1), Vec::with_capacity(last));
        // `sum`, `count` and `times` are Y, N and T so far, and `moment` is Σ t·value. Before each
        // update, `count` is also the time t of the new value.
        let ([mut sum, mut count, mut times], mut moment) = ([0.0; 3], 0.0);
        totals.push([sum, count, times]);
        for (length, value) in (1..).zip(&values) {
            (sum, moment, times, count) =
                (sum + value, moment + value * count, times + count, count + 1.0);
            totals.push([sum, count, times]);
            if length >= first {
                // The least-squares slope, given that Σ (t − middle)² = N·(N² − 1)/12.
                let middle = (count - 1.0) / 2.0;
                let fitted_slope = 12.0 * (moment - middle * sum) / (count * (count * count - 1.0));
                let slope = degree as f64 * fitted_slope;
                lines.push(PrefixLine { intercept: sum / count - slope * middle, slope });
            }
        }
        let rss = residuals.iter().map(|residual| residual * residual).sum();
        Self {
            lengths,
            values,
            totals,
            lines,
            starts_exact: is_rounding_error(rss, &data[..first]),
        }
    }

    /// Like [`Self::new`], for the last k observations, taken in reverse order.
    pub(crate) fn from_end(data: &[f64], degree: usize, lengths: RangeInclusive<usize>) -> Self {
        Self::new(&data.iter().rev().copied().collect::<Vec<_>>(), degree, lengths)
    }

    /// Returns the sum of the squared partial sums of each prefix's residuals.
    pub(crate) fn partial_sums(&self) -> Vec<f64> {
        self.moving_sums(&self.totals, 0, None)
    }

    /// Returns, for each prefix with residuals e, Σ e_t² + 2·Σ_j (1 − j/(`lags` + 1))·Σ e_t·e_{t−j}
    /// over j from 1 to `lags`. This is Bartlett's long-run variance times the length.
    pub(crate) fn bartlett_sums(&self, lags: usize) -> Vec<f64> {
        self.moving_sums(&self.totals, 0, Some(lags))
    }

    /// Like [`Self::bartlett_sums`], for the first differences of the residuals.
    pub(crate) fn bartlett_sums_of_changes(&self, lags: usize) -> Vec<f64> {
        // The first t differences of the residuals sum to (values[t] − values[0]) − b·t.
        let since_start = |(t, value): (usize, &f64)| [value - self.values[0], 0.0, t as f64];
        let totals: Vec<PrefixTotals> = self.values.iter().enumerate().map(since_start).collect();
        self.moving_sums(&totals, 1, Some(lags))
    }

    /// Returns, for each prefix, the sum of the squared moving sums of `lags` + 1 residuals,
    /// divided by `lags` + 1. Windows that run off either end are included, which makes this equal
    /// to the Bartlett sum. If `lags` is `None`, the windows all run from the start, and nothing is
    /// divided. `totals[k]` holds Y, N and T for the first k residuals. A prefix has `lost` fewer
    /// residuals than observations.
    fn moving_sums(&self, totals: &[PrefixTotals], lost: usize, lags: Option<usize>) -> Vec<f64> {
        let width = lags.map_or(usize::MAX, |lags| lags + 1);
        let between = |from: usize, to: usize| -> PrefixTotals {
            std::array::from_fn(|i| totals[to][i] - totals[from][i])
        };
        // `products` holds the sums of the six products of Y, N and T over the windows that end at
        // each of the first `taken` residuals. It carries over from one prefix to the next.
        let (mut products, mut taken) = ([0.0; 6], 0);
        let of_prefix = |(length, &PrefixLine { intercept: a, slope: b }): (usize, &PrefixLine)| {
            let end = length - lost;
            while taken < end {
                taken += 1;
                let [y, n, t] = between(taken.saturating_sub(width), taken);
                let terms = [y * y, y * n, y * t, n * n, n * t, t * t];
                products.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            }
            let [yy, yn, yt, nn, nt, tt] = products;
            // Σ (Y − a·N − b·T)² over those windows, expanded.
            let mut sum = yy - 2.0 * (a * yn + b * yt) + a * (a * nn + 2.0 * b * nt) + b * b * tt;
            // The windows that run off the prefix's end hold its last 1 to `lags` residuals.
            for terms in 1..=lags.unwrap_or(0) {
                let [y, n, t] = between(end.saturating_sub(terms), end);
                sum += (y - a * n - b * t).powi(2);
            }
            sum.max(0.0) / (lags.unwrap_or(0) + 1) as f64
        };
        self.lengths.clone().zip(&self.lines).map(of_prefix).collect()
    }
}
