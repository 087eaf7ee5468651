//! One stage of the dynamic programme that finds the dates of breaks in a series, when each
//! *regime* (a stretch between breaks) is fitted by its own mean. The stage adds one break. It is
//! exact, and is fast because it prunes the earlier breaks as follows (Rigaill 2015).
//!
//! A regime's *gain* is the sum of squares that its mean explains. Let G(s) be the best total gain
//! up to a break after observation s (its *position*), and S the running sums of the data. If the
//! next regime is fitted by the value μ and ends at t, the total gain is G(s) − 2μ·S(s) + μ²·s plus
//! terms free of s. So a break whose parabola in μ is nowhere the highest is never the best for any
//! t, and is dropped. In noisy data only about ln n breaks remain on the *envelope*, which is the
//! maximum of the parabolas.

use std::ops::RangeInclusive;

use super::all_pairs::shortlist;
use super::layers::{BreakLayer, RegimeModel};
use crate::numeric::{Candidates, running_sums};

/// The running sums of a series, from which the gain of a mean follows for any regime.
pub(super) struct MeanRegimes {
    /// The sum of the first k observations, for k from 0 to n.
    sums: Vec<f64>,
    /// The smallest observation, below which no regime's mean can lie.
    lowest: f64,
    /// The largest observation, above which no regime's mean can lie.
    highest: f64,
}

/// A break at which the next regime may start: its position s, S(s) and G(s).
#[derive(Clone, Copy)]
struct CandidateBreak {
    position: f64,
    sum: f64,
    gain: f64,
}

/// An interval of means μ, from the previous piece's `upper` to this one's, and the best break
/// there.
#[derive(Clone, Copy)]
struct EnvelopePiece {
    upper: f64,
    best_break: CandidateBreak,
}

/// Writes to `merged` the envelope of `pieces` and of the parabola of the later break `new`, which
/// wins where the gains differ by less than `tie`. The first piece starts at the mean `lowest`.
fn add_to_envelope(
    pieces: &[EnvelopePiece],
    new: CandidateBreak,
    lowest: f64,
    tie: f64,
    merged: &mut Vec<EnvelopePiece>,
) {
    let assign_to_new = |merged: &mut Vec<EnvelopePiece>, upper: f64| match merged.last_mut() {
        Some(last) if last.best_break.position == new.position => last.upper = upper,
        _ => merged.push(EnvelopePiece { upper, best_break: new }),
    };
    merged.clear();
    let mut lower = lowest;
    for &EnvelopePiece { upper, best_break } in pieces {
        let (len, sum) = (new.position - best_break.position, new.sum - best_break.sum);
        let handicap = new.gain - best_break.gain + tie;
        // Whether the older break's parabola is above the new one's by more than `tie`. Their
        // difference is concave, so a lead at both ends of the piece holds throughout it.
        let leads = |mean: f64| mean * (2.0 * sum - mean * len) > handicap;
        if leads(lower) & leads(upper) {
            merged.push(EnvelopePiece { upper, best_break });
        } else {
            // The older break leads on an interval around the mean of the data between the two.
            let half_width = (sum * sum - handicap * len).max(0.0).sqrt();
            let (from, to) =
                (((sum - half_width) / len).max(lower), ((sum + half_width) / len).min(upper));
            if from < to {
                if from > lower {
                    assign_to_new(merged, from);
                }
                merged.push(EnvelopePiece { upper: to, best_break });
            }
            if from >= to || to < upper {
                assign_to_new(merged, upper);
            }
        }
        lower = upper;
    }
}

impl RegimeModel for MeanRegimes {
    // Pruning makes the search fast enough for any number of pairs of positions.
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

    fn shortlist(
        &self,
        candidates: Candidates,
        counts: &RangeInclusive<usize>,
        margin: f64,
    ) -> Option<Vec<Vec<u32>>> {
        shortlist(&self.sums, candidates, counts, margin)
    }

    /// `before` lists the rising positions of the previous break, each with its G. For each of the
    /// rising positions `ends`, this returns the best total gain up to there, and the previous
    /// break that achieves it. That break lies at least `spacing` earlier.
    fn extend(
        &self,
        before: &BreakLayer,
        ends: &[u32],
        spacing: u32,
        tie: f64,
    ) -> (Vec<f64>, Vec<u32>) {
        let break_at = |index: usize| CandidateBreak {
            position: f64::from(before.positions[index]),
            sum: self.sums[before.positions[index] as usize],
            gain: before.gains[index],
        };
        let mut pieces = vec![EnvelopePiece { upper: self.highest, best_break: break_at(0) }];
        let (mut scratch, mut next) = (Vec::new(), 1);
        let best_start = |&end: &u32| {
            // A break joins only once a regime that starts there may end, so that pruning stays
            // exact despite the minimum spacing.
            while before.positions.get(next).is_some_and(|start| start + spacing <= end) {
                add_to_envelope(&pieces, break_at(next), self.lowest, tie, &mut scratch);
                std::mem::swap(&mut pieces, &mut scratch);
                next += 1;
            }
            let (mut best, mut position) = (f64::MIN, 0.0);
            for EnvelopePiece { best_break, .. } in &pieces {
                let sum = self.sums[end as usize] - best_break.sum;
                let gain = best_break.gain + sum * sum / (f64::from(end) - best_break.position);
                // Of two breaks whose totals are within `tie`, the later wins.
                if gain > best + if best_break.position > position { -tie } else { tie } {
                    (best, position) = (gain, best_break.position);
                }
            }
            (best, position as u32)
        };
        ends.iter().map(best_start).unzip()
    }
}
