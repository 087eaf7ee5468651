//! Linear least squares, as this crate's statistical methods share it.
//!
//! `Basis` is the QR factorisation of regressors that are held in memory, and [`OlsFit`] adds the
//! covariance of the coefficients, classical or robust as an [`ErrorModel`] says. `RunningFit`
//! builds a factorisation one observation at a time, for a search that needs the sum of squares
//! after every observation or has too many lags to store, or else from cross products.
//! [`LinearFit`] chooses between cross products and a `Basis`. `trend` removes polynomials in time.

mod basis;
mod errors;
mod fit;
mod linear;
mod products;
mod running;
mod trend;

pub(crate) use basis::{Basis, least_squares};
pub use errors::ErrorModel;
pub(crate) use errors::{HacConvention, ScoreVariance};
pub use fit::{OlsFit, checked_fit};
pub(crate) use fit::{ShiftMoments, std_errors};
pub use linear::LinearFit;
pub(crate) use products::cross_products;
pub(crate) use running::{RunningFit, eliminate};
pub(crate) use trend::trend_columns;
pub use trend::{polynomial_residuals, without_trend};
