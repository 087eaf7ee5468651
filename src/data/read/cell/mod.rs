//! What the text of one cell means: a number, a missing value or a date.

mod date;
mod number;
mod numerals;
mod words;

pub(super) use date::{Convention, is_date, parse_date};
pub(super) use number::{Figure, is_missing, is_number, parse_number};
pub(super) use numerals::{Numerals, SPREADSHEET_ORIGIN};
pub(super) use words::{Role, month_of, role_of};
