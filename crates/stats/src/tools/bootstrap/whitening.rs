//! The parts that two bootstraps of autocorrelated residuals share (Lazarová 2006, chapter 3).
//!
//! Both *whiten* the residuals, that is, filter them into uncorrelated innovations. They resample
//! those and filter them back, so that a draw has the joint distribution of the errors and not only
//! their autocorrelations. The *prewhitened* bootstrap takes its filter from the smoothed spectrum,
//! and the *sieve* bootstrap from an autoregression.
//!
//! Both filters allow for long memory, measured by the order of fractional integration d. The local
//! Whittle method estimates d from the lowest Fourier frequencies, whose number is the *bandwidth*.

use super::streams::pick_two;
use crate::numeric::{Complex, Stream};
use crate::tools::spectrum::LocalWhittle;
use crate::{Bandwidth, Error, Result};

/// The upper bound on the estimate of d (Δ in Lazarová's equation 3.8). Below ½, draws are
/// stationary.
const HIGHEST_MEMORY: f64 = 0.49;
const MOST_LAGS: usize = 1000;

/// The filter that the prewhitened or the sieve bootstrap fitted to the residuals.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Whitening {
    /// The local Whittle estimate of the residuals' memory, kept between 0 and 0.49.
    pub d: f64,
    /// The number of frequencies from which `d` was estimated.
    pub bandwidth: usize,
    /// The lags of the filter.
    pub lags: usize,
    /// The innovations that are resampled, less their mean.
    pub innovations: Vec<f64>,
}

/// Returns the local Whittle estimate of the residuals' d, kept between 0 and 0.49, and the number
/// of frequencies that it used.
pub(super) fn residual_memory(residuals: &[f64], bandwidth: Bandwidth) -> Result<(f64, usize)> {
    let refusal = || Error::invalid("bandwidth", "`bandwidth` must be a count or a power here");
    // `fixed` gives `None` for the rule that chooses the bandwidth from the data.
    let bandwidth = bandwidth.fixed(residuals.len())?.ok_or_else(refusal)?;
    Ok((
        LocalWhittle::new(residuals.len(), bandwidth).fit(residuals)?.d.clamp(0.0, HIGHEST_MEMORY),
        bandwidth,
    ))
}

/// Returns the most lags that `n` observations allow, or an error if `lags` exceeds that number.
pub(super) fn most_lags(lags: Option<usize>, n: usize) -> Result<usize> {
    let most = MOST_LAGS.min(n / 4);
    match lags {
        Some(lags) if lags > most => {
            let message = format!("`lags` is {lags}, but {n} observations allow at most {most}");
            Err(Error::invalid("lags", message))
        }
        _ => Ok(most),
    }
}

/// Fills `draws` with two series of `count` innovations, sampled with replacement. One is in the
/// real parts, and the other in the imaginary parts.
pub(super) fn resample(
    innovations: &[f64],
    stream: &mut Stream,
    count: usize,
    draws: &mut Vec<Complex>,
) {
    // A local copy lets the random generator's state stay in registers.
    let mut local = stream.clone();
    draws.resize(count, Complex::ZERO);
    for draw in draws {
        [draw.re, draw.im] = pick_two(innovations, &mut local);
    }
    *stream = local;
}
