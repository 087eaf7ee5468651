//! The inner loop of the bootstraps for a break in the slopes of a regression: it scans every
//! candidate break date, for eight bootstrap draws at once, one in each lane of a SIMD vector.
//!
//! A *candidate* k is a number of observations before the break. Each draw of the errors is
//! regressed on a constant and the regressors x. The *score* s_k is the sum of x_t times the
//! residual over t ≤ k, and the *criterion* is ‖W_k·s_k‖², for a square matrix of weights W_k. The
//! weights decide what it measures. `stability_test` passes weights that make it the squared,
//! standardised change in the slopes, and needs its sum and its maximum. With the weights
//! `design.roots` it is the fall in the residual sum of squares, whose maximum dates the break. For
//! dating, a *signal* is added to each draw: the fitted effect of the break, net of what a constant
//! and x explain.
//!
//! A `SlopeDesign` holds `width` numbers for each observation in `regressors` (x_t) and in
//! `deviations` (x_t less its mean). The regressors are transformed so that the deviations are
//! orthonormal, so a slope is a plain inner product.
//!
//! `Lanes` (in memory) and `Vector` (in registers) hold one number for each draw, `splat` repeats a
//! number in all lanes, and `draws.terms()` has the errors by observation. `vectorised!` runs its
//! body with `simd`, the best instruction set at hand.

use super::design::SlopeDesign;
use crate::numeric::lanes::*;
use crate::tools::bootstrap::LaneDraws;

/// Runs `$body` with arrays that hold a zero vector for each regressor. With a single
/// regressor the compiler knows their length, so that they stay in registers and its loops vanish.
macro_rules! by_regressor {
    ($simd:ident, $design:expr, |[$($array:ident),+]| $body:expr) => {
        if $design.width == 1 {
            $(let $array = &mut [splat($simd, 0.0)][..];)+
            $body
        } else {
            $(let $array = &mut vec![splat($simd, 0.0); $design.width][..];)+
            $body
        }
    };
}
pub(super) use by_regressor;

/// The regression of each of eight draws on a constant and the regressors.
pub(super) struct Projection<'a, S: Simd> {
    mean: Vector<S>,
    pub(super) slopes: &'a mut [Vector<S>],
}

impl<'a, S: Simd> Projection<'a, S> {
    /// Regresses the draws `errors` on the design's orthonormal regressors. `slopes` must be zeros,
    /// and receives the result.
    #[inline(always)]
    pub(super) fn new(
        simd: S,
        design: &SlopeDesign,
        errors: &[Lanes],
        slopes: &'a mut [Vector<S>],
    ) -> Self {
        let mut total = splat(simd, 0.0);
        for (error, deviations) in errors.iter().zip(design.deviations.chunks_exact(slopes.len())) {
            total += load(simd, error);
            for (slope, &deviation) in slopes.iter_mut().zip(deviations) {
                *slope += load(simd, error) * deviation;
            }
        }
        Self { mean: total / errors.len() as f64, slopes }
    }

    /// The residual of one observation, plus any `signal`. `deviations` are its centred regressors.
    #[inline(always)]
    pub(super) fn residual(
        &self,
        simd: S,
        error: &Lanes,
        deviations: &[f64],
        signal: Option<f64>,
    ) -> Vector<S> {
        let mut fitted = self.mean;
        for (slope, &deviation) in self.slopes.iter().zip(deviations) {
            fitted = slope.mul_add(deviation, fitted);
        }
        let residual = load(simd, error) - fitted;
        if let Some(signal) = signal { residual + signal } else { residual }
    }

    /// Adds to `scores` the [`Self::residual`] of one observation times its regressors `x`.
    #[inline(always)]
    fn add_score(
        &self,
        simd: S,
        scores: &mut [Vector<S>],
        error: &Lanes,
        (x, deviations): (&[f64], &[f64]),
        signal: Option<f64>,
    ) {
        let residual = self.residual(simd, error, deviations, signal);
        for (score, &x) in scores.iter_mut().zip(x) {
            *score = residual.mul_add(x, *score);
        }
    }
}

/// The sum and the maximum of a criterion over the candidates, for each of eight draws.
#[derive(Clone, Copy)]
pub(super) struct SumsAndMaxima {
    pub(super) sums: Lanes,
    pub(super) maxima: Lanes,
}

/// Summarises each draw's criterion under `weights`: first as it stands, and then *levelled*, that
/// is, multiplied by the factor in `levelling` for each candidate, which gives it the same variance
/// at every date.
pub(super) fn sums_and_maxima(
    design: &SlopeDesign,
    draws: &LaneDraws,
    weights: &[f64],
    levelling: &[f64],
) -> [SumsAndMaxima; 2] {
    vectorised!(|simd| by_regressor!(simd, design, |[slopes, scores]| {
        let fit = Projection::new(simd, design, draws.terms(), slopes);
        let [mut sum, mut largest, mut level_sum, mut level_largest] = [splat(simd, 0.0); 4];
        CriterionScan { design, errors: draws.terms(), signal: None, weights }.run(
            simd,
            &fit,
            scores,
            #[inline(always)]
            |candidate, criterion| {
                let levelled = criterion * levelling[candidate];
                (sum, level_sum) = (sum + criterion, level_sum + levelled);
                (largest, level_largest) = (largest.max(criterion), level_largest.max(levelled));
            },
        );
        [
            SumsAndMaxima { sums: sum.to_array(), maxima: largest.to_array() },
            SumsAndMaxima { sums: level_sum.to_array(), maxima: level_largest.to_array() },
        ]
    }))
}

/// The least-squares break position (the number of observations before the break) of each draw plus
/// `signal`. The signal must be orthogonal to the constant and the regressors.
pub(super) fn positions(design: &SlopeDesign, draws: &LaneDraws, signal: &[f64]) -> Lanes {
    vectorised!(|simd| by_regressor!(simd, design, |[slopes, scores]| {
        let fit = Projection::new(simd, design, draws.terms(), slopes);
        best_positions(simd, design, draws.terms(), signal, &fit, scores).to_array()
    }))
}

/// Computes [`positions`] for draws whose regression `fit` is at hand. `scores` is scratch space,
/// and must be zeros.
#[inline(always)]
pub(super) fn best_positions<S: Simd>(
    simd: S,
    design: &SlopeDesign,
    errors: &[Lanes],
    signal: &[f64],
    fit: &Projection<S>,
    scores: &mut [Vector<S>],
) -> Vector<S> {
    let [mut largest, mut best, mut index] = [splat(simd, 0.0); 3];
    CriterionScan { design, errors, signal: Some(signal), weights: &design.roots }.run(
        simd,
        fit,
        scores,
        #[inline(always)]
        |_, criterion| {
            // The comparison is strict, so each lane keeps the first index of its maximum.
            best = criterion.simd_gt(largest).select(index, best);
            largest = largest.max(criterion);
            index += 1.0;
        },
    );
    best + design.candidates.first as f64
}

/// The inputs of one pass over the candidates.
struct CriterionScan<'a> {
    design: &'a SlopeDesign,
    /// The eight draws, by observation.
    errors: &'a [Lanes],
    signal: Option<&'a [f64]>,
    /// The square matrix W_k of each candidate in turn, by rows.
    weights: &'a [f64],
}

impl CriterionScan<'_> {
    /// Calls `visit` with the index of each candidate, and the ‖W_k·s_k‖² of every draw there.
    /// `scores` accumulates s_k, and must start as zeros.
    #[inline(always)]
    fn run<S: Simd>(
        self,
        simd: S,
        fit: &Projection<S>,
        scores: &mut [Vector<S>],
        mut visit: impl FnMut(usize, Vector<S>),
    ) {
        let Self { design, errors, signal, weights } = self;
        let (width, skipped) = (scores.len(), design.candidates.first - 1);
        let (count, x, deviations) =
            (weights.len() / (width * width), &design.regressors, &design.deviations);
        let rows = |from: usize| {
            x[from * width..]
                .chunks_exact(width)
                .zip(deviations[from * width..].chunks_exact(width))
        };
        // The observations before the first candidate only add to the scores.
        for (t, (error, row)) in errors[..skipped].iter().zip(rows(0)).enumerate() {
            fit.add_score(simd, scores, error, row, signal.map(|signal| signal[t]));
        }
        let signal = signal.map(|signal| &signal[skipped..][..count]);
        let later = errors[skipped..][..count].iter().zip(rows(skipped));
        for (candidate, ((error, row), matrix)) in
            later.zip(weights.chunks_exact(width * width)).enumerate()
        {
            fit.add_score(simd, scores, error, row, signal.map(|signal| signal[candidate]));
            // Adding to −0 changes no number, unlike adding to +0, so the compiler can drop the
            // first addition of a sum that starts there.
            let mut criterion = splat(simd, -0.0);
            for row in matrix.chunks_exact(width) {
                let mut weighted = splat(simd, -0.0);
                for (score, &weight) in scores.iter().zip(row) {
                    weighted += *score * weight;
                }
                criterion += weighted * weighted;
            }
            visit(candidate, criterion);
        }
    }
}
