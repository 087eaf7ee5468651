//! Tests that the slopes of a regression are constant, when the regressors and the errors may have
//! long memory, that is, autocorrelations that die out slowly (Lazarová 2006, chapter 1).
//!
//! The model is y_t = α + β′x_t + δ′x_t·1(t ≤ k) + u_t, for n observations. A break's *position* k
//! is the number of observations before it, and the *candidates* are the positions tried. Let δ(k)
//! be the estimate of δ at k, Σ̂ the mean of x_t·x_t′, and Ω̂ the long-run variance of x_t·u_t. The
//! *process* is √n·‖Ω̂^(−1/2)·Σ̂·δ(k)‖ (equation 1.13). The *levelled* process is that times
//! √(τ(1 − τ)) at τ = k/n, which gives it the same variance at every date. The statistic is the
//! maximum of either, or the integral of its square.
//!
//! A bootstrap draws series of errors like the residuals, and computes the statistic of each with
//! the Ω̂ and Σ̂ of the data. With one regressor these are then a common factor, so the p-value is
//! that of the thesis' bootstrap of the unscaled δ(k). With several, they make it independent of
//! the regressors' units. Most of the bootstraps keep the residuals' autocorrelation by working on
//! their *Fourier ordinates*, the terms of their discrete Fourier transform.

use std::array::from_fn;

use nalgebra::DMatrix;

use super::design::{SlopeDesign, memory_warning};
use super::limit::StabilityLimit;
use super::scan;
use crate::caution::Caution;
use crate::numeric::{floor_share, sum};
use crate::tools::bootstrap::{
    FourierBootstrap, FourierScheme, Resampler, WildBootstrap, bootstrap, critical_draws,
    upper_tail,
};
use crate::{Error, Result, Warning, options};

/// The asymptotic test gets a warning if the first candidate leaves fewer than this many
/// observations before the break for each regressor.
const FEWEST_FOR_LIMIT: usize = 10;
/// The four statistics, each as a functional and whether the process is levelled.
const VARIANTS: [(Functional, bool); 4] = [
    (Functional::CramerVonMises, false),
    (Functional::KolmogorovSmirnov, false),
    (Functional::CramerVonMises, true),
    (Functional::KolmogorovSmirnov, true),
];

/// How [`stability_test`] measures the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Functional {
    /// The integral of the squared process.
    CramerVonMises,
    /// The maximum of the process.
    KolmogorovSmirnov,
}

/// Where the p-value of [`stability_test`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StabilityInference {
    /// The bootstrap that multiplies the moduli of the residuals' Fourier ordinates by resampled,
    /// standardised ordinates.
    Bootstrap,
    /// The bootstrap that multiplies the moduli of the residuals' Fourier ordinates by complex
    /// normal draws.
    Gaussian,
    /// The limit distribution.
    Asymptotic,
    /// The bootstrap that multiplies the residuals' Fourier ordinates themselves, and not their
    /// moduli, by resampled, standardised ordinates.
    Ordinate,
    /// The wild bootstrap. It fits a long-memory autoregression to the residuals without a break,
    /// and gives its shocks random signs. That allows for errors whose variance moves with time or
    /// with the regressors.
    Wild,
}

options! {
    /// The options of [`stability_test`].
    StabilityOptions {
        /// How the process is measured.
        functional: Functional = Functional::CramerVonMises,
        /// Whether the process is scaled to have the same variance at every date.
        levelled: bool = true,
        /// Where the p-value comes from.
        inference: StabilityInference = StabilityInference::Bootstrap,
        /// The number of bootstrap draws.
        reps: usize = 999,
        /// The share of the sample, or number of observations, at each end where no break is
        /// sought.
        trim: f64 = 0.05,
        /// Whether the regressors' means are removed first.
        center: bool = true,
        /// Whether the residuals behind Ω̂ and the bootstrap come from the fit without a break. If
        /// not, they come from the fit with a break where the estimated change is largest.
        restricted: bool = false,
        /// The seed of the bootstrap.
        seed: u64 = 0,
    }
}

/// The result of [`stability_test`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StabilityTest {
    /// The statistic, which is large when the slopes change.
    pub statistic: f64,
    /// The probability of a larger statistic if the slopes are constant.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%; fewer if there are too few draws for them.
    pub critical_values: Vec<f64>,
    /// The tests by each functional, levelled or not, on the same bootstrap draws; empty without a
    /// bootstrap.
    pub variants: Vec<StabilityVariant>,
    /// The process at each candidate position.
    pub process: Vec<f64>,
    /// The first candidate position.
    pub first_position: usize,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// One of the four tests that the draws of a bootstrap serve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StabilityVariant {
    /// How the process is measured.
    pub functional: Functional,
    /// Whether the process is scaled to have the same variance at every date.
    pub levelled: bool,
    /// The statistic.
    pub statistic: f64,
    /// The bootstrap p-value of the statistic.
    pub p_value: f64,
}

/// Tests whether the slopes of `y` on the regressors `x` are constant, under long memory in both.
///
/// The change in the slopes is estimated and standardised at every candidate date. The statistic is
/// the integral of its squared size, or its largest size. By default the p-value comes from a
/// bootstrap.
///
/// # Null hypothesis
///
/// The intercept and the slopes are constant. The alternative is that the slopes change at an
/// unknown date.
///
/// # Errors
///
/// Fails if an option is out of range, there are not 1 to 50 regressors, they are collinear on one
/// side of a candidate date, or the data are too few, not finite, differ in length or fit exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, stability_test};
///
/// // The slope on x, a series of random signs, rises from 0 to 10 after observation 60.
/// let noise = arfima(200, &Default::default())?;
/// let x: Vec<f64> = noise[..100].iter().map(|value| value.signum()).collect();
/// let mut y = noise[100..].to_vec();
/// (60..100).for_each(|t| y[t] += 10.0 * x[t]);
/// let test = stability_test(&y, &[&x], &Default::default())?;
/// assert!(test.p_value < 0.01);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Lazarová (2006), *Long memory and structural breaks in time series models*, PhD thesis, London
/// School of Economics and Political Science, chapter 1.
pub fn stability_test(
    y: &[f64],
    x: &[impl AsRef<[f64]>],
    options: &StabilityOptions,
) -> Result<StabilityTest> {
    let plan = StabilityPlan::new(y, x, options)?;
    let StabilityScan { residuals, weights, squares, statistics } =
        plan.scan(y, plan.residuals())?;
    let StabilityPlan { design, levelling, chosen, .. } = plan;
    let (n, first) = (design.n, design.candidates.first);

    let fourier = |scheme| FourierBootstrap::new(&residuals, scheme).map(Box::new);
    let resampler: Option<Box<dyn Resampler>> = match options.inference {
        StabilityInference::Bootstrap => Some(fourier(FourierScheme::Modulus)?),
        StabilityInference::Gaussian => Some(fourier(FourierScheme::Gaussian)?),
        StabilityInference::Ordinate => Some(fourier(FourierScheme::Ordinate)?),
        StabilityInference::Wild => Some(Box::new(WildBootstrap::of_residuals(&design.residuals)?)),
        StabilityInference::Asymptotic => None,
    };
    let (p_value, critical_values, variants) = if let Some(resampler) = &resampler {
        // Draws come eight at a time, one in each lane of a SIMD vector. Each gives all four
        // statistics.
        let draws = bootstrap(&**resampler, n, options.reps, options.seed, |draws| {
            let [a, b, c, d] = scan::stability_statistics(&design, draws, &weights, &levelling);
            from_fn(|lane| [a[lane], b[lane], c[lane], d[lane]])
        })?;
        let column = |index: usize| draws.iter().map(move |draw| draw[index]);
        let variant = |(index, (functional, levelled))| {
            let statistic: f64 = statistics[index];
            StabilityVariant {
                functional,
                levelled,
                statistic,
                p_value: upper_tail(column(index), statistic),
            }
        };
        let variants: Vec<_> = VARIANTS.into_iter().enumerate().map(variant).collect();
        (variants[chosen].p_value, critical_draws(column(chosen).collect()), variants)
    } else {
        // The limit distribution depends on the share that is trimmed. That is `trim` itself if it
        // is a share and gave the first candidate, and else the share before the first candidate.
        let is_as_asked = options.trim < 1.0 && floor_share(options.trim, n) == first;
        let trim = if is_as_asked { options.trim } else { first as f64 / n as f64 };
        let limit =
            StabilityLimit::shared(options.functional, options.levelled, design.width, trim);
        (limit.tail(statistics[chosen]), limit.critical_values.to_vec(), Vec::new())
    };
    let mut warnings = design.warnings;
    // Warns if the estimated memory of the regressors and the errors is beyond the theory's limit.
    warnings.extend(memory_warning(x, &residuals));
    if resampler.is_none() && first < FEWEST_FOR_LIMIT * design.width {
        warnings.push(Warning::new(
            Caution::ShortRegime,
            format!(
                "the shortest regime has {first} observation{}, so the asymptotic test rejects too \
                 often; use the bootstrap, or raise `trim`",
                if first == 1 { "" } else { "s" }
            ),
        ));
    }
    Ok(StabilityTest {
        statistic: statistics[chosen],
        p_value,
        critical_values,
        variants,
        process: squares[usize::from(options.levelled)]
            .iter()
            .map(|square| square.sqrt())
            .collect(),
        first_position: first,
        warnings,
    })
}

/// The regressors and the options of [`stability_test`], prepared so that its statistic can be
/// computed for many dependent series.
pub struct StabilityPlan {
    design: SlopeDesign,
    /// The factor τ(1 − τ) of the squared, levelled process at each candidate.
    levelling: Vec<f64>,
    restricted: bool,
    /// The index in [`VARIANTS`] of the statistic that the options ask for.
    chosen: usize,
}

/// The process of one dependent series, and its statistics.
struct StabilityScan {
    /// The residuals from which Ω̂ was estimated.
    residuals: Vec<f64>,
    /// The result of [`process_weights`].
    weights: Vec<f64>,
    /// The squared process, as it stands and levelled.
    squares: [Vec<f64>; 2],
    /// The statistics of [`VARIANTS`].
    statistics: [f64; 4],
}

impl StabilityPlan {
    /// Checks the data and the options, and fits `y` without a break.
    pub fn new(y: &[f64], x: &[impl AsRef<[f64]>], options: &StabilityOptions) -> Result<Self> {
        let design = SlopeDesign::new(y, x, options.trim, options.center)?;
        let n = design.n;
        if 2 * design.candidates.first + 1 >= n {
            let message = format!("{n} observations are too few for `trim: {}`", options.trim);
            return Err(Error::too_few(message));
        }
        let bridge_variance =
            |position: usize| position as f64 * (n - position) as f64 / (n as f64).powi(2);
        let levelling = design.candidates.positions().map(bridge_variance).collect();
        let chosen = 2 * usize::from(options.levelled)
            + usize::from(options.functional == Functional::KolmogorovSmirnov);
        Ok(Self { design, levelling, restricted: options.restricted, chosen })
    }

    /// The residuals without a break of the `y` that the plan was made with.
    pub fn residuals(&self) -> &[f64] {
        &self.design.residuals
    }

    /// Computes only the statistic, for any dependent series `y`.
    pub fn statistic(&self, y: &[f64]) -> Result<f64> {
        Ok(self.scan(y, &self.design.residuals_of(y))?.statistics[self.chosen])
    }

    /// Computes the process of `y`, whose residuals without a break are `unbroken`.
    fn scan(&self, y: &[f64], unbroken: &[f64]) -> Result<StabilityScan> {
        // For a matrix M, `criterion_for` with `change_weights(M)` gives ‖M·δ(k)‖² at every
        // candidate, and `peak` gives the position where that is largest.
        let design = &self.design;
        let residuals = if self.restricted {
            unbroken.to_vec()
        } else {
            let unscaled = DMatrix::identity(design.width, design.width);
            let sizes = design.criterion_for(unbroken, &design.change_weights(&unscaled));
            design.fit(y, design.peak(&sizes))?.residuals
        };
        let weights = process_weights(design, &residuals)?;
        let raw = design.criterion_for(unbroken, &weights);
        let levelled =
            raw.iter().zip(&self.levelling).map(|(square, factor)| factor * square).collect();
        let squares = [raw, levelled];
        let largest = |squares: &[f64]| squares.iter().copied().fold(0.0, f64::max);
        let integral = |squares: &[f64]| sum(squares) / design.n as f64;
        let statistics =
            from_fn(|index| match (VARIANTS[index].0, &squares[usize::from(VARIANTS[index].1)]) {
                (Functional::CramerVonMises, squares) => integral(squares),
                (Functional::KolmogorovSmirnov, squares) => largest(squares).sqrt(),
            });
        Ok(StabilityScan { residuals, weights, squares, statistics })
    }
}

/// The weights with which [`SlopeDesign::criterion`] gives the squared process, before levelling.
/// Ω̂ is estimated from `residuals`.
fn process_weights(design: &SlopeDesign, residuals: &[f64]) -> Result<Vec<f64>> {
    // With LL′ = n·Ω̂ (the score variance) and `moments` = n·Σ̂, the process is ‖L⁻¹·moments·δ(k)‖.
    let standardiser = design
        .checked_score_variance(residuals)?
        .cholesky()
        .and_then(|variance| variance.l().solve_lower_triangular(&design.moments))
        .ok_or_else(|| Error::degenerate("the regressors are collinear"))?;
    Ok(design.change_weights(&standardiser))
}
