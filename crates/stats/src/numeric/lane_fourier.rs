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

/// A transform that works in place on a slice of ⌊n/2⌋ + 1 [`ComplexLanes`], each a pair of arrays
/// with one number for each series. Before the transform, pair t holds the terms 2t and 2t + 1.
/// After it, each pair holds the real and imaginary parts of one ordinate, in a shuffled order.
pub struct LaneFourier {
    n: usize,
    /// For each j from 0 to ⌊n/2⌋, the index of the pair that holds the ordinate j.
    indices: Vec<u32>,
    algorithm: LaneAlgorithm,
}

enum LaneAlgorithm {
    /// A complex transform of half the length, which `passes` carries out in all lanes at once.
    /// `twiddles` holds exp(2πij/n) for j from 1 to n/4.
    HalfLength { passes: Passes, twiddles: Vec<Complex> },
    /// Two series at a time, as the real and imaginary parts of one complex series. This inverse
    /// transform serves both directions, since at n − j it gives the forward transform at j.
    ByTwos(Arc<Fourier>),
}

impl LaneFourier {
    /// Returns the transform of length `n`, from a process-wide cache if it has been made before.
    pub fn new(n: usize) -> Arc<Self> {
        cached_table(n, 2 * n, || {
            let (half, mut roots) = (n / 2, BlockRoots::one());
            let mut indices: Vec<u32> = (0..=half as u32).collect();
            // `Passes::new` gives `None` if `half` has a prime factor above 5.
            let passes = n.is_multiple_of(2).then(|| Passes::new(&mut roots, half)).flatten();
            let Some(passes) = passes else {
                return Self { n, indices, algorithm: LaneAlgorithm::ByTwos(Fourier::inverse(n)) };
            };
            // Planning the passes has left in `roots` the k for each index of their output, which
            // is the sum of the terms times exp(+2πi·kt/half). That is the ordinate `half` − k.
            let ordinates = (0..).zip(roots.numerators);
            ordinates.for_each(|(index, k)| indices[(half - k) % half] = index);
            let twiddles = (1..=half / 2).map(|j| turn(j, n)).collect();
            Self { n, indices, algorithm: LaneAlgorithm::HalfLength { passes, twiddles } }
        })
    }

    /// Returns, for each j from 0 to ⌊n/2⌋, the index in the transformed data of the ordinate j.
    pub fn places(&self) -> &[u32] {
        &self.indices
    }

    /// Replaces the n terms of each series by its ordinates.
    pub fn forward(&self, data: &mut [ComplexLanes], workspace: &mut FftScratch) {
        let (n, half) = (self.n, self.n / 2);
        match &self.algorithm {
            LaneAlgorithm::HalfLength { passes, twiddles } => {
                passes.forward(&mut data[..half]);
                // These are the sums of the even and the odd terms. The ordinate 0 is their sum,
                // and the ordinate n/2 their difference.
                let [even, odd] = data[0];
                let real = |sign: f64| std::array::from_fn(|lane| even[lane] + sign * odd[lane]);
                (data[0], data[half]) = ([real(1.0), [0.0; LANES]], [real(-1.0), [0.0; LANES]]);
                self.untangle::<false>(data, twiddles);
            }
            LaneAlgorithm::ByTwos(inverse) => {
                by_twos(inverse, workspace, |a, b, row, transform| {
                    let terms = data.as_flattened().iter();
                    row.iter_mut().zip(terms).for_each(|(z, x)| *z = Complex::new(x[a], x[b]));
                    transform(row);
                    // With Z the transform of the complex series, `low` is Z_j and `high` the
                    // conjugate of Z_{n−j}. Their half-sum is the ordinate of lane a, and their
                    // half-difference is i times that of lane b.
                    for (j, [re, im]) in data.iter_mut().enumerate() {
                        let (low, high) = (row[(n - j) % n], row[j].conj());
                        let (first, second) = (0.5 * (low + high), 0.5 * (low - high));
                        (re[a], im[a], re[b], im[b]) = (first.re, first.im, second.im, -second.re);
                    }
                })
            }
        }
    }

    /// Undoes [`Self::forward`], except that the result is multiplied by n. The ordinates at the
    /// frequencies 0 and π are taken as real.
    pub fn inverse(&self, data: &mut [ComplexLanes], workspace: &mut FftScratch) {
        let (n, half) = (self.n, self.n / 2);
        match &self.algorithm {
            LaneAlgorithm::HalfLength { passes, twiddles } => {
                let (first, last) = (data[0][0], data[half][0]);
                let real = |sign: f64| std::array::from_fn(|lane| first[lane] + sign * last[lane]);
                data[0] = [real(1.0), real(-1.0)];
                self.untangle::<true>(data, twiddles);
                passes.inverse(&mut data[..half]);
            }
            LaneAlgorithm::ByTwos(inverse) => {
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
        }
    }

    /// Converts the ordinates of the half-length complex series into those of the real series, or
    /// back if `INVERSE`. The ordinates j and n/2 − j are converted together.
    ///
    /// Let a be the complex series' ordinate j, and b the conjugate of its ordinate n/2 − j. Then
    /// X_j = (a + b)/2 + exp(−2πij/n)·(a − b)/(2i), whose two parts come from the even and the odd
    /// terms. The difference of the parts is the conjugate of X_{n/2−j}.
    fn untangle<const INVERSE: bool>(&self, data: &mut [ComplexLanes], twiddles: &[Complex]) {
        let indices = &self.indices[1..self.n / 2];
        vectorised!(|simd| {
            for ((&low, &high), &twiddle) in indices.iter().zip(indices.iter().rev()).zip(twiddles)
            {
                let (low, high, twiddle) =
                    (low as usize, high as usize, Complexes::splat(simd, twiddle));
                let a = Complexes::load(simd, &data[low]);
                let b = Complexes::load(simd, &data[high]).conjugate();
                let (sum, turned) = match INVERSE {
                    true => (a + b, (a - b).times(twiddle).times_i()),
                    false => (
                        (a + b).scaled(0.5),
                        (b - a).times_conjugate(twiddle.scaled(0.5)).times_i(),
                    ),
                };
                data[low] = (sum + turned).stored();
                data[high] = (sum - turned).conjugate().stored();
            }
        })
    }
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
