//! Sums over slices.
//!
//! Each sum runs in a fixed number of lanes, so it is the same whatever instructions compute it.

use std::hint::black_box;

use multiversion::multiversion;

const LANES: usize = 16;

#[inline(always)]
fn total(lanes: [f64; LANES]) -> f64 {
    // If the compiler sees this tree of sums, it shapes the loop before it to match, at half the speed.
    let lanes = black_box(lanes);
    let quarters: [f64; 4] =
        std::array::from_fn(|i| (lanes[i] + lanes[i + 4]) + (lanes[i + 8] + lanes[i + 12]));
    (quarters[0] + quarters[2]) + (quarters[1] + quarters[3])
}

/// Σ a·b over the length of the shorter.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let n = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..n].as_chunks::<LANES>(), b[..n].as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for i in 0..LANES {
            lanes[i] += a[i] * b[i];
        }
    }
    a_rest.iter().zip(b_rest).fold(total(lanes), |sum, (a, b)| sum + a * b)
}

#[inline(always)]
fn sum_of(data: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (chunks, rest) = data.as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for chunk in chunks {
        for i in 0..LANES {
            lanes[i] += term(chunk[i]);
        }
    }
    rest.iter().fold(total(lanes), |sum, &value| sum + term(value))
}

#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn sum(data: &[f64]) -> f64 {
    sum_of(data, |value| value)
}

/// Adds `factor` times `source` to `target`.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// The sum of the columns, of which there is at least one, each times its weight.
pub(crate) fn weighted_sum(columns: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; columns[0].len()];
    columns.iter().zip(weights).for_each(|(column, weight)| add_scaled(&mut sum, *weight, column));
    sum
}

#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn sum_of_squares(data: &[f64]) -> f64 {
    sum_of(data, |value| value * value)
}

pub(crate) fn mean(data: &[f64]) -> f64 {
    sum(data) / data.len() as f64
}

/// The data less their mean. A second pass removes what rounding left of a large mean.
pub(crate) fn centered(data: &[f64]) -> Vec<f64> {
    let mut centered = data.to_vec();
    center(&mut centered);
    centered
}

/// [`centered`] in place.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn center(values: &mut [f64]) {
    let level = mean(values);
    let rest = sum_of(values, |value| value - level) / values.len() as f64;
    values.iter_mut().for_each(|value| *value = (*value - level) - rest);
}

/// Σ x and Σ t·x, where time t is counted from the middle of the data.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn time_moments(data: &[f64]) -> (f64, f64) {
    let (chunks, rest) = data.as_chunks::<LANES>();
    let start = (1.0 - data.len() as f64) / 2.0;
    let mut times: [f64; LANES] = std::array::from_fn(|i| start + i as f64);
    let (mut sums, mut tilts) = ([0.0; LANES], [0.0; LANES]);
    for chunk in chunks {
        for i in 0..LANES {
            sums[i] += chunk[i];
            tilts[i] += times[i] * chunk[i];
            times[i] += LANES as f64;
        }
    }
    let add = |(sum, tilt), (value, time): (&f64, f64)| (sum + value, tilt + time * value);
    rest.iter().zip(black_box(times)).fold((total(sums), total(tilts)), add)
}

/// Subtracts the line that has this slope, and this level in the middle of the values.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn subtract_line(values: &mut [f64], level: f64, slope: f64) {
    let start = (1.0 - values.len() as f64) / 2.0;
    let mut times: [f64; LANES] = std::array::from_fn(|i| start + i as f64);
    let (chunks, rest) = values.as_chunks_mut::<LANES>();
    for chunk in chunks {
        for i in 0..LANES {
            chunk[i] = (chunk[i] - level) - slope * times[i];
            times[i] += LANES as f64;
        }
    }
    for (value, time) in rest.iter_mut().zip(times) {
        *value = (*value - level) - slope * time;
    }
}

/// The running sums of four values after `sum`, of which only the last waits for the four before.
#[inline(always)]
fn run_on(sum: f64, [a, b, c, d]: [f64; 4]) -> [f64; 4] {
    let (two, next_two) = (a + b, c + d);
    [sum + a, sum + two, (sum + two) + c, sum + (two + next_two)]
}

/// Replaces the values by their running sums.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn cumulate(values: &mut [f64]) {
    let (chunks, rest) = values.as_chunks_mut::<4>();
    let mut sum = 0.0;
    for chunk in chunks {
        *chunk = run_on(sum, *chunk);
        sum = chunk[3];
    }
    for value in rest {
        sum += *value;
        *value = sum;
    }
}

/// Replaces each value by the sum from it to the end.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn cumulate_backwards(values: &mut [f64]) {
    let (rest, chunks) = values.as_rchunks_mut::<4>();
    let mut sum = 0.0;
    for [a, b, c, d] in chunks.iter_mut().rev() {
        [*d, *c, *b, *a] = run_on(sum, [*d, *c, *b, *a]);
        sum = *a;
    }
    for value in rest.iter_mut().rev() {
        sum += *value;
        *value = sum;
    }
}

/// The index and the size of the first of the largest values, none of which is negative.
pub(crate) fn first_largest(values: impl IntoIterator<Item = f64>) -> (usize, f64) {
    values
        .into_iter()
        .enumerate()
        .fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
}

/// The least value, and the first index at which it is reached to within `tie`.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn earliest_best(values: &[f64], tie: f64) -> (f64, usize) {
    let (chunks, rest) = values.as_chunks::<16>();
    let mut lanes = [f64::MAX; 16];
    for chunk in chunks {
        for (lane, &value) in lanes.iter_mut().zip(chunk) {
            *lane = if value < *lane { value } else { *lane };
        }
    }
    let least = lanes.iter().chain(rest).fold(f64::MAX, |a, &b| if b < a { b } else { a });
    let ties = |value: &f64| *value <= least + tie;
    let holds_tie = |chunk: &[f64; 16]| chunk.iter().fold(false, |any, value| any | ties(value));
    let skipped = 16 * chunks.iter().position(holds_tie).unwrap_or(chunks.len());
    (least, skipped + values[skipped..].iter().position(ties).unwrap_or(0))
}

/// The sums of the first 0, 1, 2, … values.
pub(crate) fn running_sums(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let (mut sum, mut lost) = (0.0, 0.0);
    let add = |value: f64| {
        // Kahan's summation keeps the rounding error from growing with the sample.
        let (before, corrected) = (sum, value - lost);
        sum += corrected;
        lost = (sum - before) - corrected;
        sum
    };
    std::iter::once(0.0).chain(values.map(add)).collect()
}

/// The n − 1 first differences.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn differences(data: &[f64]) -> Vec<f64> {
    let mut changes = data.get(1..).unwrap_or_default().to_vec();
    changes.iter_mut().zip(data).for_each(|(value, previous)| *value -= previous);
    changes
}
