//! The test for a change in variance of Inclán and Tiao (1994): the largest |Σ_{t≤k} (e_t² − s²)|/√(n·ω),
//! for the deviations e from the mean and their variance s².
//!
//! They take ω = 2s⁴, which holds for independent normal errors. Sansó, Aragó and Carrion (2004) take
//! the long-run variance of the squares. Either way the limit is the range of a Brownian bridge.

use std::ops::Range;

use super::mean_break_test::{MeanBreakOptions, mean_break_test};
use super::regimes::ranges;
use crate::caution::Caution;
use crate::stats::numeric::*;
use crate::stats::tools::long_run_variance::{automatic_lags, bartlett_lags, bartlett_sum};
use crate::stats::tools::second_look::*;
use crate::stats::{Error, Result, Warning, options};

/// A shorter regime is not searched.
const FEWEST: usize = 20;
const MOST_BREAKS: usize = 100;
/// The dates of several breaks can cycle as each is fitted again between its neighbours.
const MOST_PASSES: usize = 20;

options! {
    /// Options of [`variance_break_test`].
    VarianceBreakOptions {
        /// Whether to allow for heavy tails, and for squares that are autocorrelated.
        robust: bool = true,
        /// The lags in the long-run variance of the squares; if `None`, as Newey and West (1994) choose.
        lags: Option<usize> = None,
        /// The most breaks to date.
        max: usize = 1,
    }
}

/// The result of [`variance_break_test`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VarianceBreak {
    /// The largest of `process` in size.
    pub statistic: f64,
    /// The asymptotic probability of a larger one under a constant variance.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The positions of the breaks. If there are several, each is significant at 5% between its neighbours.
    pub positions: Vec<usize>,
    /// The root mean square of the deviations in each regime.
    pub sds: Vec<f64>,
    /// The scaled sum up to each position from 1 to n − 1.
    pub process: Vec<f64>,
    /// The lags used, if the test is robust.
    pub lags: Option<usize>,
}

/// The sums of some squares, scaled to a Brownian bridge.
struct Bridge {
    process: Vec<f64>,
    lags: Option<usize>,
    position: usize,
    statistic: f64,
}

impl Bridge {
    fn new(squares: &[f64], options: &VarianceBreakOptions) -> Result<Self> {
        let (n, mut process) = (squares.len(), centered(squares));
        check_residuals(&process, squares, "of one size about its mean")?;
        let lags = options.lags.map_or_else(|| automatic_lags(&process), |lags| lags.min(n - 1));
        let lags = options.robust.then_some(lags);
        let scale = match lags {
            Some(lags) => bartlett_sum(&[&process], lags)[0].sqrt(),
            None => (2.0 * n as f64).sqrt() * mean(squares),
        };
        process.pop();
        cumulate(&mut process);
        process.iter_mut().for_each(|sum| *sum /= scale);
        let (index, statistic) = first_largest(process.iter().map(|sum| sum.abs()));
        Ok(Self { process, lags, position: index + 1, statistic })
    }
}

fn squared_deviations(y: &[f64]) -> Vec<f64> {
    centered(y).into_iter().map(|deviation| deviation * deviation).collect()
}

/// Tests a constant variance against one that changes at an unknown date, and dates the changes.
pub fn variance_break_test(y: &[f64], options: &VarianceBreakOptions) -> Result<VarianceBreak> {
    check_varies("y", y)?;
    check_enough(y.len(), FEWEST, "to test for a change in variance")?;
    bartlett_lags(options.lags, y.len())?;
    if !(1..=MOST_BREAKS).contains(&options.max) {
        let message = format!("`max` must be from 1 to {MOST_BREAKS}, not {}", options.max);
        return Err(Error::invalid("max", message));
    }
    let squares = squared_deviations(y);
    let Bridge { process, lags, position, statistic } = Bridge::new(&squares, options)?;
    let critical_values = LEVELS.map(|level| bisect(1.0, 2.0, 50, |x| kolmogorov_tail(x) > level));
    let significant = |range: Range<usize>| {
        let bridge =
            (range.len() >= FEWEST).then(|| Bridge::new(&squares[range.clone()], options))?.ok()?;
        (bridge.statistic > critical_values[1])
            .then_some((bridge.statistic, range.start + bridge.position))
    };
    let positions = match options.max > 1 && statistic > critical_values[1] {
        true => several(y.len(), position, options.max, significant),
        false => vec![position],
    };
    let sds =
        ranges(0..y.len(), &positions).into_iter().map(|own| mean(&squares[own]).sqrt()).collect();
    let p_value = kolmogorov_tail(statistic);
    Ok(VarianceBreak { statistic, p_value, critical_values, positions, sds, process, lags })
}

/// Splits the regime with the strongest break until none has one, and then tests and dates each break
/// again between its neighbours. `significant` gives the statistic and the position in a stretch.
fn several(
    n: usize,
    first: usize,
    most: usize,
    significant: impl Fn(Range<usize>) -> Option<(f64, usize)>,
) -> Vec<usize> {
    let mut positions = vec![first];
    while positions.len() < most {
        let found = ranges(0..n, &positions).into_iter().filter_map(&significant);
        let Some((_, position)) = found.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        positions.insert(positions.partition_point(|&own| own < position), position);
    }
    for _ in 0..MOST_PASSES {
        let mut kept: Vec<usize> = Vec::new();
        for later in positions[1..].iter().chain([&n]) {
            kept.extend(
                significant(kept.last().copied().unwrap_or(0)..*later).map(|found| found.1),
            );
        }
        if kept == positions || kept.is_empty() {
            break;
        }
        positions = kept;
    }
    positions
}

/// A warning if a rejection may come from heavy tails or from clusters of large errors.
pub(crate) fn check_variance_break(
    y: &[f64],
    options: &VarianceBreakOptions,
    test: &VarianceBreak,
) -> Option<Warning> {
    let squares = is_starred(test.p_value).then(|| squared_deviations(y))?;
    if !options.robust {
        let second = kolmogorov_tail(Bridge::new(&squares, &Default::default()).ok()?.statistic);
        if overturns(test.p_value, second) {
            let effect = contrast(test.p_value, "allowing for that", second);
            let message = format!("the errors may not be independent and normal: {effect}");
            return Some(Warning::new(Caution::OutsideTheory, message).hint("use `robust: true`"));
        }
    }
    // Within the regimes, a change in variance leaves no clusters. The lags take care of the first.
    let relative = |(range, sd): (Range<usize>, &f64)| {
        let variance = (sd * sd).max(f64::MIN_POSITIVE);
        squares[range].iter().map(move |square| square / variance - 1.0)
    };
    let left: Vec<f64> =
        ranges(0..y.len(), &test.positions).into_iter().zip(&test.sds).flat_map(relative).collect();
    let clustering = lasting_correlation(&left, 2);
    let options = MeanBreakOptions { d: Some(0.0), ..Default::default() };
    let second = (clustering > -0.5).then(|| mean_break_test(&squares, &options))?.ok()?.p_value;
    (overturns(test.p_value, second) || clustering > 1.3 && second > 0.002).then(|| {
        let effect = contrast(test.p_value, "from a self-normalised test on the squares", second);
        let message = format!(
            "large errors come in clusters, which look like a change in variance: {effect}"
        );
        let hint = "use more `lags`, or `mean_break_test` on the squared deviations";
        Warning::new(Caution::SerialCorrelation, message).hint(hint)
    })
}
