//! Lags, differences and the removal of missing values: transforms that change a series' dates.

use super::missing::Holes;
use super::series::first_invalid;
use super::{Calendar, Model, Series};

impl Series {
    /// Each date with the value of `lags` observations before, which is fewer than there are.
    pub(crate) fn lagged(&self, lags: usize) -> Self {
        let values = self.values()[..self.len() - lags].to_vec();
        self.derived(values, self.calendar().slice(lags..self.len()), Some).renamed(|name| {
            match lags {
                0 => name.clone(),
                _ => name.qualified(|| format!("lag {lags}")),
            }
        })
    }

    /// Each date with the value of `leads` observations later, which is fewer than there are.
    pub(crate) fn led(&self, leads: usize) -> Self {
        let (values, dates) = (self.values()[leads..].to_vec(), 0..self.len() - leads);
        let series =
            self.derived(values, self.calendar().slice(dates), |index| Some(index + leads));
        series.renamed(|name| match leads {
            0 => name.clone(),
            _ => name.qualified(|| format!("lead {leads}")),
        })
    }

    /// The values from the last to the first, under the same dates.
    pub(crate) fn reversed(&self) -> Self {
        let values = self.values().iter().rev().copied().collect();
        self.derived(values, self.calendar().clone(), |index| Some(self.len() - 1 - index))
            .renamed(|name| name.qualified(|| "reversed".to_owned()))
    }

    /// The change over `lags` observations, which is fewer than there are.
    pub(crate) fn differenced(&self, lags: usize) -> Result<Self, String> {
        let own = self.values();
        let values: Vec<f64> = own[lags..].iter().zip(own).map(|(now, then)| now - then).collect();
        let cause = |index: usize| [index, index + lags].into_iter().find(|&at| own[at].is_nan());
        if let Some(index) = first_invalid(&values, |index| cause(index).is_some()) {
            return Err(format!("the change at {} is too large to hold", self.when(index + lags)));
        }
        let mut changes = self
            .derived(values, self.calendar().slice(lags..self.len()), cause)
            .with_rounding([(self, lags), (self, 0)], |now, then| now - then)
            .renamed(|name| match lags {
                1 => name.prefixed("Δ"),
                _ => name.qualified(|| format!("change over {lags} periods")),
            });
        if let Some((_, Model::Polynomial(terms))) = &mut changes.history_mut().fit {
            *terms = terms.saturating_sub(1);
        }
        Ok(changes)
    }

    /// The observations that have a value, if any has.
    pub(crate) fn without_missing(&self) -> Option<Self> {
        let (ordinals, values): (Vec<i64>, Vec<f64>) = (0..self.len())
            .map(|index| (self.date(index).ordinal, self.values()[index]))
            .filter(|(_, value)| !value.is_nan())
            .unzip();
        (!values.is_empty()).then(|| {
            self.successor(values, Calendar::from_ordinals(self.frequency(), ordinals), Holes::NONE)
        })
    }
}
