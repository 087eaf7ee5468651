//! Steps that turn a series into another.

mod aggregate;
mod dynamics;
mod elementwise;
mod matched;
mod order;
mod select;

pub(super) use elementwise::{Numeric, apply};

use super::Step;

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
    &aggregate::AGGREGATE,
];
