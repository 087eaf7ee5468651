//! Discrete Fourier transforms of any length: X_j = Σ_t x_t·exp(−2πi·jt/n), with t from 0.
//!
//! No transform is normalised, so a transform followed by its inverse multiplies by n.

use std::cell::RefCell;
use std::sync::Arc;
use std::thread::LocalKey;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftDirection, FftPlanner};

use super::memo::Memo;

pub(crate) type Complex = rustfft::num_complex::Complex<f64>;

const MAX_KEPT_SCRATCH: usize = 1 << 18;
const PER_LINE: usize = 64 / size_of::<Complex>();

// A planner never forgets a plan, so each plan gets a planner of its own and a bounded cache.
thread_local! {
    static COMPLEX: Memo<(usize, FftDirection), Arc<dyn Fft<f64>>> = const { Memo::new() };
    static FORWARD: Memo<usize, Arc<dyn RealToComplex<f64>>> = const { Memo::new() };
    static INVERSE: Memo<usize, Arc<dyn ComplexToReal<f64>>> = const { Memo::new() };
    static SCRATCH: RefCell<Vec<Complex>> = const { RefCell::new(Vec::new()) };
    static ORDINATES: RefCell<Vec<Complex>> = const { RefCell::new(Vec::new()) };
}

type Buffer = LocalKey<RefCell<Vec<Complex>>>;

/// Lends `len` numbers that start on a cache line, so that no vector load straddles two.
fn lend<T>(kept: &'static Buffer, len: usize, work: impl FnOnce(&mut [Complex]) -> T) -> T {
    let aligned = |buffer: &mut Vec<Complex>| {
        if buffer.len() < len + PER_LINE {
            buffer.resize(len + PER_LINE, Complex::ZERO);
        }
        let skip = PER_LINE - buffer.as_ptr().addr() / size_of::<Complex>() % PER_LINE;
        work(&mut buffer[skip..][..len])
    };
    if len > MAX_KEPT_SCRATCH { aligned(&mut Vec::new()) } else { kept.with_borrow_mut(aligned) }
}

fn with_scratch<T>(len: usize, work: impl FnOnce(&mut [Complex]) -> T) -> T {
    lend(&SCRATCH, len, work)
}

/// Lends room for the input of a transform. It holds whatever its last user left.
pub(super) fn with_ordinates<T>(len: usize, work: impl FnOnce(&mut [Complex]) -> T) -> T {
    lend(&ORDINATES, len, work)
}

fn transform(data: &mut [Complex], direction: FftDirection) {
    let n = data.len();
    let plan = COMPLEX
        .with(|memo| memo.get((n, direction), n, || FftPlanner::new().plan_fft(n, direction)));
    with_scratch(plan.get_inplace_scratch_len(), |scratch| {
        plan.process_with_scratch(data, scratch)
    });
}

pub(crate) fn fft(data: &mut [Complex]) {
    transform(data, FftDirection::Forward);
}

pub(crate) fn inverse_fft(data: &mut [Complex]) {
    transform(data, FftDirection::Inverse);
}

/// Writes the ordinates 0 to ⌊n/2⌋ into `spectrum`, and spoils `data`, which must not be empty.
pub(super) fn real_fft_into(data: &mut [f64], spectrum: &mut [Complex]) {
    let n = data.len();
    let plan = FORWARD.with(|memo| memo.get(n, n, || RealFftPlanner::new().plan_fft_forward(n)));
    with_scratch(plan.get_scratch_len(), |work| plan.process_with_scratch(data, spectrum, work))
        .expect("a spectrum has n/2 + 1 ordinates");
}

/// The ordinates 0 to ⌊n/2⌋.
pub(crate) fn real_fft(data: &[f64]) -> Vec<Complex> {
    let mut spectrum = vec![Complex::ZERO; data.len() / 2 + 1];
    if !data.is_empty() {
        real_fft_into(&mut data.to_vec(), &mut spectrum);
    }
    spectrum
}

/// Inverts the ordinates 0 to ⌊n/2⌋ into `data`, and spoils them.
/// The imaginary parts at the frequencies 0 and π are ignored.
pub(super) fn inverse_real_fft_into(spectrum: &mut [Complex], data: &mut [f64]) {
    let n = data.len();
    spectrum[0].im = 0.0;
    if n.is_multiple_of(2) {
        spectrum[n / 2].im = 0.0;
    }
    let plan = INVERSE.with(|memo| memo.get(n, n, || RealFftPlanner::new().plan_fft_inverse(n)));
    with_scratch(plan.get_scratch_len(), |work| plan.process_with_scratch(spectrum, data, work))
        .expect("a spectrum has n/2 + 1 ordinates");
}

/// The smallest even length of at least `n` that is a power of two times 1, 3, 5 or 9.
pub(crate) fn fast_len(n: usize) -> usize {
    let with_factor = |odd: usize| odd * n.div_ceil(odd).max(2).next_power_of_two();
    [3, 5, 9].into_iter().map(with_factor).fold(with_factor(1), usize::min)
}
