//! Bootstrap draws, eight at a time.
//!
//! Two real series share one complex row, so that one Fourier transform serves both, and a statistic
//! can advance for all the rows together, in vector registers. Each eight have their own random
//! stream, so no draw depends on the thread that makes it.

use std::array::from_fn;

use rand::distr::StandardUniform;
use rayon::prelude::*;

use super::inference::check_reps;
use crate::stats::Result;
use crate::stats::numeric::{Complex, Room, Stream};

pub(crate) const ROWS: usize = 4;
pub(crate) const LANES: usize = 2 * ROWS;
/// A task draws at least this many observations, so that handing it to a thread costs little.
const TASK_SIZE: usize = 1 << 18;
/// The tasks that run at one time hold no more than this many numbers, unless there is only one.
const MOST_IN_USE: usize = 1 << 25;

/// One number for each draw of a batch.
pub(crate) type Lanes = [f64; LANES];
/// Eight draws of a series.
pub(crate) type Rows = [Vec<Complex>; ROWS];

/// What a task keeps from one draw to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    pub(super) shocks: Vec<Complex>,
    pub(super) room: Room,
}

/// A way to draw errors.
pub(crate) trait Resampler: Sync {
    /// Fills `row` with two independent series: its real and its imaginary parts.
    fn draw(&self, stream: &mut Stream, row: &mut [Complex], scratch: &mut Scratch);
}

/// The statistics of `reps` draws of `n` errors. Each task gets a statistic of its own from
/// `new_statistic`, which may keep room to work in, and may spoil the draws.
pub(crate) fn bootstrap<T: Clone + Default + Send, S: FnMut(&mut Rows) -> [T; LANES]>(
    resampler: &dyn Resampler,
    n: usize,
    reps: usize,
    seed: u64,
    new_statistic: impl Fn() -> S + Sync,
) -> Result<Vec<T>> {
    // Fewer draws allow no test at 5%.
    check_reps(reps, 19..=10_000_000)?;
    let mut results = vec![<[T; LANES]>::default(); reps.div_ceil(LANES)];
    let most_tasks = (reps * n / TASK_SIZE).min(MOST_IN_USE / footprint(n));
    let tasks = most_tasks.clamp(1, rayon::current_num_threads());
    let share = results.len().div_ceil(tasks);
    let run = |(task, results): (usize, &mut [[T; LANES]])| {
        let mut rows: Rows = from_fn(|_| vec![Complex::ZERO; n]);
        let (mut statistic, mut scratch) = (new_statistic(), Scratch::default());
        for (index, result) in (task * share..).zip(results) {
            let mut stream = Stream::child(seed, index as u64);
            rows.iter_mut().for_each(|row| resampler.draw(&mut stream, row, &mut scratch));
            *result = statistic(&mut rows);
        }
    };
    if tasks == 1 {
        run((0, &mut results));
    } else {
        results.par_chunks_mut(share).enumerate().for_each(run);
    }
    let mut draws = results.into_flattened();
    draws.truncate(reps);
    Ok(draws)
}

/// About how many numbers a task holds. A length with a large prime factor is transformed by a
/// convolution twice as long, whose plan and scratch outweigh the draws.
fn footprint(n: usize) -> usize {
    let mut rest = n;
    for prime in [2, 3, 5, 7, 11] {
        while rest.is_multiple_of(prime) {
            rest /= prime;
        }
    }
    n * if rest == 1 { 2 * LANES } else { 4 * LANES }
}

/// Two independent picks from `pool`, one from each half of a random word.
#[inline(always)]
pub(super) fn pick_two<T: Copy>(pool: &[T], stream: &mut Stream) -> [T; 2] {
    let word: u64 = stream.sample(&StandardUniform);
    let pick = |half: u64| pool[((half * pool.len() as u64) >> 32) as usize];
    [pick(word >> 32), pick(word & 0xffff_ffff)]
}

/// Observation `t` of every draw.
#[inline(always)]
pub(crate) fn load(rows: &[&[Complex]; ROWS], t: usize) -> Lanes {
    let [a, b, c, d] = [rows[0][t], rows[1][t], rows[2][t], rows[3][t]];
    [a.re, a.im, b.re, b.im, c.re, c.im, d.re, d.im]
}

/// The draw numbered `index` of the eight.
pub(crate) fn lane(rows: &Rows, index: usize) -> Vec<f64> {
    rows[index / 2]
        .iter()
        .map(|both| if index.is_multiple_of(2) { both.re } else { both.im })
        .collect()
}

/// The rows, cut to a length that the compiler can see.
#[inline(always)]
pub(crate) fn view(rows: &Rows, n: usize) -> [&[Complex]; ROWS] {
    [&rows[0][..n], &rows[1][..n], &rows[2][..n], &rows[3][..n]]
}

#[inline(always)]
pub(crate) fn add(target: &mut Lanes, factor: f64, source: &Lanes) {
    for lane in 0..LANES {
        target[lane] += factor * source[lane];
    }
}
