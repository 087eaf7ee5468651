//! Discrete Fourier transforms of any length n, X_j = Σ_t x_t·exp(−2πi·jt/n) with t from 0, as thin
//! wrappers around the `rustfft` and `realfft` crates. X_j is called the *ordinate* j, and measures
//! the cycle of frequency 2πj/n in the series x.
//!
//! No transform is normalised, so a transform followed by its inverse multiplies by n.
//!
//! A *plan* is the algorithm and the constants that those crates prepare for one length. Plans are
//! shared through `cached_table(key, size, make)`, a process-wide cache that calls `make` if it has
//! no entry of that key and type, and drops unused entries. `size` is about how many numbers the
//! entry holds. A planner would keep every plan for ever, so each plan is made by a new planner.

use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftDirection, FftPlanner};

use super::table_cache::cached_table;

/// A complex number in double precision.
pub type Complex = rustfft::num_complex::Complex<f64>;

/// Reusable scratch space for transforms. It holds whatever its last user left in it.
#[derive(Default)]
pub struct FftScratch(Vec<Complex>);

impl FftScratch {
    /// Returns `len` numbers that start on a 64-byte cache line of the processor, so that no SIMD
    /// load straddles two lines.
    pub(super) fn lend(&mut self, len: usize) -> &mut [Complex] {
        const PER_LINE: usize = 64 / size_of::<Complex>();
        if self.0.len() < len + PER_LINE {
            self.0 = vec![Complex::ZERO; len + PER_LINE];
        }
        let skip = PER_LINE - self.0.as_ptr().addr() / size_of::<Complex>() % PER_LINE;
        &mut self.0[skip..][..len]
    }
}

/// The transform of complex series of one length, or its inverse.
pub(crate) struct Fourier(pub(super) Arc<dyn Fft<f64>>);

impl Fourier {
    pub(crate) fn forward(n: usize) -> Arc<Self> {
        cached_table((n, true), 4 * n, || {
            Self(FftPlanner::new().plan_fft(n, FftDirection::Forward))
        })
    }

    pub(crate) fn inverse(n: usize) -> Arc<Self> {
        cached_table((n, false), 4 * n, || {
            Self(FftPlanner::new().plan_fft(n, FftDirection::Inverse))
        })
    }

    /// Transforms `data` in place.
    pub(crate) fn apply(&self, data: &mut [Complex], scratch: &mut FftScratch) {
        self.0.process_with_scratch(data, scratch.lend(self.0.get_inplace_scratch_len()));
    }
}

/// The transform of real series of one length, which is not 0.
pub(crate) struct RealFourier(Arc<dyn RealToComplex<f64>>);

impl RealFourier {
    pub(crate) fn new(n: usize) -> Arc<Self> {
        cached_table(n, 4 * n, || Self(RealFftPlanner::new().plan_fft_forward(n)))
    }

    /// Returns the ordinates 0 to ⌊n/2⌋ of the data. The others are their complex conjugates.
    pub(crate) fn apply(&self, mut data: Vec<f64>) -> Vec<Complex> {
        let (mut spectrum, mut scratch) = (self.0.make_output_vec(), FftScratch::default());
        let done = self.0.process_with_scratch(
            &mut data,
            &mut spectrum,
            scratch.lend(self.0.get_scratch_len()),
        );
        done.expect("the data have the length of the plan");
        spectrum
    }
}

/// Returns the Fourier ordinates 0 to ⌊n/2⌋ of a real series.
pub fn real_fft(data: &[f64]) -> Vec<Complex> {
    RealFourier::new(data.len()).apply(data.to_vec())
}

/// Returns Σ_t x_t·x_{t+j} for j = 0 to n − 1, without demeaning, in O(n log n) time.
pub fn lagged_products(data: &[f64]) -> Vec<f64> {
    // The products are the inverse transform of the ordinates' squared moduli. Padding to twice the
    // length keeps them from wrapping around the end of the series.
    let len = fast_len(2 * data.len());
    let mut spectrum = RealFourier::new(len).apply([data, &vec![0.0; len - data.len()]].concat());
    for ordinate in &mut spectrum {
        *ordinate = Complex::from(ordinate.norm_sqr() / len as f64);
    }
    let inverse = cached_table(len, 4 * len, || RealFftPlanner::new().plan_fft_inverse(len));
    let mut products = vec![0.0; len];
    inverse.process(&mut spectrum, &mut products).expect("the spectrum is real and of this length");
    products.truncate(data.len());
    products
}

/// Returns the smallest length of at least `n` that is 1, 3, 5 or 9 times one of 2, 4, 8, ….
/// Such lengths are the quickest to transform.
pub(crate) fn fast_len(n: usize) -> usize {
    let with_factor = |odd: usize| odd * n.div_ceil(odd).max(2).next_power_of_two();
    [3, 5, 9].into_iter().map(with_factor).fold(with_factor(1), usize::min)
}

/// Whether `n` has no prime factor above 11. Any other length is slow to transform, since it takes
/// a convolution twice as long.
pub(crate) fn has_small_factors(mut n: usize) -> bool {
    for prime in [2, 3, 5, 7, 11] {
        while n > 0 && n.is_multiple_of(prime) {
            n /= prime;
        }
    }
    n == 1
}
