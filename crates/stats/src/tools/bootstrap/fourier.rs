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

use fearless_simd::{f64x2, f64x4};
use rand_distr::StandardNormal;

use super::draws::{LaneDraws, Resampler};
use super::streams::{BatchStreams, TwoPicks};
use crate::numeric::lanes::*;
use crate::numeric::{Complex, LaneFourier, real_fft};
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
    /// The real and imaginary parts of the standardised ordinates from which η is resampled, or
    /// `None` if η is normal.
    pool: Option<Vec<[f64; 2]>>,
    /// Transforms eight series at once. It ignores the imaginary part at π.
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

impl Resampler for FourierBootstrap {
    /// The series come in four *couples*. The stream gives the two η of the first couple at each
    /// frequency, then those of the second couple, and so on.
    fn draw(&self, streams: &mut BatchStreams, LaneDraws { pairs, room, .. }: &mut LaneDraws) {
        let (amplitudes, count) = (&self.amplitudes[..], self.amplitudes.len());
        let (normals, in_order): (Vec<_>, Vec<_>);
        let (pool, picks) = match &self.pool {
            Some(pool) => (&pool[..], streams.picks(pool.len() as u32, LANES / 2 * count)),
            // Normal η form a pool of their own, from which each is picked in turn.
            None => {
                let mut stream = streams.stream();
                let mut part = || FRAC_1_SQRT_2 * stream.sample::<f64>(&StandardNormal);
                normals = (0..LANES * count).map(|_| [part(), part()]).collect();
                let neighbours = |k: TwoPicks| ((2 * k) << 32) | (2 * k + 1);
                in_order = (0..normals.len() as u64 / 2).map(neighbours).collect();
                (&normals[..], &in_order[..])
            }
        };
        vectorised!(|simd| {
            let couple = |index: usize| &picks[index * count..][..count];
            let (a, b, c, d) = (couple(0), couple(1), couple(2), couple(3));
            let amplitudes = &amplitudes[..count];
            self.fourier.inverse(
                simd,
                pairs,
                room,
                #[inline(always)]
                move |j| {
                    let early = picked(simd, pool, a[j - 1]).combine(picked(simd, pool, b[j - 1]));
                    let late = picked(simd, pool, c[j - 1]).combine(picked(simd, pool, d[j - 1]));
                    let (re, im) = early.deinterleave(late);
                    Complexes { re, im }.times(Complexes::splat(simd, amplitudes[j - 1])).stored()
                },
            )
        })
    }
}

/// Loads two complex numbers from the `pool`, each with its real part beside its imaginary part.
#[inline(always)]
fn picked<S: Simd>(simd: S, pool: &[[f64; 2]], picks: TwoPicks) -> f64x4<S> {
    let (first, second) = (&pool[(picks >> 32) as usize], &pool[picks as u32 as usize]);
    f64x2::load_array_ref(simd, first).combine(f64x2::load_array_ref(simd, second))
}

/// Centres the ordinates and scales them to variance 1. Fails if they are all equal.
fn standardise(ordinates: &[Complex]) -> Result<Vec<[f64; 2]>> {
    let count = ordinates.len() as f64;
    let mean = ordinates.iter().sum::<Complex>() / count;
    let variance = ordinates.iter().map(|w| (w - mean).norm_sqr()).sum::<f64>() / count;
    if variance <= ALL_EQUAL * mean.norm_sqr() {
        return Err(Error::degenerate("the residuals are one spike, which cannot be resampled"));
    }
    let sd = variance.sqrt();
    Ok(ordinates.iter().map(|w| (w - mean) / sd).map(|w| [w.re, w.im]).collect())
}
