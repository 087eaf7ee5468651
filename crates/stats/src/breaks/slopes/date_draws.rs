//! Bootstraps the estimated date of a break in the slopes of a regression (Lazarová 2006, section
//! 2.6, steps 4 and 5). The module `date_inference` makes tests and intervals from the draws.
//!
//! The model is y_t = α + β′x_t + δ′x_t·1(t ≤ k) + u_t, where the date k is a *position*: the
//! number of observations before the break. Each draw adds resampled errors to the fitted model and
//! dates the break again, at k*. It records the error k* − k̂ from the date k̂ of the data. It can
//! also record the *scale* (δ*′Σ̂δ*)²/(δ*′Ω̂*δ*), which makes that error *pivotal*: its limit then
//! has no unknown parameter. Here δ* is the draw's estimate of δ, Σ̂ the mean of x_t·x_t′, and Ω̂*
//! the draw's long-run variance of x_t·u_t.
//!
//! Every fit includes a constant and x, so the part of the fitted model that they explain changes
//! neither k* nor δ* nor the residuals. The code therefore adds only the rest to the errors. That
//! rest is the *signal*: the fitted effect of the break, net of what a constant and x explain.
//!
//! A scale costs more than a date, and often only the sign of the scaled error matters. So the
//! draws that need a scale wait in a queue until they fill a vector.
//!
//! Eight draws are handled at once, one in each *lane* of a SIMD vector. `Lanes` and `Vector` hold
//! one number for each draw, `splat` repeats a number in all lanes, and `draws.terms()` has the
//! errors by observation. A `SlopeDesign` holds the `width` regressors, transformed so that their
//! `deviations` from the mean are orthonormal. A slope is thus a plain inner product with those.

use std::array::from_fn;
use std::mem::swap;
use std::sync::Arc;

use fearless_simd::{mask64x8, u8x64};

use super::design::{SlopeDesign, multiplicity};
use super::regression_break::DatedBreak;
use super::scan::{self, LaneBreaks, by_regressor};
use crate::Result;
use crate::numeric::LaneFourier;
use crate::numeric::lanes::*;
use crate::tools::bootstrap::{Batch, LaneDraws, Resampler, bootstrap_by_batch};

/// The error of the date in one draw.
#[derive(Clone, Copy, Default)]
pub(super) struct DateError {
    /// The position estimated in the draw, less the position estimated in the data.
    pub(super) error: f64,
    /// The factor that makes the error pivotal, or 1 if it was not asked for.
    pub(super) scale: f64,
}

/// Which draws need a scale. One that finds the date of the data never does, since its error is 0.
#[derive(Clone, Copy)]
pub(super) struct ScaledDraws {
    /// Whether a draw needs a scale if its break date is earlier than that of the data.
    pub(super) early: bool,
    /// Whether a draw needs a scale if its break date is later than that of the data.
    pub(super) late: bool,
}

/// Dates the break in each of `reps` draws of errors from `resampler`, and finds the scales of
/// those that are to be `scaled`. `dated` is the fit to the data.
pub(super) fn date_errors(
    dated: &DatedBreak,
    resampler: &dyn Resampler,
    scaled: ScaledDraws,
    reps: usize,
    seed: u64,
) -> Result<Vec<DateError>> {
    let DatedBreak { design, fit, .. } = dated;
    let signal = &dated.signal();
    let refit = &(scaled.early || scaled.late).then(|| Refit::new(design, signal));
    // The outer closure runs once for each thread, and the inner one for each batch of draws.
    bootstrap_by_batch(resampler, design.n, reps, seed, || {
        let mut queue = refit.as_ref().map(Queue::new);
        move |batch: &mut Batch, results: &mut [DateError]| {
            for first in (0..results.len()).step_by(LANES) {
                let draws = batch.draw();
                let breaks = scan::date_breaks(design, draws, signal);
                let mut needy = LaneSet::default();
                let group = results[first..].iter_mut().zip(breaks.positions());
                for (lane, (result, position)) in group.enumerate() {
                    let error = position - fit.position as f64;
                    *result = DateError { error, scale: 1.0 };
                    let is_needy = (scaled.early & (error < 0.0)) | (scaled.late & (error > 0.0));
                    needy.0 |= u8::from(is_needy) << lane;
                }
                if let Some(queue) = &mut queue {
                    queue.add(draws, breaks, needy, first, results);
                }
            }
            // A draw's last bits can depend on its neighbour in the vector. Emptying the queue here
            // makes that the same neighbour however the batches are shared among threads.
            if let Some(queue) = &mut queue {
                queue.empty(results);
            }
        }
    })
}

/// A set of lanes, with one bit for each. As an iterator, it gives them up from the lowest.
#[derive(Clone, Copy, Default)]
struct LaneSet(u8);

impl Iterator for LaneSet {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let lane = self.0.trailing_zeros() as usize;
        self.0 &= self.0.wrapping_sub(1);
        (lane < LANES).then_some(lane)
    }
}

/// Up to eight dated draws that wait for their scales.
struct Queue<'a> {
    refit: &'a Refit<'a>,
    draws: LaneDraws,
    breaks: LaneBreaks,
    /// The lanes that hold such a draw.
    taken: LaneSet,
    /// For each of those lanes, the index of the draw among the results of its batch.
    indices: [usize; LANES],
}

impl<'a> Queue<'a> {
    fn new(refit: &'a Refit) -> Self {
        let (draws, breaks) = (LaneDraws::new(refit.design.n), LaneBreaks::default());
        Self { refit, draws, breaks, taken: LaneSet::default(), indices: [0; LANES] }
    }

    /// Takes the `needy` lanes of the `draws`, whose results start at the index `first`. Whenever
    /// the queue is full, it is emptied into `results`.
    fn add(
        &mut self,
        draws: &mut LaneDraws,
        breaks: LaneBreaks,
        mut needy: LaneSet,
        first: usize,
        results: &mut [DateError],
    ) {
        if self.taken.0 != 0 && needy.0 != 0 {
            let (kept, mut sources) = (self.taken, [0; LANES]);
            for (free, lane) in LaneSet(!kept.0).zip(&mut needy) {
                (sources[free], self.indices[free]) = (lane, first + lane);
                self.taken.0 |= 1 << free;
            }
            copy_lanes(self.draws.terms_mut(), kept, draws.terms(), sources);
            copy_lanes(&mut self.breaks.0, kept, &breaks.0, sources);
            if self.taken.0 == u8::MAX {
                self.empty(results);
            }
        }
        // If any draws are left, the queue is empty, so it can take them where they are.
        if needy.0 != 0 {
            swap(&mut self.draws, draws);
            (self.breaks, self.taken, self.indices) = (breaks, needy, from_fn(|lane| first + lane));
            if self.taken.0 == u8::MAX {
                self.empty(results);
            }
        }
    }

    /// Writes the scales of the waiting draws to their `results`.
    fn empty(&mut self, results: &mut [DateError]) {
        if self.taken.0 == 0 {
            return;
        }
        let scales = self.refit.scales(&mut self.draws, &self.breaks);
        for lane in &mut self.taken {
            // A draw that fits exactly has no finite scale. It has found the break exactly, so its
            // scaled error is 0.
            results[self.indices[lane]].scale =
                if scales[lane].is_finite() { scales[lane] } else { 0.0 };
        }
    }
}

/// Overwrites each lane of `target` that is not `kept`, with the lane of `source` that `sources`
/// names for it.
fn copy_lanes(target: &mut [Lanes], kept: LaneSet, source: &[Lanes], sources: [usize; LANES]) {
    // The permutation is given by bytes: lane k consists of the bytes 8k to 8k + 7.
    let bytes_of = |lane: usize| 0x0706_0504_0302_0100 + 0x0808_0808_0808_0808 * lane as u64;
    let bytes: [_; LANES] = from_fn(|to| bytes_of(sources[to]).to_le_bytes());
    vectorised!(|simd| {
        let bytes = u8x64::from_slice(simd, bytes.as_flattened());
        let kept = mask64x8::from_bitmask(simd, kept.0.into());
        for (target, source) in target.iter_mut().zip(source) {
            let moved = load(simd, source).swizzle_dyn(bytes);
            *target = kept.select(load(simd, target), moved).to_array();
        }
    })
}

/// The regression of a draw plus `signal` with a break at a known date, and the tables for it.
struct Refit<'a> {
    design: &'a SlopeDesign,
    signal: &'a [f64],
    fourier: Arc<LaneFourier>,
    /// For each position k from 1, the sum of x_t·deviation_t′ over t ≤ k, by rows.
    overlaps: Vec<f64>,
    /// The squared moduli of the first regressor's Fourier ordinates, times their `multiplicity`.
    powers: Vec<f64>,
}

impl<'a> Refit<'a> {
    fn new(design: &'a SlopeDesign, signal: &'a [f64]) -> Self {
        let SlopeDesign { n, width, .. } = *design;
        let mut overlaps = vec![0.0; design.candidates.last * width * width];
        for (i, j) in (0..width).flat_map(|i| (0..width).map(move |j| (i, j))) {
            let mut sum = 0.0;
            for (t, matrix) in overlaps.chunks_exact_mut(width * width).enumerate() {
                sum += design.regressors[t * width + i] * design.deviations[t * width + j];
                matrix[i * width + j] = sum;
            }
        }
        let ordinates = design.spectra[0].iter().enumerate();
        let powers = ordinates.map(|(j, w)| multiplicity(j, n) * w.norm_sqr()).collect();
        Self { design, signal, fourier: LaneFourier::new(n), overlaps, powers }
    }

    /// Returns the scale of each of eight `draws`, which it overwrites, given their `breaks`.
    fn scales(&self, draws: &mut LaneDraws, breaks: &LaneBreaks) -> Lanes {
        let design = self.design;
        // `vectorised!` runs its body with `simd`, the processor's instruction set. `by_regressor!`
        // makes the two arrays, each with a zero vector for each regressor.
        vectorised!(|simd| by_regressor!(simd, design, |[slopes, changes]| {
            self.estimate(simd, breaks, slopes, changes);
            self.remove_changes(simd, draws.terms_mut(), breaks, changes);
            let variances = self.score_variances(simd, draws, slopes, changes);
            // This is the squared size of the break, n·δ*′Σ̂δ*, since `moments` is n·Σ̂. That is
            // the identity matrix only if the regressors have mean zero.
            let mut size = splat(simd, 0.0);
            for (i, &left) in changes.iter().enumerate() {
                for (j, &right) in changes.iter().enumerate() {
                    size += left * right * design.moments[(i, j)];
                }
            }
            (size * size / (variances * design.n as f64)).to_array()
        }))
    }

    /// Writes the later slopes β* into `slopes`, and their change δ* = R′R·s into `changes`, which
    /// must be zeros. s is the sum, up to the break, of x_t times the residual without a break.
    /// R is the matrix [`SlopeDesign::root`] of the break's position: R′R is the inverse cross
    /// product of the regressors x_t·1(t ≤ k), net of a constant and x.
    #[inline(always)]
    fn estimate<S: Simd>(
        &self,
        simd: S,
        breaks: &LaneBreaks,
        slopes: &mut [Vector<S>],
        changes: &mut [Vector<S>],
    ) {
        let (width, (unbroken_slopes, scores)) = (changes.len(), breaks.slopes_and_scores());
        let positions = breaks.positions();
        // Gathers entry (i, j) of each lane's matrix, from a table that starts at position `first`.
        let entries = |table: &[f64], first: usize, i: usize, j: usize| -> Lanes {
            from_fn(|lane| table[((positions[lane] as usize - first) * width + i) * width + j])
        };
        let root = |i, j| entries(&self.design.roots, self.design.candidates.first, i, j);
        for i in 0..width {
            let mut factor = splat(simd, 0.0);
            for (j, score) in scores[..width].iter().enumerate() {
                factor += load(simd, &root(i, j)) * load(simd, score);
            }
            for (j, change) in changes.iter_mut().enumerate() {
                *change += load(simd, &root(i, j)) * factor;
            }
        }
        for (j, (slope, unbroken)) in slopes.iter_mut().zip(unbroken_slopes).enumerate() {
            *slope = load(simd, unbroken);
            for (i, &change) in changes.iter().enumerate() {
                *slope -= change * load(simd, &entries(&self.overlaps, 1, i, j));
            }
        }
    }

    /// Adds the signal to `errors`, and subtracts δ*′x_t before the break.
    #[inline(always)]
    fn remove_changes<S: Simd>(
        &self,
        simd: S,
        errors: &mut [Lanes],
        breaks: &LaneBreaks,
        changes: &[Vector<S>],
    ) {
        let (positions, mut time) = (load(simd, &breaks.positions()), splat(simd, 0.0));
        let rows = self.design.regressors.chunks_exact(changes.len()).zip(self.signal);
        for (error, (x, &signal)) in errors.iter_mut().zip(rows) {
            let later = load(simd, error) + signal;
            let mut earlier = later;
            for (&change, &x) in changes.iter().zip(x) {
                earlier = (-change).mul_add(x, earlier);
            }
            *error = time.simd_lt(positions).select(earlier, later).to_array();
            time += 1.0;
        }
    }

    /// Computes n·δ*′Ω̂*δ* from the series that [`Self::remove_changes`] left in `draws`.
    ///
    /// The result is the sum of |û_j|²·|δ*′w_j|²/n² over the frequencies j from 1 to n − 1. Here
    /// w_j is the Fourier ordinate of the regressors (`spectra`), and û_j that of the residuals:
    /// the series less `slopes` times x. The frequencies j and n − j give equal terms, so only
    /// j ≤ n/2 is visited, and `multiplicity` doubles the terms that stand for two.
    #[inline(always)]
    fn score_variances<S: Simd>(
        &self,
        simd: S,
        LaneDraws { pairs, room, .. }: &mut LaneDraws,
        slopes: &[Vector<S>],
        changes: &[Vector<S>],
    ) -> Vector<S> {
        let (n, spectra) = (self.design.n, &self.design.spectra[..changes.len()]);
        let (first, powers) = (&spectra[0][..], &self.powers[..spectra[0].len()]);
        let mut total = splat(simd, 0.0);
        self.fourier.forward(
            simd,
            pairs,
            room,
            #[inline(always)]
            |j, ordinates| {
                let mut residual = Complexes::load(simd, &ordinates);
                // Adding to −0.0 changes no number, so the compiler can drop the first addition.
                let mut shift = Complexes { re: splat(simd, -0.0), im: splat(simd, -0.0) };
                for (i, (&slope, &change)) in slopes.iter().zip(changes).enumerate() {
                    let ordinate = if i == 0 { first[j] } else { spectra[i][j] };
                    let Complexes { re, im } = Complexes::splat(simd, ordinate);
                    residual.re = re.mul_add(-slope, residual.re);
                    residual.im = im.mul_add(-slope, residual.im);
                    shift = shift + Complexes { re: re * change, im: im * change };
                }
                // A single change is a common factor, which is applied at the end.
                let weight = match changes {
                    [_] => splat(simd, powers[j]),
                    _ => shift.squared_modulus() * multiplicity(j, n),
                };
                total += residual.squared_modulus() * weight;
            },
        );
        if let [change] = *changes {
            total *= change * change;
        }
        total / (n as f64).powi(2)
    }
}
