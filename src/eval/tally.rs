//! The running totals of a simulation.
//!
//! Totals are exact, so any split of the replications, over threads, runs or machines, merges to
//! the same bits. Shard files hold a [`Tally`] as JSON: its fields are a released format.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::exact_sum::ExactSum;
use super::log::Log;
use crate::data::{Date, Frequency, Series};
use crate::value::{Summary, Value};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub(super) replications: u64,
    /// For each random binding in the order written, one for each combination of its axes.
    pub(super) cells: Vec<Totals>,
    pub(super) log: Log,
    /// What is not yet in `log`.
    #[serde(skip)]
    pub(super) by_slot: BTreeMap<Slot, Log>,
}

/// A local, and the first of the rows that share its value.
pub(super) type Slot = (usize, usize);

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Totals {
    falses: u64,
    trues: u64,
    numbers: u64,
    pub(super) failed: u64,
    /// Draws that were neither, such as a series.
    pub(super) others: u64,
    /// The sums of the numbers' first four powers.
    powers: [ExactSum; 4],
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
        self.add_logs(other.by_slot);
        true
    }

    pub(super) fn add_logs(&mut self, logs: impl IntoIterator<Item = (Slot, Log)>) {
        logs.into_iter().for_each(|(slot, log)| self.by_slot.entry(slot).or_default().merge(log));
    }

    /// Makes the representation, and not only the totals, independent of the order of merging.
    pub(super) fn settle(&mut self) {
        for cell in &mut self.cells {
            cell.powers.iter_mut().for_each(ExactSum::settle);
            cell.draws.sort_unstable_by_key(|draw| draw.0);
        }
        for ((_, row), log) in std::mem::take(&mut self.by_slot) {
            self.log.merge(log.in_row(row));
        }
        self.log.settle();
    }
}

impl Totals {
    /// The largest draw for which `central_sum` stays finite.
    pub(super) const LARGEST: f64 = 1e60;

    /// Counts one draw, and with `keep` stores it.
    pub(super) fn add(&mut self, draw: &Value, replication: u64, keep: bool) {
        match *draw {
            Value::Bool(flag) => self.add_flag(flag, replication, keep),
            Value::Number(number) => self.add_number(number, replication, keep),
            Value::Date(Date { frequency: Frequency::Undated, ordinal, .. }) => {
                self.add_number(ordinal as f64, replication, keep);
            }
            _ => self.others += 1,
        }
    }

    fn add_flag(&mut self, flag: bool, replication: u64, keep: bool) {
        *(if flag { &mut self.trues } else { &mut self.falses }) += 1;
        self.succeed(f64::from(flag), replication, keep);
    }

    fn add_number(&mut self, number: f64, replication: u64, keep: bool) {
        let number = number + 0.0;
        self.numbers += 1;
        let square = number * number;
        let square = [square, number.mul_add(number, -square)];
        self.powers[0].add(number);
        for part in square {
            self.powers[1].add(part);
            self.powers[2].add_product(part, number);
            square.iter().for_each(|&other| self.powers[3].add_product(part, other));
        }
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
        self.powers.iter_mut().zip(&other.powers).for_each(|(own, other)| own.merge(other));
        other.range.into_iter().for_each(|range| self.widen(range));
        self.first_success = self.first_success.into_iter().chain(other.first_success).min();
        self.draws.append(&mut other.draws);
    }

    pub(super) fn successes(&self) -> u64 {
        self.falses + self.trues + self.numbers
    }

    /// Σ(n·x − Σx)^order, exactly, so that a large mean costs the central moments no digits.
    fn central_sum(&self, order: usize) -> f64 {
        let count = ExactSum::of(self.successes() as f64);
        let shift = self.powers[0].times(&ExactSum::of(-1.0));
        let (mut total, mut binomial) = (ExactSum::default(), 1.0);
        for power in 0..=order {
            let sum = if power == 0 { &count } else { &self.powers[power - 1] };
            let factors = (0..order).map(|factor| if factor < power { &count } else { &shift });
            total.merge(
                &factors
                    .fold(sum.times(&ExactSum::of(binomial)), |term, factor| term.times(factor)),
            );
            binomial = binomial * (order - power) as f64 / (power + 1) as f64;
        }
        total.rounded()
    }

    /// Of settled totals.
    pub(super) fn summary(mut self) -> Summary {
        for (draw, times) in
            [(0.0, self.falses), (1.0, self.trues)].into_iter().filter(|pair| pair.1 > 0)
        {
            self.widen((draw, draw));
            self.powers.iter_mut().for_each(|sum| sum.add(draw * times as f64));
        }
        let count = self.successes().max(1) as f64;
        let [second, third, fourth] = [2, 3, 4].map(|order| self.central_sum(order) / count);
        let sd = (second.max(0.0) / (count * (count - 1.0)).max(1.0)).sqrt();
        let has_shape = second > 1e-100;
        let (min, max) = self.range.unwrap_or_default();
        Summary {
            mean: self.powers[0].rounded() / count,
            std_error: sd / count.sqrt(),
            sd,
            reps: self.successes() as usize,
            failed: self.failed as usize,
            skewness: has_shape.then(|| third / (second * second.sqrt())),
            kurtosis: has_shape.then(|| fourth / (second * second)),
            min,
            max,
            is_share: self.numbers == 0,
            draws: (!self.draws.is_empty())
                .then(|| Series::undated(self.draws.iter().map(|draw| draw.1).collect())),
        }
    }
}
