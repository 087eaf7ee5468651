//! Lags, differences and the removal of missing values: transforms that change a series' dates.

use super::series::first_invalid;
use super::{Calendar, Series};

impl Series {
    /// Each date with the value of `lags` observations before, which is fewer than there are.
    pub(crate) fn lagged(&self, lags: usize) -> Self {
        let values = self.values()[..self.len() - lags].to_vec();
        self.derived(values, self.calendar().slice(lags..self.len()), Some)
    }

    /// The change over `lags` observations, which is fewer than there are.
    pub(crate) fn differenced(&self, lags: usize) -> Result<Self, String> {
        let own = self.values();
        let values: Vec<f64> = own[lags..].iter().zip(own).map(|(now, then)| now - then).collect();
        let cause = |index: usize| [index, index + lags].into_iter().find(|&at| own[at].is_nan());
        if let Some(index) = first_invalid(&values, |index| cause(index).is_some()) {
            return Err(format!("the change at {} is too large to hold", self.when(index + lags)));
        }
        Ok(self.derived(values, self.calendar().slice(lags..self.len()), cause))
    }

    /// The observations that have a value, if any has.
    pub(crate) fn without_missing(&self) -> Option<Self> {
        let (ordinals, values): (Vec<i64>, Vec<f64>) = (0..self.len())
            .map(|index| (self.date(index).ordinal, self.values()[index]))
            .filter(|(_, value)| !value.is_nan())
            .unzip();
        (!values.is_empty()).then(|| {
            Self::new(
                values,
                Calendar::from_ordinals(self.frequency(), ordinals),
                self.label().clone(),
            )
        })
    }
}
