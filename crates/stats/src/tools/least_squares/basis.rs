//! Least squares through the factorisation X = QR of the regressors X, where Q has orthonormal
//! columns and R is upper triangular. Most regressions in this crate are solved here.
//!
//! The *coordinates* of a series y are Q′y. Its coefficients are R⁻¹Q′y and its residuals y − QQ′y.
//! Q is built by Gram–Schmidt, with every projection made twice so that it is as accurate as a
//! Householder factorisation.

use crate::numeric::{add_scaled, dot, sum_of_squares, weighted_sum};
use crate::{Error, Result};

/// A column counts as collinear with others if its residual on them is at most this share of its
/// length.
const COLLINEAR: f64 = 1e-12;

/// The QR factorisation of some regressors, built one regressor at a time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Basis {
    /// The orthonormal columns of Q.
    columns: Vec<Vec<f64>>,
    /// The columns of R, each only down to the diagonal. They are the regressors' coordinates.
    triangle: Vec<Vec<f64>>,
}

impl Basis {
    /// Factorises these regressors, or fails if they are collinear.
    pub(crate) fn new(regressors: &[impl AsRef<[f64]>]) -> Result<Self> {
        let mut basis = Self::default();
        for regressor in regressors {
            basis.push(regressor.as_ref().to_vec())?;
        }
        Ok(basis)
    }

    /// Adds a regressor, or fails and changes nothing if the others explain it.
    pub(crate) fn push(&mut self, mut regressor: Vec<f64>) -> Result<()> {
        let length = sum_of_squares(&regressor).sqrt();
        let mut coordinates = self.project_out(&mut regressor);
        let residual_length = sum_of_squares(&regressor).sqrt();
        if residual_length <= COLLINEAR * length || !residual_length.is_finite() {
            return Err(Error::degenerate("the regressors are collinear"));
        }
        let scale = 1.0 / residual_length;
        regressor.iter_mut().for_each(|value| *value *= scale);
        coordinates.push(residual_length);
        self.columns.push(regressor);
        self.triangle.push(coordinates);
        Ok(())
    }

    /// The orthonormal columns of Q, one for each regressor.
    pub(crate) fn columns(&self) -> &[Vec<f64>] {
        &self.columns
    }

    /// Turns `values` into residuals, and gives their coordinates on the orthonormal columns.
    pub(crate) fn project_out(&self, values: &mut [f64]) -> Vec<f64> {
        let mut coordinates = vec![0.0; self.columns.len()];
        for _ in 0..2 {
            for (column, coordinate) in self.columns.iter().zip(&mut coordinates) {
                let projection = dot(column, values);
                add_scaled(values, -projection, column);
                *coordinate += projection;
            }
        }
        coordinates
    }

    /// Turns `values` into residuals, and returns their sum of squares. It projects a second time
    /// only if the first projection removed half of the sum of squares or more, since only then
    /// could its rounding error matter.
    pub(crate) fn remove_from(&self, values: &mut [f64]) -> f64 {
        let mut explained = 0.0;
        for column in &self.columns {
            let projection = dot(column, values);
            add_scaled(values, -projection, column);
            explained += projection * projection;
        }
        let rss = sum_of_squares(values);
        if rss > explained {
            return rss;
        }
        self.project_out(values);
        sum_of_squares(values)
    }

    /// Turns coordinates into coefficients on the regressors, by solving Rβ = `coordinates`.
    fn solve(&self, mut coordinates: Vec<f64>) -> Vec<f64> {
        for (j, column) in self.triangle.iter().enumerate().rev() {
            coordinates[j] /= column[j];
            let coefficient = coordinates[j];
            // This stops at the end of the shorter slice, and so leaves out the diagonal.
            add_scaled(&mut coordinates[..j], -coefficient, column);
        }
        coordinates
    }

    /// Returns the columns of A·R, where A has the columns `others`. For A = Q, they are the
    /// regressors.
    pub(crate) fn recombined(&self, others: &[Vec<f64>]) -> Vec<Vec<f64>> {
        self.triangle.iter().map(|coordinates| weighted_sum(others, coordinates)).collect()
    }

    /// Solves R′c = `products`. The result c holds the coordinates of the vector v in the span of
    /// the regressors for which X′v = `products`.
    pub(crate) fn coordinates_from_products(&self, mut products: Vec<f64>) -> Vec<f64> {
        for (j, column) in self.triangle.iter().enumerate() {
            products[j] = (products[j] - dot(&column[..j], &products)) / column[j];
        }
        products
    }

    /// The leverage of each observation: the diagonal of X(X′X)⁻¹X′.
    pub(crate) fn leverages(&self) -> Vec<f64> {
        let of_row = |row: usize| self.columns.iter().map(|column| column[row] * column[row]).sum();
        (0..self.columns.first().map_or(0, Vec::len)).map(of_row).collect()
    }

    /// Regresses `y` on the regressors.
    pub(crate) fn fit(&self, y: &[f64]) -> LeastSquares {
        let mut residuals = y.to_vec();
        let coefficients = self.solve(self.project_out(&mut residuals));
        LeastSquares { coefficients, rss: sum_of_squares(&residuals), residuals }
    }

    /// The rows of R⁻¹, end to end.
    pub(crate) fn inverse_triangle(&self) -> Vec<f64> {
        let size = self.triangle.len();
        let mut inverse = vec![0.0; size * size];
        // Each row z solves R′z = u, for the unit vector u of its index.
        for (i, row) in inverse.chunks_exact_mut(size.max(1)).enumerate() {
            for (j, column) in self.triangle.iter().enumerate().skip(i) {
                let known: f64 = row[i..j].iter().zip(&column[i..]).map(|(z, r)| z * r).sum();
                row[j] = (f64::from(i == j) - known) / column[j];
            }
        }
        inverse
    }

    /// The matrix (X′X)⁻¹ = R⁻¹R⁻ᵀ, by rows: the sum of the outer products of the columns of R⁻¹.
    pub(crate) fn inverse_gram(&self) -> Vec<Vec<f64>> {
        let size = self.columns.len();
        let mut inverse = vec![vec![0.0; size]; size];
        for j in 0..size {
            let column = self.solve((0..size).map(|i| f64::from(i == j)).collect());
            for (row, factor) in inverse.iter_mut().zip(&column) {
                add_scaled(row, *factor, &column);
            }
        }
        inverse
    }

    /// The usual standard errors of the coefficients, for errors of this variance.
    pub(crate) fn std_errors(&self, variance: f64) -> Vec<f64> {
        self.inverse_gram().iter().enumerate().map(|(i, row)| (variance * row[i]).sqrt()).collect()
    }
}

/// A fitted regression.
#[derive(Clone, Debug)]
pub(crate) struct LeastSquares {
    pub(crate) coefficients: Vec<f64>,
    pub(crate) residuals: Vec<f64>,
    /// The residual sum of squares.
    pub(crate) rss: f64,
}

/// Regresses `y` on the columns given, without adding a constant.
/// Use [`Basis`] for standard errors, or to fit several series on the same regressors.
pub(crate) fn least_squares(y: &[f64], regressors: &[impl AsRef<[f64]>]) -> Result<LeastSquares> {
    Ok(Basis::new(regressors)?.fit(y))
}
