//! Runs *replications* (draws) of a script's simulation on one thread, and adds them to the totals.
//!
//! A *cell* is one random variable of the simulation (`cell.local`) at one combination of the
//! values of its loop variables (`cell.row`). The simulation's *plan* lists the cells, and divides
//! them into *groups* that share no random value.
//!
//! The interpreter runs a group until one replication succeeds. That replication is then recorded,
//! if possible, as a *tape*: a list of loops over an array of plain numbers (its `memory`), which
//! gives the same bits much faster. Later replications run from the tape, and any that the tape
//! cannot handle is interpreted.

use std::cell::RefCell;
use std::ops::Range;

use super::replications::SimulationPlan;
use super::store::ScratchSlots;
use super::tally::CellTotals;
use super::tape::Tape;
use super::trace::{TapeLocation, Traced, TracedRow, Tracer};
use super::worker::Worker;
use super::{EvalResult, fatal};
use crate::value::Value;

/// The limit on the total size of a runner's tapes, in numbers. On series too long for it, the
/// interpreter costs little beside the arithmetic.
const TAPE_BUDGET: usize = 1 << 19;

/// How the replications of a group of cells are run.
enum ExecutionMode {
    /// No replication has succeeded yet, so no tape has been tried.
    Untried,
    /// The group cannot be recorded as a tape.
    Interpreted,
    /// The group runs from this tape. The list has each cell's value in the recorded replication,
    /// and its `location`: `At` an index in the tape's memory, or else nowhere because the value is
    /// the same in every replication.
    Taped(Tape, Vec<Traced>),
}

/// The state of one thread while it runs the replications of a simulation.
pub(super) struct Runner<'a> {
    plan: &'a SimulationPlan<'a>,
    /// Holds this thread's log of warnings.
    worker: &'a Worker,
    /// The random values of the replication that is being interpreted.
    scratch: ScratchSlots,
    /// How each group of the plan is run.
    modes: Vec<ExecutionMode>,
    /// How much of [`TAPE_BUDGET`] is left.
    budget: usize,
}

impl<'a> Runner<'a> {
    pub(super) fn new(plan: &'a SimulationPlan<'a>, worker: &'a Worker) -> Self {
        let modes = plan.groups.iter().map(|_| ExecutionMode::Untried).collect();
        Self {
            plan,
            worker,
            scratch: ScratchSlots::new(plan.grid_run.layout.slots),
            modes,
            budget: TAPE_BUDGET,
        }
    }

    /// Sends the messages that arise in computing each stored value (*slot*) to a separate log, so
    /// that a cell can be cached on disk with just its own messages. The worker must have been made
    /// by `Worker::by_slot`, which gives it those logs.
    pub(super) fn logging_by_slot(mut self) -> Self {
        self.scratch.logs_by_slot = true;
        self
    }

    /// Runs these replications of every group, and adds them to `totals`, which has one item for
    /// each cell.
    pub(super) fn run(
        &mut self,
        replications: Range<u64>,
        totals: &mut [CellTotals],
    ) -> EvalResult<()> {
        for (index, group) in self.plan.groups.iter().enumerate() {
            for replication in replications.clone() {
                if !self.replay(index, replication, totals)
                    && self.interpret(group, replication, totals)?
                    && matches!(self.modes[index], ExecutionMode::Untried)
                {
                    self.modes[index] =
                        self.record(group, replication).unwrap_or(ExecutionMode::Interpreted);
                }
            }
        }
        Ok(())
    }

    /// Runs one replication of a group from its tape, and adds it to the totals. Gives false, and
    /// adds nothing, if there is no tape or the tape cannot handle this replication.
    fn replay(&mut self, group: usize, replication: u64, totals: &mut [CellTotals]) -> bool {
        let ExecutionMode::Taped(tape, values) = &mut self.modes[group] else { return false };
        let SimulationPlan { grid_run, depth, cells, groups } = self.plan;
        // A draw that is too large for the totals is left to the interpreter, which reports it.
        let is_summable = |tape: &Tape, value: &Traced| match value.location {
            TapeLocation::At(at) => tape.memory[at].abs() <= CellTotals::LARGEST,
            _ => true,
        };
        if !tape.run(grid_run.scope.position.at(*depth, replication))
            || !values.iter().all(|value| is_summable(tape, value))
        {
            return false;
        }
        for (&index, value) in groups[group].iter().zip(values) {
            totals[index].add(&replayed(tape, value), replication, cells[index].keeps_draws);
        }
        true
    }

    /// Records a replication that has just succeeded as a tape. Gives `None` if it cannot be
    /// recorded, or if it logged a message, which a tape could not repeat.
    fn record(&mut self, group: &[usize], replication: u64) -> Option<ExecutionMode> {
        let SimulationPlan { grid_run, depth, ref cells, .. } = *self.plan;
        // The tracer computes each cell again, and writes the operations on its tape. Meanwhile the
        // log is set aside, to see whether any message arises.
        let (scope, log) = (grid_run.scope.at(depth, replication), self.worker.log().take());
        let (mut tracer, locals) =
            (Tracer { tape: Tape::default(), depth, budget: self.budget }, &RefCell::default());
        let value = |&index: &usize| {
            let evaluator =
                &grid_run.evaluator(&scope, cells[index].row, Some(&self.scratch), self.worker);
            let traced =
                tracer.local(TracedRow { evaluator, captures: &[], locals }, cells[index].local)?;
            matches!(traced.value, Value::Number(_) | Value::Bool(_)).then_some(traced)
        };
        let values: Option<Vec<Traced>> = group.iter().map(value).collect();
        let values = values.filter(|_| self.worker.log().borrow().is_silent());
        self.worker.log().replace(log);
        let (mut tape, values) = (tracer.tape, values?);
        // `fuse` optimises the tape, and is told which numbers must still be there afterwards.
        tape.fuse(values.iter().filter_map(|traced| match traced.location {
            TapeLocation::At(at) => Some(at),
            _ => None,
        }));
        let agrees = tape.run(scope.position)
            && values.iter().all(|traced| replayed(&tape, traced).same(&traced.value));
        debug_assert!(agrees, "a tape must give what the interpreter gave");
        self.budget = self.budget.saturating_sub(tape.size());
        agrees.then_some(ExecutionMode::Taped(tape, values))
    }

    /// Interprets one replication of a group of cells, adds it to their totals, and says whether
    /// every cell succeeded.
    fn interpret(
        &mut self,
        group: &[usize],
        replication: u64,
        totals: &mut [CellTotals],
    ) -> EvalResult<bool> {
        let SimulationPlan { grid_run, depth, ref cells, .. } = *self.plan;
        let (scope, mut all_succeeded) = (grid_run.scope.at(depth, replication), true);
        for &index in group {
            let (cell, totals) = (&cells[index], &mut totals[index]);
            let evaluator = grid_run.evaluator(&scope, cell.row, Some(&self.scratch), self.worker);
            match evaluator.local(cell.local) {
                Ok(Value::Number(number)) if number.abs() > CellTotals::LARGEST => {
                    let message = format!(
                        "a draw beyond {:e} is too large to summarise",
                        CellTotals::LARGEST
                    );
                    return Err(fatal(scope.block.locals[cell.local].error(message)));
                }
                Ok(value) => totals.add(value, replication, cell.keeps_draws),
                // An error's `depth` says which of the nested simulations loses a replication by
                // it. If that is not this one, the error is passed on.
                Err(fault) if fault.depth == depth => {
                    totals.failed += 1;
                    all_succeeded = false;
                }
                Err(fault) => return Err(fault),
            }
        }
        self.scratch.clear();
        Ok(all_succeeded)
    }
}

/// The number or true/false value that `traced` has in the replication that the tape last ran.
fn replayed(tape: &Tape, traced: &Traced) -> Value {
    match (&traced.value, &traced.location) {
        (Value::Bool(_), &TapeLocation::At(at)) => Value::Bool(tape.memory[at] != 0.0),
        (_, &TapeLocation::At(at)) => Value::Number(tape.memory[at]),
        (fixed, _) => fixed.clone(),
    }
}
