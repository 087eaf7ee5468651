//! Least-squares regressions, and tests on them.
//!
//! `regress` fits a regression, `wald` tests linear restrictions on it, and `detrend` removes a
//! polynomial in time. `ljung_box` tests a series or residuals for autocorrelation. `seasonal_means`
//! removes a fixed seasonal pattern.

mod detrend;
mod ljung_box;
mod regress;
mod seasonal_means;
mod wald;

pub use detrend::{DetrendOptions, detrend};
pub use ljung_box::{LjungBox, LjungBoxOptions, ljung_box};
pub use regress::{RegressOptions, Regression, RegressionParts, regress, regress_in_part};
pub use seasonal_means::SeasonalMeans;
pub use wald::{Restriction, WaldTest, exclusions};
