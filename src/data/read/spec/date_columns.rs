//! Says which columns give each row of a table its date. This is part of the instructions for
//! reading a sheet, which is the cells of a data file.
//!
//! A date may stand in one cell, or be spread over several, such as a year and a month. This file
//! joins such cells into one text for the parser of dates. Rows and columns are counted from 0. The
//! *sniffer* is the code that guesses the instructions by looking at the sheet.

use std::borrow::Cow;

use crate::data::read::cell::{
    DateConvention, Numerals, Pattern, parse_date, part_of_year, year_of,
};
use crate::data::read::sheet::DataSheet;
use crate::data::{Date, Frequency};

/// What a bare number counts in a column that continues a date. Text such as `Q1` or `9:30` needs
/// no help.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DatePart {
    /// A quarter or a month, which is settled later from all the dates together.
    QuarterOrMonth,
    /// A half-year.
    Half,
    Quarter,
    Month,
    Week,
    /// The day of the month, or the day of the year if it follows a year.
    Day,
    Hour,
    Minute,
    /// A time of day without colons, such as `930` or `93000`, to be padded to this number of
    /// digits.
    Clock(usize),
}

/// The columns that hold the dates: one whole date, or the start of a date and then its finer
/// parts.
#[derive(Clone)]
pub(crate) struct DateColumns {
    /// The columns, coarsest part first.
    pub(crate) columns: Vec<usize>,
    /// What each column after the first holds. It is empty if there is a `pattern`.
    pub(crate) parts: Vec<DatePart>,
    /// What the sniffer takes a bare number in these columns to count, such as years or spreadsheet
    /// days.
    pub(crate) numerals: Numerals,
    /// The `date_format` that the user's script states, in the manner of `strptime`. It describes
    /// the cells joined by spaces.
    pub(crate) pattern: Option<Pattern>,
    /// Whether the sniffer joined unnamed columns only because their numbers run like dates.
    pub(crate) is_guessed: bool,
    /// Whether the sniffer preferred these columns to a row of dates in the header.
    pub(crate) has_dated_header: bool,
}

/// Completes a lone month or quarter, such as `Feb`, with the year of the nearest earlier cell that
/// has one, such as `2020 Jan`. `before` gives those cells, nearest first. Other text is returned
/// unchanged.
pub(crate) fn with_year<'a>(text: &'a str, before: impl Iterator<Item = &'a str>) -> Cow<'a, str> {
    let year = || {
        // `part_of_year` parses a month or quarter that has no year.
        let part = part_of_year(text)?;
        let full_date = before.take(12).find(|cell| part_of_year(cell).is_none())?;
        let stamp = parse_date(full_date, &DateConvention::default())?;
        // The earlier cell must be of the same kind, and have a word and a full year:
        // `used_century` is set if its year has only two digits.
        let is_alike =
            stamp.date.frequency == part.frequency && full_date.contains(char::is_alphabetic);
        (is_alike && !stamp.used_century).then(|| stamp.date.first_in(Frequency::Annual))
    };
    match text.starts_with(char::is_alphabetic).then(year).flatten() {
        Some(year) => Cow::Owned(format!("{year} {text}")),
        None => Cow::Borrowed(text),
    }
}

impl DateColumns {
    /// Dates in one column, whose bare numbers are calendar dates such as `1970`, `197001` or
    /// `19700131`. That reading is `Numerals::Calendar`.
    pub(crate) fn plain(column: usize) -> Self {
        let (columns, parts, numerals) = (vec![column], Vec::new(), Numerals::Calendar);
        Self { columns, parts, numerals, pattern: None, is_guessed: false, has_dated_header: false }
    }

    /// Adds a column that holds the next finer part of the date.
    pub(crate) fn and(mut self, column: usize, part: DatePart) -> Self {
        self.columns.push(column);
        self.parts.push(part);
        Self { numerals: Numerals::Calendar, ..self }
    }

    /// The row's date for a message. With a stated format, this is its cells as the file has them.
    pub(crate) fn written<'a>(&self, sheet: &'a DataSheet, row: usize) -> Cow<'a, str> {
        if self.pattern.is_none() {
            return self.text(sheet, row);
        }
        let cells: Vec<&str> = self.columns.iter().map(|&column| sheet.cell(row, column)).collect();
        Cow::Owned(cells.join(" ").trim().to_owned())
    }

    /// The row's date as one text for [`parse_date`]. A stated format rewrites the cells in a
    /// standard spelling, and the text is empty if they do not fit it.
    #[inline]
    pub(crate) fn text<'a>(&self, sheet: &'a DataSheet, row: usize) -> Cow<'a, str> {
        let column = self.columns[0];
        match &self.pattern {
            Some(pattern) => {
                Cow::Owned(pattern.rewrite(&self.written(sheet, row)).unwrap_or_default())
            }
            None if self.parts.is_empty() => with_year(
                sheet.cell(row, column),
                (0..row).rev().map(|row| sheet.cell(row, column)),
            ),
            None => {
                self.joined(sheet, row).map_or(Cow::Borrowed(sheet.cell(row, column)), Cow::Owned)
            }
        }
    }

    /// The row's cell in `self.columns[index]`, without any final `.0`. An empty cell takes the
    /// nearest text above it, since a year is often written only at its first month. The search
    /// goes back 12 rows if only a month, quarter or half-year follows, 366 if finer parts do, and
    /// not at all for the last part.
    pub(crate) fn carried<'a>(&self, sheet: &'a DataSheet, row: usize, index: usize) -> &'a str {
        let reach = match self.parts.get(index..).unwrap_or_default() {
            [] => 0,
            [DatePart::QuarterOrMonth | DatePart::Half | DatePart::Quarter | DatePart::Month] => 12,
            _ => 366,
        };
        let above = (row.saturating_sub(reach)..=row).rev();
        let cell =
            above.map(|row| sheet.cell(row, self.columns[index])).find(|cell| !cell.is_empty());
        cell.map_or("", |cell| cell.strip_suffix(".0").unwrap_or(cell))
    }

    /// Joins the parts of the row's date into a text such as `1970M1`. Returns `None` if all the
    /// finer parts are empty, as in the row of an annual total.
    fn joined(&self, sheet: &DataSheet, row: usize) -> Option<String> {
        self.columns[1..].iter().find(|&&column| !sheet.cell(row, column).is_empty())?;
        let first = self.carried(sheet, row, 0);
        let is_of_year =
            matches!(self.parts[0], DatePart::QuarterOrMonth | DatePart::Quarter | DatePart::Month);
        // Before a month or quarter, a label such as `FY2016` or `2016/17` is reduced to its year.
        let year = (is_of_year && first.len() != 4).then(|| year_of(first)).flatten();
        let mut text = year.map_or(first.to_owned(), |year| year.to_string());
        for (index, part) in self.parts.iter().enumerate() {
            let cell = self.carried(sheet, row, index + 1);
            let is_last = index + 1 == self.parts.len();
            text = match part {
                _ if cell.is_empty() || !cell.bytes().all(|byte| byte.is_ascii_digit()) => {
                    format!("{text} {cell}")
                }
                DatePart::QuarterOrMonth if is_last => format!("{text}:{cell}"),
                DatePart::Month if is_last => format!("{text}M{cell}"),
                DatePart::Half => format!("{text}H{cell}"),
                DatePart::Quarter => format!("{text}Q{cell}"),
                DatePart::Week => format!("{text}-W{cell}"),
                // A day straight after the first column is counted within that year or month.
                DatePart::Day
                    if index == 0
                        && let Some(day) = day_within(&text, cell) =>
                {
                    day.to_string()
                }
                DatePart::QuarterOrMonth | DatePart::Month | DatePart::Day => {
                    format!("{text} {cell}")
                }
                DatePart::Hour => format!("{text} {cell}:00"),
                // The minutes replace the `00` that the hour was given.
                DatePart::Minute => {
                    format!("{}{cell:0>2}", text.strip_suffix("00").unwrap_or(&text))
                }
                &DatePart::Clock(digits) => {
                    let clock = format!("{cell:0>digits$}");
                    let pairs =
                        clock.as_bytes().chunks(2).filter_map(|pair| str::from_utf8(pair).ok());
                    format!("{text} {}", pairs.collect::<Vec<_>>().join(":"))
                }
            };
        }
        Some(text)
    }
}

/// The day whose number is `day` within `period`, which is the text of a month or a year.
fn day_within(period: &str, day: &str) -> Option<Date> {
    parse_date(period, &DateConvention::default())?.date.day_within(day.parse().ok()?)
}
