//! Numerical tools that the methods share.

mod checks;
mod counts;
mod descriptive;
mod distributions;
mod fft;
mod filter;
mod laplace;
mod memo;
mod minimise;
mod polynomial;
mod stream;
mod vector;
mod ziggurat;

pub(crate) use checks::{
    check_at_most, check_enough, check_finite, check_inexact, check_level, check_residuals,
    check_varies, is_rounding_error, is_rounding_error_of,
};
pub(crate) use counts::{Candidates, exact_floor, floor_power, floor_share, observations};
pub(crate) use descriptive::{Moments, Ordered, standard_deviation};
pub(crate) use distributions::{
    LEVELS, chi_squared_cdf, chi_squared_quantile, chi_squared_tail, f_tail, normal_cdf,
    normal_p_value, normal_quantile, normal_reach, t_p_values,
};
pub(crate) use fft::{Complex, fast_len, fft, inverse_fft, real_fft};
pub use filter::frac_diff;
pub(crate) use filter::{
    Filter, check_order, differences, fractional_difference, fractional_difference_in_place,
    fractional_weights, lagged_products,
};
pub(crate) use laplace::{QuadraticForm, complex_exp, complex_ln, complex_sqrt};
pub(crate) use memo::Memo;
pub(crate) use minimise::{Minimum, bisect, minimise};
pub(crate) use polynomial::{
    apply_inverse, divided, from_partials, multiplied, negated, product, root_radius, roots_within,
    with_partial,
};
pub(crate) use stream::Stream;
pub(crate) use vector::{
    add_scaled, center, centered, cumulate, cumulate_backwards, dot, earliest_best, first_largest,
    mean, running_sums, subtract_line, sum, sum_of_squares, time_moments,
};
