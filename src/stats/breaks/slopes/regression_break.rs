//! The least-squares date of one break in the slopes of a regression (equation 2.3).
//!
//! By proposition 2.2, with V = Σ⁻¹ΩΣ⁻¹, the slopes before and after the break have the variances
//! V/k and V/(n − k), and are independent.

use nalgebra::{DMatrix, DVector};

use super::design::{SlopeDesign, SlopeFit, memory_warning};
use crate::stats::numeric::{dot, normal_p_value, sum_of_squares};
use crate::stats::{Alternative, Error, Result, Warning, options};

/// A slope that rests on the common intercept by more standard errors than this is doubted.
const MOST_MOVEMENT: f64 = 2.0;

options! {
    /// The options of [`regression_break`].
    RegressionBreakOptions {
        /// The share of the sample, or number of observations, cut from each end.
        trim: f64 = 0.15,
        /// Whether the regressors' means are removed first, so that the two regimes meet at them.
        center: bool = true,
    }
}

/// A slope, or the change in one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Slope {
    /// The least-squares estimate.
    pub estimate: f64,
    /// Its standard error, which allows for long memory.
    pub std_error: f64,
    /// The two-sided normal p-value of the hypothesis that it is zero.
    pub p_value: f64,
}

/// The result of [`regression_break`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RegressionBreak {
    /// The number of observations in the earlier regime.
    pub position: usize,
    /// The slope of each regressor in the earlier regime.
    pub before: Vec<Slope>,
    /// The slope of each regressor in the later regime.
    pub after: Vec<Slope>,
    /// The later slopes less the earlier.
    pub change: Vec<Slope>,
    /// The residuals.
    pub residuals: Vec<f64>,
    /// The residual sum of squares.
    pub rss: f64,
    /// The residual sum of squares at each candidate position.
    pub process: Vec<f64>,
    /// The first candidate position.
    pub first_position: usize,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// The fit at the least-squares date, with what inference on it needs.
pub(super) struct Dated {
    pub(super) design: SlopeDesign,
    pub(super) fit: SlopeFit,
    /// n·Ω̂.
    pub(super) score_variance: DMatrix<f64>,
    /// The fall in the residual sum of squares at each candidate.
    gains: Vec<f64>,
}

impl Dated {
    pub(super) fn new(
        y: &[f64],
        x: &[impl AsRef<[f64]>],
        options: &RegressionBreakOptions,
    ) -> Result<Self> {
        let design = SlopeDesign::new(y, x, options.trim, options.center)?;
        let gains = design.criterion(&design.roots);
        let fit = design.fit(y, design.peak(&gains))?;
        let score_variance = design.checked_score_variance(&fit.residuals)?;
        Ok(Self { design, fit, score_variance, gains })
    }
}

/// Dates one break in the slopes of `y` on the regressors `x`, under long memory in both.
pub fn regression_break(
    y: &[f64],
    x: &[impl AsRef<[f64]>],
    options: &RegressionBreakOptions,
) -> Result<RegressionBreak> {
    let Dated { design, fit, score_variance, gains } = Dated::new(y, x, options)?;
    let inverse = design.moments.clone().try_inverse();
    let outer = &design.unrotate
        * inverse.ok_or_else(|| Error::degenerate("the regressors are collinear"))?;
    let variance = &outer * score_variance * outer.transpose();
    let slopes = |rotated: DVector<f64>, share: f64| -> Vec<Slope> {
        let slope = |(j, &estimate): (usize, &f64)| {
            let std_error = (variance[(j, j)] / share).sqrt();
            let p_value = normal_p_value(estimate / std_error, Alternative::TwoSided);
            Slope { estimate, std_error, p_value }
        };
        (&design.unrotate * rotated).iter().enumerate().map(slope).collect()
    };
    let fraction = fit.position as f64 / design.n as f64;
    let rss = sum_of_squares(&fit.residuals);
    let best = gains[fit.position - design.candidates.first];
    let mut warnings = design.warnings.clone();
    warnings.extend(memory_warning(x, &fit.residuals));
    if design.candidates.is_edge(fit.position) {
        warnings.push(Warning::new(
            "the break lies on the edge of the dates searched, so there may be none, \
             or one outside them",
        ));
    }
    let moves = |rotated, share| {
        slopes(rotated, share).iter().any(|by| by.estimate.abs() > MOST_MOVEMENT * by.std_error)
    };
    if let Some([before, after]) = movements(&design, &fit)
        && (moves(before, fraction) || moves(after, 1.0 - fraction))
    {
        warnings.push(Warning::new(
            "the intercept is taken to be constant, but letting it change at the break moves a \
             slope by over two standard errors; fit each regime with `regress` to see how",
        ));
    }
    Ok(RegressionBreak {
        position: fit.position,
        before: slopes(&fit.later + &fit.change, fraction),
        after: slopes(fit.later, 1.0 - fraction),
        change: slopes(-fit.change, fraction * (1.0 - fraction)),
        residuals: fit.residuals,
        rss,
        process: gains.iter().map(|gain| rss + (best - gain)).collect(),
        first_position: design.candidates.first,
        warnings,
    })
}

/// How far the earlier and the later slopes would move if each regime had its own intercept.
fn movements(design: &SlopeDesign, fit: &SlopeFit) -> Option<[DVector<f64>; 2]> {
    let step: Vec<f64> = (0..design.n).map(|t| f64::from(t >= fit.position)).collect();
    let step = design.fit(&step, fit.position).ok()?;
    let shift = dot(&fit.residuals, &step.residuals) / sum_of_squares(&step.residuals);
    Some([-shift * (&step.later + step.change), -shift * step.later])
}
