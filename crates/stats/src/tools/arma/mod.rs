//! Fits of ARMA models, and of ARFIMA models, which are ARMA models of a series' fractional
//! difference of order d.
//!
//! `conditional` and `moving_average` fit ARMA models by least squares, `yule_walker` fits
//! autoregressions from autocorrelations, and `information` gives asymptotic variances. `arfima`
//! and `exact` state the conditional and the exact likelihood of an ARFIMA model as sums of
//! squares, which `marquardt` minimises. `seasonal` lays out the ARMA terms of such a model.
//!
//! There are two optimisers, because they have different needs. A hypothesis test must give a
//! verdict even on a series that was differenced too often, whose moving-average root lies on the
//! unit circle. So `moving_average` takes Newton steps that may end on the edge of the parameter
//! space. An ARFIMA estimate has no valid standard errors on that edge, and no second derivatives
//! in d are at hand. So `marquardt` takes Gauss–Newton steps that stay inside the parameter space.

mod arfima;
mod conditional;
mod exact;
mod information;
mod marquardt;
mod moving_average;
mod seasonal;
mod yule_walker;

pub(crate) use arfima::{ArfimaModel, logarithm_filter};
pub(crate) use conditional::ArmaOrders;
pub(crate) use exact::{ExactModel, StationaryArfima};
pub(crate) use information::information;
pub(crate) use marquardt::{LeastSquaresSolution, descend};
pub use seasonal::ArmaTerms;
pub(crate) use yule_walker::yule_walker;
