//! The periodogram, I(λ_j) = |Σ_t x_t·exp(iλ_j·t)|²/(2πn) at λ_j = 2πj/n, and the checks that a
//! series has something to say at the lowest of those frequencies.

use std::f64::consts::TAU;

use crate::stats::numeric::{RealFourier, centered, check_varies, sum};
use crate::stats::{Error, Result};

/// Ordinates below this share of the average are the rounding error of the transform.
const NEGLIGIBLE: f64 = 1e-24;

/// The result of [`periodogram`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Periodogram {
    /// 2πj/n for j = 1 to ⌊n/2⌋, in radians.
    pub frequencies: Vec<f64>,
    /// The periodogram at each frequency. For white noise its mean is the variance over 2π.
    pub ordinates: Vec<f64>,
}

/// The periodogram at the positive Fourier frequencies.
pub fn periodogram(data: &[f64]) -> Result<Periodogram> {
    check_varies("y", data)?;
    let ordinates = periodogram_by(&RealFourier::new(data.len()), data);
    let frequencies = (1..=ordinates.len()).map(|j| TAU * j as f64 / data.len() as f64).collect();
    Ok(Periodogram { frequencies, ordinates })
}

/// Refuses a series without a random part: one that is constant or a straight line.
pub(crate) fn check_random(data: &[f64]) -> Result<()> {
    check_varies("y", data)?;
    let rounding = 8.0 * f64::EPSILON * data[0].abs().max(data[data.len() - 1].abs());
    let is_straight = |three: &[f64]| (three[0] - 2.0 * three[1] + three[2]).abs() <= rounding;
    if data.len() > 3 && data.windows(3).all(is_straight) {
        let message = "the series is exactly a linear trend, which leaves nothing to analyse";
        return Err(Error::degenerate(message));
    }
    Ok(())
}

/// The first `bandwidth` of all the ordinates, unless they are zero but for rounding.
pub(crate) fn lowest(ordinates: &[f64], bandwidth: usize) -> Result<&[f64]> {
    let low = &ordinates[..bandwidth];
    check_lowest(low, sum(ordinates) / ordinates.len() as f64).map(|()| low)
}

/// Refuses ordinates that are zero but for rounding, beside the `average` of all.
pub(super) fn check_lowest(low: &[f64], average: f64) -> Result<()> {
    let bandwidth = low.len();
    if sum(low) / bandwidth as f64 > NEGLIGIBLE * average {
        return Ok(());
    }
    Err(Error::degenerate(format!(
        "the series is an exact cycle or trend: it has no random variation at the {bandwidth} lowest frequencies"
    )))
}

/// |X_j|²/(2πn) for j = 1 to ⌊n/2⌋: element 0 belongs to the frequency 2π/n.
pub(crate) fn periodogram_by(fourier: &RealFourier, data: &[f64]) -> Vec<f64> {
    // The mean does not enter these ordinates, but its rounding error would.
    let spectrum = fourier.apply(centered(data));
    let scale = 1.0 / (TAU * data.len() as f64);
    spectrum[1..].iter().map(|ordinate| ordinate.norm_sqr() * scale).collect()
}
