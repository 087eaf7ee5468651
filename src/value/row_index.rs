//! An index that speeds up `grid[axis: value]` on a large grid.
//!
//! A *grid* is the value of a `for` or `simulate` block, with a row for each combination of its
//! loop variables (its *axes*). A wanted value *picks* the rows whose value on the axis matches it.
//! The index only gives candidates: it never misses a row that is picked, and `lookup.rs` tests
//! each candidate exactly.
//!
//! A value's *label* is the text that would head its row in a table: a text itself, a date written
//! out, the name of a series, the label of a map's first value, or those of a list's items joined
//! by commas. A text picks a series or a map that has it as its label.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::{GridColumn, Value};
use crate::data::{Frequency, Series, UtcOffset};

/// The index of each axis of a grid, made when a row is first picked.
#[derive(Debug, Default)]
pub(crate) struct RowIndex(OnceLock<Vec<AxisIndex>>);

/// A copy of a grid may be changed, so it starts without an index.
impl Clone for RowIndex {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// For each value of one axis, the rows that have it, in increasing order.
#[derive(Debug, Default)]
struct AxisIndex {
    /// The rows of each number, sorted by the number.
    by_number: Vec<(f64, Vec<usize>)>,
    /// The rows of each text, series, map, list, date or Boolean, by its label.
    by_label: HashMap<String, Vec<usize>>,
    /// The rows of each series, by its `end_bits`.
    by_series: HashMap<[u64; 2], Vec<usize>>,
    /// Whether the axis has a list with items other than texts and numbers. Such a list is not
    /// indexed, although a wanted list could pick it.
    has_other_lists: bool,
    /// The frequencies of the axis's dates, each with any offset of a time zone.
    calendars: Vec<(Frequency, Option<UtcOffset>)>,
}

/// What a value is indexed by. Two values that pick each other have the same label, or nearly the
/// same number.
enum AxisKey {
    Number(f64),
    Label(String),
}

/// The key of a value, or `None` for a kind of value that is not indexed.
fn key_of(value: &Value) -> Option<AxisKey> {
    match value {
        // Adding 0 turns −0 into 0, so that the two have the same bits.
        Value::Number(number) => Some(AxisKey::Number(number + 0.0)),
        // In a series without dates, an observation's "date" is its number, and equals that number.
        Value::Date(date) if date.frequency == Frequency::Undated => {
            Some(AxisKey::Number(date.ordinal as f64))
        }
        Value::Text(_) | Value::Series(_) | Value::Map(_) | Value::Date(_) | Value::Bool(_) => {
            Some(AxisKey::Label(value.label().to_string()))
        }
        Value::List(items)
            if items.iter().all(|item| matches!(item, Value::Number(_) | Value::Text(_))) =>
        {
            Some(AxisKey::Label(value.label().to_string()))
        }
        _ => None,
    }
}

/// The bits of a series' first and last value, which tell apart most series that have the same
/// label.
fn end_bits(series: &Series) -> [u64; 2] {
    [0, series.len() - 1].map(|index| series.values()[index].to_bits())
}

impl AxisIndex {
    fn new(axis: &GridColumn) -> Self {
        let (mut index, mut by_bits) = (Self::default(), HashMap::<u64, Vec<usize>>::new());
        for (row, value) in axis.values.iter().enumerate() {
            match key_of(value) {
                Some(AxisKey::Number(number)) => {
                    by_bits.entry(number.to_bits()).or_default().push(row)
                }
                Some(AxisKey::Label(label)) => index.by_label.entry(label).or_default().push(row),
                None => index.has_other_lists |= matches!(value, Value::List(_)),
            }
            if let Value::Series(series) = value {
                index.by_series.entry(end_bits(series)).or_default().push(row);
            }
            if let Value::Date(date) = value
                && !index.calendars.contains(&(date.frequency, date.offset))
            {
                index.calendars.push((date.frequency, date.offset));
            }
        }
        index
            .by_number
            .extend(by_bits.into_iter().map(|(bits, rows)| (f64::from_bits(bits), rows)));
        index.by_number.sort_unstable_by(|(a, _), (b, _)| a.total_cmp(b));
        index
    }

    /// Rows that include all those that `wanted` picks, or `None` if the index cannot tell.
    fn rows(&self, wanted: &Value) -> Option<&[usize]> {
        // A date also picks the shorter periods within it, the longer ones around it, and its
        // instant in other zones. Those have other labels, so the index serves only if all the
        // axis's dates have the frequency and the zone of the wanted one.
        if matches!(wanted, Value::Date(date) if self.calendars.iter().any(|&other| other != (date.frequency, date.offset)))
        {
            return None;
        }
        if self.has_other_lists && matches!(wanted, Value::List(_)) {
            return None;
        }
        if let Value::Series(series) = wanted {
            return Some(self.by_series.get(&end_bits(series)).map_or(&[], Vec::as_slice));
        }
        match key_of(wanted)? {
            AxisKey::Label(label) => Some(self.by_label.get(&label).map_or(&[], Vec::as_slice)),
            AxisKey::Number(number) => {
                // Numbers that agree to twelve digits are equal, so the search allows twice that
                // margin. If several keys lie within it, there is no one list of rows to give.
                let margin = 2e-12 * number.abs();
                let start = self.by_number.partition_point(|(key, _)| *key < number - margin);
                let end = self.by_number.partition_point(|(key, _)| *key <= number + margin);
                match &self.by_number[start..end] {
                    [] => Some(&[]),
                    [(_, rows)] => Some(rows),
                    _ => None,
                }
            }
        }
    }
}

impl RowIndex {
    /// Rows, in increasing order, that include all those with the `wanted` pairs of an axis and a
    /// value. It gives `None` if the index cannot narrow them down. `axes` are those of the grid
    /// that owns the index.
    pub(super) fn candidates(
        &self,
        axes: &[GridColumn],
        wanted: &[(&str, &Value)],
    ) -> Option<Vec<usize>> {
        let indices = self.0.get_or_init(|| axes.iter().map(AxisIndex::new).collect());
        let rows_of = |&(name, value): &(&str, &Value)| {
            indices[axes.iter().position(|axis| axis.name == name)?].rows(value)
        };
        let lists: Vec<&[usize]> = wanted.iter().filter_map(rows_of).collect();
        (!lists.is_empty()).then(|| intersection(lists))
    }
}

/// The items that are in all of these sorted lists. Each list in turn skips to the greatest item
/// seen so far.
fn intersection(mut lists: Vec<&[usize]>) -> Vec<usize> {
    let (mut common, mut target) = (Vec::new(), 0);
    loop {
        let before = target;
        for list in &mut lists {
            *list = &list[list.partition_point(|&item| item < target)..];
            let Some(&first) = list.first() else { return common };
            target = first;
        }
        if target == before {
            common.push(target);
            target += 1;
        }
    }
}
