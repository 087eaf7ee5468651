//! The column, or columns, that give each row its date.

use std::borrow::Cow;

use super::runs;
use crate::data::read::cell::{
    Convention, Numerals, Pattern, Role, is_date, is_number, parse_date, part_of_year, year_of,
};
use crate::data::read::sheet::Sheet;
use crate::data::{Date, Frequency};

/// What a bare number after the first column counts. Text, such as `Q1` or `9:30`, says so itself.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    QuarterOrMonth,
    Half,
    Quarter,
    Month,
    Week,
    /// Of the month, or else of the year.
    Day,
    Hour,
    Minute,
    /// `930` or `93000`, by its number of digits.
    Clock(usize),
}

impl Part {
    /// What a column with this role holds, whose cells have at most so many digits.
    pub(super) fn of(role: Role, digits: usize) -> Self {
        match role {
            Role::Half => Self::Half,
            Role::Quarter => Self::Quarter,
            Role::Month => Self::Month,
            Role::Week => Self::Week,
            Role::Day => Self::Day,
            Role::Time | Role::Hour if digits > 2 => Self::Clock(digits.next_multiple_of(2)),
            Role::Time | Role::Hour => Self::Hour,
            Role::Minute => Self::Minute,
            Role::Year | Role::Date | Role::Period | Role::Index => Self::QuarterOrMonth,
        }
    }
}

/// A date, or the start of one and then its finer parts.
#[derive(Clone)]
pub(crate) struct DateColumns {
    pub(crate) columns: Vec<usize>,
    /// One for each column after the first.
    pub(super) parts: Vec<Part>,
    pub(super) numerals: Numerals,
    /// The format of the cells with a space between them, if the script states one.
    pub(super) pattern: Option<Pattern>,
    /// Whether only the run of their numbers says that the columns belong together.
    pub(super) is_guessed: bool,
    /// Whether they were preferred to a row of dates in the header, which only describes the columns.
    pub(super) has_dated_header: bool,
}

/// Whether the text is a date that could not be a number.
pub(super) fn is_spelt_date(text: &str) -> bool {
    !is_number(text) && is_date(text)
}

/// A lone month or quarter, with the year of the nearest of the cells `before` it that has one.
pub(super) fn with_year<'a>(own: &'a str, before: impl Iterator<Item = &'a str>) -> Cow<'a, str> {
    let year = || {
        let part = part_of_year(own)?;
        let whole = before.take(12).find(|cell| part_of_year(cell).is_none())?;
        let stamp = parse_date(whole, &Convention::default())?;
        let is_alike =
            stamp.date.frequency == part.frequency && whole.contains(char::is_alphabetic);
        (is_alike && !stamp.used_century).then(|| stamp.date.first_in(Frequency::Annual))
    };
    match own.starts_with(char::is_alphabetic).then(year).flatten() {
        Some(year) => Cow::Owned(format!("{year} {own}")),
        None => Cow::Borrowed(own),
    }
}

impl DateColumns {
    /// One column, whose bare numbers are years, `197001` or `19700131`.
    pub(super) fn plain(column: usize) -> Self {
        let (columns, parts, numerals) = (vec![column], Vec::new(), Numerals::Calendar);
        Self { columns, parts, numerals, pattern: None, is_guessed: false, has_dated_header: false }
    }

    /// One column, whose bare numbers are read as its `rows` suggest.
    pub(super) fn single(sheet: &Sheet, column: usize, rows: &[usize], role: Option<Role>) -> Self {
        let cells = rows.iter().map(|&row| sheet.cell(row, column));
        Self { numerals: Numerals::of(cells, role == Some(Role::Year)), ..Self::plain(column) }
    }

    /// The same dates, read in their short forms if only those fit. `is_hinted` if the script expects such.
    pub(super) fn or_short(self, sheet: &Sheet, rows: &[usize], is_hinted: bool) -> Self {
        let cells = rows.iter().map(|&row| sheet.cell(row, self.columns[0]));
        let cells: Vec<&str> = cells.filter(|cell| cell.contains(char::is_numeric)).collect();
        let is_short = runs::are_short_forms(&cells, self.numerals, is_hinted);
        Self { numerals: if is_short { Numerals::Short } else { self.numerals }, ..self }
    }

    /// With one more column.
    pub(super) fn and(mut self, column: usize, part: Part) -> Self {
        self.columns.push(column);
        self.parts.push(part);
        Self { numerals: Numerals::Calendar, ..self }
    }

    /// The cells as they stand.
    pub(super) fn written<'a>(&self, sheet: &'a Sheet, row: usize) -> Cow<'a, str> {
        if self.pattern.is_none() {
            return self.text(sheet, row);
        }
        let cells: Vec<&str> = self.columns.iter().map(|&column| sheet.cell(row, column)).collect();
        Cow::Owned(cells.join(" ").trim().to_owned())
    }

    /// The date in one piece, for [`parse_date`]. It is empty if the cells do not have the stated format.
    #[inline]
    pub(super) fn text<'a>(&self, sheet: &'a Sheet, row: usize) -> Cow<'a, str> {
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

    /// The cell of the column at `index`. One that is written only at its first period holds until the next.
    pub(super) fn carried<'a>(&self, sheet: &'a Sheet, row: usize, index: usize) -> &'a str {
        let reach = match self.parts.get(index..).unwrap_or_default() {
            [] => 0,
            [Part::QuarterOrMonth | Part::Half | Part::Quarter | Part::Month] => 12,
            _ => 366,
        };
        let above = (row.saturating_sub(reach)..=row).rev();
        let cell =
            above.map(|row| sheet.cell(row, self.columns[index])).find(|own| !own.is_empty());
        cell.map_or("", |cell| cell.strip_suffix(".0").unwrap_or(cell))
    }

    /// `None` if the row has no finer part, as that of an annual total.
    fn joined(&self, sheet: &Sheet, row: usize) -> Option<String> {
        self.columns[1..].iter().find(|&&column| !sheet.cell(row, column).is_empty())?;
        let first = self.carried(sheet, row, 0);
        let is_of_year =
            matches!(self.parts[0], Part::QuarterOrMonth | Part::Quarter | Part::Month);
        let year = (is_of_year && first.len() != 4).then(|| year_of(first)).flatten();
        let mut text = year.map_or(first.to_owned(), |year| year.to_string());
        for (index, part) in self.parts.iter().enumerate() {
            let cell = self.carried(sheet, row, index + 1);
            let is_last = index + 1 == self.parts.len();
            text = match part {
                _ if cell.is_empty() || !cell.bytes().all(|byte| byte.is_ascii_digit()) => {
                    format!("{text} {cell}")
                }
                Part::QuarterOrMonth if is_last => format!("{text}:{cell}"),
                Part::Month if is_last => format!("{text}M{cell}"),
                Part::Half => format!("{text}H{cell}"),
                Part::Quarter => format!("{text}Q{cell}"),
                Part::Week => format!("{text}-W{cell}"),
                Part::Day
                    if index == 0
                        && let Some(day) = day_within(&text, cell) =>
                {
                    day.to_string()
                }
                Part::QuarterOrMonth | Part::Month | Part::Day => format!("{text} {cell}"),
                Part::Hour => format!("{text} {cell}:00"),
                Part::Minute => format!("{}{cell:0>2}", text.strip_suffix("00").unwrap_or(&text)),
                &Part::Clock(digits) => {
                    let clock = format!("{cell:0>digits$}");
                    let pairs =
                        clock.as_bytes().chunks(2).filter_map(|pair| str::from_utf8(pair).ok());
                    format!("{text} {}", pairs.collect::<Vec<_>>().join(":"))
                }
            };
        }
        Some(text)
    }

    /// The row's date, under any order of day and month.
    pub(super) fn date(&self, sheet: &Sheet, row: usize) -> Option<Date> {
        let text = self.text(sheet, row);
        Convention::all(self.numerals).find_map(|own| Some(parse_date(&text, &own)?.date))
    }

    pub(super) fn is_dated(&self, sheet: &Sheet, row: usize) -> bool {
        self.date(sheet, row).is_some() || is_spelt_date(&self.text(sheet, row))
    }

    /// Whether the row has a number outside its date.
    pub(super) fn has_value(&self, sheet: &Sheet, row: usize) -> bool {
        (0..sheet.width(row))
            .any(|column| !self.columns.contains(&column) && sheet.holds_number(row, column))
    }

    /// Whether at least half of `rows` have a date.
    pub(super) fn fit(&self, sheet: &Sheet, rows: &[usize]) -> bool {
        let dated = rows.iter().filter(|&&row| self.is_dated(sheet, row)).count();
        dated > 0 && 2 * dated >= rows.len()
    }

    /// Whether the row has a date here, and a finer one than under `coarser`.
    pub(super) fn narrows(&self, coarser: &Self, sheet: &Sheet, row: usize) -> bool {
        let frequency = |dates: &Self| dates.date(sheet, row).map(|date| date.frequency);
        let (own, other) = (frequency(self), frequency(coarser));
        own > other.max(Some(Frequency::Annual))
            || (own == Some(Frequency::Intraday) && self.parts.last() == Some(&Part::Minute))
    }
}

fn day_within(period: &str, day: &str) -> Option<Date> {
    parse_date(period, &Convention::default())?.date.day_within(day.parse().ok()?)
}
