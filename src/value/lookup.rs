//! What `[index]` and `[axis: value]` give.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Grid, Value};
use crate::suggest::{self, counted, listing};

impl Value {
    /// An item of a list, an observation of a series, a row of a grid, or a field by its name.
    pub(crate) fn index(&self, index: &Value) -> Result<Value, String> {
        let place = |length: usize, noun: &str| match index.as_number() {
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
            (Self::List(items), _) => Ok(items[place(items.len(), "item")?].clone()),
            (Self::Grid(grid), _) => Ok(grid.row(place(grid.rows, "row")?)),
            (Self::Series(series), _) => {
                let at = match index {
                    Self::Date(date) => series.index_of(*date)?,
                    _ => place(series.len(), "observation")?,
                };
                series.slice(at..at + 1).require_complete()?;
                Ok(Self::Number(series.values()[at]))
            }
            _ => Err(format!("{} cannot be indexed by {}", self.describe(), index.describe())),
        }
    }

    /// Whether `wanted` picks this value of an axis. A series is also picked by its label, and
    /// labels tell apart two series with equal values.
    pub(crate) fn is_picked_by(&self, wanted: &Value) -> bool {
        match (self, wanted) {
            (Self::Series(_) | Self::Map(_), Self::Text(label)) => self.label() == *label,
            (Self::Series(_), Self::Series(_)) => self.same(wanted),
            (Self::List(own), Self::List(items)) => {
                own.len() == items.len()
                    && own.iter().zip(items.iter()).all(|(own, item)| own.is_picked_by(item))
            }
            _ => self.equals(wanted, 0.0).unwrap_or(false),
        }
    }
}

/// The message for a value that an axis does not take.
pub(crate) fn not_on_axis(axis: &str, wanted: &Value, values: &[Value]) -> String {
    let (codes, mut seen) = (values.iter().take(10_000).map(Value::as_code), HashSet::new());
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
    /// The rows among `rows` that have these axis values.
    fn rows_with(
        &self,
        wanted: &[(&str, &Value)],
        mut rows: Vec<usize>,
    ) -> Result<Vec<usize>, (usize, String)> {
        for (place, &(name, value)) in wanted.iter().enumerate() {
            let axis = self.axes.iter().find(|axis| axis.name == name).ok_or_else(|| {
                let hint =
                    suggest::hint(name, "axes", self.axes.iter().map(|axis| axis.name.as_str()));
                (place, format!("the grid has no axis `{name}`; {hint}"))
            })?;
            let (picked, left): (Vec<usize>, _) =
                rows.iter().partition(|&&row| axis.values[row].is_picked_by(value));
            if picked.is_empty() {
                let values: Vec<Value> = left.iter().map(|&row| axis.values[row].clone()).collect();
                return Err((place, not_on_axis(name, value, &values)));
            }
            rows = picked;
        }
        Ok(rows)
    }

    /// The row with these axis values, or the smaller grid if some axes are left free.
    /// An error comes with the place in `wanted` that caused it.
    pub(crate) fn pick(&self, wanted: &[(&str, &Value)]) -> Result<Value, (usize, String)> {
        let candidates = (self.rows > FEW_ROWS).then(|| self.index.candidates(&self.axes, wanted));
        let rows = match candidates.flatten().map(|rows| self.rows_with(wanted, rows)) {
            Some(Ok(rows)) => rows,
            // An error lists the values of all rows.
            _ => self.rows_with(wanted, (0..self.rows).collect())?,
        };
        if wanted.len() == self.axes.len() {
            return match *rows {
                [row] => Ok(self.row(row)),
                _ => Err((0, format!("{} rows of the grid have these values", rows.len()))),
            };
        }
        let mut part = self.select(&rows);
        let (fixed, free): (Vec<_>, _) =
            part.axes.into_iter().partition(|axis| wanted.iter().any(|w| w.0 == axis.name));
        part.axes = free;
        part.bindings.splice(0..0, fixed);
        Ok(Value::Grid(Arc::new(part)))
    }
}
