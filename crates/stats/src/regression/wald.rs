//! The Wald test of q linear restrictions Rβ = r on a regression, in its F form:
//! (Rβ − r)′(R·V·R′)⁻¹(Rβ − r)/q, on q and n − k degrees of freedom, where V is the covariance of
//! the k coefficients. The script function `wald_test` and the F statistic of `regress` use it.
//!
//! So that nearly collinear regressors X cost it no digits, it works with their factorisation
//! X = QT, where Q has orthonormal columns and T is triangular. The *coordinates* of the fit are
//! Q′y = Tβ, and a [`ScoreVariance`] estimates their covariance. The restrictions fix the
//! coordinates along q orthonormal *directions*.

use nalgebra::{DMatrix, DVector};

use crate::numeric::{dot, f_tail};
use crate::tools::least_squares::{Basis, LinearFit, OlsFit, ScoreVariance};
use crate::{Error, Result};

/// A covariance matrix counts as singular if a squared diagonal entry of its Cholesky factor is
/// below this share of its own largest diagonal entry.
const SINGULAR: f64 = 1e-10;

/// One linear restriction: a row of R (a weight for each coefficient), and the value r of the
/// weighted sum.
pub type Restriction = (Vec<f64>, f64);

/// A Wald test that has been computed.
pub struct WaldTest {
    /// The F statistic.
    pub statistic: f64,
    /// The p-value of the F statistic.
    pub p_value: f64,
    /// The degrees of freedom of the numerator and the denominator.
    pub df: [usize; 2],
}

impl WaldTest {
    /// Tests `restrictions` on `fit`. `scores` must come from `fit.score_variance`.
    pub fn new(fit: &OlsFit, scores: &ScoreVariance, restrictions: &[Restriction]) -> Result<Self> {
        // `coordinates_from_products` solves a system in the transpose of a basis's triangle.
        let row = |(weights, _): &Restriction| fit.basis.coordinates_from_products(weights.clone());
        let rows: Vec<_> = restrictions.iter().map(row).collect();
        Self::of_rows(&rows, &fit.coefficients, fit.residual_df(), scores, restrictions)
    }

    /// Tests `restrictions` as [`Self::new`] does, on the other kind of fit.
    pub fn of_linear_fit(
        fit: &LinearFit,
        scores: &ScoreVariance,
        restrictions: &[Restriction],
    ) -> Result<Self> {
        let row = |(weights, _): &Restriction| fit.weights_of_coordinates(weights);
        let rows: Vec<_> = restrictions.iter().map(row).collect();
        Self::of_rows(&rows, &fit.coefficients, fit.residual_df, scores, restrictions)
    }

    /// Makes the test from the `rows` of R·T⁻¹, which state the restrictions in terms of the
    /// coordinates.
    fn of_rows(
        rows: &[Vec<f64>],
        coefficients: &[f64],
        residual_df: usize,
        scores: &ScoreVariance,
        restrictions: &[Restriction],
    ) -> Result<Self> {
        // Orthonormalising those rows gives the directions, and the same linear transformation
        // turns the gaps Rβ − r into the distances.
        let measured = Basis::new(rows).map_err(|_| {
            Error::degenerate("a restriction is empty, repeats the others or contradicts them")
        })?;
        let gaps = restrictions.iter().map(|(weights, value)| dot(weights, coefficients) - value);
        let distances = DVector::from_vec(measured.coordinates_from_products(gaps.collect()));
        let directions =
            DMatrix::from_vec(coefficients.len(), rows.len(), measured.columns().concat());
        let (statistic, df) =
            (f_statistic(&directions, &distances, scores)?, [rows.len(), residual_df]);
        Ok(Self { statistic, p_value: f_tail(statistic, df[0], df[1]), df })
    }
}

/// The quadratic form of `distances` in the inverse of their covariance, divided by their number.
fn f_statistic(
    directions: &DMatrix<f64>,
    distances: &DVector<f64>,
    scores: &ScoreVariance,
) -> Result<f64> {
    let variance = directions.tr_mul(&scores.uncorrected) * directions * scores.correction;
    let least = SINGULAR * variance.diagonal().max();
    let factor = variance
        .cholesky()
        .filter(|factor| factor.l_dirty().diagonal().iter().all(|root| root * root > least));
    let factor = factor.ok_or_else(|| {
        Error::degenerate("the robust covariance of these restrictions is singular: too few residuals bear on them")
    })?;
    Ok(distances.dot(&factor.solve(distances)).max(0.0) / distances.len() as f64)
}

/// The restrictions that the coefficients with these `indices`, of `size` in all, are each zero.
pub fn exclusions(indices: impl IntoIterator<Item = usize>, size: usize) -> Vec<Restriction> {
    let exclusion =
        |excluded: usize| ((0..size).map(|index| f64::from(index == excluded)).collect(), 0.0);
    indices.into_iter().map(exclusion).collect()
}
