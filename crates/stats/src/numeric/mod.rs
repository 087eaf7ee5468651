//! The numerical foundation of `stats`: vector arithmetic, Fourier transforms, filters,
//! distributions, searches, random numbers and checks of input. Nothing here knows econometrics.
//!
//! The other modules of `stats` import these items directly from `numeric`.

mod butterflies;
mod checks;
mod counts;
mod descriptive;
mod distributions;
mod elementary;
mod fft;
mod filter;
mod fractional;
mod lane_fourier;
pub(crate) mod lanes;
mod laplace;
mod low_ordinates;
mod minimise;
mod polynomial;
mod precision;
mod stream;
mod table_cache;
mod vector;
mod wide_search;
mod ziggurat;

pub(crate) use checks::*;
pub(crate) use counts::*;
pub(crate) use descriptive::*;
pub(crate) use distributions::*;
pub(crate) use elementary::*;
pub(crate) use fft::*;
pub(crate) use filter::Filter;
pub use fractional::frac_diff;
pub(crate) use fractional::*;
pub(crate) use lane_fourier::LaneFourier;
pub(crate) use laplace::*;
pub(crate) use low_ordinates::LowOrdinates;
pub(crate) use minimise::*;
pub(crate) use polynomial::*;
pub(crate) use precision::{SearchProbe, Shift, probe_direction};
pub(crate) use stream::{Stream, flip_signs};
pub(crate) use table_cache::shared;
pub(crate) use vector::*;
pub(crate) use wide_search::{Ending, minimise_widely};
