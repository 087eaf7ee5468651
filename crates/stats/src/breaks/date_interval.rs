//! The confidence interval for a break date of Bai (1997), with regressors and errors that may
//! differ between the regimes on the two sides of the break. `bai_perron` uses it.
//!
//! Let δ be the change in the coefficients, Q the regressors' second moments in a regime, and Ω the
//! long-run variance of regressors times errors. The regime has *strength* q = δ′Qδ and *noise*
//! ω = δ′Ωδ, and r is its ω/q over the other regime's. Φ is the normal distribution function.
//! The estimated date lies more than x·ω/q² observations from the true one, on that regime's side,
//! with probability
//! −√(x/2π)·e^(−x/8) − c·e^(r(1+r)x/2)·Φ(−(½ + r)√x) + (x/2 − 2 + (1 + 2r)·c)·Φ(−√x/2),
//! where c = (1 + 2r)/(r(1 + r)).

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use crate::numeric::{bisect, normal_cdf};
use crate::tools::least_squares::ShiftMoments;

/// The ratio r is kept between this and its inverse. Beyond them the terms of the formula cancel
/// badly, and its value has all but reached its limit.
const LARGEST_RATIO: f64 = 1e6;

/// The scaled complementary error function e^(z²)·erfc(z), for z ≥ 0.
fn scaled_erfc(z: f64) -> f64 {
    if z < 25.0 {
        return libm::exp(z * z) * libm::erfc(z);
    }
    // Further out e^(z²) would overflow, so the first four terms of the asymptotic series are used.
    let small = 0.5 / (z * z);
    (1.0 - small * (1.0 - 3.0 * small * (1.0 - 5.0 * small))) / (z * PI.sqrt())
}

/// The probability that the estimated date lies more than x·ω/q² observations inside a regime whose
/// r is `ratio`.
fn stray_probability(x: f64, ratio: f64) -> f64 {
    // `factor` is c. The middle term is a huge exponential times a tiny Φ, so it is computed as
    // c·e^(−x/8)·`damped`, in which neither overflows.
    let factor = (1.0 + 2.0 * ratio) / (ratio * (1.0 + ratio));
    let damped = 0.5 * scaled_erfc((0.5 + ratio) * x.sqrt() * FRAC_1_SQRT_2);
    (x / 2.0 - 2.0 + (1.0 + 2.0 * ratio) * factor) * normal_cdf(-x.sqrt() / 2.0)
        - libm::exp(-x / 8.0) * ((x / TAU).sqrt() + factor * damped)
}

/// The least distance, in observations, such that the estimated date errs further than that into
/// `regime` with at most this `probability`. `other` is the regime on the other side of the break,
/// and the interval for the true date extends this distance from the estimate into `other`. Returns
/// `usize::MAX` if the coefficients do not change, so that the date is not identified.
pub(super) fn date_error_quantile(
    regime: ShiftMoments,
    other: ShiftMoments,
    probability: f64,
) -> usize {
    let ShiftMoments { strength, noise } = regime;
    let ShiftMoments { strength: other_strength, noise: other_noise } = other;
    if strength == 0.0 || other_strength == 0.0 {
        return usize::MAX;
    }
    if noise == 0.0 {
        return 0;
    }
    let ratio = noise / strength / (other_noise / other_strength);
    let ratio = ratio.clamp(1.0 / LARGEST_RATIO, LARGEST_RATIO);
    if stray_probability(0.0, ratio) <= probability {
        return 0;
    }
    // The probability falls with x, and is negligible at 512. The interval is halved 50 times.
    let x = bisect(0.0, 512.0, 50, |x| stray_probability(x, ratio) > probability);
    (x * noise / strength / strength).ceil() as usize
}
