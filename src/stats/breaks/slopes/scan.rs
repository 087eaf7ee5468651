//! The running sums of [`SlopeDesign::criterion`], for eight draws at once.

use super::design::SlopeDesign;
use crate::stats::numeric::lanes::*;
use crate::stats::tools::bootstrap::Draws;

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

/// The regression of each draw on a constant and the regressors.
pub(super) struct Projection<'a, S: Simd> {
    mean: Vector<S>,
    pub(super) slopes: &'a mut [Vector<S>],
}

impl<'a, S: Simd> Projection<'a, S> {
    /// `slopes` are zeros.
    #[inline(always)]
    pub(super) fn new(
        simd: S,
        design: &SlopeDesign,
        terms: &[Lanes],
        slopes: &'a mut [Vector<S>],
    ) -> Self {
        let mut total = splat(simd, 0.0);
        for (term, deviations) in terms.iter().zip(design.deviations.chunks_exact(slopes.len())) {
            total += load(simd, term);
            for (slope, &deviation) in slopes.iter_mut().zip(deviations) {
                *slope += load(simd, term) * deviation;
            }
        }
        Self { mean: total / terms.len() as f64, slopes }
    }

    /// What the regression leaves of an observation, plus any `signal`.
    #[inline(always)]
    pub(super) fn residual(
        &self,
        simd: S,
        term: &Lanes,
        deviations: &[f64],
        signal: Option<f64>,
    ) -> Vector<S> {
        let mut fitted = self.mean;
        for (slope, &deviation) in self.slopes.iter().zip(deviations) {
            fitted = slope.mul_add(deviation, fitted);
        }
        let residual = load(simd, term) - fitted;
        if let Some(signal) = signal { residual + signal } else { residual }
    }

    /// Adds that times the regressors to the scores.
    #[inline(always)]
    fn add_score(
        &self,
        simd: S,
        scores: &mut [Vector<S>],
        term: &Lanes,
        (x, deviations): (&[f64], &[f64]),
        signal: Option<f64>,
    ) {
        let residual = self.residual(simd, term, deviations, signal);
        for (score, &x) in scores.iter_mut().zip(x) {
            *score = residual.mul_add(x, *score);
        }
    }
}

/// The sum and the largest value of each draw's criterion: as it stands, and times `levelling`.
pub(super) fn sums_and_maxima(
    design: &SlopeDesign,
    draws: &Draws,
    weights: &[f64],
    levelling: &[f64],
) -> [[Lanes; 2]; 2] {
    vectorised!(|simd| by_regressor!(simd, design, |[slopes, scores]| {
        let fit = Projection::new(simd, design, draws.terms(), slopes);
        let [mut sum, mut largest, mut level_sum, mut level_largest] = [splat(simd, 0.0); 4];
        Scan { design, terms: draws.terms(), signal: None, weights }.run(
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
        [[sum.to_array(), largest.to_array()], [level_sum.to_array(), level_largest.to_array()]]
    }))
}

/// The least-squares break position of each draw plus `signal`, which the regressors without a
/// break must not explain.
pub(super) fn positions(design: &SlopeDesign, draws: &Draws, signal: &[f64]) -> Lanes {
    vectorised!(|simd| by_regressor!(simd, design, |[slopes, scores]| {
        let fit = Projection::new(simd, design, draws.terms(), slopes);
        best_positions(simd, design, draws.terms(), signal, &fit, scores).to_array()
    }))
}

/// [`positions`], for draws that are projected already. `scores` are zeros, to work in.
#[inline(always)]
pub(super) fn best_positions<S: Simd>(
    simd: S,
    design: &SlopeDesign,
    terms: &[Lanes],
    signal: &[f64],
    fit: &Projection<S>,
    scores: &mut [Vector<S>],
) -> Vector<S> {
    let [mut largest, mut best, mut here] = [splat(simd, 0.0); 3];
    Scan { design, terms, signal: Some(signal), weights: &design.roots }.run(
        simd,
        fit,
        scores,
        #[inline(always)]
        |_, criterion| {
            best = criterion.simd_gt(largest).select(here, best);
            largest = largest.max(criterion);
            here += 1.0;
        },
    );
    best + design.candidates.first as f64
}

struct Scan<'a> {
    design: &'a SlopeDesign,
    terms: &'a [Lanes],
    signal: Option<&'a [f64]>,
    weights: &'a [f64],
}

impl Scan<'_> {
    /// Gives `take` the index of each candidate, and the ‖W_k·s_k‖² of every draw there.
    #[inline(always)]
    fn run<S: Simd>(
        self,
        simd: S,
        fit: &Projection<S>,
        scores: &mut [Vector<S>],
        mut take: impl FnMut(usize, Vector<S>),
    ) {
        let Self { design, terms, signal, weights } = self;
        let (width, skipped) = (scores.len(), design.candidates.first - 1);
        let (count, x, deviations) =
            (weights.len() / (width * width), &design.regressors, &design.deviations);
        let rows = |from: usize| {
            x[from * width..]
                .chunks_exact(width)
                .zip(deviations[from * width..].chunks_exact(width))
        };
        for (t, (term, row)) in terms[..skipped].iter().zip(rows(0)).enumerate() {
            fit.add_score(simd, scores, term, row, signal.map(|signal| signal[t]));
        }
        let signal = signal.map(|signal| &signal[skipped..][..count]);
        let later = terms[skipped..][..count].iter().zip(rows(skipped));
        for (candidate, ((term, row), matrix)) in
            later.zip(weights.chunks_exact(width * width)).enumerate()
        {
            fit.add_score(simd, scores, term, row, signal.map(|signal| signal[candidate]));
            // Adding to −0 changes no number, so the compiler drops that addition.
            let mut criterion = splat(simd, -0.0);
            for row in matrix.chunks_exact(width) {
                let mut weighted = splat(simd, -0.0);
                for (score, &weight) in scores.iter().zip(row) {
                    weighted += *score * weight;
                }
                criterion += weighted * weighted;
            }
            take(candidate, criterion);
        }
    }
}
