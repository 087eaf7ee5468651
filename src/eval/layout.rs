//! The rows of a block, and which of them share the value of each local.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::cursor::{Cursor, Scope, not_a_condition};
use super::identity::fingerprint;
use super::log::Sort;
use super::worker::Worker;
use super::{Outcome, fatal};
use crate::caution::Caution;
use crate::check::program::{Block, Node, Varies};
use crate::diagnostic::{Diagnostic, Span};
use crate::value::{Holding, Value};
use crate::{limits, stream_key};

/// The distinct values of an axis.
#[derive(Default)]
pub(super) struct Axis {
    pub(super) values: Vec<Value>,
    /// Each value's part in the key of a random stream.
    pub(super) keys: Vec<u64>,
    by_key: HashMap<u64, Vec<u32>>,
    /// For each value, its number from 1 among those with its key, or 0 if it is the only one.
    namesakes: Vec<u32>,
    /// For each value, a hash of all of it, once that is needed.
    fingerprints: Vec<OnceLock<u64>>,
}

/// One name in two scripts may be two files.
fn is_same(one: &Value, other: &Value) -> bool {
    one.same(other)
        && !matches!((one, other), (Value::Text(a), Value::Text(b)) if a.source() != b.source())
}

impl Axis {
    /// An axis with one value at a time, which has no part in the keys of streams.
    pub(super) fn single() -> Self {
        Self { values: vec![Value::Nothing], keys: vec![0], ..Self::default() }
    }

    pub(super) fn namesakes(&self, place: u32) -> u32 {
        self.namesakes.get(place as usize).copied().unwrap_or(0)
    }

    /// False for an axis with one value at a time.
    pub(super) fn keys_streams(&self) -> bool {
        !self.by_key.is_empty()
    }

    /// A hash of the value at this place, or 0 if the axis has no part in the keys of streams.
    pub(super) fn fingerprint(&self, place: u32) -> u64 {
        let compute = || fingerprint(&self.values[place as usize]);
        self.fingerprints.get(place as usize).map_or(0, |known| *known.get_or_init(compute))
    }

    fn place(&mut self, name: &str, value: Value) -> u32 {
        let key = stream_key::join(stream_key::of_text(name), stream_key::of_value(&value));
        let alike = self.by_key.entry(key).or_default();
        alike
            .iter()
            .take(64)
            .copied()
            .find(|&place| is_same(&self.values[place as usize], &value))
            .unwrap_or_else(|| {
                alike.iter().take(1).for_each(|&first| self.namesakes[first as usize] = 1);
                self.namesakes.push(if alike.is_empty() { 0 } else { alike.len() as u32 + 1 });
                alike.push(self.values.len() as u32);
                self.values.push(value);
                self.keys.push(key);
                self.fingerprints.push(OnceLock::new());
                self.values.len() as u32 - 1
            })
    }
}

/// The rows sorted into classes that agree on some axes.
pub(super) struct Classes {
    pub(super) of_row: Vec<u32>,
    pub(super) first_rows: Vec<usize>,
}

pub(super) struct Layout {
    pub(super) axes: Vec<Axis>,
    /// For each row, the place of its value on each axis.
    pub(super) rows: Vec<Vec<u32>>,
    classes: Vec<Classes>,
    /// For each local, its first slot and its entry in `classes`.
    locals: Vec<(usize, usize)>,
    pub(super) slots: usize,
}

pub(super) fn own_axes(block: &Block, varies: Varies) -> u32 {
    varies.axes.checked_shr(block.first_axis as u32).unwrap_or(0)
}

impl Layout {
    /// Evaluates the axes and the filter of the scope's block.
    pub(super) fn new(scope: &Scope, span: Span, worker: &Worker) -> Outcome<Self> {
        let block = scope.block;
        let mut axes: Vec<Axis> = Vec::new();
        let (mut rows, mut holding) = (vec![Vec::new()], Holding::default());
        for (name, node) in &block.axes {
            let mut axis = Axis::default();
            let (mut longer, mut places) = (Vec::new(), None);
            for row in &rows {
                if places.is_none() || own_axes(block, node.varies) != 0 {
                    let scope = &Scope { axes: &axes, ..*scope };
                    let value = Cursor::alone(scope, row, node, worker)?;
                    if let Value::DataSet(data) = &value
                        && let Some(message) = data.omissions()
                    {
                        let said =
                            Diagnostic::warning(Caution::DoubtfulReading, node.span, message);
                        let mut log = worker.log().borrow_mut();
                        log.record(Sort::Warning, node.placed(said), None, 0, String::new);
                    }
                    let values = axis_values(value, node)?;
                    let known = axis.values.len();
                    places = Some(
                        values.into_iter().map(|value| axis.place(name, value)).collect::<Vec<_>>(),
                    );
                    let held = axis.values[known..].iter().try_for_each(|value| holding.add(value));
                    held.map_err(|message| fatal(node.error(message)))?;
                }
                let places = places.as_deref().unwrap_or_default();
                if (longer.len() + places.len()).saturating_mul(scope.weight) > limits::GRID_ROWS {
                    let message = format!(
                        "a grid may have at most {} rows, counting those of the grids around it",
                        limits::GRID_ROWS
                    );
                    return Err(fatal(Diagnostic::error(span, message)));
                }
                longer.extend(places.iter().map(|&place| [row.as_slice(), &[place]].concat()));
            }
            axes.push(axis);
            rows = longer;
        }
        if let Some(filter) = &block.filter {
            let mut kept = Vec::new();
            for row in rows {
                match Cursor::alone(&Scope { axes: &axes, ..*scope }, &row, filter, worker)? {
                    Value::Bool(keep) => kept.extend(keep.then_some(row)),
                    other => return Err(fatal(not_a_condition(filter, &other))),
                }
            }
            rows = kept;
        }
        Self::of_rows(block, axes, rows, span)
    }

    /// For a block whose one axis takes these values.
    pub(super) fn over(block: &Block, values: Vec<Value>) -> Outcome<Self> {
        let (name, node) = &block.axes[0];
        let mut axis = Axis::default();
        let rows = values.into_iter().map(|value| vec![axis.place(name, value)]).collect();
        Self::of_rows(block, vec![axis], rows, node.span)
    }

    fn of_rows(block: &Block, axes: Vec<Axis>, rows: Vec<Vec<u32>>, span: Span) -> Outcome<Self> {
        if rows.len().saturating_mul(block.locals.len()) > limits::ITEMS {
            return Err(fatal(Diagnostic::error(
                span,
                format!("this grid would hold more than {} values", limits::ITEMS),
            )));
        }
        let mut layout = Self { axes, rows, classes: Vec::new(), locals: Vec::new(), slots: 0 };
        let mut by_axes = HashMap::new();
        for local in &block.locals {
            let entry = *by_axes.entry(own_axes(block, local.varies)).or_insert_with(|| {
                layout.classes.push(layout.classify(block, local.varies));
                layout.classes.len() - 1
            });
            layout.locals.push((layout.slots, entry));
            layout.slots += layout.classes[entry].first_rows.len();
        }
        Ok(layout)
    }

    pub(super) fn classify(&self, block: &Block, varies: Varies) -> Classes {
        let axes = own_axes(block, varies);
        let mut seen: HashMap<Vec<u32>, u32> = HashMap::new();
        let mut first_rows = Vec::new();
        let class = |(index, row): (usize, &Vec<u32>)| {
            let places = row
                .iter()
                .enumerate()
                .filter(|(axis, _)| axes >> axis & 1 == 1)
                .map(|(_, &place)| place);
            *seen.entry(places.collect()).or_insert_with(|| {
                first_rows.push(index);
                first_rows.len() as u32 - 1
            })
        };
        let of_row = self.rows.iter().enumerate().map(class).collect();
        Classes { of_row, first_rows }
    }

    /// The classes of rows for which a local has one value.
    pub(super) fn classes(&self, local: usize) -> &Classes {
        &self.classes[self.locals[local].1]
    }

    /// The first row that shares this one's value of a local.
    pub(super) fn first_row(&self, local: usize, row: usize) -> usize {
        let classes = self.classes(local);
        classes.first_rows[classes.of_row[row] as usize]
    }

    /// The local and the first row of each slot, in order.
    pub(super) fn owners(&self) -> impl Iterator<Item = (usize, usize)> {
        let rows = |local| self.classes(local).first_rows.iter().map(move |&row| (local, row));
        (0..self.locals.len()).flat_map(rows)
    }

    pub(super) fn slot(&self, local: usize, row: usize) -> usize {
        self.locals[local].0 + self.classes(local).of_row[row] as usize
    }
}

fn axis_values(value: Value, node: &Node) -> Outcome<Vec<Value>> {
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
