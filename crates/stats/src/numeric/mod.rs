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
pub mod lanes;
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

pub use checks::*;
pub use counts::*;
pub use descriptive::*;
pub use distributions::*;
pub use elementary::*;
pub use fft::*;
pub(crate) use filter::{Filter};
pub use fractional::frac_diff;
pub use fractional::*;
pub(crate) use lane_fourier::{LaneFourier};
pub use laplace::*;
pub(crate) use low_ordinates::{LowOrdinates};
pub use minimise::*;
pub use polynomial::*;
pub use precision::{SearchProbe, Shift};
pub(crate) use precision::{probe_direction};
pub(crate) use stream::{Stream, flip_signs};
pub use table_cache::{shared};
pub use vector::*;
pub use wide_search::{Ending, minimise_widely};
