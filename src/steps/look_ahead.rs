//! How the checker tells a step that its series was computed from later observations.

use serde::Serialize;

use crate::data::{Date, Series};
use crate::diagnostic::Span;
use crate::value::Value;

/// The latest observation that a value may depend on.
#[derive(Clone, Copy, Default, Serialize)]
pub(crate) struct Reach {
    /// Whether nothing is known, so that it may be the last of the sample.
    is_unbounded: bool,
    /// The latest bound that the script gave as a date.
    date: Option<Date>,
    /// The latest bound that it gave as a number of observations.
    count: usize,
    /// How often the series that those are counted in had lost its start, as it does in a `window`.
    cuts: u8,
    /// The definition of the name that gives a bound which is no constant.
    #[serde(skip)]
    name: Option<Span>,
}

impl Reach {
    pub(crate) const UNBOUNDED: Self =
        Self { is_unbounded: true, date: None, count: 0, cuts: 0, name: None };

    /// The reach of data that end at a date, or after a number of observations of a series that has
    /// lost its start so many times.
    pub(crate) fn up_to(end: &Value, cuts: u8) -> Option<Self> {
        match *end {
            Value::Date(date) => Some(Self { date: Some(date), ..Self::default() }),
            Value::Number(count) => Some(Self { count: count as usize, cuts, ..Self::default() }),
            _ => None,
        }
    }

    /// The reach of data that end at the value of the name which is defined at this place.
    pub(crate) fn up_to_name(definition: Span) -> Self {
        Self { name: Some(definition), ..Self::default() }
    }

    /// The reach for a call whose arguments have these names. A bound by one of them, as in
    /// `window(y, to: split)` for `start: split`, lies within the first fit. Any other is unknown.
    pub(crate) fn in_call(self, mut names: impl Iterator<Item = Span>) -> Self {
        match self.name {
            Some(name) if !names.any(|other| other == name) => Self::UNBOUNDED,
            _ => Self { name: None, ..self },
        }
    }

    /// The reach within a series that has lost its start so many times. A count from a later start, as
    /// in `tail(y, 1)[1]`, says nothing there.
    pub(crate) fn after_cuts(self, cuts: u8) -> Self {
        if self.cuts > cuts { Self::UNBOUNDED } else { self }
    }

    /// The reach of something that is computed from both.
    pub(crate) fn later(self, other: Self) -> Self {
        let has_two_names =
            self.name.zip(other.name).is_some_and(|(first, second)| first != second);
        let end = |date: &Date| date.shifted(1).position();
        Self {
            is_unbounded: self.is_unbounded || other.is_unbounded || has_two_names,
            name: self.name.or(other.name),
            date: self.date.into_iter().chain(other.date).max_by(|a, b| end(a).total_cmp(&end(b))),
            count: self.count.max(other.count),
            cuts: self.cuts.max(other.cuts),
        }
    }

    /// Whether it may lie beyond the first `known` observations of `y`.
    pub(crate) fn is_beyond(self, y: &Series, known: usize) -> bool {
        let is_late = |date: Date| !y.between(y.date(0), date).is_ok_and(|seen| seen.end <= known);
        self.is_unbounded || self.count > known || self.date.is_some_and(is_late)
    }
}

/// A use of later observations in computing the earlier values of a series.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct LookAhead {
    /// The step that used them, or `None` for an index or a field.
    pub(crate) step: Option<&'static str>,
    pub(crate) reach: Reach,
}
