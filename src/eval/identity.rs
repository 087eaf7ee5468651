//! Tells the cells of grids apart.
//!
//! A cell's *key* is the sum of the keys of its axes, and seeds its random streams. Keys never change
//! between releases, but two cells can have one: a key knows a series only by its label and dates, and
//! a sum forgets which of two axes of one name had which value. So a shard file names a cell by its
//! *places* on the axes, which cannot collide, and a *fingerprint* of its values shows when keys do.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::cursor::{Cursor, Fixed};
use crate::check::program::{Simulation, Varies};
use crate::data::Series;
use crate::stream_key::join;
use crate::value::Value;

/// From this size on, two whole numbers can agree to the twelve digits that a key keeps.
const SMALLEST_ROUNDED_WHOLE: f64 = 1e12;

/// Whether every other value has another key.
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
        Value::Number(number) | Value::Power(number) => (number + 0.0).to_bits().hash(hasher),
        Value::Bool(flag) => flag.hash(hasher),
        // One name in two scripts may be two files.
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

/// Identifies one run of a simulation, among all that a script makes of it.
pub(super) struct ShardName {
    /// The simulation's path, and the key of the axes that it varies with.
    path_and_key: String,
    /// The place on each axis that the simulation, or a block around it, varies with.
    places: Vec<u32>,
    /// For each axis that the simulation varies with, the value's number among those with its key.
    namesakes: Vec<u32>,
    pub(super) fingerprint: u64,
    /// Whether another cell could have the same key.
    pub(super) may_collide: bool,
}

impl ShardName {
    /// The name in the shard files that this version writes.
    pub(super) fn current(&self) -> String {
        format!("{} at {:?}", self.path_and_key, self.places)
    }

    /// The names that shards of format 1 may have for it: that of version 0.2.0, and that of 0.1.0.
    pub(super) fn in_format_1(&self) -> [String; 2] {
        [format!("{} {:?}", self.path_and_key, self.namesakes), self.path_and_key.clone()]
    }
}

impl<'a> Cursor<'a> {
    pub(super) fn shard_name(&self, simulation: &Simulation, varies: Varies) -> ShardName {
        let with_enclosing = Varies { axes: varies.axes | self.scope.enclosing_axes, ..varies };
        ShardName {
            path_and_key: format!("{} {:016x}", simulation.path, self.axes_key(varies)),
            places: self.varying_axes(with_enclosing).map(|axis| axis.place).collect(),
            namesakes: self.varying_axes(varies).map(|axis| axis.namesakes()).collect(),
            fingerprint: self.cell_fingerprint(varies),
            may_collide: self.colliding_axes(varies).next().is_some(),
        }
    }

    /// A hash of the values of the axes that something varies with, in their order.
    pub(super) fn cell_fingerprint(&self, varies: Varies) -> u64 {
        self.varying_axes(varies).map(|axis| axis.fingerprint()).fold(0, join)
    }

    /// The axes through which another cell could get the key of this one: those whose value has no
    /// unique key, and those that have the name of an earlier one.
    pub(super) fn colliding_axes(&self, varies: Varies) -> impl Iterator<Item = Fixed<'a>> {
        let may_collide = move |(index, axis): &(usize, Fixed)| {
            let mut earlier = self.varying_axes(varies).take(*index);
            !axis.has_unique_key() || earlier.any(|other| other.name == axis.name)
        };
        self.varying_axes(varies).enumerate().filter(may_collide).map(|(_, axis)| axis)
    }
}
