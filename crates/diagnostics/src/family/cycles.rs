//! Finds long fixed cycles in a series whose dates do not give its seasons, such as the annual
//! cycle of daily or weekly data.
//!
//! A year of such data has too many seasons for a mean each, and is not a whole number of periods.
//! Its cycle is a sine wave or a few, and each shows as a *line*: a value of the periodogram that
//! towers over its neighbours on both sides.

use std::f64::consts::TAU;

use fracpipe_stats::numeric::{add_scaled, dot, real_fft, sum_of_squares};
use fracpipe_stats::tools::least_squares::polynomial_residuals;

use crate::search::{evenly_spaced, minimise_on_grid};
use crate::thresholds::CLEAR_LINE;

/// The most sine waves that are fitted.
const MOST_LINES: usize = 3;
/// A shorter cycle is left to the seasonal means.
const SHORTEST_PERIOD: usize = 13;
/// A cycle must repeat this often in the sample, or it could be the wandering of a persistent
/// series.
const FEWEST_REPEATS: usize = 3;
/// The number of frequencies on each side with which a line is compared.
const NEIGHBOURS: usize = 8;

/// Returns the sum of the long cycles of `values`, or an empty vector if it has none.
pub(super) fn long_cycles(values: &[f64]) -> Vec<f64> {
    let (mut left, mut cycles) = (polynomial_residuals(values, 1), Vec::new());
    for _ in 0..MOST_LINES {
        let Some(line) = clearest_line(&left) else { break };
        // The true frequency lies between those of the transform.
        let grid = &mut evenly_spaced(line as f64 - 1.0, line as f64 + 1.0, 9);
        let best = minimise_on_grid(grid, 3, &mut |repeats| -sum_of_squares(&wave(&left, repeats)));
        let fitted = wave(&left, best.at);
        add_scaled(&mut left, -1.0, &fitted);
        cycles.resize(values.len(), 0.0);
        add_scaled(&mut cycles, 1.0, &fitted);
    }
    cycles
}

/// Returns the number of repeats in the sample of the clearest line, if any is clear.
fn clearest_line(values: &[f64]) -> Option<usize> {
    let periodogram: Vec<f64> = real_fft(values).iter().map(|term| term.norm_sqr()).collect();
    // The median of exponential variables is ln 2 times their mean.
    let level = |ordinates: &[f64]| {
        let mut ordinates = ordinates.to_vec();
        let middle = ordinates.len() / 2;
        *ordinates.select_nth_unstable_by(middle, f64::total_cmp).1 / std::f64::consts::LN_2
    };
    let height = |line: usize| {
        let [before, peak, after] = *periodogram.get(line - 1..)?.first_chunk()?;
        let above = periodogram
            .get(line + 2..line + 2 + NEIGHBOURS)
            .filter(|_| peak >= before.max(after))?;
        let below = &periodogram[(line - 1).saturating_sub(NEIGHBOURS).max(1)..line - 1];
        // A line between two frequencies is shared by them.
        Some((line, (peak + before.max(after)) / level(below).max(level(above))))
    };
    let lines = (FEWEST_REPEATS..=values.len() / SHORTEST_PERIOD).filter_map(height);
    let clear = lines.filter(|&(_, height)| height > CLEAR_LINE);
    clear.max_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(line, _)| line)
}

/// Returns the sine wave that fits `values` best among those that repeat so often in the sample.
fn wave(values: &[f64], repeats: f64) -> Vec<f64> {
    let n = values.len();
    let angle = |t: usize| TAU * repeats * (t as f64 - (n - 1) as f64 / 2.0) / n as f64;
    // Measured from the middle of the sample, the sine and the cosine are orthogonal.
    let (sines, cosines): (Vec<f64>, Vec<f64>) = (0..n).map(|t| libm::sincos(angle(t))).unzip();
    let mut fitted = vec![0.0; n];
    for column in [sines, cosines] {
        add_scaled(&mut fitted, dot(&column, values) / sum_of_squares(&column), &column);
    }
    fitted
}
