//! Bootstrap draws of the error k* − k̂ of the break date, and of its scale (δ*′Σ̂δ*)²/(δ*′Ω̂*δ*)
//! (steps 4 and 5 of section 2.6).

use std::array::from_fn;

use multiversion::multiversion;

use super::design::{SlopeDesign, multiplicity};
use super::regression_break::Dated;
use super::scan::{self, Batch};
use crate::stats::Result;
use crate::stats::numeric::{Complex, Fourier, Room};
use crate::stats::tools::bootstrap::{LANES, Lanes, Resampler, Rows, add, bootstrap, load, view};

/// The error of the date in one draw.
#[derive(Clone, Copy, Default)]
pub(super) struct DateError {
    pub(super) error: f64,
    /// 1 unless it was asked for.
    pub(super) scale: f64,
}

pub(super) fn date_errors(
    dated: &Dated,
    resampler: &dyn Resampler,
    is_scaled: bool,
    reps: usize,
    seed: u64,
) -> Result<Vec<DateError>> {
    let Dated { design, fit, .. } = dated;
    let signal = dated.signal();
    bootstrap(resampler, design.n, reps, seed, || {
        let (mut batch, signal) = (Batch::new(design), &signal);
        // The inverse has the same ordinates in reverse order, and the draws have its plan already.
        let (inverse, mut room) = (Fourier::inverse(design.n), Room::default());
        move |rows: &mut Rows| {
            let positions = scan::positions(design, rows, &mut batch, signal);
            let mut refit = Refit { design, signal, positions, inverse: &inverse, room: &mut room };
            let scales = match is_scaled {
                true => scales(&mut refit, rows, &mut batch),
                false => [1.0; LANES],
            };
            from_fn(|lane| DateError {
                error: positions[lane] - fit.position as f64,
                scale: scales[lane],
            })
        }
    })
}

/// The regression of each draw plus `signal`, with its break at `positions`.
struct Refit<'a> {
    design: &'a SlopeDesign,
    signal: &'a [f64],
    positions: Lanes,
    inverse: &'a Fourier,
    room: &'a mut Room,
}

/// The scale of each draw. It spoils the draws.
#[multiversion(targets("x86_64+avx2"))]
fn scales(fit: &mut Refit, rows: &mut Rows, batch: &mut Batch) -> Lanes {
    let design = fit.design;
    // The loops over regressors vanish if the compiler knows that there is one.
    let variances = match design.width {
        1 => refit(fit, 1, rows, batch),
        width => refit(fit, width, rows, batch),
    };
    from_fn(|lane| {
        let change = |j: usize| batch.kept[j][lane];
        let row = |i| (0..design.width).map(|j| design.moments[(i, j)] * change(j)).sum::<f64>();
        let size: f64 = (0..design.width).map(|i| change(i) * row(i)).sum();
        let scale = size * size / (design.n as f64 * variances[lane]);
        // A draw that fits exactly has found the break exactly.
        if scale.is_finite() { scale } else { 0.0 }
    })
}

/// Puts δ* into `batch.kept`, and gives n·δ*′Ω̂*δ*.
#[inline(always)]
fn refit(fit: &mut Refit, width: usize, rows: &mut Rows, batch: &mut Batch) -> Lanes {
    estimate_changes(fit, width, rows, batch);
    let (slopes, changes) = (&mut batch.slopes[..width], &batch.kept[..width]);
    remove_changes(fit, rows, slopes, changes);
    rows.iter_mut().for_each(|row| fit.inverse.apply(row, fit.room));
    score_variances(fit.design, width, rows, batch)
}

/// δ* = R′R·s.
#[inline(always)]
fn estimate_changes(fit: &Refit, width: usize, rows: &Rows, batch: &mut Batch) {
    let Refit { design, signal, ref positions, .. } = *fit;
    let end = latest(positions).min(design.n);
    let (rows, slopes) = (view(rows, end), &batch.slopes[..width]);
    for j in 0..width {
        let mut total = [0.0; LANES];
        let data = design.regressors.chunks_exact(width).zip(design.deviations.chunks_exact(width));
        for (t, ((x, deviation), &signal)) in (0..end).zip(data.zip(signal)) {
            let mut residual = load(&rows, t);
            add(&mut residual, -1.0, &batch.mean);
            add(&mut residual, 1.0, &[signal; LANES]);
            for i in 0..width {
                add(&mut residual, -deviation[i], &slopes[i]);
            }
            add(&mut total, x[j], &if_earlier(t, positions, residual));
        }
        batch.sums[j] = total;
    }
    batch.kept.fill([0.0; LANES]);
    for (lane, &position) in positions.iter().enumerate() {
        for row in design.root(position as usize).chunks_exact(width) {
            let factor: f64 = row.iter().zip(&batch.sums).map(|(r, score)| r * score[lane]).sum();
            batch.kept.iter_mut().zip(row).for_each(|(change, r)| change[lane] += factor * r);
        }
    }
}

/// Adds the signal less δ*′x_t before the break, and makes the slopes those of the result.
#[inline(always)]
fn remove_changes(fit: &Refit, [a, b, c, d]: &mut Rows, slopes: &mut [Lanes], changes: &[Lanes]) {
    let Refit { design, signal, ref positions, .. } = *fit;
    let (n, width) = (design.n, slopes.len());
    let mut rows = [&mut a[..n], &mut b[..n], &mut c[..n], &mut d[..n]];
    let data = design.regressors.chunks_exact(width).zip(design.deviations.chunks_exact(width));
    for (t, ((x, deviation), &signal)) in (0..n).zip(data.zip(signal)) {
        let mut shift = [-0.0; LANES];
        for j in 0..width {
            add(&mut shift, -x[j], &changes[j]);
        }
        let mut shift = if_earlier(t, positions, shift);
        for j in 0..width {
            add(&mut slopes[j], deviation[j], &shift);
        }
        add(&mut shift, 1.0, &[signal; LANES]);
        for (index, row) in rows.iter_mut().enumerate() {
            row[t] += Complex::new(shift[2 * index], shift[2 * index + 1]);
        }
    }
}

/// n·δ*′Ω̂*δ*, from the transformed rows.
#[inline(always)]
fn score_variances(design: &SlopeDesign, width: usize, rows: &Rows, batch: &Batch) -> Lanes {
    let n = design.n;
    let rows = view(rows, n);
    let (spectra, slopes, changes) =
        (&design.spectra[..width], &batch.slopes[..width], &batch.kept[..width]);
    let mut total = [0.0; LANES];
    #[allow(
        clippy::needless_range_loop,
        reason = "j is the frequency, in the rows and in each spectrum"
    )]
    for j in 1..=n / 2 {
        // The ordinates j and n − j of a row tell its two series apart.
        let (low, high) = (load(&rows, n - j), load(&rows, j));
        let mut real: Lanes = from_fn(|lane| 0.5 * (low[lane] + high[lane]));
        let half = |lane: usize| if lane.is_multiple_of(2) { 0.5 } else { -0.5 };
        let mut imaginary: Lanes = from_fn(|lane| half(lane) * (low[lane ^ 1] - high[lane ^ 1]));
        let (mut shift_real, mut shift_imaginary) = ([-0.0; LANES], [-0.0; LANES]);
        for i in 0..width {
            let ordinate = spectra[i][j];
            add(&mut real, -ordinate.re, &slopes[i]);
            add(&mut imaginary, -ordinate.im, &slopes[i]);
            add(&mut shift_real, ordinate.re, &changes[i]);
            add(&mut shift_imaginary, ordinate.im, &changes[i]);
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
