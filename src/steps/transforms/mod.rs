//! Steps that turn a series into another.

mod aggregate;
mod dynamics;
mod elementwise;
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
    &dynamics::DIFF,
    &dynamics::LAG,
    &dynamics::FRAC_DIFF,
    &dynamics::CUMSUM,
    &aggregate::AGGREGATE,
];
