//! The Wald test of q linear restrictions Rβ = r on a regression, in its F form:
//! (Rβ − r)′(R·V·R′)⁻¹(Rβ − r)/q, on q and n − k degrees of freedom.
//!
//! It is computed in orthonormal coordinates, so that nearly collinear regressors cost it no digits.

use nalgebra::{DMatrix, DVector};

use super::checks::{Residuals, spurious};
use crate::caution::Caution;
use crate::stats::numeric::*;
use crate::stats::tools::bootstrap::Wild;
use crate::stats::tools::least_squares::{Basis, Fit, ScoreVariance};
use crate::stats::tools::second_look::*;
use crate::stats::{Alternative, Error, ErrorModel, Result, Warning};

/// A variance is singular if the others leave less than this share of one on its diagonal.
const SINGULAR: f64 = 1e-10;

/// The weights of the coefficients, and what their weighted sum should be.
pub(crate) type Restriction = (Vec<f64>, f64);

pub(crate) struct WaldTest<'a> {
    fit: &'a Fit,
    errors: ErrorModel,
    /// Orthonormal columns that span what the restrictions measure, in the coordinates of the fit's basis.
    directions: DMatrix<f64>,
    /// How far the fit lies from the restrictions along each.
    distances: DVector<f64>,
    reach: usize,
    pub(crate) statistic: f64,
    pub(crate) p_value: f64,
    pub(crate) df: [usize; 2],
}

impl<'a> WaldTest<'a> {
    /// `scores` is the fit's variance under `errors`.
    pub(crate) fn new(
        fit: &'a Fit,
        errors: ErrorModel,
        scores: &ScoreVariance,
        restrictions: &[Restriction],
    ) -> Result<Self> {
        let rows: Vec<_> =
            restrictions.iter().map(|own| fit.basis.with_products(own.0.clone())).collect();
        let measured = Basis::new(&rows).map_err(|_| {
            Error::degenerate("a restriction is empty, repeats the others or contradicts them")
        })?;
        let gaps =
            restrictions.iter().map(|(weights, value)| dot(weights, &fit.coefficients) - value);
        let distances = DVector::from_vec(measured.with_products(gaps.collect()));
        let directions =
            DMatrix::from_vec(fit.coefficients.len(), rows.len(), measured.columns().concat());
        let (statistic, df) =
            (ratio(&directions, &distances, scores)?, [rows.len(), fit.freedom()]);
        let (p_value, reach) = (f_tail(statistic, df[0], df[1]), scores.reach(errors));
        Ok(Self { fit, errors, directions, distances, reach, statistic, p_value, df })
    }

    /// The weight of each observation along each direction.
    fn weights(&self) -> Vec<Vec<f64>> {
        let along = |direction| weighted_sum(self.fit.basis.columns(), direction);
        self.directions.as_slice().chunks(self.directions.nrows()).map(along).collect()
    }

    /// Warns if a robust variance of so many restrictions rests on too few observations. It has about
    /// as many degrees of freedom as the weights spread over stretches of its own reach, and Hotelling's
    /// distribution then gives the size.
    pub(crate) fn design(&self) -> Option<Warning> {
        const LARGEST_SIZE: f64 = 0.12;
        if self.errors == ErrorModel::Classical {
            return None;
        }
        let (count, n) = (self.df[0] as f64, self.fit.residuals.len() as f64);
        let mut shares = vec![0.0; self.fit.residuals.len()];
        for weights in self.weights() {
            shares.iter_mut().zip(weights).for_each(|(share, own)| *share += own * own / count);
        }
        let stretch = 1.0 + self.reach as f64 * 2.0 / 3.0;
        let freedom = (1.0 / sum_of_squares(&shares)).min(n / stretch);
        let inflation = match self.errors {
            ErrorModel::Hc3 => n / self.df[1] as f64,
            _ => 1.0,
        };
        let critical = f_quantile([0.95, 0.05], count, self.df[1] as f64) * inflation;
        let left = freedom - count + 1.0;
        let size =
            if left < 1.0 { 1.0 } else { f_tails(critical * left / freedom, count, left)[1] };
        (size > LARGEST_SIZE).then(|| {
            let message = "robust errors rest on too few observations for these restrictions, so the test rejects too often";
            Warning::new(Caution::ShortSample, message)
                .hint("test fewer at once, or use classical errors, with a lag of the series among the regressors")
        })
    }

    /// Warns if the verdict depends on errors that are not what the test takes them to be.
    pub(crate) fn data(&self, deterministic: usize) -> Option<Warning> {
        let Self { fit, errors, statistic, p_value, df, .. } = *self;
        if let Some(warning) = is_starred(p_value).then(|| spurious(fit)).flatten() {
            return Some(warning);
        }
        let weights = self.weights();
        let residuals =
            Residuals { values: &fit.residuals, basis: &fit.basis, fitted: deterministic, errors };
        let under = |factor: f64| f_tail(statistic / factor, df[0], df[1]);
        let (serial, root) = (residuals.understatement(&weights), residuals.root());
        let mut restricted = fit.residuals.clone();
        for (own, far) in weights.iter().zip(&self.distances) {
            add_scaled(&mut restricted, *far, own);
        }
        let draws = |ar: &[f64]| Wild::new(&restricted, 0.0, ar, &[]);
        // Each direction's own scores say too little of the autocorrelation, so draws with it are asked too.
        let n = restricted.len();
        let is_open =
            is_starred(p_value) && !errors.allows_autocorrelation() && n <= LONGEST_REDRAWN;
        let retests = (is_open && root.abs() * (n as f64).sqrt() > 1.5).then(|| {
            draws(&[root]).retest(LOOK_REPS, LOOK_SEED, || Ok(()), |(), draw| self.of_errors(draw))
        });
        let redrawn =
            retests.and_then(Result::ok).map(|all| all.p_value(statistic, Alternative::Greater));
        let second = redrawn.map_or(under(serial), |redrawn| redrawn.max(under(serial)));
        residuals.serial_correlation(serial, p_value, second).or_else(|| {
            let is_robust = errors != ErrorModel::Classical;
            let remedy = match is_robust {
                true => "test fewer restrictions at once, or quote the larger p-value",
                false => "use `errors: \"hc3\"` in the regression",
            };
            let ar = errors.allows_autocorrelation().then_some(root);
            let draws =
                || (is_robust || residuals.homoskedasticity() < 0.1).then(|| draws(ar.as_slice()));
            let redraw = Redraw { statistic, p_value, alternative: Alternative::Greater, remedy };
            redraw.check(draws, || Ok(()), |(), draw| self.of_errors(draw)).or_else(|| {
                // The draws cannot reach a very small p-value, nor tell what moves the variance.
                let white = fit.score_variance(ErrorModel::White).ok()?;
                let robust = ratio(&self.directions, &self.distances, &white).ok()?;
                residuals.changing_variance(1.0, p_value, under((statistic / robust).max(1.0)))
            })
        })
    }

    /// The statistic, were these the errors of a model for which the restrictions hold.
    fn of_errors(&self, errors: &[f64]) -> Result<f64> {
        let mut residuals = errors.to_vec();
        let coordinates = DVector::from_vec(self.fit.basis.project_out(&mut residuals));
        let scores = self.errors.score_variance(&self.fit.basis, &residuals)?;
        ratio(&self.directions, &self.directions.tr_mul(&coordinates), &scores)
    }
}

fn ratio(
    directions: &DMatrix<f64>,
    distances: &DVector<f64>,
    scores: &ScoreVariance,
) -> Result<f64> {
    let variance = directions.tr_mul(&scores.plain) * directions * scores.correction;
    let least = SINGULAR * variance.diagonal().max();
    let factor = variance
        .cholesky()
        .filter(|own| own.l_dirty().diagonal().iter().all(|root| root * root > least));
    let factor = factor.ok_or_else(|| {
        Error::degenerate("the robust covariance of these restrictions is singular: too few residuals bear on them")
    })?;
    Ok(distances.dot(&factor.solve(distances)).max(0.0) / distances.len() as f64)
}

/// That each coefficient in these places, of `size`, is zero.
pub(crate) fn exclusions(places: impl IntoIterator<Item = usize>, size: usize) -> Vec<Restriction> {
    let one = |place: usize| ((0..size).map(|own| f64::from(own == place)).collect(), 0.0);
    places.into_iter().map(one).collect()
}
