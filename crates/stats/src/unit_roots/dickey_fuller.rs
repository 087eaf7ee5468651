//! The Dickey–Fuller regression that most tests of a unit root share, and the choice of its lags:
//! Δy_t = deterministic terms + γ·y_{t−1} + Σ_{j≤lags} c_j·Δy_{t−j} + e_t.
//!
//! The y_t are the *levels*, and the Δy_t the *changes*. Under a unit root γ is 0. A *row* is one
//! observation of the regression, with the regressors first and the response last.
//!
//! A [`RunningFit`] is a least-squares fit that replaces each column by its residuals on the
//! columns before it. Its *pivots* are the sums of squares of these orthogonalised columns, and its
//! coefficients are those of the response on them. So the last regressor's coefficient is its usual
//! one, and one fit also holds every regression on fewer of the leading columns. Its method
//! `orthogonalise` replaces each entry of a given row by such a residual.

use crate::numeric::*;
use crate::tools::least_squares::{RunningFit, cross_products, without_trend};
use crate::{Error, Result, Trend};

/// The most lags allowed, since a regression costs the square of its lags for each observation.
const MOST_LAGS: usize = 1000;
/// Beyond this many rows times columns squared, a regression is fitted from the cross products of
/// its columns even if that loses some digits, since a fit row by row would be slow.
const MOST_BY_ROWS: usize = 1 << 22;

/// The number of lagged differences in a Dickey–Fuller regression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LagOrder {
    /// Exactly this number of lags.
    Count(usize),
    /// Chosen by Akaike's criterion.
    Aic,
    /// Chosen by Schwarz's criterion.
    Bic,
    /// Chosen by the modified AIC of Ng and Perron (2001).
    Maic,
    /// Drops lags from the longest down, until the last is significant at 10% (Ng and Perron 1995).
    TTests,
}

/// Returns the least-squares residuals of `y` from `trend`, or an error if the trend fits exactly.
pub(super) fn detrended(y: &[f64], trend: Trend) -> Result<Vec<f64>> {
    check_varies("y", y)?;
    let residuals = without_trend(y, trend);
    if let Some(degree) = trend.terms().checked_sub(1) {
        check_residuals(&residuals, y, ["constant", "a linear trend"][degree])?;
    }
    Ok(residuals)
}

/// The Dickey–Fuller regression of one series, which can be fitted with any number of lags.
pub(super) struct DickeyFullerRegression<'a> {
    /// The data as given, whose size says what is rounding error.
    data: &'a [f64],
    /// The series that is tested: the data less some trend.
    levels: &'a [f64],
    /// The first differences of the `levels`. Element t is `levels[t + 1] − levels[t]`.
    changes: Vec<f64>,
    /// The number of deterministic terms: 0, 1 for a constant, or 2 for a constant and time.
    terms: usize,
    /// The positions of breaks in the level, each as the number of observations before it. A row
    /// whose change or lagged changes cross one is left out.
    jumps: &'a [usize],
}

impl<'a> DickeyFullerRegression<'a> {
    /// Makes the regression for `levels`, which are `data` less some trend. The regression itself
    /// has the deterministic terms of `trend`.
    pub(super) fn new(data: &'a [f64], levels: &'a [f64], trend: Trend) -> Self {
        Self { data, levels, changes: differences(levels), terms: trend.terms(), jumps: &[] }
    }

    /// Leaves out the rows that hold the change across a break at any of these positions.
    pub(super) fn without_jumps_at(self, jumps: &'a [usize]) -> Self {
        Self { jumps, ..self }
    }

    /// Returns the indices of the changes that the regression explains.
    fn kept_rows(&self, lags: usize) -> impl Iterator<Item = usize> {
        let spans_jump =
            move |t: usize| self.jumps.iter().any(|&at| (at..=at + lags).contains(&(t + 1)));
        (lags..self.changes.len()).filter(move |&t| !spans_jump(t))
    }

    /// The number of observations in the regression.
    pub(super) fn rows(&self, lags: usize) -> usize {
        if self.jumps.is_empty() { self.changes.len() - lags } else { self.kept_rows(lags).count() }
    }

    /// The number of columns, the response included.
    pub(super) fn width(&self, lags: usize) -> usize {
        self.terms + lags + 2
    }

    /// Refuses more `lags` than the sample allows. `argument` is the option to blame.
    fn check_lags(&self, argument: &'static str, lags: usize) -> Result<()> {
        let n = self.levels.len();
        check_at_most(argument, lags, MOST_LAGS)?;
        if n <= lags + self.width(lags) || self.rows(lags) < self.width(lags) {
            let message = format!("{n} observations are too few for a test with {lags} lags");
            return Err(Error::too_few(message));
        }
        Ok(())
    }

    /// Returns the constant and the time trend of row `t`. Time is scaled to run from −½ to ½.
    fn deterministic(&self, t: usize) -> [f64; 2] {
        [1.0, t as f64 / self.changes.len() as f64 - 0.5]
    }

    /// Writes the observation that explains change number `t`, from 0: the deterministic terms,
    /// the lagged changes, the lagged level and the change itself.
    pub(super) fn write_row(&self, t: usize, row: &mut [f64]) {
        let level = row.len() - 2;
        row[..self.terms].copy_from_slice(&self.deterministic(t)[..self.terms]);
        for (entry, change) in row[self.terms..level].iter_mut().zip(self.changes[..t].iter().rev())
        {
            *entry = *change;
        }
        (row[level], row[level + 1]) = (self.levels[t], self.changes[t]);
    }

    /// Fits the regression one row at a time. `reorder` may permute each row's columns first.
    fn fit_rows(&self, lags: usize, reorder: impl Fn(&mut [f64])) -> RunningFit {
        let mut row = vec![0.0; self.width(lags)];
        let mut fit = RunningFit::new(row.len());
        for t in self.kept_rows(lags) {
            self.write_row(t, &mut row);
            reorder(&mut row);
            fit.push(&mut row);
        }
        fit
    }

    /// Fits the regression with the columns of [`Self::write_row`]. It fails if the fit is exact or
    /// the regressors are collinear.
    pub(super) fn fit(&self, lags: usize) -> Result<RunningFit> {
        let is_large = self.rows(lags) * self.width(lags).pow(2) > MOST_BY_ROWS;
        let fit = self.fit_products(lags, self.terms + lags, is_large);
        let fit = fit.filter(|fit| is_large || fit.accurate_weights().is_some());
        let fit = fit.unwrap_or_else(|| self.fit_rows(lags, |_| ()));
        let least = fit.pivots()[self.terms..].iter().copied().fold(f64::INFINITY, f64::min);
        if is_rounding_error(least, self.data) {
            return Err(exact_recurrence());
        }
        Ok(fit)
    }

    /// Returns the t ratio of γ, the coefficient of the lagged level.
    pub(super) fn t_ratio(&self, lags: usize) -> Result<f64> {
        let (fit, level) = (self.fit(lags)?, self.width(lags) - 2);
        let variance = fit.rss() / (self.rows(lags) - level - 1) as f64;
        Ok(fit.coefficient(level) * (fit.pivots()[level] / variance).sqrt())
    }

    /// Returns the autoregressive estimate σ²/(1 − Σ c_j)² of the long-run variance of the changes.
    pub(super) fn long_run_variance(&self, lags: usize) -> Result<f64> {
        let (fit, mut row) = (self.fit(lags)?, vec![0.0; self.width(lags)]);
        row[self.terms..self.terms + lags].fill(1.0);
        // For a row with ones for the lags and zeros elsewhere, the response's residual is −Σ c_j.
        fit.orthogonalise(&mut row);
        Ok(fit.rss() / self.rows(lags) as f64 / (1.0 + row[row.len() - 1]).powi(2))
    }

    /// Fits the regression with the level before the lags, so that the fit also holds every
    /// regression with fewer lags on the same sample.
    fn nested_fit(&self, lags: usize) -> RunningFit {
        let moved = self.terms..self.width(lags) - 1;
        let by_rows = || self.fit_rows(lags, |row| row[moved.clone()].rotate_right(1));
        self.fit_products(lags, self.terms, true).unwrap_or_else(by_rows)
    }

    /// Fits the regression from its cross products, with the lagged level in the column `level`,
    /// just before or after the lags. Returns `None` if there are `jumps`, or too many digits are
    /// lost. `shifts` saves time on many lags, but a huge change at an end of the sample then costs
    /// digits.
    fn fit_products(&self, lags: usize, level: usize, shifts: bool) -> Option<RunningFit> {
        let (width, end) =
            self.jumps.is_empty().then_some((self.width(lags), self.changes.len()))?;
        let rows = end - lags;
        let mut deterministic = vec![1.0; self.terms * rows];
        for (entry, t) in deterministic.iter_mut().skip(rows).zip(lags..) {
            *entry = self.deterministic(t)[1];
        }
        let mut columns: Vec<&[f64]> = Vec::with_capacity(width);
        columns.extend(deterministic.chunks_exact(rows));
        columns.extend((1..=lags).chain([0]).map(|lag| &self.changes[lags - lag..end - lag]));
        columns.insert(level, &self.levels[lags..end]);
        // The product of lags i and j is that of lags i − 1 and j − 1, with the sample shifted by
        // one row. If only the other pairs are summed in full, the cost is linear in the lags.
        let first_lag = self.terms + usize::from(level == self.terms);
        let shifted = if shifts { first_lag + 1..first_lag + lags } else { 0..0 };
        let mut products = cross_products(&columns, shifted.clone());
        for i in shifted.clone() {
            for j in i..shifted.end {
                products[i * width + j] = products[(i - 1) * width + j - 1]
                    + columns[i][0] * columns[j][0]
                    - columns[i - 1][rows - 1] * columns[j - 1][rows - 1];
            }
        }
        RunningFit::from_products(width, products)
    }

    /// Returns the default limit on the lags: Schwert's rule, ⌊12·(n/100)^(1/4)⌋, and below n/4.
    fn default_max_lags(&self) -> usize {
        let n = self.levels.len();
        exact_floor(12.0 * (n as f64 / 100.0).sqrt().sqrt()).min((n - 1) / 4)
    }

    /// Returns the number of lags to use. A criterion compares 0 to `max_lags` lags, all on the
    /// sample that the longest regression leaves.
    pub(super) fn choose_lags(&self, order: LagOrder, max_lags: Option<usize>) -> Result<usize> {
        if let LagOrder::Count(lags) = order {
            return self.check_lags("lags", lags).map(|()| lags);
        }
        let most = max_lags.unwrap_or(self.default_max_lags());
        self.check_lags("max_lags", most)?;
        let (fit, rows, level) = (self.nested_fit(most), self.rows(most) as f64, self.terms);
        // The lagged level is in column `level`, and lag j in column `level` + j. `explained` is
        // the fall in the residual sum of squares when a column is added to those before it.
        let explained = |column: usize| fit.pivots()[column] * fit.coefficient(column).powi(2);
        // The residual sum of squares with each number of lags.
        let mut rss = vec![fit.rss(); most + 1];
        for lags in (0..most).rev() {
            rss[lags] = rss[lags + 1] + explained(level + lags + 1);
        }
        if is_rounding_error(rss[most], self.data) {
            return Err(exact_recurrence());
        }
        if order == LagOrder::TTests {
            let variance = |lags: usize| rss[lags] / (rows - (level + 1 + lags) as f64);
            // The square of 1.645, the two-sided 10% critical value, to compare with a squared t.
            let critical = normal_critical_value(0.9).powi(2);
            let is_needed = |&lags: &usize| explained(level + lags) >= critical * variance(lags);
            return Ok((1..=most).rev().find(is_needed).unwrap_or(0));
        }
        // Each criterion is rows·ln(rss) plus a penalty. That of the modified AIC is
        // 2·(lags + γ²·Σ y²_{t−1}/σ²), with σ² = rss/rows, and so needs γ at each number of lags.
        // `shares` holds the weight of the lagged level in each orthogonalised column, so γ is the
        // sum of the coefficients so far, each times its share.
        let mut shares: Vec<f64> = (0..self.width(most)).map(|i| f64::from(i == level)).collect();
        fit.orthogonalise(&mut shares);
        let mut gamma = 0.0;
        let criteria = rss.iter().enumerate().map(|(lags, rss)| {
            gamma += shares[level + lags] * fit.coefficient(level + lags);
            let penalty = match order {
                LagOrder::Bic => libm::log(rows) * lags as f64,
                LagOrder::Maic => {
                    2.0 * (lags as f64 + gamma * gamma * fit.pivots()[level] * rows / rss)
                }
                _ => 2.0 * lags as f64,
            };
            (lags, rows * libm::log(*rss) + penalty)
        });
        Ok(criteria.min_by(|(_, a), (_, b)| a.total_cmp(b)).map_or(0, |(lags, _)| lags))
    }
}

/// Chooses the lags of a Dickey–Fuller regression without deterministic terms, on these `residuals`
/// of `data`.
pub(crate) fn lags_for_residuals(
    data: &[f64],
    residuals: &[f64],
    order: LagOrder,
    max_lags: Option<usize>,
) -> Result<usize> {
    DickeyFullerRegression::new(data, residuals, Trend::None).choose_lags(order, max_lags)
}

/// Makes the error for a series that the regression fits exactly.
pub(super) fn exact_recurrence() -> Error {
    Error::degenerate(
        "the series follows exactly from its own past and its trend, which leaves nothing to test",
    )
}
