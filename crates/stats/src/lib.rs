//! The statistical methods of fracpipe, a small language for time-series studies, as plain
//! functions on slices of numbers. Nothing here knows that language, dates or files.
//!
//! Programs should use these methods through `fracpipe::stats`, which lists the items that stay the
//! same in every release. The other public items here serve the rest of fracpipe, and may change.
//! This is a crate of its own so that a development build can compile it with optimisation and most
//! other code without. That keeps the first build short and the computations fast.
//!
//! Seven modules hold a subject each. Among them, `breaks` is about changes in a mean or a trend,
//! `memory` about how persistent a series is, and `generators` about simulating series. They are
//! built from `tools` (least squares, bootstraps and the like) and `numeric` (vectors, Fourier
//! transforms and distributions). `caution` lists the kinds of warning that a result may carry.

mod error;
mod options;

pub mod caution;
pub mod numeric;
pub mod tools;

pub mod breaks;
pub mod cointegration;
pub mod forecasting;
pub mod generators;
pub mod memory;
pub mod regression;
pub mod unit_roots;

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
pub use tools::spectrum::{Periodogram, PeriodogramPlan, autocorrelations, periodogram};
pub use unit_roots::*;
