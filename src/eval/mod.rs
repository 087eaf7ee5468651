//! The interpreter: runs a script that has passed the checker (a `Program`), and gives the values
//! of its top-level names.
//!
//! [`evaluate`] computes the *globals*, or top-level *bindings* (`name = …`), in the order of their
//! dependencies. It then tests the script's assertions (`expect` statements), and computes the
//! items of its report. Nothing here knows any particular *step* (built-in function). Files, the
//! clock, the progress line and the *cache* (slow results of earlier runs, kept on disk) are
//! reached only through [`RunEnvironment`].
//!
//! A *replication* is one draw of a simulation. A study can be split into *shards*, each of which
//! computes a part of the replications and writes their totals to a file. A *merge* then runs the
//! script with those totals in place of the replications. Shards run in *stages* (rounds), so that
//! a simulation can use the complete result of one in an earlier stage.
//!
//! To read on, start with `evaluator` (the *nodes* of expression trees), `calls` (steps), `grid`
//! (`for`), `simulation` (`simulate`) and `compiled` (code that runs many times).

mod calls;
mod captures;
mod compiled;
mod evaluator;
mod exact_sum;
mod expectations;
mod functions;
mod grid;
mod identity;
mod inner;
mod layout;
mod log;
mod memo;
mod operations;
mod position;
mod replications;
mod reuse;
mod runner;
mod share;
mod simulation;
mod store;
mod stored;
mod streams;
mod tally;
mod worker;

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use evaluator::{BlockScope, Evaluator};
use position::ReplicationPosition;
pub(crate) use share::{Format1Tallies, ShardMode, Tallies};
pub(crate) use tally::SimulationTally;
use worker::Worker;

use crate::bibliography::Reference;
use crate::check::program::{Global, Program, ReportDefinition, Root, ShardStage, Varies};
use crate::data::DataSource;
use crate::diagnostic::{Diagnostic, Span};
use crate::limits;
use crate::steps::ProgressCounter;
use crate::value::{MemoryCount, Report, Value};

/// The key of a result in the cache: the SHA-256 of all that the result depends on.
pub(crate) type CacheKey = [u8; 32];

/// All that the interpreter asks of the outside. The module `study` implements it.
pub(crate) trait RunEnvironment: Sync {
    /// The time since some fixed moment. It decides only how work is divided and what is cached.
    fn now(&self) -> Duration;
    /// The time that has passed since [`Self::now`] gave `start`.
    fn time_since(&self, start: Duration) -> Duration {
        self.now().saturating_sub(start)
    }
    /// Reads the data file at the path `name`, which is relative to the script numbered `source`.
    fn read(&self, source: usize, name: &str) -> Result<Arc<DataSource>, String>;
    /// Frees the data files that are kept in memory, once no later binding will read one.
    fn forget_files(&self);
    /// False if all code is to be interpreted, which is how tests check the compiler.
    fn allows_compiling(&self) -> bool;
    /// Says that compiled code has done this many runs, with this many general instructions.
    fn count_compiled(&self, runs: u32, general_instructions: u32);
    fn has_cache(&self) -> bool;
    /// Whether a result that took this long to compute should be stored in the cache.
    fn is_worth_keeping(&self, time: Duration) -> bool;
    /// The bytes that the cache holds under `key`, if any.
    fn recall(&self, key: &CacheKey) -> Option<Vec<u8>>;
    /// Stores `bytes` in the cache under `key`, if there is a cache.
    fn remember(&self, key: &CacheKey, bytes: &[u8]);
    /// Tells the user that the simulation `name` takes `cached` of its `cells` from the cache. A
    /// cell is one simulated variable at one combination of the values of the loop variables.
    fn report_reuse(&self, name: &str, cached: usize, cells: usize);
    /// Says which part of the script is now being computed.
    fn working_on(&self, name: &str);
    /// Starts to show the progress of `total` pieces of work, which `unit` names in the plural. The
    /// caller calls the counter with the number of pieces that it has just finished.
    fn count_progress(&self, unit: &'static str, total: u64) -> ProgressCounter;
    /// Starts to show the progress of the simulation `name`, which has `done` of its `total`
    /// replications.
    fn count_replications(&self, name: &str, done: u64, total: u64) -> ProgressCounter;
}

/// What a program computed.
pub(crate) struct Evaluated {
    /// The name and value of every top-level binding, in the order of the script.
    pub(crate) values: Vec<(String, Value)>,
    pub(crate) report: Option<Report>,
    /// The published works behind the steps that ran.
    pub(crate) references: Vec<&'static Reference>,
    /// An error for each `expect` statement that does not hold.
    pub(crate) unmet: Vec<Diagnostic>,
}

/// Why a value could not be computed.
#[derive(Debug)]
struct EvalError {
    diagnostic: Diagnostic,
    /// If the error depends on a random draw, the depth of the simulation (1 for the outermost)
    /// that loses a replication by it. An error of depth 0 stops the run.
    depth: u8,
}

/// A value, or the error that prevented it. The error is shared, since it is stored in place of a
/// value that many iterations of a loop may read.
type EvalResult<T = Value> = Result<T, Arc<EvalError>>;

/// Makes an error that stops the run.
fn fatal(diagnostic: Diagnostic) -> Arc<EvalError> {
    Arc::new(EvalError { diagnostic, depth: 0 })
}

/// The state that all threads share during one evaluation of a program.
struct Interpreter<'a> {
    program: &'a Program,
    environment: &'a dyn RunEnvironment,
    /// Which replications this run computes: all, one shard's, or none because shard files hold
    /// them.
    share: &'a ShardMode,
    /// The values of the top-level bindings that have been computed so far.
    globals: Vec<OnceLock<Value>>,
    /// Whether a shard is retrying a binding with its simulations run in full, because the binding
    /// failed on the shard's part of the replications.
    runs_in_full: AtomicBool,
    /// Whether a simulation has given a result from only a part of its replications.
    has_partial_results: AtomicBool,
    /// The addresses of the nodes that last took less time to compute than to look up in the cache.
    quick_nodes: Mutex<HashSet<usize>>,
}

/// Runs a program, and gives its values or its first error. The warnings and notes are given in
/// either case.
///
/// The program runs once, except in a merge of shard files of the old format 1. Those could hold
/// two simulations' totals under one name, and a pass that discovers this is repeated without them.
pub(crate) fn evaluate(
    program: &Program,
    environment: &dyn RunEnvironment,
    share: &ShardMode,
) -> (Result<Evaluated, Box<Diagnostic>>, Vec<Diagnostic>) {
    loop {
        let interpreter = Interpreter {
            program,
            environment,
            share,
            globals: program.globals.iter().map(|_| OnceLock::new()).collect(),
            runs_in_full: AtomicBool::new(false),
            has_partial_results: AtomicBool::new(false),
            quick_nodes: Mutex::default(),
        };
        let mut messages = Vec::new();
        let result =
            interpreter.run(&mut messages).map_err(|fault| Box::new(fault.diagnostic.clone()));
        if !share.needs_another_pass(result.is_err()) {
            messages.sort_by_key(|message| message.span);
            return (result, messages);
        }
    }
}

impl Interpreter<'_> {
    /// Evaluates the program once, and adds its warnings and notes to `messages`. A shard computes
    /// only the bindings that its stage needs, and no expectations or report.
    fn run(&self, messages: &mut Vec<Diagnostic>) -> EvalResult<Evaluated> {
        let worker = &Worker::default();
        // Moves the messages from this thread's log (in `worker`) to `messages`. Each warning is
        // tagged with the binding that gave it, and marked if the script declares its kind
        // harmless.
        let mut collect = |binding: &str, name: Option<Span>| {
            for diagnostic in worker.log().borrow_mut().take_diagnostics() {
                let diagnostic =
                    diagnostic.of_binding(binding).accepted_if_in(self.program.accepted);
                messages.push(name.into_iter().fold(diagnostic, within_binding));
            }
        };
        let mut evaluated = Evaluated {
            values: Vec::new(),
            report: None,
            references: Vec::new(),
            unmet: Vec::new(),
        };
        let stage =
            if let ShardMode::Shard { stage, .. } = *self.share { Some(stage) } else { None };
        // Two limits apply to all globals together: on their memory, and on their number of items.
        let (mut memory, mut items_left) = (MemoryCount::default(), limits::ITEMS);
        let reads = |index: &&usize| self.program.globals[**index].value.block.reads_files;
        let last_reader = self.program.order.iter().rfind(reads);
        for &index in &self.program.order {
            let global = &self.program.globals[index];
            self.environment.working_on(&global.name);
            // `global.stage` is the first stage that needs the global, or `None` if no shard does.
            let is_needed =
                stage.is_none_or(|current| global.stage.is_some_and(|first| first <= current));
            if let Some(value) = is_needed.then(|| self.global(global, worker)).flatten() {
                collect(&global.name, Some(global.span));
                let value = value.map_err(|fault| {
                    fatal(within_binding(fault.diagnostic.clone(), global.span))
                })?;
                let too_much = |message| fatal(Diagnostic::error(global.span, message));
                value.charge_size(&mut items_left, 0).map_err(|_| {
                    too_much(format!(
                        "with this, the results hold more than {} values",
                        limits::ITEMS
                    ))
                })?;
                memory.add(&value).map_err(too_much)?;
                self.globals[index].get_or_init(|| value);
            }
            if last_reader == Some(&index) {
                self.environment.forget_files();
            }
        }
        if stage.is_some() {
            return Ok(evaluated);
        }
        self.environment.working_on("expect");
        for expectation in &self.program.expectations {
            let unmet = self.test_expectation(expectation, worker);
            collect("expect", None);
            evaluated.unmet.extend(unmet?);
        }
        if let Some(ReportDefinition { title, items }) = &self.program.report {
            self.environment.working_on("report");
            let items =
                items.iter().map(|item| Ok((item.name.clone(), self.root(&item.value, worker)?)));
            let report = self.root(title, worker).and_then(|title| {
                Ok(Report { title: title.label(), items: items.collect::<EvalResult<_>>()? })
            });
            collect("report", None);
            evaluated.report = Some(report?);
        }
        let values = self.program.globals.iter().zip(&self.globals);
        evaluated.values = values
            .filter_map(|(global, value)| Some((global.name.clone(), value.get()?.clone())))
            .collect();
        evaluated.references = worker.log().borrow().references();
        Ok(evaluated)
    }

    /// Evaluates a top-level binding. Gives `None` if an early stage of shards gives it up.
    ///
    /// A shard computes bindings from its part of the replications, only in order to reach the
    /// simulations in them. That can fail, as when a script asks for the 190th of 199 draws. In the
    /// last stage, a binding that holds a simulation is then retried with all replications. An
    /// early stage gives the binding up, since a later stage computes whatever is missing.
    fn global(&self, global: &Global, worker: &Worker) -> Option<EvalResult> {
        let ShardMode::Shard { stage, .. } = *self.share else {
            return Some(self.root(&global.value, worker));
        };
        let log_before = worker.log().borrow().clone();
        let value = self.root(&global.value, worker);
        let may_succeed_in_full = stage != ShardStage::Last || global.value.block.simulates;
        if value.is_ok()
            || !(may_succeed_in_full && self.has_partial_results.load(Ordering::Relaxed))
        {
            return Some(value);
        }
        worker.log().replace(log_before);
        (stage == ShardStage::Last).then(|| {
            self.runs_in_full.store(true, Ordering::Relaxed);
            let value = self.root(&global.value, worker);
            self.runs_in_full.store(false, Ordering::Relaxed);
            value
        })
    }

    /// Evaluates a top-level expression. Its scope is empty, since no loop or simulation is around
    /// it: it has no loop variables (`axes`), takes no values from outside (`captures`), and runs
    /// once.
    fn root(&self, root: &Root, worker: &Worker) -> EvalResult {
        let scope = BlockScope {
            interpreter: self,
            block: &root.block,
            captures: &[],
            outer: &[],
            enclosing_axes: 0,
            axes: &[],
            supplier: Varies::default(),
            position: ReplicationPosition::default(),
            is_repeated: false,
            nested_rows: 1,
            replications: 1,
        };
        Evaluator::alone(&scope, &[], &root.node, worker)
    }
}

/// Makes a message also point at the `name` of the binding that was being computed, if it points
/// only at code before that binding or in another script file (`source`). A message that already
/// points at further (`related`) places is left alone.
fn within_binding(diagnostic: Diagnostic, name: Span) -> Diagnostic {
    match diagnostic.span.filter(|_| diagnostic.related.is_empty()) {
        Some(span) if span.source != name.source || span.end < name.start => {
            diagnostic.related(name, "while computing this")
        }
        _ => diagnostic,
    }
}
