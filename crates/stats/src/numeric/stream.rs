//! Seeded streams of random numbers, from the xoshiro256++ generator. All simulations and
//! bootstraps draw from a [`Stream`], so that a seed reproduces their results.

use fearless_simd::u64x8;
use rand::{Rng, SeedableRng};
use rand_distr::Distribution;
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use super::lanes::*;
use super::ziggurat;

/// A sequence of random numbers that its seed determines.
#[derive(Clone, Debug)]
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// Returns the stream number `index` of a family of independent streams that `seed` determines.
    /// Work that is divided among such streams can be done in any order, on any thread.
    pub fn child(seed: u64, index: u64) -> Self {
        let scramble = |value: u64| SplitMix64::seed_from_u64(value).next_u64();
        Self::new(scramble(scramble(seed).wrapping_add(index)))
    }

    /// Draws one value from `distribution`.
    pub fn sample<T>(&mut self, distribution: &impl Distribution<T>) -> T {
        distribution.sample(&mut self.0)
    }

    /// Puts `values` in a random order.
    pub fn shuffle(&mut self, values: &mut [f64]) {
        for last in (1..values.len()).rev() {
            let chosen = (u128::from(self.0.next_u64()) * (last as u128 + 1)) >> u64::BITS;
            values.swap(last, chosen as usize);
        }
    }

    /// Draws `n` independent standard normal numbers.
    pub(crate) fn normals(&mut self, n: usize) -> Vec<f64> {
        ziggurat::normals(&mut self.0, n)
    }
}

/// Gives each value a random sign. Each random `u64` gives 64 signs, from its lowest bit up.
pub fn flip_signs(stream: &mut Stream, values: &mut [f64]) {
    vectorised!(|simd| {
        let shifts = u64x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]);
        for block in values.chunks_mut(64) {
            // Lane k of `signs` has bit k of the random number as its lowest bit. `<< 63` moves
            // that bit onto the sign bit of an `f64`.
            let mut signs = u64x8::splat(simd, stream.0.next_u64()) >> shifts;
            let (whole, rest) = block.as_chunks_mut();
            for lanes in whole {
                *lanes = Vector::from_bits(load(simd, lanes).to_bits() ^ (signs << 63)).to_array();
                signs >>= LANES as u32;
            }
            for (value, sign) in rest.iter_mut().zip(signs.to_array()) {
                *value = f64::from_bits(value.to_bits() ^ (sign << 63));
            }
        }
    })
}
