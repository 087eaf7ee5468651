//! Linear least squares.
//!
//! [`Basis`] solves a regression whose columns are at hand, and [`Fit`] adds its covariance. A search
//! that needs the sum of squares after every observation, or of too many lags to store, takes
//! [`RunningFit`]: the same factorisation, built by rows and not by columns.

mod basis;
mod errors;
mod fit;
mod running;
mod trend;

pub(crate) use basis::{Basis, least_squares};
pub use errors::ErrorModel;
pub(crate) use errors::{Convention, ScoreVariance};
pub(crate) use fit::{Fit, checked_fit, std_errors};
pub(crate) use running::{RunningFit, eliminate};
pub(crate) use trend::{polynomial_residuals, trend_columns, without_trend};
