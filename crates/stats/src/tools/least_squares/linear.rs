//! The least-squares fit of a user's regression, by the quickest method that is accurate for its
//! data.
//!
//! Most regressions are solved from the cross products of their columns, each less its mean if
//! there is a constant. That squares the condition number, so nearly collinear regressors and
//! nearly exact fits are instead orthogonalised, by an [`OlsFit`]. Either way the regressors are
//! X = QR, where Q has orthonormal columns and R is upper triangular.

use std::borrow::Cow;

use nalgebra::DMatrix;

use super::basis::Basis;
use super::errors::{ErrorModel, ScoreVariance};
use super::fit::{OlsFit, check_data, checked_fit};
use super::products::cross_products;
use super::running::RunningFit;
use super::trend::trend_columns;
use crate::numeric::{add_scaled, mean, update};
use crate::{Result, Trend};

/// Cross products are not used if a column's residuals on the earlier ones have a mean square below
/// this share of its squared mean. Orthogonalisation then decides whether they are rounding error.
const LEAST_VARIATION: f64 = 1e-16;

/// A fitted regression, which makes its residuals and its covariance only on request.
pub struct LinearFit<'a> {
    /// The coefficient of each regressor, from the deterministic terms on.
    pub(crate) coefficients: Vec<f64>,
    /// The residual sum of squares.
    pub(crate) rss: f64,
    /// The residual degrees of freedom.
    pub(crate) residual_df: usize,
    solution: Solution<'a>,
}

/// How a [`LinearFit`] was found.
enum Solution<'a> {
    Products(ProductFit<'a>),
    Orthogonal(OlsFit),
}

/// A regression that was solved from cross products.
struct ProductFit<'a> {
    y: &'a [f64],
    x: &'a [&'a [f64]],
    trend: Trend,
    /// If there is a constant, all the columns end to end: the constant, and then the other
    /// regressors and `y` less their means.
    centred: Vec<f64>,
    /// The weight of each of those columns, or of `x` and `y` as they are, in the residuals.
    weights: Vec<f64>,
    /// The rows of R⁻¹, end to end.
    inverse: Vec<f64>,
}

impl<'a> LinearFit<'a> {
    /// Regresses `y` on the columns of `trend` and then `x`. It fails as [`checked_fit`] does.
    pub fn new(y: &'a [f64], x: &'a [&'a [f64]], trend: Trend) -> Result<Self> {
        check_data(y, x, trend)?;
        if let Some(fit) = Self::from_products(y, x, trend) {
            return Ok(fit);
        }
        let (_, fit) = checked_fit(y, x, trend)?;
        let (coefficients, rss, residual_df) =
            (fit.coefficients.clone(), fit.rss, fit.residual_df());
        Ok(Self { coefficients, rss, residual_df, solution: Solution::Orthogonal(fit) })
    }

    /// Solves the regression from cross products, unless that would lose digits.
    fn from_products(y: &'a [f64], x: &'a [&'a [f64]], trend: Trend) -> Option<Self> {
        let (n, size) = (y.len(), trend.terms() + x.len());
        let (residual_df, width) = (n.checked_sub(size).filter(|&df| df > 0)?, size + 1);
        let (mut centred, mut means) = (Vec::new(), vec![0.0; width]);
        if trend != Trend::None {
            centred.reserve_exact(width * n);
            centred.resize(n, 1.0);
            if trend == Trend::Linear {
                centred.extend((1..=n).map(|t| t as f64));
            }
            x.iter().chain([&y]).for_each(|column| centred.extend_from_slice(column));
            // The constant stays among the columns, and takes up the rounding error of each mean.
            for (column, level) in centred.chunks_exact_mut(n).zip(&mut means).skip(1) {
                let column_mean = mean(column);
                update(column, [], move |value, []| value - column_mean);
                *level = column_mean;
            }
        }
        let mut fit = ProductFit { y, x, trend, centred, weights: Vec::new(), inverse: Vec::new() };
        let factors = RunningFit::from_products(width, cross_products(&fit.columns(), 0..0))?;
        let (pivots, mut weights) = (factors.pivots(), factors.accurate_weights()?);
        let varies =
            |(pivot, mean): (&f64, &f64)| *pivot > LEAST_VARIATION * n as f64 * mean * mean;
        pivots.iter().zip(&means).all(varies).then_some(())?;
        // Each set of weights makes a column of Q, up to its length, and the last the residuals.
        // On the columns as given, the constant's weight also has to remove the means.
        fit.weights = weights.split_off(size * width);
        let removed_mean = |weights: &[f64]| -> f64 {
            weights.iter().zip(&means).map(|(weight, mean)| weight * mean).sum()
        };
        fit.inverse = vec![0.0; size * size];
        for (j, column) in weights.chunks_exact_mut(width).enumerate() {
            column[0] -= removed_mean(column);
            let scale = 1.0 / pivots[j].sqrt();
            (0..=j).for_each(|i| fit.inverse[i * size + j] = scale * column[i]);
        }
        let mut coefficients: Vec<f64> =
            fit.weights[..size].iter().map(|weight| 0.0 - weight).collect();
        coefficients[0] += removed_mean(&fit.weights);
        Some(Self {
            coefficients,
            rss: factors.rss(),
            residual_df,
            solution: Solution::Products(fit),
        })
    }

    /// The data less the fitted values.
    pub(crate) fn residuals(&self) -> Cow<'_, [f64]> {
        match &self.solution {
            Solution::Orthogonal(fit) => Cow::Borrowed(&fit.residuals),
            Solution::Products(fit) => {
                let mut columns = fit.columns();
                let mut residuals = columns.pop().unwrap_or_default().to_vec();
                // The constant's weight is the smallest, and so is added last.
                for (column, weight) in columns.iter().zip(&fit.weights).rev() {
                    add_scaled(&mut residuals, *weight, column);
                }
                Cow::Owned(residuals)
            }
        }
    }

    /// The rows of R⁻¹, end to end.
    pub(crate) fn inverse_triangle(&self) -> Cow<'_, [f64]> {
        match &self.solution {
            Solution::Orthogonal(fit) => Cow::Owned(fit.basis.inverse_triangle()),
            Solution::Products(fit) => Cow::Borrowed(&fit.inverse),
        }
    }

    /// Restates a weighted sum of the coefficients β as one of the coordinates Rβ.
    pub(crate) fn weights_of_coordinates(&self, weights: &[f64]) -> Vec<f64> {
        match &self.solution {
            Solution::Orthogonal(fit) => fit.basis.coordinates_from_products(weights.to_vec()),
            Solution::Products(fit) => {
                let (size, terms) = (weights.len(), weights.iter().enumerate());
                let column = |j| terms.clone().map(|(i, w)| w * fit.inverse[i * size + j]).sum();
                (0..size).map(column).collect()
            }
        }
    }

    /// The standard errors of the coefficients, for uncorrelated errors of constant variance.
    pub(crate) fn classical_std_errors(&self) -> Vec<f64> {
        let (inverse, variance) = (self.inverse_triangle(), self.rss / self.residual_df as f64);
        let of_row = |row: &[f64]| (variance * row.iter().map(|x| x * x).sum::<f64>()).sqrt();
        inverse.chunks_exact(self.coefficients.len()).map(of_row).collect()
    }

    /// Estimates Ω, the variance of Q′e for the residuals e, under this model of the errors.
    pub fn score_variance(&self, errors: ErrorModel) -> Result<ScoreVariance> {
        let size = self.coefficients.len();
        match &self.solution {
            _ if errors == ErrorModel::Classical => {
                Ok(ScoreVariance::classical(self.rss, self.residual_df + size, size))
            }
            Solution::Orthogonal(fit) => fit.score_variance(errors),
            Solution::Products(fit) => {
                let mut basis = Basis::new(&trend_columns(fit.trend, fit.y.len()))?;
                fit.x.iter().try_for_each(|column| basis.push(column.to_vec()))?;
                errors.score_variance(&basis, &self.residuals())
            }
        }
    }

    /// The covariance matrix of the coefficients, given an estimate of Ω.
    pub(crate) fn covariance_from(&self, scores: &ScoreVariance) -> DMatrix<f64> {
        scores.covariance(&self.inverse_triangle())
    }
}

impl ProductFit<'_> {
    /// The columns whose products are taken: the regressors, and then `y`.
    fn columns(&self) -> Vec<&[f64]> {
        match self.trend {
            Trend::None => self.x.iter().copied().chain([self.y]).collect(),
            _ => self.centred.chunks_exact(self.y.len()).collect(),
        }
    }
}
