//! Lays out the rows of a script's `for` or `simulate` loop (a *block*) for the interpreter, and
//! works out which rows share each value.
//!
//! The block's *axes* are its loop variables. Its *grid* has one row for each combination of their
//! values that passes its `where` filter. A *local* is a named or intermediate value of the block.
//! A local that varies with only some axes has the same value in all rows that agree on those axes,
//! and such rows form a *class*. Each class of each local gets one *slot*, a numbered place in
//! which the value is kept, so that it is computed only once.
//!
//! Each value of an axis has a *key*: a hash of the axis's name and of a summary of the value, such
//! as the label and dates of a series. The keys seed the streams of random numbers, so that each
//! row has its own draws.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::evaluator::{BlockScope, Evaluator, not_a_condition};
use super::identity::fingerprint;
use super::log::MessageKind;
use super::store::SlotId;
use super::worker::Worker;
use super::{EvalResult, fatal};
use crate::caution::Caution;
use crate::check::program::{BlockAxis, CheckedBlock, Node, Varies};
use crate::diagnostic::{Diagnostic, Span};
use crate::value::{MemoryCount, Value};
use crate::{limits, stream_key};

/// A new value of an axis is compared with at most this many earlier ones that have the same key,
/// which keeps an axis of many such values from taking quadratic time.
const MOST_COMPARISONS: usize = 64;

/// The distinct values of an axis.
#[derive(Default)]
pub(super) struct AxisValues {
    pub(super) values: Vec<Value>,
    /// The key of each value.
    pub(super) keys: Vec<u64>,
    /// The indices of the values that have each key. Different values can have the same key.
    by_key: HashMap<u64, Vec<u32>>,
    /// For each value, its number from 1 among the values that have its key, or 0 if it is the only
    /// one. Old files of simulation results use this number to tell such values apart.
    number_among_same_key: Vec<u32>,
    /// For each value, a hash of the whole of it, which is computed on first use.
    fingerprints: Vec<OnceLock<u64>>,
}

/// Whether two values are exactly the same. Equal texts that were written in two script files
/// (`source`) are not, since as relative paths they may name two files.
fn is_same(first: &Value, second: &Value) -> bool {
    first.same(second)
        && !matches!((first, second), (Value::Text(a), Value::Text(b)) if a.source() != b.source())
}

impl AxisValues {
    /// An axis for a parameter of a function that is called repeatedly, as in a search for a
    /// minimum. It holds only the current argument, which the caller fills in, and takes no part in
    /// seeding random streams.
    pub(super) fn single() -> Self {
        Self { values: vec![Value::Nothing], keys: vec![0], ..Self::default() }
    }

    /// The number from 1 of a value among those that have its key, or 0 if it is the only one.
    pub(super) fn number_among_same_key(&self, index: u32) -> u32 {
        self.number_among_same_key.get(index as usize).copied().unwrap_or(0)
    }

    /// Whether the axis takes part in seeding random streams, which one made by [`Self::single`]
    /// does not.
    pub(super) fn is_in_stream_keys(&self) -> bool {
        !self.by_key.is_empty()
    }

    /// A hash of the whole value at this index, or 0 for an axis made by [`Self::single`].
    pub(super) fn fingerprint(&self, index: u32) -> u64 {
        let compute = || fingerprint(&self.values[index as usize]);
        self.fingerprints.get(index as usize).map_or(0, |known| *known.get_or_init(compute))
    }

    /// Adds a value to the axis called `name` unless it is there already, and gives its index.
    fn intern(&mut self, name: &str, value: Value) -> u32 {
        let key = stream_key::join(stream_key::of_text(name), stream_key::of_value(&value));
        let with_same_key = self.by_key.entry(key).or_default();
        with_same_key
            .iter()
            .take(MOST_COMPARISONS)
            .copied()
            .find(|&index| is_same(&self.values[index as usize], &value))
            .unwrap_or_else(|| {
                let mut number = 0;
                if let Some(&first) = with_same_key.first() {
                    self.number_among_same_key[first as usize] = 1;
                    number = with_same_key.len() as u32 + 1;
                }
                self.number_among_same_key.push(number);
                with_same_key.push(self.values.len() as u32);
                self.values.push(value);
                self.keys.push(key);
                self.fingerprints.push(OnceLock::new());
                self.values.len() as u32 - 1
            })
    }
}

/// A partition of the rows into classes, within each of which the rows agree on certain axes.
pub(super) struct RowClasses {
    /// The class of each row.
    pub(super) of_row: Vec<u32>,
    /// The first row of each class.
    pub(super) first_rows: Vec<usize>,
}

/// Where the slots of one local are.
struct LocalSlots {
    /// The slot of the local's first class. Those of its other classes follow.
    first_slot: usize,
    /// The index in `GridLayout::classes` of the local's partition of the rows.
    partition: usize,
}

/// The rows of one run of a block, and the slot of each local in each row.
pub(super) struct GridLayout {
    pub(super) axes: Vec<AxisValues>,
    /// For each row, the index of its value on each axis.
    pub(super) rows: Vec<Vec<u32>>,
    /// One partition of the rows for each set of axes that some local varies with.
    classes: Vec<RowClasses>,
    locals: Vec<LocalSlots>,
    /// The number of slots of all locals together.
    pub(super) slots: usize,
}

/// The axes of `block` itself that a value varies with, as one bit for each, the first axis lowest.
/// In `varies.axes`, the lowest `first_axis` bits are for the axes of the loops around the block.
pub(super) fn block_axes(block: &CheckedBlock, varies: Varies) -> u32 {
    varies.axes.checked_shr(block.first_axis as u32).unwrap_or(0)
}

impl GridLayout {
    /// Evaluates the axes and the filter of the block that `scope` is about to run. The values of
    /// an axis may depend on the axes before it. Warnings go to the log of this thread (`worker`),
    /// and errors about size point at `span`. An error made by `fatal` stops the run.
    pub(super) fn new(scope: &BlockScope, span: Span, worker: &Worker) -> EvalResult<Self> {
        let block = scope.block;
        let mut axes: Vec<AxisValues> = Vec::new();
        let (mut rows, mut memory) = (vec![Vec::new()], MemoryCount::default());
        // Start from one empty row, and extend every row by each value of the next axis.
        for BlockAxis { name, values: node } in &block.axes {
            let mut axis = AxisValues::default();
            let (mut extended_rows, mut indices) = (Vec::new(), None);
            for row in &rows {
                // The axis's expression is evaluated once, or for each row so far if it depends on
                // an earlier axis.
                if indices.is_none() || block_axes(block, node.varies) != 0 {
                    let scope = &BlockScope { axes: &axes, ..*scope };
                    let value = Evaluator::alone(scope, row, node, worker)?;
                    // A loop over a data set skips the columns that could not be read, so warn of
                    // them. The last three arguments of `record` say: in no draw of a simulation,
                    // and in no particular row.
                    if let Value::DataSet(data) = &value
                        && let Some(message) = data.omissions()
                    {
                        let diagnostic =
                            Diagnostic::warning(Caution::DoubtfulReading, node.span, message);
                        let mut log = worker.log().borrow_mut();
                        log.record(
                            MessageKind::Warning,
                            node.with_calls(diagnostic),
                            None,
                            0,
                            String::new,
                        );
                    }
                    let values = axis_values(value, node)?;
                    let known = axis.values.len();
                    indices = Some(
                        values
                            .into_iter()
                            .map(|value| axis.intern(name, value))
                            .collect::<Vec<_>>(),
                    );
                    let held = axis.values[known..].iter().try_for_each(|value| memory.add(value));
                    held.map_err(|message| fatal(node.error(message)))?;
                }
                let indices = indices.as_deref().unwrap_or_default();
                // `nested_rows` is the product of the numbers of rows of the loops around this one.
                if (extended_rows.len() + indices.len()).saturating_mul(scope.nested_rows)
                    > limits::GRID_ROWS
                {
                    let message = format!(
                        "a grid may have at most {} rows, counting those of the grids around it",
                        limits::GRID_ROWS
                    );
                    return Err(fatal(Diagnostic::error(span, message)));
                }
                extended_rows
                    .extend(indices.iter().map(|&index| [row.as_slice(), &[index]].concat()));
            }
            axes.push(axis);
            rows = extended_rows;
        }
        if let Some(filter) = &block.filter {
            let mut kept = Vec::new();
            for row in rows {
                match Evaluator::alone(&BlockScope { axes: &axes, ..*scope }, &row, filter, worker)?
                {
                    Value::Bool(keep) => kept.extend(keep.then_some(row)),
                    other => return Err(fatal(not_a_condition(filter, &other))),
                }
            }
            rows = kept;
        }
        Self::of_rows(block, axes, rows, span)
    }

    /// The layout of a block with one axis, which has a row for each of these values.
    pub(super) fn over(block: &CheckedBlock, values: Vec<Value>) -> EvalResult<Self> {
        let BlockAxis { name, values: node } = &block.axes[0];
        let mut axis = AxisValues::default();
        let rows = values.into_iter().map(|value| vec![axis.intern(name, value)]).collect();
        Self::of_rows(block, vec![axis], rows, node.span)
    }

    /// The layout of a function with one row, in which each parameter is [`AxisValues::single`].
    pub(super) fn of_arguments(block: &CheckedBlock) -> EvalResult<Self> {
        let axes = block.axes.iter().map(|_| AxisValues::single()).collect();
        Self::of_rows(block, axes, vec![vec![0; block.axes.len()]], Span::default())
    }

    /// Completes a layout whose rows are known, by giving each local its slots.
    fn of_rows(
        block: &CheckedBlock,
        axes: Vec<AxisValues>,
        rows: Vec<Vec<u32>>,
        span: Span,
    ) -> EvalResult<Self> {
        if rows.len().saturating_mul(block.locals.len()) > limits::ITEMS {
            return Err(fatal(Diagnostic::error(
                span,
                format!("this grid would hold more than {} values", limits::ITEMS),
            )));
        }
        let mut layout = Self { axes, rows, classes: Vec::new(), locals: Vec::new(), slots: 0 };
        let mut by_axes = HashMap::new();
        for local in &block.locals {
            let partition = *by_axes.entry(block_axes(block, local.varies)).or_insert_with(|| {
                layout.classes.push(layout.classify(block, local.varies));
                layout.classes.len() - 1
            });
            layout.locals.push(LocalSlots { first_slot: layout.slots, partition });
            layout.slots += layout.classes[partition].first_rows.len();
        }
        Ok(layout)
    }

    /// Partitions the rows by their values on the axes in `varies`.
    pub(super) fn classify(&self, block: &CheckedBlock, varies: Varies) -> RowClasses {
        let axes = block_axes(block, varies);
        let mut seen: HashMap<Vec<u32>, u32> = HashMap::new();
        let mut first_rows = Vec::new();
        let class = |(index, row): (usize, &Vec<u32>)| {
            let indices = row
                .iter()
                .enumerate()
                .filter(|(axis, _)| axes >> axis & 1 == 1)
                .map(|(_, &index)| index);
            *seen.entry(indices.collect()).or_insert_with(|| {
                first_rows.push(index);
                first_rows.len() as u32 - 1
            })
        };
        let of_row = self.rows.iter().enumerate().map(class).collect();
        RowClasses { of_row, first_rows }
    }

    /// The classes of rows for which a local has one value.
    pub(super) fn classes(&self, local: usize) -> &RowClasses {
        &self.classes[self.locals[local].partition]
    }

    /// The first of the rows in which `local` has the same value as in `row`.
    pub(super) fn first_row(&self, local: usize, row: usize) -> usize {
        let classes = self.classes(local);
        classes.first_rows[classes.of_row[row] as usize]
    }

    /// The local and the first row of each slot, in the order of the slots' numbers.
    pub(super) fn slot_ids(&self) -> impl Iterator<Item = SlotId> {
        let of_local = |local| {
            self.classes(local).first_rows.iter().map(move |&first_row| SlotId { local, first_row })
        };
        (0..self.locals.len()).flat_map(of_local)
    }

    /// The number of the slot that holds the value of `local` in `row`.
    pub(super) fn slot(&self, local: usize, row: usize) -> usize {
        self.locals[local].first_slot + self.classes(local).of_row[row] as usize
    }
}

/// The values that an axis runs over: the items of a list, or the series of a data set.
fn axis_values(value: Value, node: &Node) -> EvalResult<Vec<Value>> {
    match value {
        Value::List(items) => Ok(items.to_vec()),
        Value::DataSet(data) => {
            Ok(data.columns().map(|(_, series)| Value::Series(series.clone())).collect())
        }
        other => {
            Err(fatal(node.error(format!("an axis runs over a list, not {}", other.describe()))))
        }
    }
}
