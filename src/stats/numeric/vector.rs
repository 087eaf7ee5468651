//! Sums over slices.
//!
//! Each sum runs in a fixed number of lanes, so it is the same whatever instructions compute it.

use super::lanes::*;

/// The numbers that one round of a sum takes: two vectors, so that neither waits long for the other.
type Round = [Lanes; 2];

#[inline(always)]
fn rounds(data: &[f64]) -> (&[Round], &[f64]) {
    let whole = data.as_chunks::<LANES>().0.as_chunks::<2>().0;
    (whole, &data[2 * LANES * whole.len()..])
}

#[inline(always)]
fn total<S: Simd>([first, second]: [Vector<S>; 2]) -> f64 {
    let ((a, b), (c, d)) = (first.split(), second.split());
    let (low, high) = ((a + b) + (c + d)).split();
    let [even, odd] = (low + high).to_array();
    even + odd
}

/// Σ a·b over the length of the shorter.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    vectorised!(|simd| dot_in(simd, a, b))
}

/// The same within a vectorised loop.
#[inline(always)]
pub(crate) fn dot_in<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let n = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (rounds(&a[..n]), rounds(&b[..n]));
    let mut sums = [splat(simd, 0.0); 2];
    for (a, b) in a.iter().zip(b) {
        sums[0] += load(simd, &a[0]) * load(simd, &b[0]);
        sums[1] += load(simd, &a[1]) * load(simd, &b[1]);
    }
    a_rest.iter().zip(b_rest).fold(total(sums), |sum, (a, b)| sum + a * b)
}

/// Σ (x − `level`).
fn sum_about(data: &[f64], level: f64) -> f64 {
    let (rounds, rest) = rounds(data);
    let whole = vectorised!(|simd| {
        let mut sums = [splat(simd, 0.0); 2];
        for [first, second] in rounds {
            sums[0] += load(simd, first) - level;
            sums[1] += load(simd, second) - level;
        }
        total(sums)
    });
    rest.iter().fold(whole, |sum, value| sum + (value - level))
}

pub(crate) fn sum(data: &[f64]) -> f64 {
    sum_about(data, 0.0)
}

/// Replaces each value by `f` of it and of those at its place in `sources`, which are no shorter.
///
/// The compiler makes vector instructions of `f`, if that is plain arithmetic.
#[inline(always)]
pub(crate) fn update<const N: usize>(
    values: &mut [f64],
    sources: [&[f64]; N],
    f: impl Fn(f64, [f64; N]) -> f64 + Copy,
) {
    #[inline(always)]
    fn run<const N: usize>(
        values: &mut [f64],
        sources: [&[f64]; N],
        f: impl Fn(f64, [f64; N]) -> f64,
    ) {
        let (whole, rest) = values.as_chunks_mut::<LANES>();
        let mut eights: [&[Lanes]; N] = [&[]; N];
        for j in 0..N {
            eights[j] = &sources[j].as_chunks().0[..whole.len()];
        }
        for (index, lanes) in whole.iter_mut().enumerate() {
            let mut new = *lanes;
            for (lane, value) in new.iter_mut().enumerate() {
                *value = f(*value, std::array::from_fn(|j| eights[j][index][lane]));
            }
            *lanes = new;
            // Without this the compiler merges rounds, and spends more on sorting lanes than it saves.
            std::hint::black_box(());
        }
        for (index, value) in (LANES * whole.len()..).zip(rest) {
            *value = f(*value, std::array::from_fn(|j| sources[j][index]));
            std::hint::black_box(());
        }
    }
    vectorised!(|_| run(values, sources, f))
}

/// Adds `factor` times `source` to `target`, over the length of the shorter.
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    let n = target.len().min(source.len());
    update(&mut target[..n], [source], move |own, [other]| own + factor * other);
}

/// Multiplies each value by its factor.
pub(crate) fn multiply(values: &mut [f64], factors: &[f64]) {
    update(values, [factors], |value, [factor]| value * factor);
}

/// The sum of the columns, of which there is at least one, each times its weight.
pub(crate) fn weighted_sum(columns: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; columns[0].len()];
    columns.iter().zip(weights).for_each(|(column, weight)| add_scaled(&mut sum, *weight, column));
    sum
}

pub(crate) fn sum_of_squares(data: &[f64]) -> f64 {
    let (rounds, rest) = rounds(data);
    let whole = vectorised!(|simd| {
        let mut sums = [splat(simd, 0.0); 2];
        for [first, second] in rounds {
            sums[0] += load(simd, first) * load(simd, first);
            sums[1] += load(simd, second) * load(simd, second);
        }
        total(sums)
    });
    rest.iter().fold(whole, |sum, value| sum + value * value)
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
pub(crate) fn center(values: &mut [f64]) {
    let level = mean(values);
    let left = sum_about(values, level) / values.len() as f64;
    update(values, [], move |value, []| (value - level) - left);
}

/// Σ x and Σ t·x, where time t is counted from the middle of the data.
pub(crate) fn time_moments(data: &[f64]) -> (f64, f64) {
    let ((rounds, rest), start) = (rounds(data), (1.0 - data.len() as f64) / 2.0);
    let (mut sum, mut tilt) = vectorised!(|simd| {
        let mut times = [lane_numbers(simd) + start, lane_numbers(simd) + (start + LANES as f64)];
        let [mut sums, mut tilts] = [[splat(simd, 0.0); 2]; 2];
        for round in rounds {
            for half in 0..2 {
                sums[half] += load(simd, &round[half]);
                tilts[half] += times[half] * load(simd, &round[half]);
                times[half] += 2.0 * LANES as f64;
            }
        }
        (total(sums), total(tilts))
    });
    let mut time = 1.0 - start - rest.len() as f64;
    for value in rest {
        (sum, tilt, time) = (sum + value, tilt + time * value, time + 1.0);
    }
    (sum, tilt)
}

/// Subtracts the line that has this slope, and this level in the middle of the values.
pub(crate) fn subtract_line(values: &mut [f64], level: f64, slope: f64) {
    let start = (1.0 - values.len() as f64) / 2.0;
    let (whole, rest) = values.as_chunks_mut();
    vectorised!(|simd| {
        let (level, slope) = (splat(simd, level), splat(simd, slope));
        let mut times = lane_numbers(simd) + start;
        for lanes in whole {
            *lanes = ((load(simd, lanes) - level) - slope * times).to_array();
            times += LANES as f64;
        }
    });
    let mut time = 1.0 - start - rest.len() as f64;
    for value in rest {
        (*value, time) = ((*value - level) - slope * time, time + 1.0);
    }
}

/// Replaces the values by their running sums.
pub(crate) fn cumulate(values: &mut [f64]) {
    let (whole, rest) = values.as_chunks_mut();
    let mut sum = vectorised!(|simd| {
        let mut before = splat(simd, 0.0);
        for lanes in whole {
            let mut own = load(simd, lanes);
            own += own.shift_elements_right::<1>(0.0);
            own += own.shift_elements_right::<2>(0.0);
            own += own.shift_elements_right::<4>(0.0);
            *lanes = (before + own).to_array();
            before += own[LANES - 1];
        }
        before[0]
    });
    for value in rest {
        sum += *value;
        *value = sum;
    }
}

/// Replaces each value by the sum from it to the end.
pub(crate) fn cumulate_backwards(values: &mut [f64]) {
    let (rest, whole) = values.as_rchunks_mut();
    let mut sum = vectorised!(|simd| {
        let mut after = splat(simd, 0.0);
        for lanes in whole.iter_mut().rev() {
            let mut own = load(simd, lanes);
            own += own.shift_elements_left::<1>(0.0);
            own += own.shift_elements_left::<2>(0.0);
            own += own.shift_elements_left::<4>(0.0);
            *lanes = (after + own).to_array();
            after += own[0];
        }
        after[0]
    });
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

/// It passes over a NaN in `other`.
#[inline(always)]
fn lesser<S: Simd>(least: Vector<S>, other: Vector<S>) -> Vector<S> {
    other.simd_lt(least).select(other, least)
}

/// The least value, and the first index at which it is reached to within `tie`.
pub(crate) fn earliest_best(values: &[f64], tie: f64) -> (f64, usize) {
    let (whole, rest) = values.as_chunks();
    let lower = |least: f64, &value: &f64| if value < least { value } else { least };
    let (least, skipped) = vectorised!(|simd| {
        // Four vectors, so that none waits for its last comparison.
        let ([mut a, mut b, mut c, mut d], (fours, odd)) =
            ([splat(simd, f64::MAX); 4], whole.as_chunks());
        for [first, second, third, fourth] in fours {
            (a, b) = (lesser(a, load(simd, first)), lesser(b, load(simd, second)));
            (c, d) = (lesser(c, load(simd, third)), lesser(d, load(simd, fourth)));
        }
        for own in odd {
            a = lesser(a, load(simd, own));
        }
        let lanes = lesser(lesser(a, b), lesser(c, d));
        let (least, mut skipped) = (rest.iter().fold(lanes.reduce_min(), lower), 0);
        while skipped < whole.len() && !load(simd, &whole[skipped]).simd_le(least + tie).any_true()
        {
            skipped += 1;
        }
        (least, LANES * skipped)
    });
    (least, skipped + values[skipped..].iter().position(|&value| value <= least + tie).unwrap_or(0))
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
pub(crate) fn differences(data: &[f64]) -> Vec<f64> {
    let mut changes = data.get(1..).unwrap_or_default().to_vec();
    add_scaled(&mut changes, -1.0, data);
    changes
}
