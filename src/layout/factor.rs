//! Treats a column of a grid as a categorical variable (a *factor*), by which rows can be grouped.
//!
//! A *grid* is the table of values that a script's `for` or `simulate` loop gives. Its *axes* are
//! the loop variables, and it has a row for each combination of their values. A column may hold
//! *results* (`Record`s): values with named fields, such as tests. Tables use factors for their
//! rows, columns and panels, and figures use them for their lines and panels.

use std::collections::HashMap;

use super::labels::Labels;
use crate::document::RichText;
use crate::value::{FieldRole, Grid, Meaning, StepResult, Value};

/// The distinct values of a column, in the order that they are shown.
pub(crate) struct Factor {
    /// The label of the column itself.
    pub(crate) name: RichText,
    /// The label of each distinct value.
    pub(crate) labels: Vec<RichText>,
    /// For each row of the grid, the index of its value in `labels`. This index is the value's
    /// *code*.
    pub(crate) codes: Vec<usize>,
    /// For each distinct value, whether its label makes sense without the column's name, as text
    /// does.
    pub(super) is_self_explanatory: Vec<bool>,
}

/// Each row's value at a path such as `test.p_value`. A row that lacks `test` gives `Nothing`.
pub(crate) fn column(grid: &Grid, path: &str) -> StepResult<Vec<Value>> {
    let mut names = path.split('.');
    let mut values = grid.path(names.next().unwrap_or_default())?;
    for name in names {
        for value in values.iter_mut().filter(|value| !matches!(value, Value::Nothing)) {
            *value = value.field(name)?;
        }
    }
    Ok(values)
}

/// How a table should treat the values at a path. A `Meaning` has flags that decide how they are
/// formatted, such as whether they are p-values, and a `role`, such as "coefficients", that decides
/// what else is shown with them.
///
/// For a field of a result, as in `test.p_value`, it follows from the role that this kind of result
/// declares for the field. For any other column it is guessed from the name, such as `p_value`.
pub(super) fn meaning_of_column(grid: &Grid, path: &str) -> Meaning {
    let declared = path.rsplit_once('.').and_then(|(parent, name)| {
        let parents = column(grid, parent).ok()?;
        let mut records = parents.iter().flat_map(Value::items).filter_map(Value::as_record);
        records.find_map(|record| record.kind.field(name))
    });
    match declared {
        // Keep the flags that the field's role implies, but drop the role itself (`Other` is none),
        // so that the field is shown as a plain value.
        Some(field) => Meaning { role: FieldRole::Other, ..Meaning::of_role(field.role) },
        None => Meaning::implied_by(path),
    }
}

/// Whether a column has more than one distinct value.
pub(crate) fn varies(values: &[Value]) -> bool {
    values.iter().any(|value| !value.same(&values[0]))
}

/// An axis on which two rows of a grid differ, for an error message.
pub(crate) struct AxisDifference<'a> {
    pub(crate) name: &'a str,
    /// The value in the first row, as a script would write it.
    pub(crate) first: String,
    /// The value in the second row, as a script would write it.
    pub(crate) second: String,
}

/// Each axis on which these two rows of the grid differ.
pub(crate) fn differing_axes(
    grid: &Grid,
    (first, second): (usize, usize),
) -> Vec<AxisDifference<'_>> {
    let differing = grid.axes.iter().filter(|axis| !axis.values[first].same(&axis.values[second]));
    differing
        .map(|axis| AxisDifference {
            name: &axis.name,
            first: axis.values[first].as_code(),
            second: axis.values[second].as_code(),
        })
        .collect()
}

impl Factor {
    /// The factor of the values at `path`. They are ordered by first appearance, unless they are
    /// rising numbers. `labels` has the labels that the script has `given`, and makes up the
    /// others. Different values that would get one label are told apart by "(2)", "(3)" and so on.
    pub(crate) fn new(grid: &Grid, path: &str, labels: &Labels) -> StepResult<Self> {
        let values = column(grid, path)?;
        let mut distinct: Vec<&Value> = Vec::new();
        let mut codes_by_spelling: HashMap<String, Vec<usize>> = HashMap::new();
        let mut codes = Vec::with_capacity(values.len());
        for value in &values {
            let candidates = codes_by_spelling.entry(value.as_code()).or_default();
            // `as_code` spells a value as a script would, and a number to twelve digits. Numbers
            // with one spelling count as one value, as 0.1 + 0.2 and 0.3 should. Other values must
            // also be exactly the same.
            let is_this_value =
                |&code: &usize| matches!(value, Value::Number(_)) || distinct[code].same(value);
            codes.push(candidates.iter().copied().find(is_this_value).unwrap_or_else(|| {
                candidates.push(distinct.len());
                distinct.push(value);
                distinct.len() - 1
            }));
        }

        let mut order: Vec<usize> = (0..distinct.len()).collect();
        if is_listed_in_rising_order(grid, path, &values) {
            let number = |code: usize| distinct[code].as_number().unwrap_or_default();
            order.sort_by(|&a, &b| number(a).total_cmp(&number(b)));
        }
        let mut sorted_codes = vec![0; order.len()];
        order.iter().enumerate().for_each(|(index, &code)| sorted_codes[code] = index);

        let mut factor = Self {
            name: labels.name(path),
            labels: Vec::new(),
            codes: codes.into_iter().map(|code| sorted_codes[code]).collect(),
            is_self_explanatory: Vec::new(),
        };
        let mut label_counts: HashMap<String, usize> = HashMap::new();
        for value in order.into_iter().map(|code| distinct[code]) {
            let label = labels.value(value)?;
            // A series is labelled by its name, and a map by its first value.
            let is_named = matches!(value, Value::Text(_) | Value::Series(_) | Value::Map(_));
            factor.is_self_explanatory.push(is_named || labels.given(&value.as_code()).is_some());
            let count = label_counts.entry(label.to_plain()).or_default();
            *count += 1;
            factor.labels.push(if *count > 1 {
                label.then_text(&format!(" ({count})"))
            } else {
                label
            });
        }
        Ok(factor)
    }

    /// The label of a value for a place where the column's name is not in sight: "k = 2", but
    /// "Canada".
    pub(crate) fn phrase(&self, code: usize) -> RichText {
        if self.is_self_explanatory[code] || self.name.is_empty() {
            return self.labels[code].clone();
        }
        let is_flag = ["yes", "no"].contains(&self.labels[code].to_plain().as_str());
        self.name.clone().then_text(if is_flag { ": " } else { " = " }).then(&self.labels[code])
    }
}

/// Whether the values are numbers that the script listed in rising order. They are then shown
/// sorted, even where the loop's filter or an earlier axis makes a small value first appear late in
/// the grid.
fn is_listed_in_rising_order(grid: &Grid, path: &str, values: &[Value]) -> bool {
    // The number of axes before this one, or 0 if the column is not an axis. The values may fall
    // only in a row where one of those axes moves on, so that this one starts again.
    let earlier = grid.axes.iter().position(|axis| axis.name == path).unwrap_or(0);
    let restarts = |row: usize| {
        grid.axes[..earlier].iter().any(|axis| !axis.values[row].same(&axis.values[row - 1]))
    };
    values.iter().all(|value| value.as_number().is_some())
        && (1..values.len())
            .all(|row| values[row - 1].as_number() <= values[row].as_number() || restarts(row))
}

/// The distinct keys in sorted order and, for each of the `keys`, its index among those. A key has
/// the codes of several factors, so this numbers the combinations that occur, such as the rows of a
/// table.
pub(crate) fn ranked(keys: &[Vec<usize>]) -> (Vec<&[usize]>, Vec<usize>) {
    let mut distinct: Vec<&[usize]> = keys.iter().map(Vec::as_slice).collect();
    distinct.sort_unstable();
    distinct.dedup();
    let ranks =
        keys.iter().map(|key| distinct.partition_point(|other| *other < key.as_slice())).collect();
    (distinct, ranks)
}
