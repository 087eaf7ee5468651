//! The standard regressions and tests that stand beside the newer methods in a study.

mod adf;
mod arfima_fit;
mod arfima_model;
mod autoregression;
mod bai_perron;
mod chow;
mod cusum;
mod date_interval;
mod df_gls;
mod fit;
mod ljung_box;
mod mackinnon;
mod marquardt;
mod partition;
mod phillips_perron;
mod qu;
mod quantiles;
mod regimes;
mod regress;
mod running_fit;
mod zivot_andrews;

pub use adf::{AdfOptions, UnitRootTest, adf};
pub use arfima_fit::{ArfimaFit, ArfimaFitOptions, arfima_fit};
pub use autoregression::LagOrder;
pub use bai_perron::{BaiPerron, BaiPerronCount, BaiPerronOptions, BreakModel, bai_perron};
pub use chow::{ChowOptions, ChowTest, chow_test};
pub use cusum::{CusumOptions, CusumTest, cusum_test};
pub use df_gls::df_gls;
pub use fit::ErrorModel;
pub use ljung_box::{LjungBox, LjungBoxOptions, ljung_box};
pub use phillips_perron::{PhillipsPerronOptions, phillips_perron};
pub use qu::{QuOptions, QuTest, qu_test};
pub use quantiles::TabulatedTest;
pub use regress::{RegressOptions, Regression, regress};
pub use zivot_andrews::{ZivotAndrews, ZivotAndrewsOptions, zivot_andrews};
