//! Linear filters that start from zero, by Fourier transforms.
//!
//! Multiplying term t by i^(t/len) before a transform makes whatever wraps around the end
//! imaginary. The real part is then the filtered series, and no padding is needed.

use std::f64::consts::FRAC_PI_2;
use std::hint::black_box;
use std::sync::Arc;

use multiversion::multiversion;

use super::fft::{Complex, Fourier, Room, fast_len};
use super::shelf::shared;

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
        twist(data, &self.twist, ordinates);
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

impl Filter {
    pub(crate) fn new(weights: &[f64]) -> Self {
        let len = fast_len(weights.len());
        let (twisted, scale) = (shared(len, 2 * len, || Twisted::new(len)), 1.0 / len as f64);
        let mut room = Room::default();
        let [ordinates, _] = twisted.transform(weights, &mut room);
        Self { spectrum: ordinates.iter().map(|ordinate| ordinate * scale).collect(), twisted }
    }

    /// Σ_{j≤t} weights_j·data_{t−j} for each t.
    pub(crate) fn apply(&self, data: &[f64]) -> Vec<f64> {
        let mut values = data.to_vec();
        self.apply_in_place(&mut values);
        values
    }

    pub(super) fn apply_in_place(&self, values: &mut [f64]) {
        let mut room = Room::default();
        let [ordinates, scratch] = self.twisted.transform(values, &mut room);
        convolve(values, ordinates, scratch, self);
    }

    /// The inner product of the data with the filtered data, at the cost of one transform.
    pub(crate) fn quadratic_form(&self, data: &[f64]) -> f64 {
        weighted_power(self.twisted.transform(data, &mut Room::default())[0], &self.spectrum)
    }
}

/// Marks a loop whose body is one vector operation as it stands. Without this the compiler merges
/// iterations, and spends more on sorting real from imaginary parts than it saves.
#[inline(always)]
fn keep_pairs() {
    black_box(());
}

fn pairs<T>(values: &[T]) -> &[[T; 2]] {
    values.as_chunks().0
}

#[multiversion(targets("x86_64+avx2"))]
fn twist(data: &[f64], twist: &[Complex], ordinates: &mut [Complex]) {
    let targets = ordinates.as_chunks_mut::<2>().0.iter_mut();
    for ((target, turns), values) in targets.zip(pairs(twist)).zip(pairs(data)) {
        *target = [turns[0] * values[0], turns[1] * values[1]];
        keep_pairs();
    }
    if let Some(last) = data.len().checked_sub(1) {
        ordinates[last] = twist[last] * data[last];
    }
    ordinates[data.len()..].fill(Complex::ZERO);
}

/// Filters `values`, whose twisted transform is in `ordinates`.
#[multiversion(targets("x86_64+avx2"))]
fn convolve(
    values: &mut [f64],
    ordinates: &mut [Complex],
    scratch: &mut [Complex],
    filter: &Filter,
) {
    let (Twisted { twist, fourier }, gains) = (&*filter.twisted, &filter.spectrum);
    for (ordinates, gains) in ordinates.as_chunks_mut::<2>().0.iter_mut().zip(pairs(gains)) {
        *ordinates = [(ordinates[0] * gains[0]).conj(), (ordinates[1] * gains[1]).conj()];
        keep_pairs();
    }
    // The forward transform of the conjugate is the conjugate of the inverse: one plan serves.
    fourier.0.process_with_scratch(ordinates, scratch);
    for ((value, ordinate), turn) in values.iter_mut().zip(&*ordinates).zip(twist) {
        *value = ordinate.re * turn.re - ordinate.im * turn.im;
    }
}

/// Σ |ordinate|²·Re(gain).
#[multiversion(targets("x86_64+avx2"))]
fn weighted_power(ordinates: &[Complex], gains: &[Complex]) -> f64 {
    let add = |lanes: &mut [Complex], ordinates: &[Complex], gains: &[Complex]| {
        for ((lane, ordinate), gain) in lanes.iter_mut().zip(ordinates).zip(gains) {
            lane.re += ordinate.re * ordinate.re * gain.re;
            lane.im += ordinate.im * ordinate.im * gain.re;
        }
    };
    let ((ordinates, rest), (gains, last_gains)) =
        (ordinates.as_chunks::<8>(), gains.as_chunks::<8>());
    let mut lanes = [Complex::ZERO; 8];
    for (ordinates, gains) in ordinates.iter().zip(gains) {
        add(&mut lanes, ordinates, gains);
    }
    let mut lanes = black_box(lanes);
    add(&mut lanes, rest, last_gains);
    lanes.iter().map(|lane| lane.re + lane.im).sum()
}
