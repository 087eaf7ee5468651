//! Vectorised arithmetic on slices: sums, inner products, centring, running sums and minima.
//!
//! Each sum runs in a fixed number of SIMD lanes, so its rounding is the same on every processor.
//! Most functions handle the `whole` vectors of eight numbers first, and then the `rest` one by
//! one. `vectorised!` runs its body with the processor's best SIMD instructions, for which `simd`
//! is a token. `load` reads eight numbers into a vector, `splat` repeats one number eight times,
//! and `lane_numbers` is the vector 0, 1, …, 7.

use super::lanes::*;

/// The 16 numbers that one round of a summing loop takes. They fill two vectors with separate
/// accumulators, so that one addition need not wait for the other.
type Round = [Lanes; 2];

/// Splits the data into whole rounds and the numbers that are left over.
#[inline(always)]
fn rounds(data: &[f64]) -> (&[Round], &[f64]) {
    let whole = data.as_chunks::<LANES>().0.as_chunks::<2>().0;
    (whole, &data[2 * LANES * whole.len()..])
}

/// Adds up all the lanes of two accumulators.
#[inline(always)]
fn total<S: Simd>([first, second]: [Vector<S>; 2]) -> f64 {
    // `split` cuts a vector into its two halves.
    let ((a, b), (c, d)) = (first.split(), second.split());
    let (low, high) = ((a + b) + (c + d)).split();
    let [even, odd] = (low + high).to_array();
    even + odd
}

/// Returns the inner product Σ a·b, over the length of the shorter slice.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    vectorised!(|simd| dot_in(simd, a, b))
}

/// Computes [`dot`] inside a loop that is already vectorised.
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

/// Returns Σ (x − `level`) over the data x.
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

/// The sum of the values.
pub fn sum(data: &[f64]) -> f64 {
    sum_about(data, 0.0)
}

/// Replaces each `values[i]` by `f(values[i], [sources[0][i], sources[1][i], …])`. No source may be
/// shorter than `values`.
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
            // Without this barrier the compiler merges iterations, and spends more on rearranging
            // lanes than it saves.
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
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    let n = target.len().min(source.len());
    update(&mut target[..n], [source], move |value, [other]| value + factor * other);
}

/// Multiplies each value by its factor.
pub fn multiply(values: &mut [f64], factors: &[f64]) {
    update(values, [factors], |value, [factor]| value * factor);
}

/// Returns the sum of the columns, each times its weight. There must be at least one column.
pub(crate) fn weighted_sum(columns: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; columns[0].len()];
    columns.iter().zip(weights).for_each(|(column, weight)| add_scaled(&mut sum, *weight, column));
    sum
}

/// The sum of the squared values.
pub fn sum_of_squares(data: &[f64]) -> f64 {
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

/// The arithmetic mean.
pub fn mean(data: &[f64]) -> f64 {
    sum(data) / data.len() as f64
}

/// Returns the data less their mean. A second pass removes the rounding error of a large mean.
pub fn centered(data: &[f64]) -> Vec<f64> {
    let mut centered = data.to_vec();
    center(&mut centered);
    centered
}

/// Subtracts the mean from the values in place, as accurately as [`centered`].
pub(crate) fn center(values: &mut [f64]) {
    let level = mean(values);
    let remainder = sum_about(values, level) / values.len() as f64;
    update(values, [], move |value, []| (value - level) - remainder);
}

/// Returns Σ x and Σ t·x, where time t is counted from the middle of the data x.
pub fn time_moments(data: &[f64]) -> (f64, f64) {
    let ((rounds, rest), start) = (rounds(data), (1.0 - data.len() as f64) / 2.0);
    let (mut sum, mut moment) = vectorised!(|simd| {
        let mut times = [lane_numbers(simd) + start, lane_numbers(simd) + (start + LANES as f64)];
        let [mut sums, mut moments] = [[splat(simd, 0.0); 2]; 2];
        for round in rounds {
            for half in 0..2 {
                sums[half] += load(simd, &round[half]);
                moments[half] += times[half] * load(simd, &round[half]);
                times[half] += 2.0 * LANES as f64;
            }
        }
        (total(sums), total(moments))
    });
    // The time of the first value that is left over. The last value's time is −`start`.
    let mut time = 1.0 - start - rest.len() as f64;
    for value in rest {
        (sum, moment, time) = (sum + value, moment + time * value, time + 1.0);
    }
    (sum, moment)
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
pub fn cumulate(values: &mut [f64]) {
    let (whole, rest) = values.as_chunks_mut();
    let mut sum = vectorised!(|simd| {
        let mut before = splat(simd, 0.0);
        for lanes in whole {
            // Adding copies shifted by 1, 2 and 4 lanes gives the running sums within a vector.
            let mut partial_sums = load(simd, lanes);
            partial_sums += partial_sums.shift_elements_right::<1>(0.0);
            partial_sums += partial_sums.shift_elements_right::<2>(0.0);
            partial_sums += partial_sums.shift_elements_right::<4>(0.0);
            *lanes = (before + partial_sums).to_array();
            before += partial_sums[LANES - 1];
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
            let mut partial_sums = load(simd, lanes);
            partial_sums += partial_sums.shift_elements_left::<1>(0.0);
            partial_sums += partial_sums.shift_elements_left::<2>(0.0);
            partial_sums += partial_sums.shift_elements_left::<4>(0.0);
            *lanes = (after + partial_sums).to_array();
            after += partial_sums[0];
        }
        after[0]
    });
    for value in rest.iter_mut().rev() {
        sum += *value;
        *value = sum;
    }
}

/// Returns the index and the value of the first maximum. No value may be negative.
pub fn first_largest(values: impl IntoIterator<Item = f64>) -> (usize, f64) {
    values
        .into_iter()
        .enumerate()
        .fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
}

/// Returns the smaller value in each lane. A NaN in `other` is ignored.
#[inline(always)]
fn lesser<S: Simd>(least: Vector<S>, other: Vector<S>) -> Vector<S> {
    other.simd_lt(least).select(other, least)
}

/// Returns the least value, and the first index whose value is at most `tie` above it.
pub fn earliest_best(values: &[f64], tie: f64) -> (f64, usize) {
    let (whole, rest) = values.as_chunks();
    let lower = |least: f64, &value: &f64| if value < least { value } else { least };
    let (least, skipped) = vectorised!(|simd| {
        // Four running minima, so that one comparison need not wait for another.
        let ([mut a, mut b, mut c, mut d], (fours, odd)) =
            ([splat(simd, f64::MAX); 4], whole.as_chunks());
        for [first, second, third, fourth] in fours {
            (a, b) = (lesser(a, load(simd, first)), lesser(b, load(simd, second)));
            (c, d) = (lesser(c, load(simd, third)), lesser(d, load(simd, fourth)));
        }
        for lanes in odd {
            a = lesser(a, load(simd, lanes));
        }
        let lanes = lesser(lesser(a, b), lesser(c, d));
        // With the least value known, skip the leading vectors in which no value is near it.
        let (least, mut skipped) = (rest.iter().fold(lanes.reduce_min(), lower), 0);
        while skipped < whole.len() && !load(simd, &whole[skipped]).simd_le(least + tie).any_true()
        {
            skipped += 1;
        }
        (least, LANES * skipped)
    });
    (least, skipped + values[skipped..].iter().position(|&value| value <= least + tie).unwrap_or(0))
}

/// Returns the sums of the first 0, 1, 2, … values, so the result starts with 0.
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
pub fn differences(data: &[f64]) -> Vec<f64> {
    let mut changes = data.get(1..).unwrap_or_default().to_vec();
    add_scaled(&mut changes, -1.0, data);
    changes
}
