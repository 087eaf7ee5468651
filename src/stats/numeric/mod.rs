//! Numerical tools that the methods share.

mod checks;
mod counts;
mod descriptive;
mod distributions;
mod fft;
mod filter;
mod fractional;
mod laplace;
mod minimise;
mod polynomial;
mod shelf;
mod stream;
mod vector;
mod ziggurat;

pub(crate) use checks::{
    check_at_most, check_can_vary, check_enough, check_finite, check_inexact, check_level,
    check_residuals, check_varies, is_rounding_error, is_rounding_error_of,
};
pub(crate) use counts::{Candidates, exact_floor, floor_power, floor_share, observations};
pub(crate) use descriptive::{Moments, Ordered, standard_deviation};
pub(crate) use distributions::{
    LEVELS, chi_squared_cdf, chi_squared_quantile, chi_squared_tail, f_tail, normal_cdf,
    normal_p_value, normal_quantile, normal_reach, t_p_values,
};
pub(crate) use fft::{Complex, Fourier, RealFourier, Room, fast_len, lagged_products, real_fft};
pub(crate) use filter::Filter;
pub use fractional::frac_diff;
pub(crate) use fractional::{Differencer, check_order, fractional_difference, fractional_weights};
pub(crate) use laplace::{QuadraticForm, complex_exp, complex_ln, complex_sqrt};
pub(crate) use minimise::{Minimum, bisect, minimise};
pub(crate) use polynomial::{
    apply_inverse, divided, from_partials, multiplied, negated, product, root_radius, roots_within,
    with_partial,
};
pub(crate) use shelf::shared;
pub(crate) use stream::Stream;
pub(crate) use vector::{
    add_scaled, center, centered, cumulate, cumulate_backwards, differences, dot, earliest_best,
    first_largest, mean, running_sums, subtract_line, sum, sum_of_squares, time_moments,
};
