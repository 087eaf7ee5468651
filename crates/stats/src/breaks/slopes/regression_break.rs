//! Dates one break in the slopes of a regression by least squares, and estimates the slopes on each
//! side of it. The regressors and the errors may have *long memory*: autocorrelations that die out
//! slowly. The numbers of equations and theorems are those of the thesis of Lazarová (2006).
//!
//! The model (equation 2.3) is y_t = α + β′x_t + δ′x_t·1(t ≤ k) + u_t, for n observations. The
//! break's *position* k is the number of observations before it, the *candidates* are the positions
//! tried, and the *regimes* are the two sides of the break. Let Σ be the mean of x_t·x_t′, Ω the
//! long-run variance of x_t·u_t, and V = Σ⁻¹ΩΣ⁻¹. By proposition 2.2, the slopes before and after
//! the break are asymptotically independent, with the variances V/k and V/(n − k). `slope_draws`
//! has the bootstrap that can replace this limit.

use nalgebra::{DMatrix, DVector};

use super::date_inference::BreakDateOptions;
use super::design::{SlopeDesign, SlopeFit, memory_warning};
use super::slope_draws::bootstrap_slopes;
use crate::caution::Caution;
use crate::numeric::{centered, dot, normal_p_value, sum_of_squares, weighted_sum};
use crate::tools::bootstrap::{FourierBootstrap, FourierScheme, Prewhitened, Resampler, Sieve};
use crate::tools::least_squares::Basis;
use crate::{Alternative, Error, Result, Warning, options};

/// There is a warning if letting the intercept change would move a slope by more standard errors
/// than this.
const MOST_STD_ERRORS_MOVED: f64 = 2.0;

/// Where the standard errors and the p-values of [`regression_break`] come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SlopeInference {
    /// The normal limit, which takes the date as known.
    Asymptotic,
    /// A bootstrap for a small break (proposition 2.8). It draws errors by multiplying the
    /// residuals' Fourier coefficients by random factors.
    Percentile,
    /// A bootstrap for a break of any size (theorem 3.2). It makes the residuals uncorrelated by a
    /// filter estimated from their spectrum, resamples them, and filters them back.
    Prewhitened,
    /// Like `Prewhitened`, with a fractional difference and an autoregression as the filter.
    Sieve,
}

options! {
    /// The options of [`regression_break`].
    RegressionBreakOptions {
        /// The share of the sample, or number of observations, at each end where no break is
        /// sought.
        trim: f64 = 0.15,
        /// Whether the regressors' means are removed first. The two regimes' regression lines then
        /// meet where x is at its mean, and not where x is 0.
        center: bool = true,
        /// Where the slopes' standard errors come from. Inference on the date has options of its
        /// own.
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
    /// The regressors, *rotated* into linear combinations with orthonormal deviations from the
    /// mean, and the residuals of y without a break. Its `unrotate` turns slopes on the rotated
    /// regressors into slopes on the user's.
    pub(super) design: SlopeDesign,
    /// The fit with the break, on the rotated regressors. Its `later` is β, and its `change` is δ:
    /// the earlier slopes less the later.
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
        // With `roots` as its weights, `criterion` gives the fall in the residual sum of squares.
        let gains = design.criterion(&design.roots);
        let fit = design.fit(y, design.peak(&gains))?;
        let score_variance = design.checked_score_variance(&fit.residuals)?;
        Ok(Self { design, fit, score_variance, gains })
    }

    /// The fitted effect of the break, net of what a constant and the regressors explain: the
    /// residuals without the break less those with it.
    pub(super) fn signal(&self) -> Vec<f64> {
        self.design.residuals.iter().zip(&self.fit.residuals).map(|(e, u)| e - u).collect()
    }
}

/// Dates one break in the slopes of `y` on the regressors `x`, under long memory in both.
///
/// The date minimises the residual sum of squares of a regression in which all the slopes change
/// and the intercept does not. The p-value of a change is not a test for a break, because the date
/// was chosen to make the change large: use [`stability_test`](crate::stability_test()) for that.
///
/// # Errors
///
/// Fails if an option is out of range, there are not 1 to 50 regressors, they are collinear on one
/// side of a candidate date, or the data are too few, not finite, differ in length or fit exactly.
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
    // `moments` is n·Σ and `score_variance` is n·Ω, so `variance` is V/n for the user's regressors.
    let inverse = design.moments.clone().try_inverse();
    let outer = &design.unrotate
        * inverse.ok_or_else(|| Error::degenerate("the regressors are collinear"))?;
    let variance = &outer * score_variance * outer.transpose();
    // Turns slopes on the rotated regressors into slopes on the user's, with the asymptotic
    // standard errors of an estimate from this `share` of the sample.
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
    // Warns if the estimated memory of the regressors and the errors is beyond the theory's limit.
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
        // The change has the variance V/k + V/(n − k), as if from the share τ(1 − τ) at τ = k/n.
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

/// Returns the weights w_t with which the error of each slope is Σ w_t·u_t, for a break at a known
/// `position`. Each regressor has three in turn: for its slope before, its slope after, and the
/// change. `center` is the option of that name.
pub fn slope_weights(x: &[&[f64]], position: usize, center: bool) -> Result<Vec<Vec<f64>>> {
    let regimes = |regressor: &&[f64]| {
        let mut before = if center { centered(regressor) } else { regressor.to_vec() };
        let mut after = before.clone();
        before[position..].fill(0.0);
        after[..position].fill(0.0);
        // Centring these columns allows for the intercept.
        [centered(&before), centered(&after)]
    };
    let columns: Vec<Vec<f64>> = x.iter().flat_map(regimes).collect();
    let three_terms = |rows: &[Vec<f64>]| {
        let [before, after] = [&rows[0], &rows[1]].map(|row| weighted_sum(&columns, row));
        let change = after.iter().zip(&before).map(|(after, before)| after - before).collect();
        [before, after, change]
    };
    Ok(Basis::new(&columns)?.inverse_gram().chunks(2).flat_map(three_terms).collect())
}

/// How far the earlier and the later slopes would move if each regime had its own intercept; `None`
/// if the model already fits a step in the intercept exactly.
///
/// By the Frisch–Waugh theorem, the step's coefficient `shift` comes from the residuals of y and of
/// the step on the model. The slopes then move by −`shift` times the slopes of the step.
fn movements_with_free_intercept(
    design: &SlopeDesign,
    fit: &SlopeFit,
) -> Option<[DVector<f64>; 2]> {
    let step: Vec<f64> = (0..design.n).map(|t| f64::from(t >= fit.position)).collect();
    let step = design.fit(&step, fit.position).ok()?;
    let shift = dot(&fit.residuals, &step.residuals) / sum_of_squares(&step.residuals);
    Some([-shift * (&step.later + step.change), -shift * step.later])
}
