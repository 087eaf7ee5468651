//! Describes how far a series may depend on its own future, so that `backtest` can warn of it.
//!
//! `backtest` is the built-in function that forecasts each observation from the earlier ones. It is
//! flattered if those were computed from later data, as the early values of `y - mean(y)` are.
//! Before a script runs, the *checker* (`check/timing.rs`) follows each value through it and builds
//! a [`LookAhead`]. When the backtest runs, it compares the [`Reach`] in that with the end of its
//! first estimation sample, which its argument `start` gives. A mean of only that sample does no
//! harm.

use serde::Serialize;

use crate::data::{Date, Series};
use crate::diagnostic::Span;
use crate::value::Value;

/// An upper bound on the latest observation that a value depends on.
///
/// The bound may be known as a date, as a count, as a script's variable, or in several of these
/// ways, in which case the latest applies. The default depends on no observation.
#[derive(Clone, Copy, Default, Serialize)]
pub(crate) struct Reach {
    /// True if no bound is known, so that the value may depend on the last observation.
    is_unbounded: bool,
    /// The latest bound that the script gave as a date.
    date: Option<Date>,
    /// The latest bound that the script gave as a number of observations.
    count: usize,
    /// How many times the series that `count` refers to had its start cut off, as by `window`.
    /// After each cut, the same count means a later date.
    cuts: u8,
    /// If a bound is a variable whose value the checker does not know, the place in the script
    /// where that variable is defined, which identifies it.
    #[serde(skip)]
    name: Option<Span>,
}

impl Reach {
    pub(crate) const UNBOUNDED: Self =
        Self { is_unbounded: true, date: None, count: 0, cuts: 0, name: None };

    /// The reach of data that end at `end`, which is a date or a number of observations. `cuts` is
    /// how many times their start has been cut off. Any other kind of `end` gives `None`.
    pub(crate) fn up_to(end: &Value, cuts: u8) -> Option<Self> {
        match *end {
            Value::Date(date) => Some(Self { date: Some(date), ..Self::default() }),
            Value::Number(count) => Some(Self { count: count as usize, cuts, ..Self::default() }),
            _ => None,
        }
    }

    /// The reach of data that end at the value of the variable that is defined at `definition`.
    pub(crate) fn up_to_name(definition: Span) -> Self {
        Self { name: Some(definition), ..Self::default() }
    }

    /// Resolves a bound that is a variable, for a call of `backtest` whose arguments include the
    /// variables `names`.
    ///
    /// If the call is given that same variable, as with `window(y, to: split)` and `start: split`,
    /// the bound is taken to lie within the first estimation sample, and is dropped. Any other
    /// variable makes the reach unbounded.
    pub(crate) fn in_call(self, mut names: impl Iterator<Item = Span>) -> Self {
        match self.name {
            Some(name) if !names.any(|other| other == name) => Self::UNBOUNDED,
            _ => Self { name: None, ..self },
        }
    }

    /// This reach, as it applies to a series whose start has been cut off `cuts` times. A count
    /// from a start that was cut more often, as in `tail(y, 1)[1]`, may mean any date of that
    /// series, so the reach becomes unbounded.
    pub(crate) fn after_cuts(self, cuts: u8) -> Self {
        if self.cuts > cuts { Self::UNBOUNDED } else { self }
    }

    /// The reach of a value that is computed from two others: the later of their reaches.
    pub(crate) fn later(self, other: Self) -> Self {
        // Two unknown variables cannot be ordered, so together they give no bound.
        let has_two_names =
            self.name.zip(other.name).is_some_and(|(first, second)| first != second);
        // Dates may differ in frequency, so they are compared by when their periods end, in years.
        let end = |date: &Date| date.shifted(1).position();
        Self {
            is_unbounded: self.is_unbounded || other.is_unbounded || has_two_names,
            name: self.name.or(other.name),
            date: self.date.into_iter().chain(other.date).max_by(|a, b| end(a).total_cmp(&end(b))),
            count: self.count.max(other.count),
            cuts: self.cuts.max(other.cuts),
        }
    }

    /// True if the value may depend on an observation after the first `known` ones of `y`.
    pub(crate) fn is_beyond(self, y: &Series, known: usize) -> bool {
        // A date is late if more than `known` observations lie up to it, or if `y` cannot place it.
        let is_late =
            |date: Date| !y.indices_between(y.date(0), date).is_ok_and(|seen| seen.end <= known);
        self.is_unbounded || self.count > known || self.date.is_some_and(is_late)
    }
}

/// A use of later observations in computing the earlier values of a series.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct LookAhead {
    /// The built-in function that used them, such as `mean`. It is `None` if the script took them
    /// by an index, as in `y[100]`, or from a field of a result.
    pub(crate) step: Option<&'static str>,
    /// How late those observations may be.
    pub(crate) reach: Reach,
}
