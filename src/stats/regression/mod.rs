//! Least-squares regressions, and checks of their residuals.

mod detrend;
mod ljung_box;
mod regress;

pub use detrend::{DetrendOptions, detrend};
pub use ljung_box::{LjungBox, LjungBoxOptions, ljung_box};
pub use regress::{RegressOptions, Regression, regress};
