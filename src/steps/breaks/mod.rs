//! Tests for structural breaks, and estimates of their dates.

mod bai_perron;
mod breaks;
mod chow_test;
mod cusum_test;
mod date_inference;
mod mean_break_test;
mod regression_break;
mod stability_test;
mod trend_break_test;
mod variance_break_test;
mod weighted_trend_break;

pub(super) use breaks::{BREAK_FIT, search_of};

use super::Step;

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
