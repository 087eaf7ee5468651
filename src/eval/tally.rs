//! The running totals of a simulation.
//!
//! Totals are exact, so any split of the replications, over threads, runs or machines, merges to
//! the same bits. Shard files hold a [`Tally`] as JSON: its fields are a released format.

use serde::{Deserialize, Serialize};

use super::exact_sum::ExactSum;
use super::log::Log;
use crate::data::Series;
use crate::value::Summary;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub(super) replications: u64,
    /// For each random binding in the order written, one for each combination of its axes.
    pub(super) cells: Vec<Totals>,
    pub(super) log: Log,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Totals {
    falses: u64,
    trues: u64,
    numbers: u64,
    pub(super) failed: u64,
    /// Draws that were neither, such as a series.
    pub(super) others: u64,
    sum: ExactSum,
    squares: ExactSum,
    /// The least and greatest number.
    range: Option<(f64, f64)>,
    pub(super) first_success: Option<u64>,
    /// Each with its replication, if the script uses them.
    draws: Vec<(u64, f64)>,
}

impl Tally {
    pub(super) fn new(cells: usize) -> Self {
        Self { cells: vec![Totals::default(); cells], ..Self::default() }
    }

    /// Adds the totals of other replications; false if they are of some other design.
    pub(crate) fn merge(&mut self, other: Self) -> bool {
        if self.cells.len() != other.cells.len() {
            return false;
        }
        self.replications += other.replications;
        self.cells.iter_mut().zip(other.cells).for_each(|(own, other)| own.merge(other));
        self.log.merge(other.log);
        true
    }

    /// Makes the representation, and not only the totals, independent of the order of merging.
    pub(super) fn settle(&mut self) {
        for cell in &mut self.cells {
            cell.sum.settle();
            cell.squares.settle();
            cell.draws.sort_unstable_by_key(|draw| draw.0);
        }
        self.log.settle();
    }
}

impl Totals {
    /// The largest draw whose square, times the number of replications squared, is finite.
    pub(super) const LARGEST: f64 = 1e140;

    pub(super) fn add_flag(&mut self, flag: bool, replication: u64, keep: bool) {
        *(if flag { &mut self.trues } else { &mut self.falses }) += 1;
        self.succeed(f64::from(flag), replication, keep);
    }

    pub(super) fn add_number(&mut self, number: f64, replication: u64, keep: bool) {
        let number = number + 0.0;
        self.numbers += 1;
        self.sum.add(number);
        self.squares.add_product(number, number);
        self.widen((number, number));
        self.succeed(number, replication, keep);
    }

    fn succeed(&mut self, draw: f64, replication: u64, keep: bool) {
        self.first_success.get_or_insert(replication);
        if keep {
            self.draws.push((replication, draw));
        }
    }

    fn widen(&mut self, (low, high): (f64, f64)) {
        self.range = Some(self.range.map_or((low, high), |own| (own.0.min(low), own.1.max(high))));
    }

    fn merge(&mut self, mut other: Self) {
        self.falses += other.falses;
        self.trues += other.trues;
        self.numbers += other.numbers;
        self.failed += other.failed;
        self.others += other.others;
        self.sum.merge(&other.sum);
        self.squares.merge(&other.squares);
        other.range.into_iter().for_each(|range| self.widen(range));
        self.first_success = self.first_success.into_iter().chain(other.first_success).min();
        self.draws.append(&mut other.draws);
    }

    pub(super) fn successes(&self) -> u64 {
        self.falses + self.trues + self.numbers
    }

    /// Of settled totals.
    pub(super) fn summary(mut self) -> Summary {
        let count = self.successes() as f64;
        for (draw, times) in
            [(0.0, self.falses), (1.0, self.trues)].into_iter().filter(|pair| pair.1 > 0)
        {
            self.widen((draw, draw));
            self.sum.add(draw * times as f64);
            self.squares.add(draw * times as f64);
        }
        // n·Σx² − (Σx)², exactly, so that a large mean costs the variance no digits.
        let mut spread = ExactSum::default();
        self.squares.parts().iter().for_each(|&part| spread.add_product(count, part));
        for &a in self.sum.parts() {
            self.sum.parts().iter().for_each(|&b| spread.add_product(-a, b));
        }
        let sd = (spread.rounded().max(0.0) / (count * (count - 1.0)).max(1.0)).sqrt();
        let (min, max) = self.range.unwrap_or_default();
        Summary {
            mean: self.sum.rounded() / count.max(1.0),
            std_error: sd / count.max(1.0).sqrt(),
            sd,
            reps: count as usize,
            failed: self.failed as usize,
            min,
            max,
            is_share: self.numbers == 0,
            draws: (!self.draws.is_empty())
                .then(|| Series::undated(self.draws.iter().map(|draw| draw.1).collect())),
        }
    }
}
