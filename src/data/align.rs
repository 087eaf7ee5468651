//! Aligns several series on the dates that they share, as `x - y` or a regression needs.
//!
//! Series must have one frequency. Time stamps with a time zone are matched by instant. A series
//! without dates, whose observations are numbered, borrows the dates of a dated one. Errors are
//! messages for the user.
//!
//! A date's *ordinal* counts periods of its frequency. A series' calendar is `Regular` if its dates
//! are consecutive, and otherwise `Listed`, with one ordinal for each observation. A series is
//! *loose* if it holds independent random draws, which may take the dates of any equally long
//! series. Its *label* is a short name such as "gdp", and its *provenance* is the files and the
//! time zone that its dates came from. A missing value is NaN, and its *hole* is the place in a
//! file that it came from, which is kept for error messages.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use fracpipe_machine::{Itemwise, are_finite};

use super::missing::Holes;
use super::provenance::Provenance;
use super::series::{first_invalid, shown};
use super::{Calendar, Date, Frequency, Series, SeriesName};
use crate::text::Text;

impl Series {
    /// Applies a function to each pair of values that share a date. The result is missing where
    /// either value is, and any other result that is not finite is an error.
    pub(crate) fn zip_with(&self, other: &Self, function: Itemwise) -> Result<Self, String> {
        let aligned;
        let (left, right) = if self.has_dates_of(other) {
            (self, other)
        } else {
            aligned = Self::align(&[self, other])?;
            (&aligned[0], &aligned[1])
        };
        let (a, b) = (left.values(), right.values());
        let (calendar, label) = (left.calendar().clone(), joint_label(left.label(), right.label()));
        let finished = |mut result: Self| {
            if self.is_loose() && other.is_loose() {
                result.history_mut().is_loose = true;
            }
            result
                .with_provenance(left.provenance().joined(right.provenance()))
                .with_rounding(function, [left.inexact_from(0), right.inexact_from(0)])
        };
        let mut values = vec![0.0; a.len()];
        if function.over(&[a, b], &mut values) {
            return Ok(finished(Self::new(values, calendar, label)));
        }
        let is_missing = |index: usize| a[index].is_nan() || b[index].is_nan();
        if let Some(index) = first_invalid(&values, is_missing) {
            return Err(format!(
                "the result for {} is not a finite number; the values there are {} and {}",
                left.describe_observation(index),
                shown(a[index]),
                shown(b[index])
            ));
        }
        let holes = Holes::trace(&values, &calendar, |index| {
            left.hole(index).or_else(|| right.hole(index))
        });
        Ok(finished(Self::with_holes(values, calendar, label, holes)))
    }

    /// Makes a series of `values` that were computed from the aligned series `all`, and are missing
    /// only where one of those is. `name` gives its displayed name, and is called only if one of
    /// them has a label. A name that is too long is shortened to "label, transformed".
    pub(crate) fn made_of(
        all: &[Self],
        values: Vec<f64>,
        name: impl FnOnce() -> SeriesName,
    ) -> Self {
        let calendar = all[0].calendar().clone();
        let holes =
            Holes::trace(&values, &calendar, |at| all.iter().find_map(|input| input.hole(at)));
        let provenance =
            all.iter().fold(Provenance::default(), |so_far, next| so_far.joined(next.provenance()));
        let mut series =
            Self::with_holes(values, calendar, Text::EMPTY, holes).with_provenance(provenance);
        series.history_mut().is_loose = all.iter().all(Self::is_loose);
        match all.iter().find(|input| !input.label().is_empty()) {
            Some(labelled) => series.named(name().or_short(labelled.label())),
            None => series,
        }
    }

    /// Cuts each series to the dates that all of them share.
    ///
    /// An undated series, such as a simulated one, takes the dates of a dated one of the same
    /// length, or the dates that its rows have in an equally long file. Independent random draws
    /// also take the observation numbers of an equally long undated series. Series in different
    /// time zones are all put on the clock of the first.
    pub(crate) fn align(all: &[&Self]) -> Result<Vec<Self>, String> {
        let all = Self::on_one_clock(all)?;
        if all.iter().all(|series| series.has_dates_of(&all[0])) {
            return Ok(all);
        }
        // The series that lends its dates: a dated one, or else an undated one that is not loose.
        let dated = all.iter().find(|series| series.frequency() != Frequency::Undated);
        let template = dated.or(all.iter().find(|series| !series.is_loose())).unwrap_or(&all[0]);
        let all: Vec<Self> =
            all.iter().map(|series| series.dated_like(template)).collect::<Result<_, _>>()?;
        let frequency = template.frequency();
        let first = all.iter().map(|series| series.date(0).ordinal).fold(i64::MIN, i64::max);
        let last =
            all.iter().map(|series| series.date(series.len() - 1).ordinal).fold(i64::MAX, i64::min);
        if first > last {
            return Err(no_overlap(&all));
        }
        // The index of a series' first observation at or after an ordinal.
        let index = |series: &Self, ordinal| series.calendar().count_before(ordinal, series.len());
        let mut listed = all.iter().filter_map(|series| match series.calendar() {
            Calendar::Listed(_, ordinals) => Some(ordinals),
            Calendar::Regular(_) => None,
        });
        let Some(ordinals) = listed.next() else {
            return Ok(all
                .iter()
                .map(|series| series.slice(index(series, first)..index(series, last + 1)))
                .collect());
        };
        let mut shared = ordinals.to_vec();
        shared.retain(|ordinal| (first..=last).contains(ordinal));
        for ordinals in listed {
            shared.retain(|ordinal| ordinals.binary_search(ordinal).is_ok());
        }
        if shared.is_empty() {
            return Err(no_overlap(&all));
        }
        let calendar = Calendar::from_ordinals(frequency, shared.clone());
        let cut = |series: &Self| {
            let values = shared.iter().map(|&ordinal| series.values()[index(series, ordinal)]);
            series.redated(values.collect(), calendar.clone())
        };
        Ok(all.iter().map(cut).collect())
    }

    /// True for independent random draws, which may take the dates of any equally long series.
    pub(crate) fn is_loose(&self) -> bool {
        self.history().is_loose
    }

    /// True if both series have the same dates, and their time zones, if any, make those the same
    /// instants.
    pub(crate) fn has_dates_of(&self, other: &Self) -> bool {
        self.len() == other.len()
            && match (self.calendar(), other.calendar()) {
                (Calendar::Listed(_, a), Calendar::Listed(_, b)) if Arc::ptr_eq(a, b) => true,
                (a, b) => a == b,
            }
            && self.has_clock_of(other)
    }

    /// True if two undated series are equally long, either as they are or with the missing values
    /// that loading trimmed off their ends.
    fn has_length_of(&self, other: &Self) -> bool {
        let untrimmed =
            |series: &Self| series.provenance().last_observation().unwrap_or(series.len() as i64);
        self.len() == other.len() || untrimmed(self) == untrimmed(other)
    }

    /// Returns this series ready to be matched with `template`, from which an undated series takes
    /// its dates. A series that has the template's frequency stays as it is, unless it is loose and
    /// equally long. The error says why the two cannot be matched.
    fn dated_like(&self, template: &Self) -> Result<Self, String> {
        let (frequency, wanted) = (self.frequency(), template.frequency());
        let starts_at_one = |series: &Self| series.date(0) == Date::observation(1);
        if frequency == wanted && !(self.is_loose() && self.len() == template.len()) {
            // Two series that are both numbered from 1 were most likely meant to be equally long.
            if starts_at_one(self) && starts_at_one(template) && !self.has_length_of(template) {
                return Err(format!(
                    "the series have no dates, and differ in length: {} and {} observations; cut the longer one with `window`",
                    template.len(),
                    self.len()
                ));
            }
            Ok(self.clone())
        } else if frequency != Frequency::Undated {
            // Frequencies are ordered from long periods to short ones.
            let (finer, coarser) =
                if frequency > wanted { (self, template) } else { (template, self) };
            Err(format!(
                "{} is {} and {} is {}; bring the first to the second's frequency with `aggregate(frequency: \"{3}\")`",
                finer.name_or("one series"),
                finer.frequency().name(),
                coarser.name_or("another"),
                coarser.frequency().name(),
            ))
        } else if let Some(dated) = self.dated_by_rows(template)? {
            // Both came from equally long files but lost different missing values, so they are
            // paired row by row.
            Ok(dated)
        } else if self.len() == template.len() {
            // `Some` maps each index to itself, so that each missing value keeps its hole.
            // `dated_by` copies the template's provenance.
            Ok(self
                .derived(self.values().to_vec(), template.calendar().clone(), Some)
                .dated_by(template))
        } else {
            Err(format!(
                "a series without dates can be matched only with one of the same length, but it has {} observations and {} has {}",
                self.len(),
                template.name_or("the other"),
                template.len()
            ))
        }
    }

    /// The series' label in backticks, for a message, or `otherwise` if it has no label.
    pub(super) fn name_or(&self, otherwise: &str) -> String {
        if self.label().is_empty() { otherwise.to_owned() } else { format!("`{}`", self.label()) }
    }
}

/// Consecutive observations of a series, which are copied only if they are needed as a series.
pub(crate) struct Stretch<'a> {
    series: Cow<'a, Series>,
    range: Range<usize>,
}

impl<'a> Stretch<'a> {
    /// All the observations of a series.
    pub(crate) fn whole(series: Cow<'a, Series>) -> Self {
        Self { range: 0..series.len(), series }
    }

    /// Aligns series as [`Series::align`] does. It copies nothing if they all have consecutive
    /// dates of one frequency and no time zone, and none has to take the dates of another.
    pub(crate) fn align(all: &[&'a Series]) -> Result<Vec<Self>, String> {
        Self::overlap(all).map(Ok).unwrap_or_else(|| {
            Ok(Series::align(all)?.into_iter().map(Cow::Owned).map(Self::whole).collect())
        })
    }

    /// The stretches that the series share, if their first and last dates alone decide that.
    fn overlap(all: &[&'a Series]) -> Option<Vec<Self>> {
        let template = all.iter().find(|series| !series.is_loose()).unwrap_or(&all[0]);
        let (mut first, mut end, lead) = (i64::MIN, i64::MAX, template.calendar().date(0));
        for series in all {
            let Calendar::Regular(start) = series.calendar() else { return None };
            // These are the cases in which `dated_like` may redate a series, or refuse it.
            let is_doubtful = match series.len() == template.len() {
                true => series.is_loose() && (*start != lead || !template.provenance().is_empty()),
                false => *start == lead && lead == Date::observation(1),
            };
            if is_doubtful
                || start.frequency != lead.frequency
                || series.provenance().zone().is_some()
            {
                return None;
            }
            (first, end) = (first.max(start.ordinal), end.min(start.ordinal + series.len() as i64));
        }
        let cut = |&series: &&'a Series| {
            let index = |ordinal| series.calendar().count_before(ordinal, series.len());
            Self { series: Cow::Borrowed(series), range: index(first)..index(end) }
        };
        (first < end).then(|| all.iter().map(cut).collect())
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.series.values()[self.range.clone()]
    }

    /// The date of the observation at `index`, counted from the start of the stretch.
    pub(crate) fn date(&self, index: usize) -> Date {
        self.series.date(self.range.start + index)
    }

    /// The series that the stretch is part of. It has gaps in its dates only if the stretch is the
    /// whole of it.
    pub(crate) fn source(&self) -> &Series {
        &self.series
    }

    /// Makes a series of the stretch.
    pub(crate) fn to_series(&self) -> Series {
        self.series.slice(self.range.clone())
    }

    /// True if no value is missing, and the values bend by more than their rounding error, so that
    /// they cannot pass for a constant or a straight line.
    pub(crate) fn is_complete_and_bent(&self) -> bool {
        let (values, error) = (self.values(), self.series.history().rounding);
        // Values within twice the error of a constant have second differences within eight times
        // it.
        let bends =
            |three: &[f64]| ((three[0] - three[1]) + (three[2] - three[1])).abs() > 16.0 * error;
        are_finite(values) && values.windows(3).any(bends)
    }
}

/// The message for series that share no date, which gives the span of each.
fn no_overlap(all: &[Series]) -> String {
    let extents = all.iter().map(|s| format!("{} runs {}", s.name_or("one"), s.describe_span()));
    format!("the series share no date: {}", crate::suggest::listing(extents, "and"))
}

/// The label of a result computed from two series: "x and y". One label alone is used if the other
/// is empty or adds nothing, or if both together would be too long for a legend.
fn joint_label(left: &Text, right: &Text) -> Text {
    const LONGEST: usize = 80;
    let (a, b) = (left.as_str(), right.as_str());
    if a.is_empty() {
        right.clone()
    } else if b.is_empty()
        || a == b
        || a.len() + b.len() > LONGEST
        || a.split(" and ").any(|part| part == b)
    {
        left.clone()
    } else {
        Text::concat([left.clone(), Text::Static(" and "), right.clone()])
    }
}
