//! A floor under the sum of squares of two more breaks, at a few operations for each pair.
//!
//! With one regressor for each break, let z_k be what the others leave of that at k, scaled to length 1.
//! Breaks at k and l explain (z_k′e)² + (z_l′e − r·z_k′e)²/(1 − r²), where r = z_k′z_l. In levels, r
//! follows from a closed form and from the products with the other regressors. That loses more digits
//! than a fit, so it only rules pairs out.

use std::ops::RangeInclusive;

use super::design::{Design, Shape};
use super::profile::{products, shape_product};
use crate::stats::numeric::*;
use crate::stats::tools::least_squares::Basis;

/// The share of the total that rounding may cost a pair whose regressors lose nothing to the others.
const ROUNDING: f64 = 1e-12;

pub(super) struct Pairs {
    shape: Shape,
    n: usize,
    range: RangeInclusive<usize>,
    total: f64,
    /// The rest has a number for each position. These are the observations on which a regressor is
    /// not zero, which for a ramp include that at its foot.
    supports: Vec<f64>,
    /// What turns a regressor into z, and how many times the others shrink its sum of squares.
    scales: Vec<f64>,
    losses: Vec<f64>,
    /// z′e, and the scaled products of the regressor with each of the others.
    scores: Vec<f64>,
    shares: Vec<Vec<f64>>,
}

impl Pairs {
    /// `None` for a design without a closed form, or if the others all but explain some position.
    pub(super) fn new(
        design: Design,
        others: &Basis,
        data: &[f64],
        range: RangeInclusive<usize>,
    ) -> Option<Self> {
        let (&[shape], true) = (design.shapes(), design == Design::levels(design.change)) else {
            return None;
        };
        let (n, mut residuals) = (data.len(), data.to_vec());
        let total = others.remove_from(&mut residuals);
        let with = |values: &Vec<f64>| products(design, values, &range).remove(0);
        let mut scores = with(&residuals);
        let mut shares: Vec<Vec<f64>> = others.columns().iter().map(with).collect();
        let mut losses: Vec<f64> =
            range.clone().map(|k| shape_product(shape, shape, 0.0, n, k)).collect();
        let mut scales = losses.clone();
        for own in &shares {
            update(&mut scales, [own], |left, [share]| left - share * share);
        }
        if scales.iter().zip(&losses).any(|(left, whole)| *left <= ROUNDING * whole) {
            return None;
        }
        update(&mut losses, [&scales], |whole, [left]| whole / left);
        update(&mut scales, [], |left, []| 1.0 / left.sqrt());
        shares.iter_mut().chain([&mut scores]).for_each(|own| multiply(own, &scales));
        let support = |k| if k < n / 2 { k } else { n - k + usize::from(shape == Shape::Ramp) };
        let supports = range.clone().map(|k| support(k) as f64).collect();
        Some(Self { shape, n, range, total, supports, scales, losses, scores, shares })
    }

    /// No second break at least `spacing` after `first` leaves less than this.
    pub(super) fn floor(&self, first: usize, spacing: usize) -> f64 {
        let (own, start) = (first - self.range.start(), first + spacing - self.range.start());
        let is_ramp = self.shape == Shape::Ramp;
        // The regressors of the two halves of the sample run towards opposite ends, and so never meet.
        let (is_early, mut overlaps) = (first < self.n / 2, self.supports[start..].to_vec());
        let met = if is_early { (self.n / 2).saturating_sub(first + spacing) } else { usize::MAX };
        let (met, apart) = overlaps.split_at_mut(met.min(self.supports.len() - start));
        let (support, scale, score) = (self.supports[own], self.scales[own], self.scores[own]);
        apart.fill(0.0);
        update(met, [&self.scales[start..]], move |other, [other_scale]| {
            let (short, long) = if is_early { (support, other) } else { (other, support) };
            let of_ramps = short * (short - 1.0) * (3.0 * long - short - 1.0) * (1.0 / 6.0);
            scale * other_scale * if is_ramp { of_ramps } else { short }
        });
        self.shares.iter().for_each(|all| add_scaled(&mut overlaps, -all[own], &all[start..]));
        let doubt = ROUNDING * self.total * self.losses[own];
        update(
            &mut overlaps,
            [&self.scores[start..], &self.losses[start..]],
            move |r, [other, loss]| {
                let (left, new) = (1.0 - r * r, other - r * score);
                -(new * new + doubt * loss) / if left > ROUNDING { left } else { ROUNDING }
            },
        );
        self.total - score * score + earliest_best(&overlaps, 0.0).0
    }
}
