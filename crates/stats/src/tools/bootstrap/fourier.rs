//! The bootstrap in the frequency domain (Lazarová 2006, sections 1.3 and 2.6), which draws errors
//! with the spectrum of a regression's residuals, eight series at a time in SIMD lanes.
//!
//! An *ordinate* is the value of a series' discrete Fourier transform at a frequency 2πj/n. A draw
//! is the series whose ordinates are a_j·η_j. The *amplitude* a_j is the residuals' own ordinate j,
//! or its modulus. The η_j are independent complex numbers, with mean 0 and variance 1. The
//! ordinate at frequency 0 is zero, so a draw has no mean. For an even n, the ordinate at π must be
//! real, so it is √2 times the real part of a_j·η_j, which keeps its variance.

use std::array::from_fn;
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::Arc;

use fearless_simd::{f64x2, f64x4};
use rand_distr::StandardNormal;

use super::draws::{LaneDraws, Resampler};
use super::streams::{BatchStreams, PickBlock};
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
    factors: Factors,
    /// Transforms eight series at once. It ignores the imaginary part at π.
    fourier: Arc<LaneFourier>,
}

/// The source of the η.
enum Factors {
    /// They are picked at random from the standardised ordinates.
    Resampled(Pool),
    /// They are drawn into a new pool for each eight series, and these picks take them in order.
    Normal(Vec<PickBlock>),
}

/// Complex numbers to pick from.
struct Pool {
    /// The real and then the imaginary part of each number, padded to a power of two.
    parts: Vec<f64>,
    /// The bits of a pick that give the offset of its number: all but the lowest, up to the
    /// highest that can be set.
    mask: u32,
}

impl Pool {
    fn new(len: usize, mut number: impl FnMut(usize) -> [f64; 2]) -> Self {
        let size = (2 * len).next_power_of_two();
        let mut parts = vec![0.0; size];
        (0..len).zip(parts.as_chunks_mut().0).for_each(|(index, pair)| *pair = number(index));
        Self { parts, mask: (size - 2) as u32 }
    }

    /// Returns a function that loads the numbers of two picks, each with its real part beside its
    /// imaginary part. The mask also lets the compiler drop the checks of bounds.
    #[inline(always)]
    fn loader<S: Simd>(&self, simd: S) -> impl Fn([u32; 2]) -> f64x4<S> {
        let mask = self.mask;
        let (re, im) = (&self.parts[..=mask as usize], &self.parts[1..][..=mask as usize]);
        #[inline(always)]
        move |[first, second]| {
            let (first, second) = ((first & mask) as usize, (second & mask) as usize);
            let first = f64x2::load_array(simd, [re[first], im[first]]);
            first.combine(f64x2::load_array(simd, [re[second], im[second]]))
        }
    }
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
        let factors = match scheme {
            FourierScheme::Gaussian => {
                let count = ordinates.len();
                let pick = |couple, index, half| (2 * (2 * (couple * count + index) + half)) as u32;
                let block = |first: usize| {
                    from_fn(|couple| from_fn(|k| from_fn(|half| pick(couple, first + k, half))))
                };
                Factors::Normal((0..count).step_by(LANES).map(block).collect())
            }
            _ => Factors::Resampled(standardise(ordinates)?),
        };
        Ok(Self { amplitudes, factors, fourier: LaneFourier::new(n) })
    }
}

impl Resampler for FourierBootstrap {
    fn draw(&self, streams: &mut BatchStreams, LaneDraws { pairs, room, .. }: &mut LaneDraws) {
        let (count, normals) = (self.amplitudes.len(), &mut None);
        let (pool, picks) = match &self.factors {
            Factors::Resampled(pool) => (pool, streams.picks(count as u32, count)),
            Factors::Normal(picks) => {
                let mut stream = streams.stream();
                let mut part = || FRAC_1_SQRT_2 * stream.sample::<f64>(&StandardNormal);
                (&*normals.insert(Pool::new(LANES * count, |_| [part(), part()])), &picks[..])
            }
        };
        vectorised!(|simd| {
            let (two, amplitudes) = (pool.loader(simd), &self.amplitudes[..]);
            self.fourier.inverse(
                simd,
                pairs,
                room,
                #[inline(always)]
                move |j| {
                    let ([a, b, c, d], k) = (&picks[(j - 1) / LANES], (j - 1) % LANES);
                    let (early, late) =
                        (two(a[k]).combine(two(b[k])), two(c[k]).combine(two(d[k])));
                    let (re, im) = early.deinterleave(late);
                    Complexes { re, im }.times(Complexes::splat(simd, amplitudes[j - 1])).stored()
                },
            )
        })
    }
}

/// Centres the ordinates and scales them to variance 1. Fails if they are all equal.
fn standardise(ordinates: &[Complex]) -> Result<Pool> {
    let count = ordinates.len() as f64;
    let mean = ordinates.iter().sum::<Complex>() / count;
    let variance = ordinates.iter().map(|w| (w - mean).norm_sqr()).sum::<f64>() / count;
    if variance <= ALL_EQUAL * mean.norm_sqr() {
        return Err(Error::degenerate("the residuals are one spike, which cannot be resampled"));
    }
    let sd = variance.sqrt();
    Ok(Pool::new(ordinates.len(), |j| {
        let Complex { re, im } = (ordinates[j] - mean) / sd;
        [re, im]
    }))
}
