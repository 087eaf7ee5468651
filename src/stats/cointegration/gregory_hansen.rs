//! The test of Gregory and Hansen (1996): the least Engle–Granger t ratio, over the dates of a shift in
//! the constant or in all the coefficients. Its null hypothesis is no cointegration, and no break.

use nalgebra::{DMatrix, DVector};

use super::engle_granger::in_levels;
use crate::stats::numeric::{Candidates, Stream, check_enough, earliest_best};
use crate::stats::tools::simulated_null::{NullDesign, SimulatedNull, random_walk};
use crate::stats::unit_roots::{
    BrokenRegression, Products, Rows, Terms, lags_for_residuals, least_on_edge,
};
use crate::stats::{Error, LagOrder, LeastRatio, Result, Trend, options};

/// A regressor that keeps less than this share of the sample's squares in a regime is collinear there.
const COLLINEAR: f64 = 1e-12;
/// Longer samples are simulated at this length, since each draw takes a search.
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
        /// The most that a criterion may choose; if `None`, ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize> = None,
        /// The share of the sample at each end without a break, or a number of observations.
        trim: f64 = 0.15,
    }
}

/// Tests no cointegration against cointegration whose coefficients shift at an unknown date.
pub fn gregory_hansen(
    y: &[f64],
    x: &[&[f64]],
    options: &GregoryHansenOptions,
) -> Result<LeastRatio> {
    GregoryHansenPlan::new(y.len(), x.len(), options)?.apply(y, x, options.lags, options.max_lags)
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Design {
    n: usize,
    regressors: usize,
    change: Shift,
    trend: Trend,
    candidates: Candidates,
}

/// The t ratio at each date that was tried, the least of them, and its place.
struct Search {
    process: Vec<f64>,
    candidates: Candidates,
    statistic: f64,
    position: usize,
    lags: usize,
}

impl Design {
    fn search(
        &self,
        y: &[f64],
        x: &[&[f64]],
        lags: LagOrder,
        max_lags: Option<usize>,
    ) -> Result<Search> {
        let (n, whole) = (y.len(), in_levels(y, x, self.trend)?);
        let lags = lags_for_residuals(y, &whole.residuals, lags, max_lags)?;
        // The lags use up observations, and the first regime needs two of its own.
        let candidates =
            Candidates { first: self.candidates.first.max(lags + 3), ..self.candidates };
        check_enough(
            candidates.last,
            candidates.first,
            &format!("before a break, with {lags} lags"),
        )?;

        // Each column has a mean square of 1, and they are orthogonal. So the first is all ones.
        let scaled = |values: &[f64], rss: f64| {
            Vec::from_iter(values.iter().map(|own| own * (n as f64 / rss).sqrt()))
        };
        let mut columns: Vec<Vec<f64>> =
            whole.basis.columns().iter().map(|own| scaled(own, 1.0)).collect();
        columns.push(scaled(&whole.residuals, whole.rss));
        let rows = Rows::new(&columns, lags);
        let (mut regression, mut before) =
            (BrokenRegression::new(&rows, Terms::None), rows.products(0));
        let mut process = Vec::new();
        for position in candidates.positions() {
            rows.advance(&mut before, position);
            let weights = self.weights(&before, rows.width)?;
            process.push(regression.t_ratio(&[&before], &weights)?);
        }
        let position = candidates.first + earliest_best(&process, 0.0).1;
        let statistic =
            regression.direct(&[position], &self.weights(&rows.products(position), rows.width)?)?;
        Ok(Search { process, candidates, statistic, position, lags })
    }

    /// The residual before a break and after it, as weights of the columns.
    fn weights(&self, before: &Products, width: usize) -> Result<Vec<f64>> {
        let (sums, size, n) = (before.at_lag_zero(width), width - 1, self.n as f64);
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
            let left = product(0, 0) - (0..size).map(|j| product(0, j).powi(2)).sum::<f64>() / n;
            let step =
                (left > COLLINEAR * n).then(|| product(0, size) / left).ok_or_else(collinear)?;
            for j in 0..size {
                (weights[j], weights[width + j]) =
                    (step * product(0, j) / n, step * product(0, j) / n);
            }
            weights[0] -= step;
            return Ok(weights);
        }
        for (regime, weights) in weights.chunks_exact_mut(width).enumerate() {
            let own = |i, j| {
                if regime == 0 { product(i, j) } else { n * f64::from(i == j) - product(i, j) }
            };
            let factor = DMatrix::from_fn(size, size, own).cholesky();
            let is_sound = |i: usize, factor: &DMatrix<f64>| factor[(i, i)].powi(2) > COLLINEAR * n;
            let factor = factor.filter(|factor| (0..size).all(|i| is_sound(i, factor.l_dirty())));
            let solution =
                factor.ok_or_else(collinear)?.solve(&DVector::from_fn(size, |i, _| -own(i, size)));
            weights[..size].copy_from_slice(solution.as_slice());
        }
        Ok(weights)
    }
}

impl NullDesign for Design {
    fn sampler(&self, _: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        Ok(|stream: &mut Stream| {
            let walks: Vec<Vec<f64>> =
                (0..=self.regressors).map(|_| random_walk(stream, self.n)).collect();
            let x: Vec<&[f64]> = walks[1..].iter().map(Vec::as_slice).collect();
            Ok(-self.search(&walks[0], &x, LagOrder::Count(0), None)?.statistic)
        })
    }
}

pub(crate) struct GregoryHansenPlan {
    design: Design,
    null: SimulatedNull<Design>,
}

impl GregoryHansenPlan {
    pub(crate) fn new(n: usize, regressors: usize, options: &GregoryHansenOptions) -> Result<Self> {
        let GregoryHansenOptions { change, trend, trim, .. } = *options;
        check_enough(n, 30, "to test for cointegration with a break")?;
        // A regime of its own needs two more observations than coefficients.
        let shortest = 2 + if change == Shift::Regime { trend.terms() + regressors } else { 0 };
        let candidates = Candidates::for_supremum(n, trim, shortest)?;
        let length = n.min(LONGEST_SIMULATED);
        let scaled = |position: usize| (position * length / n).clamp(shortest, length - shortest);
        let simulated = Candidates {
            first: scaled(candidates.first),
            last: scaled(candidates.last),
            ..candidates
        };
        let design = Design { n, regressors, change, trend, candidates };
        Ok(Self {
            null: SimulatedNull::new(Design { n: length, candidates: simulated, ..design }),
            design,
        })
    }

    pub(crate) fn apply(
        &self,
        y: &[f64],
        x: &[&[f64]],
        lags: LagOrder,
        max_lags: Option<usize>,
    ) -> Result<LeastRatio> {
        let Search { process, candidates, statistic, position, lags } =
            self.design.search(y, x, lags, max_lags)?;
        let test = self.null.left_test(statistic)?;
        Ok(LeastRatio {
            statistic,
            p_value: test.p_value,
            critical_values: test.critical_values,
            positions: vec![position],
            process,
            first_position: candidates.first,
            lags,
            n: y.len() - 1 - lags,
            warnings: least_on_edge(candidates, &[position], test.p_value),
        })
    }
}
