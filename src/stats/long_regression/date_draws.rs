//! Bootstrap draws of the error k* − k̂ of the break date, as it stands or times the scale
//! (δ*′Σ̂δ*)²/(δ*′Ω̂*δ*) of the draw (steps 4 and 5 of section 2.6).

use std::array::from_fn;

use multiversion::multiversion;

use super::batch::{self, Batch, LANES, Lanes, Resampler, add, load, project, view};
use super::design::{Design, multiplicity};
use super::regression_break::Dated;
use crate::stats::Result;
use crate::stats::numeric::{Complex, inverse_fft};

/// The draws in rising order.
pub(super) fn date_errors(
    dated: &Dated,
    resampler: &dyn Resampler,
    is_scaled: bool,
    reps: usize,
    seed: u64,
) -> Result<Vec<f64>> {
    let Dated { design, fit, .. } = dated;
    // The part of the fitted values that the regressors without a break do not explain.
    let signal: Vec<f64> =
        design.residuals.iter().zip(&fit.residuals).map(|(e, u)| e - u).collect();
    batch::bootstrap(design, resampler, reps, seed, |batch| {
        add_signal(batch, &signal);
        let positions = batch::positions(design, batch);
        let scales = if is_scaled { scales(design, batch, &positions) } else { [1.0; LANES] };
        from_fn(|lane| scales[lane] * (positions[lane] - fit.position as f64))
    })
}

#[multiversion(targets("x86_64+avx2"))]
fn add_signal(batch: &mut Batch, signal: &[f64]) {
    for row in &mut batch.rows {
        for (pair, signal) in row.iter_mut().zip(signal) {
            *pair += Complex::new(*signal, *signal);
        }
    }
}

/// The scale of each draw, with its break at `positions`. It spoils the draws.
fn scales(design: &Design, batch: &mut Batch, positions: &Lanes) -> Lanes {
    estimate_changes(design, batch, positions);
    remove_changes(design, batch, positions);
    // The inverse has the same ordinates in reverse order, and its plan is already made.
    batch.rows.iter_mut().for_each(|row| inverse_fft(row));
    let variances = score_variances(design, batch);
    from_fn(|lane| {
        let change = |j: usize| batch.kept[j][lane];
        let row = |i| (0..design.width).map(|j| design.moments[(i, j)] * change(j)).sum::<f64>();
        let size: f64 = (0..design.width).map(|i| change(i) * row(i)).sum();
        let scale = size * size / (design.n as f64 * variances[lane]);
        // A draw that fits exactly has found the break exactly.
        if scale.is_finite() { scale } else { 0.0 }
    })
}

/// Puts δ* = R′R·s into `batch.kept`.
#[multiversion(targets("x86_64+avx2"))]
fn estimate_changes(design: &Design, batch: &mut Batch, positions: &Lanes) {
    let (n, width) = (design.n, design.width);
    let mean = project(design, batch);
    let rows = view(&batch.rows, n);
    for (j, score) in batch.sums.iter_mut().enumerate() {
        let mut total = [0.0; LANES];
        let data = design.regressors.chunks_exact(width).zip(design.deviations.chunks_exact(width));
        for (t, (x, deviation)) in (0..latest(positions).min(n)).zip(data) {
            let mut residual = load(&rows, t);
            add(&mut residual, -1.0, &mean);
            for (slope, deviation) in batch.slopes.iter().zip(deviation) {
                add(&mut residual, -deviation, slope);
            }
            add(&mut total, x[j], &if_earlier(t, positions, residual));
        }
        *score = total;
    }
    batch.kept.fill([0.0; LANES]);
    for (lane, &position) in positions.iter().enumerate() {
        for row in design.root(position as usize).chunks_exact(width) {
            let factor: f64 = row.iter().zip(&batch.sums).map(|(r, score)| r * score[lane]).sum();
            batch.kept.iter_mut().zip(row).for_each(|(change, r)| change[lane] += factor * r);
        }
    }
}

/// Subtracts δ*′x_t before the break, and finds the slopes of what is left.
#[multiversion(targets("x86_64+avx2"))]
fn remove_changes(design: &Design, batch: &mut Batch, positions: &Lanes) {
    let [a, b, c, d] = &mut batch.rows;
    let rows = a.iter_mut().zip(b).zip(c.iter_mut().zip(d));
    let data = design.regressors.chunks_exact(design.width).take(latest(positions));
    for (t, (x, ((a, b), (c, d)))) in data.zip(rows).enumerate() {
        let mut shift = [0.0; LANES];
        for (change, x) in batch.kept.iter().zip(x) {
            add(&mut shift, *x, change);
        }
        let shift = if_earlier(t, positions, shift);
        for (row, pair) in [a, b, c, d].into_iter().enumerate() {
            *pair -= Complex::new(shift[2 * row], shift[2 * row + 1]);
        }
    }
    project(design, batch);
}

/// n·δ*′Ω̂*δ*, from the transformed rows.
#[multiversion(targets("x86_64+avx2"))]
fn score_variances(design: &Design, batch: &Batch) -> Lanes {
    let n = design.n;
    let rows = view(&batch.rows, n);
    let mut total = [0.0; LANES];
    for j in 1..=n / 2 {
        // The ordinates j and n − j of a row tell its two series apart.
        let (low, high) = (load(&rows, n - j), load(&rows, j));
        let mut real: Lanes = from_fn(|lane| 0.5 * (low[lane] + high[lane]));
        let half = |lane: usize| if lane.is_multiple_of(2) { 0.5 } else { -0.5 };
        let mut imaginary: Lanes = from_fn(|lane| half(lane) * (low[lane ^ 1] - high[lane ^ 1]));
        let (mut shift_real, mut shift_imaginary) = ([0.0; LANES], [0.0; LANES]);
        for ((spectrum, slope), change) in design.spectra.iter().zip(&batch.slopes).zip(&batch.kept)
        {
            let ordinate = spectrum[j];
            add(&mut real, -ordinate.re, slope);
            add(&mut imaginary, -ordinate.im, slope);
            add(&mut shift_real, ordinate.re, change);
            add(&mut shift_imaginary, ordinate.im, change);
        }
        let product = from_fn(|lane| {
            (real[lane].powi(2) + imaginary[lane].powi(2))
                * (shift_real[lane].powi(2) + shift_imaginary[lane].powi(2))
        });
        add(&mut total, multiplicity(j, n), &product);
    }
    from_fn(|lane| total[lane] / (n as f64).powi(2))
}

#[inline(always)]
fn latest(positions: &Lanes) -> usize {
    positions.iter().copied().fold(0.0, f64::max) as usize
}

/// The values of the draws in which the observation at index `t` precedes the break, and else 0.
#[inline(always)]
fn if_earlier(t: usize, positions: &Lanes, mut values: Lanes) -> Lanes {
    let t = t as i64 as f64;
    for lane in 0..LANES {
        values[lane] = if t < positions[lane] { values[lane] } else { 0.0 };
    }
    values
}
