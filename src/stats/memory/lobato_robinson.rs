//! The semiparametric test of d = d0 of Lobato and Robinson (1998), in the form of equations 7 and
//! 8 of Iacone, Nielsen and Taylor (2022):
//!
//! t = −√m · Σ ν_j·j^(2·d0)·I(λ_j) / Σ j^(2·d0)·I(λ_j), with ν_j = ln j − (1/m)·Σ ln j and j ≤ m.

use std::cell::RefCell;
use std::rc::Rc;

use crate::stats::numeric::{Memo, cumulate, dot, normal_p_value};
use crate::stats::tools::spectrum::{DEFAULT_BANDWIDTH, check_random, lowest, periodogram_of};
use crate::stats::{Alternative, Bandwidth, Error, Result, Warning};

const LARGEST_ORDER: f64 = 5.0;
/// The periodogram of a longer series is not worth the memory to keep.
const LONGEST_KEPT: usize = 1 << 16;

/// The options of [`lobato_robinson`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LobatoRobinsonOptions {
    /// The order of integration under the null hypothesis.
    pub d0: f64,
    /// The number of frequencies.
    pub bandwidth: Bandwidth,
    /// The side of `d0` on which the test rejects.
    pub alternative: Alternative,
}

impl Default for LobatoRobinsonOptions {
    fn default() -> Self {
        Self { d0: 0.0, bandwidth: DEFAULT_BANDWIDTH, alternative: Alternative::TwoSided }
    }
}

/// The result of [`lobato_robinson`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LobatoRobinson {
    /// The t statistic, standard normal under the null and large when d exceeds `d0`.
    pub statistic: f64,
    /// The asymptotic p-value.
    pub p_value: f64,
    /// The number of frequencies used.
    pub bandwidth: usize,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Tests whether a stationary series is integrated of order `d0`.
///
/// To allow for breaks in the mean, pass the residuals of a fit with those breaks.
pub fn lobato_robinson(data: &[f64], options: &LobatoRobinsonOptions) -> Result<LobatoRobinson> {
    let d0 = options.d0;
    if !(-LARGEST_ORDER..=LARGEST_ORDER).contains(&d0) {
        let message = format!("`d0` must lie between -0.5 and 0.5, but is {d0}");
        return Err(Error::invalid("d0", message));
    }
    let ordinates = checked_periodogram(data)?;
    let bandwidth = options.bandwidth.count(data, d0)?;
    let statistic = t_statistic(lowest(&ordinates, bandwidth)?, d0);
    let mut warnings = Vec::new();
    if d0.abs() >= 0.5 {
        warnings.push(Warning::new(format!(
            "the test holds for `d0` strictly between -0.5 and 0.5, not {d0}; difference a nonstationary series and test d0 - 1, or use `lm_test`"
        )));
    }
    let p_value = normal_p_value(statistic, options.alternative);
    Ok(LobatoRobinson { statistic, p_value, bandwidth, warnings })
}

/// The weights on the ordinates, for every bandwidth up to their number.
struct Weights {
    /// j^(2·d0).
    level: Vec<f64>,
    /// j^(2·d0)·ln j.
    slope: Vec<f64>,
    /// The running sums of ln j.
    log_sums: Vec<f64>,
}

impl Weights {
    fn new(count: usize, d0: f64) -> Self {
        let mut logs: Vec<f64> = (1..=count).map(|j| libm::log(j as f64)).collect();
        let level: Vec<f64> = logs.iter().map(|log| libm::exp(2.0 * d0 * log)).collect();
        let slope = logs.iter().zip(&level).map(|(log, level)| log * level).collect();
        cumulate(&mut logs);
        Self { level, slope, log_sums: logs }
    }
}

struct Tested {
    data: Vec<f64>,
    ordinates: Rc<Vec<f64>>,
}

thread_local! {
    static WEIGHTS: Memo<(usize, u64), Weights> = const { Memo::new() };
    static LAST: RefCell<Option<Tested>> = const { RefCell::new(None) };
}

fn t_statistic(ordinates: &[f64], d0: f64) -> f64 {
    let m = ordinates.len();
    // The automatic bandwidth differs from draw to draw, so near ones share their weights.
    let count = m.next_power_of_two();
    let weights =
        WEIGHTS.with(|memo| memo.get((count, d0.to_bits()), 3 * count, || Weights::new(count, d0)));
    let weighted_log = dot(&weights.slope, ordinates) / dot(&weights.level, ordinates);
    (m as f64).sqrt() * (weights.log_sums[m - 1] / m as f64 - weighted_log)
}

/// Studies test one series at many bandwidths in a row, so the last periodogram is kept.
fn checked_periodogram(data: &[f64]) -> Result<Rc<Vec<f64>>> {
    let is_same = |last: &[f64]| {
        let differing = |bits, (a, b): (&f64, &f64)| bits | (a.to_bits() ^ b.to_bits());
        last.len() == data.len()
            && last[0] == data[0]
            && last.iter().zip(data).fold(0, differing) == 0
    };
    LAST.with_borrow_mut(|last| {
        if let Some(tested) = last.as_ref().filter(|tested| is_same(&tested.data)) {
            return Ok(Rc::clone(&tested.ordinates));
        }
        check_random(data)?;
        let ordinates = Rc::new(periodogram_of(data));
        if data.len() <= LONGEST_KEPT {
            *last = Some(Tested { data: data.to_vec(), ordinates: Rc::clone(&ordinates) });
        }
        Ok(ordinates)
    })
}
