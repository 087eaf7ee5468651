//! Bootstrap draws of the error k* − k̂ of the break date, and of its scale (δ*′Σ̂δ*)²/(δ*′Ω̂*δ*)
//! (steps 4 and 5 of section 2.6).

use std::array::from_fn;

use super::design::{SlopeDesign, multiplicity};
use super::regression_break::Dated;
use super::scan::{self, Projection, by_regressor};
use crate::stats::Result;
use crate::stats::numeric::LaneFourier;
use crate::stats::numeric::lanes::*;
use crate::stats::tools::bootstrap::{Draws, Resampler, bootstrap};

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
    let (signal, fourier) = (&dated.signal(), is_scaled.then(|| LaneFourier::new(design.n)));
    bootstrap(resampler, design.n, reps, seed, || {
        |draws: &mut Draws| {
            let [positions, scales] = match &fourier {
                Some(fourier) => positions_and_scales(design, signal, fourier, draws),
                None => [scan::positions(design, draws, signal), [1.0; LANES]],
            };
            from_fn(|lane| DateError {
                error: positions[lane] - fit.position as f64,
                // A draw that fits exactly has found the break exactly.
                scale: if scales[lane].is_finite() { scales[lane] } else { 0.0 },
            })
        }
    })
}

/// It spoils the draws.
fn positions_and_scales(
    design: &SlopeDesign,
    signal: &[f64],
    fourier: &LaneFourier,
    draws: &mut Draws,
) -> [Lanes; 2] {
    vectorised!(|simd| by_regressor!(simd, design, |[slopes, scores, changes]| {
        let mut fit = Projection::new(simd, design, draws.terms(), slopes);
        let positions = scan::best_positions(simd, design, draws.terms(), signal, &fit, scores);
        let refit = Refit { simd, design, signal, positions };
        refit.estimate_changes(draws.terms(), &fit, scores, changes);
        refit.remove_changes(draws.terms_mut(), &mut fit, changes);
        fourier.forward(&mut draws.pairs, &mut draws.room);
        let variances = refit.score_variances(&draws.pairs, fourier.places(), &fit, changes);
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
    /// The regressors, their deviations and the signal at each date.
    #[inline(always)]
    fn rows(self, width: usize) -> impl Iterator<Item = ((&'a [f64], &'a [f64]), &'a f64)> {
        let SlopeDesign { regressors, deviations, .. } = self.design;
        regressors.chunks_exact(width).zip(deviations.chunks_exact(width)).zip(self.signal)
    }

    /// The values of the draws whose break comes after this many observations, and else 0.
    #[inline(always)]
    fn if_earlier(self, time: Vector<S>, values: Vector<S>) -> Vector<S> {
        time.simd_lt(self.positions).select(values, splat(self.simd, 0.0))
    }

    /// δ* = R′R·s, into `changes`, which are zeros.
    #[inline(always)]
    fn estimate_changes(
        self,
        terms: &[Lanes],
        fit: &Projection<S>,
        scores: &mut [Vector<S>],
        changes: &mut [Vector<S>],
    ) {
        let (simd, width, end) = (self.simd, scores.len(), self.positions.reduce_max() as usize);
        let mut time = splat(simd, 0.0);
        scores.fill(time);
        for (term, ((x, deviations), &signal)) in terms[..end].iter().zip(self.rows(width)) {
            let residual =
                self.if_earlier(time, fit.residual(simd, term, deviations, Some(signal)));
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

    /// Adds the signal less δ*′x_t before the break, and makes the slopes those of the result.
    #[inline(always)]
    fn remove_changes(self, terms: &mut [Lanes], fit: &mut Projection<S>, changes: &[Vector<S>]) {
        let (simd, mut time) = (self.simd, splat(self.simd, 0.0));
        for (term, ((x, deviations), &signal)) in terms.iter_mut().zip(self.rows(changes.len())) {
            let mut shift = splat(simd, -0.0);
            for (&change, &x) in changes.iter().zip(x) {
                shift += change * x;
            }
            let shift = self.if_earlier(time, shift);
            for (slope, &deviation) in fit.slopes.iter_mut().zip(deviations) {
                *slope -= shift * deviation;
            }
            *term = (load(simd, term) + (splat(simd, signal) - shift)).to_array();
            time += 1.0;
        }
    }

    /// n·δ*′Ω̂*δ*, from the ordinates of the draws.
    #[inline(always)]
    fn score_variances(
        self,
        ordinates: &[Pair],
        places: &[u32],
        fit: &Projection<S>,
        changes: &[Vector<S>],
    ) -> Vector<S> {
        let (simd, n, spectra) = (self.simd, self.design.n, &self.design.spectra[..changes.len()]);
        let mut total = splat(simd, 0.0);
        for (j, &place) in places.iter().enumerate().skip(1) {
            let mut residual = Complexes::load(simd, &ordinates[place as usize]);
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
