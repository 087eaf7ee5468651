//! The least-squares dates of the breaks in a mean or a linear trend, and the fit at those dates.
//!
//! `design` describes the regression, and `search` picks the algorithm that minimises its residual
//! sum of squares: `profile` for one break, and for several either dynamic programming or `joint`,
//! which `pairs` speeds up. `fit` then fits the broken trend in levels.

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
