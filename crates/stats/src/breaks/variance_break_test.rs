//! The test of Inclán and Tiao (1994) for a change in variance, and their search for several
//! changes.
//!
//! For n observations, let e_t be the deviations from the mean and s² their variance. The statistic
//! is the largest |Σ_{t≤k} (e_t² − s²)|/√(n·ω) over k, where ω estimates the variance of the
//! squares. Inclán and Tiao take ω = 2s⁴, which holds for independent normal errors. The robust
//! form of Sansó, Aragó and Carrion (2004) takes the long-run variance of the squares. Either way
//! the limit is the supremum of the absolute value of a Brownian bridge (Kolmogorov's
//! distribution).
//!
//! A break's *position* k is the number of observations before it. A *regime* lies between two
//! breaks.

use std::ops::Range;

use super::regimes::regime_ranges;
use crate::numeric::*;
use crate::tools::long_run_variance::{automatic_lags, bartlett_lags, bartlett_sum};
use crate::{Error, Result, options};

/// The shortest sample that is tested, and the shortest regime that is searched for another break.
const FEWEST_OBSERVATIONS: usize = 20;
/// The largest `max` that may be asked for.
const MOST_BREAKS: usize = 100;
/// The limit on rounds of dating each break again between its neighbours, since the dates can
/// cycle.
const MOST_PASSES: usize = 20;

options! {
    /// Options of [`variance_break_test`].
    VarianceBreakOptions {
        /// Whether to allow for heavy tails, and for squares that are autocorrelated.
        robust: bool = true,
        /// The lags in the long-run variance of the squares; if `None`, as Newey and West (1994)
        /// choose.
        lags: Option<usize> = None,
        /// The most breaks to date.
        max: usize = 1,
    }
}

/// The result of [`variance_break_test`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VarianceBreak {
    /// The largest absolute value of `process`.
    pub statistic: f64,
    /// The asymptotic probability of a larger statistic under a constant variance.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The positions of the breaks. If there are several, each is significant at 5% between its
    /// neighbours.
    pub positions: Vec<usize>,
    /// The root mean square of the deviations in each regime.
    pub sds: Vec<f64>,
    /// The scaled running sum of e_t² − s², at each position from 1 to n − 1.
    pub process: Vec<f64>,
    /// The lags in the long-run variance of the squares; `None` unless the test is robust.
    pub lags: Option<usize>,
}

/// The running sums of a stretch of squares about their mean, scaled to tend to a Brownian bridge.
struct CusumOfSquares {
    process: Vec<f64>,
    /// The lags in the long-run variance of the squares; `None` unless the test is robust.
    lags: Option<usize>,
    /// The number of squares summed where `process` is farthest from zero.
    position: usize,
    /// The largest absolute value of `process`.
    statistic: f64,
}

/// A break that is significant at 5% within some stretch of the sample.
struct SignificantBreak {
    statistic: f64,
    /// The position in the whole sample.
    position: usize,
}

impl CusumOfSquares {
    fn new(squares: &[f64], options: &VarianceBreakOptions) -> Result<Self> {
        let (n, mut process) = (squares.len(), centered(squares));
        // Squares that are all equal are an error. The text completes "the series is exactly …".
        check_residuals(&process, squares, "of one size about its mean")?;
        let lags = options.lags.map_or_else(|| automatic_lags(&process), |lags| lags.min(n - 1));
        let lags = options.robust.then_some(lags);
        // √(n·ω). `bartlett_sum` is n times the long-run variance, with Bartlett weights.
        let scale = match lags {
            Some(lags) => bartlett_sum(&[&process], lags)[0].sqrt(),
            None => (2.0 * n as f64).sqrt() * mean(squares),
        };
        // The sum over all n terms is zero, so it is left out.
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
///
/// The statistic is the largest absolute running sum of the centred squared deviations from the
/// mean, over its standard error. One position is always reported, even if the test does not
/// reject.
///
/// # Null hypothesis
///
/// The series has a constant mean and variance. The alternative is that the variance shifts at one
/// or more dates.
///
/// # Errors
///
/// Fails if an option is out of range, there are fewer than 20 observations, or the data are not
/// finite or all lie equally far from their mean.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, variance_break_test};
///
/// // White noise whose standard deviation rises from 1 to 5 after observation 500.
/// let mut y = arfima(1000, &Default::default())?;
/// y[500..].iter_mut().for_each(|value| *value *= 5.0);
/// let test = variance_break_test(&y, &Default::default())?;
/// assert!(test.p_value < 0.01);
/// assert!(test.sds[1] > 2.0 * test.sds[0]);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Inclán and Tiao (1994), "Use of cumulative sums of squares for retrospective detection of
///   changes of variance", *Journal of the American Statistical Association* 89, 913–923.
/// - Sansó, Aragó and Carrion (2004), "Testing for changes in the unconditional variance of
///   financial time series", *Revista de Economía Financiera* 4, 32–53.
pub fn variance_break_test(y: &[f64], options: &VarianceBreakOptions) -> Result<VarianceBreak> {
    check_varies("y", y)?;
    check_enough(y.len(), FEWEST_OBSERVATIONS, "to test for a change in variance")?;
    // This call only checks that any given `lags` are fewer than the observations.
    bartlett_lags(options.lags, y.len())?;
    if !(1..=MOST_BREAKS).contains(&options.max) {
        let message = format!("`max` must be from 1 to {MOST_BREAKS}, not {}", options.max);
        return Err(Error::invalid("max", message));
    }
    let squares = squared_deviations(y);
    let CusumOfSquares { process, lags, position, statistic } =
        CusumOfSquares::new(&squares, options)?;
    // The critical values at 10%, 5% and 1% all lie between 1 and 2, and take 50 bisections.
    let critical_values = LEVELS.map(|level| bisect(1.0, 2.0, 50, |x| kolmogorov_tail(x) > level));
    let [_, critical_at_5_percent, _] = critical_values;
    let significant_break = |range: Range<usize>| {
        let is_long_enough = range.len() >= FEWEST_OBSERVATIONS;
        let CusumOfSquares { statistic, position, .. } =
            is_long_enough.then(|| CusumOfSquares::new(&squares[range.clone()], options))?.ok()?;
        (statistic > critical_at_5_percent)
            .then_some(SignificantBreak { statistic, position: range.start + position })
    };
    let positions = match options.max > 1 && statistic > critical_at_5_percent {
        true => date_several_breaks(y.len(), position, options.max, significant_break),
        false => vec![position],
    };
    let sds = regime_ranges(0..y.len(), &positions)
        .into_iter()
        .map(|regime| mean(&squares[regime]).sqrt())
        .collect();
    let p_value = kolmogorov_tail(statistic);
    Ok(VarianceBreak { statistic, p_value, critical_values, positions, sds, process, lags })
}

/// Computes only the statistic of [`variance_break_test`], with options that it has accepted.
pub fn variance_break_statistic(y: &[f64], options: &VarianceBreakOptions) -> Result<f64> {
    Ok(CusumOfSquares::new(&squared_deviations(y), options)?.statistic)
}

/// Finds up to `max_breaks` positions in `n` observations, starting from the break at
/// `first_position`.
///
/// It splits the regime with the strongest break until none has one, and then tests and dates each
/// break again between its neighbours. `significant_break` tests one stretch of the sample.
fn date_several_breaks(
    n: usize,
    first_position: usize,
    max_breaks: usize,
    significant_break: impl Fn(Range<usize>) -> Option<SignificantBreak>,
) -> Vec<usize> {
    let mut positions = vec![first_position];
    while positions.len() < max_breaks {
        let found = regime_ranges(0..n, &positions).into_iter().filter_map(&significant_break);
        let Some(strongest) = found.max_by(|a, b| a.statistic.total_cmp(&b.statistic)) else {
            break;
        };
        let index = positions.partition_point(|&position| position < strongest.position);
        positions.insert(index, strongest.position);
    }
    // A break that is not significant between its neighbours is dropped, unless none would be left.
    for _ in 0..MOST_PASSES {
        let mut kept: Vec<usize> = Vec::new();
        for &next in positions[1..].iter().chain([&n]) {
            let previous = kept.last().copied().unwrap_or(0);
            kept.extend(significant_break(previous..next).map(|found| found.position));
        }
        if kept == positions || kept.is_empty() {
            break;
        }
        positions = kept;
    }
    positions
}
