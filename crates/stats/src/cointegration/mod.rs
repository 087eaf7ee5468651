//! Tests and estimates of cointegration: a long-run relation among persistent series, such that
//! some combination of them is less persistent than they are.
//!
//! `engle_granger` and `gregory_hansen` (which allows a break) test series that have unit roots.
//! `rank` counts the relations among series whose order of integration, the number of differences
//! that removes their persistence, may be a fraction. `narrow_band` estimates one such relation. A
//! type named `…Plan` prepares a method for many samples of one length, as in a simulation.

mod engle_granger;
mod gregory_hansen;
mod narrow_band;
mod rank;

pub use engle_granger::{EngleGranger, engle_granger};
pub use gregory_hansen::{GregoryHansenOptions, GregoryHansenPlan, Shift, gregory_hansen};
pub use narrow_band::{NarrowBand, NarrowBandOptions, NarrowBandPlan, narrow_band};
pub use rank::{CointegrationRank, RankOptions, RankPlan, cointegration_rank};
