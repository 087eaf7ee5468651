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
//! Eight draws are handled at once, one in each *lane* of a SIMD vector. `Lanes` and `Vector` hold
//! one number for each draw, `splat` repeats a number in all lanes, and `draws.terms()` has the
//! errors by observation. A `SlopeDesign` holds the `width` regressors, transformed so that their
//! `deviations` from the mean are orthonormal. A slope is thus a plain inner product with those.

use std::array::from_fn;

use super::design::{SlopeDesign, multiplicity};
use super::regression_break::DatedBreak;
use super::scan::{self, Projection, by_regressor};
use crate::Result;
use crate::numeric::LaneFourier;
use crate::numeric::lanes::*;
use crate::tools::bootstrap::{LaneDraws, Resampler, bootstrap};

/// The error of the date in one draw.
#[derive(Clone, Copy, Default)]
pub(super) struct DateError {
    /// The position estimated in the draw, less the position estimated in the data.
    pub(super) error: f64,
    /// The factor that makes the error pivotal, or 1 if scales were not asked for.
    pub(super) scale: f64,
}

/// Dates the break in each of `reps` draws of errors from `resampler`, with their scales if
/// `is_scaled`. `dated` is the fit to the data.
pub(super) fn date_errors(
    dated: &DatedBreak,
    resampler: &dyn Resampler,
    is_scaled: bool,
    reps: usize,
    seed: u64,
) -> Result<Vec<DateError>> {
    let DatedBreak { design, fit, .. } = dated;
    let (signal, fourier) = (&dated.signal(), is_scaled.then(|| LaneFourier::new(design.n)));
    // The outer closure runs once for each thread, and the inner one for each eight draws.
    bootstrap(resampler, design.n, reps, seed, || {
        |draws: &mut LaneDraws| {
            let [positions, scales] = match &fourier {
                Some(fourier) => positions_and_scales(design, signal, fourier, draws),
                None => [scan::positions(design, draws, signal), [1.0; LANES]],
            };
            from_fn(|lane| DateError {
                error: positions[lane] - fit.position as f64,
                // A draw that fits exactly has no finite scale. It has found the break exactly, so
                // its scaled error is 0.
                scale: if scales[lane].is_finite() { scales[lane] } else { 0.0 },
            })
        }
    })
}

/// The break position and the scale of each of eight draws. It overwrites `draws` as scratch space.
fn positions_and_scales(
    design: &SlopeDesign,
    signal: &[f64],
    fourier: &LaneFourier,
    draws: &mut LaneDraws,
) -> [Lanes; 2] {
    // `vectorised!` runs its body with `simd`, the processor's instruction set. `by_regressor!`
    // makes the three arrays, each with a zero vector for each regressor. `fit` is the regression
    // of the errors on a constant and x, without a break. The scan uses `scores` as scratch space.
    vectorised!(|simd| by_regressor!(simd, design, |[slopes, scores, changes]| {
        let mut fit = Projection::new(simd, design, draws.terms(), slopes);
        let positions = scan::best_positions(simd, design, draws.terms(), signal, &fit, scores);
        let refit = Refit { simd, design, signal, positions };
        refit.estimate_changes(draws.terms(), &fit, scores, changes);
        refit.remove_changes(draws.terms_mut(), &mut fit, changes);
        // `pairs` is the storage behind `terms()`, and holds two observations in each complex
        // number. The transform overwrites it with the Fourier ordinates, in the order that
        // `places` gives, and uses `room` as scratch space.
        fourier.forward(&mut draws.pairs, &mut draws.room);
        let variances = refit.score_variances(&draws.pairs, fourier.places(), &fit, changes);
        // This is the squared size of the break, n·δ*′Σ̂δ*, since `moments` is n·Σ̂. That is the
        // identity matrix only if the regressors have mean zero.
        let mut size = splat(simd, 0.0);
        for (i, &left) in changes.iter().enumerate() {
            for (j, &right) in changes.iter().enumerate() {
                size += left * right * design.moments[(i, j)];
            }
        }
        [positions.to_array(), (size * size / (variances * design.n as f64)).to_array()]
    }))
}

/// The regression of each draw plus `signal`, with its break at `positions`.
#[derive(Clone, Copy)]
struct Refit<'a, S: Simd> {
    simd: S,
    design: &'a SlopeDesign,
    signal: &'a [f64],
    positions: Vector<S>,
}

impl<'a, S: Simd> Refit<'a, S> {
    /// For each observation: its `width` regressors, their deviations from the mean, and the
    /// signal.
    #[inline(always)]
    fn rows(self, width: usize) -> impl Iterator<Item = ((&'a [f64], &'a [f64]), &'a f64)> {
        let SlopeDesign { regressors, deviations, .. } = self.design;
        regressors.chunks_exact(width).zip(deviations.chunks_exact(width)).zip(self.signal)
    }

    /// Keeps `values` in the lanes where the observation with index `time`, counted from 0, comes
    /// before the break, and zeroes the other lanes.
    #[inline(always)]
    fn if_earlier(self, time: Vector<S>, values: Vector<S>) -> Vector<S> {
        time.simd_lt(self.positions).select(values, splat(self.simd, 0.0))
    }

    /// Writes the change in the slopes, δ* = R′R·s, into `changes`, which must be zeros. s is the
    /// sum, up to the break, of x_t times the residual without a break, and is formed in `scores`.
    /// R is the matrix [`SlopeDesign::root`] of the break's position: R′R is the inverse cross
    /// product of the regressors x_t·1(t ≤ k), net of a constant and x.
    #[inline(always)]
    fn estimate_changes(
        self,
        errors: &[Lanes],
        fit: &Projection<S>,
        scores: &mut [Vector<S>],
        changes: &mut [Vector<S>],
    ) {
        let (simd, width, end) = (self.simd, scores.len(), self.positions.reduce_max() as usize);
        let mut time = splat(simd, 0.0);
        // `time` is still zero, so this clears what the scan left in `scores`.
        scores.fill(time);
        for (error, ((x, deviations), &signal)) in errors[..end].iter().zip(self.rows(width)) {
            let residual =
                self.if_earlier(time, fit.residual(simd, error, deviations, Some(signal)));
            for (score, &x) in scores.iter_mut().zip(x) {
                *score += residual * x;
            }
            time += 1.0;
        }
        let roots = self.positions.to_array().map(|position| self.design.root(position as usize));
        let entry = |i: usize, j: usize| roots.map(|root| root[i * width + j]);
        for i in 0..width {
            let mut factor = splat(simd, 0.0);
            for (j, &score) in scores.iter().enumerate() {
                factor += load(simd, &entry(i, j)) * score;
            }
            for (j, change) in changes.iter_mut().enumerate() {
                *change += load(simd, &entry(i, j)) * factor;
            }
        }
    }

    /// Adds the signal to `errors`, and subtracts δ*′x_t before the break. Updates `fit.slopes` to
    /// be the slopes of the resulting series on the regressors.
    #[inline(always)]
    fn remove_changes(self, errors: &mut [Lanes], fit: &mut Projection<S>, changes: &[Vector<S>]) {
        let (simd, mut time) = (self.simd, splat(self.simd, 0.0));
        for (error, ((x, deviations), &signal)) in errors.iter_mut().zip(self.rows(changes.len())) {
            // Adding to −0.0 changes no number, so the compiler can drop the first addition.
            let mut shift = splat(simd, -0.0);
            for (&change, &x) in changes.iter().zip(x) {
                shift += change * x;
            }
            let shift = self.if_earlier(time, shift);
            for (slope, &deviation) in fit.slopes.iter_mut().zip(deviations) {
                *slope -= shift * deviation;
            }
            *error = (load(simd, error) + (splat(simd, signal) - shift)).to_array();
            time += 1.0;
        }
    }

    /// Computes n·δ*′Ω̂*δ* from the Fourier `ordinates` of the series that [`Self::remove_changes`]
    /// left. The ordinate of frequency j is at `frequency_indices[j]`.
    ///
    /// The result is the sum of |û_j|²·|δ*′w_j|²/n² over the frequencies j from 1 to n − 1. Here
    /// w_j is the ordinate of the regressors (`spectra`), and û_j that of the residuals: the series
    /// less `fit.slopes` times x. The frequencies j and n − j give equal terms, so only j ≤ n/2 is
    /// stored, and `multiplicity` doubles the terms that stand for two.
    #[inline(always)]
    fn score_variances(
        self,
        ordinates: &[ComplexLanes],
        frequency_indices: &[u32],
        fit: &Projection<S>,
        changes: &[Vector<S>],
    ) -> Vector<S> {
        let (simd, n, spectra) = (self.simd, self.design.n, &self.design.spectra[..changes.len()]);
        let mut total = splat(simd, 0.0);
        for (j, &index) in frequency_indices.iter().enumerate().skip(1) {
            let mut residual = Complexes::load(simd, &ordinates[index as usize]);
            let mut shift = Complexes { re: splat(simd, -0.0), im: splat(simd, -0.0) };
            for ((spectrum, &slope), &change) in spectra.iter().zip(&*fit.slopes).zip(changes) {
                let Complexes { re, im } = Complexes::splat(simd, spectrum[j]);
                residual.re = re.mul_add(-slope, residual.re);
                residual.im = im.mul_add(-slope, residual.im);
                shift = shift + Complexes { re: re * change, im: im * change };
            }
            total += residual.squared_modulus() * shift.squared_modulus() * multiplicity(j, n);
        }
        total / (n as f64).powi(2)
    }
}
