//! Removes a fixed seasonal pattern from a series, by least squares on seasonal dummies.
//!
//! The *effect* of a season is its mean less the mean of the whole series. In a series with a
//! trend, the later seasons of each year have higher means for that reason alone. Subtracting such
//! effects turns the trend into a staircase, unless the regression also has a term for the trend.

use crate::caution::Caution;
use crate::numeric::{is_rounding_error, sum_of_squares};
use crate::{Error, Result, Warning};

/// A staircase gets a warning if it adds more than this share to the mean square of the changes
/// from one observation to the next. A random walk without drift, of ten years of months, passes
/// that by chance about once in twenty times, and a longer one more seldom.
const LARGEST_STAIRCASE: f64 = 0.5;

/// The observations of a series that are not missing, grouped by season.
pub struct SeasonalMeans<'a> {
    values: &'a [f64],
    /// For each season that was observed, the indices of its observations.
    groups: Vec<Vec<usize>>,
    period: usize,
}

impl<'a> SeasonalMeans<'a> {
    /// Groups `values`, of which the missing ones are NaN. `season_at` gives the season of each
    /// index, from 0 to `period` − 1.
    ///
    /// Fails if a season has a single observation, since its mean would leave nothing of that.
    pub fn new(
        values: &'a [f64],
        period: usize,
        season_at: impl Fn(usize) -> usize,
    ) -> Result<Self> {
        let mut groups = vec![Vec::new(); period];
        for index in (0..values.len()).filter(|&index| !values[index].is_nan()) {
            groups[season_at(index)].push(index);
        }
        groups.retain(|group| !group.is_empty());
        if groups.is_empty() || groups.iter().any(|group| group.len() < 2) {
            let message = format!("each of the {period} seasons needs at least two observations");
            return Err(Error::too_few(message));
        }
        Ok(Self { values, groups, period })
    }

    /// The least-squares slope on time, in a regression that also has the seasonal dummies.
    pub fn slope(&self) -> f64 {
        let (mut products, mut squares) = (0.0, 0.0);
        for group in &self.groups {
            let mean_time = mean_over(group, |index| index as f64);
            let mean_value = mean_over(group, |index| self.values[index]);
            for &index in group {
                let time = index as f64 - mean_time;
                products += time * (self.values[index] - mean_value);
                squares += time * time;
            }
        }
        products / squares
    }

    /// The series less its seasonal effects, which are measured about a line with this `slope`.
    /// The line stays in the series, and so does the mean.
    pub fn adjusted(&self, slope: f64) -> Vec<f64> {
        let about_line = |index: usize| self.values[index] - slope * index as f64;
        let observed = self.groups.concat();
        let overall_mean = mean_over(&observed, about_line);
        let mut deviations = self.values.to_vec();
        for group in &self.groups {
            let seasonal_mean = mean_over(group, about_line);
            group.iter().for_each(|&index| deviations[index] = about_line(index) - seasonal_mean);
        }
        // A perfect fit leaves only rounding error, which a later test must not mistake for data.
        // The values are scaled for this comparison, so that their squares cannot overflow.
        let size = self.values.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
        let present = |all: &[f64]| Vec::from_iter(observed.iter().map(|&at| all[at] / size));
        if is_rounding_error(sum_of_squares(&present(&deviations)), &present(self.values)) {
            observed.iter().for_each(|&index| deviations[index] = 0.0);
        }
        let restored = |(index, deviation)| overall_mean + slope * index as f64 + deviation;
        deviations.into_iter().enumerate().map(restored).collect()
    }

    /// Warns if effects that are measured without a slope turn a trend into a marked staircase.
    pub fn check_staircase(&self) -> Option<Warning> {
        let slope = self.slope();
        let adjusted = self.adjusted(slope);
        let changes = adjusted.windows(2).map(|pair| pair[1] - pair[0] - slope);
        let changes: Vec<f64> = changes.filter(|change| !change.is_nan()).collect();
        // The staircase moves `period` − 1 changes by −slope, and one by (`period` − 1)·slope.
        let added = slope * slope * (self.period - 1) as f64 * changes.len() as f64;
        let is_marked = added > LARGEST_STAIRCASE * sum_of_squares(&changes);
        (is_marked && !is_rounding_error(added, self.values)).then(|| {
            let message = "the series has a trend, which the seasonal means turn into a staircase";
            Warning::new(Caution::OutsideTheory, message)
                .hint("give `trend: \"linear\"`, or deseasonalise the differences")
        })
    }
}

/// The mean of `value` over these indices.
fn mean_over(indices: &[usize], value: impl Fn(usize) -> f64) -> f64 {
    indices.iter().map(|&index| value(index)).sum::<f64>() / indices.len() as f64
}
