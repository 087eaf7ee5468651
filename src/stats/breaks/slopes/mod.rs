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
mod slope_draws;
mod stability_test;

pub use date_inference::{
    BreakDateOptions, BreakDateTest, BreakInterval, DateInference, Tails, break_date_test,
    break_interval,
};
pub(crate) use date_inference::{check_date_inference, narrow_limit};
pub(crate) use regression_break::check_slopes;
pub use regression_break::{
    RegressionBreak, RegressionBreakOptions, Slope, SlopeInference, regression_break,
};
pub(crate) use stability_test::check_stability;
pub use stability_test::{
    Functional, StabilityInference, StabilityOptions, StabilityTest, StabilityVariant,
    stability_test,
};
