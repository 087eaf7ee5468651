//! The *steps* (built-in functions of the script language) that belong to no particular statistical
//! method: summaries of numbers, distribution functions, lists and tables, moving windows, and the
//! accuracy of a simulated estimator.
//!
//! Each item of the three lists below is the declaration of one step. The lists are separate
//! because they stand in different chapters of the reference manual.

mod collections;
mod describe;
mod distributions;
mod monte_carlo;
mod numbers;
mod pairs;
mod window_results;
mod windows;

pub(super) use windows::apply_to_windows;

use super::Step;

pub(super) const STEPS: &[&Step] = &[
    &describe::MEAN,
    &describe::SD,
    &describe::SUM,
    &describe::MIN,
    &describe::MAX,
    &describe::MEDIAN,
    &describe::QUANTILE,
    &pairs::COVARIANCE,
    &pairs::CORRELATION,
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
    &distributions::T_CDF,
    &distributions::T_QUANTILE,
    &distributions::F_CDF,
    &distributions::F_QUANTILE,
];
pub(super) const WINDOWS: &[&Step] = &[&windows::ROLLING, &windows::EXPANDING];
pub(super) const MONTE_CARLO: &[&Step] =
    &[&monte_carlo::BIAS, &monte_carlo::RMSE, &monte_carlo::SIMULATED_QUANTILE];
