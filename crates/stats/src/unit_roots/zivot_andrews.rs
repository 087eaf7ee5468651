//! The unit-root test of Zivot and Andrews (1992): the least Dickey–Fuller t ratio, over the dates
//! of one break in a linear trend. That is the t ratio of the lagged *level* y_{t−1} in a
//! regression of the *change* Δy_t on the trend, lagged changes and that level. The break adds a
//! *step* (0 up to the break and 1 after it), a *ramp* (0 up to the break and then 1, 2, 3, …) or
//! both to the regression. Its *position* is the number of observations before it.
//!
//! The regression without a break is fitted once, as a [`RunningFit`]. That replaces each column
//! (the trend, the lagged changes, the lagged level and last the change) by its residuals on the
//! earlier ones. A column's *pivot* is the sum of squares of those residuals, and dividing by its
//! root gives the *orthonormal columns*. A break's regressors enter only through their products
//! with those columns, which are running sums from the end of the sample.

use super::dickey_fuller::{DickeyFullerRegression, LagOrder, detrended};
use super::lee_strazicich::edge_break_warning;
use crate::numeric::{Candidates, add_scaled, dot};
use crate::tools::least_squares::RunningFit;
use crate::tools::quantiles::{
    self, TabulatedDistribution, check_tabulated_length, tabulated_trim,
};
use crate::{Change, Error, Result, Trend, Warning, options};

/// A sum of squares is lost in rounding once partialling out leaves less than this share of it.
const EXHAUSTED: f64 = 1e-11;

options! {
    /// Options of [`zivot_andrews`].
    ZivotAndrewsOptions {
        /// What breaks in the linear trend: its level, its slope or both.
        change: Change = Change::Level,
        /// The number of lagged differences, or how to choose it in the regression without a break.
        lags: LagOrder = LagOrder::Bic,
        /// The most lags that a criterion may choose; if `None`, ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize> = None,
        /// The part of the sample at each end in which no break is sought: a share from 0.05 to
        /// 0.25, or the equivalent number of observations.
        trim: f64 = 0.15,
    }
}

/// The result of [`zivot_andrews`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ZivotAndrews {
    /// The least t ratio.
    pub statistic: f64,
    /// The probability of a smaller statistic under a unit root with no break; extrapolated below
    /// 0.001.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The position of the break that gives the statistic.
    pub position: usize,
    /// The t ratio at each position from `first_position` on.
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

/// Runs the Zivot–Andrews test of a unit root, with one break at an unknown date.
///
/// The null hypothesis is a unit root with drift and no break. The alternative is that the series
/// is stationary about a linear trend whose level, slope or both break once. The test also rejects
/// too often for a unit root with a break, which [`lee_strazicich`](super::lee_strazicich())
/// allows.
///
/// # Errors
///
/// Fails if an option is out of range, or the data are too few, not finite or fitted exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, zivot_andrews};
///
/// // White noise whose level shifts after observation 120 has no unit root.
/// let mut series = arfima(200, &Default::default())?;
/// series[120..].iter_mut().for_each(|value| *value += 10.0);
/// let test = zivot_andrews(&series, &Default::default())?;
/// assert!(test.p_value < 0.01);
/// assert_eq!(test.position, 120);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Zivot and Andrews (1992), "Further evidence on the Great Crash, the oil-price shock, and the
/// unit-root hypothesis", *Journal of Business & Economic Statistics* 10, 251–270.
pub fn zivot_andrews(y: &[f64], options: &ZivotAndrewsOptions) -> Result<ZivotAndrews> {
    ZivotAndrewsPlan::new(y.len(), options)?.apply(y)
}

/// [`zivot_andrews`], prepared for one sample size and one set of options.
pub struct ZivotAndrewsPlan {
    options: ZivotAndrewsOptions,
    /// The regressors that the break adds: [`STEP`], [`RAMP`] or both.
    break_columns: &'static [usize],
    /// The first and last positions at which the break may lie.
    candidates: Candidates,
    /// The null distribution for this sample size and trimming, from a stored table.
    null: TabulatedDistribution,
}

impl ZivotAndrewsPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &ZivotAndrewsOptions) -> Result<Self> {
        // `model` numbers the stored tables.
        let (model, break_columns): (usize, &[usize]) = match options.change {
            Change::Level => (0, &[STEP]),
            Change::Slope => (1, &[RAMP]),
            Change::Both => (2, &[STEP, RAMP]),
            Change::Mean => {
                let message =
                    "the test has a trend: `change` must be \"level\", \"slope\" or \"both\"";
                return Err(Error::invalid("change", message));
            }
        };
        check_tabulated_length(n, 25)?;
        // The candidates leave at least 2 observations on either side of the break.
        let null = quantiles::zivot_andrews(model, tabulated_trim(options.trim, n, 0.05, 0.25)?, n);
        Ok(Self {
            options: options.clone(),
            break_columns,
            candidates: Candidates::new(n, options.trim, 2)?,
            null,
        })
    }

    /// Runs the test on a series of the length given to [`Self::new`].
    pub fn apply(&self, y: &[f64]) -> Result<ZivotAndrews> {
        let (n, break_columns, mut candidates) = (y.len(), self.break_columns, self.candidates);
        let levels = detrended(y, Trend::Linear)?;
        let regression = DickeyFullerRegression::new(y, &levels, Trend::Linear);
        let lags = regression.choose_lags(self.options.lags, self.options.max_lags)?;
        // The lags use up observations, and at least two more must come before the break.
        candidates.first = candidates.first.max(lags + 3);
        // The regression's numbers of observations and of columns, the response included.
        let (rows, width) = (regression.rows(lags), regression.width(lags));
        if rows < width + break_columns.len() {
            let message = format!("{n} observations are too few for a break and {lags} lags");
            return Err(Error::too_few(message));
        }
        let freedom = (rows + 1 - width - break_columns.len()) as f64;

        let fit = regression.fit(lags)?;
        let mut row = vec![0.0; width];
        // The products of the step and of the ramp with each orthonormal column. Moving the break
        // back by one adds a row to the step's, and the step's to the ramp's.
        let mut sums = [row.clone(), row.clone()];
        let mut process = Vec::with_capacity(n);
        for position in (candidates.first..n).rev() {
            // The row of the first observation after the break, in the orthonormal columns.
            regression.write_row(position - 1, &mut row);
            fit.orthogonalise(&mut row);
            row.iter_mut().zip(fit.pivots()).for_each(|(value, pivot)| *value /= pivot.sqrt());
            let [step, ramp] = &mut sums;
            add_scaled(step, 1.0, &row);
            add_scaled(ramp, 1.0, step);
            if position <= candidates.last {
                let ratio = t_ratio(&fit, &sums, (n - position) as f64, break_columns, freedom);
                let exact_fit = || {
                    Error::degenerate(format!(
                        "the series follows exactly from its own past and a trend that breaks after \
                         observation {position}, which leaves nothing to test"
                    ))
                };
                process.push(ratio.ok_or_else(exact_fit)?);
            }
        }
        process.reverse();

        let least =
            (0..process.len()).min_by(|&a, &b| process[a].total_cmp(&process[b])).unwrap_or(0);
        // The test rejects in the left tail.
        let test = self.null.left_test(process[least]);
        let position = candidates.first + least;
        Ok(ZivotAndrews {
            statistic: test.statistic,
            p_value: test.p_value,
            critical_values: test.critical_values,
            position,
            process,
            first_position: candidates.first,
            lags,
            n: rows,
            warnings: edge_break_warning(candidates, &[position], test.p_value),
        })
    }
}

// The rows and columns of the matrix of cross products in `t_ratio`: the break's two regressors,
// and the orthonormal columns of the lagged level and of the change.
const STEP: usize = 0;
const RAMP: usize = 1;
const LEVEL: usize = 2;
const CHANGE: usize = 3;

/// Returns the t ratio of the lagged level, with a break that `count_after` observations follow, or
/// `None` if the fit is exact. `fit` is the regression without a break, and `sums` are the products
/// of the step and the ramp with its orthonormal columns. `freedom` is the residual degrees of
/// freedom.
fn t_ratio(
    fit: &RunningFit,
    sums: &[Vec<f64>; 2],
    count_after: f64,
    break_columns: &[usize],
    freedom: f64,
) -> Option<f64> {
    let level = sums[STEP].len() - 2;
    let ramp_total = count_after * (count_after + 1.0) / 2.0;
    // Σ step², Σ step·ramp and Σ ramp².
    let raw = [count_after, ramp_total, ramp_total * (2.0 * count_after + 1.0) / 3.0];
    // Cross products of the step, the ramp and the last two orthonormal columns, once the earlier
    // orthonormal columns (the trend and the lagged changes) are partialled out.
    let mut products: [[f64; 4]; 4] = std::array::from_fn(|i| {
        std::array::from_fn(|j| match (i.min(j), i.max(j)) {
            (a, b @ ..=RAMP) => raw[a + b] - dot(&sums[a][..level], &sums[b][..level]),
            (a @ ..=RAMP, b) => sums[a][level + b - LEVEL],
            (a, b) => f64::from(a == b),
        })
    });
    // Gaussian elimination partials out the regressors that the break adds.
    for &column in break_columns {
        let pivot = products[column];
        if pivot[column] <= EXHAUSTED * raw[2 * column] {
            return None;
        }
        for row in &mut products {
            let factor = row[column] / pivot[column];
            add_scaled(row, -factor, &pivot);
        }
    }
    let (squares, product) = (products[LEVEL][LEVEL], products[LEVEL][CHANGE]);
    let rss = products[CHANGE][CHANGE] - product * product / squares;
    // The change's orthonormal column is the residual of the fit without a break. So
    // `product / squares` is what the break adds to the lagged level's coefficient in that fit.
    // Both are in the units of the orthonormal columns, which cancel in the t ratio.
    let without_break = fit.coefficient(level) * (fit.pivots()[level] / fit.rss()).sqrt();
    (squares > EXHAUSTED && rss > EXHAUSTED)
        .then(|| (without_break + product / squares) * (squares * freedom / rss).sqrt())
}
