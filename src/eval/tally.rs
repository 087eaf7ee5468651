//! The running totals of a script's Monte Carlo simulation, and the summary statistics that come
//! from them.
//!
//! A *replication* is one run of the simulation's body, in which each variable that depends on
//! random numbers gets a new value, a *draw*. The simulation may also loop over parameters, such as
//! the sample size. A *cell* is one such random variable at one combination of the parameters'
//! values, and its draws are added to its [`CellTotals`].
//!
//! The sums are exact, so any split of the replications over threads, runs or machines merges to
//! the same bits. Machines pass a [`SimulationTally`] to each other as JSON, so the names of the
//! serialised fields are fixed.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::exact_sum::ExactSum;
use super::log::Log;
use super::store::SlotId;
use crate::data::{Date, Frequency, Series};
use crate::value::{Summary, Value};

/// The totals and the messages of some replications of one simulation.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct SimulationTally {
    pub(super) replications: u64,
    /// The totals of each cell: for each random variable in the order written, one for each
    /// combination of the parameters that it depends on.
    pub(super) cells: Vec<CellTotals>,
    /// The warnings and other messages.
    pub(super) log: Log,
    /// Further messages, kept apart by the *slot* that they arose in: one named or intermediate
    /// value at one combination of the parameters. A later run can thus reuse some saved cells with
    /// just their own messages. [`Self::normalise`] moves them into `log`.
    #[serde(skip)]
    pub(super) by_slot: BTreeMap<SlotId, Log>,
}

/// The totals of the draws of one cell.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct CellTotals {
    /// The number of draws that were false.
    falses: u64,
    /// The number of draws that were true.
    trues: u64,
    /// The number of draws that were numbers.
    numbers: u64,
    /// The number of replications in which the value could not be computed.
    pub(super) failed: u64,
    /// The number of draws that were neither numbers nor true/false, such as series.
    pub(super) others: u64,
    /// Σx, Σx², Σx³ and Σx⁴ over the draws that were numbers.
    powers: [ExactSum; 4],
    /// The least and greatest number.
    range: Option<(f64, f64)>,
    /// The index, from 0, of the earliest replication that *succeeded*: gave a number or
    /// true/false.
    pub(super) first_success: Option<u64>,
    /// The replication and the value of each draw. This is empty unless the script uses the single
    /// draws, as for a quantile.
    draws: Vec<(u64, f64)>,
}

impl SimulationTally {
    pub(super) fn new(cells: usize) -> Self {
        Self { cells: vec![CellTotals::default(); cells], ..Self::default() }
    }

    /// Adds the totals of other replications. Gives false, and adds nothing, if they have another
    /// number of cells.
    pub(crate) fn merge(&mut self, other: Self) -> bool {
        if self.cells.len() != other.cells.len() {
            return false;
        }
        self.replications += other.replications;
        self.cells.iter_mut().zip(other.cells).for_each(|(totals, other)| totals.merge(other));
        self.log.merge(other.log);
        self.add_logs(other.by_slot);
        true
    }

    pub(super) fn add_logs(&mut self, logs: impl IntoIterator<Item = (SlotId, Log)>) {
        logs.into_iter().for_each(|(slot, log)| self.by_slot.entry(slot).or_default().merge(log));
    }

    /// Puts the sums, the draws and the log into a form that does not depend on the order in which
    /// they were merged.
    pub(super) fn normalise(&mut self) {
        for cell in &mut self.cells {
            cell.powers.iter_mut().for_each(ExactSum::normalise);
            cell.draws.sort_unstable_by_key(|&(replication, _)| replication);
        }
        // A slot's messages do not yet say where they arose. `first_row` is the index of the first
        // combination of the parameters that uses the slot.
        for (slot, log) in std::mem::take(&mut self.by_slot) {
            self.log.merge(log.in_row(slot.first_row));
        }
        self.log.normalise();
    }
}

impl CellTotals {
    /// The largest magnitude of a draw for which the fourth powers in `central_sum` stay finite.
    /// Callers must not pass a larger one to [`Self::add`].
    pub(super) const LARGEST: f64 = 1e60;

    /// Adds one draw to the totals, and also stores it if `keep` is true. In a series without
    /// dates, a "date", such as that of a break, is the observation's position, and counts as that
    /// number.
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
        self.note_success(f64::from(flag), replication, keep);
    }

    fn add_number(&mut self, number: f64, replication: u64, keep: bool) {
        // Adding zero turns −0 into 0.
        let number = number + 0.0;
        self.numbers += 1;
        let square = number * number;
        // The rounded square and its rounding error, which add up to the exact square.
        let square = [square, number.mul_add(number, -square)];
        self.powers[0].add(number);
        for part in square {
            self.powers[1].add(part);
            self.powers[2].add_product(part, number);
            square.iter().for_each(|&other| self.powers[3].add_product(part, other));
        }
        self.widen((number, number));
        self.note_success(number, replication, keep);
    }

    /// Notes a draw that succeeded. Replications are added in rising order, so the first success
    /// that is noted is the earliest.
    fn note_success(&mut self, draw: f64, replication: u64, keep: bool) {
        self.first_success.get_or_insert(replication);
        if keep {
            self.draws.push((replication, draw));
        }
    }

    /// Extends `range` to cover an interval.
    fn widen(&mut self, (low, high): (f64, f64)) {
        let widened = |(least, greatest): (f64, f64)| (least.min(low), greatest.max(high));
        self.range = Some(self.range.map_or((low, high), widened));
    }

    fn merge(&mut self, mut other: Self) {
        self.falses += other.falses;
        self.trues += other.trues;
        self.numbers += other.numbers;
        self.failed += other.failed;
        self.others += other.others;
        self.powers.iter_mut().zip(&other.powers).for_each(|(sum, other)| sum.merge(other));
        other.range.into_iter().for_each(|range| self.widen(range));
        self.first_success = self.first_success.into_iter().chain(other.first_success).min();
        self.draws.append(&mut other.draws);
    }

    /// The number of draws that can be summarised.
    pub(super) fn successes(&self) -> u64 {
        self.falses + self.trues + self.numbers
    }

    /// Σ(n·x − Σx)^order over the n draws x, which is n^order · Σ(x − mean)^order. It is expanded
    /// by the binomial theorem and summed exactly, so that a large mean costs the central moments
    /// no digits.
    fn central_sum(&self, order: usize) -> f64 {
        let count = ExactSum::of(self.successes() as f64);
        let shift = self.powers[0].times(&ExactSum::of(-1.0));
        let (mut total, mut binomial) = (ExactSum::default(), 1.0);
        // With k = `order` and p = `power`, each term is C(k, p) · Σx^p · n^p · (−Σx)^(k − p).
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

    /// The mean, standard deviation and other statistics of the draws, where true counts as 1 and
    /// false as 0. The tally must have been normalised, so that the draws are in order.
    pub(super) fn summary(mut self) -> Summary {
        for (draw, times) in
            [(0.0, self.falses), (1.0, self.trues)].into_iter().filter(|&(_, times)| times > 0)
        {
            self.widen((draw, draw));
            self.powers.iter_mut().for_each(|sum| sum.add(draw * times as f64));
        }
        let count = self.successes().max(1) as f64;
        // These are the central moments of order k, each times n^k.
        let [second, third, fourth] = [2, 3, 4].map(|order| self.central_sum(order) / count);
        let sd = (second.max(0.0) / (count * (count - 1.0)).max(1.0)).sqrt();
        // Constant draws have no skewness or kurtosis. Nor do those whose spread is so tiny that
        // its fourth power is in danger of underflow.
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
            // If no draw was a number, the mean is the share of draws that were true.
            is_share: self.numbers == 0,
            draws: (!self.draws.is_empty())
                .then(|| Series::undated(self.draws.iter().map(|&(_, draw)| draw).collect())),
        }
    }
}
