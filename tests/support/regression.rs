//! Textbook least squares, and other plain formulas, for the tests of `fracpipe::stats`.
//!
//! The tests build slow reference versions of the methods from these, and compare the optimised
//! methods with them. Nothing here shares code with the library.

use nalgebra::{DMatrix, DVector};

/// An ordinary least-squares fit by the textbook formula (X′X)⁻¹X′y.
pub(crate) struct Ols {
    /// The matrix X of regressors, with a row for each observation.
    pub(crate) x: DMatrix<f64>,
    /// The matrix (X′X)⁻¹.
    pub(crate) inverse: DMatrix<f64>,
    pub(crate) coefficients: DVector<f64>,
    pub(crate) residuals: DVector<f64>,
    /// The residual sum of squares.
    pub(crate) rss: f64,
}

impl Ols {
    /// Fits a regression to rows that each hold the response and then the regressors. No constant
    /// is added.
    pub(crate) fn new(rows: impl Iterator<Item = Vec<f64>>) -> Self {
        let rows: Vec<Vec<f64>> = rows.collect();
        let y = DVector::from_fn(rows.len(), |t, _| rows[t][0]);
        let x = DMatrix::from_fn(rows.len(), rows[0].len() - 1, |t, j| rows[t][j + 1]);
        let inverse = x.tr_mul(&x).lu().try_inverse().unwrap();
        let coefficients = &inverse * x.tr_mul(&y);
        let residuals = y - &x * &coefficients;
        Self { rss: residuals.norm_squared(), x, inverse, coefficients, residuals }
    }

    /// The residual degrees of freedom: the number of observations less the number of regressors.
    pub(crate) fn residual_df(&self) -> f64 {
        (self.x.nrows() - self.x.ncols()) as f64
    }

    /// The t ratio of the first regressor, with the classical standard error.
    pub(crate) fn t_ratio(&self) -> f64 {
        self.coefficients[0] / (self.inverse[0] * self.rss / self.residual_df()).sqrt()
    }

    /// The Newey–West covariance matrix of the coefficients, with Bartlett weights up to `lags`. It
    /// has the small-sample factor n/(n − k), for k regressors.
    pub(crate) fn newey_west(&self, lags: usize) -> DMatrix<f64> {
        let (n, size) = self.x.shape();
        let mut middle = DMatrix::zeros(size, size);
        for (s, t) in (0..n).flat_map(|s| (0..n).map(move |t| (s, t))) {
            if s.abs_diff(t) <= lags {
                let weight = 1.0 - s.abs_diff(t) as f64 / (lags + 1) as f64;
                let product = weight * self.residuals[s] * self.residuals[t];
                middle += self.x.row(s).transpose() * self.x.row(t) * product;
            }
        }
        &self.inverse * middle * &self.inverse * (n as f64 / self.residual_df())
    }
}

/// The residuals of the least-squares regression of `y` on these columns, by the modified
/// Gram–Schmidt method: each column is freed of those before it, and then `y` of all of them.
///
/// Searches over all break dates call this some 100,000 times, and tests are not optimised. So it
/// uses bare loops, which are then many times faster than iterators or a matrix library.
pub(crate) fn residuals(y: &[f64], regressors: &[Vec<f64>]) -> Vec<f64> {
    let mut columns = regressors.to_vec();
    columns.push(y.to_vec());
    for done in 1..columns.len() {
        let (earlier, later) = columns.split_at_mut(done);
        let direction = &earlier[done - 1][..];
        let squares = dot(direction, direction);
        for column in later.iter_mut().map(Vec::as_mut_slice) {
            let (coefficient, mut t) = (dot(direction, column) / squares, 0);
            while t < column.len() {
                column[t] -= coefficient * direction[t];
                t += 1;
            }
        }
    }
    columns.pop().unwrap()
}

/// The inner product of two vectors, over the length of the shorter.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (n, mut sum, mut t) = (a.len().min(b.len()), 0.0, 0);
    while t < n {
        sum += a[t] * b[t];
        t += 1;
    }
    sum
}

/// The residual sum of squares of the least-squares regression of `y` on these columns.
pub(crate) fn rss(y: &[f64], regressors: &[Vec<f64>]) -> f64 {
    let residuals = residuals(y, regressors);
    dot(&residuals, &residuals)
}

/// The point at which `value` is lowest. Of several that tie, it is the first.
pub(crate) fn argmin<T: Copy>(points: impl Iterator<Item = T>, value: impl Fn(T) -> f64) -> T {
    let evaluated = points.map(|point| (point, value(point)));
    let (point, _) = evaluated.min_by(|(_, a), (_, b)| a.total_cmp(b)).unwrap();
    point
}

/// The Newey–West long-run variance γ_0 + 2·Σ_j (1 − j/(lags + 1))·γ_j, for j from 1 to `lags`.
/// Here γ_j = Σ_t e_t·e_{t+j}/n, so the mean of `e` is not removed.
pub(crate) fn long_run_variance(e: &[f64], lags: usize) -> f64 {
    let product = |lag: usize| e.iter().zip(e.iter().skip(lag)).map(|(a, b)| a * b).sum::<f64>();
    let weighted = |lag: usize| 2.0 * (1.0 - lag as f64 / (lags + 1) as f64) * product(lag);
    (product(0) + (1..=lags).map(weighted).sum::<f64>()) / e.len() as f64
}

/// The sum of the squared partial sums, Σ_t (e_1 + … + e_t)², as in the KPSS statistic.
pub(crate) fn squared_partial_sums(e: &[f64]) -> f64 {
    (1..=e.len()).map(|t| e[..t].iter().sum::<f64>().powi(2)).sum()
}

/// The augmented Dickey–Fuller regression. Its first regressor is the lagged level, so
/// [`Ols::t_ratio`] is the test statistic.
///
/// The response is the first difference of `response_levels`, which is usually `levels` itself. The
/// regressors are the lag of `levels`, `lags` lagged differences of `levels`, and the columns in
/// `terms`.
pub(crate) fn dickey_fuller(
    response_levels: &[f64],
    levels: &[f64],
    lags: usize,
    terms: &[Vec<f64>],
) -> Ols {
    Ols::new((lags + 1..levels.len()).map(|t| {
        let lagged = (1..=lags).map(|lag| levels[t - lag] - levels[t - lag - 1]);
        let row =
            [response_levels[t] - response_levels[t - 1], levels[t - 1]].into_iter().chain(lagged);
        row.chain(terms.iter().map(|term| term[t])).collect()
    }))
}

pub(crate) fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

pub(crate) fn least(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}
