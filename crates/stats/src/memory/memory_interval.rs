//! A confidence set for the order of integration d, which measures a series' persistence: 0 for
//! white noise, 1 for a random walk, or any fraction. The set holds every null value d0 that a
//! two-sided test does not reject. It may be empty, or consist of several intervals, called
//! *pieces*.
//!
//! The test is either the Lagrange multiplier (LM) test, which fits a trend with breaks and a model
//! of the short-run autocorrelation, or the Lobato–Robinson test, which uses the lowest frequencies
//! of the periodogram (sample spectrum). A *plan* is a method prepared for one sample size and set
//! of options.
//!
//! The test's *score*, a standard normal statistic that is positive if d seems to exceed d0, is
//! evaluated on an even grid of d0. Wherever two neighbouring points give different verdicts, the
//! gap is bisected. That also finds a piece narrower than the grid's step, if the test rejects in
//! favour of a higher order on one side of it and of a lower order on the other.

use std::cell::OnceCell;

use super::lm_test::{LmOptions, LmPlan};
use super::lobato_robinson::{LobatoRobinsonOptions, LobatoRobinsonPlan};
use crate::caution::Caution;
use crate::numeric::{check_level, normal_critical_value, normal_p_value, sort_ascending};
use crate::{Alternative, Bandwidth, Error, ErrorKind, Inference, Result, Warning};

/// The largest distance between neighbouring values of d0 on the grid.
const GRID_STEP: f64 = 0.02;
/// The ends of the pieces are found to within this.
const TOLERANCE: f64 = 1e-6;
/// The values of d0 at which the LM test changes how it removes the trend, so that its score jumps.
const MODEL_CHANGES: [f64; 2] = [0.5, 1.5];
/// The range searched with the LM test must lie within ± this.
const HIGHEST_ORDER: f64 = 5.0;
/// For a longer series, keeping the plan of the test at every d0 would take too much memory.
const LONGEST_KEPT: usize = 1 << 12;

/// The test that [`memory_interval`] inverts.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum InvertedTest {
    /// [`lm_test`](crate::lm_test) with these options, whose `d0`, `alternative` and `inference`
    /// are not used.
    Lm(LmOptions),
    /// [`lobato_robinson`](crate::lobato_robinson) with this number of frequencies. To allow for
    /// breaks, pass the residuals of a fit with those breaks as the data.
    LobatoRobinson(Bandwidth),
}

/// The options of [`memory_interval`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MemoryIntervalOptions {
    /// The test to invert.
    pub test: InvertedTest,
    /// The coverage; by default 0.95.
    pub level: f64,
    /// The lowest and highest d searched: by default from −0.49 to 2, or to 0.49 for the
    /// Lobato–Robinson test.
    pub range: (f64, f64),
}

impl MemoryIntervalOptions {
    /// The defaults for inverting this test.
    pub fn new(test: InvertedTest) -> Self {
        let highest = if matches!(test, InvertedTest::Lm(_)) { 2.0 } else { 0.49 };
        Self { test, level: 0.95, range: (-0.49, highest) }
    }
}

/// The result of [`memory_interval`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MemoryInterval {
    /// The lower and upper end of each piece of the set, in rising order. There may be none.
    pub pieces: Vec<(f64, f64)>,
    /// Whether the set stops short of both ends of the range searched.
    pub bounded: bool,
    /// Each d0 of the grid at which the test could be computed, with its p-value.
    pub p_values: Vec<(f64, f64)>,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// What the test says of d, compared with one null value d0.
#[derive(Clone, Copy, PartialEq)]
enum ScoreVerdict {
    /// The test rejects d0 in favour of a higher order.
    Higher,
    Accepted,
    /// The test rejects d0 in favour of a lower order.
    Lower,
    /// The model could not be fitted under this null.
    Unknown,
}

/// A null value that has been tested, on the grid or in a bisection.
#[derive(Clone, Copy)]
struct TestedOrder {
    d0: f64,
    verdict: ScoreVerdict,
}

/// Returns a confidence set for the order of integration d, by inverting a test that can allow for
/// breaks.
///
/// The set holds each d0 in `options.range` at which the null hypothesis d = d0 is not rejected
/// against d ≠ d0. It may be empty or in several pieces, and the result then has a warning.
///
/// # Errors
///
/// Fails if an option is out of range, or the test cannot be computed over most of the range.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{InvertedTest, LmOptions, MemoryIntervalOptions};
/// use fracpipe::stats::{arfima, frac_diff, memory_interval};
///
/// let noise = arfima(500, &Default::default())?;
/// let random_walk = frac_diff(&noise, -1.0)?;
/// let options = MemoryIntervalOptions::new(InvertedTest::Lm(LmOptions::new(1.0)));
/// let set = memory_interval(&random_walk, &options)?;
/// // The set lies around the true order, 1.
/// assert!(!set.pieces.is_empty());
/// assert!(set.pieces.iter().all(|&(lower, upper)| 0.6 < lower && upper < 1.4));
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Iacone, Leybourne and Taylor (2019), "Testing the order of fractional integration of a time
///   series in the possible presence of a trend break at an unknown point", *Econometric Theory*
///   35, 1201–1233.
/// - Iacone, Nielsen and Taylor (2022), "Semiparametric tests for the order of integration in the
///   possible presence of level breaks", *Journal of Business & Economic Statistics* 40, 880–896.
pub fn memory_interval(data: &[f64], options: &MemoryIntervalOptions) -> Result<MemoryInterval> {
    MemoryIntervalPlan::new(data.len(), options)?.apply(data)
}

/// [`memory_interval`], prepared for one sample size and one set of options.
pub struct MemoryIntervalPlan {
    options: MemoryIntervalOptions,
    /// The test rejects if the absolute score exceeds this.
    critical_value: f64,
    /// Each d0 of the grid, with the plan of its test unless the series is too long to keep those.
    grid: Vec<(f64, Option<Result<TestPlan>>)>,
}

/// The inverted test, prepared for one d0.
enum TestPlan {
    Lm(LmPlan),
    LobatoRobinson(LobatoRobinsonPlan),
}

impl InvertedTest {
    /// Prepares the two-sided asymptotic test of `d0` for `n` observations.
    fn plan(&self, n: usize, d0: f64) -> Result<TestPlan> {
        match *self {
            Self::Lm(ref options) => LmPlan::new(
                n,
                &LmOptions {
                    d0,
                    alternative: Alternative::TwoSided,
                    inference: Inference::Asymptotic,
                    ..options.clone()
                },
            )
            .map(TestPlan::Lm),
            Self::LobatoRobinson(bandwidth) => {
                let options = LobatoRobinsonOptions { d0, bandwidth, ..Default::default() };
                LobatoRobinsonPlan::new(n, &options).map(TestPlan::LobatoRobinson)
            }
        }
    }
}

impl MemoryIntervalPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &MemoryIntervalOptions) -> Result<Self> {
        check_level(options.level)?;
        check_range(options)?;
        let point = |d0| (d0, (n <= LONGEST_KEPT).then(|| options.test.plan(n, d0)));
        let grid = grid(options).into_iter().map(point).collect();
        Ok(Self {
            options: options.clone(),
            critical_value: normal_critical_value(options.level),
            grid,
        })
    }

    /// Computes the set for `data`. Orders at which the test fails are left out with a warning,
    /// unless they are more than half of the grid, which is an error.
    pub fn apply(&self, data: &[f64]) -> Result<MemoryInterval> {
        let (Self { options, grid, .. }, (from, to)) = (self, self.options.range);
        let inversion = Inversion { plan: self, data, periodogram: OnceCell::new() };
        let (mut points, mut p_values) = (Vec::<TestedOrder>::new(), Vec::new());
        let mut failure = None;
        for &(d0, ref test) in grid {
            let outcome =
                test.as_ref().map_or_else(|| inversion.score(d0), |test| inversion.run(test));
            let point = inversion.judge(d0, &outcome);
            match outcome {
                Ok((score, _)) => p_values.push((d0, normal_p_value(score, Alternative::TwoSided))),
                // These two kinds mean that the model cannot be fitted at this d0. Any other error,
                // such as an invalid option, ends the search.
                Err(error)
                    if matches!(error.kind(), ErrorKind::Degenerate | ErrorKind::NoConvergence) =>
                {
                    failure.get_or_insert(error);
                }
                Err(error) => return Err(error),
            }
            if let Some(&previous) = points.last() {
                inversion.bisect(previous, point, &mut points);
            }
            points.push(point);
        }
        if let Some(error) = failure.as_ref().filter(|_| 2 * p_values.len() < grid.len()) {
            return Err(error.clone());
        }

        let pieces = runs(&points, ScoreVerdict::Accepted);
        let bounded = pieces.iter().all(|&(lower, upper)| from < lower && upper < to);
        let mut warnings: Vec<Warning> = shape_warnings(&pieces, bounded, options.range);
        if let Some(error) = failure {
            warnings.push(Warning::new(Caution::IrregularSet, format!(
                "d in {} is left out of the set, since the test cannot be computed there: {error}",
                describe(&runs(&points, ScoreVerdict::Unknown))
            )));
        }
        // Pass on the test's warnings from the ends and the middle of each piece.
        for &(lower, upper) in &pieces {
            for d0 in [lower, lower.midpoint(upper), upper] {
                let (_, test_warnings) = inversion.score(d0).unwrap_or_default();
                for warning in test_warnings {
                    // A break at the edge of the dates searched is what the test finds when there
                    // is no break, and does no harm. That the test is unreliable at some d0
                    // (`OrderOutOfRange`) matters only if a piece is centred there.
                    let matters = match warning.caution {
                        Caution::EdgeBreak => false,
                        Caution::OrderOutOfRange => d0 == lower.midpoint(upper),
                        _ => true,
                    };
                    if matters && !warnings.contains(&warning) {
                        warnings.push(warning);
                    }
                }
            }
        }
        Ok(MemoryInterval { pieces, bounded, p_values, warnings })
    }
}

fn check_range(options: &MemoryIntervalOptions) -> Result<()> {
    let (from, to) = options.range;
    let (limit, reason) = match options.test {
        InvertedTest::Lm(_) => (HIGHEST_ORDER, ""),
        InvertedTest::LobatoRobinson(_) => (0.5, ", where the Lobato–Robinson test holds"),
    };
    if -limit < from && from < to && to < limit {
        return Ok(());
    }
    let message =
        format!("`range` must rise, and lie strictly between -{limit} and {limit}{reason}");
    Err(Error::invalid("range", message))
}

/// Returns the values of d0 to test, in rising order: even steps over the range, and a point just
/// on each side of the orders at which the LM test changes its model.
fn grid(options: &MemoryIntervalOptions) -> Vec<f64> {
    let (from, to) = options.range;
    let intervals = ((to - from) / GRID_STEP).ceil() as usize;
    let even = (0..intervals).map(|index| from + (to - from) * index as f64 / intervals as f64);
    let sides =
        MODEL_CHANGES.iter().flat_map(|order| [order - TOLERANCE / 4.0, order + TOLERANCE / 4.0]);
    let mut grid: Vec<f64> =
        even.chain(sides.filter(|d0| from < *d0 && *d0 < to)).chain([to]).collect();
    sort_ascending(&mut grid);
    grid
}

/// The score of the test at one d0 with its warnings, or the reason why it cannot be computed.
type ScoreOutcome = Result<(f64, Vec<Warning>)>;

/// Tests one series at any d0, while its confidence set is being found.
struct Inversion<'a> {
    plan: &'a MemoryIntervalPlan,
    data: &'a [f64],
    /// The periodogram of the data, which the Lobato–Robinson test uses at every d0.
    periodogram: OnceCell<Result<Vec<f64>>>,
}

impl Inversion<'_> {
    /// Prepares the test of `d0`, and runs it.
    fn score(&self, d0: f64) -> ScoreOutcome {
        self.run(&self.plan.options.test.plan(self.data.len(), d0))
    }

    /// Runs a prepared test, or passes on the error from preparing it.
    fn run(&self, test: &Result<TestPlan>) -> ScoreOutcome {
        match test.as_ref().map_err(Error::clone)? {
            TestPlan::Lm(plan) => plan.apply(self.data).map(|test| (test.score, test.warnings)),
            TestPlan::LobatoRobinson(plan) => {
                let periodogram = self.periodogram.get_or_init(|| plan.periodogram(self.data));
                let test = plan.apply(self.data, periodogram.as_ref().map_err(Error::clone)?)?;
                Ok((test.statistic, test.warnings))
            }
        }
    }

    /// Compares the score at `d0` with the critical value.
    fn judge(&self, d0: f64, outcome: &ScoreOutcome) -> TestedOrder {
        let verdict = match outcome {
            Ok((score, _)) if *score > self.plan.critical_value => ScoreVerdict::Higher,
            Ok((score, _)) if *score < -self.plan.critical_value => ScoreVerdict::Lower,
            Ok(_) => ScoreVerdict::Accepted,
            Err(_) => ScoreVerdict::Unknown,
        };
        TestedOrder { d0, verdict }
    }

    /// Appends, in order, the points between `left` and `right` that locate a change of verdict.
    fn bisect(&self, left: TestedOrder, right: TestedOrder, points: &mut Vec<TestedOrder>) {
        if left.verdict != right.verdict && right.d0 - left.d0 > TOLERANCE {
            let d0 = left.d0.midpoint(right.d0);
            let middle = self.judge(d0, &self.score(d0));
            self.bisect(left, middle, points);
            points.push(middle);
            self.bisect(middle, right, points);
        }
    }
}

/// Returns the first and last d0 of each run of consecutive points that have this verdict.
fn runs(points: &[TestedOrder], verdict: ScoreVerdict) -> Vec<(f64, f64)> {
    points
        .chunk_by(|a, b| a.verdict == b.verdict)
        .filter(|run| run[0].verdict == verdict)
        .map(|run| (run[0].d0, run[run.len() - 1].d0))
        .collect()
}

/// Formats intervals for a message, as "[0.100, 0.250] and [0.600, 0.700]".
fn describe(pieces: &[(f64, f64)]) -> String {
    let piece = |(lower, upper): &(f64, f64)| format!("[{lower:.3}, {upper:.3}]");
    pieces.iter().map(piece).collect::<Vec<_>>().join(" and ")
}

/// Warns if the set is empty, is in several pieces, or reaches an end of the range searched.
fn shape_warnings(pieces: &[(f64, f64)], bounded: bool, (from, to): (f64, f64)) -> Vec<Warning> {
    let mut messages = Vec::new();
    if pieces.is_empty() {
        // The sign of the score does not tell on which side d lies, since a model that does not
        // suit the data can give one sign at every order.
        messages.push(format!(
            "the confidence set is empty: the test rejects every d from {from} to {to}, so its \
             model does not suit the series, or that range does not"
        ));
    }
    if pieces.len() > 1 {
        messages.push(format!(
            "the confidence set is in {} pieces, {}; `lower` and `upper` span them all",
            pieces.len(),
            describe(pieces)
        ));
    }
    if !bounded {
        messages.push(format!(
            "the confidence set reaches an end of the range searched, {from} to {to}, and may go on beyond it"
        ));
    }
    messages.into_iter().map(|message| Warning::new(Caution::IrregularSet, message)).collect()
}
