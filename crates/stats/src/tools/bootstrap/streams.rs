//! The random numbers of a bootstrap. Each *group* of eight draws has its own stream, which depends
//! only on the seed and on the group's number. So no draw depends on the thread that makes it.
//!
//! A *batch* is up to eight consecutive groups. Their streams can advance together, one in each
//! lane of a SIMD vector, which is how [`BatchStreams::picks`] samples with replacement.

use fearless_simd::{u32x16, u64x8};
use rand::distr::StandardUniform;

use crate::numeric::lanes::*;
use crate::numeric::{LaneGenerators, LaneStates, Stream, child_states};

/// The draws of a group come in *couples*, which share their random `u64`s. The first couple takes
/// all of its numbers from the stream, then the second, and so on.
const COUPLES: usize = LANES / 2;

/// Eight successive picks for each draw of a group: for each couple, eight times two. A pick is
/// the place of the real or the imaginary part of a number in a pool of complex numbers, so half of
/// it, rounded down, is the number's index.
pub(super) type PickBlock = [[[u32; 2]; LANES]; COUPLES];

const LOW_HALF: u64 = u32::MAX as u64;

/// The streams of a batch, one of which is the *current* one.
pub(crate) struct BatchStreams {
    seed: u64,
    /// The numbers of the batch's groups.
    groups: std::ops::Range<usize>,
    /// The number of the group that is being drawn.
    current: usize,
    /// The picks of each group in turn.
    picks: Vec<PickBlock>,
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

    /// Returns `count` picks for each draw of the current group, from a pool of `pool_len` items.
    /// They are those that [`pick_two`] would take from [`Self::stream`]. The call for a batch's
    /// first group computes the picks of all its groups, so every group must make the same call.
    pub(super) fn picks(&mut self, pool_len: u32, count: usize) -> &[PickBlock] {
        let (blocks, place) = (count.div_ceil(LANES), self.current - self.groups.start);
        if place == 0 {
            self.picks.resize(blocks * self.groups.len(), PickBlock::default());
            let states = child_states(self.seed, self.groups.start as u64);
            vectorised!(|simd| fill_picks(simd, &states, pool_len, count, &mut self.picks));
        }
        &self.picks[place * blocks..][..blocks]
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

/// Writes the blocks of `count` picks for each stream in turn, as far as `picks` has room.
#[inline(always)]
fn fill_picks<S: Simd>(
    simd: S,
    states: &LaneStates,
    pool_len: u32,
    count: usize,
    picks: &mut [PickBlock],
) {
    let mut generators = LaneGenerators::load(simd, states);
    let (len, blocks) = (u64x8::splat(simd, (2 * pool_len).into()), count.div_ceil(LANES));
    for couple in 0..COUPLES {
        for block in 0..blocks {
            let mut steps = [u64x8::splat(simd, 0); LANES];
            for (step, index) in steps.iter_mut().zip(LANES * block..) {
                if index < count {
                    let bits = generators.next_bits();
                    let (first, second) = ((bits >> 32) * len, (bits & LOW_HALF) * len);
                    // The first index goes into the half that comes first in memory.
                    let (low, high) = if cfg!(target_endian = "little") {
                        (first, second)
                    } else {
                        (second, first)
                    };
                    *step = (low >> 32) | (high & !LOW_HALF);
                }
            }
            // Three perfect shuffles transpose the steps, so that each vector is of one stream.
            for _ in 0..3 {
                let before = steps;
                for k in 0..LANES / 2 {
                    (steps[2 * k], steps[2 * k + 1]) = before[k].interleave(before[k + LANES / 2]);
                }
            }
            for (stream, eight) in steps.iter().enumerate() {
                if let Some(block) = picks.get_mut(stream * blocks + block) {
                    eight.bitcast::<u32x16<S>>().store_slice(block[couple].as_flattened_mut());
                }
            }
        }
    }
}
