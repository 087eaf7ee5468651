//! The periodogram of n observations x_t, I(λ_j) = |Σ_t x_t·exp(iλ_j·t)|²/(2πn) at the Fourier
//! frequencies λ_j = 2πj/n. Each value is an *ordinate*.
//!
//! The file also has the checks that a series has random variation at the lowest frequencies,
//! from which its long-run persistence (memory) is estimated. The *bandwidth* is their number.

use std::f64::consts::TAU;
use std::sync::Arc;

use crate::numeric::{RealFourier, centered, check_varies, sum};
use crate::{Error, Result};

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

/// Returns the periodogram |Σ x_t·exp(iλt)|²/(2πn) at λ = 2πj/n, for j = 1 to ⌊n/2⌋.
///
/// # Errors
///
/// Fails if the data are constant or not finite, or there are fewer than two observations.
///
/// # Example
///
/// ```
/// use fracpipe::stats::periodogram;
///
/// // Eight whole cycles put all the variance at the eighth frequency.
/// let result = periodogram(&[1.0, 0.0, -1.0, 0.0].repeat(8))?;
/// assert!(result.ordinates[7] > 0.99 * result.ordinates.iter().sum::<f64>());
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Robinson (1995), "Gaussian semiparametric estimation of long range dependence", *Annals of
/// Statistics* 23, 1630–1661, which uses this scaling.
pub fn periodogram(data: &[f64]) -> Result<Periodogram> {
    PeriodogramPlan::new(data.len()).apply(data)
}

/// The transform and the frequencies of [`periodogram`], for one sample size.
pub struct PeriodogramPlan {
    fourier: Arc<RealFourier>,
    frequencies: Vec<f64>,
}

impl PeriodogramPlan {
    /// Prepares for `n` observations.
    pub fn new(n: usize) -> Self {
        let frequencies = (1..=n / 2).map(|j| TAU * j as f64 / n as f64).collect();
        // `apply` refuses fewer than two observations.
        Self { fourier: RealFourier::new(n.max(2)), frequencies }
    }

    /// Returns the periodogram of `data`, which must have the plan's length.
    pub fn apply(&self, data: &[f64]) -> Result<Periodogram> {
        check_varies("y", data)?;
        let ordinates = periodogram_by(&self.fourier, data);
        Ok(Periodogram { frequencies: self.frequencies.clone(), ordinates })
    }
}

/// Refuses a series without a random part: one that is constant or a straight line. It also refuses
/// values that are not finite. Errors call the series `y`.
pub(crate) fn check_random(data: &[f64]) -> Result<()> {
    check_varies("y", data)?;
    // The second differences of a line are zero, up to the rounding of its largest value.
    let rounding = 8.0 * f64::EPSILON * data[0].abs().max(data[data.len() - 1].abs());
    let is_straight = |three: &[f64]| (three[0] - 2.0 * three[1] + three[2]).abs() <= rounding;
    if data.len() > 3 && data.windows(3).all(is_straight) {
        let message = "the series is exactly a linear trend, which leaves nothing to analyse";
        return Err(Error::degenerate(message));
    }
    Ok(())
}

/// Returns the first `bandwidth` ordinates, or an error if they are zero up to rounding.
pub(crate) fn lowest_ordinates(ordinates: &[f64], bandwidth: usize) -> Result<&[f64]> {
    let low = &ordinates[..bandwidth];
    check_lowest(low, sum(ordinates) / ordinates.len() as f64).map(|()| low)
}

/// Refuses `low` ordinates that are zero up to rounding, compared with the `average` of all.
pub(super) fn check_lowest(low: &[f64], average: f64) -> Result<()> {
    let bandwidth = low.len();
    if sum(low) / bandwidth as f64 > NEGLIGIBLE * average {
        return Ok(());
    }
    Err(Error::degenerate(format!(
        "the series is an exact cycle or trend: it has no random variation at the {bandwidth} lowest frequencies"
    )))
}

/// Returns the periodogram for j = 1 to ⌊n/2⌋, by a prepared transform and without checks.
/// Element 0 belongs to the frequency 2π/n.
pub(crate) fn periodogram_by(fourier: &RealFourier, data: &[f64]) -> Vec<f64> {
    // The mean does not enter these ordinates, but its rounding error would.
    let spectrum = fourier.apply(centered(data));
    let scale = 1.0 / (TAU * data.len() as f64);
    spectrum[1..].iter().map(|ordinate| ordinate.norm_sqr() * scale).collect()
}
