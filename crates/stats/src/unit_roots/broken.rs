//! Computes a Dickey–Fuller t ratio at every candidate date of one or more breaks, at the cost of a
//! few running sums for each date. Tests of a unit root (Lee–Strazicich) and of cointegration
//! (Gregory–Hansen) that allow for breaks take the least of these ratios.
//!
//! The regression is Δe_t = deterministic terms + γ·e_{t−1} + Σ_{j≤lags} c_j·Δe_{t−j} + error, and
//! the ratio is that of γ. The tested series is the residual e_t = z_t′v, where z_t is a row of
//! data that starts with 1, and the *weights* v differ between the *regimes* that the breaks
//! separate. The *position* of a break is the number of observations before it. Below, e_t is the
//! *level* and Δe_t the *change*, and t counts from 0.
//!
//! Within a regime, Σ e_t·e_{t−h} = v′(Σ z_t·z′_{t−h})v, a quadratic form in running products of z.
//! The few terms that straddle a break, and those at either end of the sample, are computed
//! directly. Together they give the regression's cross products, without a pass over the sample.

use super::dickey_fuller::exact_recurrence;
use crate::Result;
use crate::numeric::{differences, dot, is_rounding_error_of};
use crate::tools::least_squares::{OlsFit, eliminate};

/// A sum of squares below this share of the sums that made it has too few correct digits left.
const RESOLVED: f64 = 1e-10;

/// The deterministic terms of the regression.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DeterministicTerms {
    None,
    /// A constant, and a dummy for the first observation after each break.
    Constant,
    /// A constant for each regime, and a dummy for the first observation after each break.
    Regimes,
}

/// The running products Σ z_t·z′_{t−h} over the first `position` observations, for each lag h from
/// 0 to lags + 1.
#[derive(Clone)]
pub(crate) struct RunningProducts {
    pub(crate) position: usize,
    /// For each lag in turn, the upper triangle by rows, with entries (i, j) and (j, i) added up.
    sums: Vec<f64>,
}

impl RunningProducts {
    /// Returns the products at lag 0: the upper triangle by rows, with twice the products off the
    /// diagonal. `width` is the length of z_t.
    pub(crate) fn at_lag_zero(&self, width: usize) -> &[f64] {
        &self.sums[..width * (width + 1) / 2]
    }
}

/// The data z_t from which the residuals are formed, with the lag order of the regression.
pub(crate) struct RegressionRows {
    /// The rows z_t, one after another.
    values: Vec<f64>,
    /// The length of each row.
    pub(crate) width: usize,
    /// The number of rows.
    n: usize,
    /// The number of lagged differences in the regression.
    lags: usize,
}

impl RegressionRows {
    /// Stores these `columns`, of which the first must be all ones, by rows.
    pub(crate) fn new(columns: &[Vec<f64>], lags: usize) -> Self {
        let n = columns[0].len();
        let values = (0..n).flat_map(|t| columns.iter().map(move |column| column[t])).collect();
        Self { values, width: columns.len(), n, lags }
    }

    fn row(&self, t: usize) -> &[f64] {
        &self.values[t * self.width..][..self.width]
    }

    /// Returns the number of entries in the upper triangle of z_t·z_t′.
    fn pair_count(&self) -> usize {
        self.width * (self.width + 1) / 2
    }

    /// Returns the running products of the first `position` observations.
    pub(crate) fn products(&self, position: usize) -> RunningProducts {
        let mut products =
            RunningProducts { position: 0, sums: vec![0.0; (self.lags + 2) * self.pair_count()] };
        self.advance(&mut products, position);
        products
    }

    /// Adds observations to `products` until it covers the first `position` of them.
    pub(crate) fn advance(&self, products: &mut RunningProducts, position: usize) {
        for t in products.position..position {
            let (current, mut sums) = (self.row(t), products.sums.iter_mut());
            for lagged in (0..=t.min(self.lags + 1)).map(|lag| self.row(t - lag)) {
                for i in 0..self.width {
                    for (j, sum) in (i..self.width).zip(&mut sums) {
                        *sum += current[i] * lagged[j]
                            + if i == j { 0.0 } else { current[j] * lagged[i] };
                    }
                }
            }
        }
        products.position = position;
    }
}

/// Returns the dot product of a few terms by a plain loop, up to the end of the shorter slice.
fn short_dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The Dickey–Fuller regression on the residuals, with buffers that every candidate date reuses.
pub(crate) struct BrokenRegression<'a> {
    rows: &'a RegressionRows,
    terms: DeterministicTerms,
    /// The running products over the whole sample.
    total: RunningProducts,
    /// The residuals e_t, of which only those near a break or an end of the sample are kept
    /// current.
    near_edges: Vec<f64>,
    /// The products v_i·v_j of one regime's weights, for i ≤ j.
    weight_products: Vec<f64>,
    /// The cross products of e_t, e_{t−1}, …, e_{t−lags−1}, in the upper triangle of a square
    /// matrix.
    level_products: Vec<f64>,
    /// The cross products of the regression's columns, in the upper triangle of a square matrix.
    /// The columns are the lagged changes, the lagged level and the change.
    cross_products: Vec<f64>,
    /// The product of one dummy variable with each of those columns.
    dummy_products: Vec<f64>,
}

impl<'a> BrokenRegression<'a> {
    pub(crate) fn new(rows: &'a RegressionRows, terms: DeterministicTerms) -> Self {
        let size = rows.lags + 2;
        Self {
            rows,
            terms,
            total: rows.products(rows.n),
            near_edges: vec![0.0; rows.n],
            weight_products: vec![0.0; rows.pair_count()],
            level_products: vec![0.0; size * size],
            cross_products: vec![0.0; size * size],
            dummy_products: vec![0.0; size],
        }
    }

    /// Returns the residual degrees of freedom with this many breaks, or `None` if there are none.
    fn freedom(&self, breaks: usize) -> Option<usize> {
        // The regression has n − lags − 1 observations, and lags + 1 regressors besides the
        // deterministic terms, which are counted here for `None`, `Constant` and `Regimes`.
        let terms = [0, 1 + breaks, 1 + 2 * breaks][self.terms as usize];
        self.rows.n.checked_sub(2 * self.rows.lags + 2 + terms).filter(|&freedom| freedom > 0)
    }

    /// Returns the t ratio of the lagged level. `breaks` holds the running products up to each
    /// break, and `weights` holds the vector v of each regime in turn. The first regime must have
    /// `lags` + 3 observations or more, and the others 2. If cancellation leaves too few digits,
    /// the ratio is computed by [`Self::direct`] instead.
    pub(crate) fn t_ratio(&mut self, breaks: &[&RunningProducts], weights: &[f64]) -> Result<f64> {
        self.fill_near_edges(breaks, weights);
        let magnitude = self.fill_level_products(breaks, weights);
        self.fill_cross_products();
        if self.terms != DeterministicTerms::None {
            self.remove_terms(breaks, weights);
        }
        let (size, lags) = (self.dummy_products.len(), self.rows.lags);
        // Gaussian elimination partials each of the first lags + 1 columns out of the later ones,
        // and gives false if a column's sum of squares falls to the bound. That leaves the lagged
        // level's sum of squares and its product with the change, both given the lagged changes,
        // and in the last entry the residual sum of squares.
        let is_resolved = eliminate(&mut self.cross_products, size, lags + 1, RESOLVED * magnitude);
        let [squares, product, .., rss] = self.cross_products[lags * (size + 1)..] else {
            unreachable!()
        };
        match self.freedom(breaks.len()) {
            Some(freedom) if is_resolved && rss > RESOLVED * magnitude => {
                Ok(product * (freedom as f64 / (squares * rss)).sqrt())
            }
            _ => self
                .direct(&Vec::from_iter(breaks.iter().map(|at_break| at_break.position)), weights),
        }
    }

    /// Computes the first and last `lags` + 1 residuals of each regime.
    fn fill_near_edges(&mut self, breaks: &[&RunningProducts], weights: &[f64]) {
        let RegressionRows { n, width, lags, .. } = *self.rows;
        let mut start = 0;
        for (regime, weights) in weights.chunks_exact(width).enumerate() {
            let end = breaks.get(regime).map_or(n, |at_break| at_break.position);
            let head = end.min(start + lags + 1);
            for t in (start..head).chain(head.max(end.saturating_sub(lags + 1))..end) {
                self.near_edges[t] = short_dot(self.rows.row(t), weights);
            }
            start = end;
        }
    }

    /// Computes the cross products of the lagged residuals over the regression's sample. Returns
    /// the size of the sums that went into them, by which their rounding error can be judged.
    fn fill_level_products(&mut self, breaks: &[&RunningProducts], weights: &[f64]) -> f64 {
        let Self { rows, total, near_edges, weight_products, level_products, .. } = self;
        let (n, size, count) = (rows.n, rows.lags + 2, weight_products.len());
        let mut magnitude = 0.0;
        // The first row of the matrix starts as Σ e_t·e_{t−h} over all t, for each lag h. Each
        // regime adds the quadratic form at its end, less that at its start.
        level_products[..size].fill(0.0);
        for (regime, weights) in weights.chunks_exact(rows.width).enumerate() {
            let mut pair = 0;
            for (i, weight) in weights.iter().enumerate() {
                magnitude += weight * weight * total.sums[pair];
                for other in &weights[i..] {
                    weight_products[pair] = weight * other;
                    pair += 1;
                }
            }
            let end = breaks.get(regime).copied().unwrap_or(total);
            for (sum, sums) in level_products.iter_mut().zip(end.sums.chunks_exact(count)) {
                *sum += short_dot(weight_products, sums);
            }
            let Some(start) = regime.checked_sub(1).map(|before| breaks[before]) else { continue };
            for (sum, sums) in level_products.iter_mut().zip(start.sums.chunks_exact(count)) {
                *sum -= short_dot(weight_products, sums);
            }
            // The quadratic forms also applied this regime's weights to lags from before the break.
            for before in start.position + 1 - size..start.position {
                let correction = near_edges[before] - short_dot(rows.row(before), weights);
                for t in start.position..end.position.min(before + size) {
                    level_products[t - before] += near_edges[t] * correction;
                }
            }
        }
        // The regression starts at t = lags + 1, so the earlier products are taken out.
        for lag in 0..size {
            level_products[lag] -= short_dot(&near_edges[lag..size - 1], near_edges);
        }
        // Each later row is the one above it, with the sample moved back by one observation.
        for i in 1..size {
            for j in i..size {
                level_products[i * size + j] = level_products[(i - 1) * size + j - 1]
                    + near_edges[size - 1 - i] * near_edges[size - 1 - j]
                    - near_edges[n - i] * near_edges[n - j];
            }
        }
        magnitude
    }

    /// Turns the cross products of the lagged levels into those of the regression's columns: the
    /// lagged changes, the lagged level and the change.
    fn fill_cross_products(&mut self) {
        let (size, lags) = (self.dummy_products.len(), self.rows.lags);
        let levels = |i: usize, j: usize| self.level_products[i.min(j) * size + i.max(j)];
        let with_change = |level: usize, lag: usize| levels(level, lag) - levels(level, lag + 1);
        // The lag of the change that a column holds. The response, in the last column, has lag 0.
        // Column number `lags` is the lagged level, and is handled apart.
        let lag = |column: usize| if column < lags { column + 1 } else { 0 };
        for i in 0..size {
            for j in i..size {
                self.cross_products[i * size + j] = match (i == lags, j == lags) {
                    (true, true) => levels(1, 1),
                    (true, false) => with_change(1, lag(j)),
                    (false, true) => with_change(1, lag(i)),
                    (false, false) => with_change(lag(i), lag(j)) - with_change(lag(i) + 1, lag(j)),
                };
            }
        }
    }

    /// Partials a dummy variable out of the cross products. The dummy is 1 from observation `from`
    /// to before `to`, except just after each of the `skipped` breaks. `level` is the sum of the
    /// lagged level over the observations at which it is 1.
    fn remove_dummy(&mut self, from: usize, to: usize, skipped: &[&RunningProducts], level: f64) {
        let (size, lags, near_edges) =
            (self.dummy_products.len(), self.rows.lags, &self.near_edges);
        // A sum of consecutive changes is a difference of two levels. The change at lag j goes in
        // column j − 1, and that at lag 0 in the last column.
        for lag in 0..=lags {
            let change =
                |from: usize, to: usize| near_edges[to - 1 - lag] - near_edges[from - 1 - lag];
            let skips =
                skipped.iter().map(|at_break| change(at_break.position, at_break.position + 1));
            self.dummy_products[(lag + size - 1) % size] = change(from, to) - skips.sum::<f64>();
        }
        self.dummy_products[lags] = level;
        // Partialling out a dummy d turns each product a′b into a′b − (a′d)(b′d)/(d′d).
        let share = 1.0 / (to - from - skipped.len()) as f64;
        for i in 0..size {
            let factor = share * self.dummy_products[i];
            for (entry, value) in
                self.cross_products[i * size + i..].iter_mut().zip(&self.dummy_products[i..])
            {
                *entry -= factor * value;
            }
        }
    }

    /// Partials the deterministic terms out of the cross products, as dummies that do not overlap.
    fn remove_terms(&mut self, breaks: &[&RunningProducts], weights: &[f64]) {
        let RegressionRows { n, width, lags, .. } = *self.rows;
        let (mut from, mut total_level) = (lags + 1, 0.0);
        let mut sum_before: f64 = self.near_edges[..lags].iter().sum();
        for (regime, weights) in weights.chunks_exact(width).enumerate() {
            // Σ e_t comes from the products with the column of ones. They are stored doubled,
            // except for the product of that column with itself.
            let sum_up_to = |products: &RunningProducts| {
                (short_dot(weights, &products.sums) + weights[0] * products.sums[0]) / 2.0
            };
            let end = breaks.get(regime).copied().unwrap_or(&self.total);
            if regime > 0 {
                sum_before = sum_up_to(breaks[regime - 1]);
            }
            let (to, last) = (end.position, self.near_edges[end.position - 1]);
            // The sum of the lagged level over this regime's observations in the regression, apart
            // from the first after a break, which has a dummy of its own.
            let level = sum_up_to(end) - sum_before - last;
            if to < n {
                self.remove_dummy(to, to + 1, &[], last);
            }
            if self.terms == DeterministicTerms::Regimes {
                self.remove_dummy(from, to, &[], level);
            }
            (from, total_level) = (to + 1, total_level + level);
        }
        if self.terms == DeterministicTerms::Constant {
            self.remove_dummy(lags + 1, n, breaks, total_level);
        }
    }

    /// Returns all the residuals e_t, with breaks at these positions.
    fn residuals(&self, positions: &[usize], weights: &[f64]) -> Vec<f64> {
        let weights_at = |t: usize| &weights[regime_of(t, positions) * self.rows.width..];
        (0..self.rows.n).map(|t| short_dot(self.rows.row(t), weights_at(t))).collect()
    }

    /// Returns the t ratio of the lagged level from an ordinary regression on the residuals. It is
    /// slower than [`Self::t_ratio`], and loses no digits. It fails if the regressors are collinear
    /// or fit exactly.
    pub(crate) fn direct(&self, positions: &[usize], weights: &[f64]) -> Result<f64> {
        let RegressionRows { n, lags, .. } = *self.rows;
        let levels = self.residuals(positions, weights);
        let changes = differences(&levels);
        // Leaving out the first observation after a break is the same as giving it a dummy.
        let is_kept = |t: &usize| self.terms == DeterministicTerms::None || !positions.contains(t);
        let kept: Vec<usize> = (lags + 1..n).filter(is_kept).collect();
        let column = |value: &dyn Fn(usize) -> f64| Vec::from_iter(kept.iter().map(|&t| value(t)));
        let mut columns = vec![column(&|t| levels[t - 1])];
        columns.extend((1..=lags).map(|lag| column(&|t| changes[t - 1 - lag])));
        // The constant, and for `Regimes` also a step from 0 to 1 at each break.
        let dummies = [0, 1, 1 + positions.len()][self.terms as usize];
        columns.extend(
            (0..dummies).map(|regime| column(&|t| f64::from(regime_of(t, positions) >= regime))),
        );
        let fit =
            OlsFit::new(&column(&|t| changes[t - 1]), &columns).map_err(|_| exact_recurrence())?;
        let row_squares = |t: usize| dot(self.rows.row(t), self.rows.row(t));
        if is_rounding_error_of(fit.rss, (0..n).map(row_squares).sum()) {
            return Err(exact_recurrence());
        }
        Ok(fit.coefficients[0] / fit.basis.std_errors(fit.rss / fit.residual_df() as f64)[0])
    }
}

/// Returns the number, from 0, of the regime that holds observation `t`.
fn regime_of(t: usize, positions: &[usize]) -> usize {
    positions.partition_point(|&position| position <= t)
}
