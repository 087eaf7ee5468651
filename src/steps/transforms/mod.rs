//! Steps (built-in functions of the script language) that turn a series into another series.
//!
//! `select` keeps some of the dates, and `order` keeps one end or reorders. `elementwise` applies a
//! function to each value, and `matched` combines several arguments value by value. `dynamics` has
//! lags, differences and filters, `deseasonalise` removes seasonal means, and `aggregate` lowers
//! the frequency.

mod aggregate;
mod deseasonalise;
mod dynamics;
mod elementwise;
mod matched;
mod order;
mod select;

pub(super) use elementwise::{Numeric, apply_elementwise, unary};

use super::Step;

/// The steps of this folder, in the order in which the reference lists them.
pub(super) const STEPS: &[&Step] = &[
    &select::WINDOW,
    &select::DROP_MISSING,
    &select::ALIGN,
    &select::LABEL,
    &elementwise::LOG,
    &elementwise::EXP,
    &elementwise::SQRT,
    &elementwise::ABS,
    &elementwise::SIGN,
    &elementwise::SIN,
    &elementwise::COS,
    &matched::MOD,
    &matched::CHOOSE,
    &order::HEAD,
    &order::TAIL,
    &order::REVERSE,
    &order::SORT,
    &dynamics::DIFF,
    &dynamics::LAG,
    &dynamics::LEAD,
    &dynamics::FRAC_DIFF,
    &dynamics::CUMSUM,
    &dynamics::FILTER,
    &deseasonalise::DESEASONALISE,
    &aggregate::AGGREGATE,
];
