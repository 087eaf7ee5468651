//! Tells the user of *strays*: numbers in a data file that lie outside the rows and columns that
//! are read.
//!
//! This runs after the guess at where a table's data are, and changes nothing in it. A stray may be
//! an observation that was mistaken for a header or a footer, so it gets a warning. If its *label*,
//! the text in place of its date, explains it, then it gets at most a milder note.
//! `is_plainly_about_data` is true of such labels as "Total" or "Source:". `is_about_data` also
//! accepts "base" and "year", which could label an observation too.
//!
//! A *wide* table has its dates across a row (`is_across`). A table of *seasons* has one series,
//! with the years one way and their months or quarters the other. A table `runs_down` if it is
//! neither. The methods belong to [`Selection`], which is a `table` with the `rows` of it that the
//! user's script picks, by its `conditions`.

use super::selection::Selection;
use crate::data::read::cell::{is_about_data, is_date, is_plainly_about_data, part_of_year};
use crate::data::read::problem::{ReadRemarks, SAVE_FORMULAS, excerpt};
use crate::data::read::spec::DateLayout;
use crate::suggest::{counted, listing};

/// The label in quotes and brackets, to follow a place in a message. An empty label gives nothing.
fn quoted(label: &str) -> String {
    if label.is_empty() { String::new() } else { format!(" (\"{}\")", excerpt(label)) }
}

/// The end of a message about a row, which counts the further rows like it.
fn and_more(count: usize) -> String {
    if count == 0 {
        String::new()
    } else {
        format!(", with {} below it", counted(count, "more row"))
    }
}

impl Selection<'_> {
    /// Adds the notes and warnings about all the strays. `named_column` is the only column that is
    /// read, if the script names one.
    pub(super) fn report_strays(&self, named_column: Option<usize>, remarks: &mut ReadRemarks) {
        // `body.above` and `body.below` list the rows with numbers above and below the data.
        let (sheet, body) = (self.table.sheet, &self.frame.body);
        self.report_beside_seasons(remarks);
        self.report_unsaved_formulas(named_column.filter(|_| self.table.runs_down()), remarks);
        if self.table.is_across() {
            return self.report_stray_column(remarks);
        }
        let label = |row: usize| match &self.table.layout {
            DateLayout::Down { dates, .. } => dates.written(sheet, row).into_owned(),
            _ => sheet.name(row, 0),
        };
        // Where series stand side by side, a longer one goes on below the end of the named one. A
        // row with neither a date nor a cell of the named column belongs to such a series.
        let concerns_series = |&&row: &&usize| {
            let is_of_others = |column| sheet.cell(row, column).is_empty() && label(row).is_empty();
            !named_column.is_some_and(is_of_others)
        };
        let numbers = |row: usize| {
            let columns =
                (0..sheet.width(row)).filter(move |&column| sheet.holds_number(row, column));
            columns.map(move |column| sheet.cell(row, column))
        };
        // A row labelled "base" is explained if it gives the base of a price index or the like,
        // which is a date or the level 100.
        let is_base =
            |number: &str| is_date(number) || number.replace(',', ".").parse() == Ok(100.0);
        let is_explained = |&&row: &&usize| {
            let label = label(row);
            is_plainly_about_data(&label) || (is_about_data(&label) && numbers(row).all(is_base))
        };

        // Identifiers and counts in a header are whole numbers, so a row with decimals gets a note
        // even if its label explains it.
        let has_decimals = |&&row: &&usize| {
            numbers(row).any(|number| {
                number.trim_end_matches('0').trim_end_matches(['.', ',']).contains(['.', ','])
            })
        };
        if let Some(&row) = body.above.iter().filter(is_explained).find(has_decimals) {
            let (place, label) = (sheet.place(row), quoted(&label(row)));
            remarks
                .notes
                .push(format!("{place}{label} is taken for part of the header, and left out"));
        }

        let mut above = body.above.iter().filter(concerns_series).filter(|row| !is_explained(row));
        if let Some(&row) = above.next() {
            let (place, label, more) =
                (sheet.place(row), quoted(&label(row)), and_more(above.count()));
            remarks.warnings.push(match (self.table.is_dated(), Some(row) == self.table.header.rows.names_row) {
                (true, false) => format!("{place} has numbers but no date{label}, and is left out{more}"),
                (false, false) => format!("{place} is taken for part of the header, and left out{more}"),
                (_, true) => format!("{place}{label} has numbers, but is taken for the header; `header: {}` says that it is", sheet.row_number(row)),
            });
        }
        // The footer gets a warning from its first unexplained row on, or a note if it has none.
        let below: Vec<&usize> = body.below.iter().filter(concerns_series).collect();
        let doubtful = below.iter().position(|row| !is_explained(row));
        if let [row, more @ ..] = &below[doubtful.unwrap_or(0)..] {
            let (place, label, more) =
                (sheet.place(**row), quoted(&label(**row)), and_more(more.len()));
            let remark = format!("{place}{label} is taken for a footer, and left out{more}");
            if doubtful.is_some() { &mut remarks.warnings } else { &mut remarks.notes }
                .push(remark);
        }
    }

    /// Warns of a workbook's formulas that stand for dates or values but have no saved results, and
    /// so read as empty cells. `column` is the only column of values that is read, if the script
    /// names one.
    fn report_unsaved_formulas(&self, column: Option<usize>, remarks: &mut ReadRemarks) {
        let sheet = self.table.sheet;
        let is_observation = |row: u32| {
            // A row with nothing but such formulas is empty, and so has not been taken for data.
            let is_empty = || {
                let row = row as usize;
                row >= sheet.height() || (sheet.is_blank(row) && !sheet.is_ignored(row))
            };
            Some(row as usize) > self.table.header.rows.names_row
                && (self.rows.binary_search(&row).is_ok() || is_empty())
        };
        let is_read = |other: usize| {
            column.is_none_or(|column| column == other)
                || self.table.date_columns().contains(&other)
        };
        let all = sheet.unsaved_formulas.iter();
        let mut lost =
            all.filter(|&&(row, column)| is_read(column as usize) && is_observation(row));
        if let Some(&(row, column)) = lost.next() {
            remarks.warnings.push(format!(
                "{}, {}: the formula has no saved result, so its value is missing ({} in all); {SAVE_FORMULAS}",
                sheet.place(row as usize),
                self.table.column_place(column as usize),
                counted(lost.count() + 1, "such cell")
            ));
        }
    }

    /// In a table of seasons, notes the columns or rows of numbers that are no month or quarter.
    /// The `line` of a season is its column, or its row in a wide table.
    fn report_beside_seasons(&self, remarks: &mut ReadRemarks) {
        let (sheet, Some(seasons)) = (self.table.sheet, &self.table.seasons) else { return };
        let is_other = |line: &usize| seasons.lines.iter().all(|season| season.line != *line);
        let others: Vec<String> = if self.table.is_across() {
            let rows = self.rows.iter().map(|&row| row as usize).filter(is_other);
            let rows = rows.filter(|&row| !is_about_data(sheet.cell(row, 0)));
            rows.map(|row| format!("row {}{}", sheet.row_number(row), quoted(sheet.cell(row, 0))))
                .collect()
        } else {
            const ROWS_JUDGED: usize = 200;
            let is_series = |&column: &usize| {
                let name = &self.table.header.names[column];
                !is_about_data(name)
                    && self
                        .conditions
                        .iter()
                        .all(|condition| condition.column.as_ref() != Some(name))
                    && self.sample(ROWS_JUDGED).any(|row| sheet.holds_number(row, column))
            };
            let columns = self.table.other_columns().filter(is_other).filter(is_series);
            columns.map(|column| self.table.column_place(column)).collect()
        };
        if !others.is_empty() {
            remarks.notes.push(format!(
                "{} is read as one {} series, without {}",
                sheet.source,
                seasons.frequency.name(),
                listing(others, "and")
            ));
        }
    }

    /// Warns of the first value in a wide table that stands among the dated columns, or seems to
    /// continue them, but has no date above it. Tables whose years have a row of their own
    /// (`dates.years`) are not checked.
    fn report_stray_column(&self, remarks: &mut ReadRemarks) {
        let (sheet, DateLayout::Across(dates)) = (self.table.sheet, &self.table.layout) else {
            return;
        };
        let (row, last) = (self.rows[0] as usize, dates.columns[dates.columns.len() - 1]);
        let is_stray = |&column: &usize| {
            let label = sheet.cell(dates.row, column);
            // The heading may be a date that was lost: it is empty, a spreadsheet's `####` or
            // error, or a month or quarter without its year.
            let is_period =
                label.is_empty() || label.starts_with('#') || part_of_year(label).is_some();
            let is_among = (dates.columns[0]..last).contains(&column);
            // The column just after the last date continues the series if its heading is like
            // `Est. 2024`, but not if it is like `Change since 2020`.
            let goes_on = column == last + 1
                && label.contains(char::is_numeric)
                && !is_about_data(&label.replace(char::is_numeric, ""));
            sheet.holds_number(row, column)
                && !is_about_data(label)
                && (is_among || goes_on || (is_period && (column > last || !label.is_empty())))
        };
        if let Some(column) =
            self.table.other_columns().find(is_stray).filter(|_| dates.years.is_none())
        {
            let (place, label) = (sheet.place(row), quoted(sheet.cell(dates.row, column)));
            remarks.warnings.push(format!(
                "{place}, column {}{label} has a number but no date, and is left out",
                column + 1
            ));
        }
    }
}
