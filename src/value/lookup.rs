//! Square brackets in a script: `value[index]`, and `grid[axis: value]`.
//!
//! A *grid* is the value of a `for` or `simulate` block: a table with a column for each loop
//! variable (its *axes*) and for each variable that it computes (its *bindings*), and a row for
//! each combination of the axes' values. To *pick* is to select its rows by their values on some
//! axes. Scripts count from 1.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Grid, Value};
use crate::suggest::{self, counted, listing};

impl Value {
    /// An item of a list, an observation of a series (by position or date), or a row of a grid.
    /// With a text as the index, it is the field or column of that name, as `value.name` gives it.
    pub(crate) fn index(&self, index: &Value) -> Result<Value, String> {
        let zero_based = |length: usize, noun: &str| match index.as_number() {
            Some(number) if number >= 1.0 && number <= length as f64 && number.fract() == 0.0 => {
                Ok(number as usize - 1)
            }
            _ if length == 0 => {
                Err(format!("there is no {noun} {}: the list is empty", index.as_code()))
            }
            _ => Err(format!(
                "there is no {noun} {}: this has {}, counted from 1",
                index.as_code(),
                counted(length, noun)
            )),
        };
        match (self, index) {
            (
                Self::Map(_) | Self::DataSet(_) | Self::Record(_) | Self::Grid(_),
                Self::Text(name),
            ) => self.field(&name.as_str()),
            (Self::List(items), _) => Ok(items[zero_based(items.len(), "item")?].clone()),
            (Self::Grid(grid), _) => Ok(grid.row(zero_based(grid.rows, "row")?)),
            (Self::Series(series), _) => {
                let at = match index {
                    Self::Date(date) => series.index_of(*date)?,
                    _ => zero_based(series.len(), "observation")?,
                };
                // A missing observation is an error.
                series.slice(at..at + 1).require_complete()?;
                Ok(Self::Number(series.values()[at]))
            }
            _ => Err(format!("{} cannot be indexed by {}", self.describe(), index.describe())),
        }
    }

    /// Whether `grid[axis: wanted]` selects a row that has this value on the axis.
    ///
    /// A series or a map can also be picked by its label, which is the name of the series or the
    /// first value of the map. One series picks another only if their labels, dates and values are
    /// identical. Other values are compared as by a script's `==`, with no further tolerance.
    pub(crate) fn is_picked_by(&self, wanted: &Value) -> bool {
        match (self, wanted) {
            (Self::Series(_) | Self::Map(_), Self::Text(label)) => self.label() == *label,
            (Self::Series(_), Self::Series(_)) => self.same(wanted),
            (Self::List(items), Self::List(wanted)) => {
                items.len() == wanted.len()
                    && items
                        .iter()
                        .zip(wanted.iter())
                        .all(|(item, wanted)| item.is_picked_by(wanted))
            }
            _ => self.equals(wanted, 0.0).unwrap_or(false),
        }
    }
}

/// The message for a `wanted` value that is not among the `values` of an axis.
pub(crate) fn not_on_axis(axis: &str, wanted: &Value, values: &[Value]) -> String {
    /// The message lists the distinct values among this many rows, so that a huge grid does not
    /// delay it.
    const MOST_ROWS_READ: usize = 10_000;
    let (codes, mut seen) =
        (values.iter().take(MOST_ROWS_READ).map(Value::as_code), HashSet::new());
    let taken: Vec<String> = codes.filter(|code| seen.insert(code.clone())).collect();
    format!(
        "the grid has no row with {axis}: {}; `{axis}` takes {}",
        wanted.as_code(),
        listing(taken, "and")
    )
}

/// A grid with no more rows than this is scanned, which is as quick as using an index.
const FEW_ROWS: usize = 16;

impl Grid {
    /// Filters `rows`, a list of row indices. Each pair in `wanted` names an axis and a value, and
    /// a row is kept if it has the wanted value on every one of those axes. Fails if an axis is
    /// unknown or no row is left, and then gives the index of the pair at fault with the message.
    fn rows_with(
        &self,
        wanted: &[(&str, &Value)],
        mut rows: Vec<usize>,
    ) -> Result<Vec<usize>, (usize, String)> {
        for (pair_index, &(name, value)) in wanted.iter().enumerate() {
            let axis = self.axes.iter().find(|axis| axis.name == name).ok_or_else(|| {
                let hint =
                    suggest::hint(name, "axes", self.axes.iter().map(|axis| axis.name.as_str()));
                (pair_index, format!("the grid has no axis `{name}`; {hint}"))
            })?;
            let (picked, rejected): (Vec<usize>, _) =
                rows.iter().partition(|&&row| axis.values[row].is_picked_by(value));
            if picked.is_empty() {
                let values: Vec<Value> =
                    rejected.iter().map(|&row| axis.values[row].clone()).collect();
                return Err((pair_index, not_on_axis(name, value, &values)));
            }
            rows = picked;
        }
        Ok(rows)
    }

    /// The row with the `wanted` pairs of an axis and a value, or a smaller grid if some axes are
    /// left free. An error comes with the index of the pair that caused it.
    pub(crate) fn pick(&self, wanted: &[(&str, &Value)]) -> Result<Value, (usize, String)> {
        // The index gives a few rows that include every match, or `None` if it cannot tell.
        let candidates = (self.rows > FEW_ROWS).then(|| self.index.candidates(&self.axes, wanted));
        let rows = match candidates.flatten().map(|rows| self.rows_with(wanted, rows)) {
            Some(Ok(rows)) => rows,
            // An error must list the values of all rows, and not only of the index's candidates.
            _ => self.rows_with(wanted, (0..self.rows).collect())?,
        };
        if wanted.len() == self.axes.len() {
            return match *rows {
                [row] => Ok(self.row(row)),
                _ => Err((0, format!("{} rows of the grid have these values", rows.len()))),
            };
        }
        // The axes that were given no longer vary, and become ordinary columns.
        let mut part = self.select(&rows);
        let (fixed, free): (Vec<_>, _) = part
            .axes
            .into_iter()
            .partition(|axis| wanted.iter().any(|(name, _)| *name == axis.name));
        part.axes = free;
        part.bindings.splice(0..0, fixed);
        Ok(Value::Grid(Arc::new(part)))
    }
}
