//! A sheet (the cells of a data file) viewed as a table of a known shape: finds the cell of each
//! date and value, and names that cell in messages. It serves both the code that guesses how to
//! read the file and the code that then reads the values, and guesses nothing itself.
//!
//! The *position* of an observation is its row, and the *line* of a series is its column. In a
//! *wide* table, whose dates run across a row, it is the other way round. Rows and columns are
//! counted from 0.

use std::borrow::Cow;
use std::sync::Arc;

use super::{DateColumns, DateRow, Header};
use crate::data::Frequency;
use crate::data::read::cell::year_of;
use crate::data::read::problem::{ReadProblem, excerpt};
use crate::data::read::sheet::DataSheet;

/// Where a table has its dates.
#[derive(Clone)]
pub(crate) enum DateLayout {
    /// The dates run down one or more columns, so each row is an observation.
    Down {
        /// The columns of a date, coarsest part first, with any `pattern`, which is the format of
        /// the dates that the user's script states.
        dates: DateColumns,
        /// Other columns that could hold the dates. The code that guesses checks that they agree
        /// with `dates`, and they play no part in reading the values.
        rivals: Vec<usize>,
    },
    /// The dates run across a row, and each row below them is a series.
    Across(DateRow),
    /// The table has no dates, and each row is an observation.
    Undated,
}

/// The number of positions that each year has in a table of [`Seasons`]. Quarters use the first
/// four.
pub(crate) const POSITIONS_PER_YEAR: u32 = 12;

/// The *seasons*, which are the months or quarters, of a table that holds one series with the years
/// running the other way.
///
/// In such a table, the position of an observation is `POSITIONS_PER_YEAR * y + s`, where `y` is
/// the row (in a wide table, the column) of its year, and `s` is the index of its season in
/// `lines`.
#[derive(Clone)]
pub(crate) struct Seasons {
    pub(crate) frequency: Frequency,
    /// The months or quarters, in the file's order.
    pub(crate) lines: Vec<Season>,
}

/// One month or quarter in a table of years by seasons.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Season {
    /// The column of the season's values, or their row if the years run across.
    pub(crate) line: usize,
    /// The season's number in the calendar year, from 1.
    pub(crate) number: i64,
}

impl Seasons {
    /// The season of the observation at this position.
    fn at(&self, position: u32) -> Season {
        self.lines[(position % POSITIONS_PER_YEAR) as usize]
    }
}

/// A sheet, with the names of its columns and the place of its dates.
pub(crate) struct SheetTable<'a> {
    pub(crate) sheet: &'a DataSheet<'a>,
    pub(crate) header: Arc<Header>,
    pub(crate) layout: DateLayout,
    /// The months or quarters, if the table is one series of years by seasons.
    pub(crate) seasons: Option<Seasons>,
}

impl<'a> SheetTable<'a> {
    pub(crate) fn is_dated(&self) -> bool {
        !matches!(self.layout, DateLayout::Undated)
    }

    /// Whether the table is wide: its dates run across a row.
    pub(crate) fn is_across(&self) -> bool {
        matches!(self.layout, DateLayout::Across(_))
    }

    /// Whether each position is simply a row, and each line a column.
    pub(crate) fn runs_down(&self) -> bool {
        !self.is_across() && self.seasons.is_none()
    }

    /// The columns that hold dates, or in a wide table stand under them.
    pub(crate) fn date_columns(&self) -> &[usize] {
        match &self.layout {
            DateLayout::Down { dates, .. } => &dates.columns,
            DateLayout::Across(dates) => &dates.columns,
            DateLayout::Undated => &[],
        }
    }

    /// The columns that neither hold dates nor stand under them.
    pub(crate) fn other_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.header.names.len()).filter(|column| match &self.layout {
            DateLayout::Down { dates, .. } => !dates.columns.contains(column),
            DateLayout::Across(dates) => dates.columns.binary_search(column).is_err(),
            DateLayout::Undated => true,
        })
    }

    /// The row of the observation at this position, or `None` in a wide table.
    pub(crate) fn row_of(&self, position: u32) -> Option<u32> {
        let (row, _) = self.value_cell(0, position);
        (!self.is_across()).then_some(row as u32)
    }

    /// The row and column of the value that the series in `line` has at `position`. In a table of
    /// seasons the position alone decides, and `line` is ignored.
    pub(crate) fn value_cell(&self, line: usize, position: u32) -> (usize, usize) {
        let (along, line) = match &self.seasons {
            Some(seasons) => (position / POSITIONS_PER_YEAR, seasons.at(position).line),
            None => (position, line),
        };
        if self.is_across() { (line, along as usize) } else { (along as usize, line) }
    }

    /// The text of the value that the series in `line` has at `position`.
    pub(crate) fn value_text(&self, line: usize, position: u32) -> &'a str {
        let (row, column) = self.value_cell(line, position);
        self.sheet.cell(row, column)
    }

    /// The row and column of the date at this position, or of its first part if it takes several
    /// cells.
    pub(crate) fn date_cell(&self, position: u32) -> (usize, usize) {
        let (row, column) = self.value_cell(0, position);
        match &self.layout {
            DateLayout::Down { dates, .. } => (row, dates.columns[0]),
            DateLayout::Across(dates) => (dates.row, column),
            DateLayout::Undated => (row, 0),
        }
    }

    /// The text of a row's date. If the dates do not run down, this is the row's first cell.
    pub(crate) fn row_date(&self, row: u32) -> Cow<'a, str> {
        match &self.layout {
            DateLayout::Down { dates, .. } => dates.text(self.sheet, row as usize),
            _ => Cow::Borrowed(self.sheet.cell(row as usize, 0)),
        }
    }

    /// The date at this position as one text that can be parsed, however many cells it is spread
    /// over.
    pub(crate) fn date_text(&self, position: u32) -> Cow<'a, str> {
        let (row, column) = self.date_cell(position);
        let text = match &self.layout {
            DateLayout::Across(dates) => dates.text(self.sheet, column),
            _ => self.row_date(row as u32),
        };
        let Some(seasons) = &self.seasons else { return text };
        // The text is a year, perhaps like `FY2016`. With its season it becomes `2016Q1` or
        // `2016M1`.
        let unit = if seasons.frequency == Frequency::Quarterly { 'Q' } else { 'M' };
        let year = year_of(&text).map_or(text.into_owned(), |year| format!("{year:04}"));
        Cow::Owned(format!("{year}{unit}{}", seasons.at(position).number))
    }

    /// The date at this position for a message: as the file has it, before a stated format rewrites
    /// it.
    pub(crate) fn written_date(&self, position: u32) -> Cow<'a, str> {
        let (row, column) = self.date_cell(position);
        match &self.layout {
            DateLayout::Down { dates, .. } if dates.pattern.is_some() => {
                dates.written(self.sheet, row)
            }
            DateLayout::Across(dates) if dates.pattern.is_some() => {
                self.sheet.cell(row, column).into()
            }
            _ => self.date_text(position),
        }
    }

    /// Names a column in a message, as "column `gdp`", or as "column 2" if the file gives it no
    /// name.
    pub(crate) fn column_place(&self, column: usize) -> String {
        match self.header.is_named.get(column) {
            Some(true) => format!("column `{}`", excerpt(&self.header.names[column])),
            _ => format!("column {}", column + 1),
        }
    }

    /// Names the cell of a value in a message, as "prices.csv, row 12, column `gdp`".
    pub(crate) fn value_place(&self, line: usize, position: u32) -> String {
        let (row, column) = self.value_cell(line, position);
        format!("{}, {}", self.sheet.place(row), self.column_place(column))
    }

    /// Names the cell of a date in a message, as "prices.csv, row 12, column `date`".
    pub(crate) fn date_place(&self, position: u32) -> String {
        let (row, column) = self.date_cell(position);
        format!("{}, {}", self.sheet.place(row), self.column_place(column))
    }

    /// Names a position in a message, as "row 12", or in a wide table as "column 12".
    pub(crate) fn short_place(&self, position: u32) -> String {
        match self.row_of(position) {
            Some(row) => format!("row {}", self.sheet.row_number(row as usize)),
            None => format!("column {}", position + 1),
        }
    }

    /// The error that the date at this position cannot be parsed.
    pub(crate) fn bad_date(&self, position: u32) -> ReadProblem {
        let (row, column) = self.date_cell(position);
        let problem =
            not_a_date(self.sheet, row, &self.column_place(column), &self.written_date(position));
        // The error's hint is to leave out the row. It is dropped for a wide table, where that row
        // holds all the dates.
        if self.is_across() { ReadProblem::new(problem.message) } else { problem }
    }
}

/// The error that `text` is no date. `column` names its column as a message does.
pub(crate) fn not_a_date(sheet: &DataSheet, row: usize, column: &str, text: &str) -> ReadProblem {
    let cause = if text.is_empty() {
        "the date is missing".to_owned()
    } else {
        format!("\"{}\" is not a date", excerpt(text))
    };
    ReadProblem::new(format!("{}, {column}: {cause}", sheet.place(row))).hint(format!(
        "correct it, or leave the row out with `ignore_rows: {}`",
        sheet.row_number(row)
    ))
}
