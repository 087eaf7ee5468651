//! The names of a table's columns. They are part of the instructions for reading a sheet, which is
//! the cells of a data file.
//!
//! Given the rows of the header, of which there may be none or several, this file makes a unique
//! name for each column, and finds the column that a user's script names. Rows and columns are
//! counted from 0, but a script's `Pick::Number` counts from 1. If no name matches exactly, names
//! are compared *folded*, that is, without regard to case and spacing. A *hint* is the advice in an
//! error message.

use std::collections::{HashMap, HashSet};

use crate::data::names::{folded, folds_to, matching};
use crate::data::read::formula::unescape_formulas;
use crate::data::read::problem::{ReadProblem, Result, excerpt};
use crate::data::read::request::{LoadArgument, Pick};
use crate::data::read::sheet::DataSheet;
use crate::suggest;

/// The longest name, in bytes, by which a hint refers to a column. Past it, the hint gives the
/// number.
const LONGEST_SUGGESTED_NAME: usize = 60;

/// The rows above the data that describe the columns.
#[derive(Clone, Default)]
pub(crate) struct HeaderRows {
    /// The row that names the columns, if any does.
    pub(crate) names_row: Option<usize>,
    /// How many cells the row of names lacks at its start: R writes no name over its column of row
    /// names.
    pub(crate) shift: usize,
    /// The other rows of the header, which hold tickers, units or descriptions.
    pub(crate) others: Vec<usize>,
    /// Rows further up, beyond an empty row. They may be titles, so a name is sought in them last.
    pub(crate) distant: Vec<usize>,
}

impl HeaderRows {
    /// A header that consists of just this row of names.
    pub(crate) fn at(row: usize) -> Self {
        Self { names_row: Some(row), ..Self::default() }
    }
}

/// Counts the columns that have each name.
fn count_names(names: &[String]) -> HashMap<String, usize> {
    let mut counts = HashMap::new();
    for name in names.iter().filter(|name| !name.is_empty()) {
        *counts.entry(name.clone()).or_default() += 1;
    }
    counts
}

/// A name for each column, no two the same.
#[derive(Clone)]
pub(crate) struct Header {
    pub(crate) rows: HeaderRows,
    /// The name of each column. A column that the file does not name is called "column 2" or the
    /// like.
    pub(crate) names: Vec<String>,
    /// Whether the file names each column.
    pub(crate) is_named: Vec<bool>,
}

impl Header {
    /// Names the first `width` columns of the sheet. A repeated name is extended with the column's
    /// cell in another row of the header, and failing that with the column's number.
    pub(crate) fn new(sheet: &DataSheet, header_rows: HeaderRows, width: usize) -> Self {
        let written = |column: usize| {
            Some(sheet.name(header_rows.names_row?, column.checked_sub(header_rows.shift)?))
        };
        // `unescape_formulas` removes the apostrophes that keep a spreadsheet from running a name
        // such as `=x` as a formula.
        let mut names: Vec<String> = (0..width)
            .map(|column| unescape_formulas(&written(column).unwrap_or_default()))
            .collect();
        let is_named: Vec<bool> = names.iter().map(|name| !name.is_empty()).collect();

        // Where names repeat, another row may tell the columns apart. Its text holds for the empty
        // cells to the right, as a merged cell does. The longer names are kept if more of them
        // differ.
        for &other in &header_rows.others {
            let counts = count_names(&names);
            let mut group = String::new();
            let mut longer = names.clone();
            for (column, name) in longer.iter_mut().enumerate() {
                if !sheet.cell(other, column).is_empty() {
                    group = excerpt(&sheet.name(other, column));
                }
                if counts.get(name).is_some_and(|&count| count > 1) && !group.is_empty() {
                    *name = if Some(other) < header_rows.names_row {
                        format!("{group} {name}")
                    } else {
                        format!("{name} {group}")
                    };
                }
            }
            if count_names(&longer).len() > counts.len() {
                names = longer;
            }
        }
        let (counts, mut taken) = (count_names(&names), HashSet::new());
        for (column, name) in names.iter_mut().enumerate() {
            if name.is_empty() {
                *name = format!("column {}", column + 1);
            } else if counts[name] > 1 {
                *name = format!("{name} (column {})", column + 1);
            }
            while !taken.insert(name.clone()) {
                *name = format!("{name} (column {})", column + 1);
            }
        }
        Self { rows: header_rows, names, is_named }
    }

    /// Finds the column that a script picks by number or by name. If no column has the name, it is
    /// sought in the cells of the header and in the descriptions that a Stata file gives its
    /// columns (`sheet.labels`), and lastly in the distant rows. Those searches cover only
    /// `choices`, the columns of values, which an error also lists.
    pub(crate) fn find(&self, sheet: &DataSheet, pick: &Pick, choices: &[usize]) -> Result<usize> {
        let source = &sheet.source;
        let name = match pick {
            Pick::Number(number) if *number <= self.names.len() => return Ok(number - 1),
            Pick::Number(number) => {
                let count = suggest::counted(self.names.len(), "column");
                return Err(ReadProblem::new(format!(
                    "{source} has {count}, so there is no column {number}"
                ))
                .at("column"));
            }
            Pick::Name(name) => name,
        };
        let mut found = matching(name, self.names.iter().map(String::as_str));
        if found.is_empty() {
            let wanted = folded(name);
            let is_described = |&column: &usize| {
                let cells = self
                    .rows
                    .names_row
                    .iter()
                    .chain(&self.rows.others)
                    .map(|&row| sheet.cell(row, column));
                cells
                    .chain(sheet.labels.get(column).map(String::as_str))
                    .any(|text| folds_to(text, &wanted))
            };
            found = choices.iter().copied().filter(is_described).collect();
        }
        if found.is_empty() {
            let wanted = folded(name);
            let is_described = |&column: &usize| {
                self.rows.distant.iter().any(|&row| folds_to(sheet.cell(row, column), &wanted))
            };
            found = choices.iter().copied().filter(is_described).collect();
        }
        match *found {
            [column] => Ok(column),
            [] => {
                let names: Vec<String> =
                    choices.iter().map(|&column| excerpt(&self.names[column])).collect();
                Err(ReadProblem::new(format!("{source} has no column `{name}`"))
                    .hint(suggest::hint(
                        name,
                        "columns of numbers",
                        names.iter().map(String::as_str),
                    ))
                    .at("column"))
            }
            _ => Err(ReadProblem::new(format!("{source} has several columns called `{name}`"))
                .choose(
                    "pick one",
                    found.iter().map(|&column| LoadArgument::Column(self.pick(column))),
                )
                .at("column")),
        }
    }

    /// The column's cells in all the rows of the header. The list is empty if the header is a
    /// single row, or if its row of names is shifted and so does not line up with the columns.
    pub(crate) fn descriptions(&self, sheet: &DataSheet, column: usize) -> Vec<String> {
        let HeaderRows { names_row, others, distant, shift } = &self.rows;
        let is_single = *shift > 0 || others.len() + distant.len() == 0;
        let rows = names_row.iter().chain(others).chain(distant).filter(|_| !is_single);
        rows.map(|&row| sheet.name(row, column)).filter(|text| !text.is_empty()).collect()
    }

    /// How a hint should tell the script to pick this column: by its name if that is easy to write.
    pub(crate) fn pick(&self, column: usize) -> Pick {
        let name = &self.names[column];
        let is_plain = self.is_named[column]
            && name.len() <= LONGEST_SUGGESTED_NAME
            && !name.contains(['"', '{', '}', '\\']);
        if is_plain { Pick::Name(name.clone()) } else { Pick::Number(column + 1) }
    }
}
