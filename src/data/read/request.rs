//! The arguments of `load`, the built-in function by which a script reads a data file.
//!
//! A [`LoadRequest`] holds them all, and whatever it leaves out is guessed from the file. A
//! [`LoadArgument`] is one argument with its value. Messages propose it to the user where a guess
//! is impossible or doubtful, and it prints as a script would write it.

use std::fmt;

use encoding_rs::Encoding;

use super::cell::Pattern;
use crate::data::names::matching;
use crate::data::{Date, Frequency};

/// What to take from a file, and how to read it. Each field is the argument of `load` with the same
/// name, unless its comment says otherwise.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct LoadRequest {
    /// The arguments that are needed to split the file into cells.
    pub(crate) opening: ParseOptions,
    /// The one series to read. Without it, every column of numbers is read.
    pub(crate) column: Option<Pick>,
    /// The columns that hold the dates. The list is empty if they are to be guessed.
    pub(crate) date: Vec<Pick>,
    /// The sheet of a workbook.
    pub(crate) sheet: Option<Pick>,
    /// The argument `where`, which picks the rows of one series among several.
    pub(crate) conditions: Vec<RowCondition>,
    pub(crate) layout: Option<Arrangement>,
    pub(crate) frequency: Option<Frequency>,
    /// The date of the first row, for a file without dates.
    pub(crate) start: Option<Date>,
    /// How the dates are written, in the manner of `strptime`.
    pub(crate) date_format: Option<Pattern>,
    pub(crate) date_order: Option<DateOrder>,
    /// The century, such as 1900, of the earliest two-digit year.
    pub(crate) century: Option<i64>,
    /// The date that 0 stands for, if the dates are counts of periods.
    pub(crate) origin: Option<Date>,
    pub(crate) fiscal_year: Option<FiscalYear>,
    /// The time zone to convert time stamps to, in seconds ahead of UTC.
    pub(crate) utc_offset: Option<i64>,
    /// The time zone of stamps that are written without one, in seconds ahead of UTC.
    pub(crate) written_at_offset: Option<i64>,
    /// Texts and numbers that mark a missing value, besides the usual ones such as `NA`.
    pub(crate) missing: Vec<String>,
    pub(crate) gaps: Gaps,
}

/// The arguments that decide what a file's cells are. Loads that agree in them share one parse of
/// the file.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct ParseOptions {
    /// The argument `file`, which picks a file within an archive.
    pub(crate) member: Option<Pick>,
    /// The number, from 1, of the row that names the columns, or 0 if there is no such row.
    pub(crate) header: Option<usize>,
    /// The numbers of the rows to leave out, from 1.
    pub(crate) ignore_rows: Vec<usize>,
    pub(crate) decimal: Option<Decimal>,
    /// The character between the cells of a text file.
    pub(crate) separator: Option<u8>,
    pub(crate) encoding: Option<&'static Encoding>,
}

/// Which way a table runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Arrangement {
    /// A column for each series.
    Columns,
    /// A row for each series, under a row of dates.
    Rows,
    /// One series, with a row for each year and a column for each month or quarter.
    YearsDown,
    /// One series, with a column for each year and a row for each month or quarter.
    YearsAcross,
}

/// Which of its two calendar years names a fiscal year.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FiscalYear {
    Start,
    End,
}

/// A column, a sheet or a file in an archive, picked by its name or by its number from 1.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pick {
    Name(String),
    Number(usize),
}

/// One condition of `where`: keeps the rows that have `value` in `column`, or if that is `None`, in
/// any column.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RowCondition {
    pub(crate) column: Option<String>,
    pub(crate) value: String,
}

/// The order of the numbers in a date such as `01/02/03`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DateOrder {
    DayMonthYear,
    MonthDayYear,
    YearMonthDay,
}

/// The mark before the decimals. The other one may separate thousands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

/// Whether a year, quarter or month that the file's dates skip is an error or a missing value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Gaps {
    #[default]
    Error,
    Missing,
}

/// One argument of `load` with its value, proposed to the user to settle an error or an ambiguity.
#[derive(Clone, Debug)]
pub(super) enum LoadArgument {
    Column(Pick),
    Date(Vec<Pick>),
    /// The argument `file`.
    Member(Pick),
    Sheet(Pick),
    Where(Vec<RowCondition>),
    Frequency(Frequency),
    DateOrder(DateOrder),
    Origin(Date),
    Decimal(Decimal),
    /// The argument `gaps: "missing"`.
    MissingGaps,
    Layout(Arrangement),
    Header(usize),
    DateFormat(Pattern),
    FiscalYear(FiscalYear),
    /// The argument `utc_offset`, in seconds, though a script writes it in hours.
    UtcOffset(i64),
}

impl LoadRequest {
    /// A copy of the request with this one argument set.
    pub(super) fn with(&self, setting: &LoadArgument) -> Self {
        let mut request = self.clone();
        match setting.clone() {
            LoadArgument::Column(column) => request.column = Some(column),
            LoadArgument::Date(columns) => request.date = columns,
            LoadArgument::Member(member) => request.opening.member = Some(member),
            LoadArgument::Layout(layout) => request.layout = Some(layout),
            LoadArgument::Header(row) => request.opening.header = Some(row),
            LoadArgument::DateFormat(pattern) => request.date_format = Some(pattern),
            LoadArgument::FiscalYear(named) => request.fiscal_year = Some(named),
            LoadArgument::UtcOffset(seconds) => request.utc_offset = Some(seconds),
            LoadArgument::Sheet(sheet) => request.sheet = Some(sheet),
            LoadArgument::Where(conditions) => request.conditions = conditions,
            LoadArgument::Frequency(frequency) => request.frequency = Some(frequency),
            LoadArgument::DateOrder(order) => request.date_order = Some(order),
            LoadArgument::Origin(origin) => request.origin = Some(origin),
            LoadArgument::Decimal(decimal) => request.opening.decimal = Some(decimal),
            LoadArgument::MissingGaps => request.gaps = Gaps::Missing,
        }
        request
    }
}

/// Prints the argument as a script writes it, such as `sheet: "Data"`.
impl fmt::Display for LoadArgument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Column(column) => write!(f, "column: {column}"),
            Self::Date(columns) if columns.len() == 1 => write!(f, "date: {}", columns[0]),
            Self::Date(columns) => {
                let columns: Vec<String> = columns.iter().map(ToString::to_string).collect();
                write!(f, "date: [{}]", columns.join(", "))
            }
            Self::Member(member) => write!(f, "file: {member}"),
            Self::Layout(Arrangement::Columns) => f.write_str("layout: \"columns\""),
            Self::Layout(Arrangement::Rows) => f.write_str("layout: \"rows\""),
            Self::Layout(Arrangement::YearsDown) => f.write_str("layout: \"years_down\""),
            Self::Layout(Arrangement::YearsAcross) => f.write_str("layout: \"years_across\""),
            Self::Header(row) => write!(f, "header: {row}"),
            Self::DateFormat(pattern) => write!(f, "date_format: \"{pattern}\""),
            Self::FiscalYear(FiscalYear::Start) => f.write_str("fiscal_year: \"start\""),
            Self::FiscalYear(FiscalYear::End) => f.write_str("fiscal_year: \"end\""),
            Self::UtcOffset(seconds) => write!(f, "utc_offset: {}", *seconds as f64 / 3600.0),
            Self::Sheet(sheet) => write!(f, "sheet: {sheet}"),
            Self::Where(conditions) => {
                let items: Vec<String> = conditions.iter().map(ToString::to_string).collect();
                // Conditions that name their columns form a record, and bare values form a list.
                match conditions.first().and_then(|condition| condition.column.as_ref()) {
                    Some(_) => write!(f, "where: {{{}}}", items.join(", ")),
                    None => write!(f, "where: [{}]", items.join(", ")),
                }
            }
            Self::Frequency(frequency) => write!(f, "frequency: \"{}\"", frequency.name()),
            Self::DateOrder(DateOrder::DayMonthYear) => f.write_str("date_order: \"dmy\""),
            Self::DateOrder(DateOrder::MonthDayYear) => f.write_str("date_order: \"mdy\""),
            Self::DateOrder(DateOrder::YearMonthDay) => f.write_str("date_order: \"ymd\""),
            Self::Origin(origin) => write!(f, "origin: @{origin}"),
            Self::Decimal(Decimal::Point) => f.write_str("decimal: \"point\""),
            Self::Decimal(Decimal::Comma) => f.write_str("decimal: \"comma\""),
            Self::MissingGaps => f.write_str("gaps: \"missing\""),
        }
    }
}

impl Pick {
    /// The indices among `names` of those that are picked. If no name matches exactly, case and
    /// spacing are ignored.
    pub(super) fn among<'a>(&self, names: impl Iterator<Item = &'a str> + Clone) -> Vec<usize> {
        match self {
            Self::Name(name) => matching(name, names),
            Self::Number(number) => Vec::from_iter((*number <= names.count()).then(|| number - 1)),
        }
    }
}

impl fmt::Display for Pick {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(&literal(name)),
            Self::Number(number) => write!(f, "{number}"),
        }
    }
}

impl fmt::Display for RowCondition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(column) = &self.column {
            let is_word = column.starts_with(|c: char| c.is_ascii_alphabetic())
                && column.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
            write!(f, "{}: ", if is_word { column.clone() } else { literal(column) })?;
        }
        f.write_str(&literal(&self.value))
    }
}

/// Writes a name from a file as a string literal of the script language, which cannot hold all of
/// quotes, braces and backslashes. They become spaces. The literal still finds the name, since
/// names are matched with those characters treated as spaces.
pub(super) fn literal(name: &str) -> String {
    let plain = name.replace(['"', '{', '}', '\\'], " ");
    format!("\"{}\"", plain.split_whitespace().collect::<Vec<_>>().join(" "))
}
