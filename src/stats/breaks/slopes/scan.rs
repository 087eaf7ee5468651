//! The running sums of [`SlopeDesign::criterion`], for all the draws of a batch at once.

use std::array::from_fn;

use multiversion::multiversion;

use super::design::SlopeDesign;
use crate::stats::tools::bootstrap::{LANES, Lanes, Rows, add, load, view};

/// What is known of each of eight draws.
pub(super) struct Batch {
    /// The mean of each draw, as the last scan found it.
    pub(super) mean: Lanes,
    /// The slopes of each draw on the regressors, likewise.
    pub(super) slopes: Vec<Lanes>,
    /// Room for one number for each regressor and draw.
    pub(super) sums: Vec<Lanes>,
    /// More such room, which no scan touches.
    pub(super) kept: Vec<Lanes>,
}

impl Batch {
    pub(super) fn new(design: &SlopeDesign) -> Self {
        let lanes = || vec![[0.0; LANES]; design.width];
        Self { mean: [0.0; LANES], slopes: lanes(), sums: lanes(), kept: lanes() }
    }
}

/// The sum and the largest value of each draw's criterion: as it stands, and times `levelling`.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn sums_and_maxima(
    design: &SlopeDesign,
    rows: &Rows,
    batch: &mut Batch,
    weights: &[f64],
    levelling: &[f64],
) -> [[Lanes; 2]; 2] {
    let ([mut sum, mut largest], [mut level_sum, mut level_largest]) =
        ([[0.0; LANES]; 2], [[0.0; LANES]; 2]);
    scan(
        design,
        rows,
        batch,
        None,
        weights,
        #[inline(always)]
        |candidate, criterion| {
            let levelled = from_fn(|lane| levelling[candidate] * criterion[lane]);
            add(&mut sum, 1.0, &criterion);
            add(&mut level_sum, 1.0, &levelled);
            (largest, level_largest) =
                (larger(largest, criterion), larger(level_largest, levelled));
        },
    );
    [[sum, largest], [level_sum, level_largest]]
}

/// The least-squares break position of each draw plus `signal`, which the regressors without a
/// break must not explain.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn positions(
    design: &SlopeDesign,
    rows: &Rows,
    batch: &mut Batch,
    signal: &[f64],
) -> Lanes {
    let (mut largest, mut best, mut here) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
    scan(
        design,
        rows,
        batch,
        Some(signal),
        &design.roots,
        #[inline(always)]
        |_, criterion| {
            // Positions rise, so a maximum does the work of a branch.
            best = larger(
                best,
                from_fn(|lane| if criterion[lane] > largest[lane] { here[lane] } else { 0.0 }),
            );
            largest = larger(largest, criterion);
            add(&mut here, 1.0, &[1.0; LANES]);
        },
    );
    from_fn(|lane| best[lane] + design.candidates.first as f64)
}

#[inline(always)]
fn larger(a: Lanes, b: Lanes) -> Lanes {
    from_fn(|lane| if a[lane] > b[lane] { a[lane] } else { b[lane] })
}

/// Gives `take` the index of each candidate, and the ‖W_k·s_k‖² of every draw there.
#[inline(always)]
fn scan(
    design: &SlopeDesign,
    rows: &Rows,
    batch: &mut Batch,
    signal: Option<&[f64]>,
    weights: &[f64],
    take: impl FnMut(usize, Lanes),
) {
    let mut sums = std::mem::take(&mut batch.sums);
    if design.width == 1 {
        // With a width that the compiler knows, the sums stay in registers.
        scan_with(design, rows, batch, signal, weights, &mut [[0.0; LANES]], take);
    } else {
        sums.fill([0.0; LANES]);
        scan_with(design, rows, batch, signal, weights, &mut sums, take);
    }
    batch.sums = sums;
}

#[inline(always)]
fn scan_with(
    design: &SlopeDesign,
    rows: &Rows,
    batch: &mut Batch,
    signal: Option<&[f64]>,
    weights: &[f64],
    scores: &mut [Lanes],
    mut take: impl FnMut(usize, Lanes),
) {
    let (n, width) = (design.n, scores.len());
    project(design, width, rows, batch);
    let (rows, mean, slopes) = (view(rows, n), batch.mean, &batch.slopes[..width]);
    let mut weights = weights.chunks_exact(width * width).enumerate();
    let data = design.regressors.chunks_exact(width).zip(design.deviations.chunks_exact(width));
    for (t, (x, deviation)) in (0..n).zip(data) {
        let mut residual = load(&rows, t);
        add(&mut residual, -1.0, &mean);
        if let Some(signal) = signal {
            add(&mut residual, 1.0, &[signal[t]; LANES]);
        }
        for j in 0..width {
            add(&mut residual, -deviation[j], &slopes[j]);
        }
        for j in 0..width {
            add(&mut scores[j], x[j], &residual);
        }
        if t + 1 < design.candidates.first {
            continue;
        }
        let Some((candidate, matrix)) = weights.next() else { break };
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
        take(candidate, criterion);
    }
}

/// Sets the mean of each draw, and its slopes on the regressors.
#[inline(always)]
fn project(design: &SlopeDesign, width: usize, rows: &Rows, batch: &mut Batch) {
    let n = design.n;
    let rows = view(rows, n);
    for j in 0..width {
        let (mut total, mut product) = ([0.0; LANES], [0.0; LANES]);
        for (t, deviation) in (0..n).zip(design.deviations.chunks_exact(width)) {
            let values = load(&rows, t);
            add(&mut total, 1.0, &values);
            add(&mut product, deviation[j], &values);
        }
        (batch.slopes[j], batch.mean) = (product, from_fn(|lane| total[lane] / n as f64));
    }
}
