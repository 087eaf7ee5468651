//! Steps on numbers, lists and grids, which belong to no particular method.

mod collections;
mod describe;
mod distributions;
mod monte_carlo;
mod numbers;
mod windows;

use super::{FromValue, Step, StepResult};
use crate::value::{Type, Value};

pub(super) const STEPS: &[&Step] = &[
    &describe::MEAN,
    &describe::SD,
    &describe::SUM,
    &describe::MIN,
    &describe::MAX,
    &describe::MEDIAN,
    &describe::QUANTILE,
    &collections::COUNT,
    &collections::SEQUENCE,
    &collections::SERIES,
    &collections::STACK,
    &numbers::ROUND,
    &numbers::FLOOR,
    &numbers::CEIL,
    &numbers::POWER,
    &distributions::NORMAL_CDF,
    &distributions::NORMAL_QUANTILE,
    &distributions::CHI2_CDF,
    &distributions::CHI2_QUANTILE,
];
pub(super) const WINDOWS: &[&Step] = &[&windows::ROLLING, &windows::EXPANDING];
pub(super) const MONTE_CARLO: &[&Step] =
    &[&monte_carlo::BIAS, &monte_carlo::RMSE, &monte_carlo::SIMULATED_QUANTILE];

/// A number strictly between 0 and 1.
struct Probability(f64);

impl FromValue<'_> for Probability {
    const TYPE: Type = Type::Number;
    fn from_value(value: &Value) -> StepResult<Self> {
        match f64::from_value(value)? {
            probability if probability > 0.0 && probability < 1.0 => Ok(Self(probability)),
            _ => Err(format!("must lie between 0 and 1, not {}", value.as_code()).into()),
        }
    }
}
