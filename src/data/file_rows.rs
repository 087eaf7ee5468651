//! Matches a series without dates to a dated one by the rows of their files.
//!
//! `load` trims the missing values off the ends of a series. Two series from equally long files may
//! then be equally long again, though they start in different rows.

use serde::{Deserialize, Serialize};

use super::{Calendar, Date, Frequency, Series};

/// All the rows of the table that a series was loaded from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct FileRows {
    calendar: Calendar,
    count: usize,
    /// How many rows at the start, and how many at the end, the series lacked when it was loaded.
    missing_ends: [usize; 2],
}

impl FileRows {
    /// The rows of a table with `count` dates in `calendar`, from which `series` has just been read.
    pub(super) fn new(calendar: &Calendar, count: usize, series: &Series) -> Self {
        let (first, last) = (calendar.date(0), calendar.date(count - 1));
        // A year, quarter or month without a row is a missing value, and so counts.
        let (calendar, count) = match first.frequency.is_regular() {
            true => (Calendar::Regular(first), (last.ordinal - first.ordinal) as usize + 1),
            false => (calendar.clone(), count),
        };
        let row = |index: usize| calendar.count_before(series.date(index).ordinal, count);
        let missing_ends = [row(0), count - 1 - row(series.len() - 1)];
        Self { calendar, count, missing_ends }
    }

    /// The number of the last row, if the table has no dates and the series ended before that row.
    pub(super) fn trimmed_last_observation(&self) -> Option<i64> {
        let last = self.calendar.date(self.count - 1);
        (last.frequency == Frequency::Undated && self.missing_ends[1] > 0).then_some(last.ordinal)
    }

    /// Adds these rows to those of the other series that a result is computed from.
    pub(super) fn add_to(&self, all: &mut Vec<Self>) {
        let is_same =
            |other: &&mut Self| other.count == self.count && other.calendar == self.calendar;
        match all.iter_mut().find(is_same) {
            Some(same) => {
                same.missing_ends =
                    [0, 1].map(|end| same.missing_ends[end].max(self.missing_ends[end]));
            }
            None => all.push(self.clone()),
        }
    }

    /// The row, from 0, that has this date.
    fn row_of(&self, date: Date) -> Option<usize> {
        let row = self.calendar.count_before(date.ordinal, self.count);
        (row < self.count && self.calendar.date(row) == date).then_some(row)
    }

    /// How many observations the script has taken off the start of the series since it was loaded.
    fn cut_from_start(&self, series: &Series) -> Option<usize> {
        self.row_of(series.date(0))?.checked_sub(self.missing_ends[0])
    }
}

impl Series {
    /// This undated series with the dates that its rows have in the file of `model`, if the two files
    /// are equally long and missing values make a match by length unsafe.
    pub(super) fn dated_by_rows(&self, model: &Self) -> Result<Option<Self>, String> {
        let has_dropped_rows = matches!(self.calendar(), Calendar::Listed(..));
        let by_rows = |(undated, dated): (&FileRows, &FileRows)| {
            if undated.count != dated.count
                || (undated.missing_ends == dated.missing_ends && !has_dropped_rows)
            {
                return None;
            }
            let is_cut_alike = undated.cut_from_start(self)? == dated.cut_from_start(model)?;
            let date = |index| Some(dated.calendar.date(undated.row_of(self.date(index))?).ordinal);
            let ordinals = (0..self.len()).map(date).collect::<Option<Vec<i64>>>()?;
            Some((
                ordinals,
                is_cut_alike,
                FileRows { missing_ends: undated.missing_ends, ..dated.clone() },
            ))
        };
        let (undated, dated) = (self.provenance().file_rows(), model.provenance().file_rows());
        let mut pairs = undated.iter().flat_map(|one| dated.iter().map(move |other| (one, other)));
        let Some((ordinals, is_cut_alike, rows)) = pairs.find_map(by_rows) else { return Ok(None) };
        let calendar = Calendar::from_ordinals(model.frequency(), ordinals);
        // Such a shift may be meant, or the equal length may be an accident of the missing values.
        if self.len() == model.len() && calendar.date(0) != model.date(0) && !is_cut_alike {
            return Err(format!(
                "{} has no dates, and could start at {} by the rows of the two files, or at {} by its length, since missing values were left out; cut both series to the same rows with `window`, or state the dates with `series(x.values, dates: y.dates)`",
                self.name_or("one series"),
                calendar.date(0),
                model.date(0)
            ));
        }
        let dated = self.derived(self.values().to_vec(), calendar, Some);
        Ok(Some(dated.with_provenance(model.provenance().with_file_rows(&rows))))
    }
}
