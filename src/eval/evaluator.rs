//! The core of the interpreter: [`Evaluator`] computes the nodes of a script's expression trees.
//!
//! Every node lies in a *block*: a top-level expression, a `for` loop, a `simulate` loop, or a
//! function that a script passes to a built-in function. A block's *axes* are its loop variables,
//! and each *row* (or *cell*) is one combination of their values. A loop gives a *grid*, the table
//! of its results by row. A *local* is a value of the block that is computed on first use, and is
//! then kept in a numbered *slot* for all rows that agree on the axes it varies with. An evaluator
//! stands at one row and, within a simulation, in one *replication* (one draw).
//!
//! A node's [`Varies`] says what its value depends on. `axes` has a bit for each axis in scope, the
//! outermost first. `simulations` counts the nested simulations, from the outermost, in each of
//! whose replications the value is new. If that is not 0, the value is *random*.
//!
//! Each value of an axis has a *key*: a hash of the axis's name and a summary of the value. The
//! keys seed the streams of random numbers, so that each row has its own draws.
//!
//! Operations, calls, nested blocks and simulations are further methods of `Evaluator`, in their
//! own files.

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::SmallVec;

use super::calls::CallState;
use super::captures::Capture;
use super::identity::has_unique_key;
use super::layout::{AxisValues, GridLayout};
use super::log::{MessageKind, ROW_PLACEHOLDER};
use super::position::ReplicationPosition;
use super::store::{ScratchSlots, SlotStore};
use super::worker::Worker;
use super::{EvalError, EvalResult, Interpreter, fatal};
use crate::check::program::{ARGUMENTS, CheckedBlock, Node, Op, Varies};
use crate::diagnostic::Diagnostic;
use crate::value::{MemoryCount, Value};

/// An axis of the current block or of one around it, at its current value.
#[derive(Clone, Copy)]
pub(super) struct BoundAxis<'a> {
    pub(super) name: &'a str,
    axis: &'a AxisValues,
    /// The index of the value on the axis.
    pub(super) value_index: u32,
    /// What the list of the axis's values varies with, outside the axis's own block.
    source: Varies,
}

impl<'a> BoundAxis<'a> {
    fn value(&self) -> &'a Value {
        &self.axis.values[self.value_index as usize]
    }

    /// The value's contribution to the keys of random streams.
    fn key(&self) -> u64 {
        self.axis.keys[self.value_index as usize]
    }

    /// The value's number, from 1, among the values of the axis that have the same key, or 0 if no
    /// other has it. Old files of simulation results used this to tell such values apart.
    pub(super) fn number_among_same_key(&self) -> u32 {
        self.axis.number_among_same_key(self.value_index)
    }

    /// Whether no other value can have this value's key. It is also true for an axis that takes no
    /// part in the keys of random streams, as the parameter of a function in a search does not.
    pub(super) fn has_unique_key(&self) -> bool {
        !self.axis.is_in_stream_keys() || has_unique_key(self.value())
    }

    /// A hash of the whole value, which differs even between values that have the same key.
    pub(super) fn fingerprint(&self) -> u64 {
        self.axis.fingerprint(self.value_index)
    }
}

/// What stays the same for all rows during one run of a block.
#[derive(Clone, Copy)]
pub(super) struct BlockScope<'a> {
    pub(super) interpreter: &'a Interpreter<'a>,
    pub(super) block: &'a CheckedBlock,
    /// The values that the block takes from the code around it.
    pub(super) captures: &'a [Capture],
    /// The axes of the blocks around this one, the outermost first.
    pub(super) outer: &'a [BoundAxis<'a>],
    /// A bit for each outer axis along which this block, or one around it, is run anew.
    pub(super) enclosing_axes: u32,
    /// The values of the block's own axes.
    pub(super) axes: &'a [AxisValues],
    /// If the block is a function that a step applies, what the call of that step varies with.
    pub(super) supplier: Varies,
    /// The current replication of each simulation around the block.
    pub(super) position: ReplicationPosition,
    /// Whether this is one of many short runs, as in a replication. Such a run stays on one thread,
    /// shows no progress, and does not use the cache of results on disk.
    pub(super) is_repeated: bool,
    /// The product of the numbers of rows of this block and those around it. It is kept in order to
    /// refuse a loop that is too large.
    pub(super) nested_rows: usize,
    /// The product of the numbers of replications of the simulations around here, kept likewise.
    pub(super) replications: u64,
}

impl<'a> BlockScope<'a> {
    /// This scope once the block's rows are known.
    pub(super) fn with_rows(&self, layout: &'a GridLayout) -> Self {
        Self {
            axes: &layout.axes,
            nested_rows: self.nested_rows * layout.rows.len().max(1),
            ..*self
        }
    }

    /// This scope within the given replication of the simulation that is nested `depth` deep.
    pub(super) fn at(&self, depth: u8, replication: u64) -> Self {
        Self { position: self.position.at(depth, replication), is_repeated: true, ..*self }
    }
}

/// Evaluates nodes at one row of a block, in one replication.
pub(super) struct Evaluator<'a> {
    pub(super) scope: &'a BlockScope<'a>,
    /// For each axis of the block, the index of this row's value on it.
    pub(super) value_indices: &'a [u32],
    /// Where the locals of the block are kept once they are computed. `Single` serves one row, and
    /// has one slot for each local. `Rows` serves a whole loop: its `layout` gives each local's
    /// slot in each row, and its `scratch` slots are present only within a replication.
    pub(super) store: SlotStore<'a>,
    /// The state of the current thread: its log of messages, and work that its calls can reuse.
    pub(super) worker: &'a Worker,
}

impl<'a> Evaluator<'a> {
    /// Evaluates one node with fresh storage for locals. `value_indices` may cover only the first
    /// axes, as when the values of the next axis are being computed.
    pub(super) fn alone(
        scope: &BlockScope,
        value_indices: &[u32],
        node: &Node,
        worker: &Worker,
    ) -> EvalResult {
        let scratch = ScratchSlots::new(scope.block.locals.len());
        Evaluator { scope, value_indices, store: SlotStore::Single(&scratch), worker }.owned(node)
    }

    /// This evaluator at another row of its block, if that has rows.
    pub(super) fn at_row(&self, row: usize) -> Self {
        let SlotStore::Rows { layout, shared, scratch, .. } = self.store else {
            return Self { ..*self };
        };
        let store = SlotStore::Rows { layout, row, shared, scratch };
        Self { value_indices: &layout.rows[row], store, ..*self }
    }

    /// Evaluates a node to an owned value.
    pub(super) fn owned(&self, node: &'a Node) -> EvalResult {
        self.value(node).map(Cow::into_owned)
    }

    /// Evaluates a node. The value is borrowed where possible, because threads that all update the
    /// reference count of one shared series slow each other down.
    #[inline]
    pub(super) fn value(&self, node: &'a Node) -> EvalResult<Cow<'a, Value>> {
        Ok(Cow::Borrowed(match node.op {
            Op::Constant(ref value) => value,
            Op::Axis(axis) => self.axis_value(axis),
            Op::Captured(index) => self.scope.captures[index].get(node)?,
            Op::Local(local) => self.local(local)?,
            _ => return self.compute(node),
        }))
    }

    /// The value of the block's axis with this index, in the current row.
    pub(super) fn axis_value(&self, axis: usize) -> &'a Value {
        &self.scope.axes[axis].values[self.value_indices[axis] as usize]
    }

    /// The outcome of a local, if it has been computed.
    pub(super) fn stored_local(&self, local: usize) -> Option<&'a EvalResult> {
        match self.store {
            SlotStore::Single(scratch) => scratch.peek(local),
            SlotStore::Rows { layout, row, shared, scratch } => {
                let slot = layout.slot(local, row);
                scratch.and_then(|scratch| scratch.peek(slot)).or_else(|| shared.peek(slot))
            }
        }
    }

    /// The value of a local in the current row, which is computed on first use. A local that is new
    /// in each replication is kept in the thread's scratch slots, and any other in the slots that
    /// all threads share.
    pub(super) fn local(&self, local: usize) -> EvalResult<&'a Value> {
        let node = &self.scope.block.locals[local];
        let outcome = match self.store {
            SlotStore::Single(scratch) => scratch.get(local, node.span, || self.owned(node)),
            SlotStore::Rows { layout, row, shared, scratch } => {
                let slot = layout.slot(local, row);
                // With `logs_by_slot`, each slot has its own log, so that a simulation can be
                // cached in parts, each with the messages that arose in it.
                let logging_slot = self.store.logs_by_slot().then_some(slot);
                let compute =
                    |evaluator: &Self| self.worker.in_slot(logging_slot, || evaluator.owned(node));
                match scratch.filter(|_| node.varies.simulations == self.scope.position.depth()) {
                    Some(scratch) => scratch.get(slot, node.span, || compute(self)),
                    // The value is computed at the first of the rows that share it, so that
                    // messages name the same row whichever thread gets here first.
                    None => shared.get(slot, node.span, || {
                        compute(&self.at_row(layout.first_row(local, row)))
                    }),
                }
            }
        };
        outcome.as_ref().map_err(Arc::clone)
    }

    /// Evaluates a node that is more than a constant or a name within the block.
    fn compute(&self, node: &'a Node) -> EvalResult<Cow<'a, Value>> {
        let apply = |operands: &[&Value]| {
            self.operate(node, operands, &[], &mut CallState::default()).map(Cow::Owned)
        };
        match &node.op {
            Op::Global(index) => {
                // A global (top-level value) is computed after those that it needs. But a study
                // that is split over machines runs in stages, and an early stage may give up a
                // global that it cannot compute from its part of the replications.
                let value = self.scope.interpreter.globals[*index].get().map(Cow::Borrowed);
                value.ok_or_else(|| fatal(node.error("this stage does not compute this")))
            }
            Op::If(parts) => self.value(&parts[if self.truth(&parts[0])? { 1 } else { 2 }]),
            Op::Binary(operator, pair) => {
                let left = self.value(&pair[0])?;
                // `and` and `or` short-circuit.
                if operator.is_decided_by(&left) {
                    return Ok(left);
                }
                apply(&[&*left, &*self.value(&pair[1])?])
            }
            Op::Negate(only) | Op::Not(only) | Op::Field(only, ..) => apply(&[&*self.value(only)?]),
            Op::Index(pair) => apply(&[&*self.value(&pair[0])?, &*self.value(&pair[1])?]),
            _ => self.compute_from_all(node).map(Cow::Owned),
        }
    }

    /// Evaluates a node that needs all its operands, and whatever captures its block asks for.
    fn compute_from_all(&self, node: &'a Node) -> EvalResult {
        let mut values: SmallVec<[Cow<Value>; ARGUMENTS]> = SmallVec::new();
        // A long list or map must stop before memory runs out.
        let mut memory = matches!(node.op, Op::List(_) | Op::Map(_)).then(MemoryCount::default);
        for argument in node.arguments() {
            let value = self.value(argument)?;
            let counted = memory.as_mut().map_or(Ok(()), |memory| memory.add(&value));
            counted.map_err(|message| self.fault(node.varies, node.error(message)))?;
            values.push(value);
        }
        let operands: SmallVec<[&Value; ARGUMENTS]> = values.iter().map(|value| &**value).collect();
        let run = |captures: &[Capture]| {
            self.operate(node, &operands, captures, &mut CallState::default())
        };
        match node.nested() {
            Some(nested) => self.with_captures(nested, run),
            None => run(&[]),
        }
    }

    /// Evaluates a condition, which must be true or false.
    fn truth(&self, node: &'a Node) -> EvalResult<bool> {
        match *self.value(node)? {
            Value::Bool(holds) => Ok(holds),
            ref other => Err(self.fault(node.varies, not_a_condition(node, other))),
        }
    }

    /// Every axis in scope at its current value, the outermost first.
    pub(super) fn bound_axes(&self) -> impl Iterator<Item = BoundAxis<'a>> + use<'a> {
        let scope = self.scope;
        let axes = self.value_indices.iter().zip(scope.axes).zip(&scope.block.axes);
        let outer_axes = (1_u64 << scope.block.first_axis) - 1;
        let current = axes.map(move |((&value_index, axis), declared)| {
            let source = declared.values.varies.and(scope.supplier);
            let source = Varies { axes: source.axes & outer_axes as u32, ..source };
            BoundAxis { name: &declared.name, axis, value_index, source }
        });
        scope.outer.iter().copied().chain(current)
    }

    /// All that a value depends on, including what the values of its axes came from.
    ///
    /// The checker records that `adf(w)` in `rolling(y, fn(w) = …)` varies with the window `w`. But
    /// the windows are cut from `y`, which may differ between the cells of a loop around the call,
    /// or be drawn anew in each replication. Messages must name those cells, and treat such a value
    /// as random.
    pub(super) fn with_sources(&self, mut varies: Varies) -> Varies {
        // The source of an axis has only earlier axes, so one pass from the last finds them all.
        for bit in (0..u32::BITS - varies.axes.leading_zeros()).rev() {
            if varies.axes >> bit & 1 == 1
                && let Some(axis) = self.bound_axes().nth(bit as usize)
            {
                varies = varies.and(axis.source);
            }
        }
        varies
    }

    /// The axes that a value varies with, at their current values, the outermost first.
    pub(super) fn varying_axes(
        &self,
        varies: Varies,
    ) -> impl Iterator<Item = BoundAxis<'a>> + use<'a> {
        self.bound_axes()
            .enumerate()
            .filter(move |(bit, _)| varies.axes >> bit & 1 == 1)
            .map(|(_, axis)| axis)
    }

    /// The sum of the keys of the current values of the axes that a value varies with. As a sum, it
    /// does not depend on the order of the axes.
    pub(super) fn axes_key(&self, varies: Varies) -> u64 {
        if varies.axes == 0 {
            return 0;
        }
        self.varying_axes(varies).fold(0, |sum, axis| sum.wrapping_add(axis.key()))
    }

    /// Describes the cell that a value belongs to, as in `k: 3, m: 30`. The axes `window` and
    /// `past` hold the stretch of data of a rolling computation, and are shown by their dates.
    pub(super) fn describe_cell(&self, varies: Varies) -> String {
        let shown = |axis: BoundAxis| match axis.value() {
            Value::Series(series) if matches!(axis.name, "window" | "past") => {
                format!("{}: {} to {}", axis.name, series.date(0), series.date(series.len() - 1))
            }
            value => format!("{}: {}", axis.name, value.as_code()),
        };
        self.varying_axes(self.with_sources(varies)).map(shown).collect::<Vec<_>>().join(", ")
    }

    /// Logs a message about a value that `varies` in this way, with the current cell and
    /// replication.
    pub(super) fn log_message(&self, kind: MessageKind, varies: Varies, diagnostic: Diagnostic) {
        let replication = self.scope.position.for_message(varies);
        let row = match self.store {
            // A slot's own log may be cached and reused in a loop whose rows are numbered
            // differently, so its row is filled in later.
            _ if self.store.logs_by_slot() => ROW_PLACEHOLDER,
            SlotStore::Rows { row, .. } => row,
            SlotStore::Single(_) => 0,
        };
        self.worker
            .log()
            .borrow_mut()
            .record(kind, diagnostic, replication, row, || self.describe_cell(varies));
    }

    /// Logs that the current replication failed, if the value that failed is random.
    pub(super) fn count_failure(&self, varies: Varies, diagnostic: &Diagnostic) {
        if varies.is_random() {
            let place = if varies.simulations > 1 { "in an inner simulation, " } else { "" };
            let message = format!("{place}{}", diagnostic.message);
            self.log_message(
                MessageKind::Failure,
                varies,
                Diagnostic { message, ..diagnostic.clone() },
            );
        }
    }

    /// Makes the error for a value that could not be computed, with a note that names its cell. If
    /// the value is random, the error costs only this replication, and is logged. The error's
    /// `depth` says which of the nested simulations loses a replication, and 0 stops the run.
    pub(super) fn fault(&self, varies: Varies, mut diagnostic: Diagnostic) -> Arc<EvalError> {
        let varies = self.with_sources(varies);
        self.count_failure(varies, &diagnostic);
        if varies.axes != 0 {
            diagnostic = diagnostic.note(format!("in the cell [{}]", self.describe_cell(varies)));
        }
        Arc::new(EvalError { diagnostic, depth: varies.simulations })
    }
}

/// The error for a condition whose value is not true or false.
pub(super) fn not_a_condition(node: &Node, value: &Value) -> Diagnostic {
    let error = node.error(format!("this must be true or false, not {}", value.describe()));
    match value {
        Value::Series(_) | Value::List(_) => {
            error.hint("to decide item by item, write `choose(condition, a, b)`")
        }
        _ => error,
    }
}
