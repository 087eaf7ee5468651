//! The bootstrap in the frequency domain (Lazarová 2006, sections 1.3 and 2.6), which draws errors
//! with the spectrum of a regression's residuals, eight series at a time in SIMD lanes.
//!
//! An *ordinate* is the value of a series' discrete Fourier transform at a frequency 2πj/n. A draw
//! is the series whose ordinates are a_j·η_j. The *amplitude* a_j is the residuals' own ordinate j,
//! or its modulus. The η_j are independent complex numbers, with mean 0 and variance 1. The
//! ordinate at frequency 0 is zero, so a draw has no mean. For an even n, the ordinate at π must be
//! real, so it is √2 times the real part of a_j·η_j, which keeps its variance.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::Arc;

use rand_distr::StandardNormal;

use super::draws::{LaneDraws, Resampler, pick_two};
use crate::numeric::lanes::*;
use crate::numeric::{Complex, LaneFourier, Stream, real_fft};
use crate::{Error, Result};

/// Ordinates whose variance is at most this share of their squared mean count as all equal.
const ALL_EQUAL: f64 = 1e-20;

/// The choice of the amplitudes a_j, and of the distribution of the random factors η_j.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FourierScheme {
    /// a is the modulus, and η is resampled from the standardised ordinates (Lazarová's chapter 1).
    Modulus,
    /// a is the modulus, and η is complex normal.
    Gaussian,
    /// a is the ordinate itself, and η is resampled from the standardised ordinates (chapter 2).
    Ordinate,
}

/// Draws errors by multiplying the Fourier ordinates of residuals by random factors.
pub(crate) struct FourierBootstrap {
    /// a_j/n for j from 1 to ⌊n/2⌋, since the inverse transform multiplies by n. At frequency π,
    /// the real part of that times √2.
    amplitudes: Vec<Complex>,
    /// The standardised ordinates from which η is resampled, or `None` if η is normal.
    pool: Option<Vec<Complex>>,
    /// Transforms eight series at once. It holds the ordinate j at the index `places()[j]`, and
    /// ignores the imaginary part at π.
    fourier: Arc<LaneFourier>,
}

impl FourierBootstrap {
    pub(crate) fn new(residuals: &[f64], scheme: FourierScheme) -> Result<Self> {
        let ordinates = &real_fft(residuals)[1..];
        let amplitude = |&ordinate: &Complex| match scheme {
            FourierScheme::Ordinate => ordinate,
            FourierScheme::Modulus | FourierScheme::Gaussian => ordinate.norm_sqr().sqrt().into(),
        };
        let n = residuals.len();
        let mut amplitudes: Vec<_> = ordinates.iter().map(|w| amplitude(w) / n as f64).collect();
        if n.is_multiple_of(2) {
            amplitudes[n / 2 - 1] = (SQRT_2 * amplitudes[n / 2 - 1].re).into();
        }
        let pool =
            (scheme != FourierScheme::Gaussian).then(|| standardise(ordinates)).transpose()?;
        Ok(Self { amplitudes, pool, fourier: LaneFourier::new(n) })
    }
}

/// Draws the η of the series 2·`couple` and 2·`couple` + 1, in each of the `pairs` at `indices`.
///
/// A pair has 16 numbers for one frequency: normally eight real parts, and then eight imaginary
/// ones. This writes each real part beside its imaginary part instead, and the caller separates
/// them. Not being inlined, and copying the stream, lets the loop keep its state in registers.
#[inline(never)]
fn fill(
    pairs: &mut [ComplexLanes],
    indices: &[u32],
    couple: usize,
    stream: &mut Stream,
    draw: impl Fn(&mut Stream) -> [Complex; 2],
) {
    let mut local = stream.clone();
    for &index in indices {
        let [a, b] = draw(&mut local);
        let fours = pairs[index as usize].as_flattened_mut().as_chunks_mut().0;
        fours[couple % 4] = [a.re, a.im, b.re, b.im];
    }
    *stream = local;
}

impl Resampler for FourierBootstrap {
    /// Writes the ordinates of eight series to `pairs`, and transforms them in place into the
    /// series. `room` is scratch space for that transform.
    fn draw(&self, stream: &mut Stream, LaneDraws { pairs, room, .. }: &mut LaneDraws) {
        let (pairs, indices) = (pairs.as_mut_slice(), &self.fourier.places()[1..]);
        for couple in 0..LANES / 2 {
            match self.pool.as_deref() {
                Some(pool) => {
                    // `pick_two` samples two elements, with replacement.
                    fill(pairs, indices, couple, stream, move |random| pick_two(pool, random))
                }
                None => fill(pairs, indices, couple, stream, |random| {
                    let mut part = || FRAC_1_SQRT_2 * random.sample::<f64>(&StandardNormal);
                    [(); 2].map(|()| Complex::new(part(), part()))
                }),
            }
        }
        pairs[0] = ComplexLanes::default();
        vectorised!(|simd| {
            let pairs = &mut *pairs;
            for (&index, &amplitude) in indices.iter().zip(&self.amplitudes) {
                let pair = &mut pairs[index as usize];
                let (re, im) = load(simd, &pair[0]).deinterleave(load(simd, &pair[1]));
                *pair = Complexes { re, im }.times(Complexes::splat(simd, amplitude)).stored();
            }
        });
        self.fourier.inverse(pairs, room);
    }
}

/// Centres the ordinates and scales them to variance 1. Fails if they are all equal.
fn standardise(ordinates: &[Complex]) -> Result<Vec<Complex>> {
    let count = ordinates.len() as f64;
    let mean = ordinates.iter().sum::<Complex>() / count;
    let variance = ordinates.iter().map(|w| (w - mean).norm_sqr()).sum::<f64>() / count;
    if variance <= ALL_EQUAL * mean.norm_sqr() {
        return Err(Error::degenerate("the residuals are one spike, which cannot be resampled"));
    }
    let sd = variance.sqrt();
    Ok(ordinates.iter().map(|w| (w - mean) / sd).collect())
}
