//! The bootstrap in the frequency domain (Lazarová 2006, sections 1.3 and 2.6): a draw has the
//! Fourier ordinates a_j·η_j, where a_j is the residuals' own ordinate or its modulus, and the η_j are
//! independent with mean 0 and variance 1.
//!
//! The ordinate at π must be real, and is √2 times the real part, which keeps its variance.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::Arc;

use multiversion::multiversion;
use rand_distr::StandardNormal;

use super::draws::{Resampler, Scratch, pick_two};
use crate::stats::numeric::{Complex, Fourier, Stream, real_fft};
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
    /// a_j/n for j from 1 to ⌊n/2⌋.
    amplitudes: Vec<Complex>,
    /// The standardised ordinates, unless η is normal.
    pool: Option<Vec<Complex>>,
    inverse: Arc<Fourier>,
}

impl FourierBootstrap {
    pub(crate) fn new(residuals: &[f64], scheme: Scheme) -> Result<Self> {
        let ordinates = &real_fft(residuals)[1..];
        let amplitude = |&ordinate: &Complex| match scheme {
            Scheme::Ordinate => ordinate,
            Scheme::Modulus | Scheme::Gaussian => ordinate.norm_sqr().sqrt().into(),
        };
        Ok(Self {
            amplitudes: ordinates.iter().map(|w| amplitude(w) / residuals.len() as f64).collect(),
            pool: (scheme != Scheme::Gaussian).then(|| standardise(ordinates)).transpose()?,
            inverse: Fourier::inverse(residuals.len()),
        })
    }

    /// Writes the ordinates of one series plus i times those of another.
    #[inline(always)]
    fn fill(&self, row: &mut [Complex], mut two_draws: impl FnMut() -> [Complex; 2]) {
        let n = row.len();
        row[0] = Complex::ZERO;
        let (low, high) = row[1..].split_at_mut((n - 1) / 2);
        let high = &mut high[1 - n % 2..];
        for (low, high) in low.iter_mut().zip(high.iter_mut().rev()) {
            [*low, *high] = two_draws();
        }
        combine(low, high, &self.amplitudes);
        if n.is_multiple_of(2) {
            let [a, b] = two_draws();
            row[n / 2] = Complex::new(a.re, b.re) * (SQRT_2 * self.amplitudes[n / 2 - 1].re);
        }
    }
}

impl Resampler for FourierBootstrap {
    fn draw(&self, stream: &mut Stream, row: &mut [Complex], scratch: &mut Scratch) {
        // A local copy lets the state stay in registers.
        let mut local = stream.clone();
        match &self.pool {
            Some(pool) => self.fill(row, || pick_two(pool, &mut local)),
            None => self.fill(row, || {
                let mut part = || FRAC_1_SQRT_2 * local.sample::<f64>(&StandardNormal);
                [(); 2].map(|()| Complex::new(part(), part()))
            }),
        }
        *stream = local;
        self.inverse.apply(row, &mut scratch.room);
    }
}

/// Turns each two η into the ordinates j and n − j of one series plus i times another.
#[multiversion(targets("x86_64+avx2"))]
fn combine(low: &mut [Complex], high: &mut [Complex], amplitudes: &[Complex]) {
    let count = low.len();
    let (high, amplitudes) = (&mut high[..count], &amplitudes[..count]);
    for j in 0..count {
        let (a, b) = (amplitudes[j] * low[j], amplitudes[j] * high[count - 1 - j]);
        low[j] = Complex::new(a.re - b.im, a.im + b.re);
        high[count - 1 - j] = Complex::new(a.re + b.im, b.re - a.im);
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
