//! Null distributions that are simulated when a test needs them, for its own length and options.
//!
//! One that depends on d is drawn at the multiples of 0.1 on either side, from the same shocks, and
//! its quantiles are interpolated. The draws do not depend on the data, so they are made once and
//! kept: that is what lets such a test run inside a simulation.

use std::hash::Hash;
use std::sync::{Arc, OnceLock};

use super::bootstrap::{critical_rank, simulated_p_value};
use crate::stats::numeric::{Candidates, LEVELS, Stream, cumulate, shared};
use crate::stats::{Error, Result, TabulatedTest};

/// The draws of a test that has no `reps` of its own, and their seed.
const REPS: usize = 9999;
const SEED: u64 = 0;
const ORDERS_PER_UNIT: f64 = 10.0;
/// The orders that can be simulated, in tenths.
const LOWEST: i32 = -5;
const HIGHEST: i32 = 15;
/// Longer samples are simulated at this length, by which a distribution has all but settled.
const LONGEST_SIMULATED: usize = 1024;

/// All that a distribution depends on, apart from d.
pub(crate) trait NullDesign: Clone + Eq + Hash + Send + Sync + 'static {
    /// What makes one draw, at order `d`, of a statistic that rejects when it is large.
    fn sampler(&self, d: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync>;
}

/// A count of observations among `n`, as one among those that are simulated.
pub(crate) fn shortened(count: usize, n: usize) -> usize {
    count * n.min(LONGEST_SIMULATED) / n
}

impl Candidates {
    /// The same shares of the sample that is simulated.
    pub(crate) fn shortened(self, n: usize) -> Self {
        Self { first: shortened(self.first, n), last: shortened(self.last, n), ..self }
    }
}

pub(crate) fn random_walk(stream: &mut Stream, n: usize) -> Vec<f64> {
    let mut walk = stream.normals(n);
    cumulate(&mut walk);
    walk
}

/// Simulated statistics in rising order, filled in by the first thread that needs them.
type Table = OnceLock<Result<Vec<f64>>>;

pub(crate) struct SimulatedNull<D> {
    design: D,
    reps: usize,
    seed: u64,
    /// One for each order that the data have called for.
    tables: [OnceLock<Arc<Table>>; (HIGHEST - LOWEST + 1) as usize],
}

impl<D: NullDesign> SimulatedNull<D> {
    pub(crate) fn new(design: D) -> Self {
        Self::with(design, REPS, SEED)
    }

    pub(crate) fn with(design: D, reps: usize, seed: u64) -> Self {
        Self { design, reps, seed, tables: Default::default() }
    }

    /// Uses threads of its own. A pool thread that waited here would take up other tasks, and
    /// deadlock on one that needs the table that it is filling.
    fn simulate(&self, order: i32) -> Result<Vec<f64>> {
        let sampler = self.design.sampler(f64::from(order) / ORDERS_PER_UNIT)?;
        let draw = |index: usize| sampler(&mut Stream::child(self.seed, index as u64));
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

    fn draws(&self, order: i32) -> Result<&Vec<f64>> {
        let key = || (self.design.clone(), self.reps, self.seed, order);
        let table = self.tables[(order - LOWEST) as usize]
            .get_or_init(|| shared(key(), self.reps, Table::new));
        table.get_or_init(|| self.simulate(order)).as_ref().map_err(Error::clone)
    }

    /// The test that rejects when the statistic is large, for a `d` from −0.5 to 1.5.
    pub(crate) fn test(&self, d: f64, statistic: f64) -> Result<TabulatedTest> {
        let (place, reps) = ((d * ORDERS_PER_UNIT).clamp(LOWEST.into(), HIGHEST.into()), self.reps);
        let (below, above) = (self.draws(place.floor() as i32)?, self.draws(place.ceil() as i32)?);
        let share = place - place.floor();
        let ranked = |rank: usize| below[rank] + share * (above[rank] - below[rank]);

        let (mut smaller, mut upper) = (0, reps);
        while smaller < upper {
            let middle = smaller.midpoint(upper);
            if ranked(middle) < statistic { smaller = middle + 1 } else { upper = middle }
        }
        Ok(TabulatedTest {
            statistic,
            p_value: simulated_p_value(reps - smaller, reps),
            critical_values: LEVELS.map(|level| ranked(critical_rank(level, reps))),
        })
    }

    /// The test of a unit root that rejects when the statistic is small, from draws of its negative.
    pub(crate) fn left_test(&self, statistic: f64) -> Result<TabulatedTest> {
        Ok(self.test(1.0, -statistic)?.mapped(|value| -value))
    }
}
