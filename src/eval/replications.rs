//! Runs a range of replications on all cores.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::Outcome;
use super::grid::Sheet;
use super::runner::Runner;
use super::store::Scratch;
use super::tally::Tally;
use super::worker::Worker;
use crate::check::program::Varies;
use crate::diagnostic::Diagnostic;

/// A thread takes more replications at a time until they last this long, so that a group's tables
/// serve several while they are in the processor's cache.
const TURN: Duration = Duration::from_millis(20);

/// One summary of the result: a random binding at one combination of its axes.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) local: usize,
    pub(super) row: usize,
    pub(super) keeps_draws: bool,
}

pub(super) struct Plan<'a> {
    pub(super) sheet: &'a Sheet<'a>,
    /// That of the simulation.
    pub(super) depth: u8,
    pub(super) cells: Vec<Cell>,
    /// Indices of `cells` that share draws. Taking one group at a time keeps a replication's series in the processor's cache.
    pub(super) groups: Vec<Vec<usize>>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(sheet: &'a Sheet<'a>, depth: u8, cells: Vec<Cell>) -> Self {
        let block = sheet.scope.block;
        let random = block.locals.iter().filter(|local| local.varies.simulations == depth);
        let common = Varies {
            axes: random.fold(u32::MAX, |axes, local| axes & local.varies.axes),
            simulations: depth,
        };
        let classes = sheet.layout.classify(block, common);
        let mut groups = vec![Vec::new(); classes.first_rows.len()];
        for (index, cell) in cells.iter().enumerate() {
            groups[classes.of_row[cell.row] as usize].push(index);
        }
        for group in &mut groups {
            group.sort_by_key(|&index| (cells[index].row, cells[index].local));
        }
        Self { sheet, depth, cells, groups }
    }

    /// Runs replications from the start of `range` until it ends or `time` is up, and adds them to `tally`.
    pub(super) fn run(
        &self,
        range: Range<u64>,
        time: Duration,
        tally: &mut Tally,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Outcome<()> {
        let (next, stopped, start) =
            (AtomicU64::new(range.start), AtomicBool::new(false), Instant::now());
        let threads = rayon::current_num_threads();
        let work = |_| {
            let mut own = Tally::new(self.cells.len());
            let worker = Worker::by_slot(self.sheet.layout.slots);
            let (mut runner, mut size) = (Runner::new(self, &worker).logging_by_slot(), 1);
            while !stopped.load(Ordering::Relaxed) {
                let first = next.fetch_add(size, Ordering::Relaxed).min(range.end);
                let turn = first..range.end.min(first + size);
                let began = Instant::now();
                let outcome = runner.run(turn.clone(), &mut own.cells);
                own.replications += turn.end - turn.start;
                progress(turn.end - turn.start);
                if outcome.is_err() || turn.end == range.end || start.elapsed() >= time {
                    stopped.store(true, Ordering::Relaxed);
                }
                outcome?;
                size *= if began.elapsed() < TURN { 2 } else { 1 };
                // Turns shorten towards the end, so that the threads finish together.
                size = size.min(1 + (range.end - turn.end) / (4 * threads as u64));
            }
            drop(runner);
            let logs = self.sheet.layout.owners().zip(worker.into_logs_by_slot());
            Ok(Tally { by_slot: logs.filter(|own| !own.1.is_empty()).collect(), ..own })
        };
        let parts =
            (0..threads).into_par_iter().with_max_len(1).map(work).collect::<Outcome<Vec<_>>>()?;
        for part in parts {
            tally.merge(part);
        }
        Ok(())
    }

    /// Why a cell fails in a replication.
    pub(super) fn cause(&self, cell: &Cell, replication: u64) -> Diagnostic {
        let scope = self.sheet.scope.at(self.depth, replication);
        let (scratch, worker) = (Scratch::new(self.sheet.layout.slots), Worker::default());
        match self.sheet.cursor(&scope, cell.row, Some(&scratch), &worker).local(cell.local) {
            Err(fault) => fault.diagnostic.clone(),
            Ok(_) => scope.block.locals[cell.local].error("too few replications succeed"),
        }
    }
}
