//! Tests for structural breaks, and estimates of their dates. A break's *position* is the number of
//! observations before it.
//!
//! For a mean or a trend, `breaks` dates the breaks, and `mean_break_test`, `trend_break_test` and
//! `weighted_trend_break` test for one. For a regression there are `chow_test` (known dates),
//! `cusum_test` (one unknown date), `bai_perron` (several) and `slopes`, which allows for long
//! memory, that is, autocorrelations that die out slowly. `variance_break_test` is for a variance.
//! The other modules hold the computations behind these. A `…Plan` prepares a method for many
//! series of one length.

mod bai_perron;
mod breaks;
mod chow_test;
mod cusum_test;
mod date_interval;
mod dating;
mod kernel_scan;
mod mean_break_test;
mod partial;
mod regimes;
mod slopes;
mod sup_wald;
mod sup_wald_draws;
mod sup_wald_null;
mod trend_break_test;
mod variance_break_test;
mod weighted_trend_break;

pub use bai_perron::{
    BaiPerron, BaiPerronCount, BaiPerronOptions, BreakModel, EarlierBreaks, bai_perron,
    date_and_test_breaks, partial_bai_perron, require_tabulated, sequential_statistic,
    sup_f_statistics,
};
pub use breaks::{
    BreakCount, BreakFit, BreaksOptions, BreaksPlan, DatingMethod, FitDetail, breaks,
};
pub(crate) use breaks::{check_positions, edge_warning};
pub use chow_test::{ChowOptions, ChowTest, chow_test};
pub use cusum_test::{CusumOptions, CusumTest, cusum_test};
pub use dating::BreakShape;
pub(crate) use dating::{BreakSearch, DatingRegression, fit_trend};
pub use mean_break_test::{
    MeanBreak, MeanBreakMethod, MeanBreakOptions, MeanBreakPlan, mean_break_test,
};
pub use regimes::{RegimeFit, fit_regimes, regime_ranges};
pub use slopes::*;
pub(crate) use sup_wald_draws::better_null_model;
pub use trend_break_test::ALLOWED_REPS;
pub use trend_break_test::TrendBreakPlan;
pub use trend_break_test::{TrendBreak, TrendBreakOptions, trend_break_test};
pub use variance_break_test::{
    VarianceBreak, VarianceBreakOptions, variance_break_statistic, variance_break_test,
};
pub use weighted_trend_break::{
    WeightedBreak, WeightedBreakOptions, WeightedBreakPlan, weighted_trend_break,
};
