//! Numerical tools that the methods share.

mod checks;
mod counts;
mod fft;
mod filter;
mod least_squares;
mod memo;
mod minimise;
mod polynomial;
mod stream;
mod tails;
mod vector;
mod ziggurat;

pub(crate) use checks::{
    check_finite, check_residuals, check_varies, is_rounding_error, is_rounding_error_of,
};
pub(crate) use counts::{Candidates, exact_floor, floor_power, floor_share, observations};
pub(crate) use fft::{Complex, fast_len, fft, inverse_fft, periodogram, real_fft};
pub use filter::frac_diff;
pub(crate) use filter::{
    Filter, check_order, differences, fractional_difference, fractional_difference_in_place,
    fractional_weights, lagged_products,
};
pub(crate) use least_squares::{Basis, least_squares, polynomial_residuals};
pub(crate) use memo::Memo;
pub(crate) use minimise::{Minimum, minimise};
pub(crate) use polynomial::{apply_inverse, from_partials, product, root_radius, roots_within};
pub(crate) use stream::Stream;
pub(crate) use tails::{chi_squared_tail, normal_cdf, normal_p_value, normal_quantile};
pub(crate) use vector::{
    add_scaled, center, centered, cumulate, cumulate_backwards, dot, mean, subtract_line, sum,
    sum_of_squares, time_moments,
};
