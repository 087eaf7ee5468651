//! The asymptotic null distribution of the Kolmogorov–Smirnov statistic of `stability_test`, which
//! `limit` tabulates. Its tail is the probability that ‖U(s)‖ reaches a barrier b(s), where U is a
//! stationary Ornstein–Uhlenbeck process in p dimensions, with the correlation exp(−|s − s′|/2).
//!
//! From the radius y·b(s), the probability q(y, s) of reaching it later solves the backward equation
//! q_s + (q_yy + (p − 1)/y·q_y)/(2b²) − (1/2 + b′/b)·y·q_y = 0, with q = 1 at y = 1 and q = 0 at the
//! end. It is solved by Crank–Nicolson steps, which are shortest at the two ends of the sample.

use std::f64::consts::PI;

use crate::numeric::chi_squared_tail;

/// The ball inside the barrier is divided into this many spherical shells of equal thickness.
const SHELLS: usize = 240;
const TIME_STEPS: usize = 160;
/// The first steps are implicit, which damps the jump in the corner of the domain.
const IMPLICIT_STEPS: usize = 4;
/// A barrier this much above its lowest point is never the one reached, and is cut to that height.
const OUT_OF_REACH: f64 = 5.0;

/// The probability that ‖U‖, in `width` dimensions, reaches `barrier` at a time from −`end` to `end`.
/// The barrier must be lowest at those two times.
pub(super) fn crossing_probability(width: usize, end: f64, barrier: impl Fn(f64) -> f64) -> f64 {
    let lowest = barrier(end);
    let height = |time: f64| barrier(time).min(lowest + OUT_OF_REACH);
    let time = |step: usize| end * libm::cos(PI * step as f64 / TIME_STEPS as f64);
    let laplacian = radial_laplacian(width);
    // For each shell, the probability q of reaching the barrier from it in the time that remains.
    let mut reached = [0.0; SHELLS];
    for step in 0..TIME_STEPS {
        let (later, earlier) = (time(step), time(step + 1));
        let duration = later - earlier;
        let diffusion = duration / (2.0 * height(f64::midpoint(later, earlier)).powi(2));
        let pull = duration / 2.0 + libm::log(height(later) / height(earlier));
        let rates = |shell: usize| {
            let drift = pull * (shell as f64 + 0.5) / 2.0;
            let [inward, outward] = laplacian[shell].map(|rate| diffusion * rate);
            [if shell == 0 { 0.0 } else { inward + drift }, outward - drift]
        };
        advance(&mut reached, rates, if step < IMPLICIT_STEPS { 1.0 } else { 0.5 });
    }
    // At the first time ‖U‖² is chi-squared: U starts beyond the barrier, or in one of the shells.
    let beyond = |face: usize| {
        chi_squared_tail((lowest * face as f64 / SHELLS as f64).powi(2), width as f64)
    };
    let inside = |(shell, chance): (usize, &f64)| chance * (beyond(shell) - beyond(shell + 1));
    beyond(SHELLS) + reached.iter().enumerate().map(inside).sum::<f64>()
}

/// The rates at which the Laplacian moves each spherical shell inwards and outwards.
fn radial_laplacian(width: usize) -> [[f64; 2]; SHELLS] {
    std::array::from_fn(|shell| {
        let (outer, ratio) = ((shell + 1) as f64, shell as f64 / (shell + 1) as f64);
        let inner_area = libm::pow(ratio, width as f64 - 1.0);
        let volume = outer * (1.0 - inner_area * ratio) / width as f64;
        [inner_area, 1.0].map(|area| (SHELLS * SHELLS) as f64 * area / volume)
    })
}

/// Takes the probabilities `reached` one step back in time. `rates` gives each shell's inward and outward
/// rates over the step, and `implicit` is 1 for an implicit step and ½ for a Crank–Nicolson step.
fn advance(reached: &mut [f64; SHELLS], rates: impl Fn(usize) -> [f64; 2], implicit: f64) {
    // The Thomas algorithm: each new value is `offset` plus `slope` times the next one out.
    let mut eliminated = [(0.0, 0.0); SHELLS];
    let (mut offset, mut slope) = (0.0, 0.0);
    for (shell, entry) in eliminated.iter_mut().enumerate() {
        let [inward, mut outward] = rates(shell);
        if shell + 1 == SHELLS {
            // The barrier is only half a shell away.
            outward *= 2.0;
        }
        let here = reached[shell];
        let (inner, outer) =
            (reached[shell.saturating_sub(1)], reached.get(shell + 1).unwrap_or(&1.0));
        let known = here + (1.0 - implicit) * (inward * (inner - here) + outward * (outer - here));
        let scale = 1.0 / (1.0 + implicit * (inward * (1.0 - slope) + outward));
        (offset, slope) =
            ((known + implicit * inward * offset) * scale, implicit * outward * scale);
        *entry = (offset, slope);
    }
    let mut outer = 1.0;
    for (value, (offset, slope)) in reached.iter_mut().zip(eliminated).rev() {
        outer = offset + slope * outer;
        *value = outer;
    }
}
