//! The minimum LM test of a unit root of Lee and Strazicich (2003, 2013), whose null hypothesis has
//! the breaks too.
//!
//! The broken trend is fitted to the first differences, and leaves S_t. The statistic is the least t
//! ratio of φ, over the dates, in Δy_t = differenced trend + φ·S_{t−1} + Σ_{j≤lags} c_j·ΔS_{t−j} + e_t.

use super::broken::{BrokenRegression, Rows, Terms};
use super::dickey_fuller::{Autoregression, LagOrder, detrended};
use crate::caution::Caution;
use crate::stats::numeric::{Candidates, check_enough, earliest_best, sum_of_squares};
use crate::stats::tools::quantiles::{self, Distribution, check_tabulated_length, tabulated_trim};
use crate::stats::tools::second_look::is_starred;
use crate::stats::{Change, Error, Result, Trend, Warning, options};

/// The search for two breaks takes minutes at this length.
const LONGEST: usize = 20_000;

options! {
    /// Options of [`lee_strazicich`].
    LeeStrazicichOptions {
        /// The number of breaks, 1 or 2.
        breaks: usize = 1,
        /// What breaks in the linear trend: its level, or both its level and its slope.
        change: Change = Change::Level,
        /// The number of lagged differences, or how to choose it in the regression without a break.
        lags: LagOrder = LagOrder::Bic,
        /// The most that a criterion may choose; if `None`, ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize> = None,
        /// The share, from 0.05 to 0.25, or the number of observations at each end without a break.
        trim: f64 = 0.1,
    }
}

/// The least Dickey–Fuller t ratio over the dates of one or more breaks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LeastRatio {
    /// The least t ratio.
    pub statistic: f64,
    /// The probability of a smaller one under the null hypothesis.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The positions of the breaks that give the statistic.
    pub positions: Vec<usize>,
    /// The least t ratio with a break at each position from `first_position` on.
    pub process: Vec<f64>,
    /// The first position tried.
    pub first_position: usize,
    /// The lags used.
    pub lags: usize,
    /// The number of observations in the regression.
    pub n: usize,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// The warning for a rejection that comes from a break on the edge.
pub(crate) fn least_on_edge(
    candidates: Candidates,
    positions: &[usize],
    p_value: f64,
) -> Vec<Warning> {
    let message =
        "the least t ratio lies on the edge of the dates searched, so it may not mark a break";
    let is_edge = positions.iter().any(|&position| candidates.is_edge(position));
    Vec::from_iter(
        (is_edge && is_starred(p_value)).then(|| Warning::new(Caution::EdgeBreak, message)),
    )
}

/// Tests a unit root against stationarity, both about a linear trend that breaks once or twice.
pub fn lee_strazicich(y: &[f64], options: &LeeStrazicichOptions) -> Result<LeastRatio> {
    LeeStrazicichPlan::new(y.len(), options)?.apply(y)
}

pub(crate) struct LeeStrazicichPlan {
    options: LeeStrazicichOptions,
    terms: Terms,
    candidates: Candidates,
    null: Distribution,
}

impl LeeStrazicichPlan {
    pub(crate) fn new(n: usize, options: &LeeStrazicichOptions) -> Result<Self> {
        let LeeStrazicichOptions { breaks, change, trim, .. } = *options;
        let (model, terms) = match change {
            Change::Level => (0, Terms::Constant),
            Change::Both => (1, Terms::Regimes),
            _ => return Err(Error::invalid("change", "`change` must be \"level\" or \"both\"")),
        };
        if !(1..=2).contains(&breaks) {
            return Err(Error::invalid("breaks", format!("`breaks` must be 1 or 2, not {breaks}")));
        }
        if breaks == 2 && n > LONGEST {
            let message =
                format!("two breaks are sought in at most {LONGEST} observations, not {n}");
            return Err(Error::invalid("breaks", message));
        }
        check_tabulated_length(n, 40)?;
        let share = tabulated_trim(trim, n, 0.05, 0.25)?;
        let cut = (share * n as f64).round_ties_even() as usize;
        let candidates =
            Candidates { first: cut + 1, last: n + 1 - cut - breaks, spacing: 2 + model };
        let null = quantiles::lee_strazicich(model, breaks, share, n);
        Ok(Self { options: options.clone(), terms, candidates, null })
    }

    pub(crate) fn apply(&self, y: &[f64]) -> Result<LeastRatio> {
        let (n, breaks, mut levels) = (y.len(), self.options.breaks, detrended(y, Trend::Linear)?);
        let lags = Autoregression::new(y, &levels, Trend::Linear)
            .choose_lags(self.options.lags, self.options.max_lags)?;
        // The lags use up observations, and the first regime needs two of its own.
        let candidates =
            Candidates { first: self.candidates.first.max(lags + 3), ..self.candidates };
        check_enough(n, 2 * lags + 6 + 8 * breaks, &format!("for the breaks and {lags} lags"))?;

        let scale = (n as f64 / sum_of_squares(&levels)).sqrt();
        levels.iter_mut().for_each(|level| *level *= scale);
        let time = (0..n).map(|t| t as f64 / n as f64).collect();
        let rows = Rows::new(&[vec![1.0; n], time, levels.clone()], lags);
        let mut regression = BrokenRegression::new(&rows, self.terms);
        let Candidates { first, last, spacing } = candidates;
        // For a break at each position: the least t ratio, and the other break's position.
        let (mut process, mut others) = (vec![f64::INFINITY; last + 1 - first], vec![0; last + 1]);
        let (mut early, mut weights) = (rows.products(0), [0.0; 9]);
        for position in candidates.positions() {
            rows.advance(&mut early, position);
            if breaks == 1 {
                let weights = self.weights(&levels, &[position], &mut weights);
                process[position - first] = regression.t_ratio(&[&early], weights)?;
                continue;
            }
            let mut late = early.clone();
            for second in position + spacing..=last {
                rows.advance(&mut late, second);
                let weights = self.weights(&levels, &[position, second], &mut weights);
                let ratio = regression.t_ratio(&[&early, &late], weights)?;
                for (own, other) in [(position, second), (second, position)] {
                    if ratio < process[own - first] {
                        (process[own - first], others[own]) = (ratio, other);
                    }
                }
            }
        }
        let position = first + earliest_best(&process, 0.0).1;
        let positions = [position, others[position]][..breaks].to_vec();
        let weights = self.weights(&levels, &positions, &mut weights);
        let test = self.null.left_test(regression.direct(&positions, weights)?);
        Ok(LeastRatio {
            statistic: test.statistic,
            p_value: test.p_value,
            critical_values: test.critical_values,
            warnings: least_on_edge(candidates, &positions, test.p_value),
            positions,
            process,
            first_position: first,
            lags,
            n: n - 1 - lags,
        })
    }

    /// S_t in each regime, as weights of 1, t/n and y_t. It starts from zero, and does not move at a break.
    fn weights<'w>(&self, y: &[f64], positions: &[usize], room: &'w mut [f64; 9]) -> &'w [f64] {
        let (n, breaks) = (y.len(), positions.len());
        let jumps: f64 = positions.iter().map(|&at| y[at] - y[at - 1]).sum();
        let common = (y[n - 1] - y[0] - jumps) / (n - 1 - breaks) as f64;
        let (mut start, mut reached) = (0, 0.0);
        for (weights, &end) in room.chunks_exact_mut(3).zip(positions.iter().chain([&n])) {
            let (rise, steps) = (y[end - 1] - y[start], (end - 1 - start) as f64);
            let slope = if self.terms == Terms::Regimes { rise / steps } else { common };
            let level = reached - y[start] + slope * start as f64;
            weights.copy_from_slice(&[level, -slope * n as f64, 1.0]);
            (start, reached) = (end, reached + rise - slope * steps);
        }
        &room[..3 * (breaks + 1)]
    }
}
