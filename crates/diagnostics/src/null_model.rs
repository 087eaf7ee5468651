//! A model of a series under the null hypothesis of a test, from which new series are drawn.
//!
//! The best member of the family of short-run models is fitted under the null hypothesis. A draw
//! gives its residuals, the *shocks*, random signs and passes them back through the model. The
//! shocks keep their dates, so a draw has the changing variance and the outliers of the data, as
//! well as their autocorrelation and their seasonal means.

use std::fmt;

use fracpipe_stats::Result;
use fracpipe_stats::numeric::{
    Differencer, Stream, centered, check_varies, cumulate, differences, flip_signs,
    fractional_difference, mean, multiply, root_radius, roots_within,
};

use crate::family::{Departure, Family, Seasons, Selection, ShortRunModel, inflation, random_part};
use crate::family::{Outlier, outliers, without_outliers};
use crate::search::{evenly_spaced, minimise_on_grid};
use crate::thresholds::*;

/// What a null hypothesis says about the persistence of a series.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Null {
    /// The series is uncorrelated.
    WhiteNoise,
    /// The series has short memory, and the test is against a higher order of integration. Its
    /// autoregressive roots are therefore kept away from 1.
    ShortMemory,
    /// The series is stationary, and the test is of something else, such as a break. Its roots may
    /// be as near to 1 as the data suggest.
    Stationary,
    /// The changes of the series have short memory. Draws have no drift.
    UnitRoot,
    /// The series has an unknown order of integration in this range, which is estimated.
    Fractional {
        /// The lowest order.
        lowest: f64,
        /// The highest order.
        highest: f64,
    },
}

/// Identifies one draw of random signs. Several models that are given the same draw get the same
/// sign at each date, which keeps the correlation between their shocks.
#[derive(Clone, Copy, Debug)]
pub struct Draw {
    /// The seed that all draws of one test share.
    pub seed: u64,
    /// The number of this draw among them.
    pub index: u64,
}

impl Draw {
    /// Returns the first `n` signs of this draw, as 1 and −1.
    pub fn signs(self, n: usize) -> Vec<f64> {
        let mut signs = vec![1.0; n];
        flip_signs(&mut Stream::child(self.seed, 2 * self.index), &mut signs);
        signs
    }

    /// Returns a stream of random numbers that is independent of the signs.
    pub fn stream(self) -> Stream {
        Stream::child(self.seed, 2 * self.index + 1)
    }
}

/// A model that was fitted under a null hypothesis.
pub struct NullModel {
    /// The short-run model of the series, or of its changes under a unit root.
    pub model: ShortRunModel,
    /// The order of integration.
    pub d: f64,
    /// One shock for each observation. Under a unit root the first is zero.
    shocks: Vec<f64>,
    /// The number of periods that a draw runs before the sample, so that it starts in its
    /// stationary distribution.
    run_in: usize,
    integration: Integration,
    /// What is added to each draw: the level, and any seasonal means.
    fixed_part: Vec<f64>,
    /// The additive outliers of the series, which each draw gets back with random signs.
    outliers: Vec<Outlier>,
    /// Under a unit root, the additive outliers of the changes, which are shifts in the level.
    shifts: Vec<Outlier>,
}

/// How a draw of the short-run model is turned into a draw of the series.
enum Integration {
    None,
    Sum,
    Fractional(Differencer),
}

impl NullModel {
    /// Fits the model to `values`, which are the series or the residuals of a regression under the
    /// null hypothesis. For a test of breaks, `departure` has the residuals with the breaks. Fails
    /// if the values are too few or have no random variation.
    pub fn fit(
        values: &[f64],
        null: Null,
        seasons: Seasons,
        departure: Option<Departure>,
    ) -> Result<Self> {
        let n = values.len();
        let parameter_penalty = NULL_MODEL_PENALTY * libm::log(n as f64);
        let selection = |largest_root| Selection { parameter_penalty, largest_root };
        let of_levels = |largest_root, orders| {
            Self::select(values, departure, seasons, selection(largest_root), orders)
        };
        match null {
            Null::WhiteNoise => {
                check_varies("y", values)?;
                Ok(Self::of_model(values, ShortRunModel::WHITE_NOISE, 0.0))
            }
            Null::ShortMemory => of_levels(largest_short_memory_root(n), None),
            Null::Stationary => of_levels(largest_stationary_root(n), None),
            Null::Fractional { lowest, highest } => {
                of_levels(largest_short_memory_root(n), Some([lowest, highest]))
            }
            Null::UnitRoot => {
                check_varies("y", values)?;
                // An outlier in the level is two opposite changes, which must keep opposite signs.
                let outliers = outliers(departure.map_or(values, |departure| departure.residuals));
                let changes = |levels: &[f64]| differences(&without_outliers(levels, &outliers));
                let residuals = departure.map(|departure| changes(departure.residuals));
                let departure = (departure.zip(residuals.as_deref()))
                    .map(|(departure, residuals)| Departure { residuals, ..departure });
                let selection = selection(largest_stationary_root(n));
                let of_changes =
                    Self::select(&changes(values), departure, seasons, selection, None)?;
                Ok(of_changes.summed_from(values[0], outliers))
            }
        }
    }

    /// Fits the best member of the family, with d = 0 or with the best d among these `orders`.
    fn select(
        values: &[f64],
        departure: Option<Departure>,
        seasons: Seasons,
        selection: Selection,
        orders: Option<[f64; 2]>,
    ) -> Result<Self> {
        let family = Family::new(values, departure, seasons, selection)?;
        let d = orders.map_or(0.0, |[lowest, highest]| {
            let grid = &mut evenly_spaced(lowest, highest, 7);
            minimise_on_grid(grid, 2, &mut |d| family.fit(d).criterion).at
        });
        let fit = family.fit(d);
        let departure = departure.filter(|_| fit.has_departure);
        let modelled = departure.map_or(values, |departure| departure.residuals);
        let mut fitted =
            Self::of_model(&without_outliers(modelled, &family.outliers), fit.model, d);
        let level = mean(values) - mean(modelled);
        fitted.fixed_part.iter_mut().for_each(|value| *value += level);
        Ok(Self { outliers: family.outliers, ..fitted })
    }

    /// Finds the shocks of `values` under a `model` with the order of integration `d`.
    fn of_model(values: &[f64], mut model: ShortRunModel, d: f64) -> Self {
        let (n, level) = (values.len(), mean(values));
        let largest_root = largest_stationary_root(n);
        if !roots_within(&model.ar, largest_root) {
            let shrinking = largest_root / root_radius(&model.ar);
            model.ar.iter_mut().zip(1..).for_each(|(term, lag)| *term *= shrinking.powi(lag));
        }
        let mut random = random_part(values, &model);
        let mut integration = Integration::None;
        if d != 0.0 {
            // A series with d above ½ has no mean, and is measured from its first value.
            let origin = if d > 0.5 { random[0] } else { 0.0 };
            random.iter_mut().for_each(|value| *value -= origin);
            random = centered(&fractional_difference(&random, d));
            integration = Integration::Fractional(Differencer::unshared(-d, n));
        }
        let mut fixed_part = vec![level; n];
        let means = model.seasonal_means.iter().cycle();
        fixed_part.iter_mut().zip(means).for_each(|(value, mean)| *value += mean);
        let (shocks, run_in) = (model.shocks(&random), model.reach(n));
        Self {
            model,
            d,
            shocks,
            run_in,
            integration,
            fixed_part,
            outliers: Vec::new(),
            shifts: Vec::new(),
        }
    }

    /// Turns a model of the changes of a series into one of the series, which starts at `first`
    /// and has these `outliers`.
    fn summed_from(self, first: f64, outliers: Vec<Outlier>) -> Self {
        let mut fixed_part = vec![0.0; self.shocks.len() + 1];
        let means = self.model.seasonal_means.iter().cycle();
        fixed_part[1..].iter_mut().zip(means).for_each(|(change, mean)| *change = *mean);
        fixed_part[0] = first;
        cumulate(&mut fixed_part);
        let shocks = [&[0.0], &self.shocks[..]].concat();
        let shifts = self.outliers.iter().map(|shift| Outlier { index: shift.index + 1, ..*shift });
        let shifts = shifts.collect();
        Self { d: 1.0, shocks, integration: Integration::Sum, fixed_part, outliers, shifts, ..self }
    }

    /// The fitted shocks, one for each observation.
    pub fn shocks(&self) -> &[f64] {
        &self.shocks
    }

    /// Whether the shocks show a changing variance or the series has outliers.
    pub fn has_changing_variance(&self) -> bool {
        !self.outliers.is_empty()
            || !self.shifts.is_empty()
            || inflation(&self.shocks) > CHANGING_VARIANCE
    }

    /// Draws a series with the length and the level of the data.
    pub fn draw(&self, draw: Draw) -> Vec<f64> {
        let mut shocks = draw.signs(self.shocks.len());
        multiply(&mut shocks, &self.shocks);
        self.series_of(&shocks, draw)
    }

    /// Returns the series that the model makes from these `shocks`, one for each observation. The
    /// shocks before the sample are the first ones again, with further signs from `draw`.
    pub fn series_of(&self, shocks: &[f64], draw: Draw) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.run_in + shocks.len());
        values.extend(shocks[..self.run_in].iter().rev());
        flip_signs(&mut draw.stream(), &mut values);
        values.extend_from_slice(shocks);
        self.model.colour(&mut values);
        values.drain(..self.run_in);
        let has_outliers = !self.outliers.is_empty() || !self.shifts.is_empty();
        let signs = if has_outliers { draw.signs(values.len()) } else { Vec::new() };
        let add = |values: &mut [f64], outliers: &[Outlier]| {
            outliers
                .iter()
                .for_each(|&Outlier { index, size }| values[index] += signs[index] * size);
        };
        add(&mut values, &self.shifts);
        match &self.integration {
            Integration::None => {}
            Integration::Sum => {
                values[0] = 0.0;
                cumulate(&mut values);
            }
            Integration::Fractional(filter) => filter.apply(&mut values),
        }
        add(&mut values, &self.outliers);
        values.iter_mut().zip(&self.fixed_part).for_each(|(value, fixed)| *value += fixed);
        values
    }
}

/// Names the model, as in "AR(1)", "MA(1) in the changes" or "white noise, d = 0.31".
impl fmt::Display for NullModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.integration {
            Integration::None => write!(f, "{}", self.model),
            Integration::Sum => write!(f, "{} in the changes", self.model),
            Integration::Fractional(_) => write!(f, "{}, d = {:.2}", self.model, self.d),
        }
    }
}
