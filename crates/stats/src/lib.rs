//! The statistical methods of fracpipe, as plain functions on slices of numbers.
//!
//! Nothing here knows the script language, dates or files. A method takes its data and a struct of
//! options, whose fields have the names and defaults of the arguments of the matching *step* (a
//! built-in function of the language). To set an option, take `Default::default()` and assign to
//! the field. The *position* of a break is the number of observations before the break.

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
