//! The Wald test of q linear restrictions Rβ = r on a regression, in its F form:
//! (Rβ − r)′(R·V·R′)⁻¹(Rβ − r)/q, on q and n − k degrees of freedom, where V is the covariance of
//! the k coefficients. The script function `wald_test` and the F statistic of `regress` use it.
//!
//! So that nearly collinear regressors X cost it no digits, it works with their factorisation
//! X = QT (the fit's `basis`), where Q has orthonormal columns and T is triangular. The
//! *coordinates* of the fit are Q′y = Tβ, and a [`ScoreVariance`] estimates their covariance. The
//! restrictions fix the coordinates along q orthonormal *directions*.
//!
//! The methods that return a `Warning` only check the test's assumptions, and change no number.

use nalgebra::{DMatrix, DVector};

use super::checks::{ResidualDiagnostics, check_spurious};
use crate::caution::Caution;
use crate::numeric::*;
use crate::tools::bootstrap::WildBootstrap;
use crate::tools::least_squares::{Basis, OlsFit, ScoreVariance};
use crate::tools::second_look::*;
use crate::{Alternative, Error, ErrorModel, Result, Warning};

/// A covariance matrix counts as singular if a squared diagonal entry of its Cholesky factor is
/// below this share of its own largest diagonal entry.
const SINGULAR: f64 = 1e-10;

/// One linear restriction: a row of R (a weight for each coefficient), and the value r of the
/// weighted sum.
pub type Restriction = (Vec<f64>, f64);

/// A Wald test that has been computed, with what the checks of its assumptions need.
pub struct WaldTest<'a> {
    fit: &'a OlsFit,
    /// The kind of standard errors in use: classical, or one of the robust kinds.
    errors: ErrorModel,
    /// A k × q matrix whose orthonormal columns span the rows of R·T⁻¹.
    directions: DMatrix<f64>,
    /// How far the fit lies from the restrictions along each of `directions`.
    distances: DVector<f64>,
    /// The number of lags with which Newey–West errors would be as noisy as the errors in use.
    equivalent_lags: usize,
    /// The F statistic.
    pub statistic: f64,
    /// The p-value of the F statistic.
    pub p_value: f64,
    /// The degrees of freedom of the numerator and the denominator.
    pub df: [usize; 2],
}

impl<'a> WaldTest<'a> {
    /// Tests `restrictions` on `fit`. `scores` must be `fit.score_variance(errors)`.
    pub fn new(
        fit: &'a OlsFit,
        errors: ErrorModel,
        scores: &ScoreVariance,
        restrictions: &[Restriction],
    ) -> Result<Self> {
        // The rows of R·T⁻¹, which state the restrictions in terms of the coordinates.
        // `coordinates_from_products` solves a system in the transpose of a basis's triangle.
        let rows: Vec<_> = restrictions
            .iter()
            .map(|(weights, _)| fit.basis.coordinates_from_products(weights.clone()))
            .collect();
        // Orthonormalising those rows gives the directions, and the same linear transformation
        // turns the gaps Rβ − r into the distances.
        let measured = Basis::new(&rows).map_err(|_| {
            Error::degenerate("a restriction is empty, repeats the others or contradicts them")
        })?;
        let gaps =
            restrictions.iter().map(|(weights, value)| dot(weights, &fit.coefficients) - value);
        let distances = DVector::from_vec(measured.coordinates_from_products(gaps.collect()));
        let directions =
            DMatrix::from_vec(fit.coefficients.len(), rows.len(), measured.columns().concat());
        let (statistic, df) =
            (f_statistic(&directions, &distances, scores)?, [rows.len(), fit.residual_df()]);
        let (p_value, equivalent_lags) =
            (f_tail(statistic, df[0], df[1]), scores.equivalent_lags(errors));
        Ok(Self { fit, errors, directions, distances, equivalent_lags, statistic, p_value, df })
    }

    /// For each direction, the weight of each observation in the distance along it: Q·direction.
    fn weights(&self) -> Vec<Vec<f64>> {
        let along = |direction| weighted_sum(self.fit.basis.columns(), direction);
        self.directions.as_slice().chunks(self.directions.nrows()).map(along).collect()
    }

    /// Warns if the robust covariance of the restrictions rests on so few observations that the 5%
    /// test rejects a true null more than 12% of the time (its *size*).
    ///
    /// That covariance has about ν (`freedom`) degrees of freedom: the effective number of
    /// observations that carry the weights, and at most the number of independent stretches that
    /// its lags leave. By Hotelling's T², the statistic times (ν − q + 1)/ν is then F(q,
    /// ν − q + 1).
    pub fn check_design(&self) -> Option<Warning> {
        const LARGEST_SIZE: f64 = 0.12;
        if self.errors == ErrorModel::Classical {
            return None;
        }
        let (count, n) = (self.df[0] as f64, self.fit.residuals.len() as f64);
        let mut shares = vec![0.0; self.fit.residuals.len()];
        for weights in self.weights() {
            shares
                .iter_mut()
                .zip(weights)
                .for_each(|(share, weight)| *share += weight * weight / count);
        }
        let stretch = 1.0 + self.equivalent_lags as f64 * 2.0 / 3.0;
        let freedom = (1.0 / sum_of_squares(&shares)).min(n / stretch);
        // HC3 variances are larger by about n/(n − k), which acts like a higher critical value.
        let inflation = match self.errors {
            ErrorModel::Hc3 => n / self.df[1] as f64,
            _ => 1.0,
        };
        let critical = f_quantile([0.95, 0.05], count, self.df[1] as f64) * inflation;
        let denominator_df = freedom - count + 1.0;
        let size = if denominator_df < 1.0 {
            1.0
        } else {
            f_tails(critical * denominator_df / freedom, count, denominator_df)[1]
        };
        (size > LARGEST_SIZE).then(|| {
            let message = "robust errors rest on too few observations for these restrictions, so the test rejects too often";
            Warning::new(Caution::ShortSample, message)
                .hint("test fewer at once, or use classical errors, with a lag of the series among the regressors")
        })
    }

    /// Warns if the verdict depends on errors that are not what the test takes them to be.
    /// `deterministic` is the number of deterministic terms (constant and trend) in the regression.
    ///
    /// It looks in turn for residuals with a unit root, for autocorrelation, and for a changing
    /// variance or a short sample. The last two checks compute a second p-value that allows for the
    /// fault, and warn mainly if that gives another verdict. `is_starred` means below 0.1.
    pub fn check_data(&self, deterministic: usize) -> Option<Warning> {
        let Self { fit, errors, statistic, p_value, df, .. } = *self;
        if let Some(warning) = is_starred(p_value).then(|| check_spurious(fit)).flatten() {
            return Some(warning);
        }
        let weights = self.weights();
        let residuals = ResidualDiagnostics {
            values: &fit.residuals,
            basis: &fit.basis,
            fitted_means: deterministic,
            errors,
        };
        let p_value_under = |factor: f64| f_tail(statistic / factor, df[0], df[1]);
        // `serial` is the factor by which the variance in use falls short of that under AR(1)
        // errors, and `root` is the residuals' first autocorrelation.
        let (serial, root) =
            (residuals.understatement(&weights), residuals.first_autocorrelation());
        // The residuals of the regression with the restrictions imposed.
        let mut restricted = fit.residuals.clone();
        for (direction, distance) in weights.iter().zip(&self.distances) {
            add_scaled(&mut restricted, *distance, direction);
        }
        // A wild bootstrap: it gives random signs to the innovations of those residuals, under the
        // autoregression `ar`, with no fractional integration (0.0) and no moving average.
        let draws = |ar: &[f64]| WildBootstrap::new(&restricted, 0.0, ar, &[]);
        // The factor `serial` misses some of the autocorrelation, so a rejection is also checked by
        // a bootstrap with AR(1) errors, unless the series is so long that this would be slow. It
        // has a fixed seed and number of draws, and needs nothing prepared (`|| Ok(())`).
        let n = restricted.len();
        let needs_check =
            is_starred(p_value) && !errors.allows_autocorrelation() && n <= LONGEST_REDRAWN;
        let retests = (needs_check && root.abs() * (n as f64).sqrt() > 1.5).then(|| {
            draws(&[root]).retest(
                LOOK_REPS,
                LOOK_SEED,
                || Ok(()),
                |(), draw| self.statistic_of_errors(draw),
            )
        });
        let redrawn = retests
            .and_then(Result::ok)
            .map(|retests| retests.p_value(statistic, Alternative::Greater));
        let second_p_value =
            redrawn.map_or(p_value_under(serial), |redrawn| redrawn.max(p_value_under(serial)));
        residuals.serial_correlation(serial, p_value, second_p_value).or_else(|| {
            let is_robust = errors != ErrorModel::Classical;
            let remedy = match is_robust {
                true => "test fewer restrictions at once, or quote the larger p-value",
                false => "use `errors: \"hc3\"` in the regression",
            };
            // `redraw.check` warns if a wild bootstrap takes a rejection away. Under classical
            // errors, it runs only if a test of constant variance has a p-value below 0.1.
            let ar = errors.allows_autocorrelation().then_some(root);
            let draws =
                || (is_robust || residuals.homoskedasticity() < 0.1).then(|| draws(ar.as_slice()));
            let redraw =
                BootstrapCheck { statistic, p_value, alternative: Alternative::Greater, remedy };
            redraw.check(draws, || Ok(()), |(), draw| self.statistic_of_errors(draw)).or_else(
                || {
                    // The bootstrap is skipped for a tiny p-value, and does not look at what moves
                    // the variance. So the test is also repeated with White's covariance. The
                    // factor 1.0 allows a warning only if that changes the verdict.
                    let white = fit.score_variance(ErrorModel::White).ok()?;
                    let robust = f_statistic(&self.directions, &self.distances, &white).ok()?;
                    residuals.changing_variance(
                        1.0,
                        p_value,
                        p_value_under((statistic / robust).max(1.0)),
                    )
                },
            )
        })
    }

    /// The F statistic of a sample that has these `errors`, and in which the restrictions hold.
    fn statistic_of_errors(&self, errors: &[f64]) -> Result<f64> {
        // `project_out` leaves the residuals in place, and returns Q′ times the errors.
        let mut residuals = errors.to_vec();
        let coordinates = DVector::from_vec(self.fit.basis.project_out(&mut residuals));
        let scores = self.errors.score_variance(&self.fit.basis, &residuals)?;
        f_statistic(&self.directions, &self.directions.tr_mul(&coordinates), &scores)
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
