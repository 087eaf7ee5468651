//! Tests of a unit root, and of stationarity.
//!
//! Each public function has a file of the same name, and the other files hold their parts, chiefly
//! the regression in `dickey_fuller`. A type whose name ends in `Plan` is a test prepared for one
//! sample size and one set of options. The built-in functions of the script language use plans, so
//! that a simulation prepares only once.

mod adf;
mod broken;
mod checks;
mod cramer_von_mises;
mod df_gls;
mod dickey_fuller;
mod fractional_unit_root;
mod kpss;
mod lee_strazicich;
mod mackinnon;
mod ng_perron;
mod perron;
mod phillips_perron;
mod zivot_andrews;

pub use adf::{AdfOptions, UnitRootTest, adf};
pub use broken::{Rows, Terms};
pub(crate) use broken::{BrokenRegression, Products};
pub use checks::{UnitRootChecks, lag_design, unearned_star};
pub use df_gls::{DfGlsPlan};
pub use df_gls::df_gls;
pub use dickey_fuller::LagOrder;
pub(crate) use dickey_fuller::{lags_for_residuals};
pub use fractional_unit_root::{FractionalUnitRootPlan};
pub use fractional_unit_root::{
    ArFit, FractionalUnitRoot, FractionalUnitRootMethod, FractionalUnitRootOptions,
    fractional_unit_root,
};
pub use kpss::{KpssPlan};
pub use kpss::{Kpss, KpssLags, KpssOptions, kpss};
pub use lee_strazicich::{LeastRatio, LeeStrazicichOptions, lee_strazicich};
pub use lee_strazicich::{LeeStrazicichPlan};
pub(crate) use lee_strazicich::{least_on_edge};
pub(crate) use mackinnon::{MOST_SERIES};
pub use ng_perron::{NgPerronPlan};
pub use ng_perron::{NgPerron, NgPerronOptions, ng_perron};
pub use perron::{KnownBreaks};
pub use perron::{PerronOptions, perron};
pub use phillips_perron::{PhillipsPerronOptions, phillips_perron};
pub use zivot_andrews::{ZivotAndrewsPlan};
pub use zivot_andrews::{ZivotAndrews, ZivotAndrewsOptions, zivot_andrews};
