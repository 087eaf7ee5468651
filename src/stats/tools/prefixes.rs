//! What a mean or a line leaves of the first k observations, for every k at once.
//!
//! A sum of residuals is Y − a·N − b·T, where Y, N and T are sums of the data, of ones and of time,
//! and (a, b) is the line. So each sum of squares is a quadratic form in running sums.

use std::ops::RangeInclusive;

use super::least_squares::polynomial_residuals;
use crate::stats::numeric::is_rounding_error;

/// A sum of the data, of ones and of time.
type Totals = [f64; 3];

pub(crate) struct Prefixes {
    lengths: RangeInclusive<usize>,
    /// The data less the line of the shortest prefix, so that a later break costs no digits before it.
    values: Vec<f64>,
    /// Of the first 0, 1, 2, … observations.
    totals: Vec<Totals>,
    /// The intercept and the slope, for each length.
    lines: Vec<(f64, f64)>,
    /// Whether the shortest prefix has no residuals.
    pub(crate) starts_exact: bool,
}

impl Prefixes {
    /// `degree` is 0 for a mean and 1 for a line. Each length is at least 2.
    pub(crate) fn new(data: &[f64], degree: usize, lengths: RangeInclusive<usize>) -> Self {
        let (first, last) = (*lengths.start(), *lengths.end());
        let left = polynomial_residuals(&data[..first], degree);
        let level = data[0] - left[0];
        let slope =
            degree as f64 * (data[first - 1] - left[first - 1] - level) / (first - 1) as f64;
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
                let tilt = 12.0 * (moment - middle * sum) / (count * (count * count - 1.0));
                let slope = degree as f64 * tilt;
                lines.push((sum / count - slope * middle, slope));
            }
        }
        let rss = left.iter().map(|residual| residual * residual).sum();
        Self {
            lengths,
            values,
            totals,
            lines,
            starts_exact: is_rounding_error(rss, &data[..first]),
        }
    }

    /// The same for the last k observations.
    pub(crate) fn from_end(data: &[f64], degree: usize, lengths: RangeInclusive<usize>) -> Self {
        Self::new(&data.iter().rev().copied().collect::<Vec<_>>(), degree, lengths)
    }

    /// The sum of the squared partial sums of the residuals.
    pub(crate) fn partial_sums(&self) -> Vec<f64> {
        self.moving_sums(&self.totals, 0, None)
    }

    /// The residuals' sum of squares, with their Bartlett-weighted products at so many lags.
    pub(crate) fn bartlett_sums(&self, lags: usize) -> Vec<f64> {
        self.moving_sums(&self.totals, 0, Some(lags))
    }

    /// The same for the first differences of the residuals.
    pub(crate) fn bartlett_sums_of_changes(&self, lags: usize) -> Vec<f64> {
        let since_start = |(t, value): (usize, &f64)| [value - self.values[0], 0.0, t as f64];
        let totals: Vec<Totals> = self.values.iter().enumerate().map(since_start).collect();
        self.moving_sums(&totals, 1, Some(lags))
    }

    /// The mean square of the moving sums of `lags` + 1 terms, those that run off either end
    /// included. Without `lags`, the sum of squares of the sums from the start. A prefix has `lost`
    /// fewer terms than observations.
    fn moving_sums(&self, totals: &[Totals], lost: usize, lags: Option<usize>) -> Vec<f64> {
        let width = lags.map_or(usize::MAX, |lags| lags + 1);
        let between = |from: usize, to: usize| -> Totals {
            std::array::from_fn(|i| totals[to][i] - totals[from][i])
        };
        let (mut products, mut taken) = ([0.0; 6], 0);
        let one = |(length, &(a, b)): (usize, &(f64, f64))| {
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
        self.lengths.clone().zip(&self.lines).map(one).collect()
    }
}
