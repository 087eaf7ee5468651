//! Locates the dates of a sheet (the cells of a data file) when the arguments of the user's call to
//! `load`, the *request*, say where they are (`date`, `layout`) or how they are written
//! (`date_format`). What the user states is taken as it stands, or else is an error.
//!
//! The methods belong to [`SheetSurvey`], a sample of the sheet's rows. Its `head` is the first
//! rows that are not empty, and its `numeric_rows` are the sampled rows that hold a number. A
//! *role* is the part of a date that a column's name promises, such as the year. `role_of` finds it
//! from a full name, and `part_named` from an abbreviation too, such as `m`. A *wide* table has its
//! dates across a row. A [`Pattern`] is a parsed `date_format`.

use super::layout::SheetSurvey;
use super::unread_dates::advise_format;
use crate::data::Frequency;
use crate::data::names::{folded, folds_to};
use crate::data::read::cell::{DateColumnRole, Pattern, is_date, part_named, role_of};
use crate::data::read::problem::{ReadProblem, Result, excerpt};
use crate::data::read::request::{LoadArgument, Pick};
use crate::data::read::spec::{DateColumns, DateLayout, DatePart, DateRow};
use crate::suggest;

impl SheetSurvey<'_> {
    /// Finds the columns that the argument `date` picks, by name or by number from 1, and checks
    /// that some row has a date in them.
    pub(super) fn stated_columns(&self, picks: &[Pick]) -> Result<DateColumns> {
        let sheet = self.sheet;
        let (mut columns, mut names_row) = (Vec::new(), None);
        for pick in picks {
            columns.push(match pick {
                Pick::Number(number) => {
                    let mut above = self.head.iter().take_while(|&&row| row < self.numeric_rows[0]);
                    let role = above.find_map(|&row| part_named(sheet.cell(row, number - 1)));
                    (role.filter(|_| picks.len() > 1), number - 1)
                }
                Pick::Name(name) => {
                    let wanted = folded(name);
                    let seek = |is_match: &dyn Fn(&str) -> bool| {
                        let in_row =
                            |&row: &usize| Some((row, sheet.cells(row).position(is_match)?));
                        self.head.iter().find_map(in_row)
                    };
                    let found = seek(&|cell| cell == name)
                        .or_else(|| seek(&|cell| folds_to(cell, &wanted)));
                    let (row, column) = found.ok_or_else(|| self.no_column(name))?;
                    names_row = Some(row);
                    (if picks.len() > 1 { part_named(name) } else { role_of(name) }, column)
                }
            });
        }
        let rows = names_row.map_or(&*self.numeric_rows, |row| self.numeric_rows_below(row));
        let dates = match (&self.request.date_format, &*columns) {
            (Some(pattern), _) => DateColumns {
                columns: columns.iter().map(|&(_, column)| column).collect(),
                pattern: Some(pattern.clone()),
                ..DateColumns::plain(0)
            },
            // `single` guesses what the column's bare numbers count, such as years or days.
            (_, &[(role, column)]) => self.single(column, rows, role),
            _ => self.joined(columns, rows),
        };
        if rows.iter().any(|&row| dates.is_dated(sheet, row)) {
            return Ok(dates);
        }
        let row = rows.first().unwrap_or(&self.numeric_rows[0]);
        let text = excerpt(&dates.written(sheet, *row));
        let problem = ReadProblem::new(format!("{}: \"{text}\" is not a date", sheet.place(*row)));
        Err(match &dates.pattern {
            Some(pattern) => {
                problem.hint(format!("it should be written as \"{pattern}\"")).at("date_format")
            }
            // If some `date_format` would read the one column, the error offers it.
            None if let [pick] = picks
                && let Some(advice) =
                    advise_format(sheet, rows, dates.columns[0], pick.clone()) =>
            {
                advice.at("date")
            }
            None => problem.hint("`date_format:` states how it is written").at("date"),
        })
    }

    /// Makes one date of several columns, each given with its role. If all have different roles,
    /// those say which part each holds, and the columns are sorted coarsest first. The role of the
    /// second of two columns is also trusted. Otherwise each column holds the next finer part after
    /// the column before.
    fn joined(
        &self,
        mut columns: Vec<(Option<DateColumnRole>, usize)>,
        rows: &[usize],
    ) -> DateColumns {
        let mut roles: Vec<DateColumnRole> = columns.iter().filter_map(|&(role, _)| role).collect();
        roles.sort_unstable();
        roles.dedup();
        let is_named = roles.len() == columns.len();
        if is_named {
            columns.sort_unstable();
        }
        let (_, first_column) = columns[0];
        let first = DateColumns::plain(first_column);
        let start = rows.iter().find_map(|&row| first.date(self.sheet, row));
        // `Period` stands for a quarter or a month. The parts that the first column has already are
        // skipped.
        let finer = [
            DateColumnRole::Period,
            DateColumnRole::Day,
            DateColumnRole::Hour,
            DateColumnRole::Minute,
        ];
        let skipped = match start.map(|date| date.frequency) {
            Some(Frequency::Monthly) => 1,
            Some(Frequency::Daily) => 2,
            _ => 0,
        };
        let next = finer.into_iter().skip(skipped).chain(std::iter::repeat(DateColumnRole::Minute));
        let is_pair = columns.len() == 2;
        columns[1..].iter().zip(next).fold(first, |dates, (&(role, column), next)| {
            // The length of the cells tells an hour from a time of day such as 930.
            let digits = rows.iter().map(|&row| self.sheet.cell(row, column).len()).max();
            let role = role.filter(|_| is_named || is_pair).unwrap_or(next);
            dates.and(column, DatePart::of(role, digits.unwrap_or(0)))
        })
    }

    /// The error that no column has this name, with suggestions from the row that is likeliest to
    /// hold names.
    fn no_column(&self, name: &str) -> ReadProblem {
        let above = self.head.iter().rev().filter(|&&row| row <= self.numeric_rows[0]);
        let names = above.max_by_key(|&&row| (!self.sheet.has_number(row), self.sheet.width(row)));
        let names: Vec<String> =
            names.into_iter().flat_map(|&row| self.sheet.cells(row).map(excerpt)).collect();
        ReadProblem::new(format!("{} has no column `{name}`", self.sheet.source))
            .hint(suggest::hint(name, "columns", names.iter().map(String::as_str)))
            .at("date")
    }

    /// Finds the column, or else the row, whose cells are written as `date_format` says. A column
    /// fits if at least half of the sampled rows do. One that is named as dates is preferred.
    pub(super) fn layout_with_format(&self, pattern: &Pattern) -> Result<DateLayout> {
        let sheet = self.sheet;
        let width = self.numeric_rows.iter().map(|&row| sheet.width(row)).max().unwrap_or(0);
        let dates =
            |column| DateColumns { pattern: Some(pattern.clone()), ..DateColumns::plain(column) };
        let mut found: Vec<usize> =
            (0..width).filter(|&column| dates(column).fit(sheet, &self.numeric_rows)).collect();
        let is_named = |&column: &usize| {
            self.head.iter().any(|&row| role_of(sheet.cell(row, column)).is_some())
        };
        if found.iter().any(is_named) {
            found.retain(is_named);
        }
        match *found {
            [column] => Ok(DateLayout::Down { dates: dates(column), rivals: Vec::new() }),
            [] if let Some(row) = self
                .stated_row()
                .ok()
                .filter(|row| row.columns.len() > 1 && self.request.layout.is_none()) =>
            {
                Ok(DateLayout::Across(row))
            }
            [] => Err(ReadProblem::new(format!(
                "no column of {} has dates written as \"{pattern}\"",
                sheet.source
            ))
            .hint("name the columns with `date:`; the format has a space between those of several")
            .at("date_format")),
            _ => {
                let message = format!(
                    "several columns of {} could be dates written as \"{pattern}\"",
                    sheet.source
                );
                let pick = |column: usize| LoadArgument::Date(vec![Pick::Number(column + 1)]);
                Err(ReadProblem::new(message).choose("pick one", found.into_iter().map(pick)))
            }
        }
    }

    /// Finds the row of dates in a table that is known to be wide: a pair of rows of years and
    /// their months or quarters, or the row that `header` states, or else the first row that has
    /// dates.
    pub(super) fn stated_row(&self) -> Result<DateRow> {
        let (sheet, pattern) = (self.sheet, &self.request.date_format);
        if let Some(stacked) = DateRow::stacked(sheet, &self.head).filter(|_| pattern.is_none()) {
            return Ok(stacked);
        }
        let in_row = |row: usize| {
            let mut dates =
                DateRow { row, years: None, columns: Vec::new(), pattern: pattern.clone() };
            let first =
                (0..sheet.width(row)).find(|&column| is_date(&dates.text(sheet, column)))?;
            // These are the columns from `first` on that are headed by a date or by a digit.
            dates.columns = dates.periods_from(sheet, first);
            Some(dates).filter(|_| !self.numeric_rows_below(row).is_empty())
        };
        // `names_row` is the argument `header`, in which `Some(None)` says that there is no header.
        let found = match sheet.names_row {
            Some(row) => row.filter(|&row| row < sheet.height()).and_then(in_row),
            None => {
                let mut rows = self.head.iter().filter_map(|&row| in_row(row));
                rows.clone().find(|dates| dates.columns.len() > 1).or(rows.next())
            }
        };
        found.ok_or_else(|| {
            ReadProblem::new(format!("{} has no row of dates", sheet.source))
                .hint("`header:` says which row it is, and `date_format:` how they are written")
                .at("layout")
        })
    }
}
