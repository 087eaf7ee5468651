//! Tests for a change in persistence at an unknown date, and estimates of that date. Persistence is
//! the order of integration d: 0 for *short memory*, in which autocorrelation dies out quickly, 1
//! for a *unit root*, as in a random walk, and a fraction for *long memory*. Each candidate date
//! splits the sample into two *stretches*, and a mean or a line is fitted to each. The *calm*
//! stretch is the one that the alternative makes the less persistent.
//!
//! The ratio test (Kim 2000; Busetti and Taylor 2004) has short memory as its null. For each
//! stretch it computes Σ S²/k², where S are the running sums of its k residuals, and at each date
//! it divides the persistent stretch's value by the calm one's. Leybourne and Taylor (2004) first
//! *studentise* each value: they divide it by the stretch's *long-run variance*, the variance plus
//! twice the autocovariances up to some lag, with Bartlett's linearly falling weights.
//!
//! The CUSUM (cumulative sum) of squares of Leybourne, Taylor and Kim (2007) has a unit root as its
//! null. For each stretch it computes Σ e²/(k²·ω²), where e are the residuals and ω² is the
//! long-run variance of their changes. It divides the least value among the earlier stretches by
//! the least among the later. Sibbertsen and Kruse (2009) compare that with its distribution at the
//! estimated d.
//!
//! The p-values are simulated from Gaussian series, or come from a *wild bootstrap*, which rebuilds
//! the series from a fitted model with a random sign on each residual.

use std::ops::RangeInclusive;

use super::memory::{MemoryMethod, MemoryOptions, MemoryPlan};
use crate::breaks::{ALLOWED_REPS, better_null_model};
use crate::caution::Caution;
use crate::numeric::*;
use crate::tools::bootstrap::{WildBootstrap, check_reps};
use crate::tools::least_squares::polynomial_residuals;
use crate::tools::prefixes::Prefixes;
use crate::tools::response_surface::SurfaceKey;
use crate::tools::simulated_null::{NullDesign, NullDistribution, SimulatedNull, shortened};
use crate::{Bandwidth, Error, Inference, Result, Trend, Warning, options};

/// The most autoregressive lags in a bootstrap's model.
const SIEVE_LAGS: usize = 6;

/// The tests that [`persistence_test`] offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PersistenceMethod {
    /// The ratio test, whose null hypothesis is short memory throughout.
    Ratio,
    /// The CUSUM of squares, whose null hypothesis is a unit root throughout.
    Cusum,
    /// The CUSUM of squares at the estimated d. Its null hypothesis is any one d throughout.
    LongMemory,
}

/// Which way persistence changes under the alternative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// Persistence rises.
    Up,
    /// Persistence falls.
    Down,
}

/// How the ratios at all dates become one statistic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RatioFunctional {
    /// The mean of the ratios.
    Mean,
    /// The largest ratio.
    Max,
    /// The logarithm of the mean of exp(ratio/2).
    Exp,
}

options! {
    /// Options of [`persistence_test`].
    PersistenceOptions {
        /// The test.
        method: PersistenceMethod = PersistenceMethod::Ratio,
        /// The change to test for.
        direction: Direction = Direction::Up,
        /// How the ratios at all dates become one statistic. Only the ratio test uses it.
        functional: RatioFunctional = RatioFunctional::Mean,
        /// What is removed from each stretch: a constant or a linear trend.
        trend: Trend = Trend::Constant,
        /// The lags of the long-run variances. With any, the ratio test is studentised.
        lags: usize = 0,
        /// Whether the ratio test is studentised even without lags.
        studentise: bool = false,
        /// The share of the sample at each end without a change, or a number of observations.
        trim: f64 = 0.2,
        /// The number of low frequencies from which the long-memory test estimates d. `Power(a)` is
        /// ⌊n^a⌋.
        bandwidth: Bandwidth = Bandwidth::Power(0.8),
        /// The source of the p-value. `Asymptotic` here simulates it from independent Gaussian
        /// shocks.
        inference: Inference = Inference::Asymptotic,
        /// The draws of the bootstrap.
        reps: usize = 999,
        /// The seed of the bootstrap.
        seed: u64 = 0,
    }
}

/// The result of [`persistence_test`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Persistence {
    /// The statistic. The ratio test rejects when it is large. The others reject when it is small
    /// for a rise in persistence, and large for a fall.
    pub statistic: f64,
    /// The simulated p-value, which is one-sided.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The estimate of d, for the long-memory test only. If it is below 0.5, the test is run on the
    /// running sums of the series.
    pub d: Option<f64>,
    /// The estimated position of the change, as the number of observations before it.
    pub position: usize,
    /// The first candidate position.
    pub first_position: usize,
    /// At each candidate: the ratio, or the scaled sum of squares on the less persistent side.
    pub process: Vec<f64>,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Tests for a rise or a fall in persistence at an unknown date, and estimates that date.
///
/// The null hypothesis is one order of integration throughout: 0 for the default ratio test, 1 for
/// [`PersistenceMethod::Cusum`], and any for [`PersistenceMethod::LongMemory`]. The alternative is
/// that the order changes once, in the direction of `options.direction`.
///
/// # Errors
///
/// Fails if an option is out of range, the data are too few or not finite, or the observations at
/// either end are exactly a constant or a trend.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, frac_diff, persistence_test};
///
/// // White noise turns into a random walk halfway through.
/// let noise = arfima(400, &Default::default())?;
/// let series = [&noise[..200], &frac_diff(&noise[200..], -1.0)?].concat();
/// assert!(persistence_test(&series, &Default::default())?.p_value < 0.01);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Busetti and Taylor (2004), "Tests of stationarity against a change in persistence", *Journal
///   of Econometrics* 123, 33–66.
/// - Kim (2000), "Detection of change in persistence of a linear time series", *Journal of
///   Econometrics* 95, 97–116.
/// - Leybourne and Taylor (2004), "On tests for changes in persistence", *Economics Letters* 84,
///   107–115.
/// - Leybourne, Taylor and Kim (2007), "CUSUM of squares-based tests for a change in persistence",
///   *Journal of Time Series Analysis* 28, 408–433.
/// - Sibbertsen and Kruse (2009), "Testing for a break in persistence under long-range
///   dependencies", *Journal of Time Series Analysis* 30, 263–285.
pub fn persistence_test(y: &[f64], options: &PersistenceOptions) -> Result<Persistence> {
    PersistencePlan::new(y.len(), options)?.apply(y, options.seed)
}

/// Everything that defines the statistic, and so its null distribution at a given d.
#[derive(Clone, PartialEq, Eq, Hash)]
struct PersistenceDesign {
    n: usize,
    /// The length of the shortest stretch, which is also the first candidate position.
    shortest: usize,
    /// The degree of the trend fitted to each stretch: 0 for a mean, and 1 for a line.
    degree: usize,
    /// The lags of the long-run variances, or `None` for a ratio that is not studentised.
    lags: Option<usize>,
    /// How the ratio test combines its ratios, or `None` for the CUSUM of squares.
    functional: Option<RatioFunctional>,
    direction: Direction,
}

/// The outcome of a scan over the candidate dates.
struct PersistenceScan {
    /// A number that is large under the alternative. It is the statistic of the ratio test, and
    /// plus or minus the logarithm of the CUSUM statistic.
    score: f64,
    /// At each date: the ratio, or the CUSUM test's scaled sum of squares of the calm stretch.
    process: Vec<f64>,
}

impl PersistenceDesign {
    /// Returns the lengths that a stretch may have.
    fn lengths(&self) -> RangeInclusive<usize> {
        self.shortest..=self.n - self.shortest
    }

    /// Returns `measure`/k² at each date, for the k observations before it and for those after it.
    /// `measure` receives the fits to all the stretches that start from one end of the sample, and
    /// gives one sum for each, from the shortest to the longest.
    fn sides(&self, y: &[f64], measure: impl Fn(&Prefixes) -> Vec<f64>) -> Result<[Vec<f64>; 2]> {
        let side = |prefixes: Prefixes, end: &str| {
            let values: Vec<f64> = measure(&prefixes)
                .into_iter()
                .zip(self.lengths())
                .map(|(sum, k)| sum / (k as f64).powi(2))
                .collect();
            // `starts_exact` means that the shortest stretch is fitted exactly. `is_normal` rules
            // out zero, infinity and NaN.
            if prefixes.starts_exact || !values.iter().all(|value| value.is_normal()) {
                let (shortest, shape) =
                    (self.shortest, ["constant", "a linear trend"][self.degree]);
                let message = format!(
                    "the {end} {shortest} observations are exactly {shape}, so they have no persistence to compare"
                );
                return Err(Error::degenerate(message));
            }
            Ok(values)
        };
        let before = side(Prefixes::new(y, self.degree, self.lengths()), "first")?;
        let mut after = side(Prefixes::from_end(y, self.degree, self.lengths()), "last")?;
        // The shortest later stretch belongs to the last date.
        after.reverse();
        Ok([before, after])
    }

    /// Puts the values of the calm stretch first, and those of the persistent one second.
    fn calm_then_persistent(&self, [before, after]: [Vec<f64>; 2]) -> [Vec<f64>; 2] {
        if self.direction == Direction::Up { [before, after] } else { [after, before] }
    }

    /// Returns at each date the persistent stretch's `measure`/k² over the calm stretch's.
    fn ratios(&self, y: &[f64], measure: impl Fn(&Prefixes) -> Vec<f64>) -> Result<Vec<f64>> {
        let [calm, persistent] = self.calm_then_persistent(self.sides(y, measure)?);
        Ok(persistent.iter().zip(calm).map(|(top, bottom)| top / bottom).collect())
    }

    /// Divides each stretch's sum by its long-run variance. `bartlett` holds those variances times
    /// the lengths.
    fn studentised(&self, sums: Vec<f64>, bartlett: Vec<f64>) -> Vec<f64> {
        sums.iter()
            .zip(bartlett)
            .zip(self.lengths())
            .map(|((sum, long_run_sum), k)| sum * k as f64 / long_run_sum)
            .collect()
    }

    /// Computes the test at every candidate date, and combines the results.
    fn scan(&self, y: &[f64]) -> Result<PersistenceScan> {
        // Of each stretch, `partial_sums` gives Σ S², and `bartlett_sums(lags)` gives k times the
        // long-run variance of the residuals, which without lags is Σ e².
        // `bartlett_sums_of_changes` is the same for their changes. Without a functional, the test
        // is the CUSUM of squares.
        let Some(functional) = self.functional else {
            let changes = |fits: &Prefixes| fits.bartlett_sums_of_changes(self.lags.unwrap_or(0));
            let sides =
                self.sides(y, |fits| self.studentised(fits.bartlett_sums(0), changes(fits)))?;
            let [calm, persistent] = self.calm_then_persistent(sides);
            let least = |values: &[f64]| earliest_best(values, 0.0).0;
            let score = libm::log(least(&persistent) / least(&calm));
            return Ok(PersistenceScan { score, process: calm });
        };
        let ratios = self.ratios(y, |fits| match self.lags {
            Some(lags) => self.studentised(fits.partial_sums(), fits.bartlett_sums(lags)),
            None => fits.partial_sums(),
        })?;
        let largest = first_largest(ratios.iter().copied()).1;
        let score = match functional {
            RatioFunctional::Mean => mean(&ratios),
            RatioFunctional::Max => largest,
            RatioFunctional::Exp => {
                // Taking out the largest ratio keeps the exponentials from overflowing.
                let shares = ratios.iter().map(|ratio| libm::exp((ratio - largest) / 2.0));
                largest / 2.0 + libm::log(shares.sum::<f64>() / ratios.len() as f64)
            }
        };
        Ok(PersistenceScan { score, process: ratios })
    }

    /// Returns the series to test, and its order under the null hypothesis. `d` is the estimate of
    /// the long-memory test. That test needs an order of 0.5 or more, so below that it takes the
    /// running sums, which adds 1 to the order.
    fn tested_series(&self, y: &[f64], d: Option<f64>) -> (Vec<f64>, f64) {
        let mut series = y.to_vec();
        let order = match d {
            Some(d) if d < 0.5 => {
                cumulate(&mut series);
                (d + 1.0).max(0.5)
            }
            Some(d) => d,
            // 1 for the CUSUM of squares, and 0 for the ratio test.
            None => f64::from(self.functional.is_none()),
        };
        (series, order)
    }

    /// Converts the score of a scan to the statistic as the papers define it.
    fn statistic(&self, score: f64) -> f64 {
        match (self.functional, self.direction) {
            (Some(_), _) => score,
            (None, Direction::Up) => libm::exp(-score),
            (None, Direction::Down) => libm::exp(score),
        }
    }
}

impl NullDesign for PersistenceDesign {
    /// Returns a function that draws the score once, from Gaussian noise integrated to the order
    /// `d`.
    fn sampler(&self, d: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        let integration = Differencer::unshared(-d, self.n);
        Ok(move |stream: &mut Stream| {
            Ok(self.scan(&integration.of(&stream.normals(self.n)))?.score)
        })
    }

    fn surface_key(&self) -> Option<SurfaceKey> {
        let Self { n, shortest, degree, lags, functional, direction } = *self;
        let test = match (functional, lags) {
            // White noise is the same backwards, so the direction does not matter to a ratio test.
            (Some(functional), None) => format!("ratio {functional:?}"),
            (Some(functional), Some(0)) => format!("studentised ratio {functional:?}"),
            (None, Some(0)) => format!("cusum {direction:?}"),
            _ => return None,
        };
        let name = format!("persistence {test} degree {degree}");
        Some(SurfaceKey { name, n, shares: vec![shortest as f64 / n as f64] })
    }
}

/// [`persistence_test`], prepared for one sample size and one set of options, so that many samples
/// can share the work.
pub struct PersistencePlan {
    options: PersistenceOptions,
    design: PersistenceDesign,
    /// The estimator of d, which only the long-memory test needs.
    memory: Option<MemoryPlan>,
    /// The null distribution of the score at any d.
    null: SimulatedNull<PersistenceDesign>,
}

impl PersistencePlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &PersistenceOptions) -> Result<Self> {
        let PersistenceOptions { method, direction, lags, bandwidth, .. } = *options;
        check_enough(n, 20, "to test for a change in persistence")?;
        check_reps(options.reps, ALLOWED_REPS)?;
        let no_trend = || Error::invalid("trend", "`trend` must be \"constant\" or \"linear\"");
        let degree = options.trend.terms().checked_sub(1).ok_or_else(no_trend)?;
        // The number of observations that `trim` cuts from each end.
        let shortest = Candidates::for_supremum(n, options.trim, 1)?.first;
        if shortest < lags + degree + 4 {
            let (trim, needed) = (options.trim, lags + degree + 4);
            let message = format!(
                "`trim: {trim}` leaves a stretch of {shortest} observations, and with {lags} lags it takes {needed}"
            );
            return Err(Error::too_few(message));
        }
        let is_ratio = method == PersistenceMethod::Ratio;
        let lags = (!is_ratio || lags > 0 || options.studentise).then_some(lags);
        let design = PersistenceDesign {
            n,
            shortest,
            degree,
            lags,
            functional: is_ratio.then_some(options.functional),
            direction,
        };
        // The null distribution of a long sample is simulated at a shorter length. `shortened`
        // scales a count of observations in proportion.
        let lags = lags.map(|lags| shortened(lags, n));
        let simulated = PersistenceDesign {
            n: shortened(n, n),
            shortest: shortened(shortest, n),
            lags,
            ..design
        };
        // d is estimated by Geweke and Porter-Hudak's regression on the logarithm of the
        // periodogram.
        let gph =
            MemoryOptions { method: MemoryMethod::Gph, bandwidth, degree, ..Default::default() };
        let memory = (method == PersistenceMethod::LongMemory)
            .then(|| MemoryPlan::new(n, &gph))
            .transpose()?;
        Ok(Self { options: options.clone(), design, memory, null: SimulatedNull::new(simulated) })
    }

    /// Runs the test on `y`. Only a bootstrap uses the `seed`.
    pub fn apply(&self, y: &[f64], seed: u64) -> Result<Persistence> {
        check_varies("y", y)?;
        let d =
            self.memory.as_ref().map(|plan| plan.apply(y)).transpose()?.map(|found| found.estimate);
        let (design, (series, order)) = (&self.design, self.design.tested_series(y, d));
        let PersistenceScan { score, process } = design.scan(&series)?;
        // The estimated date has the largest ratio of Σ e²/k² for the ratio test, and otherwise the
        // least value of the calm stretch. Both expressions give the first such index.
        let index = match design.functional {
            Some(_) => first_largest(design.ratios(&series, |fits| fits.bartlett_sums(0))?).0,
            None => earliest_best(&process, 0.0).1,
        };
        let test = match self.options.inference {
            Inference::Asymptotic => self.null.test(order, score)?,
            Inference::Bootstrap => {
                let retest = |(): &(), draw: &[f64]| Ok(design.scan(draw)?.score);
                self.draws(&series)?
                    .retest(self.options.reps, seed, || Ok(()), retest)?
                    .test(score)?
            }
        };
        // The statistic and the critical values are so far on the scale of the score.
        let test = test.mapped(|score| design.statistic(score));
        Ok(Persistence {
            statistic: test.statistic,
            p_value: test.p_value,
            critical_values: test.critical_values,
            d,
            position: design.shortest + index,
            first_position: design.shortest,
            process,
            warnings: Vec::from_iter(d.and_then(|d| self.range_warning(y, d))),
        })
    }

    /// Returns a function that computes only the statistic, for a series that resembles the data.
    /// `d` is the long-memory test's estimate on the data, so that both are summed or neither is.
    pub fn statistic(&self, d: Option<f64>) -> impl Fn(&[f64]) -> Result<f64> + Sync {
        let design = &self.design;
        move |y| Ok(design.statistic(design.scan(&design.tested_series(y, d).0)?.score))
    }

    /// Warns if the estimate `d`, or the mean of `y`, lies outside the long-memory test's theory.
    fn range_warning(&self, y: &[f64], d: f64) -> Option<Warning> {
        if !(-0.5..=1.5).contains(&d) {
            let message = format!(
                "the estimate of d, {d:.2}, lies outside the range of the test, from -0.5 to 1.5"
            );
            return Some(Warning::new(Caution::OrderOutOfRange, message));
        }
        // Roughly the standard error of the mean of a stationary series of order d.
        let spread = standard_deviation(y) * libm::pow(y.len() as f64, d.max(0.0) - 0.5);
        (d < 0.5 && self.design.degree == 0 && mean(y).abs() > 3.0 * spread).then(|| {
            let message = "the test sums this series, which turns its mean into a trend that the p-value does not allow for";
            Warning::new(Caution::OutsideTheory, message).hint("use `trend: \"linear\"`")
        })
    }

    /// Makes a wild bootstrap of series like the tested one, for which the null hypothesis holds.
    fn draws(&self, series: &[f64]) -> Result<WildBootstrap> {
        // `sieve` fits an autoregression to the values given, and integrates its draws to the order
        // given.
        match self.options.method {
            PersistenceMethod::Ratio => WildBootstrap::sieve(
                &polynomial_residuals(series, self.design.degree),
                0.0,
                SIEVE_LAGS,
            ),
            PersistenceMethod::Cusum => WildBootstrap::sieve(
                &[&[0.0], &centered(&differences(series))[..]].concat(),
                1.0,
                SIEVE_LAGS,
            ),
            // A model with an estimated d and one autoregressive or moving-average term, whichever
            // fits better.
            PersistenceMethod::LongMemory => Ok(better_null_model(series).0),
        }
    }

    /// Returns the null distribution of the score, which is large under the alternative.
    pub fn into_null(self) -> Box<dyn NullDistribution> {
        Box::new(self.null)
    }
}
