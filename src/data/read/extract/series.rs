//! Makes one series from a table in a data file, once the table's dates have been read: trims
//! missing values off its ends, fills or refuses gaps in its dates, and records where it came from.
//!
//! The *specification*, a `ReadSpec`, says which cells to read and how. The *position* of an
//! observation is its row, and the *line* of a series is its column; in a table whose dates run
//! across, it is the other way round. The *ordinal* of a date is its count of periods from a fixed
//! origin. A missing value is NaN, and a *hole* records the cell that it came from, so that a later
//! error can name the cell.

use std::sync::Arc;

use super::{TrimmedSeries, read_values};
use crate::data::file_rows::FileRows;
use crate::data::missing::{Hole, Holes};
use crate::data::provenance::Provenance;
use crate::data::read::limits::{MOST_FILLED, MOST_HOLES};
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result, excerpt};
use crate::data::read::request::{Gaps, LoadArgument};
use crate::data::read::spec::{ReadSpec, SeriesSpec, SheetTable};
use crate::data::{Calendar, Frequency, Series};
use crate::text::Text;

/// What all the series of one table share.
pub(super) struct SeriesReader<'a> {
    pub(super) table: &'a SheetTable<'a>,
    pub(super) spec: &'a ReadSpec,
    /// The date of each position in the specification.
    pub(super) calendar: &'a Calendar,
}

impl SeriesReader<'_> {
    /// Reads the series that `wanted` describes, and adds any notes and warnings about it to
    /// `remarks`.
    pub(super) fn read(
        &self,
        wanted: &SeriesSpec,
        remarks: &mut ReadRemarks,
    ) -> Result<TrimmedSeries> {
        let Self { table, spec, calendar: table_dates } = *self;
        let (source, positions) = (&table.sheet.source, &spec.positions);
        let mut values =
            read_values(table, wanted.line, positions, wanted.decimal, &spec.values, remarks)?;
        let is_present = |value: &f64| !value.is_nan();
        let Some((first, last)) =
            values.iter().position(is_present).zip(values.iter().rposition(is_present))
        else {
            let label = excerpt(&wanted.label);
            return Err(ReadProblem::new(format!("{source}: every value of `{label}` is missing")));
        };
        let trimmed = values.len() - (last + 1 - first);
        values.truncate(last + 1);
        values.drain(..first);
        let mut dates =
            if trimmed == 0 { table_dates.clone() } else { table_dates.slice(first..last + 1) };

        // A `Calendar` is `Regular` if its periods are consecutive, and `Listed` if it skips some.
        // Only days and time stamps may skip periods.
        if let Calendar::Listed(frequency, ordinals) = &dates
            && !matches!(frequency, Frequency::Daily | Frequency::Intraday)
        {
            values = self.fill_gaps(&values, ordinals, first)?;
            dates = Calendar::Regular(dates.date(0));
        }

        let holes = self.holes(wanted.line, &values, &dates);
        let series = Series::with_holes(values, dates, Text::plain(&wanted.label), holes);
        // The series remembers its file, its time zone, and the table's rows before trimming. The
        // rows let a series without dates be matched with a dated one later.
        let rows = FileRows::new(table_dates, positions.len(), &series);
        let provenance = Provenance::of_file(source.clone(), spec.zone.clone(), rows);
        Ok(TrimmedSeries { series: series.with_provenance(provenance), trimmed })
    }

    /// Returns the values with NaN for each period that `ordinals` skips. Fails if the
    /// specification makes gaps an error, or if they are too long. `first` is the index of the
    /// first value among the observations of the table.
    fn fill_gaps(&self, values: &[f64], ordinals: &[i64], first: usize) -> Result<Vec<f64>> {
        let spec = self.spec;
        let span = (ordinals[ordinals.len() - 1] - ordinals[0]) as usize + 1;
        // Beyond one period for each observation, the series of a table share one allowance.
        let most_filled = spec.positions.len() + MOST_FILLED / spec.series_sharing_limits;
        if spec.values.gaps == Gaps::Error || span - values.len() > most_filled {
            let before_gap = ordinals.windows(2).position(|pair| pair[1] - pair[0] > 1);
            return Err(self.gap_error(first + before_gap.unwrap_or_default() + 1));
        }
        let mut filled = vec![f64::NAN; span];
        for (ordinal, &value) in ordinals.iter().zip(values) {
            filled[(ordinal - ordinals[0]) as usize] = value;
        }
        Ok(filled)
    }

    /// The error for the gap in the dates just before the table's observation at `index`.
    fn gap_error(&self, index: usize) -> ReadProblem {
        let (before, after) = (self.calendar.date(index - 1), self.calendar.date(index));
        let dates = match after.frequency {
            Frequency::Undated => "observation numbers".to_owned(),
            frequency => format!("{} dates", frequency.name()),
        };
        let problem = ReadProblem::new(format!(
            "{}: the {dates} jump from {before} to {after}",
            self.table.date_place(self.spec.positions[index])
        ));
        // If the user has allowed gaps, the cause can only be their length.
        if self.spec.values.gaps == Gaps::Missing {
            return problem.hint("filling the gaps would make the series too long");
        }
        // A remedy is an argument of the script's `load` that would get past the error.
        problem.remedies([LoadArgument::MissingGaps]).hint(
            "`gaps: \"missing\"` reads the periods between as missing values, for `window` or `drop_missing` to deal with",
        )
    }

    /// Records the cell of each missing value of the series in `line`. A filled gap has no cell.
    fn holes(&self, line: usize, values: &[f64], dates: &Calendar) -> Holes {
        let Self { table, spec, calendar: table_dates } = *self;
        // Consecutive holes in one column share the text that names it.
        let mut latest_column: Option<(usize, Arc<str>)> = None;
        // The series of a table share a limit on holes. Missing values past it get no record.
        let mut holes_left = MOST_HOLES / spec.series_sharing_limits;
        // `trace` calls the closure with the index of each NaN.
        Holes::trace(values, dates, |index| {
            holes_left = holes_left.checked_sub(1)?;
            let date = dates.date(index);
            let table_index = table_dates.count_before(date.ordinal, spec.positions.len());
            let cell = (table_dates.date(table_index) == date).then(|| {
                let (row, column) = table.value_cell(line, spec.positions[table_index]);
                latest_column.take_if(|(latest, _)| *latest != column);
                let (_, name) = latest_column
                    .get_or_insert_with(|| (column, table.column_place(column).into()));
                (table.sheet.row_number(row) as u32, name.clone())
            });
            Some(Hole { file: table.sheet.source.clone(), cell })
        })
    }
}
