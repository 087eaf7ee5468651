//! Finds where a sheet has its dates: down a column, across a row, or nowhere.
//!
//! The evidence counts in this order: what the script states, what the file declares, dates that could be
//! nothing else, names that promise dates, and numbers that run as dates do.

use std::cmp::Reverse;

use super::date_columns::{DateColumns, Part, is_spelt_date};
use super::date_row::DateRow;
use super::month_codes::has_other_codes;
use super::runs::{counts_up, is_run, without_header};
use super::unread_dates::advise_format;
use crate::data::Frequency;
use crate::data::read::cell::{Numerals, Role, is_date, is_missing, part_named, role_of};
use crate::data::read::problem::{Problem, Result, excerpt};
use crate::data::read::request::{Arrangement, Pick, Request, Setting};
use crate::data::read::sheet::{Format, Sheet};

#[derive(Clone)]
pub(crate) enum Layout {
    /// One observation in each row. The rivals are other columns that hold dates.
    Down {
        dates: DateColumns,
        rivals: Vec<usize>,
    },
    /// One series in each row, under the dates.
    Across(DateRow),
    Undated,
}

/// The layout of the sheet, or `None` if it has no numbers. Unless it `takes_short_forms`, those of
/// [`Numerals::Short`] only correct the reading of a column that holds dates anyway.
pub(crate) fn find(
    sheet: &Sheet,
    request: &Request,
    takes_short_forms: bool,
) -> Result<Option<Layout>> {
    let head = sheet.head();
    // Some rows from further down as well, since the first ones may be unusual or have no values.
    let rest = head.last().map_or(0, |last| last + 1)..sheet.height();
    let further = rest.clone().step_by(rest.len() / 500 + 1);
    let numeric: Vec<usize> =
        head.iter().copied().chain(further).filter(|&row| sheet.has_number(row)).collect();
    if numeric.is_empty() {
        return Ok(None);
    }
    let survey = Survey { sheet, head, numeric, request, takes_short_forms };
    let down = |dates| Layout::Down { dates, rivals: Vec::new() };
    let may_be_wide = request.layout.is_none();
    let across =
        |spelt| survey.across(spelt).filter(|_| may_be_wide).map(|row| survey.across_or_down(row));
    // Months from 1 to 12 beside a row of years are no observation numbers.
    let named = || match survey.named()? {
        Layout::Down { dates, .. }
            if survey.counts_seasons(&dates)
                && let Some(wide) = across(false) =>
        {
            Some(wide)
        }
        layout => Some(layout),
    };
    Ok(Some(if request.frequency == Some(Frequency::Undated) {
        Layout::Undated
    } else if matches!(request.layout, Some(Arrangement::Rows | Arrangement::YearsAcross)) {
        Layout::Across(survey.stated_row()?)
    } else if !request.date.is_empty() {
        down(survey.stated_columns(&request.date)?)
    } else if let Some(pattern) = &request.date_format {
        survey.formatted(pattern)?
    } else if let Some(dates) = survey.declared() {
        down(dates)
    } else if let Some(dates) = DateRow::stacked(sheet, &survey.head).filter(|_| may_be_wide) {
        survey.across_or_down(dates)
    } else if let Some(layout) = across(true).or_else(|| survey.spelt()).or_else(named) {
        layout
    } else if let Some(layout) = across(false).or_else(|| survey.unnamed().map(down)) {
        layout
    } else {
        survey.require_no_row_of_years()?;
        survey.require_no_dates()?;
        Layout::Undated
    }))
}

/// The rows by which a sheet is judged.
pub(super) struct Survey<'a> {
    pub(super) sheet: &'a Sheet<'a>,
    pub(super) head: Vec<usize>,
    /// Those that hold a number.
    pub(super) numeric: Vec<usize>,
    pub(super) request: &'a Request,
    takes_short_forms: bool,
}

impl Survey<'_> {
    pub(super) fn below(&self, row: usize) -> &[usize] {
        &self.numeric[self.numeric.partition_point(|&own| own <= row)..]
    }

    /// A column that is known to hold the dates.
    pub(super) fn single(&self, column: usize, rows: &[usize], role: Option<Role>) -> DateColumns {
        let Request { origin, date_order, century, .. } = *self.request;
        let dates = DateColumns::single(self.sheet, column, rows, role);
        match origin {
            Some(origin) => DateColumns { numerals: Numerals::Count(origin), ..dates },
            None if role == Some(Role::Index)
                || !(self.takes_short_forms || dates.fit(self.sheet, rows)) =>
            {
                dates
            }
            None => dates.or_short(self.sheet, rows, date_order.is_some() || century.is_some()),
        }
    }

    fn counts_seasons(&self, dates: &DateColumns) -> bool {
        let mut names =
            self.head.iter().map(|&row| role_of(self.sheet.cell(row, dates.columns[0])));
        matches!(dates.numerals, Numerals::Index(_))
            && names.any(|role| matches!(role, Some(Role::Month | Role::Quarter)))
    }

    /// Stata's time variable. One without a time format counts observations, unless it holds years.
    fn declared(&self) -> Option<DateColumns> {
        let column = self.sheet.time_column?;
        let dates = self.single(column, &self.numeric, role_of(self.sheet.cell(0, column)));
        (dates.numerals != Numerals::Serials && dates.fit(self.sheet, &self.numeric))
            .then_some(dates)
    }

    /// A row of dates with no data above it: dates that are `spelt`, or else numbers such as years.
    fn across(&self, spelt: bool) -> Option<DateRow> {
        let sheet = self.sheet;
        let in_row = |row| DateRow { row, years: None, columns: Vec::new(), pattern: None };
        let dates_in = |row: usize| -> Vec<usize> {
            (0..sheet.width(row))
                .filter(|&column| is_date(&in_row(row).text(sheet, column)))
                .collect()
        };
        let count_numbers =
            |row| (0..sheet.width(row)).filter(|&c| sheet.holds_number(row, c)).count();
        let at =
            self.head.iter().position(|&row| count_numbers(row) > 1 || dates_in(row).len() > 1)?;
        let (row, dated) = (self.head[at], dates_in(self.head[at]));
        let (&first, next) = (dated.first()?, *self.below(row).first()?);
        let is_spelt = |row, column: usize| is_spelt_date(&in_row(row).text(sheet, column));
        let labels = sheet.cells(row).skip(first).filter(|cell| !cell.is_empty()).count();
        let fits = if spelt {
            dated.iter().filter(|&&column| is_spelt(row, column)).count() > 1
                && !dated.iter().any(|&column| is_spelt(next, column))
        } else {
            // Numbers under a name each are data, however evenly they rise.
            let is_named =
                |above: &usize| dated.iter().all(|&column| !sheet.cell(*above, column).is_empty());
            is_run(dated.iter().map(|&column| in_row(row).text(sheet, column)))
                && (dated.len() > 3
                    || (dated.len() > 1
                        && first > 0
                        && !self.head[..at].last().is_some_and(is_named)))
        };
        (fits && 2 * dated.len() > labels && sheet.format != Format::Stata)
            .then(|| DateRow { columns: in_row(row).periods_from(sheet, first), ..in_row(row) })
    }

    /// The layout that the sheet has if its dates run down a column.
    pub(super) fn column_of_dates(&self) -> Option<Layout> {
        let down = |dates| Layout::Down { dates, rivals: Vec::new() };
        self.spelt().or_else(|| self.named()).or_else(|| self.unnamed().map(down))
    }

    /// The column of dates that could not be numbers, such as `1970-01`.
    fn spelt(&self) -> Option<Layout> {
        let sheet = self.sheet;
        let mut counts: Vec<usize> = Vec::new();
        for &row in &self.numeric {
            counts.resize(counts.len().max(sheet.width(row)), 0);
            sheet
                .cells(row)
                .zip(&mut counts)
                .for_each(|(cell, count)| *count += usize::from(is_spelt_date(cell)));
        }
        let single = |column| {
            let dates = DateColumns::single(sheet, column, &self.numeric, None);
            if dates.numerals == Numerals::SplitYears { dates } else { DateColumns::plain(column) }
        };
        let varies = |&column: &usize| {
            let mut dates = self
                .numeric
                .iter()
                .map(|&row| sheet.cell(row, column))
                .filter(|cell| is_date(cell));
            let first = dates.next();
            dates.any(|date| Some(date) != first)
        };
        let names = |column| self.head.iter().map(move |&row| sheet.cell(row, column));
        let is_named = |&column: &usize| names(column).any(|name| role_of(name).is_some());
        let spelt: Vec<usize> = (0..counts.len()).filter(|&column| counts[column] > 0).collect();
        let fitting: Vec<usize> =
            spelt.iter().copied().filter(|&c| single(c).fit(sheet, &self.numeric)).collect();
        // A date that is the same in every row is that of the download, unless nothing else can be the date.
        let chosen =
            (fitting.iter().copied().filter(varies).min_by_key(|column| !is_named(column)))
                .or_else(|| {
                    fitting.iter().copied().find(|column| is_named(column) || *column == 0)
                })?;
        if !is_named(&chosen)
            && chosen > 0
            && let Some(Layout::Down { dates, mut rivals }) = self.named()
        {
            rivals.push(chosen);
            return Some(Layout::Down { dates, rivals });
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
        let rivals = spelt
            .into_iter()
            .filter(|&column| column != chosen && varies(&column) && !has_other_name(column));
        Some(Layout::Down {
            dates: self.with_neighbour(single(chosen), &self.numeric),
            rivals: rivals.collect(),
        })
    }

    /// Joins the next column, if it narrows the date down: a time of day, or a month after a year.
    fn with_neighbour(&self, dates: DateColumns, rows: &[usize]) -> DateColumns {
        let column = dates.columns[0];
        let joined = DateColumns::plain(column).and(column + 1, Part::QuarterOrMonth);
        let narrows = |&&row: &&usize| {
            !is_missing(self.sheet.cell(row, column + 1))
                && !self.sheet.holds_number(row, column + 1)
                && joined.narrows(&dates, self.sheet, row)
        };
        let fits = 2 * rows.iter().filter(narrows).count() > rows.len();
        if fits && !has_other_codes(self.sheet, &joined, rows) { joined } else { dates }
    }

    /// Columns whose names promise dates: `year` and `month`, or a `date` of bare numbers.
    fn named(&self) -> Option<Layout> {
        use Role::{Day, Index, Month, Period, Quarter, Time, Year};
        let in_row = |&row: &usize| {
            let (sheet, rows) = (self.sheet, self.below(row));
            let roles: Vec<Option<Role>> = sheet.cells(row).map(role_of).collect();
            // `m` and `q` are money and quantity, unless they follow the year or there is a `d` too.
            let weak: Vec<Option<Role>> = sheet.cells(row).map(part_named).collect();
            let place = |role| weak.iter().position(|&own| own == Some(role));
            let opens =
                |&year: &usize| matches!(weak[year..], [Some(Year), Some(Quarter | Month), _, ..]);
            let after_year = (0..weak.len()).find(opens).map(|year| vec![year, year + 1]);
            let all_three =
                || [Year, Month, Day].into_iter().map(place).collect::<Option<Vec<_>>>();
            let lettered = after_year.or_else(all_three).unwrap_or_default();
            let column = |role| roles.iter().position(|&own| own == Some(role));
            let part = |role| {
                column(role).or(lettered.iter().copied().find(|&own| weak[own] == Some(role)))
            };
            let joined =
                [&[Year, Month, Day][..], &[Year, Month], &[Year, Quarter], &[Year, Period]]
                    .into_iter()
                    .filter_map(|parts| {
                        parts[1..]
                            .iter()
                            .try_fold(DateColumns::plain(part(Year)?), |dates, &role| {
                                Some(dates.and(part(role)?, Part::of(role, 0)))
                            })
                    });
            let singles = [Role::Date, Period, Time, Month, Quarter, Year, Day, Index]
                .into_iter()
                .filter_map(|role| {
                    let dates = self.single(column(role)?, rows, Some(role));
                    let needs_run = role == Index || matches!(dates.numerals, Numerals::Index(_));
                    let cells = rows.iter().take(3).map(|&row| sheet.cell(row, dates.columns[0]));
                    (!needs_run || counts_up(cells)).then(|| self.with_neighbour(dates, rows))
                });
            let dates = joined.chain(singles).find(|dates| dates.fit(sheet, rows))?;
            let first = dates.columns[0];
            let is_rival = |&column: &usize| {
                column != first
                    && sheet.cell(row, column) == sheet.cell(row, first)
                    && dates.columns.len() == 1
            };
            let rivals = (0..roles.len()).filter(is_rival).collect();
            Some((dates, rivals))
        };
        // Of several rows that name dates, the one that names most of a date, and then the leftmost.
        let found = self.head.iter().filter_map(in_row);
        let (dates, rivals) =
            found.min_by_key(|(dates, _)| (Reverse(dates.columns.len()), dates.columns[0]))?;
        Some(Layout::Down { dates, rivals })
    }

    /// Columns of bare numbers that run like dates, whatever their names.
    fn unnamed(&self) -> Option<DateColumns> {
        let sheet = self.sheet;
        let rows: Vec<usize> =
            self.head.iter().copied().filter(|&row| sheet.has_number(row)).collect();
        let runs = |&column: &usize| {
            let dates = DateColumns::plain(column);
            rows.len() > 3
                && is_run(rows.iter().map(|&row| sheet.cell(row, column)))
                && rows.iter().any(|&row| dates.has_value(sheet, row))
        };
        let elsewhere = || (1..sheet.width(*rows.last()?)).find(runs);
        match without_header(sheet, &self.head).or_else(|| self.first_column()) {
            Some(dates) if !matches!(dates.numerals, Numerals::Index(_)) => Some(dates),
            index => elsewhere().map(DateColumns::plain).or(index),
        }
    }

    /// A first column that runs like dates or observation numbers, whatever its name.
    fn first_column(&self) -> Option<DateColumns> {
        let sheet = self.sheet;
        let column = (0..sheet.width(self.numeric[self.numeric.len() / 2]))
            .find(|&column| self.numeric.iter().any(|&row| !sheet.cell(row, column).is_empty()))?;
        let alone = DateColumns::plain(column);
        // `47:1` and `Jan00` are no values.
        if self.takes_short_forms
            && self.numeric.iter().all(|&row| !sheet.holds_number(row, column))
        {
            let short = alone.clone().or_short(sheet, &self.numeric, false);
            if short.numerals == Numerals::Short {
                return Some(short);
            }
        }
        let is_numbered = |&row: &usize| sheet.holds_number(row, column) && sheet.has_number(row);
        let rows: Vec<usize> = self.head.iter().copied().filter(is_numbered).collect();
        let cells = rows.iter().map(|&row| sheet.cell(row, column));
        if rows.len() < 2 || !self.numeric.iter().any(|&row| alone.has_value(sheet, row)) {
            return None;
        }
        let dates = self.with_neighbour(alone, &rows);
        if dates.fit(sheet, &rows) && (dates.columns.len() > 1 || is_run(cells.clone())) {
            return Some(dates);
        }
        let is_unnamed =
            self.head.iter().take_while(|&&row| row < rows[0]).last().is_some_and(|&row| {
                sheet.cell(row, column).is_empty()
                    || (matches!(sheet.format, Format::Spaced(_))
                        && sheet.width(row) < sheet.width(rows[0]))
            });
        let index = DateColumns::single(sheet, column, &rows, None);
        (is_unnamed && matches!(index.numerals, Numerals::Index(_)) && counts_up(cells))
            .then_some(index)
    }

    /// A column that is named as one of dates, but holds none, must not be passed over in silence.
    fn require_no_dates(&self) -> Result<()> {
        let sheet = self.sheet;
        let above = self
            .head
            .iter()
            .take_while(|&&row| row <= self.numeric[0])
            .filter(|&&row| !self.below(row).is_empty());
        let promises = |name: &str| role_of(name).is_some_and(|role| role != Role::Index);
        let Some((row, column)) =
            above.filter_map(|&row| Some((row, sheet.cells(row).position(promises)?))).last()
        else {
            return Ok(());
        };
        let dates = DateColumns::plain(column);
        let rows = self.below(row);
        let first =
            rows.iter().copied().find(|&row| !dates.is_dated(sheet, row)).unwrap_or(rows[0]);
        let (name, text) = (sheet.name(row, column), excerpt(sheet.cell(first, column)));
        if let Some(problem) = advise_format(sheet, rows, column, Pick::Name(name.clone())) {
            return Err(problem);
        }
        Err(Problem::new(format!("{}, column `{name}`: \"{text}\" is not a date", sheet.place(first)))
            .remedies([Setting::Frequency(Frequency::Undated)])
            .hint("name the column of dates with `date:`, say how they are written with `date_format:` or what they count from with `origin:`, or number the rows with `frequency: \"undated\"`"))
    }
}
