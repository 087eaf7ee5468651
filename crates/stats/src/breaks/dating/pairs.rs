//! A cheap lower bound on the residual sum of squares after adding two breaks to a trend, with
//! which the search for break dates skips most pairs. A *position* is the number of observations
//! before a break.
//!
//! Each break at a position k adds one regressor: a *step*, which is 1 for t > k, or a *ramp*,
//! which is t − k for t > k. Let e be the residuals of the series on the other regressors (the
//! trend and any other breaks). Let z_k be the residuals of the break's regressor on them, scaled
//! to length 1. Breaks at k and l lower the sum of squares by
//! (z_k′e)² + (z_l′e − r·z_k′e)²/(1 − r²), where r = z_k′z_l. If the data are not transformed, r
//! has a closed form. That form loses more digits than a fit, so it is used only to rule pairs out.
//!
//! For k in the first half of the sample, the regressor is *mirrored*: replaced by 1 (step) or
//! k − t (ramp) for t ≤ k, and by 0 afterwards. It differs from the original only by the trend and
//! its sign, so it explains as much, and less is lost to rounding.

use std::ops::RangeInclusive;

use super::design::{BreakShape, DatingRegression};
use super::profile::{products, shape_product};
use crate::numeric::*;
use crate::tools::least_squares::Basis;

/// The relative rounding error allowed for. The bound is lowered by this share of e′e, times the
/// variance inflations of the two regressors.
const ROUNDING: f64 = 1e-12;

/// What the bound needs of one series. Each vector has an entry for each position in `range`.
pub(super) struct PairBounds {
    shape: BreakShape,
    n: usize,
    range: RangeInclusive<usize>,
    /// The residual sum of squares e′e without the two breaks.
    total: f64,
    /// The number of observations on which the regressor, mirrored if need be, is not zero. For a
    /// ramp it is one more, to count the zero from which the ramp rises.
    supports: Vec<f64>,
    /// The factor that scales the regressor's residuals on the others to length 1.
    scales: Vec<f64>,
    /// The regressor's sum of squares over that of its residuals: its variance inflation.
    inflations: Vec<f64>,
    /// The product z′e.
    scores: Vec<f64>,
    /// For each of the other, orthonormal, regressors: its product with this one, times the scale.
    projections: Vec<Vec<f64>>,
}

impl PairBounds {
    /// Prepares the bounds for breaks in `range`, beside the regressors `others`. Returns `None`
    /// unless `design` is a regression of the untransformed series to which a break adds one
    /// regressor. It also does so if `others` all but explain that regressor at some position.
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
        // The inner product of `values` with the break's regressor at each position.
        let products_with = |values: &Vec<f64>| products(design, values, &range).remove(0);
        let mut scores = products_with(&residuals);
        let mut projections: Vec<Vec<f64>> = others.columns().iter().map(products_with).collect();
        // `inflations` starts as the regressor's own sum of squares (0.0 means no differencing),
        // and `scales` as the part of it that the others leave. `update(a, [b], f)` sets each a[i]
        // to f(a[i], [b[i]]).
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
        // `overlaps` has an entry for each position of the second break, and is built up to be r.
        // It first gets the scaled product of the two raw regressors. A mirrored regressor and a
        // later one that is not mirrored never overlap, so their product is 0.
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
            // The inner product of two ramps with these supports. That of two steps is `short`.
            let of_ramps = short * (short - 1.0) * (3.0 * long - short - 1.0) * (1.0 / 6.0);
            scale * other_scale * if is_ramp { of_ramps } else { short }
        });
        // Subtracting the part that runs through the other regressors leaves r.
        self.projections
            .iter()
            .for_each(|all| add_scaled(&mut overlaps, -all[index], &all[start..]));
        let rounding_allowance = ROUNDING * self.total * self.inflations[index];
        // Each r is replaced by minus an upper bound on what the second break explains. The least
        // of these belongs to the best second break.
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
