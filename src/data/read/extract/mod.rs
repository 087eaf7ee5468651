//! Reads time series from a *sheet*, the rows of text cells that a data file has been split into.
//!
//! [`extract`] follows a *specification*, a [`ReadSpec`], which says where the dates and values are
//! and how they are written. The module `sniff` guesses the specification beforehand, and nothing
//! is guessed here. A cell that does not fit the specification is an error. A value that merely
//! looks suspect gets a warning, and is read as it stands.
//!
//! The specification lists the *position* of each observation, earliest first. That is its row, or
//! its column if the dates run across the sheet. A `Calendar` holds the date of each observation.
//! The *ordinal* of a date is its count of periods from a fixed origin, so consecutive periods
//! differ by 1.

mod sentinels;
mod series;
#[cfg(test)]
mod tests;
mod values;

pub(super) use values::read_values;

use super::problem::{ReadProblem, ReadRemarks, Result};
use super::sheet::DataSheet;
use super::spec::{DateRules, DateSource, ReadSpec, SheetTable};
use crate::data::{Calendar, Series};
use series::SeriesReader;

/// All that was read from one sheet.
pub(super) struct Extracted {
    /// The date of each position in the specification.
    pub(super) calendar: Calendar,
    /// The outcome for each series in the specification, in the same order.
    pub(super) series: Vec<SeriesOutcome>,
}

/// What came of reading one series. A series that fails does not keep the others from being read.
pub(super) struct SeriesOutcome {
    pub(super) result: Result<TrimmedSeries>,
    /// The notes and warnings about the values of this series.
    pub(super) remarks: ReadRemarks,
}

/// A series without the missing values that it had at its start and its end.
pub(super) struct TrimmedSeries {
    pub(super) series: Series,
    /// The number of missing values that were taken off the two ends together.
    pub(super) trimmed: usize,
}

/// Reads the dates and the series that `spec` describes. Fails as a whole only if the dates do.
pub(super) fn extract(sheet: &DataSheet, spec: &ReadSpec) -> Result<Extracted> {
    // A table is the sheet together with the names of its columns and the place of its dates.
    let table = spec.table(sheet);
    let calendar = match &spec.dates {
        DateSource::Cells(rules) => read_calendar(&table, &spec.positions, rules)?,
        // The table has no dates, or they were parsed when the specification was made.
        DateSource::Given(calendar) => calendar.clone(),
    };
    let reader = SeriesReader { table: &table, spec, calendar: &calendar };
    let outcomes = spec.series.iter().map(|series| {
        let mut remarks = ReadRemarks::default();
        SeriesOutcome { result: reader.read(series, &mut remarks), remarks }
    });
    Ok(Extracted { series: outcomes.collect(), calendar })
}

/// Parses the date at each position. The dates must rise strictly.
fn read_calendar(table: &SheetTable, positions: &[u32], rules: &DateRules) -> Result<Calendar> {
    let mut ordinals: Vec<i64> = Vec::with_capacity(positions.len());
    for &position in positions {
        let date =
            rules.date_of(&table.date_text(position)).ok_or_else(|| table.bad_date(position))?;
        if ordinals.last().is_some_and(|&previous| previous >= date.ordinal) {
            let place = table.date_place(position);
            return Err(ReadProblem::new(format!(
                "{place}: {date} is not after the date before it"
            )));
        }
        ordinals.push(date.ordinal);
    }
    Ok(Calendar::from_ordinals(rules.frequency, ordinals))
}
