//! The data layer: time series, their dates, and the readers of data files.
//!
//! `Series` is the central type: values with a `Calendar` of `Date`s. Most modules here add methods
//! to it, such as aligning, aggregating and lagging. `read` turns the bytes of a text file,
//! Excel or OpenDocument workbook, or Stata file into a `DataSet` of named series. Nothing here
//! computes a statistic or opens a file; the callers do that.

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
mod provenance;
mod read;
mod rounding;
mod schedule;
mod series;
mod shift;
mod spacing;
mod zone;

pub(crate) use aggregate::Periods;
pub(crate) use align::Stretch;
pub(crate) use calendar::Calendar;
pub(crate) use dataset::DataSet;
pub(crate) use date::{Date, Frequency};
pub(crate) use encoding::decode_script;
pub(crate) use history::{FitComponent, FittedModel};
pub(crate) use name::SeriesName;
pub(crate) use read::{
    Arrangement, DataSource, DateOrder, Decimal, FiscalYear, Gaps, LoadRequest, Loaded, Memo,
    ParseOptions, Pattern, Pick, ReadProblem, RowCondition, TextRow, TextTable, inspect, load,
    read_text_table,
};
pub(crate) use read::{EXPORT_MARK, escape_formulas, loads_back};
pub(crate) use schedule::FutureDates;
pub(crate) use series::Series;
pub(crate) use zone::UtcOffset;
