//! A checked script, in the form that the interpreter runs. All names, arguments and options are
//! resolved, and the script's functions are *inlined* (written out at each call).
//!
//! A [`Program`] is a list of top-level values, each a tree of [`Node`]s. Every node lies in a
//! [`CheckedBlock`]: a top-level expression, a `for`, a `simulate`, or a function that a *step*
//! (built-in function) applies. A block's *axes* are its loop variables, its *locals* are the
//! values that it stores, and its *captures* are the values that it takes from the code around it.
//! The result of a loop is a *grid*: a table with a *row* for each combination of the axes' values,
//! and a column for each *binding*, which is a line `name = …` of the loop's body.
//!
//! A simulation runs its body many times, and each run is a *replication*. The replications can be
//! split into *shards*, which run on different machines and save their totals in files. Each call
//! of a random step has its own *stream* of random numbers, which is seeded by a hash, its *key*.
//!
//! Slow results are cached between runs, under a hash of the serialised nodes that compute them. So
//! that form leaves out places in the script (*spans*), which an edit moves without changing any
//! result.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use serde::{Serialize, Serializer};
use smallvec::{SmallVec, smallvec};

use crate::caution::Cautions;
use crate::diagnostic::{Diagnostic, Span};
use crate::steps::{LookAhead, SearchedDate, Step};
use crate::text::Text;
use crate::value::{FieldSet, Operator, RecordKind, Value};

/// The operands of a node stay off the heap if there are at most this many, which covers every
/// statistical test.
pub(crate) const ARGUMENTS: usize = 16;

/// A script that has no errors, ready to run.
pub(crate) struct Program {
    pub(crate) seed: u64,
    /// The top-level values, in the order of the script.
    pub(crate) globals: Vec<Global>,
    /// The indices of `globals` in the order to compute them: each after those that it needs, and
    /// simulations as late as possible, so that other mistakes show early.
    pub(crate) order: Vec<usize>,
    pub(crate) expectations: Vec<Expectation>,
    pub(crate) report: Option<ReportDefinition>,
    /// The bindings of simulations whose value in each replication must be kept, as for a quantile.
    /// Of the others, only a summary is kept.
    pub(crate) kept: BTreeSet<SimulationBindingId>,
    /// The simulations that each shard of the last stage (see [`ShardStage`]) needs in full, and so
    /// does not split: those that other simulations depend on, and those that are written within an
    /// `expect` or the report.
    pub(crate) unsplit: SimulationSet,
    /// The number of stages of shards before the last.
    pub(crate) early_stages: usize,
    /// The kinds of warning that the script's `accept` statements declare harmless everywhere.
    pub(crate) accepted: Cautions,
    /// Whether a simulation reads the field `.warnings` of a result. Steps must then test their
    /// assumptions in every replication, which they otherwise skip.
    pub(crate) counts_warnings: bool,
}

impl Program {
    /// Every top-level expression: the values, the parts of the assertions, and the report's lines.
    pub(super) fn roots_mut(&mut self) -> impl Iterator<Item = &mut Root> {
        let globals = self.globals.iter_mut().map(|global| &mut global.value);
        let expected = self.expectations.iter_mut().flat_map(|expectation| &mut expectation.parts);
        let reported = self.report.iter_mut().flat_map(|report| {
            report.items.iter_mut().map(|item| &mut item.value).chain([&mut report.title])
        });
        globals.chain(expected).chain(reported)
    }
}

/// The script's `report` block.
pub(crate) struct ReportDefinition {
    pub(crate) title: Root,
    pub(crate) items: Vec<ReportItem>,
}

/// One line of the `report` block.
pub(crate) struct ReportItem {
    /// The name of the top-level value, if the line is just that name.
    pub(crate) name: Option<String>,
    pub(crate) value: Root,
}

/// Identifies a binding within a simulation.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SimulationBindingId {
    /// The simulation's number in the program.
    pub(crate) simulation: usize,
    pub(crate) name: String,
}

/// A set of simulations, as one bit for each number. Numbers wrap at 128, which can only make a set
/// seem to have more members. That may keep a simulation from being split, but changes no result.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct SimulationSet(u128);

impl SimulationSet {
    /// The set of the one simulation with this number.
    pub(crate) fn only(number: usize) -> Self {
        Self(1 << (number % 128))
    }

    /// The union of two sets.
    pub(crate) fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) fn contains(self, number: usize) -> bool {
        self.and(Self::only(number)) == self
    }
}

/// A top-level value of the script: `name = …` or `param name = …`.
pub(crate) struct Global {
    pub(crate) name: String,
    /// Where the name is defined.
    pub(crate) span: Span,
    pub(crate) is_param: bool,
    pub(crate) value: Root,
    /// The first stage of shards that computes this value, or `None` if it neither simulates nor is
    /// needed by a simulation.
    pub(crate) stage: Option<ShardStage>,
}

/// A round in which shards run. A simulation whose result another one uses is split in an earlier
/// round than that one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ShardStage {
    /// A round before the last, numbered from 1.
    Early(usize),
    Last,
}

/// A top-level expression.
pub(crate) struct Root {
    /// A block without axes, which holds the locals of the functions that are inlined in the
    /// expression.
    pub(crate) block: CheckedBlock,
    pub(crate) node: Node,
}

/// An `expect` statement, which asserts a condition about the results.
pub(crate) struct Expectation {
    pub(crate) span: Span,
    /// The operator, if the condition is a comparison. Its sides are then kept apart, so that a
    /// failure can show both.
    pub(crate) comparison: Option<Operator>,
    /// The condition, or else the two sides and the tolerance after `within` if there is one.
    pub(crate) parts: Vec<Root>,
}

/// The loop variables and simulations that a value varies with. This decides how often the value is
/// computed, which random stream it draws from, and which row an error names.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Serialize)]
pub(crate) struct Varies {
    /// One bit for each axis in scope, the outermost first.
    pub(crate) axes: u32,
    /// The value is new in each replication of this many of the simulations around it, counted from
    /// the outermost. It is 0 for a value that is not random.
    pub(crate) simulations: u8,
}

impl Varies {
    /// What a value varies with if it is computed from both of these.
    pub(crate) fn and(self, other: Self) -> Self {
        Self { axes: self.axes | other.axes, simulations: self.simulations.max(other.simulations) }
    }

    /// Whether the value is new in each replication of some simulation.
    pub(crate) fn is_random(self) -> bool {
        self.simulations > 0
    }
}

/// One operation of the program, with its operands.
#[derive(Serialize)]
pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) varies: Varies,
    /// Where the script writes the operation.
    #[serde(skip)]
    pub(crate) span: Span,
    /// The calls of the functions that the node was inlined from, the innermost first.
    #[serde(skip)]
    pub(crate) calls: Option<Arc<[Span]>>,
}

impl Node {
    /// Makes a message about this node also point at the calls of the functions that led to it.
    pub(crate) fn with_calls(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.within_calls(self.calls.as_deref().unwrap_or_default())
    }

    /// An error that points at this node, and at the calls that led to it.
    pub(crate) fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.with_calls(Diagnostic::error(self.span, message))
    }

    /// The node's place in the script, and then those of the calls that led to it.
    pub(crate) fn spans(&self) -> impl Iterator<Item = Span> {
        [self.span].into_iter().chain(self.calls.iter().flat_map(|calls| calls.iter().copied()))
    }

    /// This node, and all the nodes below it that lie in the same block.
    pub(crate) fn parts(&self) -> Vec<&Self> {
        let (mut parts, mut next) = (vec![self], 0);
        while let Some(&node) = parts.get(next) {
            parts.extend(node.operands());
            next += 1;
        }
        parts
    }

    /// The places in the script of these nodes and of all below them, nested blocks included. The
    /// order depends only on the structure of the code, and not on its layout.
    pub(crate) fn spans_within<'a>(nodes: impl Iterator<Item = &'a Self>) -> Vec<Span> {
        let (mut spans, mut stack) = (Vec::new(), Vec::from_iter(nodes));
        while let Some(node) = stack.pop() {
            spans.extend(node.spans());
            stack.extend(node.operands());
            stack.extend(node.nested().into_iter().flat_map(|nested| nested.block.nodes()));
        }
        spans
    }

    /// The block that this node runs, if it is a loop, a simulation, or a call with a function
    /// argument.
    pub(crate) fn nested(&self) -> Option<&NestedBlock> {
        match &self.op {
            Op::Call(call) => call.function.as_ref(),
            Op::Block(nested) => Some(nested),
            _ => None,
        }
    }

    /// Identifies the node for as long as its program lives.
    pub(crate) fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    /// True if this node's own operation draws random numbers, or anything in its nested block
    /// does.
    pub(crate) fn draws(&self) -> bool {
        self.has_operation(Op::draws)
    }

    /// True if `test` holds for this node's own operation, or for any in its nested block.
    pub(crate) fn has_operation(&self, test: fn(&Op) -> bool) -> bool {
        test(&self.op) || self.nested().is_some_and(|nested| nested.has_operation(test))
    }

    /// The nodes of the same block that this node is directly computed from, apart from the
    /// captures of a nested block.
    pub(crate) fn arguments(&self) -> SmallVec<[&Self; ARGUMENTS]> {
        match &self.op {
            Op::Constant(_) | Op::Global(_) | Op::Axis(_) | Op::Captured(_) | Op::Local(_) => {
                SmallVec::new()
            }
            Op::List(items) | Op::Text(items, _) => items.iter().collect(),
            Op::Map(entries) => entries.iter().map(|(_, value)| value).collect(),
            Op::Negate(inner) | Op::Not(inner) | Op::Field(inner, ..) => smallvec![&**inner],
            Op::Binary(_, pair) | Op::Index(pair) => pair.iter().collect(),
            Op::If(parts) => parts.iter().collect(),
            Op::Pick(grid, wanted) => {
                wanted.iter().map(|(_, value)| value).chain([&**grid]).collect()
            }
            Op::Call(call) => call.args.iter().collect(),
            Op::Block(nested) => {
                nested.simulation.iter().map(|simulation| &simulation.reps).collect()
            }
        }
    }

    /// The [`Self::arguments`], and then the captures of any nested block.
    pub(crate) fn operands(&self) -> Vec<&Self> {
        let captures = self.nested().into_iter().flat_map(|nested| &nested.captures);
        self.arguments().into_iter().chain(captures).collect()
    }

    /// Mutable references to the nodes that [`Self::operands`] gives, in the same order.
    pub(super) fn operands_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.op {
            Op::Constant(_) | Op::Global(_) | Op::Axis(_) | Op::Captured(_) | Op::Local(_) => {
                Vec::new()
            }
            Op::List(items) | Op::Text(items, _) => items.iter_mut().collect(),
            Op::Map(entries) => entries.iter_mut().map(|(_, value)| value).collect(),
            Op::Negate(inner) | Op::Not(inner) | Op::Field(inner, ..) => vec![inner],
            Op::Binary(_, pair) | Op::Index(pair) => pair.iter_mut().collect(),
            Op::If(parts) => parts.iter_mut().collect(),
            Op::Pick(grid, wanted) => {
                wanted.iter_mut().map(|(_, value)| value).chain([&mut **grid]).collect()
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

/// What a node computes.
#[derive(Serialize)]
pub(crate) enum Op {
    Constant(Value),
    /// The top-level value with this index in [`Program::globals`].
    Global(usize),
    /// The current value of the block's axis with this index.
    Axis(usize),
    /// The block's capture with this index.
    Captured(usize),
    /// The block's local with this index, which is computed once for each combination of what it
    /// varies with.
    Local(usize),
    List(Vec<Node>),
    Map(Vec<(Text, Node)>),
    /// The pieces of a text with inserted values, and the index of the script file that wrote it.
    Text(Vec<Node>, usize),
    Negate(Box<Node>),
    Not(Box<Node>),
    Binary(Operator, Box<[Node; 2]>),
    /// The condition, the value if it is true, and the value if it is false.
    If(Box<[Node; 3]>),
    /// `value.name`. If the checker knows which kind of result the value is, the last part has that
    /// kind and the field's index in it, which saves a search by name.
    Field(Box<Node>, String, #[serde(skip)] Option<(&'static RecordKind, usize)>),
    /// `value[index]`.
    Index(Box<[Node; 2]>),
    /// `grid[axis: value, …]`, which picks the rows of a grid that have those values.
    Pick(Box<Node>, Vec<(String, Node)>),
    Call(Box<StepCall>),
    /// A `for` or a `simulate`.
    Block(Box<NestedBlock>),
}

impl Op {
    /// True for a call that draws random numbers itself.
    fn draws(&self) -> bool {
        matches!(self, Self::Call(call) if call.stream != 0)
    }
}

/// A call of a step.
#[derive(Serialize)]
pub(crate) struct StepCall {
    #[serde(serialize_with = "step_name")]
    pub(crate) step: &'static Step,
    /// One argument for each parameter of the step, with the defaults filled in.
    pub(crate) args: Vec<Node>,
    /// One bit for each parameter that the script gave.
    pub(crate) given: u64,
    /// The call's contribution to the key of its random stream: a hash of the step's name and the
    /// names of the definitions that the call stands within. It is 0 if the call draws nothing.
    pub(crate) stream: u64,
    /// The axes whose values also go into the key of the random stream: those that any argument
    /// varies with, other than the argument called `per`.
    pub(crate) stream_axes: Varies,
    /// The index in `args` of the argument `per`, if the script gave it to ask for new draws for
    /// each of its values. Its value goes into the key of the random stream too.
    pub(crate) per: Option<usize>,
    /// The kinds of warning that the script declares harmless for this call.
    pub(crate) accepted: Cautions,
    /// Whether the call is part of a model of which only the forecasts are used, so that the
    /// assumptions behind its p-values and intervals need no checks.
    pub(crate) only_forecasts: bool,
    /// For a step that forecasts, how its series depends on later observations, if it does.
    pub(crate) look_ahead: Option<LookAhead>,
    /// Set, once the whole script is checked, if the call's p-value treats a break date as known
    /// that was found by a search.
    #[serde(skip_serializing_if = "is_unset", serialize_with = "if_set")]
    pub(crate) searched_date: OnceLock<SearchedDate>,
    /// The fields of the result that the script reads. The step may skip the others.
    pub(crate) read: FieldSet,
    /// True if the result has a p-value or an interval, and the script neither reads nor shows it.
    pub(crate) is_verdict_unread: bool,
    /// The function that is given to the step, if it takes one, as a block with an axis for each
    /// parameter and one binding for the value.
    pub(crate) function: Option<NestedBlock>,
}

fn is_unset(date: &OnceLock<SearchedDate>) -> bool {
    date.get().is_none()
}

fn if_set<S: Serializer>(date: &OnceLock<SearchedDate>, serializer: S) -> Result<S::Ok, S::Error> {
    date.get().serialize(serializer)
}

fn step_name<S: Serializer>(step: &&'static Step, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(step.name)
}

/// A block within another.
#[derive(Serialize)]
pub(crate) struct NestedBlock {
    pub(crate) block: CheckedBlock,
    /// The nodes, in the enclosing block, that compute the captures.
    pub(crate) captures: Vec<Node>,
    /// When the block needs each of the captures.
    #[serde(skip)]
    pub(crate) needs: Vec<CaptureNeed>,
    /// Present if the block is a `simulate`.
    pub(crate) simulation: Option<Simulation>,
}

/// When a block needs a value that it takes from around it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CaptureNeed {
    /// In every run of the block.
    Always,
    /// Whenever the block has a row, which is not known before it runs.
    IfRows,
    /// Only if a condition goes a certain way.
    Sometimes,
}

impl NestedBlock {
    /// True if anything in the block draws random numbers.
    pub(crate) fn draws(&self) -> bool {
        self.has_operation(Op::draws)
    }

    /// True if `test` holds for any operation in the block, or in a block within it.
    fn has_operation(&self, test: fn(&Op) -> bool) -> bool {
        self.block.nodes().flat_map(Node::parts).any(|part| part.has_operation(test))
    }
}

/// What a `simulate` block has that a `for` does not.
#[derive(Serialize)]
pub(crate) struct Simulation {
    /// A number that is unique to this simulation within the program.
    #[serde(skip)]
    pub(crate) number: usize,
    /// 1 plus the length of the longest chain of simulations that this one depends on.
    #[serde(skip)]
    pub(crate) stage: usize,
    /// The names of the definitions that the simulation stands within, and then its number among
    /// the simulations there, as in `size/simulate#1`. This identifies it in the files of shards.
    pub(crate) path: String,
    /// The number of replications.
    pub(crate) reps: Node,
    /// 1 plus the number of simulations around this one.
    pub(crate) depth: u8,
    /// Whether the simulation stands within another, or within a function that a step applies. It
    /// then runs many times, each time in full and on one thread.
    pub(crate) is_inner: bool,
}

/// A loop variable of a block.
#[derive(Serialize)]
pub(crate) struct BlockAxis {
    pub(crate) name: String,
    /// Computes the list of values that the variable runs over.
    pub(crate) values: Node,
}

/// A column of a block's result.
#[derive(Serialize)]
pub(crate) struct BlockBinding {
    /// The name of the column, which is empty for the value of a function.
    pub(crate) name: String,
    /// The index of the local that holds its value.
    pub(crate) local: usize,
    /// Set if the value is a field of a result, whose warnings a table may have to mark.
    pub(crate) origin: Option<ResultOrigin>,
}

/// The result of which a binding holds a field.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct ResultOrigin {
    /// The index of the local that holds the result.
    pub(crate) local: usize,
    /// False for a field that no warning puts in doubt, such as the sample size.
    pub(crate) is_doubtable: bool,
}

/// A local that may be read in computing another.
pub(crate) struct Dependency {
    pub(crate) local: usize,
    /// Whether it is read on every branch of the conditions.
    pub(crate) always_read: bool,
}

/// The body of a `for`, a `simulate`, a function that a step applies, or a top-level expression.
#[derive(Default, Serialize)]
pub(crate) struct CheckedBlock {
    /// The bit of this block's first axis in [`Varies::axes`], which is the number of axes around
    /// the block.
    pub(crate) first_axis: usize,
    pub(crate) axes: Vec<BlockAxis>,
    /// The condition after `where`, which selects the rows.
    pub(crate) filter: Option<Node>,
    /// The values that the block stores. Each refers only to earlier ones.
    pub(crate) locals: Vec<Node>,
    /// The columns of the result, other than the axes, in the order written.
    pub(crate) bindings: Vec<BlockBinding>,
    /// Whether anything in the block reads a file.
    pub(crate) reads_files: bool,
    /// Whether the block holds a simulation that is not an inner one (see
    /// [`Simulation::is_inner`]).
    pub(crate) simulates: bool,
}

impl CheckedBlock {
    /// Identifies the block for as long as its program lives.
    pub(crate) fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    /// The top nodes of the block: the values of its axes, its filter and its locals.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.axes.iter().map(|axis| &axis.values).chain(&self.filter).chain(&self.locals)
    }

    /// Mutable references to the nodes that [`Self::nodes`] gives.
    pub(super) fn nodes_mut(&mut self) -> impl Iterator<Item = &mut Node> {
        let axes = self.axes.iter_mut().map(|axis| &mut axis.values);
        axes.chain(&mut self.filter).chain(&mut self.locals)
    }
}
