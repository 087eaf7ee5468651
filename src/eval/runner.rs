//! Runs *replications* (draws) of a script's simulation on one thread, and adds them to the totals.
//!
//! A *cell* is one random variable of the simulation (`cell.local`) at one combination of the
//! values of its loop variables (`cell.row`). The simulation's *plan* lists the cells, and divides
//! them into *groups* that share no random value.
//!
//! Each group is compiled once the interpreter has done one replication of it. Compiled code then
//! does several replications at once, and any that it cannot finish is interpreted.

use std::ops::Range;

use super::compiled::{CompiledCode, SIZE_LIMIT};
use super::replications::{SimulationPlan, SummaryCell};
use super::store::ScratchSlots;
use super::tally::CellTotals;
use super::worker::Worker;
use super::{EvalResult, fatal};
use crate::value::Value;

/// The state of one thread while it runs the replications of a simulation.
pub(super) struct Runner<'a> {
    plan: &'a SimulationPlan<'a>,
    /// The random values of the replication that is being interpreted.
    scratch: ScratchSlots,
    /// The code of each group of the plan.
    code: Vec<CompiledCode<'a>>,
    /// How much of [`SIZE_LIMIT`] is left.
    room: usize,
    /// About how many replications the runner will do after those that it is doing.
    remaining: u64,
}

impl<'a> Runner<'a> {
    /// Makes a runner for about this many `replications`.
    pub(super) fn new(plan: &'a SimulationPlan<'a>, replications: u64) -> Self {
        let code = plan.groups.iter().map(|_| CompiledCode::default()).collect();
        let scratch = ScratchSlots::new(plan.grid_run.layout.slots);
        Self { plan, scratch, code, room: SIZE_LIMIT, remaining: replications }
    }

    /// Sends the messages that arise in computing each stored value (*slot*) to a separate log, so
    /// that a cell can be cached on disk with just its own messages. The worker must have been made
    /// by `Worker::by_slot`, which gives it those logs.
    pub(super) fn logging_by_slot(mut self) -> Self {
        self.scratch.logs_by_slot = true;
        self
    }

    /// Runs these replications of every group, and adds them to `totals`, which has one item for
    /// each cell. Messages go to the log of `worker`.
    pub(super) fn run(
        &mut self,
        replications: Range<u64>,
        totals: &mut [CellTotals],
        worker: &Worker,
    ) -> EvalResult<()> {
        let SimulationPlan { grid_run, depth, ref cells, ref groups } = *self.plan;
        let add = |totals: &mut CellTotals, cell: &SummaryCell, value: &Value, replication| {
            if value.as_number().is_some_and(|number| number.abs() > CellTotals::LARGEST) {
                let message =
                    format!("a draw beyond {:e} is too large to summarise", CellTotals::LARGEST);
                return Err(fatal(grid_run.scope.block.locals[cell.local].error(message)));
            }
            totals.add(value, replication, cell.keeps_draws);
            Ok(())
        };
        self.remaining = self.remaining.saturating_sub(replications.end - replications.start);
        for (group, code) in
            groups.iter().zip(&mut self.code).filter(|(group, _)| !group.is_empty())
        {
            let mut first = replications.start;
            while first < replications.end {
                let (end, scope) =
                    (replications.end.min(first + code.lanes()), grid_run.scope.at(depth, first));
                let completed = code
                    .run(&grid_run.evaluator(&scope, 0, Some(&self.scratch), worker), end - first);
                // The last replication in which the interpreter computed every cell.
                let mut sample = None;
                for (lane, replication) in (first..end).enumerate() {
                    if completed >> lane & 1 == 1 {
                        for (&index, value) in group.iter().zip(code.results(lane, worker)) {
                            add(&mut totals[index], &cells[index], value, replication)?;
                        }
                        continue;
                    }
                    let (scope, mut has_failed) = (grid_run.scope.at(depth, replication), false);
                    for &index in group {
                        let (cell, totals) = (&cells[index], &mut totals[index]);
                        match grid_run
                            .evaluator(&scope, cell.row, Some(&self.scratch), worker)
                            .local(cell.local)
                        {
                            Ok(value) => add(totals, cell, value, replication)?,
                            // An error's `depth` says which of the nested simulations loses a
                            // replication by it. If that is not this one, the error is passed on.
                            Err(fault) if fault.depth == depth => {
                                (totals.failed, has_failed) = (totals.failed + 1, true)
                            }
                            Err(fault) => return Err(fault),
                        }
                    }
                    self.scratch.clear();
                    sample = if has_failed { sample } else { Some(scope) };
                }
                if let Some(scope) = &sample {
                    let evaluator = &grid_run.evaluator(scope, 0, Some(&self.scratch), worker);
                    let (cells, remaining) = (
                        group.iter().map(|&index| cells[index]),
                        self.remaining + replications.end - end,
                    );
                    code.update(evaluator, remaining, &mut self.room, |compiler| {
                        compiler.cells(grid_run.scope.block, cells, remaining)
                    });
                }
                first = end;
            }
        }
        Ok(())
    }
}
