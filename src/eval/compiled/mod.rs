//! Compiles code that runs many times, and decides when to do so. Such code is the body of a
//! simulation, or a function that a script gives to a step. A *run* is one replication of the
//! first, or one call of the second.
//!
//! The interpreter does the first run. The compiler then goes through that run again, and its
//! values, the *samples*, show the type, length and dates of everything. It writes a list of
//! instructions for the crate `fracpipe-machine`. Arithmetic becomes loops over plain numbers, and
//! every other operation becomes a *general* instruction, which calls the interpreter's own code.
//!
//! A compiled run gives exactly the bits and the messages of an interpreted one, or it *exits*. It
//! does so on any error, and if a value is not like its sample. The run is then interpreted, and a
//! new program is compiled if that can prevent such exits.

mod arithmetic;
mod blocks;
mod branches;
mod compiler;
mod general;
mod program;
mod transfers;

use compiler::{Compiler, Refusal};
use fracpipe_machine::LaneSet;
use program::{Findings, Program};

use super::EvalResult;
use super::captures::Capture;
use super::evaluator::Evaluator;
use super::worker::Worker;
use crate::check::program::{CheckedBlock, NestedBlock, Varies};
use crate::data::Series;
use crate::steps::FunctionLogging;
use crate::value::Value;

/// The limit on the size of the programs of one simulation or function on one thread, in numbers.
pub(super) const SIZE_LIMIT: usize = 1 << 23;
/// Compiling takes as long as a few interpreted runs, so it needs this many runs still to come.
const FEWEST_RUNS: u64 = 16;
/// Code may be compiled this often, and once more for each `FEWEST_RUNS` that it has had.
const FIRST_COMPILATIONS: u64 = 3;
const MOST_COMPILATIONS: u64 = 40;

/// The program of one function or one group of a simulation's cells, if it has one yet.
#[derive(Default)]
pub(super) struct CompiledCode<'a> {
    program: Option<Program<'a>>,
    /// What the runs of earlier programs have shown.
    findings: Findings,
    compilations: u64,
    runs: u64,
    /// The runs of the present program that reached its end, and those that exited.
    completed: u64,
    exited: u64,
}

impl<'a> CompiledCode<'a> {
    /// The most runs that [`Self::run`] can do at once.
    pub(super) fn lanes(&self) -> u64 {
        self.program.as_ref().map_or(1, |program| program.machine.lanes() as u64)
    }

    /// Does the run at which `evaluator` stands, and the replications after it up to `count` in
    /// all. Returns those that succeeded. The others must be interpreted.
    pub(super) fn run(&mut self, evaluator: &Evaluator, count: u64) -> LaneSet {
        self.runs += count;
        let Some(program) = &mut self.program else { return 0 };
        let completed = program.run(evaluator, count as usize, &mut self.findings);
        self.completed += u64::from(completed.count_ones());
        self.exited += count - u64::from(completed.count_ones());
        completed
    }

    /// Logs the messages of a run that succeeded, and gives its results.
    pub(super) fn results(&mut self, lane: usize, worker: &Worker) -> impl Iterator<Item = &Value> {
        self.program.as_mut().expect("only a program completes runs").results(lane, worker)
    }

    /// Makes, replaces or gives up the program. The interpreter must have done the run at which
    /// `evaluator` stands, and about `remaining` runs will follow. `room` is what is left of
    /// [`SIZE_LIMIT`].
    pub(super) fn update(
        &mut self,
        evaluator: &Evaluator,
        remaining: u64,
        room: &mut usize,
        compile: impl FnOnce(Compiler<'_, 'a>) -> Result<Program<'a>, Refusal>,
    ) {
        let allowed = MOST_COMPILATIONS.min(FIRST_COMPILATIONS + self.runs / FEWEST_RUNS);
        let is_wanted = self.program.as_ref().is_none_or(|program| program.is_outdated)
            && evaluator.scope.interpreter.environment.allows_compiling();
        if is_wanted && self.compilations < allowed && remaining >= FEWEST_RUNS {
            *room += self.program.take().map_or(0, |program| program.size);
            (self.compilations, self.completed, self.exited) = (self.compilations + 1, 0, 0);
            match compile(Compiler::new(evaluator, &self.findings, *room)) {
                Ok(program) => *room = room.saturating_sub(self.program.insert(program).size),
                Err(Refusal::NotYet) => {}
                Err(Refusal::Never) => self.compilations = MOST_COMPILATIONS,
            }
        } else if !is_wanted
            && 3 * self.exited > self.completed + 2 * FEWEST_RUNS
            && self.program.as_ref().is_some_and(Program::has_general_instructions)
        {
            // A run that exits has its general instructions done twice, which may take long.
            (self.program, self.compilations) = (None, MOST_COMPILATIONS);
        }
    }
}

/// How a step uses its function, which decides what a program may take as fixed.
#[derive(PartialEq)]
pub(super) enum FunctionUse {
    /// Within one call of the step, whose captures are fixed.
    OneCall,
    /// Likewise, on stretches of one series, whose dates therefore differ.
    Windows,
    /// In many calls of the step, in which only some captures are fixed. Messages are not kept.
    ManyCalls { is_fixed: Vec<bool> },
}

/// A function that a step calls many times.
pub(super) struct CompiledFunction<'a> {
    pub(super) function: &'a NestedBlock,
    kind: FunctionUse,
    code: CompiledCode<'a>,
    /// About how many calls are still to come.
    remaining: u64,
    /// True until the function has been called in the present call of its step.
    is_starting: bool,
}

impl<'a> CompiledFunction<'a> {
    pub(super) fn new(function: &'a NestedBlock, kind: FunctionUse, calls: usize) -> Self {
        Self {
            function,
            kind,
            code: CompiledCode::default(),
            remaining: calls as u64,
            is_starting: true,
        }
    }

    /// Starts another call of the step, and returns false if this function cannot serve it.
    pub(super) fn restart(&mut self, captures: &[Capture], logging: FunctionLogging) -> bool {
        if let Some(program) = &mut self.code.program {
            program.restart(captures);
        }
        self.is_starting = true;
        let has_no_messages =
            self.code.program.as_ref().is_some_and(|program| !program.has_general_instructions());
        self.kind != FunctionUse::OneCall && (logging == FunctionLogging::Silent || has_no_messages)
    }

    /// The function's value at the arguments where `evaluator` stands.
    pub(super) fn call(&mut self, evaluator: &Evaluator) -> EvalResult {
        let Self { function, kind, code, remaining, is_starting } = self;
        let is_first = std::mem::take(is_starting);
        *remaining = remaining.saturating_sub(1);
        if code.run(evaluator, 1) == 1 {
            let value = code.results(0, evaluator.worker).next().cloned();
            return Ok(value.unwrap_or(Value::Nothing));
        }
        let value = evaluator.local(function.block.bindings[0].local)?.clone();
        // What differs from one call of the step to the next may still be fixed within each.
        let is_unsuited = code
            .program
            .as_ref()
            .map_or(code.compilations > 0, |program| is_first && program.is_outdated);
        if is_unsuited && matches!(kind, FunctionUse::ManyCalls { .. }) {
            (*kind, *code) = (FunctionUse::OneCall, CompiledCode::default());
        }
        code.update(evaluator, *remaining, &mut { SIZE_LIMIT }, |compiler| {
            compiler.function(function, kind)
        });
        Ok(value)
    }
}

impl Evaluator<'_> {
    /// Computes y(t) = rule(y(t − 1), x(t)) over the `items` x in one compiled loop. `supplier` is
    /// what the items vary with. Gives `None` if the rule fails or has anything to report.
    pub(super) fn compiled_recursion(
        &self,
        (rule, captures): (&CheckedBlock, &[Capture]),
        supplier: Varies,
        items: &[f64],
        start: f64,
    ) -> Option<Vec<f64>> {
        if (items.len() as u64) < FEWEST_RUNS
            || !self.scope.interpreter.environment.allows_compiling()
        {
            return None;
        }
        let (mut findings, items) = (Findings::default(), Series::undated(items.to_vec()));
        for _ in 0..FIRST_COMPILATIONS {
            let compiler = Compiler::new(self, &findings, SIZE_LIMIT + 4 * items.len());
            let mut program =
                compiler.whole_recursion(rule, captures, supplier, &items, start).ok()?;
            let known = findings.len();
            if program.run(self, 1, &mut findings) == 1 {
                return program.results(0, self.worker).next()?.numbers().map(Into::into);
            }
            if findings.len() == known {
                break;
            }
        }
        None
    }
}
