//! The autoregressive moving-average (ARMA) filter, which turns a series x into
//! y_t = φ_1·y_{t−1} + … + x_t + θ_1·x_{t−1} + …, taking all values before the first as zero. With
//! the lag operator L, that is (1 − φ_1·L − …)·y_t = (1 + θ_1·L + …)·x_t. Simulations apply it to
//! noise, and users' scripts to any series.
//!
//! Each value of an autoregression has to wait for the one before it. So the filter computes a
//! *block* of eight values at once, as a weighted sum of the block's shocks and of the values
//! before the block.

use crate::numeric::lanes::*;
use crate::numeric::{add_scaled, apply_inverse, multiplied, negated};
use crate::{Error, Result};

const MAX_COEFFICIENTS: usize = 1000;
/// Blocks are used only if the weights of the earlier values in each new one add up to at most
/// this, in absolute value. Larger weights, as from a repeated unit root, magnify rounding errors.
const LARGEST_WEIGHT: f64 = 4.0;

/// An ARMA filter, with both polynomials stored in the form 1 − c_1·L − … .
pub struct ArmaFilter {
    /// The coefficients φ; empty if they are all zero.
    pub(super) ar: Vec<f64>,
    /// The coefficients θ, negated.
    ma: Vec<f64>,
    /// The autoregression in blocks, if there is one and that form is accurate.
    blocks: Option<BlockRecursion>,
}

impl ArmaFilter {
    /// The filter with the coefficients φ in `ar` and θ in `ma`. Fails if they are too many or not
    /// finite.
    pub fn new(ar: &[f64], ma: &[f64]) -> Result<Self> {
        for (argument, coefficients) in [("ar", ar), ("ma", ma)] {
            if coefficients.len() > MAX_COEFFICIENTS || coefficients.iter().any(|c| !c.is_finite())
            {
                let message =
                    format!("`{argument}` must be at most {MAX_COEFFICIENTS} finite numbers");
                return Err(Error::invalid(argument, message));
            }
        }
        let ar = if ar.iter().all(|&coefficient| coefficient == 0.0) { &[] } else { ar };
        Ok(Self { ar: ar.to_vec(), ma: negated(ma), blocks: BlockRecursion::new(ar) })
    }

    /// Filters `values`, reusing their memory where it can.
    pub fn apply(&self, mut values: Vec<f64>) -> Vec<f64> {
        // Multiply by the moving-average polynomial, and then divide by the autoregressive one.
        if !self.ma.is_empty() {
            values = multiplied(&values, &self.ma);
        }
        self.recur(&mut values);
        values
    }

    /// Writes the filtered `shocks` into `result`, which must be as long. It gives the same bits as
    /// [`Self::apply`], and allocates nothing.
    pub fn apply_into(&self, shocks: &[f64], result: &mut [f64]) {
        result.copy_from_slice(shocks);
        for (lag, coefficient) in (1..shocks.len()).zip(&self.ma) {
            add_scaled(&mut result[lag..], -coefficient, shocks);
        }
        self.recur(result);
    }

    /// Divides the values by the autoregressive polynomial, in place.
    fn recur(&self, values: &mut [f64]) {
        match &self.blocks {
            Some(blocks) => vectorised!(|simd| blocks.apply(simd, values)),
            None => apply_inverse(&self.ar, values),
        }
    }
}

/// The weights with which an autoregression makes a block of eight values.
struct BlockRecursion {
    /// Eight zeros, and then the responses to a shock at the start of the block.
    impulse: [f64; 2 * LANES],
    /// The responses to each value before the block, from the earliest that matters to the last.
    carried: Vec<Lanes>,
}

impl BlockRecursion {
    /// Returns `None` if there are no coefficients, or if blocks would lose digits.
    fn new(ar: &[f64]) -> Option<Self> {
        if ar.is_empty() {
            return None;
        }
        let mut impulse = [0.0; 2 * LANES];
        impulse[LANES] = 1.0;
        apply_inverse(ar, &mut impulse[LANES..]);
        // The value j periods before the block acts as a shock of φ_j at its start, and from the
        // next period on as the value j + 1 periods before it does.
        let (mut carried, mut older, mut totals) = (Vec::new(), [0.0; LANES], [0.0; LANES]);
        for coefficient in ar.iter().rev() {
            let delayed = |lane: usize| if lane == 0 { 0.0 } else { older[lane - 1] };
            older = std::array::from_fn(|lane| coefficient * impulse[LANES + lane] + delayed(lane));
            totals.iter_mut().zip(older).for_each(|(total, weight)| *total += f64::abs(weight));
            carried.push(older);
        }
        totals.iter().all(|&total| total <= LARGEST_WEIGHT).then_some(Self { impulse, carried })
    }

    /// Replaces the shocks by the values. A last, short block is padded, so that no value depends
    /// on the length of the series.
    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, values: &mut [f64]) {
        let mut responses = [splat(simd, 0.0); LANES];
        for (lane, response) in responses.iter_mut().enumerate() {
            *response = Vector::from_slice(simd, &self.impulse[LANES - lane..][..LANES]);
        }
        let mut previous = splat(simd, 0.0);
        for start in (0..values.len()).step_by(LANES) {
            let (before, rest) = values.split_at_mut(start);
            if let Some(block) = rest.first_chunk_mut() {
                previous = self.block(simd, &responses, block, before, previous);
                *block = previous.to_array();
            } else {
                let block = self.block(simd, &responses, &padded(rest), before, previous);
                rest.copy_from_slice(&block.to_array()[..rest.len()]);
            }
        }
    }

    /// The block that follows the values `before`, given the `responses` to each of its `shocks`.
    /// The last two of those values come from the `previous` block, which is quicker than memory.
    #[inline(always)]
    fn block<S: Simd>(
        &self,
        simd: S,
        responses: &[Vector<S>; LANES],
        shocks: &Lanes,
        before: &[f64],
        previous: Vector<S>,
    ) -> Vector<S> {
        // Two sums halve the chain of additions that wait for one another.
        let (mut even, mut odd) = (responses[0] * shocks[0], responses[1] * shocks[1]);
        for lane in [2, 4, 6] {
            even = responses[lane].mul_add(splat(simd, shocks[lane]), even);
            odd = responses[lane + 1].mul_add(splat(simd, shocks[lane + 1]), odd);
        }
        let (mut sum, order) = (even + odd, self.carried.len());
        for lag in (3..order.min(before.len()) + 1).rev() {
            let value = splat(simd, before[before.len() - lag]);
            sum = load(simd, &self.carried[order - lag]).mul_add(value, sum);
        }
        if order > 1 {
            sum =
                load(simd, &self.carried[order - 2]).mul_add(splat(simd, previous[LANES - 2]), sum);
        }
        load(simd, &self.carried[order - 1]).mul_add(splat(simd, previous[LANES - 1]), sum)
    }
}
