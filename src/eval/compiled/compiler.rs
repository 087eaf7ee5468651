//! Turns the nodes of a block into instructions, in the order in which the interpreter computes
//! them.
//!
//! A *frame* is one row of one entry into a block. A value that many nodes use, such as a local, is
//! compiled once. If it is first needed within a branch, it gets a list of instructions of its own,
//! which each run executes at its first use, as the interpreter would.

use fracpipe_machine::{Builder, List, Operand};
use rustc_hash::FxHashMap;

use super::FunctionUse;
use super::program::{Action, Compiled, Finding, Findings, Place, Program, Site};
use crate::check::program::{BlockAxis, CheckedBlock, NestedBlock, Node, Op};
use crate::data::Series;
use crate::eval::captures::Capture;
use crate::eval::evaluator::Evaluator;
use crate::eval::layout::{GridLayout, block_axes};
use crate::eval::replications::SummaryCell;
use crate::eval::store::SlotStore;
use crate::value::{Operator, Value};

/// Why some code cannot be compiled.
pub(in crate::eval) enum Refusal {
    /// It needs a value that the interpreter has not computed so far.
    NotYet,
    /// It is left to the interpreter, as are very long series, on which that costs little.
    Never,
}

pub(super) type Outcome<T = Compiled> = Result<T, Refusal>;

/// The frame of the compiled block itself has this number.
const OUTERMOST: usize = 0;

/// One row of one entry into a block.
#[derive(Clone, Copy)]
pub(super) struct Frame<'f, 'a> {
    /// A number that identifies the entry.
    pub(super) entry: usize,
    pub(super) block: &'a CheckedBlock,
    pub(super) captures: Captures<'f, 'a>,
    pub(super) axes: &'f [Compiled],
    /// The rows and the index of this one, if there are several.
    pub(super) row: Option<(&'f GridLayout, usize)>,
    pub(super) site: &'f Site<'a>,
    /// The list that enters the block, and holds what does not vary with its axes.
    pub(super) entering_list: List,
    /// The list that holds what varies with the block's axes.
    pub(super) body_list: List,
}

impl<'f, 'a> Frame<'f, 'a> {
    /// The frame of a block that `list` has just entered, before it has axes.
    pub(super) fn new(
        entry: usize,
        block: &'a CheckedBlock,
        captures: Captures<'f, 'a>,
        site: &'f Site<'a>,
        list: List,
    ) -> Self {
        Self {
            entry,
            block,
            captures,
            axes: &[],
            row: None,
            site,
            entering_list: list,
            body_list: list,
        }
    }
}

/// Where a block's captures come from.
#[derive(Clone, Copy)]
pub(super) enum Captures<'f, 'a> {
    Given(&'f [Option<Compiled>]),
    /// These nodes compute them, in the enclosing frame.
    Computed(&'a [Node], &'f Frame<'f, 'a>),
}

/// Identifies a value that is compiled only once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Shared {
    /// An entry into a block, the index of a local, and its slot if the frame has rows.
    Local(usize, usize, Option<usize>),
    /// An entry into a block, and the index of a capture.
    Capture(usize, usize),
    /// The value with this number, moved from a variable to the machine or the other way.
    Moved(usize),
    /// The numbers of the list with this number, copied into one array.
    Joined(usize),
}

/// The state of one compilation.
pub(in crate::eval) struct Compiler<'c, 'a> {
    /// The interpreter at the run that gives the samples.
    pub(super) run: &'c Evaluator<'c>,
    pub(super) findings: &'c Findings,
    pub(super) builder: Builder,
    pub(super) actions: Vec<Action<'a>>,
    variables: usize,
    /// The number of a function's parameters, which is 0 for a simulation.
    parameters: usize,
    /// Set if the program serves many calls of a step, whose function has other captures in each.
    /// This list stands for the start of such a call.
    pub(super) call_start: Option<List>,
    /// The sample of a function's window.
    pub(super) window: Option<Series>,
    /// Each shared value, with its own list of instructions if it has one.
    shared: FxHashMap<Shared, (Compiled, Option<List>)>,
    /// The fixed series and lists that are in the machine, by their addresses.
    pub(super) constants: FxHashMap<usize, (Value, Operand)>,
    /// The last number that was given to a value or an entry.
    last_number: usize,
    /// The number of items in the values that the program keeps outside the machine.
    pub(super) items: usize,
    /// The limit on the size of the program, in numbers.
    pub(super) room: usize,
    /// True within a branch that the sample run does not take.
    pub(super) is_untaken: bool,
    /// The arms of branches that enclose the node being compiled and may be rare: the sample run
    /// does not take them, and no earlier program has found that many runs do. Each is held as the
    /// [`Finding::IsOftenTaken`] to record once many runs have taken it.
    pub(super) rare_arms: Vec<Finding>,
    /// True within a recursion or a window, where a message would have to name the step or the
    /// window.
    pub(super) is_in_function: bool,
    /// True once the name of a series may show a number that differs between runs, as "0.53 × x"
    /// does. Compiled code keeps the name of the sample, so it must leave messages to the
    /// interpreter.
    pub(super) has_varying_names: bool,
    /// True once such a name may have become a label, as "x > 0.53" does, which any step may read.
    pub(super) has_varying_labels: bool,
}

impl<'c, 'a> Compiler<'c, 'a> {
    pub(super) fn new(run: &'c Evaluator<'c>, findings: &'c Findings, room: usize) -> Self {
        Self {
            run,
            findings,
            builder: Builder::default(),
            actions: Vec::new(),
            variables: 0,
            parameters: 0,
            call_start: None,
            window: None,
            shared: FxHashMap::default(),
            constants: FxHashMap::default(),
            last_number: OUTERMOST,
            items: 0,
            room,
            is_untaken: false,
            rare_arms: Vec::new(),
            is_in_function: false,
            has_varying_names: false,
            has_varying_labels: false,
        }
    }

    /// Compiles the `cells` of the simulation whose body is `block`, for this many `runs`.
    pub(in crate::eval) fn cells(
        mut self,
        block: &'a CheckedBlock,
        cells: impl Iterator<Item = SummaryCell>,
        runs: u64,
    ) -> Outcome<Program<'a>> {
        let SlotStore::Rows { layout, .. } = self.run.store else { return Err(Refusal::Never) };
        let (mut outputs, captures) = (Vec::new(), self.given(self.run.scope.captures));
        for SummaryCell { local, row, .. } in cells {
            let axes = &self.axes_at(layout, row);
            let site = &Site { row: Some(row), ..Site::default() };
            let frame =
                Frame::new(OUTERMOST, block, Captures::Given(&captures), site, List::default());
            outputs.push(self.local(&Frame { axes, row: Some((layout, row)), ..frame }, local)?);
        }
        self.finish(&outputs, runs as usize)
    }

    /// Compiles a function, whose variables start with its arguments, and then its captures.
    pub(super) fn function(
        mut self,
        function: &'a NestedBlock,
        kind: &FunctionUse,
    ) -> Outcome<Program<'a>> {
        let (block, run) = (&function.block, self.run);
        self.parameters = block.axes.len();
        self.window =
            run.axis_value(0).as_series().filter(|_| *kind == FunctionUse::Windows).cloned();
        let argument = |(index, axis): (_, &BlockAxis)| {
            self.variable(&axis.values, run.axis_value(index).clone(), false).0
        };
        let axes: &Vec<_> = &block.axes.iter().enumerate().map(argument).collect();
        let mut captures = self.given(run.scope.captures);
        if let FunctionUse::ManyCalls { is_fixed } = kind {
            let start = *self.call_start.insert(self.builder.new_list(List::default()));
            for ((capture, node), is_fixed) in
                captures.iter_mut().zip(&function.captures).zip(is_fixed)
            {
                let sample = capture.as_ref().map_or(Value::Nothing, |value| value.sample.clone());
                let (variable, _) =
                    self.within(start, |compiler| compiler.variable(node, sample, false));
                *capture = capture.take().map(|fixed| if *is_fixed { fixed } else { variable });
            }
        }
        let (site, entering_list) = (&Site::default(), self.call_start.unwrap_or_default());
        let frame = Frame::new(OUTERMOST, block, Captures::Given(&captures), site, List::default());
        let value = self.local(&Frame { axes, entering_list, ..frame }, block.bindings[0].local)?;
        let mut program = self.finish(&[value], 1)?;
        program.restart(run.scope.captures);
        Ok(program)
    }

    /// The captures that the interpreter has computed, as fixed values.
    pub(super) fn given(&mut self, captures: &[Capture]) -> Vec<Option<Compiled>> {
        captures
            .iter()
            .map(|capture| capture.value.clone().map(|value| self.fixed(value)))
            .collect()
    }

    pub(super) fn finish(
        mut self,
        outputs: &[Compiled],
        most_lanes: usize,
    ) -> Outcome<Program<'a>> {
        let outputs = outputs.iter().map(|output| self.stored(output)).collect::<Outcome<_>>()?;
        let Self { builder, actions, parameters, call_start, items, .. } = self;
        let code_size = builder.size();
        let machine = builder.finish(most_lanes, items, self.room).ok_or(Refusal::Never)?;
        let size = code_size + machine.size() + machine.lanes() * items;
        let variables = vec![vec![Value::Nothing; self.variables]; machine.lanes()];
        let (pending, is_outdated) = Default::default();
        Ok(Program {
            machine,
            actions,
            variables,
            parameters,
            call_start,
            outputs,
            pending,
            is_outdated,
            size,
        })
    }

    /// Gives a new number for a value or an entry.
    pub(super) fn number(&mut self) -> usize {
        self.last_number += 1;
        self.last_number
    }

    pub(super) fn value(&mut self, sample: Value, place: Place) -> Compiled {
        let origin = (self.number(), self.builder.current);
        let is_irregular =
            matches!(&place, Place::Parts(parts) if parts.iter().any(|part| part.is_irregular));
        Compiled { sample, place, rounding: None, window_offset: None, is_irregular, origin }
    }

    pub(super) fn fixed(&mut self, value: Value) -> Compiled {
        self.value(value, Place::Fixed)
    }

    /// Makes a variable for the value of `node`, and gives it with its index. `inherits` says that
    /// the value is computed from an irregular one, which makes any but a number irregular too.
    pub(super) fn variable(
        &mut self,
        node: &Node,
        sample: Value,
        inherits: bool,
    ) -> (Compiled, usize) {
        let (index, source) = (self.new_variable(&sample), node.address());
        let is_irregular = self.is_irregular(source) || inherits && !sample.is_scalar();
        let window_offset = self.offset_in_window(&sample);
        let value = self.value(sample, Place::Variable { index, source });
        (Compiled { window_offset, is_irregular, ..value }, index)
    }

    /// True if the node at this address has had a value that was unlike its sample.
    pub(super) fn is_irregular(&self, source: usize) -> bool {
        self.findings.contains(&Finding::IsIrregular(source))
    }

    /// The index of a new variable for values like this one.
    pub(super) fn new_variable(&mut self, sample: &Value) -> usize {
        self.items += sample.item_count();
        self.variables += 1;
        self.variables - 1
    }

    /// Where a series starts in the function's window, if it has the dates of a part of that.
    pub(super) fn offset_in_window(&self, sample: &Value) -> Option<usize> {
        let (window, Value::Series(series)) = (self.window.as_ref()?, sample) else { return None };
        window.indices_of(series).map(|indices| indices.start)
    }

    /// The values of the axes in one row.
    pub(super) fn axes_at(&mut self, layout: &GridLayout, row: usize) -> Vec<Compiled> {
        let axes = layout.axes.iter().zip(&layout.rows[row]);
        axes.map(|(axis, &index)| self.fixed(axis.values[index as usize].clone())).collect()
    }

    /// Adds an action, which reads these `inputs` of the machine and writes `length` numbers.
    pub(super) fn act(&mut self, action: Action<'a>, inputs: &[Operand], length: usize) -> Operand {
        self.actions.push(action);
        self.builder.host(self.actions.len() - 1, inputs, length)
    }

    /// Calls `compile`, whose instructions go to `list`.
    pub(super) fn within<T>(&mut self, list: List, compile: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.builder.current, list);
        let result = compile(self);
        self.builder.current = outer;
        result
    }

    /// Compiles a value that is to be computed at most once each time that the list `home` runs.
    pub(super) fn once(
        &mut self,
        key: Shared,
        home: List,
        compile: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        if !self.shared.contains_key(&key) {
            let list =
                if self.builder.current == home { home } else { self.builder.new_list(home) };
            let value = self.within(list, compile)?;
            let is_inline = list == home || value.is_fixed() && self.builder.is_empty(list);
            self.shared.insert(key, (value, (!is_inline).then_some(list)));
        }
        let (value, list) = self.shared[&key].clone();
        if let Some(list) = list {
            self.builder.once(list);
        }
        Ok(value)
    }

    pub(super) fn local(&mut self, frame: &Frame<'_, 'a>, local: usize) -> Outcome {
        let node = &frame.block.locals[local];
        let has_axes = block_axes(frame.block, node.varies) != 0;
        let differs_by_run = match self.parameters {
            0 => node.varies.simulations == self.run.scope.position.depth(),
            _ => has_axes,
        };
        if frame.entry == OUTERMOST && !differs_by_run && self.call_start.is_none() {
            let value =
                frame.site.enter(self.run, |evaluator| evaluator.local_if_computed(local).cloned());
            return Ok(self.fixed(value.ok_or(Refusal::NotYet)?));
        }
        let slot = frame.row.map(|(layout, row)| layout.slot(local, row));
        let home = if has_axes { frame.body_list } else { frame.entering_list };
        self.once(Shared::Local(frame.entry, local, slot), home, |compiler| {
            let mut site = frame.site.clone();
            if frame.entry == OUTERMOST {
                site.slot = slot.filter(|_| compiler.run.store.logs_by_slot());
            } else if let (Some((layout, _)), Some((_, row))) = (frame.row, site.loops.last_mut()) {
                *row = layout.first_row(local, *row);
            }
            compiler.node(&Frame { site: &site, ..*frame }, node)
        })
    }

    pub(super) fn capture(&mut self, frame: &Frame<'_, 'a>, index: usize) -> Outcome {
        match frame.captures {
            Captures::Given(given) => given[index].clone().ok_or(Refusal::NotYet),
            Captures::Computed(nodes, outer) => {
                let key = Shared::Capture(frame.entry, index);
                self.once(key, frame.entering_list, |compiler| compiler.node(outer, &nodes[index]))
            }
        }
    }

    /// The first `count` captures of a frame, as far as they have been compiled.
    pub(super) fn compiled_captures(&self, frame: &Frame, count: usize) -> Vec<Option<Compiled>> {
        let known = |index| self.shared.get(&Shared::Capture(frame.entry, index));
        (0..count).map(|index| known(index).map(|(value, _)| value.clone())).collect()
    }

    pub(super) fn node(&mut self, frame: &Frame<'_, 'a>, node: &'a Node) -> Outcome {
        match &node.op {
            Op::Constant(value) => Ok(self.fixed(value.clone())),
            Op::Global(index) => {
                let value = self.run.scope.interpreter.globals[*index].get();
                Ok(self.fixed(value.ok_or(Refusal::NotYet)?.clone()))
            }
            Op::Axis(index) => Ok(frame.axes[*index].clone()),
            Op::Captured(index) => self.capture(frame, *index),
            Op::Local(local) => self.local(frame, *local),
            Op::If(parts) => {
                let condition = self.node(frame, &parts[0])?;
                self.branch(node, condition, &|compiler, holds| {
                    compiler.node(frame, &parts[if holds { 1 } else { 2 }])
                })
            }
            Op::Binary(operator @ (Operator::And | Operator::Or), pair) => {
                let with_left = |compiler: &mut Self, left: Compiled| {
                    if left.is_fixed() && operator.is_decided_by(&left.sample) {
                        return Ok(left);
                    }
                    let right = compiler.node(frame, &pair[1])?;
                    compiler.operation(frame, node, vec![left, right])
                };
                match self.node(frame, &pair[0])? {
                    left if left.sample.is_many() => with_left(self, left),
                    left => self.branch(node, left, &|compiler, holds| {
                        let left = compiler.fixed(Value::Bool(holds));
                        with_left(compiler, left)
                    }),
                }
            }
            _ => {
                let operands =
                    node.arguments().into_iter().map(|operand| self.node(frame, operand));
                let operands = operands.collect::<Outcome<_>>()?;
                self.operation(frame, node, operands)
            }
        }
    }
}

impl Compiled {
    pub(super) fn is_fixed(&self) -> bool {
        matches!(self.place, Place::Fixed)
    }

    /// True for a series that has a label, and therefore a name.
    pub(super) fn has_label(&self) -> bool {
        matches!(&self.sample, Value::Series(series) if !series.label().is_empty())
    }
}
