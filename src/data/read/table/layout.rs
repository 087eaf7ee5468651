//! Finds where a sheet has its dates: down a column, across a row, or nowhere.

use std::cmp::Reverse;

use super::date_columns::{DateColumns, is_spelt_date};
use super::date_row::DateRow;
use super::runs::{counts_up, is_run, without_header};
use crate::data::names::{folded, folds_to};
use crate::data::read::cell::{
    Convention, Numerals, Role, is_date, is_missing, parse_date, role_of,
};
use crate::data::read::problem::{Problem, Result, excerpt};
use crate::data::read::request::{Pick, Request, Setting};
use crate::data::read::sheet::{Format, Sheet};
use crate::data::{Date, Frequency};
use crate::suggest;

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

/// The layout of the sheet, or `None` if it has no numbers.
pub(crate) fn find(sheet: &Sheet, request: &Request) -> Result<Option<Layout>> {
    let head = sheet.head();
    // Some rows from further down as well, since the first ones may be unusual or have no values.
    let rest = head.last().map_or(0, |last| last + 1)..sheet.height();
    let further = rest.clone().step_by(rest.len() / 500 + 1);
    let numeric: Vec<usize> =
        head.iter().copied().chain(further).filter(|&row| sheet.has_number(row)).collect();
    if numeric.is_empty() {
        return Ok(None);
    }
    let survey = Survey { sheet, head, numeric, origin: request.origin };
    let down = |dates| Layout::Down { dates, rivals: Vec::new() };
    Ok(Some(if request.frequency == Some(Frequency::Undated) {
        Layout::Undated
    } else if !request.date.is_empty() {
        down(survey.stated(&request.date)?)
    } else if let Some(dates) = survey.declared() {
        down(dates)
    } else if let Some(dates) = DateRow::stacked(sheet, &survey.head) {
        Layout::Across(dates)
    } else if let Some(layout) =
        survey.across(true).or_else(|| survey.spelt()).or_else(|| survey.named())
    {
        layout
    } else if let Some(layout) = survey.across(false).or_else(|| survey.unnamed().map(down)) {
        layout
    } else {
        survey.require_no_dates()?;
        Layout::Undated
    }))
}

/// The rows by which a sheet is judged.
struct Survey<'a> {
    sheet: &'a Sheet<'a>,
    head: Vec<usize>,
    /// Those that hold a number.
    numeric: Vec<usize>,
    origin: Option<Date>,
}

impl Survey<'_> {
    fn below(&self, row: usize) -> &[usize] {
        &self.numeric[self.numeric.partition_point(|&own| own <= row)..]
    }

    /// A column that is known to hold the dates.
    fn single(&self, column: usize, rows: &[usize], role: Option<Role>) -> DateColumns {
        let dates = DateColumns::single(self.sheet, column, rows, role);
        DateColumns { numerals: self.origin.map_or(dates.numerals, Numerals::Count), ..dates }
    }

    /// The columns that the script names.
    fn stated(&self, picks: &[Pick]) -> Result<DateColumns> {
        let sheet = self.sheet;
        let (mut columns, mut names_row) = (Vec::new(), None);
        for pick in picks {
            columns.push(match pick {
                Pick::Number(number) => (None, number - 1),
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
                    (role_of(name), column)
                }
            });
        }
        if columns.iter().all(|column| column.0.is_some()) {
            columns.sort();
        }
        let rows = names_row.map_or(&*self.numeric, |row| self.below(row));
        let dates = match *columns {
            [(role, column)] => self.single(column, rows, role),
            _ => DateColumns::joined(columns.iter().map(|column| column.1).collect(), columns[1].0),
        };
        if rows.iter().any(|&row| dates.is_dated(sheet, row)) {
            return Ok(dates);
        }
        let row = rows.first().unwrap_or(&self.numeric[0]);
        let text = excerpt(&dates.text(sheet, *row));
        Err(Problem::new(format!("{}: \"{text}\" is not a date", sheet.place(*row))).at("date"))
    }

    fn no_column(&self, name: &str) -> Problem {
        let above = self.head.iter().rev().filter(|&&row| row <= self.numeric[0]);
        let names = above.max_by_key(|&&row| (!self.sheet.has_number(row), self.sheet.width(row)));
        let names: Vec<String> =
            names.into_iter().flat_map(|&row| self.sheet.cells(row).map(excerpt)).collect();
        Problem::new(format!("{} has no column `{name}`", self.sheet.source))
            .hint(suggest::hint(name, "columns", names.iter().map(String::as_str)))
            .at("date")
    }

    /// Stata's time variable. One without a time format counts observations, unless it holds years.
    fn declared(&self) -> Option<DateColumns> {
        let column = self.sheet.time_column?;
        let dates = self.single(column, &self.numeric, role_of(self.sheet.cell(0, column)));
        (dates.numerals != Numerals::Serials && dates.fit(self.sheet, &self.numeric))
            .then_some(dates)
    }

    /// A row of dates with no data above it: dates that are `spelt`, or else numbers such as years.
    fn across(&self, spelt: bool) -> Option<Layout> {
        let sheet = self.sheet;
        let dates_in = |row: usize| -> Vec<usize> {
            (0..sheet.width(row)).filter(|&column| is_date(sheet.cell(row, column))).collect()
        };
        let count_numbers =
            |row| (0..sheet.width(row)).filter(|&c| sheet.holds_number(row, c)).count();
        let at =
            self.head.iter().position(|&row| count_numbers(row) > 1 || dates_in(row).len() > 1)?;
        let (row, dated) = (self.head[at], dates_in(self.head[at]));
        let (&first, next) = (dated.first()?, *self.below(row).first()?);
        let is_spelt = |row, column: usize| is_spelt_date(sheet.cell(row, column));
        let labels = sheet.cells(row).skip(first).filter(|cell| !cell.is_empty()).count();
        let fits = if spelt {
            dated.iter().filter(|&&column| is_spelt(row, column)).count() > 1
                && !dated.iter().any(|&column| is_spelt(next, column))
        } else {
            // Numbers under a name each are data, however evenly they rise.
            let is_named =
                |above: &usize| dated.iter().all(|&column| !sheet.cell(*above, column).is_empty());
            is_run(dated.iter().map(|&column| sheet.cell(row, column)))
                && (dated.len() > 3
                    || (dated.len() > 1
                        && first > 0
                        && !self.head[..at].last().is_some_and(is_named)))
        };
        let is_period = |&column: &usize| {
            let cell = sheet.cell(row, column);
            cell.starts_with(|c: char| c.is_ascii_digit()) || is_date(cell)
        };
        (fits && 2 * dated.len() > labels && sheet.format != Format::Stata).then(|| {
            let columns = (first..sheet.width(row)).filter(is_period).collect();
            Layout::Across(DateRow { row, years: None, columns })
        })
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
            if dates.numerals == Numerals::SplitYears {
                dates
            } else {
                DateColumns::joined(vec![column], None)
            }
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
        let joined = DateColumns::joined(vec![column, column + 1], None);
        let narrows = |&&row: &&usize| {
            let next = self.sheet.cell(row, column + 1);
            !is_missing(next)
                && !self.sheet.holds_number(row, column + 1)
                && joined.is_dated(self.sheet, row)
                && parse_date(&joined.text(self.sheet, row), &Convention::default())
                    .is_none_or(|stamp| stamp.date.frequency != Frequency::Annual)
        };
        if 2 * rows.iter().filter(narrows).count() > rows.len() { joined } else { dates }
    }

    /// Columns whose names promise dates: `year` and `month`, or a `date` of bare numbers.
    fn named(&self) -> Option<Layout> {
        use Role::{Day, Index, Month, Period, Quarter, Time, Year};
        let in_row = |&row: &usize| {
            let (sheet, rows) = (self.sheet, self.below(row));
            let mut roles: Vec<Option<Role>> = sheet.cells(row).map(role_of).collect();
            // Only straight after the year do `q` and `m` name its parts, and not quantity and money.
            let after_year = roles.iter().position(|&role| role == Some(Year)).map(|year| year + 1);
            if let Some(next) = after_year.filter(|&next| !sheet.cell(row, next + 1).is_empty()) {
                match sheet.cell(row, next) {
                    "q" | "Q" => roles[next] = Some(Quarter),
                    "m" | "M" => roles[next] = Some(Month),
                    _ => {}
                }
            }
            let column = |role| roles.iter().position(|&own| own == Some(role));
            let joined =
                [&[Year, Month, Day][..], &[Year, Month], &[Year, Quarter], &[Year, Period]]
                    .into_iter()
                    .filter_map(|parts| {
                        let columns =
                            parts.iter().map(|&role| column(role)).collect::<Option<_>>()?;
                        Some(DateColumns::joined(columns, Some(parts[1])))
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
            let dates = DateColumns::joined(vec![column], None);
            rows.len() > 3
                && is_run(rows.iter().map(|&row| sheet.cell(row, column)))
                && rows.iter().any(|&row| dates.has_value(sheet, row))
        };
        let elsewhere = || (1..sheet.width(*rows.last()?)).find(runs);
        match without_header(sheet, &self.head).or_else(|| self.first_column()) {
            Some(dates) if !matches!(dates.numerals, Numerals::Index(_)) => Some(dates),
            index => elsewhere().map(|column| DateColumns::joined(vec![column], None)).or(index),
        }
    }

    /// A first column that runs like dates or observation numbers, whatever its name.
    fn first_column(&self) -> Option<DateColumns> {
        let sheet = self.sheet;
        let column = (0..sheet.width(self.numeric[self.numeric.len() / 2]))
            .find(|&column| self.numeric.iter().any(|&row| !sheet.cell(row, column).is_empty()))?;
        let alone = DateColumns::joined(vec![column], None);
        let rows: Vec<usize> =
            self.head.iter().copied().filter(|&row| sheet.holds_number(row, column)).collect();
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
        let first = self.below(row)[0];
        let (name, text) = (sheet.name(row, column), excerpt(sheet.cell(first, column)));
        Err(Problem::new(format!("{}, column `{name}`: \"{text}\" is not a date", sheet.place(first)))
            .remedies([Setting::Frequency(Frequency::Undated)])
            .hint("name the column of dates with `date:`, say what they count from with `origin:`, or number the rows with `frequency: \"undated\"`"))
    }
}
