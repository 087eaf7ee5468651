//! The checker's state: the names in scope, and the blocks under construction.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::Files;
use super::functions::Callable;
use super::index::Index;
use super::program::{Block, Node, Op, Root, Simulated, Simulations, Varies};
use super::timing::Timing;
use super::types::Ty;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::limits;
use crate::syntax::Function;
use crate::value::Value;

/// All that is known of an expression, apart from how to compute it.
#[derive(Clone)]
pub(super) struct Facts {
    pub(super) ty: Ty,
    /// The simulations whose results it depends on.
    pub(super) simulations: Simulations,
    /// The longest chain of operations behind it, within its top-level binding.
    pub(super) depth: usize,
    /// For an axis over constants, the list of them.
    pub(super) candidates: Option<Value>,
    pub(super) timing: Timing,
}

pub(super) struct Checked {
    pub(super) node: Node,
    pub(super) facts: Facts,
}

impl Checked {
    pub(super) fn constant(value: Value, ty: Ty, span: Span) -> Self {
        let facts = Facts {
            ty,
            simulations: Simulations::default(),
            depth: 0,
            candidates: None,
            timing: Timing::default(),
        };
        let node = Node { op: Op::Constant(value), varies: Varies::default(), span, calls: None };
        Self { node, facts }
    }

    /// Stands for an expression with a mistake, so that the mistake is reported once.
    pub(super) fn broken(span: Span) -> Self {
        let mut checked = Self::constant(Value::Nothing, Ty::Unknown, span);
        checked.node.op = Op::Global(usize::MAX);
        checked
    }

    pub(super) fn value(&self) -> Option<&Value> {
        if let Op::Constant(value) = &self.node.op { Some(value) } else { None }
    }

    /// The expression, with a timing other than that of all its parts together.
    pub(super) fn timed(mut self, timing: Timing) -> Self {
        self.facts.timing = timing;
        self
    }

    pub(super) fn ty(&self) -> &Ty {
        &self.facts.ty
    }
}

/// Where the value of a name is.
#[derive(Clone)]
pub(super) enum Place {
    Constant(Value),
    /// The frame, counted from the outermost, and the slot in it.
    In(usize, Slot),
    /// A function that was given as an argument, by its number in `callables`.
    Function(usize),
    /// A parameter of a function that is checked on its own, which may be a value or a function.
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Global(usize),
    Axis(usize),
    Captured(usize),
    Local(usize),
}

impl Slot {
    fn op(self) -> Op {
        match self {
            Self::Global(index) => Op::Global(index),
            Self::Axis(index) => Op::Axis(index),
            Self::Captured(index) => Op::Captured(index),
            Self::Local(index) => Op::Local(index),
        }
    }
}

#[derive(Clone)]
pub(super) struct Symbol {
    pub(super) place: Place,
    pub(super) varies: Varies,
    pub(super) facts: Facts,
    pub(super) defined: Span,
}

impl Symbol {
    /// A name of which nothing is known but its place.
    pub(super) fn at(place: Place, defined: Span) -> Self {
        Self { place, varies: Varies::default(), facts: Checked::broken(defined).facts, defined }
    }

    pub(super) fn broken(defined: Span) -> Self {
        Self::at(Place::In(0, Slot::Global(usize::MAX)), defined)
    }
}

pub(super) type Scope = HashMap<String, Symbol>;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Role {
    /// A `for`, or a top-level expression.
    #[default]
    Plain,
    Simulation,
    /// A function that a step applies.
    Applied,
}

/// An axis along which a draw is expected to differ.
pub(super) struct RepeatingAxis {
    pub(super) bit: u32,
    pub(super) name: String,
    /// What to give as `per` for new draws at each of its values.
    pub(super) per: String,
}

/// A block under construction.
#[derive(Default)]
pub(super) struct Frame {
    pub(super) block: Block,
    pub(super) role: Role,
    /// The axes that may have several values.
    pub(super) repeating: Vec<RepeatingAxis>,
    pub(super) captures: Vec<Checked>,
    captured: HashMap<Slot, usize>,
}

pub(super) struct Checker<'a> {
    pub(super) sources: &'a [Source],
    pub(super) files: &'a dyn Files,
    pub(super) globals: HashMap<&'a str, Symbol>,
    /// `None` for a function that lies on a cycle, and so cannot be written out.
    pub(super) functions: HashMap<&'a str, Option<&'a Function>>,
    /// Names with a syntax error in their definition.
    pub(super) unreadable: Vec<&'a str>,
    pub(super) callables: Vec<Callable<'a>>,
    pub(super) scopes: Vec<Scope>,
    pub(super) frames: Vec<Frame>,
    /// The names of the bindings around the current expression.
    pub(super) path: Vec<&'a str>,
    /// How often each random step, or `simulate`, has been met under each path.
    pub(super) ordinals: HashMap<String, usize>,
    /// The calls of the functions that are being written out, the innermost first. Of many, the ends.
    pub(super) calls: Option<Arc<[Span]>>,
    /// Whether an `if` or a `where` may keep the current expression from running.
    pub(super) guarded: bool,
    /// The simulations that decide whether, or how often, the current expression runs.
    pub(super) control: Simulations,
    /// The calls of random steps so far.
    pub(super) draws: usize,
    /// Within a function that should see no data but its argument: that argument's axis, and where
    /// other data first meet it.
    pub(super) sealed: Option<(u32, Option<Span>)>,
    pub(super) simulation_count: usize,
    pub(super) unsplit: Simulations,
    /// The number and the stage of each simulation that shards reach.
    pub(super) stages: Vec<(usize, usize)>,
    /// Whether the current expression is a binding. Shards compute nothing else.
    pub(super) is_binding: bool,
    pub(super) kept: BTreeSet<Simulated>,
    /// Simulated bindings that the types lost track of, and whether draws were asked of such a value.
    pub(super) untracked: BTreeSet<Simulated>,
    pub(super) keep_untracked: bool,
    pub(super) counts_warnings: bool,
    pub(super) operations: usize,
    pub(super) nesting: usize,
    pub(super) problems: Vec<Diagnostic>,
    pub(super) index: Index,
}

impl<'a> Checker<'a> {
    pub(super) fn new(sources: &'a [Source], files: &'a dyn Files) -> Self {
        Self {
            sources,
            files,
            globals: HashMap::new(),
            functions: HashMap::new(),
            unreadable: Vec::new(),
            callables: Vec::new(),
            scopes: Vec::new(),
            frames: Vec::new(),
            path: Vec::new(),
            ordinals: HashMap::new(),
            calls: None,
            guarded: false,
            control: Simulations::default(),
            draws: 0,
            sealed: None,
            simulation_count: 0,
            unsplit: Simulations::default(),
            stages: Vec::new(),
            is_binding: true,
            kept: BTreeSet::new(),
            untracked: BTreeSet::new(),
            keep_untracked: false,
            counts_warnings: false,
            operations: 0,
            nesting: 0,
            problems: Vec::new(),
            index: Index::default(),
        }
    }

    pub(super) fn report(&mut self, problem: Diagnostic) {
        let is_known = self
            .problems
            .iter()
            .any(|known| known.span == problem.span && known.message == problem.message);
        if is_known || self.problems.len() >= 1000 {
            return;
        }
        self.problems.push(problem.within(self.calls.as_deref().unwrap_or_default()));
    }

    pub(super) fn fail(&mut self, problem: Diagnostic) -> Checked {
        let span = problem.span.unwrap_or_default();
        self.report(problem);
        Checked::broken(span)
    }

    pub(super) fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("an expression is checked within a frame")
    }

    /// The number of simulations around the current expression.
    pub(super) fn simulation_depth(&self) -> u8 {
        self.frames.iter().filter(|frame| frame.role == Role::Simulation).count() as u8
    }

    pub(super) fn node(&self, op: Op, varies: Varies, span: Span) -> Node {
        Node { op, varies, span, calls: self.calls.clone() }
    }

    /// Checks a top-level expression, under the name that keys its random streams.
    pub(super) fn root(
        &mut self,
        name: &'a str,
        check: impl FnOnce(&mut Self) -> Checked,
    ) -> (Root, Facts) {
        self.frames.push(Frame::default());
        self.path.push(name);
        let Checked { node, facts } = check(self);
        self.path.pop();
        let block = self.frames.pop().map(|frame| frame.block).unwrap_or_default();
        (Root { block, node }, facts)
    }

    /// A name for the next `what` under the current path, which stays the same when other bindings change.
    pub(super) fn next_site(&mut self, what: &str) -> String {
        let site = format!("{}/{what}", self.path.join("/"));
        let count = self.ordinals.entry(site.clone()).or_default();
        *count += 1;
        format!("{site}#{count}")
    }

    pub(super) fn lookup(&self, name: &str) -> Option<&Symbol> {
        self.scopes
            .iter()
            .rev()
            .find_map(|scope| scope.get(name))
            .or_else(|| self.globals.get(name))
    }

    /// The node for a name. Each block between its definition and here captures it.
    pub(super) fn refer(&mut self, symbol: &Symbol, span: Span) -> Checked {
        let (facts, varies) = (symbol.facts.clone(), symbol.varies);
        let op = match symbol.place {
            Place::Constant(ref value) => Op::Constant(value.clone()),
            Place::Unknown => return Checked::broken(span),
            Place::Function(_) => {
                let error = Diagnostic::error(span, "this is a function, and not a value");
                return self.fail(error.hint("call it, or give it as an argument"));
            }
            Place::In(owner, mut slot) => {
                for frame in self.frames.iter_mut().skip(owner + 1) {
                    let index = *frame.captured.entry(slot).or_insert_with(|| {
                        frame.captures.push(Checked {
                            node: Node { op: slot.op(), varies, span, calls: None },
                            facts: facts.clone(),
                        });
                        frame.captures.len() - 1
                    });
                    slot = Slot::Captured(index);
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

    /// Makes a node a local, and gives the node that stands for it.
    pub(super) fn hoisted(&mut self, node: Node) -> Node {
        let (varies, span, calls) = (node.varies, node.span, node.calls.clone());
        Node { op: Op::Local(self.local(node)), varies, span, calls }
    }

    /// Gives a value a place, so that it is computed once however often it is named.
    pub(super) fn bind(&mut self, checked: Checked, defined: Span) -> Symbol {
        let varies = checked.node.varies;
        let place = match checked.node.op {
            Op::Constant(value) => Place::Constant(value),
            _ => Place::In(self.frames.len() - 1, Slot::Local(self.local(checked.node))),
        };
        Symbol { place, varies, facts: checked.facts, defined }
    }

    /// Builds a node from its parts. A part that varies with less than the whole becomes a local,
    /// so that it is computed once for its own axes, and once for all replications.
    pub(super) fn combine(
        &mut self,
        parts: Vec<Checked>,
        own: Varies,
        ty: Ty,
        span: Span,
        op: impl FnOnce(Vec<Node>) -> Op,
    ) -> Checked {
        let varies = parts.iter().fold(own, |all, part| all.and(part.node.varies));
        let simulations =
            parts.iter().fold(Simulations::default(), |all, part| all.and(part.facts.simulations));
        let depth = 1 + parts.iter().map(|part| part.facts.depth).max().unwrap_or(0);
        if depth > limits::CHAIN {
            return self.fail(Diagnostic::error(
                span,
                format!("this is a chain of more than {} operations", limits::CHAIN),
            ));
        }
        let mut budget = 2000_usize;
        let is_modest = ty.walk(&mut |_| {
            budget -= 1;
            budget > 0
        });
        if !is_modest || matches!(ty, Ty::Unknown) {
            parts.iter().for_each(|part| self.lose_track(part.ty()));
        }
        let timing = Timing::of_all(parts.iter().map(|part| &part.facts.timing));
        if self.sealed.is_some_and(|(axis, _)| varies.axes & axis != 0) {
            parts.iter().for_each(|part| self.note_other_data(part));
        }
        let nodes = parts.into_iter().map(|Checked { node, .. }| match node.op {
            Op::Constant(_) | Op::Global(_) | Op::Axis(_) | Op::Captured(_) | Op::Local(_) => node,
            _ if node.varies == varies => node,
            _ => self.hoisted(node),
        });
        let op = op(nodes.collect());
        let ty = if is_modest { ty } else { Ty::Unknown };
        Checked {
            node: self.node(op, varies, span),
            facts: Facts { ty, simulations, depth, candidates: None, timing },
        }
    }

    /// Keeps the place of a part that brings other data into a sealed function.
    pub(super) fn note_other_data(&mut self, part: &Checked) {
        if let Some((axis, place @ None)) = &mut self.sealed
            && part.facts.timing.has_data()
            && part.node.varies.axes & *axis == 0
        {
            *place = Some(part.node.span);
        }
    }

    /// Has the simulations keep the draws behind a value of this type.
    pub(super) fn keep_draws(&mut self, ty: &Ty) {
        ty.walk(&mut |ty| {
            match ty {
                Ty::Summary(binding) => drop(self.kept.insert((**binding).clone())),
                Ty::Unknown | Ty::Grid(None) | Ty::Map(None) => self.keep_untracked = true,
                _ => {}
            }
            true
        });
    }

    pub(super) fn lose_track(&mut self, ty: &Ty) {
        ty.walk(&mut |ty| {
            if let Ty::Summary(binding) = ty {
                self.untracked.insert((**binding).clone());
            }
            true
        });
    }
}

/// The parts of a node, of a number that the caller has just made sure of.
pub(super) fn fixed<const N: usize>(nodes: Vec<Node>) -> Box<[Node; N]> {
    nodes.try_into().unwrap_or_else(|_| unreachable!("a node has as many parts as it was given"))
}
