//! Guesses which of the rows above a table's data names its columns, and which others describe
//! them.
//!
//! This is part of guessing how to read a data file, and runs once the first row of data is known.
//! Above it there may be titles, notes, and a header of no, one or several rows. Rows and columns
//! are counted from 0.

use std::collections::HashSet;
use std::ops::Range;

use crate::data::read::cell::{is_date, is_number, role_of};
use crate::data::read::sheet::{DataSheet, SheetFormat};
use crate::data::read::spec::HeaderRows;

/// The most rows that a header can have.
const MOST_ROWS: usize = 50;

impl HeaderRows {
    /// Finds the header among the rows `above`, which end at the first row of data. `date_columns`
    /// hold the table's dates. The result has the row of names, the `others` that belong to the
    /// header, the `distant` rows that a blank row cuts off from it, and the `shift`, which counts
    /// the cells that the row of names lacks at its start.
    ///
    /// The row that names most columns wins. Ties go to a row with a word such as "date" over the
    /// dates, then to the unbroken group of rows nearest the data, and then to the top row (the
    /// bottom one, if spaces separate the cells). `has_row_of_dates` says that the header lists
    /// facts about each column, such as its date of publication. All its rows then form one group,
    /// and what counts first is how many different names a row has.
    pub(super) fn find(
        sheet: &DataSheet,
        above: Range<usize>,
        date_columns: &[usize],
        has_row_of_dates: bool,
    ) -> Self {
        // The user's script may state the row of names, or with `Some(None)` that there is none.
        match sheet.names_row {
            Some(Some(row)) if above.contains(&row) => {
                return Self {
                    others: (row + 1..above.end).take(MOST_ROWS).collect(),
                    ..Self::at(row)
                };
            }
            Some(None) if above.start == 0 => return Self::default(),
            _ => {}
        }
        let width = sheet.width(above.end);
        let is_spaced = matches!(sheet.format, SheetFormat::Spaced(_));
        // `role_of` recognises headings of dates, such as "date" or "year".
        let names_dates =
            |row| date_columns.iter().any(|&column| role_of(sheet.cell(row, column)).is_some());
        // R writes no name over its first column, so that row of names is one cell short.
        let shift = |row| {
            usize::from(
                is_spaced
                    && sheet.width(row) + 1 == width
                    && date_columns == [0]
                    && !names_dates(row),
            )
        };
        let count_names = |row| {
            let is_name = |&(column, cell): &(usize, &str)| {
                !cell.is_empty() && !date_columns.contains(&(column + shift(row)))
            };
            sheet.cells(row).enumerate().filter(is_name).count()
        };
        // The candidates are listed upwards, from the row nearest the data.
        let mut rows: Vec<usize> =
            above.rev().filter(|&row| !sheet.is_blank(row)).take(MOST_ROWS).collect();
        let nearest = rows.windows(2).take_while(|pair| pair[0] == pair[1] + 1).count();
        let top_of_nearest_group =
            rows.get(nearest).copied().filter(|_| !has_row_of_dates).unwrap_or_default();
        let distinct_names = |row| {
            let is_name = |&(column, cell): &(usize, &str)| {
                !cell.is_empty()
                    && !date_columns.contains(&column)
                    && !is_date(cell)
                    && !is_number(cell)
            };
            let names = sheet.cells(row).enumerate().take(width).filter(is_name);
            names.map(|(_, name)| name).collect::<HashSet<_>>().len()
        };
        // If spaces separate the cells, every word of a title is a cell, so only the width marks a
        // header.
        rows.retain(|&row| {
            count_names(row) > 0
                && (!is_spaced || sheet.width(row) + shift(row) == width || names_dates(row))
        });
        // The count of names is capped, as a title may have more commas than the table has columns.
        let rank = |&row: &usize| {
            (
                if has_row_of_dates { distinct_names(row) } else { 0 },
                count_names(row).min(width.saturating_sub(date_columns.len()).max(1)),
                names_dates(row),
                row >= top_of_nearest_group,
            )
        };
        let row = rows
            .iter()
            .copied()
            .max_by_key(|row| (rank(row), if is_spaced { *row } else { usize::MAX - row }));
        let (others, distant) = rows
            .into_iter()
            .rev()
            .filter(|&other| Some(other) != row)
            .partition(|&other| other >= top_of_nearest_group);
        Self { names_row: row, shift: row.map_or(0, shift), others, distant }
    }
}
