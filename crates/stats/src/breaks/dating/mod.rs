//! The least-squares dates of the breaks in a mean or a linear trend, and the fit at those dates.
//!
//! `design` describes the regression, and `search` picks the algorithm that minimises its residual
//! sum of squares. For one break, `profile` computes that sum at every date. Several breaks are
//! found by dynamic programming if the stretches between them can be fitted separately, and else by
//! `joint`, for which `pairs` rules out most pairs of dates. `fit` then fits the broken trend to
//! the untransformed series.

mod design;
mod fit;
mod joint;
mod pairs;
mod profile;
mod search;

pub use design::BreakShape;
pub(crate) use design::DatingRegression;
pub(crate) use fit::{TrendFit, fit_trend};
pub(crate) use search::{BreakSearch, Dating, tie_tolerance};
