//! Tests for structural breaks, and estimates of their dates. A break's *position* is the number of
//! observations before it.
//!
//! For a mean or a trend, `breaks` dates the breaks, and `mean_break_test`, `trend_break_test` and
//! `weighted_trend_break` test for one. For a regression there are `chow_test`, `cusum_test`,
//! `bai_perron` and, under long memory, `slopes`. `variance_break_test` is for a variance. The other
//! modules hold what these share. A `…Plan` prepares a method for many series of one length, and a
//! `check_…` function validates input or warns of assumptions that the data seem to violate.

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
    BaiPerron, BaiPerronCount, BaiPerronOptions, BreakModel, bai_perron, partial_bai_perron,
};
pub use bai_perron::{check_bai_perron, date_and_test_breaks, require_tabulated};
pub use breaks::{BreakCount, BreakFit, BreaksOptions, DatingMethod, breaks};
pub use breaks::{BreaksPlan, Detail};
pub(crate) use breaks::{check_positions, edge_warning};
pub use chow_test::{ChowOptions, ChowTest, chow_test};
pub use chow_test::{check_chow, chow_design};
pub use cusum_test::{check_cusum};
pub use cusum_test::{CusumOptions, CusumTest, cusum_test};
pub use dating::{Design, Search, Shape};
pub(crate) use dating::{fit_trend};
pub use mean_break_test::{MeanBreakPlan};
pub use mean_break_test::{MeanBreak, MeanBreakMethod, MeanBreakOptions, mean_break_test};
pub use slopes::*;
pub(crate) use sup_wald_draws::{better_null_model};
pub use trend_break_test::{TrendBreakPlan};
pub(crate) use trend_break_test::{REPS};
pub use trend_break_test::{TrendBreak, TrendBreakOptions, trend_break_test};
pub use variance_break_test::{check_variance_break};
pub use variance_break_test::{VarianceBreak, VarianceBreakOptions, variance_break_test};
pub use weighted_trend_break::{WeightedBreakPlan};
pub use weighted_trend_break::{WeightedBreak, WeightedBreakOptions, weighted_trend_break};
