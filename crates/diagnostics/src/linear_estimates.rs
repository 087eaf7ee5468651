//! The standard errors that a fitted model of the errors gives to *linear estimates*, such as
//! slopes, whose error is a weighted sum Σ w_t·u_t of the errors u.
//!
//! Draws from the model give random signs to its *shocks*, the residuals of its dynamics. So the
//! variance of the sum over the draws is Σ (g_t·shock_t)², where g is the model's filter run
//! backwards over the weights. No simulation is needed for that.

use fracpipe_stats::numeric::{dot, fractional_difference, multiply, sum_of_squares};

use crate::null_model::{Draw, NullModel};

/// Returns the root mean squared error of the linear estimate with each of these `weights`, if the
/// errors are drawn from `model`.
pub fn model_std_errors(model: &NullModel, weights: &[Vec<f64>]) -> Vec<f64> {
    /// What a draw has besides its shocks is fixed but for a few signs, so few draws measure it.
    const DRAWS: u64 = 4;
    let no_shocks = vec![0.0; model.shocks().len()];
    let remainders: Vec<Vec<f64>> =
        (0..DRAWS).map(|index| model.series_of(&no_shocks, Draw { seed: 0, index })).collect();
    let std_error = |weights: &Vec<f64>| {
        let mut effects: Vec<f64> = weights.iter().rev().copied().collect();
        if model.d != 0.0 {
            effects = fractional_difference(&effects, -model.d);
        }
        model.model.colour(&mut effects);
        effects.reverse();
        multiply(&mut effects, model.shocks());
        let of_remainders: f64 = remainders.iter().map(|rest| dot(weights, rest).powi(2)).sum();
        (sum_of_squares(&effects) + of_remainders / DRAWS as f64).sqrt()
    };
    weights.iter().map(std_error).collect()
}
