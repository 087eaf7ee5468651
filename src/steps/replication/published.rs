//! A published table: one row for each printed figure.

use std::collections::HashMap;

use crate::data::{TextRow, TextTable, read_text_table};
use crate::steps::prelude::*;
use crate::suggest;

/// Where the table is: in a file, or typed into the script.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    File(PathArg<'a>),
    Grid(&'a Grid),
}

from_value! { Source<'a> as Type::OneOf(&[Type::Path, Type::Grid]), |_|
    Value::Text(path) => Self::File(PathArg(path)),
    Value::Grid(grid) => Self::Grid(grid),
}

pub(super) struct Published {
    /// As the script wrote it.
    pub(super) path: String,
    pub(super) names: Vec<String>,
    /// The rows that `where` keeps; at least one.
    pub(super) rows: Vec<TextRow>,
    /// The column of the printed figures.
    pub(super) figures: usize,
    /// The most decimals of any figure in the file, since a table may drop trailing zeros.
    pub(super) digits: usize,
}

impl Published {
    pub(super) fn read(call: &Call, source: Source, figures: Option<&Text>) -> StepResult<Self> {
        let (path, TextTable { names, rows }) = match source {
            Source::Grid(grid) => ("the published grid".to_owned(), spelt_out(grid)),
            Source::File(path) => {
                let table = read_text_table(&path.0.as_str(), &*call.read(path)?);
                (path.0.to_string(), table.map_err(|why| StepError::new(why).at("published"))?)
            }
        };
        if rows.is_empty() || names.is_empty() {
            return Err(StepError::new(format!("{path} has no rows")).at("published"));
        }
        let mut published = Self { path, figures: names.len() - 1, names, rows, digits: 0 };
        if let Some(name) = figures {
            published.figures = published.column(&name.as_str(), "column")?;
        }
        let cells = published.rows.iter().map(|row| row.cells[published.figures].as_str());
        published.digits = cells.filter(|c| number(c).is_some()).map(decimals).max().unwrap_or(0);
        Ok(published)
    }

    /// The index of the column that `argument` names.
    pub(super) fn column(&self, name: &str, argument: &'static str) -> StepResult<usize> {
        self.names.iter().position(|own| own == name).ok_or_else(|| {
            StepError::new(format!("{} has no column `{name}`", self.path))
                .hint(suggest::hint(name, "columns", self.names.iter().map(String::as_str)))
                .at(argument)
        })
    }

    /// The columns that say which cell a row is.
    pub(super) fn labels(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(|&column| column != self.figures)
    }

    /// Keeps the rows that have one of the wanted values in each named column.
    pub(super) fn keep(&mut self, conditions: Named<'_>) -> StepResult<()> {
        for (name, wanted) in conditions.0 {
            let column = self.column(&name.as_str(), "where")?;
            let is_found = |value: &Value| {
                let lookup = Lookup::new([value]);
                self.rows.iter().any(|row| lookup.find(&row.cells[column]).is_some())
            };
            let absent = wanted.items().iter().find(|value| !is_found(value));
            if let Some(value) = absent.or(wanted.items().is_empty().then_some(wanted)) {
                let mut present: Vec<_> = self.rows.iter().map(|row| &row.cells[column]).collect();
                present.sort();
                present.dedup();
                let message = format!("no row of {} has {name} = {}", self.path, value.as_code());
                let hint = format!("its rows have {}", suggest::listing(present, "or"));
                return Err(StepError::new(message).hint(hint).at("where"));
            }
            let lookup = Lookup::new(wanted.items());
            self.rows.retain(|row| lookup.find(&row.cells[column]).is_some());
        }
        Ok(())
    }

    pub(super) fn figure(&self, row: &TextRow) -> StepResult<f64> {
        let (name, cell) = (&self.names[self.figures], &row.cells[self.figures]);
        number(cell).ok_or_else(|| {
            StepError::new(format!("{}: `{name}` is \"{cell}\", not a number", self.place(row)))
                .hint("name the column of the printed figures with `column:`")
                .at("published")
        })
    }

    /// A column as values: numbers if all its cells are, and otherwise text.
    pub(super) fn values(&self, column: usize) -> Vec<Value> {
        let cells = || self.rows.iter().map(|row| &row.cells[column]);
        // Tables 1.1 and 1.10 are two tables.
        let mut spellings = HashMap::new();
        let numbers = cells().map(|cell| {
            let value = number(cell)?;
            (*spellings.entry(value.to_bits()).or_insert(cell) == cell)
                .then_some(Value::Number(value))
        });
        let numbers: Option<Vec<Value>> = numbers.collect();
        numbers.unwrap_or_else(|| cells().map(|cell| Value::Text(Text::plain(cell))).collect())
    }

    /// "row 12 of table.csv".
    pub(super) fn place(&self, row: &TextRow) -> String {
        format!("row {} of {}", row.number, self.path)
    }
}

/// A grid as a file would hold it.
fn spelt_out(grid: &Grid) -> TextTable {
    let spell = |value: &Value| match value {
        Value::Power(exponent) => exponent.to_string(),
        other => other.label().to_string(),
    };
    let row = |row: usize| TextRow {
        number: row + 1,
        cells: grid.columns().map(|column| spell(&column.values[row])).collect(),
    };
    let names = grid.columns().map(|column| column.name.clone()).collect();
    TextTable { names, rows: (0..grid.rows).map(row).collect() }
}

fn number(cell: &str) -> Option<f64> {
    cell.replace('−', "-").parse().ok().filter(|number: &f64| number.abs() < 1e100)
}

/// The decimal places of a number as it is written: 3 for `0.050` and for `5.0e-2`.
fn decimals(cell: &str) -> usize {
    let (digits, exponent) = cell.split_once(['e', 'E']).unwrap_or((cell, "0"));
    let written = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    written.saturating_add_signed(exponent.parse::<isize>().map_or(0, isize::saturating_neg))
}

/// What a value must share with a cell of the file to match it.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    /// To twelve significant digits, so that 0.1 + 0.2 matches 0.3.
    Number(String),
    Text(String),
}

impl Key {
    fn number(number: f64) -> Self {
        Self::Number(format!("{:.11e}", number + 0.0))
    }

    fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Number(number) | Value::Power(number) => Some(Self::number(*number)),
            Value::Bool(_) | Value::Text(_) | Value::Date(_) | Value::Series(_) => {
                Some(Self::Text(value.label().to_string()))
            }
            _ => None,
        }
    }
}

/// Finds the first of some values that a cell of the file spells.
pub(super) struct Lookup(HashMap<Key, usize>);

impl Lookup {
    pub(super) fn new<'a>(values: impl IntoIterator<Item = &'a Value>) -> Self {
        let mut places = HashMap::new();
        for (place, value) in values.into_iter().enumerate() {
            if let Some(key) = Key::of(value) {
                places.entry(key).or_insert(place);
            }
        }
        Self(places)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn find(&self, cell: &str) -> Option<usize> {
        let as_text = self.0.get(&Key::Text(cell.to_owned()));
        as_text.or_else(|| self.0.get(&Key::number(number(cell)?))).copied()
    }

    /// The place of the first value that matches the same cells as this one.
    pub(super) fn place(&self, value: &Value) -> Option<usize> {
        self.0.get(&Key::of(value)?).copied()
    }
}
