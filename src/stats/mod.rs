//! The mathematics, on slices. Nothing here knows the language, dates or files.
//!
//! A break's *position* is the number of observations in the earlier regime. Methods take the data
//! and an options struct, whose fields have the names and defaults of the step's arguments.

mod error;
mod options;

pub(crate) mod numeric;
pub(crate) mod tools;

pub(crate) mod breaks;
pub(crate) mod cointegration;
pub(crate) mod forecasting;
pub(crate) mod generators;
pub(crate) mod memory;
pub(crate) mod regression;
pub(crate) mod unit_roots;

pub use breaks::*;
pub use cointegration::*;
pub use error::{Error, ErrorKind, Result, Warning};
pub use forecasting::*;
pub use generators::*;
pub use memory::*;
pub use numeric::frac_diff;
use options::options;
pub use options::{Alternative, ArOrder, Bandwidth, Change, Inference, Trend};
pub use regression::*;
pub use tools::bootstrap::Whitening;
pub use tools::least_squares::ErrorModel;
pub use tools::quantiles::TabulatedTest;
pub use tools::spectrum::{Periodogram, autocorrelations, periodogram};
pub use unit_roots::*;
