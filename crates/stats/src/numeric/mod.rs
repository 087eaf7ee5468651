//! The numerical foundation of this statistics crate: vector arithmetic, Fourier transforms,
//! filters, distributions, searches, random numbers and checks of input. Nothing here knows
//! econometrics.
//!
//! The submodules' items are re-exported, so that the rest of the crate imports them directly from
//! `numeric`. Only the SIMD building blocks keep their own path, `numeric::lanes`.

mod butterflies;
mod checks;
mod counts;
mod descriptive;
mod distributions;
mod elementary;
mod fft;
mod filter;
mod fractional;
mod incomplete;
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

pub use butterflies::turn;
pub use checks::*;
pub use counts::*;
pub use descriptive::*;
pub use distributions::*;
pub use elementary::*;
pub use fft::*;
pub use filter::Filter;
pub use fractional::frac_diff;
pub use fractional::*;
pub use lane_fourier::LaneFourier;
pub(crate) use laplace::*;
pub use low_ordinates::LowOrdinates;
pub(crate) use minimise::*;
pub use polynomial::*;
pub use precision::{ProbeDirection, SearchProbe};
pub(crate) use precision::{must_simulate_null, probe_direction};
pub(crate) use stream::{LaneGenerators, LaneStates, child_states};
pub use stream::{Stream, flip_signs};
pub(crate) use table_cache::cached_table;
pub use vector::*;
pub use wide_search::{SearchEnding, minimise_widely};
