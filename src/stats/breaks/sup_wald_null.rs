//! The distribution of the sup-Wald statistic when there is no break, by simulation.
//!
//! Each draw is a Gaussian I(d) series put through the whole test, the estimation of d included.
//! Draws are made at the multiples of 0.1 on either side of d, from the same shocks, and their
//! quantiles are interpolated. They do not depend on the data, so they are made once and kept:
//! that is what lets the test run inside a simulation.

use std::sync::{Arc, OnceLock};

use super::sup_wald::{HIGHEST_ESTIMATE, WaldProcess};
use crate::stats::numeric::{Candidates, Differencer, LEVELS, Stream, shared};
use crate::stats::tools::bootstrap::{critical_rank, simulated_p_value};
use crate::stats::tools::least_squares::polynomial_residuals;
use crate::stats::tools::spectrum::ExtendedWhittle;
use crate::stats::{Error, Result};

const ORDERS_PER_UNIT: f64 = 10.0;
const ORDERS: usize = (HIGHEST_ESTIMATE * ORDERS_PER_UNIT) as usize + 1;
/// Longer samples are simulated at this length, by which the distribution has all but settled.
const LONGEST_SIMULATED: usize = 1024;

/// All that the distribution depends on, apart from d.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NullDesign {
    pub(super) n: usize,
    pub(super) bandwidth: usize,
    pub(super) candidates: Candidates,
    pub(super) reps: usize,
    pub(super) seed: u64,
}

/// Simulated statistics in rising order, filled in by the first thread that needs them.
type Table = OnceLock<Result<Vec<f64>>>;

pub(super) struct NullDistribution {
    design: NullDesign,
    /// One for each order that the data have called for.
    tables: [OnceLock<Arc<Table>>; ORDERS],
}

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

    /// Uses threads of its own. A pool thread that waited here would take up other tasks, and
    /// deadlock on one that needs the table that it is filling.
    fn simulate(self, order: usize) -> Result<Vec<f64>> {
        let integration = Differencer::unshared(-(order as f64 / ORDERS_PER_UNIT), self.n);
        let whittle = ExtendedWhittle::new(self.n, self.bandwidth, 1)?;
        let draw = |index: usize| {
            let shocks = Stream::child(self.seed, index as u64).normals(self.n);
            let residuals = polynomial_residuals(&integration.of(&shocks), 1);
            Ok(WaldProcess::new(&residuals, &whittle, self.candidates)?.supremum().1)
        };
        let threads = rayon::current_num_threads();
        let draws: Vec<Result<f64>> = std::thread::scope(|scope| {
            let share = |first: usize| {
                let indices = (first..self.reps).step_by(threads);
                scope.spawn(move || indices.map(draw).collect::<Vec<_>>())
            };
            let workers: Vec<_> = (0..threads).map(share).collect();
            workers.into_iter().flat_map(|worker| worker.join().expect("no draw panics")).collect()
        });
        let mut draws = draws.into_iter().collect::<Result<Vec<f64>>>()?;
        draws.sort_by(f64::total_cmp);
        Ok(draws)
    }
}

impl NullDistribution {
    pub(super) fn new(design: NullDesign) -> Self {
        Self { design: design.shortened(), tables: Default::default() }
    }

    fn draws(&self, order: usize) -> Result<&Vec<f64>> {
        let design = self.design;
        let table =
            self.tables[order].get_or_init(|| shared((design, order), design.reps, Table::new));
        table.get_or_init(|| design.simulate(order)).as_ref().map_err(Error::clone)
    }

    /// The p-value of `statistic` and the critical values at 10%, 5% and 1%.
    pub(super) fn assess(&self, d: f64, statistic: f64) -> Result<(f64, [f64; 3])> {
        let (place, reps) = (d.clamp(0.0, HIGHEST_ESTIMATE) * ORDERS_PER_UNIT, self.design.reps);
        let (below, above) =
            (self.draws(place.floor() as usize)?, self.draws(place.ceil() as usize)?);
        let ranked = |rank: usize| below[rank] + place.fract() * (above[rank] - below[rank]);

        let (mut smaller, mut upper) = (0, reps);
        while smaller < upper {
            let middle = smaller.midpoint(upper);
            if ranked(middle) < statistic { smaller = middle + 1 } else { upper = middle }
        }
        let critical_values = LEVELS.map(|level| ranked(critical_rank(level, reps)));
        Ok((simulated_p_value(reps - smaller, reps), critical_values))
    }
}
