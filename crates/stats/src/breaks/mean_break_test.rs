//! Tests for a break in the mean of a stationary series that may have long memory. The *order of
//! integration* d measures the memory: it is 0 for short memory, and below ½ for a stationary
//! series. *Fractional noise* is the simplest series of order d, and the *local Whittle* estimate
//! of d comes from the lowest frequencies of the periodogram, whose number is the *bandwidth*.
//!
//! A break's *position* is the number of observations before it, and the *candidates* are the
//! positions tried. Each test compares the means m₁ and m₂ before and after a candidate, relative
//! to a measure of spread that grows with d as fast as their difference does. The statistic is the
//! largest ratio over the candidates, and its p-value is simulated from fractional noise.
//!
//! - Shao (2011): √n·|m₁ − m₂| divided by √(Σ S₁² + Σ S₂²)/n, where S₁ and S₂ are the partial sums
//!   of the deviations from m₁ and from m₂.
//! - Iacone, Leybourne and Taylor (2014): the Wald statistic for m₁ = m₂, with a Bartlett long-run
//!   variance whose lags are a fixed share b of the n observations.

use super::dating::BreakShape;
use super::kernel_scan::KernelScan;
use crate::numeric::*;
use crate::tools::prefixes::Prefixes;
use crate::tools::response_surface::SurfaceKey;
use crate::tools::simulated_null::{NullDesign, NullDistribution, SimulatedNull, shortened};
use crate::tools::spectrum::{AtBandwidth, LocalWhittle};
use crate::tools::stationary_noise::StationaryNoise;
use crate::{Bandwidth, Error, Result, Trend, options};

/// The highest d that is simulated. The statistics have a limit as d nears ½, but stationary
/// fractional noise does not exist at ½.
const HIGHEST_SIMULATED_D: f64 = 0.499;

/// The statistic that [`mean_break_test`] uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MeanBreakMethod {
    /// The self-normalised statistic of Shao (2011).
    SelfNormalised,
    /// The fixed-b Wald statistic of Iacone, Leybourne and Taylor (2014).
    FixedB,
}

options! {
    /// Options of [`mean_break_test`].
    MeanBreakOptions {
        /// The statistic to use.
        method: MeanBreakMethod = MeanBreakMethod::SelfNormalised,
        /// The order of integration, between −0.5 and 0.5; if `None`, the local Whittle estimate.
        d: Option<f64> = None,
        /// The share of the sample at each end where no break is sought, or a number of
        /// observations.
        trim: f64 = 0.15,
        /// The number of frequencies in the estimate of d.
        bandwidth: Bandwidth = Bandwidth::Power(0.65),
        /// The lags of the fixed-b test, as a share of the sample.
        b: f64 = 0.1,
    }
}

/// The result of [`mean_break_test`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MeanBreak {
    /// The largest of the statistics in `process`.
    pub statistic: f64,
    /// The simulated probability of a larger statistic for fractional noise of order `d`.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The order that was given or estimated. The p-value takes an estimate beyond ±0.5 as that
    /// bound.
    pub d: f64,
    /// The number of frequencies in the estimate of d; `None` if d was given.
    pub bandwidth: Option<usize>,
    /// The position at which the statistic is largest.
    pub position: usize,
    /// The first candidate position.
    pub first_position: usize,
    /// The statistic at each candidate position.
    pub process: Vec<f64>,
}

/// Tests a constant mean against one that changes at an unknown date, for any d from −0.5 to 0.5.
///
/// The statistic is the largest standardised difference between the means before and after a date.
/// The test's p-value is simulated from fractional noise, at the given or estimated order d.
///
/// # Null hypothesis
///
/// The series is stationary, perhaps with long memory, and has a constant mean. The alternative is
/// one shift in the mean.
///
/// # Errors
///
/// Fails if an option is out of range, there are fewer than 20 observations, or the data are not
/// finite or are exactly a constant or a broken mean.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{MeanBreakOptions, arfima, mean_break_test};
///
/// // White noise whose mean rises by 10 after observation 60.
/// let mut y = arfima(100, &Default::default())?;
/// y[60..].iter_mut().for_each(|value| *value += 10.0);
/// let mut options = MeanBreakOptions::default();
/// options.d = Some(0.0);
/// let test = mean_break_test(&y, &options)?;
/// assert!(test.p_value < 0.01);
/// assert!(test.position.abs_diff(60) <= 5);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Shao (2011), "A simple test of changes in mean in the possible presence of long-range
///   dependence", *Journal of Time Series Analysis* 32, 598–606.
/// - Iacone, Leybourne and Taylor (2014), "A fixed-b test for a break in level at an unknown time
///   under fractional integration", *Journal of Time Series Analysis* 35, 40–54.
pub fn mean_break_test(y: &[f64], options: &MeanBreakOptions) -> Result<MeanBreak> {
    MeanBreakPlan::new(y.len(), options)?.apply(y)
}

/// All that the statistic's null distribution depends on, apart from d. `SimulatedNull` simulates
/// that distribution, and caches the draws under this key.
#[derive(Clone, PartialEq, Eq, Hash)]
struct MeanBreakDesign {
    n: usize,
    candidates: Candidates,
    /// The lags of the fixed-b test; `None` for the self-normalised test.
    lags: Option<usize>,
}

/// Computes the statistic at every candidate position.
struct MeanBreakScan {
    candidates: Candidates,
    /// Computes the fixed-b Wald statistics; `None` for the self-normalised test.
    kernel: Option<KernelScan>,
}

impl MeanBreakDesign {
    /// Prepares the computation of the statistic, for a constant mean that a break moves by a step.
    fn scan(&self) -> Result<MeanBreakScan> {
        let kernel = |lags| {
            KernelScan::new(self.n, Trend::Constant, &[BreakShape::Step], lags, self.candidates)
        };
        Ok(MeanBreakScan {
            candidates: self.candidates,
            kernel: self.lags.map(kernel).transpose()?,
        })
    }
}

impl NullDesign for MeanBreakDesign {
    /// Returns a function that draws Gaussian fractional noise of order `d` from a random stream,
    /// and computes its statistic.
    fn sampler(&self, d: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        let (scan, noise) =
            (self.scan()?, StationaryNoise::new(d.min(HIGHEST_SIMULATED_D), self.n));
        Ok(move |stream: &mut Stream| {
            let mut values = stream.normals(self.n);
            noise.apply(&mut values);
            scan.supremum(&values)
        })
    }

    fn surface_key(&self) -> Option<SurfaceKey> {
        let method = if self.lags.is_some() { "FixedB" } else { "SelfNormalised" };
        let mut shares = vec![self.candidates.trimmed_share(self.n)];
        shares.extend(self.lags.map(|lags| lags as f64 / self.n as f64));
        Some(SurfaceKey { name: format!("mean_break {method}"), n: self.n, shares })
    }
}

impl MeanBreakScan {
    /// The statistic of `y` at each candidate position.
    fn process(&self, y: &[f64]) -> Result<Vec<f64>> {
        let (Self { candidates, kernel }, n) = (self, y.len());
        if let Some(kernel) = kernel {
            return kernel.walds(y);
        }
        // Σ S₁² at each candidate, and Σ S₂² from the last candidate back. The 0 is the degree of
        // the polynomial that is removed: a mean.
        let before = Prefixes::new(y, 0, candidates.positions()).partial_sums();
        let after =
            Prefixes::from_end(y, 0, n - candidates.last..=n - candidates.first).partial_sums();
        let (sums, total) = (running_sums(centered(y).into_iter()), sum_of_squares(y));
        let ratio = |(at, (before, after)): (usize, (&f64, &f64))| {
            if is_rounding_error_of(before + after, total) {
                let message = format!(
                    "the series is exactly a mean that breaks after observation {at}, which leaves nothing to analyse"
                );
                return Err(Error::degenerate(message));
            }
            let (n, at, sum) = (n as f64, at as f64, sums[at]);
            // With `sum` the sum of y − ȳ up to the break, m₁ − m₂ = sum·n/(at·(n − at)).
            Ok(sum.abs() * n / (at * (n - at)) * n * (n / (before + after)).sqrt())
        };
        candidates.positions().zip(before.iter().zip(after.iter().rev())).map(ratio).collect()
    }

    fn supremum(&self, y: &[f64]) -> Result<f64> {
        Ok(first_largest(self.process(y)?).1)
    }
}

/// The part of [`mean_break_test`] that depends only on the length and the options, for use on many
/// series.
pub struct MeanBreakPlan {
    /// The order that the user gave; `None` if it is to be estimated.
    d: Option<f64>,
    scan: MeanBreakScan,
    /// The estimator of d, with the rule that gives its bandwidth for a series.
    whittle: AtBandwidth<LocalWhittle>,
    null: SimulatedNull<MeanBreakDesign>,
}

impl MeanBreakPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &MeanBreakOptions) -> Result<Self> {
        let MeanBreakOptions { method, d, trim, bandwidth, b } = *options;
        check_enough(n, 20, "to test for a break in the mean")?;
        if let Some(d) = d.filter(|d| !(-0.5 < *d && *d < 0.5)) {
            let message = format!(
                "`d` must lie between -0.5 and 0.5, not {d}; for a higher order, use `trend_break_test`"
            );
            return Err(Error::invalid("d", message));
        }
        if !(b > 0.0 && b < 1.0) {
            return Err(Error::invalid("b", format!("`b` must lie between 0 and 1, not {b}")));
        }
        // Each candidate leaves at least 2 observations on either side.
        let candidates = Candidates::for_supremum(n, trim, 2)?;
        let design = |n: usize, candidates| MeanBreakDesign {
            n,
            candidates,
            lags: (method == MeanBreakMethod::FixedB).then(|| floor_share(b, n)),
        };
        // `shortened` caps the length of the simulated series, to save time, and rescales the
        // candidates to match.
        Ok(Self {
            d,
            scan: design(n, candidates).scan()?,
            whittle: AtBandwidth::new(bandwidth, n, move |count| Ok(LocalWhittle::new(n, count)))?,
            null: SimulatedNull::new(design(shortened(n, n), candidates.shortened(n))),
        })
    }

    /// The local Whittle estimate of d, and the number of frequencies that it used.
    fn estimate(&self, y: &[f64]) -> Result<(f64, Option<usize>)> {
        self.whittle.with(y, |count, whittle| Ok((whittle.fit(y)?.d, Some(count))))
    }

    /// Runs the method on data of the length that the plan was made for.
    pub fn apply(&self, y: &[f64]) -> Result<MeanBreak> {
        check_varies("y", y)?;
        let (process, first_position) = (self.scan.process(y)?, self.scan.candidates.first);
        let (index, statistic) = first_largest(process.iter().copied());
        let (d, bandwidth) = self.d.map_or_else(|| self.estimate(y), |d| Ok((d, None)))?;
        let test = self.null.test(d.min(0.5), statistic)?;
        Ok(MeanBreak {
            statistic,
            p_value: test.p_value,
            critical_values: test.critical_values,
            d,
            bandwidth,
            position: first_position + index,
            first_position,
            process,
        })
    }

    /// Returns a function that computes only the statistic, which needs no estimate of d.
    pub fn statistic(&self) -> impl Fn(&[f64]) -> Result<f64> + Sync {
        let scan = &self.scan;
        move |y| scan.supremum(y)
    }

    /// Returns the null distribution of the statistic.
    pub fn into_null(self) -> Box<dyn NullDistribution> {
        Box::new(self.null)
    }
}
