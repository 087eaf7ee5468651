//! Tests and estimates of long-run relations among persistent series.

mod engle_granger;
mod gregory_hansen;
mod narrow_band;
mod rank;

pub(crate) use engle_granger::ResidualChecks;
pub use engle_granger::{EngleGranger, engle_granger};
pub(crate) use gregory_hansen::GregoryHansenPlan;
pub use gregory_hansen::{GregoryHansenOptions, Shift, gregory_hansen};
pub(crate) use narrow_band::NarrowBandPlan;
pub use narrow_band::{NarrowBand, NarrowBandOptions, narrow_band};
pub(crate) use rank::RankPlan;
pub use rank::{CointegrationRank, RankOptions, cointegration_rank};
