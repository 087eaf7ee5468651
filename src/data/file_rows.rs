//! Gives dates to an undated series by pairing the rows of its file with those of a dated file.
//!
//! When a script combines an undated series with a dated one, they are normally matched by length.
//! But `load` trims missing values off the ends of a series, so two series from equally long files
//! may be equally long though they start in different rows. Each loaded series therefore remembers
//! its file's rows, as part of its *provenance* (the record of where its dates came from). A date's
//! *ordinal* counts periods of its frequency; in an undated file it is the observation number. A
//! calendar is `Regular` if its dates are consecutive, and otherwise `Listed`, with one ordinal for
//! each observation.

use serde::{Deserialize, Serialize};

use super::{Calendar, Date, Frequency, Series};

/// All the rows of the table that a series was loaded from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct FileRows {
    /// The date, or the observation number, of each row.
    calendar: Calendar,
    /// The number of rows.
    count: usize,
    /// How many rows loading trimmed off the series as missing: `[at the start, at the end]`.
    missing_ends: [usize; 2],
}

impl FileRows {
    /// Records the rows of a table with `count` dates in `calendar`, from which `series` was read.
    pub(super) fn new(calendar: &Calendar, count: usize, series: &Series) -> Self {
        let (first, last) = (calendar.date(0), calendar.date(count - 1));
        // In annual, quarterly or monthly data (`is_regular`), a period that the file skips is a
        // missing value, and so counts as a row.
        let (calendar, count) = match first.frequency.is_regular() {
            true => (Calendar::Regular(first), (last.ordinal - first.ordinal) as usize + 1),
            false => (calendar.clone(), count),
        };
        let row = |index: usize| calendar.count_before(series.date(index).ordinal, count);
        let missing_ends = [row(0), count - 1 - row(series.len() - 1)];
        Self { calendar, count, missing_ends }
    }

    /// The number of the last row, if the table has no dates and the series ended before that row.
    /// Otherwise `None`. It shows that two undated series were equally long before trimming.
    pub(super) fn trimmed_last_observation(&self) -> Option<i64> {
        let last = self.calendar.date(self.count - 1);
        let [_, trimmed_at_end] = self.missing_ends;
        (last.frequency == Frequency::Undated && trimmed_at_end > 0).then_some(last.ordinal)
    }

    /// Adds these rows to `all`, the tables that a computed series comes from. Tables with the same
    /// dates share one entry, which keeps the larger number of trimmed rows at each end.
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

    /// The index, counted from 0, of the row with this date, if there is one.
    fn row_of(&self, date: Date) -> Option<usize> {
        let row = self.calendar.count_before(date.ordinal, self.count);
        (row < self.count && self.calendar.date(row) == date).then_some(row)
    }

    /// How many observations the script has taken off the start of the series since it was loaded.
    fn cut_from_start(&self, series: &Series) -> Option<usize> {
        self.row_of(series.date(0))?.checked_sub(self.missing_ends[0])
    }
}

/// The dates that an undated series gets from the rows of a dated file.
struct RowMatch {
    /// The ordinal of the date of each observation.
    ordinals: Vec<i64>,
    /// True if the script has cut as many observations off the start of one series as of the other.
    is_cut_alike: bool,
    /// The dated file's rows, but with the `missing_ends` of the undated series.
    rows: FileRows,
}

impl Series {
    /// Gives this undated series the dates that its rows have in the file of `template`, the dated
    /// series. A computed series may come from several files, and the first pair that suits is
    /// used.
    ///
    /// Returns `None`, so that the caller matches by length, if no pair suits. A pair does not suit
    /// if the files differ in length, if an observation cannot be traced to its row, or if matching
    /// by length is safe, because both series lost the same rows at their ends and this one lost
    /// none in between. It is an error if the two ways disagree and either could be meant.
    pub(super) fn dated_by_rows(&self, template: &Self) -> Result<Option<Self>, String> {
        // The observation numbers have gaps if rows within the series were left out.
        let has_dropped_rows = matches!(self.calendar(), Calendar::Listed(..));
        let by_rows = |(undated, dated): (&FileRows, &FileRows)| {
            if undated.count != dated.count
                || (undated.missing_ends == dated.missing_ends && !has_dropped_rows)
            {
                return None;
            }
            let is_cut_alike = undated.cut_from_start(self)? == dated.cut_from_start(template)?;
            let date = |index| Some(dated.calendar.date(undated.row_of(self.date(index))?).ordinal);
            let ordinals = (0..self.len()).map(date).collect::<Option<Vec<i64>>>()?;
            let rows = FileRows { missing_ends: undated.missing_ends, ..dated.clone() };
            Some(RowMatch { ordinals, is_cut_alike, rows })
        };
        let (undated, dated) = (self.provenance().file_rows(), template.provenance().file_rows());
        let mut pairs = undated.iter().flat_map(|one| dated.iter().map(move |other| (one, other)));
        let Some(RowMatch { ordinals, is_cut_alike, rows }) = pairs.find_map(by_rows) else {
            return Ok(None);
        };
        let calendar = Calendar::from_ordinals(template.frequency(), ordinals);
        // Equally long series could also be matched by length. If that gives another start, and
        // the script cut both alike, only the missing values can be the cause, and the rows are
        // right. If it cut them differently, it may have shifted one on purpose.
        if self.len() == template.len() && calendar.date(0) != template.date(0) && !is_cut_alike {
            return Err(format!(
                "{} has no dates, and could start at {} by the rows of the two files, or at {} by its length, since missing values were left out; cut both series to the same rows with `window`, or state the dates with `series(x.values, dates: y.dates)`",
                self.name_or("one series"),
                calendar.date(0),
                template.date(0)
            ));
        }
        // `Some` maps each index to itself, so that each missing value keeps its recorded cause.
        // The result takes the template's provenance, into which `rows` is merged by `add_to`.
        let dated = self.derived(self.values().to_vec(), calendar, Some);
        Ok(Some(dated.with_provenance(template.provenance().with_file_rows(&rows))))
    }
}
