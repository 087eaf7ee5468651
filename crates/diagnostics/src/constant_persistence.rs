//! The null model of a test for a change in persistence: one order of integration d and one
//! short-run model throughout, about a mean that may shift.
//!
//! A shift in the mean makes its side of the sample look persistent, and a persistent stretch looks
//! like a shifting mean. First-order autoregressions, or AR(1), tell the two apart: after a shift
//! is removed, one AR(1) fits the whole sample. The shifts become part of the null model only if
//! that is so, and if they are also clear beside the fitted dynamics. A *deviance* is −2 times a
//! log likelihood.

use fracpipe_stats::numeric::{add_scaled, centered, fractional_difference, mean, sum_of_squares};
use fracpipe_stats::tools::least_squares::polynomial_residuals;
use fracpipe_stats::{Direction, Result, Trend};

use crate::family::{Departure, Seasons};
use crate::mean_shifts::{FirstOrderFit, MeanShifts, autoregression_deviance};
use crate::null_model::{Null, NullModel};
use crate::thresholds::searched_change_penalty;

/// The change in the AR(1) is sought among the dates that cut the sample into this many parts.
const PARTS: usize = 20;
/// The fewest observations to which an AR(1) is fitted.
const SHORTEST_STRETCH: usize = 6;

/// A model of a series whose persistence does not change.
pub struct ConstantPersistence {
    /// The model of the series about its `path`.
    pub model: NullModel,
    /// What must be added to each draw of `model`: the mean of the series, with any shifts.
    pub path: Vec<f64>,
    /// The number of observations before each shift in the mean.
    pub shifts: Vec<usize>,
}

impl ConstantPersistence {
    /// Fits the model for a test that removes this `trend`, against a change in this `direction`.
    /// Under a unit root no shifts are sought, since the model keeps each as one large shock.
    pub fn fit(
        values: &[f64],
        null: Null,
        seasons: Seasons,
        trend: Trend,
        direction: Direction,
    ) -> Result<Self> {
        let n = values.len();
        let constant_mean = |model| Self { model, path: vec![0.0; n], shifts: Vec::new() };
        if null == Null::UnitRoot {
            return NullModel::fit(values, null, seasons, None).map(constant_mean);
        }
        let deviations = polynomial_residuals(values, usize::from(trend == Trend::Linear));
        let (position, deviance) = best_change(&deviations);
        // The change has a searched date and a second mean, like a shift. Its second coefficient
        // costs ln n more, as in the BIC.
        let change_criterion = deviance + searched_change_penalty(n) + libm::log(n as f64);
        let shifting = MeanShifts::fit(&deviations, trend)
            .filter(|shifts| shifts.criterion < change_criterion)
            .and_then(|shifts| Self::about_shifts(values, &deviations, shifts, null, seasons));
        if let Some(shifting) = shifting {
            return Ok(shifting);
        }
        let residuals = &without_change(&deviations, position, direction);
        let change = Departure { residuals, coefficients: 1, dates: 1 };
        let model = NullModel::fit(&deviations, null, seasons, Some(change))?;
        Ok(Self { path: vec![mean(values); n], ..constant_mean(model) })
    }

    /// Fits the model about these `shifts` of the `deviations` of `values` from their trend.
    /// Returns `None` if that model fits about as well without the shifts.
    fn about_shifts(
        values: &[f64],
        deviations: &[f64],
        shifts: MeanShifts,
        null: Null,
        seasons: Seasons,
    ) -> Option<Self> {
        let n = values.len();
        let model = NullModel::fit(&shifts.residuals, null, seasons, None).ok()?;
        let mut path = deviations.to_vec();
        add_scaled(&mut path, -1.0, &shifts.residuals);
        let mut unshifted = model.model.shocks(&fractional_difference(&path, model.d));
        add_scaled(&mut unshifted, 1.0, model.shocks());
        let gain =
            n as f64 * libm::log(sum_of_squares(&unshifted) / sum_of_squares(model.shocks()));
        let level = mean(values);
        path.iter_mut().for_each(|value| *value += level);
        (gain > shifts.positions.len() as f64 * searched_change_penalty(n)).then_some(Self {
            model,
            path,
            shifts: shifts.positions,
        })
    }
}

/// Returns the number of observations before the best change in an AR(1), and its deviance.
fn best_change(values: &[f64]) -> (usize, f64) {
    let n = values.len();
    (1..PARTS)
        .map(|part| part * n / PARTS)
        .filter(|&position| position.min(n - position) >= SHORTEST_STRETCH)
        .map(|at| (at, autoregression_deviance(&[&values[..at], &values[at..]])))
        .fold((n / 2, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
}

/// Returns the series with its change in persistence undone: the stretch that is the more
/// persistent under the alternative keeps its shocks, and gets the AR(1) of the other.
fn without_change(values: &[f64], position: usize, direction: Direction) -> Vec<f64> {
    let mut values = values.to_vec();
    let (before, after) = values.split_at_mut(position);
    let (calm, persistent) =
        if direction == Direction::Up { (before, after) } else { (after, before) };
    let (wanted, found) = (FirstOrderFit::new(calm), FirstOrderFit::new(persistent));
    let shocks: Vec<f64> =
        persistent.windows(2).map(|pair| pair[1] - found.coefficient * pair[0]).collect();
    let (level, mut deviation) = (mean(calm), 0.0);
    persistent[0] = level;
    for (value, shock) in persistent[1..].iter_mut().zip(centered(&shocks)) {
        deviation = wanted.coefficient.clamp(-1.0, 1.0) * deviation + shock;
        *value = level + deviation;
    }
    values
}
