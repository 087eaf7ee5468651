//! A column of a grid as something to group its rows by.

use std::collections::HashMap;

use super::labels::Labels;
use crate::document::Rich;
use crate::value::{Grid, StepResult, Value};

/// The distinct values of a column, in the order that they are shown.
pub(crate) struct Factor {
    pub(crate) name: Rich,
    /// The label of each distinct value.
    pub(crate) labels: Vec<Rich>,
    /// For each row of the grid, the index of its value.
    pub(crate) codes: Vec<usize>,
    /// For each distinct value, whether it makes sense without the column's name, as text does.
    pub(super) speaks: Vec<bool>,
}

/// The values at a path such as `test.p_value`. A row that lacks the result has nothing.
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

/// Whether a column has more than one value.
pub(crate) fn varies(values: &[Value]) -> bool {
    values.iter().any(|value| !value.same(&values[0]))
}

/// Each axis on which two rows of the grid differ, with its two values.
pub(crate) fn differing_axes(grid: &Grid, rows: (usize, usize)) -> Vec<(&str, String, String)> {
    let differing = grid.axes.iter().filter(|axis| !axis.values[rows.0].same(&axis.values[rows.1]));
    differing
        .map(|axis| {
            (axis.name.as_str(), axis.values[rows.0].as_code(), axis.values[rows.1].as_code())
        })
        .collect()
}

impl Factor {
    pub(crate) fn new(grid: &Grid, path: &str, labels: &Labels) -> StepResult<Self> {
        let values = column(grid, path)?;
        let mut distinct: Vec<&Value> = Vec::new();
        let mut alike: HashMap<String, Vec<usize>> = HashMap::new();
        let mut codes = Vec::with_capacity(values.len());
        for value in &values {
            let candidates = alike.entry(value.as_code()).or_default();
            // Two numbers that agree to twelve digits differ only by rounding, as 0.1 + 0.2 and 0.3 do.
            let is_it =
                |&code: &usize| matches!(value, Value::Number(_)) || distinct[code].same(value);
            codes.push(candidates.iter().copied().find(is_it).unwrap_or_else(|| {
                candidates.push(distinct.len());
                distinct.push(value);
                distinct.len() - 1
            }));
        }

        let mut order: Vec<usize> = (0..distinct.len()).collect();
        if rises(grid, path, &values) {
            let number = |code: usize| distinct[code].as_number().unwrap_or_default();
            order.sort_by(|&a, &b| number(a).total_cmp(&number(b)));
        }
        let mut place = vec![0; order.len()];
        order.iter().enumerate().for_each(|(index, &code)| place[code] = index);

        let mut factor = Self {
            name: labels.name(path),
            labels: Vec::new(),
            codes: codes.into_iter().map(|code| place[code]).collect(),
            speaks: Vec::new(),
        };
        let mut seen: HashMap<String, usize> = HashMap::new();
        for value in order.into_iter().map(|code| distinct[code]) {
            let label = labels.value(value)?;
            let is_text = matches!(value, Value::Text(_) | Value::Series(_) | Value::Map(_));
            factor.speaks.push(is_text || labels.given(&value.as_code()).is_some());
            let count = seen.entry(label.to_plain()).or_default();
            *count += 1;
            factor.labels.push(if *count > 1 {
                label.then_text(&format!(" ({count})"))
            } else {
                label
            });
        }
        Ok(factor)
    }

    /// The label of a value where the column's name is not in sight: "k = 2", but "Canada".
    pub(crate) fn phrase(&self, code: usize) -> Rich {
        if self.speaks[code] || self.name.is_empty() {
            return self.labels[code].clone();
        }
        let is_flag = ["yes", "no"].contains(&self.labels[code].to_plain().as_str());
        self.name.clone().then_text(if is_flag { ": " } else { " = " }).then(&self.labels[code])
    }
}

/// Whether the values are numbers that the script listed in rising order. They are then shown so,
/// even where a condition or an earlier axis makes a small one appear late.
fn rises(grid: &Grid, path: &str, values: &[Value]) -> bool {
    let earlier = grid.axes.iter().position(|axis| axis.name == path).unwrap_or(0);
    let restarts = |row: usize| {
        grid.axes[..earlier].iter().any(|axis| !axis.values[row].same(&axis.values[row - 1]))
    };
    values.iter().all(|value| value.as_number().is_some())
        && (1..values.len())
            .all(|row| values[row - 1].as_number() <= values[row].as_number() || restarts(row))
}

/// The distinct keys in order, and the index among them of each key.
pub(crate) fn ranked(keys: &[Vec<usize>]) -> (Vec<&[usize]>, Vec<usize>) {
    let mut distinct: Vec<&[usize]> = keys.iter().map(Vec::as_slice).collect();
    distinct.sort_unstable();
    distinct.dedup();
    let ranks =
        keys.iter().map(|key| distinct.partition_point(|own| *own < key.as_slice())).collect();
    (distinct, ranks)
}
