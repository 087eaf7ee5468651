//! Runs replications on one thread: the first by the interpreter, and the rest from a tape if it can.

use std::cell::RefCell;
use std::ops::Range;

use super::replications::Plan;
use super::store::Scratch;
use super::tally::Totals;
use super::tape::Tape;
use super::trace::{Place, Row, Traced, Tracer};
use super::worker::Worker;
use super::{Outcome, fatal};
use crate::value::Value;

/// The size of all of a runner's tapes. On longer series the interpreter costs little beside the arithmetic.
const ROOM: usize = 1 << 19;

/// How the replications of a group of cells are run.
enum Way {
    /// None has succeeded yet.
    Untried,
    Interpreted,
    /// With the value of each cell.
    Taped(Tape, Vec<Traced>),
}

pub(super) struct Runner<'a> {
    plan: &'a Plan<'a>,
    worker: &'a Worker,
    scratch: Scratch,
    ways: Vec<Way>,
    room: usize,
}

impl<'a> Runner<'a> {
    pub(super) fn new(plan: &'a Plan<'a>, worker: &'a Worker) -> Self {
        let ways = plan.groups.iter().map(|_| Way::Untried).collect();
        Self { plan, worker, scratch: Scratch::new(plan.sheet.layout.slots), ways, room: ROOM }
    }

    /// For a worker that has a log for each slot of the plan.
    pub(super) fn logging_by_slot(mut self) -> Self {
        self.scratch.logs_by_slot = true;
        self
    }

    pub(super) fn run(&mut self, replications: Range<u64>, totals: &mut [Totals]) -> Outcome<()> {
        for (index, group) in self.plan.groups.iter().enumerate() {
            for replication in replications.clone() {
                if !self.replay(index, replication, totals)
                    && self.interpret(group, replication, totals)?
                    && matches!(self.ways[index], Way::Untried)
                {
                    self.ways[index] = self.record(group, replication).unwrap_or(Way::Interpreted);
                }
            }
        }
        Ok(())
    }

    /// Adds one replication of a group to the totals, if its tape can.
    fn replay(&mut self, group: usize, replication: u64, totals: &mut [Totals]) -> bool {
        let Way::Taped(tape, values) = &mut self.ways[group] else { return false };
        let Plan { sheet, depth, cells, groups } = self.plan;
        let is_modest = |tape: &Tape, value: &Traced| !matches!(value.1, Place::At(at) if tape.memory[at].abs() > Totals::LARGEST);
        if !tape.run(sheet.scope.position.at(*depth, replication))
            || !values.iter().all(|value| is_modest(tape, value))
        {
            return false;
        }
        for (&index, value) in groups[group].iter().zip(values) {
            totals[index].add(&replayed(tape, value), replication, cells[index].keeps_draws);
        }
        true
    }

    /// A tape of a replication that has just succeeded, unless a step had something to say in it.
    fn record(&mut self, group: &[usize], replication: u64) -> Option<Way> {
        let Plan { sheet, depth, ref cells, .. } = *self.plan;
        let (scope, log) = (sheet.scope.at(depth, replication), self.worker.log().take());
        let (mut tracer, locals) =
            (Tracer { tape: Tape::default(), depth, room: self.room }, &RefCell::default());
        let value = |&index: &usize| {
            let cursor = &sheet.cursor(&scope, cells[index].row, Some(&self.scratch), self.worker);
            let traced = tracer.local(Row { cursor, captures: &[], locals }, cells[index].local)?;
            matches!(traced.0, Value::Number(_) | Value::Bool(_)).then_some(traced)
        };
        let values: Option<Vec<Traced>> = group.iter().map(value).collect();
        let values = values.filter(|_| self.worker.log().borrow().is_silent());
        self.worker.log().replace(log);
        let (mut tape, values) = (tracer.tape, values?);
        tape.fuse(
            values.iter().filter_map(|own| if let Place::At(at) = own.1 { Some(at) } else { None }),
        );
        let agrees =
            tape.run(scope.position) && values.iter().all(|own| replayed(&tape, own).same(&own.0));
        debug_assert!(agrees, "a tape must give what the interpreter gave");
        self.room = self.room.saturating_sub(tape.size());
        agrees.then_some(Way::Taped(tape, values))
    }

    /// Adds one replication of a group of cells to their totals, and says whether all succeeded.
    fn interpret(
        &mut self,
        group: &[usize],
        replication: u64,
        totals: &mut [Totals],
    ) -> Outcome<bool> {
        let Plan { sheet, depth, ref cells, .. } = *self.plan;
        let (scope, mut is_whole) = (sheet.scope.at(depth, replication), true);
        for &index in group {
            let (cell, totals) = (&cells[index], &mut totals[index]);
            let cursor = sheet.cursor(&scope, cell.row, Some(&self.scratch), self.worker);
            match cursor.local(cell.local) {
                Ok(Value::Number(number)) if number.abs() > Totals::LARGEST => {
                    let message =
                        format!("a draw beyond {:e} is too large to summarise", Totals::LARGEST);
                    return Err(fatal(scope.block.locals[cell.local].error(message)));
                }
                Ok(value) => totals.add(value, replication, cell.keeps_draws),
                Err(fault) if fault.depth == depth => {
                    totals.failed += 1;
                    is_whole = false;
                }
                Err(fault) => return Err(fault),
            }
        }
        self.scratch.clear();
        Ok(is_whole)
    }
}

/// A number or a truth, in the replication that the tape last ran.
fn replayed(tape: &Tape, value: &Traced) -> Value {
    match *value {
        Traced(Value::Bool(_), Place::At(at)) => Value::Bool(tape.memory[at] != 0.0),
        Traced(_, Place::At(at)) => Value::Number(tape.memory[at]),
        Traced(ref fixed, _) => fixed.clone(),
    }
}
