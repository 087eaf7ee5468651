//! Plain regressions for the slow twins.

use nalgebra::{DMatrix, DVector};

/// Least squares by the textbook formula.
pub(crate) struct Ols {
    pub(crate) x: DMatrix<f64>,
    pub(crate) inverse: DMatrix<f64>,
    pub(crate) coefficients: DVector<f64>,
    pub(crate) residuals: DVector<f64>,
    pub(crate) rss: f64,
}

impl Ols {
    /// Each row holds the response and then the regressors.
    pub(crate) fn new(rows: impl Iterator<Item = Vec<f64>>) -> Self {
        let rows: Vec<Vec<f64>> = rows.collect();
        let y = DVector::from_fn(rows.len(), |t, _| rows[t][0]);
        let x = DMatrix::from_fn(rows.len(), rows[0].len() - 1, |t, j| rows[t][j + 1]);
        let inverse = x.tr_mul(&x).lu().try_inverse().unwrap();
        let coefficients = &inverse * x.tr_mul(&y);
        let residuals = y - &x * &coefficients;
        Self { rss: residuals.norm_squared(), x, inverse, coefficients, residuals }
    }

    pub(crate) fn freedom(&self) -> f64 {
        (self.x.nrows() - self.x.ncols()) as f64
    }

    /// Of the first regressor.
    pub(crate) fn t_ratio(&self) -> f64 {
        self.coefficients[0] / (self.inverse[0] * self.rss / self.freedom()).sqrt()
    }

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
        &self.inverse * middle * &self.inverse * (n as f64 / self.freedom())
    }
}

pub(crate) fn residuals(y: &[f64], regressors: &[Vec<f64>]) -> Vec<f64> {
    let basis = DMatrix::from_fn(y.len(), regressors.len(), |t, j| regressors[j][t]).qr().q();
    let y = DVector::from_column_slice(y);
    (&y - &basis * (basis.transpose() * &y)).as_slice().to_vec()
}

pub(crate) fn rss(y: &[f64], regressors: &[Vec<f64>]) -> f64 {
    residuals(y, regressors).iter().map(|value| value * value).sum()
}

/// The point with the lowest value.
pub(crate) fn lowest<T: Copy>(points: impl Iterator<Item = T>, value: impl Fn(T) -> f64) -> T {
    points.map(|point| (point, value(point))).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
}

/// The mean of the squares, and of the products at each lag with twice its Bartlett weight.
pub(crate) fn long_run_variance(e: &[f64], lags: usize) -> f64 {
    let product = |lag: usize| e.iter().zip(e.iter().skip(lag)).map(|(a, b)| a * b).sum::<f64>();
    let weighted = |lag: usize| 2.0 * (1.0 - lag as f64 / (lags + 1) as f64) * product(lag);
    (product(0) + (1..=lags).map(weighted).sum::<f64>()) / e.len() as f64
}

/// The sum of the squared partial sums.
pub(crate) fn squared_sums(e: &[f64]) -> f64 {
    (1..=e.len()).map(|t| e[..t].iter().sum::<f64>().powi(2)).sum()
}

/// The Dickey–Fuller regression of `changes` on `levels`, their lagged differences and these `terms`.
pub(crate) fn dickey_fuller(
    changes: &[f64],
    levels: &[f64],
    lags: usize,
    terms: &[Vec<f64>],
) -> Ols {
    Ols::new((lags + 1..levels.len()).map(|t| {
        let lagged = (1..=lags).map(|lag| levels[t - lag] - levels[t - lag - 1]);
        let row = [changes[t] - changes[t - 1], levels[t - 1]].into_iter().chain(lagged);
        row.chain(terms.iter().map(|term| term[t])).collect()
    }))
}

pub(crate) fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

pub(crate) fn least(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}
