//! Breaks in the slopes of a regression whose regressors and errors may have long memory
//! (Lazarová, 2006).

mod date_draws;
mod date_inference;
mod design;
mod limit;
mod limit_integral;
mod limit_supremum;
mod regression_break;
mod scan;
mod stability_test;

pub use date_inference::{
    BreakDateOptions, BreakDateTest, BreakInterval, DateInference, Tails, break_date_test,
    break_interval,
};
pub use regression_break::{RegressionBreak, RegressionBreakOptions, Slope, regression_break};
pub use stability_test::{
    Functional, StabilityInference, StabilityOptions, StabilityTest, StabilityVariant,
    stability_test,
};
