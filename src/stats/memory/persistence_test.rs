//! Tests for a change in persistence at an unknown date, and estimates of that date.
//!
//! The ratio test (Kim 2000; Busetti and Taylor 2004) has short memory as its null. At each date it
//! divides Σ S²/k² after the date by the same before it, where S are the partial sums of the k residuals
//! of that stretch. Leybourne and Taylor (2004) first divide each by its long-run variance.
//!
//! The CUSUM of squares (Leybourne, Kim and Taylor 2007) has a unit root as its null. It divides the
//! least Σ e²/(k²·ω²) over the first k observations by the same for the last k, where ω² is the long-run
//! variance of Δe. Sibbertsen and Kruse (2009) compare it with its distribution at the estimated d.

use std::ops::RangeInclusive;

use super::memory::{MemoryMethod, MemoryOptions, MemoryPlan, memory};
use crate::caution::Caution;
use crate::stats::breaks::{REPS, better_null_model};
use crate::stats::numeric::*;
use crate::stats::tools::bootstrap::{Wild, check_reps};
use crate::stats::tools::least_squares::polynomial_residuals;
use crate::stats::tools::prefixes::Prefixes;
use crate::stats::tools::second_look::*;
use crate::stats::tools::simulated_null::{NullDesign, SimulatedNull, shortened};
use crate::stats::{Alternative, Bandwidth, Error, Inference, Result, Trend, Warning, options};

/// The most autoregressive lags in a bootstrap's model.
const SIEVE_LAGS: usize = 6;

/// A test of [`persistence_test`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PersistenceMethod {
    /// The null hypothesis is short memory throughout.
    Ratio,
    /// The null hypothesis is a unit root throughout.
    Cusum,
    /// The null hypothesis is any one d throughout.
    LongMemory,
}

/// Which way persistence changes under the alternative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// It rises.
    Up,
    /// It falls.
    Down,
}

/// How the ratios at all dates become one statistic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RatioFunctional {
    /// Their mean.
    Mean,
    /// The largest.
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
        /// Used by the ratio test alone.
        functional: RatioFunctional = RatioFunctional::Mean,
        /// What is removed from each stretch: a constant or a linear trend.
        trend: Trend = Trend::Constant,
        /// The lags of the long-run variances. With any, the ratio test is studentised.
        lags: usize = 0,
        /// Whether the ratio test is studentised even without lags.
        studentise: bool = false,
        /// The share of the sample at each end without a change, or a number of observations.
        trim: f64 = 0.2,
        /// The frequencies in the log-periodogram estimate of d, for the long-memory test.
        bandwidth: Bandwidth = Bandwidth::Power(0.8),
        /// Whether the p-value is for Gaussian errors without dynamics, or from a bootstrap.
        inference: Inference = Inference::Asymptotic,
        /// The draws of the bootstrap.
        reps: usize = 999,
        /// Their seed.
        seed: u64 = 0,
    }
}

/// The result of [`persistence_test`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Persistence {
    /// The ratio test rejects when it is large. The others reject when it is small for a rise in
    /// persistence, and large for a fall.
    pub statistic: f64,
    /// The simulated p-value, which is one-sided.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The estimate of d of the long-memory test. Below 0.5, the test is on the sums of the series.
    pub d: Option<f64>,
    /// The estimated position of the change.
    pub position: usize,
    /// The first candidate position.
    pub first_position: usize,
    /// At each candidate: the ratio, or the scaled sum of squares on the less persistent side.
    pub process: Vec<f64>,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Tests a constant order of integration against one that rises or falls at an unknown date.
pub fn persistence_test(y: &[f64], options: &PersistenceOptions) -> Result<Persistence> {
    PersistencePlan::new(y.len(), options)?.apply(y, options.seed)
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Design {
    n: usize,
    /// The shortest stretch.
    cut: usize,
    degree: usize,
    /// `None` for a ratio that is not studentised.
    lags: Option<usize>,
    /// `None` for the CUSUM of squares.
    functional: Option<RatioFunctional>,
    direction: Direction,
}

impl Design {
    fn lengths(&self) -> RangeInclusive<usize> {
        self.cut..=self.n - self.cut
    }

    /// At each date, `measure` over k² for the k observations before it, and for those after it.
    fn sides(&self, y: &[f64], measure: impl Fn(&Prefixes) -> Vec<f64>) -> Result<[Vec<f64>; 2]> {
        let side = |prefixes: Prefixes, end: &str| {
            let values: Vec<f64> = measure(&prefixes)
                .into_iter()
                .zip(self.lengths())
                .map(|(own, k)| own / (k as f64).powi(2))
                .collect();
            if prefixes.starts_exact || !values.iter().all(|value| value.is_normal()) {
                let (cut, shape) = (self.cut, ["constant", "a linear trend"][self.degree]);
                let message = format!(
                    "the {end} {cut} observations are exactly {shape}, so they have no persistence to compare"
                );
                return Err(Error::degenerate(message));
            }
            Ok(values)
        };
        let before = side(Prefixes::new(y, self.degree, self.lengths()), "first")?;
        let mut after = side(Prefixes::from_end(y, self.degree, self.lengths()), "last")?;
        after.reverse();
        Ok([before, after])
    }

    /// The side that the alternative makes the less persistent, and then the other.
    fn calm_first(&self, [before, after]: [Vec<f64>; 2]) -> [Vec<f64>; 2] {
        if self.direction == Direction::Up { [before, after] } else { [after, before] }
    }

    fn ratios(&self, y: &[f64], measure: impl Fn(&Prefixes) -> Vec<f64>) -> Result<Vec<f64>> {
        let [calm, persistent] = self.calm_first(self.sides(y, measure)?);
        Ok(persistent.iter().zip(calm).map(|(top, bottom)| top / bottom).collect())
    }

    /// Sums of squares, each over the long-run variance of its stretch.
    fn studentised(&self, sums: Vec<f64>, bartlett: Vec<f64>) -> Vec<f64> {
        sums.iter()
            .zip(bartlett)
            .zip(self.lengths())
            .map(|((sum, own), k)| sum * k as f64 / own)
            .collect()
    }

    /// A number that is large under the alternative, and the process. It is the statistic of the ratio
    /// test, and ± the logarithm of the others'.
    fn score(&self, y: &[f64]) -> Result<(f64, Vec<f64>)> {
        let Some(functional) = self.functional else {
            let changes = |own: &Prefixes| own.bartlett_sums_of_changes(self.lags.unwrap_or(0));
            let sides =
                self.sides(y, |own| self.studentised(own.bartlett_sums(0), changes(own)))?;
            let [calm, persistent] = self.calm_first(sides);
            let least = |values: &[f64]| earliest_best(values, 0.0).0;
            return Ok((libm::log(least(&persistent) / least(&calm)), calm));
        };
        let ratios = self.ratios(y, |own| match self.lags {
            Some(lags) => self.studentised(own.partial_sums(), own.bartlett_sums(lags)),
            None => own.partial_sums(),
        })?;
        let largest = first_largest(ratios.iter().copied()).1;
        let score = match functional {
            RatioFunctional::Mean => mean(&ratios),
            RatioFunctional::Max => largest,
            RatioFunctional::Exp => {
                let shares = ratios.iter().map(|ratio| libm::exp((ratio - largest) / 2.0));
                largest / 2.0 + libm::log(shares.sum::<f64>() / ratios.len() as f64)
            }
        };
        Ok((score, ratios))
    }

    fn statistic(&self, score: f64) -> f64 {
        match (self.functional, self.direction) {
            (Some(_), _) => score,
            (None, Direction::Up) => libm::exp(-score),
            (None, Direction::Down) => libm::exp(score),
        }
    }
}

impl NullDesign for Design {
    fn sampler(&self, d: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        let integration = Differencer::unshared(-d, self.n);
        Ok(move |stream: &mut Stream| Ok(self.score(&integration.of(&stream.normals(self.n)))?.0))
    }
}

pub(crate) struct PersistencePlan {
    options: PersistenceOptions,
    design: Design,
    memory: Option<MemoryPlan>,
    null: SimulatedNull<Design>,
}

impl PersistencePlan {
    pub(crate) fn new(n: usize, options: &PersistenceOptions) -> Result<Self> {
        let PersistenceOptions { method, direction, lags, bandwidth, .. } = *options;
        check_enough(n, 20, "to test for a change in persistence")?;
        check_reps(options.reps, REPS)?;
        let no_trend = || Error::invalid("trend", "`trend` must be \"constant\" or \"linear\"");
        let degree = options.trend.terms().checked_sub(1).ok_or_else(no_trend)?;
        let cut = Candidates::for_supremum(n, options.trim, 1)?.first;
        if cut < lags + degree + 4 {
            let (trim, needed) = (options.trim, lags + degree + 4);
            let message = format!(
                "`trim: {trim}` leaves a stretch of {cut} observations, and with {lags} lags it takes {needed}"
            );
            return Err(Error::too_few(message));
        }
        let is_ratio = method == PersistenceMethod::Ratio;
        let lags = (!is_ratio || lags > 0 || options.studentise).then_some(lags);
        let design = Design {
            n,
            cut,
            degree,
            lags,
            functional: is_ratio.then_some(options.functional),
            direction,
        };
        let lags = lags.map(|lags| shortened(lags, n));
        let simulated = Design { n: shortened(n, n), cut: shortened(cut, n), lags, ..design };
        let gph =
            MemoryOptions { method: MemoryMethod::Gph, bandwidth, degree, ..Default::default() };
        let memory = (method == PersistenceMethod::LongMemory)
            .then(|| MemoryPlan::new(n, &gph))
            .transpose()?;
        Ok(Self { options: options.clone(), design, memory, null: SimulatedNull::new(simulated) })
    }

    /// `seed` is that of the bootstrap, if the options ask for one.
    pub(crate) fn apply(&self, y: &[f64], seed: u64) -> Result<Persistence> {
        check_varies("y", y)?;
        let d =
            self.memory.as_ref().map(|plan| plan.apply(y)).transpose()?.map(|found| found.estimate);
        let (design, (series, order)) = (&self.design, self.tested(y, d));
        let (score, process) = design.score(&series)?;
        let index = match design.functional {
            Some(_) => first_largest(design.ratios(&series, |own| own.bartlett_sums(0))?).0,
            None => earliest_best(&process, 0.0).1,
        };
        let test = match self.options.inference {
            Inference::Asymptotic => self.null.test(order, score)?,
            Inference::Bootstrap => {
                let retest = |(): &(), draw: &[f64]| Ok(design.score(draw)?.0);
                self.draws(&series)?
                    .retest(self.options.reps, seed, || Ok(()), retest)?
                    .test(score)?
            }
        };
        let test = test.mapped(|score| design.statistic(score));
        Ok(Persistence {
            statistic: test.statistic,
            p_value: test.p_value,
            critical_values: test.critical_values,
            d,
            position: design.cut + index,
            first_position: design.cut,
            process,
            warnings: Vec::from_iter(d.and_then(|d| self.doubt(y, d))),
        })
    }

    /// The series that is tested, and its order under the null hypothesis.
    fn tested(&self, y: &[f64], d: Option<f64>) -> (Vec<f64>, f64) {
        let mut series = y.to_vec();
        let order = match d {
            Some(d) if d < 0.5 => {
                cumulate(&mut series);
                (d + 1.0).max(0.5)
            }
            Some(d) => d,
            None => f64::from(self.design.functional.is_none()),
        };
        (series, order)
    }

    fn doubt(&self, y: &[f64], d: f64) -> Option<Warning> {
        if !(-0.5..=1.5).contains(&d) {
            let message = format!(
                "the estimate of d, {d:.2}, lies outside the range of the test, from -0.5 to 1.5"
            );
            return Some(Warning::new(Caution::OrderOutOfRange, message));
        }
        let spread = standard_deviation(y) * libm::pow(y.len() as f64, d.max(0.0) - 0.5);
        (d < 0.5 && self.design.degree == 0 && mean(y).abs() > 3.0 * spread).then(|| {
            let message = "the test sums this series, which turns its mean into a trend that the p-value does not allow for";
            Warning::new(Caution::OutsideTheory, message).hint("use `trend: \"linear\"`")
        })
    }

    /// Draws like the tested series, for which the null hypothesis holds.
    fn draws(&self, series: &[f64]) -> Result<Wild> {
        match self.options.method {
            PersistenceMethod::Ratio => {
                Wild::sieve(&polynomial_residuals(series, self.design.degree), 0.0, SIEVE_LAGS)
            }
            PersistenceMethod::Cusum => Wild::sieve(
                &[&[0.0], &centered(&differences(series))[..]].concat(),
                1.0,
                SIEVE_LAGS,
            ),
            PersistenceMethod::LongMemory => Ok(better_null_model(series).0),
        }
    }

    /// A warning if the bootstrap, or more memory than the null hypothesis has, overturns a rejection.
    pub(crate) fn check(&self, y: &[f64], test: &Persistence) -> Option<Warning> {
        self.constant_memory(y, test).or_else(|| self.redraw(y, test))
    }

    /// The ratio test also rejects for a series that has long memory or a unit root throughout.
    fn constant_memory(&self, y: &[f64], test: &Persistence) -> Option<Warning> {
        let (before, after) = y.split_at(test.position);
        let calm = if self.design.direction == Direction::Up { before } else { after };
        let options = MemoryOptions { degree: self.design.degree, ..Default::default() };
        let is_open = self.design.functional.is_some() && is_starred(test.p_value);
        let found = is_open
            .then(|| memory(calm, &options))?
            .ok()
            .filter(|found| found.estimate > found.std_error)?;
        let second = self.null.test(found.estimate, test.statistic).ok()?.p_value;
        overturns(test.p_value, second).then(|| {
            let effect = contrast(test.p_value, "for that d throughout", second);
            let message = format!(
                "even the less persistent side has a d of about {:.2}: {effect}",
                found.estimate
            );
            Warning::new(Caution::OrderOutOfRange, message)
                .hint("use `method: \"long_memory\"` or `\"cusum\"`")
        })
    }

    fn redraw(&self, y: &[f64], test: &Persistence) -> Option<Warning> {
        let (design, series) = (&self.design, self.tested(y, test.d).0);
        let score = |draw: &[f64]| Ok(design.score(draw)?.0);
        let statistic =
            (self.options.inference == Inference::Asymptotic).then(|| score(&series))?.ok()?;
        let redraw = Redraw {
            statistic,
            p_value: test.p_value,
            alternative: Alternative::Greater,
            remedy: USE_BOOTSTRAP,
        };
        redraw.check_dynamics(|| self.draws(&series).ok(), score)
    }
}
