//! A cheap lower bound on the residual sum of squares after adding two breaks to a trend, with which
//! the search for break dates skips most pairs. A *position* is the number of observations before
//! a break.
//!
//! Each break adds one regressor, a step or a ramp. Let e be the residuals on the other regressors,
//! and z_k what those leave of the regressor of position k, scaled to length 1. Breaks at k and l
//! explain (z_k′e)² + (z_l′e − r·z_k′e)²/(1 − r²), where r = z_k′z_l has a closed form in levels.
//! That form loses more digits than a fit, so it is used only to rule pairs out.

use std::ops::RangeInclusive;

use super::design::{BreakShape, DatingRegression};
use super::profile::{products, shape_product};
use crate::numeric::*;
use crate::tools::least_squares::Basis;

/// The rounding error allowed for, as a share of the total sum of squares, for two regressors that
/// are orthogonal to the others.
const ROUNDING: f64 = 1e-12;

/// What the bound needs of one series. Each vector has an entry for each position in `range`.
pub(super) struct PairBounds {
    shape: BreakShape,
    n: usize,
    range: RangeInclusive<usize>,
    /// The residual sum of squares e′e without the two breaks.
    total: f64,
    /// The number of observations on which the regressor is not zero, plus one for the foot of a
    /// ramp. In the first half of the sample the regressor is mirrored, to be zero after the break.
    supports: Vec<f64>,
    /// The factor that scales what the others leave of the regressor to length 1.
    scales: Vec<f64>,
    /// The regressor's sum of squares over what the others leave of it: its variance inflation.
    inflations: Vec<f64>,
    /// The product z′e.
    scores: Vec<f64>,
    /// For each of the other, orthonormal, regressors: its product with this one, times the scale.
    projections: Vec<Vec<f64>>,
}

impl PairBounds {
    /// Prepares the bounds for breaks in `range`, beside the regressors `others`. Returns `None`
    /// for a design without a closed form, or if `others` all but explain the break at some position.
    pub(super) fn new(
        design: DatingRegression,
        others: &Basis,
        data: &[f64],
        range: RangeInclusive<usize>,
    ) -> Option<Self> {
        let (&[shape], true) = (design.shapes(), design == DatingRegression::levels(design.change))
        else {
            return None;
        };
        let (n, mut residuals) = (data.len(), data.to_vec());
        let total = others.remove_from(&mut residuals);
        let products_with = |values: &Vec<f64>| products(design, values, &range).remove(0);
        let mut scores = products_with(&residuals);
        let mut projections: Vec<Vec<f64>> = others.columns().iter().map(products_with).collect();
        let mut inflations: Vec<f64> =
            range.clone().map(|k| shape_product(shape, shape, 0.0, n, k)).collect();
        let mut scales = inflations.clone();
        for onto_column in &projections {
            update(&mut scales, [onto_column], |left, [projection]| left - projection * projection);
        }
        if scales.iter().zip(&inflations).any(|(left, whole)| *left <= ROUNDING * whole) {
            return None;
        }
        update(&mut inflations, [&scales], |whole, [left]| whole / left);
        update(&mut scales, [], |left, []| 1.0 / left.sqrt());
        projections.iter_mut().chain([&mut scores]).for_each(|values| multiply(values, &scales));
        let support =
            |k| if k < n / 2 { k } else { n - k + usize::from(shape == BreakShape::Ramp) };
        let supports = range.clone().map(|k| support(k) as f64).collect();
        Some(Self { shape, n, range, total, supports, scales, inflations, scores, projections })
    }

    /// A lower bound on the residual sum of squares with one break at `first` and another at least
    /// `spacing` later.
    pub(super) fn lower_bound(&self, first: usize, spacing: usize) -> f64 {
        let (index, start) = (first - self.range.start(), first + spacing - self.range.start());
        let is_ramp = self.shape == BreakShape::Ramp;
        // Regressors in different halves of the sample run towards opposite ends, and never overlap.
        let (is_early, mut overlaps) = (first < self.n / 2, self.supports[start..].to_vec());
        let overlapping =
            if is_early { (self.n / 2).saturating_sub(first + spacing) } else { usize::MAX };
        let (overlapping, disjoint) =
            overlaps.split_at_mut(overlapping.min(self.supports.len() - start));
        let (support, scale, score) =
            (self.supports[index], self.scales[index], self.scores[index]);
        disjoint.fill(0.0);
        update(overlapping, [&self.scales[start..]], move |other, [other_scale]| {
            let (short, long) = if is_early { (support, other) } else { (other, support) };
            let of_ramps = short * (short - 1.0) * (3.0 * long - short - 1.0) * (1.0 / 6.0);
            scale * other_scale * if is_ramp { of_ramps } else { short }
        });
        self.projections
            .iter()
            .for_each(|all| add_scaled(&mut overlaps, -all[index], &all[start..]));
        let rounding_allowance = ROUNDING * self.total * self.inflations[index];
        update(
            &mut overlaps,
            [&self.scores[start..], &self.inflations[start..]],
            move |r, [other, inflation]| {
                let (left, new) = (1.0 - r * r, other - r * score);
                -(new * new + rounding_allowance * inflation)
                    / if left > ROUNDING { left } else { ROUNDING }
            },
        );
        self.total - score * score + earliest_best(&overlaps, 0.0).0
    }
}
