//! Series, calendars and file readers. Nothing here knows any statistics.

mod calendar;
mod dataset;
mod date;
mod encoding;
mod series;

pub(crate) use calendar::Calendar;
pub(crate) use dataset::DataSet;
pub(crate) use date::{Date, Frequency};
pub(crate) use encoding::decode_script;
pub(crate) use series::Series;
