//! The random numbers of a bootstrap. Each *group* of eight draws has its own stream, which depends
//! only on the seed and on the group's number. So no draw depends on the thread that makes it.
//!
//! A *batch* is up to eight consecutive groups. Their streams can advance together, one in each
//! lane of a SIMD vector, which is how [`BatchStreams::picks`] samples with replacement.

use fearless_simd::u64x8;
use rand::distr::StandardUniform;
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::numeric::Stream;
use crate::numeric::lanes::*;

/// Two indices into a pool: the first in the high 32 bits, and the second in the low ones.
pub(super) type TwoPicks = u64;

const LOW_HALF: u64 = u32::MAX as u64;

/// The streams of a batch, one of which is the *current* one.
pub(crate) struct BatchStreams {
    seed: u64,
    /// The numbers of the batch's groups.
    groups: std::ops::Range<usize>,
    /// The number of the group that is being drawn.
    current: usize,
    /// The picks of each group in turn.
    picks: Vec<[TwoPicks; LANES]>,
}

impl BatchStreams {
    pub(super) fn new(seed: u64) -> Self {
        Self { seed, groups: 0..0, current: 0, picks: Vec::new() }
    }

    /// Begins the batch of these `groups`, at the first of them.
    pub(super) fn begin(&mut self, groups: std::ops::Range<usize>) {
        (self.current, self.groups) = (groups.start, groups);
    }

    /// Moves on to the next group.
    pub(super) fn advance(&mut self) {
        self.current += 1;
    }

    /// Returns the stream of the current group, at its start.
    pub(super) fn stream(&self) -> Stream {
        Stream::child(self.seed, self.current as u64)
    }

    /// Returns the indices that `count` calls of [`pick_two`] would take from [`Self::stream`], for
    /// a pool of `pool_len` items. The call for a batch's first group computes those of all its
    /// groups, so every group must make this call, with the same arguments.
    pub(super) fn picks(&mut self, pool_len: u32, count: usize) -> &[TwoPicks] {
        let (rows, place) = (count.div_ceil(LANES), self.current - self.groups.start);
        if place == 0 {
            self.picks.resize(rows * self.groups.len(), [0; LANES]);
            let states = states(self.seed, self.groups.start as u64);
            vectorised!(|simd| fill_picks(simd, &states, pool_len, rows, &mut self.picks));
        }
        &self.picks[place * rows..].as_flattened()[..count]
    }
}

/// Two independent uniform picks from `pool`, one from each half of a random `u64`. Multiplying a
/// 32-bit half by the length, and dropping the low 32 bits, gives an index.
#[inline(always)]
pub(super) fn pick_two<T: Copy>(pool: &[T], stream: &mut Stream) -> [T; 2] {
    let word: u64 = stream.sample(&StandardUniform);
    let pick = |half: u64| pool[((half * pool.len() as u64) >> 32) as usize];
    [pick(word >> 32), pick(word & LOW_HALF)]
}

/// Returns the four words of state with which [`Stream::child`] starts, for the eight streams from
/// number `first` on.
fn states(seed: u64, first: u64) -> [[u64; LANES]; 4] {
    let scramble = |value: u64| SplitMix64::seed_from_u64(value).next_u64();
    let mut seeders: [_; LANES] = std::array::from_fn(|lane| {
        SplitMix64::seed_from_u64(scramble(scramble(seed).wrapping_add(first + lane as u64)))
    });
    std::array::from_fn(|_| std::array::from_fn(|lane| seeders[lane].next_u64()))
}

/// Writes `rows` rows of picks for each stream in turn, as far as `picks` has room.
#[inline(always)]
fn fill_picks<S: Simd>(
    simd: S,
    states: &[[u64; LANES]; 4],
    pool_len: u32,
    rows: usize,
    picks: &mut [[TwoPicks; LANES]],
) {
    let word = |index: usize| u64x8::load_array_ref(simd, &states[index]);
    let (mut a, mut b, mut c, mut d) = (word(0), word(1), word(2), word(3));
    let len = u64x8::splat(simd, pool_len.into());
    for row in 0..rows {
        let mut steps = [len; LANES];
        for step in &mut steps {
            // One step of the generator xoshiro256++.
            let (sum, shifted) = (a + d, b << 17);
            let bits = ((sum << 23) | (sum >> 41)) + a;
            (c, d) = (c ^ a, d ^ b);
            (a, b) = (a ^ d, b ^ c);
            (c, d) = (c ^ shifted, (d << 45) | (d >> 19));
            *step = (((bits >> 32) * len) & !LOW_HALF) | (((bits & LOW_HALF) * len) >> 32);
        }
        // Three perfect shuffles transpose the steps, so that each vector belongs to one stream.
        for _ in 0..3 {
            let before = steps;
            for k in 0..LANES / 2 {
                (steps[2 * k], steps[2 * k + 1]) = before[k].interleave(before[k + LANES / 2]);
            }
        }
        for (stream, eight) in steps.iter().enumerate() {
            if let Some(place) = picks.get_mut(stream * rows + row) {
                *place = eight.to_array();
            }
        }
    }
}
