//! The least-squares break dates of a regression in which some coefficients change and others stay
//! fixed, for `partial_bai_perron`. The dates minimise the residual sum of squares (RSS). A
//! *position* is the number of observations before a break, and a *regime* is the stretch between
//! two breaks.
//!
//! The best further break, given the others, is found exactly from running sums. No such search
//! exists for several at once. Bai and Perron (2003) alternate between estimating the fixed
//! coefficients and finding the best dates given those, which can stop at a local minimum. So this
//! search starts from several guesses of the fixed coefficients, and also moves each break to its
//! best date given the others.

use std::ops::Range;

use super::regimes::{joint_columns, regime_ranges};
use crate::numeric::{add_scaled, sum_of_squares};
use crate::tools::least_squares::{Basis, eliminate};
use crate::tools::partition::{RegressionSearch, TIE_TOLERANCE};
use crate::{Error, Result};

/// A regressor is collinear in a regime if the others leave less than this share of the sum of
/// squares that it would have there on average. That average is the regime's share of the sample,
/// since each changing regressor has a sum of squares of 1 in all.
const COLLINEAR: f64 = 1e-10;

/// A regression with changing and fixed coefficients, whose break dates are to be found.
pub(super) struct PartialSearch<'a> {
    /// The exact search for a regression without the fixed regressors. Its `y` holds the residuals
    /// of the fit without breaks, `orthonormal` the regressors whose coefficients change, and
    /// `shortest` the fewest observations in a regime.
    pub(super) all_changing: &'a RegressionSearch<'a>,
    /// The regressors whose coefficients stay fixed.
    pub(super) fixed: &'a [Vec<f64>],
}

/// The regression fitted with breaks at some trial positions.
struct TrialFit {
    positions: Vec<usize>,
    /// The regressors of this fit, made orthonormal.
    basis: Basis,
    residuals: Vec<f64>,
    rss: f64,
    /// The coefficients of the fixed regressors.
    fixed: Vec<f64>,
}

impl PartialSearch<'_> {
    /// Fits the observations in `range` with breaks at `positions`.
    fn trial(&self, range: &Range<usize>, positions: Vec<usize>) -> Result<TrialFit> {
        // Each regime gets its own copy of the changing regressors, and the fixed ones come last.
        let columns = joint_columns(
            self.all_changing.orthonormal,
            self.fixed,
            &regime_ranges(range.clone(), &positions),
        );
        let basis = Basis::new(&columns)?;
        let mut fit = basis.fit(&self.all_changing.y[range.clone()]);
        let fixed = fit.coefficients.split_off(columns.len() - self.fixed.len());
        Ok(TrialFit { positions, basis, residuals: fit.residuals, rss: fit.rss, fixed })
    }

    /// Adds the best further break to `trial`, and fits it; `None` if no regime can be split.
    fn extended(&self, range: &Range<usize>, trial: &TrialFit) -> Option<TrialFit> {
        let (changing, others, shortest) =
            (self.all_changing.orthonormal, trial.basis.columns(), self.all_changing.shortest);
        let (size, mut best) = (changing.len(), None);
        let width = size + 1;
        for regime in regime_ranges(range.clone(), &trial.positions) {
            // A new break at t adds the regressors X: the changing ones from t to the regime's end,
            // and zero elsewhere. With Q the trial's orthonormal columns and e its residuals, the
            // RSS falls by e′X·(X′X − X′QQ′X)⁻¹·X′e. The sums grow as t moves back. `products`
            // holds, by rows, the upper triangle of X′X with X′e as a last column, and
            // `with_others` holds X′Q. `remaining` is `products` less X′QQ′X.
            let (mut products, mut with_others) =
                (vec![0.0; width * width], vec![0.0; size * others.len()]);
            let mut remaining = products.clone();
            for t in (regime.start + shortest..regime.end).rev() {
                for (i, with_others) in with_others.chunks_exact_mut(others.len()).enumerate() {
                    let value = changing[i][t];
                    (i..size).for_each(|j| products[i * width + j] += value * changing[j][t]);
                    products[i * width + size] += value * trial.residuals[t - range.start];
                    with_others
                        .iter_mut()
                        .zip(others)
                        .for_each(|(sum, q)| *sum += value * q[t - range.start]);
                }
                if regime.end - t < shortest {
                    continue;
                }
                remaining.copy_from_slice(&products);
                let row = |i: usize| &with_others[i * others.len()..][..others.len()];
                for (i, j) in (0..size).flat_map(|i| (i..size).map(move |j| (i, j))) {
                    remaining[i * width + j] -=
                        row(i).iter().zip(row(j)).map(|(a, b)| a * b).sum::<f64>();
                }
                let least = COLLINEAR * (regime.end - t) as f64 / self.all_changing.y.len() as f64;
                // Gaussian elimination of X leaves minus the fall in the RSS in the last entry. It
                // returns false if a pivot is at most `least`, that is, if X is collinear.
                let change = eliminate(&mut remaining, width, size, least)
                    .then(|| remaining[width * width - 1]);
                if let Some(change) =
                    change.filter(|&change_here| best.is_none_or(|(least, _)| change_here <= least))
                {
                    best = Some((change, t));
                }
            }
        }
        let (_, best_position) = best?;
        let mut positions = [&trial.positions[..], &[best_position]].concat();
        positions.sort_unstable();
        self.trial(range, positions).ok()
    }

    /// The position of the best single break in `range`, as a list of one; `None` if none can be
    /// fitted.
    pub(super) fn best_single(&self, range: &Range<usize>) -> Option<Vec<usize>> {
        Some(self.extended(range, &self.trial(range, Vec::new()).ok()?)?.positions)
    }

    /// The best dates of 1 to `most` breaks, if the fixed regressors had these `coefficients`.
    fn dates_given(&self, coefficients: &[f64], most: usize) -> Result<Vec<Vec<usize>>> {
        let mut y = self.all_changing.y.to_vec();
        self.fixed.iter().zip(coefficients).for_each(|(x, beta)| add_scaled(&mut y, -beta, x));
        RegressionSearch { y: &y, ..*self.all_changing }.best(0..y.len(), most)
    }

    /// The best dates found for 1 to `most` breaks.
    pub(super) fn best(&self, most: usize) -> Result<Vec<Vec<usize>>> {
        let (whole, tie) =
            (0..self.all_changing.y.len(), TIE_TOLERANCE * sum_of_squares(self.all_changing.y));
        // `best` has the best fit so far for each number of breaks, `pending` the fits still to be
        // looked at, and `starts` the guesses of the fixed coefficients that were already tried.
        // Sums of squares within `tie` of each other count as equal.
        let mut best: Vec<Option<TrialFit>> = (0..=most).map(|_| None).collect();
        let mut pending = vec![self.trial(&whole, Vec::new())?];
        let mut starts = Vec::new();
        loop {
            while let Some(trial) = pending.pop() {
                let count = trial.positions.len();
                if best[count].as_ref().is_some_and(|known| known.rss <= trial.rss + tie) {
                    continue;
                }
                // A new best fit suggests others: each break removed, each break moved to its best
                // date, and one break added.
                for index in (0..count).filter(|_| count > 1) {
                    let others =
                        [&trial.positions[..index], &trial.positions[index + 1..]].concat();
                    let fewer = self.trial(&whole, others)?;
                    pending.extend(self.extended(&whole, &fewer));
                    pending.push(fewer);
                }
                pending.extend((count < most).then(|| self.extended(&whole, &trial)).flatten());
                best[count] = Some(trial);
            }
            // The search starts again from the fixed coefficients of each best fit so far, and from
            // twice those, until no guess is new. They are measured from those of the fit without
            // breaks, since `y` is its residual, so doubling goes as far again in the same
            // direction. A single break was found exactly, and needs no restart.
            let found = best.iter().flatten().filter(|_| most > 1);
            let points = found.flat_map(|trial| {
                [1.0, 2.0].map(|by| Vec::from_iter(trial.fixed.iter().map(|beta| by * beta)))
            });
            let known = starts.len();
            for point in points {
                if !starts.contains(&point) {
                    let dates = self.dates_given(&point, most)?.into_iter();
                    pending
                        .extend(dates.filter_map(|positions| self.trial(&whole, positions).ok()));
                    starts.push(point);
                }
            }
            if starts.len() == known {
                break;
            }
        }
        let message = "the fixed regressors are collinear with those of the regimes";
        let dates = |trial: Option<TrialFit>| {
            Ok(trial.ok_or_else(|| Error::degenerate(message))?.positions)
        };
        best.into_iter().skip(1).map(dates).collect()
    }
}
