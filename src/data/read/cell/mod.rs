//! Interprets the text of one cell of a data file: as a number, a missing value or a date.
//!
//! `number` and `date` parse the usual spellings, and `numerals` covers dates written as bare
//! numbers. `pattern` reads dates in a `strptime` format that the user's script states, and
//! `suggestion` proposes such a format for a date that could not be read. `words` knows the names
//! of months, the headings of date columns, and labels such as "Total". The code that loads data
//! files uses these to find a table's dates and values; nothing here knows of files or of a table's
//! layout.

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
