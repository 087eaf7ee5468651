//! SIMD building blocks: eight `f64` at a time, in the widest vectors that the processor has.
//!
//! A *lane* is one of the eight places in a vector. A loop is written once, for eight lanes, and
//! [`vectorised!`] compiles it for each instruction set. Each lane goes through the same operations
//! in the same order under every instruction set, so all processors give the same bits. The
//! exception is `mul_add` (a·b + c), which rounds twice, not once, on x86 processors without AVX2.
//!
//! Whatever such a loop calls must be `#[inline(always)]`, or it is compiled for the oldest
//! instruction set only. The argument `simd` is a token for the instruction set in use.

use std::ops::{Add, Sub};

pub use fearless_simd::prelude::*;

use super::fft::Complex;

/// How many numbers a vector holds.
pub const LANES: usize = 8;
/// Eight numbers in memory.
pub type Lanes = [f64; LANES];
/// Eight numbers in registers.
pub type Vector<S> = fearless_simd::f64x8<S>;

/// Runs the body of `|simd| …` with the best instruction set that this processor has.
#[macro_export]
macro_rules! vectorised {
    (|$simd:pat_param| $body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $body)
    };
}
pub use vectorised;

/// Loads eight numbers from memory into a vector.
#[inline(always)]
pub fn load<S: Simd>(simd: S, lanes: &Lanes) -> Vector<S> {
    Vector::load_array_ref(simd, lanes)
}

/// Returns a vector with `value` in every lane.
#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f64) -> Vector<S> {
    Vector::splat(simd, value)
}

/// Returns the vector 0, 1, …, 7.
#[inline(always)]
pub(crate) fn lane_numbers<S: Simd>(simd: S) -> Vector<S> {
    load(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0])
}

/// The sum of the lanes.
#[inline(always)]
pub(crate) fn across<S: Simd>(vector: Vector<S>) -> f64 {
    let (low, high) = vector.split();
    let (low, high) = (low + high).split();
    let [a, b] = (low + high).to_array();
    a + b
}

/// The smaller number in each lane. A NaN in `other` is ignored.
#[inline(always)]
pub(crate) fn lesser<S: Simd>(least: Vector<S>, other: Vector<S>) -> Vector<S> {
    replaced_if(least, other, |least, other| other < least)
}

/// The larger number in each lane. A NaN in `other` is ignored.
#[inline(always)]
pub(crate) fn greater<S: Simd>(most: Vector<S>, other: Vector<S>) -> Vector<S> {
    replaced_if(most, other, |most, other| other > most)
}

/// Takes `other` in the lanes where it `is_better`. The compiler makes one instruction of such a
/// minimum or maximum, which it does not of a mask and a selection.
#[inline(always)]
fn replaced_if<S: Simd>(
    best: Vector<S>,
    other: Vector<S>,
    is_better: impl Fn(f64, f64) -> bool,
) -> Vector<S> {
    let mut lanes = best.to_array();
    for (best, other) in lanes.iter_mut().zip(other.to_array()) {
        *best = if is_better(*best, other) { other } else { *best };
    }
    load(best.simd, &lanes)
}

/// Groups the values in eights, and pads the last group with zeros.
pub(crate) fn in_lanes(values: &[f64]) -> Vec<Lanes> {
    let mut lanes = Vec::with_capacity(values.len().div_ceil(LANES));
    let (whole, rest) = values.as_chunks();
    lanes.extend_from_slice(whole);
    lanes.extend((!rest.is_empty()).then(|| padded(rest)));
    lanes
}

/// Returns up to eight values, padded with zeros to eight.
#[inline(always)]
pub(crate) fn padded(values: &[f64]) -> Lanes {
    std::array::from_fn(|lane| values.get(lane).copied().unwrap_or(0.0))
}

/// Eight complex numbers in memory: the real parts, and then the imaginary ones.
pub type ComplexLanes = [Lanes; 2];

/// A vector of numbers of any width.
pub trait Floats<S: Simd>: SimdFloat<S, Element = f64> {}

impl<S: Simd, V: SimdFloat<S, Element = f64>> Floats<S> for V {}

/// Complex numbers in registers. By default there are eight.
#[derive(Clone, Copy)]
pub struct Complexes<S: Simd, V: ExtractToken<S = S> = Vector<S>> {
    pub(crate) re: V,
    pub(crate) im: V,
}

/// The complex numbers of one *strip*: as many neighbouring lanes as one register holds, which is
/// 8 with AVX-512, 4 with AVX2 and 2 otherwise. A loop that keeps many vectors at a time should do
/// one strip after another, or it runs out of registers.
pub(crate) type Strip<S> = Complexes<S, <S as Simd>::f64s>;

/// The number of [`Strip`]s in eight lanes.
#[inline(always)]
pub(crate) fn strip_count<S: Simd>(_: S) -> usize {
    LANES / Strip::<S>::WIDTH
}

impl<S: Simd> Strip<S> {
    /// The number of lanes in a strip.
    pub(crate) const WIDTH: usize = S::f64s::LEN;

    /// Loads the strip with this index.
    #[inline(always)]
    pub(crate) fn read(simd: S, [re, im]: &ComplexLanes, strip: usize) -> Self {
        let lanes = strip * Self::WIDTH..(strip + 1) * Self::WIDTH;
        Self {
            re: S::f64s::from_slice(simd, &re[lanes.clone()]),
            im: S::f64s::from_slice(simd, &im[lanes]),
        }
    }

    /// Stores the numbers as the strip with this index.
    #[inline(always)]
    pub(crate) fn write(self, [re, im]: &mut ComplexLanes, strip: usize) {
        let lanes = strip * Self::WIDTH..(strip + 1) * Self::WIDTH;
        self.re.store_slice(&mut re[lanes.clone()]);
        self.im.store_slice(&mut im[lanes]);
    }

    /// Returns a strip with `value` in every lane.
    #[inline(always)]
    pub(crate) fn filled(simd: S, value: Complex) -> Self {
        Self { re: S::f64s::splat(simd, value.re), im: S::f64s::splat(simd, value.im) }
    }
}

impl<S: Simd> Complexes<S> {
    #[inline(always)]
    pub(crate) fn load(simd: S, [re, im]: &ComplexLanes) -> Self {
        Self { re: load(simd, re), im: load(simd, im) }
    }

    #[inline(always)]
    pub(crate) fn splat(simd: S, value: Complex) -> Self {
        Self { re: splat(simd, value.re), im: splat(simd, value.im) }
    }

    /// Returns the numbers in their layout in memory.
    #[inline(always)]
    pub fn stored(self) -> ComplexLanes {
        [self.re.to_array(), self.im.to_array()]
    }
}

impl<S: Simd, V: Floats<S>> Complexes<S, V> {
    /// Multiplies lane by lane. `a.mul_sub(b, c)` is a·b − c.
    #[inline(always)]
    pub(crate) fn times(self, other: Self) -> Self {
        Self {
            re: self.re.mul_sub(other.re, self.im * other.im),
            im: self.im.mul_add(other.re, self.re * other.im),
        }
    }

    /// Multiplies by the complex conjugate of `other`.
    #[inline(always)]
    pub(crate) fn times_conjugate(self, other: Self) -> Self {
        Self {
            re: self.re.mul_add(other.re, self.im * other.im),
            im: self.im.mul_sub(other.re, self.re * other.im),
        }
    }

    #[inline(always)]
    pub(crate) fn times_i(self) -> Self {
        Self { re: -self.im, im: self.re }
    }

    #[inline(always)]
    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// Adds `factor` times `other`.
    #[inline(always)]
    pub(crate) fn plus_scaled(self, other: Self, factor: f64) -> Self {
        Self { re: other.re.mul_add(factor, self.re), im: other.im.mul_add(factor, self.im) }
    }

    #[inline(always)]
    pub(crate) fn conjugate(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    #[inline(always)]
    pub(crate) fn squared_modulus(self) -> V {
        self.re.mul_add(self.re, self.im * self.im)
    }
}

impl<S: Simd, V: Floats<S>> Add for Complexes<S, V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<S: Simd, V: Floats<S>> Sub for Complexes<S, V> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}
