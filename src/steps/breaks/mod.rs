//! The *steps* (built-in functions of the script language) that test for structural breaks and
//! estimate their dates. Each file declares a step or two, checks the arguments, calls
//! `stats::breaks` for the mathematics, and turns the numbers into a result with dates.

mod bai_perron;
mod bai_perron_draws;
mod break_draws;
mod breaks;
mod chow_test;
mod count_check;
mod cusum_test;
mod date_inference;
mod mean_break_test;
mod regression_break;
mod stability_test;
mod trend_break_test;
mod variance_break_test;
mod weighted_trend_break;

pub(super) use breaks::{BREAK_FIT, options_of_break_fit};

use super::Step;

/// The steps of this subject, in the order of the reference manual.
pub(super) const STEPS: &[&Step] = &[
    &breaks::BREAKS,
    &bai_perron::BAI_PERRON,
    &chow_test::CHOW_TEST,
    &cusum_test::CUSUM_TEST,
    &mean_break_test::MEAN_BREAK_TEST,
    &trend_break_test::TREND_BREAK_TEST,
    &variance_break_test::VARIANCE_BREAK_TEST,
    &stability_test::STABILITY_TEST,
    &regression_break::REGRESSION_BREAK,
    &date_inference::BREAK_INTERVAL,
    &date_inference::BREAK_DATE_TEST,
];
