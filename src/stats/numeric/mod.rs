//! Arithmetic, transforms, distributions and checks, which know no econometrics.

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
mod shelf;
mod stream;
mod vector;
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
pub(crate) use shelf::shared;
pub(crate) use stream::{Stream, flip_signs};
pub(crate) use vector::*;
