//! Reads the table of a published Monte Carlo study, for the built-in function `compare`.
//!
//! The table has one row for each printed *figure* (a number in the paper). One column holds the
//! figures, and the others say which experiment each belongs to. Entries are kept as text, because
//! the number of printed decimals matters. `compare` must find the simulated counterpart of each
//! row, so [`SpellingIndex`] matches such text with the values of a script: the entry "0.50"
//! *spells* the number 0.5. `Value::Power(a)` is the script's `power(a)`, a bandwidth of n^a for n
//! observations, which a table gives by its exponent a.

use std::collections::HashMap;

use crate::data::{TextRow, TextTable, read_text_table};
use crate::steps::prelude::*;
use crate::suggest;

/// Where the published table is: in a file, or in a *grid*, the table that a `for` loop of the
/// script gives.
#[derive(Clone, Copy)]
pub(super) enum PublishedSource<'a> {
    File(PathArg<'a>),
    Grid(&'a Grid),
}

// The argument `published` is a path or a grid.
from_value! { PublishedSource<'a> as Type::OneOf(&[Type::Path, Type::Grid]), |_|
    Value::Text(path) => Self::File(PathArg(path)),
    Value::Grid(grid) => Self::Grid(grid),
}

/// A published table, as text.
pub(super) struct Published {
    /// What messages call the table: its path as the script wrote it, or "the published grid".
    pub(super) path: String,
    /// The heads of the columns.
    pub(super) names: Vec<String>,
    /// The rows that the script's argument `where` keeps, of which there is at least one.
    pub(super) rows: Vec<TextRow>,
    /// The index of the column of the printed figures.
    pub(super) figures: usize,
    /// The most decimals of any figure in the file, since a table may drop trailing zeros.
    pub(super) digits: usize,
}

impl Published {
    /// Reads the table. `figures` names the column of the printed figures, which is by default the
    /// last.
    pub(super) fn read(
        call: &Call,
        source: PublishedSource,
        figures: Option<&Text>,
    ) -> StepResult<Self> {
        let (path, TextTable { names, rows }) = match source {
            PublishedSource::Grid(grid) => ("the published grid".to_owned(), grid_as_text(grid)),
            PublishedSource::File(path) => {
                let table = read_text_table(&path.0.as_str(), &*call.read(path)?);
                (
                    path.0.to_string(),
                    table.map_err(|reason| StepError::new(reason).at("published"))?,
                )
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
        published.digits =
            cells.filter(|cell| number(cell).is_some()).map(decimals).max().unwrap_or(0);
        Ok(published)
    }

    /// The index of the column called `name`. An error points at `argument`, which gave the name.
    pub(super) fn column(&self, name: &str, argument: &'static str) -> StepResult<usize> {
        self.names.iter().position(|column_name| column_name == name).ok_or_else(|| {
            StepError::new(format!("{} has no column `{name}`", self.path))
                .hint(suggest::hint(name, "columns", self.names.iter().map(String::as_str)))
                .at(argument)
        })
    }

    /// The indices of the columns that describe a row's experiment: all but that of the figures.
    pub(super) fn labels(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(|&column| column != self.figures)
    }

    /// Keeps the rows that meet all `conditions`, which are the script's
    /// `where: {column: values, …}`. It is an error if a list of values is empty, or if no
    /// remaining row has one of the values.
    pub(super) fn keep(&mut self, conditions: MapArg<'_>) -> StepResult<()> {
        for (name, wanted) in conditions.0 {
            let column = self.column(&name.as_str(), "where")?;
            let is_found = |value: &Value| {
                let lookup = SpellingIndex::new([value]);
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
            let lookup = SpellingIndex::new(wanted.items());
            self.rows.retain(|row| lookup.find(&row.cells[column]).is_some());
        }
        Ok(())
    }

    /// The printed figure of a row.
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
        // A column with two spellings of one number stays text: tables 1.1 and 1.10 are different
        // tables.
        let mut spellings = HashMap::new();
        let numbers = cells().map(|cell| {
            let value = number(cell)?;
            (*spellings.entry(value.to_bits()).or_insert(cell) == cell)
                .then_some(Value::Number(value))
        });
        let numbers: Option<Vec<Value>> = numbers.collect();
        numbers.unwrap_or_else(|| cells().map(|cell| Value::Text(Text::plain(cell))).collect())
    }

    /// Where a row is, for messages: "row 12 of table.csv".
    pub(super) fn place(&self, row: &TextRow) -> String {
        format!("row {} of {}", row.number, self.path)
    }
}

/// A grid as a text file would hold it.
fn grid_as_text(grid: &Grid) -> TextTable {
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

/// The number that an entry spells, if it is of a sensible size. A typeset minus sign is allowed.
fn number(cell: &str) -> Option<f64> {
    cell.replace('−', "-").parse().ok().filter(|number: &f64| number.abs() < 1e100)
}

/// The decimal places of a number as it is written: 3 for `0.050` and for `5.0e-2`.
fn decimals(cell: &str) -> usize {
    let (digits, exponent) = cell.split_once(['e', 'E']).unwrap_or((cell, "0"));
    let written = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    written.saturating_add_signed(exponent.parse::<isize>().map_or(0, isize::saturating_neg))
}

/// The form in which a script's value and an entry of the file are compared.
#[derive(PartialEq, Eq, Hash)]
enum MatchKey {
    /// A number to twelve significant digits, so that 0.1 + 0.2 matches 0.3.
    Number(String),
    Text(String),
}

impl MatchKey {
    fn number(number: f64) -> Self {
        // Adding zero turns −0 into 0.
        Self::Number(format!("{:.11e}", number + 0.0))
    }

    /// The key of a value, or `None` for a type that no entry can spell. `label` is the value as
    /// text, which for a series is its name.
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

/// An index of some values of a script, which finds the first of them that an entry of the file
/// spells.
pub(super) struct SpellingIndex(HashMap<MatchKey, usize>);

impl SpellingIndex {
    pub(super) fn new<'a>(values: impl IntoIterator<Item = &'a Value>) -> Self {
        let mut indices = HashMap::new();
        for (index, value) in values.into_iter().enumerate() {
            if let Some(key) = MatchKey::of(value) {
                indices.entry(key).or_insert(index);
            }
        }
        Self(indices)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The index of the first value that this entry spells, as text or else as a number.
    pub(super) fn find(&self, cell: &str) -> Option<usize> {
        let as_text = self.0.get(&MatchKey::Text(cell.to_owned()));
        as_text.or_else(|| self.0.get(&MatchKey::number(number(cell)?))).copied()
    }

    /// The index of the first value that matches the same entries as this value does.
    pub(super) fn place(&self, value: &Value) -> Option<usize> {
        self.0.get(&MatchKey::of(value)?).copied()
    }
}
