//! The Fourier transforms of eight real series of length n at once, one in each SIMD lane. The
//! bootstraps use it to transform eight resampled series together. The *ordinate* j of a series x
//! is X_j = Σ_t x_t·exp(−2πi·jt/n). Only j ≤ n/2 is kept, since X_{n−j} is the conjugate of X_j.
//!
//! The terms 2t and 2t + 1 are taken as one complex number, so that a complex transform of length
//! n/2 is enough. If n is odd, or has a prime factor above 5, the series go two at a time through
//! [`Fourier`], the ordinary transform of one complex series of any length.

use std::sync::Arc;

use super::butterflies::{BlockRoots, Passes, turn};
use super::fft::{Complex, FftScratch, Fourier};
use super::lanes::*;
use super::table_cache::cached_table;

/// A transform that works in a slice of ⌊n/2⌋ + 1 [`ComplexLanes`], each a pair of arrays with one
/// number for each series. Pair t holds the terms 2t and 2t + 1. The ordinates are not stored, but
/// passed to or taken from a closure, which must be `#[inline(always)]`.
pub struct LaneFourier {
    n: usize,
    algorithm: LaneAlgorithm,
}

enum LaneAlgorithm {
    /// A complex transform of half the length, which `passes` carries out in all lanes at once.
    /// `mirrors` has an entry for each j from 1 to n/4.
    HalfLength { passes: Passes, mirrors: Vec<Mirror> },
    /// Two series at a time, as the real and imaginary parts of one complex series. This inverse
    /// transform serves both directions, since at n − j it gives the forward transform at j.
    ByTwos(Arc<Fourier>),
}

/// What converts the ordinates j and n/2 − j of the half-length complex series into those of the
/// real series, and back.
///
/// Let a be the complex series' ordinate j, and b the conjugate of its ordinate n/2 − j. Then
/// X_j = (a + b)/2 + exp(−2πij/n)·(a − b)/(2i), whose two parts come from the even and the odd
/// terms. The difference of the parts is the conjugate of X_{n/2−j}.
struct Mirror {
    /// The indices at which the passes leave the complex series' ordinates j and n/2 − j.
    low: u32,
    high: u32,
    /// exp(−2πij/n)/(2i).
    forward: Complex,
    /// i·exp(2πij/n).
    inverse: Complex,
}

impl LaneFourier {
    /// Returns the transform of length `n`, from a process-wide cache if it has been made before.
    pub fn new(n: usize) -> Arc<Self> {
        cached_table(n, 3 * n, || {
            let (half, mut roots) = (n / 2, BlockRoots::one());
            // `Passes::new` gives `None` if `half` has a prime factor above 5.
            let passes = n.is_multiple_of(2).then(|| Passes::new(&mut roots, half)).flatten();
            let Some(passes) = passes else {
                return Self { n, algorithm: LaneAlgorithm::ByTwos(Fourier::inverse(n)) };
            };
            // Planning the passes has left in `roots` the k for each index of their output, which
            // is the sum of the terms times exp(+2πi·kt/half). That is the ordinate `half` − k.
            let mut indices = vec![0; half];
            (0..).zip(roots.numerators).for_each(|(index, k)| indices[(half - k) % half] = index);
            let mirror = |j: usize| {
                let inverse = Complex::I * turn(j, n);
                let (low, high) = (indices[j], indices[half - j]);
                Mirror { low, high, forward: 0.5 * inverse.conj(), inverse }
            };
            let mirrors = (1..=half / 2).map(mirror).collect();
            Self { n, algorithm: LaneAlgorithm::HalfLength { passes, mirrors } }
        })
    }

    /// Transforms the series in `data`, which it overwrites. Calls `visit` with each j from 1 to
    /// ⌊n/2⌋, in a shuffled order, and the ordinates j.
    #[inline(always)]
    pub fn forward<S: Simd>(
        &self,
        simd: S,
        data: &mut [ComplexLanes],
        workspace: &mut FftScratch,
        mut visit: impl FnMut(usize, ComplexLanes),
    ) {
        let half = self.n / 2;
        // The ordinates from `first_stored` on end up in `data`, each at its own index.
        let first_stored = match &self.algorithm {
            LaneAlgorithm::HalfLength { passes, mirrors } => {
                passes.forward(&mut data[..half]);
                for (j, mirror) in (1..).zip(mirrors) {
                    let a = Complexes::load(simd, &data[mirror.low as usize]);
                    let b = Complexes::load(simd, &data[mirror.high as usize]).conjugate();
                    let (sum, odd) = (a + b, (a - b).times(Complexes::splat(simd, mirror.forward)));
                    let (re, im) = (sum.re.mul_add(0.5, odd.re), sum.im.mul_add(0.5, odd.im));
                    visit(j, Complexes { re, im }.stored());
                    if 2 * j < half {
                        let (re, im) = (sum.re.mul_sub(0.5, odd.re), sum.im.mul_add(-0.5, odd.im));
                        visit(half - j, Complexes { re, im }.stored());
                    }
                }
                // These are the sums of the even and the odd terms, whose difference is X_{n/2}.
                let Complexes { re: even, im: odd } = Complexes::load(simd, &data[0]);
                data[half] = [(even - odd).to_array(), [0.0; LANES]];
                half
            }
            LaneAlgorithm::ByTwos(inverse) => {
                forward_by_twos(inverse, data, workspace);
                1
            }
        };
        for (j, &ordinates) in (first_stored..).zip(&data[first_stored..]) {
            visit(j, ordinates);
        }
    }

    /// Fills `data` with n times the series that have mean zero, and whose ordinates j are
    /// `ordinates(j)` for j from 1 to ⌊n/2⌋. Those at the frequency π are taken as real.
    #[inline(always)]
    pub fn inverse<S: Simd>(
        &self,
        simd: S,
        data: &mut [ComplexLanes],
        workspace: &mut FftScratch,
        ordinates: impl Fn(usize) -> ComplexLanes,
    ) {
        let half = self.n / 2;
        let first_stored = match self.algorithm {
            LaneAlgorithm::HalfLength { .. } => half,
            LaneAlgorithm::ByTwos(_) => 1,
        };
        for (j, pair) in (first_stored..).zip(&mut data[first_stored..]) {
            *pair = ordinates(j);
        }
        match &self.algorithm {
            LaneAlgorithm::HalfLength { passes, mirrors } => {
                let last = load(simd, &data[half][0]);
                data[0] = Complexes { re: last, im: -last }.stored();
                for (j, mirror) in (1..).zip(mirrors) {
                    let a = Complexes::load(simd, &ordinates(j));
                    let b = Complexes::load(simd, &ordinates(half - j)).conjugate();
                    let (sum, odd) = (a + b, (a - b).times(Complexes::splat(simd, mirror.inverse)));
                    data[mirror.low as usize] = (sum + odd).stored();
                    data[mirror.high as usize] =
                        Complexes { re: sum.re - odd.re, im: odd.im - sum.im }.stored();
                }
                passes.inverse(&mut data[..half]);
            }
            LaneAlgorithm::ByTwos(inverse) => {
                data[0] = ComplexLanes::default();
                inverse_by_twos(inverse, data, workspace);
            }
        }
    }
}

/// Replaces the terms in `data` by the ordinates 0 to ⌊n/2⌋, in order.
fn forward_by_twos(inverse: &Fourier, data: &mut [ComplexLanes], workspace: &mut FftScratch) {
    let n = inverse.0.len();
    by_twos(inverse, workspace, |a, b, row, transform| {
        let terms = data.as_flattened().iter();
        row.iter_mut().zip(terms).for_each(|(z, x)| *z = Complex::new(x[a], x[b]));
        transform(row);
        // With Z the transform of the complex series, `low` is Z_j and `high` the conjugate of
        // Z_{n−j}. Their half-sum is the ordinate of lane a, and their half-difference is i times
        // that of lane b.
        for (j, [re, im]) in data.iter_mut().enumerate() {
            let (low, high) = (row[(n - j) % n], row[j].conj());
            let (first, second) = (0.5 * (low + high), 0.5 * (low - high));
            (re[a], im[a], re[b], im[b]) = (first.re, first.im, second.im, -second.re);
        }
    })
}

/// Undoes [`forward_by_twos`], except that the result is multiplied by n.
fn inverse_by_twos(inverse: &Fourier, data: &mut [ComplexLanes], workspace: &mut FftScratch) {
    let n = inverse.0.len();
    by_twos(inverse, workspace, |a, b, row, transform| {
        // The row gets the ordinates of lane a plus i times those of lane b.
        for (j, [re, im]) in data.iter().enumerate() {
            if j == 0 || 2 * j == n {
                row[j] = Complex::new(re[a], re[b]);
            } else {
                row[j] = Complex::new(re[a] - im[b], im[a] + re[b]);
                row[n - j] = Complex::new(re[a] + im[b], re[b] - im[a]);
            }
        }
        transform(row);
        let terms = data.as_flattened_mut().iter_mut();
        terms.zip(row).for_each(|(x, z)| (x[a], x[b]) = (z.re, z.im));
    })
}

/// Calls `visit` for each two lanes, with their numbers, a scratch row of n complex numbers to copy
/// them into, and a function that transforms such a row.
fn by_twos(
    fourier: &Fourier,
    workspace: &mut FftScratch,
    mut visit: impl FnMut(usize, usize, &mut [Complex], &mut dyn FnMut(&mut [Complex])),
) {
    let (plan, n) = (&fourier.0, fourier.0.len());
    let (row, scratch) = workspace.lend(n + plan.get_inplace_scratch_len()).split_at_mut(n);
    for lane in (0..LANES).step_by(2) {
        visit(lane, lane + 1, row, &mut |row| plan.process_with_scratch(row, scratch));
    }
}
