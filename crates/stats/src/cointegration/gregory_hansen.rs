//! The test of Gregory and Hansen (1996) for cointegration with one break. Series with unit roots
//! are cointegrated if the residuals of a regression of one, y, on the others, x, have no unit
//! root.
//!
//! At each candidate *position* (the number of observations before the break), y is regressed on x
//! with a shift in the constant or in all the coefficients. The Dickey–Fuller regression of the
//! residuals' changes on their lagged level and lagged changes then gives a t ratio for the level.
//! The statistic is the least of these ratios, and its p-value is simulated from independent random
//! walks.
//!
//! No regression is run afresh for each date. Within a *regime*, one side of the break, the
//! residual is a weighted sum of fixed columns: the orthogonalised regressors, and the residual
//! without a break. So the weights and the t ratio both follow from running sums of the products of
//! those columns.

use nalgebra::{DMatrix, DVector};

use super::engle_granger::regression_in_levels;
use crate::numeric::{Candidates, Stream, check_enough, earliest_best};
use crate::tools::least_squares::checked_fit;
use crate::tools::response_surface::SurfaceKey;
use crate::tools::simulated_null::{NullDesign, NullDistribution, SimulatedNull, random_walk};
use crate::unit_roots::{
    BrokenRegression, DeterministicTerms, RegressionRows, RunningProducts, edge_break_warning,
    lags_for_residuals,
};
use crate::{Error, LagOrder, LeastRatio, Result, Trend, options};

/// A regressor counts as collinear if the others leave less than this share of its sum of squares
/// over the whole sample.
const COLLINEAR: f64 = 1e-12;
/// The null distribution of a longer sample is simulated at this length, since each draw searches
/// all the dates.
const LONGEST_SIMULATED: usize = 400;

/// What shifts in a long-run relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shift {
    /// The constant.
    Level,
    /// All the coefficients.
    Regime,
}

options! {
    /// Options of [`gregory_hansen`].
    GregoryHansenOptions {
        /// What shifts.
        change: Shift = Shift::Level,
        /// The deterministic terms: a constant or a linear trend.
        trend: Trend = Trend::Constant,
        /// The number of lagged differences, or how to choose it in the regression without a break.
        lags: LagOrder = LagOrder::Bic,
        /// The most lags that an information criterion may choose; if `None`, ⌊12·(n/100)^(1/4)⌋,
        /// and below n/4.
        max_lags: Option<usize> = None,
        /// The share of the sample at each end without a break, or a number of observations.
        trim: f64 = 0.15,
    }
}

/// Tests no cointegration against cointegration whose coefficients shift at an unknown date.
///
/// The statistic is the least Engle–Granger t ratio over the candidate dates of the shift. Its
/// p-value is simulated. A rejection is no evidence of a break, since a stable relation gives one
/// too.
///
/// # Null hypothesis
///
/// `y` and the series `x` have unit roots and are not cointegrated. The alternative is that they
/// are cointegrated, perhaps with one shift in the constant or in all the coefficients.
///
/// # Errors
///
/// Fails if an option is out of range, there are fewer than 30 observations or not 1 to 5
/// regressors, those are collinear with a break, or the data are not finite, differ in length or
/// fit exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{ArfimaOptions, GregoryHansenOptions, LagOrder, arfima, gregory_hansen};
///
/// // x is a random walk, and y is x plus white noise, with a shift of 20 after observation 50.
/// let mut walk = ArfimaOptions::default();
/// (walk.d, walk.seed) = (1.0, 1);
/// let x = arfima(100, &walk)?;
/// let mut y = arfima(100, &Default::default())?;
/// (0..100).for_each(|t| y[t] += x[t] + if t < 50 { 0.0 } else { 20.0 });
/// let mut options = GregoryHansenOptions::default();
/// (options.lags, options.trim) = (LagOrder::Count(0), 0.4);
/// let test = gregory_hansen(&y, &[&x], &options)?;
/// assert!(test.p_value < 0.01);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Gregory and Hansen (1996), "Residual-based tests for cointegration in models with regime
/// shifts", *Journal of Econometrics* 70, 99–126.
pub fn gregory_hansen(
    y: &[f64],
    x: &[&[f64]],
    options: &GregoryHansenOptions,
) -> Result<LeastRatio> {
    GregoryHansenPlan::new(y.len(), x.len(), options)?.apply(y, x, options.lags, options.max_lags)
}

/// The form of the search for a shift, which is all that the statistic's null distribution depends
/// on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct GregoryHansenDesign {
    n: usize,
    regressors: usize,
    change: Shift,
    trend: Trend,
    /// The first and the last position at which a break is tried.
    candidates: Candidates,
}

/// The outcome of the search over the dates of a shift.
struct ShiftSearch {
    /// The t ratio at each of `candidates`.
    process: Vec<f64>,
    candidates: Candidates,
    /// The least t ratio.
    statistic: f64,
    /// The position of the break that gives the least t ratio.
    position: usize,
    /// The number of lagged differences in the Dickey–Fuller regressions.
    lags: usize,
}

impl GregoryHansenDesign {
    /// Computes the t ratio at every candidate position. The lags are chosen once, without a break.
    fn search(
        &self,
        y: &[f64],
        x: &[&[f64]],
        lags: LagOrder,
        max_lags: Option<usize>,
    ) -> Result<ShiftSearch> {
        let (n, unbroken) = (y.len(), regression_in_levels(y, x, self.trend)?);
        let lags = lags_for_residuals(y, &unbroken.residuals, lags, max_lags)?;
        // The lags use up observations, and the first regime needs two beyond those.
        let candidates =
            Candidates { first: self.candidates.first.max(lags + 3), ..self.candidates };
        check_enough(
            candidates.last,
            candidates.first,
            &format!("before a break, with {lags} lags"),
        )?;

        // The columns are the regressors' orthonormal basis and the residual without a break, each
        // scaled to a mean square of 1. The first comes from the constant, and so is all ones.
        let scaled = |values: &[f64], rss: f64| {
            Vec::from_iter(values.iter().map(|value| value * (n as f64 / rss).sqrt()))
        };
        let mut columns: Vec<Vec<f64>> =
            unbroken.basis.columns().iter().map(|column| scaled(column, 1.0)).collect();
        columns.push(scaled(&unbroken.residuals, unbroken.rss));
        let rows = RegressionRows::new(&columns, lags);
        // `regression` is the Dickey–Fuller regression, which takes the residual as weights of the
        // columns. `before` sums the columns' products over the observations before the break, and
        // `advance` extends it to the next position.
        let (mut regression, mut before) =
            (BrokenRegression::new(&rows, DeterministicTerms::None), rows.products(0));
        let mut process = Vec::new();
        for position in candidates.positions() {
            rows.advance(&mut before, position);
            let weights = self.weights(&before, rows.width)?;
            process.push(regression.t_ratio(&[&before], &weights)?);
        }
        // The index of the first of the lowest ratios.
        let (_, best_index) = earliest_best(&process, 0.0);
        let position = candidates.first + best_index;
        // The reported ratio is computed again from the residuals themselves, which is more
        // accurate.
        let statistic =
            regression.direct(&[position], &self.weights(&rows.products(position), rows.width)?)?;
        Ok(ShiftSearch { process, candidates, statistic, position, lags })
    }

    /// Fits the regression with a break, and returns its residual as weights of the `width`
    /// columns: `width` weights for the earlier regime, and then `width` for the later. The last
    /// column is the residual without a break. `before` holds the columns' products summed up to
    /// the break.
    fn weights(&self, before: &RunningProducts, width: usize) -> Result<Vec<f64>> {
        let (sums, size, n) = (before.at_lag_zero(width), width - 1, self.n as f64);
        // `size` is the number of regressors, with the deterministic terms, and so the last
        // column's index. `product` is the sum of column i times column j before the break. `sums`
        // holds the upper triangle of those by rows, with the entries off the diagonal doubled.
        let product = |i: usize, j: usize| {
            let (i, j) = (i.min(j), i.max(j));
            sums[i * (2 * width - i - 1) / 2 + j] / if i == j { 1.0 } else { 2.0 }
        };
        let collinear = || {
            let at = before.position;
            Error::degenerate(format!(
                "the regressors are collinear with a break after observation {at}"
            ))
        };
        let mut weights = vec![1.0; 2 * width];
        if self.change == Shift::Level {
            // By the Frisch–Waugh theorem, the shift `step` is the slope of the last column on what
            // the regressors leave of a dummy for the earlier regime. The new residual is that
            // column less `step` times that remainder. The dummy's product with column j is
            // `product(0, j)`.
            let dummy_rss =
                product(0, 0) - (0..size).map(|j| product(0, j).powi(2)).sum::<f64>() / n;
            let step = (dummy_rss > COLLINEAR * n)
                .then(|| product(0, size) / dummy_rss)
                .ok_or_else(collinear)?;
            for j in 0..size {
                (weights[j], weights[width + j]) =
                    (step * product(0, j) / n, step * product(0, j) / n);
            }
            weights[0] -= step;
            return Ok(weights);
        }
        // All the coefficients shift, so each regime solves its normal equations separately. Over
        // the whole sample the products are n times the identity, and the later regime has the rest
        // of that. A squared diagonal entry of the Cholesky factor is what earlier regressors leave
        // of one.
        for (regime, weights) in weights.chunks_exact_mut(width).enumerate() {
            let regime_product = |i, j| {
                if regime == 0 { product(i, j) } else { n * f64::from(i == j) - product(i, j) }
            };
            let factor = DMatrix::from_fn(size, size, regime_product).cholesky();
            let is_sound = |i: usize, factor: &DMatrix<f64>| factor[(i, i)].powi(2) > COLLINEAR * n;
            let factor = factor.filter(|factor| (0..size).all(|i| is_sound(i, factor.l_dirty())));
            let solution = factor
                .ok_or_else(collinear)?
                .solve(&DVector::from_fn(size, |i, _| -regime_product(i, size)));
            weights[..size].copy_from_slice(solution.as_slice());
        }
        Ok(weights)
    }
}

impl NullDesign for GregoryHansenDesign {
    /// Returns a function that draws the statistic once, from independent Gaussian random walks.
    /// The ignored argument is an order of integration, which here is always 1.
    fn sampler(&self, _: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        Ok(|stream: &mut Stream| {
            let walks: Vec<Vec<f64>> =
                (0..=self.regressors).map(|_| random_walk(stream, self.n)).collect();
            let x: Vec<&[f64]> = walks[1..].iter().map(Vec::as_slice).collect();
            // `SimulatedNull` keeps the upper tail and this test rejects in the lower, hence the
            // minus.
            Ok(-self.search(&walks[0], &x, LagOrder::Count(0), None)?.statistic)
        })
    }

    fn surface_key(&self) -> Option<SurfaceKey> {
        let Self { n, regressors, change, trend, candidates } = *self;
        let name = format!("gregory_hansen {change:?} {trend:?} regressors {regressors}");
        Some(SurfaceKey { name, n, shares: vec![candidates.trimmed_share(n)] })
    }
}

/// The part of [`gregory_hansen`] that depends only on the size of the data and the options, so
/// that many samples can share it.
pub struct GregoryHansenPlan {
    design: GregoryHansenDesign,
    /// The statistic's null distribution.
    null: SimulatedNull<GregoryHansenDesign>,
}

impl GregoryHansenPlan {
    /// Checks the options, and prepares the method for `n` observations of this many `regressors`.
    pub fn new(n: usize, regressors: usize, options: &GregoryHansenOptions) -> Result<Self> {
        let GregoryHansenOptions { change, trend, trim, .. } = *options;
        check_enough(n, 30, "to test for cointegration with a break")?;
        // A regime with separate coefficients needs two more observations than it has coefficients.
        let shortest = 2 + if change == Shift::Regime { trend.terms() + regressors } else { 0 };
        // The positions that leave `trim`, and at least `shortest` observations, at each end.
        let candidates = Candidates::for_supremum(n, trim, shortest)?;
        // In a shorter simulated sample, the positions cover the same share of it.
        let length = n.min(LONGEST_SIMULATED);
        let scaled = |position: usize| (position * length / n).clamp(shortest, length - shortest);
        let simulated = Candidates {
            first: scaled(candidates.first),
            last: scaled(candidates.last),
            ..candidates
        };
        let design = GregoryHansenDesign { n, regressors, change, trend, candidates };
        Ok(Self {
            null: SimulatedNull::new(GregoryHansenDesign {
                n: length,
                candidates: simulated,
                ..design
            }),
            design,
        })
    }

    /// Returns the statistic alone, which needs no simulation of its null distribution.
    pub fn statistic(
        &self,
        y: &[f64],
        x: &[&[f64]],
        lags: LagOrder,
        max_lags: Option<usize>,
    ) -> Result<f64> {
        Ok(self.design.search(y, x, lags, max_lags)?.statistic)
    }

    /// Returns the residuals of the regression in levels, with the shift that gives the statistic.
    pub fn residuals(
        &self,
        y: &[f64],
        x: &[&[f64]],
        lags: LagOrder,
        max_lags: Option<usize>,
    ) -> Result<Vec<f64>> {
        let position = self.design.search(y, x, lags, max_lags)?.position;
        let mut columns = regression_in_levels(y, x, self.design.trend)?.basis.columns().to_vec();
        // The first column of the basis comes from the constant.
        let shifting = if self.design.change == Shift::Level { 1 } else { columns.len() };
        for index in 0..shifting {
            let mut shifted = columns[index].clone();
            shifted[..position].fill(0.0);
            columns.push(shifted);
        }
        let columns: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
        Ok(checked_fit(y, &columns, Trend::None)?.1.residuals)
    }

    /// Runs the method on data of the length that the plan was made for.
    pub fn apply(
        &self,
        y: &[f64],
        x: &[&[f64]],
        lags: LagOrder,
        max_lags: Option<usize>,
    ) -> Result<LeastRatio> {
        let ShiftSearch { process, candidates, statistic, position, lags } =
            self.design.search(y, x, lags, max_lags)?;
        // The p-value and the critical values of a test that rejects when its statistic is small.
        let test = self.null.left_test(statistic)?;
        Ok(LeastRatio {
            statistic,
            p_value: test.p_value,
            critical_values: test.critical_values,
            positions: vec![position],
            process,
            first_position: candidates.first,
            lags,
            // The observations that the Dickey–Fuller regression has left.
            n: y.len() - 1 - lags,
            // Warns if the test rejects with its break at the first or the last position tried.
            warnings: edge_break_warning(candidates, &[position], test.p_value),
        })
    }

    /// Returns the null distribution of the negative of the statistic.
    pub fn into_null(self) -> Box<dyn NullDistribution> {
        Box::new(self.null)
    }
}
