//! Transforms that move a series' values against its dates, or drop dates: lags, leads, reversal,
//! differences and the removal of missing values (NaN).
//!
//! Shifts count observations, not calendar periods, and shorten the series instead of padding it.
//! Each shift updates the name that tables show, as from "x" to "x, lag 2". It builds its result
//! with `derived(values, dates, cause)`, where `cause` maps the index of a missing result to the
//! index of the input that made it so, and `Some` means the same index. A later error can then
//! point at the cell of the data file in which the value is missing.

use fracpipe_machine::Itemwise;

use super::history::SourceFit;
use super::missing::Holes;
use super::series::first_invalid;
use super::{Calendar, FittedModel, Series};

impl Series {
    /// Gives each date the value from `lags` observations before, and drops the first `lags` dates.
    /// `lags` must be less than the length.
    pub(crate) fn lagged(&self, lags: usize) -> Self {
        let values = self.values()[..self.len() - lags].to_vec();
        self.derived(values, self.calendar().slice(lags..self.len()), Some).renamed(|name| {
            match lags {
                0 => name.clone(),
                _ => name.with_remark(|| format!("lag {lags}")),
            }
        })
    }

    /// Gives each date the value from `leads` observations later, and drops the last `leads` dates.
    /// `leads` must be less than the length.
    pub(crate) fn led(&self, leads: usize) -> Self {
        let (values, dates) = (self.values()[leads..].to_vec(), 0..self.len() - leads);
        let series =
            self.derived(values, self.calendar().slice(dates), |index| Some(index + leads));
        series.renamed(|name| match leads {
            0 => name.clone(),
            _ => name.with_remark(|| format!("lead {leads}")),
        })
    }

    /// Makes a series of this one's `values` in reverse order, and keeps the dates as they are.
    pub(crate) fn reversed(&self, values: Vec<f64>) -> Self {
        self.derived(values, self.calendar().clone(), |index| Some(self.len() - 1 - index))
            .renamed(|name| name.with_remark(|| "reversed".to_owned()))
    }

    /// Makes a series of this one's changes `y[t] - y[t - lags]`, which are the `values`.
    pub(crate) fn differenced(&self, lags: usize, values: Vec<f64>) -> Result<Self, String> {
        let levels = self.values();
        let cause =
            |index: usize| [index, index + lags].into_iter().find(|&at| levels[at].is_nan());
        // A change that is not finite, although neither of its levels is missing, has overflowed.
        if let Some(index) = first_invalid(&values, |index| cause(index).is_some()) {
            return Err(format!(
                "the change at {} is too large to hold",
                self.describe_observation(index + lags)
            ));
        }
        let mut changes = self
            .derived(values, self.calendar().slice(lags..self.len()), cause)
            .with_rounding(Itemwise::Subtract, [self.inexact_from(lags), self.inexact_from(0)])
            .renamed(|name| match lags {
                1 => name.prefixed("Δ"),
                _ => name.with_remark(|| format!("change over {lags} periods")),
            });
        // The series may be the residuals or fitted values of a polynomial trend with `terms`
        // coefficients, which later tests allow for. Differencing lowers its degree by one.
        if let Some(SourceFit {
            model: FittedModel::Polynomial(terms) | FittedModel::Deterministic(terms),
            ..
        }) = &mut changes.history_mut().fit
        {
            *terms = terms.saturating_sub(1);
        }
        Ok(changes)
    }

    /// Drops the missing values with their dates. Returns `None` if all values are missing.
    pub(crate) fn without_missing(&self) -> Option<Self> {
        // An ordinal is a date as a count of periods. The result keeps this series' name and its
        // other records, but needs no `Holes`, which are the causes of missing values.
        let (ordinals, values): (Vec<i64>, Vec<f64>) = (0..self.len())
            .map(|index| (self.date(index).ordinal, self.values()[index]))
            .filter(|(_, value)| !value.is_nan())
            .unzip();
        (!values.is_empty()).then(|| {
            self.successor(values, Calendar::from_ordinals(self.frequency(), ordinals), Holes::NONE)
        })
    }
}
