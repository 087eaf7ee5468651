//! Series, calendars and file readers. Nothing here knows any statistics, or opens a file.

mod aggregate;
mod align;
mod calendar;
mod dataset;
mod date;
mod encoding;
mod file_rows;
mod history;
mod missing;
mod name;
mod names;
mod pointwise;
mod provenance;
mod read;
mod rounding;
mod schedule;
mod series;
mod shift;
mod spacing;
mod zone;

pub(crate) use aggregate::Periods;
pub(crate) use calendar::Calendar;
pub(crate) use dataset::DataSet;
pub(crate) use date::{Date, Frequency};
pub(crate) use encoding::decode_script;
pub(crate) use history::{Model, Part};
pub(crate) use name::Name;
pub(crate) use pointwise::{are_finite, combine_into};
pub(crate) use read::{
    Arrangement, Condition, DateOrder, Decimal, FiscalYear, Gaps, Loaded, Memo, Opening, Pattern,
    Pick, Problem, Request, Source, TextRow, TextTable, inspect, load, read_text_table,
};
pub(crate) use read::{EXPORT_MARK, escape_formulas, loads_back};
pub(crate) use schedule::Following;
pub(crate) use series::Series;
pub(crate) use zone::UtcOffset;
