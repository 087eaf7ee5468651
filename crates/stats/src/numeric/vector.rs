//! Vectorised arithmetic on slices: sums, inner products, centring, running sums and minima.
//!
//! Each sum runs in a fixed number of SIMD lanes, so its rounding is the same on every processor.
//! Most functions handle the `whole` vectors of eight numbers first, and then the `rest`.
//! `vectorised!` runs its body with the processor's best SIMD instructions, for which `simd` is a
//! token. `load` reads eight numbers into a vector, `splat` repeats one number eight times, and
//! `lane_numbers` is the vector 0, 1, …, 7.

use std::hint::black_box;

use super::lanes::*;

/// Fewer numbers than this are quicker to add one by one.
const FEW: usize = 16;

/// Computes `K` sums at once, over `N` slices of equal length. `add` takes the sums so far, the
/// next eight values of each slice, and their times counted from the middle of the slices. It must
/// leave the sums as they are where the values are zero.
///
/// A round of the loop takes `ROUND` vectors, 2 or 4. Each has separate accumulators, so that one
/// addition need not wait for another. More than six vectors of them do not fit AVX2's registers.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "an index is a place in each of the slices")]
fn sums<S: Simd, const N: usize, const K: usize, const ROUND: usize>(
    simd: S,
    sources: [&[f64]; N],
    add: impl Fn([Vector<S>; K], [Vector<S>; N], Vector<S>) -> [Vector<S>; K],
) -> [f64; K] {
    let (n, zero) = (sources[0].len(), splat(simd, 0.0));
    let mut rounds: [&[[Lanes; ROUND]]; N] = [&[]; N];
    let mut odd: [&[Lanes]; N] = [&[]; N];
    for j in 0..N {
        (rounds[j], odd[j]) = sources[j][..n].as_chunks().0.as_chunks();
    }
    let (mut totals, mut values) = ([[zero; K]; ROUND], [zero; N]);
    let mut times = lane_numbers(simd) + (1.0 - n as f64) / 2.0;
    for index in 0..rounds[0].len() {
        for (place, total) in totals.iter_mut().enumerate() {
            for j in 0..N {
                values[j] = load(simd, &rounds[j][index][place]);
            }
            *total = add(*total, values, times + (place * LANES) as f64);
        }
        times += (ROUND * LANES) as f64;
    }
    for index in 0..odd[0].len() {
        for j in 0..N {
            values[j] = load(simd, &odd[j][index]);
        }
        totals[0] = add(totals[0], values, times);
        times += LANES as f64;
    }
    if n % LANES > 0 {
        // The rest are the end of the last eight values, whose start has been added already.
        let repeated = if n < LANES { 0.0 } else { (LANES - n % LANES) as f64 };
        for j in 0..N {
            values[j] = match sources[j][..n].last_chunk() {
                Some(last) => lane_numbers(simd).simd_lt(repeated).select(zero, load(simd, last)),
                None => load(simd, &padded(sources[j])),
            };
        }
        totals[1] = add(totals[1], values, times - repeated);
    }
    let mut results = [0.0; K];
    for (k, result) in results.iter_mut().enumerate() {
        *result = across(match totals[..] {
            [a, b, c, d] => (a[k] + c[k]) + (b[k] + d[k]),
            _ => totals[0][k] + totals[1][k],
        });
    }
    results
}

/// Returns the inner product Σ a·b, over the length of the shorter slice. It has the same bits as
/// the [`sum`] of the products.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    if a.len().min(b.len()) < FEW {
        return a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b);
    }
    vectorised!(|simd| dot_in(simd, a, b))
}

/// Computes the inner product inside a loop that is already vectorised.
#[inline(always)]
pub(crate) fn dot_in<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let n = a.len().min(b.len());
    sums::<_, _, _, 4>(
        simd,
        [&a[..n], &b[..n]],
        #[inline(always)]
        |[sum], [a, b], _| [sum + a * b],
    )[0]
}

/// The sum of the values.
pub fn sum(data: &[f64]) -> f64 {
    if data.len() < FEW {
        return data.iter().fold(0.0, |sum, value| sum + value);
    }
    vectorised!(|simd| sums::<_, _, _, 4>(
        simd,
        [data],
        #[inline(always)]
        |[sum], [x], _| [sum + x]
    )[0])
}

/// The sum of the squared values, with the same bits as their [`dot`] with themselves.
pub fn sum_of_squares(data: &[f64]) -> f64 {
    if data.len() < FEW {
        return dot(data, data);
    }
    vectorised!(|simd| sums::<_, _, _, 4>(
        simd,
        [data],
        #[inline(always)]
        |[sum], [x], _| [sum + x * x]
    )[0])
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
    /// Returns the new values of the eight `lanes`, given the same eight of each source.
    #[inline(always)]
    fn updated<'a, const N: usize>(
        mut lanes: Lanes,
        source: impl Fn(usize) -> &'a Lanes,
        f: impl Fn(f64, [f64; N]) -> f64,
    ) -> Lanes {
        for (lane, value) in lanes.iter_mut().enumerate() {
            *value = f(*value, std::array::from_fn(|j| source(j)[lane]));
        }
        lanes
    }

    #[inline(always)]
    fn run<const N: usize>(
        values: &mut [f64],
        sources: [&[f64]; N],
        f: impl Fn(f64, [f64; N]) -> f64 + Copy,
    ) {
        // The last eight values, which cover any that do not fill a vector, are computed first and
        // stored last.
        let (start, count) = (values.len() - LANES, (values.len() - 1) / LANES);
        let (mut eights, mut ends): ([&[Lanes]; N], _) = ([&[]; N], [&[0.0; LANES]; N]);
        for j in 0..N {
            eights[j] = &sources[j].as_chunks().0[..count];
            ends[j] = &sources[j][start..].as_chunks().0[0];
        }
        let last = updated(values[start..].as_chunks().0[0], |j| ends[j], f);
        let whole = &mut values.as_chunks_mut().0[..count];
        for index in 0..count {
            whole[index] = updated(whole[index], |j| &eights[j][index], f);
            // Without this barrier the compiler merges iterations, and spends more on rearranging
            // lanes than it saves.
            black_box(());
        }
        values[start..].as_chunks_mut().0[0] = last;
    }

    if values.len() >= LANES {
        return vectorised!(|_| run(values, sources, f));
    }
    for (index, value) in values.iter_mut().enumerate() {
        *value = f(*value, std::array::from_fn(|j| sources[j][index]));
    }
}

/// Adds `factor` times `source` to `target`, over the length of the shorter.
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    let n = target.len().min(source.len());
    update(&mut target[..n], [source], move |value, [other]| value + factor * other);
}

/// Returns `data` plus `factor` times `source`. Beyond the end of `source`, it has the data alone.
pub(crate) fn plus_scaled(data: &[f64], factor: f64, source: &[f64]) -> Vec<f64> {
    let mut sums = Vec::with_capacity(data.len());
    vectorised!(|_| sums.extend(data.iter().zip(source).map(move |(a, b)| a + factor * b)));
    sums.extend_from_slice(&data[sums.len()..]);
    sums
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

/// Subtracts the mean from the values in place, and returns their new sum of squares.
pub(crate) fn center(values: &mut [f64]) -> f64 {
    remove_line(values, false)
}

/// Subtracts from the values their least-squares line in time if `is_sloped`, and else their mean.
/// Returns their new sum of squares. A second fit removes the rounding error of a large line.
pub(crate) fn remove_line(values: &mut [f64], is_sloped: bool) -> f64 {
    let n = values.len() as f64;
    for _ in 0..2 {
        // With time t counted from the middle, the line's level there is the mean, and its slope is
        // Σ t·x/Σ t², where Σ t² = n(n² − 1)/12.
        let [sum, time_moment, squares] = moments(values, is_sloped);
        let slope = if is_sloped { time_moment * (12.0 / (n * (n * n - 1.0))) } else { 0.0 };
        let explained = sum * (sum / n) + time_moment * slope;
        // The comparisons with this hold only if the squares neither overflow nor vanish.
        let negligible = f64::EPSILON * f64::EPSILON * squares;
        if !negligible.is_normal() || explained > negligible {
            subtract_line(values, sum / n, slope);
        }
        // The line's relative error grows as √n, but for a line this small it stays below the
        // rounding error of the residuals.
        if negligible.is_normal() && explained * (2.0 + n / 64.0) < squares {
            return squares - explained;
        }
    }
    sum_of_squares(values)
}

/// Returns Σ x, Σ t·x and Σ x², where time t is counted from the middle of the data x. The second
/// is left at 0 unless `is_timed`.
fn moments(data: &[f64], is_timed: bool) -> [f64; 3] {
    vectorised!(|simd| if is_timed {
        sums::<_, _, _, 2>(
            simd,
            [data],
            #[inline(always)]
            |[sum, moment, squares], [x], times| {
                [sum + x, x.mul_add(times, moment), x.mul_add(x, squares)]
            },
        )
    } else {
        sums::<_, _, _, 2>(
            simd,
            [data],
            #[inline(always)]
            |[sum, moment, squares], [x], _| [sum + x, moment, x.mul_add(x, squares)],
        )
    })
}

/// Returns Σ x and Σ t·x, where time t is counted from the middle of the data x.
pub fn time_moments(data: &[f64]) -> (f64, f64) {
    vectorised!(|simd| {
        sums::<_, _, _, 2>(
            simd,
            [data],
            #[inline(always)]
            |[sum, moment], [x], times| [sum + x, x.mul_add(times, moment)],
        )
    })
    .into()
}

/// Subtracts the line that has this slope, and this level in the middle of the values.
pub(crate) fn subtract_line(values: &mut [f64], level: f64, slope: f64) {
    let start = (1.0 - values.len() as f64) / 2.0;
    if slope == 0.0 {
        return update(values, [], move |value, []| value - level);
    }
    let Some(&last) = values.last_chunk() else {
        let subtract = |(value, t): (&mut f64, u8)| {
            *value = (*value - level) - slope * (start + f64::from(t));
        };
        return values.iter_mut().zip(0..).for_each(subtract);
    };
    vectorised!(|simd| {
        let (level, fall) = (splat(simd, level), splat(simd, -slope));
        let mut times = lane_numbers(simd) + start;
        for lanes in values.as_chunks_mut().0 {
            *lanes = times.mul_add(fall, load(simd, lanes) - level).to_array();
            times += LANES as f64;
        }
        // The last eight values cover any that do not fill a vector. The last time is −`start`.
        let times = lane_numbers(simd) - (start + (LANES - 1) as f64);
        if let Some(lanes) = values.last_chunk_mut() {
            *lanes = times.mul_add(fall, load(simd, &last) - level).to_array();
        }
    })
}

/// Returns a zero that the compiler cannot see. Given a known zero to shift into a vector, it picks
/// instructions that are several times slower on some processors.
#[inline(always)]
fn hidden_zero() -> f64 {
    black_box(0.0)
}

/// Replaces the values by their running sums.
pub fn cumulate(values: &mut [f64]) {
    let (whole, rest) = values.as_chunks_mut();
    vectorised!(|simd| {
        let (mut before, zero) = (splat(simd, 0.0), hidden_zero());
        for lanes in &mut *whole {
            // Adding copies shifted by 1, 2 and 4 lanes gives the running sums within a vector.
            let mut partial_sums = load(simd, lanes);
            partial_sums += partial_sums.shift_elements_right::<1>(zero);
            partial_sums += partial_sums.shift_elements_right::<2>(zero);
            partial_sums += partial_sums.shift_elements_right::<4>(zero);
            *lanes = (before + partial_sums).to_array();
            before += partial_sums[LANES - 1];
        }
    });
    let mut sum = whole.last().map_or(0.0, |lanes| lanes[LANES - 1]);
    for value in rest {
        sum += *value;
        *value = sum;
    }
}

/// Replaces each value by the sum from it to the end.
pub(crate) fn cumulate_backwards(values: &mut [f64]) {
    let (rest, whole) = values.as_rchunks_mut();
    vectorised!(|simd| {
        let (mut after, zero) = (splat(simd, 0.0), hidden_zero());
        for lanes in whole.iter_mut().rev() {
            let mut partial_sums = load(simd, lanes);
            partial_sums += partial_sums.shift_elements_left::<1>(zero);
            partial_sums += partial_sums.shift_elements_left::<2>(zero);
            partial_sums += partial_sums.shift_elements_left::<4>(zero);
            *lanes = (after + partial_sums).to_array();
            after += partial_sums[0];
        }
    });
    let mut sum = whole.first().map_or(0.0, |lanes| lanes[0]);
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
    plus_scaled(data.get(1..).unwrap_or_default(), -1.0, data)
}
