//! The state of the [`Checker`], and the operations that all its parts share.
//!
//! The checker finds the mistakes in a script before it runs, in one walk of the syntax tree. It
//! turns each expression into a [`Checked`]: the node that the interpreter will run, and the facts
//! that are known of its value. Names are resolved here, and the script's functions are *inlined*
//! (written out at each call), so that nothing is looked up at run time. A *binding* is a
//! definition `name = value`, and a [`Span`] is a place in the script's text.
//!
//! A *block* is a `for`, a `simulate`, a function that a *step* (built-in function) applies, or a
//! top-level expression. It has a *frame* on a stack while it is checked. A block's *axes* are its
//! loop variables, its *locals* are the values that it stores, and its *captures* are the values
//! that it takes from the blocks around it. A *slot* is the numbered place of one of these, or of a
//! top-level value. A node's [`Varies`] says when its value changes: it has a bit for each axis
//! that the value depends on, and counts the enclosing simulations in which the value is random.
//!
//! A simulation repeats its block in many *replications*. For each random number that the block
//! binds, it gives a *summary* (mean, standard error and so on), and it keeps the *single draws*
//! behind a summary only if the script uses them. Replications can be split over machines, as
//! *shards*. These run in rounds, or *stages*, if one simulation needs the result of another.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::ScriptFiles;
use super::functions::Callable;
use super::index::NameIndex;
use super::program::{CheckedBlock, Node, Op, Root, SimulationBindingId, SimulationSet, Varies};
use super::timing::Timing;
use super::types::Ty;
use crate::diagnostic::{Diagnostic, ScriptSource, Span};
use crate::limits;
use crate::syntax::Function;
use crate::value::Value;

/// The checker reports at most this many errors and warnings.
pub(super) const MOST_PROBLEMS: usize = 1000;
/// A type built of this many types or more (of items, columns and so on) is treated as unknown,
/// which bounds the time spent on types.
const MOST_TYPE_PARTS: usize = 2000;

/// All that is known of an expression, apart from how to compute it.
#[derive(Clone)]
pub(super) struct ExprFacts {
    /// The expression's type, as far as it is known.
    pub(super) ty: Ty,
    /// The simulations whose results the expression depends on.
    pub(super) simulations: SimulationSet,
    /// The length of the longest chain of operations behind the expression, within its top-level
    /// binding. It is limited, so that evaluation cannot overflow the stack.
    pub(super) depth: usize,
    /// For an axis that runs over constants, the list of them, so that each can be validated as an
    /// argument.
    pub(super) candidates: Option<Value>,
    /// Which observations of the data the value may depend on, so that a forecast that sees the
    /// future can be found.
    pub(super) timing: Timing,
}

/// An expression that has been checked: how to compute it, and what is known of its value.
pub(super) struct Checked {
    pub(super) node: Node,
    pub(super) facts: ExprFacts,
}

impl Checked {
    pub(super) fn constant(value: Value, ty: Ty, span: Span) -> Self {
        let facts = ExprFacts {
            ty,
            simulations: SimulationSet::default(),
            depth: 0,
            candidates: None,
            timing: Timing::default(),
        };
        let node = Node { op: Op::Constant(value), varies: Varies::default(), span, calls: None };
        Self { node, facts }
    }

    /// A placeholder for an expression whose mistake has been reported. Its type is unknown, so it
    /// causes no further messages. It is never run.
    pub(super) fn broken(span: Span) -> Self {
        let mut checked = Self::constant(Value::Nothing, Ty::Unknown, span);
        // A slot that does not exist keeps the placeholder from being taken for a constant.
        checked.node.op = Op::Global(usize::MAX);
        checked
    }

    /// The expression's value, if that is a constant.
    pub(super) fn value(&self) -> Option<&Value> {
        if let Op::Constant(value) = &self.node.op { Some(value) } else { None }
    }

    /// Replaces the expression's timing, which by default combines those of all its parts.
    pub(super) fn with_timing(mut self, timing: Timing) -> Self {
        self.facts.timing = timing;
        self
    }

    pub(super) fn ty(&self) -> &Ty {
        &self.facts.ty
    }
}

/// Where the value of a name is.
#[derive(Clone)]
pub(super) enum SymbolLocation {
    /// A constant, which is copied to wherever the name is used.
    Constant(Value),
    /// A slot of a block. `frame` is the index of the block's frame, from the outermost.
    InFrame { frame: usize, slot: VariableSlot },
    /// A function that was given as an argument, by its number in `callables`.
    Function(usize),
    /// A parameter of a function that is being checked without a call, and so may be a value or a
    /// function.
    Unknown,
}

/// The numbered place of a variable at run time: a top-level value, or an axis, a capture or a
/// local of a block.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum VariableSlot {
    Global(usize),
    Axis(usize),
    Captured(usize),
    Local(usize),
}

impl VariableSlot {
    /// The operation that reads this slot.
    fn op(self) -> Op {
        match self {
            Self::Global(index) => Op::Global(index),
            Self::Axis(index) => Op::Axis(index),
            Self::Captured(index) => Op::Captured(index),
            Self::Local(index) => Op::Local(index),
        }
    }
}

/// What a name in scope stands for.
#[derive(Clone)]
pub(super) struct Symbol {
    pub(super) location: SymbolLocation,
    pub(super) varies: Varies,
    pub(super) facts: ExprFacts,
    /// Where the script defines the name.
    pub(super) defined: Span,
}

impl Symbol {
    /// A symbol of which nothing is known but where its value is.
    pub(super) fn at(location: SymbolLocation, defined: Span) -> Self {
        Self { location, varies: Varies::default(), facts: Checked::broken(defined).facts, defined }
    }

    /// A placeholder for a name whose definition has a mistake, or has not been checked yet.
    pub(super) fn broken(defined: Span) -> Self {
        Self::at(
            SymbolLocation::InFrame { frame: 0, slot: VariableSlot::Global(usize::MAX) },
            defined,
        )
    }
}

/// The names that one block or function defines.
pub(super) type NameScope = HashMap<String, Symbol>;

/// The kind of a block.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum BlockKind {
    /// A `for`, or a top-level expression.
    #[default]
    Plain,
    Simulation,
    /// A function that a step calls repeatedly, as `rolling` does on each window of a series.
    Applied,
}

/// An axis along which the author probably expects new random draws. A draw that does not vary with
/// it gets a warning.
pub(super) struct RepeatingAxis {
    /// The axis's bit in [`Varies::axes`].
    pub(super) bit: u32,
    pub(super) name: String,
    /// What the warning suggests for `per`, the argument with which a random step makes new draws
    /// for each of its values.
    pub(super) per: String,
}

/// A block under construction.
#[derive(Default)]
pub(super) struct BlockFrame {
    pub(super) block: CheckedBlock,
    pub(super) role: BlockKind,
    /// The block's axes that may have more than one value.
    pub(super) repeating: Vec<RepeatingAxis>,
    /// The expressions, in the enclosing block, that give this block its captures.
    pub(super) captures: Vec<Checked>,
    /// For each slot of the enclosing block that is captured, its index in `captures`.
    captured: HashMap<VariableSlot, usize>,
}

/// The round of shards in which a simulation can run.
pub(super) struct SimulationStage {
    /// The simulation's number in the program.
    pub(super) number: usize,
    /// 1 if it depends on no other simulation, or else 1 more than the latest stage among those.
    pub(super) stage: usize,
}

/// The state of checking a function that should use no data but its argument, such as a forecasting
/// model that is given the sample up to each date in turn. Other data might let it see the future.
#[derive(Clone, Copy)]
pub(super) struct SealedFunction {
    /// The function's argument counts as an axis, and this is its bit in [`Varies::axes`].
    pub(super) argument_bit: u32,
    /// The first place where other data are combined with the argument, if there is one.
    pub(super) other_data: Option<Span>,
}

/// Finds the mistakes in a script, and builds its program.
pub(super) struct Checker<'a> {
    /// The texts of the script and of its imports.
    pub(super) sources: &'a [ScriptSource],
    /// Access to the file system.
    pub(super) files: &'a dyn ScriptFiles,
    /// The script's top-level values, by name.
    pub(super) globals: HashMap<&'a str, Symbol>,
    /// The script's functions, by name. A function is `None` until it has been checked, so one that
    /// calls itself is never inlined.
    pub(super) functions: HashMap<&'a str, Option<&'a Function>>,
    /// The names whose definitions have a syntax error. Using one causes no further message.
    pub(super) unparsed_names: Vec<&'a str>,
    /// The functions that have been given as arguments.
    pub(super) callables: Vec<Callable<'a>>,
    /// The local names around the current expression, the innermost last.
    pub(super) scopes: Vec<NameScope>,
    /// The blocks around the current expression, the innermost last.
    pub(super) frames: Vec<BlockFrame>,
    /// The names of the bindings around the current expression, the outermost first.
    pub(super) path: Vec<&'a str>,
    /// How often each random step, or `simulate`, has been met under each path. The count tells two
    /// such calls in one binding apart.
    pub(super) site_counts: HashMap<String, usize>,
    /// The calls of the functions that are being inlined, the innermost first. Of a long chain,
    /// only the two ends are kept.
    pub(super) calls: Option<Arc<[Span]>>,
    /// Whether an `if` or a `where` may keep the current expression from running.
    pub(super) guarded: bool,
    /// The simulations that decide whether, or how often, the current expression runs.
    pub(super) controlling_simulations: SimulationSet,
    /// The number of calls of random steps that have been checked so far.
    pub(super) draws: usize,
    /// Present while checking a function that should use no data but its argument.
    pub(super) sealed: Option<SealedFunction>,
    /// The number of simulations so far, which gives the next its number.
    pub(super) simulation_count: usize,
    /// The simulations that the last stage must not split into shards, because their complete
    /// results are needed, for example by another simulation.
    pub(super) unsplit: SimulationSet,
    /// The stage of each simulation that shards compute, in the order of checking.
    pub(super) stages: Vec<SimulationStage>,
    /// Whether the current expression is part of a top-level binding, and not of an `expect`
    /// statement (an assertion) or the script's report. Shards compute only bindings.
    pub(super) is_binding: bool,
    /// The bindings of simulations whose single draws the script uses, so that they must be kept.
    pub(super) kept: BTreeSet<SimulationBindingId>,
    /// The bindings of simulations whose summaries have passed into a value of unknown type, where
    /// the checker cannot follow them.
    pub(super) untracked: BTreeSet<SimulationBindingId>,
    /// Whether the script asks for the draws of a value of unknown type. If so, the draws of all of
    /// `untracked` are kept.
    pub(super) keep_untracked: bool,
    /// Whether code within a simulation reads the field `.warnings` of a result, so that every
    /// replication must look for warnings.
    pub(super) counts_warnings: bool,
    /// The number of expressions checked so far, which is limited because inlining can multiply it.
    pub(super) operations: usize,
    /// How deep the current expression is nested, once functions are inlined.
    pub(super) nesting: usize,
    /// The errors and warnings so far.
    pub(super) problems: Vec<Diagnostic>,
    /// What editors need to know about each name.
    pub(super) index: NameIndex,
}

impl<'a> Checker<'a> {
    pub(super) fn new(sources: &'a [ScriptSource], files: &'a dyn ScriptFiles) -> Self {
        Self {
            sources,
            files,
            globals: HashMap::new(),
            functions: HashMap::new(),
            unparsed_names: Vec::new(),
            callables: Vec::new(),
            scopes: Vec::new(),
            frames: Vec::new(),
            path: Vec::new(),
            site_counts: HashMap::new(),
            calls: None,
            guarded: false,
            controlling_simulations: SimulationSet::default(),
            draws: 0,
            sealed: None,
            simulation_count: 0,
            unsplit: SimulationSet::default(),
            stages: Vec::new(),
            is_binding: true,
            kept: BTreeSet::new(),
            untracked: BTreeSet::new(),
            keep_untracked: false,
            counts_warnings: false,
            operations: 0,
            nesting: 0,
            problems: Vec::new(),
            index: NameIndex::default(),
        }
    }

    /// Adds an error or a warning, with the calls that led to it, unless the same has been reported
    /// at the same place.
    pub(super) fn report(&mut self, problem: Diagnostic) {
        let is_known = self
            .problems
            .iter()
            .any(|known| known.span == problem.span && known.message == problem.message);
        if is_known || self.problems.len() >= MOST_PROBLEMS {
            return;
        }
        self.problems.push(problem.within_calls(self.calls.as_deref().unwrap_or_default()));
    }

    /// Reports an error, and gives a placeholder for the expression that has it.
    pub(super) fn fail(&mut self, problem: Diagnostic) -> Checked {
        let span = problem.span.unwrap_or_default();
        self.report(problem);
        Checked::broken(span)
    }

    /// The frame of the innermost block.
    pub(super) fn frame(&mut self) -> &mut BlockFrame {
        self.frames.last_mut().expect("an expression is checked within a frame")
    }

    /// The number of simulations around the current expression.
    pub(super) fn simulation_depth(&self) -> u8 {
        self.frames.iter().filter(|frame| frame.role == BlockKind::Simulation).count() as u8
    }

    /// Makes a node that remembers the calls of the functions that are being inlined.
    pub(super) fn node(&self, op: Op, varies: Varies, span: Span) -> Node {
        Node { op, varies, span, calls: self.calls.clone() }
    }

    /// Checks a top-level expression by calling `check` in a new frame, and gives its node and its
    /// block as a `Root`. `name` goes into the seed of every random step within it.
    pub(super) fn root(
        &mut self,
        name: &'a str,
        check: impl FnOnce(&mut Self) -> Checked,
    ) -> (Root, ExprFacts) {
        self.frames.push(BlockFrame::default());
        self.path.push(name);
        let Checked { node, facts } = check(self);
        self.path.pop();
        let block = self.frames.pop().map(|frame| frame.block).unwrap_or_default();
        (Root { block, node }, facts)
    }

    /// A unique name for the next call of `kind` (a random step, or `simulate`) within the current
    /// bindings, such as `size/y/arfima#1`. The call's random numbers are seeded from it, so it
    /// must not change when other bindings are edited.
    pub(super) fn next_site(&mut self, kind: &str) -> String {
        let site = format!("{}/{kind}", self.path.join("/"));
        let count = self.site_counts.entry(site.clone()).or_default();
        *count += 1;
        format!("{site}#{count}")
    }

    /// What a name means here: the innermost local name, or else the top-level one.
    pub(super) fn lookup(&self, name: &str) -> Option<&Symbol> {
        self.scopes
            .iter()
            .rev()
            .find_map(|scope| scope.get(name))
            .or_else(|| self.globals.get(name))
    }

    /// The expression for a use of a name. Each block between the name's definition and here
    /// captures its value.
    pub(super) fn refer(&mut self, symbol: &Symbol, span: Span) -> Checked {
        let (facts, varies) = (symbol.facts.clone(), symbol.varies);
        let op = match symbol.location {
            SymbolLocation::Constant(ref value) => Op::Constant(value.clone()),
            SymbolLocation::Unknown => return Checked::broken(span),
            SymbolLocation::Function(_) => {
                let error = Diagnostic::error(span, "this is a function, and not a value");
                return self.fail(error.hint("call it, or give it as an argument"));
            }
            SymbolLocation::InFrame { frame: owner, mut slot } => {
                for frame in self.frames.iter_mut().skip(owner + 1) {
                    let index = *frame.captured.entry(slot).or_insert_with(|| {
                        frame.captures.push(Checked {
                            node: Node { op: slot.op(), varies, span, calls: None },
                            facts: facts.clone(),
                        });
                        frame.captures.len() - 1
                    });
                    slot = VariableSlot::Captured(index);
                }
                slot.op()
            }
        };
        Checked { node: self.node(op, varies, span), facts }
    }

    /// Makes a node a local of the current block, and gives its number.
    pub(super) fn local(&mut self, node: Node) -> usize {
        let locals = &mut self.frame().block.locals;
        locals.push(node);
        locals.len() - 1
    }

    /// Makes a node a local of the current block, and gives a node that reads that local.
    pub(super) fn hoist_to_local(&mut self, node: Node) -> Node {
        let (varies, span, calls) = (node.varies, node.span, node.calls.clone());
        Node { op: Op::Local(self.local(node)), varies, span, calls }
    }

    /// Makes a symbol for a value. Unless the value is a constant, it becomes a local, so that it
    /// is computed once however often it is named.
    pub(super) fn bind(&mut self, checked: Checked, defined: Span) -> Symbol {
        let varies = checked.node.varies;
        let location = match checked.node.op {
            Op::Constant(value) => SymbolLocation::Constant(value),
            _ => SymbolLocation::InFrame {
                frame: self.frames.len() - 1,
                slot: VariableSlot::Local(self.local(checked.node)),
            },
        };
        Symbol { location, varies, facts: checked.facts, defined }
    }

    /// Builds an expression from its checked parts; `op` makes its operation from their nodes. The
    /// result varies with all that the parts do, and with `also_varies`.
    ///
    /// A part that varies with less than the whole becomes a local. It is then computed only once
    /// for each combination of its own axes, and once for all replications if it is not random.
    pub(super) fn combine(
        &mut self,
        parts: Vec<Checked>,
        also_varies: Varies,
        ty: Ty,
        span: Span,
        op: impl FnOnce(Vec<Node>) -> Op,
    ) -> Checked {
        let varies = parts.iter().fold(also_varies, |all, part| all.and(part.node.varies));
        let simulations = parts
            .iter()
            .fold(SimulationSet::default(), |all, part| all.and(part.facts.simulations));
        let depth = 1 + parts.iter().map(|part| part.facts.depth).max().unwrap_or(0);
        if depth > limits::CHAIN {
            return self.fail(Diagnostic::error(
                span,
                format!("this is a chain of more than {} operations", limits::CHAIN),
            ));
        }
        // `walk` visits the type and those within it, and stops with false once the budget is
        // spent.
        let mut budget = MOST_TYPE_PARTS;
        let is_small = ty.walk(&mut |_| {
            budget -= 1;
            budget > 0
        });
        if !is_small || matches!(ty, Ty::Unknown) {
            parts.iter().for_each(|part| self.untrack_summaries(part.ty()));
        }
        let timing = Timing::of_all(parts.iter().map(|part| &part.facts.timing));
        // A value that depends on a sealed function's argument must take in no other data.
        if self.sealed.is_some_and(|sealed| varies.axes & sealed.argument_bit != 0) {
            parts.iter().for_each(|part| self.note_other_data(part));
        }
        let nodes = parts.into_iter().map(|Checked { node, .. }| match node.op {
            Op::Constant(_) | Op::Global(_) | Op::Axis(_) | Op::Captured(_) | Op::Local(_) => node,
            _ if node.varies == varies => node,
            _ => self.hoist_to_local(node),
        });
        let op = op(nodes.collect());
        let ty = if is_small { ty } else { Ty::Unknown };
        Checked {
            node: self.node(op, varies, span),
            facts: ExprFacts { ty, simulations, depth, candidates: None, timing },
        }
    }

    /// Within a function that should use no data but its argument, remembers the first `part` that
    /// holds other data: it comes from data, but does not depend on the argument.
    pub(super) fn note_other_data(&mut self, part: &Checked) {
        if let Some(sealed) = &mut self.sealed
            && sealed.other_data.is_none()
            && part.facts.timing.has_data()
            && part.node.varies.axes & sealed.argument_bit == 0
        {
            sealed.other_data = Some(part.node.span);
        }
    }

    /// Has the simulations keep the single draws of every summary that a value of this type may
    /// hold.
    pub(super) fn keep_draws(&mut self, ty: &Ty) {
        ty.walk(&mut |ty| {
            match ty {
                Ty::Summary(binding) => drop(self.kept.insert((**binding).clone())),
                // These may hide any summary: `None` means that the columns or entries are unknown.
                Ty::Unknown | Ty::Grid(None) | Ty::Map(None) => self.keep_untracked = true,
                _ => {}
            }
            true
        });
    }

    /// Notes that the summaries within a value of this type pass into a value whose type no longer
    /// shows them.
    pub(super) fn untrack_summaries(&mut self, ty: &Ty) {
        ty.walk(&mut |ty| {
            if let Ty::Summary(binding) = ty {
                self.untracked.insert((**binding).clone());
            }
            true
        });
    }
}

/// Converts the nodes of an operation's parts to an array, whose length the caller knows.
pub(super) fn into_array<const N: usize>(nodes: Vec<Node>) -> Box<[Node; N]> {
    nodes.try_into().unwrap_or_else(|_| unreachable!("a node has as many parts as it was given"))
}
