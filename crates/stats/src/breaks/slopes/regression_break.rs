//! Dates one break in the slopes of a regression by least squares, and estimates the slopes on each
//! side of it. The regressors and the errors may have long memory (Lazarová 2006, equation 2.3).
//!
//! The break's *position* k is the number of observations before it, and the intercept does not change.
//! Let Σ be the mean of x_t·x_t′, Ω the long-run variance of x_t·u_t, and V = Σ⁻¹ΩΣ⁻¹. By the thesis'
//! proposition 2.2, the slopes before and after the break are asymptotically independent, with the
//! variances V/k and V/(n − k). `slope_draws` has the bootstrap that can replace this limit.

use nalgebra::{DMatrix, DVector};

use super::date_inference::BreakDateOptions;
use super::design::{SlopeDesign, SlopeFit, memory_warning};
use super::slope_draws::bootstrap_slopes;
use crate::caution::Caution;
use crate::numeric::{centered, dot, mean, normal_p_value, sum, sum_of_squares};
use crate::regression::white_test_p_value;
use crate::tools::bootstrap::{FourierBootstrap, FourierScheme, Prewhitened, Resampler, Sieve};
use crate::tools::second_look::constant_variance_p_value;
use crate::{Alternative, Error, Result, Warning, options};

/// There is a warning if letting the intercept change would move a slope by more standard errors than this.
const MOST_STD_ERRORS_MOVED: f64 = 2.0;

/// Where the standard errors and the p-values of [`regression_break`] come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SlopeInference {
    /// The normal limit, which takes the date as known.
    Asymptotic,
    /// The bootstrap in the frequency domain, for a small break (proposition 2.8).
    Percentile,
    /// The prewhitened bootstrap, for a break of any size (theorem 3.2).
    Prewhitened,
    /// The bootstrap of innovations that a fractional difference and an autoregression leave.
    Sieve,
}

options! {
    /// The options of [`regression_break`].
    RegressionBreakOptions {
        /// The share of the sample, or number of observations, cut from each end.
        trim: f64 = 0.15,
        /// Whether the regressors' means are removed first, so that the two regimes meet at them.
        center: bool = true,
        /// Where the slopes' standard errors come from. Inference on the date has options of its own.
        inference: SlopeInference = SlopeInference::Asymptotic,
        /// The number of bootstrap draws.
        reps: usize = 999,
        /// The seed of the bootstrap.
        seed: u64 = 0,
    }
}

/// A slope, or the change in one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Slope {
    /// The least-squares estimate.
    pub estimate: f64,
    /// The standard error of the estimate, which allows for long memory.
    pub std_error: f64,
    /// The two-sided p-value of the hypothesis that the true value is zero.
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
pub(super) struct DatedBreak {
    pub(super) design: SlopeDesign,
    pub(super) fit: SlopeFit,
    /// The estimated variance of Σ x_t·u_t, which is n·Ω̂.
    pub(super) score_variance: DMatrix<f64>,
    /// The fall in the residual sum of squares at each candidate.
    gains: Vec<f64>,
}

impl DatedBreak {
    /// Fits the break at the candidate position with the least residual sum of squares.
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

    /// The part of the fitted values that the regressors without a break do not explain.
    pub(super) fn signal(&self) -> Vec<f64> {
        self.design.residuals.iter().zip(&self.fit.residuals).map(|(e, u)| e - u).collect()
    }
}

/// Dates one break in the slopes of `y` on the regressors `x`, under long memory in both.
///
/// The date minimises the residual sum of squares of a regression in which all the slopes change and the
/// intercept does not. The p-value of a change is not a test for a break, because the date was chosen to
/// make the change large: use [`stability_test`](crate::stability_test()) for that.
///
/// # Errors
///
/// Fails if an option is out of range, there are not 1 to 50 regressors, they are collinear on one side
/// of a candidate date, or the data are too few, not finite, differ in length or fit exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, regression_break};
///
/// // The slope on x, a series of random signs, rises from 0 to 10 after observation 60.
/// let noise = arfima(200, &Default::default())?;
/// let x: Vec<f64> = noise[..100].iter().map(|value| value.signum()).collect();
/// let mut y = noise[100..].to_vec();
/// (60..100).for_each(|t| y[t] += 10.0 * x[t]);
/// let fit = regression_break(&y, &[&x], &Default::default())?;
/// assert!(fit.position.abs_diff(60) <= 2);
/// assert!((fit.change[0].estimate - 10.0).abs() < 1.5);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Lazarová (2006), *Long memory and structural breaks in time series models*, PhD thesis, London
/// School of Economics and Political Science, chapters 2 and 3.
pub fn regression_break(
    y: &[f64],
    x: &[impl AsRef<[f64]>],
    options: &RegressionBreakOptions,
) -> Result<RegressionBreak> {
    let dated = DatedBreak::new(y, x, options)?;
    let mut warnings = dated.design.warnings.clone();
    let (residuals, bandwidth) = (&dated.fit.residuals, BreakDateOptions::default().bandwidth);
    let draw = |resampler: &dyn Resampler| {
        bootstrap_slopes(y, &dated, resampler, options.reps, options.seed)
    };
    let bootstrapped = match options.inference {
        SlopeInference::Asymptotic => None,
        SlopeInference::Percentile => {
            Some(draw(&FourierBootstrap::new(residuals, FourierScheme::Ordinate)?)?)
        }
        SlopeInference::Prewhitened => {
            let resampler = Prewhitened::new(residuals, bandwidth, None)?;
            warnings.extend(resampler.warning(residuals));
            Some(draw(&resampler)?)
        }
        SlopeInference::Sieve => Some(draw(&Sieve::new(residuals, bandwidth, None)?)?),
    };
    let DatedBreak { design, fit, score_variance, gains } = dated;
    let inverse = design.moments.clone().try_inverse();
    let outer = &design.unrotate
        * inverse.ok_or_else(|| Error::degenerate("the regressors are collinear"))?;
    let variance = &outer * score_variance * outer.transpose();
    // `design` works on rotated regressors. This turns slopes on those into slopes on the user's, with
    // the asymptotic standard errors of an estimate from this `share` of the sample.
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
    let best_gain = gains[fit.position - design.candidates.first];
    warnings.extend(memory_warning(x, &fit.residuals));
    if design.candidates.is_edge(fit.position) {
        warnings.push(Warning::new(
            Caution::EdgeBreak,
            "the break lies on the edge of the dates searched, so there may be none, \
             or one outside them",
        ));
    }
    let moves = |rotated, share| {
        slopes(rotated, share)
            .iter()
            .any(|movement| movement.estimate.abs() > MOST_STD_ERRORS_MOVED * movement.std_error)
    };
    if let Some([before, after]) = movements_with_free_intercept(&design, &fit)
        && (moves(before, fraction) || moves(after, 1.0 - fraction))
    {
        warnings.push(Warning::new(
            Caution::OutsideTheory,
            "the intercept is taken to be constant, but letting it change at the break moves a \
             slope by over two standard errors; fit each regime with `regress` to see how",
        ));
    }
    let [before, after, change] = bootstrapped.unwrap_or_else(|| {
        [
            slopes(&fit.later + &fit.change, fraction),
            slopes(fit.later, 1.0 - fraction),
            slopes(-fit.change, fraction * (1.0 - fraction)),
        ]
    });
    Ok(RegressionBreak {
        position: fit.position,
        before,
        after,
        change,
        residuals: fit.residuals,
        rss,
        process: gains.iter().map(|gain| rss + (best_gain - gain)).collect(),
        first_position: design.candidates.first,
        warnings,
    })
}

/// A warning if the errors' variance moves with the regressors or between the regimes, which neither
/// the limit nor the thesis' bootstraps allow for.
pub fn check_slopes(x: &[&[f64]], residuals: &[f64], position: usize) -> Option<Warning> {
    /// The factor by which the variance of a slope must be off.
    const FAR_OFF: f64 = 1.3;
    let n = residuals.len();
    let squares: Vec<f64> = residuals.iter().map(|e| e * e).collect();
    let understatement = |x: &&[f64]| {
        let weights: Vec<f64> = centered(x).iter().map(|x| x * x).collect();
        let within = |range: std::ops::Range<usize>| {
            dot(&weights[range.clone()], &squares[range.clone()])
                / sum(&weights[range])
                / mean(&squares)
        };
        within(0..position).max(within(position..n))
    };
    let factor = x.iter().map(understatement).fold(0.0, f64::max);
    let evidence = || white_test_p_value(residuals, x).min(constant_variance_p_value(residuals));
    (factor > FAR_OFF && evidence() < 0.02).then(|| {
        let message = format!(
            "the variance of the errors is not constant, so within a regime the slopes are about \
             {:.1} times less sure than the theory takes them to be",
            factor.sqrt()
        );
        let hint = "rescale the model, or use `bai_perron` with `errors: \"white\"` if the memory is short";
        Warning::new(Caution::ChangingVariance, message).hint(hint)
    })
}

/// How far the earlier and the later slopes would move if each regime had its own intercept.
fn movements_with_free_intercept(
    design: &SlopeDesign,
    fit: &SlopeFit,
) -> Option<[DVector<f64>; 2]> {
    let step: Vec<f64> = (0..design.n).map(|t| f64::from(t >= fit.position)).collect();
    let step = design.fit(&step, fit.position).ok()?;
    let shift = dot(&fit.residuals, &step.residuals) / sum_of_squares(&step.residuals);
    Some([-shift * (&step.later + step.change), -shift * step.later])
}
