//! Computes asymptotic p-values for the maximum ("Kolmogorov–Smirnov") statistic of
//! `stability_test`, a test that the slopes on p regressors are constant. The module `limit` turns
//! them into a table.
//!
//! The test standardises the estimated change in the slopes with a break at each share τ of the
//! sample, and takes the largest size. In the time s = ln(τ/(1 − τ)), and with no true break, that
//! size tends to ‖U(s)‖/c(s). U has p independent coordinates, each a stationary Ornstein–Uhlenbeck
//! process: Gaussian, with variance 1 and the correlation exp(−|s₁ − s₂|/2). c is 1 or √(τ(1 − τ)),
//! depending on the variant of the test. So the p-value of a statistic x is the probability that
//! ‖U(s)‖ ever reaches the *barrier* b(s) = x·c(s).
//!
//! Let y = ‖U‖/b, so that the barrier is at y = 1. Let q(y, s) be the probability of reaching it in
//! the time that remains, starting from y at time s. With subscripts for derivatives, q solves
//! Kolmogorov's backward equation
//!
//! q_s + (q_yy + (p − 1)/y·q_y)/(2b²) − (1/2 + b_s/b)·y·q_y = 0,
//!
//! with q = 1 at y = 1, and q = 0 at the last time. The second term is diffusion, by the Laplacian
//! in p dimensions. The third is the pull of U towards 0, and the movement of the barrier. The
//! equation is solved backwards in time by Crank–Nicolson steps.

use std::f64::consts::PI;

use crate::numeric::chi_squared_tail;

/// The ball inside the barrier is divided into this many spherical shells of equal thickness.
const SHELLS: usize = 240;
const TIME_STEPS: usize = 160;
/// This many first steps are fully implicit. At the last time q jumps from 0 inside the barrier to
/// 1 on it, and Crank–Nicolson steps would turn that jump into oscillations.
const IMPLICIT_STEPS: usize = 4;
/// Where the barrier is this far above its lowest point, ‖U‖ has almost no chance of reaching it.
/// It is capped at that height, which keeps the shells thin.
const OUT_OF_REACH: f64 = 5.0;

/// The probability that ‖U‖, in p = `width` dimensions, reaches `barrier` at a time s from −`end`
/// to `end`, which are the earliest and the latest break that the test tries. The barrier must have
/// the same height at those two times, and be nowhere lower.
pub(super) fn crossing_probability(width: usize, end: f64, barrier: impl Fn(f64) -> f64) -> f64 {
    let lowest = barrier(end);
    let height = |time: f64| barrier(time).min(lowest + OUT_OF_REACH);
    // Time runs from `end` back to −`end`, in steps that are shortest where the barrier is lowest.
    let time = |step: usize| end * libm::cos(PI * step as f64 / TIME_STEPS as f64);
    let laplacian = radial_laplacian(width);
    // For each shell, the probability q of reaching the barrier from it in the time that remains.
    let mut reached = [0.0; SHELLS];
    for step in 0..TIME_STEPS {
        let (later, earlier) = (time(step), time(step + 1));
        let duration = later - earlier;
        // The coefficients 1/(2b²) and 1/2 + b_s/b of the equation, integrated over the step.
        let diffusion = duration / (2.0 * height(f64::midpoint(later, earlier)).powi(2));
        let pull = duration / 2.0 + libm::log(height(later) / height(earlier));
        let rates = |shell: usize| {
            // y·q_y is a central difference, at the shell's middle y = (shell + ½)/SHELLS.
            let drift = pull * (shell as f64 + 0.5) / 2.0;
            let [inward, outward] = laplacian[shell].map(|rate| diffusion * rate);
            [if shell == 0 { 0.0 } else { inward + drift }, outward - drift]
        };
        advance(&mut reached, rates, if step < IMPLICIT_STEPS { 1.0 } else { 0.5 });
    }
    // At the first time ‖U‖² is chi-squared: U starts beyond the barrier, or in one of the shells.
    // `beyond(i)` is the probability that it starts outside the inner surface of shell i.
    let beyond = |face: usize| {
        chi_squared_tail((lowest * face as f64 / SHELLS as f64).powi(2), width as f64)
    };
    let inside = |(shell, chance): (usize, &f64)| chance * (beyond(shell) - beyond(shell + 1));
    beyond(SHELLS) + reached.iter().enumerate().map(inside).sum::<f64>()
}

/// The Laplacian in finite volumes. For each shell, it gives the inward and outward rates that
/// multiply the differences between q in the neighbouring shells and q in this one. A rate is the
/// area of the shared surface, over the shell's volume and the distance between their middles.
fn radial_laplacian(width: usize) -> [[f64; 2]; SHELLS] {
    std::array::from_fn(|shell| {
        // Radii are in shell thicknesses, and areas and the volume are relative to the outer area.
        let (outer, ratio) = ((shell + 1) as f64, shell as f64 / (shell + 1) as f64);
        let inner_area = libm::pow(ratio, width as f64 - 1.0);
        let volume = outer * (1.0 - inner_area * ratio) / width as f64;
        [inner_area, 1.0].map(|area| (SHELLS * SHELLS) as f64 * area / volume)
    })
}

/// Takes the probabilities `reached` one step back in time. `rates` gives each shell's inward and
/// outward rates over the step, and `implicit` is 1 for an implicit step and ½ for a Crank–Nicolson
/// step.
fn advance(reached: &mut [f64; SHELLS], rates: impl Fn(usize) -> [f64; 2], implicit: f64) {
    // The step is a tridiagonal system, solved by the Thomas algorithm. The pass outwards writes
    // each new value as `offset` plus `slope` times the next one out. The pass inwards then fills
    // them in, starting from q = 1 at the barrier.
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
