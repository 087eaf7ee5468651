//! Handles codes beside a year that look like its months or quarters, as Morocco's `MAR` or the
//! money stock `M1` do.
//!
//! In guessing how to read a data file, a column of such words next to the years is joined to the
//! dates. It may instead hold *codes*, which tell apart several series, and by which the `where`
//! argument of `load` picks one. This file holds the checks that prevent that guess, undo it, or
//! warn of it. The `request` is the arguments of the user's call to `load`. A [`TableFrame`] says
//! where a table has its dates and its rows of data, and a [`Selection`] is the table narrowed to
//! the rows that `where` picks.

use std::collections::{HashMap, HashSet};

use super::frame::TableFrame;
use super::parts::is_code_name;
use super::selection::Selection;
use crate::data::names::{folded, folds_to};
use crate::data::read::cell::{is_about_data, is_missing, part_named};
use crate::data::read::problem::{ReadProblem, ReadRemarks, excerpt};
use crate::data::read::request::{LoadArgument, LoadRequest, Pick, RowCondition};
use crate::data::read::sheet::DataSheet;
use crate::data::read::spec::{DateColumns, DateLayout, DatePart};

/// A column that is read as part of the dates though its name does not say so, and so may hold
/// codes.
pub(crate) struct PossibleCodes {
    pub(crate) column: usize,
    /// The `where` argument that takes the column for codes, and picks the series of the first row.
    pub(crate) pick_first: LoadArgument,
}

/// Whether the last of the `joined` columns, which together would make the dates, seems to hold
/// codes. The evidence is cells that complete no date, and are neither missing nor labels such as
/// "Total". They are more than typing errors if one of them repeats, or if the column has fewer
/// than four different cells that do complete a date.
pub(super) fn has_other_codes(sheet: &DataSheet, joined: &DateColumns, rows: &[usize]) -> bool {
    let column = joined.columns[joined.columns.len() - 1];
    let (mut parts, mut others) = (HashSet::new(), HashMap::<&str, usize>::new());
    for &row in
        rows.iter().filter(|&&row| DateColumns::plain(joined.columns[0]).is_dated(sheet, row))
    {
        let cell = sheet.cell(row, column);
        if joined.is_dated(sheet, row) {
            parts.insert(cell);
        } else if !is_missing(cell) && !is_about_data(cell) {
            *others.entry(cell).or_default() += 1;
        }
    }
    others.values().any(|&count| count > 1 || parts.len() < 4)
}

/// The column of the years and the column of months or quarters that was joined to it by a guess,
/// if any was.
fn joined_column(layout: &DateLayout, request: &LoadRequest) -> Option<(usize, usize)> {
    let DateLayout::Down { dates, .. } = layout else { return None };
    // `request.date` is empty if the script does not state the columns of the dates. `parts` says
    // what each column after the first holds, and is `QuarterOrMonth` if no name decided which.
    let is_inferred = request.date.is_empty() && dates.parts == [DatePart::QuarterOrMonth];
    is_inferred.then(|| (dates.columns[0], dates.columns[1]))
}

impl TableFrame {
    /// If `where` picks by a code in the column that was taken for months or quarters, returns the
    /// request with the column of years stated as the whole date. Case and spacing are ignored.
    pub(super) fn with_part_as_code(
        &self,
        sheet: &DataSheet,
        request: &LoadRequest,
    ) -> Option<LoadRequest> {
        let (years, parts) = joined_column(&self.layout, request)?;
        let picks = |condition: &RowCondition| {
            let code = folded(&condition.value);
            let mut rows = self.body.rows.iter().map(|&row| row as usize);
            rows.any(|row| {
                folds_to(sheet.cell(row, parts), &code) && !sheet.holds_number(row, parts)
            })
        };
        let date = LoadArgument::Date(vec![Pick::Number(years + 1)]);
        request.conditions.iter().any(picks).then(|| request.with(&date))
    }
}

impl Selection<'_> {
    /// The column of words that was guessed to be part of the dates, unless a word in its name,
    /// such as "month", confirms the guess.
    pub(super) fn possible_codes(&self, request: &LoadRequest) -> Option<PossibleCodes> {
        let (_, column) = joined_column(&self.table.layout, request)?;
        let (name, row) = (&self.table.header.names[column], self.rows[0] as usize);
        let names_part = folded(name).split(' ').any(|word| part_named(word).is_some());
        if names_part || self.table.sheet.holds_number(row, column) {
            return None;
        }
        let value = self.table.sheet.cell(row, column).to_owned();
        let pick_first = self.where_with([RowCondition { column: Some(name.clone()), value }]);
        Some(PossibleCodes { column, pick_first })
    }

    /// Warns, and offers an argument for each reading, if the column that gives the dates their
    /// months or quarters has a name such as `country`, and holds from 2 to 11 different cells.
    /// Twelve would be a full year of months.
    pub(super) fn doubt_part_named_as_code(
        &self,
        request: &LoadRequest,
        remarks: &mut ReadRemarks,
    ) {
        const ROWS_JUDGED: usize = 2000;
        let Some(PossibleCodes { column, pick_first }) = self.possible_codes(request) else {
            return;
        };
        let name = &self.table.header.names[column];
        // When R stacks columns of months or quarters into one, it puts their names under `key`.
        if !is_code_name(name) || name == "key" {
            return;
        }
        let codes: HashSet<&str> =
            self.sample(ROWS_JUDGED).map(|row| self.table.sheet.cell(row, column)).collect();
        if (2..12).contains(&codes.len()) {
            let dates =
                self.table.date_columns().iter().map(|&column| self.table.header.pick(column));
            let message = format!(
                "`{}` in {} is read as part of the dates, but may tell several series apart",
                excerpt(name),
                self.table.sheet.source
            );
            let choices = [pick_first, LoadArgument::Date(dates.collect())];
            remarks.doubts.push(ReadProblem::new(message).choose("say which", choices));
        }
    }
}
