//! Standard normal random numbers by the ziggurat method, which covers the density with horizontal
//! layers of equal area. A draw picks a layer and a point x in it. If x lies in the layer's *core*,
//! the part that is wholly under the density, it is accepted at once. That is nearly always so.
//!
//! Simulations spend much of their time here, so a series takes its bits from eight generators in
//! turn, one in each SIMD lane. The exponential and logarithm come from `libm`, so that every
//! platform draws the same numbers. Stored simulation results depend on these exact numbers, so
//! they must never change.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use fearless_simd::{f64x2, u8x64};
use rand::{Rng, RngExt};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;

use super::distributions::normal_cdf;
use super::lanes::*;
use super::stream::{LaneGenerators, LaneStates};

const LAYERS: usize = 1024;
/// Where the tail starts: the value for which the stack of layers ends exactly at the density's
/// peak.
const TAIL: f64 = 4.038_849_846_109_505;
/// The number of rows of eight random `u64` that are generated before any is used, so that the
/// lookups of the layers' widths need not wait for the generator.
/// A `u64` has one bit for each such row.
const AHEAD: usize = 64;

static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(Ziggurat::new);

struct Ziggurat {
    /// The half-width of each layer from the bottom up, and then 0. A layer's core is as wide as
    /// the layer above it.
    widths: [f64; LAYERS + 1],
    /// The density at each of the `widths`.
    heights: [f64; LAYERS + 1],
}

/// The standard normal density, without its constant factor.
fn density(x: f64) -> f64 {
    libm::exp(-0.5 * x * x)
}

impl Ziggurat {
    fn new() -> Self {
        // The bottom layer is the rectangle out to `TAIL` together with the tail beyond it, and is
        // given the width of a rectangle of that area. Each further layer starts at the top of the
        // one below, and is as wide as the density is at that height.
        let area = TAIL * density(TAIL) + TAU.sqrt() * normal_cdf(-TAIL);
        let mut widths = [0.0; LAYERS + 1];
        (widths[0], widths[1]) = (area / density(TAIL), TAIL);
        for layer in 2..LAYERS {
            let below = widths[layer - 1];
            widths[layer] = (-2.0 * libm::log(density(below) + area / below)).sqrt();
        }
        Self { widths, heights: widths.map(density) }
    }

    /// Turns 64 random bits into a normal number. The low bits pick the layer, and the high bits
    /// the point. A point outside the core takes more bits from `generator`.
    #[inline(always)]
    fn normal(&self, bits: u64, generator: &mut Generator) -> f64 {
        let layer = bits as usize % LAYERS;
        // 52 random bits under the exponent of 2.0 make a uniform number in [2, 4).
        let between_2_and_4 = f64::from_bits(bits >> 12 | 2.0_f64.to_bits());
        let x = (between_2_and_4 - 3.0) * self.widths[layer];
        if x.abs() < self.widths[layer + 1] { x } else { self.outside_core(layer, x, generator) }
    }

    /// Does what [`Self::normal`] does to eight random `u64`, which `lanes` holds as the bits of
    /// its numbers. A lane whose point is outside its core stays as it is, and has its bit set in
    /// the result.
    #[inline(always)]
    fn within_cores<S: Simd>(&self, simd: S, lanes: &mut Lanes) -> u64 {
        // One load for each lane fetches two neighbouring widths: its layer's and its core's.
        let mut pairs = [f64x2::splat(simd, 0.0); LANES];
        for (pair, lane) in pairs.iter_mut().zip(&*lanes) {
            *pair = f64x2::from_slice(simd, &self.widths[lane.to_bits() as usize % LAYERS..][..2]);
        }
        let [a, b, c, d, e, f, g, h] = pairs;
        let (first, second) =
            (a.combine(b).combine(c.combine(d)), e.combine(f).combine(g.combine(h)));
        let (widths, cores) = first.deinterleave(second);
        let bits = load(simd, lanes);
        let between_2_and_4 = (bits.to_bits() >> 12) | 2.0_f64.to_bits();
        let x = (Vector::from_bits(between_2_and_4) - 3.0) * widths;
        let is_outside = x.abs().simd_ge(cores);
        *lanes = is_outside.select(bits, x).to_array();
        is_outside.to_bitmask()
    }

    /// Adds `count` rows from the eight generators in `states`, as [`Self::within_cores`] leaves
    /// them. Returns for each row its unfinished lanes, and a bit for each row that has any.
    #[inline(always)]
    fn add_rows<S: Simd>(
        &self,
        simd: S,
        states: &mut LaneStates,
        rows: &mut Vec<Lanes>,
        count: usize,
    ) -> ([u8; AHEAD], u64) {
        let (mut generators, first) = (LaneGenerators::load(simd, states), rows.len());
        for _ in 0..count {
            rows.push(Vector::from_bits(generators.next_bits()).to_array());
        }
        *states = generators.stored();
        let mut outside = [0; AHEAD];
        for (row, outside) in rows[first..].iter_mut().zip(&mut outside) {
            *outside = self.within_cores(simd, row) as u8;
        }
        (outside, u8x64::load_array(simd, outside).simd_gt(0).to_bitmask())
    }

    /// Finishes a draw whose point `x` is outside the core. In the bottom layer it draws from the
    /// tail. In any other, it accepts `x` if a random height is under the density, or starts again.
    #[cold]
    #[inline(never)]
    fn outside_core(&self, layer: usize, x: f64, generator: &mut Generator) -> f64 {
        if layer > 0 {
            let (bottom, top) = (self.heights[layer], self.heights[layer + 1]);
            let height = bottom + generator.random::<f64>() * (top - bottom);
            // The density at x is `bottom`·exp(`rise`), and 1 + r ≤ exp(r) ≤ 1/(1 − r). These
            // bounds nearly always decide, with a margin that is far above rounding error.
            let (rise, margin) = (0.5 * (self.widths[layer].powi(2) - x * x), 1e-12);
            let is_below = height < bottom * (1.0 + rise - margin)
                || (height * (1.0 - rise - margin) < bottom && height < density(x));
            return if is_below { x } else { self.normal(generator.next_u64(), generator) };
        }
        // Marsaglia's rejection method for the normal tail, from two exponential draws.
        let mut exponential = || -libm::log(1.0 - generator.random::<f64>());
        loop {
            let excess = exponential() / TAIL;
            if excess * excess < 2.0 * exponential() {
                return (TAIL + excess).copysign(x);
            }
        }
    }
}

/// Iterates over the places of the bits that are 1, from the lowest.
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(place)
    })
}

/// Draws `n` standard normal numbers. From the same state of `generator`, a longer series starts
/// with the same numbers as a shorter one.
pub(super) fn normals(generator: &mut Generator, n: usize) -> Vec<f64> {
    let ziggurat = &*ZIGGURAT;
    let mut seeds = [[0; LANES]; 4];
    seeds.as_flattened_mut().iter_mut().for_each(|seed| *seed = generator.next_u64());
    let mut rows = Vec::with_capacity(n.div_ceil(LANES));
    for first in (0..n.div_ceil(LANES)).step_by(AHEAD) {
        let count = AHEAD.min(n.div_ceil(LANES) - first);
        let (outside, unfinished) =
            vectorised!(|simd| ziggurat.add_rows(simd, &mut seeds, &mut rows, count));
        for row in set_bits(unfinished) {
            // The lanes that only pad the last row must take nothing from `generator`.
            for lane in
                set_bits(outside[row].into()).filter(|lane| LANES * (first + row) + lane < n)
            {
                let value = &mut rows[first + row][lane];
                *value = ziggurat.normal(value.to_bits(), generator);
            }
        }
    }
    let mut values = rows.into_flattened();
    values.truncate(n);
    values
}
