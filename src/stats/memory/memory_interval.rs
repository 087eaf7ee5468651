//! A confidence set for d: every d0 that a two-sided test does not reject.
//!
//! The score is evaluated on a grid, where it is too high, acceptable or too low. Every cell whose
//! ends differ is bisected, which also finds a piece narrower than the grid wherever the score
//! passes through it from one side to the other.

use std::cell::OnceCell;

use super::lm_test::{LmOptions, LmPlan};
use super::lobato_robinson::{Fitted, LobatoRobinsonOptions, LobatoRobinsonPlan};
use super::short_run::{FARTHEST_BIAS, of_exclusion, whole_numbers};
use crate::caution::Caution;
use crate::stats::numeric::{check_level, normal_p_value, normal_reach};
use crate::stats::{Alternative, Bandwidth, Error, ErrorKind, Inference, Result, Warning};

const GRID_STEP: f64 = 0.02;
/// The ends of the pieces are found to within this.
const TOLERANCE: f64 = 1e-6;
const MODEL_CHANGES: [f64; 2] = [0.5, 1.5];
const HIGHEST_ORDER: f64 = 5.0;
/// For a longer series, the tests of a whole grid would take too much memory.
const LONGEST_KEPT: usize = 1 << 12;

/// The test that [`memory_interval`] inverts.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum InvertedTest {
    /// [`lm_test`](crate::stats::lm_test) with these options, whose `d0`, `alternative` and `inference` are not used.
    Lm(LmOptions),
    /// [`lobato_robinson`](crate::stats::lobato_robinson) at this bandwidth. To allow for breaks, pass residuals as the data.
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

/// What the test says of one d0.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Higher,
    Accepted,
    Lower,
    /// The model could not be fitted under this null.
    Unknown,
}

#[derive(Clone, Copy)]
struct Point {
    d0: f64,
    verdict: Verdict,
}

/// The orders of integration that a test allowing for breaks does not reject.
pub fn memory_interval(data: &[f64], options: &MemoryIntervalOptions) -> Result<MemoryInterval> {
    MemoryIntervalPlan::new(data.len(), options)?.apply(data)
}

pub(crate) struct MemoryIntervalPlan {
    options: MemoryIntervalOptions,
    critical_value: f64,
    /// Each d0, with its test unless the series is long.
    grid: Vec<(f64, Option<Result<TestPlan>>)>,
}

enum TestPlan {
    Lm(LmPlan),
    LobatoRobinson(LobatoRobinsonPlan),
}

impl InvertedTest {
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
    pub(crate) fn new(n: usize, options: &MemoryIntervalOptions) -> Result<Self> {
        check_level(options.level)?;
        check_range(options)?;
        let point = |d0| (d0, (n <= LONGEST_KEPT).then(|| options.test.plan(n, d0)));
        let grid = grid(options).into_iter().map(point).collect();
        Ok(Self { options: options.clone(), critical_value: normal_reach(options.level), grid })
    }

    pub(crate) fn apply(&self, data: &[f64]) -> Result<MemoryInterval> {
        let (Self { options, grid, .. }, (from, to)) = (self, self.options.range);
        let inversion = Inversion { plan: self, data, periodogram: OnceCell::new() };
        let (mut points, mut p_values) = (Vec::<Point>::new(), Vec::new());
        let mut failure = None;
        for &(d0, ref test) in grid {
            let outcome =
                test.as_ref().map_or_else(|| inversion.score(d0), |test| inversion.run(test));
            let point = inversion.judge(d0, &outcome);
            match outcome {
                Ok((score, _)) => p_values.push((d0, normal_p_value(score, Alternative::TwoSided))),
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

        let pieces = runs(&points, Verdict::Accepted);
        let bounded = pieces.iter().all(|&(lower, upper)| from < lower && upper < to);
        let mut warnings: Vec<Warning> = shape_warnings(&points, &pieces, bounded, options.range);
        if let Some(error) = failure {
            warnings.push(Warning::new(Caution::IrregularSet, format!(
                "d in {} is left out of the set, since the test cannot be computed there: {error}",
                describe(&runs(&points, Verdict::Unknown))
            )));
        }
        for &(lower, upper) in &pieces {
            for d0 in [lower, lower.midpoint(upper), upper] {
                for warning in inversion.score(d0).map(|outcome| outcome.1).unwrap_or_default() {
                    // A break on the edge is what the test finds where there is none, and the
                    // orders at which it is liberal matter only to a set that is centred on them.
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

    /// A warning if the set leaves out a whole number only for a doubtful reason.
    pub(crate) fn check(
        &self,
        data: &[f64],
        fit: Option<Fitted>,
        found: &MemoryInterval,
    ) -> Option<Warning> {
        let (likeliest, _) = *found.p_values.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let is_left_out = |whole: &f64| {
            let holds = |&(lower, upper): &(f64, f64)| (lower..=upper).contains(whole);
            holds(&self.options.range)
                && !found.pieces.iter().any(holds)
                && (likeliest - whole).abs() < FARTHEST_BIAS
        };
        let doubt = |whole: f64| match self.options.test.plan(data.len(), whole).ok()? {
            TestPlan::Lm(plan) => plan.check_exclusion(data, plan.apply(data).ok()?.p_value),
            TestPlan::LobatoRobinson(plan) => {
                let test = plan.apply(data, &plan.periodogram(data).ok()?).ok()?;
                Some(of_exclusion(plan.check(data, fit, &test)?, whole, "lobato_robinson"))
            }
        };
        whole_numbers(likeliest).into_iter().filter(is_left_out).find_map(doubt)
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

/// Even steps, and a point on each side of the orders at which the LM test changes its model.
fn grid(options: &MemoryIntervalOptions) -> Vec<f64> {
    let (from, to) = options.range;
    let cells = ((to - from) / GRID_STEP).ceil() as usize;
    let even = (0..cells).map(|cell| from + (to - from) * cell as f64 / cells as f64);
    let sides =
        MODEL_CHANGES.iter().flat_map(|order| [order - TOLERANCE / 4.0, order + TOLERANCE / 4.0]);
    let mut grid: Vec<f64> =
        even.chain(sides.filter(|d0| from < *d0 && *d0 < to)).chain([to]).collect();
    grid.sort_by(f64::total_cmp);
    grid
}

type Outcome = Result<(f64, Vec<Warning>)>;

struct Inversion<'a> {
    plan: &'a MemoryIntervalPlan,
    data: &'a [f64],
    /// For the Lobato–Robinson test, which takes the same one at every d0.
    periodogram: OnceCell<Result<Vec<f64>>>,
}

impl Inversion<'_> {
    fn score(&self, d0: f64) -> Outcome {
        self.run(&self.plan.options.test.plan(self.data.len(), d0))
    }

    fn run(&self, test: &Result<TestPlan>) -> Outcome {
        match test.as_ref().map_err(Error::clone)? {
            TestPlan::Lm(plan) => plan.apply(self.data).map(|test| (test.score, test.warnings)),
            TestPlan::LobatoRobinson(plan) => {
                let periodogram = self.periodogram.get_or_init(|| plan.periodogram(self.data));
                let test = plan.apply(self.data, periodogram.as_ref().map_err(Error::clone)?)?;
                Ok((test.statistic, test.warnings))
            }
        }
    }

    fn judge(&self, d0: f64, outcome: &Outcome) -> Point {
        let verdict = match outcome {
            Ok((score, _)) if *score > self.plan.critical_value => Verdict::Higher,
            Ok((score, _)) if *score < -self.plan.critical_value => Verdict::Lower,
            Ok(_) => Verdict::Accepted,
            Err(_) => Verdict::Unknown,
        };
        Point { d0, verdict }
    }

    /// Appends, in order, the points between `left` and `right` that locate a change of verdict.
    fn bisect(&self, left: Point, right: Point, points: &mut Vec<Point>) {
        if left.verdict != right.verdict && right.d0 - left.d0 > TOLERANCE {
            let d0 = left.d0.midpoint(right.d0);
            let middle = self.judge(d0, &self.score(d0));
            self.bisect(left, middle, points);
            points.push(middle);
            self.bisect(middle, right, points);
        }
    }
}

/// The first and last d0 of each run of points with this verdict.
fn runs(points: &[Point], verdict: Verdict) -> Vec<(f64, f64)> {
    points
        .chunk_by(|a, b| a.verdict == b.verdict)
        .filter(|run| run[0].verdict == verdict)
        .map(|run| (run[0].d0, run[run.len() - 1].d0))
        .collect()
}

fn describe(pieces: &[(f64, f64)]) -> String {
    let piece = |(lower, upper): &(f64, f64)| format!("[{lower:.3}, {upper:.3}]");
    pieces.iter().map(piece).collect::<Vec<_>>().join(" and ")
}

fn shape_warnings(
    points: &[Point],
    pieces: &[(f64, f64)],
    bounded: bool,
    (from, to): (f64, f64),
) -> Vec<Warning> {
    let mut messages = Vec::new();
    let all = |verdict: Verdict| points.iter().all(|point| point.verdict == verdict);
    if pieces.is_empty() {
        let reason = match (all(Verdict::Higher), all(Verdict::Lower)) {
            (true, _) => "d seems to be higher",
            (_, true) => "d seems to be lower",
            _ => "the model of the trend or of the short-run dynamics may be wrong",
        };
        messages.push(format!(
            "the confidence set is empty: the test rejects every d from {from} to {to}, so {reason}"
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
