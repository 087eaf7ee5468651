//! The probability that ‖U(s)‖ reaches a barrier b(s), for the Ornstein–Uhlenbeck process U of
//! `limit` in p dimensions.
//!
//! From the radius y·b(s), the probability q(y, s) of reaching it later solves the backward equation
//! q_s + (q_yy + (p − 1)/y·q_y)/(2b²) − (1/2 + b′/b)·y·q_y = 0, with q = 1 at y = 1 and q = 0 at the
//! end. It is solved by Crank–Nicolson steps, which are shortest at the two ends of the sample.

use std::f64::consts::PI;

use crate::stats::numeric::chi_squared_tail;

const CELLS: usize = 240;
const STEPS: usize = 160;
/// The first steps are implicit, which damps the jump in the corner of the domain.
const IMPLICIT_STEPS: usize = 4;
/// A barrier this much above its lowest point is never the one reached, and is cut to that height.
const OUT_OF_REACH: f64 = 5.0;

/// For times from −`end` to `end`, and a barrier that is lowest at those two.
pub(super) fn crossing_probability(width: usize, end: f64, barrier: impl Fn(f64) -> f64) -> f64 {
    let lowest = barrier(end);
    let height = |time: f64| barrier(time).min(lowest + OUT_OF_REACH);
    let time = |step: usize| end * libm::cos(PI * step as f64 / STEPS as f64);
    let laplacian = radial_laplacian(width);
    let mut reached = [0.0; CELLS];
    for step in 0..STEPS {
        let (later, earlier) = (time(step), time(step + 1));
        let duration = later - earlier;
        let diffusion = duration / (2.0 * height(f64::midpoint(later, earlier)).powi(2));
        let pull = duration / 2.0 + libm::log(height(later) / height(earlier));
        let rates = |cell: usize| {
            let drift = pull * (cell as f64 + 0.5) / 2.0;
            let [inward, outward] = laplacian[cell].map(|rate| diffusion * rate);
            [if cell == 0 { 0.0 } else { inward + drift }, outward - drift]
        };
        advance(&mut reached, rates, if step < IMPLICIT_STEPS { 1.0 } else { 0.5 });
    }
    let beyond =
        |face: usize| chi_squared_tail((lowest * face as f64 / CELLS as f64).powi(2), width as f64);
    let inside = |(cell, chance): (usize, &f64)| chance * (beyond(cell) - beyond(cell + 1));
    beyond(CELLS) + reached.iter().enumerate().map(inside).sum::<f64>()
}

/// The rates at which the Laplacian moves each spherical shell inwards and outwards.
fn radial_laplacian(width: usize) -> [[f64; 2]; CELLS] {
    std::array::from_fn(|cell| {
        let (outer, ratio) = ((cell + 1) as f64, cell as f64 / (cell + 1) as f64);
        let inner_area = libm::pow(ratio, width as f64 - 1.0);
        let volume = outer * (1.0 - inner_area * ratio) / width as f64;
        [inner_area, 1.0].map(|area| (CELLS * CELLS) as f64 * area / volume)
    })
}

/// One step back in time, of which the share `implicit` is taken implicitly.
fn advance(reached: &mut [f64; CELLS], rates: impl Fn(usize) -> [f64; 2], implicit: f64) {
    // The Thomas algorithm: each new value is `offset` plus `slope` times the next one out.
    let mut eliminated = [(0.0, 0.0); CELLS];
    let (mut offset, mut slope) = (0.0, 0.0);
    for (cell, entry) in eliminated.iter_mut().enumerate() {
        let [inward, mut outward] = rates(cell);
        if cell + 1 == CELLS {
            // The barrier is only half a cell away.
            outward *= 2.0;
        }
        let here = reached[cell];
        let (inner, outer) =
            (reached[cell.saturating_sub(1)], reached.get(cell + 1).unwrap_or(&1.0));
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
