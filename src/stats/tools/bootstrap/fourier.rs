//! The bootstrap in the frequency domain (Lazarová 2006, sections 1.3 and 2.6): a draw has the
//! Fourier ordinates a_j·η_j, where a_j is the residuals' own ordinate or its modulus, and the η_j are
//! independent with mean 0 and variance 1.
//!
//! The ordinate at π must be real, and is √2 times the real part, which keeps its variance.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::Arc;

use rand_distr::StandardNormal;

use super::draws::{Draws, Resampler, pick_two};
use crate::stats::numeric::lanes::*;
use crate::stats::numeric::{Complex, LaneFourier, Stream, real_fft};
use crate::stats::{Error, Result};

/// Ordinates whose variance is below this share of their mean square are all the same.
const ALL_EQUAL: f64 = 1e-20;

/// What multiplies each η, and where η comes from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scheme {
    /// The modulus, times one of the standardised ordinates (chapter 1).
    Modulus,
    /// The modulus, times a complex normal variable.
    Gaussian,
    /// The ordinate, times one of the standardised ordinates (chapter 2).
    Ordinate,
}

pub(crate) struct FourierBootstrap {
    /// a_j/n for j from 1 to ⌊n/2⌋, and at π the real part of that times √2.
    amplitudes: Vec<Complex>,
    /// The standardised ordinates, unless η is normal.
    pool: Option<Vec<Complex>>,
    fourier: Arc<LaneFourier>,
}

impl FourierBootstrap {
    pub(crate) fn new(residuals: &[f64], scheme: Scheme) -> Result<Self> {
        let ordinates = &real_fft(residuals)[1..];
        let amplitude = |&ordinate: &Complex| match scheme {
            Scheme::Ordinate => ordinate,
            Scheme::Modulus | Scheme::Gaussian => ordinate.norm_sqr().sqrt().into(),
        };
        let n = residuals.len();
        let mut amplitudes: Vec<_> = ordinates.iter().map(|w| amplitude(w) / n as f64).collect();
        if n.is_multiple_of(2) {
            amplitudes[n / 2 - 1] = (SQRT_2 * amplitudes[n / 2 - 1].re).into();
        }
        let pool = (scheme != Scheme::Gaussian).then(|| standardise(ordinates)).transpose()?;
        Ok(Self { amplitudes, pool, fourier: LaneFourier::new(n) })
    }
}

/// Writes the η of the `two`-th two series, with each real part beside its imaginary one. On its own,
/// this loop keeps the stream in registers.
#[inline(never)]
fn fill(
    pairs: &mut [Pair],
    places: &[u32],
    two: usize,
    stream: &mut Stream,
    draw: impl Fn(&mut Stream) -> [Complex; 2],
) {
    let mut local = stream.clone();
    for &place in places {
        let [a, b] = draw(&mut local);
        let fours = pairs[place as usize].as_flattened_mut().as_chunks_mut().0;
        fours[two % 4] = [a.re, a.im, b.re, b.im];
    }
    *stream = local;
}

impl Resampler for FourierBootstrap {
    fn draw(&self, stream: &mut Stream, Draws { pairs, room, .. }: &mut Draws) {
        let (pairs, places) = (pairs.as_mut_slice(), &self.fourier.places()[1..]);
        for two in 0..LANES / 2 {
            match self.pool.as_deref() {
                Some(pool) => fill(pairs, places, two, stream, move |own| pick_two(pool, own)),
                None => fill(pairs, places, two, stream, |own| {
                    let mut part = || FRAC_1_SQRT_2 * own.sample::<f64>(&StandardNormal);
                    [(); 2].map(|()| Complex::new(part(), part()))
                }),
            }
        }
        pairs[0] = Pair::default();
        vectorised!(|simd| {
            let pairs = &mut *pairs;
            for (&place, &amplitude) in places.iter().zip(&self.amplitudes) {
                let pair = &mut pairs[place as usize];
                let (re, im) = load(simd, &pair[0]).deinterleave(load(simd, &pair[1]));
                *pair = Complexes { re, im }.times(Complexes::splat(simd, amplitude)).stored();
            }
        });
        self.fourier.inverse(pairs, room);
    }
}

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
