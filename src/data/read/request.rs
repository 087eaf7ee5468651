//! What a script asks of a file: the arguments of `load`.

use std::fmt;

use encoding_rs::Encoding;

use crate::data::{Date, Frequency};

/// What to take from a file, and how to read it. Whatever is left out is inferred, or asked for.
#[derive(Clone, Default)]
pub(crate) struct Request {
    pub(crate) column: Option<Pick>,
    pub(crate) date: Vec<Pick>,
    pub(crate) sheet: Option<Pick>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) frequency: Option<Frequency>,
    pub(crate) start: Option<Date>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) century: Option<i64>,
    pub(crate) origin: Option<Date>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) missing: Vec<String>,
    pub(crate) gaps: Gaps,
    pub(crate) ignore_rows: Vec<usize>,
    pub(crate) separator: Option<u8>,
    pub(crate) encoding: Option<&'static Encoding>,
}

/// A column or sheet, by its name or by its place from 1.
#[derive(Clone, Debug)]
pub(crate) enum Pick {
    Name(String),
    Number(usize),
}

/// Keeps the rows that have `value` in `column`, or in whichever column holds it.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub(crate) column: Option<String>,
    pub(crate) value: String,
}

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

/// What a period without a row means in annual, quarterly or monthly data.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Gaps {
    #[default]
    Error,
    Missing,
}

/// An argument that would settle a problem.
#[derive(Clone, Debug)]
pub(super) enum Setting {
    Column(Pick),
    Date(Pick),
    Sheet(Pick),
    Where(Vec<Condition>),
    Frequency(Frequency),
    DateOrder(DateOrder),
    Origin(Date),
    Decimal(Decimal),
    MissingGaps,
}

impl Request {
    pub(super) fn with(&self, setting: &Setting) -> Self {
        let mut request = self.clone();
        match setting.clone() {
            Setting::Column(column) => request.column = Some(column),
            Setting::Date(column) => request.date = vec![column],
            Setting::Sheet(sheet) => request.sheet = Some(sheet),
            Setting::Where(conditions) => request.conditions = conditions,
            Setting::Frequency(frequency) => request.frequency = Some(frequency),
            Setting::DateOrder(order) => request.date_order = Some(order),
            Setting::Origin(origin) => request.origin = Some(origin),
            Setting::Decimal(decimal) => request.decimal = Some(decimal),
            Setting::MissingGaps => request.gaps = Gaps::Missing,
        }
        request
    }
}

/// As a script writes it.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Column(column) => write!(f, "column: {column}"),
            Self::Date(column) => write!(f, "date: {column}"),
            Self::Sheet(sheet) => write!(f, "sheet: {sheet}"),
            Self::Where(conditions) => {
                let items: Vec<String> = conditions.iter().map(ToString::to_string).collect();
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

impl fmt::Display for Pick {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(&literal(name)),
            Self::Number(number) => write!(f, "{number}"),
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(column) = &self.column {
            let is_word = column.starts_with(|c: char| c.is_ascii_alphabetic())
                && column.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
            write!(f, "{}: ", if is_word { column.clone() } else { literal(column) })?;
        }
        f.write_str(&literal(&self.value))
    }
}

/// A name from a file as a script can write it. What it loses does not count when names are matched.
pub(super) fn literal(name: &str) -> String {
    let plain = name.replace(['"', '{', '}', '\\'], " ");
    format!("\"{}\"", plain.split_whitespace().collect::<Vec<_>>().join(" "))
}
