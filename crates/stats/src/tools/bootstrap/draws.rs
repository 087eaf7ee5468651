//! The main loop of a bootstrap: it draws series of errors from a [`Resampler`], computes a
//! statistic of each, and spreads the work over threads. A *draw* is one such series, and a *task*
//! is one thread's share of the draws.
//!
//! Draws are made eight at a time, one in each SIMD lane, so that a Fourier transform or a
//! statistic advances for all eight together. These *groups* of eight are handed out in *batches*,
//! whose bounds do not depend on the number of threads.

use rayon::prelude::*;

use super::inference::check_reps;
use super::streams::BatchStreams;
use crate::Result;
use crate::numeric::lanes::{ComplexLanes, LANES, Lanes};
use crate::numeric::{Complex, FftScratch, has_small_factors};

/// A batch has eight groups, or fewer if its draws would have more observations than this.
const BATCH_SIZE: usize = 1 << 19;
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
    pub(crate) fn new(n: usize) -> Self {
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
    /// Fills the lanes with independent series, from the current one of the `streams`.
    fn draw(&self, streams: &mut BatchStreams, draws: &mut LaneDraws);
}

/// The source of the draws of one batch.
pub(crate) struct Batch<'a> {
    resampler: &'a dyn Resampler,
    streams: BatchStreams,
    draws: LaneDraws,
}

impl Batch<'_> {
    /// Makes the next eight draws. The caller may overwrite them, or swap them for other draws of
    /// the same length.
    pub(crate) fn draw(&mut self) -> &mut LaneDraws {
        self.resampler.draw(&mut self.streams, &mut self.draws);
        self.streams.advance();
        &mut self.draws
    }
}

/// Returns a statistic of each of `reps` draws of `n` errors. `statistics` computes it for eight.
pub(crate) fn bootstrap<T: Clone + Default + Send>(
    resampler: &dyn Resampler,
    n: usize,
    reps: usize,
    seed: u64,
    statistics: impl Fn(&LaneDraws) -> [T; LANES] + Sync,
) -> Result<Vec<T>> {
    bootstrap_by_batch(resampler, n, reps, seed, || {
        |batch: &mut Batch, results: &mut [T]| {
            for group in results.chunks_mut(LANES) {
                let values = statistics(batch.draw());
                group.iter_mut().zip(values).for_each(|(result, value)| *result = value);
            }
        }
    })
}

/// Does the work of [`bootstrap`] a batch at a time. Each task calls `new_task` once, to make the
/// function that fills the results of a batch. That function may keep scratch space.
pub(crate) fn bootstrap_by_batch<T: Clone + Default + Send, F: FnMut(&mut Batch, &mut [T])>(
    resampler: &dyn Resampler,
    n: usize,
    reps: usize,
    seed: u64,
    new_task: impl Fn() -> F + Sync,
) -> Result<Vec<T>> {
    let groups = (BATCH_SIZE / (LANES * n)).clamp(1, LANES);
    in_parts(n, reps, LANES * groups, || {
        let (streams, mut fill) = (BatchStreams::new(seed), new_task());
        let mut batch = Batch { resampler, streams, draws: LaneDraws::new(n) };
        move |index: usize, results: &mut [T]| {
            batch.streams.begin(index * groups..(index + 1) * groups);
            fill(&mut batch, results);
        }
    })
}

/// Computes `reps` results in parallel, from series of length `n`, in parts of `part_len` results.
/// Each task calls `new_task` once, to make the function that fills a part, given its number.
pub(super) fn in_parts<T: Clone + Default + Send, F: FnMut(usize, &mut [T])>(
    n: usize,
    reps: usize,
    part_len: usize,
    new_task: impl Fn() -> F + Sync,
) -> Result<Vec<T>> {
    // Fewer draws allow no test at 5%.
    check_reps(reps, 19..=10_000_000)?;
    let mut results = vec![T::default(); reps];
    let most_tasks = (reps * n / TASK_SIZE).min(MOST_IN_USE / footprint(n));
    let tasks = most_tasks.clamp(1, rayon::current_num_threads());
    let parts_per_task = reps.div_ceil(part_len).div_ceil(tasks);
    let run = |(task, results): (usize, &mut [T])| {
        let mut fill = new_task();
        for (index, part) in (task * parts_per_task..).zip(results.chunks_mut(part_len)) {
            fill(index, part);
        }
    };
    if tasks == 1 {
        run((0, &mut results));
    } else {
        results.par_chunks_mut(part_len * parts_per_task).enumerate().for_each(run);
    }
    Ok(results)
}

/// Estimates how many numbers a task holds in memory. If `n` has a large prime factor, the Fourier
/// transform's tables and scratch space outweigh the draws.
fn footprint(n: usize) -> usize {
    n * if has_small_factors(n) { 2 * LANES } else { 4 * LANES }
}
