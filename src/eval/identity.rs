//! Tells the cells of a script's loops apart. A *cell* is one combination of the values of the loop
//! variables (*axes*) of a `for` or `simulate`. A [`Varies`] says which axes something depends on,
//! by one bit for each, and only those axes count in identifying its cell.
//!
//! A cell has three identifiers:
//!
//! - Its *key* seeds its random numbers. It is the sum of the keys of its axis values, each a hash
//!   of the axis's name and a summary of the value. Keys never change between releases, but two
//!   cells can have the same one: the key of a series covers only its label and dates, and a sum
//!   forgets which of two axes of the same name had which value.
//! - Its *indices* on the axes cannot collide, so shard files use them to name a simulation that
//!   runs within the cell. A *shard file* holds the results of one machine's part of the draws of a
//!   study's simulations. Format 1 is the older format of these files.
//! - Its *fingerprint* is a hash of its whole values, and shows when two different cells share a
//!   key.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::evaluator::{BoundAxis, Evaluator};
use crate::check::program::{Simulation, Varies};
use crate::data::Series;
use crate::stream_key::join;
use crate::value::Value;

/// From this size on, two whole numbers can agree to the twelve digits that a key keeps.
const SMALLEST_ROUNDED_WHOLE: f64 = 1e12;

/// Whether the value is of a kind that its key identifies, so that no different value has that key.
/// Smaller numbers that agree to twelve digits count as one value. A `Power` is the rule n^a for a
/// sample of size n, held as its exponent.
pub(super) fn has_unique_key(value: &Value) -> bool {
    match value {
        Value::Number(number) => number.abs() < SMALLEST_ROUNDED_WHOLE,
        Value::Nothing | Value::Bool(_) | Value::Text(_) | Value::Date(_) | Value::Power(_) => true,
        Value::List(items) => items.iter().all(has_unique_key),
        _ => false,
    }
}

/// A hash of the whole of a value. It is compared only within one build of the program.
pub(super) fn fingerprint(value: &Value) -> u64 {
    let mut hasher = DefaultHasher::new();
    hash_value(value, &mut hasher);
    hasher.finish()
}

fn hash_value(value: &Value, hasher: &mut DefaultHasher) {
    let hash_all = |values: &[Value], hasher: &mut DefaultHasher| {
        values.len().hash(hasher);
        values.iter().for_each(|value| hash_value(value, hasher));
    };
    std::mem::discriminant(value).hash(hasher);
    match value {
        Value::Nothing => {}
        // Adding zero turns −0 into 0.
        Value::Number(number) | Value::Power(number) => (number + 0.0).to_bits().hash(hasher),
        Value::Bool(flag) => flag.hash(hasher),
        // The same text in two scripts may name two files, since a path is relative to its script.
        Value::Text(text) => (text.as_str(), text.source()).hash(hasher),
        Value::Date(date) => date.text_with_offset().hash(hasher),
        Value::List(items) => hash_all(items, hasher),
        Value::Map(entries) => entries.iter().for_each(|(name, value)| {
            name.as_str().hash(hasher);
            hash_value(value, hasher);
        }),
        Value::Series(series) => hash_series(series, hasher),
        Value::DataSet(data) => data.columns().for_each(|(_, series)| hash_series(series, hasher)),
        Value::Grid(grid) => grid.columns().for_each(|column| hash_all(&column.values, hasher)),
        // A record is the result of a built-in function, such as a test, with its fields.
        Value::Record(record) => {
            record.kind.id.hash(hasher);
            hash_all(&record.values, hasher);
        }
        Value::Table(table) => table.summary().to_string().hash(hasher),
        Value::Figure(figure) => figure.summary().to_string().hash(hasher),
    }
}

fn hash_series(series: &Series, hasher: &mut DefaultHasher) {
    (series.label().as_str(), series.date(0).text_with_offset()).hash(hasher);
    for (index, value) in series.values().iter().enumerate() {
        (series.date(index).ordinal, value.to_bits()).hash(hasher);
    }
}

/// The name in shard files of one run of a simulation. A simulation within a `for` runs once for
/// each cell, and each run needs its own name.
pub(super) struct ShardName {
    /// The simulation's path, which is the names of the script's variables that it stands within
    /// (as in `size/simulate#1`), and the key of the axes that it varies with.
    path_and_key: String,
    /// The index of the current value on each axis that the simulation, or a block around it,
    /// varies with.
    value_indices: Vec<u32>,
    /// For each axis that the simulation varies with, the value's number from 1 among the values of
    /// that axis with the same key, or 0 if it is the only one. Version 0.2.0 of this program named
    /// simulations by these.
    number_among_same_key: Vec<u32>,
    /// A hash of the whole values of the axes that the simulation varies with.
    pub(super) fingerprint: u64,
    /// Whether another cell could have the same key.
    pub(super) may_collide: bool,
}

impl ShardName {
    /// The name in the shard files that this version writes.
    pub(super) fn current(&self) -> String {
        format!("{} at {:?}", self.path_and_key, self.value_indices)
    }

    /// The names that shard files of format 1 may have for this run: as version 0.2.0 wrote it, and
    /// as 0.1.0 did.
    pub(super) fn in_format_1(&self) -> [String; 2] {
        [
            format!("{} {:?}", self.path_and_key, self.number_among_same_key),
            self.path_and_key.clone(),
        ]
    }
}

impl<'a> Evaluator<'a> {
    /// The name in shard files of a simulation that runs in the current cell.
    pub(super) fn shard_name(&self, simulation: &Simulation, varies: Varies) -> ShardName {
        // `enclosing_axes` are the axes along which this block, or one around it, is run anew.
        let with_enclosing = Varies { axes: varies.axes | self.scope.enclosing_axes, ..varies };
        ShardName {
            path_and_key: format!("{} {:016x}", simulation.path, self.axes_key(varies)),
            value_indices: self.varying_axes(with_enclosing).map(|axis| axis.value_index).collect(),
            number_among_same_key: self
                .varying_axes(varies)
                .map(|axis| axis.number_among_same_key())
                .collect(),
            fingerprint: self.cell_fingerprint(varies),
            may_collide: self.colliding_axes(varies).next().is_some(),
        }
    }

    /// A hash of the values of the axes that something varies with. `join` combines two hashes in a
    /// way that depends on their order.
    pub(super) fn cell_fingerprint(&self, varies: Varies) -> u64 {
        self.varying_axes(varies).map(|axis| axis.fingerprint()).fold(0, join)
    }

    /// The axes through which another cell could get the key of this one: those whose value has no
    /// unique key, and those that have the name of an earlier one.
    pub(super) fn colliding_axes(&self, varies: Varies) -> impl Iterator<Item = BoundAxis<'a>> {
        let may_collide = move |(index, axis): &(usize, BoundAxis)| {
            let mut earlier = self.varying_axes(varies).take(*index);
            !axis.has_unique_key() || earlier.any(|other| other.name == axis.name)
        };
        self.varying_axes(varies).enumerate().filter(may_collide).map(|(_, axis)| axis)
    }
}
