//! Seeded streams of random numbers, from the xoshiro256++ generator. All simulations and
//! bootstraps draw from a [`Stream`], so that a seed reproduces their results.

use std::array::from_fn;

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
        Self::new(child_seed(seed, index))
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

/// The seed of the stream number `index` in the family of `seed`.
fn child_seed(seed: u64, index: u64) -> u64 {
    let scramble = |value: u64| SplitMix64::seed_from_u64(value).next_u64();
    scramble(scramble(seed).wrapping_add(index))
}

/// The states of eight generators in memory: each of the four words of a state, for every lane.
pub(crate) type LaneStates = [[u64; LANES]; 4];

/// Returns the states in which [`Stream::child`] starts, for the eight streams from number `first`.
pub(crate) fn child_states(seed: u64, first: u64) -> LaneStates {
    // A generator fills its state with the first four numbers of SplitMix64 from its seed.
    let mut seeders: [_; LANES] =
        from_fn(|lane| SplitMix64::seed_from_u64(child_seed(seed, first + lane as u64)));
    from_fn(|_| from_fn(|lane| seeders[lane].next_u64()))
}

/// Eight xoshiro256++ generators in registers, one in each SIMD lane.
pub(crate) struct LaneGenerators<S: Simd>([u64x8<S>; 4]);

impl<S: Simd> LaneGenerators<S> {
    #[inline(always)]
    pub(crate) fn load(simd: S, states: &LaneStates) -> Self {
        let mut words = [u64x8::splat(simd, 0); 4];
        for (word, stored) in words.iter_mut().zip(states) {
            *word = u64x8::load_array_ref(simd, stored);
        }
        Self(words)
    }

    /// Returns the states in their layout in memory.
    #[inline(always)]
    pub(crate) fn stored(self) -> LaneStates {
        let [a, b, c, d] = self.0;
        [a.to_array(), b.to_array(), c.to_array(), d.to_array()]
    }

    /// Draws the next random `u64` of each generator.
    #[inline(always)]
    pub(crate) fn next_bits(&mut self) -> u64x8<S> {
        let [a, b, c, d] = &mut self.0;
        let (sum, shifted) = (*a + *d, *b << 17);
        let bits = ((sum << 23) | (sum >> 41)) + *a;
        (*c, *d) = (*c ^ *a, *d ^ *b);
        (*a, *b) = (*a ^ *d, *b ^ *c);
        (*c, *d) = (*c ^ shifted, (*d << 45) | (*d >> 19));
        bits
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
