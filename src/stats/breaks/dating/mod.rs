//! The least-squares dates of the breaks in a mean or a linear trend, and the fit at those dates.

mod design;
mod fit;
mod joint;
mod pairs;
mod profile;
mod search;

pub(crate) use design::{Design, Shape};
pub(crate) use fit::{TrendFit, fit_trend};
pub(crate) use search::{Dating, Search, tie};
