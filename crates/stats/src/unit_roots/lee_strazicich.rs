//! The minimum Lagrange multiplier (LM) test of a unit root of Lee and Strazicich (2003, 2013),
//! which allows one or two breaks in trend under the null hypothesis too.
//!
//! The broken trend is fitted to the first differences, and S_t is the series less that trend. The
//! statistic is the least t ratio of φ, over the dates of the breaks, in the regression
//! Δy_t = differenced trend + φ·S_{t−1} + Σ_{j≤lags} c_j·ΔS_{t−j} + e_t.
//! A very negative ratio rejects the unit root.
//!
//! Within each *regime* between breaks, S_t is a weighted sum of 1, t/n and y_t. From those
//! weights, [`BrokenRegression`] gives the t ratio without a pass over the sample. The *position*
//! of a break is the number of observations before it.

use super::broken::{BrokenRegression, DeterministicTerms, RegressionRows};
use super::dickey_fuller::{DickeyFullerRegression, LagOrder, detrended};
use crate::caution::Caution;
use crate::numeric::{Candidates, LEVELS, check_enough, earliest_best, sum_of_squares};
use crate::tools::quantiles::{
    self, TabulatedDistribution, check_tabulated_length, tabulated_trim,
};
use crate::{Change, Error, Result, Trend, Warning, options};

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
        /// The most lags that a criterion may choose; if `None`, ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize> = None,
        /// The part of the sample at each end in which no break is sought: a share from 0.05 to
        /// 0.25, or the equivalent number of observations.
        trim: f64 = 0.1,
    }
}

/// The least Dickey–Fuller t ratio over the dates of one or more breaks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LeastRatio {
    /// The least t ratio.
    pub statistic: f64,
    /// The probability of a smaller statistic under the null hypothesis.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The positions of the breaks that give the statistic.
    pub positions: Vec<usize>,
    /// For each position from `first_position` on, the least t ratio with a break there.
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

/// Warns if a test rejects, at 10%, with a break at the first or the last position searched.
pub(crate) fn edge_break_warning(
    candidates: Candidates,
    positions: &[usize],
    p_value: f64,
) -> Vec<Warning> {
    let message =
        "the least t ratio lies on the edge of the dates searched, so it may not mark a break";
    let is_edge = positions.iter().any(|&position| candidates.is_edge(position));
    Vec::from_iter(
        (is_edge && p_value < LEVELS[0]).then(|| Warning::new(Caution::EdgeBreak, message)),
    )
}

/// Runs the minimum Lagrange multiplier test of a unit root, with one or two breaks at unknown
/// dates.
///
/// The null hypothesis is a unit root, and the alternative is stationarity. Under both, the series
/// has a linear trend whose level, or level and slope, may break. The dates reported are those
/// least favourable to a unit root, and are not estimates of the breaks.
///
/// # Errors
///
/// Fails if an option is out of range, or the data are too few, not finite or fitted exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, lee_strazicich};
///
/// // White noise whose level shifts halfway through has no unit root.
/// let mut series = arfima(500, &Default::default())?;
/// series[250..].iter_mut().for_each(|value| *value += 1.0);
/// assert!(lee_strazicich(&series, &Default::default())?.p_value < 0.05);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Lee and Strazicich (2003), "Minimum Lagrange multiplier unit root test with two structural
///   breaks", *Review of Economics and Statistics* 85, 1082–1089.
/// - Lee and Strazicich (2013), "Minimum LM unit root test with one structural break", *Economics
///   Bulletin* 33, 2483–2492.
pub fn lee_strazicich(y: &[f64], options: &LeeStrazicichOptions) -> Result<LeastRatio> {
    LeeStrazicichPlan::new(y.len(), options)?.apply(y)
}

/// [`lee_strazicich`], prepared for one sample size and one set of options.
pub struct LeeStrazicichPlan {
    options: LeeStrazicichOptions,
    /// The deterministic terms of the regression, which are the differences of the broken trend.
    terms: DeterministicTerms,
    /// The first and last positions at which a break may lie, and the least distance between two.
    candidates: Candidates,
    /// The null distribution for this sample size and trimming, from a stored table.
    null: TabulatedDistribution,
}

/// One series, made ready for a search over the dates of its breaks.
struct SearchData {
    /// The series less its least-squares line, scaled to a mean square of 1.
    levels: Vec<f64>,
    /// The columns 1, t/n and `levels`.
    rows: RegressionRows,
    lags: usize,
    /// The positions at which a break may lie, given the lags.
    candidates: Candidates,
}

impl LeeStrazicichPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &LeeStrazicichOptions) -> Result<Self> {
        let LeeStrazicichOptions { breaks, change, trim, .. } = *options;
        // `model` numbers the stored tables, and is added to the least distance between two breaks,
        // since a regime with its own slope needs one more observation. Both kinds of `terms` have
        // a dummy for the first observation after each break. `Constant` adds one constant, and
        // `Regimes` a constant for each regime.
        let (model, terms) = match change {
            Change::Level => (0, DeterministicTerms::Constant),
            Change::Both => (1, DeterministicTerms::Regimes),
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
        let trimmed = (share * n as f64).round_ties_even() as usize;
        let candidates =
            Candidates { first: trimmed + 1, last: n + 1 - trimmed - breaks, spacing: 2 + model };
        let null = quantiles::lee_strazicich(model, breaks, share, n);
        Ok(Self { options: options.clone(), terms, candidates, null })
    }

    /// Detrends and scales `y`, and chooses the lags.
    fn search_data(&self, y: &[f64]) -> Result<SearchData> {
        // `levels` is the series less its least-squares line, which does not affect the statistic.
        let (n, breaks, mut levels) = (y.len(), self.options.breaks, detrended(y, Trend::Linear)?);
        let lags = DickeyFullerRegression::new(y, &levels, Trend::Linear)
            .choose_lags(self.options.lags, self.options.max_lags)?;
        // The lags use up observations, and the first regime needs two more.
        let candidates =
            Candidates { first: self.candidates.first.max(lags + 3), ..self.candidates };
        check_enough(n, 2 * lags + 6 + 8 * breaks, &format!("for the breaks and {lags} lags"))?;

        // Scaling the series and time to about 1 keeps the running sums accurate.
        let scale = (n as f64 / sum_of_squares(&levels)).sqrt();
        levels.iter_mut().for_each(|level| *level *= scale);
        let time = (0..n).map(|t| t as f64 / n as f64).collect();
        let rows = RegressionRows::new(&[vec![1.0; n], time, levels.clone()], lags);
        Ok(SearchData { levels, rows, lags, candidates })
    }

    /// Approximates the statistic for two breaks, in a time that is linear in the length of `y`. It
    /// finds the best single break, then the best second one, and then moves the first again.
    pub fn sequential_statistic(&self, y: &[f64]) -> Result<f64> {
        const PASSES: usize = 3;
        let SearchData { levels, rows, candidates, .. } = self.search_data(y)?;
        let mut regression = BrokenRegression::new(&rows, self.terms);
        let (mut held_position, mut least, mut weights) = (None, f64::INFINITY, [0.0; 9]);
        for _ in 0..PASSES {
            let held = held_position.map(|position| rows.products(position));
            let mut moving = rows.products(0);
            least = f64::INFINITY;
            for position in candidates.positions() {
                rows.advance(&mut moving, position);
                let (pair, count) = match &held {
                    None => ([&moving; 2], 1),
                    Some(held) if held.position.abs_diff(position) < candidates.spacing => continue,
                    Some(held) if held.position < position => ([held, &moving], 2),
                    Some(held) => ([&moving, held], 2),
                };
                let positions = pair.map(|products| products.position);
                let weights = self.weights(&levels, &positions[..count], &mut weights);
                let ratio = regression.t_ratio(&pair[..count], weights)?;
                if ratio < least {
                    (least, held_position) = (ratio, Some(position));
                }
            }
        }
        Ok(least)
    }

    /// Runs the test on a series of the length given to [`Self::new`].
    pub fn apply(&self, y: &[f64]) -> Result<LeastRatio> {
        let (n, breaks) = (y.len(), self.options.breaks);
        let SearchData { levels, rows, lags, candidates } = self.search_data(y)?;
        let mut regression = BrokenRegression::new(&rows, self.terms);
        let Candidates { first, last, spacing } = candidates;
        // For a break at each position: the least t ratio, and the other break's position.
        let (mut process, mut partners) =
            (vec![f64::INFINITY; last + 1 - first], vec![0; last + 1]);
        // `up_to_first` and `up_to_second` are the running sums of products of 1, t/n and y_t up to
        // each break, and are advanced as the break moves. `weights` has room for three regimes.
        let (mut up_to_first, mut weights) = (rows.products(0), [0.0; 9]);
        for position in candidates.positions() {
            rows.advance(&mut up_to_first, position);
            if breaks == 1 {
                let weights = self.weights(&levels, &[position], &mut weights);
                process[position - first] = regression.t_ratio(&[&up_to_first], weights)?;
                continue;
            }
            let mut up_to_second = up_to_first.clone();
            for second in position + spacing..=last {
                rows.advance(&mut up_to_second, second);
                let weights = self.weights(&levels, &[position, second], &mut weights);
                let ratio = regression.t_ratio(&[&up_to_first, &up_to_second], weights)?;
                for (at, partner) in [(position, second), (second, position)] {
                    if ratio < process[at - first] {
                        (process[at - first], partners[at]) = (ratio, partner);
                    }
                }
            }
        }
        // The earliest position with the least ratio wins. Its ratio is computed again by an
        // ordinary regression, which is more accurate, and is judged in the left tail.
        let position = first + earliest_best(&process, 0.0).1;
        let positions = [position, partners[position]][..breaks].to_vec();
        let weights = self.weights(&levels, &positions, &mut weights);
        let test = self.null.left_test(regression.direct(&positions, weights)?);
        Ok(LeastRatio {
            statistic: test.statistic,
            p_value: test.p_value,
            critical_values: test.critical_values,
            warnings: edge_break_warning(candidates, &positions, test.p_value),
            positions,
            process,
            first_position: first,
            lags,
            n: n - 1 - lags,
        })
    }

    /// Returns the weights of 1, t/n and y_t that give S_t in each regime in turn, written into
    /// `buffer`. S_t starts from zero, and does not move at a break.
    fn weights<'w>(&self, y: &[f64], positions: &[usize], buffer: &'w mut [f64; 9]) -> &'w [f64] {
        let (n, breaks) = (y.len(), positions.len());
        // A slope is the mean of the first differences, apart from those across a break. It is
        // taken over the whole sample, or over each regime if the slope breaks too.
        let jumps: f64 = positions.iter().map(|&at| y[at] - y[at - 1]).sum();
        let common_slope = (y[n - 1] - y[0] - jumps) / (n - 1 - breaks) as f64;
        let (mut start, mut s_at_start) = (0, 0.0);
        for (weights, &end) in buffer.chunks_exact_mut(3).zip(positions.iter().chain([&n])) {
            let (rise, steps) = (y[end - 1] - y[start], (end - 1 - start) as f64);
            let slope =
                if self.terms == DeterministicTerms::Regimes { rise / steps } else { common_slope };
            // Within the regime, S_t = S_start + (y_t − y_start) − slope·(t − start).
            let level = s_at_start - y[start] + slope * start as f64;
            weights.copy_from_slice(&[level, -slope * n as f64, 1.0]);
            (start, s_at_start) = (end, s_at_start + rise - slope * steps);
        }
        &buffer[..3 * (breaks + 1)]
    }
}
