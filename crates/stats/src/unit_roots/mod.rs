//! Tests of a unit root, and of stationarity.
//!
//! Each test has a file of the same name, and the other files hold their parts, chiefly the
//! regression in `dickey_fuller`. A type whose name ends in `Plan` is a test prepared for one sample
//! size and one set of options. The built-in functions of the script language use plans, so that a
//! simulation prepares only once.

mod adf;
mod broken;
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
pub(crate) use broken::{BrokenRegression, DeterministicTerms, RegressionRows, RunningProducts};
pub use df_gls::{DfGlsPlan, df_gls};
pub use dickey_fuller::LagOrder;
pub(crate) use dickey_fuller::lags_for_residuals;
pub use fractional_unit_root::{
    ArFit, FractionalUnitRoot, FractionalUnitRootMethod, FractionalUnitRootOptions,
    FractionalUnitRootPlan, fractional_unit_root,
};
pub use kpss::{Kpss, KpssLags, KpssOptions, KpssPlan, kpss};
pub(crate) use lee_strazicich::edge_break_warning;
pub use lee_strazicich::{LeastRatio, LeeStrazicichOptions, LeeStrazicichPlan, lee_strazicich};
pub(crate) use mackinnon::MOST_SERIES;
pub use ng_perron::{NgPerron, NgPerronOptions, NgPerronPlan, ng_perron};
pub use perron::{KnownBreaks, PerronOptions, perron};
pub use phillips_perron::{PhillipsPerronOptions, phillips_perron};
pub use zivot_andrews::{ZivotAndrews, ZivotAndrewsOptions, ZivotAndrewsPlan, zivot_andrews};
