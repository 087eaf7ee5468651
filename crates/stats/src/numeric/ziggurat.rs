//! Standard normal random numbers by the ziggurat method, which covers the density with horizontal
//! layers of equal area. A draw picks a layer and a point x in it. If x lies in the layer's *core*,
//! the part that is wholly under the density, it is accepted at once. That is nearly always so.
//!
//! Simulations spend much of their time here, so a series takes its bits from eight generators in
//! turn, one in each SIMD lane. No mathematical function of the platform is used.
//! Every stored simulation result depends on these exact streams, so they must never change.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use fearless_simd::{f64x2, u64x8};
use rand::{Rng, RngExt};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;

use super::distributions::normal_cdf;
use super::lanes::*;

const LAYERS: usize = 1024;
/// Where the tail starts: the value at which the layers end exactly at the top of the density.
const TAIL: f64 = 4.038_849_846_109_505;
/// The number of rows of eight random words that are made ahead, so that no lookup waits for them.
const AHEAD: usize = 16;

static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(Ziggurat::new);

struct Ziggurat {
    /// The half-width of each layer from the bottom up, and then 0.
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
        let between_2_and_4 = f64::from_bits(bits >> 12 | 2.0_f64.to_bits());
        let x = (between_2_and_4 - 3.0) * self.widths[layer];
        if x.abs() < self.widths[layer + 1] { x } else { self.outside_core(layer, x, generator) }
    }

    /// Turns eight random words into normal numbers, or returns `None` if any is outside its core.
    #[inline(always)]
    fn within_cores<S: Simd>(&self, simd: S, bits: &[u64; LANES]) -> Option<Lanes> {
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
        let mut exponential = || -libm::log(1.0 - generator.random::<f64>());
        loop {
            let excess = exponential() / TAIL;
            if excess * excess < 2.0 * exponential() {
                return (TAIL + excess).copysign(x);
            }
        }
    }
}

/// One step of xoshiro256++ in each lane.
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
