//! `Series`, the time series that scripts compute with, and its basic operations.
//!
//! A series is immutable and shared. Besides its values, where NaN means missing, it has a
//! *calendar* (its dates, or observation numbers if it is undated) and a *label* (usually its
//! column heading). It also carries three records for messages and checks:
//!
//! - Its *holes* say which cell of a data file caused each missing value.
//! - Its *history* has the name that tables show ("Δlog gdp" for the label "gdp"), the model whose
//!   residuals or fitted values it is, if any, and an estimate of its rounding error.
//! - Its *provenance* has the files that its dates came from, and their time zone.
//!
//! A `Date` is a whole period, such as a year, a day or a second. Its `ordinal` numbers the periods
//! of its frequency. Errors are messages for the user, whose scripts write a date as `@1970-01`.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use fracpipe_machine::{Itemwise, are_finite};
use serde::{Deserialize, Serialize};

use super::history::SeriesHistory;
use super::missing::{Hole, Holes};
use super::name::SeriesName;
use super::provenance::Provenance;
use super::{Calendar, Date, Frequency};
use crate::text::Text;

/// A time series of at least one value, each finite or missing (NaN). It is cheap to clone.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Series(Arc<SeriesData>);

/// The contents of a [`Series`], which its clones share.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct SeriesData {
    values: Vec<f64>,
    calendar: Calendar,
    label: Text,
    /// Where in a file each missing value came from.
    holes: Holes,
    history: SeriesHistory,
    provenance: Provenance,
    /// The periodogram of `values`, cached at its first use.
    #[serde(skip)]
    periodogram: OnceLock<Vec<f64>>,
}

impl Series {
    pub(crate) fn new(values: Vec<f64>, calendar: Calendar, label: Text) -> Self {
        Self::with_holes(values, calendar, label, Holes::NONE)
    }

    /// Makes a series that knows where in a file its missing values came from.
    pub(super) fn with_holes(
        values: Vec<f64>,
        calendar: Calendar,
        label: Text,
        holes: Holes,
    ) -> Self {
        let history =
            SeriesHistory { name: SeriesName::new(label.clone()), ..SeriesHistory::default() };
        Self::from_parts(values, calendar, label, holes, history, Provenance::default())
    }

    /// Makes a series with new values and dates, and with this one's label, history and provenance.
    pub(super) fn successor(&self, values: Vec<f64>, calendar: Calendar, holes: Holes) -> Self {
        let (label, mut history) = (self.label().clone(), self.history().clone());
        // `is_loose` marks independent random draws, which may take the dates of any series of the
        // same length. They keep that right only while they are whole and undated.
        history.is_loose &= values.len() == self.len() && calendar == Calendar::UNDATED;
        Self::from_parts(values, calendar, label, holes, history, self.provenance().clone())
    }

    fn from_parts(
        values: Vec<f64>,
        calendar: Calendar,
        label: Text,
        holes: Holes,
        history: SeriesHistory,
        provenance: Provenance,
    ) -> Self {
        let periodogram = OnceLock::new();
        Self(Arc::new(SeriesData {
            values,
            calendar,
            label,
            holes,
            history,
            provenance,
            periodogram,
        }))
    }

    pub(super) fn history(&self) -> &SeriesHistory {
        &self.0.history
    }

    /// Gives mutable access to the history. The contents are copied first if a clone shares them.
    pub(super) fn history_mut(&mut self) -> &mut SeriesHistory {
        &mut Arc::make_mut(&mut self.0).history
    }

    pub(super) fn provenance(&self) -> &Provenance {
        &self.0.provenance
    }

    pub(super) fn with_provenance(mut self, provenance: Provenance) -> Self {
        // A simulated series has no provenance before or after, and skips the cost of `make_mut`.
        if !(provenance.is_empty() && self.provenance().is_empty()) {
            Arc::make_mut(&mut self.0).provenance = provenance;
        }
        self
    }

    /// Records that this series took its dates from `template`, whose time zone and files it gets.
    pub(crate) fn dated_by(self, template: &Self) -> Self {
        self.with_provenance(template.provenance().clone())
    }

    /// The data files that gave the series its dates. For `a + b`, those of `a` come first.
    pub(crate) fn source_files(&self) -> impl Iterator<Item = &str> {
        self.provenance().files().iter().map(|file| &**file)
    }

    /// Makes a series without a label, whose observations are numbered from 1.
    pub(crate) fn undated(values: Vec<f64>) -> Self {
        Self::new(values, Calendar::UNDATED, Text::EMPTY)
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.0.values
    }

    /// Makes this a copy of `template` with other `values`, their `rounding` error, and other dates
    /// if those are given. If it is such a copy already, and has no clones, its memory is reused.
    pub(crate) fn refill(
        &mut self,
        template: &Self,
        values: &[f64],
        rounding: f64,
        dates: Option<Calendar>,
    ) {
        match Arc::get_mut(&mut self.0) {
            Some(data) => {
                data.values.copy_from_slice(values);
                data.periodogram.take();
                if let Some(dates) = dates {
                    data.calendar = dates;
                }
                data.history.rounding = rounding;
            }
            None => {
                let history = SeriesHistory { rounding, ..template.history().clone() };
                let (label, provenance) = (template.label().clone(), template.provenance().clone());
                *self = Self::from_parts(
                    values.to_vec(),
                    dates.unwrap_or_else(|| template.calendar().clone()),
                    label,
                    Holes::NONE,
                    history,
                    provenance,
                );
            }
        }
    }

    /// True if steps treat this series as they do `template` with the same values and rounding, and
    /// with other `dates` if those are given.
    pub(crate) fn is_like(&self, template: &Self, dates: Option<Calendar>) -> bool {
        let (history, expected) = (self.history(), template.history());
        let has_dates = |dates| self.len() == template.len() && *self.calendar() == dates;
        dates.map_or_else(|| self.has_dates_of(template), has_dates)
            && self.label() == template.label()
            && (history.fit, history.is_loose) == (expected.fit, expected.is_loose)
            && history.forecasts.is_none()
            && expected.forecasts.is_none()
    }

    /// The indices of the consecutive observations that have exactly the dates of `part`, if any
    /// do.
    pub(crate) fn indices_of(&self, part: &Self) -> Option<Range<usize>> {
        let indices = self.indices_between(part.date(0), part.date(part.len() - 1)).ok()?;
        (self.frequency() == part.frequency() && indices.len() == part.len()).then_some(indices)
    }

    /// The periodogram, which `compute` makes from the values. Studies often test one series many
    /// times, so the result is kept with the series, unless the series is very long.
    pub(crate) fn periodogram<E>(
        &self,
        compute: impl FnOnce(&[f64]) -> Result<Vec<f64>, E>,
    ) -> Result<Cow<'_, [f64]>, E> {
        const LONGEST_KEPT: usize = 1 << 16;
        if let Some(kept) = self.0.periodogram.get() {
            return Ok(kept.into());
        }
        let ordinates = compute(self.values())?;
        Ok(match self.len() {
            ..=LONGEST_KEPT => self.0.periodogram.get_or_init(|| ordinates).into(),
            _ => ordinates.into(),
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.0.values.len()
    }

    pub(crate) fn calendar(&self) -> &Calendar {
        &self.0.calendar
    }

    pub(crate) fn label(&self) -> &Text {
        &self.0.label
    }

    /// The date of the observation at `index`, from 0. A time stamp with a known zone gets the
    /// `offset` from UTC of the clock that it is stored in. If it is stored in UTC because its zone
    /// has summer time, it also gets the `local_offset` that the file wrote it with.
    pub(crate) fn date(&self, index: usize) -> Date {
        let (offset, local_offset) = (self.utc_offset(index), self.local_offset(index));
        Date { offset, local_offset, ..self.0.calendar.date(index) }
    }

    pub(crate) fn frequency(&self) -> Frequency {
        self.0.calendar.frequency()
    }

    /// Describes the span of the dates for a message, as in "from 1947-01 to 2022-09".
    pub(crate) fn describe_span(&self) -> String {
        format!("from {} to {}", self.date(0), self.date(self.len() - 1))
    }

    /// The indices of the observations from the start of period `from` to the end of period `to`.
    /// It is an error to give a date for an undated series, or a number for a dated one.
    pub(crate) fn indices_between(&self, from: Date, to: Date) -> Result<Range<usize>, String> {
        let frequency = self.frequency();
        for date in [from, to] {
            match (frequency == Frequency::Undated, date.frequency == Frequency::Undated) {
                (true, false) => {
                    return Err(format!(
                        "the series has no dates, so @{date} is not in it; its observations are numbered {}",
                        self.describe_span()
                    ));
                }
                (false, true) => {
                    return Err(format!(
                        "{date} is not a date; the series is {}, so write one like @{}",
                        frequency.name(),
                        // Frequencies are ordered from long to short, so the example is at least
                        // a day long: a script cannot write a time of day after `@`.
                        self.date(0).first_in(frequency.min(Frequency::Daily))
                    ));
                }
                _ => {}
            }
        }
        // A bound that has its own time zone is converted to the clock of this series.
        let (from, to) = (self.on_local_clock(from), self.on_local_clock(to));
        // Time stamps that are stored in UTC because of summer time still belong to local days.
        let has_local_days = self.local_offset(0).is_some();
        // Counts the observations before `edge`, which is where `period` starts or ends.
        let count_before = |edge: Date, period: Date| {
            if has_local_days && period.frequency != Frequency::Intraday {
                self.count_before_midnight(edge.ordinal)
            } else {
                self.calendar().count_before(edge.ordinal, self.len())
            }
        };
        // `first_in` and `last_in` give the first and the last part of a period at the series'
        // frequency, such as January and December of a year. `shifted(1)` is the part after that.
        let start = count_before(from.first_in(frequency), from);
        Ok(start..count_before(to.last_in(frequency).shifted(1), to).max(start))
    }

    /// The index of the observation dated `date`, or why there is none. The date must have the
    /// frequency of the series.
    pub(crate) fn index_of(&self, date: Date) -> Result<usize, String> {
        let date = self.on_local_clock(date);
        let Range { start, end } = self.indices_between(date, date)?;
        let frequency = self.frequency().name();
        match end - start {
            0 if start == 0 || start == self.len() => Err(format!(
                "no observation is dated {date}: the series runs {}",
                self.describe_span()
            )),
            0 => Err(format!(
                "no observation is dated {date}: the nearest are {} and {}",
                self.date(start - 1),
                self.date(start)
            )),
            1 if date.frequency == self.frequency() => Ok(start),
            1 => Err(format!(
                "the series is {frequency}, so write @{} for @{date}",
                self.date(start)
            )),
            count => Err(format!(
                "the series is {frequency}, and {date} holds {count} of its observations; name one, from @{} to @{}",
                self.date(start),
                self.date(end - 1)
            )),
        }
    }

    /// Makes a series like this one with new values, dated from the observation at `first` on.
    pub(super) fn with_values_from(&self, first: usize, values: Vec<f64>) -> Self {
        let whole = first == 0 && values.len() == self.len();
        let calendar = if whole {
            self.calendar().clone()
        } else {
            self.calendar().slice(first..first + values.len())
        };
        self.redated(values, calendar)
    }

    /// Makes a series with new values, and with this one's dates, label and history.
    pub(crate) fn with_values(&self, values: Vec<f64>) -> Self {
        self.with_values_from(0, values)
    }

    /// Returns a copy with `label` as both its label and its displayed name, which is marked as
    /// chosen by the script. Clearing `role` keeps a remark such as "residuals" off that name.
    pub(crate) fn with_label(&self, label: Text) -> Self {
        let mut parts = SeriesData::clone(&self.0);
        (parts.history.name, parts.history.role) = (SeriesName::chosen(label.clone()), None);
        Self(Arc::new(SeriesData { label, ..parts }))
    }

    /// Makes a series like this one on a subset of its dates. Each missing value keeps the cause
    /// that is recorded for its date.
    pub(super) fn redated(&self, values: Vec<f64>, calendar: Calendar) -> Self {
        self.successor(values, calendar, self.0.holes.clone())
    }

    /// Makes a series like this one with new values and dates. If the new value at `index` is
    /// missing, `cause(index)` is the index of the observation here that made it so. Pass `Some`
    /// if the indices are the same.
    pub(super) fn derived(
        &self,
        values: Vec<f64>,
        calendar: Calendar,
        cause: impl Fn(usize) -> Option<usize>,
    ) -> Self {
        let holes = if self.0.holes.is_empty() {
            Holes::NONE
        } else {
            Holes::trace(&values, &calendar, |index| self.hole(cause(index)?))
        };
        self.successor(values, calendar, holes)
    }

    /// Where in a file the missing value at `index` came from, if that is known.
    pub(super) fn hole(&self, index: usize) -> Option<Hole> {
        self.0.holes.at(self.date(index).ordinal).cloned()
    }

    pub(crate) fn slice(&self, range: Range<usize>) -> Self {
        if range.len() == self.len() {
            return self.clone();
        }
        self.with_values_from(range.start, self.values()[range].to_vec())
    }

    /// Fails if any value is missing, with a message that names the first and how to leave it out.
    pub(crate) fn require_complete(&self) -> Result<(), String> {
        if are_finite(self.values()) { Ok(()) } else { Err(self.describe_missing()) }
    }

    #[cold]
    fn describe_missing(&self) -> String {
        let mut missing = (0..self.len()).filter(|&index| self.values()[index].is_nan());
        let first = missing.next().unwrap_or_default();
        let cause = self.hole(first).map(|hole| format!(" ({hole})")).unwrap_or_default();
        let (others, them) = match missing.count() {
            0 => (String::new(), "it"),
            1 => (", as is 1 more".to_owned(), "them"),
            count => (format!(", as are {count} more"), "them"),
        };
        format!(
            "the value for {} is missing{cause}{others}; leave {them} out with `drop_missing`, or keep a complete stretch with `window`",
            self.describe_observation(first)
        )
    }

    /// Names the observation at `index` for a message, as in "1984-01" or "observation 12".
    pub(crate) fn describe_observation(&self, index: usize) -> String {
        let prefix = if self.frequency() == Frequency::Undated { "observation " } else { "" };
        format!("{prefix}{}", self.date(index))
    }

    /// Applies a function to each value. `numbers` has its first two operands, with `None` for this
    /// series. A missing value stays missing, and any other result that is not finite is an error.
    pub(crate) fn map(
        &self,
        function: Itemwise,
        numbers: [Option<f64>; 2],
    ) -> Result<Self, String> {
        let (inputs, mut values) = (self.values(), vec![0.0; self.len()]);
        let operands =
            numbers.each_ref().map(|number| number.as_ref().map_or(inputs, std::slice::from_ref));
        let is_finite = function.over(&operands, &mut values);
        match (!is_finite).then(|| first_invalid(&values, |index| inputs[index].is_nan())).flatten()
        {
            None => {
                let side = usize::from(numbers[0].is_some());
                let inexact =
                    [0, 1].map(|at| (operands[at], (at == side).then(|| self.rounding())));
                Ok(self.with_values(values).with_rounding(function, inexact))
            }
            Some(index) => Err(format!(
                "the result for {} is not a finite number; the value there is {}",
                self.describe_observation(index),
                shown(inputs[index])
            )),
        }
    }
}

/// Formats a value as a script would write it: `0`, `2.5` or `1e300`.
pub(super) fn shown(value: f64) -> String {
    format!("{value:?}").trim_end_matches(".0").to_owned()
}

/// The index of the first value that is not finite, skipping indices where `is_missing` says that
/// a missing value is expected.
pub(super) fn first_invalid(values: &[f64], is_missing: impl Fn(usize) -> bool) -> Option<usize> {
    if are_finite(values) {
        return None;
    }
    (0..values.len()).find(|&index| !values[index].is_finite() && !is_missing(index))
}
