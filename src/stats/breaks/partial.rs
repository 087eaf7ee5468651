//! The least-squares break dates of a regression in which some coefficients stay fixed.
//!
//! One more break is found exactly, from running sums. Several have no such search. Bai and Perron
//! (2003) alternate between the fixed coefficients and the best dates given those, which can stop short;
//! so this starts from several points, and then moves each break to its best date given the others.

use std::ops::Range;

use super::regimes::{joint_columns, ranges};
use crate::stats::numeric::{add_scaled, sum_of_squares};
use crate::stats::tools::least_squares::{Basis, eliminate};
use crate::stats::tools::partition::{RegressionSearch, TIE};
use crate::stats::{Error, Result};

/// A regressor that keeps less than this share of its squares in a regime is collinear there.
const COLLINEAR: f64 = 1e-10;

pub(super) struct PartialSearch<'a> {
    /// Its `y` is what the fit without breaks leaves, and its regressors are those that change.
    pub(super) pure: &'a RegressionSearch<'a>,
    pub(super) fixed: &'a [Vec<f64>],
}

/// Some dates, and the regression with them.
struct Trial {
    positions: Vec<usize>,
    basis: Basis,
    residuals: Vec<f64>,
    rss: f64,
    fixed: Vec<f64>,
}

impl PartialSearch<'_> {
    fn trial(&self, range: &Range<usize>, positions: Vec<usize>) -> Result<Trial> {
        let columns =
            joint_columns(self.pure.orthonormal, self.fixed, &ranges(range.clone(), &positions));
        let basis = Basis::new(&columns)?;
        let mut fit = basis.fit(&self.pure.y[range.clone()]);
        let fixed = fit.coefficients.split_off(columns.len() - self.fixed.len());
        Ok(Trial { positions, basis, residuals: fit.residuals, rss: fit.rss, fixed })
    }

    /// The trial with the best further break, if a regime has room for one.
    fn extended(&self, range: &Range<usize>, trial: &Trial) -> Option<Trial> {
        let (changing, others, shortest) =
            (self.pure.orthonormal, trial.basis.columns(), self.pure.shortest);
        let (size, mut best) = (changing.len(), None);
        let width = size + 1;
        for regime in ranges(range.clone(), &trial.positions) {
            // From the regime's end: the products of the new regressors with each other and the
            // residuals, and with the orthonormal columns.
            let (mut own, mut shared) = (vec![0.0; width * width], vec![0.0; size * others.len()]);
            let mut left = own.clone();
            for t in (regime.start + shortest..regime.end).rev() {
                for (i, shared) in shared.chunks_exact_mut(others.len()).enumerate() {
                    let value = changing[i][t];
                    (i..size).for_each(|j| own[i * width + j] += value * changing[j][t]);
                    own[i * width + size] += value * trial.residuals[t - range.start];
                    shared
                        .iter_mut()
                        .zip(others)
                        .for_each(|(sum, q)| *sum += value * q[t - range.start]);
                }
                if regime.end - t < shortest {
                    continue;
                }
                left.copy_from_slice(&own);
                let row = |i: usize| &shared[i * others.len()..][..others.len()];
                for (i, j) in (0..size).flat_map(|i| (i..size).map(move |j| (i, j))) {
                    left[i * width + j] -=
                        row(i).iter().zip(row(j)).map(|(a, b)| a * b).sum::<f64>();
                }
                let least = COLLINEAR * (regime.end - t) as f64 / self.pure.y.len() as f64;
                let change =
                    eliminate(&mut left, width, size, least).then(|| left[width * width - 1]);
                if let Some(change) =
                    change.filter(|&own| best.is_none_or(|(least, _)| own <= least))
                {
                    best = Some((change, t));
                }
            }
        }
        let mut positions = [&trial.positions[..], &[best?.1]].concat();
        positions.sort_unstable();
        self.trial(range, positions).ok()
    }

    /// The position of the best single break in `range`.
    pub(super) fn one(&self, range: &Range<usize>) -> Option<Vec<usize>> {
        Some(self.extended(range, &self.trial(range, Vec::new()).ok()?)?.positions)
    }

    /// The best dates of 1 to `most` breaks, were these the fixed coefficients.
    fn given(&self, coefficients: &[f64], most: usize) -> Result<Vec<Vec<usize>>> {
        let mut y = self.pure.y.to_vec();
        self.fixed.iter().zip(coefficients).for_each(|(x, beta)| add_scaled(&mut y, -beta, x));
        RegressionSearch { y: &y, ..*self.pure }.best(0..y.len(), most)
    }

    /// The best dates found for 1 to `most` breaks.
    pub(super) fn best(&self, most: usize) -> Result<Vec<Vec<usize>>> {
        let (whole, tie) = (0..self.pure.y.len(), TIE * sum_of_squares(self.pure.y));
        let mut best: Vec<Option<Trial>> = (0..=most).map(|_| None).collect();
        let mut offers = vec![self.trial(&whole, Vec::new())?];
        let mut starts = Vec::new();
        loop {
            while let Some(trial) = offers.pop() {
                let count = trial.positions.len();
                if best[count].as_ref().is_some_and(|known| known.rss <= trial.rss + tie) {
                    continue;
                }
                for index in (0..count).filter(|_| count > 1) {
                    let others =
                        [&trial.positions[..index], &trial.positions[index + 1..]].concat();
                    let fewer = self.trial(&whole, others)?;
                    offers.extend(self.extended(&whole, &fewer));
                    offers.push(fewer);
                }
                offers.extend((count < most).then(|| self.extended(&whole, &trial)).flatten());
                best[count] = Some(trial);
            }
            // Each best fit so far is a start, and so is a point as far again from the fit without
            // breaks, whose coefficients are zero here.
            let found = best.iter().flatten().filter(|_| most > 1);
            let points = found.flat_map(|own| {
                [1.0, 2.0].map(|by| Vec::from_iter(own.fixed.iter().map(|beta| by * beta)))
            });
            let known = starts.len();
            for point in points {
                if !starts.contains(&point) {
                    let dates = self.given(&point, most)?.into_iter();
                    offers.extend(dates.filter_map(|positions| self.trial(&whole, positions).ok()));
                    starts.push(point);
                }
            }
            if starts.len() == known {
                break;
            }
        }
        let message = "the fixed regressors are collinear with those of the regimes";
        let dates =
            |trial: Option<Trial>| Ok(trial.ok_or_else(|| Error::degenerate(message))?.positions);
        best.into_iter().skip(1).map(dates).collect()
    }
}
