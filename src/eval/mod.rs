//! Runs a checked program: its graph, grids and simulations. Nothing here knows any particular
//! step, or touches a file: all of that goes through [`World`].

mod calls;
mod captures;
mod cursor;
mod exact_sum;
mod expectations;
mod functions;
mod grid;
mod identity;
mod inner;
mod layout;
mod log;
mod memo;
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
mod tape;
mod trace;
mod worker;

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use cursor::{Cursor, Scope};
use position::Position;
pub(crate) use share::{Format1Tallies, Share, Tallies};
pub(crate) use tally::Tally;
use worker::Worker;

use crate::bibliography::Reference;
use crate::check::program::{Global, Program, Root, Stage};
use crate::data::Source;
use crate::diagnostic::{Diagnostic, Span};
use crate::limits;
use crate::steps::Counter;
use crate::value::{Holding, Report, Value};

/// The SHA-256 of all that a result depends on.
pub(crate) type Key = [u8; 32];

/// All that the interpreter asks of the outside.
pub(crate) trait World: Sync {
    /// The data file that the script numbered `source` calls `name`.
    fn read(&self, source: usize, name: &str) -> Result<Arc<Source>, String>;
    /// No binding will read a file again, so what was kept of them can go.
    fn forget_files(&self);
    fn has_cache(&self) -> bool;
    /// Whether the cache takes a result that took this long.
    fn is_worth_keeping(&self, time: Duration) -> bool;
    fn recall(&self, key: &Key) -> Option<Vec<u8>>;
    fn remember(&self, key: &Key, bytes: &[u8]);
    /// Says that a simulation takes so many of its cells from the cache.
    fn reuses(&self, name: &str, held: usize, cells: usize);
    /// Says which part of the script is now being computed.
    fn working_on(&self, name: &str);
    /// Starts to show the progress of `total` pieces of work, which `unit` names in the plural.
    fn count_progress(&self, unit: &'static str, total: u64) -> Counter;
    /// Starts to show the progress of a simulation that has `done` some of its replications.
    fn count_replications(&self, name: &str, done: u64, total: u64) -> Counter;
}

/// What a program computed.
pub(crate) struct Evaluated {
    /// Every top-level binding, in the order of the script.
    pub(crate) values: Vec<(String, Value)>,
    pub(crate) report: Option<Report>,
    pub(crate) references: Vec<&'static Reference>,
    /// The expectations that do not hold.
    pub(crate) unmet: Vec<Diagnostic>,
}

/// Why a value could not be computed.
#[derive(Debug)]
struct Fault {
    diagnostic: Diagnostic,
    /// If it depends on a draw, the depth of the simulation that loses a replication; or else 0.
    depth: u8,
}

type Outcome<T = Value> = Result<T, Arc<Fault>>;

fn fatal(diagnostic: Diagnostic) -> Arc<Fault> {
    Arc::new(Fault { diagnostic, depth: 0 })
}

struct Machine<'a> {
    program: &'a Program,
    world: &'a dyn World,
    share: &'a Share,
    globals: Vec<OnceLock<Value>>,
    /// Whether a shard also runs its simulations whole, for the sake of what is computed from them.
    completes: AtomicBool,
    /// Whether a simulation has given a result from only a part of its replications.
    has_parts: AtomicBool,
    /// The addresses of the nodes that last took less time to compute than to look up in the cache.
    quick_nodes: Mutex<HashSet<usize>>,
}

/// Runs a program. The warnings and notes come whether or not it fails.
pub(crate) fn evaluate(
    program: &Program,
    world: &dyn World,
    share: &Share,
) -> (Result<Evaluated, Box<Diagnostic>>, Vec<Diagnostic>) {
    loop {
        let machine = Machine {
            program,
            world,
            share,
            globals: program.globals.iter().map(|_| OnceLock::new()).collect(),
            completes: AtomicBool::new(false),
            has_parts: AtomicBool::new(false),
            quick_nodes: Mutex::default(),
        };
        let mut messages = Vec::new();
        let result = machine.run(&mut messages).map_err(|fault| Box::new(fault.diagnostic.clone()));
        if !share.needs_another_pass(result.is_err()) {
            messages.sort_by_key(|message| message.span);
            return (result, messages);
        }
    }
}

impl Machine<'_> {
    fn run(&self, messages: &mut Vec<Diagnostic>) -> Outcome<Evaluated> {
        let worker = &Worker::default();
        let mut collect = |binding: &str, name: Option<Span>| {
            for said in worker.log().borrow_mut().take_diagnostics() {
                let said = said.of_binding(binding).unless(self.program.accepted);
                messages.push(name.into_iter().fold(said, within_binding));
            }
        };
        let mut evaluated = Evaluated {
            values: Vec::new(),
            report: None,
            references: Vec::new(),
            unmet: Vec::new(),
        };
        let stage = if let Share::Shard { stage, .. } = *self.share { Some(stage) } else { None };
        let (mut holding, mut room) = (Holding::default(), limits::ITEMS);
        let reads = |place: &&usize| self.program.globals[**place].value.block.reads;
        let last_reader = self.program.order.iter().rfind(reads);
        for &place in &self.program.order {
            let global = &self.program.globals[place];
            self.world.working_on(&global.name);
            let is_needed = stage.is_none_or(|now| global.stage.is_some_and(|own| own <= now));
            if let Some(value) = is_needed.then(|| self.global(global, worker)).flatten() {
                collect(&global.name, Some(global.span));
                let value = value.map_err(|fault| {
                    fatal(within_binding(fault.diagnostic.clone(), global.span))
                })?;
                let too_much = |message| fatal(Diagnostic::error(global.span, message));
                value.spend(&mut room, 0).map_err(|_| {
                    too_much(format!(
                        "with this, the results hold more than {} values",
                        limits::ITEMS
                    ))
                })?;
                holding.add(&value).map_err(too_much)?;
                self.globals[place].get_or_init(|| value);
            }
            if last_reader == Some(&place) {
                self.world.forget_files();
            }
        }
        if stage.is_some() {
            return Ok(evaluated);
        }
        self.world.working_on("expect");
        for expectation in &self.program.expectations {
            let unmet = self.test(expectation, worker);
            collect("expect", None);
            evaluated.unmet.extend(unmet?);
        }
        if let Some((title, items)) = &self.program.report {
            self.world.working_on("report");
            let items =
                items.iter().map(|(name, item)| Ok((name.clone(), self.root(item, worker)?)));
            let report = self.root(title, worker).and_then(|title| {
                Ok(Report { title: title.label(), items: items.collect::<Outcome<_>>()? })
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

    /// A shard computes a binding from its part of the replications only to reach the simulations in
    /// it. That may fail, as for the 190th of 199 draws. The last stage then needs them all, and an
    /// early one gives the binding up, since a later one runs whatever it lacks.
    fn global(&self, global: &Global, worker: &Worker) -> Option<Outcome> {
        let Share::Shard { stage, .. } = *self.share else {
            return Some(self.root(&global.value, worker));
        };
        let before = worker.log().borrow().clone();
        let value = self.root(&global.value, worker);
        let may_mend = stage != Stage::Last || global.value.block.simulates;
        if value.is_ok() || !(may_mend && self.has_parts.load(Ordering::Relaxed)) {
            return Some(value);
        }
        worker.log().replace(before);
        (stage == Stage::Last).then(|| {
            self.completes.store(true, Ordering::Relaxed);
            let value = self.root(&global.value, worker);
            self.completes.store(false, Ordering::Relaxed);
            value
        })
    }

    fn root(&self, root: &Root, worker: &Worker) -> Outcome {
        let scope = Scope {
            machine: self,
            block: &root.block,
            captures: &[],
            outer: &[],
            enclosing_axes: 0,
            axes: &[],
            position: Position::default(),
            is_repeated: false,
            weight: 1,
            replications: 1,
        };
        Cursor::alone(&scope, &[], &root.node, worker)
    }
}

/// Names the binding too, if the message points only at what stands before it or in another file.
fn within_binding(said: Diagnostic, name: Span) -> Diagnostic {
    match said.span.filter(|_| said.related.is_empty()) {
        Some(span) if span.source != name.source || span.end < name.start => {
            said.related(name, "while computing this")
        }
        _ => said,
    }
}
