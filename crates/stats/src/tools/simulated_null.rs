//! Null distributions that depend on a test's sample size and options, and give its p-value and
//! critical values. For common options they are stored, in `response_surface`. Any other is
//! simulated when a test first needs it.
//!
//! A distribution may depend on the order of integration d: how many times, perhaps fractionally, a
//! series must be differenced to have short memory. A simulation draws it at the multiples of 0.1
//! on either side of d, from the same random numbers, and its quantiles are interpolated. The draws
//! do not depend on the data, so they are kept in a cache that the whole process shares. That makes
//! such a test cheap enough to repeat inside a Monte Carlo study.

use std::hash::Hash;
use std::sync::{Arc, OnceLock};

use super::bootstrap::{critical_rank, simulated_p_value};
use super::response_surface::{StoredNull, SurfaceKey};
use crate::numeric::{
    Candidates, LEVELS, Stream, cached_table, cumulate, must_simulate_null, sort_ascending,
};
use crate::{Error, Result, TabulatedTest};

/// The number of draws for a test that has no option `reps`, and their seed.
const REPS: usize = 9999;
const SEED: u64 = 0;
/// The number of simulated orders in each unit of d.
const ORDERS_PER_UNIT: f64 = 10.0;
/// The lowest and the highest order d that can be simulated, in tenths.
const LOWEST: i32 = -5;
const HIGHEST: i32 = 15;
/// Longer samples are simulated at this length, at which a distribution is close to its limit.
const LONGEST_SIMULATED: usize = 1024;

/// Everything apart from d that a null distribution depends on, such as the sample size and the
/// test's options. It is part of the key under which the draws are cached.
pub(crate) trait NullDesign: Clone + Eq + Hash + Send + Sync + 'static {
    /// Returns a function that draws the statistic once from a stream of random numbers, under the
    /// null hypothesis with order `d`. Large values of the statistic must be the ones that reject.
    fn sampler(&self, d: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync>;

    /// Returns the key under which the distribution would be stored, or `None` if it never is.
    /// Designs with the same key must have practically the same distribution.
    fn surface_key(&self) -> Option<SurfaceKey>;
}

/// The null distribution of any test, for the program that makes and checks the stored surfaces.
pub trait NullDistribution {
    /// Returns the key under which the distribution would be stored, or `None` if it never is.
    fn surface_key(&self) -> Option<SurfaceKey>;

    /// Draws `reps` statistics at exactly the order `d`, and sorts them.
    fn simulate(&self, d: f64, reps: usize, seed: u64) -> Result<Vec<f64>>;

    /// The test that rejects when the statistic is large, or `None` if no surface covers it.
    fn stored_test(&self, d: f64, statistic: f64) -> Option<TabulatedTest>;
}

/// Rescales a `count` of observations in a sample of `n` to the length that is simulated.
pub(crate) fn shortened(count: usize, n: usize) -> usize {
    count * n.min(LONGEST_SIMULATED) / n
}

impl Candidates {
    /// Rescales the range in which a test searches for a break, from a sample of `n` to the
    /// simulated length. Both ends of the range are counts of the observations before the break.
    pub(crate) fn shortened(self, n: usize) -> Self {
        Self { first: shortened(self.first, n), last: shortened(self.last, n), ..self }
    }

    /// The mean of the shares of a sample of `n` that lie before and after the range. The two
    /// differ only by rounding, and the statistics treat the ends of a sample nearly alike.
    pub(crate) fn trimmed_share(self, n: usize) -> f64 {
        (self.first + n - self.last) as f64 / (2 * n) as f64
    }
}

/// Draws a random walk of `n` standard normal steps.
pub(crate) fn random_walk(stream: &mut Stream, n: usize) -> Vec<f64> {
    let mut walk = stream.normals(n);
    cumulate(&mut walk);
    walk
}

/// Simulated statistics in rising order, filled in by the first thread that needs them.
type SortedDraws = OnceLock<Result<Vec<f64>>>;

/// The null distributions of one test at every order d, each stored or simulated on first use.
pub(crate) struct SimulatedNull<D> {
    design: D,
    /// The stored distributions, which take the place of draws at the orders that they cover.
    stored: Vec<StoredNull>,
    /// The number of draws at each order.
    reps: usize,
    seed: u64,
    /// The draws for each order from `LOWEST` up. An entry is empty until that order is needed.
    tables: [OnceLock<Arc<SortedDraws>>; (HIGHEST - LOWEST + 1) as usize],
}

impl<D: NullDesign> SimulatedNull<D> {
    /// Uses stored distributions where there are any, and otherwise the default simulation.
    pub(crate) fn new(design: D) -> Self {
        Self::with(design, REPS, SEED).unless_stored()
    }

    /// Always simulates, with a chosen number of draws and seed.
    pub(crate) fn with(design: D, reps: usize, seed: u64) -> Self {
        Self { design, stored: Vec::new(), reps, seed, tables: Default::default() }
    }

    /// Leaves to the simulation only what is not stored.
    pub(crate) fn unless_stored(self) -> Self {
        let stored = self.surface_key().map(|key| StoredNull::find(&key)).unwrap_or_default();
        if stored.is_empty() || must_simulate_null() { self } else { Self { stored, ..self } }
    }

    /// Returns the sorted draws at one order, from the cache if they are there.
    fn draws(&self, order_in_tenths: i32) -> Result<&Vec<f64>> {
        let key = || (self.design.clone(), self.reps, self.seed, order_in_tenths);
        // `cached_table` gives the shared entry for this key, which is empty at first. Its second
        // argument is the entry's size.
        let table = self.tables[(order_in_tenths - LOWEST) as usize]
            .get_or_init(|| cached_table(key(), self.reps, SortedDraws::new));
        let d = f64::from(order_in_tenths) / ORDERS_PER_UNIT;
        table.get_or_init(|| self.simulate(d, self.reps, self.seed)).as_ref().map_err(Error::clone)
    }

    /// The test that rejects when the statistic is large, for a `d` from −0.5 to 1.5.
    pub(crate) fn test(&self, d: f64, statistic: f64) -> Result<TabulatedTest> {
        let [lowest, highest] = [LOWEST, HIGHEST].map(|tenths| f64::from(tenths) / ORDERS_PER_UNIT);
        if let Some(test) = self.stored_test(d.clamp(lowest, highest), statistic) {
            return Ok(test);
        }
        let (tenths, reps) =
            ((d * ORDERS_PER_UNIT).clamp(LOWEST.into(), HIGHEST.into()), self.reps);
        let (below, above) =
            (self.draws(tenths.floor() as i32)?, self.draws(tenths.ceil() as i32)?);
        let share = tenths - tenths.floor();
        // The draw of this rank, interpolated between the two orders.
        let ranked = |rank: usize| below[rank] + share * (above[rank] - below[rank]);

        // A binary search counts the interpolated draws that are smaller than the statistic.
        let (mut smaller, mut upper) = (0, reps);
        while smaller < upper {
            let middle = smaller.midpoint(upper);
            if ranked(middle) < statistic { smaller = middle + 1 } else { upper = middle }
        }
        // With k draws at least as large, p = (k + 1)/(reps + 1). The critical values are the draws
        // that a statistic must exceed to reach 10%, 5% and 1%.
        Ok(TabulatedTest {
            statistic,
            p_value: simulated_p_value(reps - smaller, reps),
            critical_values: LEVELS.map(|level| ranked(critical_rank(level, reps))),
        })
    }

    /// The test of a unit root (d = 1) that rejects when the statistic is small. The design must
    /// draw the negative of that statistic.
    pub(crate) fn left_test(&self, statistic: f64) -> Result<TabulatedTest> {
        Ok(self.test(1.0, -statistic)?.mapped(|value| -value))
    }
}

impl<D: NullDesign> NullDistribution for SimulatedNull<D> {
    fn surface_key(&self) -> Option<SurfaceKey> {
        self.design.surface_key()
    }

    /// Starts threads outside rayon's pool: a pool thread that waited here would take up other
    /// tasks, and would deadlock on one that needs the very table that it is filling.
    fn simulate(&self, d: f64, reps: usize, seed: u64) -> Result<Vec<f64>> {
        let sampler = self.design.sampler(d)?;
        // Each draw has a random stream of its own, so the number of threads does not matter.
        let draw = |index: usize| sampler(&mut Stream::child(seed, index as u64));
        let threads = rayon::current_num_threads();
        let draws: Vec<Result<f64>> = std::thread::scope(|scope| {
            let share = |first: usize| {
                let indices = (first..reps).step_by(threads);
                scope.spawn(move || indices.map(draw).collect::<Vec<_>>())
            };
            let workers: Vec<_> = (0..threads).map(share).collect();
            workers.into_iter().flat_map(|worker| worker.join().expect("no draw panics")).collect()
        });
        let mut draws = draws.into_iter().collect::<Result<Vec<f64>>>()?;
        sort_ascending(&mut draws);
        Ok(draws)
    }

    fn stored_test(&self, d: f64, statistic: f64) -> Option<TabulatedTest> {
        self.stored.iter().find_map(|stored| stored.test(d, statistic))
    }
}
