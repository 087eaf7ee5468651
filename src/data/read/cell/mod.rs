//! Interprets the text of one cell of a data file: as a number, a missing value or a date.
//!
//! `number` and `date` parse the usual spellings, `numerals` covers dates written as bare numbers,
//! and `pattern` covers a format that the script states, which `suggestion` can propose. `words`
//! knows the names of months and of date columns. The rest of the reader uses these to find a
//! table's dates and values; nothing here knows of files or of a table's layout.

mod date;
mod number;
mod numerals;
mod pattern;
mod suggestion;
mod words;

pub(super) use date::{DateConvention, is_date, iso_date, parse_date, part_of_year, year_of};
pub(super) use number::{
    ParsedNumber, is_abbreviated_mark, is_missing, is_number, is_quantity, parse_number,
    plain_number,
};
pub(super) use numerals::{Numerals, SPREADSHEET_ORIGIN, split_year};
pub(crate) use pattern::Pattern;
pub(super) use suggestion::formats_of;
pub(super) use words::{
    DateColumnRole, is_about_data, is_plainly_about_data, is_weekday, month_of, part_named, role_of,
};
