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

use smallvec::{SmallVec, smallvec};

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
struct Projection<'a, S: Simd> {
    mean: Vector<S>,
    slopes: &'a mut [Vector<S>],
}

impl<'a, S: Simd> Projection<'a, S> {
    /// Regresses the draws `errors` on the design's orthonormal regressors. `slopes` receives the
    /// result.
    #[inline(always)]
    fn new(simd: S, design: &SlopeDesign, errors: &[Lanes], slopes: &'a mut [Vector<S>]) -> Self {
        let (fours, rest) = errors.as_chunks::<4>();
        let mut total = splat(simd, 0.0);
        for (slope, column) in slopes.iter_mut().zip(design.basis.columns()) {
            // Four partial sums, so that one addition need not wait for another.
            let [mut sums, mut products] = [[splat(simd, 0.0); 4]; 2];
            for (errors, deviations) in fours.iter().zip(column.as_chunks::<4>().0) {
                for k in 0..4 {
                    sums[k] += load(simd, &errors[k]);
                    products[k] = load(simd, &errors[k]).mul_add(deviations[k], products[k]);
                }
            }
            total = (sums[0] + sums[1]) + (sums[2] + sums[3]);
            *slope = (products[0] + products[1]) + (products[2] + products[3]);
            for (error, &deviation) in rest.iter().zip(&column[4 * fours.len()..]) {
                total += load(simd, error);
                *slope = load(simd, error).mul_add(deviation, *slope);
            }
        }
        Self { mean: total / errors.len() as f64, slopes }
    }

    /// Adds to `scores` the residual of one observation, plus any `signal`, times its regressors
    /// `x`. `deviations` are its centred regressors.
    #[inline(always)]
    fn add_score(
        &self,
        simd: S,
        scores: &mut [Vector<S>],
        error: &Lanes,
        (x, deviations): (&[f64], &[f64]),
        signal: Option<f64>,
    ) {
        let mut residual = load(simd, error) - self.mean;
        for (&slope, &deviation) in self.slopes.iter().zip(deviations) {
            residual = (-slope).mul_add(deviation, residual);
        }
        let residual = if let Some(signal) = signal { residual + signal } else { residual };
        // Each observation waits for this sum, and a plain addition is quicker than `mul_add`.
        for (score, &x) in scores.iter_mut().zip(x) {
            *score += residual * x;
        }
    }
}

/// Returns four statistics of each draw's criterion under `weights`. They are its sum over n and
/// the root of its maximum, first as it stands, and then *levelled*, that is, multiplied by the
/// factor in `levelling` for each candidate, which gives it the same variance at every date.
pub(super) fn stability_statistics(
    design: &SlopeDesign,
    draws: &LaneDraws,
    weights: &[f64],
    levelling: &[f64],
) -> [Lanes; 4] {
    vectorised!(|simd| by_regressor!(simd, design, |[slopes, scores]| {
        let fit = Projection::new(simd, design, draws.terms(), slopes);
        let levelling = &levelling[..weights.len() / (scores.len() * scores.len())];
        let [mut sum, mut largest, mut level_sum, mut level_largest] = [splat(simd, 0.0); 4];
        CriterionScan { design, errors: draws.terms(), signal: None, weights }.run(
            simd,
            &fit,
            scores,
            #[inline(always)]
            |candidate, criterion, _| {
                let levelled = criterion * levelling[candidate];
                (sum, level_sum) = (sum + criterion, level_sum + levelled);
                (largest, level_largest) = (largest.max(criterion), level_largest.max(levelled));
            },
        );
        [
            (sum / design.n as f64).to_array(),
            largest.sqrt().to_array(),
            (level_sum / design.n as f64).to_array(),
            level_largest.sqrt().to_array(),
        ]
    }))
}

/// The least-squares breaks of eight draws: their positions, then a row of slopes without a break
/// for each regressor, and then a row of scores at the break for each regressor.
#[derive(Default)]
pub(super) struct LaneBreaks(pub(super) SmallVec<[Lanes; 3]>);

impl LaneBreaks {
    /// The number of observations before each break.
    #[inline(always)]
    pub(super) fn positions(&self) -> Lanes {
        self.0[0]
    }

    #[inline(always)]
    pub(super) fn slopes_and_scores(&self) -> (&[Lanes], &[Lanes]) {
        self.0[1..].split_at(self.0.len() / 2)
    }
}

/// Dates the break in each draw plus `signal`, which must be orthogonal to the constant and the
/// regressors.
pub(super) fn date_breaks(design: &SlopeDesign, draws: &LaneDraws, signal: &[f64]) -> LaneBreaks {
    let mut rows = smallvec![Lanes::default(); 1 + 2 * design.width];
    vectorised!(|simd| by_regressor!(simd, design, |[slopes, scores, best_scores]| {
        let (errors, weights) = (draws.terms(), &design.roots);
        let fit = Projection::new(simd, design, errors, slopes);
        let [mut largest, mut best, mut index] = [splat(simd, 0.0); 3];
        CriterionScan { design, errors, signal: Some(signal), weights }.run(
            simd,
            &fit,
            scores,
            #[inline(always)]
            |_, criterion, scores| {
                // The comparison is strict, so each lane keeps the first index of its maximum.
                let is_better = criterion.simd_gt(largest);
                best = is_better.select(index, best);
                for (best_score, &score) in best_scores.iter_mut().zip(scores) {
                    *best_score = is_better.select(score, *best_score);
                }
                largest = largest.max(criterion);
                index += 1.0;
            },
        );
        let rows: &mut [Lanes] = &mut rows;
        rows[0] = (best + design.candidates.first as f64).to_array();
        for (j, (slope, score)) in fit.slopes.iter().zip(&*best_scores).enumerate() {
            (rows[1 + j], rows[1 + design.width + j]) = (slope.to_array(), score.to_array());
        }
    }));
    LaneBreaks(rows)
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
    /// Calls `visit` with the index of each candidate, and the ‖W_k·s_k‖² and s_k of every draw.
    /// `scores` accumulates s_k, and must start as zeros.
    #[inline(always)]
    fn run<S: Simd>(
        self,
        simd: S,
        fit: &Projection<S>,
        scores: &mut [Vector<S>],
        mut visit: impl FnMut(usize, Vector<S>, &[Vector<S>]),
    ) {
        let Self { design, errors, signal, weights } = self;
        let (width, skipped) = (scores.len(), design.candidates.first - 1);
        let (count, x, deviations) =
            (weights.len() / (width * width), &design.regressors, &design.deviations);
        let rows = x.chunks_exact(width).zip(deviations.chunks_exact(width));
        // The observations before the first candidate only add to the scores.
        for (t, (error, row)) in errors[..skipped].iter().zip(rows).enumerate() {
            fit.add_score(simd, scores, error, row, signal.map(|signal| signal[t]));
        }
        // Slices of a known length let the compiler drop the checks of bounds in the loop.
        let signal = signal.map(|signal| &signal[skipped..][..count]);
        let (errors, weights) = (&errors[skipped..][..count], &weights[..count * width * width]);
        let x = &x[skipped * width..][..count * width];
        let deviations = &deviations[skipped * width..][..count * width];
        for candidate in 0..count {
            let row = candidate * width..(candidate + 1) * width;
            let (row, signal) = ((&x[row.clone()], &deviations[row]), signal.map(|s| s[candidate]));
            fit.add_score(simd, scores, &errors[candidate], row, signal);
            let matrix = &weights[candidate * width * width..][..width * width];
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
            visit(candidate, criterion, scores);
        }
    }
}
