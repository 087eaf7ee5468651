//! Regimes with a mean each, searched exactly with functional pruning (Rigaill 2015).
//!
//! Let G(s) be the best gain up to a break at s, and S the running sums. If the next regime has
//! the mean μ and ends at t, the gain is G(s) − 2μ·S(s) + μ²·s plus terms free of s. So a break
//! that tops these parabolas at no μ is never the best for any t, and is dropped for good. In noisy
//! data only about ln n breaks remain. A break joins only once a regime may end, so the least
//! spacing costs no exactness.

use super::layers::{Layer, RegimeModel};
use crate::stats::numeric::running_sums;

pub(super) struct Means {
    sums: Vec<f64>,
    lowest: f64,
    highest: f64,
}

#[derive(Clone, Copy)]
struct Break {
    position: f64,
    sum: f64,
    gain: f64,
}

/// The break that is best for the means from the previous piece's `upper` to this one's.
#[derive(Clone, Copy)]
struct Piece {
    upper: f64,
    owner: Break,
}

/// Writes to `merged` the envelope of `pieces` and the parabola of a later break, which wins ties.
fn insert(pieces: &[Piece], new: Break, lowest: f64, tie: f64, merged: &mut Vec<Piece>) {
    let concede = |merged: &mut Vec<Piece>, upper: f64| match merged.last_mut() {
        Some(last) if last.owner.position == new.position => last.upper = upper,
        _ => merged.push(Piece { upper, owner: new }),
    };
    merged.clear();
    let mut lower = lowest;
    for &Piece { upper, owner } in pieces {
        let (len, sum) = (new.position - owner.position, new.sum - owner.sum);
        let handicap = new.gain - owner.gain + tie;
        let leads = |mean: f64| mean * (2.0 * sum - mean * len) > handicap;
        if leads(lower) & leads(upper) {
            merged.push(Piece { upper, owner });
        } else {
            // The older break leads on an interval around the mean of the data between the two.
            let reach = (sum * sum - handicap * len).max(0.0).sqrt();
            let (from, to) = (((sum - reach) / len).max(lower), ((sum + reach) / len).min(upper));
            if from < to {
                if from > lower {
                    concede(merged, from);
                }
                merged.push(Piece { upper: to, owner });
            }
            if from >= to || to < upper {
                concede(merged, upper);
            }
        }
        lower = upper;
    }
}

impl RegimeModel for Means {
    const MAX_PAIRS: f64 = f64::INFINITY;

    fn new(data: &[f64]) -> Self {
        Self {
            sums: running_sums(data.iter().copied()),
            lowest: data.iter().copied().fold(f64::MAX, f64::min),
            highest: data.iter().copied().fold(f64::MIN, f64::max),
        }
    }

    fn n(&self) -> usize {
        self.sums.len() - 1
    }

    fn gain(&self, start: usize, end: usize) -> f64 {
        let sum = self.sums[end] - self.sums[start];
        sum * sum / (end - start) as f64
    }

    fn extend(&self, before: &Layer, ends: &[u32], spacing: u32, tie: f64) -> (Vec<f64>, Vec<u32>) {
        let break_at = |index: usize| Break {
            position: f64::from(before.positions[index]),
            sum: self.sums[before.positions[index] as usize],
            gain: before.gains[index],
        };
        let mut pieces = vec![Piece { upper: self.highest, owner: break_at(0) }];
        let (mut spare, mut next) = (Vec::new(), 1);
        let best_start = |&end: &u32| {
            while before.positions.get(next).is_some_and(|start| start + spacing <= end) {
                insert(&pieces, break_at(next), self.lowest, tie, &mut spare);
                std::mem::swap(&mut pieces, &mut spare);
                next += 1;
            }
            let (mut best, mut position) = (f64::MIN, 0.0);
            for Piece { owner, .. } in &pieces {
                let sum = self.sums[end as usize] - owner.sum;
                let gain = owner.gain + sum * sum / (f64::from(end) - owner.position);
                if gain > best + if owner.position > position { -tie } else { tie } {
                    (best, position) = (gain, owner.position);
                }
            }
            (best, position as u32)
        };
        ends.iter().map(best_start).unzip()
    }
}
