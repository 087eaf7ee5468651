//! Standard normal numbers by the ziggurat method, which covers the density with layers of equal area.
//!
//! Simulations spend much of their time here. This version takes half the time of
//! `rand_distr`'s for a whole series, and uses no function of the platform.
//!
//! Every stored simulation result depends on these exact streams, so they must never change.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use multiversion::multiversion;
use rand::{Rng, RngExt};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;

use super::distributions::normal_cdf;

const LAYERS: usize = 1024;
/// Where the tail starts: the value at which the layers end exactly at the top of the density.
const TAIL: f64 = 4.038_849_846_109_505;
/// A series takes its bits from this many generators in turn, which vector instructions run at once.
const LANES: usize = 8;
const BLOCK: usize = 8 * LANES;

static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(Ziggurat::new);

struct Ziggurat {
    /// The half-width of each layer from the bottom up, and then 0.
    widths: [f64; LAYERS + 1],
}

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
        Self { widths }
    }

    /// The number that these bits give, with more from `generator` in the rare case that they fail.
    #[inline(always)]
    fn normal(&self, bits: u64, generator: &mut Generator) -> f64 {
        let layer = bits as usize % LAYERS;
        let between_2_and_4 = f64::from_bits(bits >> 12 | 2.0_f64.to_bits());
        let x = (between_2_and_4 - 3.0) * self.widths[layer];
        if x.abs() < self.widths[layer + 1] { x } else { self.outside_core(layer, x, generator) }
    }

    #[cold]
    #[inline(never)]
    fn outside_core(&self, layer: usize, x: f64, generator: &mut Generator) -> f64 {
        if layer > 0 {
            let (bottom, top) = (density(self.widths[layer]), density(self.widths[layer + 1]));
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

/// A longer series starts with the same numbers as a shorter one.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn normals(generator: &mut Generator, n: usize) -> Vec<f64> {
    let ziggurat = &*ZIGGURAT;
    let [mut a, mut b, mut c, mut d]: [[u64; LANES]; 4] =
        std::array::from_fn(|_| std::array::from_fn(|_| generator.next_u64()));
    let (mut values, mut bits) = (vec![0.0; n], [0; BLOCK]);
    for block in values.chunks_mut(BLOCK) {
        for row in bits.as_chunks_mut::<LANES>().0 {
            // One step of xoshiro256++ in each lane.
            for i in 0..LANES {
                row[i] = a[i].wrapping_add(d[i]).rotate_left(23).wrapping_add(a[i]);
                let shifted = b[i] << 17;
                c[i] ^= a[i];
                d[i] ^= b[i];
                b[i] ^= c[i];
                a[i] ^= d[i];
                c[i] ^= shifted;
                d[i] = d[i].rotate_left(45);
            }
        }
        for (value, &bits) in block.iter_mut().zip(&bits) {
            *value = ziggurat.normal(bits, generator);
        }
    }
    values
}
