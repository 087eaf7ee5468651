//! Sums of squares of the residuals from a mean or a line fitted to the first k observations (a
//! *prefix*), for every k in a range at once. Tests for a change in persistence need them at every
//! candidate break.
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

/// The fits to all prefixes of a series. Each method returns one sum for each of the `lengths`.
pub(crate) struct Prefixes {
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
        let level = data[0] - residuals[0];
        let slope =
            degree as f64 * (data[first - 1] - residuals[first - 1] - level) / (first - 1) as f64;
        let values: Vec<f64> = (0..last).map(|t| (data[t] - level) - slope * t as f64).collect();
        let (mut totals, mut lines) = (Vec::with_capacity(last + 1), Vec::with_capacity(last));
        let ([mut sum, mut count, mut times], mut moment) = ([0.0; 3], 0.0);
        totals.push([sum, count, times]);
        for (length, value) in (1..).zip(&values) {
            (sum, moment, times, count) =
                (sum + value, moment + value * count, times + count, count + 1.0);
            totals.push([sum, count, times]);
            if length >= first {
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

    /// Returns, for each prefix, the residuals' sum of squares plus twice their Bartlett-weighted
    /// products up to `lags`: the long-run variance times the length.
    pub(crate) fn bartlett_sums(&self, lags: usize) -> Vec<f64> {
        self.moving_sums(&self.totals, 0, Some(lags))
    }

    /// Like [`Self::bartlett_sums`], for the first differences of the residuals.
    pub(crate) fn bartlett_sums_of_changes(&self, lags: usize) -> Vec<f64> {
        let since_start = |(t, value): (usize, &f64)| [value - self.values[0], 0.0, t as f64];
        let totals: Vec<PrefixTotals> = self.values.iter().enumerate().map(since_start).collect();
        self.moving_sums(&totals, 1, Some(lags))
    }

    /// Returns, for each prefix, the sum of the squared moving sums of `lags` + 1 residuals,
    /// divided by `lags` + 1. Windows that run off either end are included. If `lags` is `None`,
    /// the sums all run from the start. A prefix has `lost` fewer residuals than observations.
    fn moving_sums(&self, totals: &[PrefixTotals], lost: usize, lags: Option<usize>) -> Vec<f64> {
        let width = lags.map_or(usize::MAX, |lags| lags + 1);
        let between = |from: usize, to: usize| -> PrefixTotals {
            std::array::from_fn(|i| totals[to][i] - totals[from][i])
        };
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
            let mut sum = yy - 2.0 * (a * yn + b * yt) + a * (a * nn + 2.0 * b * nt) + b * b * tt;
            for terms in 1..=lags.unwrap_or(0) {
                let [y, n, t] = between(end.saturating_sub(terms), end);
                sum += (y - a * n - b * t).powi(2);
            }
            sum.max(0.0) / (lags.unwrap_or(0) + 1) as f64
        };
        self.lengths.clone().zip(&self.lines).map(of_prefix).collect()
    }
}
