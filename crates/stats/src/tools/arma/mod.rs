//! Fits of ARMA and ARFIMA models, by conditional least squares, exact likelihood or Yule–Walker.
//!
//! There are two optimisers. A test must give a verdict even on an over-differenced series, whose
//! moving-average root lies on the unit circle, so `moving_average` takes Newton steps that may end
//! on that bound. An estimate with standard errors must refuse such a fit, and no second
//! derivatives in the order of integration d are at hand. So `marquardt` takes Gauss–Newton steps
//! that stay inside the parameter space.

mod arfima;
mod conditional;
mod exact;
mod information;
mod marquardt;
mod moving_average;
mod yule_walker;

pub(crate) use arfima::{ArfimaModel, logarithm_filter};
pub(crate) use conditional::ArmaOrders;
pub(crate) use exact::{ExactModel, StationaryArfima};
pub(crate) use information::information;
pub(crate) use marquardt::{LeastSquaresSolution, descend};
pub(crate) use yule_walker::yule_walker;
