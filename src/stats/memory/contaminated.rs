//! Local Whittle estimates of d beside a contamination: the spectrum is G·(λ^(−2d) + θ·h(λ)), with θ ≥ 0.
//!
//! Level shifts have h = λ^(−2)/n (Hou and Perron 2014), and added noise has h = 1 (Hurvich, Moulines
//! and Soulier 2005). The objective, ln mean(I/g) + mean(ln g), often has several minima, so both d and
//! θ are scanned before a search.

use std::f64::consts::TAU;

use crate::stats::numeric::*;
use crate::stats::tools::spectrum::gain;

pub(super) const HIGHEST: f64 = 0.99;
/// The steps in which d, and the size of θ, are scanned.
const ORDER_STEPS: usize = 12;
const WEIGHT_STEPS: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Contamination {
    Shifts,
    Noise,
}

pub(super) struct ContaminatedWhittle {
    /// ln λ² at each frequency, and h.
    logs: Vec<f64>,
    term: Vec<f64>,
    lowest: f64,
    largest_weight: f64,
}

/// The least value in a scan of `steps`, and then between its neighbours, with all that were scanned.
fn scanned(
    objective: impl Fn(f64) -> f64,
    from: f64,
    to: f64,
    steps: usize,
) -> (Minimum, Vec<Minimum>) {
    let at = |step: usize| {
        if step < steps { from + (to - from) * step as f64 / steps as f64 } else { to }
    };
    let values: Vec<f64> = (0..=steps).map(|step| objective(at(step))).collect();
    let (value, best) = earliest_best(&values, 0.0);
    // A minimum on a bound takes the search longest, and shows at once.
    let is_bound = [(0, from + 1e-7), (steps, to - 1e-7)]
        .iter()
        .any(|&(step, beside)| best == step && objective(beside) > value);
    let found = (!is_bound).then(|| minimise(&objective, at(best.saturating_sub(1)), at(best + 1)));
    let all: Vec<Minimum> =
        (0..).zip(values).map(|(step, value)| Minimum { at: at(step), value }).collect();
    (found.filter(|found| found.value < value).unwrap_or(all[best]), all)
}

impl ContaminatedWhittle {
    pub(super) fn new(kind: Contamination, n: usize, bandwidth: usize) -> Self {
        Self::at(kind, n, (1..=bandwidth).map(|j| (TAU * j as f64 / n as f64).powi(2)).collect())
    }

    /// `squares` are those of the frequencies, or what stands for them.
    fn at(kind: Contamination, n: usize, squares: Vec<f64>) -> Self {
        let logs = squares.iter().map(|&square| libm::log(square)).collect();
        match kind {
            Contamination::Shifts => {
                let term = squares.iter().map(|square| 1.0 / (square * n as f64)).collect();
                Self { logs, term, lowest: -0.5, largest_weight: 1e4 }
            }
            Contamination::Noise => {
                Self { logs, term: vec![1.0; squares.len()], lowest: 0.0, largest_weight: 1e6 }
            }
        }
    }

    /// The best θ for this d, and the objective there.
    fn profile(&self, ordinates: &[f64], d: f64) -> Minimum {
        let powers: Vec<f64> = self.logs.iter().map(|log| libm::exp(d * log)).collect();
        let times = |values: &[f64]| Vec::from_iter(values.iter().zip(&powers).map(|(a, b)| a * b));
        let (whitened, shares) = (times(ordinates), times(&self.term));
        let largest = first_largest(shares.iter().copied()).1;
        let weight = |size: f64| libm::expm1(size) / largest;
        let objective = |size: f64| {
            let (weight, mut total, mut logs) = (weight(size), 0.0, 0.0);
            // Sixteen factors cannot overflow, and share a logarithm.
            for (whitened, shares) in whitened.chunks(16).zip(shares.chunks(16)) {
                let mut product = 1.0;
                for (own, share) in whitened.iter().zip(shares) {
                    let factor = 1.0 + weight * share;
                    (total, product) = (total + own / factor, product * factor);
                }
                logs += libm::log(product);
            }
            libm::log(total) + logs / whitened.len() as f64
        };
        let best =
            scanned(objective, 0.0, libm::log1p(self.largest_weight * largest), WEIGHT_STEPS).0;
        Minimum { at: weight(best.at), value: best.value - d * mean(&self.logs) }
    }

    fn search(&self, ordinates: &[f64]) -> (Minimum, Vec<Minimum>) {
        scanned(|d| self.profile(ordinates, d).value, self.lowest, HIGHEST, ORDER_STEPS)
    }

    /// Whether an estimate lies at an end of the range that is searched.
    pub(super) fn is_on_bound(&self, d: f64) -> bool {
        d == self.lowest || d == HIGHEST
    }

    pub(super) fn estimate(&self, ordinates: &[f64]) -> f64 {
        self.search(ordinates).0.at
    }

    /// The estimate, and the least and the greatest d whose likelihood ratio is within `reach` squared.
    pub(super) fn with_interval(&self, ordinates: &[f64], reach: f64) -> [f64; 3] {
        let (best, mut points) = self.search(ordinates);
        let height = best.value + reach * reach / (2 * ordinates.len()) as f64;
        points.insert(points.partition_point(|point| point.at < best.at), best);
        let is_inside = |d: f64| self.profile(ordinates, d).value <= height;
        let first = points.iter().position(|point| point.value <= height).unwrap_or(0);
        let last = points.iter().rposition(|point| point.value <= height).unwrap_or(0);
        let end = |inside: usize, outside: Option<&Minimum>| match outside {
            Some(outside) => bisect(outside.at, points[inside].at, 14, |d| !is_inside(d)),
            None => points[inside].at,
        };
        [best.at, end(first, points[..first].last()), end(last, points.get(last + 1))]
    }
}

/// A model with one short-run term, as a rival to the one without.
pub(super) struct Rival {
    /// Its likelihood ratio over that one, on all frequencies.
    pub(super) lead: f64,
    /// Whether the term is the large autoregressive root.
    pub(super) is_persistent: bool,
    /// The periodogram without the term.
    pub(super) corrected: Vec<f64>,
}

/// The rivals whose terms bias an estimate of d most: a positive autoregressive root, or a negative
/// moving-average one. `periodogram` is the whole of that of `n` observations.
pub(super) fn rivals(kind: Contamination, n: usize, periodogram: &[f64]) -> Vec<Rival> {
    /// Each root, and 1 for an autoregression or −1 for a moving average.
    const TERMS: [(f64, i32); 4] = [(0.25, 1), (0.55, 1), (0.25, -1), (0.55, -1)];
    let gains: Vec<f64> = (1..=periodogram.len()).map(|j| gain(j, n)).collect();
    let plain = ContaminatedWhittle::at(kind, n, gains.clone());
    let least = plain.search(periodogram).0.value;
    let rival = |(root, power): (f64, i32)| {
        let inverse: Vec<f64> =
            gains.iter().map(|gain| ((1.0 - root).powi(2) + root * gain).powi(power)).collect();
        let without =
            |values: &[f64]| Vec::from_iter(values.iter().zip(&inverse).map(|(a, b)| a * b));
        let model =
            ContaminatedWhittle { term: without(&plain.term), logs: plain.logs.clone(), ..plain };
        let best = model.search(&without(periodogram)).0;
        let gain = least - best.value
            + inverse.iter().map(|&own| libm::log(own)).sum::<f64>() / gains.len() as f64;
        // Only the memory has the term, and not its contamination.
        let weight = model.profile(&without(periodogram), best.at).at;
        let corrected = (0..gains.len()).map(|j| {
            let (memory, other) = (libm::exp(-best.at * plain.logs[j]), weight * plain.term[j]);
            periodogram[j] * (memory + other) / (memory / inverse[j] + other)
        });
        Rival {
            lead: 2.0 * gains.len() as f64 * gain,
            is_persistent: (root, power) == TERMS[1],
            corrected: corrected.collect(),
        }
    };
    TERMS.map(rival).into()
}
