//! The distribution of the sup-Wald statistic when there is no break, by simulation.
//!
//! Each draw is a Gaussian I(d) series put through the whole test, the estimation of d included.
//! Draws are made at the multiples of 0.1 on either side of d, from the same shocks, and their
//! quantiles are interpolated. They do not depend on the data, so they are made once and kept:
//! that is what lets the test run inside a simulation.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::sup_wald::{HIGHEST_ESTIMATE, WaldProcess};
use crate::stats::Result;
use crate::stats::numeric::{Candidates, LEVELS, Stream, fractional_difference};
use crate::stats::tools::bootstrap::{critical_rank, simulated_p_value};
use crate::stats::tools::least_squares::polynomial_residuals;

const ORDERS_PER_UNIT: f64 = 10.0;
/// Longer samples are simulated at this length, by which the distribution has all but settled.
const LONGEST_SIMULATED: usize = 1024;
const MOST_KEPT_DRAWS: usize = 1 << 22;

/// All that the distribution depends on, apart from d.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct NullDesign {
    pub(super) n: usize,
    pub(super) bandwidth: usize,
    pub(super) candidates: Candidates,
    pub(super) reps: usize,
    pub(super) seed: u64,
}

/// Simulated statistics in rising order, filled in by the first thread that needs them.
type Table = Arc<OnceLock<Result<Vec<f64>>>>;

static TABLES: Mutex<Vec<(NullDesign, usize, Table)>> = Mutex::new(Vec::new());

impl NullDesign {
    fn shortened(self) -> Self {
        if self.n <= LONGEST_SIMULATED {
            return self;
        }
        let scale = |position: usize| position * LONGEST_SIMULATED / self.n;
        let Candidates { first, last, spacing } = self.candidates;
        Self {
            n: LONGEST_SIMULATED,
            bandwidth: self.bandwidth.min(LONGEST_SIMULATED / 4),
            candidates: Candidates { first: scale(first), last: scale(last), spacing },
            ..self
        }
    }

    fn table(self, order: usize) -> Table {
        let mut tables = TABLES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = tables.iter().find(|entry| entry.0 == self && entry.1 == order) {
            return Arc::clone(&found.2);
        }
        if tables.iter().map(|entry| entry.0.reps).sum::<usize>() > MOST_KEPT_DRAWS {
            tables.clear();
        }
        let table = Table::default();
        tables.push((self, order, Arc::clone(&table)));
        table
    }

    fn draw(self, d: f64, index: usize) -> Result<f64> {
        let shocks = Stream::child(self.seed, index as u64).normals(self.n);
        let residuals = polynomial_residuals(&fractional_difference(&shocks, -d), 1);
        Ok(WaldProcess::new(&residuals, self.bandwidth, self.candidates)?.supremum().1)
    }

    /// Uses threads of its own. A pool thread that waited here would take up other tasks, and
    /// deadlock on one that needs the table that it is filling.
    fn simulate(self, order: usize) -> Result<Vec<f64>> {
        let d = order as f64 / ORDERS_PER_UNIT;
        let threads = rayon::current_num_threads();
        let draws: Vec<Result<f64>> = std::thread::scope(|scope| {
            let share = |first: usize| {
                let indices = (first..self.reps).step_by(threads);
                scope.spawn(move || indices.map(|index| self.draw(d, index)).collect::<Vec<_>>())
            };
            let workers: Vec<_> = (0..threads).map(share).collect();
            workers.into_iter().flat_map(|worker| worker.join().expect("no draw panics")).collect()
        });
        let mut draws = draws.into_iter().collect::<Result<Vec<f64>>>()?;
        draws.sort_by(f64::total_cmp);
        Ok(draws)
    }

    /// The p-value of `statistic` and the critical values at 10%, 5% and 1%.
    pub(super) fn assess(self, d: f64, statistic: f64) -> Result<(f64, [f64; 3])> {
        let design = self.shortened();
        let place = d.clamp(0.0, HIGHEST_ESTIMATE) * ORDERS_PER_UNIT;
        let orders = [place.floor() as usize, place.ceil() as usize];
        let tables = orders.map(|order| design.table(order));
        let [below, above] = [0, 1].map(|side| {
            tables[side]
                .get_or_init(|| design.simulate(orders[side]))
                .as_ref()
                .map_err(Clone::clone)
        });
        let (below, above) = (below?, above?);
        let ranked = |rank: usize| below[rank] + place.fract() * (above[rank] - below[rank]);

        let (mut smaller, mut upper) = (0, self.reps);
        while smaller < upper {
            let middle = smaller.midpoint(upper);
            if ranked(middle) < statistic { smaller = middle + 1 } else { upper = middle }
        }
        let critical_values = LEVELS.map(|level| ranked(critical_rank(level, self.reps)));
        Ok((simulated_p_value(self.reps - smaller, self.reps), critical_values))
    }
}
