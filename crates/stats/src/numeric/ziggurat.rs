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

use fearless_simd::{f64x2, u64x8};
use rand::{Rng, RngExt};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;

use super::distributions::normal_cdf;
use super::lanes::*;

const LAYERS: usize = 1024;
/// Where the tail starts: the value for which the stack of layers ends exactly at the density's
/// peak.
const TAIL: f64 = 4.038_849_846_109_505;
/// The number of rows of eight random `u64` that are generated before any is used, so that the
/// lookups of the layers' widths need not wait for the generator.
const AHEAD: usize = 16;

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

    /// Does what [`Self::normal`] does for eight random `u64` at once, or returns `None` if any
    /// point is outside its core.
    #[inline(always)]
    fn within_cores<S: Simd>(&self, simd: S, bits: &[u64; LANES]) -> Option<Lanes> {
        // One load for each lane fetches two neighbouring widths: its layer's and its core's.
        let mut pairs = [f64x2::splat(simd, 0.0); LANES];
        for (pair, &bits) in pairs.iter_mut().zip(bits) {
            *pair = f64x2::from_slice(simd, &self.widths[bits as usize % LAYERS..][..2]);
        }
        let [a, b, c, d, e, f, g, h] = pairs;
        let (first, second) =
            (a.combine(b).combine(c.combine(d)), e.combine(f).combine(g.combine(h)));
        let (widths, cores) = first.deinterleave(second);
        let between_2_and_4 = (u64x8::load_array_ref(simd, bits) >> 12) | 2.0_f64.to_bits();
        let x = (Vector::from_bits(between_2_and_4) - 3.0) * widths;
        x.abs().simd_lt(cores).all_true().then_some(x.to_array())
    }

    /// Fills `values` from `bits` without SIMD: the slow path, which handles every case.
    #[inline(never)]
    fn one_by_one(&self, bits: &[u64], generator: &mut Generator, values: &mut [f64]) {
        values
            .iter_mut()
            .zip(bits)
            .for_each(|(value, &bits)| *value = self.normal(bits, generator));
    }

    /// Finishes a draw whose point `x` is outside the core. In the bottom layer it draws from the
    /// tail. In any other, it accepts `x` if a random height is under the density, or starts again.
    #[cold]
    #[inline(never)]
    fn outside_core(&self, layer: usize, x: f64, generator: &mut Generator) -> f64 {
        if layer > 0 {
            let (bottom, top) = (self.heights[layer], self.heights[layer + 1]);
            let is_below = bottom + generator.random::<f64>() * (top - bottom) < density(x);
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

/// One step of the random number generator xoshiro256++ in each lane, on its four words of state.
#[inline(always)]
fn next_bits<S: Simd>([a, b, c, d]: &mut [u64x8<S>; 4]) -> [u64; LANES] {
    let (sum, shifted) = (*a + *d, *b << 17);
    let bits = ((sum << 23) | (sum >> 41)) + *a;
    *c ^= *a;
    *d ^= *b;
    *b ^= *c;
    *a ^= *d;
    *c ^= shifted;
    *d = (*d << 45) | (*d >> 19);
    bits.to_array()
}

/// Draws `n` standard normal numbers. From the same state of `generator`, a longer series starts
/// with the same numbers as a shorter one.
pub(super) fn normals(generator: &mut Generator, n: usize) -> Vec<f64> {
    let ziggurat = &*ZIGGURAT;
    let seeds: [[u64; LANES]; 4] =
        std::array::from_fn(|_| std::array::from_fn(|_| generator.next_u64()));
    let mut values = vec![0.0; n];
    vectorised!(|simd| {
        let mut state = [u64x8::splat(simd, 0); 4];
        for (word, seed) in state.iter_mut().zip(seeds) {
            *word = u64x8::load_array(simd, seed);
        }
        let ((whole, rest), mut bits) = (values.as_chunks_mut(), [[0; LANES]; AHEAD]);
        for block in whole.chunks_mut(AHEAD) {
            for row in &mut bits[..block.len()] {
                *row = next_bits(&mut state);
            }
            for (lanes, row) in block.iter_mut().zip(&bits) {
                match ziggurat.within_cores(simd, row) {
                    Some(drawn) => *lanes = drawn,
                    None => ziggurat.one_by_one(row, generator, lanes),
                }
            }
        }
        ziggurat.one_by_one(&next_bits(&mut state), generator, rest);
    });
    values
}
