//! The series of a regression, on the dates that they share.

use crate::data::Series;
use crate::steps::{StepError, StepResult};
use crate::text::Text;

pub(super) struct Variables {
    pub(super) y: Series,
    pub(super) x: Vec<Series>,
}

impl Variables {
    pub(super) fn align(y: &Series, x: &[&Series]) -> StepResult<Self> {
        let at = |argument| move |message| StepError::new(message).at(argument);
        let mut x = Series::align(&[&[y], x].concat()).map_err(at("x"))?;
        let y = x.remove(0);
        y.require_complete().map_err(at("y"))?;
        x.iter().try_for_each(Series::require_complete).map_err(at("x"))?;
        Ok(Self { y, x })
    }

    pub(super) fn regressors(&self) -> Vec<&[f64]> {
        self.x.iter().map(Series::values).collect()
    }

    /// One value for each candidate break from `first_position` on, under the date of that break.
    pub(super) fn process(
        &self,
        first_position: usize,
        values: Vec<f64>,
        label: &'static str,
    ) -> Series {
        let calendar =
            self.y.calendar().slice(first_position - 1..first_position - 1 + values.len());
        Series::new(values, calendar, Text::Static(label))
    }
}
