//! Bootstrap draws, eight at a time.
//!
//! Two real series share one complex row, so that one Fourier transform serves both. The running
//! sums of `design` then advance for all the rows together, in vector registers. A batch has its own
//! random stream, so no draw depends on the thread that makes it.

use std::array::from_fn;

use multiversion::multiversion;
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
    /// The slopes of each draw on the regressors, as [`project`] last left them.
    pub(super) slopes: Vec<Lanes>,
    /// Room for one number for each regressor and draw.
    pub(super) sums: Vec<Lanes>,
    /// More such room, which no function here touches.
    pub(super) kept: Vec<Lanes>,
    scratch: Vec<Complex>,
}

impl Batch {
    fn new(design: &Design) -> Self {
        let lanes = || vec![[0.0; LANES]; design.width];
        let rows = from_fn(|_| vec![Complex::ZERO; design.n]);
        Self { rows, slopes: lanes(), sums: lanes(), kept: lanes(), scratch: Vec::new() }
    }
}

/// The statistics of `reps` draws, in rising order.
pub(super) fn bootstrap(
    design: &Design,
    resampler: &dyn Resampler,
    reps: usize,
    seed: u64,
    statistic: impl Fn(&mut Batch) -> Lanes + Sync,
) -> Result<Vec<f64>> {
    if !(FEWEST_REPS..=MOST_REPS).contains(&reps) {
        let message = format!("`reps` must be from {FEWEST_REPS} to {MOST_REPS}, not {reps}");
        return Err(Error::invalid("reps", message));
    }
    let mut results = vec![[0.0; LANES]; reps.div_ceil(LANES)];
    let most_tasks = (reps * design.n / TASK_SIZE).min(MOST_IN_USE / footprint(design.n));
    let tasks = most_tasks.clamp(1, rayon::current_num_threads());
    let share = results.len().div_ceil(tasks);
    let run = |(task, results): (usize, &mut [Lanes])| {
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
    draws.sort_unstable_by(f64::total_cmp);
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
pub(super) fn upper_tail(sorted: &[f64], observed: f64) -> f64 {
    let larger = sorted.len() - sorted.partition_point(|&draw| draw < observed);
    (larger + 1) as f64 / (sorted.len() + 1) as f64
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

/// Sets the slopes of each draw on the regressors, and gives its mean.
#[inline(always)]
pub(super) fn project(design: &Design, batch: &mut Batch) -> Lanes {
    let (n, width) = (design.n, design.width);
    let rows = view(&batch.rows, n);
    let mut mean = [0.0; LANES];
    for (j, slope) in batch.slopes.iter_mut().enumerate() {
        let (mut total, mut product) = ([0.0; LANES], [0.0; LANES]);
        for (t, deviation) in (0..n).zip(design.deviations.chunks_exact(width)) {
            let values = load(&rows, t);
            add(&mut total, 1.0, &values);
            add(&mut product, deviation[j], &values);
        }
        (*slope, mean) = (product, from_fn(|lane| total[lane] / n as f64));
    }
    mean
}

/// Folds the ‖W_k·s_k‖² of [`Design::criterion`] over the candidates, for every draw.
#[inline(always)]
fn scan(design: &Design, batch: &mut Batch, weights: &[f64], fold: &mut impl Fold) {
    let mean = project(design, batch);
    let rows = view(&batch.rows, design.n);
    if design.width == 1 {
        // With a width that the compiler knows, the sums stay in registers.
        scan_with(design, &rows, weights, mean, &[batch.slopes[0]], &mut [[0.0; LANES]], fold);
    } else {
        batch.sums.fill([0.0; LANES]);
        scan_with(design, &rows, weights, mean, &batch.slopes, &mut batch.sums, fold);
    }
}

#[inline(always)]
fn scan_with(
    design: &Design,
    rows: &[&[Complex]; ROWS],
    weights: &[f64],
    mean: Lanes,
    slopes: &[Lanes],
    scores: &mut [Lanes],
    fold: &mut impl Fold,
) {
    let width = scores.len();
    let mut weights = weights.chunks_exact(width * width);
    let data = design.regressors.chunks_exact(width).zip(design.deviations.chunks_exact(width));
    for (t, (x, deviation)) in (0..design.n).zip(data) {
        let mut residual = load(rows, t);
        add(&mut residual, -1.0, &mean);
        for j in 0..width {
            add(&mut residual, -deviation[j], &slopes[j]);
        }
        for j in 0..width {
            add(&mut scores[j], x[j], &residual);
        }
        if t + 1 < design.candidates.first {
            continue;
        }
        let Some(matrix) = weights.next() else { break };
        // Adding to −0 changes no number, so the compiler drops that addition.
        let mut criterion = [-0.0; LANES];
        for i in 0..width {
            let mut weighted = [-0.0; LANES];
            for j in 0..width {
                add(&mut weighted, matrix[i * width + j], &scores[j]);
            }
            for lane in 0..LANES {
                criterion[lane] += weighted[lane] * weighted[lane];
            }
        }
        fold.take(t + 1, criterion);
    }
}

trait Fold {
    fn take(&mut self, position: usize, criterion: Lanes);
}

struct Total(Lanes);

impl Fold for Total {
    #[inline(always)]
    fn take(&mut self, _: usize, criterion: Lanes) {
        add(&mut self.0, 1.0, &criterion);
    }
}

struct Largest(Lanes);

impl Fold for Largest {
    #[inline(always)]
    fn take(&mut self, _: usize, criterion: Lanes) {
        for (largest, value) in self.0.iter_mut().zip(criterion) {
            *largest = if *largest > value { *largest } else { value };
        }
    }
}

struct Peak {
    largest: Largest,
    position: Lanes,
}

impl Fold for Peak {
    #[inline(always)]
    fn take(&mut self, position: usize, criterion: Lanes) {
        let here = position as i64 as f64;
        for (lane, best) in self.position.iter_mut().enumerate() {
            // Positions rise, so a maximum does the work of a branch.
            let found = if criterion[lane] > self.largest.0[lane] { here } else { 0.0 };
            *best = if *best > found { *best } else { found };
        }
        self.largest.take(position, criterion);
    }
}

/// The sum of each draw's criterion over the candidates.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn total(design: &Design, batch: &mut Batch, weights: &[f64]) -> Lanes {
    let mut total = Total([0.0; LANES]);
    scan(design, batch, weights, &mut total);
    total.0
}

/// The largest value of each draw's criterion.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn largest(design: &Design, batch: &mut Batch, weights: &[f64]) -> Lanes {
    let mut largest = Largest([0.0; LANES]);
    scan(design, batch, weights, &mut largest);
    largest.0
}

/// The least-squares break position of each draw.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn positions(design: &Design, batch: &mut Batch) -> Lanes {
    let first = [design.candidates.first as f64; LANES];
    let mut peak = Peak { largest: Largest([0.0; LANES]), position: first };
    scan(design, batch, &design.roots, &mut peak);
    peak.position
}
