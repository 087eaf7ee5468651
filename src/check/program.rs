//! A checked script: what the interpreter runs. Names, arguments and options are all resolved.
//!
//! The serialised form of a node is its identity in the cache, so it leaves out spans.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use crate::caution::Cautions;
use crate::diagnostic::{Diagnostic, Span};
use crate::steps::{LookAhead, Step};
use crate::text::Text;
use crate::value::{FieldSet, Kind, Operator, Value};

pub(crate) struct Program {
    pub(crate) seed: u64,
    /// In the order of the script.
    pub(crate) globals: Vec<Global>,
    /// Indices of `globals`, each after those it needs, and with simulations as late as can be.
    pub(crate) order: Vec<usize>,
    pub(crate) expectations: Vec<Expectation>,
    /// The title, and the items.
    pub(crate) report: Option<(Root, Vec<ReportItem>)>,
    /// The simulated bindings whose draws the script uses.
    pub(crate) kept: BTreeSet<Simulated>,
    /// The simulations that the last stage of shards does not split: those that others depend on, and
    /// those in an `expect` or the report.
    pub(crate) unsplit: Simulations,
    /// The number of stages before the last.
    pub(crate) early_stages: usize,
    /// The warnings that the whole study accepts.
    pub(crate) accepted: Cautions,
    /// Whether a simulation reads `.warnings`, so that every replication must run every check.
    pub(crate) counts_warnings: bool,
}

/// With its name, if it is just a top-level binding.
pub(crate) type ReportItem = (Option<String>, Root);

/// A binding of a simulation: the simulation's number, and the binding's name.
pub(crate) type Simulated = (usize, String);

/// A set of simulations. Numbers wrap, which can only make the set seem larger.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Simulations(u128);

impl Simulations {
    pub(crate) fn only(number: usize) -> Self {
        Self(1 << (number % 128))
    }

    pub(crate) fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) fn contains(self, number: usize) -> bool {
        self.and(Self::only(number)) == self
    }
}

pub(crate) struct Global {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) is_param: bool,
    pub(crate) value: Root,
    /// The first stage of shards that computes it, if it simulates or a simulation needs it.
    pub(crate) stage: Option<Stage>,
}

/// A round of shards. A simulation that feeds another is split in a round before that one's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    /// From 1.
    Early(usize),
    Last,
}

/// A top-level expression, with the locals of the functions written out in it.
pub(crate) struct Root {
    pub(crate) block: Block,
    pub(crate) node: Node,
}

pub(crate) struct Expectation {
    pub(crate) span: Span,
    /// A comparison is kept in parts, so that a failure can show both sides.
    pub(crate) comparison: Option<Operator>,
    /// The condition, or the two sides and the tolerance if there is one.
    pub(crate) parts: Vec<Root>,
}

/// What a value varies with.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Serialize)]
pub(crate) struct Varies {
    /// One bit for each axis in scope, the outermost first.
    pub(crate) axes: u32,
    /// With the replications of how many of the simulations around it, from the outermost.
    pub(crate) simulations: u8,
}

impl Varies {
    pub(crate) fn and(self, other: Self) -> Self {
        Self { axes: self.axes | other.axes, simulations: self.simulations.max(other.simulations) }
    }

    pub(crate) fn is_random(self) -> bool {
        self.simulations > 0
    }
}

#[derive(Serialize)]
pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) varies: Varies,
    #[serde(skip)]
    pub(crate) span: Span,
    /// The calls of the functions that it was written out from, the innermost first.
    #[serde(skip)]
    pub(crate) calls: Option<Arc<[Span]>>,
}

impl Node {
    /// A message about the node, which also points at the calls that led to it.
    pub(crate) fn placed(&self, said: Diagnostic) -> Diagnostic {
        said.within(self.calls.as_deref().unwrap_or_default())
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.placed(Diagnostic::error(self.span, message))
    }

    /// Its own place, and those of its calls.
    pub(crate) fn spans(&self) -> impl Iterator<Item = Span> {
        [self.span].into_iter().chain(self.calls.iter().flat_map(|calls| calls.iter().copied()))
    }

    /// Itself, and the nodes of the same block within it.
    pub(crate) fn parts(&self) -> Vec<&Self> {
        let (mut parts, mut next) = (vec![self], 0);
        while let Some(&node) = parts.get(next) {
            parts.extend(node.operands());
            next += 1;
        }
        parts
    }

    /// The places of all that these compute, in an order that edits to layout do not change.
    pub(crate) fn spans_within<'a>(nodes: impl Iterator<Item = &'a Self>) -> Vec<Span> {
        let (mut spans, mut stack) = (Vec::new(), Vec::from_iter(nodes));
        while let Some(node) = stack.pop() {
            spans.extend(node.spans());
            stack.extend(node.operands());
            stack.extend(node.nested().into_iter().flat_map(|nested| nested.block.nodes()));
        }
        spans
    }

    fn nested(&self) -> Option<&Nested> {
        match &self.op {
            Op::Call(call) => call.function.as_ref(),
            Op::Block(nested) => Some(nested),
            _ => None,
        }
    }

    /// The nodes of the same block that it is computed from.
    pub(super) fn operands(&self) -> Vec<&Self> {
        let mut operands: Vec<&Self> = match &self.op {
            Op::Constant(_) | Op::Global(_) | Op::Axis(_) | Op::Captured(_) | Op::Local(_) => {
                Vec::new()
            }
            Op::List(items) | Op::Text(items, _) => items.iter().collect(),
            Op::Map(entries) => entries.iter().map(|entry| &entry.1).collect(),
            Op::Negate(inner) | Op::Not(inner) | Op::Field(inner, ..) => vec![inner],
            Op::Binary(_, pair) | Op::Index(pair) => pair.iter().collect(),
            Op::If(parts) => parts.iter().collect(),
            Op::Pick(grid, wanted) => {
                wanted.iter().map(|entry| &entry.1).chain([&**grid]).collect()
            }
            Op::Call(call) => call.args.iter().collect(),
            Op::Block(nested) => {
                nested.simulation.iter().map(|simulation| &simulation.reps).collect()
            }
        };
        operands.extend(self.nested().into_iter().flat_map(|nested| &nested.captures));
        operands
    }

    /// The operands that are computed whichever way conditions go.
    fn certain_operands(&self) -> Vec<&Self> {
        let mut operands = self.operands();
        if let Op::If(_) | Op::Binary(Operator::And | Operator::Or, _) = self.op {
            operands.truncate(1);
        } else if let Some(Nested { captures, needs, .. }) = self.nested() {
            operands.truncate(operands.len() - captures.len());
            let captures = captures.iter().zip(needs).filter(|(_, need)| **need == Need::Always);
            operands.extend(captures.map(|(capture, _)| capture));
        }
        operands
    }

    /// The operands, in the same order, to be changed.
    pub(super) fn operands_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.op {
            Op::Constant(_) | Op::Global(_) | Op::Axis(_) | Op::Captured(_) | Op::Local(_) => {
                Vec::new()
            }
            Op::List(items) | Op::Text(items, _) => items.iter_mut().collect(),
            Op::Map(entries) => entries.iter_mut().map(|entry| &mut entry.1).collect(),
            Op::Negate(inner) | Op::Not(inner) | Op::Field(inner, ..) => vec![inner],
            Op::Binary(_, pair) | Op::Index(pair) => pair.iter_mut().collect(),
            Op::If(parts) => parts.iter_mut().collect(),
            Op::Pick(grid, wanted) => {
                wanted.iter_mut().map(|entry| &mut entry.1).chain([&mut **grid]).collect()
            }
            Op::Call(call) => {
                let captures = call.function.iter_mut().flat_map(|nested| &mut nested.captures);
                call.args.iter_mut().chain(captures).collect()
            }
            Op::Block(nested) => {
                let reps = nested.simulation.iter_mut().map(|simulation| &mut simulation.reps);
                reps.chain(&mut nested.captures).collect()
            }
        }
    }
}

#[derive(Serialize)]
pub(crate) enum Op {
    Constant(Value),
    Global(usize),
    /// An axis of the current block.
    Axis(usize),
    /// A value that the current block took from around it.
    Captured(usize),
    /// A value of the current block that is computed once for what it varies with.
    Local(usize),
    List(Vec<Node>),
    Map(Vec<(Text, Node)>),
    /// Text with inserted values, and the script file that wrote it.
    Text(Vec<Node>, usize),
    Negate(Box<Node>),
    Not(Box<Node>),
    Binary(Operator, Box<[Node; 2]>),
    If(Box<[Node; 3]>),
    /// With the field's place in its kind of result, where that is known.
    Field(Box<Node>, String, #[serde(skip)] Option<(&'static Kind, usize)>),
    Index(Box<[Node; 2]>),
    Pick(Box<Node>, Vec<(String, Node)>),
    Call(Box<StepCall>),
    Block(Box<Nested>),
}

#[derive(Serialize)]
pub(crate) struct StepCall {
    #[serde(serialize_with = "step_name")]
    pub(crate) step: &'static Step,
    /// One for each parameter.
    pub(crate) args: Vec<Node>,
    /// One bit for each parameter that the script gave.
    pub(crate) given: u64,
    /// The call's part in the key of its random stream; 0 if it draws nothing.
    pub(crate) stream: u64,
    /// The axes whose values are part of that key: those of every argument but `per`.
    pub(crate) keyed: Varies,
    /// The place of `per`, if the script gave it.
    pub(crate) per: Option<usize>,
    /// The warnings that this call accepts.
    pub(crate) accepted: Cautions,
    /// Whether it is part of a model whose forecasts alone are used, so that its own p-values and
    /// intervals need no checks.
    pub(crate) only_forecasts: bool,
    /// For a step that forecasts, how its series depends on later observations, if it does.
    pub(crate) look_ahead: Option<LookAhead>,
    /// The fields of its result that the script reads.
    pub(crate) read: FieldSet,
    /// A function argument, as a block with an axis for each parameter, and one binding.
    pub(crate) function: Option<Nested>,
}

fn step_name<S: Serializer>(step: &&'static Step, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(step.name)
}

/// A block, with the nodes that give it values from around it.
#[derive(Serialize)]
pub(crate) struct Nested {
    pub(crate) block: Block,
    pub(crate) captures: Vec<Node>,
    /// When the block needs each of the captures.
    #[serde(skip)]
    pub(crate) needs: Vec<Need>,
    pub(crate) simulation: Option<Simulation>,
}

/// When a block needs a value that it takes from around it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    Always,
    /// Whenever the block has a row, which is not known before it runs.
    IfRows,
    /// Only if a condition goes a certain way.
    Sometimes,
}

impl Nested {
    /// `has_rows` says that the block is sure to have a row.
    pub(super) fn new(
        block: Block,
        captures: Vec<Node>,
        simulation: Option<Simulation>,
        has_rows: bool,
    ) -> Self {
        let mut needs = vec![Need::Sometimes; captures.len()];
        let mut mark = |roots: Vec<&Node>, need: Need| {
            block.needed_by(roots, [], true, |_| false, |capture| needs[capture] = need);
        };
        let bindings = block.bindings.iter().map(|binding| &block.locals[binding.1]);
        mark(bindings.collect(), if has_rows { Need::Always } else { Need::IfRows });
        mark(block.axes.iter().map(|axis| &axis.1).chain(&block.filter).collect(), Need::Always);
        Self { block, captures, needs, simulation }
    }
}

#[derive(Serialize)]
pub(crate) struct Simulation {
    #[serde(skip)]
    pub(crate) number: usize,
    /// 1, and the length of the longest chain of simulations that it depends on.
    #[serde(skip)]
    pub(crate) stage: usize,
    /// The names of the bindings around it, which identify it in shard files.
    pub(crate) path: String,
    pub(crate) reps: Node,
    /// 1, and the number of simulations around it.
    pub(crate) depth: u8,
    /// Whether it stands within another, or within a function that a step applies. It then runs many
    /// times, each whole and on one thread.
    pub(crate) is_inner: bool,
}

#[derive(Default, Serialize)]
pub(crate) struct Block {
    /// The bit of the first axis in [`Varies`].
    pub(crate) first_axis: usize,
    pub(crate) axes: Vec<(String, Node)>,
    pub(crate) filter: Option<Node>,
    /// Each refers only to earlier ones.
    pub(crate) locals: Vec<Node>,
    /// The columns of the result, each with its local.
    pub(crate) bindings: Vec<(String, usize)>,
    /// Whether anything in it reads a file, or is a simulation that is not an inner one.
    pub(crate) reads: bool,
    pub(crate) simulates: bool,
}

impl Block {
    /// For each local, whether the bindings need it whichever way their conditions go.
    pub(crate) fn always_needed(&self) -> Vec<bool> {
        self.needed_by(
            Vec::new(),
            self.bindings.iter().map(|binding| binding.1),
            true,
            |_| false,
            drop,
        )
    }

    /// The locals that this one may need, itself included, each with whether it always does. Those
    /// that are `given` need no others.
    pub(crate) fn sources_of(&self, local: usize, given: &[bool]) -> Vec<(usize, bool)> {
        let [possible, sure] = [false, true]
            .map(|always| self.needed_by(Vec::new(), [local], always, |at| given[at], drop));
        (0..=local).filter(|&own| possible[own]).map(|own| (own, sure[own])).collect()
    }

    /// For each local, whether these `nodes` and `locals` may need it; or, with `always`, whether they
    /// need it whichever way their conditions go. `visit_capture` gets the captures that they need.
    fn needed_by<'a>(
        &'a self,
        nodes: Vec<&'a Node>,
        locals: impl IntoIterator<Item = usize>,
        always: bool,
        is_given: impl Fn(usize) -> bool,
        mut visit_capture: impl FnMut(usize),
    ) -> Vec<bool> {
        let (mut needed, mut stack) = (vec![false; self.locals.len()], nodes);
        let mut require = |local: usize, stack: &mut Vec<&'a Node>| {
            if !std::mem::replace(&mut needed[local], true) && !is_given(local) {
                stack.push(&self.locals[local]);
            }
        };
        locals.into_iter().for_each(|local| require(local, &mut stack));
        while let Some(node) = stack.pop() {
            match node.op {
                Op::Local(local) => require(local, &mut stack),
                Op::Captured(index) => visit_capture(index),
                _ if always => stack.extend(node.certain_operands()),
                _ => stack.extend(node.operands()),
            }
        }
        needed
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.axes.iter().map(|axis| &axis.1).chain(&self.filter).chain(&self.locals)
    }
}
