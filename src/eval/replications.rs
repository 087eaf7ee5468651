//! Runs a range of replications on all cores.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::cursor::Scope;
use super::grid::Sheet;
use super::store::Scratch;
use super::tally::{Tally, Totals};
use super::worker::Worker;
use super::{Outcome, fatal};
use crate::check::program::Varies;
use crate::data::{Date, Frequency};
use crate::diagnostic::Diagnostic;
use crate::value::Value;

/// A thread takes more replications at a time until they last this long.
const TURN: Duration = Duration::from_millis(1);

/// One summary of the result: a random binding at one combination of its axes.
pub(super) struct Cell {
    pub(super) local: usize,
    pub(super) row: usize,
    pub(super) keeps_draws: bool,
}

pub(super) struct Plan<'a> {
    pub(super) sheet: &'a Sheet<'a>,
    pub(super) cells: Vec<Cell>,
    /// Indices of `cells` that share draws. Taking one group at a time keeps a replication's series in the processor's cache.
    groups: Vec<Vec<usize>>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(sheet: &'a Sheet<'a>, cells: Vec<Cell>) -> Self {
        let block = sheet.scope.block;
        let random = block.locals.iter().filter(|local| local.varies.replication);
        let common = Varies {
            axes: random.fold(u32::MAX, |axes, local| axes & local.varies.axes),
            replication: true,
        };
        let classes = sheet.layout.classify(block, common);
        let mut groups = vec![Vec::new(); classes.first_rows.len()];
        for (index, cell) in cells.iter().enumerate() {
            groups[classes.of_row[cell.row] as usize].push(index);
        }
        for group in &mut groups {
            group.sort_by_key(|&index| (cells[index].row, cells[index].local));
        }
        Self { sheet, cells, groups }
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
        let work = |_| {
            let mut own = Tally::new(self.cells.len());
            let (mut scratch, worker) = (Scratch::new(self.sheet.layout.slots), Worker::default());
            let mut size = 1;
            while !stopped.load(Ordering::Relaxed) {
                let first = next.fetch_add(size, Ordering::Relaxed).min(range.end);
                let turn = first..range.end.min(first + size);
                let began = Instant::now();
                let outcome = self.turn(turn.clone(), &mut own.cells, &mut scratch, &worker);
                own.replications += turn.end - turn.start;
                progress(turn.end - turn.start);
                if outcome.is_err() || turn.end == range.end || start.elapsed() >= time {
                    stopped.store(true, Ordering::Relaxed);
                }
                outcome?;
                size *= if began.elapsed() < TURN { 2 } else { 1 };
            }
            Ok(Tally { log: worker.log.into_inner(), ..own })
        };
        let parts = (0..rayon::current_num_threads())
            .into_par_iter()
            .with_max_len(1)
            .map(work)
            .collect::<Outcome<Vec<_>>>()?;
        for part in parts {
            tally.merge(part);
        }
        Ok(())
    }

    fn turn(
        &self,
        replications: Range<u64>,
        totals: &mut [Totals],
        scratch: &mut Scratch,
        worker: &Worker,
    ) -> Outcome<()> {
        for group in &self.groups {
            for replication in replications.clone() {
                let scope = Scope { replication: Some(replication), ..self.sheet.scope };
                for &index in group {
                    let (cell, totals) = (&self.cells[index], &mut totals[index]);
                    let cursor = self.sheet.cursor(&scope, cell.row, Some(scratch), worker);
                    match cursor.local(cell.local) {
                        Ok(Value::Bool(flag)) => {
                            totals.add_flag(*flag, replication, cell.keeps_draws)
                        }
                        Ok(Value::Number(number)) if number.abs() > Totals::LARGEST => {
                            let message = format!(
                                "a draw beyond {:e} is too large to summarise",
                                Totals::LARGEST
                            );
                            return Err(fatal(Diagnostic::error(
                                scope.block.locals[cell.local].span,
                                message,
                            )));
                        }
                        Ok(Value::Number(number)) => {
                            totals.add_number(*number, replication, cell.keeps_draws)
                        }
                        Ok(Value::Date(Date { frequency: Frequency::Undated, ordinal })) => {
                            totals.add_number(*ordinal as f64, replication, cell.keeps_draws);
                        }
                        Ok(_) => totals.others += 1,
                        Err(fault) if fault.is_random => totals.failed += 1,
                        Err(fault) => return Err(fault),
                    }
                }
                scratch.clear();
            }
        }
        Ok(())
    }

    /// Why a cell fails in a replication.
    pub(super) fn cause(&self, cell: &Cell, replication: u64) -> Option<Diagnostic> {
        let scope = Scope { replication: Some(replication), ..self.sheet.scope };
        let (scratch, worker) = (Scratch::new(self.sheet.layout.slots), Worker::default());
        let outcome =
            self.sheet.cursor(&scope, cell.row, Some(&scratch), &worker).local(cell.local).err();
        outcome.map(|fault| fault.diagnostic.clone())
    }
}
