//! The main loop of a bootstrap: it draws series of errors from a [`Resampler`], computes a
//! statistic of each, and spreads the work over threads. A *draw* is one such series, and a *task*
//! is one thread's share of the draws.
//!
//! Draws are made eight at a time, one in each SIMD lane, so that a Fourier transform or a
//! statistic advances for all eight together. Each group of eight has its own random stream, so no
//! draw depends on the thread that makes it.

use rand::distr::StandardUniform;
use rayon::prelude::*;

use super::inference::check_reps;
use crate::Result;
use crate::numeric::lanes::{ComplexLanes, LANES, Lanes};
use crate::numeric::{Complex, FftScratch, Stream, has_small_factors};

/// A task draws at least this many observations, so that handing it to a thread costs little.
const TASK_SIZE: usize = 1 << 18;
/// The tasks that run at one time hold no more than this many numbers, unless there is only one.
const MOST_IN_USE: usize = 1 << 25;

/// Eight draws of a series of `n` observations, one in each lane.
pub(crate) struct LaneDraws {
    n: usize,
    /// The observations, two to a pair: pair t holds observations 2t and 2t + 1 of all eight draws.
    /// There are ⌊n/2⌋ + 1 pairs, which is what a Fourier transform in place needs.
    pub(crate) pairs: Vec<ComplexLanes>,
    /// Scratch space for Fourier transforms.
    pub(crate) room: FftScratch,
}

impl LaneDraws {
    fn new(n: usize) -> Self {
        Self { n, pairs: vec![ComplexLanes::default(); n / 2 + 1], room: FftScratch::default() }
    }

    /// Returns the observations in order. Element t holds observation t of all eight draws.
    #[inline(always)]
    pub(crate) fn terms(&self) -> &[Lanes] {
        &self.pairs.as_flattened()[..self.n]
    }

    #[inline(always)]
    pub(crate) fn terms_mut(&mut self) -> &mut [Lanes] {
        &mut self.pairs.as_flattened_mut()[..self.n]
    }

    /// Fills the lanes two at a time. `draw` must leave two series in the vector that it is given,
    /// as the real and the imaginary parts of the last n numbers.
    pub(super) fn by_twos(&mut self, mut draw: impl FnMut(&mut Vec<Complex>, &mut FftScratch)) {
        let mut row = Vec::new();
        for lane in (0..LANES).step_by(2) {
            draw(&mut row, &mut self.room);
            for (term, both) in self.terms_mut().iter_mut().rev().zip(row.iter().rev()) {
                (term[lane], term[lane + 1]) = (both.re, both.im);
            }
        }
    }
}

/// A bootstrap scheme, which draws series of errors.
pub(crate) trait Resampler: Sync {
    /// Fills the lanes with independent series.
    fn draw(&self, stream: &mut Stream, draws: &mut LaneDraws);
}

/// Returns a statistic of each of `reps` draws of `n` errors. Each task calls `new_statistic` once,
/// to make the function that computes the statistics of eight draws. That function may keep scratch
/// space, and may overwrite the draws.
pub(crate) fn bootstrap<T: Clone + Default + Send, S: FnMut(&mut LaneDraws) -> [T; LANES]>(
    resampler: &dyn Resampler,
    n: usize,
    reps: usize,
    seed: u64,
    new_statistic: impl Fn() -> S + Sync,
) -> Result<Vec<T>> {
    in_eights(n, reps, seed, || {
        let (mut draws, mut statistic) = (LaneDraws::new(n), new_statistic());
        move |stream: &mut Stream, results: &mut [T]| {
            resampler.draw(stream, &mut draws);
            results
                .iter_mut()
                .zip(statistic(&mut draws))
                .for_each(|(result, value)| *result = value);
        }
    })
}

/// Computes `reps` results in parallel, from series of length `n`. Each task calls `new_task` once,
/// to make the function that fills up to eight results from one random stream.
pub(super) fn in_eights<T: Clone + Default + Send, F: FnMut(&mut Stream, &mut [T])>(
    n: usize,
    reps: usize,
    seed: u64,
    new_task: impl Fn() -> F + Sync,
) -> Result<Vec<T>> {
    // Fewer draws allow no test at 5%.
    check_reps(reps, 19..=10_000_000)?;
    let mut results = vec![T::default(); reps];
    let most_tasks = (reps * n / TASK_SIZE).min(MOST_IN_USE / footprint(n));
    let tasks = most_tasks.clamp(1, rayon::current_num_threads());
    let groups_per_task = reps.div_ceil(LANES).div_ceil(tasks);
    let run = |(task, results): (usize, &mut [T])| {
        let mut fill = new_task();
        for (index, group) in (task * groups_per_task..).zip(results.chunks_mut(LANES)) {
            // The stream depends only on the seed and on the group's number among all groups.
            fill(&mut Stream::child(seed, index as u64), group);
        }
    };
    if tasks == 1 {
        run((0, &mut results));
    } else {
        results.par_chunks_mut(LANES * groups_per_task).enumerate().for_each(run);
    }
    Ok(results)
}

/// Estimates how many numbers a task holds in memory. If `n` has a large prime factor, the Fourier
/// transform's tables and scratch space outweigh the draws.
fn footprint(n: usize) -> usize {
    n * if has_small_factors(n) { 2 * LANES } else { 4 * LANES }
}

/// Two independent uniform picks from `pool`, one from each half of a random `u64`. Multiplying a
/// 32-bit half by the length, and dropping the low 32 bits, gives an index.
#[inline(always)]
pub(super) fn pick_two<T: Copy>(pool: &[T], stream: &mut Stream) -> [T; 2] {
    let word: u64 = stream.sample(&StandardUniform);
    let pick = |half: u64| pool[((half * pool.len() as u64) >> 32) as usize];
    [pick(word >> 32), pick(word & 0xffff_ffff)]
}
