//! Decides which way a table runs, where a row of dates leaves that in doubt.

use std::collections::HashSet;

use super::Table;
use super::date_columns::{DateColumns, is_spelt_date};
use super::date_row::DateRow;
use super::layout::{Layout, Survey};
use super::runs::is_run;
use crate::data::read::cell::{Convention, Numerals, is_date, is_number, parse_date};
use crate::data::read::problem::{Problem, Result};
use crate::data::read::request::{Arrangement, Setting};

impl Survey<'_> {
    /// The layout of a sheet with this row of dates.
    ///
    /// The row may only describe the columns, with the days on which they were published or on which they
    /// start. It does so if a column has dates too, and the row's dates repeat; or if the rows
    /// open with their dates, and another row of the header names the columns.
    pub(super) fn across_or_down(&self, row: DateRow) -> Layout {
        match self.column_of_dates() {
            Some(Layout::Down { dates, rivals })
                if !matches!(dates.numerals, Numerals::Index(_))
                    && self.describes_columns(&row, &dates) =>
            {
                Layout::Down { dates: DateColumns { has_dated_header: true, ..dates }, rivals }
            }
            _ => Layout::Across(row),
        }
    }

    fn describes_columns(&self, row: &DateRow, dates: &DateColumns) -> bool {
        let sheet = self.sheet;
        let mut data = self.below(row.bottom()).to_vec();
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

    /// Asks what the first row of numbers is, if it holds only years that rise or fall in uneven steps.
    /// In a table without other dates, it would otherwise pass for the first observation.
    pub(super) fn require_no_row_of_years(&self) -> Result<()> {
        let (sheet, request) = (self.sheet, self.request);
        if request.layout.is_some() || request.start.is_some() || sheet.names_row.is_some() {
            return Ok(());
        }
        let numbers_in = |row: usize| -> Vec<usize> {
            (0..sheet.width(row)).filter(|&column| sheet.holds_number(row, column)).collect()
        };
        let Some(&row) = self.numeric.iter().find(|&&row| numbers_in(row).len() > 1) else {
            return Ok(());
        };
        let columns = numbers_in(row);
        let dates_in = |row: usize| -> Option<Vec<i64>> {
            let date = |&column: &usize| {
                let date = parse_date(sheet.cell(row, column), &Convention::default())?.date;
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
        // Values that merely lie in the range of years stay in it in the next row, or near it.
        let has_like_values = |&next: &usize| {
            let is_near = |&column: &usize| is_date(sheet.cell(next, column));
            dates_in(next).is_some() || (columns[0] == 0 && columns.iter().all(is_near))
        };
        if !dates_in(row).is_some_and(is_sequence)
            || self.below(row).first().is_none_or(has_like_values)
            || self.head.iter().rfind(|&&above| above < row).is_some_and(has_names)
        {
            return Ok(());
        }
        let (first, last) =
            (sheet.cell(row, columns[0]), sheet.cell(row, columns[columns.len() - 1]));
        let number = sheet.row_number(row);
        Err(Problem::new(format!(
            "{}: the numbers from {first} to {last} may be the dates of the series in the rows below",
            sheet.place(row)
        ))
        .remedies([Setting::Layout(Arrangement::Rows), Setting::Header(number)])
        .hint(format!(
            "if so, add `layout: \"rows\"`; if they name undated columns, add `header: {number}`; if they are values, add `header: 0`"
        )))
    }
}

impl Table<'_> {
    /// Adds the other reading to a problem with a wide table whose dates repeat, or whose rows are labelled
    /// with dates too.
    pub(super) fn or_in_columns(&self, problem: Problem) -> Problem {
        let (sheet, Layout::Across(dates)) = (self.sheet, &*self.layout) else { return problem };
        let labels = self.frame.body.rows.iter().take(50).map(|&row| sheet.cell(row as usize, 0));
        let condition = if dates.has_repeats(sheet) {
            format!("the dates in row {} only describe the columns", sheet.row_number(dates.row))
        } else if labels.clone().take(2).all(is_spelt_date) || is_run(labels) {
            "the first column holds the dates".to_owned()
        } else {
            return problem;
        };
        problem
            .and_hint(&format!("if {condition}, add `{}`", Setting::Layout(Arrangement::Columns)))
    }
}
