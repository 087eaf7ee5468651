//! Finds where a sheet (the cells of a data file) has its dates: down a column, across a row, or
//! nowhere. This is the first guess in reading a data file, and all the others build on it.
//!
//! The evidence counts in this order: what the user's script states in the arguments of `load` (the
//! *request*), what the file declares, dates that could not be numbers, column names that promise
//! dates, and numbers that rise or fall in the small steps that dates take.
//!
//! - A *wide* table has its dates across a row, and a series in each row below.
//! - A *role* is the part of a date that a column's name promises, such as the year. `role_of`
//!   finds it. The role `Index` belongs to names such as "obs", which promise observation numbers.
//! - A *rival* is another column that could hold the dates. A later check compares the two.
//! - The *short forms* of dates, such as `870102` or `Jan00`, are easily mistaken for values.
//! - [`DateColumns`] lists the columns that together give each row its date. `plain` makes one of a
//!   single column, `single` also guesses what its numbers count, and `and` adds a column with a
//!   finer part. The columns `fit` some rows if at least half of those have a date.
//! - [`Numerals`] says what the bare numbers in such columns count: `Index` is observation numbers,
//!   `Serials` a spreadsheet's count of days, `Count` periods since a stated origin, `SplitYears`
//!   years such as `1970/71`, and `Short` the short forms.

use std::cmp::Reverse;

use super::date_columns::is_non_numeric_date;
use super::month_codes::has_other_codes;
use super::runs::{counts_up, leading_year_and_parts, runs_like_dates};
use super::unread_dates::advise_format;
use crate::data::Frequency;
use crate::data::read::cell::{DateColumnRole, Numerals, is_date, is_missing, part_named, role_of};
use crate::data::read::problem::{ReadProblem, Result, excerpt};
use crate::data::read::request::{Arrangement, LoadArgument, LoadRequest, Pick};
use crate::data::read::sheet::{DataSheet, SheetFormat};
use crate::data::read::spec::{DateColumns, DateLayout, DatePart, DateRow};

/// About this many rows from below the top of the sheet are sampled.
const FURTHER_ROWS_JUDGED: usize = 500;

/// Finds the layout of the sheet, or returns `None` if it has no numbers. Unless
/// `takes_short_forms` is set, the short forms only correct the reading of a column that is found
/// to hold dates anyway.
pub(super) fn find(
    sheet: &DataSheet,
    request: &LoadRequest,
    takes_short_forms: bool,
) -> Result<Option<DateLayout>> {
    let head = sheet.head();
    // Some rows from further down as well, since the first ones may be unusual or have no values.
    let rest = head.last().map_or(0, |last| last + 1)..sheet.height();
    let further = rest.clone().step_by(rest.len() / FURTHER_ROWS_JUDGED + 1);
    let numeric_rows: Vec<usize> =
        head.iter().copied().chain(further).filter(|&row| sheet.has_number(row)).collect();
    if numeric_rows.is_empty() {
        return Ok(None);
    }
    let survey = SheetSurvey { sheet, head, numeric_rows, request, takes_short_forms };
    let down = |dates| DateLayout::Down { dates, rivals: Vec::new() };
    let may_be_wide = request.layout.is_none();
    // `non_numeric` asks for a row of dates such as `1970Q1`, and otherwise numbers will do.
    // `across_or_down` takes the table for wide, unless that row only describes the columns of a
    // table whose dates run down.
    let across = |non_numeric| {
        let row = survey.row_of_dates(non_numeric).filter(|_| may_be_wide)?;
        Some(survey.across_or_down(row))
    };
    // A column named "month" that counts from 1 to 12 looks like observation numbers. Under a row
    // of years, it is instead the months of a wide table.
    let named = || match survey.named_columns()? {
        DateLayout::Down { dates, .. }
            if survey.counts_seasons(&dates)
                && let Some(wide) = across(false) =>
        {
            Some(wide)
        }
        layout => Some(layout),
    };
    Ok(Some(if request.frequency == Some(Frequency::Undated) {
        DateLayout::Undated
    } else if matches!(request.layout, Some(Arrangement::Rows | Arrangement::YearsAcross)) {
        // The script states that the dates, or their years, run across a row.
        DateLayout::Across(survey.stated_row()?)
    } else if !request.date.is_empty() {
        down(survey.stated_columns(&request.date)?)
    } else if let Some(pattern) = &request.date_format {
        survey.layout_with_format(pattern)?
    } else if let Some(dates) = survey.declared_by_file() {
        down(dates)
    } else if let Some(dates) = DateRow::stacked(sheet, &survey.head).filter(|_| may_be_wide) {
        // One row has years, and the next or previous row has their months or quarters.
        survey.across_or_down(dates)
    } else if let Some(layout) = across(true).or_else(|| survey.non_numeric_column()).or_else(named)
    {
        layout
    } else if let Some(layout) =
        across(false).or_else(|| survey.column_of_running_numbers().map(down))
    {
        layout
    } else {
        survey.require_no_row_of_years()?;
        survey.require_no_dates()?;
        DateLayout::Undated
    }))
}

/// A sample of a sheet's rows, by which its layout is judged.
pub(super) struct SheetSurvey<'a> {
    pub(super) sheet: &'a DataSheet<'a>,
    /// The first few hundred rows that are not empty.
    pub(super) head: Vec<usize>,
    /// The rows that hold a number, among `head` and a sample of the rest, in rising order.
    pub(super) numeric_rows: Vec<usize>,
    pub(super) request: &'a LoadRequest,
    /// Whether the short forms may make a column count as one of dates.
    takes_short_forms: bool,
}

impl SheetSurvey<'_> {
    /// The sampled rows below `row` that hold a number.
    pub(super) fn numeric_rows_below(&self, row: usize) -> &[usize] {
        &self.numeric_rows[self.numeric_rows.partition_point(|&numeric_row| numeric_row <= row)..]
    }

    /// Decides from these rows what the bare numbers count in a column that is taken to hold the
    /// dates. `or_short` switches to the short forms if only those fit. It does so more readily if
    /// the script states an order of day and month or a century.
    pub(super) fn single(
        &self,
        column: usize,
        rows: &[usize],
        role: Option<DateColumnRole>,
    ) -> DateColumns {
        let LoadRequest { origin, date_order, century, .. } = *self.request;
        let dates = DateColumns::single(self.sheet, column, rows, role);
        match origin {
            Some(origin) => DateColumns { numerals: Numerals::Count(origin), ..dates },
            None if role == Some(DateColumnRole::Index)
                || !(self.takes_short_forms || dates.fit(self.sheet, rows)) =>
            {
                dates
            }
            None => dates.or_short(self.sheet, rows, date_order.is_some() || century.is_some()),
        }
    }

    /// Whether the column was taken for observation numbers, but is named as months or quarters.
    fn counts_seasons(&self, dates: &DateColumns) -> bool {
        let mut names =
            self.head.iter().map(|&row| role_of(self.sheet.cell(row, dates.columns[0])));
        matches!(dates.numerals, Numerals::Index(_))
            && names
                .any(|role| matches!(role, Some(DateColumnRole::Month | DateColumnRole::Quarter)))
    }

    /// The column that a Stata file declares as its time variable, if its cells read as dates or as
    /// observation numbers, and not just as a spreadsheet's count of days.
    fn declared_by_file(&self) -> Option<DateColumns> {
        let column = self.sheet.time_column?;
        let dates = self.single(column, &self.numeric_rows, role_of(self.sheet.cell(0, column)));
        (dates.numerals != Numerals::Serials && dates.fit(self.sheet, &self.numeric_rows))
            .then_some(dates)
    }

    /// Looks for a row of dates with no data above it. With `non_numeric`, the dates must be such
    /// as `1970Q1`; without it, they may be numbers such as years, if they run evenly.
    fn row_of_dates(&self, non_numeric: bool) -> Option<DateRow> {
        let sheet = self.sheet;
        let in_row = |row| DateRow { row, years: None, columns: Vec::new(), pattern: None };
        let dates_in = |row: usize| -> Vec<usize> {
            (0..sheet.width(row))
                .filter(|&column| is_date(&in_row(row).text(sheet, column)))
                .collect()
        };
        let count_numbers =
            |row| (0..sheet.width(row)).filter(|&column| sheet.holds_number(row, column)).count();
        // The only candidate is the first row that has several numbers or several dates.
        let head_index =
            self.head.iter().position(|&row| count_numbers(row) > 1 || dates_in(row).len() > 1)?;
        let (row, dated) = (self.head[head_index], dates_in(self.head[head_index]));
        let (&first, next) = (dated.first()?, *self.numeric_rows_below(row).first()?);
        let is_non_numeric =
            |row, column: usize| is_non_numeric_date(&in_row(row).text(sheet, column));
        let labels = sheet.cells(row).skip(first).filter(|cell| !cell.is_empty()).count();
        // Non-numeric dates must not recur in the next row of numbers, or they would be columns of
        // dates. Numeric ones need four cells, or two if the row opens with another cell.
        let fits = if non_numeric {
            dated.iter().filter(|&&column| is_non_numeric(row, column)).count() > 1
                && !dated.iter().any(|&column| is_non_numeric(next, column))
        } else {
            // Numbers under a name each are data, however evenly they rise.
            let is_named =
                |above: &usize| dated.iter().all(|&column| !sheet.cell(*above, column).is_empty());
            runs_like_dates(dated.iter().map(|&column| in_row(row).text(sheet, column)))
                && (dated.len() > 3
                    || (dated.len() > 1
                        && first > 0
                        && !self.head[..head_index].last().is_some_and(is_named)))
        };
        // Over half of the filled cells from the first date on must be dates. `periods_from` lists
        // the columns from there that are headed by a date or by a digit.
        (fits && 2 * dated.len() > labels && sheet.format != SheetFormat::Stata)
            .then(|| DateRow { columns: in_row(row).periods_from(sheet, first), ..in_row(row) })
    }

    /// The layout that the sheet has if its dates run down a column.
    pub(super) fn column_of_dates(&self) -> Option<DateLayout> {
        let down = |dates| DateLayout::Down { dates, rivals: Vec::new() };
        self.non_numeric_column()
            .or_else(|| self.named_columns())
            .or_else(|| self.column_of_running_numbers().map(down))
    }

    /// Looks for a column of dates that could not be numbers, such as `1970-01`. Of several, it
    /// prefers one whose dates vary and that is named as dates, and lists the others as rivals.
    fn non_numeric_column(&self) -> Option<DateLayout> {
        let sheet = self.sheet;
        // For each column, the number of sampled rows in which it has a non-numeric date.
        let mut counts: Vec<usize> = Vec::new();
        for &row in &self.numeric_rows {
            counts.resize(counts.len().max(sheet.width(row)), 0);
            sheet
                .cells(row)
                .zip(&mut counts)
                .for_each(|(cell, count)| *count += usize::from(is_non_numeric_date(cell)));
        }
        let single = |column| {
            let dates = DateColumns::single(sheet, column, &self.numeric_rows, None);
            if dates.numerals == Numerals::SplitYears { dates } else { DateColumns::plain(column) }
        };
        let varies = |&column: &usize| {
            let mut dates = self
                .numeric_rows
                .iter()
                .map(|&row| sheet.cell(row, column))
                .filter(|cell| is_date(cell));
            let first = dates.next();
            dates.any(|date| Some(date) != first)
        };
        let names = |column| self.head.iter().map(move |&row| sheet.cell(row, column));
        let is_named = |&column: &usize| names(column).any(|name| role_of(name).is_some());
        let with_dates: Vec<usize> =
            (0..counts.len()).filter(|&column| counts[column] > 0).collect();
        let fitting: Vec<usize> = with_dates
            .iter()
            .copied()
            .filter(|&column| single(column).fit(sheet, &self.numeric_rows))
            .collect();
        // A date that is the same in every row is that of the download, unless nothing else can be
        // the date.
        let chosen =
            (fitting.iter().copied().filter(varies).min_by_key(|column| !is_named(column)))
                .or_else(|| {
                    fitting.iter().copied().find(|column| is_named(column) || *column == 0)
                })?;
        // Unnamed dates in a later column give way to columns that are named as dates.
        if !is_named(&chosen)
            && chosen > 0
            && let Some(DateLayout::Down { dates, mut rivals }) = self.named_columns()
        {
            rivals.push(chosen);
            return Some(DateLayout::Down { dates, rivals });
        }
        // Beside a column called `date`, one called `released` is no rival, but `date 2` is.
        let has_other_name = |column| {
            let is_other = |name: &str| {
                name.starts_with(char::is_alphabetic)
                    && !is_date(name)
                    && !name
                        .split(|c: char| !c.is_alphabetic())
                        .take(1)
                        .any(|word| role_of(word).is_some())
            };
            self.head
                .iter()
                .find(|&&row| role_of(sheet.cell(row, chosen)).is_some())
                .is_some_and(|&row| is_other(sheet.cell(row, column)))
        };
        let rivals = with_dates
            .into_iter()
            .filter(|&column| column != chosen && varies(&column) && !has_other_name(column));
        Some(DateLayout::Down {
            dates: self.with_neighbour(single(chosen), &self.numeric_rows),
            rivals: rivals.collect(),
        })
    }

    /// Adds the next column to the dates, if in most rows it has text that makes them finer: a time
    /// of day after a day, or a month after a year. It is not added if its other cells show that it
    /// names series, as where `MAR` is Morocco among other countries.
    fn with_neighbour(&self, dates: DateColumns, rows: &[usize]) -> DateColumns {
        let column = dates.columns[0];
        let joined = DateColumns::plain(column).and(column + 1, DatePart::QuarterOrMonth);
        let narrows = |&&row: &&usize| {
            !is_missing(self.sheet.cell(row, column + 1))
                && !self.sheet.holds_number(row, column + 1)
                && joined.narrows(&dates, self.sheet, row)
        };
        let fits = 2 * rows.iter().filter(narrows).count() > rows.len();
        if fits && !has_other_codes(self.sheet, &joined, rows) { joined } else { dates }
    }

    /// Looks for columns whose names promise dates: `year` and `month`, say, or a `date` of bare
    /// numbers.
    fn named_columns(&self) -> Option<DateLayout> {
        use DateColumnRole::{Day, Index, Month, Period, Quarter, Time, Year};
        // Takes `row` for the row of names, and gives the columns of dates and their rivals.
        let in_row = |&row: &usize| {
            let (sheet, rows) = (self.sheet, self.numeric_rows_below(row));
            let roles: Vec<Option<DateColumnRole>> = sheet.cells(row).map(role_of).collect();
            // `part_named` also accepts abbreviations, such as `m` and `q`. They may mean money and
            // quantity, so they count only just after the year, or if year, month and day are all
            // there.
            let loose_roles: Vec<Option<DateColumnRole>> =
                sheet.cells(row).map(part_named).collect();
            let place = |role| loose_roles.iter().position(|&found| found == Some(role));
            let starts_date = |&year: &usize| {
                matches!(loose_roles[year..], [Some(Year), Some(Quarter | Month), _, ..])
            };
            let after_year =
                (0..loose_roles.len()).find(starts_date).map(|year| vec![year, year + 1]);
            let all_three =
                || [Year, Month, Day].into_iter().map(place).collect::<Option<Vec<_>>>();
            let abbreviated = after_year.or_else(all_three).unwrap_or_default();
            let column = |role| roles.iter().position(|&found| found == Some(role));
            let part = |role| {
                column(role).or(abbreviated
                    .iter()
                    .copied()
                    .find(|&candidate| loose_roles[candidate] == Some(role)))
            };
            // The candidates in order of preference: dates in several columns, and then in one.
            // Observation numbers are accepted only if the first three count up by one.
            let joined =
                [&[Year, Month, Day][..], &[Year, Month], &[Year, Quarter], &[Year, Period]]
                    .into_iter()
                    .filter_map(|parts| {
                        parts[1..]
                            .iter()
                            .try_fold(DateColumns::plain(part(Year)?), |dates, &role| {
                                Some(dates.and(part(role)?, DatePart::of(role, 0)))
                            })
                    });
            let singles = [DateColumnRole::Date, Period, Time, Month, Quarter, Year, Day, Index]
                .into_iter()
                .filter_map(|role| {
                    let dates = self.single(column(role)?, rows, Some(role));
                    let needs_run = role == Index || matches!(dates.numerals, Numerals::Index(_));
                    let cells = rows.iter().take(3).map(|&row| sheet.cell(row, dates.columns[0]));
                    (!needs_run || counts_up(cells)).then(|| self.with_neighbour(dates, rows))
                });
            let dates = joined.chain(singles).find(|dates| dates.fit(sheet, rows))?;
            let first = dates.columns[0];
            // A rival is another column with the very same name.
            let is_rival = |&column: &usize| {
                column != first
                    && sheet.cell(row, column) == sheet.cell(row, first)
                    && dates.columns.len() == 1
            };
            let rivals = (0..roles.len()).filter(is_rival).collect();
            Some((dates, rivals))
        };
        // Of several rows that name dates, the one with most columns of dates wins, and then the
        // one whose dates are leftmost.
        let found = self.head.iter().filter_map(in_row);
        let (dates, rivals) =
            found.min_by_key(|(dates, _)| (Reverse(dates.columns.len()), dates.columns[0]))?;
        Some(DateLayout::Down { dates, rivals })
    }

    /// Looks for columns of bare numbers that run like dates, whatever their names, and that have
    /// values beside them. Observation numbers in the first column are taken only if no other
    /// column runs like dates.
    fn column_of_running_numbers(&self) -> Option<DateColumns> {
        let sheet = self.sheet;
        let rows: Vec<usize> =
            self.head.iter().copied().filter(|&row| sheet.has_number(row)).collect();
        let runs = |&column: &usize| {
            let dates = DateColumns::plain(column);
            rows.len() > 3
                && runs_like_dates(rows.iter().map(|&row| sheet.cell(row, column)))
                && rows.iter().any(|&row| dates.has_value(sheet, row))
        };
        let elsewhere = || (1..sheet.width(*rows.last()?)).find(runs);
        match leading_year_and_parts(sheet, &self.head).or_else(|| self.first_column()) {
            Some(dates) if !matches!(dates.numerals, Numerals::Index(_)) => Some(dates),
            index => elsewhere().map(DateColumns::plain).or(index),
        }
    }

    /// The first column that is not empty, if it runs like dates, or has no name and counts 1, 2,
    /// 3.
    fn first_column(&self) -> Option<DateColumns> {
        let sheet = self.sheet;
        let column =
            (0..sheet.width(self.numeric_rows[self.numeric_rows.len() / 2])).find(|&column| {
                self.numeric_rows.iter().any(|&row| !sheet.cell(row, column).is_empty())
            })?;
        let alone = DateColumns::plain(column);
        // A column of short forms that are not numbers, such as `47:1` or `Jan00`, cannot be
        // values.
        if self.takes_short_forms
            && self.numeric_rows.iter().all(|&row| !sheet.holds_number(row, column))
        {
            let short = alone.clone().or_short(sheet, &self.numeric_rows, false);
            if short.numerals == Numerals::Short {
                return Some(short);
            }
        }
        let is_numbered = |&row: &usize| sheet.holds_number(row, column) && sheet.has_number(row);
        let rows: Vec<usize> = self.head.iter().copied().filter(is_numbered).collect();
        let cells = rows.iter().map(|&row| sheet.cell(row, column));
        if rows.len() < 2 || !self.numeric_rows.iter().any(|&row| alone.has_value(sheet, row)) {
            return None;
        }
        let dates = self.with_neighbour(alone, &rows);
        if dates.fit(sheet, &rows) && (dates.columns.len() > 1 || runs_like_dates(cells.clone())) {
            return Some(dates);
        }
        // Where spaces separate the cells, a nameless first column shows as a short row of names.
        let is_unnamed =
            self.head.iter().take_while(|&&row| row < rows[0]).last().is_some_and(|&row| {
                sheet.cell(row, column).is_empty()
                    || (matches!(sheet.format, SheetFormat::Spaced(_))
                        && sheet.width(row) < sheet.width(rows[0]))
            });
        let index = DateColumns::single(sheet, column, &rows, None);
        (is_unnamed && matches!(index.numerals, Numerals::Index(_)) && counts_up(cells))
            .then_some(index)
    }

    /// Fails if a column is named as one of dates, in a sheet where none were found. To read such a
    /// sheet as undated would pass over its dates in silence.
    fn require_no_dates(&self) -> Result<()> {
        let sheet = self.sheet;
        let above = self
            .head
            .iter()
            .take_while(|&&row| row <= self.numeric_rows[0])
            .filter(|&&row| !self.numeric_rows_below(row).is_empty());
        let promises = |name: &str| role_of(name).is_some_and(|role| role != DateColumnRole::Index);
        let Some((row, column)) =
            above.filter_map(|&row| Some((row, sheet.cells(row).position(promises)?))).last()
        else {
            return Ok(());
        };
        let dates = DateColumns::plain(column);
        let rows = self.numeric_rows_below(row);
        let first =
            rows.iter().copied().find(|&row| !dates.is_dated(sheet, row)).unwrap_or(rows[0]);
        let (name, text) = (sheet.name(row, column), excerpt(sheet.cell(first, column)));
        // If some `date_format` would read the column, the error offers it.
        if let Some(problem) = advise_format(sheet, rows, column, Pick::Name(name.clone())) {
            return Err(problem);
        }
        Err(ReadProblem::new(format!("{}, column `{name}`: \"{text}\" is not a date", sheet.place(first)))
            .remedies([LoadArgument::Frequency(Frequency::Undated)])
            .hint("name the column of dates with `date:`, say how they are written with `date_format:` or what they count from with `origin:`, or number the rows with `frequency: \"undated\"`"))
    }
}
