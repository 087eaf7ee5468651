//! Dickey–Fuller regressions on residuals that change with the dates of breaks, for every date at the
//! cost of a few running sums.
//!
//! The residual is e_t = z_t′v, where the weights v differ between regimes and z_t starts with 1. Its
//! products at each lag are then quadratic forms in running products of z, but for the few that
//! straddle a break. Those, and the first and last few residuals, give the regression's cross products.

use super::dickey_fuller::exact_recurrence;
use crate::stats::Result;
use crate::stats::numeric::{differences, dot, is_rounding_error_of};
use crate::stats::tools::least_squares::{Fit, eliminate};

/// A sum of squares below this share of the sums that made it has too few digits left.
const RESOLVED: f64 = 1e-10;

/// The deterministic terms of the regression.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Terms {
    None,
    /// A constant, and a dummy for the first observation after each break.
    Constant,
    /// The same with a constant for each regime.
    Regimes,
}

/// Σ z_t·z′_{t−h} over the first observations, for each lag h. Entries i, j and j, i are added up.
#[derive(Clone)]
pub(crate) struct Products {
    pub(crate) position: usize,
    sums: Vec<f64>,
}

impl Products {
    /// Those at lag 0: the upper triangle by rows, with twice the products off the diagonal.
    pub(crate) fn at_lag_zero(&self, width: usize) -> &[f64] {
        &self.sums[..width * (width + 1) / 2]
    }
}

/// The data z, by rows.
pub(crate) struct Rows {
    values: Vec<f64>,
    pub(crate) width: usize,
    n: usize,
    lags: usize,
}

impl Rows {
    /// The first column is all ones.
    pub(crate) fn new(columns: &[Vec<f64>], lags: usize) -> Self {
        let n = columns[0].len();
        let values = (0..n).flat_map(|t| columns.iter().map(move |column| column[t])).collect();
        Self { values, width: columns.len(), n, lags }
    }

    fn row(&self, t: usize) -> &[f64] {
        &self.values[t * self.width..][..self.width]
    }

    fn pairs(&self) -> usize {
        self.width * (self.width + 1) / 2
    }

    /// The products of the first `position` observations.
    pub(crate) fn products(&self, position: usize) -> Products {
        let mut products =
            Products { position: 0, sums: vec![0.0; (self.lags + 2) * self.pairs()] };
        self.advance(&mut products, position);
        products
    }

    pub(crate) fn advance(&self, products: &mut Products, position: usize) {
        for t in products.position..position {
            let (now, mut sums) = (self.row(t), products.sums.iter_mut());
            for before in (0..=t.min(self.lags + 1)).map(|lag| self.row(t - lag)) {
                for i in 0..self.width {
                    for (j, sum) in (i..self.width).zip(&mut sums) {
                        *sum += now[i] * before[j] + if i == j { 0.0 } else { now[j] * before[i] };
                    }
                }
            }
        }
        products.position = position;
    }
}

fn short_dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The regression, with room to work in.
pub(crate) struct BrokenRegression<'a> {
    rows: &'a Rows,
    terms: Terms,
    total: Products,
    /// The residuals, of which only those near a break or an end are kept current.
    near: Vec<f64>,
    /// The products of the weights.
    pairs: Vec<f64>,
    /// The cross products of e_t to e_{t−lags−1}, and those of the regression's columns.
    levels: Vec<f64>,
    cross: Vec<f64>,
    row: Vec<f64>,
}

impl<'a> BrokenRegression<'a> {
    pub(crate) fn new(rows: &'a Rows, terms: Terms) -> Self {
        let size = rows.lags + 2;
        Self {
            rows,
            terms,
            total: rows.products(rows.n),
            near: vec![0.0; rows.n],
            pairs: vec![0.0; rows.pairs()],
            levels: vec![0.0; size * size],
            cross: vec![0.0; size * size],
            row: vec![0.0; size],
        }
    }

    /// The observations of the regression less its coefficients, if that leaves any.
    fn freedom(&self, breaks: usize) -> Option<usize> {
        let terms = [0, 1 + breaks, 1 + 2 * breaks][self.terms as usize];
        self.rows.n.checked_sub(2 * self.rows.lags + 2 + terms).filter(|&freedom| freedom > 0)
    }

    /// The t ratio of the lagged level, with the products up to each break and the weights of each
    /// regime in turn. The first regime has `lags` + 3 observations or more, and the others 2.
    pub(crate) fn t_ratio(&mut self, breaks: &[&Products], weights: &[f64]) -> Result<f64> {
        self.fill_near(breaks, weights);
        let magnitude = self.fill_levels(breaks, weights);
        self.fill_cross();
        if self.terms != Terms::None {
            self.remove_terms(breaks, weights);
        }
        let (size, lags) = (self.row.len(), self.rows.lags);
        let is_resolved = eliminate(&mut self.cross, size, lags + 1, RESOLVED * magnitude);
        let [squares, product, .., rss] = self.cross[lags * (size + 1)..] else { unreachable!() };
        match self.freedom(breaks.len()) {
            Some(freedom) if is_resolved && rss > RESOLVED * magnitude => {
                Ok(product * (freedom as f64 / (squares * rss)).sqrt())
            }
            _ => self.direct(&Vec::from_iter(breaks.iter().map(|own| own.position)), weights),
        }
    }

    fn fill_near(&mut self, breaks: &[&Products], weights: &[f64]) {
        let Rows { n, width, lags, .. } = *self.rows;
        let mut start = 0;
        for (regime, weights) in weights.chunks_exact(width).enumerate() {
            let end = breaks.get(regime).map_or(n, |own| own.position);
            let head = end.min(start + lags + 1);
            for t in (start..head).chain(head.max(end.saturating_sub(lags + 1))..end) {
                self.near[t] = short_dot(self.rows.row(t), weights);
            }
            start = end;
        }
    }

    /// Gives the size of the sums that went into them.
    fn fill_levels(&mut self, breaks: &[&Products], weights: &[f64]) -> f64 {
        let Self { rows, total, near, pairs, levels, .. } = self;
        let (n, size, count) = (rows.n, rows.lags + 2, pairs.len());
        let mut magnitude = 0.0;
        levels[..size].fill(0.0);
        for (regime, weights) in weights.chunks_exact(rows.width).enumerate() {
            let mut place = 0;
            for (i, weight) in weights.iter().enumerate() {
                magnitude += weight * weight * total.sums[place];
                for other in &weights[i..] {
                    pairs[place] = weight * other;
                    place += 1;
                }
            }
            let end = breaks.get(regime).copied().unwrap_or(total);
            for (sum, sums) in levels.iter_mut().zip(end.sums.chunks_exact(count)) {
                *sum += short_dot(pairs, sums);
            }
            let Some(start) = regime.checked_sub(1).map(|before| breaks[before]) else { continue };
            for (sum, sums) in levels.iter_mut().zip(start.sums.chunks_exact(count)) {
                *sum -= short_dot(pairs, sums);
            }
            // The forms took this regime's weights for the lags before it too.
            for before in start.position + 1 - size..start.position {
                let slip = near[before] - short_dot(rows.row(before), weights);
                for t in start.position..end.position.min(before + size) {
                    levels[t - before] += near[t] * slip;
                }
            }
        }
        for lag in 0..size {
            levels[lag] -= short_dot(&near[lag..size - 1], near);
        }
        for i in 1..size {
            for j in i..size {
                levels[i * size + j] = levels[(i - 1) * size + j - 1]
                    + near[size - 1 - i] * near[size - 1 - j]
                    - near[n - i] * near[n - j];
            }
        }
        magnitude
    }

    /// The columns are the lagged changes, the lagged level and the change.
    fn fill_cross(&mut self) {
        let (size, lags) = (self.row.len(), self.rows.lags);
        let levels = |i: usize, j: usize| self.levels[i.min(j) * size + i.max(j)];
        let with_change = |level: usize, lag: usize| levels(level, lag) - levels(level, lag + 1);
        let lag = |column: usize| if column < lags { column + 1 } else { 0 };
        for i in 0..size {
            for j in i..size {
                self.cross[i * size + j] = match (i == lags, j == lags) {
                    (true, true) => levels(1, 1),
                    (true, false) => with_change(1, lag(j)),
                    (false, true) => with_change(1, lag(i)),
                    (false, false) => with_change(lag(i), lag(j)) - with_change(lag(i) + 1, lag(j)),
                };
            }
        }
    }

    /// Takes out of the cross products what a dummy explains that is 1 from observation `from` to
    /// before `to`, less the `skipped` ones. `level` is the sum of the lagged level over it.
    fn remove_dummy(&mut self, from: usize, to: usize, skipped: &[&Products], level: f64) {
        let (size, lags, near) = (self.row.len(), self.rows.lags, &self.near);
        for lag in 0..=lags {
            let change = |from: usize, to: usize| near[to - 1 - lag] - near[from - 1 - lag];
            let skips = skipped.iter().map(|own| change(own.position, own.position + 1));
            self.row[(lag + size - 1) % size] = change(from, to) - skips.sum::<f64>();
        }
        self.row[lags] = level;
        let share = 1.0 / (to - from - skipped.len()) as f64;
        for i in 0..size {
            let factor = share * self.row[i];
            for (entry, value) in self.cross[i * size + i..].iter_mut().zip(&self.row[i..]) {
                *entry -= factor * value;
            }
        }
    }

    fn remove_terms(&mut self, breaks: &[&Products], weights: &[f64]) {
        let Rows { n, width, lags, .. } = *self.rows;
        let (mut from, mut all) = (lags + 1, 0.0);
        let mut before: f64 = self.near[..lags].iter().sum();
        for (regime, weights) in weights.chunks_exact(width).enumerate() {
            // The products with the column of ones are doubled, but for its own.
            let sum = |products: &Products| {
                (short_dot(weights, &products.sums) + weights[0] * products.sums[0]) / 2.0
            };
            let end = breaks.get(regime).copied().unwrap_or(&self.total);
            if regime > 0 {
                before = sum(breaks[regime - 1]);
            }
            let (to, last) = (end.position, self.near[end.position - 1]);
            let level = sum(end) - before - last;
            if to < n {
                self.remove_dummy(to, to + 1, &[], last);
            }
            if self.terms == Terms::Regimes {
                self.remove_dummy(from, to, &[], level);
            }
            (from, all) = (to + 1, all + level);
        }
        if self.terms == Terms::Constant {
            self.remove_dummy(lags + 1, n, breaks, all);
        }
    }

    /// The residuals with breaks at these positions.
    fn residuals(&self, positions: &[usize], weights: &[f64]) -> Vec<f64> {
        let of = |t: usize| &weights[regime_of(t, positions) * self.rows.width..];
        (0..self.rows.n).map(|t| short_dot(self.rows.row(t), of(t))).collect()
    }

    /// The same t ratio from the residuals themselves, with all its digits.
    pub(crate) fn direct(&self, positions: &[usize], weights: &[f64]) -> Result<f64> {
        let Rows { n, lags, .. } = *self.rows;
        let levels = self.residuals(positions, weights);
        let changes = differences(&levels);
        let is_kept = |t: &usize| self.terms == Terms::None || !positions.contains(t);
        let kept: Vec<usize> = (lags + 1..n).filter(is_kept).collect();
        let column = |value: &dyn Fn(usize) -> f64| Vec::from_iter(kept.iter().map(|&t| value(t)));
        let mut columns = vec![column(&|t| levels[t - 1])];
        columns.extend((1..=lags).map(|lag| column(&|t| changes[t - 1 - lag])));
        let dummies = [0, 1, 1 + positions.len()][self.terms as usize];
        columns
            .extend((0..dummies).map(|own| column(&|t| f64::from(regime_of(t, positions) >= own))));
        let fit =
            Fit::new(&column(&|t| changes[t - 1]), &columns).map_err(|_| exact_recurrence())?;
        let size = |t: usize| dot(self.rows.row(t), self.rows.row(t));
        if is_rounding_error_of(fit.rss, (0..n).map(size).sum()) {
            return Err(exact_recurrence());
        }
        Ok(fit.coefficients[0] / fit.basis.std_errors(fit.rss / fit.freedom() as f64)[0])
    }
}

fn regime_of(t: usize, positions: &[usize]) -> usize {
    positions.partition_point(|&position| position <= t)
}
