//! Tests for structural breaks, and estimates of their dates.

mod bai_perron;
mod breaks;
mod breaks_options;
mod chow_test;
mod cusum_test;
mod date_interval;
mod dating;
mod regimes;
mod slopes;
mod sup_wald;
mod sup_wald_null;
mod trend_break_test;

pub use bai_perron::{BaiPerron, BaiPerronCount, BaiPerronOptions, BreakModel, bai_perron};
pub use breaks::{BreakFit, breaks};
pub(crate) use breaks::{BreaksPlan, check_positions, edge_warning};
pub use breaks_options::{BreakCount, BreaksOptions, DatingMethod};
pub use chow_test::{ChowOptions, ChowTest, chow_test};
pub use cusum_test::{CusumOptions, CusumTest, cusum_test};
pub(crate) use dating::{Design, Search, Shape, fit_trend};
pub use slopes::{
    BreakDateOptions, BreakDateTest, BreakInterval, DateInference, Functional, RegressionBreak,
    RegressionBreakOptions, Slope, StabilityInference, StabilityOptions, StabilityTest,
    StabilityVariant, Tails, break_date_test, break_interval, regression_break, stability_test,
};
pub(crate) use trend_break_test::TrendBreakPlan;
pub use trend_break_test::{TrendBreak, TrendBreakOptions, trend_break_test};
