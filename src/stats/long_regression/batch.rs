//! Bootstrap draws, eight at a time.
//!
//! Two real series share one complex row, so that one Fourier transform serves both. The running
//! sums of `scan` then advance for all the rows together, in vector registers. A batch has its own
//! random stream, so no draw depends on the thread that makes it.

use std::array::from_fn;

use rand::distr::StandardUniform;
use rayon::prelude::*;

use super::design::Design;
use crate::stats::numeric::{Complex, Stream};
use crate::stats::{Error, Result};

const ROWS: usize = 4;
pub(super) const LANES: usize = 2 * ROWS;
/// Fewer draws than this allow no test at 5%.
const FEWEST_REPS: usize = 19;
const MOST_REPS: usize = 10_000_000;
/// A task draws at least this many observations, so that handing it to a thread costs little.
const TASK_SIZE: usize = 1 << 18;
/// The tasks that run at one time hold no more than this many numbers, unless there is only one.
const MOST_IN_USE: usize = 1 << 25;

/// One number for each draw of a batch.
pub(super) type Lanes = [f64; LANES];

/// A way to draw errors.
pub(super) trait Resampler: Sync {
    /// Fills `row` with two independent series: its real and its imaginary parts.
    fn draw(&self, stream: &mut Stream, row: &mut [Complex], scratch: &mut Vec<Complex>);
}

pub(super) struct Batch {
    pub(super) rows: [Vec<Complex>; ROWS],
    /// The mean of each draw, as the last scan found it.
    pub(super) mean: Lanes,
    /// The slopes of each draw on the regressors, likewise.
    pub(super) slopes: Vec<Lanes>,
    /// Room for one number for each regressor and draw.
    pub(super) sums: Vec<Lanes>,
    /// More such room, which no scan touches.
    pub(super) kept: Vec<Lanes>,
    scratch: Vec<Complex>,
}

impl Batch {
    fn new(design: &Design) -> Self {
        let lanes = || vec![[0.0; LANES]; design.width];
        let rows = from_fn(|_| vec![Complex::ZERO; design.n]);
        let (slopes, sums, kept) = (lanes(), lanes(), lanes());
        Self { rows, mean: [0.0; LANES], slopes, sums, kept, scratch: Vec::new() }
    }
}

/// The statistics of `reps` draws.
pub(super) fn bootstrap<T: Copy + Default + Send>(
    design: &Design,
    resampler: &dyn Resampler,
    reps: usize,
    seed: u64,
    statistic: impl Fn(&mut Batch) -> [T; LANES] + Sync,
) -> Result<Vec<T>> {
    if !(FEWEST_REPS..=MOST_REPS).contains(&reps) {
        let message = format!("`reps` must be from {FEWEST_REPS} to {MOST_REPS}, not {reps}");
        return Err(Error::invalid("reps", message));
    }
    let mut results = vec![[T::default(); LANES]; reps.div_ceil(LANES)];
    let most_tasks = (reps * design.n / TASK_SIZE).min(MOST_IN_USE / footprint(design.n));
    let tasks = most_tasks.clamp(1, rayon::current_num_threads());
    let share = results.len().div_ceil(tasks);
    let run = |(task, results): (usize, &mut [[T; LANES]])| {
        let mut batch = Batch::new(design);
        for (index, result) in (task * share..).zip(results) {
            let mut stream = Stream::child(seed, index as u64);
            for row in &mut batch.rows {
                resampler.draw(&mut stream, row, &mut batch.scratch);
            }
            *result = statistic(&mut batch);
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

/// The share of the draws at least as large as `observed`, which counts as one of them.
pub(super) fn upper_tail(draws: impl ExactSizeIterator<Item = f64>, observed: f64) -> f64 {
    let count = draws.len();
    (draws.filter(|&draw| draw >= observed).count() + 1) as f64 / (count + 1) as f64
}

/// Observation `t` of every draw.
#[inline(always)]
pub(super) fn load(rows: &[&[Complex]; ROWS], t: usize) -> Lanes {
    let [a, b, c, d] = [rows[0][t], rows[1][t], rows[2][t], rows[3][t]];
    [a.re, a.im, b.re, b.im, c.re, c.im, d.re, d.im]
}

/// The rows, cut to a length that the compiler can see.
#[inline(always)]
pub(super) fn view(rows: &[Vec<Complex>; ROWS], n: usize) -> [&[Complex]; ROWS] {
    [&rows[0][..n], &rows[1][..n], &rows[2][..n], &rows[3][..n]]
}

#[inline(always)]
pub(super) fn add(target: &mut Lanes, factor: f64, source: &Lanes) {
    for lane in 0..LANES {
        target[lane] += factor * source[lane];
    }
}
