//! Finds the rows of a large grid that may have given values on its axes, without a scan.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::{Column, Value};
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

/// The rising rows of each value of an axis.
#[derive(Debug, Default)]
struct AxisIndex {
    /// For each number, in rising order.
    by_number: Vec<(f64, Vec<usize>)>,
    /// For each label of a text, a series, a map, a list, a date or a truth.
    by_label: HashMap<String, Vec<usize>>,
    /// For each series, by its `outline`.
    by_series: HashMap<[u64; 2], Vec<usize>>,
    /// Whether it has a list that is not indexed, and that a list of texts or numbers could pick.
    has_other_lists: bool,
    /// The frequencies of its dates, each with any offset of a time zone.
    calendars: Vec<(Frequency, Option<UtcOffset>)>,
}

/// What a value is indexed by. Two values that pick each other have one label, or nearly one number.
enum Key {
    Number(f64),
    Label(String),
}

fn key_of(value: &Value) -> Option<Key> {
    match value {
        Value::Number(number) => Some(Key::Number(number + 0.0)),
        Value::Date(date) if date.frequency == Frequency::Undated => {
            Some(Key::Number(date.ordinal as f64))
        }
        Value::Text(_) | Value::Series(_) | Value::Map(_) | Value::Date(_) | Value::Bool(_) => {
            Some(Key::Label(value.label().to_string()))
        }
        Value::List(items)
            if items.iter().all(|item| matches!(item, Value::Number(_) | Value::Text(_))) =>
        {
            Some(Key::Label(value.label().to_string()))
        }
        _ => None,
    }
}

/// The bits of the first and the last value, which tell most series of one label apart.
fn outline(series: &Series) -> [u64; 2] {
    [0, series.len() - 1].map(|index| series.values()[index].to_bits())
}

impl AxisIndex {
    fn new(axis: &Column) -> Self {
        let (mut index, mut by_bits) = (Self::default(), HashMap::<u64, Vec<usize>>::new());
        for (row, value) in axis.values.iter().enumerate() {
            match key_of(value) {
                Some(Key::Number(number)) => by_bits.entry(number.to_bits()).or_default().push(row),
                Some(Key::Label(label)) => index.by_label.entry(label).or_default().push(row),
                None => index.has_other_lists |= matches!(value, Value::List(_)),
            }
            if let Value::Series(series) = value {
                index.by_series.entry(outline(series)).or_default().push(row);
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
        index.by_number.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        index
    }

    /// Rows among which are all that `wanted` picks; `None` if the index cannot tell.
    fn rows(&self, wanted: &Value) -> Option<&[usize]> {
        // A date also picks the shorter periods within it, the longer ones around it, and its instant in other zones.
        if matches!(wanted, Value::Date(date) if self.calendars.iter().any(|&other| other != (date.frequency, date.offset)))
        {
            return None;
        }
        if self.has_other_lists && matches!(wanted, Value::List(_)) {
            return None;
        }
        if let Value::Series(series) = wanted {
            return Some(self.by_series.get(&outline(series)).map_or(&[], Vec::as_slice));
        }
        match key_of(wanted)? {
            Key::Label(label) => Some(self.by_label.get(&label).map_or(&[], Vec::as_slice)),
            Key::Number(number) => {
                // Numbers that agree to twelve digits are equal.
                let margin = 2e-12 * number.abs();
                let start = self.by_number.partition_point(|entry| entry.0 < number - margin);
                let end = self.by_number.partition_point(|entry| entry.0 <= number + margin);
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
    /// Rising rows, among which are all that have the `wanted` values on these `axes`. `None` if the
    /// index cannot narrow them down.
    pub(super) fn candidates(
        &self,
        axes: &[Column],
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

/// The items that all of these rising lists have. Each list in turn skips to the greatest item so far.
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
