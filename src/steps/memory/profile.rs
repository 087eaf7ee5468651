//! `memory(y, method: "profile")`: the estimate of the order of integration d from a comparison of
//! models. At each d the best model of the short-run dynamics is chosen, and the interval holds the
//! values of d at which that model fits nearly as well as the best of all. The crate `diagnostics`
//! does the comparison, and this file makes the step's result from it.

use super::memory::{EstimatorChoice, MemoryEstimate};
use crate::diagnostics::{PROFILE_RANGE, ProfileEstimate};
use crate::stats::Warning;
use crate::stats::numeric::normal_critical_value;
use crate::steps::order_verdict::OrderData;
use crate::steps::prelude::*;

/// Estimates d for `y`, less a polynomial trend of this `degree`, with an interval of this `level`.
pub(super) fn profile_estimate(
    call: &mut Call,
    y: SeriesOrFit,
    degree: usize,
    level: f64,
) -> StepResult<MemoryEstimate> {
    let n = y.values()?.len();
    let data = OrderData::of(y).without_curve(degree);
    let found = data.evidence().profile(level)?;
    call.check_data(|| {
        let end = data.evidence().exceeded_end(&found)?;
        let (side, hint) = match end == PROFILE_RANGE[0] {
            true => ("below", "use `memory(cumsum(y), method: \"profile\")`, and subtract 1"),
            false => ("above", "use `memory(diff(y), method: \"profile\")`, and add 1"),
        };
        let message = format!("d seems to lie {side} {end}, the end of the range searched");
        Some(Warning::new(Caution::OrderOutOfRange, message).hint(hint).of_estimate())
    });
    let ProfileEstimate { estimate, lower, upper, model } = found;
    Ok(MemoryEstimate {
        estimate,
        std_error: (estimate - lower).max(upper - estimate) / normal_critical_value(level),
        lower,
        upper,
        level,
        method: EstimatorChoice::Profile,
        model: Some(Text::plain(model.to_string())),
        bandwidth: None,
        n,
    })
}
