//! Decides which way a table runs, where a row of dates leaves that in doubt.
//!
//! This is part of guessing how to read a data file. A row of dates usually makes a table *wide*,
//! with a series in each row below it. But it may only describe the columns of a table whose dates
//! run down.
//!
//! The judgement rests on a [`SheetSurvey`], a sample of the file's rows. Its `head` is the first
//! rows that are not empty, its `numeric_rows` are the sampled rows that hold a number, and its
//! `request` is the arguments of the user's call to `load`. A [`Selection`] is the table at a later
//! stage, when the layout has been chosen and rows are being picked from it.

use std::collections::HashSet;

use super::date_columns::is_non_numeric_date;
use super::layout::SheetSurvey;
use super::runs::runs_like_dates;
use super::selection::Selection;
use crate::data::read::cell::{DateConvention, Numerals, is_date, is_number, parse_date};
use crate::data::read::problem::{ReadProblem, Result};
use crate::data::read::request::{Arrangement, LoadArgument};
use crate::data::read::spec::{DateColumns, DateLayout, DateRow};

impl SheetSurvey<'_> {
    /// Chooses the layout of a sheet that has this row of dates: wide, unless a column has dates
    /// too and the row only describes the columns, say with the days on which they were published.
    /// A column of observation numbers (`Numerals::Index`) does not count as dates.
    pub(super) fn across_or_down(&self, row: DateRow) -> DateLayout {
        match self.column_of_dates() {
            Some(DateLayout::Down { dates, rivals })
                if !matches!(dates.numerals, Numerals::Index(_))
                    && self.describes_columns(&row, &dates) =>
            {
                DateLayout::Down { dates: DateColumns { has_dated_header: true, ..dates }, rivals }
            }
            _ => DateLayout::Across(row),
        }
    }

    /// Whether the row of dates only describes the columns, while the columns `dates` date the
    /// observations. The dates in those columns must vary. Then it is enough that the row's dates
    /// repeat, or that the rows of data open with their dates and another row of the header gives
    /// each column of values a different name.
    fn describes_columns(&self, row: &DateRow, dates: &DateColumns) -> bool {
        let sheet = self.sheet;
        let mut data = self.numeric_rows_below(row.lowest_row()).to_vec();
        data.retain(|&row| dates.is_dated(sheet, row));
        // The rows of a wide table may each have a date too, such as that of their last update.
        let varies =
            data.windows(2).any(|pair| dates.text(sheet, pair[0]) != dates.text(sheet, pair[1]));
        if !varies {
            return false;
        }
        let mut columns = row.columns.clone();
        columns.retain(|&column| data.iter().any(|&row| sheet.holds_number(row, column)));
        let names_columns = |&names: &usize| {
            let mut seen = HashSet::new();
            let mut cells = columns.iter().map(|&column| sheet.cell(names, column));
            cells.all(|cell| {
                !cell.is_empty() && !is_number(cell) && !is_date(cell) && seen.insert(cell)
            })
        };
        let header = self.head.iter().take_while(|&&above| above < data[0]);
        let is_labelled = sheet.cells(data[0]).take(dates.columns[0]).any(|cell| !cell.is_empty());
        row.has_repeats(sheet)
            || !is_labelled && header.filter(|&&above| above != row.row).any(names_columns)
    }

    /// Fails with a question if the first row with several numbers holds only years that rise or
    /// fall. This runs when no dates were found, as happens if the years take uneven steps. The row
    /// would otherwise pass for the first observation.
    pub(super) fn require_no_row_of_years(&self) -> Result<()> {
        let (sheet, request) = (self.sheet, self.request);
        // The script has settled the question if it states the layout, the first date or the
        // header.
        if request.layout.is_some() || request.start.is_some() || sheet.names_row.is_some() {
            return Ok(());
        }
        let numbers_in = |row: usize| -> Vec<usize> {
            (0..sheet.width(row)).filter(|&column| sheet.holds_number(row, column)).collect()
        };
        let Some(&row) = self.numeric_rows.iter().find(|&&row| numbers_in(row).len() > 1) else {
            return Ok(());
        };
        let columns = numbers_in(row);
        // Gives the row's numbers as counts of periods, if all are dates from 1500 to 2199.
        // `position` is the date as a year with a fraction.
        let dates_in = |row: usize| -> Option<Vec<i64>> {
            let date = |&column: &usize| {
                let date = parse_date(sheet.cell(row, column), &DateConvention::default())?.date;
                (1500.0..2200.0).contains(&date.position()).then_some(date.ordinal)
            };
            columns.iter().map(date).collect()
        };
        let is_sequence =
            |dates: Vec<i64>| dates.is_sorted_by(|a, b| a < b) || dates.is_sorted_by(|a, b| a > b);
        let has_names = |&above: &usize| {
            let names: HashSet<&str> =
                columns.iter().map(|&column| sheet.cell(above, column)).collect();
            names.len() == columns.len() && !names.contains("")
        };
        // Values that merely look like years are followed by a row whose numbers look like dates
        // too.
        let has_like_values = |&next: &usize| {
            let is_near = |&column: &usize| is_date(sheet.cell(next, column));
            dates_in(next).is_some() || (columns[0] == 0 && columns.iter().all(is_near))
        };
        if !dates_in(row).is_some_and(is_sequence)
            || self.numeric_rows_below(row).first().is_none_or(has_like_values)
            || self.head.iter().rfind(|&&above| above < row).is_some_and(has_names)
        {
            return Ok(());
        }
        let (first, last) =
            (sheet.cell(row, columns[0]), sheet.cell(row, columns[columns.len() - 1]));
        let number = sheet.row_number(row);
        Err(ReadProblem::new(format!(
            "{}: the numbers from {first} to {last} may be the dates of the series in the rows below",
            sheet.place(row)
        ))
        .remedies([LoadArgument::Layout(Arrangement::Rows), LoadArgument::Header(number)])
        .hint(format!(
            "if so, add `layout: \"rows\"`; if they name undated columns, add `header: {number}`; if they are values, add `header: 0`"
        )))
    }
}

impl Selection<'_> {
    /// Adds to an error about a wide table the hint to read it by columns, if its dates repeat or
    /// if its first column holds dates too.
    pub(super) fn suggest_columns(&self, problem: ReadProblem) -> ReadProblem {
        let (sheet, DateLayout::Across(dates)) = (self.table.sheet, &self.table.layout) else {
            return problem;
        };
        const ROWS_JUDGED: usize = 50;
        let labels =
            self.frame.body.rows.iter().take(ROWS_JUDGED).map(|&row| sheet.cell(row as usize, 0));
        let condition = if dates.has_repeats(sheet) {
            format!("the dates in row {} only describe the columns", sheet.row_number(dates.row))
        } else if labels.clone().take(2).all(is_non_numeric_date) || runs_like_dates(labels) {
            "the first column holds the dates".to_owned()
        } else {
            return problem;
        };
        problem.and_hint(&format!(
            "if {condition}, add `{}`",
            LoadArgument::Layout(Arrangement::Columns)
        ))
    }
}
