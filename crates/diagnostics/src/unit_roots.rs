//! What tests of a unit root need beyond a [`NullModel`] of the series as it stands: the null
//! hypotheses of a unit root around a broken trend and of no cointegration, and a way to tell a
//! stationary series from a unit root that a moving-average term nearly cancels.
//!
//! The *changes* of a series are its first differences, and its *drift* is their mean. A *draw* is
//! a series simulated under the null hypothesis. The *position* of a break is the number of
//! observations before it.

use fracpipe_stats::numeric::{add_scaled, cumulate, differences, mean, sum_of_squares};
use fracpipe_stats::tools::least_squares::checked_fit;
use fracpipe_stats::{Alternative, Change, Result, Trend};

use crate::thresholds::{CLEAR_DRIFT, CLEARLY_STATIONARY, OVERDIFFERENCED_MA};
use crate::{Draw, Null, NullModel, Seasons, overturning_p_value};

/// A function that removes from a series what a test allows for: a trend, breaks or regressors.
pub type Detrending<'a> = dyn Fn(&[f64]) -> Result<Vec<f64>> + Sync + 'a;

/// Whether `values`, once detrended, wander too little for a unit root, even one that a
/// moving-average term nearly cancels.
///
/// The changes of a stationary series are fitted with such a term. A Dickey–Fuller t ratio is then
/// almost as large on draws as on the data, so the draws overturn many true rejections. The
/// variance ratio of Breitung (2002) tells the two apart far better. For any other model the answer
/// is no.
pub fn is_clearly_stationary(values: &[f64], seasons: Seasons, detrend: &Detrending) -> bool {
    let Ok(residuals) = detrend(values) else { return false };
    NullModel::fit(&residuals, Null::UnitRoot, seasons, None).is_ok_and(|null| {
        let of_draw = |draw| Ok(variance_ratio(detrend(&null.draw(draw))?));
        let observed = variance_ratio(residuals);
        null.model.ma.iter().sum::<f64>() < OVERDIFFERENCED_MA
            && overturning_p_value(observed, CLEARLY_STATIONARY, Alternative::Less, &of_draw)
                == Ok(None)
    })
}

/// The sum of squares of the running totals of `residuals`, relative to their own.
fn variance_ratio(mut residuals: Vec<f64>) -> f64 {
    let squares = sum_of_squares(&residuals);
    cumulate(&mut residuals);
    sum_of_squares(&residuals) / squares
}

/// Returns a series with a unit root less its drift and its breaks at the rising `positions`.
///
/// The breaks are estimated from the changes. A fit to the levels would mistake the wandering of
/// the series for a jump, and leave that jump in its residuals as an outlier.
pub fn without_breaks(values: &[f64], change: Change, positions: &[usize]) -> Vec<f64> {
    // Element t is the change into observation t, so a jump is the element at a break's position.
    let mut changes = [&[0.0], &differences(values)[..]].concat();
    let jumps = if change == Change::Slope { &[] } else { positions };
    let kinks = if matches!(change, Change::Slope | Change::Both) { positions } else { &[] };
    let mut start = 1;
    for &end in kinks.iter().chain([&values.len()]) {
        let ordinary = || (start..end).filter(|t| !jumps.contains(t));
        let drift = ordinary().map(|t| changes[t]).sum::<f64>() / ordinary().count() as f64;
        ordinary().for_each(|t| changes[t] -= drift);
        start = end;
    }
    jumps.iter().for_each(|&position| changes[position] = 0.0);
    cumulate(&mut changes);
    changes
}

/// Series that have unit roots and are not cointegrated: one dependent series, and its regressors.
///
/// Each series has a model of its changes, and a draw gives the shocks of all of them the same
/// signs, which keeps their correlation. The model of the dependent series is that of the part
/// whose changes the regressors' changes do not explain, since the tests see only that part.
pub struct NoCointegration {
    dependent_drift: f64,
    regressors: Vec<Regressor>,
}

/// How one regressor is drawn.
enum Regressor {
    Random {
        model: Box<NullModel>,
        drift: f64,
    },
    /// A regressor whose changes do not vary, such as time, is the same in every draw.
    Fixed(Vec<f64>),
}

impl NoCointegration {
    /// Fits the models to `y` and the regressors `x`. That of `y` is returned separately, and is to
    /// be passed to [`Self::draw`].
    pub fn fit(y: &[f64], x: &[&[f64]], seasons: Seasons) -> Result<(NullModel, Self)> {
        let (mut regressors, mut random) = (Vec::new(), Vec::new());
        for &values in x {
            regressors.push(match NullModel::fit(values, Null::UnitRoot, seasons, None) {
                Ok(model) => {
                    random.push(values);
                    Regressor::Random { drift: clear_drift(values, &model), model: Box::new(model) }
                }
                Err(_) => Regressor::Fixed(values.to_vec()),
            });
        }
        let changes: Vec<Vec<f64>> = random.iter().map(|values| differences(values)).collect();
        let changes: Vec<&[f64]> = changes.iter().map(Vec::as_slice).collect();
        let (_, short_run) = checked_fit(&differences(y), &changes, Trend::Constant)?;
        let mut unexplained = y.to_vec();
        for (values, slope) in random.iter().zip(&short_run.coefficients[1..]) {
            add_scaled(&mut unexplained, -slope, values);
        }
        let model = NullModel::fit(&unexplained, Null::UnitRoot, seasons, None)?;
        let dependent_drift = clear_drift(&unexplained, &model);
        Ok((model, Self { dependent_drift, regressors }))
    }

    /// Draws the dependent series from its `model`, and the regressors.
    pub fn draw(&self, model: &NullModel, draw: Draw) -> (Vec<f64>, Vec<Vec<f64>>) {
        let with_drift = |model: &NullModel, drift: f64| {
            let mut values = model.draw(draw);
            values.iter_mut().enumerate().for_each(|(t, value)| *value += drift * t as f64);
            values
        };
        let regressors = self.regressors.iter().map(|regressor| match regressor {
            Regressor::Random { model, drift } => with_drift(model, *drift),
            Regressor::Fixed(values) => values.clone(),
        });
        (with_drift(model, self.dependent_drift), regressors.collect())
    }
}

/// Returns the drift of `values` if chance cannot explain it under their `model`, and otherwise 0.
fn clear_drift(values: &[f64], model: &NullModel) -> f64 {
    let n = values.len();
    let drift = mean(&differences(values));
    let long_run_variance =
        model.model.long_run_variance() * sum_of_squares(model.shocks()) / n as f64;
    if drift.abs() > CLEAR_DRIFT * (long_run_variance / n as f64).sqrt() { drift } else { 0.0 }
}
