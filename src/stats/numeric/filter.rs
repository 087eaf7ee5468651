//! Linear filters that start from zero, by Fourier transforms.
//!
//! Multiplying term t by i^(t/len) before a transform makes whatever wraps around the end
//! imaginary. The real part is then the filtered series, and no padding is needed.
//!
//! Simulated series come from here. A search that stops at seven decimals, as that of `memory` does,
//! turns their last bit into its ninth digit, so stored results need these very roundings.
//! What ends in a statistic can use the quicker [`TiledFilter`](super::TiledFilter).

use std::f64::consts::FRAC_PI_2;
use std::hint::black_box;
use std::sync::Arc;

use super::fft::{Complex, Fourier, Room, fast_len};
use super::fractional::Filtering;
use super::lanes::vectorised;
use super::shelf::shared;
use super::vector::cumulate;

/// What all filters of one length share.
struct Twisted {
    twist: Vec<Complex>,
    fourier: Arc<Fourier>,
}

impl Twisted {
    fn new(len: usize) -> Self {
        let turn = |t: usize| {
            let (sin, cos) = libm::sincos(FRAC_PI_2 * t as f64 / len as f64);
            Complex::new(cos, sin)
        };
        Self { twist: (0..len).map(turn).collect(), fourier: Fourier::forward(len) }
    }

    /// The transform of the twisted data, and the scratch for another.
    fn transform<'r>(&self, data: &[f64], room: &'r mut Room) -> [&'r mut [Complex]; 2] {
        let (len, plan) = (self.twist.len(), &self.fourier.0);
        let (ordinates, scratch) =
            room.lend(len + plan.get_inplace_scratch_len()).split_at_mut(len);
        vectorised!(|_| twist(data, &self.twist, ordinates));
        plan.process_with_scratch(ordinates, scratch);
        [ordinates, scratch]
    }
}

/// A one-sided filter, ready for series no longer than its weights.
pub(crate) struct Filter {
    twisted: Arc<Twisted>,
    /// Divided by the length of the transform.
    spectrum: Vec<Complex>,
}

impl Filtering for Filter {
    fn new(weights: &[f64]) -> Self {
        let len = fast_len(weights.len());
        let (twisted, scale) = (shared(len, 2 * len, || Twisted::new(len)), 1.0 / len as f64);
        let mut room = Room::default();
        let [ordinates, _] = twisted.transform(weights, &mut room);
        Self { spectrum: ordinates.iter().map(|ordinate| ordinate * scale).collect(), twisted }
    }

    fn apply_in_place(&self, values: &mut [f64]) {
        let mut room = Room::default();
        let [ordinates, scratch] = self.twisted.transform(values, &mut room);
        vectorised!(|_| convolve(values, ordinates, scratch, self));
    }

    fn cumulate(values: &mut [f64]) {
        cumulate(values);
    }
}

/// Marks a loop whose body is one vector operation as it stands. Without this the compiler merges
/// iterations, and spends more on sorting real from imaginary parts than it saves.
#[inline(always)]
fn keep_pairs() {
    black_box(());
}

fn fours<T>(values: &[T]) -> &[[T; 4]] {
    values.as_chunks().0
}

#[inline(always)]
fn twist(data: &[f64], twist: &[Complex], ordinates: &mut [Complex]) {
    let targets = ordinates.as_chunks_mut::<4>().0.iter_mut();
    for ((target, &[a, b, c, d]), values) in targets.zip(fours(twist)).zip(fours(data)) {
        *target = [a * values[0], b * values[1], c * values[2], d * values[3]];
        keep_pairs();
    }
    for t in data.len() / 4 * 4..data.len() {
        ordinates[t] = twist[t] * data[t];
    }
    ordinates[data.len()..].fill(Complex::ZERO);
}

/// Filters `values`, whose twisted transform is in `ordinates`.
#[inline(always)]
fn convolve(
    values: &mut [f64],
    ordinates: &mut [Complex],
    scratch: &mut [Complex],
    filter: &Filter,
) {
    let (Twisted { twist, fourier }, gains) = (&*filter.twisted, &filter.spectrum);
    let (whole, rest) = ordinates.as_chunks_mut::<4>();
    for (ordinates, &[a, b, c, d]) in whole.iter_mut().zip(fours(gains)) {
        let [w, x, y, z] = *ordinates;
        *ordinates = [(w * a).conj(), (x * b).conj(), (y * c).conj(), (z * d).conj()];
        keep_pairs();
    }
    for (ordinate, gain) in rest.iter_mut().zip(gains.as_chunks::<4>().1) {
        *ordinate = (*ordinate * gain).conj();
    }
    // The forward transform of the conjugate is the conjugate of the inverse: one plan serves.
    fourier.0.process_with_scratch(ordinates, scratch);
    for ((value, ordinate), turn) in values.iter_mut().zip(&*ordinates).zip(twist) {
        *value = ordinate.re * turn.re - ordinate.im * turn.im;
    }
}
