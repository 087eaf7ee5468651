//! Least squares by Gram–Schmidt, with every projection made twice so that it is as accurate as
//! a Householder factorisation.

use crate::stats::numeric::{add_scaled, dot, sum_of_squares, weighted_sum};
use crate::stats::{Error, Result};

/// A column is collinear with others when they leave less than this share of its length.
const COLLINEAR: f64 = 1e-12;

/// Orthonormal columns, built one regressor at a time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Basis {
    columns: Vec<Vec<f64>>,
    /// The coordinates of each regressor: the columns of R in X = QR.
    triangle: Vec<Vec<f64>>,
}

impl Basis {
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
        let left = sum_of_squares(&regressor).sqrt();
        if left <= COLLINEAR * length || !left.is_finite() {
            return Err(Error::degenerate("the regressors are collinear"));
        }
        let scale = 1.0 / left;
        regressor.iter_mut().for_each(|value| *value *= scale);
        coordinates.push(left);
        self.columns.push(regressor);
        self.triangle.push(coordinates);
        Ok(())
    }

    pub(crate) fn columns(&self) -> &[Vec<f64>] {
        &self.columns
    }

    /// Turns `values` into residuals, and gives their coordinates on the orthonormal columns.
    pub(crate) fn project_out(&self, values: &mut [f64]) -> Vec<f64> {
        let mut coordinates = vec![0.0; self.columns.len()];
        for _ in 0..2 {
            for (column, coordinate) in self.columns.iter().zip(&mut coordinates) {
                let share = dot(column, values);
                add_scaled(values, -share, column);
                *coordinate += share;
            }
        }
        coordinates
    }

    /// Turns `values` into residuals, and gives their sum of squares. It projects a second time only
    /// if the first took so much that its rounding error could matter.
    pub(crate) fn remove_from(&self, values: &mut [f64]) -> f64 {
        let mut taken = 0.0;
        for column in &self.columns {
            let share = dot(column, values);
            add_scaled(values, -share, column);
            taken += share * share;
        }
        let left = sum_of_squares(values);
        if left > taken {
            return left;
        }
        self.project_out(values);
        sum_of_squares(values)
    }

    /// The coefficients on the regressors that match these coordinates.
    fn solve(&self, mut coordinates: Vec<f64>) -> Vec<f64> {
        for (j, column) in self.triangle.iter().enumerate().rev() {
            coordinates[j] /= column[j];
            let coefficient = coordinates[j];
            add_scaled(&mut coordinates[..j], -coefficient, column);
        }
        coordinates
    }

    /// What the regressors are to the orthonormal columns, these are to `others`.
    pub(crate) fn recombined(&self, others: &[Vec<f64>]) -> Vec<Vec<f64>> {
        self.triangle.iter().map(|coordinates| weighted_sum(others, coordinates)).collect()
    }

    /// The coordinates of the vector in the regressors' span that has these products with them.
    pub(crate) fn with_products(&self, mut products: Vec<f64>) -> Vec<f64> {
        for (j, column) in self.triangle.iter().enumerate() {
            products[j] = (products[j] - dot(&column[..j], &products)) / column[j];
        }
        products
    }

    /// The diagonal of X(X′X)⁻¹X′.
    pub(crate) fn leverages(&self) -> Vec<f64> {
        let of_row = |row: usize| self.columns.iter().map(|column| column[row] * column[row]).sum();
        (0..self.columns.first().map_or(0, Vec::len)).map(of_row).collect()
    }

    pub(crate) fn fit(&self, y: &[f64]) -> LeastSquares {
        let mut residuals = y.to_vec();
        let coefficients = self.solve(self.project_out(&mut residuals));
        LeastSquares { coefficients, rss: sum_of_squares(&residuals), residuals }
    }

    /// (X′X)⁻¹, by rows.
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
    pub(crate) rss: f64,
}

/// Regresses `y` on the columns given, with no constant of its own.
/// Use [`Basis`] for standard errors, or to fit several series on the same regressors.
pub(crate) fn least_squares(y: &[f64], regressors: &[impl AsRef<[f64]>]) -> Result<LeastSquares> {
    Ok(Basis::new(regressors)?.fit(y))
}
