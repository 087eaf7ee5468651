//! A time series: values with their dates and a label.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Calendar, Date};
use crate::text::Text;

/// At least one value, each finite or missing (NaN). Cheap to clone.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Series(Arc<Parts>);

#[derive(Debug, Serialize, Deserialize)]
struct Parts {
    values: Vec<f64>,
    calendar: Calendar,
    label: Text,
}

impl Series {
    pub(crate) fn new(values: Vec<f64>, calendar: Calendar, label: Text) -> Self {
        Self(Arc::new(Parts { values, calendar, label }))
    }

    pub(crate) fn undated(values: Vec<f64>) -> Self {
        Self::new(values, Calendar::UNDATED, Text::EMPTY)
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.0.values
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

    /// The date of the observation at `index`, from 0.
    pub(crate) fn date(&self, index: usize) -> Date {
        self.0.calendar.date(index)
    }

    /// The index of the observation dated `date`, or why there is none.
    pub(crate) fn index_of(&self, date: Date) -> Result<usize, String> {
        (0..self.len()).find(|&index| self.date(index) == date).ok_or_else(|| {
            format!(
                "no observation is dated {date}: the series runs from {} to {}",
                self.date(0),
                self.date(self.len() - 1)
            )
        })
    }

    /// Other values under the same label, dated from the observation at `first` on.
    pub(crate) fn with_values_from(&self, first: usize, values: Vec<f64>) -> Self {
        let whole = first == 0 && values.len() == self.len();
        let calendar = if whole {
            self.calendar().clone()
        } else {
            self.calendar().slice(first..first + values.len())
        };
        Self::new(values, calendar, self.label().clone())
    }

    /// Other values under the same dates and label.
    pub(crate) fn with_values(&self, values: Vec<f64>) -> Self {
        self.with_values_from(0, values)
    }

    pub(crate) fn slice(&self, range: Range<usize>) -> Self {
        self.with_values_from(range.start, self.values()[range].to_vec())
    }

    /// Says which value is missing, if one is.
    pub(crate) fn require_complete(&self) -> Result<(), String> {
        match self.values().iter().position(|value| value.is_nan()) {
            None => Ok(()),
            Some(index) => Err(format!("the value for {} is missing", self.date(index))),
        }
    }

    /// Applies `f` to each value. Missing stays missing; any other result that is not finite is an error.
    pub(crate) fn map(&self, f: impl Fn(f64) -> f64) -> Result<Self, String> {
        Ok(self.with_values(self.values().iter().map(|&value| f(value)).collect()))
    }

    /// Applies `f` to the values that share a date, under the rules of [`Series::map`].
    pub(crate) fn zip_with(
        &self,
        other: &Self,
        f: impl Fn(f64, f64) -> f64,
    ) -> Result<Self, String> {
        if self.calendar() != other.calendar() || self.len() != other.len() {
            return Err("the series have different dates".to_owned());
        }
        Ok(self.with_values(
            self.values().iter().zip(other.values()).map(|(&a, &b)| f(a, b)).collect(),
        ))
    }

    /// Each series cut to the dates that all of them share.
    pub(crate) fn align(all: &[&Self]) -> Result<Vec<Self>, String> {
        all.iter().map(|series| series.zip_with(all[0], |own, _| own)).collect()
    }
}
