//! Runs a range of the *replications* (draws) of a script's simulation on all cores.
//!
//! A simulation's *grid* has a *row* for each combination of the values of its *axes* (loop
//! variables). Its *locals* are the named and intermediate values of its body. Each random variable
//! that it names is summarised once for each combination of only those axes that the variable
//! varies with. Such a pair is a *cell*, and a [`SimulationPlan`] lists the cells.
//!
//! Threads take batches of replications from a shared counter, and each adds its draws to its own
//! *tally* of exact totals. The tallies are merged at the end, so the division of the work changes
//! no result.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use rayon::prelude::*;

use super::EvalResult;
use super::grid::GridRun;
use super::runner::Runner;
use super::store::ScratchSlots;
use super::tally::SimulationTally;
use super::worker::Worker;
use crate::check::program::Varies;
use crate::diagnostic::Diagnostic;

/// A thread doubles its batch of replications until a batch lasts this long. A batch runs one group
/// of cells at a time, so what a group has precomputed then serves several replications while it is
/// in the processor's cache.
const BATCH_TIME: Duration = Duration::from_millis(100);
/// A batch is at most a thread's share of the remaining replications, divided by this.
const BATCHES_PER_SHARE: u64 = 4;

/// One summary in a simulation's result: a random variable at one combination of its axes.
#[derive(Clone, Copy)]
pub(super) struct SummaryCell {
    /// The variable's index among the locals.
    pub(super) local: usize,
    /// The first row of the grid that has this combination of the variable's axes.
    pub(super) row: usize,
    /// Whether the script uses the single draws, as for a quantile, so that they must be kept.
    pub(super) keeps_draws: bool,
}

/// What each replication of a simulation computes, and in which order.
pub(super) struct SimulationPlan<'a> {
    /// The simulation's body (`scope.block`), its rows (`layout`), and its locals that are not
    /// random.
    pub(super) grid_run: &'a GridRun<'a>,
    /// How deep the simulation is nested: 1 if no other is around it.
    pub(super) depth: u8,
    pub(super) cells: Vec<SummaryCell>,
    /// The indices of `cells`, in groups such that no two groups share a random value. Running one
    /// group at a time keeps a replication's series in the processor's cache.
    pub(super) groups: Vec<Vec<usize>>,
}

impl<'a> SimulationPlan<'a> {
    /// Sorts the cells into groups, by their values on the axes that every random value varies
    /// with.
    pub(super) fn new(grid_run: &'a GridRun<'a>, depth: u8, cells: Vec<SummaryCell>) -> Self {
        let block = grid_run.scope.block;
        // `varies.simulations` equals `depth` for a local that is new in each replication of this
        // simulation, and `varies.axes` has a bit for each axis that the local varies with.
        let random = block.locals.iter().filter(|local| local.varies.simulations == depth);
        let common = Varies {
            axes: random.fold(u32::MAX, |axes, local| axes & local.varies.axes),
            simulations: depth,
        };
        // A class is a set of rows that agree on the `common` axes.
        let classes = grid_run.layout.classify(block, common);
        let mut groups = vec![Vec::new(); classes.first_rows.len()];
        for (index, cell) in cells.iter().enumerate() {
            groups[classes.of_row[cell.row] as usize].push(index);
        }
        for group in &mut groups {
            group.sort_by_key(|&index| (cells[index].row, cells[index].local));
        }
        Self { grid_run, depth, cells, groups }
    }

    /// Makes a runner and a worker for each thread, which together will do this many
    /// `replications`.
    pub(super) fn threads(&self, replications: u64) -> Vec<(Runner<'_>, Worker)> {
        let count = rayon::current_num_threads() as u64;
        // A *slot* holds one local for all rows that share its value. Each slot gets its own log of
        // warnings, so that a cell can be saved to disk and reused with just its own warnings.
        let runner = || Runner::new(self, replications / count).logging_by_slot();
        (0..count).map(|_| (runner(), Worker::by_slot(self.grid_run.layout.slots))).collect()
    }

    /// Runs replications from the start of `range` until it ends or `time` is up, and adds them to
    /// `tally`. Those that were run are consecutive. `progress` is told how many each batch had.
    pub(super) fn run(
        &self,
        threads: &mut [(Runner, Worker)],
        range: Range<u64>,
        time: Duration,
        tally: &mut SimulationTally,
        progress: &(dyn Fn(u64) + Sync),
    ) -> EvalResult<()> {
        let environment = self.grid_run.scope.interpreter.environment;
        let (next, stopped, start) =
            (AtomicU64::new(range.start), AtomicBool::new(false), environment.now());
        let thread_count = threads.len() as u64;
        let work = |(runner, worker): &mut (Runner, Worker)| {
            let (mut thread_tally, mut size) = (SimulationTally::new(self.cells.len()), 1);
            while !stopped.load(Ordering::Relaxed) {
                let first = next.fetch_add(size, Ordering::Relaxed).min(range.end);
                let batch = first..range.end.min(first + size);
                let began = environment.now();
                let outcome = runner.run(batch.clone(), &mut thread_tally.cells, worker);
                thread_tally.replications += batch.end - batch.start;
                progress(batch.end - batch.start);
                if outcome.is_err()
                    || batch.end == range.end
                    || environment.time_since(start) >= time
                {
                    stopped.store(true, Ordering::Relaxed);
                }
                outcome?;
                // Batches shorten towards the end of the time and of the range, so that the threads
                // finish together.
                let time_left = time.saturating_sub(environment.time_since(start));
                size = match environment.time_since(began) {
                    took if took > time_left / 2 => size.div_ceil(2),
                    took if took < BATCH_TIME.min(time_left / 4) => 2 * size,
                    _ => size,
                };
                size = size.min(1 + (range.end - batch.end) / (BATCHES_PER_SHARE * thread_count));
            }
            let logs = self.grid_run.layout.slot_ids().zip(worker.take_logs_by_slot());
            Ok(SimulationTally {
                by_slot: logs.filter(|(_, log)| !log.is_empty()).collect(),
                ..thread_tally
            })
        };
        let parts =
            threads.par_iter_mut().with_max_len(1).map(work).collect::<EvalResult<Vec<_>>>()?;
        for part in parts {
            tally.merge(part);
        }
        Ok(())
    }

    /// Computes a cell again in a replication in which it failed, and gives the error. Fresh
    /// storage for the random locals (`scratch`) and a throwaway log (`worker`) keep this from
    /// having any other effect.
    pub(super) fn cause(&self, cell: &SummaryCell, replication: u64) -> Diagnostic {
        let scope = self.grid_run.scope.at(self.depth, replication);
        let (scratch, worker) = (ScratchSlots::new(self.grid_run.layout.slots), Worker::default());
        match self.grid_run.evaluator(&scope, cell.row, Some(&scratch), &worker).local(cell.local) {
            Err(fault) => fault.diagnostic.clone(),
            Ok(_) => scope.block.locals[cell.local].error("too few replications succeed"),
        }
    }
}
