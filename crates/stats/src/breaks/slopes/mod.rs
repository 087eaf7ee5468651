//! Breaks in the slopes of a regression whose regressors and errors may have long memory, that is,
//! autocorrelations that die out slowly. The methods are those of the thesis of Lazarová (2006),
//! whose equations and propositions these files cite.
//!
//! `stability_test` tests for a break, `regression_break` dates it and estimates the slopes, and
//! `date_inference` tests a date and gives its confidence interval. All three fit the regression in
//! `design` at every possible break date. `slope_draws` bootstraps the slopes and `date_draws` the
//! date, and `scan` is the loop over the dates that all the bootstraps share. The `limit` modules
//! compute the asymptotic distribution of the stability test.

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
    BreakDateOptions, BreakDateTest, BreakInterval, DateInference, DateRefit, Tails,
    break_date_test, break_interval, cut_interval_warning, interval_size,
};
pub use regression_break::{
    RegressionBreak, RegressionBreakOptions, Slope, SlopeInference, regression_break, slope_weights,
};
pub use stability_test::{
    Functional, StabilityInference, StabilityOptions, StabilityPlan, StabilityTest,
    StabilityVariant, stability_test,
};
