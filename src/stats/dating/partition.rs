//! The best partition into regimes that share no coefficient, by dynamic programming
//! (Bai and Perron 1998): the best m breaks before t extend the best m − 1 before some earlier break.
//!
//! A regime's *gain* is the sum of squares that its own coefficients explain. The data come
//! reversed, so that preferring the later of two tied breaks here gives the earliest dates.

use std::ops::RangeInclusive;

use multiversion::multiversion;

use crate::stats::numeric::Candidates;

/// The best gain up to each position in a range, given that a break lies there.
pub(super) struct Layer {
    pub(super) first: usize,
    pub(super) gains: Vec<f64>,
}

impl Layer {
    pub(super) fn last(&self) -> usize {
        self.first + self.gains.len() - 1
    }
}

/// A model in which each regime is fitted on its own.
pub(super) trait Regimes {
    fn n(&self) -> usize;

    /// The gain of the regime from position `start` to position `end`.
    fn gain(&self, start: usize, end: usize) -> f64;

    /// For each of `ends` in turn, passes the best total gain and the break before it to `found`.
    fn extend(
        &self,
        before: &Layer,
        ends: RangeInclusive<usize>,
        spacing: usize,
        tie: f64,
        found: &mut dyn FnMut(f64, usize),
    );
}

/// The total gain and the positions of the best partition, for each number of breaks in `counts`.
pub(super) fn best_partitions(
    regimes: &impl Regimes,
    candidates: Candidates,
    counts: RangeInclusive<usize>,
    tie: f64,
) -> Vec<(f64, Vec<usize>)> {
    let Candidates { first, last, spacing } = candidates;
    let range = |count: usize| {
        first + (count - 1) * spacing..=last - counts.start().saturating_sub(count) * spacing
    };
    let mut layer = Layer { first, gains: range(1).map(|end| regimes.gain(0, end)).collect() };
    let mut links: Vec<(usize, Vec<u32>)> = Vec::new();
    let mut partitions = Vec::new();
    for count in 1..=*counts.end() {
        if count > 1 {
            let (mut gains, mut earlier) = (Vec::new(), Vec::new());
            regimes.extend(&layer, range(count), spacing, tie, &mut |gain, position| {
                gains.push(gain);
                earlier.push(position as u32);
            });
            layer = Layer { first: *range(count).start(), gains };
            links.push((layer.first, earlier));
        }
        if counts.contains(&count) {
            let close = |(gain, start): (&f64, usize)| gain + regimes.gain(start, regimes.n());
            let totals: Vec<f64> = layer.gains.iter().zip(layer.first..).map(close).collect();
            let (gain, index) = latest_best(&totals, tie);
            let mut positions = vec![layer.first + index];
            for (first, earlier) in links.iter().rev() {
                positions.push(earlier[positions[positions.len() - 1] - first] as usize);
            }
            partitions.push((gain, positions));
        }
    }
    partitions
}

/// The largest value, and the last index at which it is reached to within `tie`.
#[multiversion(targets("x86_64+avx2"))]
fn latest_best(values: &[f64], tie: f64) -> (f64, usize) {
    let (chunks, rest) = values.as_chunks::<16>();
    let mut lanes = [f64::MIN; 16];
    for chunk in chunks {
        for (lane, &value) in lanes.iter_mut().zip(chunk) {
            *lane = if value > *lane { value } else { *lane };
        }
    }
    let best = lanes.iter().chain(rest).copied().fold(f64::MIN, f64::max);
    (best, values.iter().rposition(|&value| value >= best - tie).unwrap_or(0))
}

/// The sums of the first 0, 1, 2, … values.
pub(super) fn running_sums(values: impl Iterator<Item = f64>) -> Vec<f64> {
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

/// A straight line in each regime. Every pair of ends is tried, at a cost of O(n²).
pub(super) struct Lines {
    sums: Vec<f64>,
    /// The running sums of `sums`, which give Σ t·y over a regime.
    double_sums: Vec<f64>,
    /// 1/len and 1/Σ t², for each length of a regime from n down to 0.
    weights: [Vec<f64>; 2],
}

impl Lines {
    pub(super) fn new(data: &[f64]) -> Self {
        let sums = running_sums(data.iter().copied());
        let double_sums = running_sums(sums.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0));
        let lengths = || (0..=data.len()).rev().map(|len| len.max(2) as f64);
        let spreads = lengths().map(|len| 12.0 / (len * (len * len - 1.0)));
        Self {
            sums,
            double_sums,
            weights: [lengths().map(f64::recip).collect(), spreads.collect()],
        }
    }
}

/// Adds to `totals` the gains of the regimes that start at `first`, `first` + 1, … and stop at `end`.
#[multiversion(targets("x86_64+avx2"))]
fn add_line_gains(lines: &Lines, first: usize, end: usize, totals: &mut [f64]) {
    let (count, offset) = (totals.len(), lines.n() - (end - first));
    let (sums, doubles) = (&lines.sums[first..][..count], &lines.double_sums[first..][..count]);
    let [by_len, by_spread] = lines.weights.each_ref().map(|weights| &weights[offset..][..count]);
    let (end_sum, end_double, longest) = (lines.sums[end], lines.double_sums[end], end - first);
    for i in 0..count {
        let (sum, len) = (end_sum - sums[i], f64::from(longest as i32 - i as i32));
        let tilt = 0.5 * len * (end_sum + sums[i]) - (end_double - doubles[i]);
        totals[i] += sum * sum * by_len[i] + tilt * tilt * by_spread[i];
    }
}

impl Regimes for Lines {
    fn n(&self) -> usize {
        self.sums.len() - 1
    }

    fn gain(&self, start: usize, end: usize) -> f64 {
        let mut gain = [0.0];
        add_line_gains(self, start, end, &mut gain);
        gain[0]
    }

    fn extend(
        &self,
        before: &Layer,
        ends: RangeInclusive<usize>,
        spacing: usize,
        tie: f64,
        found: &mut dyn FnMut(f64, usize),
    ) {
        let mut totals = Vec::new();
        for end in ends {
            totals.clear();
            totals.extend(&before.gains[..=before.last().min(end - spacing) - before.first]);
            add_line_gains(self, before.first, end, &mut totals);
            let (gain, index) = latest_best(&totals, tie);
            found(gain, before.first + index);
        }
    }
}
